"""Random weeks of trading, give-ups, invalidations, exercise and expiry, through to the ledger."""

import random
from collections import Counter
from datetime import date
from decimal import Decimal
from functools import partial

import pytest
from sqlalchemy import select

from tests.harness import messages_in, opening_commands, read_all, rulebook_of
from zaraba.bus.embedded import MemoryLog
from zaraba.bus.group import Group
from zaraba.bus.log import LogError
from zaraba.bus.snapshots import SnapshotFolder
from zaraba.bus.topics import pack, topics_of
from zaraba.clearing import booking, tables
from zaraba.clearing.database import SCHEMA, open_database
from zaraba.clearing.service import ClearingService
from zaraba.files.venues import venue_text
from zaraba.gateway.actions.request import Request
from zaraba.gateway.actions.routing import route
from zaraba.gateway.orders.parsing import Admission
from zaraba.matching.service import MatchingService
from zaraba.messages import events as e
from zaraba.messages.commands import Clock
from zaraba.rulebook.calendar.times import NEVER_NS, parse_time
from zaraba.settlement.service import SettlementService

COMMANDS, EVENTS, *_ = TOPICS = topics_of("EY")
RULEBOOK = rulebook_of(venue_text("tfx-2014") + "\n[defaults.fees]\nlot = 70\ninvalidation = 1000")
MEMBERS = "ABC"
FUTURES, OPTIONS = (
    ["EY-2703", "EY-2706"],
    ["EYO-2703-C-99.375", "EYO-2703-P-99.625", "EYO-2706-C-99.500"],
)
DAYS = [date(2027, 3, day) for day in (10, 11, 12, 15, 16)]
TIMES = ["09:00", "10:50", "15:20", "15:30", "15:40", "20:00"]


class Week:
    def __init__(self, seed):
        self.rng, self.orders, self.time_ns = random.Random(seed), [], 0
        self.admission = Admission(RULEBOOK.venue, None)

    def act(self, action, **fields):
        return route(
            action,
            Request(RULEBOOK.venue, {k: str(v) for k, v in fields.items()}, self.time_ns, ""),
        )[1]

    def batches(self, trade_count):
        rng = self.rng
        for day, time in ((day, time) for day in DAYS for time in TIMES):
            self.time_ns = parse_time(f"{day}T{time}", RULEBOOK.venue.zone)
            if (day, time) == (DAYS[0], TIMES[0]):
                yield (
                    opening_commands(RULEBOOK, self.time_ns)
                    + [
                        self.act("register", trader=a, counterparty=b)
                        for a in MEMBERS
                        for b in MEMBERS
                        if a != b
                    ]
                    + [self.act("reference", instrument=month, price="99.5") for month in FUTURES]
                )
            yield [Clock(self.time_ns, "", NEVER_NS)]
            if (day, time) == (DAYS[3], "15:40"):
                yield [self.act("final", instrument="EY-2703", rate=rng.choice(["0.4126", "0.7"]))]
            yield [self.order() for _ in range(14)]
            yield [command for _ in range(4) for command in self.afterwards(trade_count())]
        yield [self.act("intraday")]

    def order(self):
        rng = self.rng
        symbol = rng.choice([*FUTURES * 2, *OPTIONS, "EY:calendar:2703/2706"])
        centre = Decimal("99.5" if symbol in FUTURES else "0.14" if symbol in OPTIONS else 0)
        trader, carrier = rng.sample(MEMBERS, 2)
        fields = {
            "trader": trader,
            "id": f"o{len(self.orders)}",
            "instrument": symbol,
            "side": rng.choice(["buy", "sell"]),
            "qty": str(rng.randint(1, 9)),
            "price": str(centre + rng.randint(-2, 2) * Decimal("0.005")),
            "account": rng.choice(["house", "customer"]),
            "give_up": carrier * (rng.random() < 0.2),
        }
        self.orders.append((trader, fields["id"], carrier))
        return self.admission.admit("new", fields, self.time_ns, "")[1]

    def afterwards(self, trade_count):
        rng = self.rng
        trader, order_id, carrier = rng.choice(self.orders[-30:])
        answer = partial(
            self.act, trader=carrier, counterparty=trader, account=rng.choice(["house", "customer"])
        )
        block = f"t{rng.getrandbits(30)}"
        return rng.choice(
            [
                [
                    self.act(
                        "give_up",
                        trader=trader,
                        id=order_id,
                        counterparty=carrier,
                        qty=rng.choice(["", 1]),
                    ),
                    answer("accept", id=order_id),
                ],
                [answer(rng.choice(["accept", "decline"]), id=order_id)],
                [
                    self.act(
                        "invalidate",
                        trade=f"EY.{max(1, trade_count - rng.randint(0, 9))}",
                        reason="error",
                        member=trader,
                    )
                ],
                [
                    self.act(
                        "offset",
                        trader=trader,
                        instrument=rng.choice(FUTURES),
                        qty=rng.randint(1, 3),
                    )
                ],
                [
                    self.act(
                        "exercise",
                        trader=trader,
                        instrument=rng.choice(OPTIONS),
                        qty=rng.randint(1, 3),
                    )
                ],
                [
                    self.act(
                        "block",
                        trader=trader,
                        id=block,
                        instrument=rng.choice(FUTURES),
                        side="buy",
                        qty=100,
                        price="99.51",
                        counterparty=carrier,
                    ),
                    answer(rng.choice(["accept", "decline"]), id=block),
                ],
                [
                    self.act(
                        "override", instrument=rng.choice(FUTURES), price="99.48", reason="thin"
                    )
                ],
            ]
        )


async def traded_week(seed, folder):
    """The shard and the settlement service restart from their snapshots after every few batches."""
    log, runners = MemoryLog(), []
    await log.create([topic.name for topic in TOPICS])

    def trade_count():
        return runners[0].service.engine.shard.trade_count

    async with Group(log) as group:
        for number, batch in enumerate(Week(seed).batches(trade_count)):
            if number % 7 == 0:
                for runner in runners:
                    await group.stop(runner)
                runners = [
                    group.start(kind("EY"), SnapshotFolder(folder / kind.__name__))
                    for kind in (MatchingService, SettlementService)
                ]
            await log.append(COMMANDS.name, pack(COMMANDS, batch))
            await group.quiet()
        for kind in (
            MatchingService,
            SettlementService,
        ):  # From the start: a difference stops them.
            group.start(kind("EY"))
        await group.quiet()
    return log, runners[0].service.engine.shard.positions


async def cleared(log, database):
    async with Group(log) as group:
        clearing = ClearingService(["EY"], database)
        group.start(clearing, clearing.ledger)
        await group.quiet()
    with database.connect() as db:
        kept = [
            table for table in tables.metadata.sorted_tables if table is not tables.log_positions
        ]
        return {t.name: sorted(db.execute(select(t)), key=repr) for t in kept}


@pytest.mark.parametrize("seed", range(4))
async def test_the_ledger_balances_and_pays_each_member_its_sales_less_its_purchases(
    seed, tmp_path
):
    log, positions = await traded_week(seed, tmp_path)
    ledger = await cleared(log, open_database(tmp_path / "db"))
    by_event, paid, earned, open_lots = Counter(), Counter(), Counter(), Counter()
    for entry in ledger["entries"]:
        by_event[entry.sequence, entry.currency] += Decimal(entry.amount)
        if entry.kind in ("variation", "premium"):
            paid[entry.member, entry.account, entry.instrument] += Decimal(entry.amount)
    assert not any(by_event.values())
    marks = {
        p.instrument: p.price
        for p in sorted(ledger["prices"], key=lambda p: p.day)
        if p.kind == "intraday"
    }
    for moved in ledger["movements"]:
        held_at = marks["EY-2706"] if moved.instrument == "EY-2706" else 0
        earned[moved.member, moved.account, moved.instrument] += (
            (moved.long - moved.short) * (held_at - moved.price) * 250
        )
    assert paid == earned
    held = {
        (p.member, p.account, p.instrument): (p.long, p.short)
        for p in ledger["positions"]
        if p.long or p.short
    }
    assert held == {
        (h.member, h.account, h.instrument): (h.long, h.short) for h in positions.all_holdings()
    }
    for (_, _, symbol), (long, short) in held.items():
        assert min(long, short) >= 0
        open_lots[symbol] += long - short
    assert set(open_lots.values()) == {0}
    assert not any("2703" in symbol for symbol in open_lots)
    kinds = {
        event.kind
        for event in await messages_in(log, EVENTS)
        if isinstance(event, e.PositionsMoved)
    }
    assert kinds >= {"give_up", "invalidation", "exercise", "assignment", "expiry", "offset"}


@pytest.mark.parametrize("seed", range(2))
async def test_crashes_and_repeats_give_the_same_ledger_on_either_database(
    seed, database, tmp_path, monkeypatch
):
    (log, _), copy, rng = await traded_week(seed, tmp_path), MemoryLog(), random.Random(seed)
    expected = await cleared(log, open_database(tmp_path / "straight"))
    SCHEMA.migrate(database)
    await copy.create([topic.name for topic in TOPICS])
    entries, book, crashes = await read_all(log, EVENTS.name), booking.insert_many, 0

    def book_or_die(*arguments):
        book(*arguments)
        if rng.random() < 0.01:
            raise LogError("The process was killed in the middle of a transaction.")

    monkeypatch.setattr(booking, "insert_many", book_or_die)
    for start in range(0, len(entries), 5):
        await copy.append(
            EVENTS.name, [x.value for x in entries[max(0, start - rng.randint(0, 3)) : start + 5]]
        )
        while True:
            try:
                ledger = await cleared(copy, database)
                break
            except LogError as error:
                crashes += 1
                if "killed" not in str(error):
                    raise
    assert crashes
    assert ledger == expected
