"""How long a shard is away when its leader goes, as a FIX trader sees it."""

import random
import statistics
import tempfile
import time
from pathlib import Path
from signal import SIGKILL, SIGTERM

from deploy.local.release import running_servers
from tests.cluster.market import VALUES, Market, soon

ROUNDS = 10


def longest_wait(market, disturb):
    """Of any order sent from a second before `disturb` until trading is back."""
    (trader,), since = market.traders, time.monotonic()
    time.sleep(1 + random.random())
    disturb()
    time.sleep(1)
    market.wait_for_trading()
    asked = {name: at for name, at in trader.asked_at.copy().items() if at > since}
    soon(lambda: not asked.keys() & trader.unanswered())
    return max(trader.answered_at[name] - at for name, at in asked.items())


def main():
    with running_servers() as servers, tempfile.TemporaryDirectory() as folder:
        market = Market(servers, Path(folder))
        try:
            market.change(**VALUES | {"snapshotEvery": 100_000})
            market.start_load("A", pause=0.05)
            time.sleep(30)
            trader = market.traders[0]
            waits = [at - trader.asked_at[name] for name, at in trader.answered_at.copy().items()]
            cuts = statistics.quantiles(waits[len(waits) // 2 :], n=100)
            print(f"Undisturbed: median {cuts[49] * 1000:.0f} ms, 99% {cuts[98] * 1000:.0f} ms")
            for name, number in (("SIGKILL", SIGKILL), ("SIGTERM", SIGTERM)):
                waits = []
                for _ in range(ROUNDS):
                    leader = market.leader("F")
                    waits.append(longest_wait(market, lambda: leader.signal(number)))  # noqa: B023
                    leader.wait()
                    market.revive()
                print(f"{name}: median {statistics.median(waits):.2f} s, worst {max(waits):.2f} s")
            market.check()
        finally:
            market.stop()


if __name__ == "__main__":
    main()
