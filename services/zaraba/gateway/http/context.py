"""Supply each route with the gateway, the services beside it, and the request's login."""

from __future__ import annotations

import base64
from collections.abc import Awaitable, Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Any

from fastapi import Depends, Request
from fastapi.security import HTTPBasic
from pydantic import TypeAdapter
from starlette.requests import HTTPConnection

from zaraba.api import Position, Role, Trader
from zaraba.gateway.access.logins import Login
from zaraba.gateway.access.rights import STAFF_ROLES, require_role
from zaraba.gateway.gateway import Gateway
from zaraba.messages.values import Reason
from zaraba.rulebook.accounts import Owner
from zaraba.rulebook.errors import Refusal

_POSITIONS = TypeAdapter(list[Position])


@dataclass(frozen=True)
class Backoffice:
    """The routes reach clearing's reports, the clock and the metrics through these functions."""

    # Given a report's name, the members that it may show and its first and last day, this returns
    # a header and then the rows.
    report: Callable[[str, Collection[str] | None, date, date], Awaitable[list[Sequence[Any]]]]
    move_clock: Callable[[int], Awaitable[None]]
    metrics: Callable[[], bytes] | None  # It is None if metrics have a port of their own.
    # Given an account or none, and lots to add by outright, this returns each currency's margin
    # before and after.
    what_if: Callable[[Owner | None, Mapping[str, int]], Awaitable[dict[str, tuple[int, int]]]]

    async def positions(self) -> list[Position]:
        """Return every member's open positions."""
        header, *rows = await self.report("positions", None, date.min, date.max)
        # A column that is no field is ignored, and an empty cell leaves its field's default.
        named = [{k: v for k, v in zip(header, row, strict=True) if v != ""} for row in rows]
        return _POSITIONS.validate_python(named)


class _Basic(HTTPBasic):
    """This accepts the non-ASCII passwords that FastAPI's HTTPBasic refuses.

    It is a subclass so that the OpenAPI page still offers a login.
    """

    async def __call__(self, request: HTTPConnection) -> Any:
        return credentials_of(request)


def credentials_of(connection: HTTPConnection) -> tuple[str, str] | None:
    scheme, _, encoded = connection.headers.get("authorization", "").partition(" ")
    try:
        name, _, password = base64.b64decode(encoded).decode().partition(":")
    except ValueError:
        return None
    return (name, password) if scheme.lower() == "basic" else None


async def log_in(connection: HTTPConnection, credentials: tuple[str, str] | None) -> Login:
    if credentials is None:
        raise Refusal(Reason.UNAUTHORIZED, "Log in with HTTP Basic: the trader and its password.")
    address = connection.client.host if connection.client else "unknown"
    return await (await _gateway(connection)).authenticator.log_in(*credentials, address, "HTTP")


async def _gateway(connection: HTTPConnection) -> Gateway:
    gateway: Gateway = connection.app.state.gateway
    return gateway


async def _backoffice(connection: HTTPConnection) -> Backoffice:
    backoffice: Backoffice = connection.app.state.backoffice
    return backoffice


async def _caller(
    request: Request,
    credentials: Annotated[tuple[str, str] | None, Depends(_Basic(scheme_name="Basic"))],
) -> Trader:
    trader = (await log_in(request, credentials)).trader()
    if request.method == "GET":  # Orders and actions are counted where they are carried out.
        (await _gateway(request)).order_entry.rates.spend(trader)
    return trader


TheGateway = Annotated[Gateway, Depends(_gateway)]
TheBackoffice = Annotated[Backoffice, Depends(_backoffice)]
Caller = Annotated[Trader, Depends(_caller)]


async def _operator(caller: Caller) -> Trader:
    require_role(caller, (Role.OPERATOR,))
    return caller


async def _staff(caller: Caller) -> Trader:
    require_role(caller, STAFF_ROLES)
    return caller


Operator = Annotated[Trader, Depends(_operator)]
Staff = Annotated[Trader, Depends(_staff)]
