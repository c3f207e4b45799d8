"""Open books by the nine steps of TFX Article 10.3 to 10.5 (Outline of 2014, Appendix 2)."""

from __future__ import annotations

from zaraba.books.book import BUY, SELL, Book, Order
from zaraba.implied.routes import Route, best_route
from zaraba.matching.auctions.call_auction import hold_call_auction
from zaraba.matching.auctions.uncrossing import auction_price, mid_price, uncross
from zaraba.matching.execution.fills import auction_implied, trade_directly
from zaraba.matching.execution.market_making import open_across
from zaraba.matching.risk.implied_limits import is_within_limits
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.events import OrderRevised
from zaraba.messages.values import CancelCause, TradingMethod
from zaraba.rulebook.instruments.ticks import round_down, round_up


def open_books(shard: Shard, market: ContractState, books: list[Book]) -> None:
    """Uncross `books`, which are in listing order and already in continuous trading."""
    leading = shard.leading_book(market)
    lead = 0 if leading is None else leading.instrument.month
    books = sorted(books, key=lambda book: not _involves(book, lead))
    outrights = [book for book in books if not book.legs]
    for book in outrights:
        _open_book(shard, market, book)
    for book in books:
        if book.legs:
            step_4_match_strategy_orders(shard, market, book)
            step_7_repeat_implied_in(shard, book)
    if market.contract.method is TradingMethod.CALL_AUCTION:
        return
    # A spread that reopens brings new implied orders to a leg that never stopped trading.
    touched = {book.symbol for book in outrights} | {
        leg.book.symbol for b in books for leg in b.legs
    }
    months = [book for book in shard.books_of(market) if book.symbol in touched]
    months.sort(key=lambda book: not _involves(book, lead))
    step_9_repeat_implied_out(shard, months, {book.symbol for book in books})


def step_1_match_limit_orders(shard: Shard, book: Book) -> int | None:
    found = uncross(book)
    if found is None:
        return None
    _match_at(shard, book, found[0])
    return found[0]


def step_2_match_on_open_orders(shard: Shard, book: Book, price: int | None) -> None:
    """Match On-Open orders with one another, and make the rest limit orders at the same price.

    If there is no uncrossing price, they are all cancelled.
    """
    bids, offers = book.bids.on_open, book.offers.on_open
    if price is None:
        shard.pull_all(bids.orders() + offers.orders(), CancelCause.NO_UNCROSSING_PRICE)
        return
    while bids.lots and offers.lots:
        _trade(shard, bids.front(), offers.front(), price)
    for order in bids.orders() + offers.orders():
        book.remove(order)
        order.price = price
        shard.books.queue(order)
        shard.events.append(
            OrderRevised(
                time_ns=shard.time_ns,
                request="",
                order_number=order.number,
                trader=order.trader,
                order_id=order.order_id,
                instrument=book.symbol,
                lots=order.lots,
                price=price,
                keeps_priority=False,
            )
        )


def step_3_rematch_limit_orders(shard: Shard, book: Book, price: int) -> None:
    _match_at(shard, book, price)


def step_4_match_strategy_orders(shard: Shard, market: ContractState, strategy: Book) -> None:
    _open_book(shard, market, strategy)


def step_5_generate_implied_in(strategy: Book) -> list[Route]:
    routes = [best_route(strategy, BUY), best_route(strategy, SELL)]
    return [route for route in routes if route is not None]


def step_6_match_implied_in(shard: Shard, strategy: Book, routes: list[Route]) -> bool:
    """Trade the best strategy order at the implied-in price, if it reaches one."""
    for route in routes:
        level = strategy.side(-route.sign).best()
        is_reached = level is not None and level.front().reaches(route.price)
        if level is not None and is_reached and is_within_limits(shard.market_of(strategy), route):
            auction_implied(shard, [route], level.front(), route.price)
            return True
    return False


def step_7_repeat_implied_in(shard: Shard, strategy: Book) -> None:
    while step_6_match_implied_in(shard, strategy, step_5_generate_implied_in(strategy)):
        pass


def step_8_match_implied_out(shard: Shard, outright: Book, opening: set[str]) -> bool:
    """Trade the best implied-out bid and offer at their mid-price, if they cross."""
    bid, offer = best_route(outright, BUY), best_route(outright, SELL)
    if bid is None or offer is None or bid.price < offer.price:
        return False
    if bid.parents[1] is offer.parents[1]:  # Two strategies of one pair want the same order.
        return False
    involved = {outright.symbol, bid.strategy.symbol, offer.strategy.symbol}
    if shard.version >= 2 and not involved & opening:  # None of these ever stopped trading.
        return False
    both, instrument = bid.price + offer.price, outright.instrument
    # The odd tick goes to the side whose spread reaches the later month.
    favour_offer = _other_month(offer) > _other_month(bid)
    price = (
        round_up(instrument, -(-both // 2)) if favour_offer else round_down(instrument, both // 2)
    )
    auction_implied(shard, [bid, offer], None, price)
    return True


def step_9_repeat_implied_out(shard: Shard, outrights: list[Book], opening: set[str]) -> None:
    # One pass is enough: a trade only removes orders, so it cannot cross an earlier month.
    for outright in outrights:
        while step_8_match_implied_out(shard, outright, opening):
            pass


def _open_book(shard: Shard, market: ContractState, book: Book) -> None:
    if book.has_makers:
        open_across(shard, book)
    elif book.instrument.method is TradingMethod.CALL_AUCTION:
        found = auction_price(market, book)
        hold_call_auction(shard, book, None if found is None else found[0])
    else:
        _uncross_book(shard, market, book)


def _uncross_book(shard: Shard, market: ContractState, book: Book) -> None:
    price = step_1_match_limit_orders(shard, book)
    if price is None and market.contract.orders.on_open_mid_price:
        price = mid_price(book)
    step_2_match_on_open_orders(shard, book, price)
    if price is not None:
        step_3_rematch_limit_orders(shard, book, price)


def _match_at(shard: Shard, book: Book, price: int) -> None:
    while True:
        bid, offer = book.bids.best(), book.offers.best()
        if bid is None or offer is None or bid.price < price or offer.price > price:
            return
        _trade(shard, bid.front(), offer.front(), price)


def _trade(shard: Shard, bid: Order, offer: Order, price: int) -> None:
    trade_directly(shard, bid, offer, min(bid.shown(), offer.shown()), price, auction=True)


def _involves(book: Book, month: int) -> bool:
    return book.instrument.month == month or any(_involves(leg.book, month) for leg in book.legs)


def _other_month(route: Route) -> int:
    return max(
        [leg.book.instrument.month for leg in route.strategy.legs if leg.book is not route.book]
    )
