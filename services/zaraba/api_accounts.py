"""Define the public types about accounts: their positions, settings and limits."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal

from zaraba.messages.values import Account, Setter


@dataclass(frozen=True, slots=True)
class Position:
    """This is what one account holds in an outright. `realised` and `unrealised` are profits."""

    member: str
    account: Account
    instrument: str
    long: int
    short: int
    customer: str = ""
    average_price: Decimal | None = None
    realised: Decimal | None = None
    unrealised: Decimal | None = None
    currency: str = ""


@dataclass(frozen=True, slots=True)
class AccountStatus:
    """A member has said this of one account. `is_open` is null until it is opened or closed."""

    member: str
    account: Account
    customer: str
    is_open: bool | None
    auto_offset: bool


@dataclass(frozen=True, slots=True)
class AccountLimit:
    """This is a position limit in lots if it has a `contract`, and else a credit limit in money.

    With no `customer`, it is for all of the member's accounts together. `used` and `left` are null
    if the limit was lifted while they were measured.
    """

    member: str
    customer: str
    shard: str
    contract: str
    set_by: Setter
    amount: Decimal
    used: Decimal | None
    left: Decimal | None
