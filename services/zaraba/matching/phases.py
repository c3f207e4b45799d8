"""Bring each book to the phase that its hours, halts and expiry give it."""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.matching.opening import open_books
from zaraba.matching.state import Market, Shard
from zaraba.matching.uncrossing import publish_indicative
from zaraba.messages.events import PhaseChanged
from zaraba.messages.values import CancelCause, Phase


def update_phases(shard: Shard, market: Market) -> None:
    changed = []
    for book in shard.books_of(market):
        phase = due_phase(shard, market, book)
        if phase is not book.phase:
            book.enter(phase)
            changed.append(book)
    expired = [book for book in changed if book.phase is Phase.EXPIRED]
    shard.pull_all(
        [o for book in expired for o in book.all_orders()], CancelCause.INSTRUMENT_EXPIRED
    )
    for book in expired:
        if not book.legs:
            shard.register.unsettled[book.symbol] = book.instrument
    opening = [book for book in changed if book.phase is Phase.CONTINUOUS and book.awaits_opening]
    if opening:
        open_books(shard, market, opening)
    for book in opening:
        book.awaits_opening = False
    for phase in Phase:
        symbols = [book.symbol for book in changed if book.phase is phase]
        if symbols:
            shard.events.append(PhaseChanged(shard.time_ns, phase, symbols))
    for book in changed:
        publish_indicative(shard, book)
        shard.stir_both_sides(book.legs[0].book if book.legs else book)


def due_phase(shard: Shard, market: Market, book: Book) -> Phase:
    ends_ns = book.instrument.trading_ends_ns
    is_ended = book.is_ended or any(leg.book.is_ended for leg in book.legs)
    if (
        book.phase is Phase.EXPIRED
        or is_ended
        or (ends_ns is not None and ends_ns <= shard.time_ns)
    ):
        return Phase.EXPIRED
    phase = market.scheduled_phase()
    # A strategy trade is a trade in its legs, so it waits for as long as any of them does.
    halted = book.halted or any(leg.book.halted for leg in book.legs)
    return Phase.PRE_OPEN if halted and phase is Phase.CONTINUOUS else phase
