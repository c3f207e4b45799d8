"""`zaraba up` in a process of its own, for tests that kill it."""

import csv
import json
import subprocess
import sys
import time

from deploy.local.kafka import free_port
from zaraba import Client


def gateway_of(sandbox):
    return sandbox._endpoints.exchange.gateway


class Process:
    def __init__(self, data):
        self.data = data
        self.child = None
        self.fix_port, self.http_port = free_port(), free_port()

    def command(self, *more, venue="tfx-2014"):
        ports = "--fix-port", str(self.fix_port), "--http-port", str(self.http_port)
        return [
            sys.executable,
            "-m",
            "zaraba",
            "up",
            "--venue",
            str(venue),
            "--data",
            str(self.data),
            *ports,
            *more,
        ]

    def start(self, *more, venue="tfx-2014", clock=("--start", "2026-12-21T09:00", "--speed", "0")):
        self.child = subprocess.Popen(
            self.command(*clock, *more, venue=venue), stdout=subprocess.PIPE, text=True
        )
        assert "Zaraba is up" in self.child.stdout.readline()
        self.url = json.loads((self.data / "addresses.json").read_text())["http"]
        with (self.data / "logins.csv").open() as file:
            self.passwords = {row["trader"]: row["password"] for row in csv.DictReader(file)}
        return self

    def client(self, trader="ALPHA.1", **more):
        return Client(self.url, trader, self.passwords[trader], **more)

    def kill(self):
        if self.child:
            self.child.kill()
            self.child.communicate()
            self.child = None


def eventually(condition, seconds=20, pause=0.02):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)
    return found
