"""Who is waiting to hear from the shards: requests for their answers, and connections for news."""

from __future__ import annotations

import asyncio
from collections import deque
from collections.abc import Iterator
from typing import Final, NamedTuple

from zaraba import api
from zaraba.books.book import Book
from zaraba.books.selection import selects
from zaraba.gateway.access.rights import Scope
from zaraba.messages.commands import Selection
from zaraba.messages.events import Event
from zaraba.messages.values import Reason
from zaraba.order_reports.records import ReportRecord
from zaraba.rulebook.errors import Refusal, quoted

MAX_WAITING_MESSAGES = 20_000
_NEWS_FOR_BOOK: Final = 5  # A close gives each book several updates at once.
_USUAL_BOOKS: Final = 4_000
MAX_SUBSCRIPTIONS = 500
_ROUTES_KEPT: Final = 100_000


class Answer(NamedTuple):
    event: Event
    reports: list[ReportRecord]  # From the answer's own to the end of its batch.


class Part(NamedTuple):
    """One part of a long answer, which is made only when its turn comes."""

    answer: Iterator[None]


class News(NamedTuple):
    subscription: str  # An announcement needs none.
    item: api.Update | api.Period | api.Book | api.Announcement | Part


class Mailbox:
    """What one connection has yet to be sent. It is bounded, so a slow reader costs no memory.

    It takes mail inside a `with` block.
    """

    def __init__(self, listeners: Listeners, wake: asyncio.Event) -> None:
        self._listeners = listeners
        self.scope: Scope | None = None  # Whose reports it takes.
        self.subscriptions: dict[str, list[Selection]] = {}
        self.reports: list[ReportRecord] = []
        self.news: deque[News] = deque()
        self.lost_reports = False
        self.lost_news = False
        self.wake = wake

    def __enter__(self) -> Mailbox:
        self._listeners.mailboxes[self] = None
        return self

    def __exit__(self, *_: object) -> None:
        del self._listeners.mailboxes[self]
        self._listeners.forget_routes()

    def set_scope(self, scope: Scope) -> None:
        if scope != self.scope:
            self.scope = scope
            self.reports = [report for report in self.reports if scope.sees(report.trader)]
            self._listeners.forget_routes()

    def subscribe(self, name: str, selections: list[Selection]) -> None:
        if name in self.subscriptions:
            raise Refusal(Reason.DUPLICATE_ID, f"{quoted(name)} is subscribed already.")
        if sum(map(len, [selections, *self.subscriptions.values()])) > MAX_SUBSCRIPTIONS:
            cause = (
                f"A connection may have {MAX_SUBSCRIPTIONS} subscriptions. Subscribe by contract."
            )
            raise Refusal(Reason.RATE_LIMIT, cause)
        self.subscriptions[name] = selections
        self._listeners.forget_routes()

    def unsubscribe(self, name: str) -> None:
        if self.subscriptions.pop(name, None) is None:
            raise Refusal(Reason.INVALID, f"There is no subscription {quoted(name)}.")
        self.news = deque([news for news in self.news if news.subscription != name])
        self._listeners.forget_routes()

    def put_report(self, report: ReportRecord) -> None:
        if not self.reports:
            self.wake.set()
        elif len(self.reports) >= MAX_WAITING_MESSAGES:
            self.reports = []
            self.lost_reports = True
        self.reports.append(report)

    def take_reports(self, most: int) -> list[ReportRecord]:
        taken = self.reports[:most]
        self.reports = self.reports[most:]
        return taken

    def put_news(self, news: News) -> None:
        if len(self.news) >= MAX_WAITING_MESSAGES + self._listeners.extra_news:
            self.news.clear()
            self.lost_news = True
        if not self.lost_news:
            self.news.append(news)
        self.wake.set()


class Listeners:
    """It remembers who takes each trader's reports and each book's updates.

    So the cost of a report does not grow with the number of connections.
    """

    def __init__(self) -> None:
        self.mailboxes: dict[Mailbox, None] = {}  # Not a set, so that they wake in one order.
        self.requests: dict[str, asyncio.Queue[Answer]] = {}
        self.extra_news = 0
        self._book_counts: dict[str, int] = {}  # By shard.
        self._readers: dict[str, list[Mailbox]] = {}
        self._watchers: dict[str, list[tuple[Mailbox, str]]] = {}

    def mailbox(self, wake: asyncio.Event | None = None) -> Mailbox:
        return Mailbox(self, wake or asyncio.Event())

    def note_books(self, shard: str, count: int) -> None:
        """Let a mailbox grow with the market, so that a prompt reader never loses its news."""
        if count > self._book_counts.get(shard, 0):
            self._book_counts[shard] = count
            beyond = max(0, sum(self._book_counts.values()) - _USUAL_BOOKS)
            self.extra_news = _NEWS_FOR_BOOK * beyond

    def forget_routes(self) -> None:
        self._readers.clear()
        self._watchers.clear()

    def has_reader(self, trader: str) -> bool:
        return len(self._readers_of(trader)) > 0

    def has_watcher(self, book: Book) -> bool:
        return len(self._watchers_of(book)) > 0

    def publish_reports(self, reports: list[ReportRecord]) -> None:
        for report in reports:
            for mailbox in self._readers_of(report.trader):
                mailbox.put_report(report)

    def publish_update(self, book: Book, update: api.Update) -> None:
        for mailbox, name in self._watchers_of(book):
            mailbox.put_news(News(name, update))

    def publish_period(self, period: api.Period) -> None:
        for mailbox in self.mailboxes:
            for name, selections in mailbox.subscriptions.items():
                if any(selection.contract in ("", period.contract) for selection in selections):
                    mailbox.put_news(News(name, period))

    def publish_announcement(self, announcement: api.Announcement) -> None:
        for mailbox in self.mailboxes:
            mailbox.put_news(News("", announcement))

    def _readers_of(self, trader: str) -> list[Mailbox]:
        found = self._readers.get(trader)
        if found is None:
            found = [box for box in self.mailboxes if box.scope and box.scope.sees(trader)]
            self._readers[trader] = found
        return found

    def _watchers_of(self, book: Book) -> list[tuple[Mailbox, str]]:
        found = self._watchers.get(book.symbol)
        if found is None:
            if len(self._watchers) >= _ROUTES_KEPT:
                self._watchers.clear()
            found = self._watchers[book.symbol] = [
                (mailbox, name)
                for mailbox in self.mailboxes
                for name, selections in mailbox.subscriptions.items()
                if any(selects(selection, book) for selection in selections)
            ]
        return found
