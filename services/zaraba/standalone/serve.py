"""Run an exchange with its doors open: FIX, HTTP and, if asked, simulated traders."""

from __future__ import annotations

import asyncio
import ssl
from collections.abc import Callable
from contextlib import AsyncExitStack
from dataclasses import dataclass
from pathlib import Path

from zaraba.bus.log import LogError
from zaraba.gateway.fix.acceptor import Acceptor
from zaraba.gateway.http.app import make_app
from zaraba.gateway.http.server import serving
from zaraba.retention.history import SIMULATED_ENTRIES
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.errors import InputError, Refusal
from zaraba.runtime.ports import bind
from zaraba.runtime.tasks import until_one_ends
from zaraba.simulation.simulator import Simulator, shortly_before_an_opening
from zaraba.standalone.exchange import Exchange, recovered_exchange
from zaraba.standalone.folder import DataFolder


@dataclass(frozen=True)
class Options:
    rulebook: Rulebook
    data: Path
    host: str = "127.0.0.1"
    fix_port: int = 0
    http_port: int = 0
    tls: ssl.SSLContext | None = None
    simulate: bool = False
    seed: int = 1
    start_ns: int | None = None
    speed: float | None = None
    abuse: bool = False
    insists: bool = False  # Whether a real-time market may take a test clock or a history.
    history: int | None = None  # Entries of the audit trail to keep, or 0 for all.


@dataclass(frozen=True)
class Endpoints:
    exchange: Exchange
    host: str
    fix_port: int
    http_url: str
    history: int


async def serve(
    options: Options, stop: asyncio.Event, on_ready: Callable[[Endpoints], None]
) -> None:
    """Until `stop` is set or a service fails."""
    folder = DataFolder(options.data)
    async with AsyncExitStack() as stack:
        exchange = await stack.enter_async_context(recovered_exchange(folder, options.rulebook))
        fix = stack.enter_context(bind(options.host, options.fix_port, "--fix-port"))
        http = stack.enter_context(bind(options.host, options.http_port, "--http-port"))
        history = await _history(exchange, options)
        await _set_clock(exchange, options)
        await exchange.open(options.rulebook)
        gateway = exchange.gateway
        await gateway.database.set(history=history)
        await gateway.name_clearers()
        chores = [stop.wait, exchange.group.failure, exchange.timekeeper.run, gateway.keep_alive]
        chores.append(exchange.keep_house)
        if options.simulate:
            simulator = Simulator(gateway, options.seed, exchange.timekeeper.skip_closed_hours)
            if options.abuse:
                simulator.plant_abuse(options.rulebook)
            await simulator.prepare()
            chores.append(simulator.run)
        host = f"[{options.host}]" if ":" in options.host else options.host
        url = f"{'https' if options.tls else 'http'}://{host}:{http.getsockname()[1]}"
        endpoints = Endpoints(exchange, options.host, fix.getsockname()[1], url, history)
        folder.write_addresses(url, endpoints.host, endpoints.fix_port)
        await stack.enter_async_context(
            serving(make_app(gateway, exchange.backoffice()), http, options.tls)
        )
        await stack.enter_async_context(Acceptor(gateway).serving(fix, options.tls))
        on_ready(endpoints)
        try:
            await until_one_ends(*(chore() for chore in chores))
        except Refusal as refusal:  # The timekeeper's, when the log has failed it.
            raise LogError(str(refusal.__cause__ or "") or refusal.message) from refusal


async def _history(exchange: Exchange, options: Options) -> int:
    """A folder keeps what it was last told to. Only a new simulated one is bounded unasked."""
    database = exchange.gateway.database
    if await database.setting("archive") and options.history:
        cure = "Leave --history out, and run `zaraba archive --drop`."
        raise InputError(f"{options.data} has an archive, which would be left with gaps. {cure}")
    kept = int(await database.setting("history") or 0)
    is_real = exchange.logged_time_ns and not await database.setting("test_speed")
    if is_real and options.history and options.history != kept and not options.insists:
        raise InputError(
            f"{options.data} is a market that keeps real time, and --history deletes its audit "
            "trail for good. Use `zaraba archive --drop`, or add --insist."
        )
    if options.history is not None:
        return options.history
    if options.simulate and not exchange.logged_time_ns:
        return SIMULATED_ENTRIES
    return kept


async def _set_clock(exchange: Exchange, options: Options) -> None:
    """A test clock carries on from where the folder's time stopped, if that is later."""
    database = exchange.gateway.database
    # A folder that began on a test clock stays on one: a leap to real time could not be undone.
    last_speed = await database.setting("test_speed")
    is_asked_for = options.simulate or options.start_ns is not None or options.speed is not None
    if is_asked_for and exchange.logged_time_ns and not (last_speed or options.insists):
        raise InputError(
            f"{options.data} is a market that keeps real time. --simulate would add robots that "
            "fill its members' orders, and a test clock (--simulate, --start or --speed) can never "
            "be turned back. Choose another --data, or add --insist."
        )
    if is_asked_for or last_speed:
        speed = 1.0 if is_asked_for else float(last_speed or 1)
        speed = speed if options.speed is None else options.speed
        if last_speed or not exchange.logged_time_ns:
            await database.set(test_speed=str(speed))
        start_ns = options.start_ns or exchange.logged_time_ns or exchange.clock.now_ns()
        if options.simulate and not (options.start_ns or exchange.logged_time_ns):
            start_ns = shortly_before_an_opening(options.rulebook, start_ns, speed)
        exchange.clock.set(max(start_ns, exchange.logged_time_ns), speed)
