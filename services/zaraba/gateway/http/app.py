"""Put the HTTP application together from its routes, its guards and its error handlers."""

from __future__ import annotations

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import RedirectResponse
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException

from zaraba import __version__
from zaraba.bus.log import LogError
from zaraba.gateway.gateway import Gateway
from zaraba.gateway.http import (
    accounts,
    admin,
    audit,
    margin,
    market,
    members,
    reports,
    stream,
    surveillance,
    trading,
)
from zaraba.gateway.http.bodies import explain
from zaraba.gateway.http.console import Console
from zaraba.gateway.http.context import Backoffice
from zaraba.gateway.http.guards import Guard, refusal_response, storage_failure
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal

_DESCRIPTION = """Log in with HTTP Basic: a trader and its password. A refusal is
`{"reason": ..., "message": ...}`. Market data and reports also stream from
the WebSocket at `/stream`."""
_ROUTES = (trading, market, members, accounts, admin, reports, margin, audit, surveillance, stream)


def make_app(gateway: Gateway, backoffice: Backoffice) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="Zaraba",
        version=__version__,
        description=_DESCRIPTION,
        redoc_url=None,
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.gateway, app.state.backoffice = gateway, backoffice
    app.add_middleware(Guard)
    for routes in _ROUTES:
        app.include_router(routes.router)
    app.mount("/console", Console())
    for error in (Refusal, LogError, RequestValidationError, HTTPException):
        app.add_exception_handler(error, _refuse)

    @app.get("/", include_in_schema=False)
    async def home() -> Response:
        return RedirectResponse("/console/")

    @app.get("/health", tags=["monitoring"])
    async def health() -> dict[str, str]:
        gateway.dispatcher.check_available()
        return {"status": "ok"}

    if scrape := backoffice.metrics:

        @app.get("/metrics", tags=["monitoring"], response_class=Response)
        async def metrics() -> Response:
            return Response(scrape(), media_type="text/plain; version=0.0.4")

    return app


async def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, Refusal):
        return refusal_response(error)
    if isinstance(error, RequestValidationError):
        return refusal_response(Refusal(Reason.INVALID, explain(list(error.errors()))))
    if isinstance(error, HTTPException):
        return refusal_response(
            Refusal(Reason.INVALID, f"{error.detail}. See /docs."), error.status_code
        )
    return refusal_response(storage_failure(request.method))
