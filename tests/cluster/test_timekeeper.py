"""How a leader tells its shard the time."""

import asyncio
from contextlib import asynccontextmanager
from types import SimpleNamespace

from tests.harness import messages_in, rulebook_of
from zaraba.bus.embedded import MemoryLog
from zaraba.bus.group import Group
from zaraba.bus.topics import Topic, pack, topics_of
from zaraba.cluster.leadership.timekeeper import HORIZON_NS, LeaderTimekeeper
from zaraba.matching.service import MatchingService
from zaraba.messages import commands as c
from zaraba.messages import events as e
from zaraba.messages.values import Account, Side, TimeInForce
from zaraba.rulebook.calendar.times import parse_time
from zaraba.settlement.service import SettlementService

RULEBOOK, COMMANDS = rulebook_of("tfx-2014"), Topic("commands", "ON")


def at(time):
    return parse_time(f"2026-12-{time}", RULEBOOK.venue.zone)


def order(time_ns, side):
    terms = side, 1, 99_500, TimeInForce.GTC, None, Account.HOUSE
    return c.NewOrder(time_ns, "", "A", side, "ON-2703", *terms)


class Shard:
    def __init__(self, log, group):
        self.log, self.group, self.service = log, group, MatchingService("ON")
        group.start(self.service)
        group.start(SettlementService("ON"))

    async def send(self, *commands):
        await self.log.append(COMMANDS.name, pack(COMMANDS, commands))
        await self.group.quiet()

    async def lead(self, time, outage_seconds=0, moved_to_ns=0):
        clock = SimpleNamespace(now_ns=lambda: at(time), moved_to_ns=moved_to_ns)
        keeper = LeaderTimekeeper(self.service, self.log, clock, lambda: True, outage_seconds)
        running, state = asyncio.create_task(keeper.run()), self.service.engine.shard
        while not state.time_ns == at(time) < state.horizon_ns:  # noqa: ASYNC110
            await asyncio.sleep(0.01)
        running.cancel()

    async def events(self, kind):
        found = await messages_in(self.log, Topic("events", "ON"))
        return [event for event in found if isinstance(event, kind)]


@asynccontextmanager
async def shard_at(time):
    log = MemoryLog()
    await log.create([topic.name for topic in topics_of("ON")])
    async with Group(log) as group:
        shard = Shard(log, group)
        reference = c.SetReference(0, "", "ON-2703", 99_500)
        await shard.send(c.LoadRulebook(at(time), "", RULEBOOK.text, RULEBOOK.holidays), reference)
        await shard.lead(time)
        yield shard


async def test_a_gateways_fast_clock_moves_the_market_little_and_never_past_a_scheduled_moment():
    async with shard_at("21T10:00") as shard:
        await shard.send(order(at("28T10:00"), Side.BUY))
        await shard.lead("21T15:29:59")
        await shard.send(order(at("28T10:00"), Side.SELL))
        times = [event.time_ns for event in await shard.events(e.OrderAccepted)]
    assert times == [at("21T10:00") + HORIZON_NS, at("21T15:30") - 1]


async def test_after_a_long_absence_each_days_prices_are_back_before_the_next_moment():
    async with shard_at("21T10:00") as shard:
        await shard.lead("23T10:00")
        due, settled = [await shard.events(kind) for kind in (e.PricesDue, e.PricesSettled)]
    assert len(due) == 4
    assert [event.time_ns for event in settled] == [event.time_ns for event in due]


async def test_an_opening_missed_in_an_outage_waits_for_the_operator():
    async with shard_at("21T08:40") as shard:
        await shard.send(order(0, Side.BUY), order(0, Side.SELL))
        await shard.lead("21T08:44", outage_seconds=30, moved_to_ns=at("21T08:44"))
        assert not shard.service.engine.shard.markets["ON"].halted  # A test clock's jump is none.
        await shard.lead("21T09:00", outage_seconds=30)
        assert await shard.events(e.Traded) == []
        await shard.send(c.Resume(0, "", "*"))
        assert len(await shard.events(e.Traded)) == 1
