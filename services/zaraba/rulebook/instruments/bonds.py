"""Find a month's deliverable bonds (OSE 20-year JGB outline, VI.6), their factors and interest."""

from __future__ import annotations

from calendar import monthrange
from datetime import date
from decimal import ROUND_DOWN, Context, Decimal, localcontext

from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Bond, Venue

_CONTEXT = Context(prec=40)
_SIX_DECIMALS = Decimal("0.000001")
_SEVEN_DECIMALS = Decimal("0.0000001")


def deliverable_bonds(venue: Venue, contract: Contract, day: date) -> dict[str, Decimal]:
    """Return each bond that can be delivered on `day`, with its conversion factor."""
    rules = contract.delivery
    if rules is None:
        return {}
    return {
        name: conversion_factor(bond, rules.coupon, day)
        for name, bond in venue.bonds.items()
        if bond.years == rules.bond_years
        and bond.issued <= day
        and all(
            rules.from_years * 12 <= _months_left(bond, on) < rules.under_years * 12
            for on in (bond.issued, day)
        )
    }


def conversion_factor(bond: Bond, standard_coupon: Decimal, day: date) -> Decimal:
    """Return the bond's clean price per unit of face value, at the standard bond's yield."""
    months = _months_left(bond, day)
    coupons = -(-months // 6)
    since_coupon = -months % 6
    with localcontext(_CONTEXT):
        rate = standard_coupon / 100
        growth = 1 + rate / 2
        at_maturity = bond.coupon / rate * (growth**coupons - 1) + 100
        price = at_maturity / (100 * growth ** (Decimal(months) / 6))
        return (price - bond.coupon * since_coupon / 1200).quantize(_SIX_DECIMALS, ROUND_DOWN)


def accrued_interest(bond: Bond, face: Decimal, day: date) -> Decimal:
    """Return the interest since the last coupon, in days over 365, and at most a whole coupon.

    It is cut off at seven decimals for each hundred of face value, and then at a whole yen.
    """
    coupons = -(-_months_left(bond, day) // 6)
    last = next(paid for n in (coupons, coupons + 1) if (paid := _coupon_day(bond, n)) <= day)
    with localcontext(_CONTEXT):
        on_hundred = min(bond.coupon * (day - last).days / 365, bond.coupon / 2)
        interest = on_hundred.quantize(_SEVEN_DECIMALS, ROUND_DOWN) * face / 100
        return interest.to_integral_value(ROUND_DOWN)


def _coupon_day(bond: Bond, before_maturity: int) -> date:
    year, month = divmod(bond.matures.year * 12 + bond.matures.month - 1 - 6 * before_maturity, 12)
    return date(year, month + 1, min(bond.matures.day, monthrange(year, month + 1)[1]))


def _months_left(bond: Bond, day: date) -> int:
    """Count calendar months to maturity, so that a holiday's delay to delivery changes nothing."""
    return (bond.matures.year - day.year) * 12 + bond.matures.month - day.month
