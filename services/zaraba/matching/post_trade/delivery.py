"""Sellers tender bonds, which are allocated among the buyers (OSE 20-year JGB outline, VI.6)."""

from __future__ import annotations

from collections import Counter
from datetime import date

from zaraba.matching.post_trade.finality import finalise_trades, trades_in
from zaraba.matching.receipts import Done, done
from zaraba.matching.state.shard import Shard
from zaraba.messages.commands import Deliver, Tender
from zaraba.messages.events import Allotment, Delivered
from zaraba.messages.snapshots import Obligation
from zaraba.messages.values import Account, Reason
from zaraba.rulebook.errors import Refusal, quoted
from zaraba.rulebook.instruments.bonds import deliverable_bonds
from zaraba.rulebook.members import member_of
from zaraba.rulebook.numbers import apportion


def tender(shard: Shard, command: Tender) -> Done:
    due = _obligation(shard, command.instrument)
    member, account = seller = member_of(command.trader), command.account
    venue = shard.rulebook.venue
    bonds = deliverable_bonds(venue, venue.contracts[due.instrument.contract], _day(due))
    if command.bond not in bonds:
        cause = f"{quoted(command.bond)} is not deliverable for {command.instrument}."
        raise Refusal(Reason.INVALID, f"{cause} These are: {', '.join(bonds) or 'none'}.")
    tenders = [t for t in due.tenders if (t.member, t.account, t.bond) != (*seller, command.bond)]
    free = _untendered(due, tenders)[seller]
    if not 0 <= command.lots <= free or free < 1:
        raise Refusal(Reason.QUANTITY, f"That account has {max(0, free)} lots to deliver.")
    if command.lots > 0:
        tenders.append(
            Allotment(member=member, account=account, bond=command.bond, lots=-command.lots)
        )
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
    remainder.
    """
    due = _obligation(shard, command.instrument)
    lacking = {(held.member, held.account): held.long for held in due.holdings}
    if late := [" ".join(seller) for seller in +_untendered(due, due.tenders)]:
        raise Refusal(Reason.NOT_PERMITTED, f"These have yet to tender: {', '.join(late[:20])}.")
    allotments = sorted(due.tenders, key=lambda t: (t.bond, t.member, t.account))
    for bond in sorted({t.bond for t in due.tenders}):
        lots = -sum(t.lots for t in due.tenders if t.bond == bond)
        for (member, account), share in zip(
            list(lacking), apportion(lots, list(lacking.values())), strict=True
        ):
            if share:
                lacking[member, account] -= share
                allotments.append(Allotment(member=member, account=account, bond=bond, lots=share))
    del shard.expiries.obligations[command.instrument]
    # Bonds cannot be taken back, so nothing that led to these positions can change any more.
    symbol, closeouts = command.instrument, shard.expiries.closeouts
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
        )
    )
    lots = -sum(t.lots for t in due.tenders)
    return done(f"{lots} lots of {command.instrument} are allocated.", qty=lots, date=_day(due))


def _obligation(shard: Shard, symbol: str) -> Obligation:
    due = shard.expiries.obligations.get(symbol)
    if due is None or symbol in shard.expiries.unsettled:
        cause = (
            f"{quoted(symbol)} does not await delivery. A month does once its final price is given."
        )
        raise Refusal(Reason.NOT_PERMITTED, cause)
    return due


def _untendered(due: Obligation, tenders: list[Allotment]) -> Counter[tuple[str, Account]]:
    """Return each account's short lots that it has not yet tendered for.

    Its long lots do not reduce them, unless it has declared an offset.
    """
    lots = Counter({(held.member, held.account): held.short for held in due.holdings})
    for one in tenders:
        lots[one.member, one.account] += one.lots
    return lots


def _day(due: Obligation) -> date:
    day = due.instrument.final_settlement_date
    assert day is not None, "a delivered month has no expiry"
    return day
