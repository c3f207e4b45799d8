"""Choose instruments by contract, month, class or symbol, for mass cancels and subscriptions."""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.messages.commands import Selection
from zaraba.rulebook.instruments.definitions import option_class


def selects(selection: Selection, book: Book) -> bool:
    instrument = book.instrument
    months = [leg.book.instrument.month for leg in book.legs] or [instrument.month]
    return (
        selection.contract in ("", instrument.contract)
        and selection.instrument in ("", book.symbol)
        and selection.month in (0, *months)
        and selection.option_class in ("", option_class(instrument))
    )
