"""The markets that are played: a shard, a few days round an expiry, and what trades in them."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from zaraba.files.venues import venue_text

MEMBERS = ("A", "B", "C", "D")
CLEARED_BY = {"D": "C"}
MAKERS = ("M1", "M2")
CUSTOMERS = ("K1", "K2")
SIDES = ("buy", "sell")

_TFX = ("08:35", "09:30", "10:55", "11:05", "15:20", "15:35", "19:50", "20:05")
_INDEX = ("08:30", "10:00", "15:05", "15:12", "15:20", "16:05", "17:00", "26:50", "27:05")
_JGB = ("08:30", "10:00", "14:55", "15:01", "15:05", "15:40", "26:50", "27:05")
_SHARES = ("08:30", "10:00", "15:05", "15:12", "15:20", "16:05")
_FX = ("08:00", "12:00", "22:00", "29:52", "30:50", "31:00")
_TFX_HOURS = ("evening=15:00", "evening=16:00", "close=21:00", "expiry=10:00", "expiry=15:25")
_OSE_HOURS = ("pre-close=14:40 day-close=14:45", "pre-open=08:10", "expiry=14:00")


@dataclass(frozen=True)
class Scene:
    name: str
    venue: str
    shard: str
    first_day: date
    weekdays: int
    times: tuple  # When things may happen on each day. The hours run on past midnight.
    hours: tuple  # The changes of hours that the operator may make.
    prices: dict  # For each instrument, the price that it trades round and the step.
    block_lots: int = 5
    share_price: int = 0

    def text(self, position_limit=None):
        text = venue_text(self.venue)
        if position_limit:
            heading = f"[contracts.{self.contracts[0]}]"
            start = text.index("\n", text.index(heading))
            text = f"{text[:start]}\nposition_limit = {position_limit}{text[start:]}"
        for member, clearer in CLEARED_BY.items():
            text += f'\n[members.{member}]\nclearing_member = "{clearer}"\n'
        return text

    def price(self, symbol, steps=0):
        centre, step = map(Decimal, self.prices[symbol].split())
        return str(centre + steps * step)

    @property
    def traders(self):
        return MEMBERS + MAKERS * (self.venue == "tfx-fx")

    @property
    def contracts(self):
        return list(dict.fromkeys(symbol.split("-")[0] for symbol in self.outrights))

    @property
    def outrights(self):
        return [symbol for symbol in self.prices if ":" not in symbol]

    @property
    def futures(self):
        return [symbol for symbol in self.outrights if symbol.count("-") < 2]

    @property
    def options(self):
        return [symbol for symbol in self.outrights if symbol.count("-") > 1]


# Strikes are at the money, so that a small correction changes which options are exercised.
SCENES = [
    Scene(
        "euroyen", "tfx-2014", "EY", date(2027, 3, 12), 4, _TFX, _TFX_HOURS,
        {
            "EY-2703": "99.500 0.005", "EY-2706": "99.450 0.005", "EY-2709": "99.400 0.005",
            "EY:calendar:2703/2706": "0.050 0.005",
            "EYO-2703-C-99.500": "0.040 0.005", "EYO-2703-P-99.500": "0.040 0.005",
            "EYO-2706-C-99.375": "0.120 0.005",
        },
        block_lots=100,
    ),
    Scene(
        "euroyen-2012", "tfx-2012", "TFX", date(2027, 2, 10), 5, _TFX, _TFX_HOURS,
        {
            "EY-2702": "99.500 0.005", "EY-2703": "99.500 0.005", "EL-2702": "99.4500 0.0025",
            "EY:calendar:2702/2703": "0 0.005", "EYO-2703-P-99.500": "0.040 0.005",
        },
        block_lots=100,
    ),
    Scene(
        "nikkei", "ose-2014", "NK225", date(2027, 3, 10), 4, _INDEX, _OSE_HOURS,
        {
            "NK225-2703": "38000 10", "NK225-2706": "38100 10", "NK225M-2703": "38000 5",
            "NK225M-2706": "38100 5", "NK225:calendar:2703/2706": "100 10",
            "NK225O-2703-C-38000": "200 5", "NK225O-2704-P-38000": "800 5",
        },
    ),
    Scene(
        "nikkei-serial", "ose-2014", "NK225", date(2027, 2, 9), 5, _INDEX, _OSE_HOURS,
        {
            "NK225-2703": "38000 10", "NK225M-2702": "38000 5", "NK225M-2703": "38000 5",
            "NK225O-2702-C-38000": "200 5", "NK225O-2702-P-38125": "300 5",
        },
    ),
    Scene(
        "jgb-options", "ose-2014", "JGB", date(2027, 2, 25), 4, _JGB, _OSE_HOURS,
        {
            "JGB10-2703": "144.00 0.01", "JGB10-2706": "143.50 0.01", "JGB10M-2703": "144 0.005",
            "JGB10O-2703-C-144.00": "0.20 0.01", "JGB10O-2703-P-144.00": "0.20 0.01",
        },
    ),
    Scene(
        "jgb-delivery", "ose-2014", "JGB", date(2027, 3, 9), 5, _JGB, _OSE_HOURS,
        {
            "JGB10-2703": "144.00 0.01", "JGB10-2706": "143.50 0.01", "JGB10M-2703": "144 0.005",
            "JGB10:calendar:2703/2706": "0.50 0.01", "JGB10O-2704-C-143.50": "0.50 0.01",
        },
    ),
    Scene(
        "shares", "ose-2014", "STOCKS", date(2027, 2, 9), 5, _SHARES, _OSE_HOURS,
        {
            "S7203-2702-C-2800": "25 1", "S7203-2702-P-2800": "25 1", "S7203-2703-P-2800": "95 1",
        },
        share_price=2800,
    ),
    Scene(
        "dollar", "tfx-fx", "USD", date(2026, 12, 30), 5, _FX, ("close=28:00", "trading=09:00"),
        {"USDJPY": "150.000 0.005", "EURUSD": "1.1000 0.0001"},
        block_lots=500,
    ),
]  # fmt: skip
