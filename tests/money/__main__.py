"""Play many seeds, and print the shrunk steps of the first to fail in each way."""

import argparse
import sys
from collections import Counter

from tests.money.generator import played
from tests.money.play import shrunk


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.money", description=__doc__)
    parser.add_argument("--seeds", type=int, default=100, help="how many to play")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--no-shrink", action="store_true", help="print each fault alone")
    options = parser.parse_args()
    faults, reached = Counter(), Counter()
    for seed in range(options.first, options.first + options.seeds):
        game = played(seed)
        reached += game.reached
        if game.fault:
            print(f"Seed {seed}, {game.scene.name}, {': '.join(game.fault)}", flush=True)
            faults[game.fault.kind] += 1
            if faults[game.fault.kind] == 1 and not options.no_shrink:
                print(shrunk(game).story(), end="\n\n", flush=True)
    print("Reached:", ", ".join(f"{name} {times}" for name, times in sorted(reached.items())))
    print(f"{faults.total()} of {options.seeds} seeds failed.")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
