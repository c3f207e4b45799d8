"""The chart under the real helm, and the other deployment files, as far as they can be checked."""

import re
import shlex
import shutil
import sys
from pathlib import Path

import pytest
import yaml
from kubernetes.dynamic.exceptions import ForbiddenError

from deploy.local.chart import CHART, KUBERNETES, HelmError, helm, render
from tests.harness import ROOT, rulebook_of
from tests.programs import run
from zaraba import __version__
from zaraba.bus.topics import SESSIONS_TOPIC, topics_of
from zaraba.cli.arguments import build_parser
from zaraba.cli.arguments.cluster import variable_for
from zaraba.cluster.rights import RIGHTS

pytestmark = pytest.mark.cluster
BIN = Path(sys.executable).parent
VALUES = [CHART / "values.yaml", *sorted(ROOT.glob("deploy/values/*.yaml"))]
COMPOSE = ROOT / "deploy" / "compose"
SHARDS = rulebook_of("tfx-2014").venue.shards
SHARD_SERVICES = ("matching", "implied", "settlement", "surveillance", "recorder")
EVERY_SHARDS_SERVICES = {(action, shard) for action in SHARD_SERVICES for shard in SHARDS}
OPERATORS = ("kafka.strimzi.io/v1", "postgresql.cnpg.io/v1", "monitoring.coreos.com/v1")
ARCHIVE = {"enabled": True, "to": "s3://days/tfx", "secret": "writer"}
each_values_file = pytest.mark.parametrize("values", VALUES, ids=lambda path: path.stem)


def pod_specs(manifests):
    found = [m for m in manifests if m["kind"] in ("Deployment", "Job")]
    found += [m["spec"]["jobTemplate"] for m in manifests if m["kind"] == "CronJob"]
    return [m["spec"]["template"]["spec"] for m in found]


def environments(manifests):
    """By component: each variable's value, or its Secret and key."""

    def shown(variable):
        secret = variable.get("valueFrom", {}).get("secretKeyRef")
        return f"{secret['name']}/{secret['key']}" if secret else variable.get("value")

    containers = [spec["containers"][0] for spec in pod_specs(manifests)]
    return {c["name"]: {v["name"]: shown(v) for v in c["env"]} for c in containers}


def parsed(arguments, environment, monkeypatch):
    """As the program reads them. Every variable must be one that it knows."""
    with monkeypatch.context() as patch:
        for name, value in environment.items():
            patch.setenv(name, str(value))
        found = build_parser().parse_args(arguments)
    known = {variable_for(name) for name in vars(found)}
    known |= {"POD_IP", "ZARABA_KAFKA_PASSWORD", "ZARABA_OPERATOR_PASSWORD"}
    assert set(environment) <= known
    return found


@each_values_file
def test_helm_lints_it_and_kubernetes_accepts_what_it_renders(values, tmp_path):
    assert "0 chart(s) failed" in helm("lint", "--strict", CHART, f"--values={values}")
    manifests = render({}, [values], release="a-release-whose-name-is-as-long-as-helm-allows-it-to")
    built_in = [m for m in manifests if m["apiVersion"] not in OPERATORS]
    (path := tmp_path / "all.yaml").write_text(yaml.safe_dump_all(built_in))
    version = KUBERNETES.removesuffix(".0")
    said = run(BIN / "kubernetes-validate", "--strict", f"--kubernetes-version={version}", path)
    assert said.count("INFO") == len(built_in)
    names = [(m["kind"], m["metadata"]["name"]) for m in manifests]
    assert len(set(names)) == len(names)
    assert max(len(name) for _, name in names) <= 63


@each_values_file
def test_an_api_server_admits_each_resource_and_each_pod_as_restricted(values, apiserver):
    rendered = render({"archive": ARCHIVE}, [values])
    manifests = [m for m in rendered if m["apiVersion"] not in OPERATORS]
    for manifest in manifests:
        apiserver.apply(manifest, dry_run=manifest["kind"] != "ServiceAccount")
    pod = {"apiVersion": "v1", "kind": "Pod", "metadata": {"name": "trial"}}
    for spec in pod_specs(manifests):
        spec.pop("hostNetwork", None)  # The one setting that needs a privileged namespace.
        apiserver.apply(pod | {"spec": spec}, dry_run=True)
    with pytest.raises(ForbiddenError, match="violates PodSecurity"):
        apiserver.apply(pod | {"spec": spec | {"hostPID": True}}, dry_run=True)


@each_values_file
def test_each_pod_has_least_privilege_and_settings_that_the_program_takes(values, monkeypatch):
    served = []
    for spec in pod_specs(render({}, [values])):
        (container,) = spec["containers"]
        environment = {v["name"]: v.get("value", "secret") for v in container["env"]}
        arguments = parsed(container["args"], environment, monkeypatch)
        served.append((arguments.action, getattr(arguments, "shard", None)))
        mounted = {Path(mount["mountPath"]) for mount in container.get("volumeMounts", [])}
        assert {p.parent for p in vars(arguments).values() if isinstance(p, Path)} == mounted
        assert arguments.database == "secret"
        assert spec["automountServiceAccountToken"] is (arguments.action == "matching")
        assert spec["securityContext"]["runAsNonRoot"]
        assert container["securityContext"]["readOnlyRootFilesystem"]
        assert container["image"] == f"zaraba:{__version__}"
    assert {(action, shard) for action, shard in served if shard} == EVERY_SHARDS_SERVICES


def test_recorders_take_their_own_resources():
    specs = pod_specs(render({"recorder": {"resources": {"limits": {"memory": "3Gi"}}}}))
    containers = [spec["containers"][0] for spec in specs]
    larger = [c["args"] for c in containers if c["resources"]["limits"]["memory"] == "3Gi"]
    assert sorted(larger) == [["serve", "recorder", "--shard", shard] for shard in sorted(SHARDS)]


def test_the_migrations_user_may_use_the_journal_and_alter_only_commands_topics():
    manifests = render({"kafka": {"topicPrefix": "m.", "strimzi": {"enabled": True}}})
    (user,) = [m for m in manifests if m["metadata"]["name"] == "zaraba-kafka-user"]

    def allowed(topic):
        acls = user["spec"]["authorization"]["acls"]
        found = [acl for acl in acls if topic.startswith(acl["resource"]["name"])]
        return {operation for acl in found for operation in acl["operations"]}

    assert {"Create", "Read", "Write"} <= allowed(f"m.{SESSIONS_TOPIC}")
    altered = [
        topic.kind for topic in topics_of("EY") if "AlterConfigs" in allowed(f"m.{topic.name}")
    ]
    assert altered == ["commands"]


def test_each_pod_holds_only_its_own_passwords_and_keys():
    sasl = {"mechanism": "PLAIN", "user": "u", "secret": {"name": "own"}, "servicesSecret": "each"}
    values = {
        "kafka": {"sasl": sasl},
        "postgres": {"roles": {"secret": "roles", "address": "db:5432/tfx"}},
        "archive": ARCHIVE | {"readerSecret": "reader"},
        "simulator": {"enabled": True},
    }
    found = environments(render(values))
    migration = found.pop("migrate")
    assert (migration["ZARABA_KAFKA_USER"], migration["ZARABA_DATABASE"]) == (
        "u",
        "zaraba-database/uri",
    )
    assert found.pop("simulator") == found["gateway"]
    assert found.keys() == RIGHTS.keys()
    for service, environment in found.items():
        keys = "writer" if service == "archive" else "reader"
        assert migration[f"ZARABA_ROLE_PASSWORD_{service.upper()}"] == f"roles/{service}"
        assert environment.items() >= {
            ("ZARABA_DATABASE", f"postgresql://zaraba_{service}@db:5432/tfx"),
            ("PGPASSWORD", f"roles/{service}"),
            ("ZARABA_KAFKA_USER", f"u-{service}"),
            ("ZARABA_KAFKA_PASSWORD", f"each/{service}"),
            ("ZARABA_ARCHIVE_KEY_ID", f"{keys}/keyId"),
            ("ZARABA_ARCHIVE_SECRET_KEY", f"{keys}/secretKey"),
        }


def test_values_that_an_earlier_release_saved_still_render():
    """`helm upgrade --reuse-values` gives the chart none of its newer defaults."""
    without = {
        "archive": None,
        "postgres": {"roles": None},
        "kafka": {"sasl": {"servicesSecret": None}},
        "networkPolicy": {"archiveTo": None},
    }
    for values in VALUES:
        found = environments(render(without, [values]))
        assert found == environments(render({}, [values]))
        assert len({environment["ZARABA_DATABASE"] for environment in found.values()}) == 1


@pytest.mark.parametrize(
    ("endpoint", "port"), [("", 443), ("http://store", 80), ("https://store:9000/", 9000)]
)
def test_the_archive_job_runs_alone_and_every_pod_may_reach_the_store(endpoint, port):
    settings = {"endpoint": endpoint, "region": "east", "keepDays": 0, "drop": True}
    manifests = render({"archive": ARCHIVE | settings})
    (job,) = [m for m in manifests if m["kind"] == "CronJob"]
    assert job["spec"]["concurrencyPolicy"] == "Forbid"
    ((container,),) = (spec["containers"] for spec in pod_specs([job]))
    where = f"--to s3://days/tfx {endpoint and '--endpoint'} {endpoint} --region east"
    assert container["args"] == f"archive {where} --keep-days 0 --drop".split()
    policies = {m["metadata"]["name"]: m for m in manifests if m["kind"] == "NetworkPolicy"}
    assert {"to": [], "ports": [{"port": port}]} in policies["zaraba"]["spec"]["egress"]


def test_a_paused_archive_is_still_read():
    manifests = render({"archive": ARCHIVE | {"enabled": False}})
    keys = {found["ZARABA_ARCHIVE_KEY_ID"] for found in environments(manifests).values()}
    assert (keys, [m for m in manifests if m["kind"] == "CronJob"]) == ({"writer/keyId"}, [])


def test_a_colocated_shard_has_whole_cpus_and_its_standby_another_server():
    manifests = render(
        {"colocation": {"hostNetwork": True}}, [ROOT / "deploy/values/colocated.yaml"]
    )
    placed = [spec for spec in pod_specs(manifests) if spec.get("hostNetwork")]
    ports = [port["containerPort"] for spec in placed for port in spec["containers"][0]["ports"]]
    assert all(spec["tolerations"] for spec in pod_specs(manifests))
    assert len(set(ports)) == len(ports) == len(SHARDS) + 3
    for spec in placed:
        (container,) = spec["containers"]
        assert container["resources"]["requests"] == container["resources"]["limits"]
        assert container["resources"]["limits"]["cpu"] == "1"
        assert spec["nodeSelector"] == {"zaraba/pool": "exchange"}
        apart = spec["affinity"]["podAntiAffinity"]
        is_required = "requiredDuringSchedulingIgnoredDuringExecution" in apart
        assert is_required is (container["name"] == "matching")
    kinds = {m["kind"]: m for m in manifests}
    assert {"Kafka", "KafkaNodePool", "KafkaUser", "Cluster", "PodMonitor"} <= kinds.keys()
    assert kinds["PrometheusRule"]["metadata"]["labels"]["release"] == "kube-prometheus-stack"
    assert kinds["PrometheusRule"]["spec"] == yaml.safe_load(
        (CHART / "alerts/rules.yaml").read_text()
    )
    assert kinds["ConfigMap"]["data"] == {p.name: p.read_text() for p in CHART.glob("dashboards/*")}


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"gateway": {"replica": 2}}, "replica"),
        ({"shards": ["EY", True]}, "/shards/1"),
        ({"shards": ["EY", "ey"]}, "one name in Kubernetes"),
        ({"matching": {"shardResources": {"XX": {}}}}, "XX, which is not in shards"),
        ({"kafka": {"sasl": {"mechanism": "PLAIN"}}}, "kafka.sasl.user"),
        ({"kafka": {"sasl": {"servicesSecret": "each"}}}, "needs kafka.sasl.mechanism"),
        ({"postgres": {"roles": {"secret": "roles"}}}, "needs postgres.roles.address"),
        ({"archive": {"enabled": True}}, "needs archive.to"),
        ({"archive": {"to": "s3://days"}}, "needs archive.secret"),
        ({"archive": {"to": "/a/folder"}}, "/archive/to"),
        ({"kafka": {"strimzi": {"enabled": True, "brokers": 1}}}, "less than kafka.topicReplicas"),
    ],
)
def test_wrong_values_are_refused(values, cause):
    with pytest.raises(HelmError, match=cause):
        render(values)


def test_promtool_passes_the_alerts_tests_and_each_alert_has_one():
    tests = Path(__file__).with_name("alerts.yaml")
    assert "SUCCESS" in run("promtool", "test", "rules", tests)
    alerts = re.findall(r"alert: (\w+)", (CHART / "alerts" / "rules.yaml").read_text())
    assert set(alerts) == set(re.findall(r'alertname="(\w+)"', tests.read_text()))


def test_the_compose_file_is_valid_and_runs_every_shard(monkeypatch, tmp_path):
    run(BIN / "check-jsonschema", "--builtin-schema=vendor.compose-spec", COMPOSE / "compose.yaml")
    services = yaml.safe_load((COMPOSE / "compose.yaml").read_text())["services"].values()
    ours = [service for service in services if service["image"] == "zaraba:local"]
    found = [parsed(shlex.split(s["command"]), s["environment"], monkeypatch) for s in ours]
    served = {(one.action, one.shard) for one in found if hasattr(one, "shard")}
    assert served == EVERY_SHARDS_SERVICES
    mounts = [mount for service in services for mount in service.get("volumes", [])]
    assert all((COMPOSE / m.partition(":")[0]).exists() for m in mounts if m.startswith("."))
    shutil.copy(CHART / "alerts" / "rules.yaml", tmp_path)
    run("promtool", "check", "config", shutil.copy(COMPOSE / "prometheus.yml", tmp_path))
