"""The day, the orders and the price limits of the TFX overview of 2012."""

from decimal import Decimal

import pytest

from tests.harness import Pit, rulebook_of
from tests.replaying import replay
from zaraba.messages.events import PeriodStarted, QuoteRequested
from zaraba.rulebook.calendar.times import format_time
from zaraba.rulebook.fair_value import fair_value
from zaraba.rulebook.option_models import Option, value
from zaraba.rulebook.settings.contract import Model

SPREAD = "EY:calendar:2703/2706"


def tfx(time="10:00"):
    return Pit("tfx-2012", time)


def test_the_2012_day_has_a_day_start_a_pre_close_and_a_day_end():
    pit, zone = tfx("07:00").at("23:00"), rulebook_of("tfx-2012").venue.zone
    periods = [p for p in pit.seen(PeriodStarted) if p.contract == "SN"][1:]
    assert [f"{format_time(p.time_ns, zone)[11:16]} {p.period}" for p in periods] == [
        *("07:30 day-start", "08:30 pre-open", "08:45 morning", "11:30 restricted"),
        *("12:30 afternoon", "15:30 evening", "19:58 pre-close", "20:00 close", "22:00 day-end"),
    ]


@pytest.mark.parametrize(
    ("time", "price", "allowed"),
    [
        ("10:00", "99", "day gtc gis ic cv day+mv ic+mv cv+mv"),
        ("10:00", "", "day ic cv day+mv ic+mv cv+mv"),
        ("08:35", "99", "day gtc gis"),
        ("08:35", "", "day gtc"),
    ],
)
def test_modifiers_follow_the_table_of_5_4_2(time, price, allowed):
    pit, found = tfx(time), set()
    for name in [f"{tif}{mv}" for tif in ("day", "gtc", "gis", "ic", "cv") for mv in ("", "+mv")]:
        tif, _, mv = name.partition("+")
        reason = pit.new(f"A {name} EY-2703 buy 5 {price}", tif=tif, min_qty="2" * bool(mv))
        assert reason in (None, "unsupported")
        found |= {name} if reason is None else set()
    assert found == set(allowed.split())


@pytest.mark.parametrize("field", [{"trigger": 99}, {"display_qty": 1}, {"post_only": True}])
def test_the_2012_market_has_no_stop_iceberg_or_post_only_order(field):
    assert tfx().new("A a EY-2703 buy 5 99", **field) == "unsupported"


def test_moo_orders_fall_back_on_the_mid_price_in_strategies_too_and_may_be_gtc():
    pit = tfx("08:35")
    pit.enter(f"A b {SPREAD} buy 1 0.010", f"B s {SPREAD} sell 1 0.025", f"C m1 {SPREAD} sell 2")
    pit.enter(f"D m2 {SPREAD} buy 5", "D lone EY-2709 buy 5", tif="gtc")
    pit.enter("A bid EY-2709 buy 1 99")
    assert pit.at("08:45").fills() == {"m2": ["2@0.015"], "m1": ["2@0.015"]}
    assert pit.at("21:00").resting() == ["m2 3@0.015"]


def test_a_new_date_keeps_an_orders_place_and_waits_out_the_restricted_period():
    pit = tfx()
    pit.enter("A a EY-2703 buy 1 99", "B b EY-2703 buy 1 99", tif="gtc", expire="2026-12-21")
    pit.enter("A day EY-2703 buy 1 98.995")
    assert pit.revise("day", expire="2026-12-24") == "unsupported"
    assert pit.revise("a", expire="2026-12-18") == "invalid"
    assert pit.revise("a", expire="2026-12-22") is None
    assert pit.resting()[0] == "a 1@99.000"
    assert pit.at("12:00").revise("b", expire="2026-12-22") == "restricted"
    assert pit.at("10:00", "2026-12-22").resting() == ["a 1@99.000"]


def test_a_request_for_quote_waits_unless_it_is_larger():
    pit = tfx()

    def ask(time, **size):
        return pit.at(time).operate("request_quote", "EYO-2703-C-99.500", trader="A", **size)

    assert [ask("10:00"), ask("10:00:01"), ask("10:00:02", qty="50")] == [None, "rate_limit", None]
    pit.restart()
    assert [ask("10:00:11", qty="50"), ask("10:00:12", qty="5")] == ["rate_limit", None]
    assert ask("12:00") == "restricted"
    assert [event.lots for event in pit.seen(QuoteRequested)] == [1, 50, 5]


def test_futures_limits_follow_trades_and_option_limits_follow_the_future():
    pit = tfx()
    assert pit.new("A free EYO-2703-C-99.000 sell 1 9.000") is None
    pit.references("EY-2703 99.500")
    assert pit.new("A high EYO-2703-C-99.000 sell 1 1.100") == "price_limit"
    assert "Use 0.005 to 1.000." in pit.message
    pit.enter(
        "A b EY-2703 buy 1 99.900", "B s EY-2703 sell 1 99.900", "B far EY-2703 sell 1 100.400"
    )
    pit.enter("A high EYO-2703-C-99.000 sell 1 1.100")
    assert pit.new("A low EYO-2703-C-99.000 buy 1 0.395") == "price_limit"


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("strike", [1, 80, 100, 125, 900])
def test_the_limits_model_is_black_76_in_exact_decimals(sign, strike):
    model, terms = (
        Model(interest_rate="0.03"),
        (Decimal(strike), Decimal(100), 200, Decimal("0.25")),
    )
    expected = value(Option(sign, strike, 200 / 365, 0.03, False), 100, 0.25)
    assert float(fair_value(model, sign, *terms)) == pytest.approx(expected, abs=1e-8)
    assert str(fair_value(model, 1, Decimal(100), *terms[1:])) == "7.2520400506759779771"


def test_options_have_no_closing_price(tmp_path):
    script = "10:00 reference EY-2703 99.5\n10:00 reference EYO-2703-C-99.5 0.05\n21:00 clock"
    assert replay(tmp_path, "tfx-2012", script)("settlement", "instrument", kind="closing") == [
        "EY-2703"
    ]
