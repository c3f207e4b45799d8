"""Suspend a member, with those that it clears for, and let it trade again (TFX Article 14)."""

from __future__ import annotations

from zaraba.matching.auctions.uncrossing import publish_indicative
from zaraba.matching.sessions.operator import markets_in, scope_name
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import NameClearers, ReinstateMember, SuspendMember
from zaraba.messages.events import ClearersNamed, SuspensionChanged
from zaraba.messages.values import CancelCause
from zaraba.rulebook.members import check_name, member_of


def suspend_member(shard: Shard, command: SuspendMember) -> str:
    member, scope = check_name(command.member, "member"), command.contract
    for market in markets_in(shard, scope):
        if command.by_clearer:
            market.suspended_by_clearers.add(member)
        else:
            market.suspensions[member] = sorted(command.clients)
        enforce_suspensions(shard, market, member)
    return f"Member {member} is suspended from {scope_name(scope)}."


def reinstate_member(shard: Shard, command: ReinstateMember) -> str:
    member, scope = check_name(command.member, "member"), command.contract
    markets = markets_in(shard, scope)
    for market in markets:
        market.suspended_by_clearers.discard(member)
        if not command.by_clearer:
            market.suspensions.pop(member, None)
        enforce_suspensions(shard, market, member)
    if any(member in market.suspensions for market in markets):
        return f"Member {member} stays suspended until the operator reinstates it."
    if any(member in market.suspended_members for market in markets):
        return f"Member {member} stays suspended for as long as its clearing member does."
    return f"Member {member} may trade {scope_name(scope)}."


def name_clearers(shard: Shard, command: NameClearers) -> None:
    """A member that joins a suspended clearing member is suspended, and one that leaves is not."""
    clearers = {one.member: one.clearing_member for one in command.clearers}
    shard.restrictions.clearers = clearers
    shard.events.append(ClearersNamed(shard.time_ns, command.clearers))
    for market in shard.markets.values():
        for member in market.suspensions:
            market.suspensions[member] = [c for c in clearers if clearers[c] == member != c]
        enforce_suspensions(shard, market)


def barred_members(shard: Shard, market: ContractState) -> set[str]:
    barred = {code for member, clients in market.suspensions.items() for code in (member, *clients)}
    barred |= market.suspended_by_clearers
    members = shard.rulebook.venue.members if shard.version >= 2 else {}
    clearers = {code: m.clearing_member for code, m in members.items()}
    clearers |= shard.restrictions.clearers
    return barred | {code for code, clearer in clearers.items() if clearer in market.suspensions}


def enforce_suspensions(shard: Shard, market: ContractState, named: str = "") -> None:
    """Publish each change, and cancel barred members' orders, which would otherwise still trade."""
    barred = barred_members(shard, market)
    changed = (barred ^ market.suspended_members) | ({named} - {""})
    market.suspended_members = barred
    for member in sorted(changed):
        shard.events.append(SuspensionChanged(shard.time_ns, member, market.code, member in barred))
        if member not in barred:
            shard.accounts.ports.pop(member, None)
    if changed & barred:
        books = shard.books_of(market)
        orders = [o for book in books for o in book.all_orders() if member_of(o.trader) in barred]
        shard.pull_all(orders, CancelCause.MEMBER_SUSPENDED)
        for book in books:
            publish_indicative(shard, book)
