"""Write a data folder for every later version to open: `python -m tests.released.make_folder N`.

It ends in a crash, so that its log runs on past its snapshots.
"""

import json
import signal
import sys
import tarfile
import tempfile
from pathlib import Path
from urllib.parse import parse_qsl

from tests.fix.client import FixClient
from tests.live import Process, eventually

HERE = Path(__file__).parent
READ_BACK = (
    "/orders", "/orders?status=ended", "/fills", "/positions", "/members", "/traders", "/notices",
    "/alerts", "/reports/cash?period=2026-12-21", "/reports/margin",
)  # fmt: skip
OPERATOR = "EXCHANGE.OPERATOR"


def state_of(process):
    with process.client(OPERATOR) as operator:
        return {path: _read(operator, *path.split("?")) for path in READ_BACK}


def _read(client, path, query=""):
    return client.request("GET", path, **dict(parse_qsl(query)))


def _first_day(process):
    with process.client() as alpha, process.client("BETA.1") as beta:
        alpha.buy("EY-2703", 10, "99.500", id="kept", tif="gtc")
        beta.sell("EY-2703", 4, "99.500")
        beta.sell("EY-2706", 5, "99.450")
        beta.buy("EY-2709", 5, "99.400")
        alpha.buy("EY:calendar:2706/2709", 2, "0.050")
        alpha.sell("EY-2712", 3, "99.300")
        alpha.buy("EY-2712", 3, "99.300")  # A wash trade, for an alert.
    with process.client("ALPHA.MASTER") as master:
        master.clearing("register", counterparty="BETA")
    with process.client(OPERATOR) as operator:
        operator.admin("collateral", member="ALPHA", amount=50_000_000)
        operator.admin("clock", time="2026-12-22T09:00")
        operator.report("cash")


def _second_day(process):
    fix = FixClient(process.fix_port, "GAMMA.1", process.passwords["GAMMA.1"])
    fix.log_on()
    fix.order("by-fix", "EY-2706 sell 7 99.600", "59=1")
    fix.ask("5")
    with process.client() as alpha, process.client("BETA.1") as beta:
        beta.sell("EY-2703", 1, "99.500")
        alpha.clearing("give_up", id="kept", counterparty="BETA")
    with process.client(OPERATOR) as operator:
        eventually(operator.alerts)


def main(number):
    with tempfile.TemporaryDirectory() as name:
        process = Process(Path(name, "data"))
        try:
            _first_day(process.start())
            process.child.send_signal(signal.SIGINT)
            process.child.wait()
            _second_day(process.start())
            state = state_of(process)
        finally:
            process.kill()
        (process.data / "addresses.json").unlink()
        Path(name, "state.json").write_text(json.dumps(state, indent=1))
        with tarfile.open(HERE / f"folder-{number}.tar.xz", "x:xz") as archive:
            for part in ("data", "state.json"):
                archive.add(Path(name, part), part)


if __name__ == "__main__":
    main(int(sys.argv[1]))
