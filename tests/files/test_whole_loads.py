"""A file is loaded whole or not at all, and no column is dropped in silence."""

import pytest

from tests.files.admin_command import admin
from zaraba.files.columns import column_names

__all__ = ["admin"]
GOOD = "member,clearing_member,trader,role,contracts,max_qty\nDELTA,,1,,,5\nALPHA,,1,,,9\n"


@pytest.mark.parametrize(
    "heading", ["Max Quantity", "MaxQty", "Maximum qty", "Max. Qty (lots)", "Max Order Size"]
)
def test_obvious_headings_are_understood(heading):
    assert column_names(["Member", heading], ["member", "max_qty"]) == ["member", "max_qty"]


def test_every_ignored_column_is_named(exchange, admin):
    text = "Member,Trader,Max Quantity,Contracts,Daily Cap,\nDELTA,1,50,ey,7,x\n"
    status, _, error = admin("load-members", file=text)
    assert (status, error.count("ignoring")) == (0, 2)
    assert "column 'Daily Cap'" in error
    assert "column number 6, which has no heading" in error
    (new,) = [t for t in exchange.operator.request("GET", "/traders") if t["name"] == "DELTA.1"]
    assert (new["max_qty"], new["contracts"]) == (50, ["EY"])
    assert "'Desk'" in admin("load-prices", file="instrument,price,Desk\nEY-2703,99,x\n")[2]
    link = "date,member,instrument,side,qty,price,Desk\n\n2026-12-21,NOBODY,EY-2703,buy,1,99,x\n"
    error = admin("link", file=link)[2]
    assert ("'Desk'" in error, "line 3: invalid: There is no member" in error) == (True, True)
    assert "has no rows" in admin("load-prices", file="instrument,price\n")[2]


def test_a_member_file_with_any_fault_changes_nothing(exchange, admin):
    def everyone():
        return [exchange.operator.request("GET", path) for path in ("/members", "/traders")]

    before = everyone()
    for row, words in {
        "ECHO,NOBODY,1,,,": "line 4: invalid: There is no member 'NOBODY'",
        "ECHO,GAMMA,1,,,": "line 4: invalid: GAMMA is not a clearing member",
        "ECHO,,1,boss,,": "line 4, column role",
        "ECHO,,1,,,0": "line 4, column max_qty",
        ",,1,,,": "line 4, column member",
        "ECHO,,1,,XX,": "line 4: unknown_instrument",
        "ECHO,,a b,,,": "line 4: invalid: 'ECHO.a b' cannot be a code",
        "ECHO,,,,,5": "line 4: invalid: There is no trader for its max_qty",
        "DELTA,,1,,,6": "The max_qty of DELTA.1 differs from that on line 2",
        "Beta,,1,,,": "line 4: invalid: Beta differs from BETA only in case",
        "EXCHANGE,,OPERATOR,trader,,": "no operator",
    }.items():
        status, out, error = admin("load-members", file=f"{GOOD}{row}\n")
        assert (status, out, words in error, "Nothing was loaded" in error) == (2, "", True, True)
    assert everyone() == before


def test_a_member_file_is_judged_by_its_result_and_not_its_order(exchange, admin):
    assert admin("load-members", file="member,clearing_member\nALPHA,GAMMA\nGAMMA,GAMMA\n")[0] == 0
    members = {
        m["code"]: m["clearing_member"] for m in exchange.operator.request("GET", "/members")
    }
    assert (members["ALPHA"], members["GAMMA"]) == ("GAMMA", "GAMMA")


def test_a_price_file_is_checked_before_any_price_is_set(exchange, admin):
    good = "instrument,price,kind,reason\nEY-2703,99.5,,\nEYO-2703-C-99,0.5,,\n"
    for row, words in {
        "EY-2706,99.501,,": "tick",
        "EYO-2703-C-99.5,0.001,,": "tick",
        "EY-2706,0,,": "cannot trade below",
        "EY-2705,99,,": "not listed",
        "EY-2706,,,": "price",
        "EY:calendar:2703/2706,1,,": "Name an outright",
        "EYO,99,base,": "has the base price of EY",
        "EY-2706,99,daily,why": "no daily price",
        "EY-2706,99,final,": "still trades",
        "ey-2703,99.6,,": "line 2 gives EY-2703 another reference price",
    }.items():
        status, out, error = admin("load-prices", file=f"{good}{row}\n")
        assert (status, out, "line 4" in error, words in error) == (2, "", True, True), error
    assert exchange.operator.book("EY-2703").status.reference is None


def test_a_price_that_only_its_shard_can_refuse_says_what_stands(admin):
    text = "instrument,price\nEY-2703,99.5\nEYO-2705-C-99,0.5\nEY-2706,99.4\n"
    status, out, error = admin("load-prices", file=text)
    assert (status, out.count("\n")) == (2, 1)
    assert "up to line 2 stand, this one was not set, and no later one was sent" in error
