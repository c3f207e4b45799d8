"""`zaraba replay` as a user runs it, start-up included, beside a bare book in pure Python."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.benchmarks import peers
from tests.benchmarks.flows import MIXES, generated_commands, read_flow
from tests.benchmarks.table import in_turns, row
from tests.harness import PLAIN, ROOT, rulebook_of
from zaraba.messages.commands import CancelOrder, NewOrder
from zaraba.rulebook.calendar.times import format_time
from zaraba.rulebook.numbers import format_price

HEADER = "time,action,trader,id,instrument,side,qty,price,tif"


def run_zaraba(*arguments):
    """Its seconds, and its peak memory in bytes."""
    started = time.perf_counter()
    command = [sys.executable, "-m", "zaraba", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0, f"{command} failed"
    return time.perf_counter() - started, usage.ru_maxrss * 1024


def write_flow(folder, mix, count):
    """Returns the order file and the venue file."""
    zone, commands = rulebook_of(PLAIN).venue.zone, generated_commands(mix, count)
    setup = [command for command in next(commands) if isinstance(command, NewOrder)]
    with (folder / "orders.csv").open("w") as file:
        file.write(HEADER + "\n")
        for part in (setup, commands):
            file.writelines(f"{format_time(c.time_ns, zone)},{_cells(c)}\n" for c in part)
    (folder / "venue.toml").write_text(PLAIN)
    return folder / "orders.csv", folder / "venue.toml"


def rows(options):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if options.flow:
            _compare(options.flow.resolve().parent.name, options.flow, options.venue, options)
        _compare("500,000 rows", *write_flow(folder, MIXES["cancel-heavy"], 499_000), options)
        lines = (ROOT / "examples/euroyen-day.csv").read_text().splitlines(keepends=True)
        (folder / "ten.csv").write_text("".join(lines[:11]))
        ten = "replay", folder / "ten.csv", "--venue", "tfx-2014", "--out", folder / "out"
        short, helped = in_turns(
            options.repeats, lambda: run_zaraba(*ten)[0], lambda: run_zaraba("--help")[0]
        )
    row("replay of ten rows", "s", short, most=1)
    row("zaraba --help", "s", helped, most=0.2)


def _compare(name, orders, venue, options):
    flow = read_flow(orders, str(venue))
    steps, count = peers.operations(flow), len(flow.commands)
    with tempfile.TemporaryDirectory() as out:
        ours, theirs = in_turns(
            options.repeats,
            lambda: count / run_zaraba("replay", orders, "--venue", venue, "--out", out)[0],
            lambda: count / peers.peer_seconds(peers.pyorderbook, *steps),
        )
    row(f"replay, {name}", "/s", ours, "pyorderbook", theirs, least=1)


def _cells(command):
    names = f"{command.trader},{command.order_id},{command.instrument}"
    if isinstance(command, CancelOrder):
        return f"cancel,{names},,,,"
    price = format_price(command.price, 5, 500)
    if isinstance(command, NewOrder):
        return f"new,{names},{command.side},{command.lots},{price},{command.time_in_force}"
    return f"revise,{names},,,{price},"
