"""Run a program that must succeed."""

import os
import subprocess

from tests.harness import ROOT


def run(*command, cwd=ROOT, inherited=os.environ, **environment):
    done = subprocess.run(
        command, cwd=cwd, env=inherited | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout
