"""The chart on a real API server that has the operators' own resource definitions."""

import json
import os
from contextlib import suppress
from pathlib import Path

import pytest
import yaml
from kubernetes.dynamic.exceptions import DynamicApiError, ResourceNotFoundError

from deploy.local.chart import CHART, NAMESPACE, HelmError, helm, render
from deploy.local.kafka import CHARTS_SETTINGS
from tests.harness import ROOT
from tests.live import eventually

pytestmark = pytest.mark.cluster
CRDS = Path(ROOT, os.environ.get("SHARED", "../shared"), "cases", "crds")
COLOCATED, LAPTOP = (ROOT / f"deploy/values/{name}.yaml" for name in ("colocated", "laptop"))
KINDS = {"Kafka", "KafkaNodePool", "KafkaUser", "Cluster", "PodMonitor", "PrometheusRule"}
RESTORE = {
    "bootstrap": {"recovery": {"source": "before"}},
    "externalClusters": [{"name": "before", "plugin": {"name": "barman-cloud.cloudnative-pg.io"}}],
    "postgresql": {"parameters": {"work_mem": "16MB"}},
    "affinity": {"nodeSelector": {"disk": "fast"}},
    "managed": {"roles": [{"name": "reader", "login": True}]},
}
EVERYTHING = {
    "postgres": {
        "roles": {"secret": "roles"},
        "cloudNativePG": {"spec": RESTORE, "storage": {"class": "fast"}},
    },
    "kafka": {"strimzi": {"storage": {"class": "fast"}}},
    "archive": {"enabled": True, "to": "s3://days/tfx", "secret": "writer"},
}


@pytest.fixture(scope="module")
def server(apiserver):
    definitions = [yaml.safe_load(path.read_text()) for path in CRDS.glob("*.yaml")]
    found = {definition["spec"]["names"]["kind"] for definition in definitions}
    assert found == KINDS, f"{CRDS} lacks the operators' CRDs. Name their folder with SHARED=DIR."
    for definition in definitions:
        apiserver.apply(definition)
    manifests = [m for m in render({}, [COLOCATED]) if m["kind"] in KINDS]

    def serves_them():
        with suppress(ResourceNotFoundError):
            return [apiserver.apply(m, dry_run=True) for m in manifests]

    eventually(serves_them, 60, pause=0.5)
    return apiserver


def only(kind, manifests):
    (found,) = [m for m in manifests if m["kind"] == kind]
    return found


@pytest.mark.parametrize(("values", "file"), [({}, LAPTOP), (EVERYTHING, COLOCATED)])
def test_the_operators_schemas_admit_what_the_chart_renders(server, values, file):
    for manifest in render(values, [file]):
        if manifest["kind"] in KINDS:
            server.apply(manifest, dry_run=True)


@pytest.mark.parametrize("kind", sorted(KINDS))
def test_those_schemas_refuse_a_key_that_they_do_not_know(server, kind):
    manifest = next(m for m in render({}, [COLOCATED]) if m["kind"] == kind)
    manifest["spec"]["misspelt"] = 1
    with pytest.raises(DynamicApiError, match="misspelt: field not declared in schema"):
        server.apply(manifest, dry_run=True)


def test_a_restore_replaces_initdb_and_keeps_the_charts_own_settings(server):
    spec = server.apply(only("Cluster", render(EVERYTHING, [COLOCATED])), dry_run=True)["spec"]
    recovery = {"source": "before", "database": "zaraba", "owner": "zaraba"}
    assert spec["bootstrap"] == {"recovery": recovery}
    assert spec["postgresql"]["parameters"] == {"max_connections": "300", "work_mem": "16MB"}
    assert spec["postgresql"]["synchronous"]["failoverQuorum"] is True
    assert spec["affinity"].keys() == {"nodeSelector", "tolerations"}
    roles = {role["name"]: role.get("createrole") for role in spec["managed"]["roles"]}
    assert roles == {"reader": None, "zaraba": True}


def test_a_given_spec_wins_over_the_charts():
    def spec_with(given):
        values = {"postgres": {"cloudNativePG": {"spec": given}}}
        return only("Cluster", render(values, [COLOCATED]))["spec"]

    assert spec_with({})["bootstrap"] == {"initdb": {"database": "zaraba", "owner": "zaraba"}}
    assert "synchronous" not in spec_with({"instances": 1})["postgresql"]
    relaxed = spec_with({"postgresql": {"synchronous": {"failoverQuorum": False}}})["postgresql"]
    assert relaxed["synchronous"] == {"method": "any", "number": 1, "failoverQuorum": False}


def test_strimzis_brokers_have_the_settings_of_the_tests_brokers():
    config = only("Kafka", render({}, [COLOCATED]))["spec"]["kafka"]["config"]
    tested = {line for line in CHARTS_SETTINGS.read_text().splitlines() if line[0] != "#"}
    assert tested <= {f"{key}={json.dumps(value)}" for key, value in config.items()}
    assert config["replica.lag.time.max.ms"] == 5000


def test_an_upgrade_after_scaling_by_hand(server, tmp_path):
    kubeconfig = server.write_kubeconfig(tmp_path / "kubeconfig", server.admin_token)
    deployments = f"/apis/apps/v1/namespaces/{NAMESPACE}/deployments"

    def upgrade(*more):
        command = "upgrade", "--install", "--reset-then-reuse-values", "--set=shards={EY}"
        helm(*command, "zaraba", CHART, "--kubeconfig", kubeconfig, *more)
        return replicas("gateway")

    def replicas(name):
        return server.request("get", f"{deployments}/zaraba-{name}")["spec"]["replicas"]

    def scale(name, number):
        """The request that `kubectl scale` makes."""
        body, kind = {"spec": {"replicas": number}}, "application/merge-patch+json"
        server.request("patch", f"{deployments}/zaraba-{name}/scale", body=body, content_type=kind)

    assert upgrade() == 2
    assert upgrade("--set=gateway.replicas=3") == 3
    scale("gateway", 5)
    assert [upgrade("--set=logLevel=debug"), upgrade("--set=logLevel=info")] == [5, 5]
    with pytest.raises(HelmError, match=r"\.spec\.replicas"):
        upgrade("--set=gateway.replicas=4")
    assert upgrade("--set=gateway.replicas=4", "--force-conflicts") == 4
    for name in ("gateway", "matching-ey"):  # As for a restore.
        scale(name, 0)
    assert (upgrade("--force-conflicts"), replicas("matching-ey")) == (4, 2)
