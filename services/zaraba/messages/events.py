"""Generated from schemas/events.avsc, which documents each field."""

from __future__ import annotations

from datetime import date
from typing import Final

from mypy_extensions import mypyc_attr

from zaraba.messages.binary import Reader, Record, Writer
from zaraba.messages.commands import (
    AccountSettings,
    BlockLeg,
    Clearer,
    Conditions,
    Limit,
    Piece,
    ScenarioSet,
    SettlementPrice,
)
from zaraba.messages.values import (
    ACCOUNT_INDEXES,
    ACCOUNT_SYMBOLS,
    ANNOUNCEMENTCAUSE_INDEXES,
    ANNOUNCEMENTCAUSE_SYMBOLS,
    ANNOUNCEMENTKIND_INDEXES,
    ANNOUNCEMENTKIND_SYMBOLS,
    CANCELCAUSE_INDEXES,
    CANCELCAUSE_SYMBOLS,
    IMPLIED_INDEXES,
    IMPLIED_SYMBOLS,
    INSTRUMENTKIND_INDEXES,
    INSTRUMENTKIND_SYMBOLS,
    LIQUIDITY_INDEXES,
    LIQUIDITY_SYMBOLS,
    MOVEKIND_INDEXES,
    MOVEKIND_SYMBOLS,
    NOTICEKIND_INDEXES,
    NOTICEKIND_SYMBOLS,
    NOTICESTATE_INDEXES,
    NOTICESTATE_SYMBOLS,
    PHASE_INDEXES,
    PHASE_SYMBOLS,
    PRICEKIND_INDEXES,
    PRICEKIND_SYMBOLS,
    REASON_INDEXES,
    REASON_SYMBOLS,
    SIDE_INDEXES,
    SIDE_SYMBOLS,
    TIMEINFORCE_INDEXES,
    TIMEINFORCE_SYMBOLS,
    TRADEKIND_INDEXES,
    TRADEKIND_SYMBOLS,
    TRADINGMETHOD_INDEXES,
    TRADINGMETHOD_SYMBOLS,
    Account,
    AnnouncementCause,
    AnnouncementKind,
    CancelCause,
    Implied,
    InstrumentKind,
    Liquidity,
    MoveKind,
    NoticeKind,
    NoticeState,
    Phase,
    PriceKind,
    Reason,
    Side,
    TimeInForce,
    TradeKind,
    TradingMethod,
)

FINGERPRINTS: Final = {1: bytes.fromhex("bbd9c8a769186a0c"), 2: bytes.fromhex("09f9d914de8adf2d")}


@mypyc_attr(acyclic=True)
class Event(Record):
    """Any message of EventBatch."""

    __slots__ = ("time_ns",)
    time_ns: int


@mypyc_attr(acyclic=True)
class Notice(Record):
    """One fill, or part of one, that a member has offered to another."""

    __slots__ = (
        "account",
        "carrier",
        "carrier_customer",
        "customer",
        "instrument",
        "kind",
        "lots",
        "order_id",
        "order_number",
        "price",
        "side",
        "state",
        "trade_number",
        "trader",
        "trading_day",
    )

    def __init__(
        self,
        kind: NoticeKind,
        state: NoticeState,
        trade_number: int,
        order_number: int,
        trader: str,
        order_id: str,
        carrier: str,
        instrument: str,
        side: Side,
        lots: int,
        price: int,
        account: Account,
        trading_day: date,
        customer: str = "",
        carrier_customer: str = "",
    ) -> None:
        self.kind = kind
        self.state = state
        self.trade_number = trade_number
        self.order_number = order_number
        self.trader = trader
        self.order_id = order_id
        self.carrier = carrier
        self.instrument = instrument
        self.side = side
        self.lots = lots
        self.price = price
        self.account = account
        self.trading_day = trading_day
        self.customer = customer
        self.carrier_customer = carrier_customer

    def values(self) -> list[object]:
        return [
            self.kind,
            self.state,
            self.trade_number,
            self.order_number,
            self.trader,
            self.order_id,
            self.carrier,
            self.instrument,
            self.side,
            self.lots,
            self.price,
            self.account,
            self.trading_day,
            self.customer,
            self.carrier_customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(NOTICEKIND_INDEXES[self.kind])
        out.write_long(NOTICESTATE_INDEXES[self.state])
        out.write_long(self.trade_number)
        out.write_long(self.order_number)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_string(self.carrier)
        out.write_string(self.instrument)
        out.write_long(SIDE_INDEXES[self.side])
        out.write_long(self.lots)
        out.write_long(self.price)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_date(self.trading_day)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)
        if out.has_field(2, self.carrier_customer == ""):
            out.write_string(self.carrier_customer)

    @staticmethod
    def read(source: Reader) -> Notice:
        kind = NOTICEKIND_SYMBOLS[source.read_index()]
        state = NOTICESTATE_SYMBOLS[source.read_index()]
        trade_number = source.read_long()
        order_number = source.read_long()
        trader = source.read_name()
        order_id = source.read_string()
        carrier = source.read_string()
        instrument = source.read_name()
        side = SIDE_SYMBOLS[source.read_index()]
        lots = source.read_long()
        price = source.read_long()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        trading_day = source.read_date()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        carrier_customer: str = ""
        if source.version >= 2:
            carrier_customer = source.read_string()
        return Notice(
            kind,
            state,
            trade_number,
            order_number,
            trader,
            order_id,
            carrier,
            instrument,
            side,
            lots,
            price,
            account,
            trading_day,
            customer,
            carrier_customer,
        )


@mypyc_attr(acyclic=True)
class NoticeChanged(Event):
    """A give-up or a block trade has been offered, answered, or has lapsed."""

    __slots__ = ("notice",)

    def __init__(self, time_ns: int, notice: Notice) -> None:
        self.time_ns = time_ns
        self.notice = notice

    def values(self) -> list[object]:
        return [self.time_ns, self.notice]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        self.notice.write(out)

    @staticmethod
    def read(source: Reader) -> NoticeChanged:
        time_ns = source.read_long()
        notice = Notice.read(source)
        return NoticeChanged(time_ns, notice)

    def branch(self) -> int:
        return 0


@mypyc_attr(acyclic=True)
class Line(Record):
    """A change to one account's gross position."""

    __slots__ = (
        "account",
        "customer",
        "fee_lots",
        "instrument",
        "long",
        "member",
        "price",
        "short",
    )

    def __init__(
        self,
        member: str,
        account: Account,
        instrument: str,
        long: int,
        short: int,
        price: int,
        fee_lots: int,
        customer: str = "",
    ) -> None:
        self.member = member
        self.account = account
        self.instrument = instrument
        self.long = long
        self.short = short
        self.price = price
        self.fee_lots = fee_lots
        self.customer = customer

    def values(self) -> list[object]:
        return [
            self.member,
            self.account,
            self.instrument,
            self.long,
            self.short,
            self.price,
            self.fee_lots,
            self.customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_string(self.member)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_string(self.instrument)
        out.write_long(self.long)
        out.write_long(self.short)
        out.write_long(self.price)
        out.write_long(self.fee_lots)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> Line:
        member = source.read_string()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        instrument = source.read_name()
        long = source.read_long()
        short = source.read_long()
        price = source.read_long()
        fee_lots = source.read_long()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return Line(member, account, instrument, long, short, price, fee_lots, customer)


@mypyc_attr(acyclic=True)
class PositionsMoved(Event):
    """Positions have changed other than by a trade."""

    __slots__ = ("kind", "lines", "trade_number", "trading_day")

    def __init__(
        self, time_ns: int, kind: MoveKind, trading_day: date, trade_number: int, lines: list[Line]
    ) -> None:
        self.time_ns = time_ns
        self.kind = kind
        self.trading_day = trading_day
        self.trade_number = trade_number
        self.lines = lines

    def values(self) -> list[object]:
        return [self.time_ns, self.kind, self.trading_day, self.trade_number, self.lines]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_long(MOVEKIND_INDEXES[self.kind])
        if MOVEKIND_INDEXES[self.kind] >= 9:
            out.need(2)
        out.write_date(self.trading_day)
        out.write_long(self.trade_number)
        out.write_count(len(self.lines))
        for lines_item in self.lines:
            lines_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> PositionsMoved:
        time_ns = source.read_long()
        kind = MOVEKIND_SYMBOLS[source.read_index()]
        trading_day = source.read_date()
        trade_number = source.read_long()
        lines = []
        while _items := source.read_count():
            for _ in range(_items):
                lines.append(Line.read(source))
        return PositionsMoved(time_ns, kind, trading_day, trade_number, lines)

    def branch(self) -> int:
        return 1


@mypyc_attr(acyclic=True)
class TradeReviewed(Event):
    """Public notice that a trade is under review, or that it stands."""

    __slots__ = ("instrument", "reason", "stands", "trade_number")

    def __init__(
        self, time_ns: int, trade_number: int, instrument: str, stands: bool, reason: str
    ) -> None:
        self.time_ns = time_ns
        self.trade_number = trade_number
        self.instrument = instrument
        self.stands = stands
        self.reason = reason

    def values(self) -> list[object]:
        return [self.time_ns, self.trade_number, self.instrument, self.stands, self.reason]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_long(self.trade_number)
        out.write_string(self.instrument)
        out.write_boolean(self.stands)
        out.write_string(self.reason)

    @staticmethod
    def read(source: Reader) -> TradeReviewed:
        time_ns = source.read_long()
        trade_number = source.read_long()
        instrument = source.read_name()
        stands = source.read_boolean()
        reason = source.read_string()
        return TradeReviewed(time_ns, trade_number, instrument, stands, reason)

    def branch(self) -> int:
        return 2


@mypyc_attr(acyclic=True)
class Fill(Record):
    """What one order bought or sold in one instrument."""

    __slots__ = (
        "account",
        "customer",
        "instrument",
        "is_leg",
        "liquidity",
        "lots",
        "open_lots",
        "order_id",
        "order_number",
        "price",
        "side",
        "trader",
    )

    def __init__(
        self,
        order_number: int,
        trader: str,
        order_id: str,
        account: Account,
        instrument: str,
        side: Side,
        lots: int,
        price: int,
        liquidity: Liquidity,
        is_leg: bool,
        open_lots: int,
        customer: str = "",
    ) -> None:
        self.order_number = order_number
        self.trader = trader
        self.order_id = order_id
        self.account = account
        self.instrument = instrument
        self.side = side
        self.lots = lots
        self.price = price
        self.liquidity = liquidity
        self.is_leg = is_leg
        self.open_lots = open_lots
        self.customer = customer

    def values(self) -> list[object]:
        return [
            self.order_number,
            self.trader,
            self.order_id,
            self.account,
            self.instrument,
            self.side,
            self.lots,
            self.price,
            self.liquidity,
            self.is_leg,
            self.open_lots,
            self.customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.order_number)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_string(self.instrument)
        out.write_long(SIDE_INDEXES[self.side])
        out.write_long(self.lots)
        out.write_long(self.price)
        out.write_long(LIQUIDITY_INDEXES[self.liquidity])
        out.write_boolean(self.is_leg)
        out.write_long(self.open_lots)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> Fill:
        order_number = source.read_long()
        trader = source.read_name()
        order_id = source.read_string()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        instrument = source.read_name()
        side = SIDE_SYMBOLS[source.read_index()]
        lots = source.read_long()
        price = source.read_long()
        liquidity = LIQUIDITY_SYMBOLS[source.read_index()]
        is_leg = source.read_boolean()
        open_lots = source.read_long()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return Fill(
            order_number,
            trader,
            order_id,
            account,
            instrument,
            side,
            lots,
            price,
            liquidity,
            is_leg,
            open_lots,
            customer,
        )


@mypyc_attr(acyclic=True)
class DayFigures(Record):
    """An instrument's figures for the trading day."""

    __slots__ = ("first", "high", "instrument", "last", "lots", "low")

    def __init__(
        self,
        instrument: str,
        first: int | None,
        high: int | None,
        low: int | None,
        last: int | None,
        lots: int,
    ) -> None:
        self.instrument = instrument
        self.first = first
        self.high = high
        self.low = low
        self.last = last
        self.lots = lots

    def values(self) -> list[object]:
        return [self.instrument, self.first, self.high, self.low, self.last, self.lots]

    def write(self, out: Writer) -> None:
        out.write_string(self.instrument)
        out.write_presence(self.first is not None)
        if self.first is not None:
            out.write_long(self.first)
        out.write_presence(self.high is not None)
        if self.high is not None:
            out.write_long(self.high)
        out.write_presence(self.low is not None)
        if self.low is not None:
            out.write_long(self.low)
        out.write_presence(self.last is not None)
        if self.last is not None:
            out.write_long(self.last)
        out.write_long(self.lots)

    @staticmethod
    def read(source: Reader) -> DayFigures:
        instrument = source.read_name()
        first = source.read_long() if source.read_presence() else None
        high = source.read_long() if source.read_presence() else None
        low = source.read_long() if source.read_presence() else None
        last = source.read_long() if source.read_presence() else None
        lots = source.read_long()
        return DayFigures(instrument, first, high, low, last, lots)


@mypyc_attr(acyclic=True)
class TradeInvalidated(Event):
    """A trade is deemed never to have happened, with all its legs."""

    __slots__ = ("figures", "fills", "payer", "reason", "trade_number", "trading_day")

    def __init__(
        self,
        time_ns: int,
        trade_number: int,
        trading_day: date,
        fills: list[Fill],
        figures: list[DayFigures],
        payer: str,
        reason: str,
    ) -> None:
        self.time_ns = time_ns
        self.trade_number = trade_number
        self.trading_day = trading_day
        self.fills = fills
        self.figures = figures
        self.payer = payer
        self.reason = reason

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.trade_number,
            self.trading_day,
            self.fills,
            self.figures,
            self.payer,
            self.reason,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_long(self.trade_number)
        out.write_date(self.trading_day)
        out.write_count(len(self.fills))
        for fills_item in self.fills:
            fills_item.write(out)
        out.write_long(0)
        out.write_count(len(self.figures))
        for figures_item in self.figures:
            figures_item.write(out)
        out.write_long(0)
        out.write_string(self.payer)
        out.write_string(self.reason)

    @staticmethod
    def read(source: Reader) -> TradeInvalidated:
        time_ns = source.read_long()
        trade_number = source.read_long()
        trading_day = source.read_date()
        fills = []
        while _items := source.read_count():
            for _ in range(_items):
                fills.append(Fill.read(source))
        figures = []
        while _items := source.read_count():
            for _ in range(_items):
                figures.append(DayFigures.read(source))
        payer = source.read_string()
        reason = source.read_string()
        return TradeInvalidated(time_ns, trade_number, trading_day, fills, figures, payer, reason)

    def branch(self) -> int:
        return 3


@mypyc_attr(acyclic=True)
class PricesSettled(Event):
    """Settlement prices are in force, and positions can be marked to them."""

    __slots__ = ("complete", "contract", "day", "kind", "prices")

    def __init__(
        self,
        time_ns: int,
        contract: str,
        kind: PriceKind,
        day: date,
        prices: list[SettlementPrice],
        complete: bool,
    ) -> None:
        self.time_ns = time_ns
        self.contract = contract
        self.kind = kind
        self.day = day
        self.prices = prices
        self.complete = complete

    def values(self) -> list[object]:
        return [self.time_ns, self.contract, self.kind, self.day, self.prices, self.complete]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.contract)
        out.write_long(PRICEKIND_INDEXES[self.kind])
        out.write_date(self.day)
        out.write_count(len(self.prices))
        for prices_item in self.prices:
            prices_item.write(out)
        out.write_long(0)
        out.write_boolean(self.complete)

    @staticmethod
    def read(source: Reader) -> PricesSettled:
        time_ns = source.read_long()
        contract = source.read_string()
        kind = PRICEKIND_SYMBOLS[source.read_index()]
        day = source.read_date()
        prices = []
        while _items := source.read_count():
            for _ in range(_items):
                prices.append(SettlementPrice.read(source))
        complete = source.read_boolean()
        return PricesSettled(time_ns, contract, kind, day, prices, complete)

    def branch(self) -> int:
        return 4


@mypyc_attr(acyclic=True)
class PriceOverridden(Event):
    """The operator has replaced a settlement price."""

    __slots__ = ("instrument", "kind", "price", "reason")

    def __init__(
        self, time_ns: int, instrument: str, kind: PriceKind, price: int, reason: str
    ) -> None:
        self.time_ns = time_ns
        self.instrument = instrument
        self.kind = kind
        self.price = price
        self.reason = reason

    def values(self) -> list[object]:
        return [self.time_ns, self.instrument, self.kind, self.price, self.reason]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.instrument)
        out.write_long(PRICEKIND_INDEXES[self.kind])
        out.write_long(self.price)
        out.write_string(self.reason)

    @staticmethod
    def read(source: Reader) -> PriceOverridden:
        time_ns = source.read_long()
        instrument = source.read_name()
        kind = PRICEKIND_SYMBOLS[source.read_index()]
        price = source.read_long()
        reason = source.read_string()
        return PriceOverridden(time_ns, instrument, kind, price, reason)

    def branch(self) -> int:
        return 5


@mypyc_attr(acyclic=True)
class CollateralMoved(Event):
    """Collateral has been paid in or out."""

    __slots__ = ("account", "amount", "count", "currency", "customer", "member", "trading_day")

    def __init__(
        self,
        time_ns: int,
        trading_day: date,
        member: str,
        account: Account,
        currency: str,
        amount: str,
        customer: str = "",
        count: int = 0,
    ) -> None:
        self.time_ns = time_ns
        self.trading_day = trading_day
        self.member = member
        self.account = account
        self.currency = currency
        self.amount = amount
        self.customer = customer
        self.count = count

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.trading_day,
            self.member,
            self.account,
            self.currency,
            self.amount,
            self.customer,
            self.count,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_date(self.trading_day)
        out.write_string(self.member)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_string(self.currency)
        out.write_string(self.amount)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)
        if out.has_field(2, self.count == 0):
            out.write_long(self.count)

    @staticmethod
    def read(source: Reader) -> CollateralMoved:
        time_ns = source.read_long()
        trading_day = source.read_date()
        member = source.read_string()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        currency = source.read_string()
        amount = source.read_string()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        count: int = 0
        if source.version >= 2:
            count = source.read_long()
        return CollateralMoved(
            time_ns, trading_day, member, account, currency, amount, customer, count
        )

    def branch(self) -> int:
        return 6


@mypyc_attr(acyclic=True)
class OrderAccepted(Event):
    """An order is live. It joins the back of its queue, less any fills that follow at once."""

    __slots__ = (
        "account",
        "conditions",
        "customer",
        "expire",
        "instrument",
        "lots",
        "order_id",
        "order_number",
        "price",
        "request",
        "side",
        "time_in_force",
        "trader",
    )

    def __init__(
        self,
        time_ns: int,
        request: str,
        order_number: int,
        trader: str,
        order_id: str,
        instrument: str,
        side: Side,
        lots: int,
        price: int | None,
        time_in_force: TimeInForce,
        expire: date | None,
        account: Account,
        conditions: Conditions | None = None,
        customer: str = "",
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.order_number = order_number
        self.trader = trader
        self.order_id = order_id
        self.instrument = instrument
        self.side = side
        self.lots = lots
        self.price = price
        self.time_in_force = time_in_force
        self.expire = expire
        self.account = account
        self.conditions = conditions
        self.customer = customer

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.order_number,
            self.trader,
            self.order_id,
            self.instrument,
            self.side,
            self.lots,
            self.price,
            self.time_in_force,
            self.expire,
            self.account,
            self.conditions,
            self.customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_long(self.order_number)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_string(self.instrument)
        out.write_long(SIDE_INDEXES[self.side])
        out.write_long(self.lots)
        out.write_presence(self.price is not None)
        if self.price is not None:
            out.write_long(self.price)
        out.write_long(TIMEINFORCE_INDEXES[self.time_in_force])
        out.write_presence(self.expire is not None)
        if self.expire is not None:
            out.write_date(self.expire)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_presence(self.conditions is not None)
        if self.conditions is not None:
            self.conditions.write(out)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> OrderAccepted:
        time_ns = source.read_long()
        request = source.read_string()
        order_number = source.read_long()
        trader = source.read_name()
        order_id = source.read_string()
        instrument = source.read_name()
        side = SIDE_SYMBOLS[source.read_index()]
        lots = source.read_long()
        price = source.read_long() if source.read_presence() else None
        time_in_force = TIMEINFORCE_SYMBOLS[source.read_index()]
        expire = source.read_date() if source.read_presence() else None
        account = ACCOUNT_SYMBOLS[source.read_index()]
        conditions = Conditions.read(source) if source.read_presence() else None
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return OrderAccepted(
            time_ns,
            request,
            order_number,
            trader,
            order_id,
            instrument,
            side,
            lots,
            price,
            time_in_force,
            expire,
            account,
            conditions,
            customer,
        )

    def branch(self) -> int:
        return 7


@mypyc_attr(acyclic=True)
class OrderRevised(Event):
    """An order has a new quantity or price, or an On-Open order has become a limit order."""

    __slots__ = (
        "expire",
        "instrument",
        "keeps_priority",
        "lots",
        "order_id",
        "order_number",
        "previous_id",
        "price",
        "request",
        "trader",
    )

    def __init__(
        self,
        time_ns: int,
        request: str,
        order_number: int,
        trader: str,
        order_id: str,
        instrument: str,
        lots: int,
        price: int | None,
        keeps_priority: bool,
        previous_id: str = "",
        expire: date | None = None,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.order_number = order_number
        self.trader = trader
        self.order_id = order_id
        self.instrument = instrument
        self.lots = lots
        self.price = price
        self.keeps_priority = keeps_priority
        self.previous_id = previous_id
        self.expire = expire

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.order_number,
            self.trader,
            self.order_id,
            self.instrument,
            self.lots,
            self.price,
            self.keeps_priority,
            self.previous_id,
            self.expire,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_long(self.order_number)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_string(self.instrument)
        out.write_long(self.lots)
        out.write_presence(self.price is not None)
        if self.price is not None:
            out.write_long(self.price)
        out.write_boolean(self.keeps_priority)
        out.write_string(self.previous_id)
        out.write_presence(self.expire is not None)
        if self.expire is not None:
            out.write_date(self.expire)

    @staticmethod
    def read(source: Reader) -> OrderRevised:
        time_ns = source.read_long()
        request = source.read_string()
        order_number = source.read_long()
        trader = source.read_name()
        order_id = source.read_string()
        instrument = source.read_name()
        lots = source.read_long()
        price = source.read_long() if source.read_presence() else None
        keeps_priority = source.read_boolean()
        previous_id = source.read_string()
        expire = source.read_date() if source.read_presence() else None
        return OrderRevised(
            time_ns,
            request,
            order_number,
            trader,
            order_id,
            instrument,
            lots,
            price,
            keeps_priority,
            previous_id,
            expire,
        )

    def branch(self) -> int:
        return 8


@mypyc_attr(acyclic=True)
class OrderHandedOver(Event):
    """An order belongs to its trader's replacement, and keeps its priority."""

    __slots__ = (
        "instrument",
        "order_id",
        "order_number",
        "previous_id",
        "previous_trader",
        "trader",
    )

    def __init__(
        self,
        time_ns: int,
        order_number: int,
        trader: str,
        order_id: str,
        instrument: str,
        previous_trader: str,
        previous_id: str,
    ) -> None:
        self.time_ns = time_ns
        self.order_number = order_number
        self.trader = trader
        self.order_id = order_id
        self.instrument = instrument
        self.previous_trader = previous_trader
        self.previous_id = previous_id

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.order_number,
            self.trader,
            self.order_id,
            self.instrument,
            self.previous_trader,
            self.previous_id,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_long(self.order_number)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_string(self.instrument)
        out.write_string(self.previous_trader)
        out.write_string(self.previous_id)

    @staticmethod
    def read(source: Reader) -> OrderHandedOver:
        time_ns = source.read_long()
        order_number = source.read_long()
        trader = source.read_name()
        order_id = source.read_string()
        instrument = source.read_name()
        previous_trader = source.read_string()
        previous_id = source.read_string()
        return OrderHandedOver(
            time_ns, order_number, trader, order_id, instrument, previous_trader, previous_id
        )

    def branch(self) -> int:
        return 9


@mypyc_attr(acyclic=True)
class Pinged(Event):
    """The answer to Ping."""

    __slots__ = ("request",)

    def __init__(self, time_ns: int, request: str) -> None:
        self.time_ns = time_ns
        self.request = request

    def values(self) -> list[object]:
        return [self.time_ns, self.request]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)

    @staticmethod
    def read(source: Reader) -> Pinged:
        time_ns = source.read_long()
        request = source.read_string()
        return Pinged(time_ns, request)

    def branch(self) -> int:
        return 10


@mypyc_attr(acyclic=True)
class OrdersPulled(Event):
    """The answer to PullOrders, after each order's own event."""

    __slots__ = ("count", "request")

    def __init__(self, time_ns: int, request: str, count: int) -> None:
        self.time_ns = time_ns
        self.request = request
        self.count = count

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.count]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_long(self.count)

    @staticmethod
    def read(source: Reader) -> OrdersPulled:
        time_ns = source.read_long()
        request = source.read_string()
        count = source.read_long()
        return OrdersPulled(time_ns, request, count)

    def branch(self) -> int:
        return 11


@mypyc_attr(acyclic=True)
class SuspensionChanged(Event):
    """A member is suspended from a contract, or may trade it again."""

    __slots__ = ("contract", "member", "suspended")

    def __init__(self, time_ns: int, member: str, contract: str, suspended: bool) -> None:
        self.time_ns = time_ns
        self.member = member
        self.contract = contract
        self.suspended = suspended

    def values(self) -> list[object]:
        return [self.time_ns, self.member, self.contract, self.suspended]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.member)
        out.write_string(self.contract)
        out.write_boolean(self.suspended)

    @staticmethod
    def read(source: Reader) -> SuspensionChanged:
        time_ns = source.read_long()
        member = source.read_string()
        contract = source.read_string()
        suspended = source.read_boolean()
        return SuspensionChanged(time_ns, member, contract, suspended)

    def branch(self) -> int:
        return 12


@mypyc_attr(acyclic=True)
class OrderCancelled(Event):
    """An order has ended with some quantity unfilled."""

    __slots__ = ("cause", "instrument", "lots", "order_id", "order_number", "request", "trader")

    def __init__(
        self,
        time_ns: int,
        request: str,
        order_number: int,
        trader: str,
        order_id: str,
        instrument: str,
        lots: int,
        cause: CancelCause,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.order_number = order_number
        self.trader = trader
        self.order_id = order_id
        self.instrument = instrument
        self.lots = lots
        self.cause = cause

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.order_number,
            self.trader,
            self.order_id,
            self.instrument,
            self.lots,
            self.cause,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_long(self.order_number)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_string(self.instrument)
        out.write_long(self.lots)
        out.write_long(CANCELCAUSE_INDEXES[self.cause])
        if CANCELCAUSE_INDEXES[self.cause] >= 13:
            out.need(2)

    @staticmethod
    def read(source: Reader) -> OrderCancelled:
        time_ns = source.read_long()
        request = source.read_string()
        order_number = source.read_long()
        trader = source.read_name()
        order_id = source.read_string()
        instrument = source.read_name()
        lots = source.read_long()
        cause = CANCELCAUSE_SYMBOLS[source.read_index()]
        return OrderCancelled(
            time_ns, request, order_number, trader, order_id, instrument, lots, cause
        )

    def branch(self) -> int:
        return 13


@mypyc_attr(acyclic=True)
class Traded(Event):
    """One execution. All its fills happened together."""

    __slots__ = ("fills", "kind", "trade_number")

    def __init__(self, time_ns: int, trade_number: int, kind: TradeKind, fills: list[Fill]) -> None:
        self.time_ns = time_ns
        self.trade_number = trade_number
        self.kind = kind
        self.fills = fills

    def values(self) -> list[object]:
        return [self.time_ns, self.trade_number, self.kind, self.fills]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_long(self.trade_number)
        out.write_long(TRADEKIND_INDEXES[self.kind])
        if TRADEKIND_INDEXES[self.kind] >= 6:
            out.need(2)
        out.write_count(len(self.fills))
        for fills_item in self.fills:
            fills_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> Traded:
        time_ns = source.read_long()
        trade_number = source.read_long()
        kind = TRADEKIND_SYMBOLS[source.read_index()]
        fills = []
        while _items := source.read_count():
            for _ in range(_items):
                fills.append(Fill.read(source))
        return Traded(time_ns, trade_number, kind, fills)

    def branch(self) -> int:
        return 14


@mypyc_attr(acyclic=True)
class Rejected(Event):
    """A command was refused, and changed nothing."""

    __slots__ = (
        "action",
        "instrument",
        "message",
        "order_id",
        "reason",
        "request",
        "side",
        "trader",
    )

    def __init__(
        self,
        time_ns: int,
        request: str,
        trader: str,
        order_id: str,
        reason: Reason,
        message: str,
        action: str = "",
        instrument: str = "",
        side: Side | None = None,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.order_id = order_id
        self.reason = reason
        self.message = message
        self.action = action
        self.instrument = instrument
        self.side = side

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.trader,
            self.order_id,
            self.reason,
            self.message,
            self.action,
            self.instrument,
            self.side,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_long(REASON_INDEXES[self.reason])
        if REASON_INDEXES[self.reason] >= 16:
            out.need(2)
        out.write_string(self.message)
        out.write_string(self.action)
        out.write_string(self.instrument)
        out.write_presence(self.side is not None)
        if self.side is not None:
            out.write_long(SIDE_INDEXES[self.side])

    @staticmethod
    def read(source: Reader) -> Rejected:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        order_id = source.read_string()
        reason = REASON_SYMBOLS[source.read_index()]
        message = source.read_string()
        action = source.read_string()
        instrument = source.read_name()
        side = SIDE_SYMBOLS[source.read_index()] if source.read_presence() else None
        return Rejected(
            time_ns, request, trader, order_id, reason, message, action, instrument, side
        )

    def branch(self) -> int:
        return 15


@mypyc_attr(acyclic=True)
class Result(Record):
    """One part of what an action did."""

    __slots__ = ("name", "value")

    def __init__(self, name: str, value: str) -> None:
        self.name = name
        self.value = value

    def values(self) -> list[object]:
        return [self.name, self.value]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.name)
        out.write_string(self.value)

    @staticmethod
    def read(source: Reader) -> Result:
        name = source.read_string()
        value = source.read_string()
        return Result(name, value)


@mypyc_attr(acyclic=True)
class ActionApplied(Event):
    """An operator's action has taken effect."""

    __slots__ = ("description", "is_repeat", "request", "results")

    def __init__(
        self,
        time_ns: int,
        request: str,
        description: str,
        results: list[Result] | None = None,
        is_repeat: bool = False,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.description = description
        self.results = results or []
        self.is_repeat = is_repeat

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.description, self.results, self.is_repeat]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.description)
        if out.has_field(2, not self.results):
            out.write_count(len(self.results))
            for results_item in self.results:
                results_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.is_repeat):
            out.write_boolean(self.is_repeat)

    @staticmethod
    def read(source: Reader) -> ActionApplied:
        time_ns = source.read_long()
        request = source.read_string()
        description = source.read_string()
        results: list[Result] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    results.append(Result.read(source))
        is_repeat: bool = False
        if source.version >= 2:
            is_repeat = source.read_boolean()
        return ActionApplied(time_ns, request, description, results, is_repeat)

    def branch(self) -> int:
        return 16


@mypyc_attr(acyclic=True)
class RulebookLoaded(Event):
    """These rules apply from now on."""

    __slots__ = ("venue",)

    def __init__(self, time_ns: int, venue: str) -> None:
        self.time_ns = time_ns
        self.venue = venue

    def values(self) -> list[object]:
        return [self.time_ns, self.venue]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.venue)

    @staticmethod
    def read(source: Reader) -> RulebookLoaded:
        time_ns = source.read_long()
        venue = source.read_string()
        return RulebookLoaded(time_ns, venue)

    def branch(self) -> int:
        return 17


@mypyc_attr(acyclic=True)
class Leg(Record):
    """One component of a strategy."""

    __slots__ = ("instrument", "ratio")

    def __init__(self, instrument: str, ratio: int) -> None:
        self.instrument = instrument
        self.ratio = ratio

    def values(self) -> list[object]:
        return [self.instrument, self.ratio]

    def write(self, out: Writer) -> None:
        out.write_string(self.instrument)
        out.write_long(self.ratio)

    @staticmethod
    def read(source: Reader) -> Leg:
        instrument = source.read_name()
        ratio = source.read_long()
        return Leg(instrument, ratio)


@mypyc_attr(acyclic=True)
class TickBand(Record):
    """A coarser tick for higher prices."""

    __slots__ = ("above", "tick")

    def __init__(self, above: int, tick: int) -> None:
        self.above = above
        self.tick = tick

    def values(self) -> list[object]:
        return [self.above, self.tick]

    def write(self, out: Writer) -> None:
        out.write_long(self.above)
        out.write_long(self.tick)

    @staticmethod
    def read(source: Reader) -> TickBand:
        above = source.read_long()
        tick = source.read_long()
        return TickBand(above, tick)


@mypyc_attr(acyclic=True)
class Instrument(Record):
    """Something that can be traded: a future, an option series or a strategy."""

    __slots__ = (
        "against_settlement",
        "code",
        "contract",
        "currency",
        "decimals",
        "final_settlement_date",
        "first_trading_day",
        "implied",
        "kind",
        "last_trading_day",
        "legs",
        "method",
        "minimum_price",
        "month",
        "multiplier",
        "shows_implied_in",
        "symbol",
        "tick",
        "tick_bands",
        "trading_ends_ns",
        "underlying",
    )

    def __init__(
        self,
        symbol: str,
        contract: str,
        kind: InstrumentKind,
        month: int,
        legs: list[Leg],
        implied: Implied,
        decimals: int,
        tick: int,
        tick_bands: list[TickBand],
        minimum_price: int | None,
        multiplier: str,
        currency: str,
        first_trading_day: date | None,
        last_trading_day: date | None,
        trading_ends_ns: int | None,
        final_settlement_date: date | None,
        shows_implied_in: bool = True,
        against_settlement: bool = False,
        underlying: str = "",
        method: TradingMethod = TradingMethod.UNCROSSING,
        code: str = "",
    ) -> None:
        self.symbol = symbol
        self.contract = contract
        self.kind = kind
        self.month = month
        self.legs = legs
        self.implied = implied
        self.decimals = decimals
        self.tick = tick
        self.tick_bands = tick_bands
        self.minimum_price = minimum_price
        self.multiplier = multiplier
        self.currency = currency
        self.first_trading_day = first_trading_day
        self.last_trading_day = last_trading_day
        self.trading_ends_ns = trading_ends_ns
        self.final_settlement_date = final_settlement_date
        self.shows_implied_in = shows_implied_in
        self.against_settlement = against_settlement
        self.underlying = underlying
        self.method = method
        self.code = code

    def values(self) -> list[object]:
        return [
            self.symbol,
            self.contract,
            self.kind,
            self.month,
            self.legs,
            self.implied,
            self.decimals,
            self.tick,
            self.tick_bands,
            self.minimum_price,
            self.multiplier,
            self.currency,
            self.first_trading_day,
            self.last_trading_day,
            self.trading_ends_ns,
            self.final_settlement_date,
            self.shows_implied_in,
            self.against_settlement,
            self.underlying,
            self.method,
            self.code,
        ]

    def write(self, out: Writer) -> None:
        out.write_string(self.symbol)
        out.write_string(self.contract)
        out.write_long(INSTRUMENTKIND_INDEXES[self.kind])
        out.write_long(self.month)
        out.write_count(len(self.legs))
        for legs_item in self.legs:
            legs_item.write(out)
        out.write_long(0)
        out.write_long(IMPLIED_INDEXES[self.implied])
        out.write_long(self.decimals)
        out.write_long(self.tick)
        out.write_count(len(self.tick_bands))
        for tick_bands_item in self.tick_bands:
            tick_bands_item.write(out)
        out.write_long(0)
        out.write_presence(self.minimum_price is not None)
        if self.minimum_price is not None:
            out.write_long(self.minimum_price)
        out.write_string(self.multiplier)
        out.write_string(self.currency)
        out.write_presence(self.first_trading_day is not None)
        if self.first_trading_day is not None:
            out.write_date(self.first_trading_day)
        out.write_presence(self.last_trading_day is not None)
        if self.last_trading_day is not None:
            out.write_date(self.last_trading_day)
        out.write_presence(self.trading_ends_ns is not None)
        if self.trading_ends_ns is not None:
            out.write_long(self.trading_ends_ns)
        out.write_presence(self.final_settlement_date is not None)
        if self.final_settlement_date is not None:
            out.write_date(self.final_settlement_date)
        out.write_boolean(self.shows_implied_in)
        out.write_boolean(self.against_settlement)
        out.write_string(self.underlying)
        out.write_long(TRADINGMETHOD_INDEXES[self.method])
        out.write_string(self.code)

    @staticmethod
    def read(source: Reader) -> Instrument:
        symbol = source.read_name()
        contract = source.read_string()
        kind = INSTRUMENTKIND_SYMBOLS[source.read_index()]
        month = source.read_long()
        legs = []
        while _items := source.read_count():
            for _ in range(_items):
                legs.append(Leg.read(source))
        implied = IMPLIED_SYMBOLS[source.read_index()]
        decimals = source.read_long()
        tick = source.read_long()
        tick_bands = []
        while _items := source.read_count():
            for _ in range(_items):
                tick_bands.append(TickBand.read(source))
        minimum_price = source.read_long() if source.read_presence() else None
        multiplier = source.read_string()
        currency = source.read_string()
        first_trading_day = source.read_date() if source.read_presence() else None
        last_trading_day = source.read_date() if source.read_presence() else None
        trading_ends_ns = source.read_long() if source.read_presence() else None
        final_settlement_date = source.read_date() if source.read_presence() else None
        shows_implied_in = source.read_boolean()
        against_settlement = source.read_boolean()
        underlying = source.read_string()
        method = TRADINGMETHOD_SYMBOLS[source.read_index()]
        code = source.read_string()
        return Instrument(
            symbol,
            contract,
            kind,
            month,
            legs,
            implied,
            decimals,
            tick,
            tick_bands,
            minimum_price,
            multiplier,
            currency,
            first_trading_day,
            last_trading_day,
            trading_ends_ns,
            final_settlement_date,
            shows_implied_in,
            against_settlement,
            underlying,
            method,
            code,
        )


@mypyc_attr(acyclic=True)
class InstrumentListed(Event):
    """An instrument exists, closed until a phase says otherwise; or its definition has changed."""

    __slots__ = ("instrument",)

    def __init__(self, time_ns: int, instrument: Instrument) -> None:
        self.time_ns = time_ns
        self.instrument = instrument

    def values(self) -> list[object]:
        return [self.time_ns, self.instrument]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        self.instrument.write(out)

    @staticmethod
    def read(source: Reader) -> InstrumentListed:
        time_ns = source.read_long()
        instrument = Instrument.read(source)
        return InstrumentListed(time_ns, instrument)

    def branch(self) -> int:
        return 18


@mypyc_attr(acyclic=True)
class InstrumentDelisted(Event):
    """An expired instrument is gone."""

    __slots__ = ("instrument",)

    def __init__(self, time_ns: int, instrument: str) -> None:
        self.time_ns = time_ns
        self.instrument = instrument

    def values(self) -> list[object]:
        return [self.time_ns, self.instrument]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.instrument)

    @staticmethod
    def read(source: Reader) -> InstrumentDelisted:
        time_ns = source.read_long()
        instrument = source.read_name()
        return InstrumentDelisted(time_ns, instrument)

    def branch(self) -> int:
        return 19


@mypyc_attr(acyclic=True)
class PeriodStarted(Event):
    """A contract has entered a period of its day."""

    __slots__ = ("contract", "period", "phase", "trading_day")

    def __init__(
        self, time_ns: int, contract: str, period: str, phase: Phase, trading_day: date
    ) -> None:
        self.time_ns = time_ns
        self.contract = contract
        self.period = period
        self.phase = phase
        self.trading_day = trading_day

    def values(self) -> list[object]:
        return [self.time_ns, self.contract, self.period, self.phase, self.trading_day]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.contract)
        out.write_string(self.period)
        out.write_long(PHASE_INDEXES[self.phase])
        out.write_date(self.trading_day)

    @staticmethod
    def read(source: Reader) -> PeriodStarted:
        time_ns = source.read_long()
        contract = source.read_string()
        period = source.read_string()
        phase = PHASE_SYMBOLS[source.read_index()]
        trading_day = source.read_date()
        return PeriodStarted(time_ns, contract, period, phase, trading_day)

    def branch(self) -> int:
        return 20


@mypyc_attr(acyclic=True)
class PhaseChanged(Event):
    """Instruments have entered a phase. Their indicative prices no longer stand."""

    __slots__ = ("instruments", "phase")

    def __init__(self, time_ns: int, phase: Phase, instruments: list[str]) -> None:
        self.time_ns = time_ns
        self.phase = phase
        self.instruments = instruments

    def values(self) -> list[object]:
        return [self.time_ns, self.phase, self.instruments]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_long(PHASE_INDEXES[self.phase])
        out.write_count(len(self.instruments))
        for instruments_item in self.instruments:
            out.write_string(instruments_item)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> PhaseChanged:
        time_ns = source.read_long()
        phase = PHASE_SYMBOLS[source.read_index()]
        instruments = []
        while _items := source.read_count():
            for _ in range(_items):
                instruments.append(source.read_string())
        return PhaseChanged(time_ns, phase, instruments)

    def branch(self) -> int:
        return 21


@mypyc_attr(acyclic=True)
class IndicativePrice(Event):
    """What an instrument's own orders would trade if it opened now."""

    __slots__ = ("instrument", "lots", "price")

    def __init__(self, time_ns: int, instrument: str, price: int | None, lots: int) -> None:
        self.time_ns = time_ns
        self.instrument = instrument
        self.price = price
        self.lots = lots

    def values(self) -> list[object]:
        return [self.time_ns, self.instrument, self.price, self.lots]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.instrument)
        out.write_presence(self.price is not None)
        if self.price is not None:
            out.write_long(self.price)
        out.write_long(self.lots)

    @staticmethod
    def read(source: Reader) -> IndicativePrice:
        time_ns = source.read_long()
        instrument = source.read_name()
        price = source.read_long() if source.read_presence() else None
        lots = source.read_long()
        return IndicativePrice(time_ns, instrument, price, lots)

    def branch(self) -> int:
        return 22


@mypyc_attr(acyclic=True)
class ReferenceSet(Event):
    """An outright has a new reference price."""

    __slots__ = ("by_operator", "instrument", "price")

    def __init__(self, time_ns: int, instrument: str, price: int, by_operator: bool) -> None:
        self.time_ns = time_ns
        self.instrument = instrument
        self.price = price
        self.by_operator = by_operator

    def values(self) -> list[object]:
        return [self.time_ns, self.instrument, self.price, self.by_operator]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.instrument)
        out.write_long(self.price)
        out.write_boolean(self.by_operator)

    @staticmethod
    def read(source: Reader) -> ReferenceSet:
        time_ns = source.read_long()
        instrument = source.read_name()
        price = source.read_long()
        by_operator = source.read_boolean()
        return ReferenceSet(time_ns, instrument, price, by_operator)

    def branch(self) -> int:
        return 23


@mypyc_attr(acyclic=True)
class MakersMid(Record):
    """The middle of the market makers' best quotes, when they last had both."""

    __slots__ = ("instrument", "price")

    def __init__(self, instrument: str, price: int) -> None:
        self.instrument = instrument
        self.price = price

    def values(self) -> list[object]:
        return [self.instrument, self.price]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.instrument)
        out.write_long(self.price)

    @staticmethod
    def read(source: Reader) -> MakersMid:
        instrument = source.read_name()
        price = source.read_long()
        return MakersMid(instrument, price)


@mypyc_attr(acyclic=True)
class PricesDue(Event):
    """A contract's settlement prices are to be made from the trades so far."""

    __slots__ = (
        "base",
        "contract",
        "day",
        "held",
        "kind",
        "leading_month",
        "mids",
        "sets_reference",
    )

    def __init__(
        self,
        time_ns: int,
        contract: str,
        kind: PriceKind,
        day: date,
        sets_reference: bool,
        leading_month: int = 0,
        base: int | None = None,
        held: list[str] | None = None,
        mids: list[MakersMid] | None = None,
    ) -> None:
        self.time_ns = time_ns
        self.contract = contract
        self.kind = kind
        self.day = day
        self.sets_reference = sets_reference
        self.leading_month = leading_month
        self.base = base
        self.held = held or []
        self.mids = mids or []

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.contract,
            self.kind,
            self.day,
            self.sets_reference,
            self.leading_month,
            self.base,
            self.held,
            self.mids,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.contract)
        out.write_long(PRICEKIND_INDEXES[self.kind])
        out.write_date(self.day)
        out.write_boolean(self.sets_reference)
        if out.has_field(2, self.leading_month == 0):
            out.write_long(self.leading_month)
        if out.has_field(2, self.base is None):
            out.write_presence(self.base is not None)
            if self.base is not None:
                out.write_long(self.base)
        if out.has_field(2, not self.held):
            out.write_count(len(self.held))
            for held_item in self.held:
                out.write_string(held_item)
            out.write_long(0)
        if out.has_field(2, not self.mids):
            out.write_count(len(self.mids))
            for mids_item in self.mids:
                mids_item.write(out)
            out.write_long(0)

    @staticmethod
    def read(source: Reader) -> PricesDue:
        time_ns = source.read_long()
        contract = source.read_string()
        kind = PRICEKIND_SYMBOLS[source.read_index()]
        day = source.read_date()
        sets_reference = source.read_boolean()
        leading_month: int = 0
        if source.version >= 2:
            leading_month = source.read_long()
        base: int | None = None
        if source.version >= 2:
            base = source.read_long() if source.read_presence() else None
        held: list[str] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    held.append(source.read_string())
        mids: list[MakersMid] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    mids.append(MakersMid.read(source))
        return PricesDue(
            time_ns, contract, kind, day, sets_reference, leading_month, base, held, mids
        )

    def branch(self) -> int:
        return 24


@mypyc_attr(acyclic=True)
class OrderTriggered(Event):
    """A stop order has woken, and now acts as if it had just arrived."""

    __slots__ = ("instrument", "order_id", "order_number", "trader")

    def __init__(
        self, time_ns: int, order_number: int, trader: str, order_id: str, instrument: str
    ) -> None:
        self.time_ns = time_ns
        self.order_number = order_number
        self.trader = trader
        self.order_id = order_id
        self.instrument = instrument

    def values(self) -> list[object]:
        return [self.time_ns, self.order_number, self.trader, self.order_id, self.instrument]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_long(self.order_number)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_string(self.instrument)

    @staticmethod
    def read(source: Reader) -> OrderTriggered:
        time_ns = source.read_long()
        order_number = source.read_long()
        trader = source.read_name()
        order_id = source.read_string()
        instrument = source.read_name()
        return OrderTriggered(time_ns, order_number, trader, order_id, instrument)

    def branch(self) -> int:
        return 25


@mypyc_attr(acyclic=True)
class OrderRefilled(Event):
    """An iceberg shows a fresh peak, at the back of its queue."""

    __slots__ = ("instrument", "order_id", "order_number", "trader")

    def __init__(
        self, time_ns: int, order_number: int, trader: str, order_id: str, instrument: str
    ) -> None:
        self.time_ns = time_ns
        self.order_number = order_number
        self.trader = trader
        self.order_id = order_id
        self.instrument = instrument

    def values(self) -> list[object]:
        return [self.time_ns, self.order_number, self.trader, self.order_id, self.instrument]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_long(self.order_number)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_string(self.instrument)

    @staticmethod
    def read(source: Reader) -> OrderRefilled:
        time_ns = source.read_long()
        order_number = source.read_long()
        trader = source.read_name()
        order_id = source.read_string()
        instrument = source.read_name()
        return OrderRefilled(time_ns, order_number, trader, order_id, instrument)

    def branch(self) -> int:
        return 26


@mypyc_attr(acyclic=True)
class QuoteRequested(Event):
    """Someone has asked for prices."""

    __slots__ = ("instrument", "lots")

    def __init__(self, time_ns: int, instrument: str, lots: int) -> None:
        self.time_ns = time_ns
        self.instrument = instrument
        self.lots = lots

    def values(self) -> list[object]:
        return [self.time_ns, self.instrument, self.lots]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.instrument)
        out.write_long(self.lots)

    @staticmethod
    def read(source: Reader) -> QuoteRequested:
        time_ns = source.read_long()
        instrument = source.read_name()
        lots = source.read_long()
        return QuoteRequested(time_ns, instrument, lots)

    def branch(self) -> int:
        return 27


@mypyc_attr(acyclic=True)
class SwapLoaded(Event):
    """Swap points for the positions that end a trading day."""

    __slots__ = ("amount", "contract", "day")

    def __init__(self, time_ns: int, contract: str, day: date, amount: str) -> None:
        self.time_ns = time_ns
        self.contract = contract
        self.day = day
        self.amount = amount

    def values(self) -> list[object]:
        return [self.time_ns, self.contract, self.day, self.amount]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.contract)
        out.write_date(self.day)
        out.write_string(self.amount)

    @staticmethod
    def read(source: Reader) -> SwapLoaded:
        time_ns = source.read_long()
        contract = source.read_string()
        day = source.read_date()
        amount = source.read_string()
        return SwapLoaded(time_ns, contract, day, amount)

    def branch(self) -> int:
        return 28


@mypyc_attr(acyclic=True)
class Allotment(Record):
    """One account's lots of one bond."""

    __slots__ = ("account", "bond", "customer", "lots", "member")

    def __init__(
        self, member: str, account: Account, bond: str, lots: int, customer: str = ""
    ) -> None:
        self.member = member
        self.account = account
        self.bond = bond
        self.lots = lots
        self.customer = customer

    def values(self) -> list[object]:
        return [self.member, self.account, self.bond, self.lots, self.customer]

    def write(self, out: Writer) -> None:
        out.write_string(self.member)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_string(self.bond)
        out.write_long(self.lots)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> Allotment:
        member = source.read_string()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        bond = source.read_string()
        lots = source.read_long()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return Allotment(member, account, bond, lots, customer)


@mypyc_attr(acyclic=True)
class Delivered(Event):
    """A month's bonds have been allocated."""

    __slots__ = ("allotments", "day", "instrument", "paid_day", "price")

    def __init__(
        self,
        time_ns: int,
        instrument: str,
        day: date,
        price: int,
        allotments: list[Allotment],
        paid_day: date | None = None,
    ) -> None:
        self.time_ns = time_ns
        self.instrument = instrument
        self.day = day
        self.price = price
        self.allotments = allotments
        self.paid_day = paid_day

    def values(self) -> list[object]:
        return [self.time_ns, self.instrument, self.day, self.price, self.allotments, self.paid_day]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.instrument)
        out.write_date(self.day)
        out.write_long(self.price)
        out.write_count(len(self.allotments))
        for allotments_item in self.allotments:
            allotments_item.write(out)
        out.write_long(0)
        if out.has_field(2, self.paid_day is None):
            out.write_presence(self.paid_day is not None)
            if self.paid_day is not None:
                out.write_date(self.paid_day)

    @staticmethod
    def read(source: Reader) -> Delivered:
        time_ns = source.read_long()
        instrument = source.read_name()
        day = source.read_date()
        price = source.read_long()
        allotments = []
        while _items := source.read_count():
            for _ in range(_items):
                allotments.append(Allotment.read(source))
        paid_day: date | None = None
        if source.version >= 2:
            paid_day = source.read_date() if source.read_presence() else None
        return Delivered(time_ns, instrument, day, price, allotments, paid_day)

    def branch(self) -> int:
        return 29


@mypyc_attr(acyclic=True)
class BlockApplication(Record):
    """A block trade that awaits approval."""

    __slots__ = (
        "account",
        "counterparty",
        "customer",
        "give_up",
        "instrument",
        "legs",
        "lots",
        "order_id",
        "order_number",
        "price",
        "side",
        "trader",
    )

    def __init__(
        self,
        trader: str,
        order_id: str,
        instrument: str,
        side: Side,
        lots: int,
        price: int,
        account: Account,
        counterparty: str,
        give_up: str = "",
        legs: list[BlockLeg] | None = None,
        order_number: int = 0,
        customer: str = "",
    ) -> None:
        self.trader = trader
        self.order_id = order_id
        self.instrument = instrument
        self.side = side
        self.lots = lots
        self.price = price
        self.account = account
        self.counterparty = counterparty
        self.give_up = give_up
        self.legs = legs or []
        self.order_number = order_number
        self.customer = customer

    def values(self) -> list[object]:
        return [
            self.trader,
            self.order_id,
            self.instrument,
            self.side,
            self.lots,
            self.price,
            self.account,
            self.counterparty,
            self.give_up,
            self.legs,
            self.order_number,
            self.customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_string(self.instrument)
        out.write_long(SIDE_INDEXES[self.side])
        out.write_long(self.lots)
        out.write_long(self.price)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_string(self.counterparty)
        if out.has_field(2, self.give_up == ""):
            out.write_string(self.give_up)
        if out.has_field(2, not self.legs):
            out.write_count(len(self.legs))
            for legs_item in self.legs:
                legs_item.write(out)
            out.write_long(0)
        if out.has_field(2, self.order_number == 0):
            out.write_long(self.order_number)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> BlockApplication:
        trader = source.read_name()
        order_id = source.read_string()
        instrument = source.read_name()
        side = SIDE_SYMBOLS[source.read_index()]
        lots = source.read_long()
        price = source.read_long()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        counterparty = source.read_string()
        give_up: str = ""
        if source.version >= 2:
            give_up = source.read_string()
        legs: list[BlockLeg] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    legs.append(BlockLeg.read(source))
        order_number: int = 0
        if source.version >= 2:
            order_number = source.read_long()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return BlockApplication(
            trader,
            order_id,
            instrument,
            side,
            lots,
            price,
            account,
            counterparty,
            give_up,
            legs,
            order_number,
            customer,
        )


@mypyc_attr(acyclic=True)
class ApplicationChanged(Event):
    """A block trade has begun to await the operator, or has ceased to."""

    __slots__ = ("application", "is_waiting")

    def __init__(self, time_ns: int, application: BlockApplication, is_waiting: bool) -> None:
        self.time_ns = time_ns
        self.application = application
        self.is_waiting = is_waiting

    def values(self) -> list[object]:
        return [self.time_ns, self.application, self.is_waiting]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        self.application.write(out)
        out.write_boolean(self.is_waiting)

    @staticmethod
    def read(source: Reader) -> ApplicationChanged:
        time_ns = source.read_long()
        application = BlockApplication.read(source)
        is_waiting = source.read_boolean()
        return ApplicationChanged(time_ns, application, is_waiting)

    def branch(self) -> int:
        return 30


@mypyc_attr(acyclic=True)
class VersionSwitched(Event):
    """From here on, the shard's services follow the rules of a later release."""

    __slots__ = ("version",)

    def __init__(self, time_ns: int, version: int) -> None:
        self.time_ns = time_ns
        self.version = version

    def values(self) -> list[object]:
        return [self.time_ns, self.version]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_long(self.version)

    @staticmethod
    def read(source: Reader) -> VersionSwitched:
        time_ns = source.read_long()
        version = source.read_long()
        return VersionSwitched(time_ns, version)

    def branch(self) -> int:
        return 31


@mypyc_attr(acyclic=True)
class TradingDayMoved(Event):
    """A contract's open trading day has a new date, because the holidays have changed."""

    __slots__ = ("contract", "new_day", "old_day")

    def __init__(self, time_ns: int, contract: str, old_day: date, new_day: date) -> None:
        self.time_ns = time_ns
        self.contract = contract
        self.old_day = old_day
        self.new_day = new_day

    def values(self) -> list[object]:
        return [self.time_ns, self.contract, self.old_day, self.new_day]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_string(self.contract)
        out.write_date(self.old_day)
        out.write_date(self.new_day)

    @staticmethod
    def read(source: Reader) -> TradingDayMoved:
        time_ns = source.read_long()
        contract = source.read_string()
        old_day = source.read_date()
        new_day = source.read_date()
        return TradingDayMoved(time_ns, contract, old_day, new_day)

    def branch(self) -> int:
        return 32


@mypyc_attr(acyclic=True)
class PositionsCorrected(Event):
    """The moves just before this have put exercises or expiries right, and their days need
    marking again.
    """

    __slots__ = ("instruments", "trading_day")

    def __init__(self, time_ns: int, trading_day: date, instruments: list[str]) -> None:
        self.time_ns = time_ns
        self.trading_day = trading_day
        self.instruments = instruments

    def values(self) -> list[object]:
        return [self.time_ns, self.trading_day, self.instruments]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_date(self.trading_day)
        out.write_count(len(self.instruments))
        for instruments_item in self.instruments:
            out.write_string(instruments_item)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> PositionsCorrected:
        time_ns = source.read_long()
        trading_day = source.read_date()
        instruments = []
        while _items := source.read_count():
            for _ in range(_items):
                instruments.append(source.read_string())
        return PositionsCorrected(time_ns, trading_day, instruments)

    def branch(self) -> int:
        return 33


@mypyc_attr(acyclic=True)
class Announced(Event):
    """News for every member."""

    __slots__ = ("cause", "contracts", "day", "instrument", "kind", "text")

    def __init__(
        self,
        time_ns: int,
        kind: AnnouncementKind,
        cause: AnnouncementCause,
        contracts: list[str],
        instrument: str,
        day: date | None,
        text: str,
    ) -> None:
        self.time_ns = time_ns
        self.kind = kind
        self.cause = cause
        self.contracts = contracts
        self.instrument = instrument
        self.day = day
        self.text = text

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.kind,
            self.cause,
            self.contracts,
            self.instrument,
            self.day,
            self.text,
        ]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_long(ANNOUNCEMENTKIND_INDEXES[self.kind])
        out.write_long(ANNOUNCEMENTCAUSE_INDEXES[self.cause])
        out.write_count(len(self.contracts))
        for contracts_item in self.contracts:
            out.write_string(contracts_item)
        out.write_long(0)
        out.write_string(self.instrument)
        out.write_presence(self.day is not None)
        if self.day is not None:
            out.write_date(self.day)
        out.write_string(self.text)

    @staticmethod
    def read(source: Reader) -> Announced:
        time_ns = source.read_long()
        kind = ANNOUNCEMENTKIND_SYMBOLS[source.read_index()]
        cause = ANNOUNCEMENTCAUSE_SYMBOLS[source.read_index()]
        contracts = []
        while _items := source.read_count():
            for _ in range(_items):
                contracts.append(source.read_string())
        instrument = source.read_name()
        day = source.read_date() if source.read_presence() else None
        text = source.read_string()
        return Announced(time_ns, kind, cause, contracts, instrument, day, text)

    def branch(self) -> int:
        return 34


@mypyc_attr(acyclic=True)
class BaseSet(Event):
    """The operator has given a base price, which for a share option is that of the share."""

    __slots__ = ("contract", "price")

    def __init__(self, time_ns: int, contract: str, price: int) -> None:
        self.time_ns = time_ns
        self.contract = contract
        self.price = price

    def values(self) -> list[object]:
        return [self.time_ns, self.contract, self.price]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_string(self.contract)
        out.write_long(self.price)

    @staticmethod
    def read(source: Reader) -> BaseSet:
        time_ns = source.read_long()
        contract = source.read_string()
        price = source.read_long()
        return BaseSet(time_ns, contract, price)

    def branch(self) -> int:
        return 35


@mypyc_attr(acyclic=True)
class LimitChanged(Event):
    """A limit has been set or lifted."""

    __slots__ = ("limit",)

    def __init__(self, time_ns: int, limit: Limit) -> None:
        self.time_ns = time_ns
        self.limit = limit

    def values(self) -> list[object]:
        return [self.time_ns, self.limit]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        self.limit.write(out)

    @staticmethod
    def read(source: Reader) -> LimitChanged:
        time_ns = source.read_long()
        limit = Limit.read(source)
        return LimitChanged(time_ns, limit)

    def branch(self) -> int:
        return 36


@mypyc_attr(acyclic=True)
class AccountChanged(Event):
    """An account's settings have changed."""

    __slots__ = ("settings",)

    def __init__(self, time_ns: int, settings: AccountSettings) -> None:
        self.time_ns = time_ns
        self.settings = settings

    def values(self) -> list[object]:
        return [self.time_ns, self.settings]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        self.settings.write(out)

    @staticmethod
    def read(source: Reader) -> AccountChanged:
        time_ns = source.read_long()
        settings = AccountSettings.read(source)
        return AccountChanged(time_ns, settings)

    def branch(self) -> int:
        return 37


@mypyc_attr(acyclic=True)
class ClearersNamed(Event):
    """The shard has been told who clears for whom."""

    __slots__ = ("clearers",)

    def __init__(self, time_ns: int, clearers: list[Clearer]) -> None:
        self.time_ns = time_ns
        self.clearers = clearers

    def values(self) -> list[object]:
        return [self.time_ns, self.clearers]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_count(len(self.clearers))
        for clearers_item in self.clearers:
            clearers_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> ClearersNamed:
        time_ns = source.read_long()
        clearers = []
        while _items := source.read_count():
            for _ in range(_items):
                clearers.append(Clearer.read(source))
        return ClearersNamed(time_ns, clearers)

    def branch(self) -> int:
        return 38


@mypyc_attr(acyclic=True)
class CustomersPorted(Event):
    """Customers' positions have moved. All that this shard has paid or yet pays their old
    accounts follows them, until the member is reinstated.
    """

    __slots__ = ("customer", "member", "receiver", "trading_day")

    def __init__(
        self, time_ns: int, trading_day: date, member: str, receiver: str, customer: str | None
    ) -> None:
        self.time_ns = time_ns
        self.trading_day = trading_day
        self.member = member
        self.receiver = receiver
        self.customer = customer

    def values(self) -> list[object]:
        return [self.time_ns, self.trading_day, self.member, self.receiver, self.customer]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_date(self.trading_day)
        out.write_string(self.member)
        out.write_string(self.receiver)
        out.write_presence(self.customer is not None)
        if self.customer is not None:
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> CustomersPorted:
        time_ns = source.read_long()
        trading_day = source.read_date()
        member = source.read_string()
        receiver = source.read_string()
        customer = source.read_string() if source.read_presence() else None
        return CustomersPorted(time_ns, trading_day, member, receiver, customer)

    def branch(self) -> int:
        return 39


@mypyc_attr(acyclic=True)
class ScenariosLoaded(Event):
    """These scenarios apply to margin from this trading day on."""

    __slots__ = ("scenarios", "trading_day")

    def __init__(self, time_ns: int, trading_day: date, scenarios: ScenarioSet) -> None:
        self.time_ns = time_ns
        self.trading_day = trading_day
        self.scenarios = scenarios

    def values(self) -> list[object]:
        return [self.time_ns, self.trading_day, self.scenarios]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_date(self.trading_day)
        self.scenarios.write(out)

    @staticmethod
    def read(source: Reader) -> ScenariosLoaded:
        time_ns = source.read_long()
        trading_day = source.read_date()
        scenarios = ScenarioSet.read(source)
        return ScenariosLoaded(time_ns, trading_day, scenarios)

    def branch(self) -> int:
        return 40


@mypyc_attr(acyclic=True)
class EventBatch(Record):
    """One record of events.SHARD: what a shard did."""

    __slots__ = ("continues", "messages", "piece", "sequence", "shard")

    def __init__(
        self,
        shard: str,
        sequence: int,
        continues: bool,
        messages: list[Event],
        piece: Piece | None = None,
    ) -> None:
        self.shard = shard
        self.sequence = sequence
        self.continues = continues
        self.messages = messages
        self.piece = piece

    def values(self) -> list[object]:
        return [self.shard, self.sequence, self.continues, self.messages, self.piece]

    def write(self, out: Writer) -> None:
        out.write_string(self.shard)
        out.write_long(self.sequence)
        out.write_boolean(self.continues)
        out.write_count(len(self.messages))
        for messages_item in self.messages:
            out.write_long(messages_item.branch())
            messages_item.write(out)
        out.write_long(0)
        if out.has_field(2, self.piece is None):
            out.write_presence(self.piece is not None)
            if self.piece is not None:
                self.piece.write(out)

    @staticmethod
    def read(source: Reader) -> EventBatch:
        shard = source.read_string()
        sequence = source.read_long()
        continues = source.read_boolean()
        messages: list[Event] = []
        while _items := source.read_count():
            for _ in range(_items):
                messages.append(_read_branch(source))
        piece: Piece | None = None
        if source.version >= 2:
            piece = Piece.read(source) if source.read_presence() else None
        return EventBatch(shard, sequence, continues, messages, piece)


def _read_branch(source: Reader) -> Event:
    index = source.read_index()
    if index == 0:
        return NoticeChanged.read(source)
    if index == 1:
        return PositionsMoved.read(source)
    if index == 2:
        return TradeReviewed.read(source)
    if index == 3:
        return TradeInvalidated.read(source)
    if index == 4:
        return PricesSettled.read(source)
    if index == 5:
        return PriceOverridden.read(source)
    if index == 6:
        return CollateralMoved.read(source)
    if index == 7:
        return OrderAccepted.read(source)
    if index == 8:
        return OrderRevised.read(source)
    if index == 9:
        return OrderHandedOver.read(source)
    if index == 10:
        return Pinged.read(source)
    if index == 11:
        return OrdersPulled.read(source)
    if index == 12:
        return SuspensionChanged.read(source)
    if index == 13:
        return OrderCancelled.read(source)
    if index == 14:
        return Traded.read(source)
    if index == 15:
        return Rejected.read(source)
    if index == 16:
        return ActionApplied.read(source)
    if index == 17:
        return RulebookLoaded.read(source)
    if index == 18:
        return InstrumentListed.read(source)
    if index == 19:
        return InstrumentDelisted.read(source)
    if index == 20:
        return PeriodStarted.read(source)
    if index == 21:
        return PhaseChanged.read(source)
    if index == 22:
        return IndicativePrice.read(source)
    if index == 23:
        return ReferenceSet.read(source)
    if index == 24:
        return PricesDue.read(source)
    if index == 25:
        return OrderTriggered.read(source)
    if index == 26:
        return OrderRefilled.read(source)
    if index == 27:
        return QuoteRequested.read(source)
    if index == 28:
        return SwapLoaded.read(source)
    if index == 29:
        return Delivered.read(source)
    if index == 30:
        return ApplicationChanged.read(source)
    if index == 31:
        return VersionSwitched.read(source)
    if index == 32:
        return TradingDayMoved.read(source)
    if index == 33:
        return PositionsCorrected.read(source)
    if index == 34:
        return Announced.read(source)
    if index == 35:
        return BaseSet.read(source)
    if index == 36:
        return LimitChanged.read(source)
    if index == 37:
        return AccountChanged.read(source)
    if index == 38:
        return ClearersNamed.read(source)
    if index == 39:
        return CustomersPorted.read(source)
    if index == 40:
        return ScenariosLoaded.read(source)
    raise ValueError(f"no message has the index {index}")
