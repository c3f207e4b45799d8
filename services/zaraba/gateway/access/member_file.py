"""Load a file of members and traders whole, or refuse it and name the line at fault."""

from __future__ import annotations

import asyncio
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from zaraba.api import Role
from zaraba.gateway.access.directory import Directory
from zaraba.gateway.access.passwords import new_password
from zaraba.gateway.access.roster import Roster
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal

MAX_MEMBER_ROWS = 10_000


class Entry(NamedTuple):
    """An entry is what one line of the file says about one member, or one trader."""

    line: int
    name: str
    settings: dict[str, Any]


class Loaded(NamedTuple):
    members: list[Entry]
    traders: list[Entry]
    passwords: dict[str, str]  # These are of the traders that are new.


async def load_member_file(
    directory: Directory, members: Sequence[Entry], traders: Sequence[Entry]
) -> Loaded:
    loaded = Loaded(_merged(members), _merged(traders), {})
    # Hashing is slow, so it is done before the directory is locked.
    names = [entry.name for entry in loaded.traders if entry.name not in directory.traders]
    made = await asyncio.to_thread(lambda: {name: new_password() for name in names})
    async with directory.change() as roster:
        _check_case(roster.members, loaded.members)
        _check_case(roster.traders, loaded.traders)
        _put_members(roster, loaded.members)
        for line, name, settings in loaded.traders:
            with on_line(line):
                if name in roster.traders:
                    roster.change_trader(name, **settings)
                else:
                    loaded.passwords[name], hashed = made[name]
                    settings = {"role": Role.TRADER} | settings
                    roster.add_trader(name, password_hash=hashed, **settings)
        roster.check_operator()
    return loaded


@contextmanager
def on_line(line: int) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise Refusal(refusal.reason, f"Line {line}: {refusal.message}") from None


def _check_case(existing: Collection[str], entries: Sequence[Entry]) -> None:
    """A row that was meant to change ALPHA must not add a second member, Alpha."""
    spellings = {name.upper(): name for name in existing}
    for line, name, _ in entries:
        if name not in existing and (other := spellings.setdefault(name.upper(), name)) != name:
            cause = f"Line {line}: {name} differs from {other} only in case. Use one spelling."
            raise Refusal(Reason.INVALID, cause)


def _put_members(roster: Roster, members: Sequence[Entry]) -> None:
    for line, code, settings in members:
        with on_line(line):
            put = roster.change_member if code in roster.members else roster.add_member
            put(code, **settings)
    for line, code, _ in members:
        with on_line(line):
            roster.check_clearing(code)


def _merged(entries: Sequence[Entry]) -> list[Entry]:
    """Join the lines that have one name. They may add to one another, but not disagree."""
    merged: dict[str, Entry] = {}
    lines: dict[tuple[str, str], int] = {}
    for line, name, settings in entries:
        known = merged.setdefault(name, Entry(line, name, {})).settings
        for key, value in settings.items():
            first = lines.setdefault((name, key), line)
            if known.setdefault(key, value) != value:
                cause = f"Line {line}: The {key} of {name} differs from that on line {first}."
                raise Refusal(Reason.INVALID, cause)
    return list(merged.values())
