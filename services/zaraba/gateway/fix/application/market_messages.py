"""Write market data and reference data as FIX fields, in FIX's order within repeating groups."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

from zaraba import api
from zaraba.gateway.fix.application.execution_reports import Tags
from zaraba.gateway.fix.protocol import tags
from zaraba.gateway.fix.protocol.body import timestamp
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
            (tags.MD_ENTRY_PX, self.price),
            (tags.MD_ENTRY_SIZE, self.qty),
            (tags.MD_ENTRY_DATE, day),
            (tags.MD_ENTRY_TIME, time),
            (tags.MD_ENTRY_ORIGINATOR, "IMPLIED" if self.implied else None),
            (tags.OPEN_CLOSE_SETTL_FLAG, self.flag),
            (tags.QUOTE_ENTRY_ID, sequence),
            (tags.TEXT, self.text),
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
        (tags.HEADLINE, f"{review.trade} {review.state}"),
        (tags.NO_RELATED_SYM, 1),
        (tags.SYMBOL, symbol),
        (tags.LINES_OF_TEXT, 1),
        (tags.TEXT, review.state),
    ]


def announcement_news(news: api.Announcement) -> Tags:
    symbols = [news.instrument] if news.instrument else news.contracts
    headline = f"{news.kind} {news.cause}" + (f" {news.day}" if news.day else "")
    return [
        (tags.ORIG_TIME, timestamp(news.time_ns)),
        (tags.HEADLINE, headline),
        (tags.NO_RELATED_SYM, len(symbols) or None),
        *((tags.SYMBOL, symbol) for symbol in symbols),
        (tags.LINES_OF_TEXT, 1),
        (tags.TEXT, news.text or headline),
    ]


def quote_request(request_id: object, symbol: str, qty: object) -> Tags:
    return [
        (tags.QUOTE_REQ_ID, request_id),
        (tags.NO_RELATED_SYM, 1),
        (tags.SYMBOL, symbol),
        (tags.ORDER_QTY, qty),
    ]


def security_status(symbol: str, phase: Phase) -> Tags:
    return [
        (tags.SYMBOL, symbol),
        (tags.SECURITY_TRADING_STATUS, _SECURITY_STATUSES.get(phase, 18)),
        (tags.TEXT, phase),
    ]


def session_status(period: api.Period) -> Tags:
    return [
        (tags.TRADING_SESSION_ID, period.contract),
        (tags.TRADING_SESSION_SUB_ID, period.period),
        (tags.TRAD_SES_STATUS, _SESSION_STATUSES.get(period.phase, 3)),
        (tags.TEXT, f"trading day {period.trading_day}"),
    ]


def security(instrument: api.Instrument, month: int) -> Tags:
    series = instrument.symbol.split("-") if instrument.kind is InstrumentKind.OPTION else None
    last_day = instrument.last_trading_day
    body: Tags = [
        (tags.SYMBOL, instrument.symbol),
        (tags.SECURITY_ID, instrument.reference),
        (tags.SECURITY_ID_SOURCE, 8),
        (tags.CFI_CODE, series and f"O{series[2]}XXXX"),
        (tags.SECURITY_TYPE, _SECURITY_TYPES[instrument.kind]),
        (tags.MATURITY_MONTH_YEAR, month or None),
        (tags.MATURITY_DATE, last_day and f"{last_day:%Y%m%d}"),
        (tags.STRIKE_PRICE, series and series[3]),
        (tags.CONTRACT_MULTIPLIER, instrument.multiplier),
        (tags.CURRENCY, instrument.currency),
        (tags.NO_LEGS, len(instrument.legs) or None),
    ]
    for leg in instrument.legs:
        body += [
            (tags.LEG_SYMBOL, leg.instrument),
            (tags.LEG_RATIO_QTY, abs(leg.ratio)),
            (tags.LEG_SIDE, 1 if leg.ratio > 0 else 2),
        ]
    notes = [
        f"tick={instrument.tick:f}",
        *(f"tick>{t.above:f}={t.tick:f}" for t in instrument.ticks),
    ]
    return [
        *body,
        (tags.TEXT, " ".join(notes + [f"code={instrument.code}"] * bool(instrument.code))),
    ]
