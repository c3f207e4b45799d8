"""Convert numbers as people write them, such as 1,500 or 99,5 or 1 500, to plain decimal text."""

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
    """Return a number's plain form under each decimal mark with which it makes sense."""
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
    """Infer the decimal mark from a file's figures, or return None if they do not tell."""
    sure: Counter[str] = Counter()
    unsure: Counter[str] = Counter()  # This counts figures with two readings, such as 99,500.
    for text in islice((text for text in figures if "." in text or "," in text), _ENOUGH):
        found = readings(text)
        if len(found) == 1:
            sure.update(found.keys())
        elif found:
            unsure["." if "." in text else ","] += 1
    if sure:
        mark, other = (".", ",") if sure["."] else (",", ".")
        # One mistyped mark must not multiply every other price by a thousand.
        return mark if not sure[other] and unsure[other] <= sure[mark] + unsure[mark] else None
    # Spreadsheets separate fields by semicolons where the comma is the decimal mark.
    if unsure[","]:
        return "," if delimiter == ";" and not unsure["."] else None
    return "." if unsure else None
