"""Keep the list of standing actions, which a shard that starts later is given."""

from __future__ import annotations

from collections.abc import Sequence

from zaraba.gateway.actions.catalogue import ACTIONS
from zaraba.gateway.orders.fields import Fields
from zaraba.gateway.orders.parsing import read_account
from zaraba.rulebook.members import member_of

Standing = Sequence[tuple[str, Fields]]


def with_entry(kept: Standing, action: str, fields: Fields, is_repeat: bool) -> Standing:
    """A repeat is kept only if its first try was not, as when that one's answer was lost."""
    if ACTIONS[action].sets_account:
        return _with_setting(kept, action, fields, is_repeat)
    is_kept = is_repeat and any(
        name == action and earlier.get("request_id") == fields["request_id"]
        for name, earlier in kept
    )
    return kept if is_kept else [*kept, (action, dict(fields))]


def _with_setting(kept: Standing, action: str, fields: Fields, is_repeat: bool) -> Standing:
    """Only an account's latest use of each action is kept, so the list cannot grow without end."""
    customer, owner = fields.get("customer"), _owner(fields)
    others = [
        (name, earlier)
        for name, earlier in kept
        if name != action or earlier.get("customer") != customer or _owner(earlier) != owner
    ]
    if is_repeat and len(others) < len(kept):
        return kept
    entry = action, dict(fields)
    # Once a member has opened an account by name, a shard refuses to set any that is not open.
    return [entry, *others] if action == "auto_offset" else [*others, entry]


def _owner(fields: Fields) -> tuple[str, str]:
    return member_of(fields["trader"]), read_account(fields)
