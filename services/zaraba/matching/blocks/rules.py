"""Refuse a block trade whose parties, size, price or time the rules do not allow."""

from __future__ import annotations

from decimal import Decimal

from zaraba.books.book import Book, sign_of
from zaraba.matching.execution.leg_prices import leg_prices
from zaraba.matching.orders.validation import check_qualified
from zaraba.matching.risk.credit import Change, check_credit
from zaraba.matching.risk.daily_limits import as_decimal, share_of
from zaraba.matching.risk.dynamic_breaker import dynamic_reference
from zaraba.matching.risk.price_limits import (
    NO_LIMIT,
    check_within,
    combined,
    floored,
    model_price,
    outright_limits,
    theoretical_price,
    underlying_price,
)
from zaraba.matching.risk.reduce_only import check_exposure
from zaraba.matching.sessions.listing import find_book
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import AnswerNotice, BlockLeg
from zaraba.messages.events import BlockApplication
from zaraba.messages.values import (
    Phase,
    Reason,
    Span,
)
from zaraba.rulebook.accounts import Owner, traded_for
from zaraba.rulebook.calendar.times import MINUTE_NS, local_ns
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import strategy_kind
from zaraba.rulebook.instruments.ticks import check_on_grid
from zaraba.rulebook.members import member_of
from zaraba.rulebook.numbers import MAX_LOTS, check_lots, check_tick
from zaraba.rulebook.settings.venue import EVERY_CONTRACT


def check_block(shard: Shard, market: ContractState, book: Book, block: BlockApplication) -> None:
    rules, member = market.contract.blocks, member_of(block.trader)
    if not rules.allowed:
        raise Refusal(Reason.UNSUPPORTED, f"{market.code} has no block trades.")
    if (
        book.legs
        and rules.strategies is not None
        and strategy_kind(book.symbol) not in rules.strategies
    ):
        raise Refusal(
            Reason.UNSUPPORTED, f"A {strategy_kind(book.symbol)} cannot be a block trade."
        )
    _check_not_barred(shard, book, {member, block.counterparty})
    check_lots(block.lots, market.rules.max_lots if shard.version >= 2 else MAX_LOTS)
    if block.lots * min([leg.lots for leg in book.legs] or [1]) < rules.min_lots:
        each = " in each leg" if book.legs else ""
        cause = f"A block trade in {market.code} needs {rules.min_lots} lots or more{each}."
        raise Refusal(Reason.QUANTITY, cause)
    check_exposure(shard, traded_for(block), book, sign_of(block.side), block.lots)
    instrument = book.instrument
    if rules.tick is None:
        check_on_grid(instrument, block.price)
    else:
        check_tick(block.price, instrument.decimals, market.contract.units(rules.tick))
    ranges = [_price_range(market, leg.book) for leg in book.legs]
    low, high = combined(book, ranges) if ranges else _price_range(market, book)
    check_within(book, block.price, low, high)
    (_check_own_hours if rules.hours else _check_hours)(shard, market, book)


def orders_in(block: BlockApplication) -> list[BlockApplication]:
    """Return a block's orders, one for each instrument."""
    first = BlockLeg(block.order_id, block.instrument, block.side, block.lots, block.price)
    return [
        BlockApplication(
            trader=block.trader,
            order_id=leg.order_id,
            instrument=leg.instrument,
            side=leg.side,
            lots=leg.lots,
            price=leg.price,
            account=block.account,
            counterparty=block.counterparty,
            give_up=block.give_up,
            customer=block.customer,
        )
        for leg in [first, *block.legs]
    ]


def check_combination(shard: Shard, books: list[Book]) -> None:
    for book in books:
        if not shard.market_of(book).contract.blocks.waits_for_opposite:
            cause = f"{book.instrument.contract} has no block trades in several instruments."
            raise Refusal(Reason.UNSUPPORTED, cause)
    # Each is checked against the member's position alone, so no two may touch the same one.
    if any(book.legs for book in books) or len({book.symbol for book in books}) < len(books):
        raise Refusal(Reason.INVALID, "The legs of a combination must be different outrights.")


def check_parties(shard: Shard, book: Book, block: BlockApplication) -> None:
    member = member_of(block.trader)
    _check_not_barred(shard, book, {member, block.counterparty})
    check_party(shard, book, traded_for(block), sign_of(block.side), block.lots)
    check_block_credit(shard, block, traded_for(block), 1, "")


def check_block_credit(
    shard: Shard, block: BlockApplication, owner: Owner, way: int, asker: str
) -> None:
    """Check one party's side of all a block's orders: the applicant's if `way` is 1."""
    changes = [
        Change(owner, find_book(shard, order.instrument), way * sign_of(order.side) * order.lots)
        for order in orders_in(block)
    ]
    check_credit(shard, changes, asker)


def check_party(shard: Shard, book: Book, owner: Owner, sign: int, lots: int) -> None:
    """Refuse a side of a block to a member that may not now gain it."""
    _check_not_barred(shard, book, {owner.member})
    check_exposure(shard, owner, book, sign, lots)


def check_rights(command: AnswerNotice, contract: str, lots: int) -> None:
    """Hold a login to its contracts and its size limit, when it accepts as when it orders."""
    if command.contracts and contract not in command.contracts:
        raise Refusal(Reason.NOT_PERMITTED, f"{command.trader} may not trade {contract}.")
    if 0 < command.max_lots < lots:
        cause = f"{command.trader} may take at most {command.max_lots} lots at once."
        raise Refusal(Reason.QUANTITY, cause)


def check_trades(book: Book) -> None:
    if book.phase is Phase.EXPIRED:
        raise Refusal(Reason.CLOSED, f"{book.symbol} has expired.")


def _check_not_barred(shard: Shard, book: Book, parties: set[str]) -> None:
    market = shard.market_of(book)
    barred = {*parties, book.symbol, market.code, EVERY_CONTRACT} & shard.blocks.suspensions
    barred |= {leg.book.symbol for leg in book.legs} & shard.blocks.suspensions
    barred |= parties & market.suspended_members
    if barred:
        raise Refusal(
            Reason.NOT_PERMITTED,
            "Block trades are suspended for this month or one of these members.",
        )
    for party in sorted(parties):
        check_qualified(market, party)


def block_leg_prices(market: ContractState, strategy: Book, price: int) -> list[int]:
    """Price a block trade's legs, on the tick and within the ranges for blocks if there are any."""
    rules = market.contract.blocks
    has_ranges = rules.price_range is not None or rules.price_percent is not None
    ranges = [_price_range(market, leg.book) for leg in strategy.legs] if has_ranges else None
    tick = None if rules.tick is None else market.contract.units(rules.tick)
    return leg_prices(market, strategy, price, tick, ranges)


def _price_range(market: ContractState, outright: Book) -> tuple[int, int]:
    """Return the lowest and highest price of a block trade in an outright.

    Where the venue gives blocks a range of their own, it follows OSE Outline 1(9)d.
    """
    contract, rules = market.contract, market.contract.blocks
    centre = (
        outright.last_price()
        if rules.round == "last_price"
        else dynamic_reference(market, outright)
    )
    value = model_price(market, outright) if rules.round == "model" else None
    value = outright.makers_mid if value is None else value
    centre = centre if value is None else value
    centre = theoretical_price(market, outright) if centre is None else centre
    width = None if rules.price_range is None else contract.units(rules.price_range)
    whole = _percent_base(market, outright)
    if rules.price_percent is not None and whole is not None:
        width = share_of(whole, rules.price_percent, contract.decimals)
    if width is not None and centre is not None:
        tick = contract.units(rules.tick or contract.tick)
        return floored(
            outright, centre - width + (width - centre) % tick, (centre + width) // tick * tick
        )
    if rules.price_limits:
        return outright_limits(market, outright)
    return floored(outright, -NO_LIMIT, NO_LIMIT)


def _percent_base(market: ContractState, outright: Book) -> Decimal | None:
    if market.contract.blocks.round == "model":
        return underlying_price(market, outright)
    future = outright.underlying or outright
    price = future.last_price() if future.reference_price is None else future.reference_price
    price = future.makers_mid if price is None else price
    price = theoretical_price(market, future) if price is None else price
    return None if price is None else as_decimal(price, future.instrument.decimals)


def _check_own_hours(shard: Shard, market: ContractState, book: Book) -> None:
    """Refuse a block trade outside the hours set for blocks (OSE Outline 1(9)c).

    A halt stops block trades too. A dynamic breaker's pause stops only the order book.
    """
    hours, zone = market.contract.blocks.hours, shard.rulebook.venue.zone
    spans = [[local_ns(market.business_day, minute, zone) for minute in span] for span in hours]
    if not any(start <= shard.time_ns < end for start, end in spans):
        texts = [" to ".join(f"{m // 60 % 24:02d}:{m % 60:02d}" for m in span) for span in hours]
        raise Refusal(Reason.CLOSED, f"Block trades are taken from {' and '.join(texts)}.")
    is_halted = any(part.status.halted for part in [book, *(leg.book for leg in book.legs)])
    if is_halted or market.lead.breaker.halt_ends_ns or book.phase is Phase.EXPIRED:
        raise Refusal(Reason.CLOSED, f"{book.symbol} is halted or has expired.")


def _check_hours(shard: Shard, market: ContractState, book: Book) -> None:
    """Refuse a block trade outside continuous trading, or in a session's last minutes.

    Pre-open counts as a session (TFX Article 20-6).
    """
    cutoff = market.contract.blocks.cutoff_minutes
    ends = [
        m.time_ns for m in market.moments[market.begun :] if m.ends and m.ends != [Span.TRADING_DAY]
    ]
    if book.instrument.trading_ends_ns is not None:
        ends.append(book.instrument.trading_ends_ns)
    if book.phase is not Phase.CONTINUOUS or any(
        end - cutoff * MINUTE_NS <= shard.time_ns for end in ends
    ):
        cause = (
            "Block trades are taken in continuous trading, "
            f"until {cutoff} minutes before a session ends."
        )
        raise Refusal(Reason.CLOSED, cause)
