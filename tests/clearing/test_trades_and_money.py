"""Overrides, offsets, expiry, exercise, margin and link positions, each through a replay."""

from fractions import Fraction

import pytest

from tests.harness import PLAIN
from tests.replaying import cross, replay, replay_file
from zaraba.clearing.margin.span import Risk, future_risk, initial_margin
from zaraba.files.venues import load_rulebook, venue_text

HELD, REJECTS = "member account long short", "line reason"
TFX = venue_text("tfx-2014")
FILLED = """09:00 register A C
    10:00 new A.1 a EY-2703 buy 7 99.000
    10:00 new B b EY-2703 sell 7 99.000"""


@pytest.mark.parametrize("when", ["12:00", "date 2027-03-16\n10:00"])
def test_a_month_closes_at_its_final_price_whenever_that_comes(tmp_path, when):
    script = f"""date 2027-03-15
        {cross("10:00", "EY-2703", 1, "99.500")}
        {when} final EY-2703 99.487
        21:00 clock"""
    closes = replay(tmp_path, "tfx-2014", script)("settlement", "trading_day price", kind="closing")
    assert closes == ["2027-03-15 99.487"]


def test_an_override_marks_the_day_again(tmp_path):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""{FILLED}
        10:01 override EY-2703 99.020 reason=early
        15:35 override EY-2703 99.020
        15:35 override EY-2703 99.020 reason=thin""",
    )
    assert results("rejects", REJECTS) == ["5 invalid", "6 invalid"]
    assert results("settlement", "price method", kind="daily") == [
        "99.000 last_trade",
        "99.020 override",
    ]
    assert results("cash", "variation", member="A", trading_day="2026-12-21") == ["35000"]


def test_an_error_correction_crosses_house_and_customer_and_is_not_posted(tmp_path):
    results = replay(tmp_path, "tfx-2014", "10:00 correct A EY-2703 buy 5 99.000 reason=missed")
    assert (results("positions", HELD), results("trades", "qty")) == (
        ["A customer 5 0", "A house 0 5"],
        [],
    )


def test_positions_stay_gross_until_an_offset_is_declared(tmp_path):
    script = f"""{cross("10:00", "F-2703", 5, 99, "A", "B")}
        {cross("10:01", "F-2703", 3, 99, "B", "A")}
        10:02 offset A F-2703 4
        10:02 offset A F-2703 3"""
    results = replay(tmp_path, PLAIN, script)
    assert (results("rejects", REJECTS), results("positions", HELD)) == (
        ["6 quantity"],
        ["A house 2 0", "B house 3 5"],
    )


@pytest.mark.parametrize(
    ("symbol", "day", "rate", "price"),
    [
        ("EY-2703", "03-15", "0.12786", "99.872"),
        ("EY-2703", "03-15", "0.1275", "99.872"),
        ("EL-2703", "03-16", "0.12345", "99.8765"),
        ("ON-2702", "03-01", "0.100_0.101", "99.899"),
    ],
)
def test_a_final_price_is_100_less_the_rounded_rate_and_is_given_once(
    tmp_path, symbol, day, rate, price
):
    write = tmp_path / "orders.csv"
    write.write_text(
        f"time,action,instrument,rate\n2027-02-26T09:00,final,{symbol},1\n"
        + f"2027-{day}T12:00,final,{symbol},{rate.replace('_', ' ')}\n" * 2
    )
    results = replay_file(write, "tfx-2014", tmp_path / "out")
    assert results("settlement", "price", kind="final") == [price]
    assert results("rejects", "line") == ["2", "4"]


def test_a_missing_final_price_holds_its_month_and_nothing_else(tmp_path, capsys):
    script = f"""date 2027-03-15
        {cross("10:00", "EY-2703", 1, "99.500", "A", "B")}
        {cross("10:00", "EY-2706", 1, "99.400", "C", "D")}
        {cross("15:20", "EY-2706", 1, "99.410")}
        date 2027-03-17
        10:00 clock"""
    results = replay(tmp_path, "tfx-2014", script)
    assert "no final price was given for EY-2703" in capsys.readouterr().out
    assert (
        results("cash", "variation", member="A"),
        results("cash", "variation", member="C")[0],
    ) == (["0"] * 3, "2500")
    results = replay(tmp_path, "tfx-2014", script + "\n10:00 final EY-2703 99.503")
    assert results("cash", "trading_day variation", member="A") == [
        "2027-03-15 750",
        "2027-03-16 0",
    ]


def test_the_call_rate_future_settles_on_its_last_day_and_again_at_its_final_price(tmp_path):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""date 2026-12-30
        {cross("10:00", "ON-2612", 1, "99.500", "A", "Z")}
        {cross("15:20", "ON-2612", 1, "99.510")}
        date 2027-01-04
        10:00 final ON-2612 99.512""",
    )
    assert results("settlement", "kind price", instrument="ON-2612")[::2] == [
        "daily 99.510",
        "final 99.512",
    ]
    assert results("cash", "trading_day variation", member="A") == ["2026-12-30 3000"]


def test_a_month_with_no_expiry_ends_at_its_final_price(tmp_path):
    results = replay(
        tmp_path,
        PLAIN,
        f"""{cross("10:00", "F-2703", 2, 99)}
        10:00 new A k F:calendar:2703/2706 buy 1 0
        11:00 final F-2703 99.001
        11:01 new A x F-2703 buy 1 99""",
    )
    assert (results("cash", "variation"), results("positions", HELD)) == (["500", "-500"], [])
    assert (results("book", "id"), results("rejects", "reason")) == ([], ["closed"])


def test_premium_is_paid_at_once_and_options_in_the_money_are_exercised_at_expiry(tmp_path):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""date 2027-03-12
        {cross("10:00", "EYO-2703-C-99.250", 2, "0.200")}
        {cross("10:00", "EYO-2703-P-99.250", 2, "0.010")}
        date 2027-03-15
        12:00 final EY-2703 99.487""",
    )
    assert results("cash", "trading_day variation premium", member="B") == [
        "2027-03-12 0 -105000",
        "2027-03-15 118500 0",
    ]
    assert results("positions", HELD) == []
    assert results("settlement", "price", kind="final") == ["0.237", "0.000", "99.487"]


def test_an_early_exercise_is_assigned_in_proportion_with_odd_lots_by_largest_remainder(tmp_path):
    sales = "\n".join(
        cross(f"10:0{n}", "EYO-2703-P-99.500", lots, "0.1", "H", seller)
        for n, (seller, lots) in enumerate([("A", 1), ("B", 3), ("C", 6)])
    )
    results = replay(
        tmp_path,
        "tfx-2014",
        f"09:00 reference EY-2703 99.4\n{sales}\n11:00 exercise H EYO-2703-P-99.500 "
        "11\n11:00 exercise H EYO-2703-P-99.500 4",
    )
    assert results("positions", "member long short", instrument="EY-2703") == [
        "A 1 0",
        "B 1 0",
        "C 2 0",
        "H 0 4",
    ]
    assert results("rejects", "reason") == ["quantity"]
    assert results("cash", "variation", member="H") == ["100000"]


def test_initial_margin_is_the_worst_scenario_plus_spreads_with_a_floor_for_short_options():
    rules = load_rulebook("tfx-2014").venue.contracts["EY"].margin
    march, june = future_risk(202703, rules), future_risk(202706, rules)
    worthless = Risk(202703, [Fraction(0)] * 16, Fraction(0), Fraction(0))
    far_tail = Risk(
        202703, [Fraction(0)] * 14 + [Fraction(10_000), Fraction(0)], Fraction(0), Fraction(1250)
    )
    assert initial_margin([(march, -3)], rules) == 3 * 7500
    assert initial_margin([(march, 5), (june, -3)], rules) == 2 * 7500 + 3 * 2500
    assert initial_margin([(worthless, -4)], rules) == 4 * 200
    assert initial_margin([(far_tail, -1)], rules) == 3500 + 1250
    assert initial_margin([(far_tail, 1)], rules) == 0


def test_an_unmet_call_restricts_a_tracked_member_to_reducing_orders_until_it_pays(tmp_path):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""09:00 collateral A 70000
        {cross("10:00", "EY-2703", 10, 99, "A", "UNTRACKED")}
        16:00 new UNTRACKED free EY-2703 sell 1 99.100
        16:00 new A more EY-2703 buy 1 98.900
        16:00 new A other ON-2701 buy 1 98.900
        16:00 new A less EY-2703 sell 6 99.100
        16:00 new A round EY-2703 sell 5 99.100
        16:01 collateral A 5000
        16:02 new A paid EY-2703 buy 1 98.900""",
    )
    assert results("rejects", "id reason") == [
        "more not_permitted",
        "other not_permitted",
        "round not_permitted",
    ]
    assert results("margin", "member margin balance call") == [
        "A 75000 75000 0",
        "UNTRACKED 75000 0 75000",
    ]


def test_a_member_at_its_position_limit_may_only_reduce(tmp_path):
    results = replay(
        tmp_path,
        PLAIN + "position_limit = 5",
        f"""{cross("10:00", "F-2703", 5, 99, "A.1", "B")}
        10:01 new A.2 more F-2703 buy 1 98
        10:01 new A.2 spread F:calendar:2703/2706 buy 1 0
        10:01 new A.2 less F-2703 sell 5 100
        10:01 revise A.2 less qty=6
        10:01 new A.2 june F-2706 buy 9 98""",
    )
    assert results("rejects", "id") == ["more", "spread", "less"]


def test_link_positions_are_loaded_once_however_often_the_file_comes(tmp_path):
    header, long, short = (
        "date,member,account,instrument,side,qty,price\n",
        "2026-12-18,A,customer,EY-2703,buy,4,99.00\n",
        "2026-12-18,B,,EY-2703,sell,4,99\n",
    )
    for name, text in {
        "link": long + short,
        "again": short + long.replace("99.00", "99"),
        "lopsided": long,
    }.items():
        (tmp_path / f"{name}.csv").write_text(header + text)
    results = replay(
        tmp_path,
        TFX + '\n[members.A]\nclearing_member = "K"',
        """08:00 reference EY-2703 99.010
        08:00 link value=link.csv
        08:01 link value=again.csv
        08:02 link value=lopsided.csv""",
    )
    assert results("positions", HELD + " clearing_member") == ["A customer 4 0 K", "B house 0 4 B"]
    assert (results("rejects", REJECTS), results("cash", "variation")) == (
        ["5 invalid"],
        ["10000", "-10000"],
    )
