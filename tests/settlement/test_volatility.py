"""The curve of volatility that settles a month's series, with QuantLib for the values."""

import pytest
import QuantLib

from tests.clearing.venues import SMALL
from tests.replaying import cross, replay

SIGNS = {"C": 1, "P": -1}
PRICES = "instrument price method"


def listed(*series):
    """A lone bid lists a series, and is no evidence of its value."""
    return "\n".join(f"09:00 new L {name} O-2703-{name} buy 1 0.01 tif=gtc" for name in series)


def implied(series, price):
    """The deviation, which is the volatility over the option's life, with the future at 100."""
    sign, strike = SIGNS[series[0]], int(series[2:])
    return QuantLib.blackFormulaImpliedStdDev(sign, strike, 100, price, 1, 0, 0.1, 1e-12)


def modelled(series, deviation, future=100):
    value = QuantLib.blackFormula(SIGNS[series[0]], int(series[2:]), future, deviation)
    return f"O-2703-{series} {value:.2f} model"


def settled(folder, script, day="2026-12-21"):
    results = replay(folder, SMALL, f"09:00 reference F-2703 100\n{script}\n15:00 clock")
    assert results("rejects", "message") == []
    prices = results("settlement", PRICES, kind="daily", trading_day=day)
    return [row for row in prices if row.startswith("O-")]


def test_with_no_evidence_a_series_is_priced_at_the_venues_volatility(tmp_path):
    assert settled(tmp_path, listed("C-100", "C-110", "P-90")) == [
        *("O-2703-C-100 3.99 model", "O-2703-C-110 0.95 model", "O-2703-P-90 0.71 model")
    ]


TRADE = cross("10:00", "O-2703-C-100", 1, "5.00")
BID, OFFER = "11:00 new Q b O-2703-C-100 buy 1 5.50", "11:00 new Q s O-2703-C-100 sell 1 6.50"
IN_WINDOW = cross("14:50", "O-2703-C-100", 1, "6.20")


@pytest.mark.parametrize(
    ("evidence", "price", "method"),
    [
        ([TRADE], "5.00", "model"),
        ([TRADE, BID], "5.00", "model"),
        ([TRADE, OFFER], "5.00", "model"),
        ([TRADE, BID, OFFER], "6.00", "model"),
        ([TRADE, BID, OFFER, IN_WINDOW], "6.20", "average"),
    ],
    ids=["trade", "bid", "offer", "quote", "average"],
)
def test_evidence_is_the_average_else_a_two_sided_quote_else_the_last_trade(
    tmp_path, evidence, price, method
):
    assert settled(tmp_path, "\n".join([listed("P-100"), *evidence])) == [
        f"O-2703-C-100 {price} {method}",
        f"O-2703-P-100 {price} model",
    ]


def test_the_curve_is_straight_between_the_strikes_with_evidence_and_flat_beyond(tmp_path):
    script = f"""{listed("C-105", "C-130", "P-80", "P-95")}
        {cross("14:50", "O-2703-P-90", 1, "3.00")}
        {cross("14:50", "O-2703-C-110", 1, "1.50")}
        {cross("14:50", "O-2703-C-120", 1, "2.00")}"""
    at_90, at_110, at_120 = implied("P-90", 3), implied("C-110", 1.5), implied("C-120", 2)
    assert [row for row in settled(tmp_path, script) if row.endswith("model")] == [
        modelled("C-105", (at_90 + 3 * at_110) / 4),
        modelled("C-130", at_120),
        modelled("P-80", at_90),
        modelled("P-95", (3 * at_90 + at_110) / 4),
    ]


def test_a_call_and_a_put_at_one_strike_give_the_mean_of_their_volatilities(tmp_path):
    script = f"""{cross("10:00", "O-2703-C-100", 1, "4.00")}
        {cross("10:00", "O-2703-P-100", 1, "6.00")}"""
    assert settled(tmp_path, script) == ["O-2703-C-100 5.00 model", "O-2703-P-100 5.00 model"]


def test_a_price_that_no_volatility_gives_is_no_evidence(tmp_path):
    script = f"{listed('C-100')}\n{cross('14:50', 'O-2703-C-80', 1, '19.00')}"
    assert settled(tmp_path, script) == ["O-2703-C-100 3.99 model", "O-2703-C-80 19.00 average"]


def test_with_no_new_evidence_the_last_curve_prices_a_series_at_the_futures_new_price(tmp_path):
    script = f"""{TRADE}
        date 2026-12-22
        {cross("14:50", "F-2703", 1, 104)}"""
    assert settled(tmp_path, script, "2026-12-22") == [modelled("C-100", implied("C-100", 5), 104)]


def test_new_evidence_replaces_the_whole_of_the_last_curve(tmp_path):
    script = f"""{TRADE}
        date 2026-12-22
        {cross("14:50", "O-2703-C-110", 1, "3.00")}"""
    assert settled(tmp_path, script, "2026-12-22") == [
        modelled("C-100", implied("C-110", 3)),
        "O-2703-C-110 3.00 average",
    ]


def test_where_its_future_has_no_price_a_series_takes_the_nearest_months(tmp_path):
    script = f"""09:00 new L idle O-2706-P-100 buy 1 0.01
        {cross("10:00", "O-2706-C-100", 1, "5.00")}"""
    assert settled(tmp_path, script) == ["O-2706-C-100 5.00 model", "O-2706-P-100 5.00 model"]
