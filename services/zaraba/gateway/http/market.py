"""These routes give reference data and market data."""

from __future__ import annotations

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import TypeAdapter

from zaraba import api
from zaraba.gateway.http import bodies
from zaraba.gateway.http.context import Caller, TheGateway
from zaraba.gateway.long_lists import long_list
from zaraba.gateway.shards.market_view import describe_contract, describe_instrument
from zaraba.rulebook.calendar.times import format_time

router = APIRouter(tags=["market"])
_INSTRUMENTS = TypeAdapter(list[api.Instrument])


@router.get("/market")
async def get_market(_: Caller, gateway: TheGateway) -> api.Market:
    """Get the market's time, and each contract's present period and trading day."""
    venue = gateway.market.venue
    return api.Market(
        venue=venue.name,
        timezone=venue.timezone,
        time=format_time(gateway.now_ns(), venue.zone),
        periods=gateway.market.periods(),
        halted=dict(gateway.market.halted()),
    )


@router.get("/announcements")
async def list_announcements(_: Caller, gateway: TheGateway) -> list[api.Announcement]:
    """List changed hours, holidays, price limits, halts and resumptions, oldest first.

    The latest 200 of each shard are kept.
    """
    return gateway.market.announcements()


@router.get("/contracts")
async def list_contracts(_: Caller, gateway: TheGateway) -> list[api.Contract]:
    return [describe_contract(contract) for contract in gateway.market.venue.contracts.values()]


@router.get("/instruments", response_model=list[api.Instrument])
async def list_instruments(
    _: Caller, gateway: TheGateway, selection: Annotated[bodies.Selection, Query()]
) -> Response:
    market = gateway.market
    books = list(market.books(market.selection(selection.texts())))
    return await long_list(books, describe_instrument, _INSTRUMENTS)


@router.get("/books/{instrument:path}")
async def get_book(
    instrument: str,
    _: Caller,
    gateway: TheGateway,
    depth: Annotated[int | None, Query(ge=1)] = None,
) -> api.Book:
    return gateway.market.snapshot(gateway.market.book(instrument), depth)


@router.get("/trades/{instrument:path}")
async def list_trades(instrument: str, _: Caller, gateway: TheGateway) -> list[api.Trade]:
    """List the instrument's latest trades, up to a thousand, oldest first."""
    book = gateway.market.book(instrument)
    return gateway.market.view_of(book).market_data.trades(book)
