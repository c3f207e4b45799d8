"""Run `zaraba up`: a live exchange in one process, until it is told to stop."""

from __future__ import annotations

import asyncio
import logging
import re
import signal
from argparse import Namespace
from contextlib import suppress
from functools import partial
from urllib.parse import urlencode

from zaraba.cli.build import build_name
from zaraba.files.venues import load_rulebook
from zaraba.gateway.fix.connection import COMP_ID
from zaraba.rulebook.calendar.times import format_time, parse_time
from zaraba.rulebook.errors import InputError, quoted
from zaraba.runtime.event_loop import run_promptly
from zaraba.runtime.ports import tls_context
from zaraba.standalone.folder import DataFolder
from zaraba.standalone.serve import Endpoints, Options, serve

MAX_SPEED = 10_000
LEAST_HISTORY = 10_000
_LOOPBACK = ("127.0.0.1", "localhost", "::1")


def run(arguments: Namespace) -> None:
    options = _options(arguments)
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    run_promptly(_serve_until_signalled(options))
    print("Stopped. The same command carries on from here.")


async def _serve_until_signalled(options: Options) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    await serve(options, stop, partial(_announce, options))


def _options(arguments: Namespace) -> Options:
    rulebook = load_rulebook(arguments.venue)
    try:
        start_ns = parse_time(arguments.start, rulebook.venue.zone) if arguments.start else None
    except ValueError as error:
        raise InputError(f"--start {quoted(arguments.start)} {error}.") from None
    if arguments.speed is not None and not 0 <= arguments.speed <= MAX_SPEED:
        raise InputError(f"--speed must be from 0 to {MAX_SPEED}.")
    if arguments.abuse and not arguments.simulate:
        raise InputError("--abuse needs --simulate.")
    if arguments.tls_key and not arguments.tls_cert:
        raise InputError("--tls-key needs --tls-cert.")
    return Options(
        rulebook=rulebook,
        data=arguments.data,
        host=arguments.host,
        fix_port=arguments.fix_port,
        http_port=arguments.http_port,
        tls=tls_context(arguments.tls_cert, arguments.tls_key) if arguments.tls_cert else None,
        simulate=arguments.simulate,
        seed=arguments.seed,
        start_ns=start_ns,
        speed=arguments.speed,
        abuse=arguments.abuse,
        insists=arguments.insist,
        history=None if arguments.history is None else _entries(arguments.history),
    )


def _entries(text: str) -> int:
    if text == "all":
        return 0
    if not (re.fullmatch("[0-9]{1,12}", text) and int(text) >= LEAST_HISTORY):
        raise InputError(f"--history is `all`, or a number of entries from {LEAST_HISTORY} up.")
    return int(text)


def _practice_login(options: Options) -> str:
    """Return a URL fragment that logs the console in, for a simulated market on loopback only.

    A browser never sends the fragment to the server.
    """
    if options.simulate and options.host in _LOOPBACK:
        with suppress(OSError, KeyError, IndexError):
            first = DataFolder(options.data).read_logins()[0]
            return "#" + urlencode({"trader": first["trader"], "password": first["password"]})
    return ""


def _announce(options: Options, endpoints: Endpoints) -> None:
    clock, market = endpoints.exchange.clock, endpoints.exchange.gateway.market
    now = format_time(clock.now_ns(), market.venue.zone)[:19].replace("T", " ")
    pace = "real time" if clock.is_real else f"a test clock at speed {clock.speed:g}"
    period = market.periods()[0]
    exposed = options.host not in _LOOPBACK and not options.tls
    lines = {
        "Market": f"{now} {market.venue.timezone}, {pace}; {period.contract} is {period.phase}",
        "Traders": f"simulated, with seed {options.seed}" if options.simulate else "",
        "History": endpoints.history
        and f"only the last {endpoints.history:,} audit entries are kept; --history all keeps all",
        "Stopped": ", ".join(endpoints.exchange.faults),
        "Console": f"{endpoints.http_url}/console/{_practice_login(options)}",
        "FIX 4.4": (
            f"{endpoints.host}:{endpoints.fix_port}{' over TLS' if options.tls else ''}, "
            f"TargetCompID {COMP_ID}"
        ),
        "HTTP": f"{endpoints.http_url}/docs",
        "Logins": (
            f"{DataFolder(options.data).logins}: the trader is SenderCompID and "
            "Username(553), the password is Password(554); HTTP takes them as Basic"
        ),
        "Operate": f"zaraba admin --data {options.data} --help",
        "Warning": "passwords cross the network unencrypted; give --tls-cert" if exposed else "",
    }
    print(f"Zaraba is up: {market.venue.name} ({build_name()}). Ctrl-C stops it.")
    print("\n".join(f"  {label:<8} {text}" for label, text in lines.items() if text), flush=True)
