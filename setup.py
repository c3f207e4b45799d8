"""Compile the hot path with mypyc where a C compiler works; otherwise install it as plain Python.

ZARABA_COMPILE=0 never compiles, and ZARABA_COMPILE=1 fails rather than fall back.
"""

import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from setuptools import find_packages, setup

COMPILED = Path("compiled-modules.txt").read_text().split()


def can_compile() -> bool:
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "probe.c").write_text("#include <Python.h>\n")
        command = [*compiler, "-c", "probe.c", "-I", sysconfig.get_path("include")]
        try:
            return subprocess.run(command, cwd=folder, capture_output=True).returncode == 0
        except OSError:
            return False


def extensions() -> list:
    wanted = os.environ.get("ZARABA_COMPILE")
    if wanted == "0" or (wanted != "1" and not can_compile()):
        print("zaraba: not compiling; the engine will run interpreted.", file=sys.stderr)
        return []
    from mypyc.build import mypycify

    # Run-time dependencies are absent while building, and no compiled module needs their types.
    options = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent"]
    built = mypycify([*options, *COMPILED], group_name="zaraba.native", debug_level="0")
    for extension in built:
        # Lets the C compiler inline our functions into one another.
        extension.extra_compile_args.append("-fvisibility=hidden")
    return built


setup(
    packages=[*find_packages("services"), "zaraba.schemas"],
    package_dir={"": "services", "zaraba.schemas": "schemas"},
    package_data={"": ["py.typed", "*.avsc", "venues/*.toml"], "zaraba.console": ["*.*", "*/*.*"]},
    ext_modules=extensions(),
)
