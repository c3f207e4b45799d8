"""The flags and environment of `zaraba serve` and `zaraba migrate`, and how they refuse."""

import json
import subprocess
import sys

import pytest

from deploy.local.kafka import free_port
from zaraba.cli.arguments import build_parser

NOWHERE = f"127.0.0.1:{free_port()}"
SITE = {"ZARABA_BUS": f"kafka://{NOWHERE}", "ZARABA_DATABASE": f"postgres://u:secret@{NOWHERE}/d"}


def test_a_flag_overrides_the_environment(monkeypatch):
    more = {"ZARABA_FIX_PORT": "1", "ZARABA_HTTP_PORT": "2", "ZARABA_KAFKA_TLS": "false"}
    for name, value in (SITE | more | {"ZARABA_SIMULATE": "True"}).items():
        monkeypatch.setenv(name, value)
    found = build_parser().parse_args(["serve", "gateway", "--http-port", "3"])
    assert (found.fix_port, found.http_port, found.kafka_tls, found.simulate) == (1, 3, False, True)


@pytest.mark.parametrize(
    ("command", "environment", "code", "cause"),
    [
        ("serve clearing", {"ZARABA_BUS": ""}, 2, "required: --bus"),
        ("serve clearing", {"ZARABA_KAFKA_TLS": "on"}, 2, "neither true nor false"),
        ("serve clearing", {"ZARABA_MONITOR_PORT": "tcp://x"}, 2, "not a number from 1 to"),
        ("serve clearing", {"ZARABA_DATABASE": "mysql://u:secret@h"}, 2, "--database is not a URL"),
        ("serve clearing --kafka-sasl PLAIN", {}, 2, "SASL needs all of"),
        ("serve clearing --kafka-ca absent.pem", {}, 2, "absent.pem cannot be used"),
        ("serve recorder", {}, 2, "required: --shard"),
        ("serve recorder --shard F --lease a/b", {}, 2, "unrecognized arguments: --lease"),
        ("serve matching --shard F --lease a/b", {}, 2, "--lease needs Kubernetes"),
        ("migrate --venue tfx-2014 --shards EY", {}, 2, "but EY are deployed"),
        ("migrate --venue tfx-2014", {}, 1, "The database failed"),
    ],
)
def test_a_wrong_setting_is_named_and_no_password_shown(command, environment, code, cause):
    words = [sys.executable, "-m", "zaraba", *command.split()]
    done = subprocess.run(words, env=SITE | environment, capture_output=True, text=True)
    assert (done.returncode, cause in done.stderr, "secret" in done.stderr) == (code, True, False)
    assert done.stderr.startswith("usage") or json.loads(done.stderr)["level"] == "error"
