"""Turn a trader's request into a command for the right shard.

Text becomes integers here, once. Whatever depends on the state of the market is the shard's check.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from zaraba.gateway.fields import Fields, choice, optional_price, read_date, required
from zaraba.messages.commands import CancelOrder, NewOrder, ReviseOrder
from zaraba.messages.values import Account, Reason, Side, TimeInForce
from zaraba.rulebook.errors import Refusal, quoted, unknown_order
from zaraba.rulebook.instruments import read_symbol
from zaraba.rulebook.members import check_name, check_trader
from zaraba.rulebook.numbers import parse_lots
from zaraba.rulebook.settings import Contract
from zaraba.rulebook.venue import Venue

OrderCommand = NewOrder | ReviseOrder | CancelOrder
# The instruments in which a trader may have a live order with an id.
Locate = Callable[[str, str], list[str]]

ORDER_ACTIONS: Final = ("new", "revise", "cancel")
_SIDES: Final = {"buy": Side.BUY, "sell": Side.SELL, "b": Side.BUY, "s": Side.SELL}
_TIMES_IN_FORCE: Final = {"": TimeInForce.DAY} | {tif.value: tif for tif in TimeInForce}
_ACCOUNTS: Final = {"": Account.HOUSE} | {account.value: account for account in Account}
# Ignoring one of these would enter an order other than the one that was asked for.
UNSUPPORTED_FIELDS: Final = ("min_qty", "type", "trigger", "oco")
_SYMBOLS_KEPT: Final = 10_000


class Admission:
    def __init__(self, venue: Venue, locate: Locate) -> None:
        self.venue = venue
        self._locate = locate
        self._symbols: dict[str, tuple[Contract, str]] = {}

    def admit(
        self, action: str, fields: Fields, time_ns: int, request: str
    ) -> tuple[str, OrderCommand]:
        """The shard and the command for one of ORDER_ACTIONS. Raises Refusal."""
        trader = check_trader(fields.get("trader", ""))
        order_id = check_name(fields.get("id", ""), "id")
        if action == "new":
            return self._new(fields, time_ns, request, trader, order_id)
        contract, symbol = self._symbol(fields.get("instrument") or self._find(trader, order_id))
        if action == "cancel":
            return contract.shard, CancelOrder(time_ns, request, trader, order_id, symbol)
        _check_supported(fields)
        if fields.get("expire"):
            raise Refusal(Reason.UNSUPPORTED, "An expiry date cannot be revised. Leave it empty.")
        quantity = fields.get("qty")
        lots = parse_lots(quantity) if quantity else None
        price = optional_price(fields, "price", contract)
        return contract.shard, ReviseOrder(time_ns, request, trader, order_id, symbol, lots, price)

    def _new(
        self, fields: Fields, time_ns: int, request: str, trader: str, order_id: str
    ) -> tuple[str, OrderCommand]:
        contract, symbol = self._symbol(fields.get("instrument", ""))
        _check_supported(fields)
        expire = fields.get("expire")
        return contract.shard, NewOrder(
            time_ns,
            request,
            trader,
            order_id,
            symbol,
            read_side(required(fields, "side")),
            parse_lots(fields.get("qty", "")),
            optional_price(fields, "price", contract),
            choice(fields.get("tif", ""), "tif", _TIMES_IN_FORCE, Reason.UNSUPPORTED),
            read_date(expire, "expiry") if expire else None,
            read_account(fields),
            give_up=check_name(fields["give_up"], "give_up") if fields.get("give_up") else "",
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

    def _symbol(self, text: str) -> tuple[Contract, str]:
        found = self._symbols.get(text)
        if found is None:
            found = read_symbol(self.venue, text)
            if len(self._symbols) < _SYMBOLS_KEPT:
                self._symbols[text] = found
        return found


def read_account(fields: Fields) -> Account:
    return choice(fields.get("account", ""), "account", _ACCOUNTS, Reason.INVALID)


def read_side(text: str) -> Side:
    return choice(text, "side", _SIDES, Reason.INVALID)


def _check_supported(fields: Fields) -> None:
    for name in UNSUPPORTED_FIELDS:
        if fields.get(name):
            raise Refusal(
                Reason.UNSUPPORTED, f"Orders with {name} are not offered. Leave it empty."
            )
