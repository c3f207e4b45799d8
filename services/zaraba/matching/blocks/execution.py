"""Make a trade off the book: a block, or an error correction (TFX Article 19)."""

from __future__ import annotations

from typing import NamedTuple

from zaraba.books.book import side_of, sign_of
from zaraba.matching.blocks.rules import block_leg_prices, check_trades
from zaraba.matching.execution.fills import record_trade
from zaraba.matching.post_trade.notices import offer
from zaraba.matching.receipts import Done, done
from zaraba.matching.risk.accounts import check_usable
from zaraba.matching.risk.price_limits import check_minimum
from zaraba.matching.sessions.listing import find_book, list_book
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    CorrectError,
)
from zaraba.messages.events import (
    BlockApplication,
    Fill,
)
from zaraba.messages.values import (
    Account,
    Liquidity,
    NoticeKind,
    Reason,
    TradeKind,
)
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.members import check_name, check_trader
from zaraba.rulebook.numbers import MAX_LOTS, check_lots, check_tick


class Party(NamedTuple):
    trader: str
    order_id: str
    account: Account
    customer: str = ""
    give_up: str = ""


def applicant(block: BlockApplication) -> Party:
    return Party(block.trader, block.order_id, block.account, block.customer, block.give_up)


def execute(
    shard: Shard, terms: BlockApplication, other: Party, kind: TradeKind = TradeKind.BLOCK
) -> Fill:
    """Trade one instrument between the applicant and `other`, and return the latter's fill."""
    book = find_book(shard, terms.instrument)
    list_book(shard, book, terms.trader)
    legs = block_leg_prices(shard.market_of(book), book, terms.price) if book.legs else []
    parts = [(book, 1, terms.price)]
    parts += [(leg.book, leg.ratio, price) for leg, price in zip(book.legs, legs, strict=True)]
    fills, sign, own = [], sign_of(terms.side), applicant(terms)
    for party, own_sign in ((own, sign), (other, -sign)):
        shard.order_count += 1
        fills += [
            Fill(
                order_number=shard.order_count,
                trader=party.trader,
                order_id=party.order_id,
                account=party.account,
                instrument=part.symbol,
                side=side_of(own_sign if ratio > 0 else -own_sign),
                lots=terms.lots * abs(ratio),
                price=price,
                liquidity=Liquidity.OFF_BOOK,
                is_leg=part is not book,
                open_lots=0,
                customer=party.customer,
            )
            for part, ratio, price in parts
        ]
    record_trade(shard, book, kind, fills)
    shard.positions.touch(fills)
    for party, fill in ((own, fills[0]), (other, fills[len(parts)])):
        if party.give_up:
            offer(shard, NoticeKind.GIVE_UP, shard.trade_count, fill, fill.lots, party.give_up)
    return fills[len(parts)]


def trades_made(shard: Shard, count: int = 1) -> Done:
    """Report the shard's last `count` trades."""
    names = " ".join(f"{shard.name}.{shard.trade_count - n}" for n in reversed(range(count)))
    text = f"Trade {names} is made." if count == 1 else f"Trades {names} are made."
    return done(text, state="traded", trade=names)


def correct_error(shard: Shard, command: CorrectError) -> Done:
    book = find_book(shard, command.instrument)
    if book.legs:
        raise Refusal(Reason.UNSUPPORTED, "A correction must be in an outright.")
    check_trades(book)
    check_lots(command.lots, MAX_LOTS)
    check_tick(command.price, book.instrument.decimals, book.instrument.tick)
    check_minimum(book, command.price)
    member = check_trader(command.member)
    if command.customer:
        check_usable(shard, member, check_name(command.customer, "customer"))
    terms = BlockApplication(
        trader=member,
        order_id=f"correction-{shard.trade_count + 1}",
        instrument=book.symbol,
        side=command.side,
        lots=command.lots,
        price=command.price,
        account=Account.CUSTOMER,
        counterparty="",
        customer=command.customer,
    )
    execute(shard, terms, Party(member, terms.order_id, Account.HOUSE), TradeKind.CORRECTION)
    return trades_made(shard)
