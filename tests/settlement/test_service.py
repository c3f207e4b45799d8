"""The settlement service's memory: what it keeps of a busy day, and across a snapshot."""

from tests.clearing.venues import SMALL
from tests.harness import Pit
from zaraba.bus.topics import Delivery, Topic
from zaraba.messages.codec import SNAPSHOTS
from zaraba.messages.events import VersionSwitched
from zaraba.messages.snapshots import Snapshot
from zaraba.settlement.service import SettlementService


def trade(pit, symbol, *prices):
    for price in prices:
        name = len(pit.events)
        pit.enter(f"S s{name} {symbol} sell 1 {price}", f"B b{name} {symbol} buy 1 {price}")


def prices(pit, snapshot_after=0):
    """Every price that the pit's events lead to, with a restart after so many of them."""
    topic, before, after = Topic("events", "F"), SettlementService("F"), SettlementService("F")
    made = list(before.handle(Delivery(topic, 0, pit.events[:snapshot_after])).messages)
    after.restore(SNAPSHOTS.decode(SNAPSHOTS.encode(Snapshot([], None, before.save()))).state)
    made += after.handle(Delivery(topic, snapshot_after, pit.events[snapshot_after:])).messages
    return [found for message in made for found in message.prices]


def shown(pit, found):
    return [f"{p.instrument} {pit.price(p.instrument, p.price)} {p.method}" for p in found]


def test_a_snapshot_keeps_the_quotes_the_trades_and_the_prices_that_can_be_corrected():
    pit = Pit(SMALL, "14:50")
    trade(pit, "F-2703", 100)
    trade(pit, "F-2706", 90, 94)
    pit.enter("Q b O-2703-C-100 buy 1 4.90", "Q s O-2703-C-100 sell 1 5.10")
    before_the_close = len(pit.events)
    after_the_close = len(pit.at("15:00").events)
    assert pit.operate("invalidate", trade="F.3", reason="slip") is None
    for moment in (before_the_close, after_the_close):
        assert shown(pit, prices(pit, moment)) == [
            *("F-2703 100 average", "F-2706 92 average"),
            *("O-2703-C-100 5.00 model", "F-2706 90 average"),
        ]


def test_an_average_counts_every_trade_and_names_the_last_thousand():
    pit = Pit(SMALL, "14:50")
    trade(pit, "F-2703", 1101, *[100] * 1000)
    (found,) = prices(pit.at("15:00"))
    assert (shown(pit, [found]), found.trades) == (["F-2703 101 average"], list(range(2, 1002)))


def test_a_hundred_trades_from_before_the_window_are_kept_against_invalidations():
    pit = Pit(SMALL)
    trade(pit, "F-2703", *range(1, 251))
    trade(pit.at("11:00"), "F-2703", 251)
    for number in range(152, 252):
        assert pit.operate("invalidate", trade=f"F.{number}", reason="slip") is None
    assert shown(pit, prices(pit.at("15:00"))) == ["F-2703 151 last_trade"]


def test_a_busy_days_older_trades_are_dropped_so_that_a_snapshot_stays_small():
    pit, service = Pit(SMALL), SettlementService("F")
    trade(pit, "F-2703", *range(1, 401))
    trade(pit.at("11:00"), "F-2703", 401)
    service.handle(Delivery(Topic("events", "F"), 0, pit.events))
    kept = [old.trade_number for outright in service.save().outrights for old in outright.window]
    assert kept == list(range(301, 402))


def test_an_options_price_states_its_forward_and_time_left_only_from_version_two():
    pit = Pit(SMALL)
    pit.references("F-2703 100")
    pit.enter("A a O-2703-C-100 buy 1 3.99")
    pit.at("15:00")

    def terms(events):
        outcome = SettlementService("F").handle(Delivery(Topic("events", "F"), 1, events))
        (found,) = (p for one in outcome.feedback if one.contract == "O" for p in one.prices)
        return found.forward, found.seconds_left

    assert terms(pit.events) == (100_00, 365 * 24 * 3600 // 4)
    assert terms([e for e in pit.events if not isinstance(e, VersionSwitched)]) == (None, 0)
