"""What a gateway makes of announcements, waiting block orders and a trading day that moves."""

from datetime import date

import pytest

from tests.fix.client import show
from tests.released.make_folder import OPERATOR
from zaraba import Sandbox, api
from zaraba.gateway.shards.follower import ANNOUNCEMENTS_KEPT, ShardView
from zaraba.gateway.shards.listeners import Listeners
from zaraba.messages import events as e
from zaraba.messages.values import AnnouncementCause, AnnouncementKind, Phase

MONDAY, TUESDAY = date(2026, 12, 21), date(2026, 12, 22)


def follow(view, *events):
    view._follow(type("Batch", (), {"messages": list(events), "sequence": 0}))


def test_a_halt_is_announced_on_every_feed_and_outlasts_a_restart(tmp_path, connect):
    with Sandbox(data=tmp_path / "data") as exchange:
        fix, own = connect(exchange), exchange.client("BETA.1")
        with own.stream(announcements=True) as told, own.stream() as reports_only:
            exchange.client(OPERATOR).admin("halt", instrument="EY-2703")
            news = told.receive(20)
            own.buy("EY-2706", 1, "99.000")
            assert isinstance(reports_only.receive(20), api.Report)
        assert (news.kind, news.cause, news.instrument) == ("halt", "operator", "EY-2703")
        assert show(fix.receive(), 35, 148, 55, 58) == (
            f"35=B|148=halt operator|55=EY-2703|58={news.text}"
        )
        assert own.announcements() == [news]
        fix.close()
    with Sandbox(data=tmp_path / "data") as exchange:
        assert exchange.client().announcements() == [news]


def test_the_latest_announcements_are_kept_in_the_snapshot():
    view, restored = ShardView("F", Listeners()), ShardView("F", Listeners())
    kind, cause = AnnouncementKind.HOLIDAY, AnnouncementCause.OPERATOR
    follow(view, *(e.Announced(0, kind, cause, ["F"], "", MONDAY, "Closed.") for _ in range(205)))
    restored.restore(view.save())
    assert restored.announcements() == view.announcements()
    ids = [news.id for news in restored.announcements()]
    assert ids == [f"F.{n}" for n in range(205 - ANNOUNCEMENTS_KEPT, 205)]


@pytest.mark.parametrize("is_moved", [True, False])
def test_a_trading_day_keeps_its_figures_under_a_new_date(is_moved):
    def period(day):
        return e.PeriodStarted(
            time_ns=0, contract="F", period="day", phase=Phase.CONTINUOUS, trading_day=day
        )

    view = ShardView("F", Listeners())
    follow(view, period(MONDAY))
    view.market_data.figures["F-2703"] = e.DayFigures("F-2703", 1, 1, 1, 1, 5)
    follow(view, *[e.TradingDayMoved(0, "F", MONDAY, TUESDAY)] * is_moved, period(TUESDAY))
    assert ("F-2703" in view.market_data.figures) == is_moved


@pytest.mark.zaraba(venue="ose-2014", start="2026-12-21T10:00")
def test_a_waiting_block_order_is_no_trade_until_it_is_accepted(exchange, connect):
    alpha, beta, fix = exchange.client("ALPHA.1"), exchange.client("BETA.1"), connect(exchange)
    month = alpha.instruments("NK225")[0].symbol
    exchange.operator.admin("reference", instrument=month, price=20000)
    terms = {"instrument": month, "side": "buy", "qty": 100, "price": 20000}
    alpha.clearing("block", id="j", counterparty="BETA", **terms)
    assert [(notice.trade, notice.side) for notice in beta.notices()] == [("", "sell")]
    assert alpha.fills() == beta.fills() == []
    beta.clearing("accept", id="j", counterparty="ALPHA")
    assert beta.notices() == []
    assert [[f.side for f in own.fills()] for own in (alpha, beta)] == [["buy"], ["sell"]]
    assert [row["event"] for row in exchange.operator.report("orders")] == ["filled"] * 2
    told = [message for message in fix.drain() if message.type != "B"]
    assert [show(m, 856, 527, 37) for m in told if m.type == "AE"] == [
        *("856=1|37=NONE", "856=2|37=NONE")
    ]
    assert [m.get(150) for m in told if m.type == "8"] == ["F"]
    assert not any(".0" in e["text"] for e in alpha.request("GET", "/audit", kind="notice"))


@pytest.mark.zaraba(venue="ose-2014", start="2026-12-21T10:00")
def test_a_waiting_block_order_may_be_the_first_in_its_option_contract(exchange):
    alpha, beta = exchange.client("ALPHA.1"), exchange.client("BETA.1")
    exchange.operator.admin("reference", instrument="NK225-2703", price=20000)
    terms = {"instrument": "NK225O-2703-C-20000", "side": "buy", "qty": 100, "price": 500}
    alpha.clearing("block", id="j", counterparty="BETA", **terms)
    assert [notice.price for notice in beta.notices()] == [500]
    assert [row["kind"] for row in beta.request("GET", "/audit", kind="notice")] == ["notice"]
    exchange.move_clock("2026-12-22T10:00")
    assert beta.notices() == []
