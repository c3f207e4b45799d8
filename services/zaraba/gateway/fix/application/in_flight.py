"""Keep a FIX session's requests from when they are admitted until the log has confirmed them."""

from __future__ import annotations

import asyncio
import secrets
from collections import deque
from typing import Final

from zaraba.gateway.access.session_leases import Claim
from zaraba.gateway.fix.protocol import msg_types, tags
from zaraba.gateway.fix.protocol.body import Fields, timestamp
from zaraba.gateway.fix.protocol.message import Message
from zaraba.gateway.fix.protocol.session import Session
from zaraba.gateway.gateway import Gateway
from zaraba.messages.commands import Command
from zaraba.rulebook.errors import Refusal

_MOST_IN_FLIGHT: Final = 5_000
_APPLICATION_NOT_AVAILABLE: Final = 4
_QUOTE_ACCEPTED: Final = 0


class _Batch:
    def __init__(self) -> None:
        self.requests: list[Message] = []
        self.commands: dict[str, list[Command]] = {}  # By shard.
        self.confirmations: list[asyncio.Future[Refusal | None]] = []
        self.needs_receipts = False


class InFlight:
    """A connection goes on reading while the log works. The shards' reports answer its orders."""

    def __init__(
        self, gateway: Gateway, claim: Claim, session: Session, wake: asyncio.Event
    ) -> None:
        self._gateway = gateway
        self._claim = claim
        self._session = session
        self._wake = wake
        self._open = _Batch()
        self._submitted: deque[_Batch] = deque()
        self._count = 0
        self._era_bits = claim.era << 32
        # Shards that may still owe an answer, at first to the trader's last connection.
        self.unanswered = set(gateway.market.views)

    def note_reset(self) -> None:
        self._era_bits = self._claim.era << 32

    def ticket_for(self, request: Message) -> int:
        """It rises with each message of the session's life, so that a shard knows a resent one."""
        return self._era_bits | request.number

    def add(self, request: Message, shards: list[str], command: Command) -> None:
        batch = self._open
        batch.requests.append(request)
        self._count += 1
        kind = request.type
        if kind == msg_types.ORDER_MASS_CANCEL_REQUEST or kind == msg_types.MASS_QUOTE:
            batch.needs_receipts = True
        for shard in shards:
            if shard not in batch.commands:
                batch.commands[shard] = []
                self.unanswered.add(shard)
            batch.commands[shard].append(command)

    def submit(self) -> None:
        batch, claim = self._open, self._claim
        if not batch.requests:
            return
        for shard, commands in batch.commands.items():
            submission = self._gateway.dispatcher.submit(shard, commands, claim.trader, claim.fence)
            submission.confirmed.add_done_callback(self._wake_on_failure)
            batch.confirmations.append(submission.confirmed)
        self._submitted.append(batch)
        self._open = _Batch()

    def collect(self) -> None:
        """Let go of the requests that the log has confirmed, and answer those that it has not."""
        while self._submitted and all(c.done() for c in self._submitted[0].confirmations):
            batch = self._submitted.popleft()
            self._count -= len(batch.requests)
            refusals = [refusal for c in batch.confirmations if (refusal := c.result())]
            for request in batch.requests if refusals or batch.needs_receipts else []:
                if refusals:
                    self.refuse_as_unknown(request, refusals[0])
                else:
                    self._send_receipt(request)

    def must_settle(self) -> bool:
        """Say whether there are too many, or a receipt is due that must precede its reports."""
        last = self._submitted[-1] if self._submitted else None
        return last is not None and (last.needs_receipts or self._count > _MOST_IN_FLIGHT)

    async def settle(self) -> None:
        self.submit()
        self.collect()
        while self._submitted:
            await asyncio.wait(self._submitted[0].confirmations)
            self.collect()

    def resend_from(self) -> int:
        """Return the number from which the trader would have to resend after a crash now."""
        oldest = self._submitted[0] if self._submitted else self._open
        return oldest.requests[0].number if oldest.requests else self._session.next_in

    def refuse_as_unknown(self, request: Message, refusal: Refusal) -> None:
        text = f"{refusal.reason}: {refusal.message}"
        name = (
            request.get(tags.LIST_ID) or request.get(tags.QUOTE_ID) or request.get(tags.CL_ORD_ID)
        )
        self._session.refuse(request, _APPLICATION_NOT_AVAILABLE, text, name)

    def report_mass_cancel(self, request: Message, outcome: Fields) -> None:
        fields: Fields = [
            (tags.CL_ORD_ID, request.get(tags.CL_ORD_ID)),
            (tags.ORDER_ID, f"pull.{secrets.token_hex(8)}"),
            (tags.MASS_CANCEL_REQUEST_TYPE, request.get(tags.MASS_CANCEL_REQUEST_TYPE)),
            *outcome,
            (tags.TRANSACT_TIME, timestamp(self._gateway.now_ns())),
        ]
        self._session.send(msg_types.ORDER_MASS_CANCEL_REPORT, fields)

    def _send_receipt(self, request: Message) -> None:
        if request.type == msg_types.ORDER_MASS_CANCEL_REQUEST:
            done = request.get(tags.MASS_CANCEL_REQUEST_TYPE)
            self.report_mass_cancel(request, [(tags.MASS_CANCEL_RESPONSE, done)])
        elif request.type == msg_types.MASS_QUOTE:
            quote_id = request.get(tags.QUOTE_ID)
            self._session.send(
                msg_types.MASS_QUOTE_ACKNOWLEDGEMENT,
                [(tags.QUOTE_ID, quote_id), (tags.QUOTE_STATUS, _QUOTE_ACCEPTED)],
            )

    def _wake_on_failure(self, confirmed: asyncio.Future[Refusal | None]) -> None:
        if confirmed.exception() or confirmed.result():
            self._wake.set()
