"""OSE's call auctions, hours, ticks and strategies."""

import random

import pytest

from tests.harness import Pit
from zaraba.messages.events import IndicativePrice, OrderCancelled

NK, CALL, PUT = "NK225-2703", "NK225O-2703-C-38000", "NK225O-2703-P-37000"


def ose(time="10:00", shard="NK225", date="2026-12-21"):
    return Pit("ose-2014", time, date, shard)


def auction_by_the_book(orders, last):
    """Find the auction price by trying every tick. `orders` are (sign, lots, price or None)."""
    limits = [price for _, _, price in orders if price]
    rows = []
    for price in range(min(limits) - 10, max(limits) + 20, 10) if limits else ():
        bid, offered = (
            sum(n for s, n, p in orders if s == sign and (p is None or sign * (p - price) >= 0))
            for sign in (1, -1)
        )
        rows.append((min(bid, offered), -abs(bid - offered), price, bid - offered))
    best = [row for row in rows if row[0] and row[:2] == max(rows)[:2]]
    if not best:
        return None
    if all(row[3] > 0 for row in best) or all(row[3] < 0 for row in best):
        return best[-1 if best[0][3] > 0 else 0][2], best[0][0]
    low = max([row[2] for row in best if row[3] > 0], default=best[0][2])
    high = min([row[2] for row in best if row[3] < 0], default=best[-1][2])
    return max(low, min(high, last)), best[0][0]


@pytest.mark.parametrize("seed", range(40))
def test_a_call_auction_takes_the_most_volume_then_the_least_surplus_then_the_last_price(seed):
    rng, pit, orders = random.Random(seed), ose("08:30"), []
    pit.references(f"{NK} 38000")
    for n in range(rng.randint(2, 9)):
        sign, lots = rng.choice([1, -1]), rng.randint(1, 3)
        price = None if rng.random() < 0.2 else 38000 + 10 * rng.randint(-6, 6)
        orders.append((sign, lots, price))
        pit.enter(f"A o{n} {NK} {'buy' if sign > 0 else 'sell'} {lots} {price or ''}")
    shown = [(pit.price(NK, e.price), e.lots) for e in pit.seen(IndicativePrice)[-1:] if e.lots]
    fills = [fill.split("@") for fills in pit.at("09:00").fills().values() for fill in fills]
    traded = [(price, sum(int(n) for n, _ in fills) // 2) for price in {p for _, p in fills}]
    expected = auction_by_the_book(orders, 38000)
    assert traded == shown == ([(str(expected[0]), expected[1])] if expected else [])


def test_market_orders_go_first_in_an_auction_and_do_not_outlast_it():
    pit = ose("08:30")
    pit.enter(f"A b1 {NK} buy 2 38050", f"B b2 {NK} buy 5", f"C s {NK} sell 3 38000")
    assert pit.at("09:00").fills() == {"b2": ["3@38060"], "s": ["3@38060"]}
    assert pit.resting() == ["b1 2@38050"]


@pytest.mark.parametrize(
    ("shard", "symbol", "price", "opens", "stops", "closes"),
    [
        ("NK225", NK, 38000, "09:00", "15:10", "15:15"),
        ("JGB", "JGB10-2703", 144, "08:45", "11:00", "11:02"),
        ("JGB", "JGB10-2703", 144, "12:30", "15:00", "15:02"),
        ("STOCKS", "S7203-2703-C-2800", 100, "09:00", "11:30", "11:35"),
        ("STOCKS", "S7203-2703-C-2800", 100, "12:30", "15:10", "15:15"),
    ],
)
def test_each_session_opens_and_closes_by_auction(shard, symbol, price, opens, stops, closes):
    pit = ose("08:30" if opens < "12" else "12:20", shard)
    for n, (collects, trades) in enumerate([(None, opens), (stops, closes)]):
        if collects:
            pit.at(collects)
        pit.enter(f"A b{n} {symbol} buy 1 {price}", f"B s{n} {symbol} sell 1 {price}")
        assert len(pit.fills()) == 2 * n
        assert len(pit.at(trades).fills()) == 2 * n + 2
    assert pit.new(f"A late {symbol} buy 1 {price}") == "closed"


def test_day_orders_lapse_at_the_day_close_and_at_three_in_the_night():
    pit = ose()
    pit.enter(f"A day {NK} buy 1 38000")
    pit.enter(f"A kept {NK} buy 1 37990", tif="gtc")
    pit.at("16:30").enter(f"A night {NK} buy 1 38000")
    assert pit.at("02:59", "2026-12-22").resting() == ["night 1@38000", "kept 1@37990"]
    assert pit.at("03:00").resting() == ["kept 1@37990"]
    assert [event.cause for event in pit.seen(OrderCancelled)] == ["day_end"] * 2


def test_dividend_futures_take_no_market_order():
    for time in ("08:30", "10:00"):
        assert ose(time, "INDEX").new("A m NK225D-2712 buy 1") == "unsupported"


def test_an_options_tick_grows_with_its_price():
    pit = ose()
    prices = {49: None, 50: None, 51: "tick", 55: None, 1000: None, 1005: "tick", 1010: None}
    assert {p: pit.new(f"A o{p} {CALL} buy 1 {p}") for p in prices} == prices


@pytest.mark.parametrize(
    ("shard", "code", "near", "price", "legs"),
    [
        ("NK225", "NK225", 38000, 7, ["buy 1 NK225-2706 38007", "sell 1 NK225-2703 38000"]),
        ("JGB", "JGB20", 150, "0.07", ["buy 1 JGB20-2703 150.00", "sell 1 JGB20-2706 149.93"]),
    ],
)
def test_an_index_calendar_buys_the_far_month_and_a_jgb_calendar_the_near(
    shard, code, near, price, legs
):
    pit, spread = ose(shard=shard), f"{code}:calendar:2703/2706"
    pit.references(f"{code}-2703 {near}", f"{code}-2706 {near}")
    pit.enter(f"A b {spread} buy 1 {price}", f"B s {spread} sell 1 {price}")
    assert sorted(pit.legs("b")) == legs


@pytest.mark.parametrize(
    ("shard", "code", "strikes", "implies"),
    [
        ("TOPIX", "TOPIXO", ("2700", "2750"), True),
        ("JGB", "JGB10O", ("144.00", "145.00"), True),
        ("NK225", "NK225O", ("38000", "39000"), False),
    ],
)
def test_only_topix_and_jgb_options_have_implied_orders(shard, code, strikes, implies):
    pit, (low, high) = ose(shard=shard), (f"2703-C-{strike}" for strike in strikes)
    pit.enter(f"A a {code}-{low} sell 1 3", f"B b {code}-{high} buy 1 1")
    pit.enter(f"C c {code}:combination:{low}/-{high} buy 1 2")
    assert len(pit.fills()) == 3 * implies


def test_a_combination_has_up_to_four_legs_of_any_side_and_size():
    pit, legs = ose(), "2703-C-38000/-2703-P-37000*2"
    pit.references(f"{CALL} 900", f"{PUT} 400")
    pit.enter(*(f"A {side} NK225O:combination:{legs} {side} 3 100" for side in ("sell", "buy")))
    assert pit.legs("buy") == [f"buy 3 {CALL} 900", f"sell 6 {PUT} 400"]
    five = "/".join(f"2703-C-{38000 + 250 * n}" for n in range(5))
    assert pit.new(f"A x NK225O:combination:{five} buy 1 9") == "unknown_instrument"
