"""Work out a position's average cost from its changes, taken in order of trade."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Final, NamedTuple

PARTS: Final = 10**9  # A cost is kept in these parts of the contract's price unit.
Holding = tuple[str, str, str]  # An instrument, a member and an account.
# A row of `movements` as its instrument, member, account, day, sequence, kind, trade number, long,
# short and price. Plain tuples are used since there is one for each fill.
Change = tuple[str, str, str, date, int, str, int, int, int, int]

OFFSETS: Final = frozenset({"offset", "auto_offset"})  # These change no cost, so they are left out.
EXERCISES: Final = ("exercise", "assignment")
_NAMING_A_TRADE: Final = ("invalidation", "give_up", "block_take_up")
_CLOSING: Final = ("expiry", "abandonment", "adjustment")
_MAY_CORRECT: Final = frozenset((*EXERCISES, *_NAMING_A_TRADE, *_CLOSING))


class Cost(NamedTuple):
    """A position as it stands on a day. Rounding `cost` cannot change its whole profit."""

    day: date = date.min
    lots: int = 0  # Net.
    cost: int = 0  # Of those lots, in PARTS.
    proceeds: int = 0  # All sales less all purchases, in price units.

    def profit_at(self, price: int) -> int:
        return self.proceeds + self.lots * price


def fold(start: Cost, changes: Iterable[Change]) -> list[Cost]:
    """Return the position at the end of `start`'s day, and of each later day that changed it."""
    days: list[Cost] = []
    today, held, cost, proceeds = start
    for _, _, _, day, _, _, _, long, short, price in changes:
        if day != today:
            days.append(Cost(today, held, cost, proceeds))
            today = day
        lots = long - short
        after = held + lots
        proceeds -= lots * price
        if held * lots >= 0:
            cost += lots * price * PARTS
        elif held * after > 0:
            cost = cost * after // held
        else:
            cost = after * price * PARTS
        held = after
    return [*days, Cost(today, held, cost, proceeds)]


def is_plain(changes: Iterable[Change]) -> bool:
    """Say whether the changes can be folded as they are, since none corrects another."""
    return _MAY_CORRECT.isdisjoint([change[5] for change in changes])


def as_if_corrected(changes: Sequence[Change], traded: dict[int, int]) -> tuple[list[Change], bool]:
    """Rewrite one position's changes so that what was undone never happened.

    Lots that were taken up go where their trade was, by `traded`, which gives each trade's
    sequence. Also say whether all that the corrections refer to was found.
    """
    kept: list[Change] = []
    places: dict[tuple[date, int | str, int], list[int]] = {}
    is_whole = True
    for change in changes:
        symbol, member, account, day, sequence, kind, number, long, short, price = change
        earlier = places.setdefault((day, number or kind, price), [])
        if kind in _NAMING_A_TRADE:
            sequence = traded.get(number, sequence)
            is_whole &= number in traded
        if _undoes(change):
            # Link positions are given up by a trade number that their own rows lack.
            linked = places.get((day, "link", price), []) if number and number not in traded else []
            left = _take_back(kept, [*linked, *earlier], short - long)
            if not left:
                continue
            long, short = 0, left
            is_whole &= kind in _NAMING_A_TRADE
        earlier.append(len(kept))
        kept.append((symbol, member, account, day, sequence, kind, number, long, short, price))
    return sorted(kept, key=lambda change: change[3:5]), is_whole


def is_option(symbol: str) -> bool:
    return symbol.split("-")[2:3] in (["C"], ["P"])


def _undoes(change: Change) -> bool:
    symbol, _, _, _, _, kind, _, long, short, _ = change
    if kind in _CLOSING or (kind in EXERCISES and is_option(symbol)):
        return long + short > 0
    # A take-up counts too, since it may meet the carrier's own side of the same trade.
    return kind in _NAMING_A_TRADE or (kind in EXERCISES and long + short < 0)


def _take_back(kept: list[Change], places: list[int], lots: int) -> int:
    """Take net lots off the earlier changes, newest first, and return those that are left."""
    for place in reversed(places):
        symbol, member, account, day, sequence, kind, number, long, short, price = kept[place]
        if (long - short) * lots > 0:
            taken = min(long - short, lots, key=abs)
            lots, long = lots - taken, long - taken
            kept[place] = symbol, member, account, day, sequence, kind, number, long, short, price
    return lots
