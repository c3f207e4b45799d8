"""The ledger's totals, as Prometheus is given them."""

from datetime import UTC, datetime

from tests.clearing.venues import FEES
from tests.harness import Pit
from zaraba.bus.topics import Delivery, Topic
from zaraba.clearing.database import open_database
from zaraba.clearing.metrics import ledger_metrics
from zaraba.clearing.service import ClearingService
from zaraba.settlement.service import SettlementService

EVENTS = Topic("events", "F")


def settled(pit):
    pit.send(*SettlementService("F").handle(Delivery(EVENTS, 0, pit.events)).feedback)
    return pit


def metrics(folder, pit):
    database = open_database(folder / "ledger")
    clearing = ClearingService(["F"], database)
    positions = clearing.ledger.load()
    clearing.handle(Delivery(EVENTS, 0, pit.events))
    clearing.ledger.save(positions)
    with database.connect() as db:
        samples = [sample for metric in ledger_metrics(db) for sample in metric.samples]
    database.dispose()
    return {" ".join([sample.name, *sample.labels.values()]): sample.value for sample in samples}


def test_the_metrics_add_up_every_account_of_a_settled_day(tmp_path):
    pit = Pit(FEES)
    for member, amount in [("A", "2000"), ("B", "5000")]:
        assert pit.operate("collateral", member=member, amount=amount) is None
    pit.enter("Z z F-2703 sell 2 100", "A a F-2703 buy 2 100")
    pit.at("14:50").enter("Z y F-2703 sell 1 101", "B b F-2703 buy 1 101")
    monday = datetime(2026, 12, 21, tzinfo=UTC).timestamp()
    # A has 2000 + 200 - 20 against 2400, and Z, which is not tracked, has -200 - 30 against 3600.
    assert metrics(tmp_path, settled(pit.at("15:00"))) == {
        "zaraba_margin_required JPY": 6 * 1200,
        "zaraba_member_balances JPY": 7000 - 6 * 10,
        "zaraba_margin_calls JPY": 220 + 3830,
        "zaraba_restricted_members": 1,
        "zaraba_ledger_imbalance JPY": 0,
        "zaraba_open_interest_lots F": 3,
        "zaraba_settled_day_timestamp_seconds F": monday,
        "zaraba_settled_day_timestamp_seconds O": monday,
    }


def test_before_a_day_is_settled_there_is_open_interest_but_no_money(tmp_path):
    pit = Pit(FEES)
    pit.enter("Z z F-2703 sell 2 100", "A a F-2703 buy 2 100")
    assert metrics(tmp_path, pit) == {
        "zaraba_restricted_members": 0,
        "zaraba_open_interest_lots F": 2,
    }
