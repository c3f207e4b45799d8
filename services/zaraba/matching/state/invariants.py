"""Assert what is true of a shard whatever commands it has had.

A failure stops the market, so a claim belongs here only if no log at all can break it. The checks
run at each day's close and on both sides of a snapshot, and never on the order path.
"""

from __future__ import annotations

from collections import Counter

from zaraba.matching.state.shard import Shard


def check_post_trade(shard: Shard) -> None:
    """Assert that positions balance, and that every notice is for a trade that is still open."""
    net_lots: Counter[str] = Counter()
    for held in shard.positions.all_holdings():
        assert held.long >= 0, f"{held.member} has a negative long in {held.instrument}"
        assert held.short >= 0, f"{held.member} has a negative short in {held.instrument}"
        net_lots[held.instrument] += held.long - held.short
    for symbol, lots in net_lots.items():
        assert lots == 0, f"longs and shorts in {symbol} differ by {lots} lots"
    for notice in shard.give_ups.notices:
        number = notice.trade_number
        assert number in shard.open_trades.by_number, f"a notice has outlived trade {number}"


def check_between_commands(shard: Shard) -> None:
    """Assert that the last command left no work undone, which a snapshot would lose."""
    assert not shard.triggered_stops, "a triggered stop was never placed"
    assert not shard.changed_tops, "a change of best price was never passed on to its strategies"
    assert not shard.positions.touched, "a position has moved, and its limits were never told"
    assert not shard.partners_due, "an OCO order was never reduced"
