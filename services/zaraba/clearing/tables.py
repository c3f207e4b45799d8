"""The clearing database's tables."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

from sqlalchemy import (
    BigInteger,
    Column,
    Date,
    Dialect,
    Index,
    Integer,
    MetaData,
    String,
    Table,
    TypeDecorator,
)


class Exact(TypeDecorator[Decimal]):
    """A decimal kept as text, since SQLite would round a number to a float."""

    impl = String
    cache_ok = True

    def process_bind_param(self, value: Decimal | None, dialect: Dialect) -> str | None:
        return None if value is None else f"{value:f}"

    def process_result_value(self, value: Any, dialect: Dialect) -> Decimal | None:
        return None if value is None else Decimal(value)


def _column(name: str, kind: Any = String, key: bool = False) -> Column[Any]:
    return Column(name, kind, primary_key=key, nullable=False, autoincrement=False)


def _holding() -> list[Column[Any]]:
    return [_column(name, key=True) for name in ("member", "account", "instrument")]


metadata = MetaData()

log_positions = Table(
    "log_positions",
    metadata,
    _column("topic", key=True),
    _column("next_offset", BigInteger),
    _column("next_sequence", BigInteger),
)

instruments = Table(
    "instruments",
    metadata,
    _column("symbol", key=True),
    _column("kind"),
    _column("decimals", Integer),
    _column("multiplier", Exact),
    _column("currency"),
    # The last daily settlement price, and the sequence of the event that it was made at.
    Column("marked_price", BigInteger),
    Column("marked_sequence", BigInteger, nullable=False, default=-1),
)

fills = Table(
    "fills",
    metadata,
    _column("shard", key=True),
    _column("sequence", BigInteger, key=True),
    _column("number", Integer, key=True),
    _column("trade_number", BigInteger),
    _column("time_ns", BigInteger),
    _column("member"),
    _column("account"),
    _column("instrument"),
    _column("lots", BigInteger),  # Negative for a sale.
    _column("price", BigInteger),
    Index("fills_by_instrument", "instrument", "sequence"),
)

positions = Table(
    "positions",
    metadata,
    *_holding(),
    _column("long", BigInteger),
    _column("short", BigInteger),
    _column("marked_net", BigInteger),  # Long less short at the last daily settlement.
)

# Prices wait here until every trade that they cover has been booked.
waiting_prices = Table(
    "waiting_prices",
    metadata,
    _column("shard", key=True),
    _column("cause", BigInteger, key=True),
    _column("instrument", key=True),
    _column("kind"),
    _column("trading_day", Date),
    _column("price", BigInteger),
)

variation = Table(
    "variation",
    metadata,
    _column("trading_day", Date, key=True),
    *_holding(),
    _column("kind"),  # An intraday amount stands until the daily one replaces it.
    _column("currency"),
    _column("amount", Exact),
)
