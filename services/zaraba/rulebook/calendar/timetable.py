"""Work out when a contract's periods start on a day, and which day a moment belongs to."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime, time
from functools import lru_cache
from zoneinfo import ZoneInfo

from zaraba.messages.commands import PeriodStart
from zaraba.messages.snapshots import Moment
from zaraba.messages.values import Span
from zaraba.rulebook.calendar.business_days import ONE_DAY, Rulebook
from zaraba.rulebook.calendar.times import local_date, local_ns
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import ALWAYS_OPEN


def moments_of(
    rulebook: Rulebook, contract: Contract, day: date, changes: Sequence[PeriodStart] = ()
) -> list[Moment]:
    starts = tuple((change.period, change.minute) for change in changes)
    return list(_moments(rulebook, contract.hours, day, starts))


@lru_cache(maxsize=1_024)
def _moments(
    rulebook: Rulebook, name: str | None, day: date, changes: tuple[tuple[str, int], ...]
) -> list[Moment]:
    def is_summer_in(zone: str) -> bool:
        return bool(datetime.combine(day, time(12), ZoneInfo(zone)).dst())

    hours = ALWAYS_OPEN if name is None else rulebook.venue.hours[name]
    starts = hours.starts(day.weekday(), is_summer_in) | dict(changes)
    return [
        Moment(
            time_ns=local_ns(day, starts[period.name], rulebook.venue.zone),
            period=period.name,
            phase=period.phase,
            ends=list(period.ends),
        )
        for period in hours.periods
    ]


def business_day_at(rulebook: Rulebook, contract: Contract, time_ns: int) -> date:
    """Return the business day at `time_ns`, or the next once its last period has started."""
    days = rulebook.business_days(contract)
    day = days.on_or_after(local_date(time_ns, rulebook.venue.zone) - ONE_DAY)
    while moments_of(rulebook, contract, day)[-1].time_ns <= time_ns:
        day = days.shift(day, 1)
    return day


def trading_day_after(
    rulebook: Rulebook, contract: Contract, day: date, begun: Sequence[Moment]
) -> date:
    """Return the trading day in force once the periods `begun` have started (TFX Article 6-3)."""
    if any(Span.TRADING_DAY in moment.ends for moment in begun):
        return rulebook.business_days(contract).shift(day, 1)
    return day


def trading_day_at(rulebook: Rulebook, contract: Contract, time_ns: int) -> date:
    day = business_day_at(rulebook, contract, time_ns)
    begun = [m for m in moments_of(rulebook, contract, day) if m.time_ns <= time_ns]
    return trading_day_after(rulebook, contract, day, begun)
