"""Answer questions about the whole market from the gateway's views of the separate shards."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal

from zaraba import api
from zaraba.books.book import Book
from zaraba.books.selection import selects
from zaraba.gateway.access.rights import Scope
from zaraba.gateway.orders.fields import Fields
from zaraba.gateway.shards.follower import ShardView
from zaraba.messages.commands import Selection
from zaraba.messages.values import Phase, Reason
from zaraba.order_reports.conversion import public_order
from zaraba.order_reports.records import OrderRecord
from zaraba.order_reports.reporter import address_of
from zaraba.rulebook.calendar.months import month_number
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.definitions import month_code, price_decimal
from zaraba.rulebook.instruments.symbols import REFERENCE_LENGTH, market_reference, read_symbol
from zaraba.rulebook.members import member_of
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Venue

_OPTION_CLASSES = {"": "", "c": "C", "call": "C", "p": "P", "put": "P"}


class MarketView:
    def __init__(self, venue: Venue) -> None:
        self.venue = venue
        self.views: dict[str, ShardView] = {}

    def selection(self, fields: Fields) -> Selection:
        """Read a selection from the fields `contract`, `month`, `instrument` and `option_class`.

        `instrument` may also hold a contract's code.
        """
        code, symbol, month = (fields.get(name, "") for name in ("contract", "instrument", "month"))
        code = code and self.venue.contract(code).code
        if symbol:
            contract, symbol = read_symbol(self.venue, symbol)
            code, symbol = code or contract.code, "" if symbol == contract.code else symbol
            # An option series may be asked for before its first order lists it.
            if symbol and contract.kind == "future":
                self.book(symbol)
        if month and not re.fullmatch("([0-9]{2})?[0-9]{2}(0[1-9]|1[0-2])", month):
            raise Refusal(Reason.INVALID, f"The month {quoted(month)} is not YYMM.")
        option_class = _OPTION_CLASSES.get(fields.get("option_class", "").lower())
        if option_class is None:
            raise Refusal(Reason.INVALID, "An option class is call or put.")
        return Selection(
            contract=code,
            month=month_number(month[-4:]) if month else 0,
            instrument=symbol,
            option_class=option_class,
        )

    def shards_of(self, selection: Selection) -> list[str]:
        return (
            [self.venue.contract(selection.contract).shard]
            if selection.contract
            else self.venue.shards
        )

    def books(self, *selections: Selection) -> Iterator[Book]:
        for view in self.views.values():
            listed = view.mirror.books.by_symbol
            books: Iterable[Book] = listed.values()
            if len(selections) == 1 and (symbol := selections[0].instrument):
                books = [listed[symbol]] if symbol in listed else []
            for book in books:
                if any(selects(selection, book) for selection in selections):
                    yield book

    def symbol_for(self, text: str) -> str:
        """Turn a market reference or identification code into a symbol; leave other text alone."""
        if not (text.isdigit() or (len(text) == REFERENCE_LENGTH and text.isalnum())):
            return text
        return next(filter(None, (view.symbol_of(text) for view in self.views.values())), text)

    def book(self, text: str) -> Book:
        contract, symbol = read_symbol(self.venue, self.symbol_for(text))
        book = self.views[contract.shard].mirror.books.by_symbol.get(symbol)
        if book is None:
            raise Refusal(Reason.UNKNOWN_INSTRUMENT, f"{quoted(symbol)} is not listed.")
        return book

    def snapshot(self, book: Book, depth: int | None = None) -> api.Book:
        return self.view_of(book).market_data.snapshot(book, depth)

    def view_of(self, book: Book) -> ShardView:
        # The venue cannot say, because it learns of a new contract after its shard has listed it.
        return next(v for v in self.views.values() if book.symbol in v.mirror.books.by_symbol)

    def applications(self, scope: Scope) -> list[api.BlockApplication]:
        return [
            view.reporter.describe_application(block)
            for view in self.views.values()
            for block in view.applications
            if scope.sees(block.trader)
        ]

    def reach(self, selection: Selection, member: str | None) -> api.Reach:
        """Count the resting orders in a selection, and in the strategies that have it as a leg."""
        books = {b.symbol: b for found in self.books(selection) for b in (found, *found.strategies)}
        orders = [order for book in books.values() for order in book.all_orders()]
        orders = [order for order in orders if member in (None, member_of(order.trader))]
        count = len({order.book.symbol for order in orders} if member else books)
        members = {member_of(order.trader) for order in orders}
        return api.Reach(
            instruments=count,
            orders=len(orders),
            qty=sum(order.lots for order in orders),
            members=len(members),
        )

    def notices(self, scope: Scope) -> list[api.Notice]:
        found = []
        for view in self.views.values():
            for notice in view.notices:
                is_own = scope.sees(notice.trader) or scope.sees(address_of(notice.trader))
                if is_own or (scope.sees_customers and scope.sees_member(notice.carrier)):
                    found.append(view.reporter.describe_notice(notice, for_sender=is_own))
        return found

    def announcements(self) -> list[api.Announcement]:
        found = [news for view in self.views.values() for news in view.announcements()]
        return sorted(found, key=lambda news: news.time_ns)

    def periods(self) -> list[api.Period]:
        """Return the present period of each contract that its shard has loaded."""
        views = {code: self.views[c.shard] for code, c in self.venue.contracts.items()}
        return [
            view.period(code) for code, view in views.items() if code in view.market_data.periods
        ]

    def halted(self) -> Counter[str]:
        """Count, by contract, the outrights that are halted during continuous trading."""
        trading = {now.contract for now in self.periods() if now.phase is Phase.CONTINUOUS}
        books = (b for view in self.views.values() for b in view.mirror.books.by_symbol.values())
        held = (b.instrument.contract for b in books if b.phase is Phase.PRE_OPEN and not b.legs)
        return Counter(code for code in held if code in trading)

    def suspended_from(self, member: str) -> tuple[str, ...]:
        pairs = (pair for view in self.views.values() for pair in view.suspensions)
        return tuple(sorted(contract for code, contract in pairs if code == member))

    def live_orders(self, scope: Scope, selection: Selection) -> list[OrderRecord]:
        return [
            view.reporter.describe(order)
            for view in self.views.values()
            for order in sorted(view.mirror.orders.values(), key=lambda order: order.number)
            if scope.sees(order.trader) and selects(selection, order.book)
        ]

    def find_records(self, trader: str, order_id: str) -> list[OrderRecord]:
        """Find a trader's live orders with an id. There can be one in each shard."""
        return [
            view.reporter.describe(order)
            for view in self.views.values()
            if (order := view.mirror.find(trader, order_id))
        ]

    def find_orders(self, trader: str, order_id: str) -> list[api.Order]:
        return [public_order(order) for order in self.find_records(trader, order_id)]

    def locate(self, trader: str, order_id: str) -> list[str]:
        return [order.instrument for order in self.find_records(trader, order_id)]


def describe_contract(contract: Contract) -> api.Contract:
    orders = contract.orders
    on_open = orders.on_open_time_in_force
    return api.Contract(
        code=contract.code,
        description=contract.description,
        kind=contract.kind,
        method=contract.method,
        time_in_force=orders.time_in_force,
        market_time_in_force=orders.market_time_in_force,
        on_open_time_in_force=(orders.market_time_in_force if on_open is None else on_open)
        * orders.on_open,
        features=orders.features,
        revise=orders.revise,
        max_qty=orders.max_lots,
    )


def describe_instrument(book: Book) -> api.Instrument:
    instrument = book.instrument
    return api.Instrument(
        symbol=instrument.symbol,
        contract=instrument.contract,
        kind=instrument.kind,
        month=month_code(instrument.month),
        legs=[api.Leg(leg.instrument, leg.ratio) for leg in instrument.legs],
        tick=price_decimal(instrument, instrument.tick),
        multiplier=Decimal(instrument.multiplier),
        currency=instrument.currency,
        last_trading_day=instrument.last_trading_day,
        phase=book.phase,
        reference=market_reference(book.symbol),
        code=instrument.code,
        ticks=[
            api.Tick(price_decimal(instrument, band.above), price_decimal(instrument, band.tick))
            for band in instrument.tick_bands
        ],
    )
