"""A PostgreSQL connection whose calls have a deadline. A frozen server's kernel still answers."""

from __future__ import annotations

import time
from collections.abc import Generator
from typing import Any

import psycopg


class ImpatientConnection(psycopg.Connection[Any]):
    deadline_seconds: float | None = None

    def wait(self, gen: Any, *arguments: Any, **more: Any) -> Any:
        seconds = self.deadline_seconds
        return super().wait(self._within(gen, seconds) if seconds else gen, *arguments, **more)

    def _within(self, call: Generator[Any, Any, Any], seconds: float) -> Generator[Any, Any, Any]:
        """psycopg resumes a call several times a second, whether or not the server has spoken."""
        deadline = time.monotonic() + seconds
        try:
            wanted = next(call)
            while True:
                ready = yield wanted
                if not ready and time.monotonic() > deadline:
                    self.pgconn.finish()
                    raise psycopg.OperationalError(f"no answer within {seconds:g} s")
                wanted = call.send(ready)
        except StopIteration as done:
            return done.value
