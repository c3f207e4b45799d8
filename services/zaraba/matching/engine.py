"""The matching engine: commands in, events out. It reads no clock, file or random number."""

from __future__ import annotations

from zaraba.matching import dispatch
from zaraba.matching.orders.batches import apply_batch
from zaraba.matching.orders.cascade import react
from zaraba.matching.orders.entry import cancel_order, enter_order, revise_order
from zaraba.matching.orders.mass_cancel import disconnect, pull_orders
from zaraba.matching.post_trade import prices
from zaraba.matching.rejects import rejection
from zaraba.matching.risk.reduce_only import restrict_members
from zaraba.matching.sessions import operator, rule_changes
from zaraba.matching.sessions.schedule import advance, set_timer
from zaraba.matching.snapshot import restore_shard, save_shard
from zaraba.matching.state.shard import Shard
from zaraba.matching.versions import known_version
from zaraba.messages import commands as c
from zaraba.messages.events import ActionApplied, Event, Pinged
from zaraba.messages.snapshots import ShardState
from zaraba.messages.values import Reason
from zaraba.rulebook.calendar.times import LATEST_NS
from zaraba.rulebook.errors import Refusal


class Engine:
    def __init__(self, shard: str, state: ShardState | None = None) -> None:
        self.shard = Shard(shard) if state is None else restore_shard(shard, state)

    def save(self) -> ShardState:
        return save_shard(self.shard)

    def handle(self, commands: list[c.Command]) -> list[Event]:
        shard = self.shard
        for command in commands:
            try:
                _apply(shard, command)
            except Refusal as refusal:
                shard.events.append(rejection(shard, command, refusal))
            if shard.changed_tops or shard.triggered_stops or shard.books_with_triggers:
                react(shard)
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
        _apply_rare(shard, command)


def _apply_rare(shard: Shard, command: c.Command) -> None:
    if isinstance(command, c.PullOrders):
        if not shard.is_repeat(command.sender, command.ticket):
            pull_orders(shard, command)
    elif isinstance(command, c.Batch):
        if not shard.is_repeat(command.trader, command.ticket):
            apply_batch(shard, command)
    elif isinstance(command, c.Ping):
        shard.events.append(Pinged(shard.time_ns, command.request))
    elif isinstance(command, c.Disconnect):
        disconnect(shard, command)
    elif isinstance(command, c.SettlePrices):
        prices.settle_prices(shard, command)
    elif isinstance(command, c.RestrictMembers):
        restrict_members(shard, command)
    elif isinstance(command, c.SwitchVersion):
        shard.version = max(shard.version, known_version(shard.name, command.version))
    else:
        if not isinstance(command, c.LoadRulebook):
            _check_loaded(shard)
        description = dispatch.apply(shard, command) or _operate(shard, command)
        shard.events.append(ActionApplied(shard.time_ns, command.request, description))
        set_timer(shard)
        advance(shard, shard.time_ns)


def _check_loaded(shard: Shard) -> None:
    if shard.loaded is None:
        raise Refusal(Reason.CLOSED, f"Shard {shard.name} has no rulebook yet.")


def _set_clock(shard: Shard, clock: c.Clock) -> None:
    _check_loaded(shard)
    if clock.time_ns >= LATEST_NS:
        raise Refusal(Reason.INVALID, "The time is outside the years that the calendars cover.")
    advance(shard, max(shard.time_ns, clock.time_ns))
    shard.horizon_ns = min(clock.horizon_ns, LATEST_NS)


def _operate(shard: Shard, command: c.Command) -> str:
    if isinstance(command, c.LoadRulebook):
        return rule_changes.load_rulebook(shard, command)
    if isinstance(command, c.AddHoliday):
        return rule_changes.add_holiday(shard, command.day)
    if isinstance(command, c.ChangeHours):
        return rule_changes.change_hours(shard, command)
    if isinstance(command, c.SetReference):
        return operator.set_reference(shard, command)
    if isinstance(command, c.Halt):
        return operator.set_halted(shard, command.target, True)
    if isinstance(command, c.Resume):
        return operator.set_halted(shard, command.target, False)
    if isinstance(command, c.SuspendMember):
        return operator.suspend_member(shard, command.member, command.contract)
    if isinstance(command, c.ReinstateMember):
        return operator.reinstate_member(shard, command.member, command.contract)
    if isinstance(command, c.SetPriceLimit):
        return operator.set_price_limit(shard, command)
    if isinstance(command, c.NameLeadingMonth):
        return operator.name_leading_month(shard, command.instrument)
    assert isinstance(command, c.RequestIntradayPrices), f"no rule takes {command!r}"
    return prices.request_intraday_prices(shard)
