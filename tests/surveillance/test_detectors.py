"""Each detector on a plain case of its abuse, and on honest conduct that looks like it."""

import pytest

from tests.harness import PLAIN, Pit, tfx
from tests.reference.flows import Flow
from tests.reference.scenes import SCENES
from zaraba.matching.engine import Engine
from zaraba.messages.codec import SNAPSHOTS
from zaraba.messages.commands import Disconnect, PullOrders, Selection
from zaraba.messages.snapshots import Snapshot
from zaraba.surveillance.monitor import Monitor

F, FAR, SPREAD = "F-2703", "F-2706", "F:calendar:2703/2706"


def alerts_of(pit):
    """The same whether or not the service restarts after every event."""
    monitor, found = Monitor(), []
    for sequence, event in enumerate(pit.events):
        found += monitor.follow([event], sequence)
        if sequence > len(pit.events) - 60:
            state = SNAPSHOTS.decode(SNAPSHOTS.encode(Snapshot([], None, monitor.save()))).state
            (monitor := Monitor()).restore(state)
    assert found == Monitor().follow(pit.events, 0)
    return found


def raised(pit):
    return [f"{alert.kind} {alert.member}" for alert in alerts_of(pit)]


def price(ticks):
    return f"{99 + ticks * 0.005:.3f}"


@pytest.mark.parametrize(
    ("seller", "account", "expected"),
    [("A.2", "house", ["wash A"]), ("A.2", "customer", []), ("B.1", "house", [])],
)
def test_a_wash_is_one_members_house_on_both_sides(seller, account, expected):
    pit = Pit()
    pit.enter(f"{seller} s {F} sell 3 99", account=account)
    pit.enter(f"A.1 b {F} buy 3 99")
    assert raised(pit) == expected


@pytest.mark.parametrize(("lots", "expected"), [(10, ["wash A"]), (2, [])])
def test_a_wash_through_a_strategys_leg_needs_more_than_chance_would_give(lots, expected):
    pit = Pit()
    pit.enter(f"A.1 s {F} sell {lots} 99", f"B b {FAR} buy 50 98", f"A.2 c {SPREAD} buy {lots} 1")
    assert raised(pit) == expected


@pytest.mark.parametrize(
    ("time", "lots", "expected"),
    [("10:09", 30, ["wash A", "wash B"]), ("10:11", 30, []), ("10:09", 29, [])],
)
def test_two_members_pass_the_same_lots_there_and_back(time, lots, expected):
    pit = Pit()
    pit.enter(f"A s1 {F} sell 30 99", f"B b1 {F} buy 30 99")
    pit.at(time).enter(f"B s2 {F} sell {lots} 99", f"A b2 {F} buy {lots} 99")
    assert raised(pit) == expected


def spoof(fill_at="10:00:00.1", lots=5, venue=PLAIN):
    pit = Pit(venue)
    pit.enter(f"M m {F} buy 40 98.995", f"S.1 real {F} sell {lots} 99.005")
    pit.enter(*(f"S.2 layer{n} {F} buy 50 {price(-n)}" for n in range(3)))
    pit.at(fill_at).enter(f"V v {F} buy {lots} 99.005")
    return pit


def cancel_layers(pit):
    for n in range(3):
        pit.cancel(f"layer{n}")


@pytest.mark.parametrize(
    "pull",
    [
        cancel_layers,
        lambda pit: [pit.revise(f"layer{n}", qty=1) for n in range(3)],
        lambda pit: [pit.revise(f"layer{n}", price=98) for n in range(3)],
        lambda pit: pit.send(Disconnect(pit.time_ns, "", "S.2", "")),
        lambda pit: pit.send(
            PullOrders(pit.time_ns, "", "S.2", "S", True, Selection(""), None, [])
        ),
    ],
    ids=["cancel", "decrease", "move away", "disconnect", "mass cancel"],
)
def test_spoofing_is_size_shown_then_a_fill_opposite_then_a_pull_of_any_kind(pull):
    pit = spoof()
    pull(pit.at("10:00:00.3"))
    (alert,) = alerts_of(pit)
    assert alert.detail.startswith("S bid for 150 lots, sold 5, and 0.2 s later had pulled 1")
    assert [order.order_id for order in alert.orders] == ["real", "layer0", "layer1", "layer2"]
    assert pit.events[alert.first_sequence].order_id == "layer0"
    assert ("ratio", 4) in [(threshold.name, threshold.value) for threshold in alert.thresholds]
    assert alert.book[0].order_id in ("m", "layer0")


@pytest.mark.parametrize(
    ("lots", "pulled_at", "expected"),
    [
        (5, "16:00", ["spoofing S"]),
        (30, "12:01", ["spoofing S"]),
        (30, "12:02", []),
        (40, "12:00", []),
    ],
)
def test_a_spoof_may_take_hours_but_a_slow_one_must_be_starker(lots, pulled_at, expected):
    pit = spoof("12:00", lots)
    cancel_layers(pit.at(pulled_at))
    assert raised(pit) == expected


def test_size_that_trades_or_lapses_was_no_spoof():
    traded, lapsed = spoof(), spoof()
    traded.enter(f"V big {F} sell 100 98.995")
    cancel_layers(traded)
    assert raised(traded) == raised(lapsed.at("00:00", "2026-12-22")) == []


def test_thresholds_are_the_venues_and_a_detector_can_be_off():
    for setting in ("surveillance.spoofing.min_lots = 151", 'surveillance.off = ["spoofing"]'):
        cancel_layers(pit := spoof(venue=PLAIN + setting))
        assert raised(pit) == []


@pytest.mark.parametrize("trades", [True, False])
def test_ramping_is_a_run_of_ever_higher_bids_whether_or_not_they_trade(trades):
    pit = Pit()
    pit.enter(*(f"M s{n} {F} sell 5 {price(n)}" for n in range(6) if trades))
    for n in range(6):
        pit.at(f"10:0{n}").enter(f"R b{n} {F} buy 5 {price(n)}")
    assert [alert.detail for alert in alerts_of(pit)] == [
        "R bid the price up from 99.000 to 99.020, in 5 steps and 4 minutes."
    ]


def test_one_sweep_a_rising_market_and_a_contest_for_the_best_bid_are_no_ramps():
    sweep, crowd, contest = Pit(), Pit(), Pit()
    for pit in (sweep, crowd):
        pit.enter(*(f"M s{n} {F} sell 10 {price(n)}" for n in range(9)))
    sweep.enter(f"R b {F} buy 90")
    crowd.enter(*(f"{who} b{n} {F} buy 5" for n in range(9) for who in "RQ"))
    contest.enter(*(f"{'RQ'[n % 2]} b{n} {F} buy 5 {price(n)}" for n in range(18)))
    assert raised(sweep) == raised(crowd) == raised(contest) == []


@pytest.mark.parametrize(
    ("time", "ticks", "bid", "expected"),
    [
        ("15:29", 8, 0, ["marking_the_close C"]),
        ("15:14", 8, 0, []),
        ("15:29", 3, 0, []),
        ("15:29", 8, 7, []),
    ],
)
def test_marking_the_close_is_a_late_push_that_the_quotes_do_not_explain(
    time, ticks, bid, expected
):
    pit = tfx("15:00")
    pit.enter("A a EY-2703 buy 50 99", "B b EY-2703 sell 50 99", f"D d EY-2703 buy 5 {price(bid)}")
    pit.at(time).enter(f"B s EY-2703 sell 9 {price(ticks)}", "C c EY-2703 buy 9")
    assert raised(pit.at("15:30")) == expected


@pytest.mark.parametrize(
    ("time", "is_busy", "expected"),
    [("10:05:30", False, ["front_running A"]), ("10:07:01", False, []), ("10:07", True, [])],
)
def test_a_quiet_house_buys_just_before_its_customers_large_order(time, is_busy, expected):
    pit = Pit()
    pit.enter(
        f"M far {FAR} sell 5 98", f"M s {F} sell 500 99", f"A early {FAR} buy 5 {97 + is_busy}"
    )
    pit.at("10:05").enter(f"A.1 house {F} buy 10 99")
    pit.at(time).enter(f"A.2 customer {F} buy 200 99.050", account="customer")
    assert raised(pit) == expected


@pytest.mark.parametrize(("limit", "expected"), [("99", ["front_running A"]), ("98.995", [])])
def test_the_house_is_filled_at_a_price_at_which_its_customer_waits(limit, expected):
    pit = Pit()
    pit.enter(f"A house {F} buy 5 99")
    pit.enter(f"A customer {F} buy 5 {limit}", account="customer")
    pit.enter(f"B s {F} sell 5 99")
    assert raised(pit) == expected


@pytest.mark.parametrize(
    ("time", "put_back", "expected"),
    [("08:44:58", False, ["auction_pull P"]), ("08:43:59", False, []), ("08:44:58", True, [])],
)
def test_an_order_that_made_the_indicative_price_is_pulled_at_the_last(time, put_back, expected):
    pit = tfx("08:35")
    pit.enter("A s EY-2703 sell 300 99", "P p EY-2703 buy 200 99.100")
    pit.at(time).cancel("p")
    pit.enter(*["P again EY-2703 buy 200 99.105"] * put_back)
    assert raised(pit.at("08:45")) == expected


@pytest.mark.parametrize(("then", "expected"), [("10:00:00.9", ["flood A"]), ("10:00:01", [])])
def test_a_flood_counts_refused_requests_too(then, expected):
    pit = Pit(PLAIN + "surveillance.flood.messages = 4")
    pit.enter(f"A.1 a {F} buy 1 99", f"A.2 b {F} buy 1 99")
    pit.at(then).cancel("a")
    pit.cancel("a")
    assert raised(pit) == expected


def test_a_large_position_is_raised_as_it_is_reached_and_a_repeat_waits_ten_minutes():
    pit = Pit(PLAIN + "surveillance.large_position.lots = 100")
    for n, (time, side, lots) in enumerate(
        [
            ("10:00", 1, 99),
            ("10:01", 1, 1),
            ("10:02", 0, 2),
            ("10:03", 1, 3),
            ("10:20", 0, 4),
            ("10:21", 1, 9),
        ]
    ):
        own, other = ("buy", "sell") if side else ("sell", "buy")
        pit.at(time).enter(f"M{n} m{n} {F} {other} {lots} 99", f"A a{n} {F} {own} {lots} 99")
    details = [alert.detail for alert in alerts_of(pit)]
    assert details == ["A is long 100 lots, net.", "A is long 106 lots, net."]


def test_a_market_maker_whose_quotes_are_taken_whole_all_day_raises_nothing():
    pit = Pit()
    for n in range(40):
        pit.at(f"10:{n:02d}").enter(f"M b{n} {F} buy 10 98.995", f"M s{n} {F} sell 10 99.005")
        pit.enter(f"T t{n} {F} {'buy' if n % 2 else 'sell'} 10")
        pit.cancel(f"{'b' if n % 2 else 's'}{n}")
    assert raised(pit) == []


@pytest.mark.parametrize(("ticks", "expected"), [(1, ["front_running A"]), (3, [])])
def test_the_house_steps_just_past_its_customers_waiting_order(ticks, expected):
    pit = Pit()
    pit.enter(f"A customer {F} buy 200 99", account="customer")
    pit.enter(f"M s {F} sell 100 {price(ticks)}", f"A house {F} buy 20 {price(ticks)}")
    assert raised(pit) == expected


def test_a_resting_order_can_mark_the_close():
    pit = tfx("15:00")
    pit.enter("A a EY-2703 buy 50 99", "B b EY-2703 sell 50 99")
    pit.at("15:29").enter("C c EY-2703 buy 100 99.050", "B s EY-2703 sell 100")
    assert raised(pit.at("15:30")) == ["marking_the_close C"]


def test_a_spoof_of_very_many_orders_is_caught_from_the_backs_of_the_queues():
    pit = Pit()
    pit.enter(f"M m {F} buy 5 99", *(f"S l{n} {F} buy 1 {price(-1 - n % 3)}" for n in range(300)))
    pit.enter(f"S real {F} sell 2 99")
    pit.send(Disconnect(pit.time_ns, "", "S", ""))
    assert raised(pit) == ["spoofing S"]


@pytest.mark.parametrize("scene", SCENES)
def test_any_flow_is_followed_and_gives_the_same_alerts_across_restores(scene):
    pit = Pit()
    pit.engine, pit.events = Engine(SCENES[scene].rules.shard), []
    pit.send(*Flow(SCENES[scene], 3, has_batches=True).commands(900))
    assert alerts_of(pit)
