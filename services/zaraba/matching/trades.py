"""Carry out one execution: reduce the orders and record every fill. Others choose who trades."""

from __future__ import annotations

from zaraba.books.book import Book, Order, side_of
from zaraba.implied.routes import Route
from zaraba.matching.give_ups import offer
from zaraba.matching.legs import leg_prices
from zaraba.matching.state import Shard
from zaraba.messages.events import Fill, Traded
from zaraba.messages.snapshots import Deal
from zaraba.messages.values import Liquidity, NoticeKind, TradeKind


def trade_directly(shard: Shard, first: Order, second: Order, price: int, auction: bool) -> None:
    """Two orders of one book meet. Outside an auction, `second` is the incoming one."""
    book = first.book
    lots = min(first.lots, second.lots)
    legs: list[int] = []
    if book.legs:
        legs = leg_prices(shard.market_of(book), book, price)
    else:
        book.traded_price = price
    fills: list[Fill] = []
    _fill(
        shard, fills, first, lots, price, legs, Liquidity.AUCTION if auction else Liquidity.RESTING
    )
    _fill(
        shard,
        fills,
        second,
        lots,
        price,
        legs,
        Liquidity.AUCTION if auction else Liquidity.INCOMING,
    )
    record_trade(shard, book, TradeKind.STRATEGY if legs else TradeKind.OUTRIGHT, fills)


def trade_implied(shard: Shard, order: Order, route: Route, auction: bool) -> None:
    """An explicit order meets an implied one, at the implied price."""
    lots = min(order.lots, route.front_lots())
    fills: list[Fill] = []
    legs = _fill_parents(shard, fills, route, lots, route.price, auction)
    liquidity = Liquidity.AUCTION if auction else Liquidity.INCOMING
    _fill(shard, fills, order, lots, route.price, legs, liquidity)
    record_trade(shard, order.book, TradeKind.IMPLIED, fills)


def trade_two_implied(shard: Shard, bid: Route, offer: Route, price: int) -> None:
    """Two implied-out orders meet in the opening. Their strategy orders share the overlap."""
    lots = min(bid.front_lots(), offer.front_lots())
    fills: list[Fill] = []
    _fill_parents(shard, fills, bid, lots, price, auction=True)
    _fill_parents(shard, fills, offer, lots, price, auction=True)
    record_trade(shard, bid.book, TradeKind.IMPLIED, fills)


def _fill_parents(
    shard: Shard, fills: list[Fill], route: Route, lots: int, price: int, auction: bool
) -> list[int]:
    """Fill the front order of each parent, and return the price of each leg."""
    parents = [level.front() for level in route.parents]
    prices = {level.front().book.symbol: level.price for level in route.parents}
    prices[route.book.symbol] = price
    strategy = route.strategy
    legs = [prices[leg.book.symbol] for leg in strategy.legs]
    prices[strategy.symbol] = sum([leg.ratio * prices[leg.book.symbol] for leg in strategy.legs])
    liquidity = Liquidity.AUCTION if auction else Liquidity.RESTING
    for parent in parents:
        _fill(shard, fills, parent, lots, prices[parent.book.symbol], legs, liquidity)
    return legs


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
    book.reduce(order, lots)
    order.filled_lots += lots
    if order.lots == 0:
        shard.retire(order)
    fills.append(_row(order, book, 1, lots, price, liquidity))
    for index, leg in enumerate(book.legs):
        fills.append(_row(order, leg.book, leg.ratio, lots, legs[index], liquidity))


def _row(order: Order, book: Book, ratio: int, lots: int, price: int, liquidity: Liquidity) -> Fill:
    return Fill(
        order.number,
        order.trader,
        order.order_id,
        order.account,
        book.symbol,
        side_of(order.sign * ratio),
        lots,
        price,
        liquidity,
        book is not order.book,
        order.lots,
    )


def record_trade(shard: Shard, book: Book, kind: TradeKind, fills: list[Fill]) -> None:
    shard.trade_count += 1
    shard.events.append(Traded(shard.time_ns, shard.trade_count, kind, fills))
    register = shard.register
    register.add(
        Deal(shard.trade_count, shard.time_ns, kind, fills, shard.market_of(book).trading_day)
    )
    for fill in fills if register.carriers else ():
        carrier = register.carriers.get(fill.order_number)
        if carrier is not None and not fill.is_leg:
            offer(shard, NoticeKind.GIVE_UP, shard.trade_count, fill, fill.lots, carrier)
