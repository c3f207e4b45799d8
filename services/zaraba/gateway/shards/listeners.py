"""Who is waiting to hear from the shards: requests for their answers, and connections for news."""

from __future__ import annotations

import asyncio
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from zaraba import api
from zaraba.books.book import Book
from zaraba.books.selection import selects
from zaraba.gateway.access.rights import Scope
from zaraba.messages.commands import Selection
from zaraba.messages.events import Event
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal, quoted

MAX_WAITING_MESSAGES = 20_000
MAX_SUBSCRIPTIONS = 500


class Answer(NamedTuple):
    event: Event
    reports: Sequence[api.Report]  # From the answer's own to the end of its batch.


class News(NamedTuple):
    subscription: str
    item: api.Update | api.Period | api.Book


class Mailbox:
    """What one connection has yet to be sent. It is bounded, so a slow reader costs no memory."""

    def __init__(self) -> None:
        self.scope: Scope | None = None  # Whose reports it takes.
        self.subscriptions: dict[str, list[Selection]] = {}
        self.reports: deque[api.Report] = deque()
        self.news: deque[News] = deque()
        self.lost_reports = False
        self.lost_news = False
        self.wake = asyncio.Event()

    def subscribe(self, name: str, selections: list[Selection]) -> None:
        if name in self.subscriptions:
            raise Refusal(Reason.DUPLICATE_ID, f"{quoted(name)} is subscribed already.")
        if sum(map(len, [selections, *self.subscriptions.values()])) > MAX_SUBSCRIPTIONS:
            cause = (
                f"A connection may have {MAX_SUBSCRIPTIONS} subscriptions. Subscribe by contract."
            )
            raise Refusal(Reason.RATE_LIMIT, cause)
        self.subscriptions[name] = selections

    def unsubscribe(self, name: str) -> None:
        if self.subscriptions.pop(name, None) is None:
            raise Refusal(Reason.INVALID, f"There is no subscription {quoted(name)}.")
        self.news = deque(news for news in self.news if news.subscription != name)

    def put_reports(self, reports: list[api.Report]) -> None:
        self.reports += reports
        if len(self.reports) > MAX_WAITING_MESSAGES:
            self.reports.clear()
            self.lost_reports = True
        self.wake.set()

    def put_news(self, news: News) -> None:
        if len(self.news) >= MAX_WAITING_MESSAGES:
            self.news.clear()
            self.lost_news = True
        if not self.lost_news:
            self.news.append(news)
        self.wake.set()


class Listeners:
    def __init__(self) -> None:
        self._mailboxes: set[Mailbox] = set()
        self._requests: dict[str, asyncio.Queue[Answer]] = {}

    @contextmanager
    def mailbox(self) -> Iterator[Mailbox]:
        self._mailboxes.add(mailbox := Mailbox())
        try:
            yield mailbox
        finally:
            self._mailboxes.remove(mailbox)

    @contextmanager
    def expecting(self, request: str) -> Iterator[asyncio.Queue[Answer]]:
        answers = self._requests[request] = asyncio.Queue()
        try:
            yield answers
        finally:
            del self._requests[request]

    def awaits(self, request: str) -> bool:
        return request in self._requests

    def answer(self, request: str, event: Event, reports: Sequence[api.Report]) -> None:
        self._requests[request].put_nowait(Answer(event, reports))

    def publish_reports(self, reports: Sequence[api.Report]) -> None:
        for mailbox in self._mailboxes:
            scope = mailbox.scope
            if scope and (seen := [report for report in reports if scope.sees(report.trader)]):
                mailbox.put_reports(seen)

    def publish_update(self, book: Book, update: api.Update) -> None:
        for mailbox in self._mailboxes:
            for name, selections in mailbox.subscriptions.items():
                if any(selects(selection, book) for selection in selections):
                    mailbox.put_news(News(name, update))

    def publish_period(self, period: api.Period) -> None:
        for mailbox in self._mailboxes:
            for name, selections in mailbox.subscriptions.items():
                if any(selection.contract in ("", period.contract) for selection in selections):
                    mailbox.put_news(News(name, period))
