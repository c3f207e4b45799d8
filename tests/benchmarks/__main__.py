"""`make bench`: the engine beside its peers, strategies, a large opening, and clearing."""

import argparse
import gc
import platform
import statistics
import time
from functools import partial
from operator import truediv
from pathlib import Path

from tests.benchmarks.clearing import clearing
from tests.benchmarks.flows import generated_flow, month_flow, pre_open_flow, read_flow
from tests.benchmarks.peers import PEERS, operations
from zaraba.cli.build import build_name, tune_collector
from zaraba.messages.codec import COMMANDS
from zaraba.messages.commands import Clock, CommandBatch
from zaraba.rulebook.times import MINUTE_NS, NEVER_NS

BATCH = 500
OURS = "zaraba, with checks and events"


def seconds(work, *arguments):
    started = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - started


def without_old_garbage(measure):
    gc.collect()
    gc.freeze()  # The prepared flow is the benchmark's own, so no contestant pays to scan it.
    try:
        return measure()
    finally:
        gc.unfreeze()


def zaraba_seconds(flow):
    """Each batch comes fresh from its bytes, as a shard gets it. Only the engine is timed."""
    engine, total = flow.engine(), 0.0
    for start in range(0, len(flow.commands), BATCH):
        record = COMMANDS.encode(CommandBatch(flow.commands[start : start + BATCH]))
        total += seconds(engine.handle, COMMANDS.decode(record).messages)
    return total


def compare(flow, repeats):
    steps, count = operations(flow), len(flow.commands)
    rates = {name: [] for name in (OURS, *PEERS)}
    for _ in range(repeats):  # In turns, so that a noisy moment hits them all alike.
        rates[OURS].append(count / without_old_garbage(partial(zaraba_seconds, flow)))
        for name, peer in PEERS.items():
            rates[name].append(count / without_old_garbage(partial(seconds, peer(steps))))
    print(f"\n{flow.name}: {count:,} commands, median of {repeats}")
    print(f"{'':32}{'commands/s':>12}{'range':>26}{'zaraba is':>12}")
    for name, found in rates.items():
        rate, spread = statistics.median(found), f"{min(found):,.0f} to {max(found):,.0f}"
        ratio = statistics.median(map(truediv, rates[OURS], found))  # Round by round.
        print(f"{name:32}{rate:12,.0f}{spread:>26}{ratio:11.1f}x")


def strategies(repeats):
    flows, rates = [month_flow(count) for count in (0, 500)], [[], []]
    for _ in range(repeats):
        for flow, found in zip(flows, rates, strict=True):
            found.append(len(flow.commands) / without_old_garbage(partial(zaraba_seconds, flow)))
    print(f"\n{len(flows[0].commands):,} commands over 22 months, median of {repeats}")
    for flow, found in zip(flows, rates, strict=True):
        share = statistics.median(map(truediv, found, rates[0]))
        print(f"beside {flow.name:25}{statistics.median(found):12,.0f} a second{share:8.0%}")


def opening(repeats):
    flow, entering, opening = pre_open_flow(), [], []
    bell = [Clock(flow.commands[-1].time_ns + 14 * MINUTE_NS, "", NEVER_NS)]
    for _ in range(repeats):
        engine = flow.engine()
        entering.append(without_old_garbage(partial(seconds, engine.handle, flow.commands)))
        opening.append(seconds(engine.handle, bell))
    print(f"\n{len(flow.commands):,} orders over 22 months and 231 spreads, median of {repeats}")
    print(f"entering them, with indicative prices {statistics.median(entering):8.3f} s")
    label = f"the opening, {engine.shard.trade_count:,} trades"
    print(f"{label:38}{statistics.median(opening):8.3f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flow", type=Path, help="a replay file; by default a generated flow")
    parser.add_argument("--venue", help="its venue; by default the venue.toml beside it")
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--trades", type=int, default=1_000_000, help="for clearing")
    options = parser.parse_args()
    tune_collector()  # As the product does; the peers get the same.
    print(f"Python {platform.python_version()}, {platform.machine()}, {build_name()}")
    venue = options.flow and (options.venue or str(options.flow.with_name("venue.toml")))
    compare(read_flow(options.flow, venue) if options.flow else generated_flow(), options.repeats)
    strategies(options.repeats)
    opening(options.repeats)
    clearing(options.trades)


if __name__ == "__main__":
    main()
