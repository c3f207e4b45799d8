"""Files as people save them give the rows of a clean one, or a message that says what to do."""

import csv
import gzip
import io
import sys
from datetime import datetime

import openpyxl
import pytest

from tests.harness import ROOT
from tests.replaying import replay_file
from zaraba.cli.main import main
from zaraba.files.forms import Forms
from zaraba.files.table import read_table
from zaraba.replay.rows import COLUMNS
from zaraba.rulebook.errors import InputError

EXAMPLE = ROOT / "examples/euroyen-day.csv"
FULL_WIDTH = {code: code + 0xFEE0 for code in b"0123456789."}


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"Day {number + 1}")
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def as_excel_holds_it(text):
    header, *rows = csv.reader(io.StringIO(text))
    kinds = {"time": datetime.fromisoformat, "qty": int, "price": float}
    typed = [
        [kinds.get(name, str)(cell) if cell else None for name, cell in zip(header, r, strict=True)]
        for r in rows
    ]
    return workbook([["Orders"], [], header, *typed])


def european(text):
    rows = [[*row[:7], row[7].replace(".", ","), *row[8:]] for row in csv.reader(io.StringIO(text))]
    return "".join(";".join(row) + "\r\n" for row in rows).replace("2026-12-21T", "21.12.2026 ")


WAYS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "Unicode text": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-le"),
    "Shift JIS": lambda text: ("注文一覧\n" + text.translate(FULL_WIDTH)).encode("cp932"),
    "Windows-1252": lambda text: ("Aufträge, März\n" + european(text)).encode("cp1252"),
    "empty rows": lambda text: text.replace("\n", "\r\n,,,\r\n").encode(),
    "carriage returns": lambda text: text.replace("\n", "\r").encode(),
    "typed": lambda text: text.replace(",", " ; ").replace("buy", "B").upper().encode(),
    "extra columns": lambda text: text.replace("\n", ",note\n").encode(),
    "slashes": lambda text: text.replace("2026-12-21T0", "2026/12/21 ").encode(),
    "American": lambda text: text.replace("2026-12-21T", "12/21/2026 ").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "xlsx": as_excel_holds_it,
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return replay_file(EXAMPLE, "tfx-2014", tmp_path_factory.mktemp("clean"))


@pytest.fixture
def read(tmp_path):
    def column(data, name, **forms):
        (tmp_path / "file").write_bytes(data if isinstance(data, bytes) else data.encode())
        rows = read_table(tmp_path / "file", COLUMNS, [], Forms(**forms))
        return [row.get(name) for row in rows.values()]

    return column


@pytest.mark.parametrize("way", WAYS)
def test_the_way_a_file_was_saved_changes_nothing(tmp_path, clean, way):
    (tmp_path / "orders").write_bytes(WAYS[way](EXAMPLE.read_text()))
    results = replay_file(tmp_path / "orders", "tfx-2014", tmp_path / "out")
    for name in ("trades.csv", "positions.csv", "cash.csv", "settlement.csv"):
        assert results.files()[name] == clean.files()[name]
    assert results("rejects", "reason") == clean("rejects", "reason")


@pytest.mark.parametrize("way", ["Shift JIS", "gzip", "xlsx"])
def test_standard_input_is_a_file_like_any_other(tmp_path, clean, monkeypatch, way):
    data = WAYS[way](EXAMPLE.read_text())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert replay_file("-", "tfx-2014", tmp_path).files()["fills.csv"] == clean.files()["fills.csv"]


@pytest.mark.parametrize(
    ("text", "name", "plain"),
    [
        ('id,qty\na,"1,500"\nb,1 500\nc,"1,234,567"\n', "qty", ["1500", "1500", "1234567"]),
        ('id,price\na,"1,500"\nb,"4,799.25"\nc,¥16000\n', "price", ["1500", "4799.25", "16000"]),
        ('id,price\na,"99,5"\nb,-1.000\n', "price", ["99.5", "-1.000"]),
        ("id;price\na;99,500\nb;-0,005\n", "price", ["99.500", "-0.005"]),
        ("id;price\na;16.500\nb;16.500,5\n", "price", ["16500", "16500.5"]),
        ("id;price\na;99.500\n", "price", ["99.500"]),
        ("qty;price\n1.500;99,5\n1,500;99,5\n", "qty", ["1500", "1500"]),
        ("id;rate\na;0,1 0,25\nb;0,5 %\n", "rate", ["0.1 0.25", "0.5"]),
        ("id,date\na,03/04/2027\nb,13/04/2027\n", "date", ["2027-04-03", "2027-04-13"]),
        ("id,date\na,4-Mar-27\nb,2027年3月4日\nc,20270304\n", "date", ["2027-03-04"] * 3),
        ('id,date\na,"March 4, 2027"\nb,2027/3/4 0:00\n', "date", ["2027-03-04"] * 2),
        ("id,time\na,12/21/2026 12:05 AM\n", "time", ["2026-12-21T00:05:00"]),
        ("id,time\na,2026-12-21 9:05:07.5 JST\n", "time", ["2026-12-21T09:05:07.5+09:00"]),
        ("id,time\na,2026-12-21 01:05:00 PM\n", "time", ["2026-12-21T13:05:00"]),
        ("sep=;\nOrder ID;Price (JPY)\na;5\nOrder ID;Price (JPY)\nb;6\n", "price", ["5", "6"]),
        ("id,price\na,5\nid,price\nb,6\n", "price", ["5", "6"]),
        ('id,reason\na,"two\nlines"\n', "reason", ["two\nlines"]),
        ("id,trader\na,山田\n".encode("cp932"), "trader", ["山田"]),
        ("id,trader\na,ﾔﾏﾀﾞ\n".encode("cp932"), "trader", ["ﾔﾏﾀﾞ"]),
        ("id,trader\na,Müller\nb,éléments\n".encode("cp1252"), "trader", ["Müller", "éléments"]),
        ("id,trader\na,O\u2019Brien\n".encode("cp1252"), "trader", ["O\u2019Brien"]),
    ],
)
def test_a_cell_comes_out_plain(read, text, name, plain):
    assert read(text, name) == plain


def test_a_workbooks_numbers_are_as_excel_shows_them(read):
    rows = [["id", "price"], [6412777162812, 99.5 + 0.005], ["b", 1e-05], ["c", "99,5"]]
    assert read(workbook(rows), "price") == ["99.505", "0.00001", "99.5"]
    assert read(workbook(rows), "id")[0] == "6412777162812"


@pytest.mark.parametrize(
    ("text", "name", "message", "forms", "plain"),
    [
        (
            'id,price\na,"1,500"\n',
            "price",
            "1500 or 1.500. Give --decimal",
            {"decimal": "point"},
            "1500",
        ),
        ("id\tprice\na\t99,500\n", "price", "line 2, column price", {"decimal": "comma"}, "99.500"),
        (
            "id;price\na;99.500\nb;99.505\nc;99,5\n",
            "price",
            "--decimal",
            {"decimal": "point"},
            "99.500",
        ),
        ("id;qty\na;1.000\n", "qty", "--decimal", {"decimal": "comma"}, "1000"),
        (
            "id,date\na,03/04/2027\n",
            "date",
            "2027-04-03 or 2027-03-04. Give --date-order",
            {"date_order": "mdy"},
            "2027-03-04",
        ),
        ("id,date\na,26/12/21\n", "date", "--date-order", {"date_order": "ymd"}, "2026-12-21"),
        (
            "id,trader\na,林\n".encode("cp932"),
            "trader",
            "--encoding",
            {"encoding": "shift_jis"},
            "林",
        ),
        (workbook([["id"], ["a"]], [["id"], ["b"]]), "id", "--sheet", {"sheet": "day 2"}, "b"),
    ],
    ids=range(8),
)
def test_a_doubt_names_the_flag_that_settles_it(read, text, name, message, forms, plain):
    with pytest.raises(InputError, match=message):
        read(text, name)
    assert read(text, name, **forms)[0] == plain


def test_the_flags_reach_the_reader(tmp_path, capsys):
    (tmp_path / "orders.csv").write_text("time,action\n03/04/2027 9:00,clock\n")
    command = [
        "replay",
        str(tmp_path / "orders.csv"),
        "--venue",
        "tfx-2014",
        "--out",
        str(tmp_path),
    ]
    assert (main(command), main([*command, "--date-order", "dmy"])) == (2, 0)
    assert "2027-04-03 09:00:00" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ('id,trader\na,"' + "x\n" * 70_000, "line 2: is not CSV: field larger than"),
        (gzip.compress(b"id,trader\n" + b"x" * 50_000_000, 1), "line 2: is longer than 65,536"),
        (gzip.compress(b"id,trader\na,b\n" * 100)[:-20], "damaged gzip"),
        ('id,trader,side\na,"A,buy\nb,B,buy\nc,C",buy\n', "line 2: is not CSV"),
        ("id,date\na,13/04/2027\nb,03/04/2027\nc,04/13/2027\n", "line 4.*not in the order dmy"),
        (workbook([["id", "price"], ["a", "=1+1"]]), "line 2, column price: is a formula"),
        (workbook([["id", "price"], ["a", "1,500"]]), "make it a number"),
        (workbook([["id"]])[:-50], "not a sound .xlsx"),
        (b"\xd0\xcf\x11\xe0" + bytes(100), "Save it as .xlsx"),
    ],
    ids=range(9),
)
def test_a_file_that_cannot_be_trusted_is_refused(read, data, message):
    with pytest.raises(InputError, match=message):
        read(data, "id")
