"""Move a defaulter's customers to another member, and transfer what it holds for itself."""

from __future__ import annotations

from zaraba.books.book import Book
from zaraba.matching.orders.validation import check_qualified
from zaraba.matching.post_trade.positions import day_of_move, publish_moves
from zaraba.matching.receipts import Done, done
from zaraba.matching.risk.counting import held_book
from zaraba.matching.risk.credit import Change, check_credit
from zaraba.matching.sessions.operator import check_operator_price, find_outright
from zaraba.matching.state.contract import ContractState
from zaraba.matching.state.positions import Key
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import PortCustomers, TransferPositions
from zaraba.messages.events import CustomersPorted, PositionsCorrected
from zaraba.messages.snapshots import Holding
from zaraba.messages.values import Account, MoveKind, Phase, Reason
from zaraba.rulebook.accounts import Owner, owner_of, ported_code
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.instruments.definitions import price_text
from zaraba.rulebook.members import check_name

_Move = tuple[Holding, Owner, Book, int]  # What is held, who takes it, and at what price.


def port_customers(shard: Shard, command: PortCustomers) -> Done:
    """Their money follows them, so nobody gains by the price at which their positions move."""
    member = command.member
    _check_parties(member, command.receiver, list(shard.markets.values()))
    moves: list[_Move] = []
    for held in shard.positions.holdings_of({member}):
        if held.account is Account.CUSTOMER and command.customer in (None, held.customer):
            code = ported_code(member, held.customer)
            book = held_book(shard, held.instrument)
            assert book is not None, f"{held.instrument} is held and is nowhere"
            taker = Owner(command.receiver, Account.CUSTOMER, code)
            moves.append((held, taker, book, _last_mark(shard, book)))
    lots = _check_moves(shard, moves)
    whom = "The customers" if command.customer is None else f"The customer {command.customer}"
    answer = done(f"{whom} of {member} moved to {command.receiver}, with {lots} lots.", qty=lots)
    if command.is_probe:
        return answer
    _carry_out(shard, MoveKind.PORT, moves)
    if shard.accounts.ports.get(member, {}).get(None) is None:
        shard.accounts.ports.setdefault(member, {}).setdefault(command.customer, command.receiver)
    day = min(market.trading_day for market in shard.markets.values())
    shard.events.append(
        CustomersPorted(shard.time_ns, day, member, command.receiver, command.customer)
    )
    return answer


def pass_on(shard: Shard, owner: Key, symbol: str) -> None:
    """Move what a correction has left in a ported account to where its money goes."""
    (member, account, code), passed = owner, {owner[0]}
    if account is not Account.CUSTOMER:
        return
    # A receiver may have defaulted in its turn.
    while (receiver := shard.accounts.receiver(member, code)) and receiver not in passed:
        member, code = receiver, ported_code(member, code)
        passed.add(member)
    held, book = shard.positions.holding(owner, symbol), held_book(shard, symbol)
    if member != owner[0] and (held.long or held.short) and book is not None:
        taker = Owner(member, account, code)
        _carry_out(shard, MoveKind.PORT, [(held, taker, book, _last_mark(shard, book))])


def transfer_positions(shard: Shard, command: TransferPositions) -> Done:
    member, symbol = command.member, command.instrument
    book = held_book(shard, symbol)
    book = find_outright(shard, symbol) if book is None or book.legs else book
    _check_parties(member, command.receiver, [shard.market_of(book)])
    check_operator_price(book, command.price)
    taker = Owner(command.receiver, Account.HOUSE)
    own = [held for held in shard.positions.holdings(symbol) if held.member == member]
    if not own:
        raise Refusal(Reason.QUANTITY, f"{member} holds nothing in {symbol}.")
    mark = _last_mark(shard, book)
    is_far = mark and abs(command.price - mark) * 2 > abs(mark)
    if is_far and shard.market_of(book).contract.kind != "option" and not command.reason:
        last = price_text(book.instrument, mark)
        cause = f"That is more than half away from the last price, {last}."
        raise Refusal(Reason.PRICE_LIMIT, f"{cause} If it is right, give a reason.")
    moves = [(held, taker, book, command.price) for held in own]
    lots = _check_moves(shard, moves)
    _carry_out(shard, MoveKind.TRANSFER, moves)
    shard.positions.maker_lots.pop((symbol, member), None)
    price = price_text(book.instrument, command.price)
    text = f"{lots} lots of {symbol} moved from {member} to {command.receiver} at {price}."
    return done(text, instrument=symbol, qty=lots, price=price)


def _check_parties(member: str, receiver: str, markets: list[ContractState]) -> None:
    if check_name(receiver, "member") == check_name(member, "member"):
        raise Refusal(Reason.INVALID, "A member cannot take over from itself. Name another.")
    for market in markets:
        if member not in market.suspended_members:
            cause = f"Member {member} may still trade {market.code}. Suspend it first."
            raise Refusal(Reason.NOT_PERMITTED, cause)
        if receiver in market.suspended_members:
            cause = f"Member {receiver} is itself suspended from {market.code}. Name another."
            raise Refusal(Reason.NOT_PERMITTED, cause)


def _last_mark(shard: Shard, book: Book) -> int:
    known = book.settlement_price, book.last_price(), shard.expiries.last_prices.get(book.symbol)
    return next((price for price in known if price is not None), 0)


def _check_moves(shard: Shard, moves: list[_Move]) -> int:
    """Check every move before any is made, and return their lots."""
    for _, taker, book, _ in moves:
        check_qualified(shard.market_of(book), taker.member)
    check_credit(shard, [Change(to, book, h.long - h.short) for h, to, book, _ in moves], "")
    return sum(held.long + held.short for held, *_ in moves)


def _carry_out(shard: Shard, kind: MoveKind, moves: list[_Move]) -> None:
    for held, taker, book, price in moves:
        lines = [
            owner.line(book.symbol, sign * held.long, sign * held.short, price)
            for owner, sign in ((owner_of(held), -1), (taker, 1))
        ]
        for line in lines:
            shard.positions.apply(line)
        day = day_of_move(shard, book.instrument)
        publish_moves(shard, kind, day, lines)
        if book.phase is Phase.EXPIRED or not book.is_listed:  # Its last day has been marked.
            shard.events.append(PositionsCorrected(shard.time_ns, day, [book.symbol]))
