"""Suspension, rights and limits hold on every path to a position, and each names one trade."""

import pytest

from tests.harness import PLAIN, Pit, tfx
from tests.replaying import cross, replay
from zaraba.messages.events import Traded

HELD = "member account instrument long short"
TERMS = {"side": "buy", "qty": "100", "price": "99", "id": "t", "trader": "A", "counterparty": "B"}
LINK = """date,member,account,instrument,side,qty,price
2026-12-21,A,house,EY-2703,buy,5,99.500
2026-12-21,B,house,EY-2703,sell,5,99.500
"""


@pytest.mark.parametrize("suspended", ["A", "B", "CLEARER"])
def test_neither_party_to_a_block_gains_a_position_while_it_is_suspended(suspended):
    pit = Pit(f'{PLAIN}[members.B]\nclearing_member = "CLEARER"')
    assert pit.operate("block", "F-2703", **TERMS) is None
    pit.operate("suspend", member=suspended)
    pit.restart()
    assert pit.operate("accept", trader="B", id="t", counterparty="A") == "not_permitted"
    pit.operate("reinstate", member=suspended)
    assert pit.operate("accept", trader="B", id="t", counterparty="A") is None


def test_a_suspended_clearing_member_suspends_those_that_it_clears_for():
    pit = Pit(f'{PLAIN}[members.B]\nclearing_member = "CLEARER"')
    pit.enter("B b F-2703 buy 1 99")
    pit.operate("suspend", member="CLEARER")
    pit.operate("reinstate", member="B")
    assert (pit.resting(), pit.new("B c F-2703 buy 1 99")) == ([], "not_permitted")


def test_reducing_is_judged_in_each_account_and_a_loss_cut_against_the_gross_side():
    pit = Pit(f"{PLAIN}position_limit = 10")
    pit.enter("A early F-2703 buy 1 90", "X x F-2703 sell 9 99", "Y y F-2703 buy 4 98")
    pit.enter("A b F-2703 buy 9 99", "A c F-2703 sell 4 98", account="customer")
    pit.enter("Z z F-2703 sell 15 99", "A a F-2703 buy 15 99")
    assert pit.new("A d F-2703 sell 6 100", account="customer") == "not_permitted"
    assert pit.new("A e F-2703 sell 5 100", account="customer") is None
    assert pit.new("A f F-2703 sell 9 100", account="customer", type="loss_cut") is None
    assert pit.new("A g F-2703 sell 15 100") is None
    assert pit.revise("early", price="91") == "not_permitted"


def test_an_application_lasts_until_it_is_answered_and_is_held_to_the_size_limit():
    pit = Pit(f'{PLAIN}blocks.approval = "operator"\norders.max_lots = 100')
    assert pit.operate("block", "F-2703", **TERMS | {"qty": "101"}) == "quantity"
    assert pit.operate("block", "F-2703", **TERMS) is None
    assert pit.at("10:00", "2026-12-23").operate("block", "F-2703", **TERMS) == "duplicate_id"
    pit.operate("suspend", member="A")
    assert pit.operate("approve_block", trader="A", id="t") == "not_permitted"
    pit.operate("reinstate", member="A")
    assert pit.operate("approve_block", trader="A", id="t") is None


def test_a_j_net_order_trades_only_when_its_opposite_comes_in_j_nets_hours():
    pit, terms = Pit("ose-2014", shard="JGB"), TERMS | {"price": "150"}
    opposite = terms | {"trader": "B.1", "counterparty": "A", "side": "sell", "id": "mine"}
    assert pit.operate("block", "JGB20-2703", **terms) is None
    pit.restart()
    assert pit.at("15:20").operate("accept", trader="B", id="t", counterparty="A") == "closed"
    assert (
        pit.at("15:25").operate("block", "JGB20-2703", **opposite | {"qty": "9", "id": "x"}) is None
    )
    assert pit.seen(Traded) == []
    assert pit.operate("block", "JGB20-2703", **opposite) is None
    assert pit.fills() == {"t": ["100@150.00"], "mine": ["100@150.00"]}
    pit.at("09:00", "2026-12-22")
    assert pit.operate("accept", trader="A", id="x", counterparty="B") == "unknown_order"


def test_a_j_net_combination_trades_whole_or_not_at_all(tmp_path):
    script = """07:50 reference NK225-2703 38000
        10:00 block A k1 NK225-2703 buy 1 38000 counterparty=B batch=x
        10:00 block A k2 NK225M-2706 sell 10 {} counterparty=B batch=x
        10:01 accept B k1 A"""
    assert replay(tmp_path, "ose-2014", script.format(38000))("positions", HELD, member="B") == [
        "B house NK225-2703 0 1",
        "B house NK225M-2706 10 0",
    ]
    results = replay(tmp_path, "ose-2014", script.format(1000))
    assert results("rejects", "reason") == ["price_limit", "price_limit", "unknown_order"]


def test_both_sides_of_a_block_can_be_given_up_and_then_invalidated(tmp_path):
    script = """09:00 register A C
        09:00 register B D
        10:00 block A t EY-2703 buy 100 99.500 counterparty=B give_up=C
        10:01 accept C t A
        10:01 accept B t A account=customer
        10:02 give_up B t D qty=40
        10:03 accept D t B"""
    assert replay(tmp_path, "tfx-2014", script)("positions", HELD) == [
        "B customer EY-2703 0 60",
        "C house EY-2703 100 0",
        "D house EY-2703 0 40",
    ]
    results = replay(tmp_path, "tfx-2014", f"{script}\n10:04 invalidate EY.1 reason=error")
    assert (results("positions", HELD), results("rejects", "reason")) == ([], [])


def test_link_positions_are_refused_to_a_suspended_member_and_can_be_given_up(tmp_path):
    (tmp_path / "link.csv").write_text(LINK)
    results = replay(
        tmp_path,
        "tfx-2014",
        """09:00 register A C
        09:01 suspend B
        09:02 link value=link.csv
        09:03 reinstate B
        09:04 link value=link.csv
        09:05 give_up A link C qty=2
        09:06 accept C link A""",
    )
    assert results("rejects", "line reason") == ["4 not_permitted"]
    assert results("positions", "member long short") == ["A 3 0", "B 0 5", "C 2 0"]


def test_a_give_up_that_fits_two_desks_orders_must_name_its_trade():
    pit = tfx()
    pit.operate("register", trader="A", counterparty="C")
    pit.enter("X x EY-2703 sell 3 99", "A.1 a EY-2703 buy 1 99", "A.2 a EY-2703 buy 2 99")
    assert pit.operate("give_up", trader="A", id="a", counterparty="C") == "ambiguous_order"
    assert pit.operate("give_up", trader="A", trade="EY.2", counterparty="C") is None
    assert [notice.lots for notice in pit.engine.shard.give_ups.notices] == [2]


def test_a_paid_call_is_lifted_while_a_contract_has_yet_to_settle(tmp_path):
    results = replay(
        tmp_path,
        "ose-2014",
        f"""07:50 reference NK225-2703 38000
        07:50 collateral B 1
        {cross("10:00", "NK225-2703", 1, 38000)}
        date 2026-12-22
        15:03 new B early NK225-2703 buy 1 37990
        15:04 collateral B 9000000
        15:05 new B late NK225-2703 buy 1 37990""",
    )
    assert results("rejects", "id reason") == ["early not_permitted"]
