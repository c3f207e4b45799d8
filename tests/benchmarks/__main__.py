"""`make bench`: one table, with each of Zaraba's paths beside its peer or floor."""

import argparse
import os
import platform
from pathlib import Path

from tests.benchmarks import broker, clearing, cluster, engine, fix, growth, replay, table
from zaraba.cli.build import build_name, tune_collector

PARTS = {
    "engine": engine.rows,
    "replay": replay.rows,
    "broker": broker.rows,
    "fix": fix.rows,
    "cluster": cluster.rows,
    "clearing": clearing.rows,
    "growth": growth.rows,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--flow", type=Path, help="a replay file, to run beside generated flows")
    parser.add_argument("--venue", help="its venue; by default the venue.toml beside it")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    options.venue = options.flow and (options.venue or str(options.flow.with_name("venue.toml")))
    tune_collector()  # As the product does; the peers get the same.
    machine = f"{os.cpu_count()} cores, {platform.machine()}"
    print(f"Python {platform.python_version()}, {machine}, {build_name()}")
    print(f"Medians of {options.repeats}, with half their range\n")
    table.heading()
    for name in options.only:
        PARTS[name](options)


if __name__ == "__main__":
    main()
