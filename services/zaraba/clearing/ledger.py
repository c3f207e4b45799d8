"""Post money in double entry, and keep each account's balance."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from itertools import count
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, select

from zaraba.clearing.in_lists import in_parts
from zaraba.clearing.tables import balances, entries
from zaraba.rulebook.money import money_text, total
from zaraba.storage.sql import upsert

CLEARING_HOUSE = ""
_BALANCES = select(balances).where(balances.c.member.in_(bindparam("members")))


class Payment(NamedTuple):
    """A payment is between a member and the clearing house. The member gets a positive amount."""

    kind: str
    member: str
    account: str
    instrument: str
    currency: str
    amount: Decimal


# Given payments and their days, this returns those that must follow from them, by day.
Sweep = Callable[[Iterable[tuple[date, Payment]]], Mapping[date, list[Payment]]]


class Posting:
    """Write the ledger entries that one event causes, with the clearing house on the other side."""

    def __init__(
        self, db: Connection, shard: str, sequence: int, day: date, sweep: Sweep | None = None
    ) -> None:
        self._db = db
        self._source = {"shard": shard, "sequence": sequence}
        self._day = day
        self._sweep = sweep
        self._numbers = count()

    def post(self, payments: Iterable[Payment], day: date | None = None) -> None:
        self.post_by_day({day or self._day: list(payments)})

    def post_by_day(self, due: Mapping[date, list[Payment]]) -> None:
        paid = ((day, payment) for day, payments in due.items() for payment in payments)
        swept = {} if self._sweep is None else self._sweep(paid)
        for day, payments in [*due.items(), *swept.items()]:
            self._write(list(payments), day)

    def _write(self, payments: list[Payment], day: date) -> None:
        source = self._source | {"trading_day": day}
        opposite: dict[tuple[str, str, str], list[Decimal]] = defaultdict(list)
        for payment in payments:
            opposite[payment.kind, payment.instrument, payment.currency].append(
                payment.amount.copy_negate()
            )
        payments += [
            Payment(
                kind=kind,
                member=CLEARING_HOUSE,
                account=kind,
                instrument=instrument,
                currency=currency,
                amount=total(amounts),
            )
            for (kind, instrument, currency), amounts in opposite.items()
            if total(amounts)
        ]
        for currency in {payment.currency for payment in payments}:
            net = total(payment.amount for payment in payments if payment.currency == currency)
            assert net == 0, f"the entries in {currency} add up to {net}, not to zero"
        rows = [
            source | p._asdict() | {"number": next(self._numbers), "amount": money_text(p.amount)}
            for p in payments
        ]
        if rows:
            self._db.execute(entries.insert(), rows)
            self._add_to_balances(payments)

    def _add_to_balances(self, payments: list[Payment]) -> None:
        found = {
            (b.member, b.account, b.currency): b._asdict()
            for part in in_parts({payment.member for payment in payments})
            for b in self._db.execute(_BALANCES, {"members": part})
        }
        changed = {}
        for payment in payments:
            key = payment.member, payment.account, payment.currency
            blank = dict(
                zip(("member", "account", "currency"), key, strict=True),
                amount="0",
                is_tracked=False,
            )
            row = changed[key] = found.setdefault(key, blank)
            row["amount"] = money_text(total([Decimal(row["amount"]), payment.amount]))
            row["is_tracked"] |= payment.kind == "collateral" and payment.member != CLEARING_HOUSE
        upsert(self._db, balances, list(changed.values()))
