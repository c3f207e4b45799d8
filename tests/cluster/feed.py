"""A market data subscriber that builds its books from updates, and reconnects when it must."""

import threading
import time
from contextlib import suppress

from websockets.exceptions import WebSocketException

from zaraba import Refused, api


class Feed:
    def __init__(self, open_client, instruments):
        self.books = {}  # Lots by (instrument, side, price).
        self.trades = []
        self._open_client, self._instruments = open_client, instruments
        self._is_running = True
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def stop(self):
        self._is_running = False
        self._thread.join()

    def _run(self):
        while self._is_running:
            self.books = {}
            with (
                suppress(OSError, WebSocketException, Refused),
                self._open_client() as client,
                client.stream(*self._instruments) as stream,
            ):
                self.trades.append(seen := [])
                while self._is_running:
                    with suppress(TimeoutError):
                        self._apply(stream.receive(0.2), seen)
            time.sleep(0.2)

    def _apply(self, item, seen):
        books = dict(self.books)
        if isinstance(item, api.Book):
            for side, levels in (("buy", item.bids), ("sell", item.offers)):
                books |= {(item.instrument, side, level.price): level.qty for level in levels}
        elif isinstance(item, api.Update):
            books |= {
                (item.instrument, c.side, c.price): c.qty for c in item.levels if not c.implied
            }
            seen += [
                (trade.trade, item.instrument, trade.qty, trade.price) for trade in item.trades
            ]
        self.books = {key: lots for key, lots in books.items() if lots}
