"""Programs from conda-forge where a conda client is at hand, and otherwise from PATH."""

from __future__ import annotations

import hashlib
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from deploy.local.kafka import CACHE

CLIENTS = ("micromamba", "mamba", "conda")


def conda_program(name: str, label: str, packages: Sequence[str]) -> Path:
    folder = CACHE / f"{label}-{hashlib.sha256(' '.join(packages).encode()).hexdigest()[:12]}"
    if not (whole := folder / "fetched").exists():
        client = next(filter(shutil.which, CLIENTS), None)
        if client is None:
            if found := shutil.which(name):
                return Path(found)
            sys.exit(f"`{name}` is missing. Install it, or micromamba, which then fetches it.")
        shutil.rmtree(folder, ignore_errors=True)
        create = [client, "create", "--quiet", "--yes", f"--prefix={folder}"]
        channel = ["--override-channels", "--channel=conda-forge"]
        subprocess.run([*create, *channel, *packages], check=True)
        whole.touch()
    return folder / "bin" / name
