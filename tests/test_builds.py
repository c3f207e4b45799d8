"""The ways to install Zaraba, and the two ways that its engine runs."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest

from tests.harness import ROOT
from tests.programs import run
from tests.replaying import Results, replay_file
from zaraba.cli.build import build_name, is_compiled
from zaraba.messages.codec import known_schemas

EXAMPLE = ROOT / "examples/euroyen-day.csv"
EVENTS_DIGEST = """
import hashlib
from tests.reference.flows import Flow
from tests.reference.scenes import SCENES
from zaraba.bus.topics import Topic, pack
from zaraba.cli.build import build_name
from zaraba.matching.engine import Engine

print(build_name())
for scene in SCENES.values():
    events = Engine(scene.rules.code).handle(list(Flow(scene, 7).commands(4000)))
    print(len(events), hashlib.sha256(b"".join(pack(Topic("events", "S"), events))).hexdigest())
"""


def test_compiled_and_interpreted_builds_give_the_same_events(tmp_path):
    assert is_compiled() or not os.environ.get("CI"), "CI must test the compiled engine"
    shutil.copytree(
        ROOT / "services/zaraba", tmp_path / "zaraba", ignore=shutil.ignore_patterns("*.so")
    )
    installed = run(sys.executable, "-c", EVENTS_DIGEST, PYTHONHASHSEED="1").splitlines()
    plain = run(
        sys.executable, "-c", EVENTS_DIGEST, PYTHONHASHSEED="2", PYTHONPATH=str(tmp_path)
    ).splitlines()
    assert (installed[0], plain[0]) == (build_name(), "interpreted engine")
    assert installed[1:] == plain[1:]


def check_installation(folder, source, expected_build, **environment):
    run(sys.executable, "-m", "venv", folder / "venv")
    run(folder / "venv/bin/pip", "install", source, cwd=folder, **environment)
    replay = ["replay", EXAMPLE, "--venue", "tfx-2014", "--out", "out"]
    assert expected_build in run(folder / "venv/bin/zaraba", *replay, cwd=folder)
    assert (
        Results(folder / "out").files() == replay_file(EXAMPLE, "tfx-2014", folder / "ours").files()
    )
    shipped = next((folder / "venv").glob("lib/*/site-packages/zaraba/console"))
    assert len([*shipped.rglob("*.js")]) == len([*ROOT.glob("services/zaraba/console/**/*.js")])
    count = "from zaraba.messages.codec import known_schemas; print(len(known_schemas()))"
    assert int(run(folder / "venv/bin/python", "-c", count, cwd=folder)) == len(known_schemas())
    released = [*(folder / "venv").glob("lib/*/site-packages/zaraba/schemas/released/*/*.avsc")]
    assert len(released) == len([*ROOT.glob("schemas/released/*/*.avsc")])


@pytest.mark.install
def test_a_wheel_built_from_the_source_archive_runs_compiled_outside_the_checkout(tmp_path):
    run("git", "clone", ROOT, tmp_path / "clone")
    build = sys.executable, "-m", "build", "--outdir", tmp_path / "dist"
    run(*build, cwd=tmp_path / "clone", ZARABA_OPTIMISE="0")
    check_installation(tmp_path, next(tmp_path.glob("dist/*.whl")), "compiled engine")


@pytest.mark.install
def test_the_git_url_installs_without_a_compiler_and_says_so(tmp_path):
    no_compiler = {"CC": str(tmp_path / "no-compiler"), "ZARABA_COMPILE": ""}
    check_installation(tmp_path, f"git+file://{ROOT}", "interpreted engine", **no_compiler)


@pytest.mark.install
def test_the_dockerfiles_steps_make_a_program_that_can_serve(tmp_path):
    """Without an engine: its COPY and RUN lines, in a folder, and not compiled."""
    stage = (ROOT / "deploy" / "Dockerfile").read_text().split("\nFROM ")[1]
    for line in re.findall(r"^COPY (.*)", stage, flags=re.M):
        *sources, target = line.split()
        for source in (ROOT / name for name in sources):
            if source.is_dir():
                built = shutil.ignore_patterns("*.so", "*.egg-info", "__pycache__")
                shutil.copytree(source, tmp_path / target, ignore=built)
            else:
                (tmp_path / target).mkdir(exist_ok=True)
                shutil.copy(source, tmp_path / target)
    (command,) = re.findall(r"^RUN (.*)", stage, flags=re.M)
    command = command.replace("/opt/zaraba", "image").replace("COMPILE=1", "COMPILE=0")
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    run("sh", "-ec", command, cwd=tmp_path, PATH=path)
    modules = "cluster.leadership.leases", "cluster.gateway", "cli.migrate"
    uses = "import psycopg, " + ", ".join(f"zaraba.{name}" for name in modules)
    run(tmp_path / "image/bin/python", "-c", uses, cwd="/")
    check = tmp_path / "image/bin/zaraba", "venue", "check", "tfx-2014"
    assert "valid" in run(*check, cwd="/", inherited={}, PYTHONTZPATH="")
