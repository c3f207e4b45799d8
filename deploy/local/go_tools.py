"""Build helm and the Lease API server from the Go module beside this file."""

from __future__ import annotations

import hashlib
import shutil
import subprocess
import sys
from pathlib import Path

from deploy.local.kafka import CACHE

MODULE = Path(__file__).resolve().parent / "go"
PACKAGES = ("./apiserver", "helm.sh/helm/v4/cmd/helm")
# Neither program's speed matters here, and these halve the build.
_QUICK = ("-gcflags=all=-N -l -dwarf=false", "-ldflags=-s -w")


def go_tool(name: str) -> Path:
    sources = sorted(path for path in MODULE.rglob("*") if path.is_file())
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
    folder = CACHE / f"go-{digest[:12]}"
    if not folder.exists():
        if not shutil.which("go"):
            sys.exit("`go` is missing. It builds helm and a Kubernetes API server.")
        print("Building helm and an API server; this takes several minutes, once.", flush=True)
        partial = folder.with_suffix(".partial")
        build = ["go", "build", "-buildvcs=false", *_QUICK, "-o", f"{partial}/", *PACKAGES]
        subprocess.run(build, cwd=MODULE, check=True)
        partial.rename(folder)
    return folder / name


if __name__ == "__main__":
    print(go_tool("helm"))
