"""Run one real Kafka broker on loopback, in KRaft mode. It needs Java 17 and Maven.

kafka.py [--port N]            serve until interrupted
kafka.py -- COMMAND ...        serve while COMMAND runs; {bus} in it becomes the broker's URL
"""

from __future__ import annotations

import argparse
import base64
import hashlib
import random
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

POM = Path(__file__).resolve().parent / "pom.xml"
CACHE = POM.parents[2] / ".cache"
CHARTS_SETTINGS = POM.parents[2] / "charts" / "zaraba" / "kafka" / "broker.properties"
START_SECONDS = 120
_given_out: set[int] = set()
SETTINGS = """
process.roles=broker,controller
node.id={node}
controller.quorum.voters={voters}
listeners=PLAINTEXT://{ip}:{port},CONTROLLER://{ip}:{controller_port}
advertised.listeners=PLAINTEXT://{ip}:{port}
controller.listener.names=CONTROLLER
listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
log.dirs={folder}/data
log.cleaner.enable=false
"""
# These start sooner and leave more of a small machine to the exchange.
JAVA = ["java", "-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1"]


class Host(NamedTuple):
    """Where a process runs."""

    ip: str = "127.0.0.1"
    launcher: tuple[str, ...] = ()  # A command that runs the next one there.


class Broker:
    def __init__(self, folder: Path, host: Host, port: int, settings: str) -> None:
        self.address = f"{host.ip}:{port}"
        self.url = f"kafka://{self.address}"
        self.process: subprocess.Popen[bytes] | None = None
        self._settings = folder / "server.properties"
        self._output = folder / "broker.log"
        self._java = [*host.launcher, *JAVA, "-cp", f"{jars_of(POM)}/*"]
        folder.mkdir(parents=True, exist_ok=True)
        self._settings.write_text(settings)

    def format(self, cluster: str, *more: str) -> None:
        tool = ["kafka.tools.StorageTool", "format", f"--cluster-id={cluster}", *more, "-c"]
        subprocess.run([*self._java, *tool, self._settings], check=True, capture_output=True)

    def start(self) -> None:
        self.launch()
        self.wait_until_up()

    def launch(self) -> None:
        with self._output.open("w") as output:
            self.process = subprocess.Popen(
                [*self._java, "kafka.Kafka", str(self._settings)],
                stdout=output,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    def wait_until_up(self) -> None:
        deadline = time.monotonic() + START_SECONDS
        while "Kafka Server started" not in (said := self._output.read_text()):
            if not self.process or self.process.poll() is not None or time.monotonic() > deadline:
                sys.exit(f"Kafka did not start. Its log ends:\n{said[-2000:]}")
            time.sleep(0.1)

    def kill(self) -> None:
        if self.process:
            self.process.kill()
            self.process.wait()


@contextmanager
def running_brokers(
    ports: Sequence[int],
    settings: str = "",
    formatting: Sequence[str] = (),
    hosts: Sequence[Host] = (),
) -> Iterator[list[Broker]]:
    """A quorum with empty storage, which is gone afterwards. `settings` override the usual."""
    controllers = [free_port() for _ in ports]
    hosts = hosts or [Host() for _ in ports]
    voters = ",".join(f"{node}@{hosts[node].ip}:{port}" for node, port in enumerate(controllers))
    cluster = base64.urlsafe_b64encode(uuid.uuid4().bytes).decode().rstrip("=")
    with tempfile.TemporaryDirectory(prefix="zaraba-kafka-") as top, ExitStack() as stack:
        brokers = []
        for node, (port, controller) in enumerate(zip(ports, controllers, strict=True)):
            folder = Path(top, str(node))
            place = {"ip": hosts[node].ip, "port": port, "controller_port": controller}
            own = (SETTINGS + settings).format(node=node, voters=voters, folder=folder, **place)
            text = CHARTS_SETTINGS.read_text() + own
            brokers.append(broker := Broker(folder, hosts[node], port, text))
            stack.callback(broker.kill)
            broker.format(cluster, *formatting)
        start_together(brokers)
        yield brokers


@contextmanager
def running_broker(port: int = 0) -> Iterator[Broker]:
    with running_brokers([free_port(port)]) as (broker,):
        yield broker


def start_together(brokers: Sequence[Broker]) -> None:
    """None is up before most of them are."""
    for broker in brokers:
        broker.launch()
    for broker in brokers:
        broker.wait_until_up()


def jars_of(pom: Path) -> Path:
    jars = CACHE / f"jars-{hashlib.sha256(pom.read_bytes()).hexdigest()[:12]}"
    for tool in ["java"] if jars.exists() else ["java", "mvn"]:
        if not shutil.which(tool):
            sys.exit(f"`{tool}` is missing. Kafka needs Java 17 or later, and Maven to fetch it.")
    if not jars.exists():
        partial = jars.with_suffix(".partial")
        goal = ["dependency:copy-dependencies", f"-DoutputDirectory={partial}"]
        subprocess.run(["mvn", "--quiet", "--batch-mode", "-f", pom, *goal], check=True)
        partial.rename(jars)
    return jars


def free_port(wanted: int = 0) -> int:
    """From below the range of outgoing connections, one of which could take it while it is shut."""
    for port in [wanted] if wanted else random.sample(range(20_000, 32_000), 100):
        with socket.socket() as probe, suppress(OSError):
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind(("127.0.0.1", port))
            if wanted or port not in _given_out:
                _given_out.add(port)
                return port
    sys.exit(f"Port {port} cannot be used. Choose another.")


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--port", type=int, default=0)
    parser.add_argument("command", nargs="*")
    options = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), running_broker(options.port) as broker:
        if options.command:
            return subprocess.call([word.replace("{bus}", broker.url) for word in options.command])
        print(
            f"Kafka is ready: --bus {broker.url}  (Ctrl-C stops it and drops its data)", flush=True
        )
        return broker.process.wait() if broker.process else 1
    return 130 if options.command else 0


if __name__ == "__main__":
    sys.exit(main())
