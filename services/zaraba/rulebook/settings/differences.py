"""List the keys in which two venue files differ, once their defaults are filled in."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.key_effects import EFFECTS, Effect
from zaraba.rulebook.settings.setting_types import Table
from zaraba.rulebook.settings.venue import Venue

# A contract's code is its table's name, and the defaults show in each contract that takes them.
DERIVED_KEYS = ("code", "defaults")
_TIMES = ("expiry.ends", "periods.starts", "variations.starts", "blocks.hours")
_LONGEST_VALUE = 200


class Difference(NamedTuple):
    """`effect` is None for a named table, such as a contract, that is added or removed whole."""

    key: str
    old: str
    new: str
    effect: Effect | None


def differences(old: Venue, new: Venue) -> list[Difference]:
    return list(_between(old, new, "", ""))


def _between(old: Any, new: Any, key: str, pattern: str) -> Iterator[Difference]:
    if old == new:
        return
    if pattern in EFFECTS:
        is_time = pattern.endswith(_TIMES)
        before, after = (_shown(value, is_time)[:_LONGEST_VALUE] for value in (old, new))
        yield Difference(key, before, after, EFFECTS[pattern])
    elif isinstance(old, dict):
        for name in old | new:
            if (name in old and name in new) or f"{pattern}.*" in EFFECTS:
                yield from _between(old.get(name), new.get(name), f"{key}.{name}", f"{pattern}.*")
            else:
                before, after = ("given" if name in table else "none" for table in (old, new))
                yield Difference(f"{key}.{name}", before, after, None)
    elif old or new:  # An absent table and an empty list of tables have no keys to differ in.
        for name in _keys(old or new):
            here, there = (f"{path}.{name}".removeprefix(".") for path in (key, pattern))
            yield from _between(_value(old, name), _value(new, name), here, there)


def _keys(found: Table | tuple[Table, ...]) -> list[str]:
    table = found[0] if isinstance(found, tuple) else found
    return [name for name in type(table).model_fields if name not in DERIVED_KEYS]


def _value(found: Table | tuple[Table, ...] | None, name: str) -> object:
    """In a list of tables, a key's value is the list of its values."""
    if isinstance(found, tuple):
        return tuple(getattr(table, name) for table in found)
    if isinstance(found, Contract) and name == "price_decimals":
        return found.decimals
    return None if found is None else getattr(found, name)


def _shown(value: object, is_time: bool) -> str:
    match value:
        case tuple():
            return f"[{', '.join(_shown(item, is_time) for item in value)}]"
        case dict():
            return f"{{{', '.join(f'{k} = {_shown(v, is_time)}' for k, v in value.items())}}}"
        case None | bool():
            return str(value).lower()
        case int() if is_time:
            return f"{value // 60:02d}:{value % 60:02d}"
        case Decimal():
            return f"{value:f}"
    return str(value)
