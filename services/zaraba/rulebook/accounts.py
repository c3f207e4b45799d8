"""Name a member's accounts: its house, its omnibus account, and one for each customer's code."""

from __future__ import annotations

from typing import NamedTuple, Protocol
from zlib import crc32

from zaraba.messages.events import Line
from zaraba.messages.snapshots import Holding
from zaraba.messages.values import Account, Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.members import MAX_NAME_LENGTH, check_name, member_of


class Owner(NamedTuple):
    """An account is margined, and holds positions, apart from every other."""

    member: str
    account: Account
    customer: str = ""

    def line(self, symbol: str, long: int, short: int, price: int, fee_lots: int = 0) -> Line:
        return Line(self.member, self.account, symbol, long, short, price, fee_lots, self.customer)

    def holding(self, symbol: str, long: int, short: int) -> Holding:
        return Holding(self.member, self.account, symbol, long, short, self.customer)

    def __str__(self) -> str:
        return f"{self.member} {self.account} {self.customer}".rstrip()


class _OfMember(Protocol):
    member: str
    account: Account
    customer: str


class _OfTrader(Protocol):
    trader: str
    account: Account
    customer: str


def owner_of(record: _OfMember) -> Owner:
    return Owner(record.member, record.account, record.customer)


def traded_for(record: _OfTrader) -> Owner:
    return Owner(member_of(record.trader), record.account, record.customer)


def check_customer(account: Account, customer: str) -> None:
    if customer:
        check_name(customer, "customer")
        if account is not Account.CUSTOMER:
            cause = "The house account has no customer. Leave one of the two out."
            raise Refusal(Reason.INVALID, cause)


def ported_code(member: str, customer: str) -> str:
    """Return a ported account's code at its new member, where the old code may be another's."""
    code = f"{member}.{customer}" if customer else member
    if len(code) <= MAX_NAME_LENGTH:
        return code
    return f"{code[: MAX_NAME_LENGTH - 9]}~{crc32(code.encode()):08x}"


def ledger_name(account: str, customer: str) -> str:
    """The ledger has one column for an account: house, customer, or such as customer/K1."""
    return f"{account}/{customer}" if customer else str(account)


def split_ledger_name(name: str) -> tuple[str, str]:
    account, _, customer = name.partition("/")
    return account, customer
