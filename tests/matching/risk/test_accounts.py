"""Customers' accounts in the shard: their lists, their offsets, their calls and their default."""

import pytest

from tests.harness import PLAIN, Pit
from zaraba.messages import commands as c
from zaraba.messages import events as e
from zaraba.messages.values import Account, MoveKind, Setter
from zaraba.rulebook.calendar.times import MINUTE_NS

CALL = "O-2703-C-99.00"
VENUE = f"""{PLAIN}margin = {{ price_range = 10000 }}
[contracts.O]
kind = "option"
underlying = "F"
tick = "0.005"
multiplier = 250000
strikes = {{ step = "0.25", lowest = "98", highest = "100" }}
[members.N]
clearing_member = "C"
[clearing]
short_withdrawal = "refuse"
"""


@pytest.fixture
def pit():
    return Pit(VENUE)


def account(pit, customer, is_open=None, offsets=None, member="A"):
    kind = Account.CUSTOMER if customer else Account.HOUSE
    return pit.send(
        c.SetAccount(0, "r", c.AccountSettings(member, kind, customer, is_open, offsets))
    )


def held(pit):
    return [
        f"{h.member} {h.customer or h.account} {h.instrument} {h.long}/{h.short}"
        for h in pit.engine.shard.positions.all_holdings()
    ]


def trade(pit, name, side, lots, customer="", symbol="F-2703", price="99"):
    other = "sell" if side == "buy" else "buy"
    pit.enter(f"A {name} {symbol} {side} {lots} {price}", customer=customer)
    pit.enter(f"B {name}' {symbol} {other} {lots} {price}")


def test_any_code_will_do_until_a_member_opens_an_account_by_name(pit):
    trade(pit, "a", "buy", 5, "OLD")
    assert account(pit, "K1", is_open=True) is None
    assert pit.new("A x F-2703 buy 1 98", customer="K2") == "not_permitted"
    assert "has no account 'K2'" in pit.message.replace('"', "'")
    assert pit.new("A x F-2703 buy 1 98", customer="OLD") == "not_permitted"
    pit.enter("A k F-2703 buy 1 98", customer="K1")
    pit.enter("A old F-2703 sell 5 99.5", customer="OLD")
    pit.enter("B b F-2703 buy 1 98", customer="K2")
    assert account(pit, "K2", offsets=True) == "not_permitted"
    assert pit.operate("collateral", member="A", amount="1", customer="K2") == "not_permitted"


def test_closing_an_account_pulls_its_orders_and_lets_it_only_reduce(pit):
    account(pit, "K1", is_open=True)
    trade(pit, "a", "buy", 5, "K1")
    pit.enter("A k F-2703 buy 1 98", customer="K1")
    pit.enter("A house F-2703 buy 1 98")
    account(pit, "K1", is_open=False)
    pit.restart()
    assert [(x.order_id, x.cause) for x in pit.seen(e.OrderCancelled)] == [("k", "account_closed")]
    assert pit.new("A x F-2703 sell 6 99.5", customer="K1") == "not_permitted"
    assert pit.new("A x F-2703 buy 1 98", customer="K9") == "not_permitted"
    pit.enter("A s F-2703 sell 5 99.5", customer="K1")
    assert account(pit, "", is_open=False) == "invalid"


def test_an_account_offsets_by_itself_and_an_invalidation_reopens_its_lots(pit):
    trade(pit, "a", "buy", 5, "K1")
    trade(pit, "b", "sell", 1, "K1")
    account(pit, "K1", offsets=True)
    assert held(pit) == ["A K1 F-2703 4/0", "B house F-2703 1/5"]
    pit.restart()
    trade(pit, "c", "sell", 6, "K1")
    trade(pit, "d", "buy", 1, "K2")
    assert held(pit)[:2] == ["A K1 F-2703 0/2", "A K2 F-2703 1/0"]
    assert pit.operate("invalidate", trade="F.1", reason="x") is None
    assert held(pit)[0] == "A K1 F-2703 0/7"


def test_a_give_up_goes_from_one_customer_to_another_and_an_invalidation_finds_it(pit):
    pit.operate("register", trader="A", counterparty="C")
    trade(pit, "a", "buy", 5, "K1")
    pit.operate("give_up", trader="A", id="a", counterparty="C", qty="2")
    assert pit.operate("accept", trader="C", id="a", counterparty="A", customer="K7") is None
    assert held(pit) == ["A K1 F-2703 3/0", "B house F-2703 0/5", "C K7 F-2703 2/0"]
    assert (pit.operate("invalidate", trade="F.1", reason="x"), held(pit)) == (None, [])


def test_abandoned_options_are_not_exercised_and_their_writers_are_freed(pit):
    def abandon(lots, symbol=CALL):
        return pit.send(c.Abandon(0, "r", "A", Account.CUSTOMER, "K1", symbol, lots))

    trade(pit, "a", "buy", 5, "K1", CALL, "0.1")
    trade(pit, "b", "buy", 1, "K1", CALL, "0.1")
    assert (abandon(7), abandon(1, "F-2703"), abandon(4)) == ("quantity", "unsupported", None)
    pit.operate("final", "F-2703", price="99.5")
    exercised = [x for x in pit.seen(e.PositionsMoved) if x.kind is MoveKind.EXERCISE]
    assert [line.long for line in exercised[0].lines] == [-2, 2]
    assert (pit.operate("invalidate", trade="F.1", reason="x"), held(pit)) == (None, [])


def test_a_clearing_member_cannot_lift_the_operators_suspension(pit):
    def may_trade():
        return pit.new(f"N n{len(pit.events)} F-2703 buy 1 98") is None

    pit.send(c.SuspendMember(0, "r", "N", "*", by_clearer=True))
    pit.restart()
    assert not may_trade()
    pit.send(c.ReinstateMember(0, "r", "N", "*", by_clearer=True))
    assert may_trade()
    pit.operate("suspend", member="N")
    pit.send(c.ReinstateMember(0, "r", "N", "*", by_clearer=True))
    assert "until the operator reinstates it" in pit.events[-1].description
    assert not may_trade()


@pytest.mark.parametrize(("named", "clearer"), [([], "C"), ([c.Clearer("N", "D")], "D")])
def test_an_overdue_call_holds_the_clearing_member_to_reducing(pit, named, clearer):
    due = c.CallDeadline("N", pit.time_ns + MINUTE_NS)
    pit.send(c.NameClearers(0, "", named), c.RestrictMembers(0, "", 1, ["N"], [due]))
    pit.enter(f"{clearer} early F-2703 buy 1 98")
    pit.at("10:01").restart()
    assert pit.new(f"{clearer} x F-2703 buy 1 98") == "not_permitted"
    assert "owes the overdue margin call of N" in pit.message
    pit.enter("B other F-2703 buy 1 98")


def test_a_withdrawal_is_judged_only_by_a_figure_that_allows_for_the_last(pit):
    def move(amount):
        return pit.operate("collateral", member="A", amount=amount)

    free = [c.FreeBalance("A", Account.HOUSE, "", "XXX", "60")]
    assert (move("-1"), move("100"), move("-1")) == ("not_permitted", None, "unavailable")
    pit.send(c.RestrictMembers(0, "", 1, [], [], free, 1))
    pit.restart()
    assert (move("-61"), move("-60"), move("-60")) == ("not_permitted", None, "unavailable")


def test_a_defaulters_customers_are_ported_and_the_rest_is_transferred(pit):
    def port(receiver, customer=None):
        return pit.send(c.PortCustomers(0, "r", "A", receiver, customer))

    def transfer(receiver, symbol="F-2703"):
        return pit.send(c.TransferPositions(0, "r", "A", receiver, symbol, 9_850_000))

    for name, customer in enumerate(["K1", "K2", ""]):
        trade(pit, str(name), "buy", name + 1, customer)
    assert port("C") == transfer("C") == "not_permitted"
    pit.operate("suspend", member="A")
    pit.send(c.SetLimit(0, "r", c.Limit("D", "", "", Setter.EXCHANGE, "20000")))
    assert (port("A"), port("D"), transfer("D")) == ("invalid", "credit_limit", "credit_limit")
    assert (port("D", "K2"), port("C"), port("C"), transfer("C")) == (None,) * 4
    assert (transfer("C"), transfer("C", "F-2706")) == ("quantity", "quantity")
    assert held(pit) == [
        "B house F-2703 0/6",
        "C A.K1 F-2703 1/0",
        "C house F-2703 3/0",
        "D A.K2 F-2703 2/0",
    ]
