"""The manual names only tests, pages and settings that exist, and leaves no setting out."""

import os
import re
import subprocess
import sys
from pathlib import Path

from tests.harness import ROOT
from zaraba.files.venues import rulebook_from
from zaraba.gateway.actions.catalogue import ACTIONS
from zaraba.messages.values import Reason
from zaraba.rulebook.settings.setting_types import Table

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
    keys = {key for table in Table.__subclasses__() for key in table.model_fields}
    assert keys - set(re.findall(r"\w+", page("venue-files.md") + page("surveillance.md"))) == set()
    assert {*ACTIONS, *Reason} - set(re.findall(r"`(\w+)`", page("replay.md"))) == set()


def test_the_examples_on_the_venue_page_make_a_venue():
    text = "".join(re.findall(r"```toml\n(.*?)```", page("venue-files.md"), flags=re.S))
    assert list(rulebook_from(text).venue.hours) == ["standard"]


def test_the_guides_commands_work(process, tmp_path):
    text = (
        page("guide.md")
        .replace("8080", str(process.http_port))
        .replace("practice", str(process.data))
    )
    start, *blocks = re.findall(r"```sh\n(.*?)```", text, flags=re.S)
    assert start.split()[:6] == ["zaraba", "up", "--venue", "tfx-2014", "--data", str(process.data)]
    process.start(clock=start.split()[6:])
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "no_proxy": "*",
    }

    def run(*command):
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
        ).stdout

    said = run("sh", "-ec", "".join(blocks))
    assert '"bids":[{"price":"99.500","qty":3}]' in said
    assert re.search("EY +evening +continuous +2026-12-22", said)
    (tmp_path / "test_mine.py").write_text(re.search(r"```python\n(.*?)```", text, flags=re.S)[1])
    assert "1 passed" in run("pytest", "--strict-markers", "test_mine.py")


def test_the_runbook_has_every_alert_and_metric():
    rules = (ROOT / "charts/zaraba/alerts/rules.yaml").read_text()
    alerts = re.findall(r"alert: (\w+)", rules)
    assert alerts == re.findall(r"### (\w+)", page("runbook.md"))
    assert [name.lower() for name in alerts] == re.findall(r"docs/runbook.md#(\w+)", rules)
    source = "".join(path.read_text() for path in ROOT.glob("services/zaraba/*/**/*.py"))
    documented = re.findall(r"`(zaraba_\w+?)(?:_total)?`", page("runbook.md"))
    assert set(re.findall(r'"(zaraba_\w+)"', source)) == set(documented)
