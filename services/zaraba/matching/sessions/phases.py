"""Bring each book to the phase that its hours, halts and expiry give it."""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.matching.auctions.opening import open_books
from zaraba.matching.auctions.uncrossing import publish_indicative
from zaraba.matching.risk.circuit_breaker import choose_central, watch_limits
from zaraba.matching.risk.dynamic_breaker import dynamic_reference
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.events import PhaseChanged
from zaraba.messages.values import PHASE_SYMBOLS, CancelCause, Phase


def update_phases(shard: Shard, market: ContractState) -> None:
    """Put a contract's books in the phases that are due, holding any opening auction."""
    changed, first_event = [], len(shard.events)
    has_pauses = (
        market.scheduled_phase() is Phase.CONTINUOUS and not market.lead.breaker.halt_ends_ns
    )
    for book in shard.books_of(market):
        if not has_pauses or book.status.halted:  # A halt or the session's end cancels a pause.
            book.status.paused_until_ns = 0
        phase = due_phase(shard, market, book)
        if phase is not book.phase:
            holds = (
                phase is Phase.PRE_OPEN
                and book.phase is Phase.CONTINUOUS
                and market.rules.is_guarded
            )
            book.breaker_reference = dynamic_reference(market, book) if holds else None
            book.enter(phase)
            changed.append(book)
    expired = [book for book in changed if book.phase is Phase.EXPIRED]
    shard.pull_all(
        [o for book in expired for o in book.all_orders()], CancelCause.INSTRUMENT_EXPIRED
    )
    for book in expired:
        book.status.paused_until_ns = 0
        shard.books.forget_expiry(market.code)
        if not book.legs:
            shard.expiries.unsettled[book.symbol] = book.instrument
    opening = [
        book for book in changed if book.phase is Phase.CONTINUOUS and book.auction.awaits_opening
    ]
    if opening:
        open_books(shard, market, opening)
    for book in opening:
        book.auction.awaits_opening = False
    choose_central(shard, market)
    if market.central is not None:
        watch_limits(shard, market, market.central, first_event)
    for phase in PHASE_SYMBOLS:
        symbols = [book.symbol for book in changed if book.phase is phase]
        if symbols:
            shard.events.append(
                PhaseChanged(time_ns=shard.time_ns, phase=phase, instruments=symbols)
            )
    for book in changed:
        publish_indicative(shard, book)
        shard.note_both_tops(book.legs[0].book if book.legs else book)


def due_phase(shard: Shard, market: ContractState, book: Book) -> Phase:
    ends_ns = book.instrument.trading_ends_ns
    is_ended = book.status.is_ended
    for leg in book.legs:
        is_ended = is_ended or leg.book.status.is_ended
    if (
        book.phase is Phase.EXPIRED
        or is_ended
        or (ends_ns is not None and ends_ns <= shard.time_ns)
    ):
        return Phase.EXPIRED
    phase = market.scheduled_phase()
    return Phase.PRE_OPEN if phase is Phase.CONTINUOUS and market.is_interrupted(book) else phase
