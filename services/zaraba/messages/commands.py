"""Generated from schemas/commands.avsc, which documents each field."""

from __future__ import annotations

from datetime import date
from typing import Final

from mypy_extensions import mypyc_attr

from zaraba.messages.binary import Reader, Record, Writer
from zaraba.messages.values import (
    ACCOUNT_INDEXES,
    ACCOUNT_SYMBOLS,
    BATCHKIND_INDEXES,
    BATCHKIND_SYMBOLS,
    METHOD_INDEXES,
    METHOD_SYMBOLS,
    ORDERTYPE_INDEXES,
    ORDERTYPE_SYMBOLS,
    PRICEKIND_INDEXES,
    PRICEKIND_SYMBOLS,
    SELFMATCH_INDEXES,
    SELFMATCH_SYMBOLS,
    SETTER_INDEXES,
    SETTER_SYMBOLS,
    SIDE_INDEXES,
    SIDE_SYMBOLS,
    TIMEINFORCE_INDEXES,
    TIMEINFORCE_SYMBOLS,
    Account,
    BatchKind,
    Method,
    OrderType,
    PriceKind,
    SelfMatch,
    Setter,
    Side,
    TimeInForce,
)

FINGERPRINTS: Final = {1: bytes.fromhex("8d98a4f356a8087a"), 2: bytes.fromhex("8dcef138a529eff0")}


@mypyc_attr(acyclic=True)
class Command(Record):
    """Any message of CommandBatch."""

    __slots__ = ("request", "time_ns")
    time_ns: int
    request: str


@mypyc_attr(acyclic=True)
class Conditions(Record):
    """What few orders have."""

    __slots__ = ("min_lots", "oco", "order_type", "peak", "post_only", "self_match", "trigger")

    def __init__(
        self,
        min_lots: int = 0,
        trigger: int | None = None,
        peak: int = 0,
        post_only: bool = False,
        self_match: SelfMatch = SelfMatch.ALLOW,
        order_type: OrderType = OrderType.ORDINARY,
        oco: str = "",
    ) -> None:
        self.min_lots = min_lots
        self.trigger = trigger
        self.peak = peak
        self.post_only = post_only
        self.self_match = self_match
        self.order_type = order_type
        self.oco = oco

    def values(self) -> list[object]:
        return [
            self.min_lots,
            self.trigger,
            self.peak,
            self.post_only,
            self.self_match,
            self.order_type,
            self.oco,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.min_lots)
        out.write_presence(self.trigger is not None)
        if self.trigger is not None:
            out.write_long(self.trigger)
        out.write_long(self.peak)
        out.write_boolean(self.post_only)
        out.write_long(SELFMATCH_INDEXES[self.self_match])
        out.write_long(ORDERTYPE_INDEXES[self.order_type])
        out.write_string(self.oco)

    @staticmethod
    def read(source: Reader) -> Conditions:
        min_lots = source.read_long()
        trigger = source.read_long() if source.read_presence() else None
        peak = source.read_long()
        post_only = source.read_boolean()
        self_match = SELFMATCH_SYMBOLS[source.read_index()]
        order_type = ORDERTYPE_SYMBOLS[source.read_index()]
        oco = source.read_string()
        return Conditions(min_lots, trigger, peak, post_only, self_match, order_type, oco)


@mypyc_attr(acyclic=True)
class NewOrder(Command):
    """Enters an order."""

    __slots__ = (
        "account",
        "conditions",
        "customer",
        "expire",
        "give_up",
        "instrument",
        "lots",
        "may_wait",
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
        give_up: str = "",
        conditions: Conditions | None = None,
        may_wait: bool = True,
        customer: str = "",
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
        self.give_up = give_up
        self.conditions = conditions
        self.may_wait = may_wait
        self.customer = customer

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
            self.give_up,
            self.conditions,
            self.may_wait,
            self.customer,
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
        out.write_string(self.give_up)
        out.write_presence(self.conditions is not None)
        if self.conditions is not None:
            self.conditions.write(out)
        if out.has_field(2, self.may_wait):
            out.write_boolean(self.may_wait)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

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
        give_up = source.read_string()
        conditions = Conditions.read(source) if source.read_presence() else None
        may_wait: bool = True
        if source.version >= 2:
            may_wait = source.read_boolean()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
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
            give_up,
            conditions,
            may_wait,
            customer,
        )

    def branch(self) -> int:
        return 0


@mypyc_attr(acyclic=True)
class ReviseOrder(Command):
    """Changes a resting order's quantity or price."""

    __slots__ = (
        "expire",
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
        expire: date | None = None,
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
        self.expire = expire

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
            self.expire,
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
        out.write_presence(self.expire is not None)
        if self.expire is not None:
            out.write_date(self.expire)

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
        expire = source.read_date() if source.read_presence() else None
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
            expire,
        )

    def branch(self) -> int:
        return 1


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

    def branch(self) -> int:
        return 2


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
        while _items := source.read_count():
            for _ in range(_items):
                order_ids.append(source.read_string())
        ticket = source.read_long()
        return PullOrders(
            time_ns, request, sender, owner, whole_member, selection, side, order_ids, ticket
        )

    def branch(self) -> int:
        return 3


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

    def branch(self) -> int:
        return 4


@mypyc_attr(acyclic=True)
class Ping(Command):
    """Asks for an answer, which shows that every earlier command has had its own."""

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
    def read(source: Reader) -> Ping:
        time_ns = source.read_long()
        request = source.read_string()
        return Ping(time_ns, request)

    def branch(self) -> int:
        return 5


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

    def branch(self) -> int:
        return 6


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
        while _items := source.read_count():
            for _ in range(_items):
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
        while _items := source.read_count():
            for _ in range(_items):
                holidays.append(Holidays.read(source))
        return LoadRulebook(time_ns, request, venue, holidays)

    def branch(self) -> int:
        return 7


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

    def branch(self) -> int:
        return 8


@mypyc_attr(acyclic=True)
class SettlementPrice(Record):
    """One outright's settlement price."""

    __slots__ = (
        "delta",
        "forward",
        "instrument",
        "method",
        "note",
        "price",
        "scenarios",
        "seconds_left",
        "trades",
        "volatility",
    )

    def __init__(
        self,
        instrument: str,
        price: int,
        method: Method,
        trades: list[int],
        scenarios: list[int],
        delta: int = 0,
        volatility: int | None = None,
        note: str = "",
        forward: int | None = None,
        seconds_left: int = 0,
    ) -> None:
        self.instrument = instrument
        self.price = price
        self.method = method
        self.trades = trades
        self.scenarios = scenarios
        self.delta = delta
        self.volatility = volatility
        self.note = note
        self.forward = forward
        self.seconds_left = seconds_left

    def values(self) -> list[object]:
        return [
            self.instrument,
            self.price,
            self.method,
            self.trades,
            self.scenarios,
            self.delta,
            self.volatility,
            self.note,
            self.forward,
            self.seconds_left,
        ]

    def write(self, out: Writer) -> None:
        out.write_string(self.instrument)
        out.write_long(self.price)
        out.write_long(METHOD_INDEXES[self.method])
        if METHOD_INDEXES[self.method] >= 8:
            out.need(2)
        out.write_count(len(self.trades))
        for trades_item in self.trades:
            out.write_long(trades_item)
        out.write_long(0)
        out.write_count(len(self.scenarios))
        for scenarios_item in self.scenarios:
            out.write_long(scenarios_item)
        out.write_long(0)
        out.write_long(self.delta)
        out.write_presence(self.volatility is not None)
        if self.volatility is not None:
            out.write_long(self.volatility)
        out.write_string(self.note)
        if out.has_field(2, self.forward is None):
            out.write_presence(self.forward is not None)
            if self.forward is not None:
                out.write_long(self.forward)
        if out.has_field(2, self.seconds_left == 0):
            out.write_long(self.seconds_left)

    @staticmethod
    def read(source: Reader) -> SettlementPrice:
        instrument = source.read_name()
        price = source.read_long()
        method = METHOD_SYMBOLS[source.read_index()]
        trades = []
        while _items := source.read_count():
            for _ in range(_items):
                trades.append(source.read_long())
        scenarios = []
        while _items := source.read_count():
            for _ in range(_items):
                scenarios.append(source.read_long())
        delta = source.read_long()
        volatility = source.read_long() if source.read_presence() else None
        note = source.read_string()
        forward: int | None = None
        if source.version >= 2:
            forward = source.read_long() if source.read_presence() else None
        seconds_left: int = 0
        if source.version >= 2:
            seconds_left = source.read_long()
        return SettlementPrice(
            instrument,
            price,
            method,
            trades,
            scenarios,
            delta,
            volatility,
            note,
            forward,
            seconds_left,
        )


@mypyc_attr(acyclic=True)
class SettlePrices(Command):
    """Returns settlement prices to the shard, so that they take their place among its trades."""

    __slots__ = ("cause", "complete", "contract", "day", "kind", "prices", "sets_reference")

    def __init__(
        self,
        time_ns: int,
        request: str,
        cause: int,
        contract: str,
        kind: PriceKind,
        day: date,
        sets_reference: bool,
        prices: list[SettlementPrice],
        complete: bool,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.cause = cause
        self.contract = contract
        self.kind = kind
        self.day = day
        self.sets_reference = sets_reference
        self.prices = prices
        self.complete = complete

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.cause,
            self.contract,
            self.kind,
            self.day,
            self.sets_reference,
            self.prices,
            self.complete,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_long(self.cause)
        out.write_string(self.contract)
        out.write_long(PRICEKIND_INDEXES[self.kind])
        out.write_date(self.day)
        out.write_boolean(self.sets_reference)
        out.write_count(len(self.prices))
        for prices_item in self.prices:
            prices_item.write(out)
        out.write_long(0)
        out.write_boolean(self.complete)

    @staticmethod
    def read(source: Reader) -> SettlePrices:
        time_ns = source.read_long()
        request = source.read_string()
        cause = source.read_long()
        contract = source.read_string()
        kind = PRICEKIND_SYMBOLS[source.read_index()]
        day = source.read_date()
        sets_reference = source.read_boolean()
        prices = []
        while _items := source.read_count():
            for _ in range(_items):
                prices.append(SettlementPrice.read(source))
        complete = source.read_boolean()
        return SettlePrices(
            time_ns, request, cause, contract, kind, day, sets_reference, prices, complete
        )

    def branch(self) -> int:
        return 9


@mypyc_attr(acyclic=True)
class SetFinalPrice(Command):
    """Gives an expired month's final settlement price, which closes its positions."""

    __slots__ = ("instrument", "price", "reason")

    def __init__(
        self, time_ns: int, request: str, instrument: str, price: int | None, reason: str = ""
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.instrument = instrument
        self.price = price
        self.reason = reason

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.instrument, self.price, self.reason]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.instrument)
        out.write_presence(self.price is not None)
        if self.price is not None:
            out.write_long(self.price)
        if out.has_field(2, self.reason == ""):
            out.write_string(self.reason)

    @staticmethod
    def read(source: Reader) -> SetFinalPrice:
        time_ns = source.read_long()
        request = source.read_string()
        instrument = source.read_name()
        price = source.read_long() if source.read_presence() else None
        reason: str = ""
        if source.version >= 2:
            reason = source.read_string()
        return SetFinalPrice(time_ns, request, instrument, price, reason)

    def branch(self) -> int:
        return 10


@mypyc_attr(acyclic=True)
class OverridePrice(Command):
    """Replaces an outright's latest daily or closing price."""

    __slots__ = ("instrument", "kind", "price", "reason")

    def __init__(
        self, time_ns: int, request: str, instrument: str, kind: PriceKind, price: int, reason: str
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.instrument = instrument
        self.kind = kind
        self.price = price
        self.reason = reason

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.instrument, self.kind, self.price, self.reason]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.instrument)
        out.write_long(PRICEKIND_INDEXES[self.kind])
        out.write_long(self.price)
        out.write_string(self.reason)

    @staticmethod
    def read(source: Reader) -> OverridePrice:
        time_ns = source.read_long()
        request = source.read_string()
        instrument = source.read_name()
        kind = PRICEKIND_SYMBOLS[source.read_index()]
        price = source.read_long()
        reason = source.read_string()
        return OverridePrice(time_ns, request, instrument, kind, price, reason)

    def branch(self) -> int:
        return 11


@mypyc_attr(acyclic=True)
class RegisterGiveUp(Command):
    """Records that one member may give trades up to another."""

    __slots__ = ("carrier", "member")

    def __init__(self, time_ns: int, request: str, member: str, carrier: str) -> None:
        self.time_ns = time_ns
        self.request = request
        self.member = member
        self.carrier = carrier

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.member, self.carrier]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.member)
        out.write_string(self.carrier)

    @staticmethod
    def read(source: Reader) -> RegisterGiveUp:
        time_ns = source.read_long()
        request = source.read_string()
        member = source.read_string()
        carrier = source.read_string()
        return RegisterGiveUp(time_ns, request, member, carrier)

    def branch(self) -> int:
        return 12


@mypyc_attr(acyclic=True)
class GiveUp(Command):
    """Offers an order's fills to a carrying member."""

    __slots__ = (
        "carrier",
        "instrument",
        "is_probe",
        "lots",
        "order_id",
        "side",
        "trade_number",
        "trader",
    )

    def __init__(
        self,
        time_ns: int,
        request: str,
        trader: str,
        order_id: str,
        carrier: str,
        lots: int | None,
        instrument: str = "",
        trade_number: int = 0,
        side: Side | None = None,
        is_probe: bool = False,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.order_id = order_id
        self.carrier = carrier
        self.lots = lots
        self.instrument = instrument
        self.trade_number = trade_number
        self.side = side
        self.is_probe = is_probe

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.trader,
            self.order_id,
            self.carrier,
            self.lots,
            self.instrument,
            self.trade_number,
            self.side,
            self.is_probe,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_string(self.carrier)
        out.write_presence(self.lots is not None)
        if self.lots is not None:
            out.write_long(self.lots)
        if out.has_field(2, self.instrument == ""):
            out.write_string(self.instrument)
        if out.has_field(2, self.trade_number == 0):
            out.write_long(self.trade_number)
        if out.has_field(2, self.side is None):
            out.write_presence(self.side is not None)
            if self.side is not None:
                out.write_long(SIDE_INDEXES[self.side])
        if out.has_field(2, not self.is_probe):
            out.write_boolean(self.is_probe)

    @staticmethod
    def read(source: Reader) -> GiveUp:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        order_id = source.read_string()
        carrier = source.read_string()
        lots = source.read_long() if source.read_presence() else None
        instrument: str = ""
        if source.version >= 2:
            instrument = source.read_name()
        trade_number: int = 0
        if source.version >= 2:
            trade_number = source.read_long()
        side: Side | None = None
        if source.version >= 2:
            side = SIDE_SYMBOLS[source.read_index()] if source.read_presence() else None
        is_probe: bool = False
        if source.version >= 2:
            is_probe = source.read_boolean()
        return GiveUp(
            time_ns,
            request,
            trader,
            order_id,
            carrier,
            lots,
            instrument,
            trade_number,
            side,
            is_probe,
        )

    def branch(self) -> int:
        return 13


@mypyc_attr(acyclic=True)
class AnswerNotice(Command):
    """Takes up or declines a give-up, or the other side of a block trade."""

    __slots__ = (
        "accepts",
        "account",
        "contracts",
        "customer",
        "instrument",
        "is_probe",
        "max_lots",
        "order_id",
        "sender",
        "side",
        "trade_number",
        "trader",
    )

    def __init__(
        self,
        time_ns: int,
        request: str,
        trader: str,
        order_id: str,
        sender: str,
        accepts: bool,
        account: Account,
        instrument: str = "",
        trade_number: int = 0,
        side: Side | None = None,
        is_probe: bool = False,
        contracts: list[str] | None = None,
        max_lots: int = 0,
        customer: str = "",
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.order_id = order_id
        self.sender = sender
        self.accepts = accepts
        self.account = account
        self.instrument = instrument
        self.trade_number = trade_number
        self.side = side
        self.is_probe = is_probe
        self.contracts = contracts or []
        self.max_lots = max_lots
        self.customer = customer

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.trader,
            self.order_id,
            self.sender,
            self.accepts,
            self.account,
            self.instrument,
            self.trade_number,
            self.side,
            self.is_probe,
            self.contracts,
            self.max_lots,
            self.customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_string(self.sender)
        out.write_boolean(self.accepts)
        out.write_long(ACCOUNT_INDEXES[self.account])
        if out.has_field(2, self.instrument == ""):
            out.write_string(self.instrument)
        if out.has_field(2, self.trade_number == 0):
            out.write_long(self.trade_number)
        if out.has_field(2, self.side is None):
            out.write_presence(self.side is not None)
            if self.side is not None:
                out.write_long(SIDE_INDEXES[self.side])
        if out.has_field(2, not self.is_probe):
            out.write_boolean(self.is_probe)
        if out.has_field(2, not self.contracts):
            out.write_count(len(self.contracts))
            for contracts_item in self.contracts:
                out.write_string(contracts_item)
            out.write_long(0)
        if out.has_field(2, self.max_lots == 0):
            out.write_long(self.max_lots)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> AnswerNotice:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        order_id = source.read_string()
        sender = source.read_string()
        accepts = source.read_boolean()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        instrument: str = ""
        if source.version >= 2:
            instrument = source.read_name()
        trade_number: int = 0
        if source.version >= 2:
            trade_number = source.read_long()
        side: Side | None = None
        if source.version >= 2:
            side = SIDE_SYMBOLS[source.read_index()] if source.read_presence() else None
        is_probe: bool = False
        if source.version >= 2:
            is_probe = source.read_boolean()
        contracts: list[str] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    contracts.append(source.read_string())
        max_lots: int = 0
        if source.version >= 2:
            max_lots = source.read_long()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return AnswerNotice(
            time_ns,
            request,
            trader,
            order_id,
            sender,
            accepts,
            account,
            instrument,
            trade_number,
            side,
            is_probe,
            contracts,
            max_lots,
            customer,
        )

    def branch(self) -> int:
        return 14


@mypyc_attr(acyclic=True)
class BlockLeg(Record):
    """A further order of a block trade in several instruments."""

    __slots__ = ("instrument", "lots", "order_id", "price", "side")

    def __init__(self, order_id: str, instrument: str, side: Side, lots: int, price: int) -> None:
        self.order_id = order_id
        self.instrument = instrument
        self.side = side
        self.lots = lots
        self.price = price

    def values(self) -> list[object]:
        return [self.order_id, self.instrument, self.side, self.lots, self.price]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.order_id)
        out.write_string(self.instrument)
        out.write_long(SIDE_INDEXES[self.side])
        out.write_long(self.lots)
        out.write_long(self.price)

    @staticmethod
    def read(source: Reader) -> BlockLeg:
        order_id = source.read_string()
        instrument = source.read_name()
        side = SIDE_SYMBOLS[source.read_index()]
        lots = source.read_long()
        price = source.read_long()
        return BlockLeg(order_id, instrument, side, lots, price)


@mypyc_attr(acyclic=True)
class ApplyForBlock(Command):
    """Applies for a block trade. Until a counterparty accepts, the applicant holds both sides."""

    __slots__ = (
        "account",
        "counterparty",
        "customer",
        "give_up",
        "instrument",
        "legs",
        "lots",
        "order_id",
        "price",
        "side",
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
        price: int,
        account: Account,
        counterparty: str,
        give_up: str = "",
        legs: list[BlockLeg] | None = None,
        customer: str = "",
    ) -> None:
        self.time_ns = time_ns
        self.request = request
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
        self.customer = customer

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
            self.account,
            self.counterparty,
            self.give_up,
            self.legs,
            self.customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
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
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> ApplyForBlock:
        time_ns = source.read_long()
        request = source.read_string()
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
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return ApplyForBlock(
            time_ns,
            request,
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
            customer,
        )

    def branch(self) -> int:
        return 15


@mypyc_attr(acyclic=True)
class DecideBlock(Command):
    """The operator's decision on a block trade that awaits approval."""

    __slots__ = ("approves", "is_probe", "order_id", "trader")

    def __init__(
        self,
        time_ns: int,
        request: str,
        trader: str,
        order_id: str,
        approves: bool,
        is_probe: bool = False,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.order_id = order_id
        self.approves = approves
        self.is_probe = is_probe

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.trader,
            self.order_id,
            self.approves,
            self.is_probe,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_string(self.order_id)
        out.write_boolean(self.approves)
        if out.has_field(2, not self.is_probe):
            out.write_boolean(self.is_probe)

    @staticmethod
    def read(source: Reader) -> DecideBlock:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        order_id = source.read_string()
        approves = source.read_boolean()
        is_probe: bool = False
        if source.version >= 2:
            is_probe = source.read_boolean()
        return DecideBlock(time_ns, request, trader, order_id, approves, is_probe)

    def branch(self) -> int:
        return 16


@mypyc_attr(acyclic=True)
class SuspendBlocks(Command):
    """Stops or restarts block trades."""

    __slots__ = ("suspended", "target")

    def __init__(self, time_ns: int, request: str, target: str, suspended: bool) -> None:
        self.time_ns = time_ns
        self.request = request
        self.target = target
        self.suspended = suspended

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.target, self.suspended]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.target)
        out.write_boolean(self.suspended)

    @staticmethod
    def read(source: Reader) -> SuspendBlocks:
        time_ns = source.read_long()
        request = source.read_string()
        target = source.read_string()
        suspended = source.read_boolean()
        return SuspendBlocks(time_ns, request, target, suspended)

    def branch(self) -> int:
        return 17


@mypyc_attr(acyclic=True)
class ChallengeTrade(Command):
    """A member asks for one of its trades to be invalidated."""

    __slots__ = ("reason", "trade_number", "trader")

    def __init__(
        self, time_ns: int, request: str, trader: str, trade_number: int, reason: str
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.trade_number = trade_number
        self.reason = reason

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.trader, self.trade_number, self.reason]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_long(self.trade_number)
        out.write_string(self.reason)

    @staticmethod
    def read(source: Reader) -> ChallengeTrade:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        trade_number = source.read_long()
        reason = source.read_string()
        return ChallengeTrade(time_ns, request, trader, trade_number, reason)

    def branch(self) -> int:
        return 18


@mypyc_attr(acyclic=True)
class DecideTrade(Command):
    """The operator invalidates a trade, or lets it stand."""

    __slots__ = ("invalidates", "payer", "reason", "trade_number")

    def __init__(
        self,
        time_ns: int,
        request: str,
        trade_number: int,
        invalidates: bool,
        payer: str,
        reason: str,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trade_number = trade_number
        self.invalidates = invalidates
        self.payer = payer
        self.reason = reason

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.trade_number,
            self.invalidates,
            self.payer,
            self.reason,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_long(self.trade_number)
        out.write_boolean(self.invalidates)
        out.write_string(self.payer)
        out.write_string(self.reason)

    @staticmethod
    def read(source: Reader) -> DecideTrade:
        time_ns = source.read_long()
        request = source.read_string()
        trade_number = source.read_long()
        invalidates = source.read_boolean()
        payer = source.read_string()
        reason = source.read_string()
        return DecideTrade(time_ns, request, trade_number, invalidates, payer, reason)

    def branch(self) -> int:
        return 19


@mypyc_attr(acyclic=True)
class CorrectError(Command):
    """A member trades with its own customer, to make good an order that it mishandled."""

    __slots__ = ("customer", "instrument", "lots", "member", "price", "reason", "side")

    def __init__(
        self,
        time_ns: int,
        request: str,
        member: str,
        instrument: str,
        side: Side,
        lots: int,
        price: int,
        reason: str,
        customer: str = "",
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.member = member
        self.instrument = instrument
        self.side = side
        self.lots = lots
        self.price = price
        self.reason = reason
        self.customer = customer

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.member,
            self.instrument,
            self.side,
            self.lots,
            self.price,
            self.reason,
            self.customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.member)
        out.write_string(self.instrument)
        out.write_long(SIDE_INDEXES[self.side])
        out.write_long(self.lots)
        out.write_long(self.price)
        out.write_string(self.reason)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> CorrectError:
        time_ns = source.read_long()
        request = source.read_string()
        member = source.read_string()
        instrument = source.read_name()
        side = SIDE_SYMBOLS[source.read_index()]
        lots = source.read_long()
        price = source.read_long()
        reason = source.read_string()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return CorrectError(
            time_ns, request, member, instrument, side, lots, price, reason, customer
        )

    def branch(self) -> int:
        return 20


@mypyc_attr(acyclic=True)
class DeclareOffset(Command):
    """Closes long positions against short ones."""

    __slots__ = ("account", "customer", "instrument", "lots", "trader")

    def __init__(
        self,
        time_ns: int,
        request: str,
        trader: str,
        account: Account,
        instrument: str,
        lots: int,
        customer: str = "",
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.account = account
        self.instrument = instrument
        self.lots = lots
        self.customer = customer

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.trader,
            self.account,
            self.instrument,
            self.lots,
            self.customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_string(self.instrument)
        out.write_long(self.lots)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> DeclareOffset:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        instrument = source.read_name()
        lots = source.read_long()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return DeclareOffset(time_ns, request, trader, account, instrument, lots, customer)

    def branch(self) -> int:
        return 21


@mypyc_attr(acyclic=True)
class Exercise(Command):
    """Exercises long options."""

    __slots__ = ("account", "customer", "instrument", "lots", "trader")

    def __init__(
        self,
        time_ns: int,
        request: str,
        trader: str,
        account: Account,
        instrument: str,
        lots: int,
        customer: str = "",
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.account = account
        self.instrument = instrument
        self.lots = lots
        self.customer = customer

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.trader,
            self.account,
            self.instrument,
            self.lots,
            self.customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_string(self.instrument)
        out.write_long(self.lots)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> Exercise:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        instrument = source.read_name()
        lots = source.read_long()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return Exercise(time_ns, request, trader, account, instrument, lots, customer)

    def branch(self) -> int:
        return 22


@mypyc_attr(acyclic=True)
class LinkPosition(Record):
    """One line of a linked exchange's statement."""

    __slots__ = (
        "account",
        "customer",
        "instrument",
        "leaves",
        "lots",
        "member",
        "order_id",
        "price",
        "side",
    )

    def __init__(
        self,
        member: str,
        account: Account,
        instrument: str,
        side: Side,
        lots: int,
        price: int,
        leaves: bool = False,
        order_id: str = "",
        customer: str = "",
    ) -> None:
        self.member = member
        self.account = account
        self.instrument = instrument
        self.side = side
        self.lots = lots
        self.price = price
        self.leaves = leaves
        self.order_id = order_id
        self.customer = customer

    def values(self) -> list[object]:
        return [
            self.member,
            self.account,
            self.instrument,
            self.side,
            self.lots,
            self.price,
            self.leaves,
            self.order_id,
            self.customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_string(self.member)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_string(self.instrument)
        out.write_long(SIDE_INDEXES[self.side])
        out.write_long(self.lots)
        out.write_long(self.price)
        out.write_boolean(self.leaves)
        if out.has_field(2, self.order_id == ""):
            out.write_string(self.order_id)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> LinkPosition:
        member = source.read_string()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        instrument = source.read_name()
        side = SIDE_SYMBOLS[source.read_index()]
        lots = source.read_long()
        price = source.read_long()
        leaves = source.read_boolean()
        order_id: str = ""
        if source.version >= 2:
            order_id = source.read_string()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return LinkPosition(
            member, account, instrument, side, lots, price, leaves, order_id, customer
        )


@mypyc_attr(acyclic=True)
class LoadLink(Command):
    """Positions that arrive from a linked exchange."""

    __slots__ = ("digest", "positions")

    def __init__(
        self, time_ns: int, request: str, digest: str, positions: list[LinkPosition]
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.digest = digest
        self.positions = positions

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.digest, self.positions]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.digest)
        out.write_count(len(self.positions))
        for positions_item in self.positions:
            positions_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> LoadLink:
        time_ns = source.read_long()
        request = source.read_string()
        digest = source.read_string()
        positions = []
        while _items := source.read_count():
            for _ in range(_items):
                positions.append(LinkPosition.read(source))
        return LoadLink(time_ns, request, digest, positions)

    def branch(self) -> int:
        return 23


@mypyc_attr(acyclic=True)
class MoveCollateral(Command):
    """Collateral is paid in or out."""

    __slots__ = ("account", "amount", "currency", "customer", "member")

    def __init__(
        self,
        time_ns: int,
        request: str,
        member: str,
        account: Account,
        currency: str,
        amount: str,
        customer: str = "",
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.member = member
        self.account = account
        self.currency = currency
        self.amount = amount
        self.customer = customer

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.member,
            self.account,
            self.currency,
            self.amount,
            self.customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.member)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_string(self.currency)
        out.write_string(self.amount)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> MoveCollateral:
        time_ns = source.read_long()
        request = source.read_string()
        member = source.read_string()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        currency = source.read_string()
        amount = source.read_string()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return MoveCollateral(time_ns, request, member, account, currency, amount, customer)

    def branch(self) -> int:
        return 24


@mypyc_attr(acyclic=True)
class CallDeadline(Record):
    """When the oldest unmet call of a tracked member falls due."""

    __slots__ = ("due_ns", "member")

    def __init__(self, member: str, due_ns: int) -> None:
        self.member = member
        self.due_ns = due_ns

    def values(self) -> list[object]:
        return [self.member, self.due_ns]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.member)
        out.write_long(self.due_ns)

    @staticmethod
    def read(source: Reader) -> CallDeadline:
        member = source.read_string()
        due_ns = source.read_long()
        return CallDeadline(member, due_ns)


@mypyc_attr(acyclic=True)
class FreeBalance(Record):
    """What an account holds beyond its margin."""

    __slots__ = ("account", "amount", "currency", "customer", "member")

    def __init__(
        self, member: str, account: Account, customer: str, currency: str, amount: str
    ) -> None:
        self.member = member
        self.account = account
        self.customer = customer
        self.currency = currency
        self.amount = amount

    def values(self) -> list[object]:
        return [self.member, self.account, self.customer, self.currency, self.amount]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.member)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_string(self.customer)
        out.write_string(self.currency)
        out.write_string(self.amount)

    @staticmethod
    def read(source: Reader) -> FreeBalance:
        member = source.read_string()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        customer = source.read_string()
        currency = source.read_string()
        amount = source.read_string()
        return FreeBalance(member, account, customer, currency, amount)


@mypyc_attr(acyclic=True)
class RestrictMembers(Command):
    """Names the members with an unmet margin call, who may only reduce positions."""

    __slots__ = ("cause", "collateral_count", "deadlines", "free", "members")

    def __init__(
        self,
        time_ns: int,
        request: str,
        cause: int,
        members: list[str],
        deadlines: list[CallDeadline] | None = None,
        free: list[FreeBalance] | None = None,
        collateral_count: int = 0,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.cause = cause
        self.members = members
        self.deadlines = deadlines or []
        self.free = free or []
        self.collateral_count = collateral_count

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.cause,
            self.members,
            self.deadlines,
            self.free,
            self.collateral_count,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_long(self.cause)
        out.write_count(len(self.members))
        for members_item in self.members:
            out.write_string(members_item)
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

    @staticmethod
    def read(source: Reader) -> RestrictMembers:
        time_ns = source.read_long()
        request = source.read_string()
        cause = source.read_long()
        members = []
        while _items := source.read_count():
            for _ in range(_items):
                members.append(source.read_string())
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
        return RestrictMembers(time_ns, request, cause, members, deadlines, free, collateral_count)

    def branch(self) -> int:
        return 25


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

    def branch(self) -> int:
        return 26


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

    def branch(self) -> int:
        return 27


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

    def branch(self) -> int:
        return 28


@mypyc_attr(acyclic=True)
class SuspendMember(Command):
    """Pulls a member's orders and refuses its new ones."""

    __slots__ = ("by_clearer", "clients", "contract", "member")

    def __init__(
        self,
        time_ns: int,
        request: str,
        member: str,
        contract: str,
        clients: list[str] | None = None,
        by_clearer: bool = False,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.member = member
        self.contract = contract
        self.clients = clients or []
        self.by_clearer = by_clearer

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.member,
            self.contract,
            self.clients,
            self.by_clearer,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.member)
        out.write_string(self.contract)
        if out.has_field(2, not self.clients):
            out.write_count(len(self.clients))
            for clients_item in self.clients:
                out.write_string(clients_item)
            out.write_long(0)
        if out.has_field(2, not self.by_clearer):
            out.write_boolean(self.by_clearer)

    @staticmethod
    def read(source: Reader) -> SuspendMember:
        time_ns = source.read_long()
        request = source.read_string()
        member = source.read_string()
        contract = source.read_string()
        clients: list[str] = []
        if source.version >= 2:
            while _items := source.read_count():
                for _ in range(_items):
                    clients.append(source.read_string())
        by_clearer: bool = False
        if source.version >= 2:
            by_clearer = source.read_boolean()
        return SuspendMember(time_ns, request, member, contract, clients, by_clearer)

    def branch(self) -> int:
        return 29


@mypyc_attr(acyclic=True)
class ReinstateMember(Command):
    """Ends a member's suspension."""

    __slots__ = ("by_clearer", "contract", "member")

    def __init__(
        self, time_ns: int, request: str, member: str, contract: str, by_clearer: bool = False
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.member = member
        self.contract = contract
        self.by_clearer = by_clearer

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.member, self.contract, self.by_clearer]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.member)
        out.write_string(self.contract)
        if out.has_field(2, not self.by_clearer):
            out.write_boolean(self.by_clearer)

    @staticmethod
    def read(source: Reader) -> ReinstateMember:
        time_ns = source.read_long()
        request = source.read_string()
        member = source.read_string()
        contract = source.read_string()
        by_clearer: bool = False
        if source.version >= 2:
            by_clearer = source.read_boolean()
        return ReinstateMember(time_ns, request, member, contract, by_clearer)

    def branch(self) -> int:
        return 30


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

    def branch(self) -> int:
        return 31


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

    def branch(self) -> int:
        return 32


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

    def branch(self) -> int:
        return 33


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
        while _items := source.read_count():
            for _ in range(_items):
                starts.append(PeriodStart.read(source))
        return ChangeHours(time_ns, request, contract, day, starts)

    def branch(self) -> int:
        return 34


@mypyc_attr(acyclic=True)
class SwitchVersion(Command):
    """From here on the log follows this version of the engine's behaviour. A release that lacks
    it stops.
    """

    __slots__ = ("version",)

    def __init__(self, time_ns: int, request: str, version: int) -> None:
        self.time_ns = time_ns
        self.request = request
        self.version = version

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.version]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_long(self.version)

    @staticmethod
    def read(source: Reader) -> SwitchVersion:
        time_ns = source.read_long()
        request = source.read_string()
        version = source.read_long()
        return SwitchVersion(time_ns, request, version)

    def branch(self) -> int:
        return 35


@mypyc_attr(acyclic=True)
class Batch(Command):
    """Several of one trader's requests in one transaction. Each is answered under its own name."""

    __slots__ = ("cancels", "kind", "orders", "revisions", "ticket", "trader")

    def __init__(
        self,
        time_ns: int,
        request: str,
        trader: str,
        kind: BatchKind,
        orders: list[NewOrder],
        revisions: list[ReviseOrder],
        cancels: list[CancelOrder],
        ticket: int = 0,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.kind = kind
        self.orders = orders
        self.revisions = revisions
        self.cancels = cancels
        self.ticket = ticket

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.trader,
            self.kind,
            self.orders,
            self.revisions,
            self.cancels,
            self.ticket,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_long(BATCHKIND_INDEXES[self.kind])
        out.write_count(len(self.orders))
        for orders_item in self.orders:
            orders_item.write(out)
        out.write_long(0)
        out.write_count(len(self.revisions))
        for revisions_item in self.revisions:
            revisions_item.write(out)
        out.write_long(0)
        out.write_count(len(self.cancels))
        for cancels_item in self.cancels:
            cancels_item.write(out)
        out.write_long(0)
        out.write_long(self.ticket)

    @staticmethod
    def read(source: Reader) -> Batch:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        kind = BATCHKIND_SYMBOLS[source.read_index()]
        orders = []
        while _items := source.read_count():
            for _ in range(_items):
                orders.append(NewOrder.read(source))
        revisions = []
        while _items := source.read_count():
            for _ in range(_items):
                revisions.append(ReviseOrder.read(source))
        cancels = []
        while _items := source.read_count():
            for _ in range(_items):
                cancels.append(CancelOrder.read(source))
        ticket = source.read_long()
        return Batch(time_ns, request, trader, kind, orders, revisions, cancels, ticket)

    def branch(self) -> int:
        return 36


@mypyc_attr(acyclic=True)
class CreateStrategy(Command):
    """Opens a strategy market with no order in it."""

    __slots__ = ("instrument", "trader")

    def __init__(self, time_ns: int, request: str, trader: str, instrument: str) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.instrument = instrument

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.trader, self.instrument]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_string(self.instrument)

    @staticmethod
    def read(source: Reader) -> CreateStrategy:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        instrument = source.read_name()
        return CreateStrategy(time_ns, request, trader, instrument)

    def branch(self) -> int:
        return 37


@mypyc_attr(acyclic=True)
class RequestQuote(Command):
    """Asks the market for prices."""

    __slots__ = ("instrument", "lots", "trader")

    def __init__(
        self, time_ns: int, request: str, trader: str, instrument: str, lots: int | None
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.instrument = instrument
        self.lots = lots

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.trader, self.instrument, self.lots]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_string(self.instrument)
        out.write_presence(self.lots is not None)
        if self.lots is not None:
            out.write_long(self.lots)

    @staticmethod
    def read(source: Reader) -> RequestQuote:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        instrument = source.read_name()
        lots = source.read_long() if source.read_presence() else None
        return RequestQuote(time_ns, request, trader, instrument, lots)

    def branch(self) -> int:
        return 38


@mypyc_attr(acyclic=True)
class SetBase(Command):
    """Give the price that a contract's percentage ranges are taken of."""

    __slots__ = ("contract", "price")

    def __init__(self, time_ns: int, request: str, contract: str, price: int) -> None:
        self.time_ns = time_ns
        self.request = request
        self.contract = contract
        self.price = price

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.contract, self.price]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.contract)
        out.write_long(self.price)

    @staticmethod
    def read(source: Reader) -> SetBase:
        time_ns = source.read_long()
        request = source.read_string()
        contract = source.read_string()
        price = source.read_long()
        return SetBase(time_ns, request, contract, price)

    def branch(self) -> int:
        return 39


@mypyc_attr(acyclic=True)
class LoadSwap(Command):
    """Give a rolling contract's swap points for one trading day."""

    __slots__ = ("amount", "contract", "day")

    def __init__(
        self, time_ns: int, request: str, contract: str, day: date | None, amount: str
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.contract = contract
        self.day = day
        self.amount = amount

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.contract, self.day, self.amount]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.contract)
        out.write_presence(self.day is not None)
        if self.day is not None:
            out.write_date(self.day)
        out.write_string(self.amount)

    @staticmethod
    def read(source: Reader) -> LoadSwap:
        time_ns = source.read_long()
        request = source.read_string()
        contract = source.read_string()
        day = source.read_date() if source.read_presence() else None
        amount = source.read_string()
        return LoadSwap(time_ns, request, contract, day, amount)

    def branch(self) -> int:
        return 40


@mypyc_attr(acyclic=True)
class Tender(Command):
    """A seller names the bond that it will deliver."""

    __slots__ = ("account", "bond", "customer", "instrument", "lots", "trader")

    def __init__(
        self,
        time_ns: int,
        request: str,
        trader: str,
        account: Account,
        instrument: str,
        bond: str,
        lots: int,
        customer: str = "",
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.account = account
        self.instrument = instrument
        self.bond = bond
        self.lots = lots
        self.customer = customer

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.trader,
            self.account,
            self.instrument,
            self.bond,
            self.lots,
            self.customer,
        ]

    def write(self, out: Writer) -> None:
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_string(self.instrument)
        out.write_string(self.bond)
        out.write_long(self.lots)
        if out.has_field(2, self.customer == ""):
            out.write_string(self.customer)

    @staticmethod
    def read(source: Reader) -> Tender:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        instrument = source.read_name()
        bond = source.read_string()
        lots = source.read_long()
        customer: str = ""
        if source.version >= 2:
            customer = source.read_string()
        return Tender(time_ns, request, trader, account, instrument, bond, lots, customer)

    def branch(self) -> int:
        return 41


@mypyc_attr(acyclic=True)
class Deliver(Command):
    """Allocate the tendered bonds among the buyers."""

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
    def read(source: Reader) -> Deliver:
        time_ns = source.read_long()
        request = source.read_string()
        instrument = source.read_name()
        return Deliver(time_ns, request, instrument)

    def branch(self) -> int:
        return 42


@mypyc_attr(acyclic=True)
class Envelope(Command):
    """Says whose the commands after it are, up to the next Envelope or the record's end, and how
    long they hold.
    """

    __slots__ = ("deadline_ns", "fence", "trader")

    def __init__(
        self, time_ns: int, request: str, trader: str, fence: int, deadline_ns: int
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.fence = fence
        self.deadline_ns = deadline_ns

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.trader, self.fence, self.deadline_ns]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_long(self.fence)
        out.write_long(self.deadline_ns)

    @staticmethod
    def read(source: Reader) -> Envelope:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        fence = source.read_long()
        deadline_ns = source.read_long()
        return Envelope(time_ns, request, trader, fence, deadline_ns)

    def branch(self) -> int:
        return 43


@mypyc_attr(acyclic=True)
class RequestId(Command):
    """Names the action that follows it in the same record, so that a retry is not applied again."""

    __slots__ = ("digest", "owner", "request_id")

    def __init__(
        self, time_ns: int, request: str, owner: str, request_id: str, digest: str
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.owner = owner
        self.request_id = request_id
        self.digest = digest

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.owner, self.request_id, self.digest]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.owner)
        out.write_string(self.request_id)
        out.write_string(self.digest)

    @staticmethod
    def read(source: Reader) -> RequestId:
        time_ns = source.read_long()
        request = source.read_string()
        owner = source.read_string()
        request_id = source.read_string()
        digest = source.read_string()
        return RequestId(time_ns, request, owner, request_id, digest)

    def branch(self) -> int:
        return 44


@mypyc_attr(acyclic=True)
class ReviewTrade(Command):
    """The operator opens a review of a trade that no member has challenged."""

    __slots__ = ("reason", "trade_number")

    def __init__(self, time_ns: int, request: str, trade_number: int, reason: str) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trade_number = trade_number
        self.reason = reason

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.trade_number, self.reason]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_long(self.trade_number)
        out.write_string(self.reason)

    @staticmethod
    def read(source: Reader) -> ReviewTrade:
        time_ns = source.read_long()
        request = source.read_string()
        trade_number = source.read_long()
        reason = source.read_string()
        return ReviewTrade(time_ns, request, trade_number, reason)

    def branch(self) -> int:
        return 45


@mypyc_attr(acyclic=True)
class WaiveBreaker(Command):
    """Keeps a contract's circuit breaker from halting it for the rest of the trading day."""

    __slots__ = ("contract", "is_waived")

    def __init__(self, time_ns: int, request: str, contract: str, is_waived: bool) -> None:
        self.time_ns = time_ns
        self.request = request
        self.contract = contract
        self.is_waived = is_waived

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.contract, self.is_waived]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.contract)
        out.write_boolean(self.is_waived)

    @staticmethod
    def read(source: Reader) -> WaiveBreaker:
        time_ns = source.read_long()
        request = source.read_string()
        contract = source.read_string()
        is_waived = source.read_boolean()
        return WaiveBreaker(time_ns, request, contract, is_waived)

    def branch(self) -> int:
        return 46


@mypyc_attr(acyclic=True)
class PassIdleDays(Command):
    """Moves the time of a shard that has no order, during a jump of the clock. Its books stay
    closed.
    """

    __slots__ = ("idle_until_ns", "to_ns")

    def __init__(self, time_ns: int, request: str, to_ns: int, idle_until_ns: int) -> None:
        self.time_ns = time_ns
        self.request = request
        self.to_ns = to_ns
        self.idle_until_ns = idle_until_ns

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.to_ns, self.idle_until_ns]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_long(self.to_ns)
        out.write_long(self.idle_until_ns)

    @staticmethod
    def read(source: Reader) -> PassIdleDays:
        time_ns = source.read_long()
        request = source.read_string()
        to_ns = source.read_long()
        idle_until_ns = source.read_long()
        return PassIdleDays(time_ns, request, to_ns, idle_until_ns)

    def branch(self) -> int:
        return 47


@mypyc_attr(acyclic=True)
class Limit(Record):
    """A credit limit, in money, or a hard position limit, in lots."""

    __slots__ = ("amount", "contract", "customer", "member", "setter")

    def __init__(
        self, member: str, customer: str, contract: str, setter: Setter, amount: str
    ) -> None:
        self.member = member
        self.customer = customer
        self.contract = contract
        self.setter = setter
        self.amount = amount

    def values(self) -> list[object]:
        return [self.member, self.customer, self.contract, self.setter, self.amount]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.member)
        out.write_string(self.customer)
        out.write_string(self.contract)
        out.write_long(SETTER_INDEXES[self.setter])
        out.write_string(self.amount)

    @staticmethod
    def read(source: Reader) -> Limit:
        member = source.read_string()
        customer = source.read_string()
        contract = source.read_string()
        setter = SETTER_SYMBOLS[source.read_index()]
        amount = source.read_string()
        return Limit(member, customer, contract, setter, amount)


@mypyc_attr(acyclic=True)
class SetLimit(Command):
    """Set or lift a limit."""

    __slots__ = ("limit",)

    def __init__(self, time_ns: int, request: str, limit: Limit) -> None:
        self.time_ns = time_ns
        self.request = request
        self.limit = limit

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.limit]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_string(self.request)
        self.limit.write(out)

    @staticmethod
    def read(source: Reader) -> SetLimit:
        time_ns = source.read_long()
        request = source.read_string()
        limit = Limit.read(source)
        return SetLimit(time_ns, request, limit)

    def branch(self) -> int:
        return 48


@mypyc_attr(acyclic=True)
class MeasureLimits(Command):
    """Ask how much of each limit is used. The answer has a result for each, in order."""

    __slots__ = ("limits",)

    def __init__(self, time_ns: int, request: str, limits: list[Limit]) -> None:
        self.time_ns = time_ns
        self.request = request
        self.limits = limits

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.limits]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_count(len(self.limits))
        for limits_item in self.limits:
            limits_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> MeasureLimits:
        time_ns = source.read_long()
        request = source.read_string()
        limits = []
        while _items := source.read_count():
            for _ in range(_items):
                limits.append(Limit.read(source))
        return MeasureLimits(time_ns, request, limits)

    def branch(self) -> int:
        return 49


@mypyc_attr(acyclic=True)
class AccountSettings(Record):
    """What a member has said of one account."""

    __slots__ = ("account", "customer", "is_open", "member", "offsets", "was_opened")

    def __init__(
        self,
        member: str,
        account: Account,
        customer: str,
        is_open: bool | None,
        offsets: bool | None,
        was_opened: bool = False,
    ) -> None:
        self.member = member
        self.account = account
        self.customer = customer
        self.is_open = is_open
        self.offsets = offsets
        self.was_opened = was_opened

    def values(self) -> list[object]:
        return [
            self.member,
            self.account,
            self.customer,
            self.is_open,
            self.offsets,
            self.was_opened,
        ]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.member)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_string(self.customer)
        out.write_presence(self.is_open is not None)
        if self.is_open is not None:
            out.write_boolean(self.is_open)
        out.write_presence(self.offsets is not None)
        if self.offsets is not None:
            out.write_boolean(self.offsets)
        out.write_boolean(self.was_opened)

    @staticmethod
    def read(source: Reader) -> AccountSettings:
        member = source.read_string()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        customer = source.read_string()
        is_open = source.read_boolean() if source.read_presence() else None
        offsets = source.read_boolean() if source.read_presence() else None
        was_opened = source.read_boolean()
        return AccountSettings(member, account, customer, is_open, offsets, was_opened)


@mypyc_attr(acyclic=True)
class SetAccount(Command):
    """Open or close a customer account, or say whether an account offsets by itself."""

    __slots__ = ("settings",)

    def __init__(self, time_ns: int, request: str, settings: AccountSettings) -> None:
        self.time_ns = time_ns
        self.request = request
        self.settings = settings

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.settings]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_string(self.request)
        self.settings.write(out)

    @staticmethod
    def read(source: Reader) -> SetAccount:
        time_ns = source.read_long()
        request = source.read_string()
        settings = AccountSettings.read(source)
        return SetAccount(time_ns, request, settings)

    def branch(self) -> int:
        return 50


@mypyc_attr(acyclic=True)
class Clearer(Record):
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
    def read(source: Reader) -> Clearer:
        member = source.read_string()
        clearing_member = source.read_string()
        return Clearer(member, clearing_member)


@mypyc_attr(acyclic=True)
class NameClearers(Command):
    """Say who clears for whom, beyond what the venue file says."""

    __slots__ = ("clearers",)

    def __init__(self, time_ns: int, request: str, clearers: list[Clearer]) -> None:
        self.time_ns = time_ns
        self.request = request
        self.clearers = clearers

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.clearers]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_count(len(self.clearers))
        for clearers_item in self.clearers:
            clearers_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> NameClearers:
        time_ns = source.read_long()
        request = source.read_string()
        clearers = []
        while _items := source.read_count():
            for _ in range(_items):
                clearers.append(Clearer.read(source))
        return NameClearers(time_ns, request, clearers)

    def branch(self) -> int:
        return 51


@mypyc_attr(acyclic=True)
class Abandon(Command):
    """A holder gives options up for nothing, so that they are not exercised at expiry."""

    __slots__ = ("account", "customer", "instrument", "lots", "trader")

    def __init__(
        self,
        time_ns: int,
        request: str,
        trader: str,
        account: Account,
        customer: str,
        instrument: str,
        lots: int,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.trader = trader
        self.account = account
        self.customer = customer
        self.instrument = instrument
        self.lots = lots

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.trader,
            self.account,
            self.customer,
            self.instrument,
            self.lots,
        ]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.trader)
        out.write_long(ACCOUNT_INDEXES[self.account])
        out.write_string(self.customer)
        out.write_string(self.instrument)
        out.write_long(self.lots)

    @staticmethod
    def read(source: Reader) -> Abandon:
        time_ns = source.read_long()
        request = source.read_string()
        trader = source.read_name()
        account = ACCOUNT_SYMBOLS[source.read_index()]
        customer = source.read_string()
        instrument = source.read_name()
        lots = source.read_long()
        return Abandon(time_ns, request, trader, account, customer, instrument, lots)

    def branch(self) -> int:
        return 52


@mypyc_attr(acyclic=True)
class PortCustomers(Command):
    """Move a suspended member's customers, with their positions and money, to another member."""

    __slots__ = ("customer", "is_probe", "member", "receiver")

    def __init__(
        self,
        time_ns: int,
        request: str,
        member: str,
        receiver: str,
        customer: str | None,
        is_probe: bool = False,
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.member = member
        self.receiver = receiver
        self.customer = customer
        self.is_probe = is_probe

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.member,
            self.receiver,
            self.customer,
            self.is_probe,
        ]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.member)
        out.write_string(self.receiver)
        out.write_presence(self.customer is not None)
        if self.customer is not None:
            out.write_string(self.customer)
        out.write_boolean(self.is_probe)

    @staticmethod
    def read(source: Reader) -> PortCustomers:
        time_ns = source.read_long()
        request = source.read_string()
        member = source.read_string()
        receiver = source.read_string()
        customer = source.read_string() if source.read_presence() else None
        is_probe = source.read_boolean()
        return PortCustomers(time_ns, request, member, receiver, customer, is_probe)

    def branch(self) -> int:
        return 53


@mypyc_attr(acyclic=True)
class TransferPositions(Command):
    """Move what a suspended member still holds in an outright to another member's house account."""

    __slots__ = ("instrument", "member", "price", "reason", "receiver")

    def __init__(
        self,
        time_ns: int,
        request: str,
        member: str,
        receiver: str,
        instrument: str,
        price: int,
        reason: str = "",
    ) -> None:
        self.time_ns = time_ns
        self.request = request
        self.member = member
        self.receiver = receiver
        self.instrument = instrument
        self.price = price
        self.reason = reason

    def values(self) -> list[object]:
        return [
            self.time_ns,
            self.request,
            self.member,
            self.receiver,
            self.instrument,
            self.price,
            self.reason,
        ]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_string(self.request)
        out.write_string(self.member)
        out.write_string(self.receiver)
        out.write_string(self.instrument)
        out.write_long(self.price)
        out.write_string(self.reason)

    @staticmethod
    def read(source: Reader) -> TransferPositions:
        time_ns = source.read_long()
        request = source.read_string()
        member = source.read_string()
        receiver = source.read_string()
        instrument = source.read_name()
        price = source.read_long()
        reason = source.read_string()
        return TransferPositions(time_ns, request, member, receiver, instrument, price, reason)

    def branch(self) -> int:
        return 54


@mypyc_attr(acyclic=True)
class MarketScenario(Record):
    """One day of history, or one stress, as a move in each contract."""

    __slots__ = ("is_stress", "name", "prices", "volatilities")

    def __init__(
        self, name: str, is_stress: bool, prices: list[int], volatilities: list[int]
    ) -> None:
        self.name = name
        self.is_stress = is_stress
        self.prices = prices
        self.volatilities = volatilities

    def values(self) -> list[object]:
        return [self.name, self.is_stress, self.prices, self.volatilities]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.name)
        out.write_boolean(self.is_stress)
        out.write_count(len(self.prices))
        for prices_item in self.prices:
            out.write_long(prices_item)
        out.write_long(0)
        out.write_count(len(self.volatilities))
        for volatilities_item in self.volatilities:
            out.write_long(volatilities_item)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> MarketScenario:
        name = source.read_string()
        is_stress = source.read_boolean()
        prices = []
        while _items := source.read_count():
            for _ in range(_items):
                prices.append(source.read_long())
        volatilities = []
        while _items := source.read_count():
            for _ in range(_items):
                volatilities.append(source.read_long())
        return MarketScenario(name, is_stress, prices, volatilities)


@mypyc_attr(acyclic=True)
class ScenarioSet(Record):
    """The scenarios that value at risk is worked out over."""

    __slots__ = ("contracts", "scenarios")

    def __init__(self, contracts: list[str], scenarios: list[MarketScenario]) -> None:
        self.contracts = contracts
        self.scenarios = scenarios

    def values(self) -> list[object]:
        return [self.contracts, self.scenarios]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_count(len(self.contracts))
        for contracts_item in self.contracts:
            out.write_string(contracts_item)
        out.write_long(0)
        out.write_count(len(self.scenarios))
        for scenarios_item in self.scenarios:
            scenarios_item.write(out)
        out.write_long(0)

    @staticmethod
    def read(source: Reader) -> ScenarioSet:
        contracts = []
        while _items := source.read_count():
            for _ in range(_items):
                contracts.append(source.read_string())
        scenarios = []
        while _items := source.read_count():
            for _ in range(_items):
                scenarios.append(MarketScenario.read(source))
        return ScenarioSet(contracts, scenarios)


@mypyc_attr(acyclic=True)
class LoadScenarios(Command):
    """Replace the scenarios for value at risk."""

    __slots__ = ("scenarios",)

    def __init__(self, time_ns: int, request: str, scenarios: ScenarioSet) -> None:
        self.time_ns = time_ns
        self.request = request
        self.scenarios = scenarios

    def values(self) -> list[object]:
        return [self.time_ns, self.request, self.scenarios]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_long(self.time_ns)
        out.write_string(self.request)
        self.scenarios.write(out)

    @staticmethod
    def read(source: Reader) -> LoadScenarios:
        time_ns = source.read_long()
        request = source.read_string()
        scenarios = ScenarioSet.read(source)
        return LoadScenarios(time_ns, request, scenarios)

    def branch(self) -> int:
        return 55


@mypyc_attr(acyclic=True)
class Piece(Record):
    """Part of a batch that is too large for one record. Join the data in order, and decode it as
    a record.
    """

    __slots__ = ("count", "data", "digest", "index")

    def __init__(self, digest: str, index: int, count: int, data: bytes) -> None:
        self.digest = digest
        self.index = index
        self.count = count
        self.data = data

    def values(self) -> list[object]:
        return [self.digest, self.index, self.count, self.data]

    def write(self, out: Writer) -> None:
        out.need(2)
        out.write_string(self.digest)
        out.write_long(self.index)
        out.write_long(self.count)
        out.write_bytes(self.data)

    @staticmethod
    def read(source: Reader) -> Piece:
        digest = source.read_string()
        index = source.read_long()
        count = source.read_long()
        data = source.read_bytes()
        return Piece(digest, index, count, data)


@mypyc_attr(acyclic=True)
class CommandBatch(Record):
    """One record of commands.SHARD: what traders and operators ask of a shard."""

    __slots__ = ("messages", "piece")

    def __init__(self, messages: list[Command], piece: Piece | None = None) -> None:
        self.messages = messages
        self.piece = piece

    def values(self) -> list[object]:
        return [self.messages, self.piece]

    def write(self, out: Writer) -> None:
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
    def read(source: Reader) -> CommandBatch:
        messages: list[Command] = []
        while _items := source.read_count():
            for _ in range(_items):
                messages.append(_read_branch(source))
        piece: Piece | None = None
        if source.version >= 2:
            piece = Piece.read(source) if source.read_presence() else None
        return CommandBatch(messages, piece)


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
        return Ping.read(source)
    if index == 6:
        return Clock.read(source)
    if index == 7:
        return LoadRulebook.read(source)
    if index == 8:
        return SetReference.read(source)
    if index == 9:
        return SettlePrices.read(source)
    if index == 10:
        return SetFinalPrice.read(source)
    if index == 11:
        return OverridePrice.read(source)
    if index == 12:
        return RegisterGiveUp.read(source)
    if index == 13:
        return GiveUp.read(source)
    if index == 14:
        return AnswerNotice.read(source)
    if index == 15:
        return ApplyForBlock.read(source)
    if index == 16:
        return DecideBlock.read(source)
    if index == 17:
        return SuspendBlocks.read(source)
    if index == 18:
        return ChallengeTrade.read(source)
    if index == 19:
        return DecideTrade.read(source)
    if index == 20:
        return CorrectError.read(source)
    if index == 21:
        return DeclareOffset.read(source)
    if index == 22:
        return Exercise.read(source)
    if index == 23:
        return LoadLink.read(source)
    if index == 24:
        return MoveCollateral.read(source)
    if index == 25:
        return RestrictMembers.read(source)
    if index == 26:
        return RequestIntradayPrices.read(source)
    if index == 27:
        return Halt.read(source)
    if index == 28:
        return Resume.read(source)
    if index == 29:
        return SuspendMember.read(source)
    if index == 30:
        return ReinstateMember.read(source)
    if index == 31:
        return SetPriceLimit.read(source)
    if index == 32:
        return NameLeadingMonth.read(source)
    if index == 33:
        return AddHoliday.read(source)
    if index == 34:
        return ChangeHours.read(source)
    if index == 35:
        return SwitchVersion.read(source)
    if index == 36:
        return Batch.read(source)
    if index == 37:
        return CreateStrategy.read(source)
    if index == 38:
        return RequestQuote.read(source)
    if index == 39:
        return SetBase.read(source)
    if index == 40:
        return LoadSwap.read(source)
    if index == 41:
        return Tender.read(source)
    if index == 42:
        return Deliver.read(source)
    if index == 43:
        return Envelope.read(source)
    if index == 44:
        return RequestId.read(source)
    if index == 45:
        return ReviewTrade.read(source)
    if index == 46:
        return WaiveBreaker.read(source)
    if index == 47:
        return PassIdleDays.read(source)
    if index == 48:
        return SetLimit.read(source)
    if index == 49:
        return MeasureLimits.read(source)
    if index == 50:
        return SetAccount.read(source)
    if index == 51:
        return NameClearers.read(source)
    if index == 52:
        return Abandon.read(source)
    if index == 53:
        return PortCustomers.read(source)
    if index == 54:
        return TransferPositions.read(source)
    if index == 55:
        return LoadScenarios.read(source)
    raise ValueError(f"no message has the index {index}")
