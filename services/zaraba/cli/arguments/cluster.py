"""Define the flags of `zaraba serve` and `zaraba migrate`, which the environment can also set."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

Parser = argparse.ArgumentParser
SERVICES = {
    "gateway": ("take FIX and HTTP for every shard; run as many as you need", ""),
    "matching": ("match one shard's orders, as its leader or its standby", "--shard EY"),
    "implied": ("publish one shard's implied prices", "--shard EY"),
    "settlement": ("work out one shard's settlement prices", "--shard EY"),
    "surveillance": ("watch one shard for market abuse", "--shard EY"),
    "recorder": ("write one shard's audit trail, order history and alerts", "--shard EY"),
    "clearing": ("keep the ledger of every shard; run one", ""),
}
SITE_EXAMPLE = "--bus kafka://HOST:9092 --database postgresql://HOST/zaraba"
_SWITCHES = {"1": True, "true": True, "0": False, "false": False}


def variable_for(flag: str) -> str:
    return "ZARABA_" + flag.removeprefix("--").replace("-", "_").upper()


def add_service_flags(parser: Parser, service: str) -> None:
    add_site_flags(parser)
    _flag(parser, "--host", "the address to listen on", "127.0.0.1")
    _flag(parser, "--monitor-port", "for /live, /ready and /metrics", 9180, _number(1, 65535))
    if service != "clearing":
        _flag(parser, "--snapshot-every", "messages between snapshots", 100_000, _number(1, 10**9))
    if service == "gateway":
        _gateway_flags(parser)
    elif service != "clearing":
        _flag(parser, "--shard", "as the venue names it", required=True)
    if service == "matching":
        lease = _matching("[a-z0-9-]+/[a-z0-9.-]+", "NAMESPACE/NAME")
        _flag(parser, "--lease", "NAMESPACE/NAME of a Kubernetes Lease to lead by", None, lease)
        _flag(parser, "--lease-seconds", "how long a dead leader is waited for", 2, _number(1, 300))
        purpose = "reopen halted after this many seconds without a leader; 0 never does"
        _flag(parser, "--halt-after-outage", purpose, 0, _seconds_of_outage)


def add_migrate_flags(parser: Parser) -> None:
    add_site_flags(parser)
    _flag(parser, "--venue", "a shipped venue, such as tfx-2014, or a venue file", required=True)
    _flag(parser, "--shards", "refuse a venue whose shards are not just these, such as EY,ON")
    _flag(parser, "--topic-replicas", "brokers that hold each topic", 3, _number(1, 9))
    _switch(parser, "--no-flush", "let new topics count a record before it is on disk")
    _flag(parser, "--start", "give a new market a test clock from this time, or from `opening`")
    _switch(parser, "--finish-upgrade", "switch the log to this release, once no older one runs")
    purpose = (
        "give each service's database role, such as PREFIXgateway, just the rights that it needs; "
        "with ZARABA_ROLE_PASSWORD_GATEWAY and so on, make the role too"
    )
    prefix = _matching("[a-z][a-z0-9_]{0,29}", "up to 30 small letters, digits and _")
    _flag(parser, "--role-prefix", purpose, None, prefix)
    _flag(parser, "--wait", "seconds to wait for Kafka and PostgreSQL", 0, _number(0, 86_400))


def add_site_flags(parser: Parser, required: bool = True) -> None:
    parser.description = (
        f"{parser.description}\n\nA flag can also be set in the environment: --topic-prefix as "
        "ZARABA_TOPIC_PREFIX.\nKafka's password is taken only from ZARABA_KAFKA_PASSWORD."
    )
    _flag(parser, "--bus", "kafka://HOST:PORT[,HOST:PORT...]", required=required)
    _flag(parser, "--database", "postgresql://USER:PASSWORD@HOST/NAME", required=required)
    prefix = _matching("[A-Za-z0-9._-]{0,100}", "letters, digits, dots, - and _")
    _flag(parser, "--topic-prefix", "keeps markets on one Kafka apart", "zaraba.", prefix)
    _switch(parser, "--kafka-tls", "reach Kafka over TLS; implied by the next two")
    _flag(parser, "--kafka-ca", "trust this PEM file's certificates", None, Path)
    _flag(parser, "--kafka-cert", "present this PEM certificate", None, Path)
    _flag(parser, "--kafka-key", "its key, if that is a separate file", None, Path)
    words = "PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512"
    _flag(parser, "--kafka-sasl", words, None, _matching("PLAIN|SCRAM-SHA-(256|512)", words))
    _flag(parser, "--kafka-user", "for SASL")
    words = "debug, info, warning or error"
    _flag(parser, "--log-level", words, "info", _matching("debug|info|warning|error", words))


def _gateway_flags(parser: Parser) -> None:
    _flag(parser, "--fix-port", "for FIX 4.4", 9878, _number(1, 65535))
    _flag(parser, "--http-port", "for HTTP and the WebSocket", 8080, _number(1, 65535))
    _flag(parser, "--tls-cert", "serve FIX and HTTP over TLS, with this PEM file", None, Path)
    _flag(parser, "--tls-key", "its key, if that is a separate file", None, Path)
    _switch(parser, "--simulate", "add simulated traders; for one gateway only")
    _flag(parser, "--seed", "for the simulated traders", 1, int)


def _flag(
    parser: Parser,
    name: str,
    purpose: str,
    default: object = None,
    kind: Callable[[str], Any] = str,
    required: bool = False,
) -> None:
    given = os.environ.get(variable_for(name))
    parser.add_argument(
        name,
        type=kind,
        default=given or default,  # argparse puts a default that is text through `type`.
        required=required and not given,
        metavar=name.rpartition("-")[2].upper(),
        help=purpose if default is None else f"{purpose} (default: {default})",
    )


def _switch(parser: Parser, name: str, purpose: str) -> None:
    def read(text: str) -> bool:
        if text.lower() not in _SWITCHES:
            raise argparse.ArgumentTypeError(f"{text!r} is neither true nor false")
        return _SWITCHES[text.lower()]

    given = os.environ.get(variable_for(name)) or False
    parser.add_argument(name, action="store_true", default=given, help=purpose).type = read


def _number(least: int, most: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        if not (re.fullmatch("[0-9]{1,18}", text) and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(f"{text!r} is not a number from {least} to {most}")
        return int(text)

    return read


def _seconds_of_outage(text: str) -> int:
    """Read an outage's length: 0 for never, else 5 seconds or more, to outlast a failover."""
    return 0 if text == "0" else _number(5, 10**6)(text)


def _matching(pattern: str, form: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        if not re.fullmatch(pattern, text):
            raise argparse.ArgumentTypeError(f"{text!r} is not {form}")
        return text

    return read
