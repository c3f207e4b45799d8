"""Hold members' account settings and limits, and the running counts that the limits are checked by.

`risk/accounts.py` changes the settings. `risk/limits.py` changes the limits, and `risk/counting.py`
builds the counts. A snapshot leaves the counts out, since orders and positions give them again.
"""

from __future__ import annotations

from zaraba.books.exposure import Exposure, Usage
from zaraba.messages.commands import AccountSettings, Limit
from zaraba.messages.values import Account


class Accounts:
    def __init__(self) -> None:
        self.settings: dict[str, dict[tuple[Account, str], AccountSettings]] = {}  # By member.
        self.listing: set[str] = set()  # The members that have opened an account by name.
        # Each defaulter's receivers by customer, and under None for all its other customers.
        self.ports: dict[str, dict[str | None, str]] = {}

    def keep(self, settings: AccountSettings) -> None:
        self.settings.setdefault(settings.member, {})[settings.account, settings.customer] = (
            settings
        )
        if settings.was_opened:
            self.listing.add(settings.member)

    def receiver(self, member: str, customer: str) -> str | None:
        own = self.ports.get(member)
        return None if own is None else own.get(customer) or own.get(None)

    def find(self, member: str, account: Account, customer: str) -> AccountSettings | None:
        own = self.settings.get(member)
        return None if own is None else own.get((account, customer))


class MemberCounts:
    """The counts of one member that has a limit. Those of each account are by symbol."""

    def __init__(self) -> None:
        self.usages: dict[str, list[Usage]] = {}  # By customer; the whole member's under "".
        self.house: dict[str, Exposure] = {}
        self.customers: dict[str, dict[str, Exposure]] = {}


class Limits:
    def __init__(self) -> None:
        # By member, and then by customer, contract and setter.
        self.given: dict[str, dict[tuple[str, str, str], Limit]] = {}
        self.counts: dict[str, MemberCounts] = {}  # By member.
        # What a long and a short lot use, by symbol. They change only with prices and rules.
        self.weights: dict[str, tuple[int, int]] = {}

    def keep(self, limit: Limit) -> None:
        own = self.given.setdefault(limit.member, {})
        key = limit.customer, limit.contract, limit.setter.value
        if limit.amount:
            own[key] = limit
        else:
            own.pop(key, None)
        if not own:
            del self.given[limit.member]
