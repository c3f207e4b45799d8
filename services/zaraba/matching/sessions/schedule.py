"""Move time on, so that periods start, orders lapse, prices fall due and months expire."""

from __future__ import annotations

from datetime import date

from zaraba.books.book import Order
from zaraba.matching.auctions.call_auction import close_books
from zaraba.matching.auctions.uncrossing import publish_indicative
from zaraba.matching.blocks.applications import answer_due_ns, lapse_blocks, lapse_unanswered
from zaraba.matching.blocks.offers import lapse_offers
from zaraba.matching.orders.cascade import run_cascade
from zaraba.matching.post_trade.finality import finalise_day
from zaraba.matching.post_trade.following import follow_positions
from zaraba.matching.post_trade.rollover import count_makers
from zaraba.matching.risk.circuit_breaker import circuit_timer_ns, fire_circuit_timer
from zaraba.matching.risk.daily_limits import end_trading_day
from zaraba.matching.risk.dynamic_breaker import end_due_pauses
from zaraba.matching.sessions.dates import move_trading_day, planned_moments, trading_day
from zaraba.matching.sessions.listing import close_strategy_markets, relist
from zaraba.matching.sessions.phases import update_phases
from zaraba.matching.sessions.price_requests import prices_due
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.invariants import check_post_trade
from zaraba.matching.state.shard import Shard
from zaraba.messages.events import PeriodStarted
from zaraba.messages.values import CancelCause, OrderType, Phase, PriceKind, Span, TimeInForce
from zaraba.rulebook.calendar.times import NEVER_NS
from zaraba.rulebook.calendar.timetable import business_day_at
from zaraba.rulebook.settings.contract import Contract


def advance(shard: Shard, time_ns: int) -> None:
    """Move the market's time forward, doing what is scheduled up to and at `time_ns`."""
    while shard.next_timer_ns <= time_ns:
        shard.time_ns = max(shard.time_ns, shard.next_timer_ns)
        markets = shard.markets_in_turn()
        # Closing auctions go first, before any month expires or any reference price changes.
        for market in markets:
            moment = market.moments[market.begun]
            if moment.time_ns <= shard.time_ns and Span.AUCTION in moment.ends:
                close_books(shard, market)
                run_cascade(shard)
        for market in markets:
            if shard.books.next_expiry_ns(market.code) <= shard.time_ns:
                update_phases(shard, market)
            if market.moments[market.begun].time_ns <= shard.time_ns:
                _start_period(shard, market)
        leads = [market for market in markets if fire_circuit_timer(shard, market)]
        for market in markets:
            if market.lead in leads or end_due_pauses(shard, market):
                update_phases(shard, market)
        lapse_unanswered(shard)
        run_cascade(shard)
        set_timer(shard)
    shard.time_ns = time_ns


def set_timer(shard: Shard) -> None:
    """Work out afresh the next time at which anything is scheduled."""
    times = [shard.books.next_reopening_ns()]
    times += [answer_due_ns(shard, notice) for notice in shard.give_ups.notices]
    for market in shard.markets.values():
        times += [market.moments[market.begun].time_ns, shard.books.next_expiry_ns(market.code)]
        times.append(circuit_timer_ns(market))
    shard.next_timer_ns = min([time_ns for time_ns in times if time_ns], default=NEVER_NS)


def start_market(shard: Shard, contract: Contract) -> None:
    """Add a contract to the shard, in whichever period of its day the time falls."""
    market = ContractState(
        shard.rulebook.venue,
        contract,
        business_day_at(shard.rulebook, contract, shard.time_ns),
        shard.books,
        shard.version,
    )
    shard.markets[market.code] = market
    shard.link_leads()
    market.moments = planned_moments(shard, market, market.business_day)
    market.begun = len([m for m in market.moments if m.time_ns <= shard.time_ns])
    relist(shard, market)
    _announce(shard, market)
    update_phases(shard, market)


def replan(shard: Shard, market: ContractState) -> None:
    """Bring a contract into line with changed rules or holidays.

    A day under way keeps its hours.
    """
    trading_day_before = trading_day(shard, market) if market.begun == 0 else None
    if market.begun == 0:
        day = shard.rulebook.business_days(market.contract).on_or_after(market.business_day)
        market.business_day = day
        market.moments = planned_moments(shard, market, day)
    if shard.version >= 2:
        move_trading_day(shard, market)
    relist(shard, market)
    if trading_day(shard, market) != trading_day_before:
        _announce(shard, market)
    update_phases(shard, market)


def _start_period(shard: Shard, market: ContractState) -> None:
    moment = market.moments[market.begun]
    next_day = shard.rulebook.business_days(market.contract).shift(market.business_day, 1)
    is_shut = _stays_shut(shard, market, next_day)
    is_silent = is_shut and shard.is_unpriced
    if not is_shut:
        _lapse_orders(shard, market, moment.ends, next_day)
    _end_spans(shard, market, moment.ends, next_day, has_prices=not is_silent)
    market.begun += 1
    if not is_shut:
        _announce(shard, market)
        update_phases(shard, market)
        for book in shard.books_of(market):
            publish_indicative(shard, book)
    elif Span.TRADING_DAY in moment.ends:
        market.trading_day = next_day
        if not is_silent:
            _announce(shard, market)
    if market.begun == len(market.moments):
        _next_day(shard, market, next_day, is_shut)


def _lapse_orders(shard: Shard, market: ContractState, ends: list[Span], next_day: date) -> None:
    if Span.DAY in ends or Span.DAY_ORDERS in ends:
        lapsing = [o for o in _orders(shard, market) if not _survives_the_day(market, o, next_day)]
        shard.pull_all(lapsing, CancelCause.DAY_END)
    elif Span.SESSION in ends:
        lapsing = [o for o in _orders(shard, market) if o.time_in_force is TimeInForce.GIS]
        shard.pull_all(lapsing, CancelCause.SESSION_END)


def _end_spans(
    shard: Shard, market: ContractState, ends: list[Span], next_day: date, has_prices: bool
) -> None:
    closing_price = market.contract.settlement.closing_price
    if Span.TRADING_DAY in ends:
        follow_positions(shard)  # What a closing auction has traded is offset on its own day.
        _free_ids(shard, market)
        count_makers(shard, market)
        central = shard.leading_book(market)
        end_trading_day(market, None if central is None else central.reference_price, next_day)
        if has_prices:
            _request_prices(shard, market, PriceKind.DAILY, sets_reference=not closing_price)
        for book in shard.books_of(market):
            book.makers_mid = None
    if Span.DAY in ends and closing_price and has_prices:
        _request_prices(shard, market, PriceKind.CLOSING, sets_reference=True)
    if Span.TRADING_DAY in ends or Span.DAY in ends:
        lapse_blocks(shard, market)
    if Span.DAY in ends:
        lapse_offers(shard, market)
        finalise_day(shard, market)
        check_post_trade(shard)


def _stays_shut(shard: Shard, market: ContractState, next_day: date) -> bool:
    """Say whether a jump of the clock lets a closed contract pass a period without opening."""
    if shard.idle_before is None or next_day >= shard.idle_before:
        return False
    books = shard.books_of(market)
    return all(book.phase is Phase.CLOSED or book.phase is Phase.EXPIRED for book in books)


def _next_day(shard: Shard, market: ContractState, day: date, is_shut: bool) -> None:
    market.business_day = day
    market.changed_hours = [change for change in market.changed_hours if change.day >= day]
    market.moments = planned_moments(shard, market, day)
    market.begun = 0
    close_strategy_markets(shard, market)
    if not is_shut or any(market.has_passed(month) for month in market.months.values()):
        relist(shard, market, has_same_rules=True)


def _announce(shard: Shard, market: ContractState) -> None:
    market.trading_day = trading_day(shard, market)
    period, phase = market.moments[market.begun - 1].period, market.scheduled_phase()
    shard.events.append(
        PeriodStarted(
            time_ns=shard.time_ns,
            contract=market.code,
            period=period,
            phase=phase,
            trading_day=trading_day(shard, market),
        )
    )


def _request_prices(
    shard: Shard, market: ContractState, kind: PriceKind, sets_reference: bool
) -> None:
    shard.events.append(prices_due(shard, market, kind, market.business_day, sets_reference))
    if sets_reference:
        market.trades_before_reference = shard.trade_count
        # The last trade stands in until the settlement service answers.
        for book in shard.books_of(market):
            book.reference_price = book.last_price()
            book.traded_price = None


def _survives_the_day(market: ContractState, order: Order, next_day: date) -> bool:
    """Say whether an order stays in the book overnight.

    Only a GTC order does, and TFX FX Article 3(4) makes exceptions even to that.
    """
    if order.time_in_force is not TimeInForce.GTC or order.order_type() is OrderType.LOSS_CUT:
        return False
    if order.book.has_makers and order.is_makers():
        return False
    if (next_day - market.business_day).days > 1 and market.contract.orders.lapse_before_holidays:
        return False
    return order.expire is None or order.expire >= next_day


def _free_ids(shard: Shard, market: ContractState) -> None:
    """Let traders use again the ids of a contract's orders that have ended."""
    for name, trader in list(shard.traders.items()):
        trader.ids = {key: use for key, use in trader.ids.items() if use != market.code}
        if not trader.ids:
            del shard.traders[name]


def _orders(shard: Shard, market: ContractState) -> list[Order]:
    return [order for book in shard.books_of(market) for order in book.all_orders()]
