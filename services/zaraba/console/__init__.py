"""This package holds the web console's files, which are plain modules served as written.

It leaves serving them to the gateway. A replay's report borrows its styles and charts.

The console has no rights of its own, and calls only the public routes. It loads nothing from
another site, and the libraries in `vendor/` stay exactly as they were published.
"""

from __future__ import annotations

import base64
import hashlib
from pathlib import Path

FOLDER = Path(__file__).parent


def text_of(name: str) -> str:
    return (FOLDER / name).read_text(encoding="utf-8")


def hash_source(text: str) -> str:
    """Return the hash by which a content security policy allows one inline script or style."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
