"""Run the chart's services as processes, on three Kafka brokers, PostgreSQL and Prometheus.

Everything is on loopback, and is stopped and its data dropped at the end.
"""

from __future__ import annotations

import argparse
import os
import shutil
import signal
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

from deploy.local.chart import HelmError
from deploy.local.kafka import CACHE
from deploy.local.release import OPERATOR, Release, ReleaseError, running_servers
from zaraba.files.venues import load_rulebook
from zaraba.rulebook.errors import InputError
from zaraba.standalone.folder import DataFolder

FOLDER = CACHE / "cluster"
TRADERS = ("ALPHA.1", "BETA.1")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--venue", default="tfx-2014", help="a shipped venue, or a venue file")
    options = parser.parse_args()
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt), ExitStack() as stack:
            _run(options.venue, stack)
    except (InputError, HelmError, ReleaseError) as error:
        sys.exit(str(error))
    print("Stopped.")


def _run(venue: str, stack: ExitStack) -> None:
    rulebook, folder, logs = load_rulebook(venue), DataFolder(FOLDER), FOLDER / "logs"
    stack.enter_context(folder.locked())
    shutil.rmtree(logs, ignore_errors=True)
    logs.mkdir()
    print("Starting Kafka, PostgreSQL, an API server and Prometheus...", flush=True)
    release = Release(stack.enter_context(running_servers()), logs)
    stack.callback(release.stop)
    print(f"Starting the services of {len(rulebook.venue.shards)} shards...", flush=True)
    release.apply(
        {
            "venue": {"text": rulebook.text},
            "shards": rulebook.venue.shards,
            "testClock": "opening",
            "simulator": {"enabled": True},
        }
    )
    _admit_traders(release, folder)
    _announce(release, Path(os.path.relpath(FOLDER)))
    while True:
        time.sleep(1)
        for pod in release.pods.values():
            if not pod.is_running:
                pod.start()
                print(f"{pod.name} had ended, and is started again.", flush=True)


def _admit_traders(release: Release, folder: DataFolder) -> None:
    logins = [(OPERATOR, release.password, "operator")]
    with release.client() as operator:
        for name in TRADERS:
            operator.request("POST", "/members", {"code": name.partition(".")[0]})
            added = operator.request("POST", "/traders", {"name": name})
            logins.append((name, added["password"], "trader"))
    folder.write_logins(logins)
    gateway = release.of("gateway")[0]
    folder.write_addresses(f"http://{gateway.address('http')}", gateway.ip, gateway.ports["fix"])


def _announce(release: Release, folder: Path) -> None:
    gateways = release.of("gateway")
    pids = "".join(f"{p.process.pid} {name}\n" for name, p in release.pods.items() if p.process)
    (folder / "pids").write_text(pids)
    lines = {
        "FIX 4.4": " and ".join(pod.address("fix") for pod in gateways),
        "HTTP": " and ".join(f"http://{pod.address('http')}/docs" for pod in gateways),
        "Prometheus": release.servers.prometheus.url,
        "Logins": f"{folder}/logins.csv",
        "Operate": f".venv/bin/zaraba admin --data {folder} status",
        "Logs": f"{folder}/logs",
        "Break it": f"kill -9 a process in {folder}/pids, and it is started again",
    }
    print(f"The cluster is up, with {len(release.pods)} services. Ctrl-C stops it.")
    print("\n".join(f"  {label:<11} {text}" for label, text in lines.items()), flush=True)


if __name__ == "__main__":
    main()
