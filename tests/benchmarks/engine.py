"""The engine and the shard beside other order books; strategies; and a large opening."""

from functools import partial

from tests.benchmarks import peers
from tests.benchmarks.flows import (
    MIXES,
    generated_flow,
    month_flow,
    pre_open_flow,
    read_flow,
    records_of,
    spread_flow,
)
from tests.benchmarks.table import in_turns, row, seconds
from zaraba.bus.topics import Topic, pack
from zaraba.messages.codec import COMMANDS
from zaraba.messages.commands import Clock, Limit, SetLimit
from zaraba.messages.values import Setter
from zaraba.rulebook.calendar.times import MINUTE_NS, NEVER_NS
from zaraba.rulebook.members import member_of


def engine_seconds(engine, records):
    """Each batch comes fresh from its bytes, as a shard gets it. Only the engine is timed."""
    return sum(seconds(engine.handle, COMMANDS.decode(record).messages) for record in records)


def play_shard(engine, records):
    topic = Topic("events", engine.shard.name)
    for record in records:
        pack(topic, engine.handle(COMMANDS.decode(record).messages))


def rows(options):
    if options.flow:
        _compare(read_flow(options.flow, options.venue), options.repeats)
    for name, mix in MIXES.items():
        _compare(generated_flow(name, mix), options.repeats)
    _compare(spread_flow(), options.repeats)
    _exchange_core(options.repeats)
    _strategies(options.repeats)
    _limits(options.repeats)
    _opening(options.repeats)


def _compare(flow, repeats):
    steps, count, records = peers.operations(flow), len(flow.commands), records_of(flow.commands)
    engine, shard, peer = in_turns(
        repeats,
        partial(_rate, flow),
        lambda: count / seconds(play_shard, flow.engine(), records),
        lambda: count / peers.peer_seconds(peers.limit_order_book, *steps),
    )
    row(f"engine, {flow.name}", "/s", engine, "limit-order-book", peer, least=4)
    row(f"shard, {flow.name}", "/s", shard, "limit-order-book", peer, least=1)


def _exchange_core(repeats):
    name = "82% price moves"
    flow = generated_flow(name, MIXES[name])
    steps = peers.operations(flow)
    ours, theirs = in_turns(
        repeats,
        partial(_rate, flow),
        lambda: len(flow.commands) / peers.exchange_core_seconds(*steps),
    )
    row(f"engine, {name}", "/s", ours, "exchange-core (Java)", theirs, least=1)


def _strategies(repeats):
    among, without = in_turns(repeats, *(partial(_rate, month_flow(count)) for count in (500, 0)))
    row("engine, 22 months and 500 strategies", "/s", among, "no strategies", without, least=0.25)


def _limits(repeats):
    """Every member has a credit limit, too large to refuse anything."""

    def limited(flow):
        engine = flow.engine()
        members = {member_of(command.trader) for command in flow.commands}
        limits = (Limit(member, "", "", Setter.EXCHANGE, "10" + "0" * 12) for member in members)
        engine.handle([SetLimit(0, "", limit) for limit in limits])
        assert len(engine.shard.limits.counts) == len(members)
        return len(flow.commands) / engine_seconds(engine, records_of(flow.commands))

    for name, mix in MIXES.items():
        flow = generated_flow(name, mix)
        within, without = in_turns(repeats, partial(limited, flow), partial(_rate, flow))
        row(f"credit limits, {name}", "/s", within, "no limits", without, least=0.8)


def _opening(repeats):
    flow = pre_open_flow()

    def ring():
        engine = flow.engine()
        engine.handle(flow.commands)
        bell = Clock(flow.commands[-1].time_ns + 14 * MINUTE_NS, "", NEVER_NS)
        return seconds(engine.handle, [bell])

    row("opening of 100,000 orders", "s", *in_turns(repeats, ring))


def _rate(flow):
    return len(flow.commands) / engine_seconds(flow.engine(), records_of(flow.commands))
