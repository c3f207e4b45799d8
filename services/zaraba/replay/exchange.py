"""Run every service on one log, driven by a file's clock instead of a real one."""

from __future__ import annotations

from pathlib import Path

from sqlalchemy import Engine

from zaraba.bus.embedded import MemoryLog
from zaraba.bus.group import Group
from zaraba.bus.log import Log
from zaraba.bus.topics import Topic, pack
from zaraba.matching.sessions.idle import USUAL_NS, next_steps
from zaraba.matching.versions import LATEST_VERSION
from zaraba.messages.commands import Batch, Clock, Command, LoadRulebook, NewOrder, SwitchVersion
from zaraba.messages.events import ActionApplied, Event, Rejected
from zaraba.replay.results import ResultWriter
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.times import NEVER_NS
from zaraba.runtime.services import Services


class ReplayExchange:
    def __init__(self, log: Log, group: Group, database: Engine, folder: Path) -> None:
        self._log = log
        self._group = group
        self._services = Services(log, group, database, defers_trades=True)
        self._folder = folder
        self._shards = self._services.shards
        self._unsent: dict[str, list[Command]] = {}
        self._unsent_orders: dict[str, list[NewOrder]] = {}  # The key is the order's id.
        self.writers: list[ResultWriter] = []
        self.next_timer_ns = NEVER_NS

    async def load(self, rulebook: Rulebook, time_ns: int) -> list[str]:
        """Put these rules in force, and return the shards that had to be started for them."""
        added = [shard for shard in rulebook.venue.shards if shard not in self._shards]
        if added:
            await self._start(added, rulebook)
        for shard in added:
            self.send(shard, SwitchVersion(time_ns, "", LATEST_VERSION))
        for shard in self._shards:
            self.send(
                shard,
                LoadRulebook(
                    time_ns=time_ns, request="", venue=rulebook.text, holidays=rulebook.holidays
                ),
            )
            # The file is the only clock, so the time on each of its rows is to be believed.
            self.send(shard, Clock(time_ns=time_ns, request="", horizon_ns=NEVER_NS))
        await self.settle()
        return added

    def send(self, shard: str, command: Command) -> None:
        """Hold a command for the next `settle`."""
        self._unsent.setdefault(shard, []).append(command)
        if isinstance(command, NewOrder):
            self._unsent_orders.setdefault(command.order_id, []).append(command)
        elif isinstance(command, Batch):
            for order in [order for order in command.orders if isinstance(order, NewOrder)]:
                self._unsent_orders.setdefault(order.order_id, []).append(order)

    def locate(self, trader: str, order_id: str) -> list[str]:
        """Return the instruments in which an order may be live, which is exact after `settle`."""
        unsent = self._unsent_orders.get(order_id, [])
        symbols = [new.instrument for new in unsent if new.trader == trader]
        for writer in self.writers:
            if order := writer.mirror.find(trader, order_id):
                symbols.append(order.book.symbol)
        return symbols if len(symbols) < 2 else sorted(set(symbols))

    def take_answers(self, shards: list[str], request: str) -> list[Event]:
        """Return each shard's answer to a request, in the order of `shards`."""
        found = {}
        for writer in self.writers:
            for answer in reversed(writer.answers):
                if isinstance(answer, Rejected | ActionApplied) and answer.request == request:
                    found[writer.shard] = answer
            writer.answers.clear()
        return [found[shard] for shard in shards]

    async def advance(self, time_ns: int) -> None:
        """Move the clock through each scheduled moment up to `time_ns`, waiting at each.

        Feedback such as a settlement price then reaches the shard before any later row.
        """
        while self.next_timer_ns <= time_ns:
            if time_ns - self.next_timer_ns > USUAL_NS and self._unsent:
                await self.settle()  # Whether a shard is idle depends on the rows that are held.
                continue
            shards = [service.engine.shard for service in self._shards.values()]
            for shard, commands in next_steps(shards, time_ns).items():
                self._unsent.setdefault(shard, []).extend(commands)
            await self.settle()

    async def settle(self) -> None:
        """Send the commands that are held, and wait until every service has caught up."""
        for shard, commands in self._unsent.items():
            topic = Topic("commands", shard)
            await self._log.append(topic.name, pack(topic, commands))
        self._unsent.clear()
        self._unsent_orders.clear()
        await self._group.quiet()
        if isinstance(self._log, MemoryLog):
            self._log.trim()
        self.next_timer_ns = min(service.next_timer_ns for service in self._shards.values())

    async def _start(self, shards: list[str], rulebook: Rulebook) -> None:
        await self._services.start(shards)
        for shard in shards:
            writer = ResultWriter(
                shard, rulebook.venue.zone, self._folder / f"shard-{len(self.writers)}"
            )
            self.writers = sorted([*self.writers, writer], key=lambda r: r.shard)
            self._group.start(writer)
