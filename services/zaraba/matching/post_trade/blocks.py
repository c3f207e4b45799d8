"""Make trades off the book: blocks (TFX Articles 20-4 to 20-9) and error corrections (19)."""

from __future__ import annotations

from zaraba.books.book import Book, side_of, sign_of
from zaraba.matching.execution.fills import record_trade
from zaraba.matching.orders.validation import check_id
from zaraba.matching.post_trade.block_rules import block_leg_prices, check_block
from zaraba.matching.post_trade.give_ups import conclude, offer, pending
from zaraba.matching.risk.price_limits import check_minimum
from zaraba.matching.sessions.listing import check_creation, find_book, list_book
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.matching.state.trader import TraderOrders
from zaraba.messages.commands import ApplyForBlock, CorrectError, DecideBlock, SuspendBlocks
from zaraba.messages.events import ActionApplied, ApplicationChanged, BlockApplication, Fill, Notice
from zaraba.messages.values import (
    Account,
    Liquidity,
    NoticeKind,
    NoticeState,
    Phase,
    Reason,
    TradeKind,
)
from zaraba.rulebook.calendar.times import MINUTE_NS
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.members import check_trader
from zaraba.rulebook.numbers import MAX_LOTS, check_lots, check_tick


def apply_for_block(shard: Shard, command: ApplyForBlock) -> str:
    book = find_book(shard, command.instrument)
    block = BlockApplication(
        trader=check_trader(command.trader),
        order_id=command.order_id,
        instrument=book.symbol,
        side=command.side,
        lots=command.lots,
        price=command.price,
        account=command.account,
        counterparty=command.counterparty,
    )
    market = shard.market_of(book)
    check_id(shard.traders.get(block.trader) or TraderOrders(block.trader), block.order_id)
    check_block(shard, market, book, block)
    check_creation(shard, book, block.trader)
    list_book(shard, book, block.trader)
    shard.trader(block.trader).ids[block.order_id] = market.code
    if market.contract.blocks.approval == "operator":
        shard.blocks.applications.append(block)
        shard.events.append(
            ApplicationChanged(time_ns=shard.time_ns, application=block, is_waiting=True)
        )
        return f"Block trade {block.order_id} of {block.trader} awaits the operator's approval."
    return _execute(shard, book, block, TradeKind.BLOCK, block.account)


def decide_block(shard: Shard, command: DecideBlock) -> str:
    for block in shard.blocks.applications:
        if (block.trader, block.order_id) == (command.trader, command.order_id):
            book = find_book(shard, block.instrument)
            if command.approves:
                _check_trades(book)
            _end_application(shard, block)
            if command.approves:
                return _execute(shard, book, block, TradeKind.BLOCK, block.account)
            return f"Block trade {block.order_id} of {block.trader} is refused."
    cause = (
        f"No block trade {quoted(command.order_id)} of {quoted(command.trader)} awaits approval."
    )
    raise Refusal(Reason.UNKNOWN_ORDER, cause)


def suspend_blocks(shard: Shard, command: SuspendBlocks) -> str:
    stopped = shard.blocks.suspensions
    (stopped.add if command.suspended else stopped.discard)(command.target)
    return f"Block trades are {'stopped' if command.suspended else 'allowed'} for {command.target}."


def lapse_blocks(shard: Shard, market: ContractState) -> None:
    """End a contract's block trades that still await approval or a counterparty's answer.

    With no answer from its counterparty, the applicant keeps both sides (TFX Article 20-7.3).
    """
    for block in [
        b for b in shard.blocks.applications if contract_code(b.instrument) == market.code
    ]:
        _end_application(shard, block)
        lapsed = f"Block trade {block.order_id} of {block.trader} has lapsed unapproved."
        shard.events.append(ActionApplied(time_ns=shard.time_ns, request="", description=lapsed))
    for notice in pending(shard):
        if notice.kind is NoticeKind.BLOCK and contract_code(notice.instrument) == market.code:
            conclude(shard, notice, NoticeState.LAPSED, notice.account)


def answer_due_ns(shard: Shard, notice: Notice) -> int:
    """Return the time at which an unanswered block notice lapses (TFX FX Article 6-3).

    It is 0 for any other notice, and where the counterparty has the whole day.
    """
    if notice.kind is not NoticeKind.BLOCK or notice.state is not NoticeState.PENDING:
        return 0
    minutes: int = shard.markets[contract_code(notice.instrument)].contract.blocks.answer_minutes
    return (
        minutes
        and shard.open_trades.by_number[notice.trade_number].time_ns + minutes * MINUTE_NS + 1
    )


def lapse_unanswered(shard: Shard) -> None:
    for notice in pending(shard):
        if 0 < answer_due_ns(shard, notice) <= shard.time_ns:
            conclude(shard, notice, NoticeState.LAPSED, notice.account)


def correct_error(shard: Shard, command: CorrectError) -> str:
    book = find_book(shard, command.instrument)
    _check_outright(book)
    _check_trades(book)
    check_lots(command.lots, MAX_LOTS)
    check_tick(command.price, book.instrument.decimals, book.instrument.tick)
    check_minimum(book, command.price)
    member = check_trader(command.member)
    list_book(shard, book)
    terms = BlockApplication(
        trader=member,
        order_id=f"correction-{shard.trade_count + 1}",
        instrument=book.symbol,
        side=command.side,
        lots=command.lots,
        price=command.price,
        account=Account.CUSTOMER,
        counterparty="",
    )
    return _execute(shard, book, terms, TradeKind.CORRECTION, Account.HOUSE)


def _end_application(shard: Shard, block: BlockApplication) -> None:
    shard.blocks.applications.remove(block)
    shard.events.append(
        ApplicationChanged(time_ns=shard.time_ns, application=block, is_waiting=False)
    )


def _execute(
    shard: Shard, book: Book, terms: BlockApplication, kind: TradeKind, other_account: Account
) -> str:
    legs = block_leg_prices(shard.market_of(book), book, terms.price) if book.legs else []
    parts = [(book, 1, terms.price)]
    parts += [(leg.book, leg.ratio, price) for leg, price in zip(book.legs, legs, strict=True)]
    fills, sign = [], sign_of(terms.side)
    for account, own_sign in ((terms.account, sign), (other_account, -sign)):
        shard.order_count += 1
        for part, ratio, price in parts:
            fills.append(
                Fill(
                    order_number=shard.order_count,
                    trader=terms.trader,
                    order_id=terms.order_id,
                    account=account,
                    instrument=part.symbol,
                    side=side_of(own_sign if ratio > 0 else -own_sign),
                    lots=terms.lots * abs(ratio),
                    price=price,
                    liquidity=Liquidity.OFF_BOOK,
                    is_leg=part is not book,
                    open_lots=0,
                )
            )
    record_trade(shard, book, kind, fills)
    if terms.counterparty:
        other_side = fills[len(parts)]
        offer(
            shard, NoticeKind.BLOCK, shard.trade_count, other_side, terms.lots, terms.counterparty
        )
    return f"Trade {shard.name}.{shard.trade_count} is made."


def _check_outright(book: Book) -> None:
    if book.legs:
        raise Refusal(Reason.UNSUPPORTED, "A correction must be in an outright.")


def _check_trades(book: Book) -> None:
    if book.phase is Phase.EXPIRED:
        raise Refusal(Reason.CLOSED, f"{book.symbol} has expired.")
