"""Invoice the bonds that are delivered, and post the money when its day comes."""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from decimal import Decimal

from sqlalchemy import Connection, select

from zaraba.clearing.ledger import Payment
from zaraba.clearing.tables import allotments, deliveries, instruments
from zaraba.messages.events import Delivered
from zaraba.rulebook.accounts import ledger_name
from zaraba.rulebook.instruments.bonds import accrued_interest, conversion_factor
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.money import EXACT, money_text, total, worth
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Bond, Venue
from zaraba.storage.sql import upsert


def invoice(
    contract: Contract, bond: Bond, day: date, lots: int, price: int
) -> tuple[Decimal, Decimal]:
    """Return the conversion factor, and what an account is paid for its lots before interest.

    That is the price times the factor, for each hundred of face value (OSE JGB outline, VI.6(5)).
    """
    assert contract.delivery is not None, "a running market cannot drop a delivery"
    factor = conversion_factor(bond, contract.delivery.coupon, day)
    unit = EXACT.multiply(contract.multiplier, factor)
    return factor, worth(-lots * price, contract.decimals, unit)


def record_delivery(
    db: Connection, venue: Venue, shard: str, sequence: int, event: Delivered
) -> None:
    month = {"instrument": event.instrument, "day": event.day, "price": event.price}
    rows = [
        month
        | {"member": a.member, "account": ledger_name(a.account, a.customer)}
        | {"bond": a.bond, "lots": a.lots}
        for a in event.allotments
    ]
    if event.paid_day is None:
        upsert(db, deliveries, rows)
        return
    # The invoice is fixed now, so that no later venue file can change or lose it.
    contract = venue.contracts[contract_code(event.instrument)]
    for number, (row, allotted) in enumerate(zip(rows, event.allotments, strict=True)):
        bond = venue.bonds[allotted.bond]
        factor, amount = invoice(contract, bond, event.day, allotted.lots, event.price)
        # Interest is rounded for one lot, so that buyers pay exactly what sellers get.
        interest = accrued_interest(bond, contract.multiplier * 100, event.paid_day)
        row.update(
            shard=shard,
            sequence=sequence,
            number=number,
            paid_day=event.paid_day,
            is_posted=False,
            factor=f"{factor:f}",
            amount=money_text(amount),
            interest=money_text(worth(-allotted.lots, 0, interest)),
        )
    upsert(db, allotments, rows)


def take_due(db: Connection, contract: Contract, today: date) -> dict[date, list[Payment]]:
    """Return the payments whose day has come, and note them as posted."""
    a = allotments.c
    months = select(instruments.c.symbol).filter_by(contract=contract.code)
    is_due = ~a.is_posted & (a.paid_day <= today) & a.instrument.in_(months)
    due: dict[date, list[Payment]] = defaultdict(list)
    for row in db.execute(select(allotments).where(is_due).order_by(*allotments.primary_key)):
        amount = total([Decimal(row.amount), Decimal(row.interest)])
        due[row.paid_day].append(
            Payment("delivery", row.member, row.account, row.instrument, contract.currency, amount)
        )
    if due:
        db.execute(allotments.update().where(is_due).values(is_posted=True))
    return due
