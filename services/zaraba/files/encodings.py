"""Tell a text file's encoding from its bytes, and make full-width text plain."""

from __future__ import annotations

import codecs
import re

from zaraba.files.forms import AmbiguousError

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
SHIFT_JIS, WESTERN = "cp932", "cp1252"
_PLAIN = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {
    0x3000: 0x20,  # These are the ideographic space and two no-break spaces.
    0x00A0: 0x20,
    0x202F: 0x20,
    0x2212: 0x2D,  # These are a minus sign, a hyphen and an en dash.
    0x2010: 0x2D,
    0x2013: 0x2D,
    # These are a zero-width space, and the byte-order mark of a file that was appended.
    0x200B: None,
    0xFEFF: None,
}
_FOREIGN_RUN = re.compile(r"([A-Za-z]?)([^\x00-\x7f]+)(?=([A-Za-z]?))")
_KANA_ROWS_END, _COMMON_KANJI_END = 0x83, 0x98  # These are lead bytes in Shift JIS.


def plain(text: str) -> str:
    return text if text.isascii() else text.translate(_PLAIN)


def declared_encoding(start: bytes) -> str | None:
    """Return the encoding shown by a byte-order mark, or by the zero bytes of unmarked UTF-16."""
    for mark, name in _MARKS.items():
        if start.startswith(mark):
            return name
    even, odd = start[:200:2].count(0), start[1:200:2].count(0)
    if max(even, odd) > 4 * min(even, odd) + len(start[:200]) // 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def guessed_encoding(lines: bytes) -> str:
    """Guess the encoding of some whole lines that are not ASCII. Damaged UTF-8 counts as UTF-8."""
    sound = [line == line.decode(errors="ignore").encode() for line in lines.splitlines()]
    if 2 * sum(sound) >= len(sound):
        return "utf-8"
    try:
        runs = _FOREIGN_RUN.findall(lines.decode(SHIFT_JIS))
    except UnicodeDecodeError:
        return WESTERN
    # Accented Western letters often decode as Shift JIS too, but as single rare kanji inside Latin
    # words.
    if any(_is_japanese(run) for _, run, _ in runs):
        return SHIFT_JIS
    for before, run, after in runs:
        western = run.encode(SHIFT_JIS).decode(WESTERN, "replace")
        if not (before or after) and run.encode(SHIFT_JIS)[0] <= _COMMON_KANJI_END:
            if "\ufffd" in western:
                return SHIFT_JIS
            raise AmbiguousError(f"holds {run!r} in Shift JIS, or {western!r} in Windows-1252.")
    return SHIFT_JIS if "\ufffd" in lines.decode(WESTERN, "replace") else WESTERN


def _is_japanese(run: str) -> bool:
    codes = [character.encode(SHIFT_JIS, "replace") for character in run]
    lowest = min(code[0] for code in codes)
    is_half_width_word = len(run) > 2 and all(len(code) == 1 for code in codes)
    is_word = len(run) > 1 and lowest <= _COMMON_KANJI_END
    return is_word or is_half_width_word or _KANA_ROWS_END - 2 <= lowest <= _KANA_ROWS_END
