"""Put a deposit or a withdrawal of collateral in order with the shard's other events."""

from __future__ import annotations

from zaraba.matching.receipts import Done, done
from zaraba.matching.state.shard import Shard
from zaraba.messages import commands as c
from zaraba.messages.events import CollateralMoved
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted, suggestion
from zaraba.rulebook.members import check_name
from zaraba.rulebook.money import check_amount


def move_collateral(shard: Shard, command: c.MoveCollateral) -> Done:
    """Check a deposit or a withdrawal, and pass it on to clearing.

    It goes through a shard only to be given a place in the log and a trading day.
    """
    currencies = sorted({contract.currency for contract in shard.rulebook.venue.contracts.values()})
    if command.currency not in currencies or not shard.markets:
        raise Refusal(
            Reason.INVALID,
            f"No contract is in {quoted(command.currency)}. "
            f"{suggestion(command.currency, currencies)}",
        )
    check_amount(command.amount)
    day = min(market.trading_day for market in shard.markets.values())
    member = check_name(command.member, "member")
    shard.events.append(
        CollateralMoved(
            time_ns=shard.time_ns,
            trading_day=day,
            member=member,
            account=command.account,
            currency=command.currency,
            amount=command.amount,
        )
    )
    return done(
        f"The collateral of {member} has changed by {command.amount} {command.currency}.",
        member=member,
        account=command.account,
        amount=command.amount,
        currency=command.currency,
    )
