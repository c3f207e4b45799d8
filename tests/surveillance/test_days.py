"""The detectors among simulated traders, live and in a replay."""

import shutil
from functools import partial

import pytest

from tests.live import eventually
from tests.replaying import replay
from tests.surveillance.days import simulate
from zaraba import Refused, Sandbox
from zaraba.messages.events import Pinged
from zaraba.messages.values import AlertKind
from zaraba.rulebook.calendar.times import MINUTE_NS
from zaraba.simulation.planter import Pace
from zaraba.surveillance.monitor import Monitor

EY = "EY-2703"


def test_each_kind_of_planted_abuse_is_caught_and_no_market_maker_is_accused():
    days = [simulate(1, *hours, Pace(30, 3)) for hours in (("08:44", "08:56"), ("15:25", "15:31"))]
    caught = {plot.kind for day in days for plot in day.planted if day.is_caught(plot)}
    assert caught == set(AlertKind)
    assert not {"SIM1", "SIM2"} & {alert.member for day in days for alert in day.alerts}


def test_what_has_left_every_window_is_forgotten():
    day, monitor = simulate(2, "08:44", "08:56", Pace(30, 3)), Monitor()
    monitor.follow(day.events, 0)
    before = sum(len(trail.acts) for trail in monitor.save().trails)
    monitor.follow([Pinged(day.events[-1].time_ns + 1500 * MINUTE_NS, "")], len(day.events))
    trails = monitor.save().trails
    assert {trail.detector for trail in trails} == {"takers", "large_position", "stance"}
    assert sum(len(trail.acts) for trail in trails) < before / 4


def spoof(exchange):
    spoofer, maker = exchange.client("GAMMA.1"), exchange.client("BETA.MM")
    maker.buy(EY, 10, "99.000", id="old")
    maker.sell(EY, 10, "99.020", id="moved")
    spoofer.buy(EY, 200, "98.995", id="=layer")
    maker.revise("moved", price="99.025")
    spoofer.sell(EY, 4, id="real")
    spoofer.cancel("=layer")
    exchange.operator.report("margin")  # It waits for every service.


def test_a_replay_raises_the_alert_that_the_live_market_does(exchange, tmp_path):
    spoof(exchange)
    script = f"""09:00 new BETA.MM old {EY} buy 10 99.000
        09:00 new BETA.MM moved {EY} sell 10 99.020
        09:00 new GAMMA.1 =layer {EY} buy 200 98.995
        09:00 revise BETA.MM moved price=99.025
        09:00 new GAMMA.1 real {EY} sell 4
        09:00 cancel GAMMA.1 =layer"""
    (live,) = exchange.operator.alerts()
    assert replay(tmp_path, "tfx-2014", script)("alerts", "time kind member detail orders") == [
        f"{live.time} spoofing GAMMA {live.detail} '=layer real"
    ]


def test_evidence_leads_from_the_book_as_it_was_to_the_alert(exchange):
    spoof(exchange)
    analyst = exchange.client("EXCHANGE.SURVEILLANCE")
    evidence = analyst.evidence("EY.1")
    assert [f"{o.id} {o.qty}@{o.price}" for o in evidence.book] == [
        "old 10@99.000",
        "moved 10@99.020",
    ]
    assert [f"{step.kind} {step.order.id} {step.order.qty}" for step in evidence.steps] == [
        "accepted =layer 200", "revised moved 10", "accepted real 4", "filled old 6",
        "filled real 0", "cancelled =layer 0",
    ]  # fmt: skip
    assert {step.order.id for step in evidence.history} == {"=layer", "real"}
    number = evidence.alert.orders[0].number
    assert len(exchange.client("GAMMA.1").request("GET", f"/history/{number}")) == 2
    with pytest.raises(Refused, match="that you may see"):
        exchange.client("BETA.MM").request("GET", f"/history/{number}")


def test_an_alert_is_closed_only_with_a_note_and_keeps_its_state_when_rebuilt(tmp_path):
    with Sandbox(data=tmp_path) as exchange:
        spoof(exchange)
        change = partial(exchange.client("EXCHANGE.SURVEILLANCE").request, "PATCH", "/alerts/EY.1")
        with pytest.raises(Refused, match="closed with a note"):
            change({"state": "closed", "note": " "})
        change({"state": "closed", "note": "Referred."})
    shutil.rmtree(tmp_path / "snapshots")
    with Sandbox(data=tmp_path) as exchange:
        (alert,) = exchange.operator.alerts(state="closed")
        assert (alert.note, alert.analyst) == ("Referred.", "EXCHANGE.SURVEILLANCE")
        line = 'zaraba_alerts{kind="spoofing",state="closed"} 1.0'
        eventually(lambda: line in "".join(exchange.operator.download("/metrics")))


def test_evidence_too_long_to_show_whole_keeps_the_steps_up_to_the_fill(exchange, monkeypatch):
    monkeypatch.setattr("zaraba.gateway.store.evidence.MOST_STEPS", 3)
    spoofer, maker = exchange.client("GAMMA.1"), exchange.client("BETA.MM")
    maker.buy(EY, 10, "99.000", id="old")
    spoofer.buy(EY, 200, "98.995", id="layer")
    spoofer.sell(EY, 4, id="real")
    for n in range(4):
        maker.sell(EY, 1, "99.100", id=f"later{n}")
    spoofer.cancel("layer")
    exchange.operator.report("margin")
    evidence = exchange.operator.evidence("EY.1")
    assert [(order.id, order.qty) for order in evidence.book] == [("old", 10), ("layer", 200)]
    assert (evidence.steps[-1].order.id, evidence.is_whole) == ("real", False)
