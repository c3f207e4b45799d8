"""Keep one shard's margins up to date as its events are booked."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

from sqlalchemy import Connection, select

from zaraba.clearing.margin.calls import set_margins
from zaraba.clearing.tables import contracts
from zaraba.messages.events import Event
from zaraba.rulebook.settings.venue import Venue

FOLLOWED: set[type[Event]] = set()  # What it needs besides the events that the ledger books.


class MarginKeeper:
    def __init__(self, db: Connection, shard: str) -> None:
        self._db = db
        self._unmargined: set[str] = set()  # The contracts whose margins are out of date.

    def marked(self, venue: Venue, codes: Iterable[str], day: date) -> None:
        """Hear that a day of these contracts has been marked to market, or marked again."""
        settled = dict(self._db.execute(select(contracts.c.code, contracts.c.settled_day)).all())
        for margined in {venue.margined_with(venue.contracts[code]).code for code in codes}:
            if day <= (settled.get(margined) or date.min):
                self._unmargined.add(margined)

    def follow(self, venue: Venue, event: Event, is_followed: bool) -> None:
        """Hear of every event but a trade, once it is booked. More of its kind may follow it."""
        if is_followed:
            return
        for code in sorted(self._unmargined):
            day = self._db.execute(
                select(contracts.c.settled_day).filter_by(code=code)
            ).scalar_one()
            set_margins(self._db, venue, venue.contracts[code], day)
        self._unmargined.clear()
