"""Find what new rules would leave behind or bring back. Gateways and shards must agree on it."""

from __future__ import annotations

from datetime import date

from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.months import Month, listed_months, month_dates
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.symbols import read_symbol
from zaraba.rulebook.settings.venue import Venue


def can_be_named(venue: Venue, symbol: str) -> bool:
    """A finer strike step strands a series too, if strikes are then written with more decimals."""
    try:
        return read_symbol(venue, symbol)[1] == symbol
    except Refusal:
        return False


def revived_months(old: Rulebook, new: Rulebook, code: str, day: date) -> list[Month]:
    """Return the months that ended before `day` and that the new rules list, as they ended."""
    numbers = listed_months(new, new.venue.contracts[code], day)
    months = [month_dates(old, old.venue.contracts[code], number) for number in numbers]
    return [month for month in months if (month.last_trading_day or day) < day]
