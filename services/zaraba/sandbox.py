"""Run a real exchange in a thread of this process, on a clock that only its user moves."""

from __future__ import annotations

import asyncio
import tempfile
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, Self

from zaraba.client import Client
from zaraba.files.venues import load_rulebook
from zaraba.rulebook.calendar.times import format_time, parse_time
from zaraba.standalone.folder import DataFolder
from zaraba.standalone.serve import Endpoints, Options, serve


class Sandbox:
    """A sandbox is a real exchange that runs for the length of a `with` block.

    Its clock stands at `start` until `move_clock` is called. It keeps its files in `data`, or else
    in a temporary folder.
    """

    def __init__(
        self,
        venue: str | Path = "tfx-2014",
        start: str = "2026-12-21T09:00",
        data: Path | None = None,
    ) -> None:
        self._rulebook = load_rulebook(str(venue))
        self._start_ns = self._parse(start)
        self._data = data
        self._closing = ExitStack()
        self._clients: dict[str, Client] = {}

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            data = self._data or Path(
                stack.enter_context(tempfile.TemporaryDirectory(prefix="zaraba-"))
            )
            options = Options(self._rulebook, data, start_ns=self._start_ns, speed=0, insists=True)
            self._endpoints = self._run(options, stack)
            self.passwords = {
                row["trader"]: row["password"] for row in DataFolder(data).read_logins()
            }
            self.url, self.fix_port = self._endpoints.http_url, self._endpoints.fix_port
            self._closing = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._clients.clear()
        self._closing.close()

    def client(self, trader: str = "ALPHA.1") -> Client:
        """Return a client logged in as `trader`, who must be one of those in `passwords`."""
        if trader not in self._clients:
            self._clients[trader] = self._closing.enter_context(
                Client(self.url, trader, self.passwords[trader])
            )
        return self._clients[trader]

    @property
    def operator(self) -> Client:
        return self.client("EXCHANGE.OPERATOR")

    def add_trader(self, name: str, role: str = "trader", **settings: object) -> Client:
        """Admit a trader, and its member if that is new."""
        member = name.partition(".")[0]
        if all(known["code"] != member for known in self.operator.request("GET", "/members")):
            self.operator.request("POST", "/members", {"code": member})
        added = self.operator.request("POST", "/traders", {"name": name, "role": role, **settings})
        self.passwords[name] = added["password"]
        return self.client(name)

    def move_clock(self, to: str | datetime | timedelta) -> None:
        """Move the clock to a time, such as "15:30" or "2026-12-22T08:45", or forward by a span.

        Returns once all that was due has happened.
        """
        now = self.operator.market().time
        if isinstance(to, timedelta):
            to = format_time(
                self._parse(now) + to // timedelta(microseconds=1) * 1000, self._rulebook.venue.zone
            )
        text = to if isinstance(to, str) else to.isoformat()
        self.operator.admin("clock", time=text if "-" in text[:5] else f"{now[:11]}{text}")

    def _parse(self, text: str) -> int:
        try:
            return parse_time(text, self._rulebook.venue.zone)
        except ValueError as error:
            raise ValueError(f"{text!r} {error}") from None

    def _run(self, options: Options, stack: ExitStack) -> Endpoints:
        ready: Future[Endpoints] = Future()
        stop = asyncio.Event()

        def on_ready(endpoints: Endpoints) -> None:
            self._loop = asyncio.get_running_loop()
            ready.set_result(endpoints)

        thread = stack.enter_context(ThreadPoolExecutor(1, "zaraba"))
        running = thread.submit(lambda: asyncio.run(serve(options, stop, on_ready)))
        stack.callback(running.result)
        either: list[Future[Any]] = [ready, running]
        wait(either, return_when=FIRST_COMPLETED)
        if running.done():
            running.result()
        stack.callback(lambda: running.done() or self._loop.call_soon_threadsafe(stop.set))
        return ready.result()
