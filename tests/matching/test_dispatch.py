"""Every command has a rule, and only some of them can come before the rulebook."""

import json

import pytest

from tests.harness import ROOT
from zaraba.matching.dispatch import RULES
from zaraba.matching.engine import Engine
from zaraba.messages import commands as c

HANDLED_BY_THE_ENGINE = ["Clock", "Envelope", "NewOrder", "ReviseOrder", "CancelOrder"]


def test_every_command_in_the_schema_has_exactly_one_rule():
    schema = json.loads((ROOT / "schemas/commands.avsc").read_text())
    (messages,) = (field for field in schema["fields"] if field["name"] == "messages")
    union = [record["name"] for record in messages["type"]["items"]]
    assert sorted([*HANDLED_BY_THE_ENGINE, *(kind.__name__ for kind in RULES)]) == sorted(union)


@pytest.mark.parametrize(
    ("command", "answer"),
    [
        (c.Ping(time_ns=1, request="r"), "Pinged"),
        (c.Halt(time_ns=1, request="r", target="F"), "Shard F has no rulebook yet."),
        (c.Clock(time_ns=1, request="r", horizon_ns=2), "Shard F has no rulebook yet."),
    ],
)
def test_a_shard_with_no_rulebook_answers_a_ping_and_refuses_an_action(command, answer):
    (event,) = Engine("F").handle([command])
    assert getattr(event, "message", type(event).__name__) == answer
