"""Keep one shard's margins up to date as its events are booked."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from decimal import Decimal
from typing import Any

from sqlalchemy import Connection, Row, bindparam, select

from zaraba.clearing.margin.groups import contracts_of
from zaraba.clearing.margin.holdings import Holder
from zaraba.clearing.margin.notes import read_note, write_note
from zaraba.clearing.margin.stored import AccountKey, margined_day, renew_margins, set_margins
from zaraba.clearing.margin.value_at_risk import store_scenarios
from zaraba.clearing.porting import Ports
from zaraba.clearing.tables import contracts, margins
from zaraba.messages import events as e
from zaraba.messages.values import MoveKind, PriceKind
from zaraba.rulebook.accounts import ledger_name
from zaraba.rulebook.instruments.definitions import contract_code
from zaraba.rulebook.settings.contract import Contract
from zaraba.rulebook.settings.venue import Venue

# What it needs besides the events that the ledger books.
FOLLOWED: set[type[e.Event]] = {e.ScenariosLoaded, e.CustomersPorted}
_MAY_CHANGE_CALLS = (e.RulebookLoaded, e.ScenariosLoaded, e.Delivered, e.TradingDayMoved)
_IS_OURS = contracts.c.code.in_(bindparam("codes"))
_CONTRACTS, _MARGINED = select(contracts).where(_IS_OURS), contracts.update().where(_IS_OURS)


class MarginKeeper:
    def __init__(self, db: Connection, shard: str) -> None:
        self._db = db
        self._shard = shard
        self._stale: dict[str, date] = {}  # By group, the first day that has been marked again.
        self.needs_review = False  # Calls may have changed, though no money has moved.
        self.collateral: dict[AccountKey, list[Decimal]] = defaultdict(list)

    def marked(self, venue: Venue, codes: Iterable[str], day: date) -> None:
        """Hear that a day of these contracts has been marked to market, or marked again."""
        for head in {venue.margin_group(venue.contracts[code]).code for code in codes}:
            self._stale[head] = min(day, self._stale.get(head, day))

    def follow(self, venue: Venue, event: e.Event, is_followed: bool) -> None:
        """Hear of every event but a trade, once it is booked. More of its kind may follow it."""
        self.needs_review |= isinstance(event, _MAY_CHANGE_CALLS)
        if isinstance(event, e.PricesDue | e.PricesSettled):
            if event.kind is PriceKind.INTRADAY:
                self._follow_intraday(venue, event)
        elif isinstance(event, e.CollateralMoved):
            key = event.member, ledger_name(event.account, event.customer), event.currency
            self.collateral[key].append(Decimal(event.amount))
            write_note(self._db, "collateral_count", event.count)
        elif isinstance(event, e.ScenariosLoaded):
            store_scenarios(self._db, event)
        elif isinstance(event, e.RulebookLoaded):
            self._regroup(venue)
        elif isinstance(event, e.TradingDayMoved):
            self._move_day(venue, event)
        else:
            self._follow_default(venue, event)
        while self._stale and not is_followed:
            head, first_day = self._stale.popitem()
            self._set(venue, venue.contracts[head], first_day)

    def _set(self, venue: Venue, head: Contract, first_day: date) -> None:
        """Margin the last settled day and any open one, unless they are before `first_day`."""
        rows = self._contracts(venue, head)
        # Where an option's day ends before its future's, the margin of both comes with the later.
        futures = [row for row in rows if not venue.contracts[row.code].underlying]
        settled = max((row.settled_day for row in futures if row.settled_day), default=date.min)
        latest = max([settled, *(row.margined_day for row in rows if row.margined_day)])
        if latest == date.min or latest < first_day:
            return
        for day in {settled, latest} - {date.min}:
            if day >= first_day:
                set_margins(self._db, venue, head, day)
        self._put_in_force(rows, latest)

    def _follow_intraday(self, venue: Venue, event: e.PricesDue | e.PricesSettled) -> None:
        """Note the contracts whose prices are on their way, since new calls wait for them."""
        name = f"intraday_due.{self._shard}"
        waiting: list[str] = read_note(self._db, name) or []
        if isinstance(event, e.PricesDue):
            write_note(self._db, name, [*waiting, event.contract])
        elif event.complete:
            if event.contract in waiting:
                waiting.remove(event.contract)
                write_note(self._db, name, waiting)
            rows = self._contracts(venue, venue.margin_group(venue.contracts[event.contract]))
            self._put_in_force(rows, max(event.day, _day_in_force(rows) or date.min))

    def _follow_default(self, venue: Venue, event: e.Event) -> None:
        """Margin goes with a defaulter's positions at once, as a ported customer's money does."""
        if isinstance(event, e.CustomersPorted):
            parties = event.member, event.receiver
            for head in self._heads(venue):
                self._renew(venue, head, lambda one: one[0] in parties and one[1] != "house")
        elif isinstance(event, e.PositionsMoved) and self._moves_margin(event):
            holders = {(x.member, ledger_name(x.account, x.customer)) for x in event.lines}
            contract = venue.contracts[contract_code(event.lines[0].instrument)]
            self._renew(venue, venue.margin_group(contract), holders.__contains__)

    def _moves_margin(self, moved: e.PositionsMoved) -> bool:
        """A port's first moves wait for its own event. Later ones follow a correction."""
        if moved.kind is not MoveKind.PORT:
            return moved.kind is MoveKind.TRANSFER
        old = moved.lines[0]
        name = ledger_name(old.account, old.customer)
        return Ports(self._db, self._shard).is_ported(old.member, name)

    def _renew(self, venue: Venue, head: Contract, is_renewed: Callable[[Holder], bool]) -> None:
        if rows := self._contracts(venue, head):
            day = max(row.trading_day for row in rows)
            renew_margins(self._db, venue, head, (_day_in_force(rows), day), is_renewed)
            self._put_in_force(rows, day)

    def _regroup(self, venue: Venue) -> None:
        """A mini that joins or leaves a group would otherwise be counted twice, or not at all."""
        name = f"margin_groups.{self._shard}"
        groups = {head.code: contracts_of(venue, head) for head in self._heads(venue)}
        before = read_note(self._db, name) or {}
        if groups != before:
            write_note(self._db, name, groups)
            self.marked(venue, [h for h in groups if groups[h] != before.get(h)], date.min)

    def _move_day(self, venue: Venue, moved: e.TradingDayMoved) -> None:
        """Intraday margins follow their day, when that becomes a holiday."""
        rows = self._contracts(venue, venue.margin_group(venue.contracts[moved.contract]))
        is_settled = any(row.settled_day == moved.old_day for row in rows)
        if _day_in_force(rows) == moved.old_day and not is_settled:
            own = margins.update().where(margins.c.contract.in_([row.code for row in rows]))
            self._db.execute(
                own.filter_by(trading_day=moved.old_day).values(trading_day=moved.new_day)
            )
            self._put_in_force(rows, moved.new_day)

    def _put_in_force(self, rows: list[Row[Any]], day: date) -> None:
        self.needs_review = True
        if codes := [row.code for row in rows if row.margined_day != day]:
            self._db.execute(_MARGINED, {"codes": codes, "margined_day": day})

    def _contracts(self, venue: Venue, head: Contract) -> list[Row[Any]]:
        return list(self._db.execute(_CONTRACTS, {"codes": contracts_of(venue, head)}))

    def _heads(self, venue: Venue) -> list[Contract]:
        own = (c for c in venue.contracts.values() if c.shard == self._shard)
        return [contract for contract in own if venue.margin_group(contract) is contract]


def _day_in_force(rows: list[Row[Any]]) -> date | None:
    days = [row.margined_day for row in rows if row.margined_day]
    return max(days or filter(None, map(margined_day, rows)), default=None)
