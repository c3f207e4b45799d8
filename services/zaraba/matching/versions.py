"""A release that changes a result keeps the old behaviour until the log switches to its version.

That lets old and new releases follow one log while an upgrade rolls.
"""

from __future__ import annotations

from zaraba.messages.codec import UnknownSchemaError

LATEST_VERSION = 2


def known_version(shard: str, version: int) -> int:
    if version > LATEST_VERSION:
        raise UnknownSchemaError(
            f"The log of shard {shard} has been switched to version {version}, and this release "
            f"knows {LATEST_VERSION}. Run the release that switched it, or a later one."
        )
    return version
