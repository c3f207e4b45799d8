"""Serve the WebSocket, which takes orders and streams market data and the login's reports."""

from __future__ import annotations

import asyncio
from contextlib import suppress
from typing import Any

from fastapi import APIRouter, WebSocket, WebSocketDisconnect
from pydantic import ValidationError
from pydantic_core import from_json, to_json

from zaraba import api
from zaraba.bus.log import LogError
from zaraba.gateway.access.logins import Login
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.http import bodies
from zaraba.gateway.http.context import TheGateway, credentials_of, log_in
from zaraba.gateway.http.guards import refusal_body
from zaraba.gateway.shards.listeners import MAX_WAITING_MESSAGES, Mailbox, News
from zaraba.messages.values import Reason
from zaraba.order_reports.conversion import public_report
from zaraba.rulebook.errors import Refusal

LOGIN_SECONDS = 10.0
WRITE_SECONDS = 10.0
_POLICY_VIOLATION = 1008
_MESSAGES_IN_STEP = 200
_NEWS_TYPES = {api.Book: "snapshot", api.Update: "update", api.Period: "period"}
router = APIRouter()


class _Login(bodies.Body):
    trader: bodies.Text
    password: bodies.Text


_ORDER_BODIES: dict[str, type[bodies.Body]] = {
    "new": bodies.NewOrder,
    "revise": bodies.NamedRevision,
    "cancel": bodies.Cancel,
}


@router.websocket("/stream")
async def stream(socket: WebSocket, gateway: TheGateway) -> None:
    await socket.accept()
    with (
        suppress(WebSocketDisconnect, TimeoutError, LogError),
        gateway.listeners.mailbox() as mailbox,
    ):
        try:
            await Stream(socket, gateway, await _log_in(socket), mailbox).run()
        except Refusal as refusal:
            await _send(socket, _error(refusal))
            await socket.close(_POLICY_VIOLATION, refusal.reason)


class Stream:
    def __init__(self, socket: WebSocket, gateway: Gateway, login: Login, mailbox: Mailbox) -> None:
        self._socket = socket
        self._gateway = gateway
        self._login = login
        self._mailbox = mailbox

    async def run(self) -> None:
        self._mailbox.set_scope(self._gateway.scope(self._login.trader()))
        await _send(self._socket, {"type": "welcome", "data": self._login.trader()})
        tasks = [
            asyncio.create_task(self._answer_requests()),
            asyncio.create_task(self._send_news()),
        ]
        try:
            with self._gateway.directory.watching(self._follow_directory):
                done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
        done.pop().result()

    def _follow_directory(self) -> None:
        """Take reports by the new rights, or wake the sender, which ends a login that has none."""
        try:
            self._mailbox.set_scope(self._gateway.scope(self._login.trader()))
        except Refusal:
            self._mailbox.wake.set()

    async def _answer_requests(self) -> None:
        while True:
            reference = None
            try:
                request = await _receive(self._socket)
                reference = request.pop("ref", None)
                answer = {
                    "type": "answer",
                    "data": await self._carry_out(request.pop("op", None), request),
                }
            except ValidationError as error:
                answer = _error(Refusal(Reason.INVALID, bodies.explain(error.errors())))
            except Refusal as refusal:
                answer = _error(refusal)
            await self._gateway.barrier()
            await _send(self._socket, answer | {"ref": reference})
            await asyncio.sleep(0)

    async def _carry_out(self, op: object, request: dict[str, Any]) -> object:
        trader, order_entry, market = (
            self._login.trader(),
            self._gateway.order_entry,
            self._gateway.market,
        )
        if isinstance(op, str) and op in _ORDER_BODIES:
            return await order_entry.order(
                trader, op, _ORDER_BODIES[op].model_validate(request).texts()
            )
        if op == "pull":
            pull = bodies.Pull.model_validate(request)
            return {"pulled": await order_entry.pull(trader, pull.texts("ids"), pull.ids or ())}
        if op not in ("subscribe", "unsubscribe"):
            raise Refusal(
                Reason.INVALID, "`op` must be subscribe, unsubscribe, new, revise, cancel or pull."
            )
        order_entry.rates.spend(trader)
        fields = bodies.Selection.model_validate(request).texts()
        name = " ".join(fields.values()) or "*"
        if op == "unsubscribe":
            self._mailbox.unsubscribe(name)
        else:
            selection = market.selection(fields)
            self._mailbox.subscribe(name, [selection])
            for book in market.books(selection):
                self._mailbox.put_news(News(name, market.snapshot(book)))
        return {"subscription": name}

    async def _send_news(self) -> None:
        mailbox = self._mailbox
        while True:
            mailbox.set_scope(self._gateway.scope(self._login.trader()))
            if mailbox.lost_news or mailbox.lost_reports:
                cause = f"The stream fell {MAX_WAITING_MESSAGES} messages behind. Connect again."
                raise Refusal(Reason.RATE_LIMIT, cause)
            mailbox.wake.clear()
            if not (mailbox.reports or mailbox.news):
                await mailbox.wake.wait()
                continue
            reports = mailbox.take_reports(_MESSAGES_IN_STEP)
            count = 0 if mailbox.reports else min(len(mailbox.news), _MESSAGES_IN_STEP)
            news = [mailbox.news.popleft() for _ in range(count)]
            await self._gateway.barrier()
            for report in reports:
                data = public_report(report, self._gateway.market.venue.zone)
                await _send(self._socket, {"type": "report", "data": data})
            for name, item in news:
                if isinstance(item, api.Announcement):
                    await _send(self._socket, {"type": "announcement", "data": item})
                elif name in mailbox.subscriptions:  # It may have ended meanwhile.
                    kind = _NEWS_TYPES[type(item)]
                    await _send(self._socket, {"type": kind, "subscription": name, "data": item})


async def _log_in(socket: WebSocket) -> Login:
    """Log in by the Authorization header or, since a browser cannot set it, by a first message."""
    credentials = credentials_of(socket)
    if credentials is None:
        async with asyncio.timeout(LOGIN_SECONDS):
            request = await _receive(socket)
        with suppress(ValidationError):
            if request.pop("op", None) == "login":
                given = _Login.model_validate(request)
                credentials = given.trader, given.password
    return await log_in(socket, credentials)


async def _receive(socket: WebSocket) -> dict[str, Any]:
    frame = await socket.receive()
    if frame["type"] == "websocket.disconnect":
        raise WebSocketDisconnect
    with suppress(ValueError):
        request = from_json(frame.get("text") or frame.get("bytes") or "", allow_inf_nan=False)
        if isinstance(request, dict):
            return request
    raise Refusal(Reason.INVALID, "Send one JSON object in each message.")


async def _send(socket: WebSocket, message: dict[str, Any]) -> None:
    async with asyncio.timeout(WRITE_SECONDS):
        try:
            await socket.send_text(to_json(message).decode())
        except RuntimeError:  # Starlette raises this if the other task saw the socket close.
            raise WebSocketDisconnect from None


def _error(refusal: Refusal) -> dict[str, Any]:
    return {"type": "error", **refusal_body(refusal)}
