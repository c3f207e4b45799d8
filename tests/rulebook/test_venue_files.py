"""`zaraba venue check`: what it says of a file that is wrong."""

import pytest

from tests.harness import PLAIN
from zaraba.cli.main import main
from zaraba.files.venues import rulebook_from, shipped_venues, venue_text
from zaraba.rulebook.errors import InputError

TFX, OSE, FX = (venue_text(name) for name in ("tfx-2014", "ose-2014", "tfx-fx"))


@pytest.mark.parametrize("name", shipped_venues())
def test_a_shipped_venue_can_be_shown_saved_and_checked(name, tmp_path, capsys):
    assert main(["venue", "show", name]) == 0
    (tmp_path / "mine.toml").write_text(capsys.readouterr().out, encoding="utf-16")
    assert main(["venue", "check", str(tmp_path / "mine.toml")]) == 0


FAULTS = [
    (OSE, '["16:15", "27:00"]', '["15:15", "27:00"]', "blocks.hours: overlap"),
    (OSE, "[8, 12, 16]", "[8, 16, 12]", "daily_limits.percent: must rise"),
    (
        PLAIN,
        "multiplier",
        "multipler",
        "contracts.F.multipler: is not a key here. Did you mean multiplier?",
    ),
    (PLAIN, "timezone", "time_zone", "time_zone: is not a key here. Did you mean timezone?"),
    (PLAIN, "Asia/Tokyo", "Tokyo", "timezone: must be an IANA time zone"),
    (PLAIN, '"0.005"', '"0"', "contracts.F.tick: must be greater than 0."),
    (PLAIN, '"0.005"', "nan", "contracts.F.tick: must be a finite number."),
    (PLAIN, '"future"', '"swap"', "contracts.F.kind: must be 'future' or 'option'."),
    (PLAIN, '"2709"', '"2713"', "contracts.F.months: must be YYMM"),
    (PLAIN, '"2709"', '"2703"', "contracts.F.months: holds one month twice."),
    (
        TFX,
        "max_lots",
        "max_lot",
        "defaults.orders.max_lot: is not a key here. Did you mean max_lots?",
    ),
    (TFX, '"0.500"', '"0.501"', "defaults.price_limit: must be a multiple of the tick"),
    (TFX, '"JP"', '"Nippon"', "calendars.tokyo.country: Country Nippon not available"),
    (
        TFX,
        'counted_in = "london"',
        'counted_in = "londn"',
        "counted_in: 'londn' is not defined. Did you mean london?",
    ),
    (
        TFX,
        "days_before = 0",
        "days_befor = 0",
        "ON.expiry.days_befor: is not a key here. Did you mean days_before?",
    ),
    (TFX, 'description = "Options', 'shard = "X"\n#', 'contracts.EYO.shard: must be "EY"'),
    (
        TFX,
        "periods = [",
        'periods = [{name="a", starts="09:00", phase="closed"},',
        "pre-open must start after a",
    ),
]


@pytest.mark.parametrize(
    ("text", "old", "new", "message"), FAULTS, ids=[fault[2] for fault in FAULTS]
)
def test_a_fault_is_exit_2_with_the_file_line_and_cause(tmp_path, capsys, text, old, new, message):
    path = tmp_path / "venue.toml"
    path.write_text(text.replace(old, new, 1))
    assert main(["venue", "check", str(path)]) == 2
    line = text[: text.index(old)].count("\n") + 1
    said = capsys.readouterr().err
    assert any(
        f"{path}, line {line}: " in part and message in part for part in said.splitlines()
    ), said


def test_broken_toml_and_a_missing_file_are_named(tmp_path, capsys):
    (tmp_path / "venue.toml").write_text(PLAIN + "tick = = 1")
    assert [main(["venue", "check", str(tmp_path / n)]) for n in ("venue.toml", "none.toml")] == [
        2,
        2,
    ]
    first, second = capsys.readouterr().err.splitlines()
    assert "is not TOML" in first
    assert "line 9" in first
    assert "neither a file nor a shipped venue (" in second


@pytest.mark.parametrize(
    ("text", "old", "new", "cause"),
    [
        (OSE, 'follows = "NK225"', 'follows = "NK225"\nshard = "X"', "follows ties it to NK225"),
        (
            FX,
            'converted_by = "USDJPY"',
            'converted_by = "GBPJPY"',
            "converted_by ties it to GBPJPY",
        ),
        (FX, 'close = "30:00"', 'close = "07:50"', "friday's close would start before"),
        (FX, 'pre-open = "06:45"', 'pre-open = "05:45"', "tuesday's pre-open would start before"),
    ],
    ids=range(4),
)
def test_tied_contracts_on_two_shards_and_hours_that_overlap_are_refused(text, old, new, cause):
    with pytest.raises(InputError, match=cause):
        rulebook_from(text.replace(old, new, 1))
