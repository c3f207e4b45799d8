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
_SET_ON_TOPIC = 1  # The source of a setting that is not the broker's default.
_STAMPS = "message.timestamp.type"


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
        _STAMPS: "LogAppendTime",  # A command's deadline is judged by this.
        "min.insync.replicas": str(min(2, replicas)),
    } | ({"flush.messages": "1"} if policy.flushes else {})


async def _check(admin: Any, names: list[str], policy: TopicPolicy) -> None:
    resources = [ConfigResource(ConfigResourceType.TOPIC, name) for name in names]
    described = {
        name: entries
        for answer in await admin.describe_configs(resources)
        for _, _, _, name, entries in answer.resources
    }
    settings = {name: {entry[0]: entry[1] for entry in found} for name, found in described.items()}
    for topic in await admin.describe_topics(names):
        name, partitions = topic["topic"], topic["partitions"]
        replicas = len(partitions[0]["replicas"]) if partitions else 0
        wanted = _settings(policy, replicas)
        least_in_sync = int(wanted.pop("min.insync.replicas"))
        is_unstamped = settings[name].get(_STAMPS) != wanted.pop(_STAMPS)
        faults = [f"{k}={v}" for k, v in wanted.items() if settings[name].get(k) != v]
        if int(settings[name].get("min.insync.replicas", 0)) < least_in_sync:
            faults.append(f"min.insync.replicas={least_in_sync}")
        if len(partitions) != 1:
            faults.append("one partition")
        if replicas < (policy.replicas or 1):
            faults.append(f"{policy.replicas} replicas")
        if faults:
            raise LogError(f"The topic {name} could lose orders. It needs {', '.join(faults)}.")
        if is_unstamped and "commands." in name:
            await _stamp(
                admin, name, {e[0]: e[1] for e in described[name] if e[3] == _SET_ON_TOPIC}
            )


async def _stamp(admin: Any, name: str, own: dict[str, str]) -> None:
    """Bring an earlier release's topic up to date. This request replaces all of its settings."""
    resource = ConfigResource(ConfigResourceType.TOPIC, name, own | {_STAMPS: "LogAppendTime"})
    for answer in await admin.alter_configs([resource]):
        for code, *_ in answer.resources:
            if code:
                cure = f"Set {_STAMPS}=LogAppendTime on it yourself"
                raise LogError(f"Kafka would not change {name}: {for_code(code).message}. {cure}.")
