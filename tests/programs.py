"""Runs this Python in a process of its own."""

import os
import subprocess
import sys

from tools.build import ROOT


def python(*arguments, cwd=ROOT, **variables):
    """Its output. It must end cleanly. Keywords add to its environment."""
    command, environment = [sys.executable, *map(str, arguments)], os.environ | variables
    done = subprocess.run(
        command, env=environment, capture_output=True, text=True, timeout=400, cwd=cwd
    )
    assert done.returncode == 0, (arguments, done.stdout, done.stderr)
    return done.stdout
