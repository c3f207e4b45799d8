"""Generated from schemas/events.avsc, which documents each field."""

from __future__ import annotations

from datetime import date
from typing import Final

from mypy_extensions import mypyc_attr

from zaraba.messages.binary import Reader, Record, Writer
from zaraba.messages.values import (
    ACCOUNT_INDEXES,
    ACCOUNT_SYMBOLS,
    CANCELCAUSE_INDEXES,
    CANCELCAUSE_SYMBOLS,
    IMPLIED_INDEXES,
    IMPLIED_SYMBOLS,
    INSTRUMENTKIND_INDEXES,
    INSTRUMENTKIND_SYMBOLS,
    LIQUIDITY_INDEXES,
    LIQUIDITY_SYMBOLS,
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
    Account,
    CancelCause,
    Implied,
    InstrumentKind,
    Liquidity,
    Phase,
    PriceKind,
    Reason,
    Side,
    TimeInForce,
    TradeKind,
)

FINGERPRINT: Final = bytes.fromhex("818479400aba8831")


@mypyc_attr(acyclic=True)
class Event(Record):
    """Any message of EventBatch."""

    __slots__ = ("time_ns",)
    time_ns: int


@mypyc_attr(acyclic=True)
class OrderAccepted(Event):
    """An order is live. It joins the back of its queue, less any fills that follow at once."""

    __slots__ = (
        "account",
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
        )


@mypyc_attr(acyclic=True)
class OrderRevised(Event):
    """An order has a new quantity or price, or an On-Open order has become a limit order."""

    __slots__ = (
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
        )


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


@mypyc_attr(acyclic=True)
class Fill(Record):
    """What one order bought or sold in one instrument."""

    __slots__ = (
        "account",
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
        )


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
        while count := source.read_count():
            for _ in range(count):
                fills.append(Fill.read(source))
        return Traded(time_ns, trade_number, kind, fills)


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


@mypyc_attr(acyclic=True)
class ActionApplied(Event):
    """An operator's action has taken effect."""

    __slots__ = ("description", "request")

    def __init__(self, time_ns: int, request: str, description: str) -> None:
        self.time_ns = time_ns
        self.request = request
        self.description = description

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.description]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.description)

    @staticmethod
    def read(source: Reader) -> ActionApplied:
        time_ns = source.read_long()
        request = source.read_string()
        description = source.read_string()
        return ActionApplied(time_ns, request, description)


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
class Instrument(Record):
    """Something that can be traded: a future, an option series or a strategy."""

    __slots__ = (
        "contract",
        "currency",
        "decimals",
        "final_settlement_date",
        "first_trading_day",
        "implied",
        "kind",
        "last_trading_day",
        "legs",
        "minimum_price",
        "month",
        "multiplier",
        "symbol",
        "tick",
        "trading_ends_ns",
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
        minimum_price: int | None,
        multiplier: str,
        currency: str,
        first_trading_day: date | None,
        last_trading_day: date | None,
        trading_ends_ns: int | None,
        final_settlement_date: date | None,
    ) -> None:
        self.symbol = symbol
        self.contract = contract
        self.kind = kind
        self.month = month
        self.legs = legs
        self.implied = implied
        self.decimals = decimals
        self.tick = tick
        self.minimum_price = minimum_price
        self.multiplier = multiplier
        self.currency = currency
        self.first_trading_day = first_trading_day
        self.last_trading_day = last_trading_day
        self.trading_ends_ns = trading_ends_ns
        self.final_settlement_date = final_settlement_date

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
            self.minimum_price,
            self.multiplier,
            self.currency,
            self.first_trading_day,
            self.last_trading_day,
            self.trading_ends_ns,
            self.final_settlement_date,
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

    @staticmethod
    def read(source: Reader) -> Instrument:
        symbol = source.read_name()
        contract = source.read_string()
        kind = INSTRUMENTKIND_SYMBOLS[source.read_index()]
        month = source.read_long()
        legs = []
        while count := source.read_count():
            for _ in range(count):
                legs.append(Leg.read(source))
        implied = IMPLIED_SYMBOLS[source.read_index()]
        decimals = source.read_long()
        tick = source.read_long()
        minimum_price = source.read_long() if source.read_presence() else None
        multiplier = source.read_string()
        currency = source.read_string()
        first_trading_day = source.read_date() if source.read_presence() else None
        last_trading_day = source.read_date() if source.read_presence() else None
        trading_ends_ns = source.read_long() if source.read_presence() else None
        final_settlement_date = source.read_date() if source.read_presence() else None
        return Instrument(
            symbol,
            contract,
            kind,
            month,
            legs,
            implied,
            decimals,
            tick,
            minimum_price,
            multiplier,
            currency,
            first_trading_day,
            last_trading_day,
            trading_ends_ns,
            final_settlement_date,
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
        while count := source.read_count():
            for _ in range(count):
                instruments.append(source.read_string())
        return PhaseChanged(time_ns, phase, instruments)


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


@mypyc_attr(acyclic=True)
class PricesDue(Event):
    """A contract's settlement prices are to be made from the trades so far."""

    __slots__ = ("contract", "day", "kind", "sets_reference")

    def __init__(
        self, time_ns: int, contract: str, kind: PriceKind, day: date, sets_reference: bool
    ) -> None:
        self.time_ns = time_ns
        self.contract = contract
        self.kind = kind
        self.day = day
        self.sets_reference = sets_reference

    def values(self) -> list[object]:
        return [self.time_ns, self.contract, self.kind, self.day, self.sets_reference]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.contract)
        out.write_long(PRICEKIND_INDEXES[self.kind])
        out.write_date(self.day)
        out.write_boolean(self.sets_reference)

    @staticmethod
    def read(source: Reader) -> PricesDue:
        time_ns = source.read_long()
        contract = source.read_string()
        kind = PRICEKIND_SYMBOLS[source.read_index()]
        day = source.read_date()
        sets_reference = source.read_boolean()
        return PricesDue(time_ns, contract, kind, day, sets_reference)


@mypyc_attr(acyclic=True)
class EventBatch(Record):
    """One record of events.SHARD: what a shard did."""

    __slots__ = ("continues", "messages", "sequence", "shard")

    def __init__(self, shard: str, sequence: int, continues: bool, messages: list[Event]) -> None:
        self.shard = shard
        self.sequence = sequence
        self.continues = continues
        self.messages = messages

    def values(self) -> list[object]:
        return [self.shard, self.sequence, self.continues, self.messages]

    def write(self, out: Writer) -> None:
        out.write_string(self.shard)
        out.write_long(self.sequence)
        out.write_boolean(self.continues)
        out.write_count(len(self.messages))
        for messages_item in self.messages:
            out.write_long(_BRANCHES[type(messages_item)])
            messages_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> EventBatch:
        shard = source.read_string()
        sequence = source.read_long()
        continues = source.read_boolean()
        messages: list[Event] = []
        while count := source.read_count():
            for _ in range(count):
                messages.append(_read_branch(source))
        return EventBatch(shard, sequence, continues, messages)


_BRANCHES: Final[dict[type, int]] = {
    OrderAccepted: 0,
    OrderRevised: 1,
    OrderHandedOver: 2,
    OrdersPulled: 3,
    SuspensionChanged: 4,
    OrderCancelled: 5,
    Traded: 6,
    Rejected: 7,
    ActionApplied: 8,
    RulebookLoaded: 9,
    InstrumentListed: 10,
    InstrumentDelisted: 11,
    PeriodStarted: 12,
    PhaseChanged: 13,
    IndicativePrice: 14,
    ReferenceSet: 15,
    PricesDue: 16,
}


def _read_branch(source: Reader) -> Event:
    index = source.read_index()
    if index == 0:
        return OrderAccepted.read(source)
    if index == 1:
        return OrderRevised.read(source)
    if index == 2:
        return OrderHandedOver.read(source)
    if index == 3:
        return OrdersPulled.read(source)
    if index == 4:
        return SuspensionChanged.read(source)
    if index == 5:
        return OrderCancelled.read(source)
    if index == 6:
        return Traded.read(source)
    if index == 7:
        return Rejected.read(source)
    if index == 8:
        return ActionApplied.read(source)
    if index == 9:
        return RulebookLoaded.read(source)
    if index == 10:
        return InstrumentListed.read(source)
    if index == 11:
        return InstrumentDelisted.read(source)
    if index == 12:
        return PeriodStarted.read(source)
    if index == 13:
        return PhaseChanged.read(source)
    if index == 14:
        return IndicativePrice.read(source)
    if index == 15:
        return ReferenceSet.read(source)
    if index == 16:
        return PricesDue.read(source)
    raise ValueError(f"no message has the index {index}")
