"""Check a well-framed message against FIX's own rules, and find the reason to reject it, if any."""

from __future__ import annotations

from enum import IntEnum
from typing import Final, NamedTuple

from mypy_extensions import i64

from zaraba.gateway.fix.protocol import tags
from zaraba.gateway.fix.protocol.dictionary import (
    FORMATS,
    GROUPS,
    HEADER,
    HIGHEST_TAG,
    MESSAGE_TYPES,
    OPEN_GROUPS,
    REQUIRED,
    REQUIRED_HEADER,
    SESSION_TAGS,
    TRAILER,
    VALUES,
)
from zaraba.gateway.fix.protocol.message import Message


class Flaw(IntEnum):
    """These are the values of SessionRejectReason(373)."""

    INVALID_TAG_NUMBER = 0
    REQUIRED_TAG_MISSING = 1
    TAG_NOT_DEFINED_FOR_THIS_MESSAGE_TYPE = 2
    TAG_WITHOUT_A_VALUE = 4
    VALUE_OUT_OF_RANGE = 5
    INCORRECT_DATA_FORMAT = 6
    WRONG_COMP_ID = 9
    INACCURATE_SENDING_TIME = 10
    INVALID_MESSAGE_TYPE = 11
    TAG_REPEATED = 13
    TAG_OUT_OF_ORDER = 14
    WRONG_GROUP_COUNT = 16


class Problem(NamedTuple):
    flaw: Flaw
    tag: int | None = None

    def __str__(self) -> str:
        words = self.flaw.name.replace("_", " ").capitalize()
        return words if self.tag is None else f"{words}: tag {self.tag}"


def _trait_table() -> bytes:
    sets = (_IN_HEADER, HEADER), (_HAS_FORMAT, FORMATS), (_HAS_VALUES, VALUES), (_COUNTS, GROUPS)
    return bytes(sum(bit for bit, found in sets if tag in found) for tag in range(_TAGS_IN_TABLE))


# What the dictionary says of each tag, as bits, which are quicker to look up than its tables.
_IN_HEADER: Final = 1
_HAS_FORMAT: Final = 2
_HAS_VALUES: Final = 4
_COUNTS: Final = 8
_TAGS_IN_TABLE: Final = tags.LOSS_CUT + 1
_TRAITS: Final = _trait_table()
_LATER_TAGS: Final = frozenset([tags.SELF_MATCH_PREVENTION_INSTRUCTION, tags.LOSS_CUT])


def find_problem(message: Message) -> Problem | None:
    if message.type not in MESSAGE_TYPES:
        return Problem(Flaw.INVALID_MESSAGE_TYPE)
    for required in (REQUIRED_HEADER, REQUIRED.get(message.type, ())):
        for wanted in required:
            if message.place_of(wanted) < 0:
                return Problem(Flaw.REQUIRED_TAG_MISSING, wanted)
    allowed = SESSION_TAGS.get(message.type)
    in_body, may_repeat = False, message.may_repeat
    for place in range(message.count):
        tag = message.tag_at(place)
        traits: i64 = _TRAITS[tag] if 0 <= tag < _TAGS_IN_TABLE else 0
        is_header = traits & _IN_HEADER != 0
        if is_header and in_body:
            return Problem(Flaw.TAG_OUT_OF_ORDER, tag)
        in_body = not is_header
        flaw = _field_flaw(message, place, tag, traits)
        if flaw is None and in_body and allowed is not None and tag not in allowed | TRAILER:
            flaw = Flaw.TAG_NOT_DEFINED_FOR_THIS_MESSAGE_TYPE
        if flaw is not None:
            return Problem(flaw, tag)
        may_repeat = may_repeat or traits & _COUNTS != 0
    return _repetition_problem(message) if may_repeat else None


def _field_flaw(message: Message, place: i64, tag: i64, traits: i64) -> Flaw | None:
    if not (0 < tag <= HIGHEST_TAG or tag in _LATER_TAGS):
        return Flaw.INVALID_TAG_NUMBER
    if message.is_empty_at(place):
        return Flaw.TAG_WITHOUT_A_VALUE
    if traits & _HAS_FORMAT and not FORMATS[tag](message.value_at(place)):
        return Flaw.INCORRECT_DATA_FORMAT
    if traits & _HAS_VALUES and message.value_at(place) not in VALUES[tag]:
        return Flaw.VALUE_OUT_OF_RANGE
    return None


def _repetition_problem(message: Message) -> Problem | None:
    seen: set[int] = set()
    may_repeat: set[int] = set()
    in_open_group = False
    for tag, value in message.fields:
        if tag in seen and tag not in may_repeat and not in_open_group:
            return Problem(Flaw.TAG_REPEATED, tag)
        if tag in GROUPS and tag not in seen:
            first, others = GROUPS[tag]
            may_repeat |= {first, *others}
            in_open_group = in_open_group or tag in OPEN_GROUPS
            # A group inside another has a count in each of that one's entries.
            counts = [int(count) for count in message.all(tag)] if in_open_group else [int(value)]
            if sum(counts) != len(message.all(first)):
                return Problem(Flaw.WRONG_GROUP_COUNT, tag)
        seen.add(tag)
    return None
