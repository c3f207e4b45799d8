"""A typed Python client for the HTTP and WebSocket interface."""

from __future__ import annotations

import json
import re
import secrets
import ssl
import threading
import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, Literal, Self
from urllib.parse import quote

import httpx
from websockets.sync.client import ClientConnection, connect

from zaraba import api
from zaraba.client_values import order_path, texts, typed
from zaraba.outcome import Done

Price = Decimal | str | int | float
StreamItem = api.Book | api.Update | api.Period | api.Report | api.Announcement
_STREAM_TYPES: dict[str, Any] = {
    "snapshot": api.Book,
    "update": api.Update,
    "period": api.Period,
    "report": api.Report,
    "announcement": api.Announcement,
}
_UNKNOWN = "outcome_unknown"
# The exchange gives no other refusal with a status of 500 or more.
_OWN_FAILURES = ((503, "unavailable"), (504, _UNKNOWN))
# These come before any byte of a request has left.
_NOT_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout, httpx.UnsupportedProtocol)
_MOST_IN_DOUBT = 1_000
_PAGE, _PAGE_SECONDS = 1_000, 0.1  # The exchange measures ten pages of limits a second.


class Refused(Exception):
    """The exchange refused a request. `reason` is for programs, `message` for people.

    With the reason `outcome_unknown`, the request may have taken effect all the same. `order_id`
    names the order that was being entered, revised or cancelled. `void_after`, if the exchange
    gave it, is the time after which a request that has not reached the log is void, unless it is
    a cancel.
    """

    def __init__(
        self,
        reason: str,
        message: str,
        *,
        order_id: str | None = None,
        void_after: str | None = None,
    ) -> None:
        super().__init__(f"{reason}: {message}")
        self.reason = reason
        self.message = message
        self.order_id = order_id
        self.void_after = void_after


class _OrdersInDoubt:
    """These are the latest orders with a made-up id and an unknown outcome."""

    def __init__(self) -> None:
        self._orders: deque[tuple[dict[str, str], str]] = deque(maxlen=_MOST_IN_DOUBT)
        self._lock = threading.Lock()

    @contextmanager
    def id_for(self, terms: dict[str, str], given: str | None) -> Iterator[str]:
        """Yield the id to send an order with, and remember it while its outcome is unknown."""
        earlier = self._take(terms, given)
        order_id = earlier or given or secrets.token_hex(8)
        try:
            yield order_id
        except BaseException as error:
            reason = error.reason if isinstance(error, Refused) else None
            # A retry that fails for any other cause says nothing about the first attempt.
            is_unsettled = earlier and reason != "duplicate_id"
            if is_unsettled or (reason == _UNKNOWN and not given):
                with self._lock:
                    self._orders.append((terms, order_id))
            raise

    def _take(self, terms: dict[str, str], given: str | None) -> str | None:
        with self._lock:
            for place, (earlier_terms, order_id) in enumerate(self._orders):
                if earlier_terms == terms and (not given or given == order_id):
                    del self._orders[place]
                    return order_id
        return None


class Client:
    """One login's connection. Every call returns once the exchange has answered."""

    def __init__(
        self, url: str, trader: str, password: str, *, tls: ssl.SSLContext | None = None
    ) -> None:
        self.trader = trader
        self._url = url.rstrip("/")
        self._password = password
        self._tls = tls
        self._in_doubt = _OrdersInDoubt()
        # Loading the system's certificates is slow, and plain HTTP has no use for them.
        verify = tls or self._url.startswith("https")
        self._http = httpx.Client(
            base_url=url, auth=(trader, password), verify=verify, timeout=60, trust_env=False
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def order(
        self,
        instrument: str,
        side: str,
        qty: int,
        price: Price | None = None,
        *,
        id: str | None = None,
        tif: str | None = None,
        expire: date | str | None = None,
        account: str | None = None,
        give_up: str | None = None,
        min_qty: int | None = None,
        trigger: Price | None = None,
        display_qty: int | None = None,
        post_only: bool | None = None,
        self_match: str | None = None,
        type: str | None = None,
        oco: str | None = None,
        on_open: bool | None = None,
        customer: str | None = None,
    ) -> api.OrderResult:
        """With no price it is a market order. With no id it gets a random one.

        After an unknown outcome, the same call reuses that id, so it cannot make a second order.
        """
        terms = texts(
            instrument=instrument,
            side=side,
            qty=qty,
            price=price,
            tif=tif,
            expire=expire,
            account=account,
            give_up=give_up,
            min_qty=min_qty,
            trigger=trigger,
            display_qty=display_qty,
            post_only=post_only,
            self_match=self_match,
            type=type,
            oco=oco,
            on_open=on_open,
            customer=customer,
        )
        with self._in_doubt.id_for(terms, id) as order_id:
            return self._change_order(order_id, "POST", "/orders", terms | {"id": order_id})

    def buy(
        self, instrument: str, qty: int, price: Price | None = None, **more: Any
    ) -> api.OrderResult:
        return self.order(instrument, "buy", qty, price, **more)

    def sell(
        self, instrument: str, qty: int, price: Price | None = None, **more: Any
    ) -> api.OrderResult:
        return self.order(instrument, "sell", qty, price, **more)

    def revise(
        self,
        id: str,
        *,
        qty: int | None = None,
        price: Price | None = None,
        expire: date | str | None = None,
        instrument: str | None = None,
    ) -> api.OrderResult:
        """`qty` is the new open quantity."""
        body = texts(qty=qty, price=price, expire=expire, instrument=instrument)
        return self._change_order(id, "PATCH", order_path(id), body)

    def cancel(
        self, id: str, *, instrument: str | None = None, trader: str | None = None
    ) -> api.Order:
        path = order_path(id)
        return self._change_order(id, "DELETE", path, instrument=instrument, trader=trader).order

    def batch(self, kind: str, items: Sequence[Mapping[str, object]]) -> list[api.BatchResult]:
        """`kind` is new, revise, cancel, contingent or quote. Items have its route's fields."""
        answer = self.request("POST", f"/batches/{kind}", [texts(**item) for item in items])
        with _reading_outcome():
            return typed(list[api.BatchResult], answer)

    def create_strategy(self, symbol: str) -> api.Instrument:
        self.request("POST", "/trading/create_strategy", {"instrument": symbol})
        # The request has been made, so a failure from here on must not say that nothing was sent.
        with _reading_outcome(Refused, httpx.RequestError):
            found = self.request("GET", "/instruments", instrument=symbol)
            return typed(list[api.Instrument], found)[0]

    def request_quote(self, instrument: str, qty: int | None = None) -> None:
        self.request("POST", "/trading/request_quote", texts(instrument=instrument, qty=qty))

    def pull(self, *, ids: Sequence[str] | None = None, **selection: str) -> int:
        """Cancel many orders, chosen by contract, month, instrument, option_class, side, trader or
        member.
        """
        body = selection | ({} if ids is None else {"ids": list(ids)})
        answer = self.request("POST", "/pulls", body)
        with _reading_outcome():
            return int(answer["pulled"])

    def get_order(self, id: str) -> api.Order:
        return typed(api.Order, self.request("GET", order_path(id)))

    def orders(self, status: Literal["open", "ended", "pulled"] = "open") -> list[api.Order]:
        return typed(list[api.Order], self.request("GET", "/orders", status=status))

    def fills(self, limit: int = 1000) -> list[api.Fill]:
        return typed(list[api.Fill], self.request("GET", "/fills", limit=limit))

    def positions(self) -> list[api.Position]:
        return typed(list[api.Position], self.request("GET", "/positions"))

    def accounts(self, member: str | None = None) -> list[api.AccountStatus]:
        return typed(list[api.AccountStatus], self._every_page("/accounts", member))

    def limits(self, member: str | None = None) -> list[api.AccountLimit]:
        return typed(list[api.AccountLimit], self._every_page("/limits", member))

    def market(self) -> api.Market:
        return typed(api.Market, self.request("GET", "/market"))

    def announcements(self) -> list[api.Announcement]:
        return typed(list[api.Announcement], self.request("GET", "/announcements"))

    def instruments(self, contract: str | None = None) -> list[api.Instrument]:
        return typed(list[api.Instrument], self.request("GET", "/instruments", contract=contract))

    def book(self, instrument: str) -> api.Book:
        return typed(api.Book, self.request("GET", f"/books/{quote(instrument, safe='')}"))

    def admin(self, action: str, **fields: object) -> Done:
        """An operator's action, such as admin("halt", instrument="EY")."""
        return self._act(f"/admin/{action}", fields)

    def clearing(self, action: str, **fields: object) -> Done:
        """A member's action, such as clearing("give_up", id="a1", counterparty="BETA")."""
        return self._act(f"/clearing/{action}", fields)

    def notices(self) -> list[api.Notice]:
        return typed(list[api.Notice], self.request("GET", "/notices"))

    def alerts(self, **selection: str) -> list[api.Alert]:
        """By state, kind or member; newest first."""
        return typed(list[api.Alert], self.request("GET", "/alerts", None, **selection))

    def evidence(self, alert_id: str) -> api.Evidence:
        return typed(api.Evidence, self.request("GET", f"/alerts/{quote(alert_id, safe='')}"))

    def report(self, name: str, period: date | str | None = None) -> list[dict[str, Any]]:
        """For a trading day, or a month as YYYY-MM."""
        return list(self.request("GET", f"/reports/{name}", period=period))

    @contextmanager
    def stream(self, *subscriptions: str, announcements: bool = False) -> Iterator[Stream]:
        """The login's reports, and market data for these contracts or instruments.

        A stream with no subscription holds reports alone, unless `announcements` is true.
        """
        url = "ws" + self._url.removeprefix("http") + "/stream"
        with connect(url, ssl=self._tls, proxy=None, max_size=None) as socket:
            socket.send(
                json.dumps({"op": "login", "trader": self.trader, "password": self._password})
            )
            stream = Stream(socket, announcements)
            for name in subscriptions:
                stream.subscribe(instrument=name)
            yield stream

    def request(self, method: str, path: str, body: object = None, **query: object) -> Any:
        """Any route's JSON. Raises Refused.

        Unless it is a GET, a request that may have left and has no readable answer from the
        exchange is refused as `outcome_unknown`.
        """
        request = self._http.build_request(method, path, json=body, params=texts(**query) or None)
        if request.method == "GET":
            response = self._http.send(request)
            _check(response)
            return response.json()
        try:
            response = self._http.send(request)
        except _NOT_SENT:
            raise
        except httpx.RequestError as error:
            raise _unknown_after(error) from error
        if not response.is_success:
            cause = f"The answer, with status {response.status_code}, is not the exchange's"
            raise _refusal_in(response) or Refused(_UNKNOWN, _doubt(cause, response.text))
        with _reading_outcome():
            return response.json()

    def download(self, path: str, **query: object) -> Iterator[str]:
        """A route's text, as it arrives."""
        with self._http.stream("GET", path, params=texts(**query)) as response:
            _check(response)
            yield from response.iter_text()

    def _every_page(self, path: str, member: str | None) -> list[Any]:
        rows: list[Any] = []
        while True:
            rows += (page := self.request("GET", path, member=member, offset=len(rows)))
            if len(page) < _PAGE:
                return rows
            time.sleep(_PAGE_SECONDS)

    def _change_order(
        self, order_id: str, method: str, path: str, body: object = None, **query: object
    ) -> api.OrderResult:
        try:
            answer = self.request(method, path, body, **query)
            with _reading_outcome():
                return typed(api.OrderResult, answer)
        except Refused as refused:
            refused.order_id = order_id
            raise

    def _act(self, path: str, fields: dict[str, Any]) -> Done:
        legs = [texts(**leg) for leg in fields.pop("legs", None) or ()]
        answer = self.request("POST", path, texts(**fields) | ({"legs": legs} if legs else {}))
        with _reading_outcome():
            return Done.from_json(answer)


class Stream:
    def __init__(self, socket: ClientConnection, announcements: bool = False) -> None:
        self._socket = socket
        self._announces = announcements
        self._early: list[StreamItem] = []
        self._await("welcome")

    def subscribe(self, **selection: str) -> None:
        """By contract, month, instrument or option_class. Snapshots come first, then updates."""
        self._announces = True
        self._socket.send(json.dumps({"op": "subscribe", **selection}))
        self._await("answer")

    def receive(self, timeout: float | None = None) -> StreamItem:
        """Raises TimeoutError if nothing comes in `timeout` seconds."""
        while not self._early:
            self._read(timeout)
        return self._early.pop(0)

    def __iter__(self) -> Iterator[StreamItem]:
        while True:
            yield self.receive()

    def _await(self, kind: str) -> None:
        while self._read(60) != kind:
            pass

    def _read(self, timeout: float | None) -> str:
        message = json.loads(self._socket.recv(timeout))
        if message["type"] == "error":
            raise Refused(message["reason"], message["message"])
        if message["type"] in _STREAM_TYPES and (
            self._announces or message["type"] != "announcement"
        ):
            self._early.append(typed(_STREAM_TYPES[message["type"]], message["data"]))
        return str(message["type"])


def _check(response: httpx.Response) -> None:
    """A GET changes nothing, so whoever refused it, it is safe to ask again."""
    if response.is_error:
        response.read()
        raise _refusal_in(response) or Refused("unavailable", response.text[:200])


def _refusal_in(response: httpx.Response) -> Refused | None:
    """Return the exchange's own refusal. A proxy's error may be JSON with the same keys."""
    try:
        body = response.json()
    except ValueError:
        return None
    match body:
        case {"reason": str(reason), "message": str(message)} if (
            response.is_client_error and re.fullmatch("[a-z_]+", reason)
        ) or (response.status_code, reason) in _OWN_FAILURES:
            return Refused(reason, message, void_after=body.get("void_after"))
    return None


@contextmanager
def _reading_outcome(*more: type[Exception]) -> Iterator[None]:
    """An answer that cannot be read leaves it unknown what the request did."""
    unreadable: tuple[type[Exception], ...] = (ValueError, LookupError, TypeError, *more)
    try:
        yield
    except unreadable as error:
        raise _unknown_after(error) from error


def _unknown_after(error: Exception) -> Refused:
    """The refusal is of the error's type too, for callers who catch that."""
    message = _doubt("No answer could be read", f"{type(error).__name__}: {error}")
    if isinstance(error, Refused):
        return Refused(_UNKNOWN, message)
    # The subclasses of ValueError that json and pydantic raise cannot be made from a message.
    kind: type = ValueError if isinstance(error, ValueError) else type(error)
    refused = _refused_and(kind)(_UNKNOWN, message)
    if isinstance(error, httpx.RequestError) and isinstance(refused, httpx.RequestError):
        refused.request = error.request
    return refused


@cache
def _refused_and(kind: type) -> type[Refused]:
    return type("Refused", (Refused, kind), {"__module__": __name__})


def _doubt(cause: str, detail: str) -> str:
    said = " ".join(detail[:200].split())
    return f"{cause}, so the request may have taken effect. Check first. {said}".rstrip()
