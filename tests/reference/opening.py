"""The reference model's opening: the rulebook's conditions and steps, tried on every tick."""

from fractions import Fraction
from math import ceil, floor

from tests.reference.book import BUY, OTHER, SELL, is_spread
from zaraba.messages.events import OrderRevised

AUCTION = ("auction", "auction")


def uncrossing_price(books, instrument):
    bids, offers = books.queue(instrument, BUY), books.queue(instrument, SELL)
    if not bids or not offers or bids[0].price < offers[0].price:
        return None
    tick = books.tick(instrument)

    def bid(price):
        return sum(order.lots for order in bids if order.price >= price)

    def offer(price):
        return sum(order.lots for order in offers if order.price <= price)

    prices = range(offers[0].price - tick, bids[0].price + 2 * tick, tick)
    low = max(p for p in prices if bid(p) > offer(p))
    high = min(p for p in prices if offer(p) > bid(p))
    prices = [p for p in prices if low <= p <= high]
    prices = [p for p in prices if bid(p) >= offer(p - tick) and offer(p) >= bid(p + tick)]
    references = [
        books.reference.get(m) for m in (instrument if is_spread(instrument) else [instrument])
    ]
    if None in references:
        return prices[(len(prices) - 1) // 2]
    reference = references[0] - sum(references[1:])
    return min(prices, key=lambda price: abs(price - reference))


def indicative(books, instrument):
    price = uncrossing_price(books, instrument)
    if price is None:
        return None, 0
    willing = [o for o in books.orders if o.instrument == instrument and books.reaches(o, price)]
    return price, min(sum(o.lots for o in willing if o.side == side) for side in (BUY, SELL))


def open_market(books, instruments, lead):
    months = sorted((i for i in instruments if not is_spread(i)), key=lambda m: (m != lead, m))
    for month in months:
        open_month(books, month)
    for spread in sorted(filter(is_spread, instruments), key=lambda s: (lead not in s, s)):
        match_at(books, spread, uncrossing_price(books, spread))
        while match_implied_in(books, spread):
            pass
    months = {*months, *(m for spread in filter(is_spread, instruments) for m in spread)}
    months = sorted(months, key=lambda m: (m != lead, m))
    traded = True
    while traded:
        traded = False
        for month in months:
            while match_implied_out(books, month):
                traded = True


def match_at(books, instrument, price):
    while price is not None:
        bid, offer = books.best(instrument, BUY), books.best(instrument, SELL)
        if not (bid and offer and offer.price <= price <= bid.price):
            return
        books.trade_pair(bid, offer, price, AUCTION)


def open_month(books, month):
    def on_open(*sides):
        found = [o for o in books.orders if o.instrument == month and o.price is None]
        return sorted((o for o in found if o.side in sides), key=lambda order: order.arrival)

    price = uncrossing_price(books, month)
    if price is None:
        for order in sorted(on_open(BUY, SELL), key=lambda order: order.number):
            books.pull(order, "no_uncrossing_price")
        return
    match_at(books, month, price)
    while on_open(BUY) and on_open(SELL):
        books.trade_pair(on_open(BUY)[0], on_open(SELL)[0], price, AUCTION)
    for order in on_open(BUY, SELL):
        order.price = price
        books.rest(order)
        names = order.number, order.trader, order.id, books.symbol(month)
        books.events.append(OrderRevised(books.now, "", *names, order.lots, price, False))
    match_at(books, month, price)


def match_implied_in(books, spread):
    for side in (BUY, SELL):
        order, routes = books.best(spread, side), books.implied(spread, OTHER[side])
        if order and routes and books.reaches(order, routes[0].price):
            books.trade_implied(order, routes[0], AUCTION)
            return True
    return False


def match_implied_out(books, month):
    bids, offers = books.implied(month, BUY), books.implied(month, SELL)
    if not bids or not offers or bids[0].price < offers[0].price:
        return False
    bid, offer = bids[0], offers[0]
    mid_ticks = Fraction(bid.price + offer.price, 2 * books.rules.tick)
    offer_is_later = offer.parents[1].instrument > bid.parents[1].instrument
    parents = bid.parents + offer.parents
    prices = {parent.instrument: parent.price for parent in parents}
    prices[month] = (ceil if offer_is_later else floor)(mid_ticks) * books.rules.tick
    books.trade("implied", [(parent, "auction") for parent in parents], prices)
    return True
