"""Make the money of a defaulter's customers follow them to the member that has taken them over.

A shard moves only what its own entries have paid, so nothing depends on how the shards interleave.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import cached_property

from sqlalchemy import Connection, select

from zaraba.clearing.ledger import Payment
from zaraba.clearing.tables import defaulters, entries, ports
from zaraba.messages.events import CustomersPorted
from zaraba.messages.values import Account
from zaraba.rulebook.accounts import ledger_name, ported_code, split_ledger_name
from zaraba.rulebook.money import total
from zaraba.storage.sql import insert_new

_THE_REST = "*"


class Ports:
    """These are one shard's standing orders to pass on what is paid to a ported account."""

    def __init__(self, db: Connection, shard: str) -> None:
        self._db = db
        self._shard = shard

    @cached_property
    def _receivers(self) -> dict[tuple[str, str], tuple[str, date]]:
        rows = self._db.execute(select(ports).filter_by(shard=self._shard))
        return {(row.member, row.account): (row.receiver, row.trading_day) for row in rows}

    def note_default(self, member: str, day: date) -> None:
        row = {"shard": self._shard, "member": member, "trading_day": day}
        insert_new(self._db, defaulters, [row])

    def begin(self, event: CustomersPorted) -> dict[date, list[Payment]]:
        """Return the payments that empty the ported accounts. A first receiver keeps its own."""
        member, day, customer = event.member, event.trading_day, event.customer
        self.note_default(member, day)
        account = _THE_REST if customer is None else ledger_name(Account.CUSTOMER, customer)
        if self._receiver(member, account) is None:
            self._receivers[member, account] = event.receiver, day
            key = {"shard": self._shard, "member": member, "account": account}
            insert_new(self._db, ports, [key | {"receiver": event.receiver, "trading_day": day}])
        paid = select(entries).filter_by(shard=self._shard, member=member)
        return self.sweep(
            (r.trading_day, Payment(r.kind, member, r.account, "", r.currency, Decimal(r.amount)))
            for r in self._db.execute(paid).all()
        )

    def end(self, member: str) -> None:
        if own := [key for key in self._receivers if key[0] == member]:
            self._db.execute(ports.delete().filter_by(shard=self._shard, member=member))
            for key in own:
                del self._receivers[key]

    def is_ported(self, member: str, account: str) -> bool:
        return account != Account.HOUSE and self._receiver(member, account) is not None

    def sweep(self, paid: Iterable[tuple[date, Payment]]) -> dict[date, list[Payment]]:
        """Return, by day, the payments that pass these on. None is dated before its port."""
        if not self._receivers:
            return {}
        sums: dict[tuple[date, str, str, str], list[Decimal]] = defaultdict(list)
        for day, p in paid:
            if self.is_ported(p.member, p.account):
                dated = max(day, self.destination(p.member, p.account)[2])
                sums[dated, p.member, p.account, p.currency].append(p.amount)
        swept: dict[date, list[Payment]] = defaultdict(list)
        for (day, member, account, currency), amounts in sorted(sums.items()):
            if amount := total(amounts):
                receiver, new_account, _ = self.destination(member, account)
                swept[day] += [
                    Payment("port", member, account, "", currency, amount.copy_negate()),
                    Payment("port", receiver, new_account, "", currency, amount),
                ]
        return swept

    def _receiver(self, member: str, account: str) -> tuple[str, date] | None:
        return self._receivers.get((member, account)) or self._receivers.get((member, _THE_REST))

    def destination(self, member: str, account: str) -> tuple[str, str, date]:
        """A receiver may have defaulted in its turn. The money never goes back to a defaulter."""
        passed, since = {member}, date.min
        while (found := self._receiver(member, account)) and found[0] not in passed:
            code = ported_code(member, split_ledger_name(account)[1])
            member, account = found[0], ledger_name(Account.CUSTOMER, code)
            since = max(since, found[1])
            passed.add(member)
        return member, account, since
