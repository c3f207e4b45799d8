"""Take applications for block trades, and approve them (TFX Articles 20-4 to 20-9)."""

from __future__ import annotations

from typing import Final

from zaraba.matching.blocks.execution import applicant, execute, trades_made
from zaraba.matching.blocks.offers import hold_or_match
from zaraba.matching.blocks.rules import (
    check_block,
    check_block_credit,
    check_combination,
    check_parties,
    check_trades,
    orders_in,
)
from zaraba.matching.orders.validation import check_id
from zaraba.matching.post_trade.notices import check_agreement, conclude, offer, pending
from zaraba.matching.receipts import Done, done
from zaraba.matching.sessions.listing import check_creation, find_book, list_book
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.matching.state.trader import TraderOrders
from zaraba.messages.commands import (
    ApplyForBlock,
    DecideBlock,
    SuspendBlocks,
)
from zaraba.messages.events import (
    ActionApplied,
    ApplicationChanged,
    BlockApplication,
    Notice,
)
from zaraba.messages.values import (
    NoticeKind,
    NoticeState,
    Phase,
    Reason,
)
from zaraba.rulebook.accounts import check_customer, traded_for
from zaraba.rulebook.calendar.times import MINUTE_NS
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.definitions import (
    contract_code,
)
from zaraba.rulebook.members import check_trader, member_of

MOST_WAITING: Final = 100  # For each member, in each shard.


def apply_for_block(shard: Shard, command: ApplyForBlock) -> Done:
    block = BlockApplication(
        trader=command.trader,
        order_id=command.order_id,
        instrument=find_book(shard, command.instrument).symbol,
        side=command.side,
        lots=command.lots,
        price=command.price,
        account=command.account,
        counterparty=command.counterparty,
        give_up=command.give_up,
        legs=command.legs,
        customer=command.customer,
    )
    check_customer(block.account, block.customer)
    orders, trader = orders_in(block), check_trader(block.trader)
    books = [find_book(shard, order.instrument) for order in orders]
    rules = shard.market_of(books[0]).contract.blocks
    if block.legs:
        check_combination(shard, books)
    for order, book in zip(orders, books, strict=True):
        check_id(shard.traders.get(trader) or TraderOrders(trader), order.order_id)
        check_block(shard, shard.market_of(book), book, order)
        check_creation(shard, book, trader)
    check_block_credit(shard, block, traded_for(block), 1, "")
    if block.give_up:
        check_agreement(shard, member_of(trader), block.give_up)
    if shard.version >= 2:
        _check_waiting(shard, block)
    has_other_party = block.counterparty not in ("", member_of(trader))
    # Matching can still refuse, so it comes before the ids are spent.
    held = hold_or_match(shard, block) if rules.waits_for_opposite and has_other_party else None
    for order, book in zip(orders, books, strict=True):
        list_book(shard, find_book(shard, book.symbol), trader)
        shard.trader(trader).ids[order.order_id] = book.instrument.contract
    if held is not None:
        return held
    if rules.approval == "operator":
        shard.blocks.applications.append(block)
        shard.events.append(
            ApplicationChanged(time_ns=shard.time_ns, application=block, is_waiting=True)
        )
        cause = f"Block trade {block.order_id} of {trader} awaits the operator's approval."
        return done(cause, state="awaiting_approval")
    return _approve(shard, block)


def decide_block(shard: Shard, command: DecideBlock) -> Done | str:
    for block in shard.blocks.applications:
        if (block.trader, block.order_id) == (command.trader, command.order_id):
            if command.is_probe:
                return "It is here."
            if command.approves:
                check_trades(book := find_book(shard, block.instrument))
                if shard.version >= 2:
                    check_parties(shard, book, block)
            _end_application(shard, block)
            if command.approves:
                return _approve(shard, block)
            cause = f"Block trade {block.order_id} of {block.trader} is refused."
            return done(cause, state="refused")
    cause = (
        f"No block trade {quoted(command.order_id)} of {quoted(command.trader)} awaits approval."
    )
    raise Refusal(Reason.UNKNOWN_ORDER, cause)


def suspend_blocks(shard: Shard, command: SuspendBlocks) -> str:
    stopped = shard.blocks.suspensions
    (stopped.add if command.suspended else stopped.discard)(command.target)
    return f"Block trades are {'stopped' if command.suspended else 'allowed'} for {command.target}."


def lapse_blocks(shard: Shard, market: ContractState) -> None:
    """End a contract's block trades that await a counterparty, or can no longer be approved.

    With no answer from its counterparty, the applicant keeps both sides (TFX Article 20-7.3).
    """
    for block in [
        b
        for b in shard.blocks.applications
        if contract_code(b.instrument) == market.code and not _stays_valid(shard, b)
    ]:
        _end_application(shard, block)
        lapsed = f"Block trade {block.order_id} of {block.trader} has lapsed unapproved."
        shard.events.append(ActionApplied(time_ns=shard.time_ns, request="", description=lapsed))
    blocks = [notice for notice in pending(shard) if notice.kind is NoticeKind.BLOCK]
    own = [notice for notice in blocks if contract_code(notice.instrument) == market.code]
    conclude(shard, own, NoticeState.LAPSED)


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
    late = [n for n in pending(shard) if 0 < answer_due_ns(shard, n) <= shard.time_ns]
    conclude(shard, late, NoticeState.LAPSED)


def _end_application(shard: Shard, block: BlockApplication) -> None:
    shard.blocks.applications.remove(block)
    shard.events.append(
        ApplicationChanged(time_ns=shard.time_ns, application=block, is_waiting=False)
    )


def _stays_valid(shard: Shard, block: BlockApplication) -> bool:
    """An application lasts until it is answered (TFX Article 20-5.3), or its month expires.

    Where silence is a refusal, as under TFX FX Article 6-3, the operator's is too.
    """
    book = shard.books.by_symbol.get(block.instrument)
    if shard.version < 2 or book is None or book.phase is Phase.EXPIRED:
        return False
    return not shard.market_of(book).contract.blocks.answer_minutes


def _check_waiting(shard: Shard, block: BlockApplication) -> None:
    member, blocks = member_of(block.trader), shard.blocks
    own = [b for b in blocks.applications + blocks.offers if member_of(b.trader) == member]
    ids = {order.order_id for b in own if b.trader == block.trader for order in orders_in(b)}
    if any(order.order_id in ids for order in orders_in(block)):
        raise Refusal(Reason.DUPLICATE_ID, "A block with that id is waiting. Choose another.")
    if len(own) >= MOST_WAITING:
        cause = f"{member} has {MOST_WAITING} block trades waiting, the most allowed."
        raise Refusal(Reason.NOT_PERMITTED, cause)


def _approve(shard: Shard, block: BlockApplication) -> Done:
    """The applicant holds both sides, until a counterparty takes up the other."""
    for order in orders_in(block):
        other = execute(shard, order, applicant(order)._replace(give_up=""))
        if order.counterparty:
            offer(shard, NoticeKind.BLOCK, shard.trade_count, other, order.lots, order.counterparty)
    return trades_made(shard, 1 + len(block.legs))
