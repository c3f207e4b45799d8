"""Answer one FIX connection's requests for market and reference data, and send its updates."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from zaraba import api
from zaraba.books.book import Book
from zaraba.gateway.fix.application import market_messages
from zaraba.gateway.fix.application.execution_reports import Tags
from zaraba.gateway.fix.application.order_fields import selection_fields
from zaraba.gateway.fix.protocol import msg_types, tags
from zaraba.gateway.fix.protocol.message import Message
from zaraba.gateway.fix.protocol.session import Session
from zaraba.gateway.shards.listeners import Mailbox, News, Part
from zaraba.gateway.shards.market_view import MarketView, describe_instrument
from zaraba.messages.commands import Selection
from zaraba.messages.values import Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.members import check_name

SNAPSHOT, SUBSCRIBE, UNSUBSCRIBE = "012"
_REQUEST_IDS = {
    msg_types.MARKET_DATA_REQUEST: tags.MD_REQ_ID,
    msg_types.SECURITY_STATUS_REQUEST: tags.SECURITY_STATUS_REQ_ID,
    msg_types.TRADING_SESSION_STATUS_REQUEST: tags.TRAD_SES_REQ_ID,
    msg_types.RFQ_REQUEST: tags.RFQ_REQ_ID,
}
_SECURITIES_IN_MESSAGE = 50
BOOKS_AT_ONCE = 1_000  # A longer answer is sent in turns, so that other traders are served.
_MARKET_DATA_REJECT_REASONS = {
    Reason.UNKNOWN_INSTRUMENT: "0",
    Reason.DUPLICATE_ID: "1",
    Reason.RATE_LIMIT: "2",
    Reason.UNSUPPORTED: "8",
}


@dataclass
class Subscription:
    kind: str  # The MsgType that asked for it.
    request_id: str
    entry_types: frozenset[str]
    depth: int
    whole_books: bool
    statuses: dict[str, api.Status] = field(default_factory=dict)
    # The sequence of each snapshot that was sent in turns, until the updates have passed it.
    shown_to: dict[str, tuple[Book, int]] = field(default_factory=dict)


class Subscriptions:
    def __init__(self, market: MarketView, mailbox: Mailbox, session: Session) -> None:
        self._market = market
        self._mailbox = mailbox
        self._session = session
        self._active: dict[str, Subscription] = {}

    def request(self, message: Message) -> None:
        """Answer a request for a snapshot, or start or end a subscription. This may raise Refusal.

        The message is a MarketDataRequest, SecurityStatusRequest, TradingSessionStatusRequest or
        RFQRequest.
        """
        request_id = check_name(message.get(_REQUEST_IDS[message.type]), "request id")
        name = f"{message.type}:{request_id}"
        if (
            message.type == msg_types.RFQ_REQUEST
            and message.get(tags.SUBSCRIPTION_REQUEST_TYPE) != UNSUBSCRIBE
        ):
            asked_for = [
                self._market.selection(selection_fields(e)) for e in message.entries(tags.SYMBOL)
            ]
            self._mailbox.subscribe(name, asked_for)
            self._active[name] = Subscription(
                kind=msg_types.RFQ_REQUEST,
                request_id=request_id,
                entry_types=frozenset(),
                depth=0,
                whole_books=False,
            )
            return
        if message.get(tags.SUBSCRIPTION_REQUEST_TYPE) == UNSUBSCRIBE:
            self._mailbox.unsubscribe(name)
            del self._active[name]
            return
        wanted = frozenset(message.all(tags.MD_ENTRY_TYPE)) or market_messages.ENTRY_TYPES
        if not wanted & market_messages.ENTRY_TYPES:
            raise Refusal(
                Reason.UNSUPPORTED,
                f"MDEntryType(269) must be among {', '.join(sorted(market_messages.ENTRY_TYPES))}.",
            )
        depth = int(message.get(tags.MARKET_DEPTH) or 0)
        subscription = Subscription(
            kind=message.type,
            request_id=request_id,
            entry_types=wanted,
            depth=depth,
            whole_books=bool(depth) or message.get(tags.MD_UPDATE_TYPE) == "0",
        )
        asked = (
            [{tags.SYMBOL: message.get(tags.TRADING_SESSION_ID)}]
            if message.type == msg_types.TRADING_SESSION_STATUS_REQUEST
            else message.entries(tags.SYMBOL)
        )
        selections = [self._market.selection(selection_fields(entry)) for entry in asked]
        is_empty = message.type != msg_types.TRADING_SESSION_STATUS_REQUEST and not any(
            self._market.books(*selections)
        )
        # Option series are listed by their first order, so a subscription may wait for one.
        contracts = self._market.venue.contracts
        may_wait = any(s.contract and contracts[s.contract].kind == "option" for s in selections)
        if is_empty and not (
            may_wait
            and message.type == msg_types.MARKET_DATA_REQUEST
            and message.get(tags.SUBSCRIPTION_REQUEST_TYPE) == SUBSCRIBE
        ):
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, "No such instrument is listed.")
        if message.get(tags.SUBSCRIPTION_REQUEST_TYPE) == SUBSCRIBE:
            self._mailbox.subscribe(name, selections)
            self._active[name] = subscription
        if is_empty:
            self._session.send(
                msg_types.MARKET_DATA_SNAPSHOT_FULL_REFRESH,
                [
                    (tags.MD_REQ_ID, request_id),
                    (tags.SYMBOL, message.get(tags.SYMBOL)),
                    (tags.NO_MD_ENTRIES, 0),
                ],
                keep=False,
            )
        self._send_present(name, subscription, selections)

    def refuse(self, message: Message, refusal: Refusal) -> None:
        text = f"{refusal.reason}: {refusal.message}"
        if message.type == msg_types.MARKET_DATA_REQUEST:
            reason = _MARKET_DATA_REJECT_REASONS.get(refusal.reason)
            self._session.send(
                msg_types.MARKET_DATA_REQUEST_REJECT,
                [
                    (tags.MD_REQ_ID, message.get(tags.MD_REQ_ID)),
                    (tags.MD_REQ_REJ_REASON, reason),
                    (tags.TEXT, text),
                ],
                keep=False,
            )
        elif message.type == msg_types.SECURITY_LIST_REQUEST:
            result = 2 if refusal.reason is Reason.UNKNOWN_INSTRUMENT else 1
            self._session.send(
                msg_types.SECURITY_LIST,
                [
                    (tags.SECURITY_REQ_ID, message.get(tags.SECURITY_REQ_ID)),
                    (tags.SECURITY_RESPONSE_ID, self._session.next_out),
                    (tags.SECURITY_REQUEST_RESULT, result),
                ],
                keep=False,
            )
        else:
            reason_code = 2 if refusal.reason is Reason.UNKNOWN_INSTRUMENT else 0
            self._session.refuse(
                message, reason_code, text, message.get(_REQUEST_IDS[message.type])
            )

    def list_securities(self, message: Message) -> None:
        if message.get(tags.SECURITY_LIST_REQUEST_TYPE) not in ("0", "4"):
            raise Refusal(Reason.UNSUPPORTED, "Ask by symbol (0) or for all securities (4).")
        fields = (
            selection_fields(dict(message.fields))
            if message.get(tags.SECURITY_LIST_REQUEST_TYPE) == "0"
            else {}
        )
        books = list(self._market.books(self._market.selection(fields)))
        if not books:
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, "No such instrument is listed.")
        head: Tags = [
            (tags.SECURITY_REQ_ID, message.get(tags.SECURITY_REQ_ID)),
            (tags.SECURITY_RESPONSE_ID, self._session.next_out),
            (tags.SECURITY_REQUEST_RESULT, 0),
            (tags.TOT_NO_RELATED_SYM, len(books)),
        ]
        self._answer("", self._send_securities(head, books), len(books))

    def _answer(self, name: str, answer: Iterator[None], books: int) -> None:
        """Send an answer that yields after each book."""
        part = News(name, Part(answer))
        for _ in range(books):
            if books > BOOKS_AT_ONCE:
                self._mailbox.put_news(part)
            else:
                next(answer)

    def _send_securities(self, head: Tags, books: list[Book]) -> Iterator[None]:
        for start in range(0, len(books), _SECURITIES_IN_MESSAGE):
            part = books[start : start + _SECURITIES_IN_MESSAGE]
            last = "Y" if start + len(part) == len(books) else "N"
            listed = [
                tag
                for book in part
                for tag in market_messages.security(
                    describe_instrument(book), book.instrument.month
                )
            ]
            self._session.send(
                msg_types.SECURITY_LIST,
                [*head, (tags.LAST_FRAGMENT, last), (tags.NO_RELATED_SYM, len(part)), *listed],
                keep=False,
            )
            yield from [None] * len(part)

    def send_news(self, news: News) -> None:
        item = news.item
        if isinstance(item, Part):
            next(item.answer)
            return
        if isinstance(item, api.Announcement):
            self._session.send(msg_types.NEWS, market_messages.announcement_news(item), keep=False)
            return
        subscription = self._active[news.subscription]
        if (
            isinstance(item, api.Period)
            and subscription.kind == msg_types.TRADING_SESSION_STATUS_REQUEST
        ):
            self._send_period(subscription, item)
        if (
            not isinstance(item, api.Update)
            or subscription.kind == msg_types.TRADING_SESSION_STATUS_REQUEST
        ):
            return
        if subscription.kind == msg_types.RFQ_REQUEST:
            for qty in item.quote_requests:
                asked = market_messages.quote_request(self._session.next_out, item.instrument, qty)
                self._session.send(
                    msg_types.QUOTE_REQUEST,
                    [(tags.RFQ_REQ_ID, subscription.request_id), *asked],
                    keep=False,
                )
            return
        self._send_change(subscription, item)

    def _send_change(self, subscription: Subscription, item: api.Update) -> None:
        if item.instrument in subscription.shown_to:
            book, sequence = subscription.shown_to[item.instrument]
            if book.is_listed and item.sequence <= sequence:  # A relisting numbers them afresh.
                return
            del subscription.shown_to[item.instrument]
        before = subscription.statuses.get(item.instrument)
        if subscription.kind == msg_types.MARKET_DATA_REQUEST:
            self._send_update(subscription, item, before)
            for review in item.reviews:
                self._session.send(
                    msg_types.NEWS, market_messages.review_news(item.instrument, review), keep=False
                )
        if item.status is not None:
            self._note_status(subscription, item.instrument, item.status)

    def _send_present(
        self, name: str, subscription: Subscription, selections: list[Selection]
    ) -> None:
        if subscription.kind == msg_types.TRADING_SESSION_STATUS_REQUEST:
            for period in self._market.periods():
                if selections[0].contract in ("", period.contract):
                    self._send_period(subscription, period)
            return
        books = list(self._market.books(*selections))
        self._answer(name, self._send_books(subscription, books), len(books))

    def _send_books(self, subscription: Subscription, books: list[Book]) -> Iterator[None]:
        for book in books:
            if not book.is_listed:  # It has been delisted while it waited for its turn.
                yield
                continue
            snapshot = self._market.snapshot(book, subscription.depth)
            if len(books) > BOOKS_AT_ONCE:
                subscription.shown_to[book.symbol] = book, snapshot.sequence
            if subscription.kind == msg_types.MARKET_DATA_REQUEST:
                self._send_book(subscription, snapshot)
                subscription.statuses[book.symbol] = snapshot.status
            else:
                self._note_status(subscription, book.symbol, snapshot.status)
            yield

    def _send_book(self, subscription: Subscription, book: api.Book) -> None:
        entries = [
            e for e in market_messages.snapshot_entries(book) if e.kind in subscription.entry_types
        ]
        group = [
            tag
            for entry in entries
            for tag in [(tags.MD_ENTRY_TYPE, entry.kind), *entry.tags(book.sequence)]
        ]
        head = [
            (tags.MD_REQ_ID, subscription.request_id),
            (tags.SYMBOL, book.instrument),
            (tags.NO_MD_ENTRIES, len(entries)),
        ]
        self._session.send(msg_types.MARKET_DATA_SNAPSHOT_FULL_REFRESH, [*head, *group], keep=False)

    def _send_update(
        self, subscription: Subscription, update: api.Update, before: api.Status | None
    ) -> None:
        entries = [
            e
            for e in market_messages.update_entries(update, before)
            if e.kind in subscription.entry_types
        ]
        if entries and subscription.whole_books:
            for book in self._market.books(Selection(instrument=update.instrument)):
                self._send_book(subscription, self._market.snapshot(book, subscription.depth))
        elif entries:
            group = [
                tag
                for entry in entries
                for tag in [
                    (tags.MD_UPDATE_ACTION, entry.action),
                    (tags.MD_ENTRY_TYPE, entry.kind),
                    (tags.SYMBOL, update.instrument),
                    *entry.tags(update.sequence),
                ]
            ]
            self._session.send(
                msg_types.MARKET_DATA_INCREMENTAL_REFRESH,
                [
                    (tags.MD_REQ_ID, subscription.request_id),
                    (tags.NO_MD_ENTRIES, len(entries)),
                    *group,
                ],
                keep=False,
            )

    def _note_status(self, subscription: Subscription, symbol: str, status: api.Status) -> None:
        before = subscription.statuses.get(symbol)
        subscription.statuses[symbol] = status
        if before is None or before.phase != status.phase:
            reference = (
                (tags.SECURITY_STATUS_REQ_ID, subscription.request_id)
                if subscription.kind == msg_types.SECURITY_STATUS_REQUEST
                else (tags.UNSOLICITED_INDICATOR, "Y")
            )
            self._session.send(
                msg_types.SECURITY_STATUS,
                [reference, *market_messages.security_status(symbol, status.phase)],
                keep=False,
            )

    def _send_period(self, subscription: Subscription, period: api.Period) -> None:
        self._session.send(
            msg_types.TRADING_SESSION_STATUS,
            [
                (tags.TRAD_SES_REQ_ID, subscription.request_id),
                *market_messages.session_status(period),
            ],
            keep=False,
        )
