"""A server of someone else's, run for the length of a `with` block."""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import httpx

START_SECONDS = 120


@contextmanager
def running(
    command: Sequence[str | Path], log: Path, is_up: Callable[[], object]
) -> Iterator[subprocess.Popen[bytes]]:
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, start_new_session=True)
    try:
        deadline = time.monotonic() + START_SECONDS
        while not is_up():
            if process.poll() is not None or time.monotonic() > deadline:
                sys.exit(f"{command[0]} did not start. Its log ends:\n{log.read_text()[-2000:]}")
            time.sleep(0.1)
        yield process
    finally:
        process.kill()
        process.wait()


# One for all requests, since making one takes longer than a request does.
_CLIENT = httpx.Client(trust_env=False, timeout=5, headers={"connection": "close"})


def page(url: str, **query: str) -> str | None:
    """None unless it answers with success."""
    try:
        response = _CLIENT.get(url, params=query)
    except httpx.TransportError:
        return None
    return response.text if response.is_success else None
