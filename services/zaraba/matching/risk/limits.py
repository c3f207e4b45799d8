"""Set and lift credit limits and hard position limits, and say how much of one is used."""

from __future__ import annotations

import re
from copy import copy
from typing import Final

from zaraba.books.exposure import Usage
from zaraba.matching.receipts import Done, done
from zaraba.matching.risk.accounts import check_usable
from zaraba.matching.risk.counting import recount
from zaraba.matching.risk.credit import amount_text
from zaraba.matching.sessions.listing import find_market
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import Limit, MeasureLimits, SetLimit
from zaraba.messages.events import LimitChanged, Result
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.members import check_name
from zaraba.rulebook.money import check_amount

MOST_LIMITS: Final = 20_000  # For each member, in each shard.


def set_limit(shard: Shard, command: SetLimit) -> Done:
    limit = copy(command.limit)
    check_name(limit.member, "member")
    if limit.contract:
        find_market(shard, limit.contract)
    if limit.amount:
        _check_limit(shard, limit)
    shard.limits.keep(limit)
    recount(shard, {limit.member})
    shard.events.append(LimitChanged(shard.time_ns, limit))
    whose = f"{limit.member}'s customer {limit.customer}" if limit.customer else limit.member
    what = (
        f"position limit in {limit.contract}" if limit.contract else f"credit limit in {shard.name}"
    )
    usage = _usage_of(shard, limit)
    if usage is None:
        return done(f"{whose} has no {what}.")
    holds, used = amount_text(usage, usage.limit), amount_text(usage, usage.used)
    text = f"{whose} has a {what} of {holds}, and {used} is used."
    if not limit.amount:
        text += " Another has set that limit, and only it can lift it."
    if not limit.contract and (free := _unweighed(shard)):
        text += f" The venue gives no margin range for {', '.join(free)}, which so uses none."
    return done(text, limit=holds, used=used)


def measure_limits(shard: Shard, command: MeasureLimits) -> Done:
    usages = [_usage_of(shard, limit) for limit in command.limits]
    amounts = ["" if usage is None else amount_text(usage, usage.used) for usage in usages]
    return Done("The limits are measured.", [Result("used", amount) for amount in amounts])


def _check_limit(shard: Shard, limit: Limit) -> None:
    if limit.customer:
        check_usable(shard, limit.member, check_name(limit.customer, "customer"))
    if limit.contract and not re.fullmatch("[0-9]{1,15}", limit.amount):
        raise Refusal(Reason.QUANTITY, f"{quoted(limit.amount)} is not a whole number of lots.")
    check_amount(limit.amount)
    if limit.amount.startswith("-"):
        raise Refusal(Reason.INVALID, "A limit cannot be below zero.")
    currencies = sorted({market.contract.currency for market in shard.markets.values()})
    if not limit.contract and len(currencies) > 1:
        cause = f"The shard {shard.name} trades in {' and '.join(currencies)}."
        raise Refusal(Reason.UNSUPPORTED, f"{cause} Set position limits instead.")
    own = shard.limits.given.get(limit.member, {})
    if len(own) >= MOST_LIMITS and (limit.customer, limit.contract, limit.setter) not in own:
        cause = f"{limit.member} has {MOST_LIMITS:,} limits in this shard, the most allowed."
        raise Refusal(Reason.NOT_PERMITTED, cause)


def _usage_of(shard: Shard, limit: Limit) -> Usage | None:
    counts = shard.limits.counts.get(limit.member)
    usages = [] if counts is None else counts.usages.get(limit.customer, [])
    return next((usage for usage in usages if usage.contract == limit.contract), None)


def _unweighed(shard: Shard) -> list[str]:
    venue = shard.rulebook.venue
    return [
        c
        for c, m in shard.markets.items()
        if not venue.margined_with(m.contract).margin.price_range
    ]
