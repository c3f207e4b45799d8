"""Run a real Prometheus on loopback, with the chart's alert rules."""

from __future__ import annotations

import json
import shutil
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from deploy.local.chart import CHART, NAMESPACE
from deploy.local.daemon import page, running
from deploy.local.kafka import free_port


class Prometheus:
    def __init__(self, folder: Path) -> None:
        self.address = f"127.0.0.1:{free_port()}"
        self.url = f"http://{self.address}"
        self.targets = folder / "targets.json"

    def scrape(self, pods: Mapping[str, str]) -> None:
        """Addresses by pod, labelled as the chart's PodMonitor would have them."""
        groups = [
            {"targets": [address], "labels": {"namespace": NAMESPACE, "pod": pod}}
            for pod, address in pods.items()
        ]
        (partial := self.targets.with_suffix(".partial")).write_text(json.dumps(groups))
        partial.replace(self.targets)

    def query(self, expression: str) -> list[dict[str, Any]]:
        answer = page(f"{self.url}/api/v1/query", query=expression)
        if answer is None:
            raise ValueError(f"Prometheus refused {expression}")
        return list(json.loads(answer)["data"]["result"])


@contextmanager
def running_prometheus(scrape_seconds: int = 5) -> Iterator[Prometheus]:
    if not shutil.which("prometheus"):
        sys.exit("`prometheus` is missing. Install it, with its promtool.")
    with tempfile.TemporaryDirectory(prefix="zaraba-prometheus-") as name:
        folder, every = Path(name), f"{scrape_seconds}s"
        server = Prometheus(folder)
        server.scrape({})
        settings = {
            "global": {"scrape_interval": every, "evaluation_interval": every},
            "rule_files": [str(CHART / "alerts" / "rules.yaml")],
            "scrape_configs": [
                {"job_name": "zaraba", "file_sd_configs": [{"files": [str(server.targets)]}]}
            ],
        }
        (folder / "prometheus.yml").write_text(json.dumps(settings))
        command = [
            "prometheus",
            f"--config.file={folder}/prometheus.yml",
            f"--storage.tsdb.path={folder}/data",
            f"--web.listen-address={server.address}",
        ]
        with running(command, folder / "log", lambda: page(f"{server.url}/-/ready")):
            yield server
