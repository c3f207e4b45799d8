"""One logged-on FIX connection: the I/O round a Session.

A single task takes each step in turn: requests to the log, then the session's state to the
database, then bytes to the socket.
"""

from __future__ import annotations

import asyncio
import time
from collections.abc import Awaitable, Callable, Iterable
from functools import partial

from zaraba.api import Report, Trader
from zaraba.gateway.access.logins import Login
from zaraba.gateway.access.session_leases import Claim, FencedError
from zaraba.gateway.fix.application import requests
from zaraba.gateway.fix.application.execution_reports import report_message
from zaraba.gateway.fix.application.subscriptions import Subscriptions
from zaraba.gateway.fix.application.trading import ORDER_ACTIONS, Trading
from zaraba.gateway.fix.peer import Peer
from zaraba.gateway.fix.protocol import msg_types, tags
from zaraba.gateway.fix.protocol.session import Session
from zaraba.gateway.fix.protocol.wire import MAX_MESSAGE_BYTES, Message, OversizedError
from zaraba.gateway.fix.store import RESEND_PAGE, SessionStore
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.shards.listeners import MAX_WAITING_MESSAGES, Mailbox
from zaraba.gateway.store.audit import PAGE
from zaraba.rulebook.errors import Refusal

COMP_ID = "ZARABA"
TICK_SECONDS = 0.2
_UNSUPPORTED_MESSAGE_TYPE = 3
_MESSAGES_IN_STEP = 500


class Connection:
    def __init__(
        self, gateway: Gateway, peer: Peer, login: Login, claim: Claim, mailbox: Mailbox
    ) -> None:
        self._gateway = gateway
        self._peer = peer
        self._login = login
        self._claim = claim
        self._mailbox = mailbox
        self.session = Session(COMP_ID, login.name, time.time(), claim.next_in, claim.next_out)
        self._store = SessionStore(gateway.database, gateway.claims, claim)
        self._trading = Trading(
            gateway, self.session, self._store.ticket_for, self._send_every_report
        )
        self._subscriptions = Subscriptions(gateway.market, mailbox, self.session)
        mailbox.scope = gateway.scope(login.trader())
        mailbox.lost_reports = True  # Whatever came while the trader was away.
        if claim.reported is None:  # A first logon is not told the past.
            self._store.reported = {
                shard: view.last_serial for shard, view in gateway.market.views.items()
            }

    async def run(self, logon: Message) -> None:
        session, mailbox = self.session, self._mailbox
        await self._receive([logon])
        await self._flush()
        while not session.closed:
            mailbox.wake.clear()
            try:
                await self._receive(self._peer.take_messages())
            except OversizedError:
                session.log_out(
                    f"A message may have at most {MAX_MESSAGE_BYTES} bytes.", wait=False
                )
            await self._trading.send_commands()
            if self._check_standing():
                mailbox.scope = self._gateway.scope(self._login.trader())
                await self._send_reports()
                self._send_news()
            session.tick(time.time())
            if self._peer.has_hung_up:
                session.closed = True
            if session.outbox or session.closed:
                await self._flush()
            if not (session.closed or mailbox.reports or mailbox.news) or session.ending:
                await self._peer.wait(mailbox.wake, 0 if session.closed else TICK_SECONDS)

    async def _receive(self, messages: Iterable[Message]) -> None:
        for received in messages:
            if received.type == msg_types.LOGON:
                await self._flush()  # It may reset the numbers that these were sent under.
            for message in self.session.receive(received, time.time()):
                await self._act(message)
            if len(self.session.outbox) >= _MESSAGES_IN_STEP:
                await self._flush()

    async def _act(self, message: Message) -> None:
        if message.type == msg_types.LOGON:
            self._gateway.audit.note("logon", self._login.name, "FIX sequence numbers reset")
            await self._store.save(self.session, [], reset=True)
        elif message.type == msg_types.RESEND_REQUEST:
            await self._resend(self.session.resend_range(message))
        elif self._check_standing():
            await self._serve(message)
        else:
            self.session.refuse(
                message,
                6,
                "The session is ending, so this was not carried out.",
                message.get(tags.CL_ORD_ID),
            )

    async def _serve(self, message: Message) -> None:
        login, trading = self._login.trader(), self._trading
        if message.type in ORDER_ACTIONS:
            await trading.order(login, message)
            return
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
            await handlers[message.type](login, message)
        elif message.type in (
            msg_types.MARKET_DATA_REQUEST,
            msg_types.SECURITY_STATUS_REQUEST,
            msg_types.TRADING_SESSION_STATUS_REQUEST,
            msg_types.SECURITY_LIST_REQUEST,
            msg_types.RFQ_REQUEST,
        ):
            try:
                self._gateway.order_entry.rates.spend(login)
                answer = (
                    self._subscriptions.list_securities
                    if message.type == msg_types.SECURITY_LIST_REQUEST
                    else self._subscriptions.request
                )
                answer(message)
            except Refusal as refusal:
                self._subscriptions.refuse(message, refusal)
            await asyncio.sleep(0)  # Snapshots are heavy, and other traders are waiting.
        elif message.type != msg_types.BUSINESS_MESSAGE_REJECT:
            self.session.refuse(message, _UNSUPPORTED_MESSAGE_TYPE, "Unsupported message type.")

    def _check_standing(self) -> bool:
        """End the session if the trader has lost the right to it."""
        if not self._gateway.claims.holds(self._claim):
            raise FencedError(self._login.name)
        try:
            self._login.trader()
        except Refusal:
            self.session.log_out("The login was disabled, or its password changed.")
        if self._gateway.presence.closing:
            self.session.log_out("The gateway is stopping.")
        if self._mailbox.lost_news:
            self.session.log_out(
                f"Market data fell {MAX_WAITING_MESSAGES} messages behind. Read faster, "
                "or ask for less."
            )
        return not self.session.ending

    async def _send_every_report(self) -> None:
        while self._mailbox.reports or self._mailbox.lost_reports:
            await self._send_reports()

    async def _send_reports(self) -> None:
        mailbox = self._mailbox
        while mailbox.lost_reports and mailbox.scope:
            mailbox.lost_reports = False
            for shard in list(self._gateway.market.views):
                while True:
                    after = self._store.reported.get(shard, -1)
                    page = await self._gateway.audit.reports_after(mailbox.scope, shard, after)
                    self._report(page)
                    if len(page) < PAGE:
                        break
                    await self._flush()
        self._report(
            [mailbox.reports.popleft() for _ in range(min(len(mailbox.reports), _MESSAGES_IN_STEP))]
        )

    def _report(self, reports: list[Report]) -> None:
        reported, scope = self._store.reported, self._mailbox.scope
        for report in reports:
            if report.serial > reported.get(report.shard, -1):
                reported[report.shard] = report.serial
                still_seen = scope is not None and scope.sees(report.trader)
                if still_seen and (message := report_message(report, self._login.name)):
                    self.session.send(*message)

    def _send_news(self) -> None:
        for _ in range(min(len(self._mailbox.news), _MESSAGES_IN_STEP)):
            self._subscriptions.send_news(self._mailbox.news.popleft())

    async def _resend(self, numbers: range) -> None:
        await self._flush()
        while numbers:
            kept = await self._store.kept(numbers)
            stop = kept[-1][0] + 1 if len(kept) == RESEND_PAGE else numbers.stop
            self.session.resend(range(numbers.start, stop), kept)
            await self._flush()
            numbers = range(stop, numbers.stop)

    async def _flush(self) -> None:
        # The saved number must not pass a request that is not yet in the log.
        await self._trading.send_commands()
        outgoing, self.session.outbox = self.session.outbox, []
        await self._store.save(self.session, outgoing)
        await self._peer.write(b"".join(message.data for message in outgoing))
