"""Apply one shard's events to the database, in order. No shard affects another here."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from datetime import date
from decimal import Decimal

from sqlalchemy import Connection, bindparam, func, select

from zaraba.clearing import tables
from zaraba.clearing.booking import Booking
from zaraba.clearing.costs import cost_again, keep_costs
from zaraba.clearing.cross_pairs import keep_variations
from zaraba.clearing.delivery import record_delivery, take_due
from zaraba.clearing.in_lists import among, in_parts
from zaraba.clearing.ledger import Payment, Posting
from zaraba.clearing.margin import keeper as margin_keeper
from zaraba.clearing.mark_to_market import (
    day_that_pays,
    days_priced_after,
    payments_due,
    to_be_marked,
)
from zaraba.clearing.porting import Ports
from zaraba.messages import events as e
from zaraba.messages.values import Account, MoveKind, Phase, PriceKind
from zaraba.rulebook.accounts import ledger_name
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.settings.parsing import parse_venue
from zaraba.rulebook.settings.venue import Venue
from zaraba.storage.sql import upsert

FOLLOWED = {
    e.Traded, e.PositionsMoved, e.PricesSettled, e.CollateralMoved, e.TradeInvalidated,
    e.PeriodStarted, e.InstrumentListed, e.PhaseChanged, e.RulebookLoaded, e.SwapLoaded,
    e.Delivered, e.PricesDue, e.PositionsCorrected, e.TradingDayMoved, e.CustomersPorted,
    e.SuspensionChanged, *margin_keeper.FOLLOWED,
}  # fmt: skip
# These run for every contract on every day, and building one costs more than running it.
_CONTRACT = tables.contracts.update().where(tables.contracts.c.code == bindparam("contract"))
_EXPIRY = (
    tables.instruments.update()
    .where(tables.instruments.c.symbol.in_(bindparam("symbols")))
    .values(has_expired=True)
)
# Costs are folded at each daily price, and after this many trades, so that a reader has few left.
_TRADES_TO_FOLD = 5_000
# In an expired month these are dated to its last day, which has been marked.
_MAY_BE_BACKDATED = (MoveKind.ABANDONMENT, MoveKind.PORT, MoveKind.TRANSFER)
_DETAIL = ("trades", "note", "scenarios", "delta", "volatility", "forward", "seconds_left")


def is_auto_offset(event: e.Event) -> bool:
    """One can follow every trade, and moves no money, so it is booked in bulk as trades are."""
    return isinstance(event, e.PositionsMoved) and event.kind is MoveKind.AUTO_OFFSET


class Bookkeeper:
    def __init__(self, db: Connection, shard: str) -> None:
        self._db = db
        self._shard = shard
        self._booking = Booking(shard)
        self._ports = Ports(db, shard)
        self._listed: dict[str, dict[str, object]] = {}
        contracts = db.execute(select(tables.contracts)).all()
        self._trading_days: dict[str, date] = {row.code: row.trading_day for row in contracts}
        self._settled_days: dict[str, date | None] = {
            row.code: row.settled_day for row in contracts
        }
        self._venue_text = ""
        self.margins = margin_keeper.MarginKeeper(db, shard)
        self.moved_money = False
        self.payers: set[str] = set()  # The members that have moved collateral.

    @property
    def _venue(self) -> Venue:
        if not self._venue_text:
            found = select(tables.settings.c.value).filter_by(name=f"venue.{self._shard}")
            self._venue_text = self._db.execute(found).scalar_one()
        return parse_venue(self._venue_text)

    def apply(self, events: Sequence[tuple[int, e.Event]]) -> None:
        followed = _followed_finals(events)
        for sequence, event in events:
            if isinstance(event, e.Traded):
                day = self._trading_days[contract_code(event.fills[0].instrument)]
                self._booking.add_trade(sequence, event, day)
                if event.trade_number % _TRADES_TO_FOLD == 0:
                    self._write_held()
                    keep_costs(self._db, self._shard, self._booking.take_changes())
            elif isinstance(event, e.PositionsMoved) and is_auto_offset(event):
                self._booking.add_move(sequence, event)
            elif isinstance(event, e.InstrumentListed):
                self._note_listing(event.instrument)
            else:
                self._write_held()
                self._apply_rare(sequence, event)
                self.margins.follow(self._venue, event, sequence in followed)
        self._write_held()

    def _apply_rare(self, sequence: int, event: e.Event) -> None:
        db = self._db
        if isinstance(event, e.PositionsMoved):
            self._move(sequence, event)
        elif isinstance(event, e.PositionsCorrected):
            self._mark_again(sequence, set(event.instruments), event)
        elif isinstance(event, e.PricesSettled):
            self._settle(sequence, event)
        elif isinstance(event, e.SwapLoaded):
            upsert(
                db,
                tables.swaps,
                [{"instrument": event.contract, "day": event.day, "amount": event.amount}],
            )
            if self._is_settled(event.contract, event.day):
                day = day_that_pays(db, self._venue.contracts[event.contract], event.day)
                self._mark(sequence, [event.contract], day)
        elif isinstance(event, e.Delivered):
            record_delivery(db, self._venue, self._shard, sequence, event)
            self._pay_deliveries(sequence, contract_code(event.instrument))
        elif isinstance(event, e.PeriodStarted):
            self._start_period(event)
            self._pay_deliveries(sequence, event.contract)
        elif isinstance(event, e.CustomersPorted):
            # These payments are a sweep already, so they are not swept again.
            self.moved_money = True
            posting = Posting(db, self._shard, sequence, event.trading_day)
            posting.post_by_day(self._ports.begin(event))
        elif isinstance(event, e.SuspensionChanged) and not event.suspended:
            self._ports.end(event.member)
        elif isinstance(event, e.CollateralMoved):
            paid = Payment(
                kind="collateral",
                member=event.member,
                account=ledger_name(event.account, event.customer),
                instrument="",
                currency=event.currency,
                amount=Decimal(event.amount),
            )
            self._posting(sequence, event.trading_day).post([paid])
            self.payers.add(event.member)
        elif isinstance(event, e.TradeInvalidated) and event.payer:
            contract = self._venue.contracts[contract_code(event.fills[0].instrument)]
            fee = Payment(
                kind="invalidation_fee",
                member=event.payer,
                account=Account.HOUSE.value,
                instrument="",
                currency=contract.currency,
                amount=-contract.fees.invalidation,
            )
            self._posting(sequence, event.trading_day).post([fee] if fee.amount else [])
        else:
            self._follow_market(event)

    def _move(self, sequence: int, moved: e.PositionsMoved) -> None:
        self._booking.add_move(sequence, moved)
        self._booking.write(self._db)
        if moved.kind is MoveKind.TRANSFER:
            giver = next(line.member for line in moved.lines if line.long + line.short < 0)
            self._ports.note_default(giver, moved.trading_day)
        if moved.trade_number or moved.kind in _MAY_BE_BACKDATED:
            self._mark_again(sequence, {line.instrument for line in moved.lines}, moved)

    def _follow_market(self, event: e.Event) -> None:
        db = self._db
        if isinstance(event, e.PricesDue) and event.kind is PriceKind.DAILY:
            db.execute(_CONTRACT, {"contract": event.contract, "ended_day": event.day})
        elif isinstance(event, e.TradingDayMoved):
            self._move_day(event)
        elif isinstance(event, e.PhaseChanged) and event.phase is Phase.EXPIRED:
            for part in in_parts(event.instruments):
                db.execute(_EXPIRY, {"symbols": part})
        elif isinstance(event, e.RulebookLoaded):
            upsert(db, tables.settings, [{"name": f"venue.{self._shard}", "value": event.venue}])
            self._venue_text = event.venue

    def _start_period(self, event: e.PeriodStarted) -> None:
        code, day = event.contract, event.trading_day
        if code in self._trading_days:
            self._db.execute(_CONTRACT, {"contract": code, "trading_day": day})
        else:
            self._db.execute(tables.contracts.insert(), {"code": code, "trading_day": day})
        self._trading_days[code] = day

    def _pay_deliveries(self, sequence: int, code: str) -> None:
        venue, today = self._venue, self._trading_days[code]
        contract = venue.contracts[code]
        if contract.delivery is not None and (due := take_due(self._db, contract, today)):
            self._posting(sequence, today).post_by_day(due)
            # The margin on those lots ends now, and it was set on the last settled day.
            self.margins.marked(venue, [code], self._settled_days.get(code) or today)

    def _settle(self, sequence: int, settled: e.PricesSettled) -> None:
        if settled.kind is PriceKind.FINAL:
            settled = self._after_last_trade(settled)
        rows = [
            {
                "instrument": found.instrument,
                "day": settled.day,
                "kind": settled.kind.value,
                "price": found.price,
                "method": found.method.value,
                "detail": {name: getattr(found, name) for name in _DETAIL},
            }
            for found in settled.prices
        ]
        upsert(self._db, tables.prices, rows)
        if settled.kind is PriceKind.CLOSING:
            return
        if settled.kind is PriceKind.DAILY and not settled.complete:
            # The market makers' position adjustment is made at the settlement price, so it follows
            # a correction of that price (TFX FX Article 6.1).
            adjusted = tables.movements.update().filter_by(
                kind="adjustment", trading_day=settled.day
            )
            for found in settled.prices:
                repriced = adjusted.filter_by(instrument=found.instrument).values(price=found.price)
                if self._db.execute(repriced).rowcount:
                    cost_again(self._db, self._shard, [found.instrument], settled.day)
        elif settled.kind is PriceKind.DAILY:
            self._settled_days[settled.contract] = settled.day
            self._db.execute(_CONTRACT, {"contract": settled.contract, "settled_day": settled.day})
        symbols = [found.instrument for found in settled.prices]
        self._mark(sequence, symbols, settled.day, settled.contract)
        if settled.kind is PriceKind.DAILY and settled.complete:
            keep_costs(self._db, self._shard, self._booking.take_changes())
            keep_variations(self._db, self._venue, self._shard, sequence)

    def _after_last_trade(self, final: e.PricesSettled) -> e.PricesSettled:
        """Under version 1, a holiday could put a last trading day behind trades in the month."""
        moves = tables.movements.c
        own = moves.instrument.in_([found.instrument for found in final.prices])
        traded = select(func.max(moves.trading_day)).where(own, moves.trade_number > 0)
        last = self._db.scalar(traded)
        if last is None or last <= final.day:
            return final
        closings = tables.movements.update().where(own, moves.kind == MoveKind.EXPIRY.value)
        self._db.execute(closings.values(trading_day=last))
        cost_again(self._db, self._shard, [found.instrument for found in final.prices], final.day)
        final = copy(final)
        final.day = last
        return final

    def _move_day(self, moved: e.TradingDayMoved) -> None:
        own = select(tables.instruments.c.symbol).filter_by(contract=moved.contract)
        dated = tables.movements.c.trading_day, tables.entries.c.trading_day, tables.prices.c.day
        for column in dated:
            table = tables.metadata.tables[column.table.name]
            rows = table.update().where(table.c.instrument.in_(own), column == moved.old_day)
            self._db.execute(rows.values({column: moved.new_day}))
        cost_again(self._db, self._shard, self._db.scalars(own), min(moved.old_day, moved.new_day))

    def _mark_again(
        self, sequence: int, symbols: set[str], event: e.PositionsMoved | e.PositionsCorrected
    ) -> None:
        """A correction can reach back to a day that has been settled, or to a month that has."""
        final = select(tables.prices.c.instrument).filter_by(kind=PriceKind.FINAL.value)
        late = among(self._db, final, symbols)
        late |= {symbol for symbol in symbols if self._is_settled(symbol, event.trading_day)}
        if isinstance(event, e.PositionsMoved) and event.kind is MoveKind.INVALIDATION:
            # If that was its only trade, no later price would undo what an intraday one paid.
            priced = select(tables.prices.c.instrument).filter_by(day=event.trading_day)
            priced = priced.filter_by(kind=PriceKind.INTRADAY.value)
            late |= among(self._db, priced, symbols)
        if late:
            self._mark(sequence, sorted(late), event.trading_day)

    def _mark(self, sequence: int, symbols: list[str], day: date, code: str = "") -> None:
        """Mark a day, and then each later one that has a price, since it starts from this one."""
        db, venue, posting = self._db, self._venue, self._posting(sequence, day)
        # A cross pair is paid in yen at its yen pair's price, so it is marked again whenever that
        # pair is.
        named = set(symbols)
        symbols = symbols + [c.code for c in venue.contracts.values() if c.converted_by in named]
        marked = to_be_marked(db, venue, symbols, day)
        posting.post(payment for s in marked for payment in payments_due(db, venue, s, day))
        for symbol in marked:
            for later in days_priced_after(db, symbol, day):
                posting.post(payments_due(db, venue, symbol, later), later)
        codes = [code] if code else [contract_code(symbol) for symbol in symbols]
        self.margins.marked(venue, codes, day)

    def _posting(self, sequence: int, day: date) -> Posting:
        self.moved_money = True
        return Posting(self._db, self._shard, sequence, day, self._ports.sweep)

    def _is_settled(self, symbol: str, day: date) -> bool:
        return day <= (self._settled_days.get(contract_code(symbol)) or date.min)

    def _note_listing(self, instrument: e.Instrument) -> None:
        if not instrument.legs:
            self._listed[instrument.symbol] = {
                n: getattr(instrument, n)
                for n in (
                    "symbol",
                    "contract",
                    "month",
                    "decimals",
                    "tick",
                    "final_settlement_date",
                )
            }

    def _write_held(self) -> None:
        upsert(self._db, tables.instruments, list(self._listed.values()))
        self._booking.write(self._db)
        self._listed = {}


def _followed_finals(events: Sequence[tuple[int, e.Event]]) -> set[int]:
    """Return the sequences within each run of final prices, short of its last.

    An option month has a final price for each series, and needs its margins set only once.
    """
    followed: set[int] = set()
    run: list[int] = []
    last = None
    for sequence, event in events:
        if isinstance(event, e.PricesSettled) and event.kind is PriceKind.FINAL:
            this = event.contract, event.day, event.time_ns
            followed.update(run if this == last else ())
            run, last = [sequence], this
        elif isinstance(event, e.PositionsMoved):
            run.append(sequence)
        else:
            last = None
    return followed
