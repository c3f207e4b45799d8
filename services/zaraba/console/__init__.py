"""The web console's files. They are plain modules, served as they are written."""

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
