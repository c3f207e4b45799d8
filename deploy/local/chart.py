"""Render the chart with the real helm."""

from __future__ import annotations

import json
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from deploy.local.kubernetes_tools import kubernetes_tool

CHART = Path(__file__).resolve().parents[2] / "charts" / "zaraba"
NAMESPACE = "exchange"
KUBERNETES = "1.37.0"
Manifest = dict[str, Any]


class HelmError(Exception):
    pass


def helm(*arguments: str | Path, given: str = "") -> str:
    target = "--kube-version", KUBERNETES, "--namespace", NAMESPACE
    command = [kubernetes_tool("helm"), *arguments, *target]
    done = subprocess.run(command, input=given, capture_output=True, text=True, check=False)
    if done.returncode:
        raise HelmError(done.stdout + done.stderr)
    return done.stdout


def render(
    values: Mapping[str, Any], files: Sequence[Path] = (), release: str = "zaraba"
) -> list[Manifest]:
    named = [f"--values={path}" for path in (*files, "-")]
    text = helm("template", release, CHART, *named, given=json.dumps(values))
    return [manifest for manifest in yaml.safe_load_all(text) if manifest]
