"""One Kubernetes Lease, read and written with a deadline on every request."""

from __future__ import annotations

import os
from datetime import UTC, datetime
from typing import Any, NamedTuple

from kubernetes import client, config
from urllib3.exceptions import HTTPError

from zaraba.bus.log import UnavailableError
from zaraba.rulebook.errors import InputError

_NOT_FOUND, _CONFLICT = 404, 409


class Lease(NamedTuple):
    holder: str
    seconds: int
    transitions: int
    body: Any  # As the server gave it; None if there is no Lease yet.

    @property
    def version(self) -> str:
        return self.body.metadata.resource_version if self.body else ""


class LeaseApi:
    """Its methods block."""

    def __init__(self, namespace: str, name: str, deadline_seconds: float) -> None:
        settings = client.Configuration()
        try:
            if path := os.environ.get("KUBECONFIG"):
                config.load_kube_config(path, client_configuration=settings, persist_config=False)
            else:
                config.load_incluster_config(client_configuration=settings)
        except config.ConfigException as error:
            cure = "Run in a pod with a service account, or set KUBECONFIG."
            raise InputError(f"--lease needs Kubernetes: {error} {cure}") from None
        settings.retries = False
        self._api = client.CoordinationV1Api(client.ApiClient(settings))
        self._namespace = namespace
        self._name = name
        self._deadline_seconds = deadline_seconds

    def read(self) -> Lease:
        found = self._call(self._api.read_namespaced_lease, _NOT_FOUND, name=self._name)
        return _lease_of(found)

    def write(self, seen: Lease, holder: str, seconds: int) -> Lease | None:
        """None if someone else has written since `seen`. With no holder, it is released."""
        now, is_new = datetime.now(UTC), holder != seen.holder
        now = now.replace(microsecond=now.microsecond or 1)  # The server insists on six digits.
        body = client.V1Lease(
            api_version="coordination.k8s.io/v1",
            kind="Lease",
            metadata=seen.body.metadata if seen.body else client.V1ObjectMeta(name=self._name),
            spec=client.V1LeaseSpec(
                holder_identity=holder,
                lease_duration_seconds=seconds,
                acquire_time=now if is_new else seen.body.spec.acquire_time,
                renew_time=now,
                lease_transitions=seen.transitions + (is_new and bool(holder)),
            ),
        )
        if seen.body:
            found = self._call(
                self._api.replace_namespaced_lease, _CONFLICT, name=self._name, body=body
            )
        else:
            found = self._call(self._api.create_namespaced_lease, _CONFLICT, body=body)
        return _lease_of(found) if found else None

    def _call(self, method: Any, expected_refusal: int, **arguments: Any) -> Any:
        deadline = (self._deadline_seconds, self._deadline_seconds)
        try:
            return method(namespace=self._namespace, _request_timeout=deadline, **arguments)
        except client.ApiException as error:
            if error.status == expected_refusal:
                return None
            cause = f"{error.status} {error.reason}"
        except (HTTPError, OSError) as error:
            cause = str(error)
        raise UnavailableError(f"The Lease {self._namespace}/{self._name} is out of reach: {cause}")


def _lease_of(body: Any) -> Lease:
    spec = (body and body.spec) or client.V1LeaseSpec()
    return Lease(
        spec.holder_identity or "",
        spec.lease_duration_seconds or 0,
        spec.lease_transitions or 0,
        body,
    )
