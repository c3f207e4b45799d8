"""What programs are written against is kept for good."""

import re
import shlex

from tests.released.surface import pinned, present
from zaraba.cli.arguments import build_parser


def test_nothing_public_has_gone_and_nothing_new_is_unlisted():
    now, before = present(), pinned()
    assert sorted(before - now) == []
    assert sorted(now - before) == [], "Run `python -m tests.released.surface`."


def test_every_command_has_an_example_that_it_accepts():
    root = build_parser()
    parsers = [root]
    for parser in parsers:
        example = re.search(r"example:\n +zaraba ([^>\n]*)", parser.format_help())[1]
        assert root.parse_args(shlex.split(example)).module
        for action in parser._actions:
            if isinstance(action.choices, dict) and not action.option_strings:
                parsers += action.choices.values()
    assert len(parsers) > 50
