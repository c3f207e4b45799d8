"""The reference model: a slow, obvious exchange for one contract, told its rules as plain facts."""

from dataclasses import dataclass, field
from datetime import date

from tests.reference.book import Books, Order, is_spread
from tests.reference.opening import indicative, open_market
from zaraba.messages import commands as c
from zaraba.messages.events import IndicativePrice, OrderAccepted, OrderRevised, Rejected
from zaraba.messages.values import Reason


@dataclass(frozen=True)
class Change:
    """A line of the timetable."""

    time_ns: int
    phase: str
    day: date  # The business day under way afterwards, or the next.
    ends: str = ""  # Any of: session, day, ids, last_price.
    next_day: date | None = None
    expires: str = ""


@dataclass(frozen=True)
class Rules:
    code: str
    months: list[str]
    tick: int
    spread_tick: int
    timetable: list[Change] = field(repr=False)
    lowest: int | None = None
    limit: int | None = None
    max_lots: int = 10**12
    tifs: str = "day gtc gis ic"
    market_tifs: str = "day gtc gis ic"
    increase: bool = True


class Refused(Exception):
    pass


def require(condition, reason):
    if not condition:
        raise Refused(reason)


class Model(Books):
    def __init__(self, rules):
        super().__init__(rules)
        self.named = {self.symbol(instrument): instrument for instrument in self.instruments}
        self.upcoming = list(rules.timetable)
        self.halted = set()
        self.expired = set()
        self.gone = set()
        self.to_open = set()
        self.shown = {}
        self.numbers = 0
        self.phase = dict.fromkeys(self.instruments, "closed")

    def handle(self, command):
        self.events = []
        while self.upcoming and self.upcoming[0].time_ns <= command.time_ns:
            self.change(self.upcoming.pop(0))
        self.now = command.time_ns
        try:
            self.apply(command)
        except Refused as refused:
            names = getattr(command, "trader", ""), getattr(command, "order_id", "")
            self.events.append(
                Rejected(self.now, command.request, *names, Reason(str(refused)), "")
            )
        self.show_indicatives()
        return self.events

    def apply(self, command):
        match command:
            case c.NewOrder():
                self.new(command)
            case c.ReviseOrder():
                self.revise(command)
            case c.CancelOrder():
                self.pull(self.find(command), "requested", command.request)
            case c.SetReference():
                self.reference[self.listed(command.instrument)] = command.price
            case c.Halt() | c.Resume():
                self.halt(command.target, isinstance(command, c.Halt))

    def listed(self, symbol):
        require(symbol in self.named, "unknown_instrument")
        require(not self.gone & set(self.months_of(self.named[symbol])), "unknown_instrument")
        return self.named[symbol]

    def months_of(self, instrument):
        return instrument if is_spread(instrument) else (instrument,)

    def find(self, command):
        found = [o for o in self.orders if (o.trader, o.id) == (command.trader, command.order_id)]
        require(found and self.symbol(found[0].instrument) == command.instrument, "unknown_order")
        return found[0]

    def check_price(self, instrument, price):
        require(price % self.tick(instrument) == 0, "tick")
        low, high = self.limits(instrument)
        require((low is None or price >= low) and (high is None or price <= high), "price_limit")

    def new(self, new):
        instrument = self.listed(new.instrument)
        phase, tif, market = self.phase[instrument], new.time_in_force, new.price is None
        used = self.spent | {(order.trader, order.id) for order in self.orders}
        require((new.trader, new.order_id) not in used, "duplicate_id")
        require(phase not in ("closed", "expired"), "closed")
        require(phase != "restricted", "restricted")
        if phase == "pre_open":
            require(tif != "ic" and not (market and is_spread(instrument)), "unsupported")
        require(tif in (self.rules.market_tifs if market else self.rules.tifs), "unsupported")
        if new.expire:
            require(tif == "gtc", "unsupported")
            require(new.expire >= self.day, "invalid")
        require(1 <= new.lots <= self.rules.max_lots, "quantity")
        if not market:
            self.check_price(instrument, new.price)
        self.numbers += 1
        terms = new.side, new.lots, new.price, tif, new.expire, new.account
        who = self.numbers, new.trader, new.order_id
        self.events.append(OrderAccepted(self.now, new.request, *who, new.instrument, *terms))
        self.place(Order(*who, instrument, *terms))

    def revise(self, revise):
        order = self.find(revise)
        lots = order.lots if revise.lots is None else revise.lots
        price = order.price if revise.price is None else revise.price
        keeps_place = price == order.price and lots <= order.lots
        phase = self.phase[order.instrument]
        require(phase != "closed", "closed")
        require(phase != "restricted" or keeps_place, "restricted")
        require(price == order.price or order.price is not None, "unsupported")
        require(lots <= order.lots or self.rules.increase, "unsupported")
        require(1 <= lots <= self.rules.max_lots, "quantity")
        if price != order.price:
            self.check_price(order.instrument, price)
        order.lots, order.price = lots, price
        names = order.number, order.trader, order.id, revise.instrument
        self.events.append(OrderRevised(self.now, revise.request, *names, lots, price, keeps_place))
        if not keeps_place:
            self.orders.remove(order)
            self.place(order)

    def place(self, order):
        if self.phase[order.instrument] == "pre_open":
            self.rest(order)
            return
        self.match(order)
        if order.lots and (order.price is None or order.tif == "ic"):
            self.pull(order, "unfilled")
        elif order.lots:
            self.rest(order)

    def halt(self, target, halted):
        if target == self.rules.code:
            self.halted = set(self.rules.months) if halted else set()
        else:
            (self.halted.add if halted else self.halted.discard)(self.listed(target))
        self.set_phases()

    def change(self, change):
        self.now, self.scheduled, self.day = change.time_ns, change.phase, change.day
        for order in sorted(self.orders, key=lambda order: order.number):
            if change.expires in self.months_of(order.instrument):
                self.pull(order, "instrument_expired")
            elif "day" in change.ends:
                if order.tif != "gtc" or (order.expire and order.expire < change.next_day):
                    self.pull(order, "day_end")
            elif "session" in change.ends and order.tif == "gis":
                self.pull(order, "session_end")
        if "ids" in change.ends:
            self.spent.clear()
        if "last_price" in change.ends:
            self.reference |= self.traded
            self.traded.clear()
        if "listing" in change.ends:
            self.gone |= self.expired
        self.expired |= {change.expires}
        self.set_phases()
        self.show_indicatives()

    def set_phases(self):
        for instrument in self.instruments:
            parts = {instrument, *self.months_of(instrument)}
            phase = self.scheduled
            if phase == "continuous" and parts & self.halted:
                phase = "pre_open"
            self.phase[instrument] = "expired" if parts & self.expired else phase
            if self.phase[instrument] == "pre_open":
                self.to_open.add(instrument)
            else:
                self.shown.pop(instrument, None)
        opening = {i for i in self.to_open if self.phase[i] == "continuous"}
        self.to_open -= opening
        lead = min(m for m in self.rules.months if int(m[2:]) % 3 == 0 and m not in self.expired)
        open_market(self, opening, lead)

    def show_indicatives(self):
        for instrument in self.instruments:
            if self.phase[instrument] == "pre_open":
                found = indicative(self, instrument)
                if found != self.shown.get(instrument, (None, 0)):
                    self.shown[instrument] = found
                    self.events.append(IndicativePrice(self.now, self.symbol(instrument), *found))
