"""`zaraba admin venue` and `status`, on a market with orders and positions."""

import pytest

from tests.files.admin_command import admin
from tests.harness import rulebook_of
from zaraba import Refused, Sandbox
from zaraba.files.venues import venue_text
from zaraba.gateway.actions.upgrade import check_venue_not_new
from zaraba.rulebook.errors import InputError, Refusal

__all__ = ["admin"]
TFX = venue_text("tfx-2014")
SERIES = "EYO-2703-C-99.125"
COARSER = TFX.replace('step = "0.125"', 'step = "0.250"')
SOONER = TFX.replace('days_before = 2, ends = "11:00"', 'days_before = 4, ends = "11:00"')
ADDED = """
[contracts.N]
kind = "future"
shard = "EY"
tick = "0.5"
multiplier = 1
months = ["2703"]
"""


def last_day(exchange, symbol):
    (found,) = exchange.operator.request("GET", "/instruments", instrument=symbol)
    return found["last_trading_day"]


def test_a_change_that_strands_a_position_is_refused_whole_even_if_insisted_on(exchange, admin):
    exchange.client("ALPHA.1").buy(SERIES, 5, "0.100", id="a")
    exchange.client("BETA.1").sell(SERIES, 2, "0.100")
    status, _, error = admin("venue", "--insist", file=COARSER.replace("99_999", "7"))
    assert status == 2
    assert f"contracts.EYO.strikes.step: {SERIES} could no longer be named" in error
    assert "1 resting order and 2 positions" in error
    assert exchange.client("ALPHA.1").revise("a", qty=1).order.open_qty == 1
    assert exchange.client("ALPHA.1").buy("ON-2703", 8, 99).order.status == "open"


def test_orders_alone_are_pulled_if_the_operator_insists(exchange, admin):
    exchange.client().buy(SERIES, 5, "0.100", id="a")
    assert "--insist" in admin("venue", file=COARSER)[2]
    assert admin("venue", "--insist", file=COARSER)[0] == 0
    assert exchange.client().get_order("a").status == "cancelled"
    assert "Insisted on: contracts.EYO.strikes.step" in admin("audit", "--kind", "action")[1]


def test_a_dry_run_shows_a_shortened_month_and_changes_nothing(exchange, admin):
    exchange.client().buy("EY-2703", 5, 99)
    status, out, error = admin("venue", "--dry-run", file=SOONER + ADDED)
    assert (status, "would be refused" in error) == (2, True)
    assert "contracts.EY.expiry.days_before: 2 -> 4" in out
    assert "N is listed on the shard EY, with 2703." in out
    assert "EY-2703, which has 1 resting order, from 2027-03-15 11:00 to 2027-03-11 11:00" in out
    assert admin("venue", "--dry-run", "--insist", file=SOONER)[0] == 0
    assert last_day(exchange, "EY-2703") == "2027-03-15"
    assert admin("venue", "--insist", file=SOONER)[0] == 0
    assert last_day(exchange, "EY-2703") == "2027-03-11"


def test_a_new_contract_on_a_running_shard_is_under_the_standing_halt_and_kill_switch(exchange):
    exchange.operator.admin("suspend", member="BETA")
    exchange.operator.admin("halt", instrument="*")
    exchange.operator.request("PUT", "/admin/venue", {"text": TFX + ADDED})
    with pytest.raises(Refused, match="suspended"):
        exchange.client("BETA.1").buy("N-2703", 1, 7)
    assert exchange.operator.market().halted["N"] == 1


def test_a_restart_with_a_damaging_file_is_refused_and_the_old_file_still_starts(tmp_path):
    (venue := tmp_path / "venue.toml").write_text(TFX)
    with Sandbox(venue, data=tmp_path / "data") as exchange:
        exchange.client().buy(SERIES, 5, "0.100", id="a")
    venue.write_text(COARSER)
    with pytest.raises(InputError, match=r"strikes\.step"), Sandbox(venue, data=tmp_path / "data"):
        pass
    with Sandbox("tfx-2014", data=tmp_path / "data") as exchange:
        assert exchange.client().revise("a", qty=1).order.open_qty == 1


def test_an_unfinished_upgrade_takes_no_key_that_the_last_release_lacks():
    check_venue_not_new(rulebook_of(TFX).venue, insists=False)
    with pytest.raises(Refusal, match="Insisting"):
        check_venue_not_new(rulebook_of(TFX).venue, insists=True)
    with pytest.raises(Refusal, match=r"orders\.plain_market_in_pre_open needs every shard"):
        check_venue_not_new(rulebook_of("tfx-2012").venue, insists=False)


def test_the_status_shows_halts_in_and_out_of_hours(exchange, admin):
    def status():
        rows = [line.split(maxsplit=4) for line in admin("status")[1].splitlines()[2:]]
        return {row[0]: (row[2], row[4]) for row in rows if row[4] != "-"}

    for target in ("EY", "EYO", "SW5-2703"):
        exchange.operator.admin("halt", instrument=target)
    whole = ("halted", "all")
    assert status() == {"EY": whole, "EYO": whole, "SW5": ("continuous", "1 of 2")}
    exchange.operator.admin("resume", instrument="EYO")
    exchange.move_clock("21:00")
    assert (status()["EY"], "EYO" in status()) == (("closed", "all"), False)
