"""Choose the price of a call auction (itayose), in which market orders count and go first."""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.rulebook.instruments.ticks import nearest, round_down, ticks_away


class _PriceRun:
    """Adjacent prices that would all trade the same lots, and leave the same surplus of bids."""

    def __init__(self, low: int, high: int, bid_lots: int, offer_lots: int) -> None:
        self.low = low
        self.high = high
        self.lots = min(bid_lots, offer_lots)
        self.surplus = bid_lots - offer_lots


def call_price(book: Book, lowest: int, highest: int) -> tuple[int, int] | None:
    """Return the auction price within the given limits, and the lots that it trades.

    The most lots win, then the least surplus, then the side of the surplus, then nearness to the
    last price.
    """
    bid, offer = book.bids.best(), book.offers.best()
    is_crossed = bid is not None and offer is not None and bid.price >= offer.price
    if not (is_crossed or book.bids.on_open.lots or book.offers.on_open.lots):
        return None
    runs = _price_runs(book, lowest, highest)
    lots = max([run.lots for run in runs], default=0)
    if lots == 0:
        return None
    least = min([abs(run.surplus) for run in runs if run.lots == lots])
    best = [s for s in runs if s.lots == lots and abs(s.surplus) == least]
    if best[-1].surplus > 0:
        return best[-1].high, lots
    if best[0].surplus < 0:
        return best[0].low, lots
    low = max([s.high for s in best if s.surplus > 0], default=best[0].low)
    high = min([s.low for s in best if s.surplus < 0], default=best[-1].high)
    last = _last_price(book)
    if last is None:
        return round_down(book.instrument, (low + high) // 2), lots
    return max(low, min(high, nearest(book.instrument, last))), lots


def _price_runs(book: Book, lowest: int, highest: int) -> list[_PriceRun]:
    """Divide the prices from a tick below the lowest order to a tick above the highest into runs.

    The work depends on the number of levels, and not on the number of ticks between them.
    """
    instrument = book.instrument
    bids = [(level.price, level.all_lots()) for level in reversed(book.bids.levels)]
    offers = [(level.price, level.all_lots()) for level in book.offers.levels]
    prices = sorted({max(lowest, min(highest, price)) for price, _ in bids + offers})
    if not prices:
        return []
    edges = [ticks_away(instrument, prices[0], -2), *prices, ticks_away(instrument, prices[-1], 2)]
    spans: list[tuple[int, int]] = []
    for n in range(1, len(edges)):
        spans.append(
            (ticks_away(instrument, edges[n - 1], 1), ticks_away(instrument, edges[n], -1))
        )
        spans.append((edges[n], edges[n]))
    bid_lots = book.bids.on_open.lots + sum([lots for _, lots in bids])
    offer_lots = book.offers.on_open.lots
    found = []
    for low, high in spans[:-1]:
        if lowest <= low <= high <= highest:
            while bids and bids[-1][0] < low:
                bid_lots -= bids.pop()[1]
            while offers and offers[-1][0] <= low:
                offer_lots += offers.pop()[1]
            found.append(_PriceRun(low, high, bid_lots, offer_lots))
    return found


def _last_price(book: Book) -> int | None:
    if not book.legs:
        return book.last_price()
    base, prices = book.base_price(), [leg.book.last_price() for leg in book.legs]
    if base is None or None in prices:
        return None
    return sum([leg.ratio * (prices[n] or 0) for n, leg in enumerate(book.legs)]) - base
