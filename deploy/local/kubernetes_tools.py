"""helm, etcd and kube-apiserver: from conda-forge where a conda client is at hand, else PATH."""

from __future__ import annotations

import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

from deploy.local.kafka import CACHE

PACKAGES = ("kubernetes-helm=4.2", "kubernetes-server=1.34", "etcd")
CLIENTS = ("micromamba", "mamba", "conda")


def kubernetes_tool(name: str) -> Path:
    folder = CACHE / f"kubernetes-{hashlib.sha256(' '.join(PACKAGES).encode()).hexdigest()[:12]}"
    if not (whole := folder / "fetched").exists():
        client = next(filter(shutil.which, CLIENTS), None)
        if client is None:
            if found := shutil.which(name):
                return Path(found)
            sys.exit(f"`{name}` is missing. Install it, or micromamba, which then fetches it.")
        shutil.rmtree(folder, ignore_errors=True)
        create = [client, "create", "--quiet", "--yes", f"--prefix={folder}"]
        channel = ["--override-channels", "--channel=conda-forge"]
        subprocess.run([*create, *channel, *PACKAGES], check=True)
        whole.touch()
    return folder / "bin" / name


if __name__ == "__main__":
    print(kubernetes_tool("helm"))
