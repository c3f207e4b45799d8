"""The commands that concern markets, trades and positions, and where each is carried out."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from zaraba.matching import (
    blocks,
    controls,
    delivery,
    expiry,
    give_ups,
    invalidation,
    links,
    positions,
    quote_requests,
    rollover,
)
from zaraba.matching.state import Shard
from zaraba.messages import commands as c
from zaraba.messages.events import CollateralMoved
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted, suggestion
from zaraba.rulebook.members import check_name
from zaraba.rulebook.money import check_amount


def apply(shard: Shard, command: c.Command) -> str:
    """What was done, in a sentence; empty if the command is of another kind."""
    handler = _HANDLERS.get(type(command))
    return "" if handler is None else handler(shard, command)


def _move_collateral(shard: Shard, command: c.MoveCollateral) -> str:
    """It passes through a shard only to have its place in the log, and a trading day."""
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
            shard.time_ns, day, member, command.account, command.currency, command.amount
        )
    )
    return f"The collateral of {member} has changed by {command.amount} {command.currency}."


_HANDLERS: dict[type, Callable[[Shard, Any], str]] = {
    c.CreateStrategy: quote_requests.create_strategy,
    c.RequestQuote: quote_requests.request_quote,
    c.RegisterGiveUp: give_ups.register_agreement,
    c.GiveUp: give_ups.give_up,
    c.AnswerNotice: give_ups.answer,
    c.ApplyForBlock: blocks.apply_for_block,
    c.DecideBlock: blocks.decide_block,
    c.SuspendBlocks: blocks.suspend_blocks,
    c.CorrectError: blocks.correct_error,
    c.ChallengeTrade: invalidation.challenge_trade,
    c.DecideTrade: invalidation.decide_trade,
    c.DeclareOffset: positions.declare_offset,
    c.Exercise: positions.exercise,
    c.SetFinalPrice: expiry.set_final_price,
    c.Tender: delivery.tender,
    c.Deliver: delivery.deliver,
    c.LoadSwap: rollover.load_swap,
    c.SetBase: controls.set_base,
    c.LoadLink: links.load_link,
    c.OverridePrice: controls.override_price,
    c.MoveCollateral: _move_collateral,
}
