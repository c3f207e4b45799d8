"""Member and price files, loaded into a running exchange."""

import csv
from decimal import Decimal

from zaraba import Client
from zaraba.cli.main import main

MEMBERS = """会員一覧
Member;Name;Clearing Member;Trader;Role;Contracts;Max Qty
ECHO;山田証券;DELTA;1;Market Maker;EY, EL;1.500,0
DELTA;;;DELTA.A;;;
"""


def load(process, capsys, command, data):
    (path := process.data.parent / "file").write_bytes(data)
    status = main(["admin", "--data", str(process.data), command, str(path)])
    return status, *capsys.readouterr()


def test_members_and_prices_load_and_can_be_loaded_again(process, capsys):
    process.start()
    status, out, _ = load(process, capsys, "load-members", MEMBERS.encode("cp932"))
    passwords = dict(csv.reader(out.splitlines()[1:]))
    assert (status, list(passwords)) == (0, ["ECHO.1", "DELTA.A"])
    assert load(process, capsys, "load-members", MEMBERS.encode()) == (0, "trader,password\n", "")
    status, _, error = load(process, capsys, "load-members", b"member,max_qty\nDELTA,5\nTotal,5\n")
    assert (status, "line 3: looks like a row of totals" in error) == (2, True), error
    prices = "instrument;price\ney-2703;99,505\nEY-2706;99,501\n".encode("utf-16")
    status, _, error = load(process, capsys, "load-prices", prices)
    assert (status, "line 3: tick" in error) == (2, True), error
    assert load(process, capsys, "load-prices", b"instrument;price\ney-2703;99,505\n")[0] == 0
    with Client(process.url, "ECHO.1", passwords["ECHO.1"]) as echo:
        me, (member,) = echo.request("GET", "/me"), echo.request("GET", "/members")
        assert echo.book("EY-2703").status.reference == Decimal("99.505")
    assert (me["role"], me["contracts"], me["max_qty"]) == ("market_maker", ["EY", "EL"], 1500)
    assert (member["name"], member["clearing_member"]) == ("山田証券", "DELTA")
