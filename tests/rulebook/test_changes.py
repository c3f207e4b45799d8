"""Every key of a venue file is classified, and a change is judged by what is open."""

from collections import Counter
from typing import get_args, get_origin

import pytest

from tests.harness import PLAIN, Pit, rulebook_of
from zaraba.files.venues import shipped_venues, venue_text
from zaraba.messages.commands import LoadRulebook
from zaraba.messages.events import OrderCancelled
from zaraba.rulebook.calendar.months import month_dates
from zaraba.rulebook.calendar.times import parse_time
from zaraba.rulebook.errors import Refusal
from zaraba.rulebook.settings.change_review import check_unseen_change, review_change
from zaraba.rulebook.settings.differences import DERIVED_KEYS, differences
from zaraba.rulebook.settings.key_effects import EFFECTS, Effect
from zaraba.rulebook.settings.live_market import LiveMarket, Outright
from zaraba.rulebook.settings.setting_types import Table
from zaraba.rulebook.settings.venue import Venue, fixed_faults

VENUE = """
name = "small"
timezone = "Asia/Tokyo"
[calendars.own]
holidays = []
[hours.day]
calendar = "own"
periods = [
    { name = "open", starts = "09:00", phase = "continuous" },
    { name = "close", starts = "17:00", phase = "closed", ends = ["day", "trading_day"] },
]
[qualifications]
all = ["F", "O"]
futures = ["F"]
[members.A]
qualification = "all"
[defaults]
hours = "day"
tick = "0.005"
multiplier = 1000
[contracts.F]
kind = "future"
cycles = [{ months = [3, 6, 9, 12], count = 4 }]
expiry = { anchor = "day 15", days_before = 0, ends = "11:00" }
[contracts.O]
kind = "option"
underlying = "F"
cycles = [{ months = [1, 3], count = 2 }]
expiry = { anchor = "day 8", days_before = 0, ends = "12:00" }
strikes = { step = "0.25", lowest = "80", highest = "110" }
strategies = { straddle = {} }
"""
SERIES = "O-2701-C-99.25"
COARSER = '"0.25"', '"0.75"'
UNQUALIFIED = 'qualification = "all"', 'qualification = "futures"'


def patterns(annotation, path=""):
    if isinstance(annotation, type) and issubclass(annotation, Table):
        fields = annotation.model_fields.items()
        return {
            pattern
            for name, field in fields
            if name not in DERIVED_KEYS
            for pattern in patterns(field.annotation, f"{path}.{name}".lstrip("."))
        }
    is_named = get_origin(annotation) is dict and not path.endswith("starts")
    path += ".*" * is_named
    return {found for part in get_args(annotation) for found in patterns(part, path)} - {path} or {
        path
    }


def review(old, new, symbol="F-2703", time="2026-12-21T10:00", **open_now):
    before = rulebook_of(VENUE)
    code, number = symbol[0], 200000 + int(symbol[2:6])
    month = month_dates(before, before.venue.contracts[code], number)
    outright = Outright(
        symbol, code, number, month.last_trading_day, month.trading_ends_ns, **open_now
    )
    assert old in VENUE
    live = LiveMarket(parse_time(time, before.venue.zone), [outright], frozenset([("B", code)]))
    return review_change(before, rulebook_of(VENUE.replace(old, new)), live)


def test_every_key_is_classified():
    assert patterns(Venue) == set(EFFECTS), "Say in key_effects.py what a change of it does."


def test_the_keys_classified_as_fixed_are_those_that_shards_refuse():
    venue = rulebook_of(PLAIN).venue
    contract, refused = venue.contracts["F"], set()
    for key in type(contract).model_fields.keys() - {"tick", "months", "strategies", "code"}:
        changed = contract.model_copy(update={key: 9})
        vars(changed).pop("decimals", None)
        if fixed_faults(venue, venue.model_copy(update={"contracts": {"F": changed}})):
            refused.add(key)
    fixed = [key.split(".") for key, effect in EFFECTS.items() if effect is Effect.FIXED]
    assert refused == {parts[2] for parts in fixed if parts[0] == "contracts"} - {"strategies"}


@pytest.mark.parametrize("name", shipped_venues())
def test_any_two_shipped_venues_can_be_compared(name):
    venue, other = rulebook_of(name).venue, rulebook_of("tfx-2014").venue
    assert bool(differences(venue, other)) == bool(differences(other, venue)) == (venue != other)


def test_a_table_that_comes_or_goes_is_compared_key_by_key():
    old, new = (rulebook_of(PLAIN + more).venue for more in ("", "dynamic_breaker.ticks = 5"))
    for found in (differences(old, new), differences(new, old)):
        assert [one.key.split(".")[-1] for one in found] == ["reference", "seconds", "ticks"]


def test_a_difference_is_shown_in_the_files_own_words():
    text = VENUE.replace('"11:00"', '"10:30"') + "price_limit = 2\n[members.B]\n"
    found = differences(rulebook_of(VENUE).venue, rulebook_of(text).venue)
    assert [one[:3] for one in found] == [
        ("members.B", "none", "given"),
        ("contracts.F.expiry.ends", "11:00", "10:30"),
        ("contracts.O.price_limit", "none", "2"),
    ]


@pytest.mark.parametrize(
    ("change", "symbol", "key", "may_insist"),
    [
        (COARSER, SERIES, "contracts.O.strikes.step", False),
        (('"0.25"', '"0.125"'), SERIES, "contracts.O.strikes.step", False),
        (('"110"', '"99"'), SERIES, "contracts.O.strikes.highest", False),
        (('"80"', '"100"'), SERIES, "contracts.O.strikes.lowest", False),
        (("day 15", "day 12"), "F-2703", "contracts.F.expiry.anchor", True),
        (('"11:00"', '"16:00"'), "F-2703", "contracts.F.expiry.ends", True),
        (("strategies =", "settlement.in_cash = true\nstrategies ="), SERIES, "in_cash", True),
        (UNQUALIFIED, SERIES, "members.A.qualification", True),
        (('all = ["F", "O"]', 'all = ["O"]'), "F-2703", "qualifications.all", True),
        (
            ("[members.A]", '[members.A]\nclearing_member = "B"'),
            "F-2703",
            "A.clearing_member",
            True,
        ),
    ],
)
def test_a_change_is_refused_only_for_what_is_open(change, symbol, key, may_insist):
    (found,) = review(*change, symbol, orders={7: "A"}, positions=Counter(A=2)).objections
    assert f"{key}: " in found.text
    assert "1 resting order and 2 positions" in found.text
    assert found.may_insist == may_insist
    assert review(*change, symbol).objections == []


@pytest.mark.parametrize(
    ("change", "more", "words"),
    [
        (("day 15", "day 1"), {"time": "2027-03-10T10:00"}, "would end F-2703 in the past"),
        (("day 15", "day 28"), {}, "would list F-2612 again"),
        (("day 15", "day 16"), {"time": "2027-03-15T12:00", "has_expired": True}, "trade again"),
        (("[3, 6, 9, 12]", "[1, 3, 6, 9, 12]"), {"symbol": SERIES}, "would be on F-2701"),
        (("1000", "2000"), {"orders": {1: "A"}}, "contracts.F.multiplier. F has 1 resting order"),
        (('"09:00"', '"07:00"'), {"time": "2026-12-21T08:00", "orders": {1: "A"}}, "open at once"),
    ],
)
def test_a_change_may_not_rewrite_the_past(change, more, words):
    with pytest.raises(Refusal, match=words):
        review(*change, **more).check()


def test_a_holiday_may_move_a_held_month_but_a_run_of_them_is_questioned():
    held = {"positions": Counter(A=1)}
    found = review("holidays = []", "holidays = [2027-03-15]", **held)
    assert found.objections == []
    assert "from 2027-03-15 11:00 to 2027-03-12 11:00" in found.effects[0]
    days = ", ".join(f"2027-03-{day:02d}" for day in range(1, 16))
    with pytest.raises(Refusal, match=r"calendars\.own\.holidays: that moves the end of F-2703"):
        review("holidays = []", f"holidays = [{days}]", **held).check()


def test_unseen_positions_are_presumed_and_the_last_releases_file_still_upgrades():
    old, now = rulebook_of(VENUE), parse_time("2026-12-21T10:00", rulebook_of(VENUE).venue.zone)
    check_unseen_change(old, rulebook_of(VENUE.replace('"0.25"', '"0.05"')), now)
    for change in (('"0.25"', '"0.50"'), ('"110"', '"109"'), ("day 15", "day 12")):
        with pytest.raises(Refusal, match="any positions"):
            check_unseen_change(old, rulebook_of(VENUE.replace(*change)), now)
    text = venue_text("ose-2014")
    earlier = rulebook_of(text.replace(' also_open = "new_york",', ""))
    assert earlier.text != text
    check_unseen_change(earlier, rulebook_of(text), now)


def test_a_shard_pulls_the_orders_that_a_change_strands():
    pit = Pit(VENUE)
    pit.enter(f"B lost {SERIES} buy 1 1", "B spread O:straddle:2701-P-99.25/2701-C-99.25 buy 1 1")
    pit.enter("B kept O-2701-C-99 buy 1 1", "A barred O-2701-C-99 buy 1 1", "A f F-2703 buy 1 9")
    assert pit.load(VENUE.replace(*COARSER).replace(*UNQUALIFIED)) is None
    assert sorted(order.split()[0] for order in pit.resting()) == ["f", "kept"]
    assert len(pit.seen(OrderCancelled)) == 3


def test_a_shard_never_lists_an_ended_month_again():
    pit = Pit(VENUE, date="2026-12-14").at("10:00", "2026-12-21")
    assert pit.load(VENUE.replace("day 15", "day 28")) is None
    for day in ("2026-12-22", "2026-12-23"):
        assert "F-2612" not in pit.books
        pit.restart()
        pit.at("10:00", day)
    assert pit.new("A a F-2612 buy 1 9") == "unknown_instrument"


def test_a_log_of_the_last_release_gives_the_events_that_it_did():
    pit = Pit(VENUE)
    pit.enter(f"B lost {SERIES} buy 1 1")
    pit.engine.shard.version = 1
    text = VENUE.replace(*COARSER).replace("day 15", "day 28")
    assert pit.send(LoadRulebook(pit.time_ns, "r", text, [])) is None
    assert (pit.resting(), "F-2612" in pit.books) == (["lost 1@1.000"], True)
