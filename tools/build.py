"""Sets up a checkout and runs its jobs. build.sh and build.ps1 only call this.

Usage: build.sh run
       build.sh test [PYTEST_ARGUMENT...]
       build.sh bench [--json] [KEY...]
       build.sh wine PROGRAM [ARGUMENT...]

After the first of these, `.venv/bin/python tools/build.py shim` compiles the C# alone.
"""

import hashlib
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

if not __package__:  # Run as a script, it has only tools/ on its path.
    sys.path[0] = str(Path(__file__).resolve().parent.parent)

from tools import compilers, system_packages
from tools.commands import call, call_quietly, say

ROOT = Path(__file__).resolve().parent.parent
ON_WINDOWS = os.name == "nt"
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if ON_WINDOWS else "bin/python")
LOCK = ROOT / "requirements-dev.txt"


def compile_with_mono(
    output: Path, sources: Sequence[Path], libraries: Sequence[Path] = ()
) -> None:
    """For the tests' and the benchmarks' own programs."""
    target = "library" if output.suffix == ".dll" else "exe"
    options = (*compilers.MONO_OPTIONS, f"-target:{target}", f"-out:{output}")
    references = [f"-r:{library}" for library in ("System.Numerics", *libraries)]
    call(compilers.mono_compiler() or "mcs", *options, *references, *sources, limit=300)


def set_up() -> None:
    """Makes .venv with the locked packages and capebridge, and compiles the shim."""
    system_packages.install("run")
    stamp = VENV / "capebridge.stamp"
    inputs = LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    digest = hashlib.sha256(inputs).hexdigest()
    if not (PYTHON.exists() and stamp.exists() and stamp.read_text() == digest):
        if subprocess.run(
            [sys.executable, "-c", "import ensurepip"], capture_output=True
        ).returncode:
            system_packages.install_debian(["python3-venv"])
        say(f"Installing Python packages into {VENV}")
        call(sys.executable, "-m", "venv", "--clear", VENV)
        pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
        call_quietly(*pip, "--requirement", LOCK)
        call_quietly(*pip, "--no-deps", "--no-build-isolation", "--editable", ROOT)
        stamp.write_text(digest)
    say("Compiling the C# shim")
    call(PYTHON, __file__, "shim")


def shim() -> int:
    outcome = compilers.compile_shim(ROOT / "python" / compilers.BINARIES)
    if outcome.any_failed or not outcome.compiler:
        say(outcome.log)
    return 0 if outcome.compiler else 1


def run() -> int:
    set_up()
    say("Solving examples/ammonia_loop.toml through the shim")
    example = ROOT / "examples/ammonia_loop.toml"
    return subprocess.call([PYTHON, "-m", "capebridge", "run", example, "--via", "shim"])


def test(*arguments: str) -> int:
    system_packages.install("run", "rig", "test")
    set_up()
    for tool in (
        ["ruff", "check"],
        ["ruff", "format", "--check"],
        ["mypy"],
        ["pytest", "--numprocesses=2", "--dist=loadgroup", *arguments],
    ):
        say(" ".join(tool))
        if status := subprocess.call([PYTHON, "-m", *tool], cwd=ROOT):
            return status
    return 0


def bench(*arguments: str) -> int:
    system_packages.install("run", "rig")
    set_up()
    return subprocess.call([PYTHON, "-m", "benchmarks", *arguments], cwd=ROOT)


def wine(program: str, *arguments: str) -> int:
    system_packages.install("run", "rig")
    set_up()
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    command = [str(PYTHON), "-P", "-m", "tools.rig", program, *arguments]
    return subprocess.call(command, env=environment)


def main(arguments: list[str]) -> int:
    try:
        match arguments:
            case ["run"]:
                return run()
            case ["test", *rest]:
                return test(*rest)
            case ["bench", *rest]:
                return bench(*rest)
            case ["wine", program, *rest]:
                return wine(program, *rest)
            case ["shim"]:
                return shim()
    except subprocess.SubprocessError as error:
        say(str(error))
        return 1
    print(__doc__, file=sys.stderr)
    return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
