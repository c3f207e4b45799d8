"""Work out which contract months are listed on a day, and their dates (TFX Articles 4 and 5)."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from zoneinfo import ZoneInfo

from zaraba.rulebook.calendar.business_days import ONE_DAY, Rulebook
from zaraba.rulebook.calendar.times import FIRST_YEAR, local_ns
from zaraba.rulebook.calendar.timetable import trading_day_at
from zaraba.rulebook.settings.contract import ORDINALS, Contract, Cycle, Expiry
from zaraba.rulebook.settings.setting_types import WEEKDAYS

ROLLING = 0


@dataclass(frozen=True)
class Month:
    number: int  # It is YYYYMM, or ROLLING for a contract with no months.
    first_trading_day: date | None = None
    last_trading_day: date | None = None
    trading_ends_ns: int | None = None
    final_settlement_date: date | None = None
    underlying: int = ROLLING  # An option of this month is on this futures month.


def listed_months(rulebook: Rulebook, contract: Contract, day: date) -> list[int]:
    """Return the contract months that are listed on a day, each as YYYYMM.

    A new month is listed the day after the last trading day of the one that it replaces.
    """
    if contract.rolling:
        return [ROLLING]
    own, contract = contract, _lister(rulebook, contract)
    expiry = contract.expiry

    def trades(number: int) -> bool:
        return (month_dates(rulebook, own, number).last_trading_day or day) >= day

    listed = [number for number in map(month_number, contract.months) if trades(number)]
    lag = expiry.months_after if expiry else 0
    for cycle in contract.cycles:
        number = _step(cycle, _later(day.year * 100 + day.month, -lag), -1)
        while not trades(number):
            number = _step(cycle, number, 1)
        for _ in range(cycle.count):
            listed.append(number)
            number = _step(cycle, number, 1)
    return sorted(listed)


def month_dates(rulebook: Rulebook, contract: Contract, number: int) -> Month:
    if rulebook.venue.contracts.get(contract.code) is contract:
        return _known_dates(rulebook, contract.code, number)
    return _dates(rulebook, contract, number)


# Every listed month's dates are asked for again each night.
@lru_cache(maxsize=1_024)
def _known_dates(rulebook: Rulebook, code: str, number: int) -> Month:
    return _dates(rulebook, rulebook.venue.contracts[code], number)


def _dates(rulebook: Rulebook, contract: Contract, number: int) -> Month:
    lister = _lister(rulebook, contract)
    expiry = lister.expiry
    underlying = _underlying_month(rulebook, contract, number)
    if expiry is None:
        return Month(number=number, underlying=underlying)
    days = rulebook.business_days(lister)
    first_day = None
    for cycle in lister.cycles:
        if number % 100 in cycle.months:
            replaced = _step(cycle, number, -cycle.count)
            first_day = days.shift(_last_trading_day(rulebook, lister, expiry, replaced), 1)
    end_date = _end_date(rulebook, lister, expiry, number)
    return Month(
        number=number,
        first_trading_day=first_day,
        last_trading_day=_last_trading_day(rulebook, lister, expiry, number),
        trading_ends_ns=_end_ns(rulebook, expiry, end_date),
        final_settlement_date=days.shift(end_date, expiry.settles_after),
        underlying=underlying,
    )


def month_number(text: str) -> int:
    """Convert a month written as YYMM to the number YYYYMM."""
    number = 190000 + int(text)
    return number if number // 100 >= FIRST_YEAR else number + 10000


def months_between(earlier: int, later: int) -> int:
    return (later // 100 - earlier // 100) * 12 + later % 100 - earlier % 100


def _later(number: int, months: int) -> int:
    index = number // 100 * 12 + number % 100 - 1 + months
    return index // 12 * 100 + index % 12 + 1


def _underlying_month(rulebook: Rulebook, contract: Contract, number: int) -> int:
    """Return the futures month under an option: its own month if there is one, else the next."""
    if not contract.underlying:
        return ROLLING
    future = rulebook.venue.contracts[contract.underlying]
    months = [_step(cycle, _later(number, -1), 1) for cycle in future.cycles]
    months += map(month_number, future.months)
    return min((month for month in months if month >= number), default=number)


def _lister(rulebook: Rulebook, contract: Contract) -> Contract:
    """Return the contract whose months and expiry apply.

    An option that has no months of its own is listed, and expires, with its future.
    """
    if contract.underlying and not (contract.months or contract.cycles):
        future = rulebook.venue.contracts[contract.underlying]
        return future.model_copy(update={"expiry": contract.expiry}) if contract.expiry else future
    return contract


def _step(cycle: Cycle, number: int, count: int) -> int:
    way = 1 if count > 0 else -1
    for _ in range(abs(count)):
        number = _later(number, way)
        while number % 100 not in cycle.months:
            number = _later(number, way)
    return number


def _last_trading_day(rulebook: Rulebook, contract: Contract, expiry: Expiry, number: int) -> date:
    # A month that ends in an evening session ends in the next business day's trading day.
    end_ns = _end_ns(rulebook, expiry, _end_date(rulebook, contract, expiry, number))
    return trading_day_at(rulebook, contract, end_ns - 1)


def _end_ns(rulebook: Rulebook, expiry: Expiry, end_date: date) -> int:
    return local_ns(end_date, expiry.ends, ZoneInfo(expiry.timezone or rulebook.venue.timezone))


def _end_date(rulebook: Rulebook, contract: Contract, expiry: Expiry, number: int) -> date:
    """Return the calendar day on which a contract month stops trading."""
    own = rulebook.business_days(contract)
    counted = rulebook.calendar(expiry.counted_in) if expiry.counted_in else own
    also = rulebook.calendar(expiry.also_open) if expiry.also_open else own
    day = _anchor(expiry.anchor, _later(number, expiry.months_after))
    day -= expiry.calendar_days_before * ONE_DAY
    if expiry.rolls_back:
        day = counted.shift(day + ONE_DAY, -1)
    day = counted.shift(day, -expiry.days_before)
    # Calendars that share no open day must not send the search on for ever.
    earlier = (day - back * ONE_DAY for back in range(366))
    return next((d for d in earlier if d in own and d in counted and d in also), day)


def _anchor(anchor: str, number: int) -> date:
    year, month = divmod(number, 100)
    if anchor == "month end":
        return date(year + month // 12, month % 12 + 1, 1) - ONE_DAY
    ordinal, weekday = anchor.split()
    if ordinal == "day":
        return date(year, month, int(weekday))
    first = date(year, month, 1)
    days = (WEEKDAYS.index(weekday) - first.weekday()) % 7 + 7 * ORDINALS.index(ordinal)
    return first + days * ONE_DAY
