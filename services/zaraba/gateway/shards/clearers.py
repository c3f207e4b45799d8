"""Tell the shards who clears for whom, where an overdue call restricts the clearing member."""

from __future__ import annotations

from collections.abc import Iterable

from zaraba.api import Member
from zaraba.gateway.shards.dispatch import Dispatcher
from zaraba.gateway.shards.market_view import MarketView
from zaraba.messages.commands import Clearer, NameClearers


async def name_clearers(
    market: MarketView, dispatcher: Dispatcher, members: Iterable[Member], time_ns: int
) -> None:
    """Only a shard that knows otherwise is told, so any gateway may do this at any time."""
    is_needed = market.venue.clearing.overdue_call == "restrict_clearing_member"
    if not (is_needed and dispatcher.uses_envelopes):
        return
    pairs = sorted((m.code, m.clearing_member) for m in members if m.clearing_member != m.code)
    clearers = [Clearer(*pair) for pair in pairs]
    command = NameClearers(time_ns, "", clearers)
    stale = [
        shard
        for shard, view in market.views.items()
        if view.clearers != clearers and shard not in dispatcher.silent
    ]
    if stale:
        await dispatcher.send({shard: [command] for shard in stale})
