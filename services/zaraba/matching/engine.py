"""Turn a shard's commands into its events. The engine reads no clock, file or random number."""

from __future__ import annotations

from zaraba.matching import dispatch
from zaraba.matching.envelopes import IN_FORCE, open_envelope, set_aside
from zaraba.matching.execution.market_making import note_mids
from zaraba.matching.orders.cascade import run_cascade
from zaraba.matching.orders.entry import cancel_order, enter_order, revise_order
from zaraba.matching.post_trade.following import follow_positions
from zaraba.matching.rejects import rejection
from zaraba.matching.sessions.schedule import advance
from zaraba.matching.snapshot import restore_shard, save_shard
from zaraba.matching.state.shard import Shard
from zaraba.messages import commands as c
from zaraba.messages.events import Event
from zaraba.messages.snapshots import ShardState
from zaraba.messages.values import Reason
from zaraba.rulebook.calendar.times import LATEST_NS
from zaraba.rulebook.errors import Refusal


class Engine:
    def __init__(self, shard: str, state: ShardState | None = None) -> None:
        self.shard = Shard(shard) if state is None else restore_shard(shard, state)
        self.place = 0  # In its record, of the command in hand. It tells which one tripped a bug.

    def save(self) -> ShardState:
        return save_shard(self.shard)

    def handle(
        self, commands: list[c.Command], appended_ns: int = 0, excluded: list[int] | None = None
    ) -> list[Event]:
        """Carry out each command in turn, with all that it sets off, and return the events.

        The commands are one record's, and `appended_ns` is when the log took it. Those at
        the places in `excluded` are refused.
        """
        shard, standing = self.shard, IN_FORCE
        for place, command in enumerate(commands):
            self.place = place
            try:
                if excluded is not None and place in excluded:
                    _refuse_excluded(shard, command)
                elif isinstance(command, c.Envelope):
                    standing = open_envelope(shard, command, appended_ns)
                elif standing == IN_FORCE or not set_aside(shard, command, standing):
                    _apply(shard, command)
            except Refusal as refusal:
                shard.events.append(rejection(shard, command, refusal))
            if shard.changed_tops or shard.triggered_stops or shard.books_with_triggers:
                run_cascade(shard)
            if len(shard.positions.touched) > 0:
                follow_positions(shard)
            if shard.quoted_books and shard.version >= 2:
                note_mids(shard)
        shard.request_id = None
        events = shard.events
        shard.events = []
        return events


def _apply(shard: Shard, command: c.Command) -> None:
    if isinstance(command, c.Clock):
        _set_clock(shard, command)
        return
    # A sender's clock is believed only as far as the last Clock allows, and never backwards.
    time_ns = min(command.time_ns, shard.horizon_ns)
    if time_ns > shard.time_ns:
        advance(shard, time_ns)
    if isinstance(command, c.NewOrder):
        if not shard.is_repeat(command.trader, command.ticket):
            enter_order(shard, command)
    elif isinstance(command, c.CancelOrder):
        if not shard.is_repeat(command.trader, command.ticket):
            cancel_order(shard, command)
    elif isinstance(command, c.ReviseOrder):
        if not shard.is_repeat(command.trader, command.ticket):
            revise_order(shard, command)
    else:
        dispatch.apply(shard, command)


def _refuse_excluded(shard: Shard, command: c.Command) -> None:
    """Its ticket is spent, so that a FIX engine's resend cannot stop the shard again."""
    if isinstance(command, (c.NewOrder, c.ReviseOrder, c.CancelOrder, c.Batch)):  # noqa: SIM102
        if shard.is_repeat(command.trader, command.ticket):
            return
    cause = "It met a fault in the exchange, so the operator has had it refused."
    raise Refusal(Reason.UNAVAILABLE, cause)


def _set_clock(shard: Shard, clock: c.Clock) -> None:
    shard.require_rulebook()
    if clock.time_ns >= LATEST_NS:
        raise Refusal(Reason.INVALID, "The time is outside the years that the calendars cover.")
    advance(shard, max(shard.time_ns, clock.time_ns))
    shard.horizon_ns = min(clock.horizon_ns, LATEST_NS)
