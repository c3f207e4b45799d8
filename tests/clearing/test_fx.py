"""FX daily futures after the trade: rollover, swap points, adjustment and block trades."""

from collections import Counter

from tests.harness import rulebook_of
from tests.replaying import replay


def deal(time, symbol, lots, price, maker="M", other="A", side="buy"):
    opposite, name = "sell" if side == "buy" else "buy", f"{symbol}{time}{maker}"
    return f"""{time} new {maker} m{name} {symbol} {opposite} {lots} {price} type=mm
        {time} new {other} o{name} {symbol} {side} {lots} {price}"""


def test_positions_roll_at_the_settlement_price_and_earn_swap_points(tmp_path):
    script = f"""{deal("10:00", "USDJPY", 2, 150)}
        {deal("11:00", "USDJPY", 1, 151, other="B")}
        12:00 swap instrument=USDJPY amount=120
        date 2026-12-22
        {deal("10:00", "USDJPY", 1, "150.5", other="B")}
        date 2026-12-23
        07:00 swap instrument=USDJPY amount=-7 date=2026-12-22"""
    results = replay(tmp_path, "tfx-fx", script)
    assert results("cash", "trading_day variation swap", member="A")[:2] == [
        "2026-12-21 20000 240",
        "2026-12-22 -10000 -14",
    ]
    assert results("positions", "long short", member="A") == ["2 0"]


def test_a_cross_pairs_result_is_paid_in_yen_at_its_yen_pairs_settlement_price(tmp_path):
    script = f"""10:00 reference USDJPY 150
        {deal("10:00", "EURUSD", 3, "1.1000")}
        {deal("11:00", "EURUSD", 1, "1.1010", other="B")}
        date 2026-12-22
        07:00 clock"""
    rows = replay(tmp_path, "tfx-fx", script)("cash", "currency variation", member="A")
    assert rows[0] == "JPY 4500"


def test_makers_on_the_smaller_side_close_out_against_the_others_in_proportion(tmp_path):
    script = f"""{deal("10:00", "USDJPY", 7, 150, "M1")}
        {deal("10:00", "USDJPY", 3, 150, "M2")}
        {deal("10:00", "USDJPY", 5, 150, "M3", "B", "sell")}
        date 2026-12-22
        07:00 clock"""
    rows = replay(tmp_path, "tfx-fx", script)("positions", "member long short")
    assert rows == ["A 10 0", "B 0 5", "M1 0 3", "M2 0 2"]


def test_a_block_has_its_pairs_minimum_and_is_deemed_refused_after_ten_minutes(tmp_path):
    script = """10:00 block A small USDJPY buy 499 150 counterparty=B
        10:00 block A taken USDJPY buy 500 150 counterparty=B
        10:00 block A late ZARJPY buy 300 8 counterparty=B
        10:00 reference USDJPY 150
        10:00 block A unfair USDJPY buy 500 142 counterparty=B
        10:10 accept B taken A
        10:10:01 accept B late A"""
    results = replay(tmp_path, "tfx-fx", script)
    assert results("rejects", "id reason") == [
        "small quantity",
        "unfair price_limit",
        "late unknown_order",
    ]
    assert results("positions", "member instrument long short") == [
        "A USDJPY 500 0",
        "A ZARJPY 300 300",
        "B USDJPY 0 500",
    ]


def test_there_are_33_contracts_with_the_block_minimums_of_article_6_2():
    contracts = rulebook_of("tfx-fx").venue.contracts.values()
    assert Counter(contract.blocks.min_lots for contract in contracts) == {500: 8, 300: 20, 50: 5}


def test_an_fx_error_correction_crosses_house_and_customer(tmp_path):
    results = replay(tmp_path, "tfx-fx", "10:00 correct A USDJPY buy 2 150 reason=missed")
    assert results("positions", "account long short") == ["customer 2 0", "house 0 2"]


def test_only_what_a_member_holds_as_a_maker_is_adjusted(tmp_path):
    script = f"""{deal("10:00", "USDJPY", 10, 150, "M1.MM", "M2.BROKER")}
        10:00 new M2.MM idle USDJPY buy 1 140 type=mm
        date 2026-12-22
        07:00 clock"""
    rows = replay(tmp_path, "tfx-fx", script)("positions", "member long short")
    assert rows == ["M1 0 10", "M2 10 0"]


def test_an_adjustment_follows_a_settlement_price_that_is_replaced(tmp_path):
    script = f"""{deal("10:00", "USDJPY", 10, 150, "M1")}
        {deal("10:00", "USDJPY", 10, 150, "M2", "B", "sell")}
        date 2026-12-22
        07:00 override USDJPY 151 reason=thin"""
    rows = replay(tmp_path, "tfx-fx", script)("cash", "member variation", trading_day="2026-12-21")
    assert rows == ["A 100000", "B -100000", "M1 -100000", "M2 100000"]


def test_swap_points_of_a_day_with_no_price_are_paid_with_the_next_that_has_one(tmp_path):
    script = f"""{deal("10:00", "EURUSD", 3, "1.1")}
        date 2026-12-22
        10:00 reference USDJPY 150
        date 2026-12-23
        10:00 swap instrument=EURUSD amount=7 date=2026-12-21"""
    rows = replay(tmp_path, "tfx-fx", script)("cash", "trading_day swap", member="A")
    assert rows[0] == "2026-12-22 21"
