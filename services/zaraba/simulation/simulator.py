"""Run seeded market makers and takers against a gateway, under its usual rights and limits."""

from __future__ import annotations

import asyncio
import random
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from itertools import count

from zaraba.api import Instrument, Role
from zaraba.gateway.fields import Fields
from zaraba.gateway.gateway import Gateway
from zaraba.messages.values import Phase
from zaraba.rulebook.calendars import Rulebook
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.settings import Contract
from zaraba.rulebook.times import SECOND_NS, local_date
from zaraba.rulebook.timetable import moments_of
from zaraba.simulation.markets import TAKING_ORDERS, Markets
from zaraba.simulation.traders import MarketMaker, Taker
from zaraba.simulation.values import FairValues

LEAD_IN_SECONDS = 5
STEP_SECONDS = 0.1
_OPERATOR = "EXCHANGE.SIMULATOR"
_TRADERS: dict[str, tuple[Role, type[MarketMaker | Taker]]] = {
    "SIM1.MM": (Role.MARKET_MAKER, MarketMaker),
    "SIM2.MM": (Role.MARKET_MAKER, MarketMaker),
    "SIM3.1": (Role.TRADER, Taker),
    "SIM4.1": (Role.TRADER, Taker),
    "SIM5.1": (Role.TRADER, Taker),
}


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
        self._markets = Markets(gateway.market, self._values, self._operate)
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
        for contract in self._gateway.market.venue.contracts.values():
            await self._trade(contract, await self._markets.of(contract), "SIM1.MM")

    async def run(self) -> None:
        while True:
            await asyncio.gather(self.step(), asyncio.sleep(STEP_SECONDS))

    async def step(self) -> None:
        rng, market = self._rng, self._gateway.market
        if not any(period.phase in TAKING_ORDERS for period in market.periods()):
            await self._skip_ahead()
        contracts = list(market.venue.contracts.values())
        contract = rng.choice([contracts[0], rng.choice(contracts)])
        self._values.drift(market.venue, contract)
        markets = await self._markets.of(contract)
        if not markets:
            return
        for name, trader in self._traders.items():
            if isinstance(trader, MarketMaker):
                await self._trade(contract, markets, name)
        takers = [name for name, trader in self._traders.items() if isinstance(trader, Taker)]
        chosen = rng.choice([markets[0], rng.choice(markets)])
        await self._trade(contract, [chosen], rng.choice(takers))

    async def _trade(self, contract: Contract, markets: list[Instrument], name: str) -> None:
        login, trader = self._gateway.directory.traders[name], self._traders[name]
        wishes = [w for i in markets for w in trader.wishes(contract, i, self._values.of(i))]
        orders = [self._gateway.desk.order(login, *wish) for wish in wishes if login.enabled]
        for outcome in await asyncio.gather(*orders, return_exceptions=True):
            # The operator may halt a market or suspend a member at any time.
            if isinstance(outcome, BaseException) and not isinstance(outcome, Refusal):
                raise outcome

    async def _operate(self, action: str, fields: Fields) -> bool:
        operator = self._gateway.directory.traders[_OPERATOR]
        try:
            await self._gateway.operations.act(operator, action, fields)
        except Refusal:
            return False
        return True
