"""Make up a few days of trading, with everything that an operator or a back office can do."""

import random
from datetime import datetime, time, timedelta
from itertools import count

from tests.money import account_steps
from tests.money.oracle import contract_in
from tests.money.play import Game, step
from tests.money.scenes import CUSTOMERS, MAKERS, MEMBERS, SCENES, SIDES

WEIGHTS = {
    "cross": 32, "order": 4, "block": 7, "give_up": 8, "answer": 5, "invalidate": 7, "review": 2,
    "correct": 2, "offset": 3, "exercise": 5, "link": 2, "swap": 3, "override": 6, "final": 4,
    "deliver": 3, "collateral": 2, "suspend": 2, "reinstate": 5, "halt": 1, "reference": 1,
    "base": 1, "limit": 1, "lead": 1, "holiday": 1, "hours": 1, "intraday": 1, "waive_breaker": 1,
    "venue": 1, "restart": 1, **account_steps.WEIGHTS,
}  # fmt: skip
_ACCOUNTS = [{"account": "house", "customer": ""}] * 2 + [
    {"account": "customer", "customer": code} for code in ("", *CUSTOMERS)
]


def played(seed):
    game = Game(SCENES[seed % len(SCENES)])
    return game.play(Generator(game, seed).steps())


class Generator(account_steps.AccountSteps):
    """It looks at the game so far, so that most of what it asks for can be done."""

    def __init__(self, game, seed):
        self.game, self.scene, self.oracle = game, game.scene, game.oracle
        self.rng = random.Random(seed)
        self.day = self.scene.first_day
        self.ids = (f"o{number}" for number in count(1))
        self.orders = []
        self.pressed = None  # The scope of a limit, while most steps are made to fall in it.
        self.is_fx = self.scene.venue == "tfx-fx"
        # Each seed leaves some actions out, so that the rest meet one another more often.
        self.weights = {
            name: weight
            for name, weight in WEIGHTS.items()
            if name in ("cross", "reinstate") or self.rng.random() < 0.8
        }

    def steps(self):
        rng, scene = self.rng, self.scene
        yield from self._opening()
        for _ in range(scene.weekdays):
            for moment in (moment for moment in scene.times if rng.random() < 0.7):
                yield self._at(moment)
                weights = dict(self.weights)
                if self.oracle.phases.get(scene.contracts[0]) == "closed":
                    weights |= {"cross": 1, "order": 0, "press": 1}
                for name in rng.choices([*weights], [*weights.values()], k=rng.randint(4, 14)):
                    yield from getattr(self, name)()
                yield step("check")
            self._next_day()
        # Then the market is left to settle, so that no trade is still waiting for its day's price.
        self._next_day()
        yield self._at("21:00")
        yield step("check")
        for month in self._expired_months():
            yield self._final("final", month)
        yield step("check")
        if "JGB10-2703" in self.oracle.finals:  # Bonds are paid for some days after the expiry.
            yield from self.deliver()
            yield step("at", time="2027-03-23T16:00")
            yield from self.deliver()
            yield step("check")

    def cross(self):
        symbol, lots = self._live(self.scene.prices), self.rng.randint(1, 9)
        price, sides = self._price(symbol), self.rng.sample(SIDES, 2)
        first, second = self._member(), self._member()
        if self.is_fx:
            maker = self.rng.choice(MAKERS)
            far = self.scene.price(symbol, 6 if sides[1] == "sell" else -6)
            own = {"type": "mm", "account": "house", "customer": ""}
            yield self._new(maker, symbol, sides[1], lots, far, **own)
            yield self._new(maker, symbol, sides[0], lots, price, **own)
        else:
            yield self._new(first, symbol, sides[0], lots, price)
        yield self._new(second, symbol, sides[1], lots, price)

    def order(self):
        symbol, side = self._live(self.scene.prices), self.rng.choice(SIDES)
        lots, tif = self.rng.randint(1, 9), self.rng.choice(["day", "gtc"])
        yield self._new(self._member(), symbol, side, lots, self._price(symbol), tif=tif)

    def block(self):
        trader, other, carrier = self.rng.sample(MEMBERS, 3)
        symbol, order_id = self._live(self.scene.outrights), next(self.ids)
        self.orders += [(trader, order_id, symbol), (other, order_id, symbol)]
        yield step(
            "block",
            trader=trader,
            id=order_id,
            counterparty=other,
            give_up=self._sometimes(carrier, 0.2),
            **self._account(),
            **self._terms(symbol, self.scene.block_lots),
        )
        if self.rng.random() < 0.7:
            yield from self.answer(-1)

    def give_up(self):
        for trader, order_id, symbol in self._recent():
            yield step(
                "give_up",
                trader=trader,
                id=order_id,
                counterparty=self.rng.choice([m for m in MEMBERS if m != trader]),
                qty=self._sometimes(self.rng.randint(1, 3), 0.4),
                instrument=self._sometimes(symbol, 0.3),
                trade=self._sometimes(order_id, 0.3 * (order_id != "link")),
            )
            if self.rng.random() < 0.7:
                yield from self.answer(-1)

    def answer(self, place=None):
        if notices := self.game.notices:
            notice = self.rng.choice(notices) if place is None else notices[place]
            accepts = self.rng.random() < 0.85
            yield step(
                "accept" if accepts else "decline",
                trader=notice.carrier,
                id=notice.order_id,
                counterparty=notice.trader,
                instrument=self._sometimes(notice.instrument, 0.3),
                side=self._sometimes(notice.side, 0.3),
                **(self._account() if accepts else {}),
            )

    def invalidate(self):
        for _, order_id, _ in self._recent():
            yield step("invalidate", trade=order_id, reason="error")

    def review(self):
        for trader, order_id, _ in self._recent(4):
            if self.rng.random() < 0.5:
                yield step("challenge", trader=trader, trade=order_id, reason="error")
            else:
                yield step("review", trade=order_id, reason="error")
            yield step(self.rng.choice(["uphold", "invalidate"]), trade=order_id, reason="seen")

    def correct(self):
        terms = self._terms(self._live(self.scene.outrights), self.rng.randint(1, 9))
        terms["customer"] = self._account()["customer"]
        yield step("correct", member=self._member(), reason="missed", **terms)

    def offset(self):
        yield from self._use("offset", lambda held: min(held.long, held.short))

    def exercise(self):
        yield from self._use("exercise", lambda h: h.long * (h.instrument in self.scene.options))

    def link(self):
        if self.scene.futures and self.scene.shard in ("EY", "TFX", "JGB"):
            symbol, (buyer, seller) = self._live(self.scene.futures), self.rng.sample(MEMBERS, 2)
            fields = {"instrument": symbol, "price": self._price(symbol), "buyer": buyer}
            fields |= {"seller": seller, **self._account()}
            # A file is known by its contents, so each has a date of its own.
            day = self.day - timedelta(days=len(self.game.steps) * 10)
            direction = self.rng.choice(["in", "in", "out"])
            yield step("link", qty=self.rng.randint(1, 5), date=day, direction=direction, **fields)
            self.orders.append((buyer, "link", symbol))

    def swap(self):
        if self.is_fx:
            day = self._sometimes(self.day + timedelta(days=self.rng.randint(-2, 1)), 0.5)
            symbol, amount = self.rng.choice(self.scene.futures), self.rng.randint(-50, 150)
            yield step("swap", instrument=symbol, amount=amount, date=day)

    def override(self):
        has_closing = self.scene.venue.startswith("tfx-20")
        kind = "closing" if has_closing and self.rng.random() < 0.3 else "daily"
        symbol = self.rng.choice(self.scene.futures * 2 + self.scene.options)
        yield step("override", instrument=symbol, price=self._price(symbol), kind=kind, reason="r")

    def final(self):
        early = self.rng.sample(self.scene.futures, min(1, len(self.scene.futures)))
        for month in self._expired_months() or early:
            if self.rng.random() < 0.7:
                yield self._final(
                    "override" if month in self.oracle.final_words else "final", month
                )

    def deliver(self):
        symbol = "JGB10-2703"
        due = self.game.exchange.engine.shard.expiries.obligations.get(symbol)
        if symbol in self.oracle.finals and due:
            for held in (held for held in due.holdings if held.short and self.rng.random() < 0.8):
                bond = self.rng.choice(["L2034", "L2034", "L2035"])
                yield step("tender", instrument=symbol, bond=bond, qty=held.short, **_named(held))
            if self.rng.random() < 0.7:
                yield step("deliver", instrument=symbol)

    def collateral(self):
        member, amount = self._member(), self.rng.choice([1_000, 10**10, 10**10, 10**10])
        for account in _ACCOUNTS[1:]:
            yield step("collateral", member=member, amount=amount, **account)

    def suspend(self):
        scope = self._sometimes(self.rng.choice(self.scene.contracts), 0.3)
        if not self.game.bars.suspended:
            yield step("suspend", member=self._member(), instrument=scope)

    def reinstate(self):
        for member, scope in sorted(self.game.bars.suspended):
            yield step("reinstate", member=member, instrument=scope)

    def halt(self):
        target = self.rng.choice(self.scene.contracts + self.scene.futures)
        yield step("halt", instrument=target)
        yield from self.cross()
        if self.rng.random() < 0.3:
            yield self._at(self.rng.choice(self.scene.times))
        yield step("resume", instrument=target)

    def reference(self):
        symbol = self._live(self.scene.outrights)
        yield step("reference", instrument=symbol, price=self._price(symbol))

    def base(self):
        if self.scene.venue == "ose-2014":
            price = self.scene.share_price + self.rng.randint(-20, 20)
            price = price if self.scene.share_price else self._price(self.scene.futures[0])
            yield step("base", instrument=self.scene.contracts[0], price=price)

    def limit(self):
        symbol = self._live(self.scene.outrights)
        low, high = self.scene.price(symbol, -3), self.scene.price(symbol, 30)
        yield step("limit", instrument=symbol, low=low, high=high)

    def lead(self):
        if self.scene.futures:
            yield step("lead", instrument=self._live(self.scene.futures))

    def holiday(self):
        if self.game.reached["holiday"] < 2:
            yield step("holiday", date=self.day + timedelta(days=self.rng.choice([1, 1, 2, 3, 5])))

    def hours(self):
        day = self.day + timedelta(days=self.rng.randint(0, 1))
        scope = self._sometimes(self.rng.choice(self.scene.contracts), 0.3)
        yield step("hours", date=day, value=self.rng.choice(self.scene.hours), instrument=scope)

    def intraday(self):
        yield step("intraday")
        yield step("check")

    def waive_breaker(self):
        yield step("waive_breaker", instrument=self.scene.contracts[0])

    def venue(self):
        yield step("venue", position_limit=self.rng.choice([5, 20]))

    def restart(self):
        yield step("restart")

    def _opening(self):
        yield step("open")
        for member in self.scene.traders:
            for carrier in (carrier for carrier in MEMBERS if carrier != member):
                yield step("register", trader=member, counterparty=carrier)
        if self.scene.share_price:
            yield step("base", instrument=self.scene.contracts[0], price=self.scene.share_price)
        for number, symbol in enumerate(self.scene.futures):
            if number == 0 or self.rng.random() < 0.7:
                yield step("reference", instrument=symbol, price=self.scene.price(symbol))

    def _at(self, moment):
        hours, minutes = map(int, moment.split(":"))
        when = datetime.combine(self.day, time()) + timedelta(hours=hours, minutes=minutes)
        return step("at", time=when.isoformat(timespec="minutes"))

    def _next_day(self):
        self.day += timedelta(days=3 if self.day.weekday() == 4 else 1)

    def _new(self, trader, symbol, side, lots, price, **more):
        order_id, carrier = next(self.ids), self._member()
        self.orders.append((trader, order_id, symbol))
        give_up = self._sometimes(carrier, 0.1 * (carrier != trader))
        fields = {"instrument": symbol, "side": side, "qty": lots, "price": price}
        fields |= {**self._account(), "give_up": give_up}
        return step("new", trader=trader, id=order_id, **fields | more)

    def _terms(self, symbol, lots):
        side = self.rng.choice(SIDES)
        return {"instrument": symbol, "side": side, "qty": lots, "price": self._price(symbol)}

    def _use(self, action, usable):
        holdings = self.game.exchange.engine.shard.positions.all_holdings()
        if holdings := [held for held in holdings if usable(held) > 0]:
            held = self.rng.choice(holdings)
            lots = self.rng.choice([usable(held), self.rng.randint(1, usable(held))])
            yield step(action, instrument=held.instrument, qty=lots, **_named(held))

    def _expired_months(self):
        """Return the months that take a final price. Options go by their future's, if it ends."""
        expired = [symbol for symbol in self.scene.outrights if symbol in self.oracle.expired]
        months = [symbol for symbol in expired if symbol in self.scene.futures]
        for symbol in expired:
            month = symbol.rsplit("-", 2)[0]
            future = self.oracle.instruments[symbol].underlying
            if self.oracle.is_in_cash(symbol) and future[-4:] != month[-4:] and month not in months:
                months.append(month)
        return months

    def _final(self, action, month):
        if month in self.scene.futures:
            is_delivered = self.oracle.venue.contracts[contract_in(month)].delivery
            confirms = is_delivered and action == "final" and self.rng.random() < 0.5
            price = "" if confirms else self._price(month)
        else:
            centre = self.scene.share_price or int(self.scene.price(self.scene.futures[0]))
            price = centre + self.rng.randint(-30, 30)
        more = {"kind": "final", "reason": "typo"} if action == "override" else {}
        return step(action, instrument=month, price=price, **more)

    def _recent(self, most=10):
        numbers = self.game.trade_of
        traded = [o for o in self.orders[-40:] if o[1] in numbers or o[1] == "link"]
        traded = [o for o in traded if numbers.get(o[1]) not in self.oracle.struck_out][-most:]
        return self.rng.sample(traded, min(1, len(traded)))

    def _live(self, symbols):
        live = [symbol for symbol in symbols if symbol not in self.oracle.expired]
        if self.pressed:
            live = [
                s for s in live if contract_in(s.split(":")[0]) == self.pressed.contract
            ] or live
        return self.rng.choice(live or list(symbols))

    def _price(self, symbol):
        return self.scene.price(symbol, self.rng.randint(-4, 4))

    def _member(self):
        is_pressed = self.pressed and self.rng.random() < 0.7
        return self.pressed.member if is_pressed else self.rng.choice(MEMBERS)

    def _account(self):
        if self.pressed and self.pressed.customer and self.rng.random() < 0.8:
            return {"account": "customer", "customer": self.pressed.customer}
        return self.rng.choice(_ACCOUNTS)

    def _sometimes(self, value, chance):
        return value if self.rng.random() < chance else ""


def _named(held):
    return {"trader": held.member, "account": held.account, "customer": held.customer}
