"""Generated from schemas/commands.avsc, which documents each field."""

from __future__ import annotations

from datetime import date
from typing import Final

from mypy_extensions import mypyc_attr

from zaraba.messages.binary import Reader, Record, Writer
from zaraba.messages.values import (
    ACCOUNT_INDEXES,
    ACCOUNT_SYMBOLS,
    SIDE_INDEXES,
    SIDE_SYMBOLS,
    TIMEINFORCE_INDEXES,
    TIMEINFORCE_SYMBOLS,
    Account,
    Side,
    TimeInForce,
)

FINGERPRINT: Final = bytes.fromhex("a80afb98e7c3d501")


@mypyc_attr(acyclic=True)
class Command(Record):
    """Any message of CommandBatch."""

    __slots__ = ("request", "time_ns")
    time_ns: int
    request: str


@mypyc_attr(acyclic=True)
class NewOrder(Command):
    """Enters an order."""

    __slots__ = (
        "account",
        "expire",
        "instrument",
        "lots",
        "on_open",
        "order_id",
        "price",
        "side",
        "ticket",
        "time_in_force",
        "trader",
    )

    def __init__(
        self,
        time_ns: int,
        request: str,
        trader: str,
        order_id: str,
        instrument: str,
        side: Side,
        lots: int,
        price: int | None,
        time_in_force: TimeInForce,
        expire: date | None,
        account: Account,
        on_open: bool = False,
        ticket: int = 0,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.order_id = order_id
        self.instrument = instrument
        self.side = side
        self.lots = lots
        self.price = price
        self.time_in_force = time_in_force
        self.expire = expire
        self.account = account
        self.on_open = on_open
        self.ticket = ticket

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.trader,
            self.order_id,
            self.instrument,
            self.side,
            self.lots,
            self.price,
            self.time_in_force,
            self.expire,
            self.account,
            self.on_open,
            self.ticket,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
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
        out.write_boolean(self.on_open)
        out.write_long(self.ticket)

    @staticmethod
    def read(source: Reader) -> NewOrder:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        order_id = source.read_string()
        instrument = source.read_name()
        side = SIDE_SYMBOLS[source.read_index()]
        lots = source.read_long()
        price = source.read_long() if source.read_presence() else None
        time_in_force = TIMEINFORCE_SYMBOLS[source.read_index()]
        expire = source.read_date() if source.read_presence() else None
        account = ACCOUNT_SYMBOLS[source.read_index()]
        on_open = source.read_boolean()
        ticket = source.read_long()
        return NewOrder(
            time_ns,
            request,
            trader,
            order_id,
            instrument,
            side,
            lots,
            price,
            time_in_force,
            expire,
            account,
            on_open,
            ticket,
        )


@mypyc_attr(acyclic=True)
class ReviseOrder(Command):
    """Changes a resting order's quantity or price."""

    __slots__ = (
        "instrument",
        "lots",
        "lots_are_total",
        "new_id",
        "order_id",
        "price",
        "ticket",
        "trader",
    )

    def __init__(
        self,
        time_ns: int,
        request: str,
        trader: str,
        order_id: str,
        instrument: str,
        lots: int | None,
        price: int | None,
        lots_are_total: bool = False,
        new_id: str = "",
        ticket: int = 0,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.order_id = order_id
        self.instrument = instrument
        self.lots = lots
        self.price = price
        self.lots_are_total = lots_are_total
        self.new_id = new_id
        self.ticket = ticket

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.trader,
            self.order_id,
            self.instrument,
            self.lots,
            self.price,
            self.lots_are_total,
            self.new_id,
            self.ticket,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_string(self.instrument)
        out.write_presence(self.lots is not None)
        if self.lots is not None:
            out.write_long(self.lots)
        out.write_presence(self.price is not None)
        if self.price is not None:
            out.write_long(self.price)
        out.write_boolean(self.lots_are_total)
        out.write_string(self.new_id)
        out.write_long(self.ticket)

    @staticmethod
    def read(source: Reader) -> ReviseOrder:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        order_id = source.read_string()
        instrument = source.read_name()
        lots = source.read_long() if source.read_presence() else None
        price = source.read_long() if source.read_presence() else None
        lots_are_total = source.read_boolean()
        new_id = source.read_string()
        ticket = source.read_long()
        return ReviseOrder(
            time_ns,
            request,
            trader,
            order_id,
            instrument,
            lots,
            price,
            lots_are_total,
            new_id,
            ticket,
        )


@mypyc_attr(acyclic=True)
class CancelOrder(Command):
    """Pulls a resting order."""

    __slots__ = ("instrument", "order_id", "ticket", "trader")

    def __init__(
        self,
        time_ns: int,
        request: str,
        trader: str,
        order_id: str,
        instrument: str,
        ticket: int = 0,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.order_id = order_id
        self.instrument = instrument
        self.ticket = ticket

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.trader,
            self.order_id,
            self.instrument,
            self.ticket,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_string(self.instrument)
        out.write_long(self.ticket)

    @staticmethod
    def read(source: Reader) -> CancelOrder:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        order_id = source.read_string()
        instrument = source.read_name()
        ticket = source.read_long()
        return CancelOrder(time_ns, request, trader, order_id, instrument, ticket)


@mypyc_attr(acyclic=True)
class Selection(Record):
    """Which instruments are meant. An empty field selects all."""

    __slots__ = ("contract", "instrument", "month", "option_class")

    def __init__(
        self, contract: str = "", month: int = 0, instrument: str = "", option_class: str = ""
    ) -> None:
        self.contract = contract
        self.month = month
        self.instrument = instrument
        self.option_class = option_class

    def values(self) -> list[object]:
        return [self.contract, self.month, self.instrument, self.option_class]

    def write(self, out: Writer) -> None:
        out.write_string(self.contract)
        out.write_long(self.month)
        out.write_string(self.instrument)
        out.write_string(self.option_class)

    @staticmethod
    def read(source: Reader) -> Selection:
        contract = source.read_string()
        month = source.read_long()
        instrument = source.read_name()
        option_class = source.read_string()
        return Selection(contract, month, instrument, option_class)


@mypyc_attr(acyclic=True)
class PullOrders(Command):
    """Pulls many orders at once."""

    __slots__ = ("order_ids", "owner", "selection", "sender", "side", "ticket", "whole_member")

    def __init__(
        self,
        time_ns: int,
        request: str,
        sender: str,
        owner: str,
        whole_member: bool,
        selection: Selection,
        side: Side | None,
        order_ids: list[str],
        ticket: int = 0,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.sender = sender
        self.owner = owner
        self.whole_member = whole_member
        self.selection = selection
        self.side = side
        self.order_ids = order_ids
        self.ticket = ticket

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.sender,
            self.owner,
            self.whole_member,
            self.selection,
            self.side,
            self.order_ids,
            self.ticket,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.sender)
        out.write_string(self.owner)
        out.write_boolean(self.whole_member)
        self.selection.write(out)
        out.write_presence(self.side is not None)
        if self.side is not None:
            out.write_long(SIDE_INDEXES[self.side])
        out.write_count(len(self.order_ids))
        for order_ids_item in self.order_ids:
            out.write_string(order_ids_item)
        out.write_long(0)
        out.write_long(self.ticket)

    @staticmethod
    def read(source: Reader) -> PullOrders:
        time_ns = source.read_long()
        request = source.read_string()
        sender = source.read_string()
        owner = source.read_string()
        whole_member = source.read_boolean()
        selection = Selection.read(source)
        side = SIDE_SYMBOLS[source.read_index()] if source.read_presence() else None
        order_ids = []
        while count := source.read_count():
            for _ in range(count):
                order_ids.append(source.read_string())
        ticket = source.read_long()
        return PullOrders(
            time_ns, request, sender, owner, whole_member, selection, side, order_ids, ticket
        )


@mypyc_attr(acyclic=True)
class Disconnect(Command):
    """A trader's connection has ended, so its orders other than GTC cannot stay its own."""

    __slots__ = ("replacement", "trader")

    def __init__(self, time_ns: int, request: str, trader: str, replacement: str) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.replacement = replacement

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.trader, self.replacement]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_string(self.replacement)

    @staticmethod
    def read(source: Reader) -> Disconnect:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        replacement = source.read_string()
        return Disconnect(time_ns, request, trader, replacement)


@mypyc_attr(acyclic=True)
class Clock(Command):
    """Moves the market's time. Only the shard's leader, or a replay, sends it."""

    __slots__ = ("horizon_ns",)

    def __init__(self, time_ns: int, request: str, horizon_ns: int) -> None:
        self.time_ns = time_ns
        self.request = request
        self.horizon_ns = horizon_ns

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.horizon_ns]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_long(self.horizon_ns)

    @staticmethod
    def read(source: Reader) -> Clock:
        time_ns = source.read_long()
        request = source.read_string()
        horizon_ns = source.read_long()
        return Clock(time_ns, request, horizon_ns)


@mypyc_attr(acyclic=True)
class Holidays(Record):
    """The public holidays of one calendar, so that no result depends on a library's version."""

    __slots__ = ("calendar", "dates")

    def __init__(self, calendar: str, dates: list[date]) -> None:
        self.calendar = calendar
        self.dates = dates

    def values(self) -> list[object]:
        return [self.calendar, self.dates]

    def write(self, out: Writer) -> None:
        out.write_string(self.calendar)
        out.write_count(len(self.dates))
        for dates_item in self.dates:
            out.write_date(dates_item)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> Holidays:
        calendar = source.read_string()
        dates = []
        while count := source.read_count():
            for _ in range(count):
                dates.append(source.read_date())
        return Holidays(calendar, dates)


@mypyc_attr(acyclic=True)
class LoadRulebook(Command):
    """Starts a shard, or changes the rules of a running one."""

    __slots__ = ("holidays", "venue")

    def __init__(self, time_ns: int, request: str, venue: str, holidays: list[Holidays]) -> None:
        self.time_ns = time_ns
        self.request = request
        self.venue = venue
        self.holidays = holidays

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.venue, self.holidays]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.venue)
        out.write_count(len(self.holidays))
        for holidays_item in self.holidays:
            holidays_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> LoadRulebook:
        time_ns = source.read_long()
        request = source.read_string()
        venue = source.read_string()
        holidays = []
        while count := source.read_count():
            for _ in range(count):
                holidays.append(Holidays.read(source))
        return LoadRulebook(time_ns, request, venue, holidays)


@mypyc_attr(acyclic=True)
class SetReference(Command):
    """Sets an outright's reference price and previous settlement price."""

    __slots__ = ("instrument", "price")

    def __init__(self, time_ns: int, request: str, instrument: str, price: int) -> None:
        self.time_ns = time_ns
        self.request = request
        self.instrument = instrument
        self.price = price

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.instrument, self.price]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.instrument)
        out.write_long(self.price)

    @staticmethod
    def read(source: Reader) -> SetReference:
        time_ns = source.read_long()
        request = source.read_string()
        instrument = source.read_name()
        price = source.read_long()
        return SetReference(time_ns, request, instrument, price)


@mypyc_attr(acyclic=True)
class InstrumentPrice(Record):
    """One instrument's price."""

    __slots__ = ("instrument", "price")

    def __init__(self, instrument: str, price: int) -> None:
        self.instrument = instrument
        self.price = price

    def values(self) -> list[object]:
        return [self.instrument, self.price]

    def write(self, out: Writer) -> None:
        out.write_string(self.instrument)
        out.write_long(self.price)

    @staticmethod
    def read(source: Reader) -> InstrumentPrice:
        instrument = source.read_name()
        price = source.read_long()
        return InstrumentPrice(instrument, price)


@mypyc_attr(acyclic=True)
class RollReferences(Command):
    """Returns the day's last settlement prices as the next reference prices."""

    __slots__ = ("cause", "prices")

    def __init__(
        self, time_ns: int, request: str, cause: int, prices: list[InstrumentPrice]
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.cause = cause
        self.prices = prices

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.cause, self.prices]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_long(self.cause)
        out.write_count(len(self.prices))
        for prices_item in self.prices:
            prices_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> RollReferences:
        time_ns = source.read_long()
        request = source.read_string()
        cause = source.read_long()
        prices = []
        while count := source.read_count():
            for _ in range(count):
                prices.append(InstrumentPrice.read(source))
        return RollReferences(time_ns, request, cause, prices)


@mypyc_attr(acyclic=True)
class RequestIntradayPrices(Command):
    """Asks for settlement prices as of now, for each contract of the shard."""

    __slots__ = ()

    def __init__(self, time_ns: int, request: str) -> None:
        self.time_ns = time_ns
        self.request = request

    def values(self) -> list[object]:
        return [self.time_ns, self.request]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)

    @staticmethod
    def read(source: Reader) -> RequestIntradayPrices:
        time_ns = source.read_long()
        request = source.read_string()
        return RequestIntradayPrices(time_ns, request)


@mypyc_attr(acyclic=True)
class Halt(Command):
    """Suspends matching. Orders collect as in pre-open."""

    __slots__ = ("target",)

    def __init__(self, time_ns: int, request: str, target: str) -> None:
        self.time_ns = time_ns
        self.request = request
        self.target = target

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.target]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.target)

    @staticmethod
    def read(source: Reader) -> Halt:
        time_ns = source.read_long()
        request = source.read_string()
        target = source.read_string()
        return Halt(time_ns, request, target)


@mypyc_attr(acyclic=True)
class Resume(Command):
    """Ends a halt with an opening auction."""

    __slots__ = ("target",)

    def __init__(self, time_ns: int, request: str, target: str) -> None:
        self.time_ns = time_ns
        self.request = request
        self.target = target

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.target]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.target)

    @staticmethod
    def read(source: Reader) -> Resume:
        time_ns = source.read_long()
        request = source.read_string()
        target = source.read_string()
        return Resume(time_ns, request, target)


@mypyc_attr(acyclic=True)
class SuspendMember(Command):
    """Pulls a member's orders and refuses its new ones."""

    __slots__ = ("contract", "member")

    def __init__(self, time_ns: int, request: str, member: str, contract: str) -> None:
        self.time_ns = time_ns
        self.request = request
        self.member = member
        self.contract = contract

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.member, self.contract]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.member)
        out.write_string(self.contract)

    @staticmethod
    def read(source: Reader) -> SuspendMember:
        time_ns = source.read_long()
        request = source.read_string()
        member = source.read_string()
        contract = source.read_string()
        return SuspendMember(time_ns, request, member, contract)


@mypyc_attr(acyclic=True)
class ReinstateMember(Command):
    """Ends a member's suspension."""

    __slots__ = ("contract", "member")

    def __init__(self, time_ns: int, request: str, member: str, contract: str) -> None:
        self.time_ns = time_ns
        self.request = request
        self.member = member
        self.contract = contract

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.member, self.contract]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.member)
        out.write_string(self.contract)

    @staticmethod
    def read(source: Reader) -> ReinstateMember:
        time_ns = source.read_long()
        request = source.read_string()
        member = source.read_string()
        contract = source.read_string()
        return ReinstateMember(time_ns, request, member, contract)


@mypyc_attr(acyclic=True)
class SetPriceLimit(Command):
    """Replaces the venue's price limit. With no field set, puts it back."""

    __slots__ = ("high", "low", "target", "width")

    def __init__(
        self,
        time_ns: int,
        request: str,
        target: str,
        width: int | None,
        low: int | None,
        high: int | None,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.target = target
        self.width = width
        self.low = low
        self.high = high

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.target, self.width, self.low, self.high]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.target)
        out.write_presence(self.width is not None)
        if self.width is not None:
            out.write_long(self.width)
        out.write_presence(self.low is not None)
        if self.low is not None:
            out.write_long(self.low)
        out.write_presence(self.high is not None)
        if self.high is not None:
            out.write_long(self.high)

    @staticmethod
    def read(source: Reader) -> SetPriceLimit:
        time_ns = source.read_long()
        request = source.read_string()
        target = source.read_string()
        width = source.read_long() if source.read_presence() else None
        low = source.read_long() if source.read_presence() else None
        high = source.read_long() if source.read_presence() else None
        return SetPriceLimit(time_ns, request, target, width, low, high)


@mypyc_attr(acyclic=True)
class NameLeadingMonth(Command):
    """Chooses the month that opens first."""

    __slots__ = ("instrument",)

    def __init__(self, time_ns: int, request: str, instrument: str) -> None:
        self.time_ns = time_ns
        self.request = request
        self.instrument = instrument

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.instrument]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.instrument)

    @staticmethod
    def read(source: Reader) -> NameLeadingMonth:
        time_ns = source.read_long()
        request = source.read_string()
        instrument = source.read_name()
        return NameLeadingMonth(time_ns, request, instrument)


@mypyc_attr(acyclic=True)
class AddHoliday(Command):
    """Closes the market for a day that has not begun."""

    __slots__ = ("day",)

    def __init__(self, time_ns: int, request: str, day: date) -> None:
        self.time_ns = time_ns
        self.request = request
        self.day = day

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.day]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_date(self.day)

    @staticmethod
    def read(source: Reader) -> AddHoliday:
        time_ns = source.read_long()
        request = source.read_string()
        day = source.read_date()
        return AddHoliday(time_ns, request, day)


@mypyc_attr(acyclic=True)
class PeriodStart(Record):
    """A new start time for one period of the day."""

    __slots__ = ("minute", "period")

    def __init__(self, period: str, minute: int) -> None:
        self.period = period
        self.minute = minute

    def values(self) -> list[object]:
        return [self.period, self.minute]

    def write(self, out: Writer) -> None:
        out.write_string(self.period)
        out.write_long(self.minute)

    @staticmethod
    def read(source: Reader) -> PeriodStart:
        period = source.read_string()
        minute = source.read_long()
        return PeriodStart(period, minute)


@mypyc_attr(acyclic=True)
class ChangeHours(Command):
    """Moves periods of one business day."""

    __slots__ = ("contract", "day", "starts")

    def __init__(
        self, time_ns: int, request: str, contract: str, day: date, starts: list[PeriodStart]
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.contract = contract
        self.day = day
        self.starts = starts

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.contract, self.day, self.starts]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.contract)
        out.write_date(self.day)
        out.write_count(len(self.starts))
        for starts_item in self.starts:
            starts_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> ChangeHours:
        time_ns = source.read_long()
        request = source.read_string()
        contract = source.read_string()
        day = source.read_date()
        starts = []
        while count := source.read_count():
            for _ in range(count):
                starts.append(PeriodStart.read(source))
        return ChangeHours(time_ns, request, contract, day, starts)


@mypyc_attr(acyclic=True)
class CommandBatch(Record):
    """One record of commands.SHARD: what traders and operators ask of a shard."""

    __slots__ = ("messages",)

    def __init__(self, messages: list[Command]) -> None:
        self.messages = messages

    def values(self) -> list[object]:
        return [self.messages]

    def write(self, out: Writer) -> None:
        out.write_count(len(self.messages))
        for messages_item in self.messages:
            out.write_long(_BRANCHES[type(messages_item)])
            messages_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> CommandBatch:
        messages: list[Command] = []
        while count := source.read_count():
            for _ in range(count):
                messages.append(_read_branch(source))
        return CommandBatch(messages)


_BRANCHES: Final[dict[type, int]] = {
    NewOrder: 0,
    ReviseOrder: 1,
    CancelOrder: 2,
    PullOrders: 3,
    Disconnect: 4,
    Clock: 5,
    LoadRulebook: 6,
    SetReference: 7,
    RollReferences: 8,
    RequestIntradayPrices: 9,
    Halt: 10,
    Resume: 11,
    SuspendMember: 12,
    ReinstateMember: 13,
    SetPriceLimit: 14,
    NameLeadingMonth: 15,
    AddHoliday: 16,
    ChangeHours: 17,
}


def _read_branch(source: Reader) -> Command:
    index = source.read_index()
    if index == 0:
        return NewOrder.read(source)
    if index == 1:
        return ReviseOrder.read(source)
    if index == 2:
        return CancelOrder.read(source)
    if index == 3:
        return PullOrders.read(source)
    if index == 4:
        return Disconnect.read(source)
    if index == 5:
        return Clock.read(source)
    if index == 6:
        return LoadRulebook.read(source)
    if index == 7:
        return SetReference.read(source)
    if index == 8:
        return RollReferences.read(source)
    if index == 9:
        return RequestIntradayPrices.read(source)
    if index == 10:
        return Halt.read(source)
    if index == 11:
        return Resume.read(source)
    if index == 12:
        return SuspendMember.read(source)
    if index == 13:
        return ReinstateMember.read(source)
    if index == 14:
        return SetPriceLimit.read(source)
    if index == 15:
        return NameLeadingMonth.read(source)
    if index == 16:
        return AddHoliday.read(source)
    if index == 17:
        return ChangeHours.read(source)
    raise ValueError(f"no message has the index {index}")
