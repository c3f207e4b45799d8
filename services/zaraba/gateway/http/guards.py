"""Refuse cross-site, oversized and slow requests, and write any refusal as an HTTP response."""

from __future__ import annotations

import asyncio

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from zaraba.bus.log import LogError
from zaraba.gateway.shards.dispatch import UnknownOutcome
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal

MAX_BODY_BYTES = 100_000
MAX_FILE_BODY_BYTES = 1_000_000
MAX_SCENARIO_BODY_BYTES = 8_000_000
_FILE_ROUTES = ("/admin/venue", "/admin/link", "/admin/load-members", "/admin/check-prices")
_BODY_BYTES = dict.fromkeys(_FILE_ROUTES, MAX_FILE_BODY_BYTES) | {
    "/admin/load-scenarios": MAX_SCENARIO_BODY_BYTES
}
BODY_SECONDS = 10.0
_STATUSES = {
    Reason.UNAUTHORIZED: 401,
    Reason.NOT_PERMITTED: 403,
    Reason.UNKNOWN_INSTRUMENT: 404,
    Reason.UNKNOWN_ORDER: 404,
    Reason.DUPLICATE_ID: 409,
    Reason.CREDIT_LIMIT: 422,
    Reason.RATE_LIMIT: 429,
    Reason.UNAVAILABLE: 503,
    Reason.OUTCOME_UNKNOWN: 504,
}


def refusal_response(refusal: Refusal, status: int | None = None) -> JSONResponse:
    status = status or _STATUSES.get(refusal.reason, 422)
    headers = {"WWW-Authenticate": 'Basic realm="Zaraba", charset="UTF-8"'} if status == 401 else {}
    return JSONResponse(refusal_body(refusal), status, headers)


def refusal_body(refusal: Refusal) -> dict[str, str]:
    body = {"reason": refusal.reason, "message": refusal.message}
    if isinstance(refusal, UnknownOutcome) and refusal.void_after:
        body["void_after"] = refusal.void_after
    return body


class Guard:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        # A browser that remembers a login would send it with another site's request too.
        if "origin" in headers and headers["origin"].partition("://")[2] != headers.get("host"):
            refusal = Refusal(Reason.NOT_PERMITTED, "Requests from other sites' pages are refused.")
            await refusal_response(refusal)(scope, receive, send)
        elif scope["type"] == "http":
            await self._with_whole_body(scope, receive, send)
        else:
            await self._app(scope, receive, send)

    async def _with_whole_body(self, scope: Scope, receive: Receive, send: Send) -> None:
        limit = _BODY_BYTES.get(scope["path"], MAX_BODY_BYTES)
        body, more = bytearray(), True
        try:
            async with asyncio.timeout(BODY_SECONDS):
                while more and len(body) <= limit:
                    part = await receive()
                    if part["type"] == "http.disconnect":
                        return
                    body += part.get("body", b"")
                    more = part.get("more_body", False)
        except TimeoutError:
            pass
        if more or len(body) > limit:
            cause = (
                f"A body may have {limit:,} bytes, and must arrive within {BODY_SECONDS:g} seconds."
            )
            response = refusal_response(
                Refusal(Reason.INVALID, cause), 413 if len(body) > limit else 408
            )
            if len(body) <= limit:
                response.headers["Connection"] = "close"
            await response(scope, receive, send)
            return
        unread: list[Message] = [{"type": "http.request", "body": bytes(body)}]

        is_withheld = False

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        async def send_once_durable(message: Message) -> None:
            """An answer may show what this process knows and its disk does not yet."""
            nonlocal is_withheld
            if message["type"] == "http.response.start" and message["status"] < 500:
                try:
                    await scope["app"].state.gateway.barrier()
                except LogError:
                    is_withheld = True
                    await refusal_response(storage_failure(scope["method"]))(scope, receive, send)
            if not is_withheld:
                await send(message)

        await self._app(scope, replay, send_once_durable)


def storage_failure(method: str) -> Refusal:
    """A write that fails may have landed all the same."""
    reason = Reason.UNAVAILABLE if method == "GET" else Reason.OUTCOME_UNKNOWN
    return Refusal(reason, "The exchange's storage cannot be reached.")
