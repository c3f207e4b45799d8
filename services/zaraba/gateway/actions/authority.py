"""Judge a member's use of an operator's action: setting a limit, or suspending another member."""

from __future__ import annotations

from zaraba.gateway.actions.catalogue import ACTIONS
from zaraba.gateway.orders.fields import Fields
from zaraba.messages.values import Reason, Setter
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.members import check_trader, member_of
from zaraba.rulebook.settings.venue import Venue


def asked_by_member(action: str, fields: Fields, asker: str, clearer: str | None) -> Fields:
    """Return the fields with the capacity in which a member asks, or raise Refusal.

    `clearer` is the clearing member of the member that the fields name.
    """
    member, is_limit = fields.get("member", ""), ACTIONS[action].sets_limit
    if asker == clearer != member:
        return fields | {"setter": Setter.CLEARING_MEMBER.value}
    if is_limit and asker == member and fields.get("customer"):
        return fields | {"setter": Setter.MEMBER.value}
    cause = f"Only the operator, or the clearing member of {quoted(member)}, may do that."
    more = " A member sets limits only for its own customers." if is_limit else ""
    raise Refusal(Reason.NOT_PERMITTED, cause + more)


def as_replayed(action: str, fields: Fields, venue: Venue) -> Fields:
    """Judge a replay's row by the venue file. With no trader, it is the operator's."""
    entry = ACTIONS[action]
    if not (entry.clearer_may_use and fields.get("trader")):
        return fields
    asker = member_of(check_trader(fields["trader"]))
    member = fields.get("member", asker)
    clearer = venue.clearing_member(member)
    if not entry.sets_limit:
        # A suspension may name its member as the trader, and any trader beside a member that has
        # no clearer to judge it by.
        is_own = asker == member and entry.master_may_use_on_own_member
        if is_own or "member" not in fields or clearer == member:
            return fields
    return asked_by_member(action, fields | {"member": member}, asker, clearer)
