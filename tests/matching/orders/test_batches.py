"""Batches, market makers' quotes and contingent orders (TFX overview of 2012, 5.4.2 to 5.4.4)."""

import pytest

from tests.replaying import replay

SPREAD = "EY:calendar:2703/2706"
MONTHS = [f"{year}{month:02d}" for year in range(27, 32) for month in (3, 6, 9, 12)]


@pytest.fixture
def play(tmp_path):
    return lambda *lines: replay(tmp_path, "tfx-2012", "\n".join(lines))


def batch(time, action, *rows, trader="A"):
    return "\n".join(f"{time} {action} {trader} {row} batch=x" for row in rows)


@pytest.mark.parametrize(("action", "most"), [("new", 16), ("revise", 64), ("cancel", 64)])
def test_a_batch_over_its_size_is_refused_whole(play, action, most):
    rows = [f"o{n} EY-2703 buy 1 99" for n in range(most + 1)]
    resting = [f"10:00 new A {row}" for row in rows] if action != "new" else []
    results = play(*resting, batch("10:01", action, *rows), batch("10:02", action, *rows[:most]))
    assert results("rejects", "reason") == ["quantity"] * (most + 1)


def test_a_batch_is_of_outright_limit_orders_in_one_contract_and_each_stands_alone(play):
    good = "EY-2703 buy 1 99"
    results = play(
        batch("10:00", "new", f"a {good}", "b EL-2703 buy 1 99"),
        batch("10:01", "new", f"c {good}", f"d {SPREAD} buy 1 0"),
        batch("10:02", "new", f"e {good}", "f EY-2703 buy 1"),
        batch("10:03", "new", "g EY-2703 buy 1 99.001", f"h {good}"),
        f"10:04 new A k {SPREAD} buy 1 0",
        batch("10:05", "cancel", "k", "h"),
    )
    assert results("rejects", "reason") == [*["invalid"] * 2, *["unsupported"] * 4, "tick"]
    assert results("book", "id") == []


def test_orders_of_one_batch_never_match_each_other(play):
    results = play(
        "10:00 new A old EY-2703 sell 1 99",
        batch(
            "10:01", "new", "b EY-2703 buy 2 99", "s EY-2703 sell 1 99", "t EY-2703 sell 1 99.010"
        ),
        batch("10:02", "revise", "b price=99.005", "t price=99.005"),
    )
    assert results("fills", "id") == ["old", "b"]
    assert results("rejects", "id reason") == ["s not_permitted", "t not_permitted"]


def test_worsening_prices_are_revised_first(play):
    results = play(
        batch("10:00", "new", "b EY-2703 buy 1 99.000", "s EY-2703 sell 1 99.005"),
        batch("10:01", "revise", "b price=99.020", "s price=99.025"),
    )
    assert results("book", "id price") == ["b 99.020", "s 99.025"]


def quotes(time, **prices):
    rows = [
        f"{name}{side}{time} {symbol} {side} 5 {price}"
        for name, (symbol, *both) in prices.items()
        for side, price in zip(("buy", "sell"), both, strict=True)
    ]
    return batch(time, "quote", *rows, trader="M")


def test_a_quote_moved_across_a_strategy_and_its_legs_meets_none_of_its_own_old_prices(play):
    def market(time, level):
        near, far = ((f"EY-{m}", f"{level}.000", f"{level}.010") for m in ("2703", "2706"))
        return quotes(time, near=near, spread=(SPREAD, "-0.005", "0.005"), far=far)

    results = play(
        f"09:59 new B k {SPREAD} sell 1 0.005", market("10:00", 99), market("10:01", 100)
    )
    assert results("fills", "id") == results("rejects", "id") == []
    assert results("book", "price", instrument="EY-2706") == ["100.000", "100.010"]


def test_a_quote_at_its_old_price_keeps_its_place_and_a_size_of_0_withdraws_it(play):
    results = play(
        quotes("10:00", q=("EY-2703", "99.000", "99.010")),
        "10:01 new B b EY-2703 buy 1 99",
        batch("10:02", "quote", "bid EY-2703 buy 3 99", "gone EY-2703 sell 0", trader="M"),
    )
    assert results("book", "id qty") == ["bid 3", "b 1"]


def test_a_market_maker_quotes_at_most_65_instruments_of_a_contract(play):
    series = {f"q{n}": (f"EYO-2703-C-{90 + n / 8}", "0.010", "0.020") for n in range(66)}
    *first, last = series.items()
    results = play(
        quotes("10:00", **series), quotes("10:01", **dict(first)), quotes("10:02", **dict([last]))
    )
    assert results("rejects", "reason") == ["quantity"] * (132 + 2)
    assert len(results("book", "id")) == 130


def test_a_contingent_order_trades_all_its_components_across_contracts_or_none(play):
    results = play(
        batch("08:35", "contingent", "early1 EY-2703 buy 1", "early2 EL-2703 sell 1"),
        "10:00 new B s EY-2703 sell 5 99.500",
        "10:00 new C b EL-2703 buy 4 99.450",
        batch("10:01", "contingent", "a1 EY-2703 buy 5 99.500", "a2 EL-2703 sell 5"),
        batch("10:02", "contingent", "b1 EY-2703 buy 1", "b2 EL-2703 sell 1 99.4501"),
        batch("10:03", "contingent", "c1 EY-2703 buy 5 99.500", "c2 EL-2703 sell 4"),
    )
    assert results("fills", "id qty", trader="A") == ["c1 5", "c2 4"]
    assert results("rejects", "reason") == ["unsupported", "unsupported", "tick", "tick"]


def test_two_components_do_not_count_one_parent_twice(play):
    results = play(
        "10:00 new B s EY-2703 sell 5 99.500",
        f"10:00 new C k {SPREAD} buy 5 -0.100",
        batch("10:01", "contingent", "a1 EY-2703 buy 3", "a2 EY-2706 buy 3"),
        batch("10:02", "contingent", "b1 EY-2703 buy 3", "b2 EY-2706 buy 2"),
    )
    assert results("fills", "id qty price", trader="A") == ["b1 3 99.500", "b2 2 99.600"]
