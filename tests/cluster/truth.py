"""Replay a log's commands in one undisturbed process, to learn what everything should say."""

from dataclasses import dataclass, field

from sqlalchemy import select

from tests.bus.stamping import StampingLog
from tests.harness import messages_in, read_all
from zaraba.books.book import BUY, SELL, side_of
from zaraba.bus.group import Group
from zaraba.bus.topics import Topic, topics_of
from zaraba.clearing import tables
from zaraba.clearing.database import scratch_database
from zaraba.rulebook.instruments.definitions import price_decimal
from zaraba.runtime.services import Services
from zaraba.storage.sql import one_moment


@dataclass
class Truth:
    messages: dict = field(default_factory=dict)  # By topic.
    instruments: dict = field(default_factory=dict)
    depth: dict = field(default_factory=dict)  # Copied, since books are emptied with their engine.
    ledger: dict = field(default_factory=dict)

    def events(self, kind):
        return [
            (topic.shard, event)
            for topic, events in self.messages.items()
            for event in events
            if isinstance(event, kind)
        ]


async def replayed(log, shards, path):
    copy, truth, database = StampingLog(), Truth(), scratch_database(path)
    async with Group(copy) as group:
        await copy.create([topic.name for shard in shards for topic in topics_of(shard)])
        for name in (Topic("commands", shard).name for shard in shards):
            await copy.take_over(name, await read_all(log, name))
        services = Services(copy, group, database)
        await services.start(shards)
        await group.quiet()
    for shard, service in services.shards.items():
        for symbol, book in service.engine.shard.books.by_symbol.items():
            truth.instruments[symbol] = book.instrument
            truth.depth |= {
                (symbol, side_of(sign), price_decimal(book.instrument, level.price)): level.lots
                for sign in (BUY, SELL)
                for level in book.side(sign).levels
            }
        for topic in topics_of(shard)[1:]:
            truth.messages[topic] = await messages_in(copy, topic)
    truth.ledger = ledger_of(database)
    database.dispose()
    return truth


def ledger_of(database):
    """Without what depends on how the records were batched."""
    with one_moment(database) as db:
        kept = set(tables.metadata.sorted_tables) - {tables.log_positions, tables.settings}
        return {
            table.name: sorted(map(tuple, db.execute(select(table))), key=repr) for table in kept
        }
