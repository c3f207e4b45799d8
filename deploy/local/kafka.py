"""Run one real Kafka broker on loopback, in KRaft mode. It needs Java 17 and Maven.

kafka.py [--port N]            serve until interrupted
kafka.py -- COMMAND ...        serve while COMMAND runs; {bus} in it becomes the broker's URL
"""

from __future__ import annotations

import argparse
import base64
import hashlib
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

POM = Path(__file__).resolve().parent / "pom.xml"
CACHE = POM.parents[2] / ".cache"
START_SECONDS = 90
SETTINGS = """
process.roles=broker,controller
node.id=1
controller.quorum.voters=1@127.0.0.1:{controller_port}
listeners=PLAINTEXT://127.0.0.1:{port},CONTROLLER://127.0.0.1:{controller_port}
advertised.listeners=PLAINTEXT://127.0.0.1:{port}
controller.listener.names=CONTROLLER
listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT
log.dirs={folder}/data
auto.create.topics.enable=false
offsets.topic.replication.factor=1
transaction.state.log.replication.factor=1
transaction.state.log.min.isr=1
"""


class Broker:
    def __init__(self, folder: Path, port: int) -> None:
        self.url = f"kafka://127.0.0.1:{port}"
        self._settings = folder / "server.properties"
        self._output = folder / "broker.log"
        self._java = ["java", "-Xmx512m", "-cp", f"{fetch_jars()}/*"]
        self._settings.write_text(
            SETTINGS.format(port=port, controller_port=free_port(), folder=folder)
        )
        cluster = base64.urlsafe_b64encode(uuid.uuid4().bytes).decode().rstrip("=")
        format_ = ["kafka.tools.StorageTool", "format", f"--cluster-id={cluster}", "-c"]
        subprocess.run([*self._java, *format_, self._settings], check=True, capture_output=True)

    def start(self) -> None:
        with self._output.open("w") as output:
            command = [*self._java, "kafka.Kafka", str(self._settings)]
            self.process = subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT)
        deadline = time.monotonic() + START_SECONDS
        while "Kafka Server started" not in (said := self._output.read_text()):
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                sys.exit(f"Kafka did not start. Its log ends:\n{said[-2000:]}")
            time.sleep(0.1)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


@contextmanager
def running_broker(port: int = 0) -> Iterator[Broker]:
    """A broker with empty storage, which is gone afterwards."""
    with tempfile.TemporaryDirectory(prefix="zaraba-kafka-") as folder:
        broker = Broker(Path(folder), free_port(port))
        try:
            broker.start()
            yield broker
        finally:
            broker.kill()


def fetch_jars() -> Path:
    jars = CACHE / f"kafka-{hashlib.sha256(POM.read_bytes()).hexdigest()[:12]}"
    for tool in ["java"] if jars.exists() else ["java", "mvn"]:
        if not shutil.which(tool):
            sys.exit(f"`{tool}` is missing. Kafka needs Java 17 or later, and Maven to fetch it.")
    if not jars.exists():
        partial = jars.with_suffix(".partial")
        goal = ["dependency:copy-dependencies", f"-DoutputDirectory={partial}"]
        subprocess.run(["mvn", "--quiet", "--batch-mode", "-f", POM, *goal], check=True)
        partial.rename(jars)
    return jars


def free_port(wanted: int = 0) -> int:
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", wanted))
        except OSError as error:
            sys.exit(f"Port {wanted} cannot be used: {error.strerror}. Choose another.")
        return int(probe.getsockname()[1])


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
        return broker.process.wait()
    return 130 if options.command else 0


if __name__ == "__main__":
    sys.exit(main())
