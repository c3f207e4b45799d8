"""Run seeded market makers and takers against a gateway, under its usual rights and limits."""

from __future__ import annotations

import asyncio
import random
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from itertools import count, pairwise

from zaraba.api import Instrument, Role
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.market import describe_instrument
from zaraba.messages.commands import Selection
from zaraba.messages.values import InstrumentKind, Phase
from zaraba.rulebook.calendars import Rulebook
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.times import SECOND_NS, local_date
from zaraba.rulebook.timetable import moments_of
from zaraba.simulation.traders import FairValues, MarketMaker, Taker

LEAD_IN_SECONDS = 5
STEP_SECONDS = 0.1
MONTHS = 4
_OPERATOR = "EXCHANGE.SIMULATOR"
_TRADERS: dict[str, tuple[Role, type[MarketMaker | Taker]]] = {
    "SIM1.MM": (Role.MARKET_MAKER, MarketMaker),
    "SIM2.MM": (Role.MARKET_MAKER, MarketMaker),
    "SIM3.1": (Role.TRADER, Taker),
    "SIM4.1": (Role.TRADER, Taker),
    "SIM5.1": (Role.TRADER, Taker),
}
_TAKING_ORDERS = (Phase.PRE_OPEN, Phase.CONTINUOUS)


def shortly_before_an_opening(rulebook: Rulebook, now_ns: int, speed: float) -> int:
    """The opening of today, or of the next business day; now, for a market that never shuts."""
    contract = next(iter(rulebook.venue.contracts.values()))
    if contract.hours is None:
        return now_ns
    day = rulebook.business_days(contract).on_or_after(local_date(now_ns, rulebook.venue.zone))
    moments = moments_of(rulebook, contract, day)
    opening = next((m for m in moments if m.phase is Phase.CONTINUOUS), moments[0])
    return max(
        moments[0].time_ns, opening.time_ns - int(LEAD_IN_SECONDS * max(speed, 1) * SECOND_NS)
    )


def next_moment_ns(rulebook: Rulebook, now_ns: int) -> int:
    """When a period of any contract next starts."""
    today, found = local_date(now_ns, rulebook.venue.zone), []
    for contract in rulebook.venue.contracts.values():
        days = rulebook.business_days(contract)
        for day in (days.shift(days.on_or_after(today), n) for n in (-1, 0, 1)):
            found += [moment.time_ns for moment in moments_of(rulebook, contract, day)]
    return min(time_ns for time_ns in found if time_ns > now_ns)


class Simulator:
    def __init__(
        self, gateway: Gateway, seed: int, skip_ahead: Callable[[], Awaitable[None]]
    ) -> None:
        self._gateway = gateway
        self._skip_ahead = skip_ahead
        self._rng = random.Random(seed)
        self._values = FairValues(self._rng)
        # Ids begin where the log stands, so that a later run on the same folder repeats none.
        self._run = sum(view.last_serial + 1 for view in gateway.market.views.values())
        numbers = count(1)
        self._traders = {
            name: kind(
                self._rng,
                lambda: f"s{self._run}-{next(numbers)}",
                partial(gateway.market.find_orders, name),
            )
            for name, (_, kind) in _TRADERS.items()
        }

    async def prepare(self) -> None:
        """Admit the simulated members, pull what an earlier run left, and quote every market."""
        directory = self._gateway.directory
        roles = {name: role for name, (role, _) in _TRADERS.items()} | {_OPERATOR: Role.OPERATOR}
        for name, role in roles.items():
            if (member := name.partition(".")[0]) not in directory.members:
                await directory.add_member(member, "Simulated member")
            if name not in directory.traders:
                await directory.add_trader(name, role, enabled=name != _OPERATOR)
            elif name != _OPERATOR:
                with suppress(Refusal):
                    await self._gateway.desk.pull(directory.traders[name], {})
        for code in self._gateway.market.venue.contracts:
            await self._quote(await self._markets(code), "SIM1.MM")

    async def run(self) -> None:
        while True:
            await asyncio.gather(self.step(), asyncio.sleep(STEP_SECONDS))

    async def step(self) -> None:
        rng, market = self._rng, self._gateway.market
        if not any(period.phase in _TAKING_ORDERS for period in market.periods()):
            await self._skip_ahead()
        codes = list(market.venue.contracts)
        markets = await self._markets(rng.choice([codes[0], rng.choice(codes)]))
        if not markets:
            return
        self._values.drift([instrument for instrument in markets if not instrument.legs])
        for name, trader in self._traders.items():
            if isinstance(trader, MarketMaker):
                await self._quote(markets, name)
        takers = [name for name, trader in self._traders.items() if isinstance(trader, Taker)]
        await self._quote([rng.choice([markets[0], rng.choice(markets)])], rng.choice(takers))

    async def _quote(self, markets: list[Instrument], name: str) -> None:
        login = self._gateway.directory.traders[name]
        wishes = [w for i in markets for w in self._traders[name].wishes(i, self._values.of(i))]
        orders = [self._gateway.desk.order(login, *wish) for wish in wishes if login.enabled]
        for outcome in await asyncio.gather(*orders, return_exceptions=True):
            # The operator may halt a market or suspend a member at any time.
            if isinstance(outcome, BaseException) and not isinstance(outcome, Refusal):
                raise outcome

    async def _markets(self, code: str) -> list[Instrument]:
        """A contract's nearest months that take orders, quarterly first, and the spreads between
        them.
        """
        books = {
            b.symbol: b
            for b in self._gateway.market.books(Selection(code))
            if b.phase in _TAKING_ORDERS
        }
        futures = [b for b in books.values() if b.instrument.kind is InstrumentKind.FUTURE]
        futures.sort(key=lambda book: (book.instrument.month % 100 % 3 != 0, book.instrument.month))
        months = [
            describe_instrument(b)
            for b in sorted(futures[:MONTHS], key=lambda b: b.instrument.month)
        ]
        for place, month in enumerate(months):
            if month.symbol not in self._values.prices:
                await self._value(month, place)
        spreads = [f"{code}:calendar:{near.month}/{far.month}" for near, far in pairwise(months)]
        return months + [
            describe_instrument(books[symbol]) for symbol in spreads if symbol in books
        ]

    async def _value(self, month: Instrument, place: int) -> None:
        market = self._gateway.market
        status = market.snapshot(market.book(month.symbol), depth=1).status
        typical = market.venue.contracts[month.contract].typical_price or 10_000 * month.tick
        price = status.last or status.reference or (typical // month.tick - 6 * place) * month.tick
        self._values.prices[month.symbol] = price
        if status.reference is None:
            with suppress(Refusal):
                operator, fields = (
                    self._gateway.directory.traders[_OPERATOR],
                    {"instrument": month.symbol, "price": f"{price:f}"},
                )
                await self._gateway.operations.act(operator, "reference", fields)
