"""Run a rendered pod's container as a process, with just the arguments and environment it names.

Each pod has a loopback address of its own, so its ports are the chart's too.
"""

from __future__ import annotations

import re
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from signal import SIGKILL, SIGTERM
from typing import Any

from deploy.local.apiserver import ApiServer
from deploy.local.chart import Manifest
from deploy.local.daemon import page

Files = Mapping[str, Mapping[str, str]]  # Secrets and ConfigMaps by name, each text by key.


class Pod:
    def __init__(
        self, name: str, ip: str, template: Manifest, files: Files, folder: Path, api: ApiServer
    ) -> None:
        spec, labels = template["spec"], template["metadata"]["labels"]
        (container,) = spec["containers"]
        self.name, self.ip, self.template = name, ip, template
        self.component = labels["app.kubernetes.io/component"]
        self.shard = labels.get("zaraba/shard")
        self.ports = {port["name"]: port["containerPort"] for port in container.get("ports", [])}
        self.log = folder / f"{name}.log"
        self.process: subprocess.Popen[bytes] | None = None
        self.launcher: tuple[str, ...] = ()  # A command that runs it on another host.
        self._container = container
        self._grace_seconds = spec.get("terminationGracePeriodSeconds", 30)
        self._mounts = _mount(spec, files, folder / name)
        self.environment: dict[str, str] = {}
        for variable in container.get("env", []):
            self.environment[variable["name"]] = self._value(variable, files)
        self.arguments = [self._expanded(word) for word in container["args"]]
        if spec["automountServiceAccountToken"]:
            token = api.token_of(spec["serviceAccountName"])
            kubeconfig = api.write_kubeconfig(folder / f"{name}.kubeconfig", token)
            self.environment["KUBECONFIG"] = str(kubeconfig)

    @property
    def is_running(self) -> bool:
        return self.process is not None and self.process.poll() is None

    def address(self, port: str) -> str:
        return f"{self.ip}:{self.ports[port]}"

    def passes(self, probe: str) -> bool:
        request = self._container[probe]["httpGet"]
        return page(f"http://{self.address(request['port'])}{request['path']}") is not None

    def start(self) -> None:
        # The image's entry point is `zaraba`.
        _, *program = self._container.get("command", ["python", "-m", "zaraba"])
        with self.log.open("a") as output:
            self.process = subprocess.Popen(
                [*self.launcher, sys.executable, *program, *self.arguments],
                env=self.environment,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )

    def signal(self, number: int) -> None:
        if self.process:
            self.process.send_signal(number)

    def wait(self, seconds: float | None = None) -> int:
        """Its exit code. It is killed when the time is up: by default, its grace period."""
        assert self.process is not None, f"{self.name} was never started"
        try:
            return self.process.wait(seconds or self._grace_seconds)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()

    def stop(self, number: int = SIGTERM) -> int:
        self.signal(number)
        return self.wait()

    def kill(self) -> None:
        if self.process:
            self.stop(SIGKILL)

    def _value(self, variable: Mapping[str, Any], files: Files) -> str:
        if "value" in variable:
            return self._expanded(variable["value"])
        if secret := variable["valueFrom"].get("secretKeyRef"):
            return files[secret["name"]][secret["key"]]
        return {"status.podIP": self.ip}[variable["valueFrom"]["fieldRef"]["fieldPath"]]

    def _expanded(self, text: str) -> str:
        for inside, outside in self._mounts.items():
            text = text.replace(f"{inside}/", f"{outside}/")
        return re.sub(r"\$\((\w+)\)", lambda name: self.environment.get(name[1], name[0]), text)


def _mount(spec: Manifest, files: Files, folder: Path) -> dict[str, Path]:
    """Write out each volume, and return where its mount path now is."""
    volumes = {volume["name"]: volume for volume in spec.get("volumes", [])}
    places = {}
    for mount in spec["containers"][0].get("volumeMounts", []):
        volume = volumes[mount["name"]]
        source = (
            volume["secret"]["secretName"] if "secret" in volume else volume["configMap"]["name"]
        )
        place = places[mount["mountPath"]] = folder / mount["name"]
        place.mkdir(parents=True, exist_ok=True)
        for key, text in files[source].items():
            (place / key).write_text(text, encoding="utf-8")
    return places
