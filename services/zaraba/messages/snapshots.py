"""Generated from schemas/snapshots.avsc, which documents each field."""

from __future__ import annotations

from datetime import date
from typing import Final

from mypy_extensions import mypyc_attr

from zaraba.messages.binary import Reader, Record, Writer
from zaraba.messages.commands import (
    AccountSettings,
    CallDeadline,
    Clearer,
    Conditions,
    FreeBalance,
    Holidays,
    Limit,
    PeriodStart,
    Piece,
    SettlementPrice,
)
from zaraba.messages.events import (
    Allotment,
    BlockApplication,
    DayFigures,
    Fill,
    Instrument,
    Notice,
    Result,
)
from zaraba.messages.values import (
    ACCOUNT_INDEXES,
    ACCOUNT_SYMBOLS,
    PHASE_INDEXES,
    PHASE_SYMBOLS,
    PRICEKIND_INDEXES,
    PRICEKIND_SYMBOLS,
    SIDE_INDEXES,
    SIDE_SYMBOLS,
    SPAN_INDEXES,
    SPAN_SYMBOLS,
    TIMEINFORCE_INDEXES,
    TIMEINFORCE_SYMBOLS,
    TRADEKIND_INDEXES,
    TRADEKIND_SYMBOLS,
    Account,
    Phase,
    PriceKind,
    Side,
    Span,
    TimeInForce,
    TradeKind,
)

FINGERPRINTS: Final = {1: bytes.fromhex("1efe738306f27201"), 2: bytes.fromhex("27b5ca857be50981")}


@mypyc_attr(acyclic=True)
class Position(Record):
    """A place in a topic."""

    __slots__ = ("checksum", "offset", "pieces", "sequence", "topic")

    def __init__(
        self,
        topic: str,
        offset: int,
        sequence: int,
        checksum: int = 0,
        pieces: list[Piece] | None = None,
    ) -> None:
        self.topic = topic
        self.offset = offset
        self.sequence = sequence
        self.checksum = checksum
        self.pieces = pieces or []

    def values(self) -> list[object]:
        return [self.topic, self.offset, self.sequence, self.checksum, self.pieces]

    def write(self, out: Writer) -> None:
        out.write_string(self.topic)
        out.write_long(self.offset)
        out.write_long(self.sequence)
        out.write_long(self.checksum)
        if out.has_field(2, not self.pieces):
            out.write_count(len(self.pieces))
            for pieces_item in self.pieces:
                pieces_item.write(out)
            out.write_long(0)

    @staticmethod
    def read(source: Reader) -> Position:
        topic = source.read_string()
        offset = source.read_long()
        sequence = source.read_long()
        checksum = source.read_long()
        pieces: list[Piece] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    pieces.append(Piece.read(source))
        return Position(topic, offset, sequence, checksum, pieces)


@mypyc_attr(acyclic=True)
class Moment(Record):
    """The start of a period on a given day."""

    __slots__ = ("ends", "period", "phase", "time_ns")

    def __init__(self, time_ns: int, period: str, phase: Phase, ends: list[Span]) -> None:
        self.time_ns = time_ns
        self.period = period
        self.phase = phase
        self.ends = ends

    def values(self) -> list[object]:
        return [self.time_ns, self.period, self.phase, self.ends]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.period)
        out.write_long(PHASE_INDEXES[self.phase])
        out.write_count(len(self.ends))
        for ends_item in self.ends:
            out.write_long(SPAN_INDEXES[ends_item])
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> Moment:
        time_ns = source.read_long()
        period = source.read_string()
        phase = PHASE_SYMBOLS[source.read_index()]
        ends = []
        while _items := source.read_count():
            for _ in range(_items):
                ends.append(SPAN_SYMBOLS[source.read_index()])
        return Moment(time_ns, period, phase, ends)


@mypyc_attr(acyclic=True)
class ChangedHours(Record):
    """An operator's change to one day."""

    __slots__ = ("day", "starts")

    def __init__(self, day: date, starts: list[PeriodStart]) -> None:
        self.day = day
        self.starts = starts

    def values(self) -> list[object]:
        return [self.day, self.starts]

    def write(self, out: Writer) -> None:
        out.write_date(self.day)
        out.write_count(len(self.starts))
        for starts_item in self.starts:
            starts_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> ChangedHours:
        day = source.read_date()
        starts = []
        while _items := source.read_count():
            for _ in range(_items):
                starts.append(PeriodStart.read(source))
        return ChangedHours(day, starts)


@mypyc_attr(acyclic=True)
class SavedBreaker(Record):
    """Where a contract's daily limits and circuit breaker stand."""

    __slots__ = (
        "base",
        "base_prices",
        "halt_ends_ns",
        "is_waived",
        "watch_ends_ns",
        "watch_left_ns",
        "watch_sign",
        "widened_down",
        "widened_up",
    )

    def __init__(
        self,
        base: int | None,
        base_prices: list[int],
        widened_up: int,
        widened_down: int,
        watch_sign: int,
        watch_ends_ns: int,
        halt_ends_ns: int,
        watch_left_ns: int = 0,
        is_waived: bool = False,
    ) -> None:
        self.base = base
        self.base_prices = base_prices
        self.widened_up = widened_up
        self.widened_down = widened_down
        self.watch_sign = watch_sign
        self.watch_ends_ns = watch_ends_ns
        self.halt_ends_ns = halt_ends_ns
        self.watch_left_ns = watch_left_ns
        self.is_waived = is_waived

    def values(self) -> list[object]:
        return [
            self.base,
            self.base_prices,
            self.widened_up,
            self.widened_down,
            self.watch_sign,
            self.watch_ends_ns,
            self.halt_ends_ns,
            self.watch_left_ns,
            self.is_waived,
        ]

    def write(self, out: Writer) -> None:
        out.write_presence(self.base is not None)
        if self.base is not None:
            out.write_long(self.base)
        out.write_count(len(self.base_prices))
        for base_prices_item in self.base_prices:
            out.write_long(base_prices_item)
        out.write_long(0)
        out.write_long(self.widened_up)
        out.write_long(self.widened_down)
        out.write_long(self.watch_sign)
        out.write_long(self.watch_ends_ns)
        out.write_long(self.halt_ends_ns)
        if out.has_field(2, self.watch_left_ns == 0):
            out.write_long(self.watch_left_ns)
        if out.has_field(2, not self.is_waived):
            out.write_boolean(self.is_waived)

    @staticmethod
    def read(source: Reader) -> SavedBreaker:
        base = source.read_long() if source.read_presence() else None
        base_prices = []
        while _items := source.read_count():
            for _ in range(_items):
                base_prices.append(source.read_long())
        widened_up = source.read_long()
        widened_down = source.read_long()
        watch_sign = source.read_long()
        watch_ends_ns = source.read_long()
        halt_ends_ns = source.read_long()
        watch_left_ns: int = 0
        if source.version >= 2:
            watch_left_ns = source.read_long()
        is_waived: bool = False
        if source.version >= 2:
            is_waived = source.read_boolean()
        return SavedBreaker(
            base,
            base_prices,
            widened_up,
            widened_down,
            watch_sign,
            watch_ends_ns,
            halt_ends_ns,
            watch_left_ns,
            is_waived,
        )


@mypyc_attr(acyclic=True)
class SavedMonth(Record):
    """A contract month's dates, which may differ from those that the rules now give."""

    __slots__ = (
        "final_settlement_date",
        "first_trading_day",
        "last_trading_day",
        "number",
        "trading_ends_ns",
        "underlying",
    )

    def __init__(
        self,
        number: int,
        first_trading_day: date | None,
        last_trading_day: date | None,
        trading_ends_ns: int | None,
        final_settlement_date: date | None,
        underlying: int,
    ) -> None:
        self.number = number
        self.first_trading_day = first_trading_day
        self.last_trading_day = last_trading_day
        self.trading_ends_ns = trading_ends_ns
        self.final_settlement_date = final_settlement_date
        self.underlying = underlying

    def values(self) -> list[object]:
        return [
            self.number,
            self.first_trading_day,
            self.last_trading_day,
            self.trading_ends_ns,
            self.final_settlement_date,
            self.underlying,
        ]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.number)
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
        out.write_long(self.underlying)

    @staticmethod
    def read(source: Reader) -> SavedMonth:
        number = source.read_long()
        first_trading_day = source.read_date() if source.read_presence() else None
        last_trading_day = source.read_date() if source.read_presence() else None
        trading_ends_ns = source.read_long() if source.read_presence() else None
        final_settlement_date = source.read_date() if source.read_presence() else None
        underlying = source.read_long()
        return SavedMonth(
            number,
            first_trading_day,
            last_trading_day,
            trading_ends_ns,
            final_settlement_date,
            underlying,
        )


@mypyc_attr(acyclic=True)
class Client(Record):
    """A member that another clears for."""

    __slots__ = ("clearing_member", "member")

    def __init__(self, member: str, clearing_member: str) -> None:
        self.member = member
        self.clearing_member = clearing_member

    def values(self) -> list[object]:
        return [self.member, self.clearing_member]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.member)
        out.write_string(self.clearing_member)

    @staticmethod
    def read(source: Reader) -> Client:
        member = source.read_string()
        clearing_member = source.read_string()
        return Client(member, clearing_member)


@mypyc_attr(acyclic=True)
class SavedContract(Record):
    """Where a contract stands in its day."""

    __slots__ = (
        "begun",
        "breaker",
        "business_day",
        "changed_hours",
        "clients",
        "contract",
        "halted",
        "leading_month",
        "limit_width",
        "moments",
        "months",
        "suspended_by_clearers",
        "suspended_members",
        "trades_before_reference",
    )

    def __init__(
        self,
        contract: str,
        business_day: date,
        moments: list[Moment],
        begun: int,
        changed_hours: list[ChangedHours],
        halted: bool,
        limit_width: int | None,
        leading_month: int | None,
        suspended_members: list[str],
        trades_before_reference: int,
        breaker: SavedBreaker,
        months: list[SavedMonth] | None = None,
        clients: list[Client] | None = None,
        suspended_by_clearers: list[str] | None = None,
    ) -> None:
        self.contract = contract
        self.business_day = business_day
        self.moments = moments
        self.begun = begun
        self.changed_hours = changed_hours
        self.halted = halted
        self.limit_width = limit_width
        self.leading_month = leading_month
        self.suspended_members = suspended_members
        self.trades_before_reference = trades_before_reference
        self.breaker = breaker
        self.months = months or []
        self.clients = clients or []
        self.suspended_by_clearers = suspended_by_clearers or []

    def values(self) -> list[object]:
        return [
            self.contract,
            self.business_day,
            self.moments,
            self.begun,
            self.changed_hours,
            self.halted,
            self.limit_width,
            self.leading_month,
            self.suspended_members,
            self.trades_before_reference,
            self.breaker,
            self.months,
            self.clients,
            self.suspended_by_clearers,
        ]

    def write(self, out: Writer) -> None:
        out.write_string(self.contract)
        out.write_date(self.business_day)
        out.write_count(len(self.moments))
        for moments_item in self.moments:
            moments_item.write(out)
        out.write_long(0)
        out.write_long(self.begun)
        out.write_count(len(self.changed_hours))
        for changed_hours_item in self.changed_hours:
            changed_hours_item.write(out)
        out.write_long(0)
        out.write_boolean(self.halted)
        out.write_presence(self.limit_width is not None)
        if self.limit_width is not None:
            out.write_long(self.limit_width)
        out.write_presence(self.leading_month is not None)
        if self.leading_month is not None:
            out.write_long(self.leading_month)
        out.write_count(len(self.suspended_members))
        for suspended_members_item in self.suspended_members:
            out.write_string(suspended_members_item)
        out.write_long(0)
        out.write_long(self.trades_before_reference)
        self.breaker.write(out)
        if out.has_field(2, not self.months):
            out.write_count(len(self.months))
            for months_item in self.months:
                months_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.clients):
            out.write_count(len(self.clients))
            for clients_item in self.clients:
                clients_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.suspended_by_clearers):
            out.write_count(len(self.suspended_by_clearers))
            for suspended_by_clearers_item in self.suspended_by_clearers:
                out.write_string(suspended_by_clearers_item)
            out.write_long(0)

    @staticmethod
    def read(source: Reader) -> SavedContract:
        contract = source.read_string()
        business_day = source.read_date()
        moments = []
        while _items := source.read_count():
            for _ in range(_items):
                moments.append(Moment.read(source))
        begun = source.read_long()
        changed_hours = []
        while _items := source.read_count():
            for _ in range(_items):
                changed_hours.append(ChangedHours.read(source))
        halted = source.read_boolean()
        limit_width = source.read_long() if source.read_presence() else None
        leading_month = source.read_long() if source.read_presence() else None
        suspended_members = []
        while _items := source.read_count():
            for _ in range(_items):
                suspended_members.append(source.read_string())
        trades_before_reference = source.read_long()
        breaker = SavedBreaker.read(source)
        months: list[SavedMonth] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    months.append(SavedMonth.read(source))
        clients: list[Client] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    clients.append(Client.read(source))
        suspended_by_clearers: list[str] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    suspended_by_clearers.append(source.read_string())
        return SavedContract(
            contract,
            business_day,
            moments,
            begun,
            changed_hours,
            halted,
            limit_width,
            leading_month,
            suspended_members,
            trades_before_reference,
            breaker,
            months,
            clients,
            suspended_by_clearers,
        )


@mypyc_attr(acyclic=True)
class SavedBook(Record):
    """An instrument's market, without its orders."""

    __slots__ = (
        "awaits_opening",
        "breaker_reference",
        "creator",
        "halted",
        "indicative_lots",
        "indicative_price",
        "instrument",
        "limit_high",
        "limit_low",
        "limit_width",
        "makers_mid",
        "paused_until_ns",
        "phase",
        "reference_price",
        "requested_lots",
        "requested_ns",
        "settlement_price",
        "traded_price",
        "volatility",
    )

    def __init__(
        self,
        instrument: Instrument,
        phase: Phase,
        halted: bool,
        awaits_opening: bool,
        reference_price: int | None,
        traded_price: int | None,
        limit_width: int | None,
        limit_low: int | None,
        limit_high: int | None,
        indicative_price: int | None,
        indicative_lots: int,
        settlement_price: int | None,
        volatility: int | None,
        creator: str,
        requested_ns: int,
        requested_lots: int,
        breaker_reference: int | None = None,
        paused_until_ns: int = 0,
        makers_mid: int | None = None,
    ) -> None:
        self.instrument = instrument
        self.phase = phase
        self.halted = halted
        self.awaits_opening = awaits_opening
        self.reference_price = reference_price
        self.traded_price = traded_price
        self.limit_width = limit_width
        self.limit_low = limit_low
        self.limit_high = limit_high
        self.indicative_price = indicative_price
        self.indicative_lots = indicative_lots
        self.settlement_price = settlement_price
        self.volatility = volatility
        self.creator = creator
        self.requested_ns = requested_ns
        self.requested_lots = requested_lots
        self.breaker_reference = breaker_reference
        self.paused_until_ns = paused_until_ns
        self.makers_mid = makers_mid

    def values(self) -> list[object]:
        return [
            self.instrument,
            self.phase,
            self.halted,
            self.awaits_opening,
            self.reference_price,
            self.traded_price,
            self.limit_width,
            self.limit_low,
            self.limit_high,
            self.indicative_price,
            self.indicative_lots,
            self.settlement_price,
            self.volatility,
            self.creator,
            self.requested_ns,
            self.requested_lots,
            self.breaker_reference,
            self.paused_until_ns,
            self.makers_mid,
        ]

    def write(self, out: Writer) -> None:
        self.instrument.write(out)
        out.write_long(PHASE_INDEXES[self.phase])
        out.write_boolean(self.halted)
        out.write_boolean(self.awaits_opening)
        out.write_presence(self.reference_price is not None)
        if self.reference_price is not None:
            out.write_long(self.reference_price)
        out.write_presence(self.traded_price is not None)
        if self.traded_price is not None:
            out.write_long(self.traded_price)
        out.write_presence(self.limit_width is not None)
        if self.limit_width is not None:
            out.write_long(self.limit_width)
        out.write_presence(self.limit_low is not None)
        if self.limit_low is not None:
            out.write_long(self.limit_low)
        out.write_presence(self.limit_high is not None)
        if self.limit_high is not None:
            out.write_long(self.limit_high)
        out.write_presence(self.indicative_price is not None)
        if self.indicative_price is not None:
            out.write_long(self.indicative_price)
        out.write_long(self.indicative_lots)
        out.write_presence(self.settlement_price is not None)
        if self.settlement_price is not None:
            out.write_long(self.settlement_price)
        out.write_presence(self.volatility is not None)
        if self.volatility is not None:
            out.write_long(self.volatility)
        out.write_string(self.creator)
        out.write_long(self.requested_ns)
        out.write_long(self.requested_lots)
        out.write_presence(self.breaker_reference is not None)
        if self.breaker_reference is not None:
            out.write_long(self.breaker_reference)
        out.write_long(self.paused_until_ns)
        if out.has_field(2, self.makers_mid is None):
            out.write_presence(self.makers_mid is not None)
            if self.makers_mid is not None:
                out.write_long(self.makers_mid)

    @staticmethod
    def read(source: Reader) -> SavedBook:
        instrument = Instrument.read(source)
        phase = PHASE_SYMBOLS[source.read_index()]
        halted = source.read_boolean()
        awaits_opening = source.read_boolean()
        reference_price = source.read_long() if source.read_presence() else None
        traded_price = source.read_long() if source.read_presence() else None
        limit_width = source.read_long() if source.read_presence() else None
        limit_low = source.read_long() if source.read_presence() else None
        limit_high = source.read_long() if source.read_presence() else None
        indicative_price = source.read_long() if source.read_presence() else None
        indicative_lots = source.read_long()
        settlement_price = source.read_long() if source.read_presence() else None
        volatility = source.read_long() if source.read_presence() else None
        creator = source.read_string()
        requested_ns = source.read_long()
        requested_lots = source.read_long()
        breaker_reference = source.read_long() if source.read_presence() else None
        paused_until_ns = source.read_long()
        makers_mid: int | None = None
        if source.version >= 2:
            makers_mid = source.read_long() if source.read_presence() else None
        return SavedBook(
            instrument,
            phase,
            halted,
            awaits_opening,
            reference_price,
            traded_price,
            limit_width,
            limit_low,
            limit_high,
            indicative_price,
            indicative_lots,
            settlement_price,
            volatility,
            creator,
            requested_ns,
            requested_lots,
            breaker_reference,
            paused_until_ns,
            makers_mid,
        )


@mypyc_attr(acyclic=True)
class SavedOrder(Record):
    """A live order."""

    __slots__ = (
        "account",
        "conditions",
        "customer",
        "expire",
        "filled_lots",
        "hidden",
        "instrument",
        "is_dormant",
        "lots",
        "order_id",
        "order_number",
        "partner",
        "price",
        "side",
        "time_in_force",
        "trader",
    )

    def __init__(
        self,
        order_number: int,
        trader: str,
        order_id: str,
        instrument: str,
        side: Side,
        lots: int,
        filled_lots: int,
        price: int | None,
        time_in_force: TimeInForce,
        expire: date | None,
        account: Account,
        conditions: Conditions | None = None,
        hidden: int = 0,
        is_dormant: bool = False,
        partner: int = 0,
        customer: str = "",
    ) -> None:
        self.order_number = order_number
        self.trader = trader
        self.order_id = order_id
        self.instrument = instrument
        self.side = side
        self.lots = lots
        self.filled_lots = filled_lots
        self.price = price
        self.time_in_force = time_in_force
        self.expire = expire
        self.account = account
        self.conditions = conditions
        self.hidden = hidden
        self.is_dormant = is_dormant
        self.partner = partner
        self.customer = customer

    def values(self) -> list[object]:
        return [
            self.order_number,
            self.trader,
            self.order_id,
            self.instrument,
            self.side,
            self.lots,
            self.filled_lots,
            self.price,
            self.time_in_force,
            self.expire,
            self.account,
            self.conditions,
            self.hidden,
            self.is_dormant,
            self.partner,
            self.customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.order_number)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_string(self.instrument)
        out.write_long(SIDE_INDEXES[self.side])
        out.write_long(self.lots)
        out.write_long(self.filled_lots)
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
        out.write_long(self.hidden)
        out.write_boolean(self.is_dormant)
        out.write_long(self.partner)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> SavedOrder:
        order_number = source.read_long()
        trader = source.read_name()
        order_id = source.read_string()
        instrument = source.read_name()
        side = SIDE_SYMBOLS[source.read_index()]
        lots = source.read_long()
        filled_lots = source.read_long()
        price = source.read_long() if source.read_presence() else None
        time_in_force = TIMEINFORCE_SYMBOLS[source.read_index()]
        expire = source.read_date() if source.read_presence() else None
        account = ACCOUNT_SYMBOLS[source.read_index()]
        conditions = Conditions.read(source) if source.read_presence() else None
        hidden = source.read_long()
        is_dormant = source.read_boolean()
        partner = source.read_long()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return SavedOrder(
            order_number,
            trader,
            order_id,
            instrument,
            side,
            lots,
            filled_lots,
            price,
            time_in_force,
            expire,
            account,
            conditions,
            hidden,
            is_dormant,
            partner,
            customer,
        )


@mypyc_attr(acyclic=True)
class SavedBooks(Record):
    """A shard's books."""

    __slots__ = ("books", "orders")

    def __init__(self, books: list[SavedBook], orders: list[SavedOrder]) -> None:
        self.books = books
        self.orders = orders

    def values(self) -> list[object]:
        return [self.books, self.orders]

    def write(self, out: Writer) -> None:
        out.write_count(len(self.books))
        for books_item in self.books:
            books_item.write(out)
        out.write_long(0)
        out.write_count(len(self.orders))
        for orders_item in self.orders:
            orders_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> SavedBooks:
        books = []
        while _items := source.read_count():
            for _ in range(_items):
                books.append(SavedBook.read(source))
        orders = []
        while _items := source.read_count():
            for _ in range(_items):
                orders.append(SavedOrder.read(source))
        return SavedBooks(books, orders)


@mypyc_attr(acyclic=True)
class SpentIds(Record):
    """Ids of one trader's orders that ended in this trading day."""

    __slots__ = ("contract", "order_ids", "trader")

    def __init__(self, trader: str, contract: str, order_ids: list[str]) -> None:
        self.trader = trader
        self.contract = contract
        self.order_ids = order_ids

    def values(self) -> list[object]:
        return [self.trader, self.contract, self.order_ids]

    def write(self, out: Writer) -> None:
        out.write_string(self.trader)
        out.write_string(self.contract)
        out.write_count(len(self.order_ids))
        for order_ids_item in self.order_ids:
            out.write_string(order_ids_item)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> SpentIds:
        trader = source.read_name()
        contract = source.read_string()
        order_ids = []
        while _items := source.read_count():
            for _ in range(_items):
                order_ids.append(source.read_string())
        return SpentIds(trader, contract, order_ids)


@mypyc_attr(acyclic=True)
class Ticket(Record):
    """The highest ticket seen from a sender."""

    __slots__ = ("ticket", "trader")

    def __init__(self, trader: str, ticket: int) -> None:
        self.trader = trader
        self.ticket = ticket

    def values(self) -> list[object]:
        return [self.trader, self.ticket]

    def write(self, out: Writer) -> None:
        out.write_string(self.trader)
        out.write_long(self.ticket)

    @staticmethod
    def read(source: Reader) -> Ticket:
        trader = source.read_name()
        ticket = source.read_long()
        return Ticket(trader, ticket)


@mypyc_attr(acyclic=True)
class Deal(Record):
    """A trade that can still be given up or invalidated."""

    __slots__ = (
        "challenger",
        "fills",
        "is_closed",
        "kind",
        "maker",
        "time_ns",
        "trade_number",
        "trading_day",
    )

    def __init__(
        self,
        trade_number: int,
        time_ns: int,
        kind: TradeKind,
        fills: list[Fill],
        trading_day: date,
        challenger: str = "",
        maker: int = 0,
        is_closed: bool = False,
    ) -> None:
        self.trade_number = trade_number
        self.time_ns = time_ns
        self.kind = kind
        self.fills = fills
        self.trading_day = trading_day
        self.challenger = challenger
        self.maker = maker
        self.is_closed = is_closed

    def values(self) -> list[object]:
        return [
            self.trade_number,
            self.time_ns,
            self.kind,
            self.fills,
            self.trading_day,
            self.challenger,
            self.maker,
            self.is_closed,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.trade_number)
        out.write_long(self.time_ns)
        out.write_long(TRADEKIND_INDEXES[self.kind])
        if TRADEKIND_INDEXES[self.kind] >= 6:
            out.need(2)
        out.write_count(len(self.fills))
        for fills_item in self.fills:
            fills_item.write(out)
        out.write_long(0)
        out.write_date(self.trading_day)
        out.write_string(self.challenger)
        out.write_long(self.maker)
        if out.has_field(2, not self.is_closed):
            out.write_boolean(self.is_closed)

    @staticmethod
    def read(source: Reader) -> Deal:
        trade_number = source.read_long()
        time_ns = source.read_long()
        kind = TRADEKIND_SYMBOLS[source.read_index()]
        fills = []
        while _items := source.read_count():
            for _ in range(_items):
                fills.append(Fill.read(source))
        trading_day = source.read_date()
        challenger = source.read_string()
        maker = source.read_long()
        is_closed: bool = False
        if source.version >= 2:
            is_closed = source.read_boolean()
        return Deal(trade_number, time_ns, kind, fills, trading_day, challenger, maker, is_closed)


@mypyc_attr(acyclic=True)
class Holding(Record):
    """One account's gross position."""

    __slots__ = ("account", "customer", "instrument", "long", "member", "short")

    def __init__(
        self,
        member: str,
        account: Account,
        instrument: str,
        long: int,
        short: int,
        customer: str = "",
    ) -> None:
        self.member = member
        self.account = account
        self.instrument = instrument
        self.long = long
        self.short = short
        self.customer = customer

    def values(self) -> list[object]:
        return [self.member, self.account, self.instrument, self.long, self.short, self.customer]

    def write(self, out: Writer) -> None:
        out.write_string(self.member)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_string(self.instrument)
        out.write_long(self.long)
        out.write_long(self.short)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> Holding:
        member = source.read_string()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        instrument = source.read_name()
        long = source.read_long()
        short = source.read_long()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return Holding(member, account, instrument, long, short, customer)


@mypyc_attr(acyclic=True)
class Agreement(Record):
    """A give-up agreement."""

    __slots__ = ("carrier", "member")

    def __init__(self, member: str, carrier: str) -> None:
        self.member = member
        self.carrier = carrier

    def values(self) -> list[object]:
        return [self.member, self.carrier]

    def write(self, out: Writer) -> None:
        out.write_string(self.member)
        out.write_string(self.carrier)

    @staticmethod
    def read(source: Reader) -> Agreement:
        member = source.read_string()
        carrier = source.read_string()
        return Agreement(member, carrier)


@mypyc_attr(acyclic=True)
class OrderCarrier(Record):
    """A give-up made with a live order."""

    __slots__ = ("carrier", "order_number")

    def __init__(self, order_number: int, carrier: str) -> None:
        self.order_number = order_number
        self.carrier = carrier

    def values(self) -> list[object]:
        return [self.order_number, self.carrier]

    def write(self, out: Writer) -> None:
        out.write_long(self.order_number)
        out.write_string(self.carrier)

    @staticmethod
    def read(source: Reader) -> OrderCarrier:
        order_number = source.read_long()
        carrier = source.read_string()
        return OrderCarrier(order_number, carrier)


@mypyc_attr(acyclic=True)
class Obligation(Record):
    """A month that awaits delivery."""

    __slots__ = ("holdings", "instrument", "price", "tenders")

    def __init__(
        self, instrument: Instrument, price: int, holdings: list[Holding], tenders: list[Allotment]
    ) -> None:
        self.instrument = instrument
        self.price = price
        self.holdings = holdings
        self.tenders = tenders

    def values(self) -> list[object]:
        return [self.instrument, self.price, self.holdings, self.tenders]

    def write(self, out: Writer) -> None:
        self.instrument.write(out)
        out.write_long(self.price)
        out.write_count(len(self.holdings))
        for holdings_item in self.holdings:
            holdings_item.write(out)
        out.write_long(0)
        out.write_count(len(self.tenders))
        for tenders_item in self.tenders:
            tenders_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> Obligation:
        instrument = Instrument.read(source)
        price = source.read_long()
        holdings = []
        while _items := source.read_count():
            for _ in range(_items):
                holdings.append(Holding.read(source))
        tenders = []
        while _items := source.read_count():
            for _ in range(_items):
                tenders.append(Allotment.read(source))
        return Obligation(instrument, price, holdings, tenders)


@mypyc_attr(acyclic=True)
class Closeout(Record):
    """An exercise or an expiry, with all that is needed to do it again after a correction."""

    __slots__ = (
        "day",
        "decimals",
        "exercised",
        "future",
        "holdings",
        "instrument",
        "is_abandoned",
        "is_final",
        "price",
        "subject",
        "trade_count",
        "until",
    )

    def __init__(
        self,
        instrument: Instrument,
        future: Instrument | None,
        day: date,
        trade_count: int,
        holdings: list[Holding],
        exercised: list[Holding],
        subject: str,
        is_final: bool,
        price: int,
        decimals: int,
        until: date,
        is_abandoned: bool = False,
    ) -> None:
        self.instrument = instrument
        self.future = future
        self.day = day
        self.trade_count = trade_count
        self.holdings = holdings
        self.exercised = exercised
        self.subject = subject
        self.is_final = is_final
        self.price = price
        self.decimals = decimals
        self.until = until
        self.is_abandoned = is_abandoned

    def values(self) -> list[object]:
        return [
            self.instrument,
            self.future,
            self.day,
            self.trade_count,
            self.holdings,
            self.exercised,
            self.subject,
            self.is_final,
            self.price,
            self.decimals,
            self.until,
            self.is_abandoned,
        ]

    def write(self, out: Writer) -> None:
        out.need(2)
        self.instrument.write(out)
        out.write_presence(self.future is not None)
        if self.future is not None:
            self.future.write(out)
        out.write_date(self.day)
        out.write_long(self.trade_count)
        out.write_count(len(self.holdings))
        for holdings_item in self.holdings:
            holdings_item.write(out)
        out.write_long(0)
        out.write_count(len(self.exercised))
        for exercised_item in self.exercised:
            exercised_item.write(out)
        out.write_long(0)
        out.write_string(self.subject)
        out.write_boolean(self.is_final)
        out.write_long(self.price)
        out.write_long(self.decimals)
        out.write_date(self.until)
        out.write_boolean(self.is_abandoned)

    @staticmethod
    def read(source: Reader) -> Closeout:
        instrument = Instrument.read(source)
        future = Instrument.read(source) if source.read_presence() else None
        day = source.read_date()
        trade_count = source.read_long()
        holdings = []
        while _items := source.read_count():
            for _ in range(_items):
                holdings.append(Holding.read(source))
        exercised = []
        while _items := source.read_count():
            for _ in range(_items):
                exercised.append(Holding.read(source))
        subject = source.read_string()
        is_final = source.read_boolean()
        price = source.read_long()
        decimals = source.read_long()
        until = source.read_date()
        is_abandoned = source.read_boolean()
        return Closeout(
            instrument,
            future,
            day,
            trade_count,
            holdings,
            exercised,
            subject,
            is_final,
            price,
            decimals,
            until,
            is_abandoned,
        )


@mypyc_attr(acyclic=True)
class Adjustment(Record):
    """The market makers' last position adjustment in one outright, kept so that it can be done
    again.
    """

    __slots__ = ("day", "holdings", "instrument", "price")

    def __init__(self, instrument: str, day: date, price: int, holdings: list[Holding]) -> None:
        self.instrument = instrument
        self.day = day
        self.price = price
        self.holdings = holdings

    def values(self) -> list[object]:
        return [self.instrument, self.day, self.price, self.holdings]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.instrument)
        out.write_date(self.day)
        out.write_long(self.price)
        out.write_count(len(self.holdings))
        for holdings_item in self.holdings:
            holdings_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> Adjustment:
        instrument = source.read_name()
        day = source.read_date()
        price = source.read_long()
        holdings = []
        while _items := source.read_count():
            for _ in range(_items):
                holdings.append(Holding.read(source))
        return Adjustment(instrument, day, price, holdings)


@mypyc_attr(acyclic=True)
class KeptPrice(Record):
    """A price that outlasts its book, or has none."""

    __slots__ = ("name", "price")

    def __init__(self, name: str, price: int) -> None:
        self.name = name
        self.price = price

    def values(self) -> list[object]:
        return [self.name, self.price]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.name)
        out.write_long(self.price)

    @staticmethod
    def read(source: Reader) -> KeptPrice:
        name = source.read_string()
        price = source.read_long()
        return KeptPrice(name, price)


@mypyc_attr(acyclic=True)
class SavedWeight(Record):
    """What one lot of an outright uses of a credit limit, in ten-thousandths of the currency."""

    __slots__ = ("instrument", "long", "short")

    def __init__(self, instrument: str, long: int, short: int) -> None:
        self.instrument = instrument
        self.long = long
        self.short = short

    def values(self) -> list[object]:
        return [self.instrument, self.long, self.short]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.instrument)
        out.write_long(self.long)
        out.write_long(self.short)

    @staticmethod
    def read(source: Reader) -> SavedWeight:
        instrument = source.read_name()
        long = source.read_long()
        short = source.read_long()
        return SavedWeight(instrument, long, short)


@mypyc_attr(acyclic=True)
class Port(Record):
    """Where a defaulter's customers have gone, until it is reinstated."""

    __slots__ = ("customer", "member", "receiver")

    def __init__(self, member: str, customer: str | None, receiver: str) -> None:
        self.member = member
        self.customer = customer
        self.receiver = receiver

    def values(self) -> list[object]:
        return [self.member, self.customer, self.receiver]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.member)
        out.write_presence(self.customer is not None)
        if self.customer is not None:
            out.write_string(self.customer)
        out.write_string(self.receiver)

    @staticmethod
    def read(source: Reader) -> Port:
        member = source.read_string()
        customer = source.read_string() if source.read_presence() else None
        receiver = source.read_string()
        return Port(member, customer, receiver)


@mypyc_attr(acyclic=True)
class SavedRegister(Record):
    """Positions, and the trades that can still be given up or invalidated."""

    __slots__ = (
        "accounts",
        "adjustments",
        "agreements",
        "applications",
        "block_suspensions",
        "carriers",
        "clearers",
        "closeouts",
        "collateral_count",
        "collateral_seen",
        "deadlines",
        "deals",
        "free",
        "holdings",
        "last_prices",
        "limits",
        "link_digests",
        "maker_holdings",
        "notices",
        "obligations",
        "offers",
        "ports",
        "priced",
        "restricted",
        "restricted_cause",
        "unsettled",
        "weights",
    )

    def __init__(
        self,
        deals: list[Deal],
        notices: list[Notice],
        holdings: list[Holding],
        maker_holdings: list[Holding],
        agreements: list[Agreement],
        carriers: list[OrderCarrier],
        applications: list[BlockApplication],
        block_suspensions: list[str],
        unsettled: list[Instrument],
        priced: list[str],
        link_digests: list[str],
        restricted: list[str],
        restricted_cause: int,
        obligations: list[Obligation],
        closeouts: list[Closeout] | None = None,
        offers: list[BlockApplication] | None = None,
        adjustments: list[Adjustment] | None = None,
        last_prices: list[KeptPrice] | None = None,
        accounts: list[AccountSettings] | None = None,
        limits: list[Limit] | None = None,
        clearers: list[Clearer] | None = None,
        weights: list[SavedWeight] | None = None,
        deadlines: list[CallDeadline] | None = None,
        free: list[FreeBalance] | None = None,
        collateral_count: int = 0,
        collateral_seen: int = 0,
        ports: list[Port] | None = None,
    ) -> None:
        self.deals = deals
        self.notices = notices
        self.holdings = holdings
        self.maker_holdings = maker_holdings
        self.agreements = agreements
        self.carriers = carriers
        self.applications = applications
        self.block_suspensions = block_suspensions
        self.unsettled = unsettled
        self.priced = priced
        self.link_digests = link_digests
        self.restricted = restricted
        self.restricted_cause = restricted_cause
        self.obligations = obligations
        self.closeouts = closeouts or []
        self.offers = offers or []
        self.adjustments = adjustments or []
        self.last_prices = last_prices or []
        self.accounts = accounts or []
        self.limits = limits or []
        self.clearers = clearers or []
        self.weights = weights or []
        self.deadlines = deadlines or []
        self.free = free or []
        self.collateral_count = collateral_count
        self.collateral_seen = collateral_seen
        self.ports = ports or []

    def values(self) -> list[object]:
        return [
            self.deals,
            self.notices,
            self.holdings,
            self.maker_holdings,
            self.agreements,
            self.carriers,
            self.applications,
            self.block_suspensions,
            self.unsettled,
            self.priced,
            self.link_digests,
            self.restricted,
            self.restricted_cause,
            self.obligations,
            self.closeouts,
            self.offers,
            self.adjustments,
            self.last_prices,
            self.accounts,
            self.limits,
            self.clearers,
            self.weights,
            self.deadlines,
            self.free,
            self.collateral_count,
            self.collateral_seen,
            self.ports,
        ]

    def write(self, out: Writer) -> None:
        out.write_count(len(self.deals))
        for deals_item in self.deals:
            deals_item.write(out)
        out.write_long(0)
        out.write_count(len(self.notices))
        for notices_item in self.notices:
            notices_item.write(out)
        out.write_long(0)
        out.write_count(len(self.holdings))
        for holdings_item in self.holdings:
            holdings_item.write(out)
        out.write_long(0)
        out.write_count(len(self.maker_holdings))
        for maker_holdings_item in self.maker_holdings:
            maker_holdings_item.write(out)
        out.write_long(0)
        out.write_count(len(self.agreements))
        for agreements_item in self.agreements:
            agreements_item.write(out)
        out.write_long(0)
        out.write_count(len(self.carriers))
        for carriers_item in self.carriers:
            carriers_item.write(out)
        out.write_long(0)
        out.write_count(len(self.applications))
        for applications_item in self.applications:
            applications_item.write(out)
        out.write_long(0)
        out.write_count(len(self.block_suspensions))
        for block_suspensions_item in self.block_suspensions:
            out.write_string(block_suspensions_item)
        out.write_long(0)
        out.write_count(len(self.unsettled))
        for unsettled_item in self.unsettled:
            unsettled_item.write(out)
        out.write_long(0)
        out.write_count(len(self.priced))
        for priced_item in self.priced:
            out.write_string(priced_item)
        out.write_long(0)
        out.write_count(len(self.link_digests))
        for link_digests_item in self.link_digests:
            out.write_string(link_digests_item)
        out.write_long(0)
        out.write_count(len(self.restricted))
        for restricted_item in self.restricted:
            out.write_string(restricted_item)
        out.write_long(0)
        out.write_long(self.restricted_cause)
        out.write_count(len(self.obligations))
        for obligations_item in self.obligations:
            obligations_item.write(out)
        out.write_long(0)
        if out.has_field(2, not self.closeouts):
            out.write_count(len(self.closeouts))
            for closeouts_item in self.closeouts:
                closeouts_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.offers):
            out.write_count(len(self.offers))
            for offers_item in self.offers:
                offers_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.adjustments):
            out.write_count(len(self.adjustments))
            for adjustments_item in self.adjustments:
                adjustments_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.last_prices):
            out.write_count(len(self.last_prices))
            for last_prices_item in self.last_prices:
                last_prices_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.accounts):
            out.write_count(len(self.accounts))
            for accounts_item in self.accounts:
                accounts_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.limits):
            out.write_count(len(self.limits))
            for limits_item in self.limits:
                limits_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.clearers):
            out.write_count(len(self.clearers))
            for clearers_item in self.clearers:
                clearers_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.weights):
            out.write_count(len(self.weights))
            for weights_item in self.weights:
                weights_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.deadlines):
            out.write_count(len(self.deadlines))
            for deadlines_item in self.deadlines:
                deadlines_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.free):
            out.write_count(len(self.free))
            for free_item in self.free:
                free_item.write(out)
            out.write_long(0)
        if out.has_field(2, self.collateral_count == 0):
            out.write_long(self.collateral_count)
        if out.has_field(2, self.collateral_seen == 0):
            out.write_long(self.collateral_seen)
        if out.has_field(2, not self.ports):
            out.write_count(len(self.ports))
            for ports_item in self.ports:
                ports_item.write(out)
            out.write_long(0)

    @staticmethod
    def read(source: Reader) -> SavedRegister:
        deals = []
        while _items := source.read_count():
            for _ in range(_items):
                deals.append(Deal.read(source))
        notices = []
        while _items := source.read_count():
            for _ in range(_items):
                notices.append(Notice.read(source))
        holdings = []
        while _items := source.read_count():
            for _ in range(_items):
                holdings.append(Holding.read(source))
        maker_holdings = []
        while _items := source.read_count():
            for _ in range(_items):
                maker_holdings.append(Holding.read(source))
        agreements = []
        while _items := source.read_count():
            for _ in range(_items):
                agreements.append(Agreement.read(source))
        carriers = []
        while _items := source.read_count():
            for _ in range(_items):
                carriers.append(OrderCarrier.read(source))
        applications = []
        while _items := source.read_count():
            for _ in range(_items):
                applications.append(BlockApplication.read(source))
        block_suspensions = []
        while _items := source.read_count():
            for _ in range(_items):
                block_suspensions.append(source.read_string())
        unsettled = []
        while _items := source.read_count():
            for _ in range(_items):
                unsettled.append(Instrument.read(source))
        priced = []
        while _items := source.read_count():
            for _ in range(_items):
                priced.append(source.read_string())
        link_digests = []
        while _items := source.read_count():
            for _ in range(_items):
                link_digests.append(source.read_string())
        restricted = []
        while _items := source.read_count():
            for _ in range(_items):
                restricted.append(source.read_string())
        restricted_cause = source.read_long()
        obligations = []
        while _items := source.read_count():
            for _ in range(_items):
                obligations.append(Obligation.read(source))
        closeouts: list[Closeout] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    closeouts.append(Closeout.read(source))
        offers: list[BlockApplication] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    offers.append(BlockApplication.read(source))
        adjustments: list[Adjustment] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    adjustments.append(Adjustment.read(source))
        last_prices: list[KeptPrice] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    last_prices.append(KeptPrice.read(source))
        accounts: list[AccountSettings] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    accounts.append(AccountSettings.read(source))
        limits: list[Limit] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    limits.append(Limit.read(source))
        clearers: list[Clearer] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    clearers.append(Clearer.read(source))
        weights: list[SavedWeight] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    weights.append(SavedWeight.read(source))
        deadlines: list[CallDeadline] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    deadlines.append(CallDeadline.read(source))
        free: list[FreeBalance] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    free.append(FreeBalance.read(source))
        collateral_count: int = 0
        if source.version >= 2:
            collateral_count = source.read_long()
        collateral_seen: int = 0
        if source.version >= 2:
            collateral_seen = source.read_long()
        ports: list[Port] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    ports.append(Port.read(source))
        return SavedRegister(
            deals,
            notices,
            holdings,
            maker_holdings,
            agreements,
            carriers,
            applications,
            block_suspensions,
            unsettled,
            priced,
            link_digests,
            restricted,
            restricted_cause,
            obligations,
            closeouts,
            offers,
            adjustments,
            last_prices,
            accounts,
            limits,
            clearers,
            weights,
            deadlines,
            free,
            collateral_count,
            collateral_seen,
            ports,
        )


@mypyc_attr(acyclic=True)
class Fence(Record):
    """The highest claim seen on a trader's FIX session."""

    __slots__ = ("fence", "trader")

    def __init__(self, trader: str, fence: int) -> None:
        self.trader = trader
        self.fence = fence

    def values(self) -> list[object]:
        return [self.trader, self.fence]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.trader)
        out.write_long(self.fence)

    @staticmethod
    def read(source: Reader) -> Fence:
        trader = source.read_name()
        fence = source.read_long()
        return Fence(trader, fence)


@mypyc_attr(acyclic=True)
class Receipt(Record):
    """The answer to an action that had a request id."""

    __slots__ = ("description", "digest", "owner", "request_id", "results", "time_ns")

    def __init__(
        self,
        owner: str,
        request_id: str,
        digest: str,
        time_ns: int,
        description: str,
        results: list[Result],
    ) -> None:
        self.owner = owner
        self.request_id = request_id
        self.digest = digest
        self.time_ns = time_ns
        self.description = description
        self.results = results

    def values(self) -> list[object]:
        return [
            self.owner,
            self.request_id,
            self.digest,
            self.time_ns,
            self.description,
            self.results,
        ]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.owner)
        out.write_string(self.request_id)
        out.write_string(self.digest)
        out.write_long(self.time_ns)
        out.write_string(self.description)
        out.write_count(len(self.results))
        for results_item in self.results:
            results_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> Receipt:
        owner = source.read_string()
        request_id = source.read_string()
        digest = source.read_string()
        time_ns = source.read_long()
        description = source.read_string()
        results = []
        while _items := source.read_count():
            for _ in range(_items):
                results.append(Result.read(source))
        return Receipt(owner, request_id, digest, time_ns, description, results)


@mypyc_attr(acyclic=True)
class ShardState(Record):
    """All that a matching shard knows."""

    __slots__ = (
        "added_holidays",
        "books",
        "contracts",
        "fences",
        "holidays",
        "horizon_ns",
        "order_count",
        "receipts",
        "register",
        "rolled_cause",
        "spent_ids",
        "tickets",
        "time_ns",
        "trade_count",
        "venue",
        "version",
    )

    def __init__(
        self,
        version: int,
        time_ns: int,
        horizon_ns: int,
        venue: str,
        holidays: list[Holidays],
        added_holidays: list[date],
        order_count: int,
        trade_count: int,
        rolled_cause: int,
        contracts: list[SavedContract],
        books: SavedBooks,
        spent_ids: list[SpentIds],
        tickets: list[Ticket],
        register: SavedRegister,
        fences: list[Fence] | None = None,
        receipts: list[Receipt] | None = None,
    ) -> None:
        self.version = version
        self.time_ns = time_ns
        self.horizon_ns = horizon_ns
        self.venue = venue
        self.holidays = holidays
        self.added_holidays = added_holidays
        self.order_count = order_count
        self.trade_count = trade_count
        self.rolled_cause = rolled_cause
        self.contracts = contracts
        self.books = books
        self.spent_ids = spent_ids
        self.tickets = tickets
        self.register = register
        self.fences = fences or []
        self.receipts = receipts or []

    def values(self) -> list[object]:
        return [
            self.version,
            self.time_ns,
            self.horizon_ns,
            self.venue,
            self.holidays,
            self.added_holidays,
            self.order_count,
            self.trade_count,
            self.rolled_cause,
            self.contracts,
            self.books,
            self.spent_ids,
            self.tickets,
            self.register,
            self.fences,
            self.receipts,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.version)
        out.write_long(self.time_ns)
        out.write_long(self.horizon_ns)
        out.write_string(self.venue)
        out.write_count(len(self.holidays))
        for holidays_item in self.holidays:
            holidays_item.write(out)
        out.write_long(0)
        out.write_count(len(self.added_holidays))
        for added_holidays_item in self.added_holidays:
            out.write_date(added_holidays_item)
        out.write_long(0)
        out.write_long(self.order_count)
        out.write_long(self.trade_count)
        out.write_long(self.rolled_cause)
        out.write_count(len(self.contracts))
        for contracts_item in self.contracts:
            contracts_item.write(out)
        out.write_long(0)
        self.books.write(out)
        out.write_count(len(self.spent_ids))
        for spent_ids_item in self.spent_ids:
            spent_ids_item.write(out)
        out.write_long(0)
        out.write_count(len(self.tickets))
        for tickets_item in self.tickets:
            tickets_item.write(out)
        out.write_long(0)
        self.register.write(out)
        if out.has_field(2, not self.fences):
            out.write_count(len(self.fences))
            for fences_item in self.fences:
                fences_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.receipts):
            out.write_count(len(self.receipts))
            for receipts_item in self.receipts:
                receipts_item.write(out)
            out.write_long(0)

    @staticmethod
    def read(source: Reader) -> ShardState:
        version = source.read_long()
        time_ns = source.read_long()
        horizon_ns = source.read_long()
        venue = source.read_string()
        holidays = []
        while _items := source.read_count():
            for _ in range(_items):
                holidays.append(Holidays.read(source))
        added_holidays = []
        while _items := source.read_count():
            for _ in range(_items):
                added_holidays.append(source.read_date())
        order_count = source.read_long()
        trade_count = source.read_long()
        rolled_cause = source.read_long()
        contracts = []
        while _items := source.read_count():
            for _ in range(_items):
                contracts.append(SavedContract.read(source))
        books = SavedBooks.read(source)
        spent_ids = []
        while _items := source.read_count():
            for _ in range(_items):
                spent_ids.append(SpentIds.read(source))
        tickets = []
        while _items := source.read_count():
            for _ in range(_items):
                tickets.append(Ticket.read(source))
        register = SavedRegister.read(source)
        fences: list[Fence] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    fences.append(Fence.read(source))
        receipts: list[Receipt] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    receipts.append(Receipt.read(source))
        return ShardState(
            version,
            time_ns,
            horizon_ns,
            venue,
            holidays,
            added_holidays,
            order_count,
            trade_count,
            rolled_cause,
            contracts,
            books,
            spent_ids,
            tickets,
            register,
            fences,
            receipts,
        )

    def branch(self) -> int:
        return 1


@mypyc_attr(acyclic=True)
class ImpliedState(Record):
    """All that the implied-price service knows."""

    __slots__ = ("books",)

    def __init__(self, books: SavedBooks) -> None:
        self.books = books

    def values(self) -> list[object]:
        return [self.books]

    def write(self, out: Writer) -> None:
        self.books.write(out)

    @staticmethod
    def read(source: Reader) -> ImpliedState:
        books = SavedBooks.read(source)
        return ImpliedState(books)

    def branch(self) -> int:
        return 2


@mypyc_attr(acyclic=True)
class WindowTrade(Record):
    """A trade in one outright."""

    __slots__ = ("lots", "price", "time_ns", "trade_number", "underlying")

    def __init__(
        self, trade_number: int, time_ns: int, price: int, lots: int, underlying: int | None = None
    ) -> None:
        self.trade_number = trade_number
        self.time_ns = time_ns
        self.price = price
        self.lots = lots
        self.underlying = underlying

    def values(self) -> list[object]:
        return [self.trade_number, self.time_ns, self.price, self.lots, self.underlying]

    def write(self, out: Writer) -> None:
        out.write_long(self.trade_number)
        out.write_long(self.time_ns)
        out.write_long(self.price)
        out.write_long(self.lots)
        if out.has_field(2, self.underlying is None):
            out.write_presence(self.underlying is not None)
            if self.underlying is not None:
                out.write_long(self.underlying)

    @staticmethod
    def read(source: Reader) -> WindowTrade:
        trade_number = source.read_long()
        time_ns = source.read_long()
        price = source.read_long()
        lots = source.read_long()
        underlying: int | None = None
        if source.version >= 2:
            underlying = source.read_long() if source.read_presence() else None
        return WindowTrade(trade_number, time_ns, price, lots, underlying)


@mypyc_attr(acyclic=True)
class SpreadTrade(Record):
    """A trade in a calendar spread, kept with its near month."""

    __slots__ = ("difference", "far_month", "trade_number")

    def __init__(self, trade_number: int, far_month: int, difference: int) -> None:
        self.trade_number = trade_number
        self.far_month = far_month
        self.difference = difference

    def values(self) -> list[object]:
        return [self.trade_number, self.far_month, self.difference]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.trade_number)
        out.write_long(self.far_month)
        out.write_long(self.difference)

    @staticmethod
    def read(source: Reader) -> SpreadTrade:
        trade_number = source.read_long()
        far_month = source.read_long()
        difference = source.read_long()
        return SpreadTrade(trade_number, far_month, difference)


@mypyc_attr(acyclic=True)
class PriceHistory(Record):
    """What an outright's next settlement price is made from."""

    __slots__ = (
        "basis_cause",
        "expired",
        "final_price",
        "instrument",
        "is_delisted",
        "leg_trades",
        "mid_price",
        "reference_price",
        "settlement_price",
        "spread_trades",
        "traded_price",
        "volatility",
        "window",
    )

    def __init__(
        self,
        instrument: Instrument,
        reference_price: int | None,
        settlement_price: int | None,
        traded_price: int | None,
        window: list[WindowTrade],
        leg_trades: list[WindowTrade],
        volatility: int | None,
        final_price: int | None,
        expired: bool,
        basis_cause: int = 0,
        mid_price: int | None = None,
        spread_trades: list[SpreadTrade] | None = None,
        is_delisted: bool = False,
    ) -> None:
        self.instrument = instrument
        self.reference_price = reference_price
        self.settlement_price = settlement_price
        self.traded_price = traded_price
        self.window = window
        self.leg_trades = leg_trades
        self.volatility = volatility
        self.final_price = final_price
        self.expired = expired
        self.basis_cause = basis_cause
        self.mid_price = mid_price
        self.spread_trades = spread_trades or []
        self.is_delisted = is_delisted

    def values(self) -> list[object]:
        return [
            self.instrument,
            self.reference_price,
            self.settlement_price,
            self.traded_price,
            self.window,
            self.leg_trades,
            self.volatility,
            self.final_price,
            self.expired,
            self.basis_cause,
            self.mid_price,
            self.spread_trades,
            self.is_delisted,
        ]

    def write(self, out: Writer) -> None:
        self.instrument.write(out)
        out.write_presence(self.reference_price is not None)
        if self.reference_price is not None:
            out.write_long(self.reference_price)
        out.write_presence(self.settlement_price is not None)
        if self.settlement_price is not None:
            out.write_long(self.settlement_price)
        out.write_presence(self.traded_price is not None)
        if self.traded_price is not None:
            out.write_long(self.traded_price)
        out.write_count(len(self.window))
        for window_item in self.window:
            window_item.write(out)
        out.write_long(0)
        out.write_count(len(self.leg_trades))
        for leg_trades_item in self.leg_trades:
            leg_trades_item.write(out)
        out.write_long(0)
        out.write_presence(self.volatility is not None)
        if self.volatility is not None:
            out.write_long(self.volatility)
        out.write_presence(self.final_price is not None)
        if self.final_price is not None:
            out.write_long(self.final_price)
        out.write_boolean(self.expired)
        if out.has_field(2, self.basis_cause == 0):
            out.write_long(self.basis_cause)
        if out.has_field(2, self.mid_price is None):
            out.write_presence(self.mid_price is not None)
            if self.mid_price is not None:
                out.write_long(self.mid_price)
        if out.has_field(2, not self.spread_trades):
            out.write_count(len(self.spread_trades))
            for spread_trades_item in self.spread_trades:
                spread_trades_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.is_delisted):
            out.write_boolean(self.is_delisted)

    @staticmethod
    def read(source: Reader) -> PriceHistory:
        instrument = Instrument.read(source)
        reference_price = source.read_long() if source.read_presence() else None
        settlement_price = source.read_long() if source.read_presence() else None
        traded_price = source.read_long() if source.read_presence() else None
        window = []
        while _items := source.read_count():
            for _ in range(_items):
                window.append(WindowTrade.read(source))
        leg_trades = []
        while _items := source.read_count():
            for _ in range(_items):
                leg_trades.append(WindowTrade.read(source))
        volatility = source.read_long() if source.read_presence() else None
        final_price = source.read_long() if source.read_presence() else None
        expired = source.read_boolean()
        basis_cause: int = 0
        if source.version >= 2:
            basis_cause = source.read_long()
        mid_price: int | None = None
        if source.version >= 2:
            mid_price = source.read_long() if source.read_presence() else None
        spread_trades: list[SpreadTrade] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    spread_trades.append(SpreadTrade.read(source))
        is_delisted: bool = False
        if source.version >= 2:
            is_delisted = source.read_boolean()
        return PriceHistory(
            instrument,
            reference_price,
            settlement_price,
            traded_price,
            window,
            leg_trades,
            volatility,
            final_price,
            expired,
            basis_cause,
            mid_price,
            spread_trades,
            is_delisted,
        )


@mypyc_attr(acyclic=True)
class SettledDay(Record):
    """The latest day that a contract has prices of one kind for."""

    __slots__ = (
        "base",
        "cause",
        "contract",
        "day",
        "held",
        "inputs",
        "kind",
        "leading_month",
        "prices",
        "time_ns",
    )

    def __init__(
        self,
        contract: str,
        kind: PriceKind,
        day: date,
        time_ns: int,
        prices: list[SettlementPrice],
        inputs: list[PriceHistory],
        cause: int = 0,
        leading_month: int = 0,
        base: int | None = None,
        held: list[str] | None = None,
    ) -> None:
        self.contract = contract
        self.kind = kind
        self.day = day
        self.time_ns = time_ns
        self.prices = prices
        self.inputs = inputs
        self.cause = cause
        self.leading_month = leading_month
        self.base = base
        self.held = held or []

    def values(self) -> list[object]:
        return [
            self.contract,
            self.kind,
            self.day,
            self.time_ns,
            self.prices,
            self.inputs,
            self.cause,
            self.leading_month,
            self.base,
            self.held,
        ]

    def write(self, out: Writer) -> None:
        out.write_string(self.contract)
        out.write_long(PRICEKIND_INDEXES[self.kind])
        out.write_date(self.day)
        out.write_long(self.time_ns)
        out.write_count(len(self.prices))
        for prices_item in self.prices:
            prices_item.write(out)
        out.write_long(0)
        out.write_count(len(self.inputs))
        for inputs_item in self.inputs:
            inputs_item.write(out)
        out.write_long(0)
        if out.has_field(2, self.cause == 0):
            out.write_long(self.cause)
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

    @staticmethod
    def read(source: Reader) -> SettledDay:
        contract = source.read_string()
        kind = PRICEKIND_SYMBOLS[source.read_index()]
        day = source.read_date()
        time_ns = source.read_long()
        prices = []
        while _items := source.read_count():
            for _ in range(_items):
                prices.append(SettlementPrice.read(source))
        inputs = []
        while _items := source.read_count():
            for _ in range(_items):
                inputs.append(PriceHistory.read(source))
        cause: int = 0
        if source.version >= 2:
            cause = source.read_long()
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
        return SettledDay(
            contract, kind, day, time_ns, prices, inputs, cause, leading_month, base, held
        )


@mypyc_attr(acyclic=True)
class SettlementState(Record):
    """All that the settlement service knows."""

    __slots__ = ("bases", "books", "days", "outrights", "venue", "version")

    def __init__(
        self,
        venue: str,
        outrights: list[PriceHistory],
        books: SavedBooks,
        days: list[SettledDay],
        version: int = 1,
        bases: list[KeptPrice] | None = None,
    ) -> None:
        self.venue = venue
        self.outrights = outrights
        self.books = books
        self.days = days
        self.version = version
        self.bases = bases or []

    def values(self) -> list[object]:
        return [self.venue, self.outrights, self.books, self.days, self.version, self.bases]

    def write(self, out: Writer) -> None:
        out.write_string(self.venue)
        out.write_count(len(self.outrights))
        for outrights_item in self.outrights:
            outrights_item.write(out)
        out.write_long(0)
        self.books.write(out)
        out.write_count(len(self.days))
        for days_item in self.days:
            days_item.write(out)
        out.write_long(0)
        if out.has_field(2, self.version == 1):
            out.write_long(self.version)
        if out.has_field(2, not self.bases):
            out.write_count(len(self.bases))
            for bases_item in self.bases:
                bases_item.write(out)
            out.write_long(0)

    @staticmethod
    def read(source: Reader) -> SettlementState:
        venue = source.read_string()
        outrights = []
        while _items := source.read_count():
            for _ in range(_items):
                outrights.append(PriceHistory.read(source))
        books = SavedBooks.read(source)
        days = []
        while _items := source.read_count():
            for _ in range(_items):
                days.append(SettledDay.read(source))
        version: int = 1
        if source.version >= 2:
            version = source.read_long()
        bases: list[KeptPrice] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    bases.append(KeptPrice.read(source))
        return SettlementState(venue, outrights, books, days, version, bases)

    def branch(self) -> int:
        return 3


@mypyc_attr(acyclic=True)
class FilledValue(Record):
    """What a live order's fills add up to."""

    __slots__ = ("order_number", "value")

    def __init__(self, order_number: int, value: str) -> None:
        self.order_number = order_number
        self.value = value

    def values(self) -> list[object]:
        return [self.order_number, self.value]

    def write(self, out: Writer) -> None:
        out.write_long(self.order_number)
        out.write_string(self.value)

    @staticmethod
    def read(source: Reader) -> FilledValue:
        order_number = source.read_long()
        value = source.read_string()
        return FilledValue(order_number, value)


@mypyc_attr(acyclic=True)
class StandingQuote(Record):
    """A published implied quote."""

    __slots__ = ("instrument", "lots", "price", "side")

    def __init__(self, instrument: str, side: Side, price: int, lots: int) -> None:
        self.instrument = instrument
        self.side = side
        self.price = price
        self.lots = lots

    def values(self) -> list[object]:
        return [self.instrument, self.side, self.price, self.lots]

    def write(self, out: Writer) -> None:
        out.write_string(self.instrument)
        out.write_long(SIDE_INDEXES[self.side])
        out.write_long(self.price)
        out.write_long(self.lots)

    @staticmethod
    def read(source: Reader) -> StandingQuote:
        instrument = source.read_name()
        side = SIDE_SYMBOLS[source.read_index()]
        price = source.read_long()
        lots = source.read_long()
        return StandingQuote(instrument, side, price, lots)


@mypyc_attr(acyclic=True)
class LatestPrice(Record):
    """An outright's latest settlement price of one kind."""

    __slots__ = ("day", "instrument", "kind", "price")

    def __init__(self, instrument: str, kind: PriceKind, day: date, price: int) -> None:
        self.instrument = instrument
        self.kind = kind
        self.day = day
        self.price = price

    def values(self) -> list[object]:
        return [self.instrument, self.kind, self.day, self.price]

    def write(self, out: Writer) -> None:
        out.write_string(self.instrument)
        out.write_long(PRICEKIND_INDEXES[self.kind])
        out.write_date(self.day)
        out.write_long(self.price)

    @staticmethod
    def read(source: Reader) -> LatestPrice:
        instrument = source.read_name()
        kind = PRICEKIND_SYMBOLS[source.read_index()]
        day = source.read_date()
        price = source.read_long()
        return LatestPrice(instrument, kind, day, price)


@mypyc_attr(acyclic=True)
class CurrentPeriod(Record):
    """Where a contract stands in its day."""

    __slots__ = ("contract", "period", "phase", "trading_day")

    def __init__(self, contract: str, period: str, phase: Phase, trading_day: date) -> None:
        self.contract = contract
        self.period = period
        self.phase = phase
        self.trading_day = trading_day

    def values(self) -> list[object]:
        return [self.contract, self.period, self.phase, self.trading_day]

    def write(self, out: Writer) -> None:
        out.write_string(self.contract)
        out.write_string(self.period)
        out.write_long(PHASE_INDEXES[self.phase])
        out.write_date(self.trading_day)

    @staticmethod
    def read(source: Reader) -> CurrentPeriod:
        contract = source.read_string()
        period = source.read_string()
        phase = PHASE_SYMBOLS[source.read_index()]
        trading_day = source.read_date()
        return CurrentPeriod(contract, period, phase, trading_day)


@mypyc_attr(acyclic=True)
class Suspension(Record):
    """A member that may not trade a contract."""

    __slots__ = ("contract", "member")

    def __init__(self, member: str, contract: str) -> None:
        self.member = member
        self.contract = contract

    def values(self) -> list[object]:
        return [self.member, self.contract]

    def write(self, out: Writer) -> None:
        out.write_string(self.member)
        out.write_string(self.contract)

    @staticmethod
    def read(source: Reader) -> Suspension:
        member = source.read_string()
        contract = source.read_string()
        return Suspension(member, contract)


@mypyc_attr(acyclic=True)
class PastTrade(Record):
    """A print on the public tape."""

    __slots__ = ("instrument", "kind", "lots", "price", "time_ns", "trade_number")

    def __init__(
        self, instrument: str, time_ns: int, trade_number: int, lots: int, price: int, kind: str
    ) -> None:
        self.instrument = instrument
        self.time_ns = time_ns
        self.trade_number = trade_number
        self.lots = lots
        self.price = price
        self.kind = kind

    def values(self) -> list[object]:
        return [self.instrument, self.time_ns, self.trade_number, self.lots, self.price, self.kind]

    def write(self, out: Writer) -> None:
        out.write_string(self.instrument)
        out.write_long(self.time_ns)
        out.write_long(self.trade_number)
        out.write_long(self.lots)
        out.write_long(self.price)
        out.write_string(self.kind)

    @staticmethod
    def read(source: Reader) -> PastTrade:
        instrument = source.read_name()
        time_ns = source.read_long()
        trade_number = source.read_long()
        lots = source.read_long()
        price = source.read_long()
        kind = source.read_string()
        return PastTrade(instrument, time_ns, trade_number, lots, price, kind)


@mypyc_attr(acyclic=True)
class PastAnnouncement(Record):
    """News that every member has been given."""

    __slots__ = ("cause", "contracts", "day", "instrument", "kind", "sequence", "text", "time_ns")

    def __init__(
        self,
        sequence: int,
        time_ns: int,
        kind: str,
        cause: str,
        contracts: list[str],
        instrument: str,
        day: date | None,
        text: str,
    ) -> None:
        self.sequence = sequence
        self.time_ns = time_ns
        self.kind = kind
        self.cause = cause
        self.contracts = contracts
        self.instrument = instrument
        self.day = day
        self.text = text

    def values(self) -> list[object]:
        return [
            self.sequence,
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
        out.write_long(self.sequence)
        out.write_long(self.time_ns)
        out.write_string(self.kind)
        out.write_string(self.cause)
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
    def read(source: Reader) -> PastAnnouncement:
        sequence = source.read_long()
        time_ns = source.read_long()
        kind = source.read_string()
        cause = source.read_string()
        contracts = []
        while _items := source.read_count():
            for _ in range(_items):
                contracts.append(source.read_string())
        instrument = source.read_name()
        day = source.read_date() if source.read_presence() else None
        text = source.read_string()
        return PastAnnouncement(sequence, time_ns, kind, cause, contracts, instrument, day, text)


@mypyc_attr(acyclic=True)
class GatewayState(Record):
    """All that a gateway knows of one shard."""

    __slots__ = (
        "accounts",
        "announcements",
        "applications",
        "books",
        "clearers",
        "figures",
        "filled_values",
        "implied",
        "last_serial",
        "limits",
        "notices",
        "periods",
        "settlements",
        "suspensions",
        "tape",
    )

    def __init__(
        self,
        books: SavedBooks,
        filled_values: list[FilledValue],
        implied: list[StandingQuote],
        figures: list[DayFigures],
        settlements: list[LatestPrice],
        periods: list[CurrentPeriod],
        suspensions: list[Suspension],
        notices: list[Notice],
        last_serial: int,
        tape: list[PastTrade],
        applications: list[BlockApplication],
        announcements: list[PastAnnouncement] | None = None,
        accounts: list[AccountSettings] | None = None,
        limits: list[Limit] | None = None,
        clearers: list[Clearer] | None = None,
    ) -> None:
        self.books = books
        self.filled_values = filled_values
        self.implied = implied
        self.figures = figures
        self.settlements = settlements
        self.periods = periods
        self.suspensions = suspensions
        self.notices = notices
        self.last_serial = last_serial
        self.tape = tape
        self.applications = applications
        self.announcements = announcements or []
        self.accounts = accounts or []
        self.limits = limits or []
        self.clearers = clearers or []

    def values(self) -> list[object]:
        return [
            self.books,
            self.filled_values,
            self.implied,
            self.figures,
            self.settlements,
            self.periods,
            self.suspensions,
            self.notices,
            self.last_serial,
            self.tape,
            self.applications,
            self.announcements,
            self.accounts,
            self.limits,
            self.clearers,
        ]

    def write(self, out: Writer) -> None:
        self.books.write(out)
        out.write_count(len(self.filled_values))
        for filled_values_item in self.filled_values:
            filled_values_item.write(out)
        out.write_long(0)
        out.write_count(len(self.implied))
        for implied_item in self.implied:
            implied_item.write(out)
        out.write_long(0)
        out.write_count(len(self.figures))
        for figures_item in self.figures:
            figures_item.write(out)
        out.write_long(0)
        out.write_count(len(self.settlements))
        for settlements_item in self.settlements:
            settlements_item.write(out)
        out.write_long(0)
        out.write_count(len(self.periods))
        for periods_item in self.periods:
            periods_item.write(out)
        out.write_long(0)
        out.write_count(len(self.suspensions))
        for suspensions_item in self.suspensions:
            suspensions_item.write(out)
        out.write_long(0)
        out.write_count(len(self.notices))
        for notices_item in self.notices:
            notices_item.write(out)
        out.write_long(0)
        out.write_long(self.last_serial)
        out.write_count(len(self.tape))
        for tape_item in self.tape:
            tape_item.write(out)
        out.write_long(0)
        out.write_count(len(self.applications))
        for applications_item in self.applications:
            applications_item.write(out)
        out.write_long(0)
        if out.has_field(2, not self.announcements):
            out.write_count(len(self.announcements))
            for announcements_item in self.announcements:
                announcements_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.accounts):
            out.write_count(len(self.accounts))
            for accounts_item in self.accounts:
                accounts_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.limits):
            out.write_count(len(self.limits))
            for limits_item in self.limits:
                limits_item.write(out)
            out.write_long(0)
        if out.has_field(2, not self.clearers):
            out.write_count(len(self.clearers))
            for clearers_item in self.clearers:
                clearers_item.write(out)
            out.write_long(0)

    @staticmethod
    def read(source: Reader) -> GatewayState:
        books = SavedBooks.read(source)
        filled_values = []
        while _items := source.read_count():
            for _ in range(_items):
                filled_values.append(FilledValue.read(source))
        implied = []
        while _items := source.read_count():
            for _ in range(_items):
                implied.append(StandingQuote.read(source))
        figures = []
        while _items := source.read_count():
            for _ in range(_items):
                figures.append(DayFigures.read(source))
        settlements = []
        while _items := source.read_count():
            for _ in range(_items):
                settlements.append(LatestPrice.read(source))
        periods = []
        while _items := source.read_count():
            for _ in range(_items):
                periods.append(CurrentPeriod.read(source))
        suspensions = []
        while _items := source.read_count():
            for _ in range(_items):
                suspensions.append(Suspension.read(source))
        notices = []
        while _items := source.read_count():
            for _ in range(_items):
                notices.append(Notice.read(source))
        last_serial = source.read_long()
        tape = []
        while _items := source.read_count():
            for _ in range(_items):
                tape.append(PastTrade.read(source))
        applications = []
        while _items := source.read_count():
            for _ in range(_items):
                applications.append(BlockApplication.read(source))
        announcements: list[PastAnnouncement] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    announcements.append(PastAnnouncement.read(source))
        accounts: list[AccountSettings] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    accounts.append(AccountSettings.read(source))
        limits: list[Limit] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    limits.append(Limit.read(source))
        clearers: list[Clearer] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    clearers.append(Clearer.read(source))
        return GatewayState(
            books,
            filled_values,
            implied,
            figures,
            settlements,
            periods,
            suspensions,
            notices,
            last_serial,
            tape,
            applications,
            announcements,
            accounts,
            limits,
            clearers,
        )

    def branch(self) -> int:
        return 4


@mypyc_attr(acyclic=True)
class Act(Record):
    """Something that an order did, which a detector remembers for a while."""

    __slots__ = (
        "context",
        "customer",
        "lots",
        "order_id",
        "order_number",
        "price",
        "sequence",
        "sign",
        "time_ns",
        "trader",
    )

    def __init__(
        self,
        sequence: int,
        time_ns: int,
        order_number: int,
        trader: str,
        order_id: str,
        sign: int,
        lots: int,
        price: int,
        context: int,
        customer: str = "",
    ) -> None:
        self.sequence = sequence
        self.time_ns = time_ns
        self.order_number = order_number
        self.trader = trader
        self.order_id = order_id
        self.sign = sign
        self.lots = lots
        self.price = price
        self.context = context
        self.customer = customer

    def values(self) -> list[object]:
        return [
            self.sequence,
            self.time_ns,
            self.order_number,
            self.trader,
            self.order_id,
            self.sign,
            self.lots,
            self.price,
            self.context,
            self.customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.sequence)
        out.write_long(self.time_ns)
        out.write_long(self.order_number)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_long(self.sign)
        out.write_long(self.lots)
        out.write_long(self.price)
        out.write_long(self.context)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> Act:
        sequence = source.read_long()
        time_ns = source.read_long()
        order_number = source.read_long()
        trader = source.read_name()
        order_id = source.read_string()
        sign = source.read_long()
        lots = source.read_long()
        price = source.read_long()
        context = source.read_long()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return Act(
            sequence, time_ns, order_number, trader, order_id, sign, lots, price, context, customer
        )


@mypyc_attr(acyclic=True)
class Trail(Record):
    """What one detector remembers of one subject."""

    __slots__ = ("acts", "detector", "instrument", "member")

    def __init__(self, detector: str, member: str, instrument: str, acts: list[Act]) -> None:
        self.detector = detector
        self.member = member
        self.instrument = instrument
        self.acts = acts

    def values(self) -> list[object]:
        return [self.detector, self.member, self.instrument, self.acts]

    def write(self, out: Writer) -> None:
        out.write_string(self.detector)
        out.write_string(self.member)
        out.write_string(self.instrument)
        out.write_count(len(self.acts))
        for acts_item in self.acts:
            acts_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> Trail:
        detector = source.read_string()
        member = source.read_string()
        instrument = source.read_name()
        acts = []
        while _items := source.read_count():
            for _ in range(_items):
                acts.append(Act.read(source))
        return Trail(detector, member, instrument, acts)


@mypyc_attr(acyclic=True)
class SurveillanceState(Record):
    """All that the surveillance service knows."""

    __slots__ = ("books", "time_ns", "trails", "venue")

    def __init__(self, venue: str, time_ns: int, books: SavedBooks, trails: list[Trail]) -> None:
        self.venue = venue
        self.time_ns = time_ns
        self.books = books
        self.trails = trails

    def values(self) -> list[object]:
        return [self.venue, self.time_ns, self.books, self.trails]

    def write(self, out: Writer) -> None:
        out.write_string(self.venue)
        out.write_long(self.time_ns)
        self.books.write(out)
        out.write_count(len(self.trails))
        for trails_item in self.trails:
            trails_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> SurveillanceState:
        venue = source.read_string()
        time_ns = source.read_long()
        books = SavedBooks.read(source)
        trails = []
        while _items := source.read_count():
            for _ in range(_items):
                trails.append(Trail.read(source))
        return SurveillanceState(venue, time_ns, books, trails)

    def branch(self) -> int:
        return 5


@mypyc_attr(acyclic=True)
class RecorderState(Record):
    """What the recorder needs to make reports from a shard's events."""

    __slots__ = ("books", "filled_values")

    def __init__(self, books: SavedBooks, filled_values: list[FilledValue]) -> None:
        self.books = books
        self.filled_values = filled_values

    def values(self) -> list[object]:
        return [self.books, self.filled_values]

    def write(self, out: Writer) -> None:
        out.need(2)
        self.books.write(out)
        out.write_count(len(self.filled_values))
        for filled_values_item in self.filled_values:
            filled_values_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> RecorderState:
        books = SavedBooks.read(source)
        filled_values = []
        while _items := source.read_count():
            for _ in range(_items):
                filled_values.append(FilledValue.read(source))
        return RecorderState(books, filled_values)

    def branch(self) -> int:
        return 6


@mypyc_attr(acyclic=True)
class Snapshot(Record):
    """A service's state, and the place in the log that it was taken at."""

    __slots__ = ("inputs", "output", "state")

    def __init__(
        self,
        inputs: list[Position],
        output: Position | None,
        state: ShardState
        | ImpliedState
        | SettlementState
        | GatewayState
        | SurveillanceState
        | RecorderState
        | None,
    ) -> None:
        self.inputs = inputs
        self.output = output
        self.state = state

    def values(self) -> list[object]:
        return [self.inputs, self.output, self.state]

    def write(self, out: Writer) -> None:
        out.write_count(len(self.inputs))
        for inputs_item in self.inputs:
            inputs_item.write(out)
        out.write_long(0)
        out.write_presence(self.output is not None)
        if self.output is not None:
            self.output.write(out)
        if self.state is None:
            out.write_long(0)
        else:
            out.write_long(self.state.branch())
            self.state.write(out)

    @staticmethod
    def read(source: Reader) -> Snapshot:
        inputs = []
        while _items := source.read_count():
            for _ in range(_items):
                inputs.append(Position.read(source))
        output = Position.read(source) if source.read_presence() else None
        state = _read_branch(source)
        return Snapshot(inputs, output, state)


def _read_branch(
    source: Reader,
) -> (
    ShardState
    | ImpliedState
    | SettlementState
    | GatewayState
    | SurveillanceState
    | RecorderState
    | None
):
    index = source.read_index()
    if index == 0:
        return None
    if index == 1:
        return ShardState.read(source)
    if index == 2:
        return ImpliedState.read(source)
    if index == 3:
        return SettlementState.read(source)
    if index == 4:
        return GatewayState.read(source)
    if index == 5:
        return SurveillanceState.read(source)
    if index == 6:
        return RecorderState.read(source)
    raise ValueError(f"no message has the index {index}")
