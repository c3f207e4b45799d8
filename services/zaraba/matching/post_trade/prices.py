"""Take settlement prices into the shard, and let the operator replace one or ask for them."""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.matching.post_trade.expiry import (
    correct_final_price,
    expire_late_options,
    note_daily_price,
)
from zaraba.matching.post_trade.rollover import adjust_positions, reprice_adjustment
from zaraba.matching.receipts import Done, done
from zaraba.matching.risk.counting import follow_prices
from zaraba.matching.sessions.dates import trading_day
from zaraba.matching.sessions.operator import check_operator_price, find_outright, move_reference
from zaraba.matching.sessions.price_requests import prices_due
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    OverridePrice,
    RequestIntradayPrices,
    SettlePrices,
)
from zaraba.messages.events import (
    PriceOverridden,
    PricesSettled,
)
from zaraba.messages.values import Method, Phase, PriceKind, Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import price_text


def settle_prices(shard: Shard, command: SettlePrices) -> None:
    if command.cause <= shard.settlements.last_cause or command.contract not in shard.markets:
        return
    shard.settlements.last_cause = command.cause
    replaceable = shard.settlements.replaceable
    if command.kind in (PriceKind.DAILY, PriceKind.CLOSING):
        if command.complete:
            symbols = [book.symbol for book in shard.books_of(shard.markets[command.contract])]
            if shard.version >= 2:
                waiting = shard.expiries.unsettled.values()
                symbols += [one.symbol for one in waiting if one.contract == command.contract]
            replaceable -= {f"{command.kind} {symbol}" for symbol in symbols}
        replaceable |= {
            f"{command.kind} {p.instrument}"
            for p in command.prices
            if p.method is not Method.FINAL
            and (shard.version < 2 or _is_open(shard, p.instrument, command.kind))
        }
    for found in command.prices if command.kind is PriceKind.DAILY else ():
        note_daily_price(shard, found, command.day)
        (adjust_positions if command.complete else reprice_adjustment)(shard, found, command.day)
    if command.kind is PriceKind.DAILY and command.complete and shard.version >= 2:
        expire_late_options(shard, shard.markets[command.contract], command.day)
    shard.events.append(
        PricesSettled(
            time_ns=shard.time_ns,
            contract=command.contract,
            kind=command.kind,
            day=command.day,
            prices=command.prices,
            complete=command.complete,
        )
    )
    for settled in shard.books.note_settlement(command.kind, command.prices):
        shard.note_both_tops(settled)
    if shard.limits.given and command.kind is not PriceKind.CLOSING:
        follow_prices(shard, command)
    for found in command.prices if command.sets_reference else ():
        book = shard.books.by_symbol.get(found.instrument)
        # A price taken from a strategy's leg can mark a position, but price limits centred on it
        # could refuse every realistic order in the month.
        if (
            book is not None
            and not book.legs
            and found.method not in (Method.LEG_TRADE, Method.FINAL)
        ):
            move_reference(shard, book, found.price, by_operator=False)
        elif book is not None and found.method is Method.LEG_TRADE and shard.version >= 2:
            book.reference_price = None  # The only trade that gave it one has been invalidated.


def _is_open(shard: Shard, symbol: str, kind: PriceKind) -> bool:
    """Say whether an outright has had no final price that outranks this kind of price."""
    book = shard.books.by_symbol.get(symbol)
    if symbol in shard.expiries.unsettled:
        return True
    return book is not None and (book.phase is not Phase.EXPIRED or kind is PriceKind.CLOSING)


def override_price(shard: Shard, command: OverridePrice) -> Done:
    """Replace an outright's latest daily or closing price (TFX Article 82.2)."""
    if command.kind is PriceKind.FINAL and shard.version >= 2:
        return correct_final_price(shard, command)
    # A month that awaits its final price may have been delisted, and is priced all the same.
    waiting = shard.expiries.unsettled.get(command.instrument) if shard.version >= 2 else None
    book = find_outright(shard, command.instrument) if waiting is None else Book(waiting, [])
    check_operator_price(book, command.price)
    if f"{command.kind} {book.symbol}" not in shard.settlements.replaceable:
        raise Refusal(
            Reason.INVALID, f"{book.symbol} has no {command.kind} price that can be replaced."
        )
    shard.events.append(
        PriceOverridden(
            time_ns=shard.time_ns,
            instrument=book.symbol,
            kind=command.kind,
            price=command.price,
            reason=command.reason,
        )
    )
    text = price_text(book.instrument, command.price)
    cause = f"The {command.kind} price of {book.symbol} is {text}."
    return done(cause, instrument=book.symbol, price=text)


def request_intraday_prices(shard: Shard, command: RequestIntradayPrices) -> str:
    for market in shard.markets_in_turn():
        day = trading_day(shard, market)
        shard.events.append(prices_due(shard, market, PriceKind.INTRADAY, day, False))
    return "Intraday prices are due."
