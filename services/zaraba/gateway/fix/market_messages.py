"""Write market data and reference data as FIX tags. Within a group, their order is FIX's."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

from zaraba import api
from zaraba.gateway.fix.execution_reports import Tags
from zaraba.gateway.fix.wire import timestamp
from zaraba.messages.values import InstrumentKind, Phase, Side

BID, OFFER, TRADE, OPENING, SETTLEMENT, HIGH, LOW, VOLUME = "0124678B"
ENTRY_TYPES = frozenset([BID, OFFER, TRADE, OPENING, SETTLEMENT, HIGH, LOW, VOLUME])
NEW, CHANGE, DELETE = 0, 1, 2
_THEORETICAL = 5
_SIDES = {Side.BUY: BID, Side.SELL: OFFER}
_SECURITY_STATUSES = {Phase.PRE_OPEN: 21, Phase.CONTINUOUS: 17, Phase.RESTRICTED: 2}
_SESSION_STATUSES = {Phase.PRE_OPEN: 4, Phase.CONTINUOUS: 2, Phase.RESTRICTED: 1}
_SECURITY_TYPES = {
    InstrumentKind.FUTURE: "FUT",
    InstrumentKind.OPTION: "OPT",
    InstrumentKind.STRATEGY: "MLEG",
}


class Entry(NamedTuple):
    kind: str
    price: Decimal | None = None
    qty: int | None = None
    action: int = NEW
    implied: bool = False
    flag: int | None = None
    text: str = ""
    time_ns: int | None = None

    def tags(self, sequence: int) -> Tags:
        day, _, time = timestamp(self.time_ns).partition("-") if self.time_ns else ("", "", "")
        return [
            *((270, self.price), (271, self.qty), (272, day), (273, time)),
            *(
                (282, "IMPLIED" if self.implied else None),
                (286, self.flag),
                (299, sequence),
                (58, self.text),
            ),
        ]


def snapshot_entries(book: api.Book) -> list[Entry]:
    entries = []
    for kind, levels, implied in (
        (BID, book.bids, book.implied_bid),
        (OFFER, book.offers, book.implied_offer),
    ):
        entries += [Entry(kind, implied.price, implied.qty, implied=True)] if implied else []
        entries += [Entry(kind, level.price, level.qty) for level in levels]
    if book.status.last is not None:
        entries.append(Entry(TRADE, book.status.last))
    return entries + list(_status_entries(book.status).values())


def update_entries(update: api.Update, before: api.Status | None) -> list[Entry]:
    entries = [Entry(TRADE, t.price, t.qty, text=t.kind, time_ns=t.time_ns) for t in update.trades]
    for level in update.levels:
        action = NEW if level.is_new else CHANGE if level.qty else DELETE
        entries.append(Entry(_SIDES[level.side], level.price, level.qty, action, level.implied))
    if update.status is not None:
        old, new = _status_entries(before) if before else {}, _status_entries(update.status)
        entries += [entry._replace(action=DELETE) for name, entry in old.items() if name not in new]
        entries += [
            e._replace(action=CHANGE if n in old else NEW)
            for n, e in new.items()
            if old.get(n) != e
        ]
    return entries


def _status_entries(status: api.Status) -> dict[str, Entry]:
    entries = {"volume": Entry(VOLUME, qty=status.volume)}
    for kind, price in ((OPENING, status.open), (HIGH, status.high), (LOW, status.low)):
        if price is not None:
            entries[kind] = Entry(kind, price)
    if status.indicative:
        entries["indicative"] = Entry(
            OPENING, status.indicative.price, status.indicative.qty, flag=_THEORETICAL
        )
    return entries | {
        s.kind: Entry(SETTLEMENT, s.price, text=f"{s.kind} {s.day}") for s in status.settlements
    }


def review_news(symbol: str, review: api.Review) -> Tags:
    return [
        (148, f"{review.trade} {review.state}"),
        (146, 1),
        (55, symbol),
        (33, 1),
        (58, review.state),
    ]


def quote_request(request_id: object, symbol: str, qty: object) -> Tags:
    return [(131, request_id), (146, 1), (55, symbol), (38, qty)]


def security_status(symbol: str, phase: Phase) -> Tags:
    return [(55, symbol), (326, _SECURITY_STATUSES.get(phase, 18)), (58, phase)]


def session_status(period: api.Period) -> Tags:
    return [
        (336, period.contract),
        (625, period.period),
        (340, _SESSION_STATUSES.get(period.phase, 3)),
        (58, f"trading day {period.trading_day}"),
    ]


def security(instrument: api.Instrument, month: int) -> Tags:
    series = instrument.symbol.split("-") if instrument.kind is InstrumentKind.OPTION else None
    last_day = instrument.last_trading_day
    tags: Tags = [
        *(
            (55, instrument.symbol),
            (48, instrument.reference),
            (22, 8),
            (461, series and f"O{series[2]}XXXX"),
            (167, _SECURITY_TYPES[instrument.kind]),
        ),
        *(
            (200, month or None),
            (541, last_day and f"{last_day:%Y%m%d}"),
            (202, series and series[3]),
        ),
        *(
            (231, instrument.multiplier),
            (15, instrument.currency),
            (555, len(instrument.legs) or None),
        ),
    ]
    for leg in instrument.legs:
        tags += [(600, leg.instrument), (623, abs(leg.ratio)), (624, 1 if leg.ratio > 0 else 2)]
    notes = [
        f"tick={instrument.tick:f}",
        *(f"tick>{t.above:f}={t.tick:f}" for t in instrument.ticks),
    ]
    return [*tags, (58, " ".join(notes + [f"code={instrument.code}"] * bool(instrument.code)))]
