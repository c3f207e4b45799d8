"""The quick readers of numbers and times give what the general ones give."""

import random
from decimal import Decimal
from zoneinfo import ZoneInfo

from zaraba.rulebook.calendar.times import TimeReader, parse_time
from zaraba.rulebook.numbers import plain_units

ZONE = ZoneInfo("America/Chicago")


def outcome(read, *arguments):
    try:
        return read(*arguments)
    except ValueError as error:
        return str(error)


def test_a_plain_number_is_read_exactly_or_left_to_the_general_reader():
    rng, read = random.Random(1), 0
    for _ in range(5_000):
        text, decimals = (
            "".join(rng.choices("00123456789..- ", k=rng.randrange(7))),
            rng.randrange(5),
        )
        if (units := plain_units(text, decimals)) >= 0:
            assert units == Decimal(text).scaleb(decimals)
            read += 1
    assert read > 1_000


def test_a_run_of_times_is_read_as_each_would_be_alone():
    rng, reader = random.Random(1), TimeReader(ZONE)
    seconds = [
        "",
        ":07",
        ":59.999999999",
        ":60",
        ":7",
        ":07.",
        ":7.5",
        ":07,5",
        ":007",
        ":07.1234567891",
    ]
    for _ in range(5_000):
        minute = rng.choices(
            ["2026-12-21T09:00", "2026-12-21 09:01", "2026-11-01T01:30"], [9, 1, 1]
        )[0]
        text = minute + rng.choice(seconds) + rng.choice(["", "", "Z", "-06:00", " +09"])
        assert outcome(reader.read, text) == outcome(parse_time, text, ZONE), text
