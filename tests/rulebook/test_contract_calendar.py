"""The listings of tfx-2014, through `zaraba instruments`: TFX Articles 4, 11.4 and 12."""

import csv
import io
from collections import Counter
from datetime import date, timedelta

import pytest

from tests.harness import rulebook_of
from zaraba.cli.main import main
from zaraba.rulebook.calendar.months import listed_months, month_dates


@pytest.fixture
def listed(capsys):
    def on(day):
        assert main(["instruments", "--venue", "tfx-2014", "--date", day]) == 0
        return {
            row["instrument"]: row for row in csv.DictReader(io.StringIO(capsys.readouterr().out))
        }

    return on


def test_each_contract_lists_its_months_with_its_tick_and_unit(listed):
    rows = listed("2026-12-21")
    assert Counter(f"{s.split('-')[0]} {r['tick']} {r['multiplier']}" for s, r in rows.items()) == {
        "EY 0.005 250000": 22,
        "EL 0.0025 500000": 22,
        "ON 0.005 250000": 6,
        "SW2 0.005 100000": 2,
        **dict.fromkeys(["SW5 0.01 100000", "SW7 0.01 100000", "SW10 0.01 100000"], 2),
    }
    assert list(rows)[:4] + list(rows)[21:22] == [
        "EY-2701",
        "EY-2702",
        "EY-2703",
        "EY-2706",
        "EY-3112",
    ]


@pytest.mark.parametrize(
    ("day", "symbol", "last_day", "ends", "settles"),
    [
        ("2026-12-21", "EY-2703", "2027-03-15", "03-15T11:00", "2027-03-16"),
        (
            "2027-07-01",
            "EY-2707",
            "2027-07-16",
            "07-16T11:00",
            "2027-07-20",
        ),  # Monday is Marine Day.
        (
            "1990-01-04",
            "EY-9003",
            "1990-03-19",
            "03-19T11:00",
            "1990-03-20",
        ),  # Wednesday is a holiday.
        ("1999-12-01", "EY-0003", "2000-03-13", "03-13T11:00", "2000-03-14"),
        ("2026-12-21", "ON-2612", "2026-12-30", "12-30T15:30", "2027-01-05"),
        ("2026-12-21", "ON-2701", "2027-01-29", "01-29T15:30", "2027-02-02"),
        ("2026-12-21", "EL-2703", "2027-03-16", "03-15T20:00", "2027-03-17"),
        ("2027-07-01", "EL-2707", "2027-07-20", "07-16T19:00", "2027-07-21"),
        ("2022-04-01", "EL-2204", "2022-04-15", "04-14T19:00", "2022-04-18"),  # Easter in London.
        ("2022-09-01", "SW5-2209", "2022-09-16", "09-16T10:00", "2022-09-20"),
    ],
)
def test_last_trading_days_and_final_settlement_dates(listed, day, symbol, last_day, ends, settles):
    row = listed(day)[symbol]
    assert (row["last_trading_day"], row["trading_ends"][5:16]) == (last_day, ends)
    assert row["final_settlement_date"] == settles


def test_a_swapnote_steps_back_from_a_london_holiday():
    text = rulebook_of("tfx-2014").text.replace('"ENG"', '"ENG"\nholidays = [2027-03-15]')
    rulebook = rulebook_of(text)
    last_days = [
        month_dates(rulebook, rulebook.venue.contracts[c], 202703).last_trading_day
        for c in ("SW2", "EY")
    ]
    assert last_days == [date(2027, 3, 12), date(2027, 3, 15)]


@pytest.mark.parametrize(("code", "count"), [("EY", 22), ("EL", 22), ("ON", 6), ("SW2", 2)])
def test_from_1990_on_a_month_is_listed_from_its_first_trading_day_to_its_last(code, count):
    rulebook = rulebook_of("tfx-2014")
    contract = rulebook.venue.contracts[code]
    days = rulebook.business_days(contract)
    for step in range(0, 36_000, 367):
        day = days.on_or_after(date(1990, 1, 1) + timedelta(step))
        numbers = listed_months(rulebook, contract, day)
        assert len(numbers) == count
        month = month_dates(rulebook, contract, numbers[step % count])
        edges = [days.shift(month.first_trading_day, -1), month.first_trading_day]
        edges += [month.last_trading_day, days.shift(month.last_trading_day, 1)]
        assert [month.number in listed_months(rulebook, contract, d) for d in edges] == [
            False,
            True,
            True,
            False,
        ]
