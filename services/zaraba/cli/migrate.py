"""Run `zaraba migrate`, which prepares Kafka and PostgreSQL for this release and a venue."""

from __future__ import annotations

import asyncio
import logging
import os
import time
from argparse import Namespace

from zaraba.bus.kafka_topics import TopicPolicy
from zaraba.bus.log import UnavailableError
from zaraba.cli.site import logged, site_of
from zaraba.cluster.migration import Migration, migrate
from zaraba.cluster.rights import RIGHTS
from zaraba.cluster.roles import Roles
from zaraba.files.venues import load_rulebook
from zaraba.rulebook.calendar.business_days import Rulebook
from zaraba.rulebook.calendar.times import parse_time
from zaraba.rulebook.errors import InputError, quoted
from zaraba.simulation.simulator import shortly_before_an_opening

RETRY_SECONDS = 2.0
logger = logging.getLogger(__name__)


def run(arguments: Namespace) -> None:
    with logged("migrate", arguments):
        site, migration = site_of(arguments), _migration(arguments)
        deadline = time.monotonic() + arguments.wait
        while True:
            try:
                return asyncio.run(migrate(site, migration))
            except UnavailableError as error:
                if time.monotonic() > deadline:
                    raise
                logger.warning("%s Trying again.", error)
                time.sleep(RETRY_SECONDS)


def _migration(arguments: Namespace) -> Migration:
    rulebook = load_rulebook(arguments.venue)
    shards = rulebook.venue.shards
    if arguments.shards and set(arguments.shards.split(",")) != set(shards):
        raise InputError(
            f"The venue's shards are {','.join(shards)}, but {arguments.shards} are deployed."
        )
    return Migration(
        rulebook=rulebook,
        topics=TopicPolicy(replicas=arguments.topic_replicas, flushes=not arguments.no_flush),
        operator_password=os.environ.get("ZARABA_OPERATOR_PASSWORD"),
        start_ns=_start_ns(rulebook, arguments.start) if arguments.start else None,
        finish_upgrade=arguments.finish_upgrade,
        roles=_roles(arguments.role_prefix) if arguments.role_prefix else None,
    )


def _roles(prefix: str) -> Roles:
    found = {name: os.environ.get(f"ZARABA_ROLE_PASSWORD_{name.upper()}", "") for name in RIGHTS}
    return Roles(prefix, found)


def _start_ns(rulebook: Rulebook, text: str) -> int:
    if text == "opening":
        return shortly_before_an_opening(rulebook, time.time_ns(), 1)
    try:
        return parse_time(text, rulebook.venue.zone)
    except ValueError as error:
        raise InputError(f"--start {quoted(text)} {error}.") from None
