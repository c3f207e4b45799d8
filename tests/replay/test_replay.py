"""`zaraba replay` as its users see it."""

import io
import sys

import pytest

from tests.harness import PLAIN, ROOT
from tests.replaying import cross, replay, replay_file, venue_argument, write_orders
from zaraba.cli.main import main
from zaraba.replay import player
from zaraba.replay.outputs import HEADERS

EXAMPLE = ROOT / "examples/euroyen-day.csv"
SECOND = '[contracts.A]\nkind = "future"\ntick = 1\nmultiplier = 10\nmonths = ["2703"]\n'
HEADER = "time,action,trader,id,instrument,side,qty,price\n"
ROW = "2026-12-21T10:00,new,A,a,F-2703,buy,1,99.000\n"


def test_a_spread_order_has_a_row_in_the_strategy_and_one_for_each_leg(tmp_path):
    results = replay(
        tmp_path,
        PLAIN,
        """10:00 new A near F-2703 buy 9 99.000
        10:00 new B far F-2706 sell 9 99.100
        10:00:01.5 new C k F:calendar:2703/2706 sell 4""",
    )
    assert results("fills", "time trade instrument side qty price liquidity", id="k") == [
        "2026-12-21T10:00:01.500000000+09:00 F.1 F:calendar:2703/2706 sell 4 -0.100 incoming",
        "2026-12-21T10:00:01.500000000+09:00 F.1 F-2703 sell 4 99.000 incoming",
        "2026-12-21T10:00:01.500000000+09:00 F.1 F-2706 buy 4 99.100 incoming",
    ]
    assert results("trades", "qty price kind") == [
        "4 99.000 implied",
        "4 99.100 implied",
        "4 -0.100 strategy",
    ]
    assert results("implied", "instrument side price qty") == ["F:calendar:2703/2706 buy -0.100 5"]
    assert results("book", "id qty") == ["near 5", "far 5"]


@pytest.mark.parametrize(
    ("row", "reason", "cure"),
    [
        ("new A x F-2703 buy 1 99.002", "tick", "Use 99.000 or 99.005."),
        ("new A x F:calendar:2703/2706 buy 1 -0.0050000001", "tick", "Use -0.010 or -0.005."),
        *(
            (f"new A x F-2703 buy 1 {p}", "tick", "Write digits")
            for p in ("NaN", "inf", "1e2", "9_9", ".")
        ),
        (f"new A x F-2703 buy 1 {10**30}", "price_limit", "Stay within"),
        *((f"new A x F-2703 buy {q} 99", "quantity", "1 lot or more") for q in (0, -5)),
        (f"new A x F-2703 buy {10**20} 99", "quantity", "lots or fewer"),
        *(
            (f"new A x F-2703 buy {q} 99", "quantity", "whole number")
            for q in ("NaN", 1.5, "9" * 5000)
        ),
        ("new A x F-2703 hold 1 99", "invalid", "buy, sell"),
        ("new A x G-2703 buy 1 99", "unknown_instrument", "Use one of: F."),
        ("new A x F-2704 buy 1 99", "unknown_instrument", "2703 2706 2709 2712"),
        ("new A a F-2703 sell 1 99", "duplicate_id", "Choose another."),
        ("new A x F-2703 buy 1 99 oco=y", "unknown_order", "'y'"),
        ("new A x F-2703 buy 1 99 tif=gtc expire=2027-02-30", "invalid", "YYYY-MM-DD"),
        ("revise A a qty=0", "quantity", "1 lot or more"),
        ("cancel B a", "unknown_order", "Check the trader and the id"),
        ("cancle A a", "unsupported", "Did you mean cancel?"),
    ],
)
def test_a_bad_row_is_a_reject_that_names_the_cure_and_changes_nothing(tmp_path, row, reason, cure):
    results = replay(tmp_path, PLAIN, f"10:00 new A a F-2703 buy 5 99.000\n10:01 {row}")
    assert results("rejects", "line reason") == [f"3 {reason}"]
    assert cure in results("rejects", "message")[0]
    assert results("book", "id qty price") == ["a 5 99.000"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "line 1: the file is empty"),
        ("action,trader\n", "line 1, column time: is missing"),
        (
            HEADER.replace("price", "prise") + ROW,
            "line 1, column 'prise': is not known. Did you mean price?",
        ),
        (HEADER.replace("price", "qty") + ROW, "line 1, column qty: stands twice"),
        (
            "time,action,trader,id\n2026-12-21T10:00,new,A,a\n",
            "line 2, column instrument: is missing",
        ),
        (
            HEADER + ROW + ROW.replace("T10", "T09"),
            "line 3, column time: 2026-12-21T09:00 is before",
        ),
        (
            HEADER + ROW + ROW.replace("12-21", "13-21"),
            "line 3, column time: '2026-13-21T10:00' is not a real time",
        ),
        (HEADER + ROW.replace("2026", "9999"), "outside the years"),
        (HEADER + ROW.replace("99.000", "99,000"), "line 2: has 9 fields"),
        (HEADER + ROW + ROW.replace(",A,", ',"A,'), "line 3: is not CSV"),
        (HEADER + ROW.replace("2026-12-21T10:00", "46377.375"), "a spreadsheet's serial number"),
        (HEADER.replace("price", "Order Price") + ROW, "Did you mean price?"),
        (HEADER.replace("price", "px") + ROW, "Did you mean price?"),
        (HEADER + ROW + ROW[:-8], "line 3: stops mid-row"),
        (HEADER + ROW.replace("A", "山田") + ROW.replace("A", "\udce9"), "line 3: is not UTF-8"),
        pytest.param(HEADER + "x" * 70_000, "line 2: is longer than", id="long"),
    ],
)
def test_an_unreadable_file_is_exit_2_with_its_line_and_leaves_no_output(
    tmp_path, capsys, text, message
):
    orders = tmp_path / "orders.csv"
    orders.write_text(text, encoding="utf-8", errors="surrogateescape")
    out = tmp_path / "new/out"
    assert (
        main(["replay", str(orders), "--venue", venue_argument(tmp_path, PLAIN), "--out", str(out)])
        == 2
    )
    said = capsys.readouterr().err
    assert (str(orders) in said, message in said, out.parent.exists()) == (True, True, False), said


def test_a_failed_replay_leaves_earlier_results_as_they_were(tmp_path):
    results = replay(tmp_path, PLAIN, cross("10:00", "F-2703", 1, 99))
    before = results.files()
    orders = write_orders(tmp_path / "bad.csv", "10:00 clock\n09:00 clock")
    assert main(["replay", str(orders), "--venue", "tfx-2014", "--out", str(results.folder)]) == 2
    assert results.files() == before


def test_a_file_with_no_rows_gives_every_output_with_its_header(tmp_path):
    (tmp_path / "orders.csv").write_text(HEADER)
    files = replay_file(tmp_path / "orders.csv", "tfx-2014", tmp_path / "out").files()
    assert files.pop("report.html").count(b"None.") == 3
    assert files == {name: f"{header}\n".encode() for name, header in HEADERS.items()}


def test_users_text_stays_text_in_a_spreadsheet(tmp_path):
    results = replay(
        tmp_path, PLAIN, cross("10:00", "F-2703", 1, -1, "=B1", "@S") + "\n10:01 cancel +A -x"
    )
    assert results("fills", "trader price") == ["'@S -1.000", "'=B1 -1.000"]
    assert results("rejects", "trader id") == ["'+A '-x"]
    assert results("positions", "member") == results("cash", "member") == ["'=B1", "'@S"]


def test_an_id_needs_its_instrument_only_while_it_lives_in_two_shards(tmp_path):
    results = replay(
        tmp_path,
        PLAIN + SECOND,
        """10:00 new T both F-2703 buy 1 99
        10:00 new T both A-2703 buy 1 99
        10:00 new T one F-2703 buy 1 99.001
        10:00 new T one A-2703 buy 5 99
        10:01 revise T one qty=2
        10:01 cancel T both
        10:02 cancel T both A-2703
        10:03 revise T both price=98.995""",
    )
    assert results("rejects", "line reason") == ["4 tick", "7 ambiguous_order"]
    assert results("book", "instrument id qty price") == ["A-2703 one 2 99", "F-2703 both 1 98.995"]


def test_rows_are_in_order_of_time_then_shard_whatever_the_batches(tmp_path, monkeypatch):
    script = "\n".join(cross(t, s, 1, 99) for t in ("10:00", "10:01") for s in ("F-2703", "A-2703"))
    whole = replay(tmp_path, PLAIN + SECOND, script)
    assert whole("trades", "trade") == ["A.1", "F.1", "A.2", "F.2"]
    files = whole.files()
    monkeypatch.setattr(player, "BATCH_ROWS", 1)
    assert replay(tmp_path, PLAIN + SECOND, script).files() == files


def test_a_new_venue_file_starts_a_shard_that_knows_the_standing_orders_of_the_operator(tmp_path):
    (tmp_path / "wider.toml").write_text(PLAIN + SECOND)
    results = replay(
        tmp_path,
        PLAIN,
        f"""10:00 new T kept F-2703 buy 1 99
        10:01 suspend X
        10:02 venue value=wider.toml
        10:03 venue value=venue.toml
        10:03 holiday date=2026-12-21
        10:04 new X x A-2703 buy 1 99
        {cross("10:05", "A-2703", 1, 99)}""",
    )
    assert results("rejects", "line reason") == ["5 not_permitted", "6 invalid", "7 not_permitted"]
    assert (results("book", "id"), results("positions", "member")) == (["kept"], ["B", "S"])


def test_a_terminal_sees_progress_and_then_a_summary(tmp_path, monkeypatch, capsys):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(player, "BATCH_ROWS", 10)
    replay_file(EXAMPLE, "tfx-2014", tmp_path)
    assert "10 rows" in terminal.getvalue()
    assert "Rejected    2: tick 1, restricted 1" in capsys.readouterr().out


@pytest.mark.kafka
def test_kafka_gives_the_same_bytes_each_time_on_topics_of_its_own(tmp_path, broker):
    orders = tmp_path / "orders.csv"
    orders.write_text(EXAMPLE.read_text() + "2026-12-22T09:00:00,clock,,,,,,,,\n")
    embedded = replay_file(orders, "tfx-2014", tmp_path / "memory").files()
    for run in ("first", "second"):
        assert (
            replay_file(orders, "tfx-2014", tmp_path / run, "--bus", broker.url).files() == embedded
        )
