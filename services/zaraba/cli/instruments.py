"""Run `zaraba instruments`, which prints the futures listed on a day."""

from __future__ import annotations

import csv
import sys
from argparse import Namespace
from datetime import datetime

from zaraba.files.venues import load_rulebook
from zaraba.gateway.orders.fields import read_date
from zaraba.rulebook.calendar.months import listed_months, month_dates
from zaraba.rulebook.calendar.times import FIRST_YEAR, LAST_YEAR, format_time
from zaraba.rulebook.errors import InputError, Refusal
from zaraba.rulebook.instruments.definitions import future, price_text

_HEADER = (
    "instrument,tick,multiplier,last_trading_day,"
    "first_trading_day,trading_ends,final_settlement_date,currency,code"
)


def run(arguments: Namespace) -> None:
    rulebook = load_rulebook(arguments.venue)
    zone = rulebook.venue.zone
    try:
        day = read_date(arguments.date, "date") if arguments.date else datetime.now(zone).date()
    except Refusal as refusal:
        raise InputError(refusal.message) from None
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise InputError(f"The date {day} is outside the years {FIRST_YEAR} to {LAST_YEAR}.")
    out = csv.writer(sys.stdout, lineterminator="\n")
    out.writerow(_HEADER.split(","))
    for contract in rulebook.venue.contracts.values():
        if contract.kind != "future":
            continue
        for number in listed_months(rulebook, contract, day):
            listed = future(contract, month_dates(rulebook, contract, number))
            ends = listed.trading_ends_ns and format_time(listed.trading_ends_ns, zone)
            out.writerow([
                listed.symbol,
                price_text(listed, listed.tick),
                listed.multiplier,
                listed.last_trading_day,
                listed.first_trading_day,
                ends and ends[:19] + ends[29:],
                listed.final_settlement_date,
                listed.currency,
                listed.code,
            ])  # fmt: skip
