"""Pass fills from the member that traded them to a carrier (TFX Articles 20-10 to 20-16)."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from zaraba.books.book import sign_of
from zaraba.matching.blocks.offers import answer_offer, named_offers
from zaraba.matching.blocks.rules import check_party, check_rights
from zaraba.matching.orders.validation import check_member, check_qualified
from zaraba.matching.post_trade.corrections import Correction
from zaraba.matching.post_trade.notices import (
    Holder,
    ambiguous,
    check_agreement,
    conclude,
    executor,
    fits,
    is_named,
    leg_lots,
    offer,
    pending,
)
from zaraba.matching.post_trade.positions import outright_fills
from zaraba.matching.post_trade.rollover import uncount_maker
from zaraba.matching.receipts import Done, done
from zaraba.matching.risk.counting import held_book
from zaraba.matching.risk.credit import Change, check_credit
from zaraba.matching.risk.reduce_only import check_exposure
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import (
    AnswerNotice,
    GiveUp,
)
from zaraba.messages.events import (
    Fill,
    Notice,
)
from zaraba.messages.snapshots import Deal
from zaraba.messages.values import (
    MoveKind,
    NoticeKind,
    NoticeState,
    Phase,
    Reason,
    TradeKind,
)
from zaraba.rulebook.accounts import Owner, check_customer, traded_for
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.definitions import (
    contract_code,
)
from zaraba.rulebook.members import member_of


class _Own(NamedTuple):
    trade_number: int
    fill: Fill
    holder: Holder


def give_up(shard: Shard, command: GiveUp) -> Done | str:
    if not command.is_probe:
        check_agreement(shard, member_of(command.trader), command.carrier)
    own = _named_fills(shard, command)
    if command.is_probe:
        return "It is here."
    offered: Counter[tuple[int, int]] = Counter()
    for notice in shard.give_ups.notices:
        if notice.kind is NoticeKind.GIVE_UP or notice.state is NoticeState.PENDING:
            offered[notice.trade_number, notice.order_number] += notice.lots
    frees = [fill.lots - offered[number, fill.order_number] for number, fill, _ in own]
    if (free := sum(frees)) == 0:
        raise Refusal(
            Reason.NOT_PERMITTED,
            f"The fills of {quoted(command.order_id)} have been given up already.",
        )
    wanted = free if command.lots is None else command.lots
    if not 0 < wanted <= free:
        raise Refusal(Reason.QUANTITY, f"From 1 to {free} lots of that order can be given up.")
    left, numbers = wanted, []
    for (number, fill, holder), lots in zip(own, frees, strict=True):
        if lots := min(lots, left):
            offer(shard, NoticeKind.GIVE_UP, number, fill, lots, command.carrier, holder)
            left -= lots
            numbers.append(number)
    return done(
        f"{wanted} lots are offered to {command.carrier}.",
        state="offered",
        qty=wanted,
        instrument=own[0].fill.instrument,
        trade=_names(shard, numbers),
    )


def answer(shard: Shard, command: AnswerNotice) -> Done | str:
    carrier, offers = member_of(command.trader), named_offers(shard, command)
    notices = [
        notice
        for notice in pending(shard)
        if notice.carrier == carrier
        and fits(command, notice.trade_number, notice)
        and (is_named(notice.trader, command.sender) or _is_members(shard, notice, command.sender))
    ]
    if not notices and not offers:
        cause = (
            f"{carrier} has no open notice {quoted(command.order_id)} from "
            f"{quoted(command.sender)}."
        )
        raise Refusal(Reason.UNKNOWN_ORDER, f"{cause} It may have been answered, or have lapsed.")
    if shard.version >= 2 and len({n.order_number for n in notices}) + len(offers) > 1:
        places = [_place(shard, notice.trade_number, notice) for notice in notices]
        raise ambiguous(
            command.order_id, places + [f"{o.instrument} of {o.trader}" for o in offers]
        )
    if command.is_probe:
        return "It is here."
    if offers:
        return answer_offer(shard, offers[0], command)
    if command.accepts:
        _check_room(shard, command, notices)
        for notice in notices:
            _take_up(shard, notice, traded_for(command))
    else:
        conclude(shard, notices, NoticeState.DECLINED)
    lots = sum(notice.lots for notice in notices)
    return done(
        f"{lots} lots are {'taken up' if command.accepts else 'declined'}.",
        state="accepted" if command.accepts else "declined",
        qty=lots,
        instrument=notices[0].instrument,
        trade=_names(shard, [notice.trade_number for notice in notices]),
    )


def _named_fills(shard: Shard, command: GiveUp) -> list[_Own]:
    """Return the fills of the one order that a give-up names."""
    own = [
        _Own(deal.trade_number, fill, holder)
        for deal in shard.open_trades.by_number.values()
        for fill in deal.fills
        if fits(command, deal.trade_number, fill) and not fill.is_leg and not deal.is_closed
        if _may_give_up(shard, command, deal, fill, holder := executor(shard, deal, fill))
    ]
    if not own and _has_taken_up(shard, member_of(command.trader), command.order_id):
        raise Refusal(Reason.NOT_PERMITTED, "A trade that was taken up cannot be given up again.")
    if not own:
        cause = (
            f"{command.trader} has no fill of {quoted(command.order_id)} that can still be "
            "given up."
        )
        raise Refusal(
            Reason.UNKNOWN_ORDER,
            f"{cause} A trade can be, once, until the market closes on its trading day.",
        )
    numbers = {found.fill.order_number for found in own}
    if shard.version >= 2 and len(numbers) > 1:
        raise ambiguous(command.order_id, [_place(shard, number, fill) for number, fill, _ in own])
    newest = max(numbers)
    return [found for found in own if found.fill.order_number == newest]


def _may_give_up(shard: Shard, command: GiveUp, deal: Deal, fill: Fill, holder: Holder) -> bool:
    first = deal.fills[0]
    if deal.kind is TradeKind.BLOCK and fill.order_number != first.order_number:
        # While its applicant holds both sides of a block, the id alone means the side applied for.
        is_applicants = holder.trader == first.trader
        if shard.version < 2 or (is_applicants and command.side is None):
            return False
    is_whole_members = deal.kind is TradeKind.LINK or holder.trader != fill.trader
    return is_named(
        holder.trader, member_of(command.trader) if is_whole_members else command.trader
    )


def _is_members(shard: Shard, notice: Notice, sender: str) -> bool:
    """A notice may come from a member as a whole, whichever of its desks gave it."""
    return shard.version >= 2 and notice.trader == member_of(sender)


def _place(shard: Shard, trade_number: int, found: Fill | Notice) -> str:
    return f"{found.side} {found.instrument} in {shard.name}.{trade_number}"


def _names(shard: Shard, numbers: list[int]) -> str:
    return " ".join(f"{shard.name}.{number}" for number in list(dict.fromkeys(numbers))[:100])


def _take_up(shard: Shard, notice: Notice, taker: Owner) -> None:
    deal = shard.open_trades.by_number[notice.trade_number]
    giver = traded_for(notice)
    correction = Correction(shard, heirs={giver: taker})
    lines = []
    for fill in outright_fills(deal, notice.order_number):
        lots = leg_lots(deal, fill, notice)
        lines += [correction.move(fill, giver, -lots), correction.move(fill, taker, lots)]
        uncount_maker(shard, deal, fill, lots, correction)
    conclude(shard, [notice], NoticeState.ACCEPTED, taker)
    kind = MoveKind.BLOCK_TAKE_UP if notice.kind is NoticeKind.BLOCK else MoveKind.GIVE_UP
    correction.follow_trade(deal, kind, lines)


def _has_taken_up(shard: Shard, member: str, order_id: str) -> bool:
    return any(
        (notice.carrier, notice.order_id, notice.state) == (member, order_id, NoticeState.ACCEPTED)
        for notice in shard.give_ups.notices
    )


def _check_room(shard: Shard, command: AnswerNotice, notices: list[Notice]) -> None:
    """Refuse a take-up that the carrier could not have traded itself."""
    check_customer(command.account, command.customer)
    taker, first = traded_for(command), notices[0]
    carrier, changes = taker.member, []
    check_rights(command, contract_code(first.instrument), sum(n.lots for n in notices))
    totals: Counter[tuple[str, int]] = Counter()
    for notice in notices:
        deal = shard.open_trades.by_number[notice.trade_number]
        for fill in outright_fills(deal, notice.order_number):
            sign, lots = sign_of(fill.side), leg_lots(deal, fill, notice)
            totals[fill.instrument, sign] += lots
            # Losing lots that had closed a position can take the giver past its limit too.
            book = held_book(shard, fill.instrument)
            is_unsettled = fill.instrument in shard.expiries.unsettled
            if book and (book.phase is not Phase.EXPIRED or is_unsettled):
                changes += [
                    Change(taker, book, sign * lots),
                    Change(traded_for(notice), book, -sign * lots),
                ]
    if shard.version >= 2:
        check_member(shard.markets[contract_code(first.instrument)], carrier)
    for (symbol, sign), lots in totals.items():
        book = shard.books.by_symbol.get(symbol)
        if book is None:
            continue
        check_qualified(shard.market_of(book), carrier)
        check_exposure(shard, taker, book, sign, lots)
        if shard.version >= 2 and first.kind is NoticeKind.BLOCK:
            # The applicant, which has held both sides, gains its position only now.
            check_party(shard, book, taker, sign, lots)
            check_party(shard, book, traded_for(first), -sign, lots)
    check_credit(shard, changes, carrier)
