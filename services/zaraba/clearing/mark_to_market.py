"""Mark one instrument's trading day to market: variation margin or premium, swap points and fees.

Marking works out what the day should have paid, and posts the difference from what it has paid. So
an intraday price, an override, a late give-up and an invalidation all need the same step: mark
again.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal
from functools import cache

from sqlalchemy import Connection, Date, Select, String, bindparam, exists, func, select

from zaraba.clearing.in_lists import among
from zaraba.clearing.ledger import CLEARING_HOUSE, Payment
from zaraba.clearing.tables import entries, instruments, movements, positions, prices, swaps
from zaraba.messages.values import PriceKind
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.money import EXACT, total, worth
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Venue

Holder = tuple[str, str]
BY_AUTHORITY = (PriceKind.FINAL, PriceKind.DAILY, PriceKind.INTRADAY)
_MARKED_KINDS = ("variation", "premium", "fee", "swap")
_DAILY = PriceKind.DAILY.value
# These run for each instrument, and building one costs several times more than running it.
_SYMBOL = bindparam("symbol", type_=String)
_SINCE, _DAY = bindparam("since", type_=Date), bindparam("day", type_=Date)
_HELD = select(positions.c.instrument)
_POSITIONS = select(positions).filter_by(instrument=_SYMBOL)
_PRICES = select(prices.c.kind, prices.c.price).filter_by(instrument=_SYMBOL, day=_DAY)
_LATER_DAYS = (
    select(prices.c.day)
    .filter_by(instrument=_SYMBOL)
    .where(prices.c.day > _DAY, prices.c.kind != PriceKind.CLOSING.value)
    .distinct()
)
_POSTED = (
    select(entries)
    .filter_by(instrument=_SYMBOL)
    .where(entries.c.trading_day > _SINCE, entries.c.trading_day <= _DAY)
    .where(entries.c.member != CLEARING_HOUSE, entries.c.kind.in_(_MARKED_KINDS))
)
_GROUPS = movements.c.member, movements.c.account, movements.c.price
_TRADED = (
    select(*_GROUPS, func.sum(movements.c.long - movements.c.short), func.sum(movements.c.fee_lots))
    .where(movements.c.instrument == _SYMBOL)
    .where(movements.c.trading_day > _SINCE, movements.c.trading_day <= _DAY)
    .group_by(*_GROUPS)
)


def to_be_marked(db: Connection, venue: Venue, symbols: list[str], day: date) -> list[str]:
    """Return, in their order, the instruments for which this day or a later one may pay anything.

    An option pays only when it is traded, so most of a large market's series are left out.
    """
    held = among(db, _HELD, symbols)
    plain = {c.code for c in venue.contracts.values() if c.kind == "option" and not c.converted_by}
    options = {symbol for symbol in held if contract_code(symbol) in plain}
    if options:
        held -= among(db, _untouched_since_paid(day), options)
    return [symbol for symbol in dict.fromkeys(symbols) if symbol in held]


def _untouched_since_paid(day: date) -> Select[str]:
    """Select the instruments with no movement or entry since their last daily price."""
    symbol = instruments.c.symbol
    paid = select(func.max(prices.c.day)).where(
        prices.c.instrument == symbol, prices.c.kind == _DAILY, prices.c.day < day
    )
    since = func.coalesce(paid.correlate(instruments).scalar_subquery(), date.min)
    return select(symbol).where(
        *(
            ~exists().where(table.c.instrument == symbol, table.c.trading_day > since)
            for table in (movements, entries)
        )
    )


def payments_due(db: Connection, venue: Venue, symbol: str, day: date) -> list[Payment]:
    """Return the payments that bring an instrument's trading day up to date with its price.

    There are none until the day has a price. A cross pair also waits for its conversion rate.
    """
    contract, price = venue.contracts[contract_code(symbol)], _price_on(db, symbol, day)
    if price is None:
        return []
    rate = Decimal(1)
    if contract.converted_by:
        if (units := _price_on(db, contract.converted_by, day)) is None:
            return []
        rate = worth(units, venue.contracts[contract.converted_by].decimals, Decimal(1))
    before = db.execute(_last_paid(contract.converted_by), {"symbol": symbol, "day": day}).first()
    since, previous = before or (date.min, price)
    due = _due(db, contract, symbol, (since, day), (previous, price), rate)
    if contract.rolling:
        due |= _swaps_due(db, symbol, since, day)
    paid: dict[tuple[str, str, str], list[Decimal]] = defaultdict(list)
    for entry in db.execute(_POSTED, {"symbol": symbol, "since": since, "day": day}):
        paid[entry.kind, entry.member, entry.account].append(Decimal(entry.amount).copy_negate())
    owed = {
        key: total([due.get(key, Decimal(0)), *paid.get(key, [])]) for key in sorted({*due, *paid})
    }
    return [
        Payment(
            kind=kind,
            member=member,
            account=account,
            instrument=symbol,
            currency=contract.currency,
            amount=amount,
        )
        for (kind, member, account), amount in owed.items()
        if amount or (kind, member, account) not in paid
    ]


def days_priced_after(db: Connection, symbol: str, day: date) -> list[date]:
    return sorted(db.scalars(_LATER_DAYS, {"symbol": symbol, "day": day}))


def day_that_pays(db: Connection, contract: Contract, day: date) -> date:
    """Return the first day from `day` on that has a daily price, or `day` if none has yet.

    A rolling contract's day with no price is paid together with the next that has one.
    """
    later = _paid_days(contract.converted_by).where(prices.c.day >= day)
    found: date | None = db.scalar(later.order_by(prices.c.day).limit(1), {"symbol": contract.code})
    return found or day


def last_paid(db: Connection, contract: Contract, day: date) -> tuple[date, int] | None:
    """Return a rolling contract's last day up to `day` that has been paid, and its price."""
    paid = _paid_days(contract.converted_by).where(prices.c.day <= day)
    found = db.execute(paid.order_by(prices.c.day.desc()).limit(1), {"symbol": contract.code})
    return next(((paid_day, price) for paid_day, price in found.all()), None)


@cache
def _last_paid(converted_by: str | None) -> Select[date, int]:
    earlier = _paid_days(converted_by).where(prices.c.day < _DAY)
    return earlier.order_by(prices.c.day.desc()).limit(1)


def _paid_days(converted_by: str | None) -> Select[date, int]:
    daily = select(prices.c.day, prices.c.price).filter_by(instrument=_SYMBOL, kind=_DAILY)
    if not converted_by:
        return daily
    rated = select(prices.alias().c.day).filter_by(instrument=converted_by, kind=_DAILY)
    return daily.where(prices.c.day.in_(rated))


def nets_at(db: Connection, symbol: str, day: date) -> Counter[Holder]:
    """Return each account's net lots at the end of a trading day, ignoring later trades."""
    held = db.execute(_POSITIONS, {"symbol": symbol})
    nets = Counter({(row.member, row.account): row.long - row.short for row in held})
    for member, account, _, lots, _ in _traded(db, symbol, day, date.max):
        nets[member, account] -= lots
    return nets


def _price_on(db: Connection, symbol: str, day: date) -> int | None:
    known: dict[str, int] = dict(db.execute(_PRICES, {"symbol": symbol, "day": day}).all())
    return next((known[kind] for kind in BY_AUTHORITY if kind in known), None)


def _swaps_due(
    db: Connection, symbol: str, since: date, day: date
) -> dict[tuple[str, str, str], Decimal]:
    """Return the swap points due on positions that were rolled over. An open day earns none yet."""
    rolled = select(prices.c.day).filter_by(instrument=symbol, kind=_DAILY)
    query = (
        select(swaps)
        .filter_by(instrument=symbol)
        .where((swaps.c.day < day) | swaps.c.day.in_(rolled))
    )
    due: dict[tuple[str, str, str], Decimal] = defaultdict(Decimal)
    for swap in db.execute(query.where(swaps.c.day > since, swaps.c.day <= day)).all():
        for holder, lots in nets_at(db, symbol, swap.day).items():
            if lots:
                due["swap", *holder] = total(
                    [due["swap", *holder], worth(lots, 0, Decimal(swap.amount))]
                )
    return due


def _due(
    db: Connection,
    contract: Contract,
    symbol: str,
    days: tuple[date, date],
    marks: tuple[int, int],
    rate: Decimal,
) -> dict[tuple[str, str, str], Decimal]:
    """Return each account's variation margin or premium for a day, and its fees.

    Lots carried into the day gain from the previous settlement price, and lots traded in it from
    their own prices.
    """
    is_future = contract.kind == "future"
    previous, price = marks if is_future else (0, 0)  # An option's buyer pays its price, once.
    carried = nets_at(db, symbol, days[1])
    gains: Counter[Holder] = Counter()
    fee_lots: Counter[Holder] = Counter()
    for member, account, trade_price, lots, charged in _traded(db, symbol, *days):
        carried[member, account] -= lots
        gains[member, account] += lots * (price - trade_price)
        fee_lots[member, account] += charged
    gains.update(
        {
            holder: lots * (price - previous)
            for holder, lots in carried.items()
            if lots and is_future
        }
    )
    assert gains.total() == 0, f"the money in {symbol} does not balance"
    kind = "variation" if is_future else "premium"
    due = {
        (kind, *holder): worth(gain, contract.decimals, EXACT.multiply(contract.multiplier, rate))
        for holder, gain in gains.items()
    }
    return due | {
        ("fee", *holder): worth(-lots, 0, contract.fees.lot)
        for holder, lots in fee_lots.items()
        if contract.fees.lot
    }


def _traded(
    db: Connection, symbol: str, since: date, day: date
) -> list[tuple[str, str, int, int, int]]:
    """Return the net lots traded, and the lots charged a fee, by account and price.

    Multiplying by the price is left to Python, whose integers do not overflow.
    """
    found = db.execute(_TRADED, {"symbol": symbol, "since": since, "day": day})
    return [
        (member, account, price, int(lots), int(charged))
        for member, account, price, lots, charged in found
    ]
