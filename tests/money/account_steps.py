"""Make up the steps that concern accounts: their settings, their limits, and a member's default."""

from tests.money.limits import Scope
from tests.money.oracle import holder_of
from tests.money.play import step
from tests.money.scenes import CLEARED_BY, CUSTOMERS, MEMBERS, SIDES

WEIGHTS = {
    "credit": 4, "position_limit": 3, "press": 9, "revise": 2, "cancel": 1, "open_or_close": 2,
    "auto_offset": 2, "abandon": 3, "default": 2,
}  # fmt: skip


class AccountSteps:
    """This is a part of `Generator`, whose random numbers and helpers it shares."""

    def credit(self):
        ranges = [self.oracle.venue.contracts[c].margin.price_range for c in self.scene.contracts]
        yield from self._set_limit(
            "credit", "amount", "", int(self.rng.choice(ranges) or max(ranges))
        )

    def position_limit(self):
        yield from self._set_limit(
            "position_limit", "qty", self.rng.choice(self.scene.contracts), 1
        )

    def press(self):
        """Have an account that has a limit try one path after another to a position."""
        if not self.game.limits.given:
            yield from self.rng.choice([self.credit, self.position_limit])()
        if scopes := sorted(self.game.limits.given):
            self.pressed = self.rng.choice(scopes)
            paths = [self.order, self.order, self.pair, self.revise, self.cross, self.block]
            paths += [self.give_up, self.link, self.contingent, self.quote]
            for path in self.rng.choices(paths, k=3):
                yield from path()
            self.pressed = None

    def pair(self):
        """Enter a sleeping stop order, which in FX is one of a one-cancels-the-other pair."""
        symbol, side = self._live(self.scene.outrights), self.rng.choice(SIDES)
        trader, lots, way = self._member(), self.rng.randint(1, 9), 1 if side == "buy" else -1
        more = self._account() | {"trigger": self.scene.price(symbol, way * self.rng.randint(1, 5))}
        if self.is_fx:
            price = self.scene.price(symbol, -way * self.rng.randint(1, 5))
            yield (first := self._new(trader, symbol, side, lots, price, **more | {"trigger": ""}))
            more["oco"] = first.fields["id"]
        if self.is_fx or self.scene.venue == "ose-2014":
            yield self._new(trader, symbol, side, lots, "", **more)

    def contingent(self):
        """Offer two instruments, and have one member ask for both or neither."""
        if self.scene.venue == "tfx-2012":
            trader, account, parts = self._member(), self._account(), []
            for symbol in self.rng.sample(self.scene.outrights, 2):
                lots, price = self.rng.randint(1, 9), self._price(symbol)
                sides = self.rng.sample(SIDES, 2)
                yield self._new(self.rng.choice(MEMBERS), symbol, sides[0], lots, price)
                parts.append(f"{next(self.ids)},{symbol},{sides[1]},{lots},{price}")
            yield step("contingent", trader=trader, orders=";".join(parts), **account)

    def quote(self):
        if self.scene.venue in ("tfx-2012", "ose-2014"):
            terms = self._terms(self._live(self.scene.outrights), self.rng.randint(1, 9))
            yield step(
                "quote", trader=self._member(), id=next(self.ids), **terms, **self._account()
            )

    def revise(self):
        for one, names in self._resting():
            price = self._sometimes(self._price(one.symbol), 0.4)
            yield step(
                "revise", qty=max(1, one.lots + self.rng.randint(-3, 8)), price=price, **names
            )

    def cancel(self):
        for _, names in self._resting():
            yield step("cancel", **names)

    def open_or_close(self):
        member = self._member()
        if self.rng.random() < 0.4:
            yield step("close_account", trader=member, customer=self.rng.choice(CUSTOMERS))
        else:
            for customer in self.rng.sample(CUSTOMERS, self.rng.choice([1, 2, 2])):
                yield step("open_account", trader=member, customer=customer)

    def auto_offset(self):
        value = self.rng.choice(["on", "on", "on", "off"])
        trader = self.rng.choice(self.scene.traders)
        yield step("auto_offset", trader=trader, value=value, **self._account())

    def abandon(self):
        yield from self._use("abandon", lambda h: h.long * (h.instrument in self.scene.options))

    def default(self):
        """Each step may be left for a later call, so that days and corrections come between."""
        suspended = sorted(member for member, scope in self.game.bars.suspended if not scope)
        if not self.game.bars.suspended:
            yield step("suspend", member=(member := self._member()), instrument="")
            suspended = [member]
        for member in suspended:
            others = [other for other in MEMBERS if member not in (other, CLEARED_BY.get(other))]
            parties = {"member": member, "counterparty": self.rng.choice(others)}
            if self.rng.random() < 0.8:
                customer = self._sometimes(self.rng.choice(CUSTOMERS), 0.25)
                yield step("port", customer=customer, **parties)
            holdings = self.game.exchange.engine.shard.positions.all_holdings()
            for symbol in sorted({h.instrument for h in holdings if holder_of(h)[0] == member}):
                if self.rng.random() < 0.6:
                    yield step("transfer", instrument=symbol, price=self._price(symbol), **parties)

    def _set_limit(self, action, field, contract, unit):
        """Most limits leave a few lots of room, so that they are soon met, often to the yen."""
        rng, given = self.rng, sorted(self.game.limits.given)
        scope = Scope(self._member(), self._sometimes(rng.choice(CUSTOMERS), 0.4), contract)
        if own := [one for one in given if one.contract == contract and rng.random() < 0.4]:
            scope = rng.choice(own)
        room = rng.randint(-3, 25) + self.scene.block_lots * (rng.random() < 0.3)
        setters = ["exchange"] + ["member"] * bool(scope.customer)
        setters += ["clearing_member"] * (scope.member in CLEARED_BY)
        amount = max(0, int(self.game.limits.figure(scope)) + room * unit)
        yield step(
            action,
            member=scope.member,
            customer=scope.customer,
            instrument=contract or self.scene.contracts[0],
            setter=rng.choice(setters),
            **{field: "none" if scope in given and rng.random() < 0.4 else amount},
        )

    def _resting(self):
        live = [one for one in self.game.orders.live.values() if one.symbol in self.scene.prices]
        if scope := self.pressed:
            live = [one for one in live if scope.covers(one.symbol, one.holder)]
        for one in self.rng.sample(live, min(1, len(live))):
            yield one, {"trader": one.holder[0], "id": one.order_id, "instrument": one.symbol}
