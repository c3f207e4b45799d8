"""Open and close customers' accounts, and set an account to offset by itself."""

from __future__ import annotations

from typing import Final

from zaraba.books.book import Order
from zaraba.matching.auctions.uncrossing import publish_indicative
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import AccountSettings, SetAccount
from zaraba.messages.events import AccountChanged
from zaraba.messages.values import Account, CancelCause, Reason
from zaraba.rulebook.accounts import Owner, check_customer, owner_of
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.members import check_name

MOST_ACCOUNTS: Final = 20_000  # With settings, for each member.


def set_account(shard: Shard, command: SetAccount) -> str:
    asked = command.settings
    owner = owner_of(asked)
    check_name(owner.member, "member")
    check_customer(owner.account, owner.customer)
    old = shard.accounts.find(*owner) or AccountSettings(*owner, None, False)
    if asked.is_open is not None and not owner.customer:
        raise Refusal(Reason.INVALID, "Name a customer. The other accounts are always open.")
    if owner.customer and not asked.is_open and old.is_open is not False:
        check_usable(shard, owner.member, owner.customer)
    own = shard.accounts.settings.get(owner.member, {})
    if len(own) >= MOST_ACCOUNTS and (owner.account, owner.customer) not in own:
        cause = f"{owner.member} has {MOST_ACCOUNTS:,} accounts, the most allowed."
        raise Refusal(Reason.NOT_PERMITTED, cause)
    new = AccountSettings(
        *owner,
        is_open=old.is_open if asked.is_open is None else asked.is_open,
        offsets=old.offsets if asked.offsets is None else asked.offsets,
        was_opened=old.was_opened or bool(asked.is_open),
    )
    shard.accounts.keep(new)
    shard.events.append(AccountChanged(shard.time_ns, new))
    if new.is_open is False:
        _pull_orders(shard, owner)
    for held in shard.positions.holdings_of({owner.member}) if new.offsets else ():
        shard.positions.touched[owner_of(held), held.instrument] = None
    state = "is closed" if new.is_open is False else "is open"
    offsets = "offsets by itself" if new.offsets else "keeps gross positions"
    return f"The account {owner} {state}, and {offsets}."


def check_usable(shard: Shard, member: str, customer: str) -> None:
    if fault := account_fault(shard, member, customer):
        raise Refusal(Reason.NOT_PERMITTED, f"Member {member} {fault}. Open it first.")


def account_fault(shard: Shard, member: str, customer: str) -> str:
    """Say why a customer's account takes no new position, or nothing if it does."""
    settings = shard.accounts.find(member, Account.CUSTOMER, customer)
    is_open = None if settings is None else settings.is_open
    if is_open is False:
        return f"has closed the account {quoted(customer)}"
    if is_open is None and member in shard.accounts.listing:
        return f"has no account {quoted(customer)}"
    return ""


def _pull_orders(shard: Shard, owner: Owner) -> None:
    traders = [trader for trader in shard.traders.values() if trader.member == owner.member]
    orders = [
        use
        for trader in traders
        for use in trader.ids.values()
        if isinstance(use, Order) and use.customer == owner.customer
    ]
    shard.pull_all(orders, CancelCause.ACCOUNT_CLOSED)
    for symbol in sorted({order.book.symbol for order in orders}):
        publish_indicative(shard, shard.books.by_symbol[symbol])
