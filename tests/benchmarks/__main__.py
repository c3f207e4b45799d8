"""`make bench`: the engine beside its peers on one flow, and a large opening."""

import argparse
import gc
import platform
import statistics
import time
from functools import partial
from pathlib import Path

from tests.benchmarks.flows import generated_flow, pre_open_flow, read_flow
from tests.benchmarks.peers import PEERS, operations
from zaraba.cli.build import build_name, tune_collector
from zaraba.messages.commands import Clock
from zaraba.messages.events import Traded
from zaraba.rulebook.times import MINUTE_NS, NEVER_NS

BATCH = 500


def seconds(prepare):
    play = prepare()
    gc.collect()
    gc.freeze()  # The prepared flow is the benchmark's own, so no contestant pays to scan it.
    started = time.perf_counter()
    play()
    elapsed = time.perf_counter() - started
    gc.unfreeze()
    return elapsed


def zaraba(flow):
    engine = flow.engine()
    batches = [flow.commands[i : i + BATCH] for i in range(0, len(flow.commands), BATCH)]

    def play():
        for batch in batches:
            engine.handle(batch)

    return play


def compare(flow, repeats):
    steps, count = operations(flow), len(flow.commands)
    contestants = {"zaraba, with checks and events": partial(zaraba, flow)}
    contestants |= {name: partial(peer, steps) for name, peer in PEERS.items()}
    rates = {name: [] for name in contestants}
    for _ in range(repeats):  # In turns, so that a noisy moment hits them all alike.
        for name, prepare in contestants.items():
            rates[name].append(count / seconds(prepare))
    print(f"\n{flow.name}: {count:,} commands, median of {repeats}")
    print(f"{'':32}{'commands/s':>12}{'range':>26}{'zaraba is':>12}")
    ours = statistics.median(next(iter(rates.values())))
    for name, found in rates.items():
        rate, spread = statistics.median(found), f"{min(found):,.0f} to {max(found):,.0f}"
        print(f"{name:32}{rate:12,.0f}{spread:>26}{ours / rate:11.1f}x")


def opening(repeats):
    flow, entering, opening, trades = pre_open_flow(), [], [], 0
    for _ in range(repeats):
        engine, events = flow.engine(), []
        entering.append(seconds(lambda engine=engine: partial(engine.handle, flow.commands)))
        bell = [Clock(flow.commands[-1].time_ns + 14 * MINUTE_NS, "", NEVER_NS)]
        opening.append(
            seconds(lambda e=engine, out=events, b=bell: lambda: out.extend(e.handle(b)))
        )
        trades = sum(isinstance(event, Traded) for event in events)
    print(f"\n{len(flow.commands):,} orders over 22 months and 231 spreads, median of {repeats}")
    print(f"entering them, with indicative prices {statistics.median(entering):8.3f} s")
    print(f"{f'the opening, {trades:,} trades':38}{statistics.median(opening):8.3f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flow", type=Path, help="a replay file; by default a generated flow")
    parser.add_argument("--venue", help="its venue; by default the venue.toml beside it")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    tune_collector()  # As the product does; the peers get the same.
    print(f"Python {platform.python_version()}, {platform.machine()}, {build_name()}")
    venue = options.flow and (options.venue or str(options.flow.with_name("venue.toml")))
    compare(read_flow(options.flow, venue) if options.flow else generated_flow(), options.repeats)
    opening(options.repeats)


if __name__ == "__main__":
    main()
