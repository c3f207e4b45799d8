"""`make bench-month`: a month of trading days at full speed, to show what grows and what does not.

Four FIX sessions trade each day on a test clock. A restart is timed on a copy of the folder, taken
as a kill would leave it, so that the memory shown is that of one process for the whole month.
"""

import argparse
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from datetime import date
from pathlib import Path

from tests.benchmarks import load
from tests.benchmarks.table import seconds
from tests.fix.client import FixClient
from tests.live import Process
from zaraba.cli.build import build_name
from zaraba.files.venues import load_rulebook

FIRST_DAY = date(2027, 1, 12)
_ROW = "{:>4}{:>11}{:>11}{:>9}{:>12}{:>11}{:>10}{:>11}"
_WAYS = {
    "keep": ("Nothing is dropped", []),
    "archive": ("`zaraba archive --drop` after each day", []),
    "bounded": ("--history 100000", ["--history", "100000"]),
}


def megabytes(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def memory(process):
    status = Path(f"/proc/{process.child.pid}/status").read_text()
    return int(status.partition("VmRSS:")[2].split()[0]) / 1e3


def trade(sessions, orders):
    for number, session in enumerate(sessions):
        session.is_buyer = number % 2 == 0
        session.connect().log_on()
        session.drain()
    load.flood(sessions, orders, in_flight=10)
    for session in sessions:
        session.close()


def quiet_logon(process):
    """The member has one order a day, and its expiry to hear of."""
    fix = FixClient(process.fix_port, "GAMMA.1", process.passwords["GAMMA.1"])
    took = seconds(lambda: (fix.log_on(reset=True), fix.drain()))
    fix.order("quiet", "EY-2703 buy 1 99.3")
    fix.close()
    return took


def search(operator, day):
    def ask():
        assert operator.request("GET", "/audit", member="GAMMA", since=f"{day}T09:00")

    return statistics.median(seconds(ask) for _ in range(3))


def restart(process, folder):
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(process.data, folder)
    copy = Process(folder)
    try:
        return seconds(lambda: copy.start(clock=()))
    finally:
        copy.kill()


def month(way, folder, options):
    rulebook = load_rulebook("tfx-2014")
    days = rulebook.business_days(rulebook.venue.contracts["EY"])
    process = Process(folder / "data")
    process.start(*_WAYS[way][1], clock=("--start", f"{FIRST_DAY}T09:00", "--speed", "0"))
    print(f"\n{_WAYS[way][0]}")
    print(
        _ROW.format(
            "day",
            "orders",
            "memory MB",
            "disk MB",
            "archive MB",
            "restart s",
            "logon ms",
            "search ms",
        )
    )
    try:
        with process.client("EXCHANGE.OPERATOR") as operator:
            login = "EXCHANGE.OPERATOR", process.passwords["EXCHANGE.OPERATOR"]
            logins, disks = load.add_traders(process.url, login, 4), []
            sessions = [load.Session(process.fix_port, *login) for login in logins]
            for count in range(1, options.days + 1):
                logon = quiet_logon(process)
                trade(sessions, options.orders)
                day = days.shift(FIRST_DAY, count)
                operator.admin("clock", time=f"{day}T09:00")
                time.sleep(options.rest)
                if way == "archive":
                    flags = "--data", process.data, "--to", folder / "archive", "--drop"
                    subprocess.check_output([sys.executable, "-m", "zaraba", "archive", *flags])
                disks.append(megabytes(process.data))
                if count % 3 == 1:
                    found = search(operator, days.shift(day, -1))
                    sizes = memory(process), disks[-1], megabytes(folder / "archive")
                    times = restart(process, folder / "copy"), 1e3 * logon, 1e3 * found
                    cells = (f"{figure:.1f}" for figure in (*sizes, *times))
                    print(_ROW.format(count, f"{count * options.orders:,}", *cells), flush=True)
    finally:
        process.kill()
    growth = statistics.linear_regression(range(len(disks) // 2), disks[-(len(disks) // 2) :]).slope
    print(
        f"In the second half the folder grew by {growth * 1e6 / options.orders:.0f} bytes an order."
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=_WAYS, default=list(_WAYS))
    parser.add_argument("--days", type=int, default=22)
    parser.add_argument("--orders", type=int, default=20_000, help="in each day")
    parser.add_argument("--rest", type=float, default=2, help="seconds between days")
    options = parser.parse_args()
    print(f"tfx-2014, {build_name()}")
    for way in options.only:
        with tempfile.TemporaryDirectory() as folder:
            month(way, Path(folder), options)


if __name__ == "__main__":
    main()
