"""A data folder that a release wrote opens whole, and trades on."""

import json
import shutil
import tarfile

import pytest

from tests.fix.client import show
from tests.released.make_folder import HERE, OPERATOR, state_of
from zaraba.standalone.folder import FORMAT


def holds(found, kept):
    """A later version may add fields, and change none."""
    if isinstance(kept, dict):
        return all(key in found and holds(found[key], value) for key, value in kept.items())
    if isinstance(kept, list):
        return len(found) == len(kept) and all(map(holds, found, kept))
    return found == kept


def test_the_present_format_has_a_folder():
    assert (HERE / f"folder-{FORMAT}.tar.xz").exists()


@pytest.mark.parametrize("archive", sorted(HERE.glob("folder-*.tar.xz")), ids=lambda p: p.name)
@pytest.mark.parametrize("from_the_log_alone", [False, True])
def test_it_opens_whole_and_trades_on(process, connect, tmp_path, archive, from_the_log_alone):
    with tarfile.open(archive) as files:
        files.extractall(tmp_path, filter="data")
    if from_the_log_alone:
        shutil.rmtree(process.data / "snapshots")
        for path in process.data.glob("clearing.sqlite*"):
            path.unlink()
    found, kept = state_of(process.start()), json.loads((tmp_path / "state.json").read_text())
    for path, answer in kept.items():
        assert answer
        assert holds(found[path], answer), path

    fix = connect(process, "GAMMA.1", log_on=False)
    fix.next_out = 4
    assert show(fix.log_on(), 34) == "34=4"
    assert show(fix.ask("2", "7=2|16=2"), 11, 43) == "11=by-fix|43=Y"
    with process.client("BETA.1") as beta, process.client(OPERATOR) as operator:
        with process.client("BETA.CLEARING") as carrier:
            carrier.clearing("accept", id="kept", counterparty="ALPHA.1")
        assert beta.sell("EY-2703", 9, "99.500").order.filled_qty == 5
        operator.admin("clock", time="2026-12-23T09:00")
        positions = operator.report("positions")
    held = {p["member"]: (p["long"], p["short"]) for p in positions if p["instrument"] == "EY-2703"}
    assert held == {"ALPHA": (9, 0), "BETA": (1, 10)}
