"""`make bench-surveillance`: each detector's catches and false alarms, on simulated days."""

import argparse
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from tests.surveillance.days import simulate
from zaraba.messages.values import AlertKind
from zaraba.simulation.simulator import TRADERS


def score(seed):
    day = simulate(seed)
    found = Counter((plot.kind, "planted") for plot in day.planted)
    found += Counter((plot.kind, "caught") for plot in day.planted if day.is_caught(plot))
    return found + Counter((alert.kind, alert.member) for alert in day.false_alarms())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=3000, help="lower ones were for tuning")
    parser.add_argument("--days", type=int, default=40)
    options = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        seeds = range(options.first_seed, options.first_seed + options.days)
        total = sum(pool.map(score, seeds), Counter())
    members = [name.partition(".")[0] for name in TRADERS]
    print(f"{options.days} days, {len(members)} honest members")
    print(f"{'':20}{'planted':>9}{'caught':>9}{'false alarms':>14}")
    for kind in AlertKind:
        false = sum(total[kind, member] for member in members)
        print(f"{kind:20}{total[kind, 'planted']:9}{total[kind, 'caught']:9}{false:14}")
    for member, (_, kind) in zip(members, TRADERS.values(), strict=True):
        false = sum(total[alert, member] for alert in AlertKind) / options.days
        print(f"{member} ({kind.__name__}): {false:.2f} false alarms a day")


if __name__ == "__main__":
    main()
