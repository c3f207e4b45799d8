"""Make a contract's settlement prices, and carry a correction through all that was made from it.

Each contract's latest daily, closing and intraday prices stand open to correction. An outright's
basis, the price that its next one starts from, is its latest daily or closing price.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from datetime import date
from typing import NamedTuple

from zaraba.messages.commands import SettlementPrice
from zaraba.messages.events import (
    PriceOverridden,
    PricesDue,
    PricesSettled,
    TradeInvalidated,
    TradingDayMoved,
)
from zaraba.messages.snapshots import PriceHistory, SettledDay
from zaraba.messages.values import Method, PriceKind
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.settings.contract import Contract
from zaraba.settlement.days import prices_of, related_futures
from zaraba.settlement.history import History, copy_of, forget

Days = dict[tuple[str, PriceKind], SettledDay]
Remake = Callable[[SettledDay], list[SettlementPrice]]


class Settled(NamedTuple):
    contract: str
    kind: PriceKind
    day: date
    sets_reference: bool
    prices: list[SettlementPrice]
    complete: bool


class Pricer:
    def __init__(self, history: History, days: Days, first_prices: Remake) -> None:
        """`first_prices` makes a day's prices again if it was version 1 that made them."""
        self._history = history
        self.days = days
        self._first_prices = first_prices

    def take_over(self) -> None:
        """Carry on from version 1, which kept no note of where a basis had come from."""
        standing = [day for day in self.days.values() if day.kind is not PriceKind.INTRADAY]
        self.days.clear()
        latest: dict[str, SettledDay] = {}
        for number, day in enumerate(sorted(standing, key=lambda day: day.time_ns)):
            day.cause = number - len(standing)  # These keep their order, and are no event's.
            if day.contract in latest:
                _link(day.inputs, latest[day.contract])
            latest[day.contract] = self.days[day.contract, day.kind] = day
        for day in latest.values():
            for outright in self._history.of(day.contract):
                outright.window = [t for t in outright.window if t.time_ns >= day.time_ns]
                outright.traded_price = outright.window[-1].price if outright.window else None
                if day.kind is PriceKind.CLOSING:
                    outright.settlement_price = outright.reference_price
            _link(self._history.of(day.contract), day)

    def settle(self, due: PricesDue, cause: int) -> Settled:
        history, contract = self._history, self._history.venue.contracts[due.contract]
        history.drop_delisted(due.contract, due.held)
        own, mids = history.of(due.contract), {mid.instrument: mid.price for mid in due.mids}
        self._lend_bases(contract, own)
        inputs = [copy_of(outright) for outright in own]
        for one in inputs:
            symbol = one.instrument.symbol
            one.mid_price = (
                history.firm_mid(symbol) if contract.kind == "option" else mids.get(symbol)
            )
        for future in related_futures(history.venue, contract):
            inputs += map(copy_of, history.of(future.code))
        day = self.days[due.contract, due.kind] = SettledDay(
            contract=due.contract,
            kind=due.kind,
            day=due.day,
            time_ns=due.time_ns,
            prices=[],
            inputs=inputs,
            cause=cause,
            leading_month=due.leading_month,
            base=due.base,
            held=due.held,
        )
        day.prices = prices_of(history.venue, day)
        if due.kind is not PriceKind.INTRADAY:
            self.days.pop((due.contract, PriceKind.INTRADAY), None)
            for outright in own:
                outright.basis_cause, outright.traded_price = cause, None
                outright.window, outright.spread_trades = [], []
            self._pass_on(day)
        return Settled(due.contract, due.kind, due.day, due.sets_reference, day.prices, True)

    def override(self, order: PriceOverridden) -> list[Settled]:
        code = contract_code(order.instrument)
        day = self.days.get((code, order.kind))
        if day is None or order.instrument not in {found.instrument for found in day.prices}:
            return []
        new = SettlementPrice(
            order.instrument, order.price, Method.OVERRIDE, [], [], note=order.reason
        )
        if day.cause < 0:
            (old,) = (found for found in day.prices if found.instrument == new.instrument)
            new.scenarios, new.delta, new.volatility = old.scenarios, old.delta, old.volatility
        published = {id(day): day.prices}
        day.prices = [new if old.instrument == new.instrument else old for old in day.prices]
        return self._correct(published, day)

    def leave_out(self, gone: TradeInvalidated) -> list[Settled]:
        """Make the standing prices again without an invalidated trade."""
        symbols = {fill.instrument for fill in gone.fills}
        touched = [
            day
            for day in self.days.values()
            if sum(forget(o, gone) for o in day.inputs if o.instrument.symbol in symbols)
        ]
        return self._correct({id(day): day.prices for day in touched})

    def move_day(self, moved: TradingDayMoved) -> None:
        day = self.days.get((moved.contract, PriceKind.INTRADAY))
        if day is not None and day.day == moved.old_day:
            day.day = moved.new_day

    def close_late(self, final: PricesSettled) -> list[Settled]:
        """Make a final price that came after the close the month's closing price (Article 82.4)."""
        closing = self.days.get((final.contract, PriceKind.CLOSING))
        rules = self._history.venue.contracts[final.contract].settlement
        if closing is None or closing.day < final.day or rules.daily_on_last_day:
            return []
        return [
            Settled(
                contract=final.contract,
                kind=PriceKind.CLOSING,
                day=final.day,
                sets_reference=False,
                prices=final.prices,
                complete=False,
            )
        ]

    def _lend_bases(self, large: Contract, own: list[PriceHistory]) -> None:
        """A mini month with no basis takes its large contract's, so that its move is known."""
        bases = {o.instrument.month: o.settlement_price for o in own}
        for mini in (c for c in self._history.venue.contracts.values() if c.follows == large.code):
            for outright in self._history.of(mini.code) if mini.kind == "future" else ():
                basis = bases.get(outright.instrument.month)
                if outright.settlement_price is None and basis is not None:
                    outright.settlement_price = basis * 10**mini.decimals // 10**large.decimals

    def _remake(self, day: SettledDay, is_overridden: bool) -> list[SettlementPrice]:
        if day.cause >= 0:
            return prices_of(self._history.venue, day)
        # Version 1 did not keep the inputs that today's methods need, so its own must serve.
        remade = {} if is_overridden else {p.instrument: p for p in self._first_prices(day)}
        kept = (Method.OVERRIDE, Method.FINAL)
        return [p if p.method in kept else remade.get(p.instrument, p) for p in day.prices]

    def _correct(
        self, stale: dict[int, list[SettlementPrice]], overridden: SettledDay | None = None
    ) -> list[Settled]:
        """`stale` has the published prices of each day whose inputs have changed, by its id."""
        venue, corrections = self._history.venue, []
        for day in sorted(self.days.values(), key=lambda day: (day.time_ns, day.cause)):
            if id(day) not in stale:
                continue
            old = {found.instrument: found for found in stale[id(day)]}
            new = {found.instrument: found for found in self._remake(day, day is overridden)}
            # A price whose only trade has gone may stand for the day, but is no basis any more.
            for symbol in old.keys() - new.keys():
                new[symbol] = SettlementPrice(symbol, old[symbol].price, Method.LEG_TRADE, [], [])
            day.prices = [new[symbol] for symbol in old | new]
            changed = [found for found in day.prices if found != old.get(found.instrument)]
            if changed:
                rules = venue.contracts[day.contract].settlement
                is_last = PriceKind.CLOSING if rules.closing_price else PriceKind.DAILY
                corrections.append(
                    Settled(day.contract, day.kind, day.day, day.kind is is_last, changed, False)
                )
                stale = {id(later): later.prices for later in self._pass_on(day)} | stale
        return corrections

    def _pass_on(self, day: SettledDay) -> list[SettledDay]:
        """Give a day's prices to all that have them as a basis, and return the days among those."""
        found = {price.instrument: price for price in day.prices}

        def take(outrights: Iterable[PriceHistory]) -> bool:
            heirs = [o for o in outrights if o.basis_cause == day.cause]
            for heir in (heir for heir in heirs if heir.instrument.symbol in found):
                price = found[heir.instrument.symbol]
                # A price from off the book serves to mark positions, but never as a basis.
                is_basis = price.method is not Method.LEG_TRADE
                heir.settlement_price = heir.reference_price = price.price if is_basis else None
                heir.volatility = price.volatility
            return bool(heirs)

        take(self._history.outrights.values())
        return [later for later in self.days.values() if take(later.inputs)]


def _link(outrights: list[PriceHistory], day: SettledDay) -> None:
    """Tie to a day the outrights whose basis is still that day's price."""
    prices = {found.instrument: found.price for found in day.prices}
    for outright in outrights:
        price = prices.get(outright.instrument.symbol)
        basis = (
            outright.reference_price if day.kind is PriceKind.CLOSING else outright.settlement_price
        )
        outright.basis_cause = day.cause if price is not None and price == basis else 0
