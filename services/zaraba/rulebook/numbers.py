"""Convert exactly between decimal text and the integers that prices and lots are counted in."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64, u8

from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted

# These limits are far beyond any market, and small enough that sums still fit Avro's 64 bits.
MAX_LOTS: Final = 1_000_000_000_000
MAX_PRICE: Final = 1_000_000_000_000_000
_PLAIN_LENGTH: Final = 18
_LARGEST_PLAIN: Final = 4_000_000_000_000_000_000  # It fits a machine word, and so does any time.
_ZERO: Final = 48
_POINT: Final = 46
_DECIMAL: Final = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]{0,40})(?:\.([0-9]{0,40}))?")


def plain_units(text: str, decimals: int) -> int:
    """Read a plain decimal such as 99.5 quickly, in units of 10^-decimals, or else return -1."""
    units, places = 0, -1
    if not 0 < len(text) <= _PLAIN_LENGTH:
        return -1
    for index in range(len(text)):
        code = ord(text[index])
        if _ZERO <= code <= _ZERO + 9:
            units = units * 10 + code - _ZERO
            places += 1 if places >= 0 else 0
        elif code == _POINT and places < 0 and index:
            places = 0
        else:
            return -1
    for _ in range(decimals - max(0, places)):
        units *= 10
    return units if places <= decimals else -1


def parse_lots(text: str) -> int:
    lots = plain_units(text, 0)
    if 0 < lots <= MAX_LOTS:
        return lots
    found = _DECIMAL.fullmatch(text)
    if found is None or (found[3] or "").strip("0"):
        raise Refusal(Reason.QUANTITY, f"Quantity {quoted(text)} is not a whole number of lots.")
    lots = int(found[1] + (found[2] or "0"))
    check_lots(lots, MAX_LOTS)
    return lots


def check_lots(lots: int, most: int) -> None:
    if lots < 1:
        raise Refusal(Reason.QUANTITY, f"Quantity {lots} is too small. Use 1 lot or more.")
    if lots > most:
        raise Refusal(Reason.QUANTITY, f"Quantity {lots} is too large. Use {most} lots or fewer.")


def parse_price(text: str, decimals: int, tick: int) -> int:
    """Read a price in units of 10^-decimals. `tick` is used only to word a refusal."""
    price = plain_units(text, decimals)
    if price >= 0:
        check_magnitude(price, decimals, tick)
        return price
    found = _DECIMAL.fullmatch(text)
    if found is None:
        raise Refusal(
            Reason.TICK,
            f"Price {quoted(text)} is not a number. Write digits with a decimal point, "
            f"in steps of {format_price(tick, decimals, tick)}.",
        )
    fraction: str = (found[3] or "").rstrip("0")
    price = int(found[1] + (found[2] or "0") + fraction[:decimals].ljust(decimals, "0"))
    check_magnitude(price, decimals, tick)
    if len(fraction) > decimals:
        raise off_tick(text, price - 1 if found[1] == "-" else price, decimals, tick)
    return price


def check_magnitude(price: int, decimals: int, tick: int) -> None:
    if price > MAX_PRICE or price < -MAX_PRICE:
        most = format_price(MAX_PRICE, decimals, tick)
        raise Refusal(Reason.PRICE_LIMIT, f"The price is too large. Stay within {most} of zero.")


def check_tick(price: int, decimals: int, tick: int) -> None:
    check_magnitude(price, decimals, tick)
    if price % tick:
        raise off_tick(format_price(price, decimals, tick), price, decimals, tick)


def off_tick(text: str, price: int, decimals: int, tick: int) -> Refusal:
    below = price - price % tick
    return Refusal(
        Reason.TICK,
        f"Price {text} is not a multiple of the tick {format_price(tick, decimals, tick)}. Use "
        f"{format_price(below, decimals, tick)} or {format_price(below + tick, decimals, tick)}.",
    )


def format_price(price: int, decimals: int, tick: int) -> str:
    """Write a price with as many decimals as the tick has, or more if the price needs them."""
    while decimals and price % 10 == 0 and tick % 10 == 0:
        price //= 10
        tick //= 10
        decimals -= 1
    if not decimals:
        return str(price)
    digits = str(abs(price)).rjust(decimals + 1, "0")
    return f"{'-' if price < 0 else ''}{digits[:-decimals]}.{digits[-decimals:]}"


def write_digits(out: BytesWriter, number: int) -> None:
    """Write a whole number in decimal, without making a string of it on the way."""
    if 0 <= number < _LARGEST_PLAIN:
        _write_plain(out, number)
    else:
        out.write(str(number).encode())


def _write_plain(out: BytesWriter, number: i64) -> None:
    if number >= 10:
        _write_plain(out, number // 10)
    out.append(u8(_ZERO + number % 10))


def nearest_tick(total: int, count: int, tick: int) -> int:
    """Round `total / count` to the nearest tick, with halves going up."""
    return (2 * total + count * tick) // (2 * count * tick) * tick


def places(value: Decimal) -> int:
    """Count the decimal places that `value` needs."""
    return len(f"{value:f}".partition(".")[2].rstrip("0"))


def apportion(lots: int, weights: list[int]) -> list[int]:
    """Share whole lots in proportion to the weights.

    Odd lots go to the largest remainders, and on a tie to the earlier weight.
    """
    total = sum(weights)
    shares = [weight * lots // total for weight in weights]
    by_remainder = sorted([(-(weight * lots % total), n) for n, weight in enumerate(weights)])
    for _, index in by_remainder[: lots - sum(shares)]:
        shares[index] += 1
    return shares
