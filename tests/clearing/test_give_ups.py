"""Give-ups: lots move to a carrier at their own price and day."""

import pytest

from tests.harness import PLAIN
from tests.replaying import cross, replay

HELD, REJECTS = "member account long short", "line reason"
FILLED = """09:00 register A C
    10:00 new A.1 a EY-2703 buy 7 99.000
    10:00 new B b EY-2703 sell 7 99.000"""


def test_part_of_a_fill_is_given_up_once_and_only_under_an_agreement(tmp_path):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""{FILLED}
        10:01 give_up A.1 a D
        10:01 new A.1 x EY-2703 buy 1 99.000 give_up=D
        10:02 give_up A.1 a C qty=8
        10:02 give_up A.1 a C qty=5
        10:03 accept C a A account=customer
        10:04 accept C a A
        10:05 register C B
        10:05 give_up C a B
        10:06 give_up A.1 a C
        10:06 give_up A.1 a C
        10:07 decline C a A.1""",
    )
    assert results("rejects", REJECTS) == [
        "5 not_permitted",
        "6 not_permitted",
        "7 quantity",
        "10 unknown_order",
        "12 not_permitted",
        "14 not_permitted",
    ]
    assert results("positions", HELD) == ["A house 2 0", "B house 0 7", "C customer 5 0"]


@pytest.mark.parametrize(("time", "holder"), [("19:59", "C"), ("20:00", "A")])
def test_a_give_up_moves_the_trade_at_its_own_price_and_day_until_the_deadline(
    tmp_path, time, holder
):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""{FILLED}
        {cross("15:20", "EY-2703", 1, "99.010", "X", "Y")}
        15:40 give_up A.1 a C
        {time} accept C a A""",
    )
    assert results("cash", "member", trading_day="2026-12-21", variation="17500") == [holder]
    assert len(results("rejects", REJECTS)) == (holder == "A")


def test_a_spread_is_given_up_with_both_its_legs(tmp_path):
    results = replay(
        tmp_path,
        PLAIN,
        """09:00 register A C
        10:00 new A k F:calendar:2703/2706 buy 3 0.010 give_up=C
        10:00 new B s F:calendar:2703/2706 sell 3 0.010
        10:01 accept C k A""",
    )
    assert results("positions", "instrument long short", member="C") == ["F-2703 3 0", "F-2706 0 3"]


def test_a_give_up_whose_id_has_been_used_again_must_name_its_instrument(tmp_path):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""{FILLED}
        16:00 new A.1 a EY-2706 buy 2 99.000
        16:00 new B b EY-2706 sell 2 99.000
        16:01 give_up A.1 a C
        16:01 give_up A.1 a C instrument=EY-2706
        16:01 accept C a A""",
    )
    assert results("rejects", "reason") == ["ambiguous_order"]
    assert results("positions", "instrument long", member="C") == ["EY-2706 2"]
