"""Describe what is open in a running market, for a change of its venue file to be judged by."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date


@dataclass
class Outright:
    """This is a listed future or series. An order in a strategy counts in each of its legs."""

    symbol: str
    contract: str
    month: int
    last_trading_day: date | None
    trading_ends_ns: int | None
    has_expired: bool = False
    orders: dict[int, str] = field(default_factory=dict)  # Each order's member, by its number.
    positions: Counter[str] = field(default_factory=Counter)  # These are counted by member.
    may_be_held: bool = False  # This is true if positions are unknown, or about to open.

    @property
    def is_held(self) -> bool:
        return bool(self.positions) or self.may_be_held

    @property
    def is_open(self) -> bool:
        return self.is_held or bool(self.orders)


@dataclass(frozen=True)
class LiveMarket:
    time_ns: int
    outrights: list[Outright]
    suspensions: frozenset[tuple[str, str]] = frozenset()  # Each is a member and a contract.
    # It is false while a shard may run the last release, which lets a change end a month at once.
    keeps_dates: bool = True

    def of(self, contract: str) -> list[Outright]:
        return [outright for outright in self.outrights if outright.contract == contract]


def what_is_open(outrights: Iterable[Outright], member: str | None = None) -> str:
    """Say what some outrights of one contract hold, or return an empty string for nothing."""
    orders: set[int] = set()
    positions, may_be_held = 0, False
    for outright in outrights:
        orders.update(n for n, owner in outright.orders.items() if member in (None, owner))
        positions += outright.positions.total() if member is None else outright.positions[member]
        may_be_held |= outright.may_be_held
    parts = [counted(len(orders), "resting order")] * bool(orders)
    parts += [counted(positions, "position")] * bool(positions)
    return " and ".join(parts + ["any positions"] * (may_be_held and not positions))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some(names: Iterable[str], most: int = 5) -> str:
    listed = list(names)
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more
