"""Sellers tender bonds, which are allocated among the buyers (OSE 20-year JGB outline, VI.6)."""

from __future__ import annotations

from collections import Counter
from datetime import date

from zaraba.matching.post_trade.finality import finalise_trades, trades_in
from zaraba.matching.post_trade.positions import trading_day_of
from zaraba.matching.receipts import Done, done
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import Deliver, Tender
from zaraba.messages.events import Allotment, Delivered
from zaraba.messages.snapshots import Obligation
from zaraba.messages.values import Reason
from zaraba.rulebook.accounts import Owner, owner_of, traded_for
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.bonds import deliverable_bonds
from zaraba.rulebook.numbers import apportion


def tender(shard: Shard, command: Tender) -> Done:
    due = _obligation(shard, command.instrument)
    seller = traded_for(command)
    venue = shard.rulebook.venue
    bonds = deliverable_bonds(venue, venue.contracts[due.instrument.contract], _day(due))
    if command.bond not in bonds:
        cause = f"{quoted(command.bond)} is not deliverable for {command.instrument}."
        raise Refusal(Reason.INVALID, f"{cause} These are: {', '.join(bonds) or 'none'}.")
    tenders = [t for t in due.tenders if (owner_of(t), t.bond) != (seller, command.bond)]
    free = _untendered(due, tenders)[seller]
    if not 0 <= command.lots <= free or free < 1:
        raise Refusal(Reason.QUANTITY, f"That account has {max(0, free)} lots to deliver.")
    if command.lots > 0:
        tenders.append(_allotment(seller, command.bond, -command.lots))
    shard.expiries.obligations[command.instrument] = Obligation(
        instrument=due.instrument, price=due.price, holdings=due.holdings, tenders=tenders
    )
    return done(
        f"{command.lots} lots of {command.bond} are tendered; {free - command.lots} are to come.",
        bond=command.bond,
        qty=command.lots,
        untendered=free - command.lots,
    )


def deliver(shard: Shard, command: Deliver) -> Done:
    """Allocate the tendered bonds among the buyers.

    Each bond is shared in proportion to what each buyer still lacks, and odd lots go by largest
    remainder. A seller that has not tendered for all its lots is left for a later delivery.
    """
    due = _obligation(shard, symbol := command.instrument)
    lacking = {owner_of(held): held.long for held in due.holdings}
    late = +_untendered(due, due.tenders)
    ready = [tender for tender in due.tenders if owner_of(tender) not in late]
    if late and (shard.version < 2 or not ready):
        raise Refusal(Reason.NOT_PERMITTED, _yet_to_tender(late))
    allotments = sorted(ready, key=lambda t: (t.bond, owner_of(t)))
    for bond in sorted({t.bond for t in ready}):
        lots = -sum(t.lots for t in ready if t.bond == bond)
        for buyer, share in zip(
            list(lacking), apportion(lots, list(lacking.values())), strict=True
        ):
            if share:
                lacking[buyer] -= share
                allotments.append(_allotment(buyer, bond, share))
    del shard.expiries.obligations[command.instrument]
    if late:
        owed = {owner_of(held): held.short for held in due.holdings if owner_of(held) in late}
        left = [o.holding(symbol, n, owed.get(o, 0)) for o, n in lacking.items() if n or o in owed]
        waiting = [tender for tender in due.tenders if owner_of(tender) in late]
        shard.expiries.obligations[symbol] = Obligation(due.instrument, due.price, left, waiting)
    paid_day = max(_day(due), trading_day_of(shard, command.instrument))
    # Bonds cannot be taken back, so nothing that led to these positions can change any more.
    closeouts = shard.expiries.closeouts
    ended = {c.instrument.symbol for c in closeouts if c.subject == symbol}
    finalise_trades(shard, trades_in(shard, ended))
    shard.expiries.closeouts = [c for c in closeouts if c.instrument.symbol not in ended]
    shard.events.append(
        Delivered(
            time_ns=shard.time_ns,
            instrument=command.instrument,
            day=_day(due),
            price=due.price,
            allotments=allotments,
            paid_day=paid_day if shard.version >= 2 else None,
        )
    )
    lots = -sum(t.lots for t in ready)
    text = f"{lots} lots of {command.instrument} are allocated."
    if late:
        return done(
            f"{text} {_yet_to_tender(late)}", qty=lots, date=paid_day, untendered=late.total()
        )
    return done(text, qty=lots, date=paid_day)


def _allotment(owner: Owner, bond: str, lots: int) -> Allotment:
    return Allotment(owner.member, owner.account, bond, lots, owner.customer)


def _yet_to_tender(late: Counter[Owner]) -> str:
    return f"These have yet to tender: {', '.join(map(str, list(late)[:20]))}."


def _obligation(shard: Shard, symbol: str) -> Obligation:
    due = shard.expiries.obligations.get(symbol)
    if due is None or symbol in shard.expiries.unsettled:
        cause = (
            f"{quoted(symbol)} does not await delivery. A month does once its final price is given."
        )
        raise Refusal(Reason.NOT_PERMITTED, cause)
    return due


def _untendered(due: Obligation, tenders: list[Allotment]) -> Counter[Owner]:
    """Return each account's short lots that it has not yet tendered for.

    Its long lots do not reduce them, unless it has declared an offset.
    """
    lots = Counter({owner_of(held): held.short for held in due.holdings})
    for one in tenders:
        lots[owner_of(one)] += one.lots
    return lots


def _day(due: Obligation) -> date:
    day = due.instrument.final_settlement_date
    assert day is not None, "a delivered month has no expiry"
    return day
