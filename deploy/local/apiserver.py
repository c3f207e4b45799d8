"""Run the Lease API server of go/apiserver."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from kubernetes import client, config

from deploy.local.daemon import running
from deploy.local.go_tools import go_tool


class ApiServer:
    def __init__(self, kubeconfig: Path, pid: int) -> None:
        self.kubeconfig = kubeconfig
        self.pid = pid
        self.leases = client.CoordinationV1Api(config.new_client_from_config(str(kubeconfig)))


@contextmanager
def running_apiserver() -> Iterator[ApiServer]:
    with tempfile.TemporaryDirectory(prefix="zaraba-apiserver-") as name:
        folder = Path(name)
        kubeconfig = folder / "kubeconfig"
        command = ["env", f"TMPDIR={folder}", str(go_tool("apiserver")), name]
        with running(command, folder / "log", kubeconfig.exists) as process:
            yield ApiServer(kubeconfig, process.pid)
