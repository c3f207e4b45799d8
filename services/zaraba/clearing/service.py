"""Book every shard's events, and tell the shards which members have unmet margin calls."""

from __future__ import annotations

from collections.abc import Sequence

from sqlalchemy import Engine

from zaraba.bus.service import Outcome, Service
from zaraba.bus.topics import Delivery, Topic
from zaraba.clearing.bookkeeper import FOLLOWED
from zaraba.clearing.store import LedgerStore
from zaraba.messages.commands import Command
from zaraba.messages.events import Traded


class ClearingService(Service):
    """This service's state is its database, so run it with `ledger` as its snapshot store."""

    def __init__(
        self, shards: Sequence[str], database: Engine, defers_trades: bool = False
    ) -> None:
        """With `defers_trades`, trades are not written until some other event must be.

        A trade alone never changes a margin call, so this is safe where nobody reads the ledger
        meanwhile, as in a replay.
        """
        super().__init__("clearing", [Topic("events", shard) for shard in shards])
        self.ledger = LedgerStore(database)
        self._urgent = FOLLOWED - {Traded} if defers_trades else FOLLOWED

    def handle(self, delivery: Delivery) -> Outcome:
        events = enumerate(delivery.messages, delivery.sequence)
        followed = [pair for pair in events if type(pair[1]) in FOLLOWED]
        self.ledger.unbooked[delivery.topic.shard] += followed
        self.wants_snapshot |= any(type(event) in self._urgent for _, event in followed)
        return Outcome()

    def take_announcements(self) -> Sequence[Command]:
        unsent, self.ledger.unsent = self.ledger.unsent, []
        return unsent
