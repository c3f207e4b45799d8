"""The commands that concern markets, trades and positions, and where each is carried out."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from zaraba.matching.orders import quote_requests
from zaraba.matching.post_trade import (
    blocks,
    delivery,
    exercise,
    expiry,
    give_ups,
    invalidation,
    linked_exchange,
    positions,
    prices,
    rollover,
)
from zaraba.matching.post_trade.collateral import move_collateral
from zaraba.matching.sessions import operator
from zaraba.matching.state.shard import Shard
from zaraba.messages import commands as c


def apply(shard: Shard, command: c.Command) -> str:
    """What was done, in a sentence; empty if the command is of another kind."""
    handler = _HANDLERS.get(type(command))
    return "" if handler is None else handler(shard, command)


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
    c.Exercise: exercise.exercise,
    c.SetFinalPrice: expiry.set_final_price,
    c.Tender: delivery.tender,
    c.Deliver: delivery.deliver,
    c.LoadSwap: rollover.load_swap,
    c.SetBase: operator.set_base,
    c.LoadLink: linked_exchange.load_link,
    c.OverridePrice: prices.override_price,
    c.MoveCollateral: move_collateral,
}
