"""helm, etcd and kube-apiserver: from conda-forge where a conda client is at hand, else PATH."""

from __future__ import annotations

from pathlib import Path

from deploy.local.conda import conda_program

PACKAGES = ("kubernetes-helm=4.2", "kubernetes-server=1.34", "etcd")


def kubernetes_tool(name: str) -> Path:
    return conda_program(name, "kubernetes", PACKAGES)


if __name__ == "__main__":
    print(kubernetes_tool("helm"))
