"""List the recognised strategies (TFX overview of 2012, Attachment A) in one table.

A strategy is written from the buyer's side. Each leg gives its signed lots, C or P for an option,
and how it stands to the leg before: its month is the same unless it says `later`, and its strike is
the `same`, `higher`, `lower`, `other` or `any`. `next` is a later month or else a higher strike.
"""

from __future__ import annotations

from typing import Literal, NamedTuple


class LegRule(NamedTuple):
    ratio: int
    option_class: str
    words: frozenset[str]


class Definition(NamedTuple):
    code: str
    pattern: str
    repeats: tuple[int, ...] = (1,)  # The pattern may be repeated any of these numbers of times.
    # A run is a series of quarterly futures, priced as the legs' change from their previous
    # settlement prices.
    run: Literal["", "strip", "pack", "bundle"] = ""

    @property
    def legs(self) -> list[LegRule]:
        rules = []
        for ratio, *words in map(str.split, self.pattern.split(",")):
            option_class = words[0] if words and words[0] in ("C", "P") else ""
            rules.append(LegRule(int(ratio), option_class, frozenset(words)))
        return rules


COMBINATION = "combination"
PACK_MONTHS = 4
PACKS = ("white", "red", "green", "blue", "gold")

FUTURES = {
    "calendar": Definition("E", "+1, -1 later"),
    "butterfly": Definition("B", "+1, -2 later, +1 later"),
    "condor": Definition("W", "+1, -1 later, -1 later, +1 later"),
    "strip": Definition("M", "+1 later", tuple(range(4, 21)), "strip"),
    "pack": Definition("O", "+1 later", (PACK_MONTHS,), "pack"),
    "bundle": Definition("Y", "+1 later", (8, 12, 16, 20), "bundle"),
}

OPTIONS = {
    "jelly-roll": Definition("A", "-1 C, +1 P same, +1 C later any, -1 P same"),
    "call-butterfly": Definition("B", "+1 C, -2 C higher, +1 C higher"),
    "put-butterfly": Definition("B", "+1 P, -2 P higher, +1 P higher"),
    "call-spread": Definition("D", "+1 C, -1 C higher"),
    "put-spread": Definition("D", "+1 P, -1 P lower"),
    "call-calendar": Definition("E", "-1 C, +1 C later same"),
    "put-calendar": Definition("E", "-1 P, +1 P later same"),
    "call-diagonal": Definition("F", "-1 C, +1 C later other"),
    "put-diagonal": Definition("F", "-1 P, +1 P later other"),
    "guts": Definition("G", "+1 C, +1 P higher"),
    "call-ratio": Definition("H", "-1 C, +2 C higher"),
    "put-ratio": Definition("H", "-1 P, +2 P lower"),
    "iron-butterfly": Definition("I", "-1 P, +1 P higher, +1 C same, -1 C higher"),
    "combo": Definition("J", "-1 C, +1 P lower"),
    "strangle": Definition("K", "+1 P, +1 C higher"),
    "call-ladder": Definition("L", "+1 C, -1 C higher, -1 C higher"),
    "put-ladder": Definition("L", "-1 P, -1 P higher, +1 P higher"),
    "call-strip": Definition("M", "+1 C next", tuple(range(3, 9))),
    "put-strip": Definition("M", "+1 P next", tuple(range(3, 9))),
    "straddle-strip": Definition("M", "+1 P next, +1 C same", (2, 3, 4)),
    "straddle-calendar": Definition("N", "-1 P, -1 C same, +1 P later same, +1 C same"),
    "straddle-diagonal": Definition("P", "-1 P, -1 C same, +1 P later other, +1 C same"),
    "straddle": Definition("S", "+1 P, +1 C same"),
    "call-condor": Definition("W", "+1 C, -1 C higher, -1 C higher, +1 C higher"),
    "put-condor": Definition("W", "+1 P, -1 P higher, -1 P higher, +1 P higher"),
    "box": Definition("X", "+1 C, -1 P same, +1 P higher, -1 C same"),
    "reversal": Definition("r", "+1 C, -1 P same"),
    "iron-condor": Definition("w", "-1 P, +1 P higher, +1 C higher, -1 C higher"),
    "call-spread-vs-put": Definition("x", "+1 C, -1 C higher, -1 P any"),
    "put-spread-vs-call": Definition("y", "+1 P, -1 P lower, -1 C any"),
    "straddle-vs-call": Definition("z", "+1 P, +1 C same, -1 C any"),
    "straddle-vs-put": Definition("z", "+1 P, +1 C same, -1 P any"),
    # A combination's symbol gives each leg's side and ratio (OSE Outline 1(8)b).
    COMBINATION: Definition("C", "+1", (2, 3, 4)),
}
NAMED_COMBINATIONS = [
    kind for kind, found in OPTIONS.items() if found.repeats == (1,) and len(found.legs) <= 4
]
FAR_CALENDAR = Definition("E", "-1, +1 later")

DEFINITIONS = {"future": FUTURES, "option": OPTIONS}  # The key is the kind of contract.
