"""Store each day's initial margin, and work out the margin calls that follow from it."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from sqlalchemy import Connection, Row, select

from zaraba.clearing.ledger import CLEARING_HOUSE
from zaraba.clearing.margin import Risk, future_risk, initial_margin
from zaraba.clearing.mark_to_market import Holder, nets_at
from zaraba.clearing.tables import balances, contracts, instruments, margins, positions, prices
from zaraba.messages.values import PriceKind
from zaraba.rulebook.money import total
from zaraba.rulebook.scenarios import DELTA_PARTS, SCENARIO_PARTS, SCENARIOS
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Venue


class Standing(NamedTuple):
    member: str
    account: str
    currency: str
    margin: Decimal
    balance: Decimal
    call: Decimal
    is_tracked: bool


def set_margins(db: Connection, venue: Venue, future: Contract, day: date) -> None:
    """Store each account's end-of-day initial margin for a future and its options."""
    group = {code: c for code, c in venue.contracts.items() if venue.margined_with(c) is future}
    ever_held = instruments.c.symbol.in_(select(positions.c.instrument))
    portfolios: dict[Holder, list[tuple[Risk, int]]] = defaultdict(list)
    for instrument in db.execute(
        select(instruments).where(instruments.c.contract.in_(group), ever_held)
    ).all():
        nets = {
            holder: lots for holder, lots in nets_at(db, instrument.symbol, day).items() if lots
        }
        if nets:
            risk = _risk(db, group[instrument.contract], future, instrument, day)
            for holder, lots in nets.items():
                portfolios[holder].append((risk, lots))
    db.execute(margins.delete().filter_by(contract=future.code, trading_day=day))
    shared = {"contract": future.code, "trading_day": day, "currency": future.currency}
    rows = [
        shared | {"member": m, "account": a, "amount": str(initial_margin(p, future.margin))}
        for (m, a), p in portfolios.items()
    ]
    if rows:
        db.execute(margins.insert(), rows)


def standings(db: Connection) -> list[Standing]:
    """Compare each account's latest margin with its balance of collateral and payments."""
    latest = (margins.c.contract == contracts.c.code) & (
        margins.c.trading_day == contracts.c.settled_day
    )
    required: dict[tuple[str, str, str], list[Decimal]] = defaultdict(list)
    for row in db.execute(select(margins).where(latest)):
        required[row.member, row.account, row.currency].append(Decimal(row.amount))
    rows = db.execute(select(balances).where(balances.c.member != CLEARING_HOUSE)).all()
    held = {(row.member, row.account, row.currency): Decimal(row.amount) for row in rows}
    tracked = {row.member for row in rows if row.is_tracked}
    found = []
    for key in sorted({*required, *held}):
        margin, balance = total(required[key]), held.get(key, Decimal(0))
        call = max(Decimal(0), total([margin, balance.copy_negate()]))
        member, account, currency = key
        found.append(
            Standing(
                member=member,
                account=account,
                currency=currency,
                margin=margin,
                balance=balance,
                call=call,
                is_tracked=member in tracked,
            )
        )
    return found


def members_with_unmet_calls(db: Connection) -> list[str]:
    return sorted(
        {standing.member for standing in standings(db) if standing.call and standing.is_tracked}
    )


def _risk(
    db: Connection, contract: Contract, future: Contract, instrument: Row[Any], day: date
) -> Risk:
    if contract.kind == "future":
        return future_risk(instrument.month, future.margin)
    daily = select(prices).filter_by(instrument=instrument.symbol, kind=PriceKind.DAILY.value)
    latest = db.execute(
        daily.where(prices.c.day <= day).order_by(prices.c.day.desc()).limit(1)
    ).first()
    unit = Fraction(contract.multiplier) / 10**contract.decimals
    # A series that the model could not price is charged only the short option minimum.
    changes = (latest and latest.detail["scenarios"]) or [0] * len(SCENARIOS)
    delta = Fraction(latest.detail["delta"] if latest else 0, DELTA_PARTS)
    return Risk(
        instrument.month,
        [change * unit / SCENARIO_PARTS for change in changes],
        delta,
        latest.price * unit if latest else Fraction(0),
    )
