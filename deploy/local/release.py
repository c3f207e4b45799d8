"""The chart installed on this machine: its pods as processes, beside real servers."""

from __future__ import annotations

import random
import secrets
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from signal import SIGCONT, SIGTERM
from typing import Any

from deploy.local.apiserver import ApiServer, running_apiserver
from deploy.local.chart import Manifest, render
from deploy.local.kafka import Broker, Host, free_port, running_brokers
from deploy.local.pods import Pod
from deploy.local.postgres import Postgres, running_postgres
from deploy.local.prometheus import Prometheus, running_prometheus
from zaraba import Client

OPERATOR = "EXCHANGE.OPERATOR"
READY_SECONDS = 300


class ReleaseError(Exception):
    pass


@dataclass(frozen=True)
class Servers:
    brokers: list[Broker]
    postgres: Postgres
    apiserver: ApiServer
    prometheus: Prometheus


@contextmanager
def running_servers(
    scrape_seconds: int = 5, hosts: Sequence[Host] = (Host(),) * 3
) -> Iterator[Servers]:
    """Each host has a broker. The first is this one, and has the other servers too."""
    with ExitStack() as stack:
        prometheus = stack.enter_context(running_prometheus(scrape_seconds))
        postgres = stack.enter_context(running_postgres(hosts[0].ip))
        apiserver = stack.enter_context(running_apiserver(hosts[0].ip))
        brokers = stack.enter_context(running_brokers([free_port() for _ in hosts], hosts=hosts))
        yield Servers(brokers, postgres, apiserver, prometheus)


class Release:
    def __init__(self, servers: Servers, folder: Path) -> None:
        self.servers = servers
        self.name = f"zaraba-{secrets.token_hex(2)}"
        self.password = secrets.token_hex(12)
        self.database_url = servers.postgres.new_database()
        self.pods: dict[str, Pod] = {}
        self.manifests: list[Manifest] = []
        self.files = {
            "zaraba-database": {"uri": self.database_url},
            "zaraba-operator": {"password": self.password},
        }
        self._folder = folder
        network = random.randint(1, 250)
        self._addresses = (f"127.{network}.{n // 250}.{n % 250 + 1}" for n in count())

    def apply(self, values: Mapping[str, Any]) -> None:
        """Install or upgrade. Deployments roll side by side, each one pod at a time."""
        kafka = {
            "servers": [b.address for b in self.servers.brokers],
            "topicPrefix": f"{self.name}.",
        }
        site = {"listenAddress": "$(POD_IP)", "kafka": kafka}
        self.manifests = render({**site, **values}, release=self.name)
        self.files |= {name: found["data"] for name, found in self._named("ConfigMap").items()}
        for kind in ("ServiceAccount", "Role", "RoleBinding", "Lease"):
            for manifest in self._named(kind).values():
                self.servers.apiserver.apply(manifest)
        rounds: dict[int, dict[str, Manifest]] = defaultdict(dict)
        for name, deployment in self._named("Deployment").items():
            for number in range(deployment["spec"].get("replicas", 1)):
                rounds[number][f"{name}-{number}"] = deployment["spec"]["template"]
        wanted = {name: template for pods in rounds.values() for name, template in pods.items()}
        ((name, job),) = self._named("Job").items()
        self.run_to_end(self.new_pod(name, job["spec"]["template"]))
        for name in self.pods.keys() - wanted.keys():
            self.pods.pop(name).stop()
        for name in [name for name in wanted if name not in self.pods]:
            self._start(name, wanted[name])
        self.wait_until_ready()
        for pods in rounds.values():
            self._replace(
                {name: new for name, new in pods.items() if new != self.pods[name].template}
            )

    def new_pod(self, name: str, template: Manifest) -> Pod:
        apiserver = self.servers.apiserver
        return Pod(name, next(self._addresses), template, self.files, self._folder, apiserver)

    def run_to_end(self, pod: Pod) -> None:
        try:
            pod.start()
            if code := pod.wait(READY_SECONDS):
                raise self._failure(pod, f"ended with {code}")
        finally:
            pod.kill()

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + READY_SECONDS
        for pod in self.pods.values():
            while not pod.passes("readinessProbe"):
                for other in self.pods.values():
                    if not other.is_running:
                        raise self._failure(other, "has ended")
                if time.monotonic() > deadline:
                    raise self._failure(pod, "is not ready")
                time.sleep(0.2)

    def of(self, component: str, shard: str | None = None) -> list[Pod]:
        return [p for p in self.pods.values() if (p.component, p.shard) == (component, shard)]

    def client(self, trader: str = OPERATOR, password: str = "", gateway: int = 0) -> Client:
        url = f"http://{self.of('gateway')[gateway].address('http')}"
        return Client(url, trader, password or self.password)

    def stop(self) -> None:
        """Gateways first, so that the shards are still there to pull their traders' orders."""
        started = [pod for pod in self.pods.values() if pod.is_running]
        gateways = [pod for pod in started if pod.component in ("gateway", "simulator")]
        try:
            for pods in (gateways, started):
                for pod in pods:
                    pod.signal(SIGTERM)
                    pod.signal(SIGCONT)
                for pod in pods:
                    pod.wait()
        finally:
            for pod in started:
                pod.kill()

    def _replace(self, templates: Mapping[str, Manifest]) -> None:
        for name in templates:
            self.pods[name].signal(SIGTERM)
        for name, template in templates.items():
            if code := self.pods[name].wait():
                raise self._failure(self.pods[name], f"ended with {code}")
            self._start(name, template)
        self.wait_until_ready()

    def _start(self, name: str, template: Manifest) -> None:
        self.pods[name] = self.new_pod(name, template)
        self.pods[name].start()
        self.servers.prometheus.scrape({n: pod.address("monitor") for n, pod in self.pods.items()})

    def _named(self, kind: str) -> dict[str, Manifest]:
        return {m["metadata"]["name"]: m for m in self.manifests if m["kind"] == kind}

    def _failure(self, pod: Pod, what: str) -> ReleaseError:
        return ReleaseError(f"{pod.name} {what}. Its log ends:\n{pod.log.read_text()[-3000:]}")
