"""Customers' codes, limits and scenario files in a replay."""

import pytest

from tests.harness import PLAIN
from tests.replaying import replay

VENUE = (
    PLAIN
    + """margin = { price_range = 10000 }
surveillance = { large_position = { lots = 10 } }
[contracts.M]
kind = "future"
tick = "0.005"
multiplier = 25000
months = ["2703"]
follows = "F"
[contracts.G]
kind = "future"
tick = "0.005"
multiplier = 25000
months = ["2703"]
[members.N]
clearing_member = "C"
"""
)
WHOLE = "d1,,F,-1.5%,\nd1,,G,1e-2,3\n"


def test_a_code_is_on_fills_the_book_and_alerts_and_each_customer_counts_apart(tmp_path):
    results = replay(
        tmp_path,
        VENUE,
        """10:00 new B s F-2703 sell 28 99.000
        10:01 new A a F-2703 buy 8 99.000
        10:02 new A b F-2703 buy 10 99.000 customer=K1
        10:03 new A c F-2703 buy 11 99.000 customer==K2
        10:04 new A d F-2703 buy 1 99.000 customer=K1 account=house""",
    )
    assert results("fills", "id customer", trader="A") == ["a ", "b K1", "c '=K2"]
    assert results("book", "id customer") == ["c '=K2"]
    assert results("alerts", "orders customer", member="A", kind="large_position") == [
        "b K1",
        "c '=K2",
    ]
    assert results("rejects", "id reason") == ["d invalid"]


@pytest.mark.parametrize(
    ("row", "reasons"),
    [
        ("credit member=N amount=1 instrument=F", ["x credit_limit"]),
        ("credit trader=C.1 member=N amount=1 instrument=F", ["x credit_limit"]),
        ("credit trader=N member=N amount=1 instrument=F customer=K1", ["x credit_limit"]),
        ("credit trader=N member=N amount=1 instrument=F", [" not_permitted"]),
        ("credit trader=B member=N amount=1 instrument=F customer=K1", [" not_permitted"]),
        ("credit member=N amount=none instrument=F", []),
        ("credit member=N amount=lots instrument=F", [" invalid"]),
        ("credit member=N amount=1", [" invalid"]),
        ("position_limit member=N instrument=F qty=0", ["x credit_limit"]),
        ("position_limit member=N instrument=F qty=1.5", [" quantity"]),
        ("suspend trader=C member=N", ["x not_permitted"]),
        ("suspend trader=B member=N", [" not_permitted"]),
        ("auto_offset trader=N value=maybe", [" invalid"]),
        ("close_account trader=B member=N customer=K1", [" not_permitted"]),
    ],
)
def test_a_row_is_judged_by_the_venue_file(tmp_path, row, reasons):
    script = f"09:00 {row}\n10:00 new N x F-2703 buy 1 99.000 customer=K1"
    assert replay(tmp_path, VENUE, script)("rejects", "id reason") == reasons


def test_a_shard_that_starts_later_knows_the_accounts(tmp_path):
    more = '[contracts.H]\nkind = "future"\ntick = "1"\nmultiplier = 1\nmonths = ["2703"]\n'
    (tmp_path / "more.toml").write_text(VENUE + more)
    results = replay(
        tmp_path,
        VENUE,
        """09:00 open_account A customer=K1
        09:00 open_account A customer=K2
        09:00 close_account A customer=K2
        09:01 venue value=more.toml
        10:00 new A a H-2703 buy 1 99 customer=K1
        10:00 new A b H-2703 buy 1 99 customer=K2
        10:00 new A c H-2703 buy 1 99 customer=K3""",
    )
    assert (results("book", "id"), results("rejects", "id")) == (["a"], ["b", "c"])


def test_a_link_file_that_differs_only_in_its_customer_is_another_file(tmp_path):
    for code in ("K1", "K2"):
        (tmp_path / f"{code}.csv").write_text(
            "date,member,customer,instrument,side,qty,price\n"
            f"2026-12-21,A,{code},EY-2703,buy,5,99.5\n2026-12-21,B,,EY-2703,sell,5,99.5\n"
        )
    results = replay(tmp_path, "tfx-2014", "10:00 link value=K1.csv\n10:01 link value=K2.csv")
    assert results("positions", "customer long", member="A") == ["K1 5", "K2 5"]


def load_scenarios(folder, rows):
    header = "scenario,kind,contract,price_percent,volatility_points\n"
    (folder / "moves.csv").write_text(header + rows)
    return replay(folder, VENUE, "09:00 scenarios value=moves.csv")("rejects", "message")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (WHOLE + "d2,,F,1\n", "Line 4: The scenario 'd2' has no row for G."),
        (WHOLE + "d1,,X,1\n", "Line 4: There is no contract 'X'."),
        (WHOLE + "d1,,M,1\n", "Line 4: M moves with F."),
        (WHOLE + "d1,,f,1\n", "Line 4: The scenario 'd1' moves F on line 2 too."),
        (WHOLE + "d2,,F,-100\n", "Line 4: A price cannot fall by 100% or more."),
        (WHOLE + "d2,,F,NaN\n", "Line 4: The price_percent 'NaN' is not a number."),
        (WHOLE + "d2,,F,1,1e9\n", "Line 4: The volatility_points '1e9' is beyond 1,000."),
        (WHOLE + "d2,shock,F,1\n", "Line 4: The kind 'shock' is not offered."),
        ("d1,stress,F,1\nd1,,G,1\n", "Line 3: The scenario 'd1' is historical here, and stress"),
        ("d1,stress,F,1\nd1,stress,G,1\n", "There is no historical scenario."),
    ],
)
def test_a_faulty_scenario_file_is_refused_whole(tmp_path, rows, cause):
    (message,) = load_scenarios(tmp_path, rows)
    assert message.startswith(cause)


def test_a_scenario_file_is_taken_up_to_its_bound(tmp_path, monkeypatch):
    monkeypatch.setattr("zaraba.files.scenarios.MAX_SCENARIO_ROWS", 2)
    assert load_scenarios(tmp_path, WHOLE) == []
    (message,) = load_scenarios(tmp_path, WHOLE + "d2,,F,1\n")
    assert "line 4: is past the 2 rows" in message
