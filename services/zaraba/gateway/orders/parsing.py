"""Turn a trader's request into a command for the right shard.

Text becomes integers here, once. Whatever depends on the state of the market is the shard's check.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from zaraba.gateway.orders.fields import Fields, choice, read_date, read_flag, required
from zaraba.messages.commands import CancelOrder, Conditions, NewOrder, ReviseOrder
from zaraba.messages.values import (
    Account,
    OrderType,
    Reason,
    SelfMatch,
    Side,
    TimeInForce,
    TradingMethod,
)
from zaraba.rulebook.errors import Refusal, quoted, unknown_order
from zaraba.rulebook.instruments.symbols import read_symbol
from zaraba.rulebook.members import check_name, check_trader
from zaraba.rulebook.numbers import parse_lots, parse_price
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Venue

OrderCommand = NewOrder | ReviseOrder | CancelOrder
# Given a trader and an order id, this returns the instruments in which the order may be live.
Locate = Callable[[str, str], list[str]]

ORDER_ACTIONS: Final = ("new", "revise", "cancel")
_SIDES: Final = {"buy": Side.BUY, "sell": Side.SELL, "b": Side.BUY, "s": Side.SELL}
_TIMES_IN_FORCE: Final = {"": TimeInForce.DAY} | {tif.value: tif for tif in TimeInForce}
_ACCOUNTS: Final = {"": Account.HOUSE} | {account.value: account for account in Account}
_TYPES: Final = {"": OrderType.ORDINARY, "mm": OrderType.MM, "loss_cut": OrderType.LOSS_CUT}
_SELF_MATCHES: Final = {"": SelfMatch.ALLOW} | {wish.value: wish for wish in SelfMatch}
CONDITIONS: Final = ("min_qty", "trigger", "display_qty", "post_only", "self_match", "type", "oco")
_SYMBOLS_KEPT: Final = 10_000


class Target:
    """This caches what an order needs of its instrument's contract, which is slow to read."""

    def __init__(self, contract: Contract, symbol: str) -> None:
        self.symbol = symbol
        self.code: str = contract.code
        self.shard: str = contract.shard
        self.is_quote_driven = contract.method is TradingMethod.MARKET_MAKING
        self._decimals: int = contract.decimals
        self._tick: int = contract.finest_tick

    def price(self, text: str | None) -> int | None:
        return parse_price(text, self._decimals, self._tick) if text else None


class Admission:
    def __init__(self, venue: Venue, locate: Locate) -> None:
        self.venue = venue
        self._locate = locate
        self._symbols: dict[str, Target] = {}

    def admit(
        self, action: str, fields: Fields, time_ns: int, request: str
    ) -> tuple[str, OrderCommand]:
        """Return the shard and the command for an order request, or raise Refusal.

        `action` is one of ORDER_ACTIONS, or a BatchKind.
        """
        trader = check_trader(fields.get("trader", ""))
        return self.admit_for(
            trader, fields.get("instrument", ""), action, fields, time_ns, request
        )

    def admit_for(
        self, trader: str, symbol: str, action: str, fields: Fields, time_ns: int, request: str
    ) -> tuple[str, OrderCommand]:
        """Do the same for a trader and an instrument that are given apart from the fields."""
        order_id = check_name(fields.get("id", ""), "id")
        if action == "new" or action == "quote" or action == "contingent":
            target = self.target(symbol)
            return self._new(target, fields, time_ns, request, trader, order_id, action == "quote")
        target = self.target(symbol or self._find(trader, order_id))
        if action == "cancel":
            return target.shard, CancelOrder(time_ns, request, trader, order_id, target.symbol)
        if given := _given(fields):
            cure = "Leave it empty, or cancel the order and enter a new one."
            raise Refusal(Reason.UNSUPPORTED, f"An order's {given[0]} cannot be revised. {cure}")
        quantity, expire = fields.get("qty"), fields.get("expire")
        lots = parse_lots(quantity) if quantity else None
        price = target.price(fields.get("price"))
        revision = ReviseOrder(time_ns, request, trader, order_id, target.symbol, lots, price)
        revision.expire = read_date(expire, "expiry") if expire else None
        return target.shard, revision

    def _new(
        self,
        target: Target,
        fields: Fields,
        time_ns: int,
        request: str,
        trader: str,
        order_id: str,
        is_quote: bool,
    ) -> tuple[str, OrderCommand]:
        expire, quantity = fields.get("expire"), fields.get("qty", "")
        is_plain = not is_quote and not _given(fields)
        return target.shard, NewOrder(
            time_ns,
            request,
            trader,
            order_id,
            target.symbol,
            read_side(required(fields, "side")),
            0 if is_quote and quantity == "0" else parse_lots(quantity),
            target.price(fields.get("price")),
            choice(fields.get("tif", ""), "tif", _TIMES_IN_FORCE, Reason.UNSUPPORTED),
            read_date(expire, "expiry") if expire else None,
            read_account(fields),
            give_up=check_name(fields["give_up"], "give_up") if fields.get("give_up") else "",
            conditions=None if is_plain else _conditions(fields, target, is_quote),
            customer=read_customer(fields),
        )

    def _find(self, trader: str, order_id: str) -> str:
        symbols = self._locate(trader, order_id)
        if not symbols:
            raise unknown_order(trader, order_id)
        if len(symbols) > 1:
            cause = (
                f"Id {quoted(order_id)} is live in {' and '.join(symbols)}. Give the instrument."
            )
            raise Refusal(Reason.AMBIGUOUS_ORDER, cause)
        return symbols[0]

    def target(self, text: str) -> Target:
        found = self._symbols.get(text)
        if found is None:
            contract, symbol = read_symbol(self.venue, text)
            found = Target(contract, symbol)
            if len(self._symbols) < _SYMBOLS_KEPT:
                self._symbols[text] = found
        return found


def read_account(fields: Fields) -> Account:
    """A customer's code implies the customer account."""
    text = fields.get("account", "")
    account = choice(text, "account", _ACCOUNTS, Reason.INVALID)
    if account is Account.HOUSE and fields.get("customer"):
        if text:
            cause = "The house account has no customer. Leave one of the two out."
            raise Refusal(Reason.INVALID, cause)
        return Account.CUSTOMER
    return account


def read_customer(fields: Fields) -> str:
    code = fields.get("customer")
    return check_name(code, "customer") if code else ""


def read_side(text: str) -> Side:
    return choice(text, "side", _SIDES, Reason.INVALID)


def _given(fields: Fields) -> list[str]:
    return [name for name in CONDITIONS if fields.get(name)]


def _conditions(fields: Fields, target: Target, is_quote: bool) -> Conditions:
    least, peak = fields.get("min_qty"), fields.get("display_qty")
    kind = choice(fields.get("type", ""), "type", _TYPES, Reason.UNSUPPORTED)
    return Conditions(
        parse_lots(least) if least else 0,
        target.price(fields.get("trigger")),
        parse_lots(peak) if peak else 0,
        read_flag(fields, "post_only"),
        choice(fields.get("self_match", ""), "self_match", _SELF_MATCHES, Reason.INVALID),
        OrderType.QUOTE if is_quote else kind,
        check_name(fields["oco"], "oco") if fields.get("oco") else "",
    )
