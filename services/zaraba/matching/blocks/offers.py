"""Hold a block order until its opposite comes, and only then trade (OSE JGB outline, IV.1).

The opposite is either the counterparty's acceptance, or its own order on the same terms. Until then
the counterparty has a notice with no trade number for each leg.
"""

from __future__ import annotations

from zaraba.books.book import side_of, sign_of
from zaraba.matching.blocks.execution import Party, applicant, execute, trades_made
from zaraba.matching.blocks.rules import (
    check_block,
    check_block_credit,
    check_party,
    check_rights,
    orders_in,
)
from zaraba.matching.post_trade.notices import fits, is_named
from zaraba.matching.receipts import Done, done
from zaraba.matching.sessions.listing import find_book, list_book
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    AnswerNotice,
)
from zaraba.messages.events import (
    BlockApplication,
    Notice,
    NoticeChanged,
)
from zaraba.messages.values import (
    NoticeKind,
    NoticeState,
)
from zaraba.rulebook.accounts import check_customer, traded_for
from zaraba.rulebook.instruments.definitions import (
    contract_code,
)
from zaraba.rulebook.members import member_of


def hold_or_match(shard: Shard, block: BlockApplication) -> Done:
    own = sorted(orders_in(block), key=lambda order: order.instrument)
    for waiting in shard.blocks.offers:
        if _are_opposite(block, waiting):
            _check_applicant(shard, waiting)
            ids = {order.instrument: order.order_id for order in own}
            return _trade(shard, waiting, applicant(block), ids)
    for order in own:  # Whoever reads a notice must know its instrument.
        list_book(shard, find_book(shard, order.instrument), block.trader)
    block.order_number = shard.order_count + 1
    shard.order_count += len(own)
    shard.blocks.offers.append(block)
    _tell(shard, block, NoticeState.PENDING)
    cause = f"Block trade {block.order_id} of {block.trader} awaits {block.counterparty}."
    return done(cause, state="awaiting_counterparty")


def named_offers(shard: Shard, command: AnswerNotice) -> list[BlockApplication]:
    return [
        block
        for block in shard.blocks.offers
        if block.counterparty == member_of(command.trader)
        and is_named(block.trader, command.sender)
        and any(fits(command, 0, notice) for notice in _notices(shard, block, NoticeState.PENDING))
    ]


def answer_offer(shard: Shard, block: BlockApplication, command: AnswerNotice) -> Done:
    orders = orders_in(block)
    if not command.accepts:
        _end(shard, block, NoticeState.DECLINED)
        lots = sum(order.lots for order in orders)
        return done(f"{lots} lots are declined.", state="declined", qty=lots)
    _check_applicant(shard, block)
    check_customer(command.account, command.customer)
    for order in orders:
        check_rights(command, contract_code(order.instrument), order.lots)
        book, sign = find_book(shard, order.instrument), -sign_of(order.side)
        check_party(shard, book, traded_for(command), sign, order.lots)
    check_block_credit(shard, block, traded_for(command), -1, block.counterparty)
    ids = {order.instrument: order.order_id for order in orders}
    return _trade(shard, block, Party(command.trader, "", command.account, command.customer), ids)


def lapse_offers(shard: Shard, market: ContractState) -> None:
    for block in list(shard.blocks.offers):
        if any(contract_code(order.instrument) == market.code for order in orders_in(block)):
            _end(shard, block, NoticeState.LAPSED)


def _check_applicant(shard: Shard, block: BlockApplication) -> None:
    """The trade is made now, so the hours, the price range and the parties must all hold now."""
    for order in orders_in(block):
        book = find_book(shard, order.instrument)
        check_block(shard, shard.market_of(book), book, order)
    check_block_credit(shard, block, traded_for(block), 1, block.counterparty)


def _trade(shard: Shard, block: BlockApplication, other: Party, ids: dict[str, str]) -> Done:
    _end(shard, block, NoticeState.ACCEPTED)
    for order in orders_in(block):
        execute(shard, order, other._replace(order_id=ids[order.instrument]))
    return trades_made(shard, len(ids))


def _are_opposite(one: BlockApplication, other: BlockApplication) -> bool:
    if (member_of(one.trader), one.counterparty) != (other.counterparty, member_of(other.trader)):
        return False
    return _terms(one, 1) == _terms(other, -1)


def _terms(block: BlockApplication, sign: int) -> list[tuple[str, int, int, int]]:
    return sorted((o.instrument, o.lots, o.price, sign * sign_of(o.side)) for o in orders_in(block))


def _end(shard: Shard, block: BlockApplication, state: NoticeState) -> None:
    shard.blocks.offers.remove(block)
    _tell(shard, block, state)


def _tell(shard: Shard, block: BlockApplication, state: NoticeState) -> None:
    shard.events += [NoticeChanged(shard.time_ns, n) for n in _notices(shard, block, state)]


def _notices(shard: Shard, block: BlockApplication, state: NoticeState) -> list[Notice]:
    return [
        Notice(
            kind=NoticeKind.BLOCK,
            state=state,
            trade_number=0,
            order_number=number,
            trader=order.trader,
            order_id=order.order_id,
            carrier=order.counterparty,
            instrument=order.instrument,
            side=side_of(-sign_of(order.side)),
            lots=order.lots,
            price=order.price,
            account=order.account,
            trading_day=shard.markets[contract_code(order.instrument)].trading_day,
            customer=order.customer,
        )
        for number, order in enumerate(orders_in(block), block.order_number)
    ]
