"""Run a real Kubernetes API server on loopback. It has RBAC, and no controllers to start pods."""

from __future__ import annotations

import json
import secrets
import ssl
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import httpx
from kubernetes import config
from kubernetes.dynamic import DynamicClient

from deploy.local.chart import NAMESPACE, Manifest
from deploy.local.daemon import page, running
from deploy.local.kafka import free_port
from deploy.local.kubernetes_tools import kubernetes_tool

TOKEN_SECONDS = 365 * 86_400  # No kubelet renews it.


class ApiServer:
    def __init__(self, folder: Path, ip: str) -> None:
        self.port = free_port()
        self.url = f"https://{ip}:{self.port}"
        self.admin_token = secrets.token_hex(16)
        self.process: subprocess.Popen[bytes] | None = None
        self._folder = folder
        self._certificate = folder / "apiserver.crt"  # It makes this itself.

    def is_ready(self) -> bool:
        try:
            trusted = ssl.create_default_context(cafile=self._certificate)
            return httpx.get(f"{self.url}/readyz", verify=trusted, trust_env=False).is_success
        except (OSError, httpx.TransportError):
            return False

    def apply(self, manifest: Manifest, *, dry_run: bool = False) -> Manifest:
        """As `kubectl apply --server-side` does, which leaves a Lease's holder alone."""
        kinds = self._admin.resources
        stored = self._admin.server_side_apply(
            kinds.get(api_version=manifest["apiVersion"], kind=manifest["kind"]),
            manifest,
            namespace=NAMESPACE,
            field_manager="zaraba",
            dry_run="All" if dry_run else None,
        )
        return dict(stored.to_dict())

    def request(self, method: str, path: str, **more: Any) -> Manifest:
        return dict(self._admin.request(method, path, **more).to_dict())

    def token_of(self, service_account: str) -> str:
        path = f"/api/v1/namespaces/{NAMESPACE}/serviceaccounts/{service_account}/token"
        asked = {"spec": {"expirationSeconds": TOKEN_SECONDS}}
        return str(self._admin.request("post", path, body=asked).status.token)

    def write_kubeconfig(self, path: Path, token: str, url: str = "") -> Path:
        cluster = {"server": url or self.url, "certificate-authority": str(self._certificate)}
        settings = {
            "clusters": [{"name": "local", "cluster": cluster}],
            "users": [{"name": "local", "user": {"token": token}}],
            "contexts": [{"name": "local", "context": {"cluster": "local", "user": "local"}}],
            "current-context": "local",
        }
        path.touch(0o600)
        path.write_text(json.dumps(settings))
        return path

    @cached_property
    def _admin(self) -> Any:
        kubeconfig = self.write_kubeconfig(self._folder / "kubeconfig", self.admin_token)
        client = config.new_client_from_config(str(kubeconfig))
        return DynamicClient(client, cache_file=str(self._folder / "kinds.json"))


@contextmanager
def running_apiserver(ip: str = "127.0.0.1") -> Iterator[ApiServer]:
    with (
        tempfile.TemporaryDirectory(prefix="zaraba-apiserver-") as name,
        _running_etcd(folder := Path(name)) as etcd,
    ):
        server = ApiServer(folder, ip)
        (folder / "tokens.csv").write_text(f"{server.admin_token},admin,admin,system:masters\n")
        key = folder / "service-accounts.key"
        subprocess.run(["openssl", "genrsa", "-out", key, "2048"], check=True, capture_output=True)
        command = [
            str(kubernetes_tool("kube-apiserver")),
            f"--etcd-servers={etcd}",
            f"--bind-address={ip}",
            f"--advertise-address={ip}",
            "--endpoint-reconciler-type=none",  # The usual one refuses a loopback address.
            f"--secure-port={server.port}",
            f"--cert-dir={folder}",
            f"--token-auth-file={folder}/tokens.csv",
            "--authorization-mode=RBAC",
            f"--service-account-issuer={server.url}",
            f"--service-account-key-file={key}",
            f"--service-account-signing-key-file={key}",
            "--service-cluster-ip-range=10.0.0.0/24",
        ]
        with running(command, folder / "apiserver.log", server.is_ready) as server.process:
            labels = {"pod-security.kubernetes.io/enforce": "restricted"}
            metadata = {"name": NAMESPACE, "labels": labels}
            server.apply({"apiVersion": "v1", "kind": "Namespace", "metadata": metadata})
            yield server


@contextmanager
def _running_etcd(folder: Path) -> Iterator[str]:
    url, peers = (f"http://127.0.0.1:{free_port()}" for _ in range(2))
    command = [
        str(kubernetes_tool("etcd")),
        f"--data-dir={folder}/etcd",
        f"--listen-client-urls={url}",
        f"--advertise-client-urls={url}",
        f"--listen-peer-urls={peers}",
        f"--initial-advertise-peer-urls={peers}",
        f"--initial-cluster=default={peers}",
        "--unsafe-no-fsync",  # A busy disk would cost leaders their Leases.
    ]
    with running(command, folder / "etcd.log", lambda: page(f"{url}/health")):
        yield url
