"""Pass a FIX session's outgoing messages through the journal, and from there to the socket."""

from __future__ import annotations

from collections import deque
from typing import Final

from zaraba.gateway.access.session_leases import Claim, next_era
from zaraba.gateway.fix.peer import Peer
from zaraba.gateway.fix.protocol.session import Outgoing, Session
from zaraba.gateway.store.journal import Journal
from zaraba.messages.sessions import KeptMessage, ReportRun, SessionStep

_BYTES_IN_STEP: Final = 200_000  # A step must fit one record of the log.


class SessionStore:
    def __init__(self, journal: Journal, claim: Claim, session: Session, peer: Peer) -> None:
        self._journal = journal
        self._claim = claim
        self._session = session
        self._peer = peer
        self._unsent: deque[bytes] = deque()  # One for each step that the journal has in hand.
        self.unsent_bytes = 0
        self.failure: Exception | None = None
        self.wakes_when_sent = False

    def is_empty(self) -> bool:
        return not self._unsent

    def seal(self, next_in: int) -> None:
        """Journal the outbox. Every request numbered below `next_in` is in the log or answered."""
        outbox, start, size = self._session.outbox, 0, 0
        self._session.outbox = []
        for index in range(len(outbox) - 1):
            size += len(outbox[index].data)
            if size >= _BYTES_IN_STEP:
                next_out = max(self._claim.next_out, outbox[index].number + 1)
                self._put(outbox[start : index + 1], self._claim.next_in, next_out)
                start, size = index + 1, 0
        if outbox or next_in != self._claim.next_in:
            self._put(outbox[start:], next_in, self._session.next_out)

    async def reset(self) -> None:
        """Forget what was sent, now that the session's numbers have begun again."""
        claim = self._claim
        claim.next_in, claim.next_out = self._session.next_in, self._session.next_out
        claim.era, claim.unsaved = next_era(claim.era), []
        await self._journal.save([claim])

    def _put(self, messages: list[Outgoing], next_in: int, next_out: int) -> None:
        runs: list[ReportRun] = []
        kept: list[KeptMessage] = []
        keeps_whole = not self._journal.is_in_use
        for message in messages:
            if message.shard:
                _add_to_runs(runs, message)
            if message.keep and (keeps_whole or not message.shard):
                kept.append(KeptMessage(message.number, message.data.decode()))
        data, claim = b"".join([message.data for message in messages]), self._claim
        self._unsent.append(data)
        self.unsent_bytes += len(data)
        count = claim.journal_step + 1
        step = SessionStep(claim.trader, claim.fence, count, next_in, next_out, runs, kept)
        self._journal.put(claim, step, self._send)

    def _send(self, failure: Exception | None) -> None:
        data = self._unsent.popleft()
        self.unsent_bytes -= len(data)
        self.failure = self.failure or failure
        if self.failure is None:
            self._peer.write(data)
        if self.failure is not None or self.wakes_when_sent:
            self._peer.wake.set()


def _add_to_runs(runs: list[ReportRun], message: Outgoing) -> None:
    if runs:
        run = runs[-1]
        is_next = run.first_number + len(run.serials) == message.number
        if is_next and run.sent_ns == message.sent_ns and run.shard == message.shard:
            run.serials.append(message.serial)
            return
    runs.append(ReportRun(message.shard, message.number, message.sent_ns, [message.serial]))
