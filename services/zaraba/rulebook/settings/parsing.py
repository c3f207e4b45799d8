"""Turn a venue file's text into a Venue, or into errors that name the line, key and cure."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from zaraba.rulebook.errors import InputError, suggestion
from zaraba.rulebook.settings.setting_types import SettingError
from zaraba.rulebook.settings.venue import Venue

MAX_VENUE_BYTES = 500_000  # The text travels in one record of the log.
MAX_LINE_CHARACTERS = 65_536
MAX_NESTING = 20
_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\]|\\.)*+"?|'[^']*+'?|#.*""")
_KEY_LINE = re.compile(r"""\s*(\[\[?)?\s*([\w."' -]+?)\s*[\]=]""")
_CAUSES = {
    "missing": "is missing",
    "decimal_parsing": 'must be a number, such as "0.005"',
    "decimal_type": 'must be a number, such as "0.005"',
    "tuple_type": "must be a list in square brackets",
    "dict_type": "must be a table",
    "model_type": "must be a table",
    "string_type": "must be text in quotes",
    "too_short": "has too few entries",
}


@lru_cache(maxsize=8)
def parse_venue(text: str, source: str = "the venue file") -> Venue:
    if len(text.encode()) > MAX_VENUE_BYTES:
        raise InputError(f"{source}: is larger than the limit of {MAX_VENUE_BYTES:,} bytes.")
    _check_nesting(text, source)
    try:
        return Venue.model_validate(tomllib.loads(text, parse_float=Decimal))
    except ValidationError as error:
        raise InputError("\n".join(_explain(error.errors(), text, source))) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: is not TOML: {error}.") from None


def _check_nesting(text: str, source: str) -> None:
    """Refuse deep nesting, since tomllib's time and memory grow with the square of the depth."""
    depth = 0
    for number, line in enumerate(text.split("\n"), 1):
        if len(line) > MAX_LINE_CHARACTERS:
            cause = f"is longer than {MAX_LINE_CHARACTERS:,} characters."
            raise InputError(f"{source}, line {number}: {cause}")
        bare = _STRING_OR_COMMENT.sub("", line)
        deepest = max(key.count(".") for key in re.split("[=,]", bare))
        for bracket in re.findall(r"[][{}]", bare):
            depth += 1 if bracket in "[{" else -1
            deepest = max(deepest, depth)
        if deepest > MAX_NESTING:
            raise InputError(f"{source}, line {number}: is nested more than {MAX_NESTING} deep.")


def fault_at(text: str, source: str, keys: list[str], cause: str) -> InputError:
    _, line = _locate(keys, list(_key_lines(text)))
    return InputError(f"{source}, line {line}: {'.'.join(keys)}: {cause}.")


def _explain(errors: list[ErrorDetails], text: str, source: str) -> list[str]:
    lines = list(_key_lines(text))
    found: set[tuple[int, str]] = set()
    for error in errors:
        if error["type"] == "too_short" and len(errors) > 1:
            # The list is short only because its entries failed, and they have their own errors.
            continue
        cause = error.get("ctx", {}).get("error")
        path = [*error["loc"], *(cause.path if isinstance(cause, SettingError) else ())]
        keys = [key for key in path if isinstance(key, str) and key != "[key]"]
        words = _cause(error, keys)
        depth, line = _locate(keys, lines)
        if keys[:1] == ["contracts"] and depth <= 2 < len(keys):
            shared_depth, shared_line = _locate(["defaults", *keys[2:]], lines)
            if shared_depth > 1:
                keys, line = ["defaults", *keys[2:]], shared_line
        found.add((line, f"{'.'.join(keys)}: {words}{'' if words[-1] in '.?' else '.'}"))
    return [f"{source}, line {line}: {message}" for line, message in sorted(found)]


def _cause(error: ErrorDetails, keys: list[str]) -> str:
    if error["type"] == "extra_forbidden":
        return f"is not a key here. {suggestion(keys[-1], _keys_of(keys[:-1]))}"
    if error["type"] == "value_error":
        return str(error["ctx"]["error"])
    return _CAUSES.get(error["type"]) or re.sub(r"^\w+( input)? should", "must", error["msg"])


def _keys_of(path: Sequence[str]) -> list[str]:
    """Return the keys that the table at `path` may have."""

    def model_in(annotation: Any) -> type[BaseModel] | None:
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            return annotation
        return next(filter(None, map(model_in, get_args(annotation))), None)

    model: type[BaseModel] = Venue
    for key in path:
        if key in model.model_fields:
            model = model_in(model.model_fields[key].annotation) or model
    return [key for key in model.model_fields if key != "code"]


def _key_lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """Yield the number and full key path of each line that starts a table or a key.

    tomllib keeps no positions, so error messages get their line numbers from here.
    """
    table: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if found := _KEY_LINE.match(line[:200]):
            keys = [key.strip(" \"'") for key in found[2].split(".")]
            if found[1]:
                table = keys
            yield number, table if found[1] else table + keys


def _locate(keys: list[str], lines: list[tuple[int, list[str]]]) -> tuple[int, int]:
    """Find the first line that shares the most leading keys with `keys`.

    Returns how many keys it shares, and its number.
    """
    for depth in range(len(keys), 0, -1):
        for number, path in lines:
            if path[:depth] == keys[:depth]:
                return depth, number
    return 0, 1
