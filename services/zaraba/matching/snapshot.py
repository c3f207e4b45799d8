"""Save a shard whole, and restore it so that it goes on to give the same events."""

from __future__ import annotations

from dataclasses import astuple

from zaraba.matching.risk.circuit_breaker import choose_central
from zaraba.matching.risk.counting import recount
from zaraba.matching.sessions.dates import plan_months, trading_day
from zaraba.matching.sessions.schedule import set_timer
from zaraba.matching.sessions.suspensions import barred_members
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.invariants import check_between_commands, check_post_trade
from zaraba.matching.state.shard import Shard
from zaraba.matching.versions import known_version
from zaraba.messages.commands import Clearer
from zaraba.messages.snapshots import (
    Agreement,
    Client,
    Fence,
    Holding,
    KeptPrice,
    OrderCarrier,
    Port,
    SavedBreaker,
    SavedContract,
    SavedMonth,
    SavedRegister,
    SavedWeight,
    ShardState,
    SpentIds,
    Ticket,
)
from zaraba.messages.values import Account
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.months import Month


def save_shard(shard: Shard) -> ShardState:
    check_between_commands(shard)
    check_post_trade(shard)
    rulebook = shard.loaded
    return ShardState(
        version=shard.version,
        time_ns=shard.time_ns,
        horizon_ns=shard.horizon_ns,
        venue="" if rulebook is None else rulebook.text,
        holidays=[] if rulebook is None else rulebook.holidays,
        added_holidays=[] if rulebook is None else rulebook.added_holidays,
        order_count=shard.order_count,
        trade_count=shard.trade_count,
        rolled_cause=shard.settlements.last_cause,
        contracts=[_saved_contract(market) for market in shard.markets.values()],
        books=shard.books.save(),
        spent_ids=_spent_ids(shard),
        tickets=[Ticket(trader=sender, ticket=ticket) for sender, ticket in shard.tickets.items()],
        fences=[Fence(trader=trader, fence=fence) for trader, fence in shard.fences.items()],
        register=_saved_post_trade(shard),
        receipts=[receipt for kept in shard.receipts.values() for receipt in kept.values()],
    )


def restore_shard(name: str, state: ShardState) -> Shard:
    shard = Shard(name)
    shard.version = known_version(name, state.version)
    shard.time_ns = state.time_ns
    shard.horizon_ns = state.horizon_ns
    shard.order_count = state.order_count
    shard.trade_count = state.trade_count
    shard.settlements.last_cause = state.rolled_cause
    shard.tickets = {found.trader: found.ticket for found in state.tickets}
    shard.fences = {found.trader: found.fence for found in state.fences}
    for receipt in state.receipts:
        shard.receipts.setdefault(receipt.owner, {})[receipt.request_id] = receipt
    _restore_post_trade(shard, state.register)
    if state.venue:
        shard.loaded = Rulebook(state.venue, state.holidays, state.added_holidays)
    for order in shard.books.restore(state.books):
        shard.trader(order.trader).keep(order)
        if order.conditions is not None:
            shard.note_conditions(order, order.conditions)
    for spent in state.spent_ids:
        shard.trader(spent.trader).ids.update(dict.fromkeys(spent.order_ids, spent.contract))
    for saved in state.contracts:
        venue = shard.rulebook.venue
        market = ContractState(
            venue, venue.contracts[saved.contract], saved.business_day, shard.books, shard.version
        )
        market.moments = saved.moments
        market.begun = saved.begun
        market.changed_hours = list(saved.changed_hours)
        market.halted = saved.halted
        market.limit_width = saved.limit_width
        market.leading_month = saved.leading_month
        market.suspensions = {member: [] for member in saved.suspended_members}
        for client in saved.clients:
            market.suspensions[client.clearing_member].append(client.member)
        market.suspended_by_clearers = set(saved.suspended_by_clearers)
        market.suspended_members = barred_members(shard, market)
        shard.markets[market.code] = market
        market.trades_before_reference = saved.trades_before_reference
        market.trading_day = trading_day(shard, market)
        market.breaker = _copy(saved.breaker)
        market.months = {
            m.number: Month(
                m.number,
                m.first_trading_day,
                m.last_trading_day,
                m.trading_ends_ns,
                m.final_settlement_date,
                m.underlying,
            )
            for m in saved.months
        }
        if not market.months:
            plan_months(shard, market)
        choose_central(shard, market)
        shard.link_leads()
    recount(shard, set(shard.limits.given))
    set_timer(shard)
    check_post_trade(shard)
    return shard


def _saved_post_trade(shard: Shard) -> SavedRegister:
    """Gather the post-trade state into the one record that the schema has for it."""
    positions, give_ups = shard.positions, shard.give_ups
    return SavedRegister(
        deals=list(shard.open_trades.by_number.values()),
        notices=list(give_ups.notices),
        holdings=positions.all_holdings(),
        maker_holdings=[
            Holding(
                member=member,
                account=Account.HOUSE,
                instrument=symbol,
                long=max(0, lots),
                short=max(0, -lots),
            )
            for (symbol, member), lots in sorted(positions.maker_lots.items())
        ],
        agreements=[
            Agreement(member=member, carrier=carrier)
            for member, carrier in sorted(give_ups.agreements)
        ],
        carriers=[
            OrderCarrier(order_number=number, carrier=carrier)
            for number, carrier in give_ups.carriers.items()
        ],
        applications=list(shard.blocks.applications),
        block_suspensions=sorted(shard.blocks.suspensions),
        unsettled=list(shard.expiries.unsettled.values()),
        priced=sorted(shard.settlements.replaceable),
        link_digests=sorted(positions.link_digests),
        restricted=sorted(shard.restrictions.members),
        restricted_cause=shard.restrictions.last_cause,
        obligations=list(shard.expiries.obligations.values()),
        closeouts=list(shard.expiries.closeouts),
        last_prices=[KeptPrice(*pair) for pair in shard.expiries.last_prices.items()],
        offers=list(shard.blocks.offers),
        adjustments=list(positions.adjustments.values()),
        accounts=[one for own in shard.accounts.settings.values() for one in own.values()],
        ports=[Port(m, c, to) for m, own in shard.accounts.ports.items() for c, to in own.items()],
        limits=[one for own in shard.limits.given.values() for one in own.values()],
        clearers=[Clearer(*pair) for pair in shard.restrictions.clearers.items()],
        weights=[SavedWeight(s, *weight) for s, weight in sorted(shard.limits.weights.items())],
        deadlines=shard.restrictions.deadlines,
        free=shard.restrictions.free,
        collateral_count=shard.restrictions.collateral_count,
        collateral_seen=shard.restrictions.collateral_seen,
    )


def _restore_post_trade(shard: Shard, saved: SavedRegister) -> None:
    positions, give_ups = shard.positions, shard.give_ups
    positions.restore(saved.holdings)
    positions.maker_lots = {
        (h.instrument, h.member): h.long - h.short for h in saved.maker_holdings
    }
    positions.adjustments = {found.instrument: found for found in saved.adjustments}
    positions.link_digests = set(saved.link_digests)
    shard.open_trades.by_number = {deal.trade_number: deal for deal in saved.deals}
    give_ups.agreements = {(found.member, found.carrier) for found in saved.agreements}
    give_ups.carriers = {found.order_number: found.carrier for found in saved.carriers}
    give_ups.notices = list(saved.notices)
    shard.blocks.applications = list(saved.applications)
    shard.expiries.last_prices = {kept.name: kept.price for kept in saved.last_prices}
    shard.blocks.offers = list(saved.offers)
    shard.expiries.closeouts = list(saved.closeouts)
    shard.blocks.suspensions = set(saved.block_suspensions)
    shard.expiries.unsettled = {instrument.symbol: instrument for instrument in saved.unsettled}
    shard.expiries.obligations = {due.instrument.symbol: due for due in saved.obligations}
    shard.settlements.replaceable = set(saved.priced)
    shard.restrictions.members = set(saved.restricted)
    shard.restrictions.last_cause = saved.restricted_cause
    shard.restrictions.deadlines, shard.restrictions.free = saved.deadlines, saved.free
    shard.restrictions.clearers = {one.member: one.clearing_member for one in saved.clearers}
    shard.restrictions.collateral_count = saved.collateral_count
    shard.restrictions.collateral_seen = saved.collateral_seen
    for settings in saved.accounts:
        shard.accounts.keep(settings)
    for port in saved.ports:
        shard.accounts.ports.setdefault(port.member, {})[port.customer] = port.receiver
    for limit in saved.limits:
        shard.limits.keep(limit)
    shard.limits.weights = {one.instrument: (one.long, one.short) for one in saved.weights}


def _saved_contract(market: ContractState) -> SavedContract:
    return SavedContract(
        contract=market.code,
        business_day=market.business_day,
        moments=market.moments,
        begun=market.begun,
        changed_hours=list(market.changed_hours),
        halted=market.halted,
        limit_width=market.limit_width,
        leading_month=market.leading_month,
        suspended_members=sorted(market.suspensions),
        suspended_by_clearers=sorted(market.suspended_by_clearers),
        clients=[
            Client(client, member)
            for member in sorted(market.suspensions)
            for client in market.suspensions[member]
        ],
        months=[SavedMonth(*astuple(m)) for m in market.months.values() if market.version >= 2],
        trades_before_reference=market.trades_before_reference,
        breaker=_copy(market.breaker),
    )


def _copy(breaker: SavedBreaker) -> SavedBreaker:
    return SavedBreaker(
        base=breaker.base,
        base_prices=list(breaker.base_prices),
        widened_up=breaker.widened_up,
        widened_down=breaker.widened_down,
        watch_sign=breaker.watch_sign,
        watch_ends_ns=breaker.watch_ends_ns,
        halt_ends_ns=breaker.halt_ends_ns,
        watch_left_ns=breaker.watch_left_ns,
        is_waived=breaker.is_waived,
    )


def _spent_ids(shard: Shard) -> list[SpentIds]:
    found = []
    for name in sorted(shard.traders):
        for code in shard.markets:
            ids = sorted(key for key, use in shard.traders[name].ids.items() if use == code)
            if ids:
                found.append(SpentIds(trader=name, contract=code, order_ids=ids))
    return found
