"""Make Kafka topics that can lose nothing, and refuse ones made otherwise."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from aiokafka.admin import NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType
from aiokafka.errors import TopicAlreadyExistsError, for_code

from zaraba.bus.log import LogError, UnavailableError

FOR_EVER = -1


@dataclass(frozen=True)
class TopicPolicy:
    retention_ms: int = FOR_EVER
    replicas: int | None = None  # By default three, or as many as there are brokers.
    flushes: bool = False  # Replicas alone do not survive a whole site's loss of power.


async def make_topics(admin: Any, names: Sequence[str], policy: TopicPolicy) -> None:
    existing = set(await admin.list_topics()) & set(names)
    if existing:
        await _check(admin, sorted(existing), policy)
    if not (missing := [name for name in names if name not in existing]):
        return
    brokers = len((await admin.describe_cluster())["brokers"])
    replicas = policy.replicas or min(3, brokers)
    if replicas > brokers:
        raise UnavailableError(f"Topics need {replicas} brokers, and Kafka has {brokers} up.")
    wanted = [NewTopic(n, 1, replicas, topic_configs=_settings(policy, replicas)) for n in missing]
    for name, code, *_ in (await admin.create_topics(wanted)).topic_errors:
        if code not in (0, TopicAlreadyExistsError.errno):
            raise LogError(f"Kafka refused the topic {name}: {for_code(code).message}.")


def _settings(policy: TopicPolicy, replicas: int) -> dict[str, str]:
    return {
        "retention.ms": str(policy.retention_ms),
        "retention.bytes": str(FOR_EVER),
        "cleanup.policy": "delete",
        "unclean.leader.election.enable": "false",
        "min.insync.replicas": str(min(2, replicas)),
    } | ({"flush.messages": "1"} if policy.flushes else {})


async def _check(admin: Any, names: list[str], policy: TopicPolicy) -> None:
    resources = [ConfigResource(ConfigResourceType.TOPIC, name) for name in names]
    settings = {
        name: {key: value for key, value, *_ in entries}
        for answer in await admin.describe_configs(resources)
        for _, _, _, name, entries in answer.resources
    }
    for topic in await admin.describe_topics(names):
        name, partitions = topic["topic"], topic["partitions"]
        replicas = len(partitions[0]["replicas"]) if partitions else 0
        wanted = _settings(policy, replicas)
        least_in_sync = int(wanted.pop("min.insync.replicas"))
        faults = [f"{k}={v}" for k, v in wanted.items() if settings[name].get(k) != v]
        if int(settings[name].get("min.insync.replicas", 0)) < least_in_sync:
            faults.append(f"min.insync.replicas={least_in_sync}")
        if len(partitions) != 1:
            faults.append("one partition")
        if replicas < (policy.replicas or 1):
            faults.append(f"{policy.replicas} replicas")
        if faults:
            raise LogError(f"The topic {name} could lose orders. It needs {', '.join(faults)}.")
