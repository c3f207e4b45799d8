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


class _Loader(yaml.SafeLoader):
    """It refuses a repeated key, of which other readers silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        mapping = super().construct_mapping(node, deep)
        if len(mapping) < len(node.value):
            raise HelmError(f"A key is repeated in the mapping{node.start_mark}")
        return mapping


def helm(*arguments: str | Path, given: str = "") -> str:
    """Give a --kubeconfig, or else it reaches no server and assumes the version `KUBERNETES`."""
    version = [] if "--kubeconfig" in arguments else ["--kube-version", KUBERNETES]
    command = [kubernetes_tool("helm"), *arguments, *version, "--namespace", NAMESPACE]
    done = subprocess.run(command, input=given, capture_output=True, text=True, check=False)
    if done.returncode:
        raise HelmError(done.stdout + done.stderr)
    return done.stdout


def render(
    values: Mapping[str, Any], files: Sequence[Path] = (), release: str = "zaraba"
) -> list[Manifest]:
    named = [f"--values={path}" for path in (*files, "-")]
    text = helm("template", release, CHART, *named, given=json.dumps(values))
    return [manifest for manifest in yaml.load_all(text, _Loader) if manifest]
