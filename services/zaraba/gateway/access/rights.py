"""Decide what each role may do and whose orders it may see. Actions' roles are in the catalogue."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Final

from zaraba.api import Member, Role, Trader
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.members import WHOLE_MEMBER, member_of
from zaraba.rulebook.settings.venue import Venue

TRADING_ROLES: Final = (Role.TRADER, Role.MARKET_MAKER, Role.MASTER)
STAFF_ROLES = (Role.OPERATOR, Role.SURVEILLANCE)


@dataclass(frozen=True)
class Scope:
    """A scope says whose records a login may see. A field that is None restricts nothing."""

    members: frozenset[str] | None
    trader: str | None = None
    sees_customers: bool = True

    @property
    def names(self) -> tuple[str, ...]:
        """List the addresses whose reports a login that is limited to one trader may see.

        They include its member's own address, to which such things as give-ups are sent.
        """
        if self.trader and self.sees_customers:
            return self.trader, f"{member_of(self.trader)}{WHOLE_MEMBER}"
        return (self.trader,) if self.trader else ()

    def sees_member(self, member: str) -> bool:
        return self.members is None or member in self.members

    def sees(self, trader: str) -> bool:
        if self.trader:
            return trader == self.trader or trader in self.names
        return self.sees_member(member_of(trader))


def scope_of(login: Trader, members: Mapping[str, Member], venue: Venue) -> Scope:
    if login.role is Role.MARKET_MAKER and venue.has_market_making:  # TFX FX Article 8-2.
        return Scope(frozenset([login.member]), login.name, sees_customers=False)
    if login.role in STAFF_ROLES:
        return Scope(None)
    if login.role is Role.CLEARING:
        # A clearing member answers for the trades of those it clears for (TFX Article 18.3).
        cleared = [m.code for m in members.values() if m.clearing_member == login.member]
        return Scope(frozenset([login.member, *cleared]))
    return Scope(frozenset([login.member]), None if login.role is Role.MASTER else login.name)


def require_role(login: Trader, roles: Collection[Role]) -> None:
    if login.role not in roles:
        raise Refusal(
            Reason.NOT_PERMITTED,
            f"That is for the roles {', '.join(roles)}, and {login.name} is {login.role}.",
        )


def require_contract(login: Trader, contract: str) -> None:
    if login.contracts is not None and contract not in login.contracts:
        raise Refusal(
            Reason.NOT_PERMITTED,
            f"{login.name} has no right to trade {contract}. Ask the operator.",
        )


def require_may_pull(login: Trader, owner: str) -> None:
    """Refuse to cancel another trader's orders, except for a master or an operator.

    A master may cancel those of its own member (TFX system overview of 2012, 5.9.5), and an
    operator may cancel anyone's.
    """
    require_role(login, (*TRADING_ROLES, Role.OPERATOR))
    colleague = login.role is Role.MASTER and member_of(owner) == login.member
    if not (owner == login.name or colleague or login.role is Role.OPERATOR):
        raise Refusal(Reason.NOT_PERMITTED, f"{login.name} may not pull another's orders.")


def require_size(login: Trader, lots: int) -> None:
    if login.max_qty is not None and lots > login.max_qty:
        raise Refusal(
            Reason.QUANTITY, f"{login.name} may order at most {login.max_qty} lots at once."
        )
