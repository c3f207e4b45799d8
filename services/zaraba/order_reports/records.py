"""Reports as the order's path holds them.

They have the fields of `api.Order`, `api.Fill` and `api.Report`. They are many times quicker to
make, because they compile to plain structures and keep each price as text.
"""

from __future__ import annotations

from datetime import date

from mypy_extensions import mypyc_attr

from zaraba import api
from zaraba.messages.values import (
    Account,
    CancelCause,
    Liquidity,
    OrderType,
    SelfMatch,
    Side,
    TimeInForce,
)


@mypyc_attr(acyclic=True)
class OrderTerms:
    """These are the terms that most orders do not have."""

    def __init__(
        self,
        min_qty: int | None,
        trigger: str | None,
        is_dormant: bool,
        display_qty: int | None,
        post_only: bool,
        self_match: SelfMatch,
        order_type: OrderType,
        oco: str | None,
    ) -> None:
        self.min_qty = min_qty
        self.trigger = trigger
        self.is_dormant = is_dormant
        self.display_qty = display_qty
        self.post_only = post_only
        self.self_match = self_match
        self.order_type = order_type
        self.oco = oco


NO_TERMS = OrderTerms(None, None, False, None, False, SelfMatch.ALLOW, OrderType.ORDINARY, None)


@mypyc_attr(acyclic=True)
class OrderRecord:
    def __init__(
        self,
        order_id: str,
        trader: str,
        number: str,
        instrument: str,
        side: Side,
        price: str | None,
        open_qty: int,
        filled_qty: int,
        average_price: str | None,
        tif: TimeInForce,
        expire: date | None,
        account: Account,
        terms: OrderTerms | None,
        customer: str = "",
    ) -> None:
        self.id = order_id
        self.trader = trader
        self.number = number
        self.instrument = instrument
        self.side = side
        self.price = price
        self.qty = open_qty + filled_qty
        self.open_qty = open_qty
        self.filled_qty = filled_qty
        self.average_price = average_price
        self.tif = tif
        self.expire = expire
        self.account = account
        self.terms = terms
        self.customer = customer
        self.is_cancelled = False
        self.cancel_cause: CancelCause | None = None

    def cancel(self, cause: CancelCause | None) -> None:
        self.open_qty = 0
        self.is_cancelled = True
        self.cancel_cause = cause

    def status(self) -> str:
        return "cancelled" if self.is_cancelled else "open" if self.open_qty else "filled"


@mypyc_attr(acyclic=True)
class FillRecord:
    def __init__(
        self,
        trade: str,
        trader: str,
        order_id: str,
        instrument: str,
        side: Side,
        qty: int,
        price: str,
        liquidity: Liquidity,
        account: Account,
        legs: list[api.LegFill],
        customer: str = "",
    ) -> None:
        self.trade = trade
        self.trader = trader
        self.id = order_id
        self.instrument = instrument
        self.side = side
        self.qty = qty
        self.price = price
        self.liquidity = liquidity
        self.account = account
        self.legs = legs
        self.customer = customer
        self.invalidated = False
        self.is_block = False


@mypyc_attr(acyclic=True)
class ReportRecord:
    def __init__(
        self,
        kind: str,
        shard: str,
        serial: int,
        time_ns: int,
        trader: str,
        request: str,
        order: OrderRecord | None,
    ) -> None:
        self.kind = kind
        self.shard = shard
        self.serial = serial
        self.time_ns = time_ns
        self.trader = trader
        self.request = request
        self.order = order
        self.previous_id = ""
        self.fill: FillRecord | None = None
        self.rejection: api.Rejection | None = None
        self.notice: api.Notice | None = None
