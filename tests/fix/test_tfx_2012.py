"""Strategies, conditions, lists, quotes and requests for quote, over FIX and HTTP."""

from decimal import Decimal

import pytest

from tests.fix.client import show, terms
from tests.harness import PLAIN
from zaraba import Refused, Sandbox

pytestmark = pytest.mark.zaraba(venue="tfx-2012")
FLY = "EY:butterfly:2703/2706/2709"
LEGS = "555=3|600=EY-2703|623=1|624=1|600=EY-2706|623=2|624=2|600=EY-2709|623=1|624=1"


def answers(fix, count, *tags):
    return [show(fix.receive(), *tags) for _ in range(count)]


def order_list(kind, *entries):
    return "E", f"66=list|394=3|69={kind}|68={len(entries)}|73={len(entries)}|{'|'.join(entries)}"


def test_a_strategy_is_made_from_its_legs_and_traded_by_its_market_reference(exchange, connect):
    fix = connect(exchange)
    made = fix.ask("c", f"320=r|321=1|55=[N/A]|{LEGS}")
    assert show(made, 35, 323, 55) == f"35=d|323=1|55={FLY}"
    refused = fix.ask("c", f"320=r|321=1|{LEGS.replace('2709', '2704')}")
    assert (refused.get(323), "Leg 3 of a butterfly" in refused.get(58)) == ("5", True)
    assert fix.ask("AB", f"11=k|55=[N/A]|48={made.get(48)}|22=8|54=1|38=3|40=2|44=0").get(55) == FLY
    other = exchange.client("BETA.1")
    assert other.create_strategy(FLY).reference == made.get(48)
    assert [leg.qty for leg in other.sell(made.get(48), 2, 0).fills[0].legs] == [2, 4, 2]
    assert fix.receive().all(687) == ["2", "4", "2"]


def test_a_list_enters_revises_and_cancels_and_each_entry_is_answered(exchange, connect):
    fix = connect(exchange)
    bid, offer = terms("EY-2703 buy 1 99.000"), terms("EY-2703 sell 1 99.005")
    fix.send(
        *order_list("new", f"11=b|{bid}", f"11=s|{offer}", f"11=x|{terms('EY-2703 sell 1 99')}")
    )
    assert answers(fix, 3, 11, 150) == ["11=b|150=0", "11=s|150=0", "11=x|150=8"]
    higher = [
        f"11={n}2|41={n}|{t.replace('99.00', '99.02')}" for n, t in (("b", bid), ("s", offer))
    ]
    fix.send(*order_list("revise", *higher))
    assert answers(fix, 2, 11, 150, 44) == ["11=s2|150=5|44=99.025", "11=b2|150=5|44=99.020"]
    fix.send(*order_list("cancel", "11=c1|41=b2|55=EY-2703", "11=c2|41=none|55=EY-2703"))
    assert answers(fix, 2, 35, 11) == ["35=8|11=c1", "35=9|11=c2"]
    fix.send(
        *order_list(
            "contingent", f"11=m1|{terms('EY-2703 buy 1')}", f"11=m2|{terms('EL-2703 sell 1')}"
        )
    )
    assert answers(fix, 4, 150) == ["150=0", "150=0", "150=4", "150=4"]
    fix.send(*order_list("new", f"11=good|{bid}", f"11=bad|{terms('XX-2703 buy 1 99')}"))
    assert answers(fix, 2, 11, 150) == ["11=good|150=8", "11=bad|150=8"]


def test_only_a_market_maker_quotes_and_each_quote_replaces_the_last(exchange, connect):
    def quote(name, prices):
        return "i", f"117={name}|296=1|302=1|304=1|295=1|299=e|55=EY-2703|{prices}"

    both = "132=99.000|133=99.010|134=5|135=5"
    assert show(connect(exchange).ask(*quote("q", both)), 35, 297) == "35=b|297=5"
    maker = connect(exchange, "BETA.MM")
    maker.send(*quote("q1", both))
    assert answers(maker, 3, 297, 11) == ["297=0", "11=q1.e.bid", "11=q1.e.offer"]
    maker.send(*quote("q2", "132=99.005|134=2"))
    assert answers(maker, 4, 11, 58)[1:] == [
        "11=q1.e.bid|58=replaced",
        "11=q1.e.offer|58=replaced",
        "11=q2.e.bid",
    ]
    quoted = {"id": "q3", "instrument": "EY-2703", "offer": "99.020", "offer_qty": 4}
    bid, offer = exchange.client("BETA.MM").batch("quote", [quoted])
    assert (bid.order, offer.order.type) == (None, "quote")
    book = exchange.client().book("EY-2703")
    assert (book.bids, book.offers[0].price) == ([], Decimal("99.020"))


def test_a_request_for_quote_reaches_those_who_asked_for_them_with_no_name(exchange, connect):
    asker, maker, series = connect(exchange), connect(exchange, "BETA.MM"), "EYO-2703-C-99.500"
    maker.send("AH", "644=all|146=1|55=EYO|263=1")
    maker.drain()
    with exchange.client("GAMMA.1").stream("EYO") as stream:
        assert show(asker.ask("R", f"131=r1|146=1|55={series}|38=50"), 35, 131) == "35=R|131=r1"
        assert next(u for u in stream if getattr(u, "quote_requests", None)).quote_requests == [50]
    assert show(heard := maker.receive(), 35, 55, 38) == f"35=R|55={series}|38=50"
    assert "ALPHA" not in str(heard.fields)
    assert show(asker.ask("R", f"131=r2|146=1|55={series}"), 35, 658) == "35=AG|658=99"
    with pytest.raises(Refused, match="rate_limit"):
        exchange.client().request_quote(series, 50)


def test_cv_mv_and_a_new_date_over_fix_and_a_batch_over_http(exchange, connect):
    fix, other = connect(exchange), exchange.client("BETA.1")
    rows = [
        {"id": n, "instrument": "EY-2703", "side": "sell", "qty": 2, "price": p}
        for n, p in ((1, 99), (2, 0))
    ]
    entered, refused = other.batch("new", rows)
    assert (entered.order.open_qty, refused.rejection.reason) == (2, "price_limit")
    assert (
        show(fix.order("cv", "EY-2703 buy 3 99", "59=4"), 59) + fix.receive().get(58)
        == "59=4unfilled"
    )
    assert (
        show(fix.order("mv", "EY-2703 buy 3 99", "110=2"), 110) + fix.receive().get(32) == "110=22"
    )
    fix.order("g", "EY-2706 buy 1 99", "59=6|432=20261222")
    revised = fix.ask("G", f"11=g2|41=g|{terms('EY-2706 buy 1 99')}|59=6|432=20261224")
    assert show(revised, 150, 432) == "150=5|432=20261224"


def test_an_evenings_strategy_trade_is_reported_after_its_market_has_gone(exchange):
    own, other = exchange.client(), exchange.client("BETA.1")
    exchange.move_clock("16:00")
    own.buy(FLY, 1, "0.010")
    other.sell(FLY, 1, "0.010")
    exchange.move_clock("2026-12-22T09:00")
    exchange.operator.admin("invalidate", trade="TFX.1", reason="wrong")
    assert [(fill.price, fill.invalidated) for fill in own.fills()][-1] == (Decimal("0.010"), True)


def test_stops_icebergs_post_only_and_self_match_over_fix(tmp_path, connect):
    (venue := tmp_path / "plain.toml").write_text(PLAIN)
    with Sandbox(str(venue)) as exchange:
        fix, other = connect(exchange), exchange.client("BETA.1")
        stop = fix.ask("D", "11=stop|55=F-2703|54=1|38=3|40=4|44=101|99=100")
        assert show(stop, 150, 40, 99) == "150=0|40=4|99=100.000"
        other.sell("F-2703", 9, 100, display_qty=2)
        assert (other.book("F-2703").bids, other.book("F-2703").offers[0].qty) == ([], 2)
        fix.order("post", "F-2703 buy 1 100", "18=6")
        assert fix.receive().get(58) == "would_trade"
        with other.stream("F-2703") as stream:
            fix.order("b", "F-2703 buy 1 100")
            assert answers(fix, 4, 11, 150) == [
                "11=b|150=F",
                "11=stop|150=D",
                *["11=stop|150=F"] * 2,
            ]
            update = next(item for item in stream if getattr(item, "trades", None))
            assert ([t.qty for t in update.trades], update.levels) == ([1, 1, 2], [])
        fix.order("own", "F-2703 sell 1 99")
        fix.order("again", "F-2703 buy 1 99", "2964=1")
        assert show(fix.receive(), 11, 58) == "11=again|58=self_match"
        fix.close()


def test_a_lists_entries_may_hold_what_an_order_alone_may(exchange, connect):
    fix = connect(exchange)
    entry = (
        "11={0}|67={0}|55=EY-2703|54=1|38=1|40=2|44=99|15=JPY|58=note|453=1|448=ALPHA|447=D|452=1"
    )
    fix.send(*order_list("new", entry.format(1), entry.format(2)))
    assert answers(fix, 2, 11, 150) == ["11=1|150=0", "11=2|150=0"]
