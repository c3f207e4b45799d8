"""Marking the close: one member's trades move the price just as a settlement price is made."""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.messages.events import PricesDue
from zaraba.messages.snapshots import Act
from zaraba.messages.values import AlertKind
from zaraba.rulebook.instruments.definitions import price_text
from zaraba.rulebook.instruments.ticks import tick_at
from zaraba.rulebook.members import member_of
from zaraba.surveillance.aggressors import Takers
from zaraba.surveillance.context import Scene, by_sign, duration, total_lots


def check_close(scene: Scene, takers: Takers, due: PricesDue) -> None:
    """Over the settlement window, and again over its last moments."""
    contract = scene.contracts[due.contract]
    last_seconds = contract.surveillance.marking_the_close.last_seconds
    for symbol in sorted([symbol for _, symbol in takers.trails]):
        book = scene.mirror.books.by_symbol.get(symbol)
        if book is not None and book.instrument.contract == due.contract:
            for seconds in (contract.settlement.window_minutes * 60, last_seconds):
                _check_window(scene, book, takers.taken(book, scene.ago(seconds)), due)


def _check_window(scene: Scene, book: Book, window: list[Act], due: PricesDue) -> None:
    rules = scene.rules(book).marking_the_close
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
                f"{first} to {final}, from {duration(scene.time_ns - acts[0].time_ns)} before the "
                f"{due.kind} price was made"
            )
            scene.alert(AlertKind.MARKING_THE_CLOSE, member, book.symbol, acts, did)
