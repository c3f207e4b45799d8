"""Zaraba is a futures and options exchange.

This module owns the public Python names: the client, the sandbox and the types in `api`. Every
other name in the package is internal, and may change in any release. The services are in the
subpackages, which docs/architecture.md maps.

Importing this module must load none of them, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from zaraba import api
    from zaraba.client import Client, Refused, Stream
    from zaraba.sandbox import Sandbox

__version__ = "0.1.0"
__all__ = ["Client", "Refused", "Sandbox", "Stream", "__version__", "api"]


def __getattr__(name: str) -> object:
    """Import on first use, so that the command line starts quickly."""
    if name == "api":
        return import_module("zaraba.api")
    if name in __all__:
        return getattr(
            import_module("zaraba.sandbox" if name == "Sandbox" else "zaraba.client"), name
        )
    raise AttributeError(f"module 'zaraba' has no attribute {name!r}")
