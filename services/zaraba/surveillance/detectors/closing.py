"""Detect marking the close: one member moving the price just as a settlement price is made."""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.messages.events import PricesDue
from zaraba.messages.snapshots import Act
from zaraba.messages.values import AlertKind
from zaraba.rulebook.instruments.definitions import price_text
from zaraba.rulebook.instruments.ticks import tick_at
from zaraba.rulebook.members import member_of
from zaraba.surveillance.aggressors import Aggressors
from zaraba.surveillance.context import Context, by_sign, duration, total_lots


def check_close(context: Context, aggressors: Aggressors, due: PricesDue) -> None:
    """Look for marking the close over the whole settlement window, and over its last seconds."""
    contract = context.contracts[due.contract]
    last_seconds = contract.surveillance.marking_the_close.last_seconds
    for symbol in sorted([symbol for _, symbol in aggressors.trails]):
        book = context.mirror.books.by_symbol.get(symbol)
        if book is not None and book.instrument.contract == due.contract:
            for seconds in (contract.settlement.window_minutes * 60, last_seconds):
                _check_window(context, book, aggressors.taken(book, context.ago(seconds)), due)


def _check_window(context: Context, book: Book, window: list[Act], due: PricesDue) -> None:
    rules = context.rules(book).marking_the_close
    volume = sum({act.sequence: act.lots for act in window}.values())
    pushes: dict[tuple[str, int], list[Act]] = {}
    for act in window:
        pushes.setdefault((member_of(act.trader), act.sign), []).append(act)
    for (member, sign), acts in pushes.items():
        lots, stood = total_lots(acts), acts[0].context
        is_far = sign * (acts[-1].price - stood) >= rules.ticks * tick_at(book.instrument, stood)
        if is_far and lots * 100 >= rules.volume_percent * volume:
            first, final = (price_text(book.instrument, p) for p in (stood, acts[-1].price))
            did = (
                f"{by_sign(sign, 'bought', 'sold')} {lots} of {volume} lots, moving the price from "
                f"{first} to {final}, from {duration(context.time_ns - acts[0].time_ns)} "
                f"before the {due.kind} price was made"
            )
            context.alert(AlertKind.MARKING_THE_CLOSE, member, book.symbol, acts, did)
