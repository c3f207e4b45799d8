"""Book every shard's events, and tell the shards which members have unmet margin calls."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

from sqlalchemy import Engine

from zaraba.bus.service import Outcome, Service
from zaraba.bus.topics import Delivery, Topic
from zaraba.clearing.bookkeeper import FOLLOWED, is_auto_offset
from zaraba.clearing.store import LedgerStore
from zaraba.messages.commands import Command
from zaraba.messages.events import (
    Event,
    InstrumentListed,
    PeriodStarted,
    PhaseChanged,
    PricesDue,
    Traded,
)
from zaraba.messages.values import Phase

_DEFERRED = {Traded, InstrumentListed, PeriodStarted, PhaseChanged, PricesDue}


class ClearingService(Service):
    """This service's state is its database, so run it with `ledger` as its snapshot store."""

    def __init__(
        self, shards: Sequence[str], database: Engine, defers_trades: bool = False
    ) -> None:
        """With `defers_trades`, trades and the market's hours are written with a later event.

        Those alone never raise a margin call, and a delivery that a new day pays is only posted
        later, so this is safe where nobody reads the ledger meanwhile, as in a replay.
        """
        super().__init__("clearing", [Topic("events", shard) for shard in shards])
        self.ledger = LedgerStore(database)
        self._urgent = FOLLOWED - _DEFERRED if defers_trades else FOLLOWED
        self._defers_trades = defers_trades
        self._trading_days: dict[str, date] = {}

    def handle(self, delivery: Delivery) -> Outcome:
        events = enumerate(delivery.messages, delivery.sequence)
        followed = [pair for pair in events if type(pair[1]) in FOLLOWED and self._is_news(pair[1])]
        self.ledger.unbooked[delivery.topic.shard] += followed
        self.wants_snapshot |= any(self._is_urgent(event) for _, event in followed)
        return Outcome()

    def restore(self, state: None) -> None:
        super().restore(state)
        self._trading_days.clear()  # The ledger may lack what an earlier run had read.

    def take_announcements(self) -> Sequence[Command]:
        unsent, self.ledger.unsent = self.ledger.unsent, []
        return unsent

    def _is_urgent(self, event: Event) -> bool:
        return type(event) in self._urgent and not (self._defers_trades and is_auto_offset(event))

    def _is_news(self, event: Event) -> bool:
        """Most changes of period and phase change no row, and so need no transaction."""
        if isinstance(event, PeriodStarted):
            before = self._trading_days.get(event.contract)
            self._trading_days[event.contract] = event.trading_day
            return before != event.trading_day
        return not isinstance(event, PhaseChanged) or event.phase is Phase.EXPIRED
