"""Give each command its rule, from one table.

The engine itself handles Clock, Envelope and the three order commands, because they must be quick.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Final

from zaraba.matching import receipts
from zaraba.matching.blocks import applications, execution
from zaraba.matching.orders import batches, mass_cancel, quote_requests
from zaraba.matching.post_trade import (
    collateral,
    default,
    delivery,
    exercise,
    expiry,
    give_ups,
    invalidation,
    linked_exchange,
    notices,
    positions,
    prices,
    rollover,
)
from zaraba.matching.risk import accounts, limits, reduce_only
from zaraba.matching.sessions import idle, operator, rule_changes, suspensions
from zaraba.matching.sessions.schedule import advance, set_timer
from zaraba.matching.state.shard import Shard
from zaraba.matching.versions import known_version
from zaraba.messages import commands as c
from zaraba.messages.events import Pinged, VersionSwitched

Rule = Callable[[Shard, Any], None]


def apply(shard: Shard, command: c.Command) -> None:
    rule = RULES.get(type(command))
    assert rule is not None, f"no rule takes {command!r}"
    rule(shard, command)


def _action(
    handler: Callable[[Shard, Any], receipts.Done | str], needs_rulebook: bool = True
) -> Rule:
    """Make a rule of a handler that says what it did, which is sent back in ActionApplied."""

    def rule(shard: Shard, command: c.Command) -> None:
        if needs_rulebook:
            shard.require_rulebook()
        applied = receipts.earlier_answer(shard, command)
        applied = applied or receipts.answer(shard, command, handler(shard, command))
        shard.events.append(applied)
        # The action may have moved a deadline, or made one due already.
        set_timer(shard)
        advance(shard, shard.time_ns)

    return rule


def _ping(shard: Shard, command: c.Ping) -> None:
    shard.events.append(Pinged(time_ns=shard.time_ns, request=command.request))


def _switch_version(shard: Shard, command: c.SwitchVersion) -> None:
    if known_version(shard.name, command.version) <= shard.version:
        return
    shard.version = command.version
    shard.events.append(VersionSwitched(time_ns=shard.time_ns, version=shard.version))
    for market in shard.markets.values():
        market.version = shard.version
        suspensions.enforce_suspensions(shard, market)


RULES: Final[dict[type[c.Command], Rule]] = {
    # These send their own answer, or need none.
    c.Batch: batches.apply_batch,
    c.PullOrders: mass_cancel.pull_orders,
    c.Disconnect: mass_cancel.disconnect,
    c.SettlePrices: prices.settle_prices,
    c.RestrictMembers: reduce_only.restrict_members,
    c.NameClearers: suspensions.name_clearers,
    c.Ping: _ping,
    c.PassIdleDays: idle.pass_idle_days,
    c.RequestId: receipts.note_request_id,
    c.SwitchVersion: _switch_version,
    # Traders open strategy markets and ask for quotes.
    c.CreateStrategy: _action(quote_requests.create_strategy),
    c.RequestQuote: _action(quote_requests.request_quote),
    # The operator changes the rules, or steps into a running market.
    c.LoadRulebook: _action(rule_changes.load_rulebook, needs_rulebook=False),
    c.AddHoliday: _action(rule_changes.add_holiday),
    c.ChangeHours: _action(rule_changes.change_hours),
    c.SetReference: _action(operator.set_reference),
    c.SetBase: _action(operator.set_base),
    c.SetPriceLimit: _action(operator.set_price_limit),
    c.NameLeadingMonth: _action(operator.name_leading_month),
    c.Halt: _action(operator.halt),
    c.WaiveBreaker: _action(operator.waive_breaker),
    c.Resume: _action(operator.resume),
    c.SuspendMember: _action(suspensions.suspend_member),
    c.ReinstateMember: _action(suspensions.reinstate_member),
    # Accounts are opened and closed, and held to limits.
    c.SetAccount: _action(accounts.set_account),
    c.SetLimit: _action(limits.set_limit),
    c.MeasureLimits: _action(limits.measure_limits),
    # Trades are given up, made off the book, or invalidated.
    c.RegisterGiveUp: _action(notices.register_agreement),
    c.GiveUp: _action(give_ups.give_up),
    c.AnswerNotice: _action(give_ups.answer),
    c.ApplyForBlock: _action(applications.apply_for_block),
    c.DecideBlock: _action(applications.decide_block),
    c.SuspendBlocks: _action(applications.suspend_blocks),
    c.CorrectError: _action(execution.correct_error),
    c.ChallengeTrade: _action(invalidation.challenge_trade),
    c.ReviewTrade: _action(invalidation.review_trade),
    c.DecideTrade: _action(invalidation.decide_trade),
    # Positions open or close without a trade.
    c.DeclareOffset: _action(positions.declare_offset),
    c.Exercise: _action(exercise.exercise),
    c.Abandon: _action(exercise.abandon),
    c.SetFinalPrice: _action(expiry.set_final_price),
    c.Tender: _action(delivery.tender),
    c.Deliver: _action(delivery.deliver),
    c.LoadLink: _action(linked_exchange.load_link),
    c.PortCustomers: _action(default.port_customers),
    c.TransferPositions: _action(default.transfer_positions),
    # Prices and money pass through on their way to clearing.
    c.RequestIntradayPrices: _action(prices.request_intraday_prices),
    c.OverridePrice: _action(prices.override_price),
    c.LoadSwap: _action(rollover.load_swap),
    c.MoveCollateral: _action(collateral.move_collateral),
    c.LoadScenarios: _action(collateral.load_scenarios),
}
