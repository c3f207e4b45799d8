"""Zaraba, a futures and options exchange. Only what this module exports is public."""

__version__ = "0.1.0"

__all__ = ["__version__"]
