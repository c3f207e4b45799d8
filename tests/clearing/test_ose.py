"""OSE off the book and after the trade: J-NET, delivery, links and reports."""

from datetime import date
from decimal import Decimal

import pytest

from tests.harness import Pit, rulebook_of
from tests.replaying import cross, replay
from zaraba import Refused
from zaraba.files.venues import venue_text
from zaraba.rulebook.instruments.bonds import conversion_factor
from zaraba.rulebook.settings.venue import Bond

NK, JGB = "NK225-2703", "JGB20-2703"


def block(pit, symbol, price, order_id="j", **more):
    terms = {"side": "buy", "qty": "1", "price": str(price)} | more
    return pit.operate("block", symbol, trader="A", id=order_id, **terms)


@pytest.mark.parametrize(
    ("shard", "symbol", "reference", "outcomes"),
    [
        ("NK225", NK, 38000, {41040: None, 41041: "price_limit", 34961: None, "38000.5": "tick"}),
        ("JGB", JGB, 150, {"150.75": None, "150.76": "price_limit", "149.26": None}),
        ("INDEX", "NK225VI-2703", 20, {24: None, "24.01": "price_limit"}),
        ("INDEX", "NK225D-2712", 700, {770: None, "770.01": "price_limit"}),
    ],
)
def test_j_net_has_its_own_ticks_and_price_ranges(shard, symbol, reference, outcomes):
    pit = Pit("ose-2014", shard=shard)
    pit.references(f"{symbol} {reference}")
    assert {price: block(pit, symbol, price, f"j{price}") for price in outcomes} == outcomes


def test_j_net_has_its_own_hours_and_takes_combinations():
    pit = Pit("ose-2014", "08:00", shard="NK225")
    pit.references(f"{NK} 38000", "NK225-2706 38000")
    times = {"08:19": "closed", "08:20": None, "15:59": None, "16:00": "closed", "16:15": None}
    assert {t: block(pit.at(t), "NK225:calendar:2703/2706", 3, t) for t in times} == times
    assert sorted(pit.legs("08:20"))[:2] == ["buy 1 NK225-2703 38000", "buy 1 NK225-2706 38003"]


@pytest.mark.parametrize(
    ("shard", "code", "reference", "price", "legs"),
    [
        ("INDEX", "CORE30", 1400, "0.4", {"1400.0", "1400.4"}),
        ("JGB", "JGB10", 144, "1.40", {"144.68", "143.28"}),
    ],
)
def test_a_j_net_combinations_legs_keep_to_its_tick_and_ranges(shard, code, reference, price, legs):
    pit = Pit("ose-2014", shard=shard)
    pit.references(f"{code}-2703 {reference}", f"{code}-2706 {reference}")
    block(pit, f"{code}:calendar:2703/2706", price)
    assert {leg.split()[-1] for leg in pit.legs("j")} == legs


def test_a_member_qualified_for_jgb_products_trades_no_other():
    venue = venue_text("ose-2014") + '\n[members.B]\nqualification = "jgb"'
    assert Pit(venue, shard="JGB").new(f"B.1 a {JGB} buy 1 150") is None
    pit = Pit(venue, shard="NK225")
    assert [pit.new(f"B.1 a {NK} buy 1 38000"), block(pit, NK, 38000, counterparty="B")] == [
        "not_permitted"
    ] * 2


def test_last_trading_days_and_identification_codes():
    def month(shard, symbol, day="2026-12-21"):
        return Pit("ose-2014", date=day, shard=shard).books[symbol].instrument

    assert month("NK225", NK).last_trading_day == date(2027, 3, 11)
    assert month("NK225", "NK225M-2802", "2027-12-20").last_trading_day == date(2028, 2, 9)
    jgb = month("JGB", JGB)
    assert (jgb.last_trading_day, jgb.final_settlement_date) == (
        date(2027, 3, 11),
        date(2027, 3, 23),
    )
    codes = [month("JGB", f"JGB20-{m}", "2014-06-02").code for m in ("1406", "1412")]
    assert codes == ["169060002", "169120002"]


@pytest.mark.parametrize(
    ("coupon", "matures", "factor"),
    [("0.6", date(2023, 3, 20), "0.695006"), ("0.3", date(2025, 12, 20), "0.583818")],
)
def test_a_conversion_factor_is_cut_off_at_six_decimals(coupon, matures, factor):
    bond = Bond(years=10, coupon=coupon, issued=date(2013, 1, 1), matures=matures)
    assert conversion_factor(bond, Decimal(6), date(2016, 3, 22)) == Decimal(factor)


@pytest.mark.zaraba(venue="ose-2014", start="2027-03-11T10:00")
def test_tendered_bonds_are_allocated_among_buyers_and_paid_for_by_their_factors(exchange):
    operator, seller = exchange.operator, exchange.client("BETA.CLEARING")
    exchange.client("BETA.1").sell(JGB, 3, 150)
    exchange.client("ALPHA.1").buy(JGB, 2, 150)
    exchange.client("GAMMA.1").buy(JGB, 1, 150)
    exchange.move_clock("15:10")
    operator.admin("final", instrument=JGB)
    factors = {
        row["bond"]: Decimal(row["conversion_factor"])
        for row in operator.report("bonds")
        if row["instrument"] == JGB
    }
    with pytest.raises(Refused, match="These are: S2045, S2046"):
        seller.clearing("tender", instrument=JGB, bond="L2034", qty=1)
    seller.clearing("tender", instrument=JGB, bond="S2045", qty=2)
    with pytest.raises(Refused, match="yet to tender: BETA house"):
        operator.admin("deliver", instrument=JGB)
    seller.clearing("tender", instrument=JGB, bond="S2046", qty=1)
    operator.admin("deliver", instrument=JGB)
    rows = operator.report("deliveries")
    assert [f"{r['member']} {r['bond']} {r['lots']}" for r in rows] == [
        "ALPHA S2045 1", "ALPHA S2046 1", "BETA S2045 -2", "BETA S2046 -1", "GAMMA S2045 1"
    ]  # fmt: skip
    for row in rows:
        assert Decimal(row["amount"]) == -row["lots"] * 150 * factors[row["bond"]] * 1_000_000
    assert operator.positions() == []


def test_index_options_settle_in_cash(tmp_path):
    call, put = "NK225O-2703-C-38000", "NK225O-2703-P-38000"
    script = f"""date 2027-03-11
        10:00 reference {NK} 38000
        {cross("10:00", call, 2, 100)}
        {cross("10:00", put, 1, 50)}
        date 2027-03-12
        10:00 final {NK} 38123.45
        10:00 final NK225O-2703 38123.45"""
    results = replay(tmp_path, "ose-2014", script)
    paid = [
        Decimal(n) for row in results("cash", "variation premium", member="B") for n in row.split()
    ]
    assert (sum(paid), results("positions", "member")) == (246_900 - 250_000, [])


def test_large_positions_are_reported_on_fridays_of_the_month_before_expiry_then_daily(tmp_path):
    script = f"""date 2027-02-17
        {cross("10:00", JGB, 499, 150)}
        {cross("10:01", JGB, 1, 150, seller="T")}
        date 2027-03-03
        10:00 clock"""
    rows = replay(tmp_path, "ose-2014", script)("large_positions", "trading_day member net")
    assert rows == [f"2027-{day} B 500" for day in ("02-19", "02-26", "03-01", "03-02")]


def test_positions_that_were_never_offset_are_reported_to_the_end_and_delivered_gross(tmp_path):
    script = f"""date 2027-03-11
        {cross("10:00", JGB, 800, 150)}
        {cross("10:01", JGB, 200, 150, "S", "B")}
        16:00 final {JGB}
        16:00 tender trader=S instrument={JGB} bond=S2045 qty=800
        16:00 tender trader=B instrument={JGB} bond=S2045 qty=200
        16:00 deliver instrument={JGB}"""
    results = replay(tmp_path, "ose-2014", script)
    assert results("large_positions", "member net") == ["B 600", "S -600"]
    assert results("deliveries", "member lots") == ["B -200", "B 800", "S -800", "S 200"]


def test_volume_is_published_by_investor_category(tmp_path):
    venue = venue_text("ose-2014") + '\n[members.B]\ncustomers = "foreigners"'
    script = f"10:00 new S s {NK} sell 5 38000\n10:00 new B b {NK} buy 5 38000 account=customer"
    rows = replay(tmp_path, venue, script)("investors", "contract category bought sold")
    assert rows == ["NK225 foreigners 5 0", "NK225 proprietary 0 5"]


def test_positions_go_to_a_linked_exchange_as_they_come_from_it(tmp_path):
    rows = [
        f"2026-12-21,{m},house,TOPIX-2703,{s},2,2700,out" for m, s in (("B", "buy"), ("S", "sell"))
    ]
    header = "date,member,account,instrument,side,qty,price,direction"
    (tmp_path / "link.csv").write_text("\n".join([header, *rows]))
    script = f"""10:00 link value=link.csv
        {cross("10:00", "TOPIX-2703", 5, 2700)}
        10:01 link value=link.csv"""
    results = replay(tmp_path, "ose-2014", script)
    assert results("rejects", "line reason") == ["2 quantity"]
    assert results("positions", "member long short") == ["B 3 0", "S 0 3"]


def test_the_venue_has_every_product_of_the_outline():
    kinds = [contract.kind for contract in rulebook_of("ose-2014").venue.contracts.values()]
    assert (kinds.count("future"), kinds.count("option")) == (17, 6)
