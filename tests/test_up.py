"""`zaraba up` as an operator meets it."""

import re
import resource
import shutil
import signal
import socket
import sqlite3
import stat
import subprocess
import sys
from contextlib import closing
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import pytest

from tests.harness import PLAIN
from tests.live import eventually
from zaraba import Refused, Sandbox
from zaraba.files.venues import venue_text


def refusal_of(command, code=2, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, **options)
    assert (done.returncode, "Traceback" in done.stderr) == (code, False), done.stderr
    return done.stderr


def test_the_first_start_writes_random_logins_once_and_keeps_only_hashes(process, tmp_path):
    logins = process.start().data / "logins.csv"
    first, passwords = logins.read_text(), process.passwords
    assert stat.S_IMODE(logins.stat().st_mode) == 0o600
    assert len({line.split(".")[0] for line in first.splitlines() if line.endswith(",trader")}) >= 2
    process.kill()
    assert process.start().passwords == passwords
    stored = b"".join(
        path.read_bytes() for path in process.data.rglob("*") if path.is_file() and path != logins
    )
    assert not any(password.encode() in stored for password in passwords.values())
    with Sandbox() as another:
        assert not set(another.passwords.values()) & set(passwords.values())


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_it_carries_on_after_any_stop(process, number):
    with process.start().client() as own, process.client("BETA.1") as other:
        own.buy("EY-2703", 5, 99, id="a")
        other.sell("EY-2703", 2)
        before = own.orders(), own.fills(), own.positions(), own.book("EY-2703").status
    process.child.send_signal(number)
    assert process.child.wait(30) == (0 if number == signal.SIGINT else -number)
    process.kill()
    with process.start().client() as own:
        assert (own.orders(), own.fills(), own.positions(), own.book("EY-2703").status) == before
        assert own.revise("a", qty=1).order.average_price == 99


def test_what_stands_in_the_way_of_a_start_is_named(process, tmp_path):
    process.start(clock=()).kill()
    later = f"{datetime.now(UTC) + timedelta(days=2):%Y-%m-%dT%H:%M}"
    for slip in (["--simulate"], ["--start", later], ["--speed", "2"], ["--history", "10000"]):
        assert "keeps real time" in refusal_of(process.command(*slip))
    process.start("--start", later, "--insist")
    assert "in use by another exchange" in refusal_of(process.command())
    process.kill()
    with socket.create_server(("127.0.0.1", process.fix_port)):
        assert "Choose another --fix-port" in refusal_of(process.command())
    assert "which is in the future" in refusal_of(process.command())
    (tmp_path / "other.toml").write_text(PLAIN)
    assert "holds another market" in refusal_of(
        process.command("--speed", "0", "--insist", venue=tmp_path / "other.toml")
    )
    shutil.rmtree(process.data / "snapshots")
    for path in process.data.glob("clearing.sqlite*"):  # Its saved position could be refused first.
        path.unlink()
    with closing(sqlite3.connect(process.data / "log.sqlite")) as log, log:
        log.execute("UPDATE records SET value = x'00' WHERE topic LIKE 'events.%'")
    command = process.command("--speed", "0", "--insist")
    assert re.search(r"offset 0 of events\.\w+ is damaged", refusal_of(command, code=1))


@pytest.mark.parametrize("most_bytes", [40_000, 100_000])
def test_a_first_start_on_a_full_disk_is_made_good_by_the_next(process, most_bytes):
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
    assert str(process.data) in refusal_of(process.command(), code=1, preexec_fn=limit)
    with process.start().client() as own:
        assert own.buy("EY-2703", 5, 99).order.qty == 5


def test_a_folder_that_began_on_a_test_clock_does_not_leap_to_real_time(process):
    with process.start(clock=("--start", "2020-12-21T09:00", "--speed", "0")).client() as own:
        own.buy("EY-2103", 5, 99, id="day")
    process.kill()
    with process.start(clock=()).client() as own:
        assert [order.id for order in own.orders()] == ["day"]
        assert own.request("GET", "/market")["time"].startswith("2020-12-21T09:00:00")


def test_output_to_a_full_disk_is_one_line_of_error():
    command = [sys.executable, "-m", "zaraba", "venue", "show", "tfx-2014"]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, timeout=60)
    assert (done.returncode, done.stderr) == (1, "zaraba: No space left on device.\n")


def test_output_is_utf_8_in_any_locale(tmp_path):
    (tmp_path / "場.toml").write_text(f"# 場\n{PLAIN}", encoding="utf-8")
    command = [sys.executable, "-m", "zaraba", "venue", "show", tmp_path / "場.toml"]
    shown = subprocess.check_output(command, env={"PYTHONIOENCODING": "ascii"}, timeout=60)
    assert shown.startswith("# 場".encode())


def test_rules_loaded_by_the_operator_outlast_a_restart_and_an_edited_file_replaces_them(tmp_path):
    def size_limit_is(lots, exchange):
        with pytest.raises(Refused, match=f"Use {lots} lots or fewer"):
            exchange.client().buy("EY-2703", 10**6, 99)

    text, venue = venue_text("tfx-2014"), tmp_path / "venue.toml"
    venue.write_text(text)
    with Sandbox(venue, data=tmp_path / "data") as exchange:
        exchange.operator.request("PUT", "/admin/venue", {"text": text.replace("99_999", "7")})
    with Sandbox(venue, data=tmp_path / "data") as exchange:
        size_limit_is(7, exchange)
    venue.write_text(text.replace("99_999", "8"))
    with Sandbox(venue, data=tmp_path / "data") as exchange:
        size_limit_is(8, exchange)


def test_an_idle_market_opens_on_time(process):
    with process.start(clock=("--start", "2026-12-21T08:44", "--speed", "30")).client() as own:
        assert eventually(lambda: own.book("SW5-2703").status.phase == "continuous")


def test_a_test_moves_the_clock_and_the_closing_price_is_back_before_the_opening(exchange):
    own = exchange.client()
    exchange.move_clock("19:50")
    for price in ("99.1", "99.2"):
        own.buy("EY-2703", 1, price)
        own.sell("EY-2703", 1, price)
    exchange.move_clock(timedelta(hours=12, minutes=45))
    status = own.book("EY-2703").status
    assert (status.phase, str(status.reference)) == ("pre_open", "99.150")
    with pytest.raises(Refused, match="cannot go back"):
        exchange.move_clock("08:00")


def test_simulated_traders_open_the_market_and_trade_outrights_and_spreads_again_after_a_restart(
    process,
):
    def traded(watch, since):
        fills = [fill for fill in watch.fills() if fill.time > since]
        return {bool(fill.legs) for fill in fills} == {True, False}

    for _ in range(2):
        with process.start("--simulate", "--speed", "20", clock=()).client(
            "EXCHANGE.SURVEILLANCE"
        ) as watch:
            since = watch.market().time
            eventually(lambda watch=watch, since=since: traded(watch, since), seconds=60)
            assert "duplicate_id" not in str(watch.request("GET", "/audit", kind="rejected"))
        process.kill()


@pytest.mark.parametrize(
    ("venue", "kinds"), [("ose-2014", {"NK225-", "JGB", "-C-", ":calendar:"}), ("tfx-fx", {"JPY"})]
)
def test_simulated_traders_keep_to_each_venues_rules(process, venue, kinds):
    def traded():
        symbols = " ".join({fill.instrument for fill in watch.fills()})
        return all(kind in symbols for kind in kinds)

    process.start("--simulate", venue=venue, clock=("--start", "2026-12-21T09:05"))
    with process.client("EXCHANGE.SURVEILLANCE") as watch:
        eventually(traded, seconds=90, pause=0.5)
        refused = {entry["text"] for entry in watch.request("GET", "/audit", kind="rejected")}
        assert not [text for text in refused if "unknown_order" not in text]
