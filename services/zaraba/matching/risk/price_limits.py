"""Work out the range of prices that an order may have (TFX Article 11.5)."""

from __future__ import annotations

from decimal import Decimal
from typing import Final

from zaraba.books.book import Book
from zaraba.matching.risk.daily_limits import as_decimal, base_of, borrowed_price, daily_range
from zaraba.matching.state.contract import ContractState
from zaraba.messages.values import InstrumentKind, Reason
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.fair_value import fair_value
from zaraba.rulebook.instruments.definitions import option_class, price_text, strike_of
from zaraba.rulebook.instruments.ticks import check_on_grid, nearest, round_down, round_up
from zaraba.rulebook.numbers import MAX_PRICE
from zaraba.rulebook.scenarios import VOLATILITY_PARTS

NO_LIMIT: Final = MAX_PRICE
DAYS_IF_UNDATED: Final = 91


def check_order_price(market: ContractState, book: Book, price: int) -> None:
    """Refuse an order's price if it is off the tick or outside the limits.

    A cabinet order is priced at zero, and needs limits that reach down to the minimum price.
    """
    lowest = book.instrument.minimum_price
    is_cabinet = market.rules.cabinet_price is not None and book.is_cabinet(price)
    check_price(market, book, lowest if is_cabinet and lowest is not None else price)


def check_price(market: ContractState, book: Book, price: int) -> None:
    low, high = limits_of(market, book)
    check_on_grid(book.instrument, price)
    check_within(book, price, low, high)


def check_minimum(book: Book, price: int) -> None:
    check_within(book, price, *floored(book, -NO_LIMIT, NO_LIMIT))


def limits_of(market: ContractState, book: Book) -> tuple[int, int]:
    if book.legs:
        return combined(book, [outright_limits(market, leg.book) for leg in book.legs])
    return outright_limits(market, book)


def check_within(book: Book, price: int, low: int, high: int) -> None:
    instrument = book.instrument
    if price < low or price > high:
        cure = f"Use {price_text(instrument, low)} or more."
        if low == -NO_LIMIT:
            cure = f"Use {price_text(instrument, high)} or less."
        elif high != NO_LIMIT:
            cure = f"Use {price_text(instrument, low)} to {price_text(instrument, high)}."
        cause = f"Price {price_text(instrument, price)} is outside the limits of {book.symbol}."
        raise Refusal(Reason.PRICE_LIMIT, f"{cause} {cure}")


def outright_limits(market: ContractState, book: Book) -> tuple[int, int]:
    """Return the lowest and the highest price that an outright allows, both inclusive."""
    low, high = -NO_LIMIT, NO_LIMIT
    if book.limit_low is not None and book.limit_high is not None:
        low, high = book.limit_low, book.limit_high
    elif market.rules.has_daily_limits and _width(market, book) is None:
        otherwise = theoretical_price(market, book) if book.reference_price is None else None
        low, high = daily_range(market, book, otherwise) or (low, high)
    else:
        last = book.reference_price if market.rules.has_daily_limits else book.last_price()
        width = _width(market, book)
        if market.rules.limits_by_model:
            value = model_price(market, book)
            last = last if value is None else value
        if last is None and width is not None:
            last = theoretical_price(market, book)
        if last is not None and width is not None:
            low, high = last - width, last + width
            if book.instrument.tick_bands:
                low, high = round_up(book.instrument, low), round_down(book.instrument, high)
    return floored(book, low, high)


def floored(book: Book, low: int, high: int) -> tuple[int, int]:
    """Raise a range's low end to the instrument's minimum price, if it is below that."""
    lowest = book.instrument.minimum_price
    return (low if lowest is None or lowest < low else lowest), high


def combined(book: Book, leg_limits: list[tuple[int, int]]) -> tuple[int, int]:
    """Return a strategy's limits, given its legs'. Any price within them can be split into legs."""
    base = book.base_price()
    if base is None:
        return -NO_LIMIT, NO_LIMIT
    low = high = -base
    has_low = has_high = True
    for n, leg in enumerate(book.legs):
        least, most = leg_limits[n]
        if leg.sign < 0:
            least, most = most, least
        low += leg.ratio * least
        high += leg.ratio * most
        has_low = has_low and abs(least) != NO_LIMIT
        has_high = has_high and abs(most) != NO_LIMIT
    return (low if has_low else -NO_LIMIT), (high if has_high else NO_LIMIT)


def theoretical_price(market: ContractState, book: Book) -> int | None:
    """Return the price that stands in for an outright's reference price, until it has one."""
    instrument = book.instrument
    if market.version < 2:
        return None
    if instrument.kind is InstrumentKind.OPTION:
        value = model_price(market, book)
        return book.traded_price if value is None else value
    price = borrowed_price(market, book)
    return None if price is None else nearest(instrument, int(price.scaleb(instrument.decimals)), 1)


def model_price(market: ContractState, book: Book) -> int | None:
    """Return an option's fair value at its future's last price, to the nearest tick.

    The rule is in the TFX overview of 2012, 5.12.2.
    """
    series, model = book.instrument, market.contract.model
    price = underlying_price(market, book)
    if price is None or series.kind is not InstrumentKind.OPTION:
        return None
    ends = series.last_trading_day
    value = fair_value(
        model,
        1 if option_class(series) == "C" else -1,
        strike_of(series),
        price,
        DAYS_IF_UNDATED if ends is None else (ends - market.business_day).days + 1,
        model.volatility
        if book.volatility is None
        else Decimal(book.volatility) / VOLATILITY_PARTS,
    )
    return nearest(series, int(value.scaleb(series.decimals + 1)), 10)


def underlying_price(market: ContractState, option: Book) -> Decimal | None:
    """Return the last price of an option's future, or the base price if it is on no future."""
    future = option.underlying
    if future is None:
        return base_of(market, option)
    last = future.last_price()
    if last is None:
        return borrowed_price(market, future)
    return as_decimal(last, future.instrument.decimals)


def _width(market: ContractState, book: Book) -> int | None:
    if book.limit_width is not None:
        return book.limit_width
    return market.rules.limit_width if market.limit_width is None else market.limit_width
