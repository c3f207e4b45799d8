"""`zaraba archive` as an operator runs it: beside a live market, and before a full rebuild."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import fastavro
import pytest

from tests.harness import PLAIN
from tests.live import eventually
from zaraba import Refused, Sandbox
from zaraba.cli.main import main

DAYS = "2026-12-21", "2026-12-22", "2026-12-23"
VENUE = PLAIN + "margin = { price_range = 7500 }\nfees = { lot = 10 }\n"
REPORTS = (
    "statement", "market", "cash", "positions", "margin", "investors", "orders", "prices",
    "profit", "balances",
)  # fmt: skip


def trade_a_day(exchange):
    own, other = exchange.client(), exchange.client("BETA.1")
    for n, price in enumerate(["99.5", "99.6", "99.5", "99.4", "99.5", "99.6", "99.5"]):
        own.buy("F-2703", n + 1, price)
        fill = other.sell("F-2703", n + 1, price).fills[0]
        if n == 5:
            exchange.operator.admin("invalidate", trade=fill.trade, reason="an error")
    own.buy("F-2703", 1, 99, id="left")
    for _ in range(6):  # These raise an alert.
        own.buy("F-2706", 100, 99)
        own.sell("F-2706", 100, 99)


def answers(exchange):
    ask = exchange.operator.request
    found = {name: ask("GET", f"/reports/{name}", period="2026-12") for name in REPORTS}
    found |= {day: ask("GET", "/reports/positions", period=day) for day in DAYS}
    found |= {path: ask("GET", path) for path in ("/audit", "/fills", "/history/F.1", "/alerts")}
    found["audit"] = [entry for entry in found.pop("/audit") if entry["kind"] != "logon"]
    found["evidence"] = [ask("GET", f"/alerts/{alert['id']}") for alert in found["/alerts"]]
    found["own"] = exchange.client().request("GET", "/reports/statement", period=DAYS[0])
    assert all(found.values()), [name for name in found if not found[name]]
    return found


def sandbox(data):
    return Sandbox(data.with_name("venue.toml"), f"{DAYS[0]}T10:00", data)


@pytest.fixture(scope="module")
def traded(tmp_path_factory):
    """A market with two closed days and an open one, and what it says of them."""
    data = tmp_path_factory.mktemp("traded") / "data"
    data.with_name("venue.toml").write_text(VENUE)
    with sandbox(data) as exchange:
        for day in DAYS:
            exchange.move_clock(f"{day}T10:00")
            trade_a_day(exchange)
        eventually(lambda: exchange.operator.request("GET", "/alerts"))
        return data, answers(exchange)


@pytest.fixture
def data(traded, tmp_path):
    shutil.copytree(traded[0].parent, tmp_path / "market")
    return tmp_path / "market" / "data"


@pytest.fixture
def archive(data, capsys):
    def run(*flags, code=0):
        assert main(["archive", "--data", str(data), *map(str, flags)]) == code, capsys.readouterr()
        return "".join(capsys.readouterr())

    return run


def kept(data):
    queries = {
        "log": "SELECT COUNT(*) FROM records",
        "gateway": "SELECT (SELECT COUNT(*) FROM audit_packed) + COUNT(*) FROM audit",
        "clearing": "SELECT COUNT(*) FROM movements",
    }
    counts = []
    for name, query in queries.items():
        with closing(sqlite3.connect(data / f"{name}.sqlite")) as file:
            counts.append(file.execute(query).fetchone()[0])
    return counts


def forget_all_but_the_log(data):
    shutil.rmtree(data / "snapshots")
    for path in data.glob("clearing.sqlite*"):
        path.unlink()


@pytest.mark.parametrize("where", ["folder", pytest.param("bucket", marks=pytest.mark.s3)])
def test_every_answer_is_the_same_after_dropping_and_after_a_rebuild(
    traded, data, archive, tmp_path, request, where
):
    place = request.getfixturevalue("bucket") if where == "bucket" else ("--to", tmp_path / "old")
    with sandbox(data) as exchange:
        before = kept(data)
        assert "up to 2026-12-22" in archive(*place)
        assert kept(data)[::2] == before[::2]
        assert "Copied   0 log records, 0 audit entries, 0 days" in archive("--drop")
        assert all(now < 0.9 * was for now, was in zip(kept(data), before, strict=True))
        assert answers(exchange) == traded[1]
        assert "Dropped  0 log records, 0 audit entries, 0 days" in archive("--drop")
    forget_all_but_the_log(data)
    with sandbox(data) as exchange:
        assert answers(exchange) == traded[1]
        assert exchange.client("BETA.1").sell("F-2703", 1, 99).fills


def test_a_price_of_an_archived_day_is_corrected_as_if_nothing_were_dropped(
    data, archive, tmp_path
):
    shutil.copytree(data.parent, tmp_path / "whole")
    archive("--to", tmp_path / "old", "--drop")
    cash = []
    for folder in (data, tmp_path / "whole" / "data"):
        with sandbox(folder) as exchange:
            before = exchange.operator.request("GET", "/reports/cash", period="2026-12")
            exchange.operator.admin("override", instrument="F-2703", price="99.7", reason="late")
            cash.append(exchange.operator.request("GET", "/reports/cash", period="2026-12"))
    assert cash[0] == cash[1] != before


def test_a_settled_days_trade_that_is_invalidated_after_a_drop_leaves_the_reports(tmp_path):
    with Sandbox("tfx-2014", f"{DAYS[0]}T09:00", tmp_path / "data") as exchange:
        for lots in (1, 2, 4):
            exchange.client().buy("EY-2703", lots, "99.5")
            exchange.client("BETA.1").sell("EY-2703", lots, "99.5")
        exchange.move_clock(f"{DAYS[0]}T16:00")
        ask = exchange.operator.request
        eventually(lambda: ask("GET", "/reports/cash", period=DAYS[0]))
        flags = "--data", str(tmp_path / "data"), "--to", str(tmp_path / "old"), "--drop"
        assert main(["archive", *flags]) == 0
        exchange.operator.admin("invalidate", trade="EY.2", reason="an error")
        rows = ask("GET", "/reports/market", period=DAYS[0])
        assert [row["volume"] for row in rows if row["instrument"] == "EY-2703"] == [5]


@pytest.mark.parametrize("folder", ["trades", "audit", "log/events.F"])
@pytest.mark.parametrize(("harm", "code"), [(Path.unlink, 2), (lambda p: p.write_text("x"), 1)])
def test_a_move_that_lost_or_damaged_a_file_is_refused(archive, tmp_path, folder, harm, code):
    archive("--to", tmp_path / "old", "--drop")
    shutil.copytree(tmp_path / "old", tmp_path / "new")
    harm(min((tmp_path / "new" / folder).iterdir()))
    assert "verified" not in archive("--to", tmp_path / "new", "--drop", code=code)


def test_a_copy_of_a_market_does_not_write_into_its_archive(data, archive, tmp_path, capsys):
    archive("--to", tmp_path / "old")
    shutil.copytree(data, tmp_path / "copy")
    assert main(["archive", "--data", str(tmp_path / "copy")]) == 2
    assert f"is written from {data}" in capsys.readouterr().err


def test_a_file_that_a_killed_run_left_is_removed(archive, tmp_path):
    (left := tmp_path / "old" / "trades" / "day.1.partial").parent.mkdir(parents=True)
    left.touch()
    os.utime(left, (0, 0))
    archive("--to", tmp_path / "old")
    assert not left.exists()


def test_the_files_are_avro_by_day_and_the_open_day_and_kept_days_stay_out(archive, tmp_path):
    def days(folder):
        return {path.name.split(".")[1] for path in (tmp_path / "old" / folder).glob("*.avro")}

    archive("--to", tmp_path / "old", "--keep-days", 1)
    assert days("log/events.F") == days("log/commands.F") == days("audit") == {DAYS[0]}
    archive()
    assert days("log/events.F") == days("log/commands.F") == days("audit") == set(DAYS[:2])
    with min((tmp_path / "old" / "trades").iterdir()).open("rb") as file:
        reader = fastavro.reader(file)
        assert (reader.codec, next(reader)["instrument"]) == ("deflate", "F-2703")


@pytest.mark.parametrize(("folder", "store"), [("log/events.F", 0), ("audit", 1)])
def test_what_the_archive_has_damaged_is_not_dropped(
    traded, data, archive, tmp_path, folder, store
):
    archive("--to", tmp_path / "old")
    path = min((tmp_path / "old" / folder).iterdir())
    path.write_bytes(path.read_bytes()[:-30] + bytes(30))
    assert f"{path.name} in {tmp_path / 'old'} is damaged" in archive("--drop", code=1)
    shutil.rmtree(data / "snapshots" if store else tmp_path / "old" / "audit")
    with sandbox(data) as exchange:
        assert exchange.operator.request("GET", "/history/F.1") == traded[1]["/history/F.1"]


def test_no_record_is_dropped_that_a_service_has_no_snapshot_of(data, archive, tmp_path):
    shutil.rmtree(data / "snapshots" / "surveillance.F")
    assert "stay until snapshots cover them" in archive("--to", tmp_path / "old", "--drop")
    shutil.rmtree(tmp_path / "old" / "log")
    with sandbox(data) as exchange:
        assert exchange.client().orders()


def test_a_wrong_place_is_refused_and_an_archive_can_be_moved(traded, data, archive, tmp_path):
    assert "Say where the archive is" in archive(code=2)
    assert "neither a folder nor" in archive("--to", "ftp://old", code=2)
    archive("--to", tmp_path / "old", "--drop")
    assert "Copy its files" in archive("--to", tmp_path / "new", "--drop", code=2)
    (tmp_path / "old").rename(tmp_path / "moved")
    with sandbox(data) as exchange:
        with pytest.raises(Refused, match="reaches back into the archive"):
            exchange.operator.request("GET", "/reports/statement", period=DAYS[0])
        assert exchange.client("BETA.1").sell("F-2703", 1, 90, tif="ic").order
    assert "lacks" in archive("--drop", code=1)
    archive("--to", tmp_path / "moved")
    with sandbox(data) as exchange:
        own = exchange.client().request("GET", "/reports/statement", period=DAYS[0])
        assert own == traded[1]["own"]


def test_another_markets_archive_is_refused(data, archive, tmp_path):
    with sandbox(data.with_name("other")) as exchange:
        exchange.move_clock(f"{DAYS[2]}T10:00")
    assert (
        main(["archive", "--data", str(data.with_name("other")), "--to", str(tmp_path / "a")]) == 0
    )
    before = kept(data)
    assert "another market's" in archive("--to", tmp_path / "a", "--drop", code=1)
    assert kept(data) == before


@pytest.mark.s3
def test_a_bucket_with_no_keys_or_wrong_ones_is_named(archive, bucket, monkeypatch):
    monkeypatch.setenv("ZARABA_ARCHIVE_SECRET_KEY", "")
    assert "needs its keys, in ZARABA_ARCHIVE_KEY_ID" in archive(*bucket, code=1)
    monkeypatch.setenv("ZARABA_ARCHIVE_SECRET_KEY", "not-the-right-one")
    assert "SignatureDoesNotMatch" in archive(*bucket, code=1)
