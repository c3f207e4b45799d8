"""A bug or a damaged topic stops only its own shard, and a stalled disk stops nothing."""

import shutil
import sqlite3
import time
from contextlib import closing

import pytest

from tests.fix.client import show
from tests.live import eventually
from zaraba import Refused, Sandbox
from zaraba.bus.log_file import LogFile
from zaraba.bus.service import ServiceFault
from zaraba.cli.main import main
from zaraba.matching import dispatch
from zaraba.messages.codec import DamagedRecordError
from zaraba.messages.commands import Halt
from zaraba.surveillance.service import SurveillanceService


@pytest.fixture
def bug(monkeypatch):
    """A halt is carried out, and then trips a bug, so the shard's state cannot be trusted."""
    apply = dispatch.apply

    def faulty(shard, command):
        apply(shard, command)
        if isinstance(command, Halt):
            raise KeyError("oops")

    monkeypatch.setattr(dispatch, "apply", faulty)
    monkeypatch.setattr("zaraba.gateway.shards.dispatch.ANSWER_SECONDS", 0.5)
    return lambda: monkeypatch.setattr(dispatch, "apply", apply)


def only_ey_is_stopped(exchange, name):
    own = exchange.client()
    with pytest.raises(Refused, match="Shard EY is not answering"):
        own.buy("EY-2703", 1, 99)
    exchange.move_clock(f"2026-12-{name}T10:00")
    assert own.buy("SW5-2703", 1, 99).order.status == "open"


def records(data):
    with closing(sqlite3.connect(data / "log.sqlite")) as log:
        return log.execute("SELECT * FROM records WHERE topic = 'commands.EY'").fetchall()


def test_a_command_that_trips_a_bug_stops_its_shard_until_it_is_excluded(tmp_path, bug, capsys):
    def exclude(offset, code):
        flags = "--data", str(tmp_path), "--shard", "EY", "--offset", str(offset)
        assert main(["exclude", *flags]) == code
        return "".join(capsys.readouterr())

    def first_life():
        with Sandbox(data=tmp_path) as exchange:
            exchange.client().buy("EY-2703", 5, 99, id="kept", tif="gtc")
            with pytest.raises(Refused, match="outcome_unknown"):
                exchange.operator.admin("halt", instrument="EY")
            only_ey_is_stopped(exchange, 22)
            assert "in use by another exchange" in exclude(0, code=2)

    with pytest.raises(ServiceFault, match=r"on the Halt at offset \d+ of commands.EY") as stopped:
        first_life()
    with pytest.raises(ServiceFault), Sandbox(data=tmp_path) as exchange:
        only_ey_is_stopped(exchange, 24)
    offset, before = stopped.value.offset, records(tmp_path)
    assert f"zaraba exclude --shard EY --offset {offset}" in str(stopped.value)
    assert "does not stop the shard" in exclude(offset - 1, code=2)
    assert f"at offset {offset}" in exclude(offset + 1, code=2)
    assert "Excluded Halt" in exclude(offset, code=0)
    assert records(tmp_path) == before
    for lots in (2, 3):
        with Sandbox(data=tmp_path) as exchange:
            assert exchange.client("BETA.1").sell("EY-2703", lots, 99).order.status == "filled"
        bug()  # A release that mends the fault rebuilds the same market.
        shutil.rmtree(tmp_path / "snapshots")


def test_a_command_that_was_once_carried_out_cannot_be_excluded(tmp_path, request, capsys):
    with Sandbox(data=tmp_path) as exchange:
        exchange.operator.admin("halt", instrument="EY")
    shutil.rmtree(tmp_path / "snapshots")
    request.getfixturevalue("bug")
    last = str(records(tmp_path)[-1][1])
    assert main(["exclude", "--data", str(tmp_path), "--shard", "EY", "--offset", last]) == 2
    assert "has been carried out before" in capsys.readouterr().err


def test_a_damaged_topic_stops_only_its_shard(tmp_path):
    with Sandbox(data=tmp_path):
        pass
    shutil.rmtree(tmp_path / "snapshots" / "gateway.EY")
    with closing(sqlite3.connect(tmp_path / "log.sqlite")) as log, log:
        log.execute("UPDATE records SET value = x'00' WHERE topic = 'events.EY' AND number = 0")
    damage = pytest.raises(DamagedRecordError, match=r"offset 0 of events\.EY")
    with damage, Sandbox(data=tmp_path) as exchange:
        only_ey_is_stopped(exchange, 22)


def test_a_bug_in_a_service_behind_the_shard_stops_no_trading(monkeypatch, caplog):
    def trade():
        with Sandbox() as exchange:
            monkeypatch.setattr(SurveillanceService, "handle", lambda *_: 1 / 0)
            exchange.client().buy("EY-2703", 1, 99)
            eventually(lambda: "surveillance.EY has stopped" in caplog.text)
            assert exchange.client("BETA.1").sell("EY-2703", 1, 99).fills
            assert exchange.client().fills()

    with pytest.raises(ServiceFault, match=r"surveillance.EY stopped at offset \d+ of events.EY"):
        trade()


def test_a_stall_of_the_disk_is_waited_out_and_named(exchange, connect, monkeypatch, caplog):
    write = LogFile.write

    def stalled(*arguments):
        time.sleep(0.3)
        write(*arguments)

    fix = connect(exchange)
    monkeypatch.setattr("zaraba.gateway.shards.dispatch.ANSWER_SECONDS", -1)  # Each is too late.
    monkeypatch.setattr("zaraba.bus.sqlite_log.STALL_SECONDS", 0.2)
    monkeypatch.setattr(LogFile, "write", stalled)
    exchange.move_clock("09:01")
    monkeypatch.undo()
    assert show(fix.order("a", "EY-2703 buy 1 99"), 150) == "150=0"
    assert "The disk took" in caplog.text
