"""Holidays and changed hours never move a day, or an expiry, from under its trades."""

from datetime import date

from tests.harness import Pit, tfx
from tests.replaying import cross, replay
from zaraba.messages.events import Announced


def last_day(pit, symbol):
    return pit.books[symbol].instrument.last_trading_day


def test_a_holiday_moves_neither_a_last_day_that_has_begun_nor_an_expiry_into_the_past():
    for day, time in ("2027-03-15", "10:00"), ("2027-03-12", "12:00"):
        pit = tfx(time, day)
        assert pit.operate("holiday", date="2027-03-16") is None
        pit.restart()
        pit.at("10:30", "2027-03-15")
        assert last_day(pit, "EY-2703") == date(2027, 3, 15)
        assert pit.new("A a EY-2703 buy 1 99") is None
        assert pit.at("11:00").new("A b EY-2703 buy 1 99") == "closed"


def test_trades_dated_to_a_day_that_becomes_a_holiday_belong_to_the_next(tmp_path):
    results = replay(
        tmp_path,
        "tfx-2014",
        f"""date 2027-03-12
        {cross("16:00", "EY-2703", 1, "99.500")}
        17:00 intraday
        21:00 holiday date=2027-03-15
        date 2027-03-16
        {cross("10:00", "EY-2703", 1, "99.560")}
        12:00 final EY-2703 99.600""",
    )
    assert results("rejects", "reason") == []
    assert results("cash", "trading_day variation", member="B") == ["2027-03-16 35000"]


def test_a_months_end_moves_with_its_last_days_hours():
    pit = Pit("ose-2014", "10:00", "2027-03-11", "NK225")
    assert pit.operate("hours", date="2027-03-11", value="pre-close=15:40 day-close=15:45") is None
    assert pit.at("15:30").new("A a NK225-2703 buy 1 38000") is None
    assert pit.at("15:45").books["NK225-2703"].phase == "expired"

    pit = tfx("09:00", "2027-03-15")
    assert pit.operate("hours", "EY", date="2027-03-15", value="expiry=16:00") == "invalid"
    assert pit.operate("hours", "EY", date="2027-03-15", value="expiry=10:00") is None
    pit.enter("A a EYO-2703-C-99.000 buy 1 0.5")
    pit.restart()
    assert (pit.at("10:00").resting(), pit.books["EY-2703"].phase) == ([], "expired")

    pit = tfx("09:00", "2027-03-15")
    changes = "restricted=10:10 afternoon=10:20 evening=10:30"
    assert pit.operate("hours", date="2027-03-15", value=changes) is None
    assert pit.at("10:30").new("A a EY-2703 buy 1 99") == "closed"


def test_the_dow_does_not_expire_on_a_holiday_in_new_york():
    assert last_day(Pit("ose-2014", date="2026-06-01", shard="INDEX"), "DJIA-2606") == date(
        2026, 6, 18
    )


def test_the_next_pack_trades_as_soon_as_the_front_month_has_expired():
    pit, pack = Pit("tfx-2012", "10:00", "2027-03-15"), "EY:pack:2706/2709/2712/2803"
    assert pit.new(f"A a {pack} buy 1 0") == "unknown_instrument"
    assert pit.at("11:01").operate("create_strategy", pack, trader="A") is None


def test_members_are_told_of_hours_holidays_limits_and_the_cause_of_each_halt():
    pit = Pit("ose-2014", shard="NK225")
    pit.references("NK225-2703 38000")
    pit.operate("holiday", date="2026-12-24")
    pit.operate("hours", date="2026-12-22", value="day=09:30")
    pit.operate("limit", "NK225-2706", low="30000", high="40000")
    pit.operate("halt", "NK225M")
    pit.enter("A a NK225-2703 buy 1 41040")
    pit.at("10:12").enter("B b NK225-2703 sell 1 41040")
    assert [f"{news.kind} {news.cause}" for news in pit.seen(Announced)] == [
        "holiday operator", "hours operator", "price_limit operator", "halt operator",
        "halt circuit_breaker", "price_limit circuit_breaker", "resumption circuit_breaker",
        "halt dynamic_breaker",
    ]  # fmt: skip


def test_the_operator_can_waive_the_circuit_breaker_for_a_trading_day():
    pit = Pit("ose-2014", shard="NK225")
    pit.references("NK225-2703 38000")
    pit.enter("A a NK225-2703 buy 1 41040 ", tif="gtc")
    assert pit.at("10:00:30").operate("waive_breaker", "NK225M") is None
    pit.restart()
    assert pit.at("10:05").books["NK225-2703"].phase == "continuous"
    assert pit.at("16:32").books["NK225-2703"].phase == "pre_open"


def test_a_dynamic_pause_holds_the_minutes_watch():
    pit = Pit("ose-2014", "08:30", shard="NK225")
    pit.references("NK225-2703 38000")
    pit.enter("A s NK225-2703 sell 1 41040", "B b NK225-2703 buy 1 41040")
    pit.enter("B low NK225-2703 buy 1 40000")
    pit.at("09:00:10").enter("A i NK225-2703 sell 1 40000", tif="ic")
    pit.restart()
    phases = [pit.at(time).books["NK225-2703"].phase for time in ("09:01:29", "09:01:30")]
    assert phases == ["continuous", "pre_open"]


def test_a_settled_month_is_not_listed_again_when_its_last_day_becomes_a_holiday():
    pit = tfx("20:05", "2027-03-15", "EL")
    assert pit.operate("final", "EL-2703", price="99.4575") is None
    assert pit.at("23:00").operate("holiday", date="2027-03-16") is None
    assert last_day(pit, "EL-2703") == date(2027, 3, 17)
    assert pit.operate("final", "EL-2703", price="99.4450") == "not_permitted"
