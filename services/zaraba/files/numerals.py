"""Numbers as people write them: 1,500 and 99,5 and 1 500. They come out as 1500 and 99.5."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice

_ENOUGH = 10_000
_ORNAMENTS = re.compile(r"^([+-]?) ?[$€£¥￥\\]? ?(.*?) ?[%$€£円]?$", re.DOTALL)
_SPACED = re.compile(r"[0-9]{1,3}([ '\u2019][0-9]{3})+([.,][0-9]*)?")
_WITH_MARK = {
    ".": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(,[0-9]{3})+)(\.[0-9]*)?"),
    ",": re.compile(r"([0-9]*|[1-9][0-9]{0,2}(\.[0-9]{3})+)(,[0-9]*)?"),
}


def readings(text: str) -> dict[str, str]:
    """Its plain form under each decimal mark with which it makes sense."""
    found = _ORNAMENTS.match(text)
    sign, body = found.groups() if found else ("", "")
    if _SPACED.fullmatch(body):
        body = re.sub(r"[ '\u2019]", "", body)
    return {
        mark: sign + body.replace("," if mark == "." else ".", "").replace(mark, ".")
        for mark, pattern in _WITH_MARK.items()
        if body and pattern.fullmatch(body)
    }


def decimal_mark(figures: Iterable[str], delimiter: str) -> str | None:
    """The one that a file's prices and amounts are written with, if they tell."""
    sure: Counter[str] = Counter()
    unsure: Counter[str] = Counter()  # Such as 99,500.
    for text in islice((text for text in figures if "." in text or "," in text), _ENOUGH):
        found = readings(text)
        if len(found) == 1:
            sure.update(found.keys())
        elif found:
            unsure["." if "." in text else ","] += 1
    if sure:
        mark, other = (".", ",") if sure["."] else (",", ".")
        # One slip of a typist must not make thousands of every other price.
        return mark if not sure[other] and unsure[other] <= sure[mark] + unsure[mark] else None
    if unsure[","]:  # Spreadsheets use semicolons where the comma is taken.
        return "," if delimiter == ";" and not unsure["."] else None
    return "." if unsure else None
