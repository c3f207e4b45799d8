"""Tell the shards who clears for whom, once a suspension or an overdue call depends on it."""

from __future__ import annotations

from zaraba.gateway.access.directory import Directory
from zaraba.gateway.shards.dispatch import Dispatcher
from zaraba.gateway.shards.market_view import MarketView
from zaraba.messages.commands import Clearer, NameClearers


async def name_clearers(
    market: MarketView, dispatcher: Dispatcher, directory: Directory, time_ns: int
) -> None:
    """Only a shard that knows otherwise is told, so any gateway may do this at any time."""
    is_needed = market.venue.clearing.overdue_call == "restrict_clearing_member" or any(
        view.suspensions or view.clearers for view in market.views.values()
    )
    if is_needed and dispatcher.uses_envelopes and _stale(market, _clearers(directory)):
        await directory.refresh()  # Another gateway may know of a later change.
        command = NameClearers(time_ns, "", _clearers(directory))
        if shards := _stale(market, command.clearers) - dispatcher.silent:
            await dispatcher.send({shard: [command] for shard in sorted(shards)})


def _clearers(directory: Directory) -> list[Clearer]:
    return [Clearer(code, m.clearing_member) for code, m in sorted(directory.members.items())]


def _stale(market: MarketView, clearers: list[Clearer]) -> set[str]:
    return {shard for shard, view in market.views.items() if view.clearers != clearers}
