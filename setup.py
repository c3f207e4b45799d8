"""Compile the hot path with mypyc where a C compiler works; otherwise install it as plain Python.

ZARABA_COMPILE=0 never compiles, and ZARABA_COMPILE=1 fails rather than fall back.
ZARABA_OPTIMISE=0 compiles sooner, and gives a slower engine.
"""

import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import find_packages, setup
from setuptools.command.build_ext import build_ext

COMPILED = Path("compiled-modules.txt").read_text().split()


def can_compile(*flags: str) -> bool:
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "probe.c").write_text("#include <Python.h>\nint main(void) { return 0; }\n")
        command = [*compiler, *flags, "probe.c", "-I", sysconfig.get_path("include")]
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

    # No compiled module needs the types of run-time dependencies, which a build may lack.
    options = ["--config-file=", "--no-site-packages", "--ignore-missing-imports"]
    options.append("--follow-imports=silent")
    level = os.environ.get("ZARABA_OPTIMISE", "2")
    built = mypycify(
        [*options, *COMPILED],
        group_name="zaraba.native",
        multi_file=True,
        opt_level=level,
        debug_level="0",
    )
    native = next(extension for extension in built if extension.name.endswith("__mypyc"))
    native.include_dirs.append("build/zaraba")  # Where mypyc leaves the group's headers.
    if can_compile("-flto=auto"):  # Lets one module's functions be inlined into another's.
        native.extra_compile_args = [*native.extra_compile_args, "-flto=auto"]
        native.extra_link_args = [f"-O{level}", "-g0", "-flto=auto"]
    return built


class ParallelBuild(build_ext):
    """setuptools compiles the files of one extension one by one."""

    def build_extensions(self) -> None:
        compile_all = self.compiler.compile

        def compile_each(sources: list[str], **options: object) -> list[str]:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                built = pool.map(lambda source: compile_all([source], **options), sources)
                return [path for paths in built for path in paths]

        self.compiler.compile = compile_each
        super().build_extensions()


setup(
    packages=[*find_packages("services"), "zaraba.schemas"],
    package_dir={"": "services", "zaraba.schemas": "schemas"},
    package_data={
        "": ["py.typed", "venues/*.toml"],
        "zaraba.schemas": ["*.avsc", "released/*/*.avsc"],
        "zaraba.console": ["*.*", "*/*.*"],
    },
    ext_modules=extensions(),
    cmdclass={"build_ext": ParallelBuild},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
