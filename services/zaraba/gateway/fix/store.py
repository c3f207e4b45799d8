"""A FIX session's lasting state: its numbers, what it has sent, and the reports it has covered."""

from __future__ import annotations

from sqlalchemy import Connection, select

from zaraba.gateway.access.session_leases import Claim, Claims, next_era
from zaraba.gateway.fix.protocol import tags
from zaraba.gateway.fix.protocol.session import Outgoing, Session
from zaraba.gateway.fix.protocol.wire import Message
from zaraba.gateway.store.database import Database
from zaraba.gateway.store.tables import sent_messages
from zaraba.storage.sql import insert_many

RESEND_PAGE = 1_000


class SessionStore:
    def __init__(self, database: Database, claims: Claims, claim: Claim) -> None:
        self._database = database
        self._claims = claims
        self._claim = claim
        self.reported = dict(claim.reported or {})

    def ticket_for(self, message: Message) -> int:
        """Rises with each message of the session's life, so that a shard knows a resent one."""
        return self._claim.era << 32 | int(message.get(tags.MSG_SEQ_NUM))

    async def save(self, session: Session, outgoing: list[Outgoing], reset: bool = False) -> None:
        """One commit, before any of `outgoing` is written: a crash can then neither lose nor
        repeat.
        """
        trader = self._claim.trader
        if reset:
            self._claim.era = next_era(self._claim.era)
        rows = [(trader, m.number, m.data) for m in outgoing if m.keep]

        def keep(db: Connection) -> None:
            if reset:
                db.execute(sent_messages.delete().filter_by(trader=trader))
            insert_many(db, sent_messages, sent_messages.columns.keys(), rows)

        numbers = {
            "next_in": session.next_in,
            "next_out": session.next_out,
            "era": self._claim.era,
        }
        await self._claims.write(self._claim, numbers | {"reported": dict(self.reported)}, keep)

    async def kept(self, numbers: range) -> list[tuple[int, bytes]]:
        """The first page of the kept messages among `numbers`."""
        number = sent_messages.c.number
        query = select(number, sent_messages.c.message).filter_by(trader=self._claim.trader)
        query = (
            query.where(number.between(numbers.start, numbers.stop - 1))
            .order_by(number)
            .limit(RESEND_PAGE)
        )
        return await self._database.read(lambda db: [(n, data) for n, data in db.execute(query)])
