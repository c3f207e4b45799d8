"""Check changes to members and traders on a copy, so that all are saved or none."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from zaraba.api import Member, Role, Trader
from zaraba.gateway.access.passwords import new_password
from zaraba.gateway.access.rights import TRADING_ROLES
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.members import check_name, member_of

DEFAULT_RATE = 5_000
_PART = "[A-Za-z0-9][A-Za-z0-9_-]{0,23}"


@dataclass
class Roster:
    """A roster holds the members, their traders and the traders' password hashes."""

    members: dict[str, Member]
    traders: dict[str, Trader]
    password_hashes: dict[str, str]

    def add_member(self, code: str, name: str = "", clearing_member: str | None = None) -> None:
        _check_new(code, _PART, "up to 24 letters, digits, - and _", self.members)
        self.members[code] = Member(code, check_name(name or code, "name"), clearing_member or code)

    def change_member(self, code: str, **changes: Any) -> None:
        changed = replace(find_member(self.members, code), **changes)
        check_name(changed.name, "name")
        self.members[code] = changed

    def check_clearing(self, code: str) -> None:
        """Call it once all members are changed, since one change may be what allows another."""
        member = self.members[code]
        if member.clearing_member == code and not member.retired:
            return
        find = find_member if member.retired else find_active_member
        clearer = find(self.members, member.clearing_member)
        if clients := clients_of(self.members, code):
            cause = f"{code} clears for others: {', '.join(clients[:10])}. Move them first."
            raise Refusal(Reason.INVALID, cause)
        if clearer.clearing_member != clearer.code and not member.retired:
            raise Refusal(Reason.INVALID, f"{clearer.code} is not a clearing member.")

    def add_trader(
        self, name: str, role: Role, password_hash: str | None = None, **settings: Any
    ) -> None:
        _check_new(name, rf"{_PART}(\.{_PART})?", "MEMBER or MEMBER.DESK", self.traders)
        blank = Trader(
            name=name,
            member=find_active_member(self.members, member_of(name)).code,
            role=role,
            contracts=None,
            max_qty=None,
            max_rate=DEFAULT_RATE,
            replacement=None,
            enabled=True,
        )
        self.traders[name] = replace(blank, **settings)
        self.password_hashes[name] = password_hash or new_password()[1]

    def change_trader(self, name: str, password_hash: str | None = None, **changes: Any) -> None:
        changed = replace(find_trader(self.traders, name), **changes)
        if changes.get("replacement") is not None:
            self._check_replacement(changed, changes["replacement"])
        self.traders[name] = changed
        self.password_hashes[name] = password_hash or self.password_hashes[name]

    def check_operator(self) -> None:
        if not any(
            trader.role is Role.OPERATOR
            and trader.enabled
            and not self.members[trader.member].retired
            for trader in self.traders.values()
        ):
            raise Refusal(Reason.NOT_PERMITTED, "That would leave no operator. Add another first.")

    def _check_replacement(self, trader: Trader, name: str) -> None:
        found = self.traders.get(name)
        colleague = found and found.member == trader.member and found.role in TRADING_ROLES
        if not colleague or name == trader.name:
            raise Refusal(
                Reason.INVALID, f"A replacement must be another trader of {trader.member}."
            )


def find_member(members: Mapping[str, Member], code: str) -> Member:
    if code not in members:
        raise Refusal(Reason.INVALID, f"There is no member {quoted(code)}. Add it first.")
    return members[code]


def find_active_member(members: Mapping[str, Member], code: str) -> Member:
    member = find_member(members, code)
    if member.retired:
        raise Refusal(Reason.INVALID, f"The member {code} has retired.")
    return member


def find_trader(traders: Mapping[str, Trader], name: str) -> Trader:
    if name not in traders:
        raise Refusal(Reason.INVALID, f"There is no trader {quoted(name)}. Add it first.")
    return traders[name]


def clients_of(members: Mapping[str, Member], code: str) -> list[str]:
    """List the other members that one clears for, leaving out those that have retired."""
    return sorted(
        m.code for m in members.values() if m.clearing_member == code != m.code and not m.retired
    )


def _check_new(name: str, pattern: str, form: str, taken: dict[str, Any]) -> None:
    if not re.fullmatch(pattern, name):
        raise Refusal(Reason.INVALID, f"{quoted(name)} cannot be a code. Write {form}.")
    if name in taken:
        raise Refusal(Reason.DUPLICATE_ID, f"{name} exists already.")
