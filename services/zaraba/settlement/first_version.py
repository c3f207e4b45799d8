"""Make prices as version 1 did, for a log that has not yet switched. No result here may change."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, groupby

from zaraba.messages.commands import SettlementPrice
from zaraba.messages.events import (
    PriceOverridden,
    PricesDue,
    TradeInvalidated,
)
from zaraba.messages.snapshots import PriceHistory, SettledDay
from zaraba.messages.values import Method, PriceKind
from zaraba.rulebook.calendar.months import months_between
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.settings.contract import Contract, Settlement
from zaraba.settlement.history import History, copy_of, forget
from zaraba.settlement.methods import average_of, in_window
from zaraba.settlement.pricing import Days, Settled
from zaraba.settlement.volatility import Evidence, OptionMonth

_STANDING = (PriceKind.DAILY, PriceKind.CLOSING)


class FirstPricer:
    def __init__(self, history: History, days: Days) -> None:
        self._history = history
        self.days = days

    def settle(self, due: PricesDue) -> Settled:
        contract = self._history.venue.contracts[due.contract]
        outrights = self._history.of(contract.code)
        inputs = [copy_of(outright) for outright in outrights]
        day = SettledDay(
            contract=due.contract,
            kind=due.kind,
            day=due.day,
            time_ns=due.time_ns,
            prices=[],
            inputs=inputs,
        )
        day.prices = self.prices(day)
        self.days[due.contract, due.kind] = day
        for found in day.prices:
            outright = self._history.outrights[found.instrument]
            self._remember(outright, due.kind, due.sets_reference, found)
            if due.sets_reference:
                outright.traded_price, outright.window = None, []
        return Settled(
            contract=due.contract,
            kind=due.kind,
            day=due.day,
            sets_reference=due.sets_reference,
            prices=day.prices,
            complete=True,
        )

    def override(self, order: PriceOverridden) -> list[Settled]:
        day = self.days.get((contract_code(order.instrument), order.kind))
        for old in day.prices if day else ():
            if day and old.instrument == order.instrument:
                new = SettlementPrice(
                    instrument=old.instrument,
                    price=order.price,
                    method=Method.OVERRIDE,
                    trades=[],
                    scenarios=old.scenarios,
                    delta=old.delta,
                    volatility=old.volatility,
                    note=order.reason,
                )
                return [self._correct(day, [new])]
        return []

    def leave_out(self, gone: TradeInvalidated) -> list[Settled]:
        """Recompute the daily and closing prices without an invalidated trade, oldest first."""
        code = contract_code(gone.fills[0].instrument)
        made = [self.days[code, kind] for kind in _STANDING if (code, kind) in self.days]
        corrections: list[Settled] = []
        for day in sorted(made, key=lambda day: day.time_ns):
            marked = [outright for outright in day.inputs if forget(outright, gone)]
            if not marked and not corrections:
                continue
            old = {found.instrument: found for found in day.prices}
            changed = [
                new
                for new in self.prices(day)
                if new.instrument in old
                and new != old[new.instrument]
                and old[new.instrument].method is not Method.OVERRIDE
                and new.method is not Method.FINAL
            ]
            if changed:
                corrections.append(self._correct(day, changed))
        return corrections

    def _correct(self, day: SettledDay, prices: list[SettlementPrice]) -> Settled:
        new = {found.instrument: found for found in prices}
        day.prices = [new.get(found.instrument, found) for found in day.prices]
        rules = self._history.venue.contracts[day.contract].settlement
        sets_reference = (day.kind is PriceKind.CLOSING) == rules.closing_price
        later = [
            d for d in self.days.values() if d.contract == day.contract and d.time_ns > day.time_ns
        ]
        for outright in chain(self._history.outrights.values(), *(d.inputs for d in later)):
            if outright.instrument.symbol in new:
                self._remember(outright, day.kind, sets_reference, new[outright.instrument.symbol])
        return Settled(
            contract=day.contract,
            kind=day.kind,
            day=day.day,
            sets_reference=sets_reference,
            prices=prices,
            complete=False,
        )

    def _remember(
        self, outright: PriceHistory, kind: PriceKind, sets_reference: bool, found: SettlementPrice
    ) -> None:
        # A leg price serves to mark positions, but never as the basis of a later price.
        if found.method is Method.LEG_TRADE:
            return
        if kind is PriceKind.DAILY:
            outright.settlement_price, outright.volatility = found.price, found.volatility
        if sets_reference:
            outright.reference_price = found.price

    def prices(self, due: SettledDay) -> list[SettlementPrice]:
        contract, listed = self._history.venue.contracts[due.contract], self._history.outrights
        # A month that has since had its final price can no longer be corrected.
        outrights = [
            o
            for o in due.inputs
            if o.instrument.symbol in listed
            and listed[o.instrument.symbol].final_price == o.final_price
        ]
        on_last_day = contract.settlement.daily_on_last_day and due.kind is not PriceKind.INTRADAY
        trading = [o for o in outrights if not o.expired or (on_last_day and o.final_price is None)]
        prices = settlement_prices(trading, contract.settlement, due.time_ns)
        if contract.underlying:
            prices = self._option_prices(contract, trading, prices, due)
        # On its last day, a month closes at its final price (Article 82.4).
        if due.kind is PriceKind.CLOSING:
            ended = [o for o in outrights if o.instrument.last_trading_day == due.day]
            prices += [
                SettlementPrice(
                    instrument=o.instrument.symbol,
                    price=o.final_price,
                    method=Method.FINAL,
                    trades=[],
                    scenarios=[],
                )
                for o in ended
                if o.final_price is not None
            ]
        return prices

    def _option_prices(
        self,
        contract: Contract,
        series: list[PriceHistory],
        plain: list[SettlementPrice],
        due: SettledDay,
    ) -> list[SettlementPrice]:
        """Price option series by the model, or like futures if their future has no price."""
        future = self._history.venue.margined_with(contract)
        made = self.days.get((future.code, due.kind))
        if made is not None and made.time_ns == due.time_ns:
            futures = made.prices
        else:
            futures = settlement_prices(
                [o for o in self._history.of(future.code) if not o.expired],
                future.settlement,
                due.time_ns,
            )
        future_prices = {found.instrument: found.price for found in futures}
        by_symbol = {found.instrument: found for found in plain}
        prices = []
        for (_, symbol), month in groupby(
            series, lambda o: (o.instrument.month, o.instrument.underlying)
        ):
            evidence = [
                Evidence(
                    o,
                    by_symbol.get(o.instrument.symbol),
                    self._history.mid_quote(o.instrument.symbol),
                )
                for o in month
            ]
            if symbol in future_prices:
                model = OptionMonth(contract, future, future_prices[symbol], due.time_ns)
                prices += model.settle([_if_averaged(one) for one in evidence])
            else:
                prices += [found for _, found, *_ in evidence if found is not None]
        return prices


def _if_averaged(evidence: Evidence) -> Evidence:
    is_average = evidence.found is not None and evidence.found.method is Method.AVERAGE
    return evidence if is_average else evidence._replace(found=None)


def settlement_prices(
    outrights: Sequence[PriceHistory], rules: Settlement, time_ns: int
) -> list[SettlementPrice]:
    """Price one contract's outrights, leaving out any with no trade or earlier price to go by."""
    averages = [(o, average_of(o, in_window(o, rules, time_ns))) for o in outrights]
    moves = {
        outright.instrument.month: average.price - outright.settlement_price
        for outright, average in averages
        if average is not None and outright.settlement_price is not None
    }
    prices = []
    for outright, average in averages:
        followed = _following(outright, moves) if rules.idle_months == "follow_nearest" else None
        by_preference = {
            Method.NEAREST_MONTH: followed,
            Method.LAST_TRADE: outright.traded_price,
            Method.REFERENCE: outright.reference_price,
            Method.LEG_TRADE: outright.leg_trades[-1].price if outright.leg_trades else None,
        }
        symbol = outright.instrument.symbol
        others = (
            SettlementPrice(instrument=symbol, price=p, method=how, trades=[], scenarios=[])
            for how, p in by_preference.items()
            if p is not None
        )
        if found := average or next(others, None):
            prices.append(found)
    return prices


def _following(idle: PriceHistory, moves: dict[int, int]) -> int | None:
    """Price a month that has no trade in the window by the move of the nearest one that has.

    Of two months that are equally near, the earlier is used.
    """
    if idle.settlement_price is None or not moves:
        return None
    instrument = idle.instrument
    month = min(moves, key=lambda month: (abs(months_between(month, instrument.month)), month))
    price = idle.settlement_price + moves[month]
    return price if instrument.minimum_price is None else max(price, instrument.minimum_price)
