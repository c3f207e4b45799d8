"""TLS, SASL and the settings of topics, on a real broker."""

import asyncio
import ssl
from contextlib import AsyncExitStack

import pytest
import trustme
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.admin.config_resource import ConfigResource, ConfigResourceType

from deploy.local.kafka import free_port, running_brokers
from tests.cluster.secret_volume import project
from tests.cluster.secure_kafka import (
    ASKS_FOR_CERTIFICATE,
    key_and_certificate,
    scram_user,
    secure_listener,
)
from tests.harness import read_all
from zaraba.bus.kafka import KafkaLog
from zaraba.bus.kafka_access import KafkaAccess
from zaraba.bus.kafka_topics import TopicPolicy
from zaraba.bus.log import LogError
from zaraba.cli.arguments import build_parser
from zaraba.cli.site import site_of

pytestmark = pytest.mark.kafka


async def test_a_broker_that_asks_for_tls_a_certificate_and_a_password(
    tmp_path, monkeypatch, caplog
):
    authority, port = trustme.CA(), free_port()
    settings = secure_listener(authority, port, tmp_path) + ASKS_FOR_CERTIFICATE
    right = {"ca.crt": authority.cert_pem.bytes(), "tls.pem": key_and_certificate(authority)}
    project(secret := tmp_path / "secret", right)
    flags = f"""serve clearing --bus kafka://127.0.0.1:{port} --database postgresql:///unused
        --kafka-ca {secret}/ca.crt --kafka-cert {secret}/tls.pem
        --kafka-sasl SCRAM-SHA-512 --kafka-user zaraba"""

    def log_with(password):
        monkeypatch.setenv("ZARABA_KAFKA_PASSWORD", password)
        return site_of(build_parser().parse_args(flags.split())).log()

    with running_brokers([free_port()], settings, [scram_user("zaraba", "right")]):
        async with log_with("right") as log:
            await log.create(["a"])
            await log.append("a", [b"secure"])
            assert [entry.value for entry in await read_all(log, "a")] == [b"secure"]
        untrusting = KafkaAccess(f"kafka://127.0.0.1:{port}", ssl.create_default_context())
        for refused in (log_with("wrong"), KafkaLog(untrusting, "")):
            with pytest.raises(LogError, match="TLS and SASL settings"):
                await refused.__aenter__()
        stranger = trustme.CA()
        stale = {"ca.crt": stranger.cert_pem.bytes(), "tls.pem": key_and_certificate(stranger)}
        for name in right:  # Each file is read again when it is renewed, unless it is then bad.
            project(secret, right | {name: stale[name]})
            log = log_with("right")
            with pytest.raises(LogError, match="TLS and SASL settings"):
                await log.__aenter__()
            project(secret, right)
            async with log:
                project(secret, right | {name: b"half a file"})
                assert len(await read_all(log, "a")) == 1
            assert f"{name} cannot be used for Kafka's TLS" in caplog.text


async def test_a_topic_that_could_lose_orders_is_refused(broker):
    async def create(topic, **policy):
        async with KafkaLog(KafkaAccess(broker.url), "policy.", TopicPolicy(**policy)) as log:
            await log.create([topic])

    await create("brief", retention_ms=60_000)
    with pytest.raises(LogError, match=r"It needs retention\.ms=-1, 3 replicas"):
        await create("brief", replicas=3)
    with pytest.raises(LogError, match="need 3 brokers, and Kafka has 1"):
        await create("new", replicas=3)


async def test_an_earlier_releases_topic_takes_the_brokers_time_and_keeps_its_settings(broker):
    kept = {"retention.ms": "-1", "unclean.leader.election.enable": "false", "flush.messages": "1"}
    async with AsyncExitStack() as stack:
        await (admin := AIOKafkaAdminClient(bootstrap_servers=broker.address)).start()
        stack.push_async_callback(admin.close)
        await admin.create_topics([NewTopic("old.commands.F", 1, 1, topic_configs=kept)])
        log = KafkaLog(KafkaAccess(broker.url), "old.", TopicPolicy(flushes=True))
        await stack.enter_async_context(log)
        await log.append("commands.F", [b"old"])
        await log.create(["commands.F"])
        topic = ConfigResource(ConfigResourceType.TOPIC, "old.commands.F")
        wanted = kept | {"message.timestamp.type": "LogAppendTime"}
        async with asyncio.timeout(20):
            while True:
                (answer,) = await admin.describe_configs([topic])
                found = {entry[0]: entry[1] for entry in answer.resources[0][4]}
                if found["message.timestamp.type"] != "CreateTime":
                    break
    assert wanted.items() <= found.items()


async def test_a_missing_topic_is_never_made_with_the_brokers_own_settings():
    with running_brokers([free_port()], "auto.create.topics.enable=true") as (broker,):
        async with KafkaLog(KafkaAccess(broker.url), "slip.", deadline_seconds=2) as log:
            for use in (log.ends(["events.F"]), log.append("events.F", [b"x"])):
                with pytest.raises(LogError, match="within 2 s"):
                    await use
