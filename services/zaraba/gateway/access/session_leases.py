"""A trader's connection belongs to one gateway at a time, under a fenced claim with a heartbeat.

A claim that lapses is a disconnect, whichever gateway notices it. Each change is one statement, and
locks its rows in the order of their traders, so gateways neither wait long nor deadlock.
"""

from __future__ import annotations

import asyncio
import secrets
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Update, case, select, tuple_

from zaraba.messages.sessions import SessionStep
from zaraba.storage.database import Database
from zaraba.storage.sql import insert_new, now_ms
from zaraba.storage.tables import connections

LAPSE_MS = 5_000
MOST_IN_SWEEP = 400
_TRUSTED_SHARE = 0.9  # Of a claim's time. The rest allows for clocks that run at different rates.
_SWEEPER = "sweep."
_FIRST_ERA_SECONDS = 1_767_225_600  # 2026.
_LAST_ERA_BY_CLOCK = 2**31 - 2**24


class FencedError(Exception):
    """Another gateway has taken the connection."""


@dataclass(eq=False)
class Claim:
    """A gateway's hold on a trader's FIX session, with that session's state as of its last step."""

    trader: str
    fence: int
    next_in: int
    next_out: int
    era: int  # It rises whenever the numbers are reset.
    reported: dict[str, int] | None
    journal_offset: int | None  # Where steps after the last checkpoint begin, if there can be any.
    journal_fence: int
    journal_step: int
    trusted_until: float  # By the monotonic clock. No other gateway can take it before then.
    saved_era: int
    unsaved: list[SessionStep] = field(default_factory=list)

    @property
    def closing_fence(self) -> int:
        """Shards are told this when the session ends. It is below every later claim's fence."""
        return self.fence + 1


class Claims:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._gateway = secrets.token_hex(8)
        self._beating: asyncio.Task[None] | None = None
        self.held: dict[str, Claim] = {}
        self.has_rivals = True  # A market's only gateway cannot lose a claim.

    async def take(self, trader: str) -> Claim | None:
        """Return None if the claim is held, or has lapsed and is yet to be swept."""
        blank = {"trader": trader, "fence": 0, "expires_ms": 0, "next_in": 1, "next_out": 1}

        def take(db: Connection) -> Row[Any] | None:
            insert_new(db, connections, [blank | {"era": next_era(0)}])
            is_free = (connections.c.trader == trader) & connections.c.gateway.is_(None)
            if not db.execute(_taking(self._gateway, now_ms(db)).where(is_free)).rowcount:
                return None
            ours = select(connections).filter_by(trader=trader, gateway=self._gateway)
            return db.execute(ours).first()

        asked_at = time.monotonic()
        row = await self._database.write(take)
        return row and self._hold(row, asked_at)

    async def take_lapsed(self) -> list[Claim]:
        sweeper, ours = _SWEEPER + secrets.token_hex(8), set(self.held)

        def find(db: Connection) -> list[str]:
            found = db.scalars(select(connections.c.trader).where(_has_lapsed(now_ms(db))))
            return [trader for trader in found if trader not in ours][:MOST_IN_SWEEP]

        def take(db: Connection) -> Sequence[Row[Any]]:
            chosen = connections.c.trader.in_(traders) & _has_lapsed(now := now_ms(db))
            db.execute(_taking(sweeper, now).where(_in_order(db, chosen)))
            return db.execute(select(connections).filter_by(gateway=sweeper)).all()

        if not (traders := await self._database.read(find)):
            return []
        asked_at = time.monotonic()
        return [self._hold(row, asked_at) for row in await self._database.write(take)]

    async def release(self, claims: Sequence[Claim]) -> None:
        for claim in claims:
            self.forget(claim)
        freeing = connections.update().values(gateway=None, expires_ms=0)
        await self._database.write(
            lambda db: db.execute(freeing.where(_in_order(db, _among(claims)))).close()
        )

    def forget(self, claim: Claim) -> None:
        """Stop the heartbeat, so that the claim lapses."""
        if self.holds(claim):
            del self.held[claim.trader]

    def holds(self, claim: Claim) -> bool:
        return self.held.get(claim.trader) is claim

    def is_trusted(self, claim: Claim) -> bool:
        """Say whether the claim is certainly still ours. If it is not, `beat` will find out."""
        return self.holds(claim) and (not self.has_rivals or time.monotonic() < claim.trusted_until)

    async def confirm(self, claim: Claim) -> None:
        """Return once the claim is certainly ours, or raise FencedError."""
        while not self.is_trusted(claim):
            if not self.holds(claim):
                raise FencedError(claim.trader)
            await self.beat()

    async def beat(self) -> None:
        """Renew our claims, and forget those that others have taken."""
        if self._beating is None or self._beating.done():
            self._beating = asyncio.create_task(self._renew(list(self.held.values())))
        await asyncio.shield(self._beating)

    async def connected(self) -> set[str]:
        """Return the traders that have a live connection to any gateway."""
        live = select(connections.c.trader).where(~connections.c.gateway.startswith(_SWEEPER))
        return await self._database.read(
            lambda db: set(db.scalars(live.where(connections.c.expires_ms > now_ms(db))))
        )

    async def lapse_all(self) -> None:
        """For a market's only gateway as it starts: whoever held a claim is dead."""
        await self._database.write(
            lambda db: db.execute(connections.update().values(expires_ms=0)).close()
        )

    async def _renew(self, claims: list[Claim]) -> None:
        def renew(db: Connection) -> set[str]:
            ours = _among(claims) & connections.c.gateway.is_not(None)
            renewing = connections.update().values(expires_ms=now_ms(db) + LAPSE_MS)
            db.execute(renewing.where(_in_order(db, ours)))
            return set(db.scalars(select(connections.c.trader).where(ours)))

        asked_at = time.monotonic()
        kept = await self._database.write_at_once(renew) if claims else set()
        for claim in claims:
            if claim.trader in kept:
                claim.trusted_until = _trusted_until(asked_at)
            else:
                self.forget(claim)

    def _hold(self, row: Row[Any], asked_at: float) -> Claim:
        claim = self.held[row.trader] = Claim(
            trader=row.trader,
            fence=row.fence,
            next_in=row.next_in,
            next_out=row.next_out,
            era=row.era,
            reported=row.reported,
            journal_offset=row.journal_offset,
            journal_fence=row.journal_fence or 0,
            journal_step=row.journal_step or 0,
            trusted_until=_trusted_until(asked_at),
            saved_era=row.era,
        )
        return claim


def next_era(era: int) -> int:
    """By the clock, so that even a database restored from a backup repeats none."""
    return max(era + 1, min(int(time.time()) - _FIRST_ERA_SECONDS, _LAST_ERA_BY_CLOCK))


def _taking(holder: str, now: int) -> Update:
    # A fence follows the clock too, since shards remember those that a restored database forgot.
    least = connections.c.fence + 2
    fence = case((least > now, least), else_=now)
    return connections.update().values(gateway=holder, fence=fence, expires_ms=now + LAPSE_MS)


def _has_lapsed(now: int) -> ColumnElement[bool]:
    return connections.c.gateway.is_not(None) & (connections.c.expires_ms <= now)


def _among(claims: Sequence[Claim]) -> ColumnElement[bool]:
    pairs = [(claim.trader, claim.fence) for claim in claims]
    return tuple_(connections.c.trader, connections.c.fence).in_(pairs)


def _in_order(db: Connection, chosen: ColumnElement[bool]) -> ColumnElement[bool]:
    if db.dialect.name != "postgresql":
        return chosen
    trader = connections.c.trader
    locked = select(trader).where(chosen).order_by(trader.collate("C")).with_for_update()
    return trader.in_(locked.correlate(None))


def _trusted_until(asked_at: float) -> float:
    return asked_at + _TRUSTED_SHARE * LAPSE_MS / 1_000
