import random
from collections import Counter
from decimal import Decimal

import pytest

from tests.harness import PLAIN, messages_in, read_all
from tests.reference.flows import SCENES, Flow
from tests.replaying import cross, replay
from zaraba.bus.embedded import MemoryLog
from zaraba.bus.group import Group
from zaraba.bus.snapshots import SnapshotFolder
from zaraba.bus.topics import pack, topics_of
from zaraba.clearing.database import open_database, read_cash, read_positions
from zaraba.clearing.service import ClearingService
from zaraba.matching.service import MatchingService
from zaraba.messages.commands import RequestIntradayPrices
from zaraba.messages.events import Traded
from zaraba.settlement.service import SettlementService

COMMANDS, EVENTS, _, PRICES = TOPICS = topics_of("F")


def test_positions_are_gross_by_member_and_account_and_carried_lots_are_marked_daily(tmp_path):
    script = f"""{cross("10:00", "F-2703", 10, "99.000", "A.1", "B")} account=customer
        {cross("11:00", "F-2703", 4, "99.020", "B", "A.2")}
        date 2026-12-22
        {cross("10:00", "F-2703", 1, "98.990", "C", "C")}"""
    results = replay(tmp_path, PLAIN, script)
    assert results("positions", "member account long short") == [
        *("A customer 10 0", "A house 0 4", "B house 4 10", "C house 1 1")
    ]
    assert results("cash", "trading_day account variation", member="A") == [
        *("2026-12-21 customer 50000", "2026-12-21 house 0"),
        *("2026-12-22 customer -75000", "2026-12-22 house 30000"),
    ]


def test_money_is_exact_at_the_largest_size(tmp_path):
    script = f"""{cross("10:00", "F-2703", 10**12 - 1, "0.005")}
        {cross("11:00", "F-2703", 1, "9999999999.995")}"""
    expected = (10**12 - 1) * 999_999_999_999 * 2500
    assert replay(tmp_path, PLAIN, script)("cash", "variation") == [str(expected), str(-expected)]


async def traded_log(seed, folder):
    """Random days, through a shard and a settlement service that stops after every batch."""
    log, commands = MemoryLog(), list(Flow(SCENES["plain"], seed).commands(400))
    await log.create([topic.name for topic in TOPICS])
    commands.append(RequestIntradayPrices(0, ""))
    async with Group(log) as group:
        group.start(MatchingService("F"))
        for start in range(0, len(commands), 50):
            settlement = group.start(SettlementService("F"), SnapshotFolder(folder))
            await log.append(COMMANDS.name, pack(COMMANDS, commands[start : start + 50]))
            await group.quiet()
            await group.stop(settlement)
        group.start(SettlementService("F"))  # From the start: it fails if any price differs.
        await group.quiet()
    return log


async def cleared(log, path):
    database = open_database(path)
    async with Group(log) as group:
        clearing = ClearingService(["F"], database)
        group.start(clearing, clearing.ledger)
        await group.quiet()
    ledger = list(read_positions(database)), list(read_cash(database))
    database.dispose()
    return ledger


@pytest.mark.parametrize("seed", range(3))
async def test_variation_adds_up_to_sales_less_purchases_plus_what_is_held(seed, tmp_path):
    log = await traded_log(seed, tmp_path)
    final = {p.instrument: p.price for p in (await messages_in(log, PRICES))[-1].prices}
    expected, paid = Counter(), Counter()
    for trade in (e for e in await messages_in(log, EVENTS) if isinstance(e, Traded)):
        for fill in (fill for fill in trade.fills if fill.instrument in final):
            gain = fill.lots * (final[fill.instrument] - fill.price) * Decimal("2.5")
            expected[fill.trader[0], fill.account] += gain if fill.side == "buy" else -gain
    for cash in (await cleared(log, tmp_path / "db"))[1]:
        paid[cash.member, cash.account] += cash.variation
    assert paid == expected
    assert any(expected.values())


@pytest.mark.parametrize("seed", range(3))
async def test_restarts_repeats_and_the_order_of_topics_change_nothing(seed, tmp_path):
    log, copy, rng = await traded_log(seed, tmp_path), MemoryLog(), random.Random(seed)
    await copy.create([topic.name for topic in TOPICS])
    queues = {topic.name: await read_all(log, topic.name) for topic in (EVENTS, PRICES)}
    while waiting := [name for name, entries in queues.items() if entries]:
        entry = queues[rng.choice(waiting)].pop(0)
        await copy.append(entry.topic, [entry.value] * rng.randint(1, 2))
        ledger = await cleared(copy, tmp_path / "shuffled")
    assert ledger == await cleared(log, tmp_path / "straight")
