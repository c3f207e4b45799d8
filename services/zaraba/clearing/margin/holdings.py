"""Read what margin is worked out from: net positions, their prices, and lots awaiting delivery."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection
from datetime import date
from fractions import Fraction

from sqlalchemy import Connection, Date, Executable, and_, bindparam, func, select, union_all

from zaraba.clearing.in_lists import in_parts
from zaraba.clearing.margin.groups import Priced
from zaraba.clearing.porting import Ports
from zaraba.clearing.tables import (
    allotments,
    deliveries,
    instruments,
    movements,
    ports,
    positions,
    prices,
)
from zaraba.messages.values import Account, MoveKind, PriceKind
from zaraba.rulebook.settings.venue import Venue

Holder = tuple[str, str]
Lots = defaultdict[Holder, Counter[str]]  # For each account, by instrument.
_MARKING = (PriceKind.DAILY.value, PriceKind.INTRADAY.value)


def _statements() -> tuple[Executable, Executable, Executable]:
    """Build the queries behind a day's margins, for the contracts `codes` on `day`."""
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
    p = prices.alias().c
    latest = select(func.max(p.day)).where(
        p.instrument == i.symbol, p.kind.in_(_MARKING), p.day <= day
    )
    is_latest = and_(
        prices.c.instrument == i.symbol,
        prices.c.day == latest.correlate(instruments).scalar_subquery(),
        prices.c.kind.in_(_MARKING),
    )
    priced = select(i.symbol, i.contract, i.month, prices.c.price, prices.c.detail)
    priced = priced.select_from(instruments.outerjoin(prices, is_latest))
    # A day's daily price comes after its intraday one, and so replaces it.
    priced = priced.where(i.symbol.in_(bindparam("symbols"))).order_by(prices.c.kind.desc())
    is_final = and_(p.instrument == i.symbol, p.kind == PriceKind.FINAL.value, p.day <= day)
    is_closing = and_(
        m.instrument == p.instrument, m.trading_day >= p.day, m.kind == MoveKind.EXPIRY.value
    )
    owner = m.instrument, m.member, m.account
    expired = select(*owner, -func.sum(m.long + m.short)).where(is_ours, is_final, is_closing)
    return nets, priced, expired.group_by(*owner)


_NETS, _PRICED, _EXPIRED = _statements()


def net_lots(db: Connection, codes: list[str], day: date) -> Lots:
    """Return each account's net lots, without the trades of later days."""
    found: Lots = defaultdict(Counter)
    for symbol, member, account, lots in db.execute(_NETS, {"codes": codes, "day": day}):
        found[member, account][symbol] = int(lots)
    return found


def latest_prices(
    db: Connection, venue: Venue, symbols: Collection[str], day: date
) -> dict[str, Priced]:
    """Return each instrument with its latest daily or intraday price by the end of a day."""
    found = {
        row.symbol: Priced(venue.contracts[row.contract], row.month, row.price, row.detail or {})
        for part in in_parts(symbols)
        for row in db.execute(_PRICED, {"symbols": part, "day": day})
    }
    for symbol, one in found.items():
        if pair := one.contract.converted_by:
            rate = latest_prices(db, venue, [pair], day).get(pair)
            units, whole = rate and rate.price, 10 ** venue.contracts[pair].decimals
            found[symbol] = one._replace(rate=Fraction(units, whole) if units else None)
    return found


def lots_to_deliver(db: Connection, venue: Venue, codes: list[str], day: date) -> Lots:
    """Return the gross lots that went to delivery, where an account is not yet paid for all."""
    found: Lots = defaultdict(Counter)
    if delivered := [c for c in codes if venue.contracts[c].delivery]:
        futures = [code for code in delivered if venue.contracts[code].kind == "future"]
        expired = db.execute(_EXPIRED, {"codes": futures, "day": day}).all()
        paid = lots_paid(db, {symbol for symbol, *_ in expired}, day)
        due: Lots = defaultdict(Counter)
        for symbol, member, account, lots in expired:
            due[member, account][symbol] = int(lots)
        for holder, own in _with_receivers(db, due, day).items():
            for symbol, lots in own.items():
                if lots > paid[holder][symbol]:
                    found[holder][symbol] = lots
    return found


def lots_paid(db: Connection, symbols: Collection[str], day: date) -> Lots:
    """Version 1 posted no money for a delivery, so its lots are done with once they are shared."""
    found: Lots = defaultdict(Counter)
    posted = select(allotments).where(allotments.c.is_posted, allotments.c.paid_day <= day)
    for part in in_parts(symbols):
        for table, query in ((allotments, posted), (deliveries, select(deliveries))):
            for row in db.execute(query.where(table.c.instrument.in_(part))):
                found[row.member, row.account][row.instrument] += abs(row.lots)
    return _with_receivers(db, found, day)


def _with_receivers(db: Connection, lots: Lots, day: date) -> Lots:
    """A ported account's invoice goes to its receiver, which is therefore margined for the lots."""
    defaulters = set(db.scalars(select(ports.c.member))) if lots else set()
    found: Lots = defaultdict(Counter)
    for holder, own in lots.items():
        for symbol, count in own.items():
            payer = holder
            if holder[0] in defaulters and holder[1] != Account.HOUSE:
                shard = db.scalar(select(movements.c.shard).filter_by(instrument=symbol).limit(1))
                member, account, since = Ports(db, shard or "").destination(*holder)
                payer = (member, account) if since <= day else holder
            found[payer][symbol] += count
    return found
