"""A trader's connection belongs to one gateway at a time, under a fenced claim with a heartbeat.

A claim that lapses is a disconnect, whichever gateway notices it.
"""

from __future__ import annotations

import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, bindparam, select

from zaraba.gateway.store.database import Database
from zaraba.gateway.store.tables import connections
from zaraba.storage.sql import insert_new, now_ms

LAPSE_MS = 5_000
_FIRST_ERA_SECONDS = 1_767_225_600  # 2026.
_LAST_ERA_BY_CLOCK = 2**31 - 2**24
_UPDATE_HELD = connections.update().filter_by(
    trader=bindparam("holder"), fence=bindparam("held_fence")
)


class FencedError(Exception):
    """Another gateway has taken the connection."""


@dataclass
class Claim:
    trader: str
    fence: int
    next_in: int
    next_out: int
    era: int  # It rises whenever the numbers are reset.
    reported: dict[str, int] | None
    abandoned: bool  # Whether its last holder died without disconnecting the trader.


class Claims:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._gateway = secrets.token_hex(8)
        self._held: dict[str, Claim] = {}

    async def take(self, trader: str) -> Claim | None:
        """None if a live connection holds it."""

        def take(db: Connection) -> Claim | None:
            blank = {
                "trader": trader,
                "fence": 0,
                "expires_ms": 0,
                "next_in": 1,
                "next_out": 1,
                "era": next_era(0),
            }
            insert_new(db, connections, [blank])
            row = db.execute(select(connections).filter_by(trader=trader)).one()
            if row.expires_ms > (now := now_ms(db)):
                return None
            mine = {"gateway": self._gateway, "fence": row.fence + 1, "expires_ms": now + LAPSE_MS}
            if not db.execute(
                connections.update().filter_by(trader=trader, fence=row.fence).values(mine)
            ).rowcount:
                return None
            return Claim(
                trader,
                row.fence + 1,
                row.next_in,
                row.next_out,
                row.era,
                row.reported,
                bool(row.gateway),
            )

        claim = await self._database.write(take)
        if claim is not None:
            self._held[trader] = claim
        return claim

    async def write(
        self, claim: Claim, values: dict[str, Any], also: Callable[[Connection], None] | None = None
    ) -> None:
        """Change the claim's row, and do `also` in the same commit, if it is still ours."""

        def write(db: Connection) -> bool:
            ours = {"holder": claim.trader, "held_fence": claim.fence}
            held = bool(db.execute(_UPDATE_HELD, values | ours).rowcount)
            if held and also:
                also(db)
            return held

        if not await self._database.write(write):
            self.forget(claim)
            raise FencedError(claim.trader)

    async def release(self, claim: Claim) -> None:
        self.forget(claim)
        await self.write(claim, {"gateway": None, "expires_ms": 0})

    def forget(self, claim: Claim) -> None:
        """Stop the heartbeat, so that the claim lapses."""
        if self._held.get(claim.trader) is claim:
            del self._held[claim.trader]

    def __len__(self) -> int:
        return len(self._held)

    def holds(self, claim: Claim) -> bool:
        return self._held.get(claim.trader) is claim

    async def beat(self) -> None:
        held = list(self._held.values())

        def renew(db: Connection) -> list[Claim]:
            ours = (
                connections.update()
                .filter_by(gateway=self._gateway)
                .values(expires_ms=now_ms(db) + LAPSE_MS)
            )
            return [
                c
                for c in held
                if not db.execute(ours.filter_by(trader=c.trader, fence=c.fence)).rowcount
            ]

        for lost in await self._database.write(renew) if held else ():
            self.forget(lost)

    async def is_connected(self, trader: str) -> bool:
        expiry = select(connections.c.expires_ms).filter_by(trader=trader)
        return await self._database.read(lambda db: (db.scalar(expiry) or 0) > now_ms(db))

    async def lapsed(self) -> list[str]:
        held = select(connections.c.trader).where(connections.c.gateway.is_not(None))
        return await self._database.read(
            lambda db: list(db.scalars(held.where(connections.c.expires_ms <= now_ms(db))))
        )

    async def lapse_all(self) -> None:
        """For a market's only gateway as it starts: whoever held a claim is dead."""
        await self._database.write(
            lambda db: db.execute(connections.update().values(expires_ms=0)).close()
        )


def next_era(era: int) -> int:
    """By the clock, so that even a database restored from a backup repeats none."""
    return max(era + 1, min(int(time.time()) - _FIRST_ERA_SECONDS, _LAST_ERA_BY_CLOCK))
