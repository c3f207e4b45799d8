"""Store each day's initial margin, and work out the margin calls that follow from it."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from sqlalchemy import Connection, Date, Executable, Row, and_, bindparam, func, select, union_all

from zaraba.clearing.in_lists import in_parts
from zaraba.clearing.ledger import CLEARING_HOUSE
from zaraba.clearing.margin.span import Risk, future_risk, initial_margin
from zaraba.clearing.mark_to_market import Holder
from zaraba.clearing.tables import (
    balances,
    contracts,
    instruments,
    margins,
    movements,
    positions,
    prices,
)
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


def _statements() -> tuple[Executable, Executable]:
    """Build the two queries behind a day's margins, for the contracts `codes` on `day`."""
    i, held, m, day = instruments.c, positions.c, movements.c, bindparam("day", type_=Date)
    is_ours = i.contract.in_(bindparam("codes"))
    ever_held = select(held.instrument).join(instruments, held.instrument == i.symbol)
    ever_held = ever_held.where(is_ours)
    changes = union_all(
        ever_held.add_columns(held.member, held.account, (held.long - held.short).label("lots")),
        select(m.instrument, m.member, m.account, m.short - m.long).where(
            m.instrument.in_(ever_held), m.trading_day > day
        ),
    ).subquery()
    holder, lots = changes.c[:3], func.sum(changes.c.lots)
    nets = select(*holder, lots).group_by(*holder).having(lots != 0)
    p, daily = prices.alias().c, PriceKind.DAILY.value
    latest = select(func.max(p.day)).where(p.instrument == i.symbol, p.kind == daily, p.day <= day)
    is_latest = and_(
        prices.c.instrument == i.symbol,
        prices.c.day == latest.correlate(instruments).scalar_subquery(),
        prices.c.kind == daily,
    )
    priced = select(i.symbol, i.contract, i.month, prices.c.price, prices.c.detail)
    priced = priced.select_from(instruments.outerjoin(prices, is_latest))
    return nets, priced.where(i.symbol.in_(bindparam("symbols")))


# Each account's net lots at the day's end, and each instrument's latest daily price by then.
_NETS, _PRICED = _statements()
_OLD_MARGINS = margins.delete().filter_by(contract=bindparam("code"), trading_day=bindparam("day"))


def set_margins(db: Connection, venue: Venue, future: Contract, day: date) -> None:
    """Store each account's end-of-day initial margin for a future and its options."""
    group = {code: c for code, c in venue.contracts.items() if venue.margined_with(c) is future}
    portfolios: dict[Holder, list[tuple[Risk, int]]] = defaultdict(list)
    nets = db.execute(_NETS, {"codes": list(group), "day": day}).all()
    risks = {
        row.symbol: _risk(group[row.contract], future, row)
        for part in in_parts({symbol for symbol, *_ in nets})
        for row in db.execute(_PRICED, {"symbols": part, "day": day})
    }
    for symbol, member, account, lots in nets:
        portfolios[member, account].append((risks[symbol], int(lots)))
    db.execute(_OLD_MARGINS, {"code": future.code, "day": day})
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


def _risk(contract: Contract, future: Contract, held: Row[Any]) -> Risk:
    if contract.kind == "future":
        return future_risk(held.month, future.margin)
    unit = Fraction(contract.multiplier) / 10**contract.decimals
    # A series that the model could not price is charged only the short option minimum.
    detail = held.detail or {"scenarios": [], "delta": 0}
    changes, part = detail["scenarios"] or [0] * len(SCENARIOS), unit / SCENARIO_PARTS
    return Risk(
        held.month,
        [change * part for change in changes],
        Fraction(detail["delta"], DELTA_PARTS),
        (held.price or 0) * unit,
    )
