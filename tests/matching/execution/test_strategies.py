"""Attachment A of the TFX overview of 2012, and its sections 5.5 to 5.8."""

from decimal import Decimal

import pytest

from tests.harness import PLAIN, Pit
from tests.replaying import replay
from zaraba.messages.events import InstrumentDelisted
from zaraba.rulebook.instruments.strategies import COMBINATION, FUTURES, OPTIONS
from zaraba.rulebook.instruments.symbols import market_reference

QUARTERS = [f"{year}{month:02d}" for year in range(27, 32) for month in (3, 6, 9, 12)]
A, B, C, D = "99.000", "99.250", "99.375", "99.750"
# The buyer's lots in each leg, read from the rulebook's own sentences.
STRATEGIES = {
    "EY:calendar": "+1 2703 -1 2709",
    "EY:butterfly": "+1 2702 -2 2703 +1 2712",
    "EY:condor": "+1 2703 -1 2706 -1 2712 +1 2803",
    "EY:strip": "+2 2706 +3 2709 +2 2712 +2 2806",
    "EY:pack": "+1 2803 +1 2806 +1 2809 +1 2812",
    "EY:bundle": " ".join(f"+1 {month}" for month in QUARTERS[:12]),
    "EYO:jelly-roll": f"-1 2703-C-{A} +1 2703-P-{A} +1 2706-C-{B} -1 2706-P-{B}",
    "EYO:call-butterfly": f"+1 2703-C-{A} -2 2703-C-{B} +1 2703-C-{D}",
    "EYO:put-butterfly": f"+1 2703-P-{A} -2 2703-P-{B} +1 2703-P-{D}",
    "EYO:call-spread": f"+1 2703-C-{A} -1 2703-C-{B}",
    "EYO:put-spread": f"+1 2703-P-{B} -1 2703-P-{A}",
    "EYO:call-calendar": f"-1 2703-C-{A} +1 2706-C-{A}",
    "EYO:put-calendar": f"-1 2703-P-{A} +1 2706-P-{A}",
    "EYO:call-diagonal": f"-1 2703-C-{B} +1 2706-C-{A}",
    "EYO:put-diagonal": f"-1 2703-P-{A} +1 2706-P-{B}",
    "EYO:guts": f"+1 2703-C-{A} +1 2703-P-{B}",
    "EYO:call-ratio": f"-1 2703-C-{A} +2 2703-C-{B}",
    "EYO:put-ratio": f"-1 2703-P-{B} +2 2703-P-{A}",
    "EYO:iron-butterfly": f"-1 2703-P-{A} +1 2703-P-{B} +1 2703-C-{B} -1 2703-C-{D}",
    "EYO:combo": f"-1 2703-C-{B} +1 2703-P-{A}",
    "EYO:strangle": f"+1 2703-P-{A} +1 2703-C-{B}",
    "EYO:call-ladder": f"+1 2703-C-{A} -1 2703-C-{B} -1 2703-C-{D}",
    "EYO:put-ladder": f"-1 2703-P-{A} -1 2703-P-{B} +1 2703-P-{D}",
    "EYO:call-strip": f"+1 2703-C-{B} +1 2706-C-{A} +1 2706-C-{B}",
    "EYO:put-strip": f"+1 2703-P-{A} +1 2706-P-{A} +1 2709-P-{A} +1 2712-P-{A}",
    "EYO:straddle-strip": f"+1 2703-P-{A} +1 2703-C-{A} +1 2706-P-{B} +1 2706-C-{B}",
    "EYO:straddle-calendar": f"-1 2703-P-{A} -1 2703-C-{A} +1 2706-P-{A} +1 2706-C-{A}",
    "EYO:straddle-diagonal": f"-1 2703-P-{A} -1 2703-C-{A} +1 2706-P-{B} +1 2706-C-{B}",
    "EYO:straddle": f"+1 2703-P-{A} +1 2703-C-{A}",
    "EYO:call-condor": f"+1 2703-C-{A} -1 2703-C-{B} -1 2703-C-{C} +1 2703-C-{D}",
    "EYO:put-condor": f"+1 2703-P-{A} -1 2703-P-{B} -1 2703-P-{C} +1 2703-P-{D}",
    "EYO:box": f"+1 2703-C-{A} -1 2703-P-{A} +1 2703-P-{B} -1 2703-C-{B}",
    "EYO:reversal": f"+1 2703-C-{A} -1 2703-P-{A}",
    "EYO:iron-condor": f"-1 2703-P-{A} +1 2703-P-{B} +1 2703-C-{C} -1 2703-C-{D}",
    "EYO:call-spread-vs-put": f"+1 2703-C-{A} -1 2703-C-{B} -1 2703-P-{D}",
    "EYO:put-spread-vs-call": f"+1 2703-P-{B} -1 2703-P-{A} -1 2703-C-{A}",
    "EYO:straddle-vs-call": f"+1 2703-P-{B} +1 2703-C-{B} -1 2703-C-{D}",
    "EYO:straddle-vs-put": f"+1 2703-P-{B} +1 2703-C-{B} -1 2703-P-{A}",
}
IMPLIED_OPTIONS = {"spread", "calendar", "diagonal", "strangle", "straddle"}
FLY, PACK = "EY:butterfly:2703/2706/2709", "EY:pack:2703/2706/2709/2712"


def tfx(time="10:00", date="2026-12-21"):
    return Pit("tfx-2012", time, date)


def spelt(name):
    code, words = name.partition(":")[0], STRATEGIES[name].split()
    legs = dict(zip(words[1::2], map(int, words[::2]), strict=True))
    names = [f"{leg}*{n}" if name == "EY:strip" else leg for leg, n in legs.items()]
    return f"{name}:{'/'.join(names)}", {f"{code}-{leg}": n for leg, n in legs.items()}


def test_the_table_here_has_every_strategy_and_code():
    assert {name.partition(":")[2] for name in STRATEGIES} == {*FUTURES, *OPTIONS} - {COMBINATION}
    assert {kind.code for kind in OPTIONS.values()} == set("ABCDEFGHIJKLMNPSWXrwxyz")


@pytest.mark.parametrize("name", STRATEGIES)
def test_each_strategy_trades_with_legs_that_add_up_on_their_grid(name):
    pit, (symbol, legs) = tfx(), spelt(name)
    pit.references(*(f"EY-{month} 99.500" for month in ["2702", *QUARTERS]))
    is_change = name in ("EY:strip", "EY:pack", "EY:bundle")
    price = Decimal("0.215") if name.startswith("EYO") else Decimal("-0.005")
    price += Decimal("0.5") * (name == "EYO:call-strip")
    pit.enter(f"A b {symbol} buy 3 {price}", f"B s {symbol} sell 3 {price}")
    told = [row.split() for row in pit.legs("b")]
    assert {leg: int(lots) * (1 if side == "buy" else -1) for side, lots, leg, _ in told} == {
        leg: 3 * ratio for leg, ratio in legs.items()
    }
    prices = {leg: Decimal(text) for _, _, leg, text in told}
    assert sum(n * (prices[leg] - Decimal("99.5") * is_change) for leg, n in legs.items()) == price
    assert all(leg > 0 and leg % Decimal("0.005") == 0 for leg in prices.values())


@pytest.mark.parametrize("name", STRATEGIES)
def test_implied_in_serves_every_futures_strategy_and_five_kinds_of_option_strategy(name):
    pit, (symbol, legs) = tfx(), spelt(name)
    for leg, ratio in legs.items():
        pit.references(f"{leg} 0.100")
        pit.enter(f"A {leg} {leg} {'sell' if ratio > 0 else 'buy'} {2 * abs(ratio)} 0.100")
    pit.enter(f"B k {symbol} buy 5")
    kind = name.partition(":")[2].removeprefix("call-").removeprefix("put-")
    is_implied = name.startswith("EY:") or kind in IMPLIED_OPTIONS
    assert (len(pit.resting()), "k" in pit.fills()) == (
        (0, True) if is_implied else (len(legs), False)
    )


@pytest.mark.parametrize(
    ("symbol", "reason", "cause"),
    [
        ("EY:butterfly:2703/2709/2706", "", "Leg 3 of a butterfly, 2706, must be in a later month"),
        ("EY:butterfly:2703/2706", "", "has 3 legs"),
        ("EY:butterfly:2703/2706*2/2709", "", "Leg 2 of a butterfly, 2706, must have no number"),
        ("EY:condor:2703/2706/2709/4003", "", "'EY-4003' is not listed"),
        ("EY:strip:2703/2704/2706/2709", "", "Leg 2 of a strip, 2704, must be a quarterly month"),
        ("EY:strip:2703*2/2706*2/2709*2/2712*4", "", "lowest terms"),
        (
            "EY:pack:2703/2706/2709/2803",
            "",
            "Leg 4 of a pack, 2803, must be the quarterly month next",
        ),
        ("EY:pack:2706/2709/2712/2803", "", "Leg 1 of a pack, 2706, must be 2703 or 2803 or 2903"),
        ("EY:bundle:" + "/".join(QUARTERS[4:12]), "", "Leg 1 of a bundle, 2803, must be 2703."),
        ("EY:bundle:" + "/".join(QUARTERS[:9]), "", "8 or 12 or 16 or 20 legs"),
        (f"EYO:put-spread:2703-P-{A}/2703-P-{B}", "", "must have a lower strike than leg 1"),
        (
            f"EYO:straddle:2703-C-{A}/2703-P-{A}",
            "",
            f"Leg 1 of a straddle, 2703-C-{A}, must be a put",
        ),
        (f"EYO:strangle:2703-P-{A}/2706-C-{B}", "", "must be in the same month as leg 1"),
        (
            f"EYO:straddle-vs-call:2703-P-{A}/2703-C-{A}/2703-C-{A}",
            "",
            "differ from the other legs",
        ),
        ("EL:pack:2703/2706/2709/2712", "unsupported", "EL has no 'pack' strategy"),
    ],
)
def test_a_strategy_that_breaks_its_definition_is_refused_with_the_leg_and_the_rule(
    symbol, reason, cause
):
    pit = tfx()
    listed = set(pit.books)
    assert pit.new(f"A a {symbol} buy 1 0.010") == (reason or "unknown_instrument")
    assert cause in pit.message
    assert set(pit.books) == listed


def test_a_strategy_has_one_market_however_it_is_spelt():
    pit = tfx()
    pit.enter("A a eyo:Calendar-Spread:2703-c-99.5/2706-C-99.50 buy 1 0.010")
    pit.enter("B b EYO:call-calendar:2703-C-99.500/2706-C-99.500 sell 1 0.010")
    assert pit.resting() == []


def test_an_outright_that_comes_to_rest_trades_with_a_butterfly_that_it_reaches():
    pit = tfx()
    pit.enter(f"A k {FLY} buy 5 0.015", "B s1 EY-2703 sell 9 99.500", "B s2 EY-2709 sell 9 99.410")
    pit.enter("C ic EY-2706 buy 9 99.450", tif="ic")
    pit.enter("C b EY-2706 buy 5 99.450")
    assert pit.fills() == {
        "k": ["2@0.010"],
        "s1": ["2@99.500"],
        "b": ["4@99.450"],
        "s2": ["2@99.410"],
    }


def test_a_level_too_small_for_its_ratio_holds_the_butterfly_up_until_it_goes():
    pit = tfx()
    pit.enter(
        "B s1 EY-2703 sell 9 99.500", "B s2 EY-2709 sell 9 99.410", "C one EY-2706 buy 1 99.455"
    )
    pit.enter("C b EY-2706 buy 2 99.450", f"A k {FLY} buy 5 0.010")
    assert pit.fills() == {}
    pit.cancel("one")
    assert pit.fills()["k"] == ["1@0.010"]


def test_a_pack_is_priced_from_the_daily_settlement_price_and_not_the_closing_price(tmp_path):
    months = [f"EY-{month}" for month in QUARTERS[:4]]
    script = [f"08:00 reference {month} 99.500" for month in months]
    for time, price in (("15:20", "99.510"), ("19:50", "99.540")):
        script += [
            f"{time} new {side} {side}{time} EY-2703 {side} 1 {price}" for side in ("buy", "sell")
        ]
    script += [
        "date 2026-12-22",
        *(f"10:00 new A {month} {month} sell 1 99.515" for month in months),
    ]
    results = replay(tmp_path, "tfx-2012", "\n".join([*script, f"10:01 new B k {PACK} buy 1 0.5"]))
    assert results("fills", "price", instrument=PACK) == ["0.020"]
    assert results("implied", "instrument") == []


def test_a_strategy_market_lasts_overnight_only_by_a_gtc_order_and_ends_with_its_first_leg():
    pit = tfx(date="2027-03-12")
    pit.enter(f"A day {PACK} buy 1 0")
    pit.enter(f"A gtc {FLY} buy 1 0", tif="gtc")
    pit.at("10:00", "2027-03-15")
    assert [event.instrument for event in pit.seen(InstrumentDelisted)] == [PACK]
    assert pit.resting() == ["gtc 1@0.000"]
    assert pit.at("11:00").resting() == []
    assert FLY not in pit.at("23:00").books


def test_a_market_reference_is_15_bytes_and_never_changes():
    assert market_reference(FLY) == "BIAQIMVL45PT53L"
    assert len({market_reference(spelt(name)[0]).encode()[:15] for name in STRATEGIES}) == len(
        STRATEGIES
    )


def test_a_trader_may_open_only_so_many_strategy_markets():
    pit = Pit(PLAIN + "strategies_per_trader = 1\nstrategies.butterfly = {}")
    pit.enter("A a F:butterfly:2703/2706/2709 buy 1 0", "B b F:butterfly:2703/2706/2712 buy 1 0")
    pit.restart()
    assert pit.new("A c F:butterfly:2703/2709/2712 buy 1 0") == "not_permitted"
    pit.enter("A c F:butterfly:2703/2706/2712 buy 1 0")
    pit.at("10:00", "2026-12-22").enter("A d F:butterfly:2703/2709/2712 buy 1 0")


def test_a_price_that_its_legs_cannot_make_is_refused():
    assert tfx().new(f"A a EYO:straddle:2703-P-{A}/2703-C-{A} buy 1 0.005") == "price_limit"


def test_a_strategy_block_needs_its_minimum_in_each_leg_and_is_cleared_by_its_legs(tmp_path):
    guts = f"EYO:guts:2703-C-{A}/2703-P-{B}"
    script = f"""08:00 reference EY-2703 99.500
        08:00 reference EY-2706 99.500
        08:00 reference EY-2709 99.500
        10:00 block A small {FLY} buy 99 0.010 counterparty=B
        10:00 block A guts {guts} buy 100 0.300 counterparty=B
        10:00 block A t {FLY} buy 100 3.005 counterparty=B
        10:01 accept B t A"""
    results = replay(tmp_path, "tfx-2012", script)
    assert results("rejects", "id reason") == ["small quantity", "guts unsupported"]
    assert results("positions", "instrument long short", member="B") == [
        *("EY-2703 0 100", "EY-2706 200 0", "EY-2709 0 100")
    ]
    assert results("trades", "qty kind") == ["100 block", "100 block", "200 block", "100 block"]


def test_part_of_a_butterfly_is_given_up_in_its_ratio_and_invalidated_after_its_market_has_gone(
    tmp_path,
):
    script = f"""16:00 register A C
        16:00 new A k {FLY} buy 5 0.010
        16:00 new B s {FLY} sell 5 0.010
        date 2026-12-22
        09:00 give_up A k C qty=2
        09:01 accept C k A"""
    held = replay(tmp_path, "tfx-2012", script)("positions", "member short", instrument="EY-2706")
    assert held == ["A 6", "B 0", "C 4"]
    results = replay(tmp_path, "tfx-2012", f"{script}\n09:02 invalidate TFX.1 reason=wrong")
    assert results("positions", "member") == results("rejects", "reason") == []
