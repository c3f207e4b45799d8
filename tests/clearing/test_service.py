"""The clearing service on a log: what it tells the shard, and who may write its ledger."""

import pytest

from tests.clearing.venues import SMALL
from tests.harness import Pit, messages_in
from zaraba.bus.embedded import MemoryLog
from zaraba.bus.group import Group
from zaraba.bus.log import UnavailableError
from zaraba.bus.topics import pack, topics_of
from zaraba.clearing.database import open_database
from zaraba.clearing.service import ClearingService

COMMANDS, EVENTS, *_ = TOPICS = topics_of("F")


class Market:
    """One shard's events on a log, with a ledger for them."""

    def __init__(self, log, database):
        self.log, self.database, self.pit, self.published = log, database, Pit(SMALL), 0

    def start_clearing(self, group):
        clearing = ClearingService(["F"], self.database)
        group.start(clearing, clearing.ledger)

    async def pay(self, member, amount):
        assert self.pit.operate("collateral", member=member, amount=str(amount)) is None
        events = self.pit.events
        await self.log.append(EVENTS.name, pack(EVENTS, events[self.published :], self.published))
        self.published = len(events)

    async def restrictions(self):
        return [command.members for command in await messages_in(self.log, COMMANDS)]


@pytest.fixture
async def market(tmp_path):
    log, database = MemoryLog(), open_database(tmp_path / "ledger")
    await log.create([topic.name for topic in TOPICS])
    yield Market(log, database)
    database.dispose()


async def test_the_shard_hears_of_the_members_with_calls_only_when_they_change(market):
    async with Group(market.log) as group:
        market.start_clearing(group)
        for member, amount in [("C", 5), ("B", -5), ("B", -1), ("A", -5), ("B", 6), ("A", 5)]:
            await market.pay(member, amount)
            await group.quiet()
    assert await market.restrictions() == [["B"], ["A", "B"], ["A"], []]


async def test_a_restart_repeats_the_last_restriction_in_case_it_was_never_sent(market):
    for member, amount in [("A", 5), ("B", -5), ("A", 5)]:
        async with Group(market.log) as group:
            market.start_clearing(group)
            await market.pay(member, amount)
            await group.quiet()
    first, *repeats = await messages_in(market.log, COMMANDS)
    assert (first.members, repeats) == (["B"], [first])


async def test_of_two_clearing_processes_on_one_ledger_the_slower_stops(market):
    slower = ClearingService(["F"], market.database).ledger
    positions = slower.load()
    async with Group(market.log) as group:
        market.start_clearing(group)
        await market.pay("A", 5)
        await group.quiet()
    with pytest.raises(UnavailableError, match="Another clearing process"):
        slower.save(positions)
