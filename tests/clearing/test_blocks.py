"""Block trades: their hours, sizes and prices, their approval, and who holds each side."""

import pytest

from tests.harness import PLAIN
from tests.replaying import replay

HELD, REJECTS = "member account long short", "line reason"
FILLED = """09:00 register A C
    10:00 new A.1 a EY-2703 buy 7 99.000
    10:00 new B b EY-2703 sell 7 99.000"""


@pytest.mark.parametrize(
    ("answer", "held"),
    [
        ("10:02 accept B t A", ["A house 100 0", "B house 0 100"]),
        ("10:02 decline B t A", ["A house 100 100"]),
        ("15:30 accept B t A", ["A house 100 100"]),
    ],
)
def test_a_blocks_applicant_holds_both_sides_unless_the_counterparty_accepts_in_time(
    tmp_path, answer, held
):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""09:00 reference EY-2703 99.000
        10:00 block A t EY-2703 buy 100 99.200 counterparty=B
        {answer}""",
    )
    assert results("positions", HELD) == held
    assert results("fills", "trader side liquidity") == [
        "A buy off_book",
        f"{held[-1][0]} sell off_book",
    ]
    assert (results("trades", "qty kind"), set(results("settlement", "price"))) == (
        ["100 block"],
        {"99.000"},
    )


@pytest.mark.parametrize(
    ("before", "block", "reason"),
    [
        ("", "08:35 EY-2703 100 99.000", "closed"),
        ("", "11:29 EY-2703 100 99.000", None),
        ("", "12:00 EY-2703 100 99.000", "closed"),
        ("", "15:15 EY-2703 100 99.000", "closed"),
        ("", "15:30 EY-2703 100 99.000", None),
        ("", "19:45 EY-2703 100 99.000", "closed"),
        ("", "10:00 EY-2703 99 99.000", "quantity"),
        ("", "10:00 EY-2703 100 99.505", "price_limit"),
        ("halt EY", "10:00 EY-2703 100 99.000", "closed"),
        ("stop_blocks member=B", "10:00 EY-2703 100 99.000", "not_permitted"),
        ("stop_blocks instrument=EY-2703", "10:00 EY-2703 100 99.000", "not_permitted"),
        ("stop_blocks instrument=EY-2706", "10:00 EY-2703 100 99.000", None),
    ],
)
def test_a_block_trades_hours_size_price_and_suspensions(tmp_path, before, block, reason):
    time, symbol, lots, price = block.split()
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""08:00 reference EY-2703 99.000
        08:00 {before or "clock"}
        {time} block A t {symbol} buy {lots} {price} counterparty=B""",
    )
    assert results("rejects", "reason") == ([reason] if reason else [])


def test_where_the_operator_approves_blocks_nothing_trades_until_it_does(tmp_path):
    results = replay(
        tmp_path,
        PLAIN + 'blocks = { approval = "operator", price_range = "2" }',
        """09:00 reference F-2703 99
        10:00 block A yes F-2703 buy 5 101
        10:00 block A no F-2703 buy 6 99
        10:00 block A far F-2703 buy 7 101.005
        10:01 approve_block A yes
        10:01 refuse_block A no
        10:02 approve_block A no""",
    )
    assert (results("trades", "qty"), results("rejects", "reason")) == (
        ["5"],
        ["price_limit", "unknown_order"],
    )


def test_a_block_trade_marks_its_positions_only_where_nothing_else_does(tmp_path):
    results = replay(
        tmp_path, "tfx-2014", "10:00 block A t EY-2703 buy 100 99.000 counterparty=B\n15:30 clock"
    )
    assert results("settlement", "price method", kind="daily") == ["99.000 leg_trade"]


def test_a_member_that_may_only_reduce_cannot_take_up_more(tmp_path):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""09:00 collateral B amount=1000
        {FILLED}
        16:00 block A t EY-2703 buy 100 99.000 counterparty=B
        16:01 accept B t A""",
    )
    assert results("rejects", REJECTS) == ["7 not_permitted"]
