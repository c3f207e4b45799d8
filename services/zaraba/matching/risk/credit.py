"""Refuse an order or a position that would take an account past a credit or position limit.

A change that does not raise what is used of a limit is always allowed, so an account that is over
its limit can still close its positions.
"""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

from zaraba.books.book import BUY, Book
from zaraba.books.exposure import Exposure, Usage
from zaraba.matching.risk.counting import exposure_of
from zaraba.matching.risk.weights import MONEY_PARTS
from zaraba.matching.state.shard import Shard
from zaraba.messages.values import Reason
from zaraba.rulebook.accounts import Owner
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.money import money_text


class Change(NamedTuple):
    owner: Owner
    book: Book
    lots: int  # They are negative for a sale.


def check_order_credit(exposure: Exposure, sign: int, lots: int) -> None:
    """Refuse `lots` more of live orders on one side."""
    if len(exposure.legs) > 0:
        added: dict[Exposure, list[int]] = {}
        _add(added, exposure, sign * lots, True)
        _check(added, "")
        return
    buys = lots if sign == BUY else 0
    rise = exposure.money_with(buys, lots - buys, 0) - exposure.money
    for usage in exposure.money_limits:
        if rise > 0 and usage.used + rise > usage.limit:
            raise _refusal(usage, rise)
    for usage in exposure.lot_limits:
        rise = exposure.lots_with(buys, lots - buys, 0) - exposure.lots
        if rise > 0 and usage.used + rise > usage.limit:
            raise _refusal(usage, rise)


def check_credit(shard: Shard, changes: list[Change], asker: str, as_orders: bool = False) -> None:
    """Refuse changes of position, or else new orders, that are to be made all together.

    `asker` is the member that will be told, or is empty for the operator.
    """
    added: dict[Exposure, list[int]] = {}
    for owner, book, lots in changes:
        counts = shard.limits.counts.get(owner.member)
        if counts is not None:
            _add(
                added,
                exposure_of(shard, counts, owner.account, owner.customer, book),
                lots,
                as_orders,
            )
    _check(added, asker)


def _add(added: dict[Exposure, list[int]], exposure: Exposure, lots: int, as_order: bool) -> None:
    for outright, ratio in exposure.legs or [(exposure, 1)]:
        sums = added.setdefault(outright, [0, 0, 0])  # Buy orders, sell orders and the position.
        if as_order:
            sums[0 if lots * ratio > 0 else 1] += abs(lots * ratio)
        else:
            sums[2] += lots * ratio


def _check(added: dict[Exposure, list[int]], asker: str) -> None:
    rises: dict[Usage, int] = {}
    for exposure, sums in added.items():
        money = exposure.money_with(sums[0], sums[1], sums[2]) - exposure.money
        for usage in exposure.money_limits:
            rises[usage] = rises.get(usage, 0) + money
        lots = exposure.lots_with(sums[0], sums[1], sums[2]) - exposure.lots
        for usage in exposure.lot_limits:
            rises[usage] = rises.get(usage, 0) + lots
    for usage, rise in rises.items():
        if rise > 0 and usage.used + rise > usage.limit:
            if asker and asker != usage.member:  # No member is told another's figures.
                raise Refusal(Reason.CREDIT_LIMIT, f"It would take {usage.member} past a limit.")
            raise _refusal(usage, rise)


def amount_text(usage: Usage, amount: int) -> str:
    return str(amount) if usage.contract else money_text(Decimal(amount) / MONEY_PARTS)


def _refusal(usage: Usage, rise: int) -> Refusal:
    whose = usage.member
    if usage.customer:
        whose = f"{usage.member}'s customer {quoted(usage.customer)}"
    limit = f"credit limit of {amount_text(usage, usage.limit)}"
    if usage.contract:
        limit = f"position limit of {usage.limit} lots in {usage.contract}"
    used, left = (
        amount_text(usage, usage.used),
        amount_text(usage, max(0, usage.limit - usage.used)),
    )
    cause = f"{whose} has a {limit}: {used} is used and {left} is left."
    return Refusal(Reason.CREDIT_LIMIT, f"{cause} This needs {amount_text(usage, rise)}.")
