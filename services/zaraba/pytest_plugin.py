"""Provide the `zaraba_exchange` fixture, which pytest finds once Zaraba is installed."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from zaraba.sandbox import Sandbox


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "zaraba(venue, start): set up the zaraba_exchange fixture")


@pytest.fixture
def zaraba_exchange(request: pytest.FixtureRequest) -> Iterator[Sandbox]:
    """Give the test a real exchange of its own, with a clock that only the test moves."""
    from zaraba.sandbox import Sandbox  # Test runs that never use it should not pay to import it.

    marker = request.node.get_closest_marker("zaraba")
    with Sandbox(*marker.args, **marker.kwargs) if marker else Sandbox() as sandbox:
        yield sandbox
