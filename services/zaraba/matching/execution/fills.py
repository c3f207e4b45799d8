"""Carry out one execution: reduce the orders and record every fill. Others choose who trades."""

from __future__ import annotations

from typing import Final

from zaraba.books.book import Book, Order, side_of
from zaraba.implied.routes import Route
from zaraba.matching.execution.allocation import Share, shares_of
from zaraba.matching.execution.leg_prices import leg_prices
from zaraba.matching.orders.oco import reduce_partners
from zaraba.matching.orders.stops import trigger_by_trade
from zaraba.matching.post_trade.notices import offer
from zaraba.matching.state.shard import Shard
from zaraba.messages.events import Fill, Traded
from zaraba.messages.snapshots import Deal
from zaraba.messages.values import Liquidity, NoticeKind, TradeKind
from zaraba.rulebook.members import member_of

_AUCTION: Final = Liquidity.AUCTION


def trade_directly(
    shard: Shard, first: Order, second: Order, lots: int, price: int, auction: bool
) -> None:
    """Trade two orders of one book. Outside an auction, `second` is the incoming order."""
    book, kind = first.book, TradeKind.OUTRIGHT
    legs: list[int] = []
    if book.legs:
        legs, kind = leg_prices(shard.market_of(book), book, price), TradeKind.STRATEGY
    elif price == 0 and book.is_cabinet(price):
        price, kind = shard.market_of(book).rules.cabinet_price or 0, TradeKind.CABINET
    else:
        book.traded_price = price
    fills: list[Fill] = []
    _fill(shard, fills, first, lots, price, legs, _AUCTION if auction else Liquidity.RESTING)
    _fill(shard, fills, second, lots, price, legs, _AUCTION if auction else Liquidity.INCOMING)
    record_trade(shard, book, kind, fills)
    if first.hidden or second.hidden:
        _refill(shard, [first, second])


def trade_implied(
    shard: Shard, own: Share, parents: list[Share], route: Route, taker: Order | None
) -> None:
    """Trade an explicit order with an implied one, at the implied price."""
    fills: list[Fill] = []
    _fill_route(shard, fills, [*parents, own], route, route.price, taker, Liquidity.RESTING)
    record_trade(shard, route.book, TradeKind.IMPLIED, fills)
    _refill(shard, [share.order for share in [*parents, own]])


def auction_implied(shard: Shard, routes: list[Route], order: Order | None, price: int) -> None:
    """In an opening, trade an implied order with `order`, or else with another implied order."""
    lots = min([route.front_lots() for route in routes] + ([order.shown()] if order else []))
    fills: list[Fill] = []
    orders: list[Order] = []
    for route in routes:
        shares = [
            share
            for n, level in enumerate(route.parents)
            for share in shares_of(level, lots * route.ratios[n], False)
        ]
        shares += [] if order is None else [Share(order, lots)]
        _fill_route(shard, fills, shares, route, price, None, _AUCTION)
        orders += [share.order for share in shares]
    record_trade(shard, routes[0].book, TradeKind.IMPLIED, fills)
    _refill(shard, orders)


def _fill_route(
    shard: Shard,
    fills: list[Fill],
    shares: list[Share],
    route: Route,
    price: int,
    taker: Order | None,
    others: Liquidity,
) -> None:
    """Fill the orders of an implied trade.

    Outright parents trade at their own prices, and the strategy at what its legs add up to.
    """
    strategy = route.strategy
    prices = {level.front().book.symbol: level.price for level in route.parents}
    prices[route.book.symbol] = price
    legs = [prices[leg.book.symbol] for leg in strategy.legs]
    total = sum([leg.ratio * legs[n] for n, leg in enumerate(strategy.legs)])
    prices[strategy.symbol] = total - (strategy.base_price() or 0)
    for share in shares:
        order = share.order
        liquidity = Liquidity.INCOMING if order is taker else others
        _fill(shard, fills, order, share.lots, prices[order.book.symbol], legs, liquidity)


def _refill(shard: Shard, orders: list[Order]) -> None:
    for order in orders:
        if order.hidden and not order.shown():
            shard.refill(order)


def _fill(
    shard: Shard,
    fills: list[Fill],
    order: Order,
    lots: int,
    price: int,
    legs: list[int],
    liquidity: Liquidity,
) -> None:
    book = order.book
    if lots == order.lots:
        shard.note_leaving(order)
    book.reduce(order, lots)
    order.filled_lots += lots
    order.recount(lots)
    if order.partner is not None:
        shard.partners_due.append((order.partner, lots))
    if order.lots == 0:
        shard.retire(order)
        order.leave_partner()
    fills.append(_fill_record(order, book, 1, lots, price, liquidity))
    for index, leg in enumerate(book.legs):
        fills.append(
            _fill_record(order, leg.book, leg.sign, lots * leg.lots, legs[index], liquidity)
        )


def _fill_record(
    order: Order, book: Book, sign: int, lots: int, price: int, liquidity: Liquidity
) -> Fill:
    return Fill(
        order.number,
        order.trader,
        order.order_id,
        order.account,
        book.symbol,
        side_of(order.sign * sign),
        lots,
        price,
        liquidity,
        book is not order.book,
        order.lots,
        order.customer,
    )


def _note_offsets(shard: Shard, fills: list[Fill]) -> None:
    for fill in fills:
        settings = shard.accounts.find(member_of(fill.trader), fill.account, fill.customer)
        if settings is not None and settings.offsets:
            shard.positions.touch([fill])


def record_trade(shard: Shard, book: Book, kind: TradeKind, fills: list[Fill]) -> None:
    """Publish a trade and keep it open, then act on it: OCO partners, stops and give-ups."""
    shard.trade_count += 1
    shard.events.append(Traded(shard.time_ns, shard.trade_count, kind, fills))
    deal = Deal(shard.trade_count, shard.time_ns, kind, fills, shard.market_of(book).trading_day)
    shard.open_trades.by_number[shard.trade_count] = deal
    shard.positions.add_trade(deal)
    if len(shard.accounts.settings) > 0:
        _note_offsets(shard, fills)
    if shard.partners_due:
        reduce_partners(shard)
    if shard.has_stops and (kind is TradeKind.OUTRIGHT or kind is TradeKind.IMPLIED):
        trigger_by_trade(shard, fills)
    carriers = shard.give_ups.carriers
    for fill in fills if carriers else ():
        carrier = carriers.get(fill.order_number)
        if carrier is not None and not fill.is_leg:
            offer(shard, NoticeKind.GIVE_UP, shard.trade_count, fill, fill.lots, carrier)
