"""Credit limits and hard position limits, on every path to a position."""

import random
from collections import Counter
from decimal import Decimal

import pytest

from tests.harness import PLAIN, Pit, restored, rulebook_of
from tests.reference.flows import Flow
from tests.reference.scenes import SCENES
from zaraba.matching.engine import Engine
from zaraba.messages import commands as c
from zaraba.messages import events as e
from zaraba.messages.values import Account, BatchKind, Method, PriceKind, Setter, Side, TimeInForce
from zaraba.rulebook.members import member_of

OPTION = "O-2703-C-99.50"
VENUE = f"""{PLAIN}linked = true
margin = {{ price_range = 10000, short_option_minimum = 100 }}
[contracts.O]
kind = "option"
underlying = "F"
tick = "0.005"
multiplier = 250000
strikes = {{ step = "0.25", lowest = "98", highest = "100" }}
model = {{ volatility = "0.004" }}
"""


def limit(pit, member, amount, customer="", contract="", setter=Setter.EXCHANGE):
    return pit.send(c.SetLimit(0, "r", c.Limit(member, customer, contract, setter, str(amount))))


def used(pit, member, customer="", contract=""):
    pit.send(c.MeasureLimits(0, "r", [c.Limit(member, customer, contract, Setter.EXCHANGE, "")]))
    return Decimal(pit.events[-1].results[0].value)


@pytest.fixture
def pit():
    pit = Pit(VENUE)
    pit.references("F-2703 99", "F-2706 99")
    assert limit(pit, "A", 100_000) is None
    return pit


def test_the_larger_side_of_each_month_counts_with_sleeping_and_hidden_lots(pit):
    pit.enter("A b F-2703 buy 4 98", display_qty=1)
    pit.enter("A.2 s F-2703 sell 3 99.5")
    pit.enter("A stop F-2706 sell 5", trigger="98")
    assert pit.new("A x F-2703 buy 2 98") == "credit_limit"
    assert pit.message == (
        "A has a credit limit of 100000: 90000 is used and 10000 is left. This needs 20000."
    )
    pit.enter("A s2 F-2703 sell 2 99.5", "B free F-2703 buy 999 97")
    assert (pit.revise("b", qty=6), pit.revise("b", qty=5)) == ("credit_limit", None)
    pit.restart()
    assert (used(pit, "A"), pit.cancel("stop"), used(pit, "A")) == (100_000, None, 50_000)


def test_an_account_over_a_lowered_limit_can_close_and_nothing_more(pit):
    pit.enter("A b F-2703 buy 10 99", "B s F-2703 sell 10 99")
    limit(pit, "A", 0)
    assert pit.new("A x F-2703 sell 21 99.5") == pit.new("A y F-2706 buy 1 98") == "credit_limit"
    pit.enter("A s F-2703 sell 10 99", "B b F-2703 buy 10 99")
    assert (used(pit, "A"), pit.new("A z F-2703 sell 1 99")) == (0, "credit_limit")
    limit(pit, "A", "")
    assert pit.new("A z F-2703 sell 99 99") is None


def test_the_lowest_limit_holds_and_nobody_lifts_anothers(pit):
    limit(pit, "A", 500_000, setter=Setter.CLEARING_MEMBER)
    assert pit.new("A x F-2703 buy 11 98") == "credit_limit"
    limit(pit, "A", 20_000, setter=Setter.CLEARING_MEMBER)
    assert pit.new("A x F-2703 buy 3 98") == "credit_limit"
    limit(pit, "A", "", setter=Setter.CLEARING_MEMBER)
    assert (pit.new("A x F-2703 buy 11 98"), pit.new("A x F-2703 buy 10 98")) == (
        "credit_limit",
        None,
    )


def test_a_customer_is_held_to_its_own_limit_and_to_its_members(pit):
    limit(pit, "A", 30_000, customer="K1", setter=Setter.MEMBER)
    assert pit.new("A x F-2703 buy 4 98", customer="K1") == "credit_limit"
    assert "A's customer" in pit.message
    pit.enter("A k1 F-2703 buy 3 98", customer="K1")
    pit.enter("A k2 F-2703 sell 7 99.5", customer="K2")  # It does not offset the other's.
    assert pit.new("A x F-2703 sell 1 99.5") == "credit_limit"


def test_a_position_limit_counts_the_lots_of_all_a_contracts_months(pit):
    limit(pit, "B", 10, contract="F")
    pit.enter(
        "B a F-2703 buy 4 98", "B c F:calendar:2706/2709 buy 3 0", f"B o {OPTION} buy 99 0.005"
    )
    assert pit.new("B x F-2712 sell 1 99") == "credit_limit"
    assert "position limit of 10 lots in F: 10 is used and 0 is left" in pit.message


def test_an_oco_pair_counts_once_until_it_is_parted(pit):
    pit.enter("A a F-2703 buy 10 98")
    pit.enter("A b F-2703 buy 10", trigger="99.5", oco="a")
    pit.revise("a", qty=2, price="98.5")
    assert (used(pit, "A"), pit.cancel("a"), used(pit, "A")) == (100_000, None, 100_000)


def test_a_contingent_orders_components_count_together(pit):
    orders = [
        c.NewOrder(
            0, "", "A", symbol, symbol, Side.BUY, 6, 9_900_000, TimeInForce.DAY, None, Account.HOUSE
        )
        for symbol in ("F-2703", "F-2706")
    ]
    assert pit.send(c.Batch(0, "r", "A", BatchKind.CONTINGENT, orders, [], [])) == "credit_limit"


def test_an_option_counts_by_its_worst_scenario(pit):
    pit.enter(f"A b {OPTION} buy 10 0.005")
    far = used(pit, "A")
    pit.cancel("b")
    pit.enter("A deep O-2703-C-98.00 sell 9 2")
    assert 0 < far < 1_000 < 89_000 < used(pit, "A") <= 90_000
    gains = [0] * 14 + [4_000_000, -4_000_000]  # 0.04 in price, weighted 35%.
    price = c.SettlementPrice("O-2703-C-98.00", 100_000, Method.MODEL, [], gains)
    day = pit.engine.shard.markets["O"].trading_day
    pit.send(c.SettlePrices(0, "", 1, "O", PriceKind.INTRADAY, day, False, [price], True))
    pit.restart()
    assert used(pit, "A") == 9 * 3_500


def test_a_changed_margin_range_applies_at_once(pit):
    pit.enter("A b F-2703 buy 5 98")
    assert pit.load(VENUE.replace("price_range = 10000", "price_range = 20000")) is None
    assert pit.new("A x F-2703 buy 1 98") == "credit_limit"


def test_a_block_is_checked_for_its_applicant_and_its_counterparty(pit):
    def block(trader, counterparty, qty):
        terms = {"id": f"t{qty}", "side": "buy", "qty": str(qty), "price": "99"}
        return pit.operate("block", "F-2703", trader=trader, counterparty=counterparty, **terms)

    def accept(trader, sender, qty):
        return pit.operate("accept", trader=trader, id=f"t{qty}", counterparty=sender)

    assert block("A", "B", 11) == "credit_limit"
    assert (block("B", "A", 11), accept("A", "B", 11)) == (None, "credit_limit")
    assert block("A", "B", 10) is None
    pit.enter("A b F-2703 buy 1 98")  # It holds both sides of the block, so it has room.
    assert accept("B", "A", 10) == "credit_limit"
    assert pit.message == "It would take A past a limit."
    assert (pit.cancel("b"), accept("B", "A", 10), used(pit, "A")) == (None, None, 100_000)


def test_a_take_up_moves_what_is_used_and_an_invalidation_frees_it(pit):
    pit.operate("register", trader="B", counterparty="A")
    pit.enter("B b F-2703 buy 11 99", "C s F-2703 sell 11 99")
    for qty, refusal in (("10", None), ("1", "credit_limit")):
        pit.operate("give_up", trader="B", id="b", counterparty="A", qty=qty)
        assert pit.operate("accept", trader="A", id="b", counterparty="B") == refusal
    assert used(pit, "A") == 100_000
    assert (pit.operate("invalidate", trade="F.1", reason="x"), used(pit, "A")) == (None, 0)


def test_link_positions_count_together_and_an_expiry_frees_them(pit):
    def link(lots):
        rows = [
            c.LinkPosition(member, Account.HOUSE, symbol, side, lots, 9_900_000)
            for member, side in (("A", Side.BUY), ("B", Side.SELL))
            for symbol in ("F-2703", "F-2706")
        ]
        return pit.send(c.LoadLink(0, "r", str(lots), rows))

    assert (link(6), link(5), used(pit, "A")) == ("credit_limit", None, 100_000)
    assert (pit.operate("final", "F-2703", price="99"), used(pit, "A")) == (None, 50_000)


@pytest.mark.parametrize(
    ("amount", "contract", "reason"),
    [
        ("-1", "", "invalid"),
        ("1e9", "", "invalid"),
        ("1.5", "F", "quantity"),
        ("1", "X", "unknown_instrument"),
    ],
)
def test_a_limit_that_makes_no_sense_changes_nothing(pit, amount, contract, reason):
    assert limit(pit, "A", amount, contract=contract) == reason
    assert [event.limit.amount for event in pit.seen(e.LimitChanged)] == ["100000"]


def worst_lots(shard, member, customer):
    """The figure for a limit in lots, counted afresh from the orders and the positions."""
    buys, sells, nets = Counter(), Counter(), Counter()
    for held in shard.positions.all_holdings():
        nets[held.member, held.account, held.customer, held.instrument] = held.long - held.short
    for order in (order for book in shard.books.by_symbol.values() for order in book.all_orders()):
        for book, ratio in [(leg.book, leg.ratio) for leg in order.book.legs] or [(order.book, 1)]:
            key = member_of(order.trader), order.account, order.customer, book.symbol
            (buys if order.sign * ratio > 0 else sells)[key] += order.lots * abs(ratio)
    keys = [k for k in {*buys, *sells, *nets} if k[0] == member and customer in ("", k[2])]
    return sum(max(abs(nets[k] + buys[k]), abs(nets[k] - sells[k])) for k in keys)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("scene", ["everything", "options", "tfx-2012"])
def test_no_flow_of_orders_takes_an_account_past_its_limit(scene, seed):
    rng, flow = random.Random(seed), Flow(SCENES[scene], seed, has_batches=True)
    commands = list(flow.commands(400))
    orders = [o for x in commands for o in getattr(x, "orders", [x]) if isinstance(o, c.NewOrder)]
    for order in orders:
        order.customer = rng.choice(["", "", "K1", "K2"])
        order.account = Account.CUSTOMER if order.customer else order.account
    members = sorted({member_of(order.trader) for order in orders if order.trader})[:3]
    limits = [
        c.Limit(member, customer, flow.code, Setter.EXCHANGE, lots)
        for member in members
        for customer, lots in (("", "90"), ("K1", "20"))
    ]
    engine = Engine(rulebook_of(flow.scene.venue).venue.contracts[flow.code].shard)
    engine.handle([*commands[:3], *(c.SetLimit(0, "", one) for one in limits)])
    refused = 0
    for command in commands[3:]:
        *events, measured = engine.handle([command, c.MeasureLimits(0, "", limits)])
        refused += any(isinstance(x, e.Rejected) and x.reason == "credit_limit" for x in events)
        for one, result in zip(limits, measured.results, strict=True):
            counted = worst_lots(engine.shard, one.member, one.customer)
            assert int(result.value) == counted <= int(one.amount), command
        engine = restored(engine) if rng.random() < 0.02 else engine
    assert refused
    assert engine.shard.trade_count
