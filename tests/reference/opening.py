"""The reference model's opening: the rulebook's conditions and steps, tried on every tick."""

from collections import Counter
from fractions import Fraction
from math import ceil, floor

from tests.reference.book import BUY, OTHER, SELL, is_strategy, month_of
from tests.reference.trading import by_time, first_run
from zaraba.messages.events import OrderRevised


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
    legs, base = books.legs(instrument), books.base(instrument) if is_strategy(instrument) else 0
    if base is None or not legs.keys() <= books.reference.keys():
        return prices[(len(prices) - 1) // 2]
    reference = sum(ratio * books.reference[leg] for leg, ratio in legs.items()) - base
    return min(prices, key=lambda price: abs(price - reference))


def indicative(books, instrument):
    price = uncrossing_price(books, instrument)
    if price is None or books.phase[instrument] != "pre_open":
        return None, 0
    active = [o for o in books.orders if o.instrument == instrument and not o.dormant]
    willing = [order for order in active if books.reaches(order, price)]
    return price, min(sum(o.lots for o in willing if o.side == side) for side in (BUY, SELL))


def open_market(books, instruments, lead):
    def turn(symbol):
        months = [month_of(leg) for leg in books.legs(symbol)]
        return is_strategy(symbol), lead not in months, len(months), months, symbol

    for symbol in sorted(instruments, key=turn):
        open_book(books, symbol)
        while is_strategy(symbol) and match_implied_in(books, symbol):
            pass
    outrights = sorted({leg for symbol in instruments for leg in books.legs(symbol)}, key=turn)
    traded = True
    while traded:
        traded = False
        for outright in outrights:
            while match_implied_out(books, outright, instruments):
                traded = True


def trade(books, bid, offer, price):
    books.trade_pair(bid, offer, min(bid.shown, offer.shown), price, ("auction", "auction"))


def match_at(books, instrument, price):
    while True:
        bid, offer = books.best(instrument, BUY), books.best(instrument, SELL)
        if not (bid and offer and offer.price <= price <= bid.price):
            return
        trade(books, bid, offer, price)


def open_book(books, symbol):
    def on_open(*sides):
        found = [o for o in books.orders if o.instrument == symbol and o.price is None]
        waiting = (order for order in found if order.side in sides and not order.dormant)
        return sorted(waiting, key=lambda order: order.arrival)

    price, tick = uncrossing_price(books, symbol), books.tick(symbol)
    bid, offer = books.best(symbol, BUY), books.best(symbol, SELL)
    if price is None and books.rules.mid_price and bid and offer:
        price = floor(Fraction(bid.price + offer.price, 2 * tick)) * tick
    if price is None:
        for order in sorted(on_open(BUY, SELL), key=lambda order: order.number):
            books.pull(order, "no_uncrossing_price")
        return
    match_at(books, symbol, price)
    while on_open(BUY) and on_open(SELL):
        trade(books, on_open(BUY)[0], on_open(SELL)[0], price)
    for order in on_open(BUY, SELL):
        order.price = price
        books.rest(order)
        books.events.append(
            OrderRevised(
                time_ns=books.now,
                request="",
                order_number=order.number,
                trader=order.trader,
                order_id=order.id,
                instrument=order.instrument,
                lots=order.lots,
                price=price,
                keeps_priority=False,
            )
        )
    match_at(books, symbol, price)


def trade_routes(books, routes, order, instrument, price):
    parents = [parent for route in routes for parent in route.parents]
    lots = min(order.shown if order else 10**9, *(route.lots() for route in routes))
    lots = first_run([by_time(level, lots * n) for level, n in parents], [n for _, n in parents])
    shares = Counter(one for level, n in parents for one in by_time(level, lots * n))
    shares.update({order: lots} if order else {})
    books.trade_implied(
        routes, instrument, price, [(*share, "auction") for share in shares.items()]
    )


def match_implied_in(books, strategy):
    for side in (SELL, BUY):
        order, routes = books.best(strategy, side), books.implied(strategy, OTHER[side])
        if order and routes and books.reaches(order, routes[0].price):
            trade_routes(books, routes, order, strategy, routes[0].price)
            return True
    return False


def match_implied_out(books, outright, opening):
    bids, offers = books.implied(outright, BUY), books.implied(outright, SELL)
    if not bids or not offers or bids[0].price < offers[0].price:
        return False
    bid, offer = routes = bids[0], offers[0]
    if not {outright, *(route.parents[0][0][0].instrument for route in routes)} & set(opening):
        return False
    mid_ticks = Fraction(bid.price + offer.price, 2 * books.rules.tick)
    bid_month, offer_month = (month_of(route.parents[1][0][0].instrument) for route in routes)
    price = (ceil if offer_month > bid_month else floor)(mid_ticks) * books.rules.tick
    trade_routes(books, routes, None, outright, price)
    return True
