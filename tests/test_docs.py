"""The manual names only tests, pages and settings that exist, and leaves no setting out."""

import re

from pydantic import BaseModel

from tests.harness import ROOT
from zaraba.gateway.actions import OPERATOR_ACTIONS
from zaraba.messages.values import Reason
from zaraba.rulebook import settings
from zaraba.rulebook.loading import rulebook_from

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_each_rule_names_a_test_that_exists():
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/test_*.py"))
    named = set(re.findall(r"`(test_\w+)`", page("rules.md")))
    assert len(named) > 40
    assert named - set(re.findall(r"def (test_\w+)", source)) == set()


def test_links_lead_somewhere():
    for path in PAGES:
        for target in re.findall(r"\]\((?!http)([^)#]+)", path.read_text(encoding="utf-8")):
            assert (path.parent / target).exists(), f"{path.name} links to {target}"


def test_every_venue_key_action_and_reason_is_documented():
    tables = [
        t for t in vars(settings).values() if isinstance(t, type) and issubclass(t, BaseModel)
    ]
    keys = {key for table in tables for key in table.model_fields}
    assert keys - set(re.findall(r"\w+", page("venue-files.md"))) == set()
    assert {*OPERATOR_ACTIONS, *Reason} - set(re.findall(r"`(\w+)`", page("replay.md"))) == set()


def test_the_examples_on_the_venue_page_make_a_venue():
    text = "".join(re.findall(r"```toml\n(.*?)```", page("venue-files.md"), flags=re.S))
    assert list(rulebook_from(text).venue.hours) == ["standard"]
