"""Clearing on a running exchange: by HTTP, the command line and FIX."""

from decimal import Decimal

import pytest

from tests.fix.client import show
from zaraba import Refused, api
from zaraba.cli.main import main


def test_a_give_up_by_http_reaches_the_carriers_inbox_and_statement_and_nobody_elses(exchange):
    alpha, beta, gamma = (exchange.client(f"{member}.1") for member in ("ALPHA", "BETA", "GAMMA"))
    exchange.client("ALPHA.MASTER").clearing("register", counterparty="BETA")
    alpha.buy("EY-2703", 4, 99, id="a", give_up="BETA")
    gamma.sell("EY-2703", 4)
    assert ([(n.id, n.qty) for n in beta.notices()], gamma.notices()) == ([("a", 4)], [])
    with pytest.raises(Refused, match="unknown_order"):
        gamma.clearing("accept", id="a", counterparty="ALPHA")
    beta.clearing("accept", id="a", counterparty="ALPHA")
    exchange.move_clock("15:35")
    exchange.operator.admin("override", instrument="EY-2703", price="99.010", reason="=thin")
    lines = [
        (row["kind"], row["long"], row["amount"]) for row in beta.report("statement", "2026-12")
    ]
    assert lines == [("give_up", 4, ""), ("variation", "", "10000"), ("open_position", 4, "")]
    assert (beta.notices(), beta.report("margin")[0]["margin"]) == ([], "30000")
    assert [
        (r["member"], r["clearing_member"])
        for r in exchange.client("ALPHA.CLEARING").report("positions")
    ] == [("GAMMA", "ALPHA")]
    (day,) = gamma.report("market", "2026-12-21")
    assert [day[name] for name in ("volume", "last", "settlement", "open_interest")] == [
        4,
        "99.000",
        "99.010",
        4,
    ]
    assert "override,,,'=thin" in "".join(
        gamma.download("/reports/prices", period="2026-12-21", format="csv")
    )
    record = alpha.report("orders", "2026-12-21")
    assert [row["event"] for row in record] == ["accepted", "filled", "given_up"]


def test_an_invalidation_reaches_the_feed_the_days_figures_and_the_drop_copy(exchange, connect):
    own, copy = exchange.client(), connect(exchange, "ALPHA.CLEARING")
    for price in ("99.0", "99.3"):
        own.buy("EY-2703", 1, price)
        exchange.client("BETA.1").sell("EY-2703", 1)
    with exchange.client("GAMMA.1").stream("EY-2703") as stream:
        own.clearing("challenge", trade="EY.2", reason="wrong price")
        exchange.operator.admin("invalidate", trade="EY.2", reason="agreed")
        _, review, gone = (stream.receive(20) for _ in range(3))
    assert review.reviews + gone.reviews == [
        api.Review("EY.2", "under_review"),
        api.Review("EY.2", "invalidated"),
    ]
    assert (gone.status.high, gone.status.volume) == (Decimal(99), 1)
    assert [show(copy.receive(), 150, 527) for _ in range(5)][-1] == "150=H|527=EY.2"
    assert [fill.invalidated for fill in own.fills()] == [False, False, True]
    assert own.report("market")[0]["volume"] == own.positions()[0].long == 1


def test_an_evenings_block_trade_has_the_next_trading_day_and_one_side(exchange, connect):
    exchange.operator.admin("clock", time="2026-12-21T16:00")
    alpha, beta = connect(exchange), connect(exchange, "BETA.1")
    block, side = "571=t|828=1|856=0|32=100|31=99|55=EY-2703", "37=x|453=1|448=BETA|452=17"
    assert "only your own side" in alpha.ask("AE", f"{block}|552=2|54=1|{side}|54=2|{side}").get(58)
    alpha.send("AE", f"{block}|552=1|54=1|{side}")
    assert show(beta.receive(), 35, 75) == "35=AE|75=20261222"


def test_a_block_trade_and_a_give_up_by_fix(exchange, connect):
    alpha, beta = connect(exchange), connect(exchange, "BETA.1")
    exchange.client("ALPHA.MASTER").clearing("register", counterparty="BETA")

    def report(sender, text, party, again=False):
        sender.send("AE", f"{text}|55=EY-2703|552=1|54=1|37=x|453=1|448={party}", again=again)
        return next(m for m in iter(sender.receive, None) if m.type == "AR")

    assert (
        report(alpha, "571=t|828=1|856=0|32=99|31=99", "BETA|452=17").get(58).startswith("quantity")
    )
    assert report(alpha, "571=t|828=1|856=0|32=100|31=99", "BETA|452=17").get(939) == "0"
    assert show(beta.receive(), 35, 572, 856, 828, 54, 32, 75) == (
        "35=AE|572=t|856=1|828=1|54=2|32=100|75=20261221"
    )
    assert report(beta, "571=r1|572=t|828=1|856=2", "ALPHA|452=1").get(939) == "0"
    assert report(alpha, "571=r2|572=t|828=3|856=0|32=30", "BETA|452=14").get(939) == "0"
    resent = report(alpha, "571=r2|572=t|828=3|856=0|32=30", "BETA|452=14", again=True)
    assert resent.get(58).startswith("outcome_unknown")
    assert report(beta, "571=r3|572=t|828=3|856=2", "ALPHA|452=1").get(939) == "0"
    assert [(p.member, p.long, p.short) for p in exchange.operator.positions()] == [
        ("ALPHA", 70, 0),
        ("BETA", 30, 100),
    ]


def test_the_command_line_loads_link_positions_once_across_a_restart_and_prints_reports(
    process, tmp_path, capsys
):
    def admin(words):
        assert main(["admin", "--data", str(process.data), *words.split()]) == 0
        return capsys.readouterr().out

    link = tmp_path / "link.csv"
    link.write_text(
        "date,member,instrument,side,qty,price\n2026-12-18,ALPHA,EY-2703,buy,4,99\n2026-12-18,BETA,EY-2703,sell,4,99\n"
    )
    process.start()
    assert "2 link positions" in admin(f"link {link}")
    admin("collateral BETA -5")
    process.kill()
    process.start()
    assert "loaded before" in admin(f"link {link}")
    assert admin("report positions --login BETA.CLEARING").splitlines()[1:] == [
        "BETA,house,EY-2703,0,4,BETA,,99.000,0,,JPY"
    ]
    with pytest.raises(Refused, match="unmet margin call"):
        process.client("BETA.1").sell("EY-2703", 1, 99)
