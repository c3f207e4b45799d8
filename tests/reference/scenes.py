"""Markets for the property tests: each a venue file, and the same rules as plain facts."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import combinations, pairwise
from zoneinfo import ZoneInfo

from tests.harness import PLAIN
from tests.reference.model import Change, Rules, Strategy
from zaraba.rulebook.calendar.times import parse_time

FRIDAY, MONDAY, TUESDAY, WEDNESDAY = (date(2027, 3, day) for day in (12, 15, 16, 17))


def at(day, time):
    return parse_time(f"{day}T{time}", ZoneInfo("Asia/Tokyo"))


def tfx_timetable():
    """Return a timetable over a weekend and the March expiry, from TFX Articles 4 and 5."""
    changes = [Change(at(FRIDAY, "08:00"), "closed", FRIDAY)]
    for day, next_day in pairwise([FRIDAY, MONDAY, TUESDAY, WEDNESDAY]):
        changes += [
            Change(at(day, "08:30"), "pre_open", day),
            Change(at(day, "08:45"), "continuous", day),
            Change(at(day, "11:00"), "continuous", day, expires="2703" if day == MONDAY else ""),
            Change(at(day, "11:30"), "restricted", day),
            Change(at(day, "12:30"), "continuous", day),
            Change(at(day, "15:30"), "continuous", day, "session ids"),
            Change(at(day, "20:00"), "closed", day, "day last_price", next_day),
            Change(at(day, "22:00"), "closed", next_day, "listing"),
        ]
    return [
        *changes,
        Change(at(WEDNESDAY, "08:30"), "pre_open", WEDNESDAY),
        Change(at(WEDNESDAY, "08:45"), "continuous", WEDNESDAY),
    ]


def plain_timetable():
    changes = [Change(at(FRIDAY, "08:00"), "continuous", FRIDAY)]
    for day in (FRIDAY + timedelta(days) for days in (1, 2)):
        changes += [
            Change(at(day, "00:00"), "closed", day, "day ids last_price listing", day),
            Change(at(day, "00:00"), "continuous", day),
        ]
    return [*changes, Change(at(day, "12:00"), "continuous", day)]


@dataclass(frozen=True)
class Scene:
    venue: str
    rules: Rules
    centre: int


def futures(code, months, **others):
    """Return a contract's outrights, every calendar, and the strategies kind=(months, ratios)."""
    found = {}
    for pair in combinations(months, 2):
        legs = {f"{code}-{pair[0]}": 1, f"{code}-{pair[1]}": -1}
        found[f"{code}:calendar:{'/'.join(pair)}"] = Strategy(legs, "both")
    for kind, (names, ratios) in others.items():
        legs = {f"{code}-{n[:4]}": r for n, r in zip(names.split("/"), ratios, strict=True)}
        found[f"{code}:{kind}:{names}"] = Strategy(legs, "in", kind in ("pack", "strip"))
    return {"code": code, "outrights": [f"{code}-{month}" for month in months], "strategies": found}


def options(*strategies):
    found = {}
    for kind, names, ratios, implied in strategies:
        legs = {f"O-{name}": r for name, r in zip(names.split("/"), ratios, strict=True)}
        found[f"O:{kind}:{names}"] = Strategy(legs, implied)
    outrights = sorted({leg for strategy in found.values() for leg in strategy.legs})
    return {"code": "O", "outrights": outrights, "strategies": found}


QUARTERS = ["2703", "2706", "2709", "2712"]
OTHERS = {
    "butterfly": ("2703/2706/2709", (1, -2, 1)),
    "condor": ("2703/2706/2709/2712", (1, -1, -1, 1)),
    "pack": ("2703/2706/2709/2712", (1, 1, 1, 1)),
    "strip": ("2703*2/2706*3/2709*2/2712*2", (2, 3, 2, 2)),
}
# Prices near the floor, tight limits and a spread tick finer than its legs'.
AWKWARD = (
    PLAIN + 'minimum_price = "0.005"\nprice_limit = "0.020"\nstrategies.calendar.tick = "0.001"'
)
EVERYTHING = (
    PLAIN + "strategies = { calendar = {}, butterfly = {}, condor = {}, pack = {}, strip = {} }\n"
)
OPTIONS = (
    PLAIN.replace("F]", "O]").replace("future", "option")
    + """
strikes = { step = 1, lowest = 1, highest = 9 }
[contracts.O.strategies]
call-spread = {}
call-calendar = {}
straddle = {}
call-ratio = {}
guts.implied = "none"
"""
)
_PLAIN = Rules(
    "F", **futures("F", QUARTERS), tick=500, spread_tick=500, timetable=plain_timetable()
)
_EVERYTHING = Rules(
    "F", **futures("F", QUARTERS, **OTHERS), tick=500, spread_tick=500, timetable=plain_timetable()
)
_TFX = {
    "tick": 5,
    "spread_tick": 5,
    "timetable": tfx_timetable(),
    "lowest": 5,
    "limit": 500,
    "max_lots": 99_999,
}
SCENES = {
    "plain": Scene(PLAIN, _PLAIN, 9_900_000),
    "awkward": Scene(AWKWARD, replace(_PLAIN, spread_tick=100, lowest=500, limit=2000), 2000),
    "everything": Scene(EVERYTHING, _EVERYTHING, 9_900_000),
    "pro-rata": Scene(
        EVERYTHING + 'allocation = "pro_rata"', replace(_EVERYTHING, pro_rata=True), 9_900_000
    ),
    "options": Scene(
        OPTIONS,
        Rules(
            "O",
            **options(
                ("call-spread", "2703-C-1/2703-C-2", (1, -1), "both"),
                ("call-calendar", "2703-C-1/2706-C-1", (-1, 1), "both"),
                ("straddle", "2703-P-2/2703-C-2", (1, 1), "both"),
                ("call-ratio", "2703-C-1/2703-C-2", (-1, 2), "in"),
                ("guts", "2703-C-1/2703-P-2", (1, 1), "none"),
            ),
            tick=500,
            spread_tick=500,
            timetable=plain_timetable(),
            lowest=500,
        ),
        2000,
    ),
    "tfx-2014": Scene(
        "tfx-2014",
        Rules(
            "EY",
            **futures("EY", ["2703", "2704", "2706", "2709"]),
            **_TFX,
            tifs="day gtc gis",
            market_tifs="day",
            on_open_tifs="day",
            strategies_on_open=False,
            revisions="",
            features="",
        ),
        99_500,
    ),
    "tfx-2012": Scene(
        "tfx-2012",
        Rules(
            "TFX",
            **futures("EY", QUARTERS, **OTHERS),
            **_TFX,
            market_tifs="day ic cv",
            on_open_tifs="day gtc",
            mid_price=True,
            features="min_qty mm batch",
            shows_implied_in=False,
        ),
        99_500,
    ),
}
