"""As much of FIX 4.4 as checking an inbound message takes. docs/fix.md names the tags."""

from __future__ import annotations

import re
from collections.abc import Callable
from string import ascii_letters, ascii_uppercase, digits
from typing import Final

from zaraba.gateway.fix.wire import read_timestamp

HIGHEST_TAG: Final = 956
SELF_MATCH: Final = 2964  # SelfMatchPreventionInstruction, from a later FIX.
LOSS_CUT: Final = 7001  # Ours.
HEADER: Final = frozenset([
    8, 9, 34, 35, 43, 49, 50, 52, 56, 57, 90, 91, 97, 115, 116, 122, 128, 129, 142, 143, 144, 145,
    212, 213, 347, 369, 627, 628, 629, 630,
])  # fmt: skip
TRAILER: Final = frozenset([89, 93])
REQUIRED_HEADER: Final = (34, 49, 52, 56)
MESSAGE_TYPES: Final = frozenset([
    *(set(digits + ascii_letters) - set("IOU")),
    *(f"A{letter}" for letter in ascii_uppercase),
    *(f"B{letter}" for letter in "ABCDEFGH"),
])  # fmt: skip

# Session messages may hold only these tags. Others may hold any standard tag; most are ignored.
SESSION_TAGS: Final = {
    "0": {112},
    "1": {112},
    "2": {7, 16},
    "3": {45, 58, 354, 355, 371, 372, 373},
    "4": {36, 123},
    "5": {58, 354, 355},
    "A": {95, 96, 98, 108, 141, 372, 383, 384, 385, 464, 553, 554, 789},
}
REQUIRED: Final = {
    "1": (112,),
    "2": (7, 16),
    "3": (45,),
    "4": (36,),
    "A": (98, 108),
    "D": (11, 40, 54, 55, 60),
    "E": (66, 73),
    "F": (11, 41, 55),
    "G": (11, 40, 41, 54, 55, 60),
    "H": (11,),
    "R": (131, 146),
    "V": (262, 263, 264, 146),
    "c": (320, 321),
    "e": (324, 55, 263),
    "g": (335, 263),
    "i": (117, 295),
    "q": (11, 530),
    "x": (320, 559),
    "AB": (11, 40, 54, 60),
    "AC": (11, 40, 41, 54, 60),
    "AE": (571, 828, 856),
    "AF": (584, 585),
    "AH": (644, 146),
}

_INSTRUMENT: Final = {22, 48, 55, 65, 107, 167, 200, 201, 202, 207, 231, 460, 461, 541, 762}
_LEG: Final = {*range(600, 625), 556, 564, 565, 566, 587, 588, 654, 687, 690, 764, 955, 956}
# An entry of these is a whole order, quote or side, and may hold nearly any tag.
OPEN_GROUPS: Final = frozenset([73, 295, 552])
# A count's tag: the tag that starts each entry, and the others that an entry may have.
GROUPS: Final[dict[int, tuple[int, set[int]]]] = {
    73: (11, set()),
    78: (79, {80, 467, 661, 736}),
    146: (55, _INSTRUMENT),
    232: (233, {234}),
    267: (269, set()),
    295: (299, set()),
    384: (372, {385}),
    386: (336, {625}),
    453: (448, {447, 452, 523, 802, 803}),
    454: (455, {456}),
    552: (54, set()),
    555: (600, _LEG),
    627: (628, {629, 630}),
    711: (311, {*range(305, 319), 462, 463, 542}),
    864: (865, {866, 867, 868}),
}

# Digits are bounded so that no number is costly to read, and a ticket fits its 32 bits.
_COUNT: Final = re.compile(r"0{0,9}[0-9]{1,9}").fullmatch
_DECIMAL: Final = re.compile(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)").fullmatch
FORMATS: Final[dict[int, Callable[[str], object]]] = {
    **dict.fromkeys([7, 16, 34, 36, 45, 108, 264, *GROUPS], _COUNT),
    **dict.fromkeys([31, 32, 38, 44, 99, 110, 111, 132, 133, 134, 135, 623], _DECIMAL),
    **dict.fromkeys([52, 60, 122, 126], lambda text: read_timestamp(text) is not None),
    **dict.fromkeys([43, 97, 123, 141, LOSS_CUT], re.compile("[YN]").fullmatch),
    432: re.compile("[0-9]{8}").fullmatch,
}
VALUES: Final = {
    21: frozenset("123"),
    40: frozenset("123456789ABCDEFGHIJKLMP"),
    54: frozenset("123456789ABCDEFG"),
    59: frozenset("01234567"),
    98: frozenset("0"),
    263: frozenset("012"),
    530: frozenset("1234567"),
    SELF_MATCH: frozenset("123"),
}
