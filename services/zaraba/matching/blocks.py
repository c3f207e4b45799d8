"""Trades made off the book: block trades (TFX Articles 20-4 to 20-9) and error corrections (19)."""

from __future__ import annotations

from zaraba.books.book import Book, side_of, sign_of
from zaraba.matching.checks import check_id
from zaraba.matching.exposure import check_exposure
from zaraba.matching.give_ups import conclude, offer, pending
from zaraba.matching.legs import leg_prices
from zaraba.matching.limits import (
    NO_LIMIT,
    check_price,
    check_within,
    combined,
    floored,
    outright_limits,
)
from zaraba.matching.listing import check_creation, find_book, keep_book
from zaraba.matching.state import Market, Shard, Trader
from zaraba.matching.trades import record_trade
from zaraba.messages.commands import ApplyForBlock, CorrectError, DecideBlock, SuspendBlocks
from zaraba.messages.events import ActionApplied, Fill
from zaraba.messages.snapshots import BlockApplication
from zaraba.messages.values import (
    Account,
    Liquidity,
    NoticeKind,
    NoticeState,
    Phase,
    Reason,
    Span,
    TradeKind,
)
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments import contract_code, strategy_kind
from zaraba.rulebook.members import check_trader, member_of
from zaraba.rulebook.numbers import MAX_LOTS, check_lots, check_tick
from zaraba.rulebook.times import MINUTE_NS
from zaraba.rulebook.venue import EVERY_CONTRACT


def apply_for_block(shard: Shard, command: ApplyForBlock) -> str:
    book = find_book(shard, command.instrument)
    names = check_trader(command.trader), command.order_id, book.symbol
    block = BlockApplication(
        *names, command.side, command.lots, command.price, command.account, command.counterparty
    )
    market = shard.market_of(book)
    check_id(shard.traders.get(block.trader) or Trader(block.trader), block.order_id)
    _check_block(shard, market, book, block)
    _check_hours(shard, market, book)
    check_creation(shard, book, block.trader)
    keep_book(shard, book, block.trader)
    shard.trader(block.trader).ids[block.order_id] = market.code
    if market.contract.blocks.approval == "operator":
        shard.register.applications.append(block)
        return f"Block trade {block.order_id} of {block.trader} awaits the operator's approval."
    return _execute(shard, book, block, TradeKind.BLOCK, block.account)


def decide_block(shard: Shard, command: DecideBlock) -> str:
    for block in shard.register.applications:
        if (block.trader, block.order_id) == (command.trader, command.order_id):
            book = find_book(shard, block.instrument)
            if command.approves:
                _check_trades(book)
            shard.register.applications.remove(block)
            if command.approves:
                return _execute(shard, book, block, TradeKind.BLOCK, block.account)
            return f"Block trade {block.order_id} of {block.trader} is refused."
    cause = (
        f"No block trade {quoted(command.order_id)} of {quoted(command.trader)} awaits approval."
    )
    raise Refusal(Reason.UNKNOWN_ORDER, cause)


def suspend_blocks(shard: Shard, command: SuspendBlocks) -> str:
    stopped = shard.register.block_suspensions
    (stopped.add if command.suspended else stopped.discard)(command.target)
    return f"Block trades are {'stopped' if command.suspended else 'allowed'} for {command.target}."


def lapse_blocks(shard: Shard, market: Market) -> None:
    """With no answer from its counterparty, an applicant keeps both sides (Article 20-7.3)."""
    register = shard.register
    for block in [b for b in register.applications if contract_code(b.instrument) == market.code]:
        register.applications.remove(block)
        lapsed = f"Block trade {block.order_id} of {block.trader} has lapsed unapproved."
        shard.events.append(ActionApplied(shard.time_ns, "", lapsed))
    for notice in pending(shard):
        if notice.kind is NoticeKind.BLOCK and contract_code(notice.instrument) == market.code:
            conclude(shard, notice, NoticeState.LAPSED, notice.account)


def correct_error(shard: Shard, command: CorrectError) -> str:
    book = find_book(shard, command.instrument)
    _check_outright(book)
    _check_trades(book)
    check_lots(command.lots, MAX_LOTS)
    check_tick(command.price, book.instrument.decimals, book.instrument.tick)
    names = check_trader(command.member), f"correction-{shard.trade_count + 1}", book.symbol
    keep_book(shard, book)
    terms = BlockApplication(
        *names, command.side, command.lots, command.price, Account.CUSTOMER, ""
    )
    return _execute(shard, book, terms, TradeKind.CORRECTION, Account.HOUSE)


def _execute(
    shard: Shard, book: Book, terms: BlockApplication, kind: TradeKind, other_account: Account
) -> str:
    legs = leg_prices(shard.market_of(book), book, terms.price) if book.legs else []
    parts = [(book, 1, terms.price)]
    parts += [(leg.book, leg.ratio, price) for leg, price in zip(book.legs, legs, strict=True)]
    fills, sign = [], sign_of(terms.side)
    for account, own_sign in ((terms.account, sign), (other_account, -sign)):
        shard.order_count += 1
        names = shard.order_count, terms.trader, terms.order_id, account
        for part, ratio, price in parts:
            what = (
                part.symbol,
                side_of(own_sign if ratio > 0 else -own_sign),
                terms.lots * abs(ratio),
            )
            fills.append(Fill(*names, *what, price, Liquidity.OFF_BOOK, part is not book, 0))
    record_trade(shard, book, kind, fills)
    if terms.counterparty:
        other_side = fills[len(parts)]
        offer(
            shard, NoticeKind.BLOCK, shard.trade_count, other_side, terms.lots, terms.counterparty
        )
    return f"Trade {shard.name}.{shard.trade_count} is made."


def _check_block(shard: Shard, market: Market, book: Book, block: BlockApplication) -> None:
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
    parties = {member, block.counterparty}
    barred = {*parties, book.symbol, market.code, EVERY_CONTRACT} & shard.register.block_suspensions
    barred |= {leg.book.symbol for leg in book.legs} & shard.register.block_suspensions
    barred |= parties & market.suspended_members
    if barred:
        raise Refusal(
            Reason.NOT_PERMITTED,
            "Block trades are suspended for this month or one of these members.",
        )
    check_lots(block.lots, MAX_LOTS)
    if block.lots * min([leg.lots for leg in book.legs] or [1]) < rules.min_lots:
        each = " in each leg" if book.legs else ""
        cause = f"A block trade in {market.code} needs {rules.min_lots} lots or more{each}."
        raise Refusal(Reason.QUANTITY, cause)
    check_exposure(shard, market, member, book, sign_of(block.side), block.lots, None)
    if rules.price_range is None and rules.price_limits:
        check_price(market, book, block.price)
        return
    width = None if rules.price_range is None else market.contract.units(rules.price_range)

    def outright_range(outright: Book) -> tuple[int, int]:
        last = outright.last_price()
        if width is not None and last is not None:
            return floored(outright, last - width, last + width)
        unlimited = floored(outright, -NO_LIMIT, NO_LIMIT)
        return outright_limits(market, outright) if rules.price_limits else unlimited

    ranges = [outright_range(leg.book) for leg in book.legs]
    check_within(book, block.price, *(combined(book, ranges) if ranges else outright_range(book)))


def _check_hours(shard: Shard, market: Market, book: Book) -> None:
    """Article 20-6: not in the last minutes of a session, of which pre-open is one."""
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


def _check_outright(book: Book) -> None:
    if book.legs:
        raise Refusal(Reason.UNSUPPORTED, "A correction must be in an outright.")


def _check_trades(book: Book) -> None:
    if book.phase is Phase.EXPIRED:
        raise Refusal(Reason.CLOSED, f"{book.symbol} has expired.")
