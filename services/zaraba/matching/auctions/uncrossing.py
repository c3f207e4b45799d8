"""Choose a book's uncrossing price (TFX Article 10.3(1); Outline of 2014, Appendix 1).

The indicative price and the real one both come from `auction_price`. Trading is opening.py's job.
"""

from __future__ import annotations

from zaraba.books.book import Book, BookSide, Level
from zaraba.matching.auctions.call_price import call_price
from zaraba.matching.risk.price_limits import limits_of
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.events import IndicativePrice
from zaraba.messages.values import Phase, TradingMethod
from zaraba.rulebook.instruments.ticks import nearest, round_down, round_up


def auction_price(market: ContractState, book: Book) -> tuple[int, int] | None:
    """Return the auction price under the book's trading method, and the lots that it trades."""
    if book.resting < 2:  # Most series are so, and an option's limits are costly to work out.
        return None
    if book.instrument.method is TradingMethod.CALL_AUCTION:
        low, high = limits_of(market, book)
        return call_price(book, round_up(book.instrument, low), round_down(book.instrument, high))
    return None if book.has_makers else uncross(book)


def uncross(book: Book) -> tuple[int, int] | None:
    """Return the uncrossing price and the lots that it trades, On-Open orders included."""
    best_bid, best_offer = book.bids.best(), book.offers.best()
    if best_bid is None or best_offer is None or best_bid.price < best_offer.price:
        return None
    bids = _reaching(book.bids, best_offer.price)
    offers = _reaching(book.offers, best_bid.price)
    price = _nearest_reference(
        book,
        _first_to_cover(offers, bids, book.offers.sign),
        _first_to_cover(bids, offers, book.bids.sign),
    )
    bid_lots = book.bids.on_open.lots + sum([b.all_lots() for b in bids if b.price >= price])
    offer_lots = book.offers.on_open.lots + sum([o.all_lots() for o in offers if o.price <= price])
    return price, min(bid_lots, offer_lots)


def mid_price(book: Book) -> int | None:
    """Return the middle of the best bid and offer, rounded down (TFX overview of 2012, 5.4.2)."""
    bid, offer = book.bids.best(), book.offers.best()
    return (
        None
        if bid is None or offer is None
        else round_down(book.instrument, (bid.price + offer.price) // 2)
    )


def publish_indicative(shard: Shard, book: Book) -> None:
    """In pre-open, publish the price and lots that the book would trade, if they have changed."""
    if book.phase is not Phase.PRE_OPEN:
        return
    found = auction_price(shard.market_of(book), book)
    price = None if found is None else found[0]
    lots = 0 if found is None else found[1]
    if price != book.auction.indicative_price or lots != book.auction.indicative_lots:
        book.auction.indicative_price = price
        book.auction.indicative_lots = lots
        shard.events.append(
            IndicativePrice(time_ns=shard.time_ns, instrument=book.symbol, price=price, lots=lots)
        )


def _reaching(side: BookSide, price: int) -> list[Level]:
    """Return the levels at `price` or better, best first."""
    found = []
    for level in reversed(side.levels):
        if side.sign * (level.price - price) < 0:
            break
        found.append(level)
    return found


def _first_to_cover(own: list[Level], other: list[Level], sign: int) -> int:
    """Return one side's best price that meets the rulebook's condition 2.

    A price meets it if that side's cumulative lots there cover the other side's one tick beyond.
    Every worse price does so too, so the two sides' answers bound the prices that qualify.

    Cumulative lots change only where orders rest, so no empty tick needs a visit. Condition 1 needs
    no code: a price that it rules out also fails here.
    """
    covered = 0
    beyond = sum([level.all_lots() for level in other])
    count = len(other)
    own_index = 0
    while True:
        price = own[own_index].price if own_index < len(own) else other[count - 1].price
        if count and sign * (other[count - 1].price - price) > 0:
            price = other[count - 1].price
        if own_index < len(own) and own[own_index].price == price:
            covered += own[own_index].all_lots()
            own_index += 1
        if count and other[count - 1].price == price:
            count -= 1
            beyond -= other[count].all_lots()
        if covered >= beyond:
            return price


def _nearest_reference(book: Book, low: int, high: int) -> int:
    """Return the qualifying price nearest the reference price, which is condition 3.

    With no reference price, it is the middle of the range, rounded down.
    """
    reference = _reference_price(book)
    if reference is None:
        return round_down(book.instrument, (low + high) // 2)
    return max(low, min(high, nearest(book.instrument, reference)))


def _reference_price(book: Book) -> int | None:
    if not book.legs:
        return book.reference_price
    base = book.base_price()
    if base is None:
        return None
    total = -base
    for leg in book.legs:
        if leg.book.reference_price is None:
            return None
        total += leg.ratio * leg.book.reference_price
    return total
