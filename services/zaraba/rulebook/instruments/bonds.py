"""Find a month's deliverable bonds and their conversion factors (OSE 20-year JGB outline, VI.6)."""

from __future__ import annotations

from datetime import date
from decimal import ROUND_DOWN, Context, Decimal, localcontext

from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Bond, Venue

_CONTEXT = Context(prec=40)
_SIX_DECIMALS = Decimal("0.000001")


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


def _months_left(bond: Bond, day: date) -> int:
    """Count calendar months to maturity, so that a holiday's delay to delivery changes nothing."""
    return (bond.matures.year - day.year) * 12 + bond.matures.month - day.month
