"""Mark futures positions to their settlement prices, which gives each day's variation margin."""

from __future__ import annotations

from collections import Counter
from typing import Any

from sqlalchemy import Connection, Row, func, select

from zaraba.bus.sql import upsert
from zaraba.clearing.tables import fills, instruments, positions, variation, waiting_prices
from zaraba.messages.values import InstrumentKind, PriceKind
from zaraba.rulebook.money import worth


def mark_ready_prices(db: Connection, shard: str, booked_to: int) -> None:
    """Use the waiting prices whose trades are all booked, however the two topics interleaved."""
    ready = (waiting_prices.c.shard == shard) & (waiting_prices.c.cause < booked_to)
    for price in db.execute(
        select(waiting_prices).where(ready).order_by(waiting_prices.c.cause)
    ).all():
        instrument = db.execute(select(instruments).filter_by(symbol=price.instrument)).one()
        if instrument.kind == InstrumentKind.FUTURE:
            _mark(db, instrument, price)
    db.execute(waiting_prices.delete().where(ready))


def _mark(db: Connection, instrument: Row[Any], price: Row[Any]) -> None:
    """Carried lots gain from the last settlement price, the day's lots from their own prices."""
    symbol = instrument.symbol
    gains: Counter[tuple[str, str]] = Counter()
    traded: Counter[tuple[str, str]] = Counter()
    carried = select(positions).where(positions.c.instrument == symbol, positions.c.marked_net != 0)
    for held in db.execute(carried):
        gains[held.member, held.account] = held.marked_net * (price.price - instrument.marked_price)
    # The products are made here, because they can pass the 64 bits that SQL would give them.
    groups = (fills.c.member, fills.c.account, fills.c.price)
    in_day = fills.c.sequence.between(instrument.marked_sequence + 1, price.cause)
    day = select(*groups, func.sum(fills.c.lots)).where(fills.c.instrument == symbol, in_day)
    for member, account, trade_price, lots in db.execute(day.group_by(*groups)):
        gains[member, account] += int(lots) * (price.price - trade_price)
        traded[member, account] += int(lots)
    assert gains.total() == 0, f"variation in {symbol} does not balance"
    db.execute(variation.delete().filter_by(instrument=symbol, kind=PriceKind.INTRADAY.value))
    amounts = [
        {
            "trading_day": price.trading_day,
            "member": member,
            "account": account,
            "instrument": symbol,
            "kind": price.kind,
            "currency": instrument.currency,
            "amount": worth(gain, instrument.decimals, instrument.multiplier),
        }
        for (member, account), gain in gains.items()
    ]
    upsert(db, variation, amounts)
    if price.kind == PriceKind.DAILY:
        carry = [
            {
                "member": m,
                "account": a,
                "instrument": symbol,
                "long": 0,
                "short": 0,
                "marked_net": lots,
            }
            for (m, a), lots in traded.items()
        ]
        upsert(db, positions, carry, add=("long", "short", "marked_net"))
        marked = {"marked_price": price.price, "marked_sequence": price.cause}
        db.execute(instruments.update().filter_by(symbol=symbol).values(marked))
