"""A market whose services each have the chart's Kafka user and database role, on real servers."""

import asyncio
import re
import secrets
from contextlib import suppress
from dataclasses import replace
from signal import SIGTERM

import pytest
import trustme
from aiokafka import AIOKafkaProducer
from aiokafka.errors import TopicAuthorizationFailedError
from sqlalchemy import create_engine, inspect, select
from sqlalchemy.exc import ProgrammingError

from deploy.local.chart import render
from deploy.local.kafka import free_port, running_brokers
from deploy.local.object_store import BUCKET
from tests.cluster import secure_kafka
from tests.cluster.market import VALUES, Market, soon
from tests.fix.client import FixClient
from zaraba.bus.log import UnavailableError
from zaraba.bus.topics import EXCLUSIONS_TOPIC, SESSIONS_TOPIC, topics_of
from zaraba.cli.arguments import build_parser
from zaraba.cli.site import site_of
from zaraba.cluster.rights import RIGHTS
from zaraba.cluster.roles import Roles, grant_rights
from zaraba.cluster.site import SCHEMAS, database_url
from zaraba.cluster.snapshots import snapshots
from zaraba.messages.codec import SESSIONS
from zaraba.messages.sessions import JournalEntryBatch

pytestmark = pytest.mark.cluster
EMPTY = SESSIONS.encode(JournalEntryBatch([]))  # The journal has no spare topic to write to.
TOPICS = [SESSIONS_TOPIC, EXCLUSIONS_TOPIC, *(topic.name for topic in topics_of("F"))]


class StrimziMarket(Market):
    """Its pods have what the chart gives them for Strimzi, but for the broker's address."""

    bus = ""

    def new_pod(self, name, template):
        pod = super().new_pod(name, template)
        pod.environment["ZARABA_BUS"] = self.bus
        return pod


def handed_to_an_owner(url, abilities):
    """The URL of a new owner of the database, who is no superuser."""
    url = database_url(url)
    owner = url.set(username=f"{url.database}_owner", password=secrets.token_hex(8))
    run_sql(url, f"CREATE ROLE {owner.username} LOGIN {abilities} PASSWORD '{owner.password}'")
    run_sql(url, f"ALTER DATABASE {url.database} OWNER TO {owner.username}")
    return owner


def run_sql(url, statement):
    """How many rows it touches, or None if it is not permitted."""
    engine = create_engine(url)
    try:
        with engine.begin() as db:
            return db.exec_driver_sql(statement).rowcount
    except ProgrammingError as error:
        assert error.orig.sqlstate == "42501", error  # noqa: PT017
        return None
    finally:
        engine.dispose()


@pytest.fixture(scope="module")
def market(servers, object_store, tmp_path_factory):
    running = StrimziMarket(replace(servers, brokers=[]), folder := tmp_path_factory.mktemp("pods"))
    owner = handed_to_an_owner(running.database_url, "CREATEROLE")
    roles = {
        "secret": "roles",
        "prefix": f"{owner.database}_",
        "address": f"{owner.host}:{owner.port}/{owner.database}",
    }
    kafka = {"strimzi": {"enabled": True}, "topicPrefix": f"{running.name}.", "topicReplicas": 1}
    archive = {"enabled": True, "to": f"s3://{BUCKET}/days", "endpoint": object_store.endpoint}
    archive |= {"secret": "archive", "keepDays": 0, "drop": True}
    values = VALUES | {"kafka": kafka, "postgres": {"roles": roles}, "archive": archive}
    users = [m for m in render(values, release=running.name) if m["kind"] == "KafkaUser"]
    passwords = {user["metadata"]["name"]: secrets.token_hex(8) for user in users}
    authority, port = trustme.CA(), free_port()
    running.bus = f"kafka://127.0.0.1:{port}"
    running.files |= {name: {"password": password} for name, password in passwords.items()}
    running.files |= {
        f"{running.name}-cluster-ca-cert": {"ca.crt": authority.cert_pem.bytes().decode()},
        "zaraba-database": {"uri": owner.render_as_string(hide_password=False)},
        "archive": {"keyId": object_store.key_id, "secretKey": object_store.secret},
        "roles": {service: f"{secrets.token_hex(8)} '%@/" for service in RIGHTS},
    }
    settings = secure_kafka.secure_listener(authority, port, folder) + secure_kafka.ENFORCES_ACLS
    logins = [secure_kafka.scram_user(*login) for login in passwords.items()]
    with running_brokers([free_port()], settings, logins) as brokers:
        running.servers.brokers.extend(brokers)
        asyncio.run(secure_kafka.allow(brokers[0], users))
        try:
            running.change(**values)
            running.start_load()
            yield running
        finally:
            running.stop()


def pod_of(market, service):
    return next(pod for pod in market.pods.values() if pod.component == service)


def role_of(market, service):
    environment = pod_of(market, service).environment
    return database_url(environment["ZARABA_DATABASE"]).set(password=environment["PGPASSWORD"])


def test_the_market_works_through_a_close_a_restart_and_an_operators_day(market):
    with market.client() as operator:
        operator.admin("clock", time="2026-12-23T09:00")  # The first day is then final.
        operator.admin("suspend", member="EXCHANGE")
        operator.request("POST", "/members", {"code": "D"})
        password = operator.request("POST", "/traders", {"name": "D"})["password"]
        operator.request("PATCH", "/traders/D", {"max_qty": 5})
        assert operator.request("GET", "/audit", kind="accepted")
        assert operator.report("margin")
    for _ in range(2):  # The second logon clears what the first was sent.
        gateway = market.of("gateway")[0]
        fix = FixClient(gateway.ports["fix"], "D", password, gateway.ip)
        with fix.socket:
            fix.log_on(reset=True)
            assert fix.ask("5").type == "5"
            assert fix.receive() is None
    market.change()  # The migration grants everything again, beside the running services.
    for pod in market.pods.values():  # Each saves a snapshot, which its next life loads.
        pod.signal(SIGTERM)
    assert {pod.wait() for pod in market.pods.values()} == {0}
    market.revive()
    assert market.check().ledger["margins"]
    with market.database.connect() as db:
        saved = {name.partition(".")[0] for name in db.scalars(select(snapshots.c.service))}
    assert saved == {
        service for service in RIGHTS if "INSERT" in RIGHTS[service].get("snapshots", ())
    }
    check_nothing_was_refused(market)


def test_the_scheduled_archive_drops_a_day_that_gateways_then_read_back(market):
    (cron,) = [m for m in market.manifests if m["kind"] == "CronJob"]
    with market.client() as operator:
        first = operator.request("GET", "/audit", kind="accepted")[:10]
        job = market.new_pod("archive", cron["spec"]["jobTemplate"]["spec"]["template"])
        market.run_to_end(job)
        (dropped,) = [line for line in job.log.read_text().splitlines() if "Dropped" in line]
        assert " 0 " not in dropped
        assert operator.request("GET", "/audit", kind="accepted")[:10] == first
    market.wait_for_trading()
    check_nothing_was_refused(market)


def check_nothing_was_refused(market):
    for pod in market.pods.values():
        assert not re.search("permission denied|row-level|uthoriz", pod.log.read_text()), pod.name


@pytest.mark.parametrize(
    ("service", "topics"),
    [
        ("gateway", {"commands.F", "sessions"}),
        ("matching", {"commands.F", "events.F"}),
        ("implied", {"implied.F"}),
        ("settlement", {"commands.F", "prices.F"}),
        ("surveillance", {"alerts.F"}),
        ("recorder", set()),
        ("clearing", {"commands.F"}),
    ],
)
async def test_kafka_lets_a_service_write_only_its_own_topics(market, monkeypatch, service, topics):
    pod = pod_of(market, service)
    for name, value in pod.environment.items():
        monkeypatch.setenv(name, value)
    access = site_of(build_parser().parse_args(pod.arguments)).kafka
    # These are of a shard that nothing serves, so that what does land harms no market.
    names = {topic: topic.replace(".F", ".SPARE") for topic in TOPICS}
    async with market.log() as log:
        await log.create([name for name in names.values() if name.endswith(".SPARE")])
    written = set()
    for topic, name in names.items():
        async with AIOKafkaProducer(**access.client_settings()) as producer:
            with suppress(TopicAuthorizationFailedError):
                await producer.send_and_wait(f"{market.name}.{name}", EMPTY)
                written.add(topic)
    assert written == topics


@pytest.mark.parametrize("service", ["surveillance", "implied", "settlement", "matching"])
def test_a_shards_service_reaches_no_member_login_trail_or_ledger(market, service):
    role = role_of(market, service)
    for table in ("members", "traders", "connections", "audit", "entries", "balances", "positions"):
        for statement in (f"SELECT FROM {table}", f"INSERT INTO {table} DEFAULT VALUES"):
            assert run_sql(role, statement) is None, statement
        assert run_sql(role, f"DELETE FROM {table}") is None
    assert run_sql(role, "UPDATE market_settings SET name = name") is None
    assert run_sql(role, "CREATE TABLE extra ()") is None


def test_no_service_writes_anothers_tables_or_snapshots(market):
    gateway, clearing, surveillance = (
        role_of(market, service) for service in ("gateway", "clearing", "surveillance")
    )
    assert run_sql(gateway, "UPDATE balances SET account = account") is None
    assert run_sql(gateway, "DELETE FROM audit") is None
    assert run_sql(clearing, "UPDATE traders SET role = role") is None
    of_shard = "FROM snapshots WHERE service = 'matching.F'"
    soon(lambda: run_sql(surveillance, f"SELECT {of_shard}"))
    assert run_sql(surveillance, f"DELETE {of_shard}") == 0
    assert run_sql(surveillance, "UPDATE snapshots SET data = '' WHERE service = 'matching.F'") == 0
    assert run_sql(surveillance, "INSERT INTO snapshots VALUES ('matching.F', 1, '')") is None
    assert run_sql(surveillance, "INSERT INTO snapshots VALUES ('surveillance.X', 1, '')") == 1
    renaming = "UPDATE snapshots SET service = 'matching.X' WHERE service = 'surveillance.X'"
    assert run_sql(surveillance, renaming) is None


def test_an_owner_who_cannot_make_roles_grants_to_those_made_for_it(servers):
    superuser = database_url(url := servers.postgres.new_database())
    engine = create_engine(owner := handed_to_an_owner(url, "NOCREATEROLE"))
    for schema in SCHEMAS:
        schema.migrate(engine)
    # A new table needs a place in the rights, and a misspelt one would never be granted.
    assert set(inspect(engine).get_table_names()) == {t for some in RIGHTS.values() for t in some}
    roles = Roles(f"{owner.database}_", {"archive": "ignored"})
    with pytest.raises(UnavailableError, match="_archive cannot be created"):
        grant_rights(engine, roles)
    role = owner.set(username=f"{owner.database}_archive", password="own")
    run_sql(superuser, f"CREATE ROLE {role.username} LOGIN PASSWORD 'own'")
    run_sql(superuser, f"SET ROLE {owner.username}; GRANT ALL ON traders TO {role.username}")
    grant_rights(engine, roles)
    engine.dispose()
    assert [run_sql(role, f"DELETE FROM {t}") for t in ("audit", "movements")] == [0, 0]
    assert [run_sql(role, f"{verb} FROM traders") for verb in ("SELECT", "DELETE")] == [0, None]
