"""A venue file gives the same venue however it was saved or typed."""

import gzip

import pytest

from tests.harness import PLAIN
from zaraba.files.venues import load_rulebook
from zaraba.rulebook.errors import InputError
from zaraba.rulebook.settings.parsing import parse_venue


@pytest.mark.parametrize(
    "data",
    [
        PLAIN.replace("\n", "\r\n").encode("utf-16"),
        ("# 先物の設定" + PLAIN).encode("cp932"),
        ("# Börse" + PLAIN.replace('"plain"', "\u201cplain\u201d")).encode("cp1252"),
        PLAIN.replace("250000", "\uff12\uff150000").replace(" = ", "\u3000= ").encode(),
        PLAIN.replace('kind = "future"', 'Kind = " Future"').replace("[con", "[Con").encode(),
        gzip.compress(PLAIN.encode()),
    ],
    ids=range(6),
)
def test_the_way_it_was_saved_changes_nothing(tmp_path, data):
    (tmp_path / "venue").write_bytes(data)
    assert load_rulebook(str(tmp_path / "venue")).venue.contracts == parse_venue(PLAIN).contracts


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a" + ".a" * 30_000 + " = 1", "line 1: is nested more than 20 deep"),
        ("a = " + "[\n" * 1_000, "line 21: is nested more than 20 deep"),
        ("#" * 70_000, "line 1: is longer than 65,536"),
    ],
    ids=range(3),
)
def test_its_limits_are_refused_by_line(text, message):
    with pytest.raises(InputError, match=message):
        parse_venue(text)
