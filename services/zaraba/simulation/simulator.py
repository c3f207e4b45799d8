"""Run seeded market makers and takers against a gateway, under its usual rights and limits."""

from __future__ import annotations

import asyncio
import random
from collections.abc import Awaitable, Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count, cycle

from zaraba.api import Instrument, Level, Role
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.orders.fields import Fields
from zaraba.messages.values import Account, Phase
from zaraba.rulebook.accounts import Owner
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.times import SECOND_NS, local_date
from zaraba.rulebook.calendar.timetable import moments_of
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.members import member_of
from zaraba.rulebook.settings.contract import Contract
from zaraba.simulation import planter
from zaraba.simulation.markets import TAKING_ORDERS, Markets
from zaraba.simulation.planter import Pace, Planter
from zaraba.simulation.traders import Investor, MarketMaker, Taker, Trader, Wish
from zaraba.simulation.values import FairValues

LEAD_IN_SECONDS = 5
STEP_SECONDS = 0.1
_OPERATOR = "EXCHANGE.SIMULATOR"
_BROKER, _CUSTOMERS = "SIM3.1", ("K1", "K2", "K3")
TRADERS: dict[str, tuple[Role, type[Trader]]] = {
    "SIM1.MM": (Role.MARKET_MAKER, MarketMaker),
    "SIM2.MM": (Role.MARKET_MAKER, MarketMaker),
    "SIM3.1": (Role.TRADER, Taker),
    "SIM4.1": (Role.TRADER, Taker),
    "SIM5.1": (Role.TRADER, Taker),
    "SIM6.1": (Role.TRADER, Investor),
}


def shortly_before_an_opening(rulebook: Rulebook, now_ns: int, speed: float) -> int:
    """Return a time just before today's opening, or the next business day's on a closed day.

    For a market that never closes, return `now_ns`.
    """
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
    """Return the next time at which a period of any contract starts."""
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
        self._numbers = count(1)
        self._traders = {
            name: kind(self._rng, self._new_id, partial(gateway.market.find_orders, name))
            for name, (_, kind) in TRADERS.items()
        }
        self._planter: Planter | None = None
        self._customers = cycle(_CUSTOMERS)
        self._has_set_accounts = False

    def plant_abuse(self, rulebook: Rulebook) -> None:
        """Add abusive traders to the first contract's first month. Call this before `prepare`."""
        self._planter = Planter(rulebook, self._rng, self._values, self._new_id, self._best, Pace())

    async def prepare(self) -> None:
        """Admit the simulated members, cancel an earlier run's orders, and quote every market."""
        directory = self._gateway.directory
        roles = {name: role for name, (role, _) in TRADERS.items()} | {_OPERATOR: Role.OPERATOR}
        roles |= dict.fromkeys(planter.TRADERS if self._planter else (), Role.TRADER)
        for name, role in roles.items():
            if (member := name.partition(".")[0]) not in directory.members:
                await directory.add_member(member, "Simulated member")
            if name not in directory.traders:
                await directory.add_trader(name, role, enabled=name != _OPERATOR)
            elif name != _OPERATOR:
                with suppress(Refusal):
                    await self._gateway.order_entry.pull(directory.traders[name], {})
        await self._set_accounts()
        for contract in self._gateway.market.venue.contracts.values():
            await self._trade(contract, await self._markets.of(contract), "SIM1.MM")

    async def run(self) -> None:
        while True:
            await asyncio.gather(self.step(), asyncio.sleep(STEP_SECONDS))

    async def step(self) -> None:
        rng, market = self._rng, self._gateway.market
        await self._set_accounts()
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
        if contract is contracts[0]:
            await self._trade(contract, markets[:1], "SIM6.1")
            if self._planter is not None:
                await self._send(self._planter.wishes(self._gateway.now_ns(), markets[0]))

    async def _set_accounts(self) -> None:
        """Have every account offset by itself, unless it has been set before, either way."""
        gateway = self._gateway
        if self._has_set_accounts or not gateway.dispatcher.uses_envelopes:
            return
        self._has_set_accounts = True
        names = [*self._traders, *(planter.TRADERS if self._planter else ())]
        for member, name in {member_of(name): name for name in names}.items():
            # A simulated member has no back office, so its trader stands in for one.
            login = replace(gateway.directory.traders[name], role=Role.CLEARING)
            owners = [Owner(member, account) for account in Account]
            owners += [Owner(member, Account.CUSTOMER, c) for c in _CUSTOMERS if name == _BROKER]
            for owner in owners:
                if not any(owner in view.accounts for view in gateway.market.views.values()):
                    fields = {"value": "on", "account": owner.account, "customer": owner.customer}
                    with suppress(Refusal):
                        await gateway.operations.act(login, "auto_offset", _given(fields))

    async def _trade(self, contract: Contract, markets: list[Instrument], name: str) -> None:
        trader = self._traders[name]
        wishes = [w for i in markets for w in trader.wishes(contract, i, self._values.of(i))]
        if name == _BROKER and self._gateway.dispatcher.uses_envelopes:
            code = next(self._customers)  # Both orders of an OCO pair are one customer's.
            for wish in wishes:
                if wish.fields.get("account") == Account.CUSTOMER:
                    wish.fields["customer"] = code
        await self._send((name, wish) for wish in wishes)

    async def _send(self, wishes: Iterable[tuple[str, Wish]]) -> None:
        logins, order_entry = self._gateway.directory.traders, self._gateway.order_entry
        orders = [
            order_entry.order(logins[name], *wish) for name, wish in wishes if logins[name].enabled
        ]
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

    def _new_id(self) -> str:
        return f"s{self._run}-{next(self._numbers)}"

    def _best(self, symbol: str, sign: int) -> Level | None:
        book = self._gateway.market.snapshot(self._gateway.market.book(symbol), depth=1)
        return next(iter(book.bids if sign > 0 else book.offers), None)


def _given(fields: Fields) -> Fields:
    return {name: str(value) for name, value in fields.items() if value}
