"""Define the clearing database's tables. A change here needs a revision in migrations/."""

from __future__ import annotations

from typing import Any

from sqlalchemy import (
    JSON,
    BigInteger,
    Boolean,
    Column,
    Date,
    Index,
    Integer,
    MetaData,
    String,
    Table,
)


def _column(name: str, kind: Any = String, key: bool = False) -> Column[Any]:
    return Column(name, kind, primary_key=key, nullable=False, autoincrement=False)


def _keys(*names: str) -> list[Column[Any]]:
    return [_column(name, key=True) for name in names]


def _source() -> list[Column[Any]]:
    """Return key columns for the event that caused a row, and for its place among that event's."""
    return [
        *_keys("shard"),
        _column("sequence", BigInteger, key=True),
        _column("number", Integer, key=True),
    ]


metadata = MetaData()

log_positions = Table(
    "log_positions",
    metadata,
    *_keys("topic"),
    _column("next_offset", BigInteger),
    _column("next_sequence", BigInteger),
    _column("checksum", BigInteger),
)

# This holds each shard's venue file, the list of members whose margin calls are unmet, and the
# sequences that `costs` and `variations` have reached.
settings = Table("settings", metadata, *_keys("name"), _column("value", JSON))

contracts = Table(
    "contracts",
    metadata,
    *_keys("code"),
    _column("trading_day", Date),
    Column("settled_day", Date),
    Column("ended_day", Date),
    Column("margined_day", Date),  # It is past `settled_day` after an intraday price.
)

instruments = Table(
    "instruments",
    metadata,
    *_keys("symbol"),
    _column("contract"),
    _column("month", Integer),
    _column("decimals", Integer),
    _column("tick", BigInteger),
    Column("final_settlement_date", Date),
    Column("has_expired", Boolean, nullable=False, default=False),
)

# Each row is one change to a position: a fill, or a line of a give-up, an exercise and so on.
movements = Table(
    "movements",
    metadata,
    *_source(),
    _column("trading_day", Date),
    _column("time_ns", BigInteger),
    _column("kind"),
    _column("trade_number", BigInteger),
    _column("member"),
    _column("account"),
    _column("instrument"),
    _column("long", BigInteger),
    _column("short", BigInteger),
    _column("price", BigInteger),
    _column("fee_lots", BigInteger),
    Index("movements_by_day", "instrument", "trading_day"),
)

# The closed days whose trades are kept above only as sums, and the archive's files of them, if any.
archived_movements = Table(
    "archived_movements", metadata, _column("trading_day", Date, key=True), _column("files", JSON)
)

positions = Table(
    "positions",
    metadata,
    *_keys("instrument", "member", "account"),
    _column("long", BigInteger),
    _column("short", BigInteger),
)

prices = Table(
    "prices",
    metadata,
    *_keys("instrument"),
    _column("day", Date, key=True),
    *_keys("kind"),
    _column("price", BigInteger),
    _column("method"),
    # This holds the trades behind the price, an override's reason and an option's risk figures.
    _column("detail", JSON),
)

# This is the ledger. An event's entries add up to zero in each currency: the clearing house, whose
# member code is empty, takes the other side. Money is decimal text, since SQLite would round a
# number.
entries = Table(
    "entries",
    metadata,
    *_source(),
    _column("trading_day", Date),
    _column("kind"),
    _column("member"),
    _column("account"),
    _column("instrument"),
    _column("currency"),
    _column("amount"),
    Index("entries_by_day", "instrument", "trading_day"),
)

swaps = Table(
    "swaps", metadata, *_keys("instrument"), _column("day", Date, key=True), _column("amount")
)

# Each row is bonds that an account receives, or delivers if the lots are negative. The money due
# for them is not posted to the ledger.
deliveries = Table(
    "deliveries",
    metadata,
    *_keys("instrument", "member", "account", "bond"),
    # Lots are part of the key, since one account may both deliver and receive the same bond.
    Column("lots", BigInteger, primary_key=True, autoincrement=False),
    _column("day", Date),
    _column("price", BigInteger),
)

# These take the place of `deliveries` from version 2 on, when a month can be delivered in parts.
# The money is posted once the contract's trading day reaches `paid_day`.
allotments = Table(
    "allotments",
    metadata,
    *_source(),
    _column("instrument"),
    _column("member"),
    _column("account"),
    _column("bond"),
    _column("lots", BigInteger),
    _column("day", Date),
    _column("paid_day", Date),
    _column("price", BigInteger),
    _column("is_posted", Boolean),
    _column("factor"),
    _column("amount"),  # What the account is paid, before interest.
    _column("interest"),
)

# Each row is a position at the end of a day that changed it; see `average_cost.Cost`. The sums are
# integers as text, since they can pass 64 bits.
costs = Table(
    "costs",
    metadata,
    *_keys("instrument", "member", "account"),
    _column("trading_day", Date, key=True),
    _column("lots", BigInteger),
    _column("cost"),
    _column("proceeds"),
)

# This is all the variation that each account has been paid in each cross pair.
variations = Table(
    "variations", metadata, *_keys("instrument", "member", "account"), _column("amount")
)

# What a shard pays one of these accounts goes on to the receiver. The account * stands for all of a
# member's other customer accounts.
ports = Table(
    "ports",
    metadata,
    *_keys("shard", "member", "account"),
    _column("receiver"),
    _column("trading_day", Date),
)

# Each row is the day of a member's first port or transfer in a shard.
defaulters = Table("defaulters", metadata, *_keys("shard", "member"), _column("trading_day", Date))

balances = Table(
    "balances",
    metadata,
    *_keys("member", "account", "currency"),
    _column("amount"),
    _column("is_tracked", Boolean),  # This is true once the account has moved collateral.
)

margins = Table(
    "margins",
    metadata,
    *_keys("contract"),
    _column("trading_day", Date, key=True),
    *_keys("member", "account"),
    _column("currency"),
    _column("amount"),
    Column("detail", JSON),  # What a margin across contracts is worked out from.
)

# Each set of scenarios for value at risk applies from its trading day until the next set's.
scenario_sets = Table(
    "scenario_sets", metadata, _column("trading_day", Date, key=True), _column("value", JSON)
)
