"""Every position has a price, made by its venue's methods from prices that are not stale."""

import pytest

from tests.harness import PLAIN, Pit, tfx
from tests.replaying import cross, replay
from zaraba.files.venues import rulebook_from
from zaraba.rulebook.errors import InputError

NIKKEI = """07:50 reference NK225-2703 38000
    07:50 reference NK225-2706 37900
    07:50 reference NK225-2709 37800
    07:50 reference NK225-2712 37700"""


def standing(results, **where):
    rows = results("settlement", "instrument price method", **where)
    return dict(row.split(" ", 1) for row in rows)


def test_osaka_settles_by_the_central_month_then_closing_trades_calendars_and_spreads(tmp_path):
    results = replay(
        tmp_path,
        "ose-2014",
        f"""{NIKKEI}
        {cross("10:00", "NK225-2703", 1, 38100)}
        {cross("10:01", "NK225-2712", 1, 37600)}
        {cross("10:02", "NK225M-2703", 1, 38005)}
        {cross("11:00", "NK225:calendar:2703/2709", 1, -150)}
        {cross("15:05", "NK225-2706", 1, 37950)}
        15:20 clock""",
    )
    prices = standing(results, kind="daily")
    assert [prices[f"NK225-27{month}"] for month in ("03", "06", "09", "12")] == [
        "38100 last_trade",
        "37950 last_trade",
        "37950 calendar",
        "37800 spread",
    ]
    assert prices["NK225M-2703"] == "38100 large_contract"


def test_a_month_that_traded_early_leads_the_others_when_none_has_an_average(tmp_path):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""08:00 reference EY-2703 99.500
        08:00 reference EY-2706 99.450
        {cross("10:00", "EY-2706", 1, "99.400")}
        20:01 clock""",
    )
    daily = {"EY-2703": "99.450 nearest_month", "EY-2706": "99.400 last_trade"}
    assert standing(results, kind="daily") == daily
    assert results("settlement", "price", kind="closing") == ["99.450", "99.400"]


def test_fx_settles_at_the_last_mid_that_the_makers_showed_on_both_sides(tmp_path):
    results = replay(
        tmp_path,
        "tfx-fx",
        """10:00 new M bid USDJPY buy 1 140.000 type=mm
        10:00 new M offer USDJPY sell 1 140.010 type=mm
        10:01 new A a USDJPY buy 1 140.010
        10:02 block A far USDJPY buy 500 100.000
        date 2026-12-22
        07:00 clock""",
    )
    assert standing(results, kind="daily") == {"USDJPY": "140.005 makers_mid"}
    assert results("rejects", "id reason") == ["far price_limit"]


def test_a_venue_puts_the_methods_in_order(tmp_path):
    script = f"{cross('23:50', 'F-2703', 3, 99)}\n{cross('23:55', 'F-2703', 1, 98)}"
    for methods, price in ('"average"', "98.750 average"), ('"closing_trade"', "98.000 last_trade"):
        venue = f"{PLAIN}settlement.methods = [{methods}]"
        assert standing(replay(tmp_path, venue, script)) == {"F-2703": price}
    with pytest.raises(InputError, match="cannot price this future"):
        rulebook_from(f'{PLAIN}settlement.methods = ["model"]')


def test_an_options_forward_is_its_months_future_or_lies_between_its_neighbours(tmp_path):
    deep = "NK225O-27{}-C-10000".format
    references = "\n".join(f"07:50 reference {deep(m)} 28000" for m in ("01", "02", "05"))
    results = replay(
        tmp_path,
        "ose-2014",
        f"""07:50 reference NK225-2703 38000
        07:50 reference NK225-2706 38910
        07:50 reference NK225M-2701 37000
        {references}
        15:20 clock""",
    )
    prices = standing(results, kind="daily")
    assert prices[deep("01")] == "27000 model"
    assert prices[deep("02")] == "27540 model"  # It is 34 of the 63 days to March.
    assert prices[deep("05")] == "28630 model"  # It is 63 of the 91 days to June.


def test_an_option_trade_with_oneself_sets_neither_its_price_nor_a_margin(tmp_path):
    series = "EYO-2703-C-99.000"
    held = f"08:00 reference EY-2703 99.500\n{cross('10:00', series, 100, '0.510')}"
    wash = cross("15:20", series, 1, "0.100", "S.1", "S.2")
    found = [
        replay(tmp_path, "tfx-2014", f"{held}\n{more}16:00 clock")("margin", "margin", member="S")
        for more in ("", f"{wash}\n")
    ]
    assert found[0] == found[1] != ["0"]


def test_a_month_that_awaits_its_final_price_keeps_a_price_and_a_margin(tmp_path):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""date 2027-03-15
        08:00 reference EY-2703 99.500
        {cross("09:00", "EY-2703", 1, "99.400")}
        date 2027-03-17
        16:00 override EY-2703 99.450 reason=fairer""",
    )
    prices = results("settlement", "price", instrument="EY-2703", kind="daily")
    assert (prices, results("margin", "margin", member="B")) == (
        [*["99.400"] * 3, "99.450"],
        ["7500"],
    )


def test_an_outright_with_no_reference_price_has_limits_round_a_theoretical_one():
    pit = tfx()
    assert pit.new("A free EY-2709 buy 1 9.900") is None
    pit.references("EY-2703 99.500", "EY-2709 98.000")
    assert pit.new("A a EY-2706 buy 1 98.995") == "price_limit"  # On a tie, the earlier month.
    assert pit.new("A b EY-2706 buy 1 99.000") is None
    assert pit.new("A c EYO-2706-C-99.500 buy 1 1.000") == "price_limit"
    pit = Pit("ose-2014", shard="NK225")
    pit.references("NK225-2703 38000", "NK225-2706 20000", "NK225M-2703 38000")
    assert pit.new("A a NK225M-2706 buy 1 21605") == "price_limit"
    assert pit.new("A b NK225M-2706 buy 1 21600") is None


def test_an_option_that_traded_early_follows_what_it_is_on(tmp_path):
    script = f"""07:50 base instrument=S7203 price=2800
        {cross("10:00", "S7203-2703-C-2800", 10, 150)}
        14:00 base instrument=S7203 price=1500
        16:00 clock"""
    prices = standing(replay(tmp_path, "ose-2014", script), kind="daily")
    assert prices == {"S7203-2703-C-2800": "0.0 model"}


def test_an_option_that_awaits_its_final_price_keeps_its_own_months_forward(tmp_path):
    script = f"""date 2027-03-11
        07:50 reference NK225-2703 38000
        07:50 reference NK225-2706 37000
        {cross("08:30", "NK225O-2703-C-37000", 10, 1000)}
        date 2027-03-15
        10:00 final NK225-2703 3800
        16:00 clock"""
    results = replay(tmp_path, "ose-2014", script)
    prices = results("settlement", "price", kind="daily", instrument="NK225O-2703-C-37000")
    assert (prices, results("rejects", "reason")) == (["1000"] * 3, ["price_limit"])


def test_a_late_final_price_is_judged_by_its_delisted_months_last_price():
    pit = tfx(date="2027-03-15")
    pit.references("EY-2703 99.500")
    pit.at("10:00", "2027-03-17").restart()
    assert pit.operate("final", "EY-2703", price="9.950") == "price_limit"


def test_a_serial_mini_follows_a_central_month_that_only_its_large_contract_has_priced(tmp_path):
    script = f"""07:50 reference NK225-2703 38000
        07:50 reference NK225M-2701 37900
        {cross("08:30", "NK225-2703", 1, 37000)}
        16:00 clock"""
    prices = standing(replay(tmp_path, "ose-2014", script), kind="daily")
    assert prices["NK225M-2701"] == "36900 spread"
