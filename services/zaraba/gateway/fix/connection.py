"""One logged-on FIX connection: the I/O round a Session.

A single task reads requests and passes them to the log, and passes what it has to send to the
journal. It waits for neither, so a trader can have many requests on their way at once.
"""

from __future__ import annotations

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterable
from functools import partial
from typing import Final

from zaraba.api import Member, Trader
from zaraba.gateway.access.logins import Login
from zaraba.gateway.access.session_leases import Claim
from zaraba.gateway.fix.application import requests
from zaraba.gateway.fix.application.execution_reports import send_report
from zaraba.gateway.fix.application.in_flight import InFlight
from zaraba.gateway.fix.application.subscriptions import Subscriptions
from zaraba.gateway.fix.application.trading import ORDER_ACTIONS, Trading
from zaraba.gateway.fix.peer import Peer
from zaraba.gateway.fix.protocol import msg_types, tags
from zaraba.gateway.fix.protocol.message import Message
from zaraba.gateway.fix.protocol.session import Session
from zaraba.gateway.fix.protocol.wire import MAX_MESSAGE_BYTES, OversizedError
from zaraba.gateway.fix.resends import sent_page
from zaraba.gateway.fix.store import SessionStore
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.shards.listeners import MAX_WAITING_MESSAGES, Mailbox
from zaraba.gateway.store.audit import PAGE
from zaraba.order_reports.conversion import report_record
from zaraba.order_reports.records import ReportRecord
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.settings.venue import Venue

COMP_ID: Final = "ZARABA"
TICK_SECONDS = 0.2
_UNSUPPORTED_MESSAGE_TYPE: Final = 3
_NOT_AUTHORIZED: Final = 6
_MESSAGES_IN_STEP: Final = 1_000
_MOST_UNSENT_BYTES: Final = 1_000_000
_DATA_REQUESTS: Final = (
    msg_types.MARKET_DATA_REQUEST,
    msg_types.SECURITY_STATUS_REQUEST,
    msg_types.TRADING_SESSION_STATUS_REQUEST,
    msg_types.SECURITY_LIST_REQUEST,
    msg_types.RFQ_REQUEST,
)


class Connection:
    def __init__(
        self, gateway: Gateway, peer: Peer, login: Login, claim: Claim, mailbox: Mailbox
    ) -> None:
        self._gateway = gateway
        self._peer = peer
        self._login = login
        self._claim = claim
        self._mailbox = mailbox
        self._wake = peer.wake
        self.session = Session(COMP_ID, login.name, time.time(), claim.next_in, claim.next_out)
        self._store = SessionStore(gateway.journal, claim, self.session, peer)
        self._in_flight = InFlight(gateway, claim, self.session, peer.wake)
        self._trading = Trading(gateway, self.session, self._in_flight, self._send_every_report)
        self._subscriptions = Subscriptions(gateway.market, mailbox, self.session)
        self._trader = login.trader()
        # The mailbox's scope was worked out from these, and from `_trader`.
        self._members: dict[str, Member] | None = None
        self._venue: Venue | None = None
        self._ticker: asyncio.TimerHandle | None = None
        mailbox.lost_reports = True  # Whatever came while the trader was away.
        if claim.reported is None:  # A first logon is not told the past.
            claim.reported = {name: view.last_serial for name, view in gateway.market.views.items()}
        self._reported = dict(claim.reported)

    async def run(self, logon: Message) -> None:
        await self._gateway.journal.begin(self._claim)
        self._tick()
        try:
            with self._gateway.directory.watching(self._follow_directory):
                await self._converse(logon)
        finally:
            if self._ticker is not None:
                self._ticker.cancel()

    async def _converse(self, logon: Message) -> None:
        session, mailbox, peer = self.session, self._mailbox, self._peer
        await self._receive([logon])
        await self._flush()
        while not session.closed:
            self._wake.clear()
            await self._take_turn()
            has_more = peer.has_bytes or (
                not session.ending and bool(mailbox.reports or mailbox.news)
            )
            if has_more or session.closed or self._wake.is_set():
                await asyncio.sleep(0)
            else:
                await self._wake.wait()
        await self._in_flight.settle()
        await self._flush()
        await self._wait_until(self._store.is_empty)

    async def _take_turn(self) -> None:
        session, mailbox = self.session, self._mailbox
        await self._check_standing()
        try:
            await self._receive(self._peer.take_messages())
        except OversizedError:
            session.log_out(f"A message may have at most {MAX_MESSAGE_BYTES} bytes.", wait=False)
        self._in_flight.submit()
        if self._in_flight.must_settle():
            await self._in_flight.settle()
        if not session.ending:
            await self._send_reports()
            for _ in range(min(len(mailbox.news), _MESSAGES_IN_STEP)):
                self._subscriptions.send_news(mailbox.news.popleft())
        session.tick(time.time())
        session.closed |= self._peer.has_hung_up
        await self._flush()

    def _tick(self) -> None:
        self._wake.set()
        self._ticker = asyncio.get_running_loop().call_later(TICK_SECONDS, self._tick)

    async def _receive(self, messages: Iterable[Message]) -> None:
        session, now = self.session, time.time()
        for received in messages:
            if received.type == msg_types.LOGON:
                # It may reset the numbers that the requests and answers in hand came under.
                await self._in_flight.settle()
                await self._flush()
            for message in session.receive(received, now):
                action = ORDER_ACTIONS.get(message.type)
                rest: Awaitable[None] | None
                if action is None or session.ending:
                    rest = self._act(message)
                else:
                    rest = self._trading.order(self._trader, action, message)
                if rest is not None:
                    await rest
                    await self._check_standing()
                    now = time.time()
            if len(session.outbox) >= _MESSAGES_IN_STEP:
                await self._flush()

    async def _act(self, message: Message) -> None:
        if message.type == msg_types.LOGON:
            self._gateway.audit.note("logon", self._login.name, "FIX sequence numbers reset")
            await self._store.reset()
            self._in_flight.note_reset()
        elif message.type == msg_types.RESEND_REQUEST:
            await self._resend(self.session.resend_range(message))
        elif self.session.ending:
            text = "The session is ending, so this was not carried out."
            self.session.refuse(message, _NOT_AUTHORIZED, text, message.get(tags.CL_ORD_ID))
        elif message.type in _DATA_REQUESTS:
            self._serve_data(message)
            await asyncio.sleep(0)  # Snapshots are heavy, and other traders are waiting.
        else:
            await self._serve(message)

    async def _serve(self, message: Message) -> None:
        trading = self._trading
        handlers: dict[str, Callable[[Trader, Message], Awaitable[None]]] = {
            msg_types.ORDER_MASS_CANCEL_REQUEST: trading.mass_cancel,
            msg_types.ORDER_STATUS_REQUEST: trading.status,
            msg_types.ORDER_MASS_STATUS_REQUEST: trading.mass_status,
            msg_types.TRADE_CAPTURE_REPORT: trading.trade_report,
            msg_types.NEW_ORDER_LIST: trading.order_list,
            msg_types.MASS_QUOTE: trading.mass_quote,
            msg_types.SECURITY_DEFINITION_REQUEST: partial(
                requests.define_security, self._gateway, self.session
            ),
            msg_types.QUOTE_REQUEST: partial(requests.request_quote, self._gateway, self.session),
        }
        if message.type in handlers:
            await handlers[message.type](self._trader, message)
        elif message.type != msg_types.BUSINESS_MESSAGE_REJECT:
            self.session.refuse(message, _UNSUPPORTED_MESSAGE_TYPE, "Unsupported message type.")

    def _serve_data(self, message: Message) -> None:
        try:
            self._gateway.order_entry.rates.spend(self._trader)
            if message.type == msg_types.SECURITY_LIST_REQUEST:
                self._subscriptions.list_securities(message)
            else:
                self._subscriptions.request(message)
        except Refusal as refusal:
            self._subscriptions.refuse(message, refusal)

    async def _check_standing(self) -> None:
        """End the session if the trader has lost the right to it."""
        gateway, session = self._gateway, self.session
        if self._store.failure is not None:
            raise self._store.failure
        if not gateway.claims.is_trusted(self._claim):
            await gateway.claims.confirm(self._claim)
        session.note_time(time.time())
        try:
            self._note_rights(self._login.trader())
        except Refusal:
            session.log_out(
                "The login was disabled, or its password changed, or its member retired."
            )
        if gateway.presence.closing:
            session.log_out("The gateway is stopping.")
        if self._mailbox.lost_news:
            session.log_out(
                f"Market data fell {MAX_WAITING_MESSAGES} messages behind. Read faster, "
                "or ask for less."
            )

    def _follow_directory(self) -> None:
        """Reports that come before the next turn must already be chosen by the new rights."""
        try:
            self._note_rights(self._login.trader())
        except Refusal:
            self._wake.set()

    def _note_rights(self, trader: Trader) -> None:
        members, venue = self._gateway.directory.members, self._gateway.market.venue
        if trader is not self._trader or members is not self._members or venue is not self._venue:
            self._trader, self._members, self._venue = trader, members, venue
            self._mailbox.set_scope(self._gateway.scope(trader))

    async def _send_every_report(self) -> None:
        while self._mailbox.reports or self._mailbox.lost_reports:
            await self._send_reports()

    async def _send_reports(self) -> None:
        try:
            while self._mailbox.lost_reports:
                await self._send_missed_reports()
        except Refusal as refusal:
            self.session.log_out(f"{refusal.reason}: {refusal.message}", wait=False)
            self._mailbox.reports = []
        self._report(self._mailbox.take_reports(_MESSAGES_IN_STEP))

    async def _send_missed_reports(self) -> None:
        """Send from the audit trail what the mailbox never held, or has had to drop."""
        gateway, scope = self._gateway, self._mailbox.scope
        self._mailbox.lost_reports = False
        assert scope is not None, "a session's rights are read before its reports"
        for shard, latest in gateway.recorders.latest(scope).items():
            if latest <= self._reported.get(shard, -1):
                continue
            await gateway.recorders.reach({shard: latest})
            while True:
                after = self._reported.get(shard, -1)
                page = await gateway.audit.reports_after(scope, shard, after)
                self.session.note_time(time.time())
                self._report([report_record(report) for report in page])
                if len(page) < PAGE:
                    break
                await self._flush()

    def _report(self, reports: list[ReportRecord]) -> None:
        reported = self._reported
        for report in reports:
            if report.serial > reported.get(report.shard, -1):
                reported[report.shard] = report.serial
                send_report(self.session, report)

    async def _resend(self, numbers: range) -> None:
        gateway = self._gateway
        await self._flush()
        if self._claim.unsaved:
            await gateway.journal.save([self._claim])
        try:
            while numbers:
                part, kept = await sent_page(gateway.database, gateway.audit, self.session, numbers)
                self.session.resend(part, kept)
                await self._flush()
                numbers = range(part.stop, numbers.stop)
        except Refusal as refusal:
            self.session.log_out(f"{refusal.reason}: {refusal.message}", wait=False)

    async def _flush(self) -> None:
        in_flight, outbox = self._in_flight, self.session.outbox
        in_flight.submit()
        in_flight.collect()
        # The saved number must pass a request that the gateway has answered itself, or a crash
        # would have it answered twice. It must not pass one that is not yet in the log.
        if any(message.keep and not message.shard for message in outbox):
            await in_flight.settle()
        if outbox or self.session.closed:
            self._store.seal(in_flight.resend_from())
        if not self._has_room():
            await self._wait_until(self._has_room)

    def _has_room(self) -> bool:
        return not self._peer.is_full and self._store.unsent_bytes < _MOST_UNSENT_BYTES

    async def _wait_until(self, condition: Callable[[], bool]) -> None:
        self._store.wakes_when_sent = True
        while not condition():
            self._wake.clear()
            await self._wake.wait()
        self._store.wakes_when_sent = False
        self._wake.set()  # Something else may have set it meanwhile.
