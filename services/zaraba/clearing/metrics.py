"""Report the ledger's totals as Prometheus metrics. No label names a member."""

from __future__ import annotations

from collections import defaultdict
from datetime import UTC, datetime, time
from decimal import Decimal

from prometheus_client import Metric
from sqlalchemy import Connection, func, select

from zaraba.bus.metrics import gauge
from zaraba.clearing.margin.calls import Standing, standings
from zaraba.clearing.tables import balances, contracts, instruments, positions
from zaraba.rulebook.money import total

_TOTALS = {
    "margin": ("zaraba_margin_required", "Initial margin, summed over accounts."),
    "balance": ("zaraba_member_balances", "Collateral and all that members have been paid."),
    "call": ("zaraba_margin_calls", "What accounts lack of their margin."),
}


def ledger_metrics(db: Connection) -> list[Metric]:
    accounts = standings(db)
    held: dict[str, list[Decimal]] = defaultdict(list)
    for row in db.execute(select(balances)):
        held[row.currency].append(Decimal(row.amount))
    open_lots = (
        select(instruments.c.contract, func.sum(positions.c.long))
        .join(positions, positions.c.instrument == instruments.c.symbol)
        .group_by(instruments.c.contract)
    )
    settled = select(contracts).where(contracts.c.settled_day.is_not(None))
    return [
        *(gauge(*words, "currency", _totals(accounts, field)) for field, words in _TOTALS.items()),
        gauge(
            "zaraba_restricted_members",
            "Members that may only reduce, for an unmet call.",
            "",
            {(): len({a.member for a in accounts if a.call and a.is_tracked})},
        ),
        gauge(
            "zaraba_ledger_imbalance",
            "The sum of every balance, the clearing house's too. It is always 0.",
            "currency",
            {currency: total(amounts) for currency, amounts in held.items()},
        ),
        gauge(
            "zaraba_open_interest_lots",
            "Long positions.",
            "contract",
            dict(db.execute(open_lots).all()),
        ),
        gauge(
            "zaraba_settled_day_timestamp_seconds",
            "Midnight UTC of the last trading day that was marked.",
            "contract",
            {
                row.code: datetime.combine(row.settled_day, time(), UTC).timestamp()
                for row in db.execute(settled)
            },
        ),
    ]


def _totals(accounts: list[Standing], field: str) -> dict[str, Decimal]:
    found: dict[str, Decimal] = defaultdict(Decimal)
    for account in accounts:
        found[account.currency] += getattr(account, field)
    return found
