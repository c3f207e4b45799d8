"""The reference model: a slow, obvious exchange for one contract, told its rules as plain facts."""

from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date

from tests.reference.book import OTHER, Order, better, is_strategy, month_of
from tests.reference.opening import open_market
from tests.reference.trading import Trading
from zaraba.messages import commands as c
from zaraba.messages.events import OrderAccepted, OrderRevised, Rejected
from zaraba.messages.values import Reason


@dataclass(frozen=True)
class Change:
    """A line of the timetable."""

    time_ns: int
    phase: str
    day: date  # The business day under way afterwards, or the next.
    ends: str = ""  # Any of: session, day, ids, last_price, listing.
    next_day: date | None = None
    expires: str = ""


@dataclass(frozen=True)
class Strategy:
    legs: dict[str, int]
    implied: str
    from_settlement: bool = False


@dataclass(frozen=True)
class Rules:
    shard: str
    code: str
    outrights: list[str]
    strategies: dict[str, Strategy]
    tick: int
    spread_tick: int
    timetable: list[Change] = field(repr=False)
    lowest: int | None = None
    limit: int | None = None
    max_lots: int = 10**12
    tifs: str = "day gtc gis ic cv"
    market_tifs: str = "day gtc gis ic cv"
    on_open_tifs: str = "day gtc gis"
    strategies_on_open: bool = True
    mid_price: bool = False
    revisions: str = "increase date"
    features: str = "min_qty trigger display_qty post_only self_match mm batch"
    pro_rata: bool = False
    shows_implied_in: bool = True


class Refused(Exception):
    pass


def require(condition, reason):
    if not condition:
        raise Refused(reason)


class Model(Trading):
    def __init__(self, rules):
        super().__init__(rules)
        self.upcoming = tuple(rules.timetable)
        self.lasting = {s for s in self.instruments if s.count("-") == 1 or ":calendar:" in s}
        self.listed = set(self.lasting)
        self.halted = set()
        self.expired = set()
        self.gone = set()
        self.to_open = set()
        self.numbers = 0
        self.phase = dict.fromkeys(self.instruments, "closed")

    def handle(self, command):
        self.events = []
        while self.upcoming and self.upcoming[0].time_ns <= command.time_ns:
            change, *self.upcoming = self.upcoming
            self.change(change)
            self.react()
        self.now = command.time_ns
        with self.refusing(command):
            self.apply(command)
        self.react()
        return self.events

    @contextmanager
    def refusing(self, *commands):
        try:
            yield
        except Refused as refused:
            for one in commands:
                trader, order_id = (
                    (one.trader, one.order_id) if hasattr(one, "order_id") else ("", "")
                )
                self.events.append(
                    Rejected(
                        time_ns=self.now,
                        request=one.request,
                        trader=trader,
                        order_id=order_id,
                        reason=Reason(str(refused)),
                        message="",
                    )
                )

    def apply(self, command):
        match command:
            case c.NewOrder():
                self.check(command)
                return self.start(self.accept(command))
            case c.ReviseOrder():
                self.revise(command)
            case c.CancelOrder():
                self.pull(self.find(command), "requested", command.request)
            case c.Batch():
                with self.refusing(command, *command.orders, *command.revisions):
                    self.batch(command)
            case c.SetReference():
                self.listed.add(symbol := self.known(command.instrument))
                self.reference[symbol] = self.settlement[symbol] = command.price
            case c.Halt() | c.Resume():
                self.halt(command.target, isinstance(command, c.Halt))
        return None

    def known(self, symbol):
        require(symbol in self.phase and not self.gone & self.months(symbol), "unknown_instrument")
        return symbol

    def months(self, symbol):
        return {month_of(leg) for leg in self.legs(symbol)}

    def live(self, command):
        found = (o for o in self.orders if (o.trader, o.id) == (command.trader, command.order_id))
        return next(found, None)

    def find(self, command):
        order = self.live(command)
        require(order and order.instrument == command.instrument, "unknown_order")
        return order

    def check_price(self, instrument, price):
        require(price % self.tick(instrument) == 0, "tick")
        low, high = self.limits(instrument)
        require((low is None or price >= low) and (high is None or price <= high), "price_limit")

    def check_id(self, trader, order_id):
        used = self.spent | {(order.trader, order.id) for order in self.orders}
        require((trader, order_id) not in used, "duplicate_id")

    def check(self, new):
        rules, symbol, terms = (
            self.rules,
            self.known(new.instrument),
            new.conditions or c.Conditions(),
        )
        phase, tif, market = self.phase[symbol], new.time_in_force, new.price is None
        self.check_id(new.trader, new.order_id)
        require(phase not in ("closed", "expired"), "closed")
        require(phase != "restricted", "restricted")
        tifs = rules.market_tifs if market else rules.tifs
        if phase == "pre_open" and terms.trigger is None:
            require(tif not in ("ic", "cv") and not terms.min_lots, "unsupported")
            require(rules.strategies_on_open or not (market and is_strategy(symbol)), "unsupported")
            tifs = rules.on_open_tifs if market else tifs
        require(tif in tifs, "unsupported")
        if new.expire:
            require(tif == "gtc", "unsupported")
            require(new.expire >= self.day, "invalid")
        require(1 <= new.lots <= rules.max_lots, "quantity")
        rests, is_stop = not market and tif not in ("ic", "cv"), terms.trigger is not None
        for feature, (is_used, fits) in {
            "min_qty": (terms.min_lots, tif not in ("gtc", "gis") and not is_stop),
            "trigger": (is_stop, not is_strategy(symbol)),
            "display_qty": (terms.peak, rests),
            "post_only": (terms.post_only, rests and not terms.min_lots),
            "self_match": (terms.self_match != "allow", True),
        }.items():
            require(not is_used or (feature in rules.features and fits), "unsupported")
        require(terms.min_lots <= new.lots <= 100 * (terms.peak or new.lots), "quantity")
        require((terms.trigger or 0) % rules.tick == 0, "tick")
        if is_stop and rules.lowest is not None:
            require(terms.trigger >= rules.lowest, "price_limit")
        if not market:
            self.check_price(symbol, new.price)

    def accept(self, new):
        self.numbers += 1
        self.listed |= {new.instrument, *self.legs(new.instrument)}
        self.events.append(
            OrderAccepted(
                time_ns=self.now,
                request=new.request,
                order_number=self.numbers,
                trader=new.trader,
                order_id=new.order_id,
                instrument=new.instrument,
                side=new.side,
                lots=new.lots,
                price=new.price,
                time_in_force=new.time_in_force,
                expire=new.expire,
                account=new.account,
                conditions=new.conditions,
            )
        )
        return Order(
            number=self.numbers,
            trader=new.trader,
            id=new.order_id,
            instrument=new.instrument,
            side=new.side,
            lots=new.lots,
            price=new.price,
            tif=new.time_in_force,
            expire=new.expire,
            account=new.account,
            terms=new.conditions or c.Conditions(),
        )

    def start(self, order):
        if order.terms.trigger is None:
            self.place(order, order.terms.min_lots)
            return order
        order.dormant = True
        self.rest(order)
        is_open = self.phase[order.instrument] == "continuous"
        self.triggered += [order] * (
            is_open and self.triggers(order, self.traded.get(order.instrument))
        )
        return order

    def revise(self, revise):
        order = self.find(revise)
        lots = order.lots if revise.lots is None else revise.lots
        price = order.price if revise.price is None else revise.price
        expire = None if revise.expire == order.expire else revise.expire
        keeps_place = price == order.price and lots <= order.lots
        phase = self.phase[order.instrument]
        require(phase != "closed", "closed")
        require(phase != "restricted" or (keeps_place and not expire), "restricted")
        require(price == order.price or order.price is not None, "unsupported")
        require(lots <= order.lots or "increase" in self.rules.revisions, "unsupported")
        require(
            not expire or ("date" in self.rules.revisions and order.tif == "gtc"), "unsupported"
        )
        require(not expire or expire >= self.day, "invalid")
        require(1 <= lots <= min(self.rules.max_lots, 100 * (order.terms.peak or lots)), "quantity")
        if price != order.price:
            self.check_price(order.instrument, price)
        if revise.new_id:
            self.check_id(order.trader, revise.new_id)
            self.spent.add((order.trader, order.id))
            order.id = revise.new_id
        order.lots, order.price, order.expire = lots, price, expire or order.expire
        order.shown = min(order.shown, lots)
        self.events.append(
            OrderRevised(
                time_ns=self.now,
                request=revise.request,
                order_number=order.number,
                trader=order.trader,
                order_id=order.id,
                instrument=order.instrument,
                lots=lots,
                price=price,
                keeps_priority=keeps_place,
                previous_id=revise.order_id if revise.new_id else "",
                expire=expire,
            )
        )
        if not keeps_place and not order.dormant:
            self.orders.remove(order)
            self.place(order)

    def batch(self, batch):
        """Carry out a batch. Its size and shape go unchecked, as the flows make only valid ones."""
        require(("mm" if batch.kind == "quote" else "batch") in self.rules.features, "unsupported")
        if batch.kind == "contingent":
            self.contingent(batch.orders)
            return
        items, own = batch.orders, [*filter(None, map(self.live, batch.revisions))]
        if batch.kind == "quote":
            items = [left for new in batch.orders if (left := self.withdraw_quote(new))]
            own = [self.live(item) for item in items if isinstance(item, c.ReviseOrder)]
        elif batch.kind == "revise":
            require(all(order.price is not None for order in own), "unsupported")
            items = sorted(batch.revisions, key=self.improves)
        for item in items:
            with self.refusing(item):
                side = (
                    item.side
                    if isinstance(item, c.NewOrder)
                    else getattr(self.live(item), "side", None)
                )
                for other in own if side and item.price is not None else ():
                    faces = (other.instrument, other.side) == (item.instrument, OTHER[side])
                    crosses = (
                        faces
                        and other.lots
                        and not other.dormant
                        and self.reaches(other, item.price)
                    )
                    require(not crosses, "not_permitted")
                own += filter(None, [self.apply(item)])

    def improves(self, revise):
        order = self.live(revise)
        if order is None or revise.price is None:
            return False
        return better(order.side, revise.price) < better(order.side, order.price)

    def withdraw_quote(self, new):
        for old in [order for order in self.orders if order.terms.order_type == "quote"]:
            if (old.trader, old.instrument, old.side) == (new.trader, new.instrument, new.side):
                if old.price == new.price and 0 < new.lots <= old.lots:
                    return c.ReviseOrder(
                        time_ns=0,
                        request=new.request,
                        trader=new.trader,
                        order_id=old.id,
                        instrument=new.instrument,
                        lots=new.lots,
                        price=None,
                        new_id=new.order_id,
                    )
                self.pull(old, "replaced")
        return new if new.lots else None

    def contingent(self, components):
        for new in components:
            self.check(new)
            require(self.phase[new.instrument] == "continuous", "unsupported")
        orders = [self.accept(new) for new in components]
        fills = self.would_fill(orders, [order.lots for order in orders])
        for order in orders:
            self.match(order) if fills else self.pull(order, "unfilled")

    def halt(self, target, halted):
        if target == self.rules.code:
            self.halted = set(self.rules.outrights) if halted else set()
        else:
            (self.halted.add if halted else self.halted.discard)(self.known(target))
            self.listed |= {target, *self.legs(target)}
        self.set_phases()

    def change(self, change):
        self.now, self.scheduled, self.day = change.time_ns, change.phase, change.day
        for order in sorted(self.orders, key=lambda order: order.number):
            if change.expires in self.months(order.instrument):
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
            kept = self.lasting | self.halted | {order.instrument for order in self.orders}
            self.listed = {s for s in self.listed if s in kept or not is_strategy(s)}
        self.expired |= {change.expires}
        self.set_phases()

    def set_phases(self):
        for symbol in self.instruments:
            phase = self.scheduled
            if phase == "continuous" and {symbol, *self.legs(symbol)} & self.halted:
                phase = "pre_open"
            self.phase[symbol] = "expired" if self.months(symbol) & self.expired else phase
            if self.phase[symbol] == "pre_open":
                self.to_open.add(symbol)
        opening = {symbol for symbol in self.to_open if self.phase[symbol] == "continuous"}
        self.to_open -= opening
        months = {month for symbol in self.listed for month in self.months(symbol)} - self.expired
        lead = min((month for month in months if int(month[2:]) % 3 == 0), default="")
        open_market(self, opening & self.listed, lead)
