"""`capebridge doctor`: what this Python needs to serve a simulator."""

import enum
import importlib.util
import os
import platform
import re
import subprocess
import sys
import sysconfig
import threading
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from capebridge.bridge.registration import files
from capebridge.bridge.registration.registry import BITS, winreg
from capebridge.standard.errors import SetupError

PATIENCE = 120
"""Seconds for another Python to answer."""

_LIBRARIES = ("numpy", "scipy", "thermo", "chemicals", "pint", "pythonnet", "tqdm", "pygments")
_FRAMEWORK_KEY = r"SOFTWARE\Microsoft\NET Framework Setup\NDP\v4\Full"
_FRAMEWORK_472 = 461808
_GET_FRAMEWORK = "Install .NET Framework 4.8 from Microsoft."
_REINSTALL = "Reinstall capebridge with pip's --force-reinstall --no-cache-dir."

_START_DOTNET = """
import os, pythonnet
pythonnet.load()
import clr, System
print(pythonnet.get_runtime_info().kind, System.Environment.Version, flush=True)
os._exit(0)
"""
_CALL_SHIM = """
from capebridge.bridge.client import runtime, services
with runtime.expose(services.Context("echo")) as twin:
    assert twin.call("ICapeIdentification.ComponentName") == "echo"
"""
_START_TCL = "import tkinter; print(tkinter.Tcl().eval('info patchlevel'))"


class Health(enum.StrEnum):
    OK = "ok"
    WARNING = "warning"
    FAULT = "FAULT"


class Finding(NamedTuple):
    subject: str
    health: Health
    text: str
    cure: str = ""


def examine_installation() -> Iterator[Finding]:
    yield _interpreter()
    yield _libraries()
    yield _bitness()
    yield (dotnet := _dotnet())
    yield _shim(can_run=dotnet.health is not Health.FAULT)
    yield _tk()


def run_python(python: str, *arguments: str, given: str = "") -> tuple[list[str], str]:
    """The lines printed, and why it failed. A process of its own may crash or hang unharmed."""
    pipe = subprocess.PIPE
    try:
        process = subprocess.Popen(
            [python, "-X", "utf8", *arguments], bufsize=0, stdin=pipe, stdout=pipe, stderr=pipe
        )
    except OSError as error:
        return [], f"{python} does not start: {error.strerror}."
    assert process.stdin
    output, errors = _Reader(process.stdout), _Reader(process.stderr)
    try:
        with suppress(OSError), process.stdin:  # It may have ended already.
            process.stdin.write(given.encode())
        status = process.wait(PATIENCE)
    except subprocess.TimeoutExpired:
        return output.lines(), f"There was no answer in {PATIENCE} s."
    finally:
        process.kill()
        process.wait()
    if not status:
        return output.lines(), ""
    # A traceback's message starts at its last unindented line.
    last = re.split(r"\n(?=\S)", "\n".join(errors.lines()))[-1]
    return output.lines(), " ".join(last.split()) or f"Its exit status was {status}."


class _Reader(threading.Thread):
    """Unlike communicate(), it does not wait for a grandchild that has inherited the pipe."""

    def __init__(self, pipe: Any) -> None:
        super().__init__(daemon=True)
        self._pipe, self._data = pipe, bytearray()
        self.start()

    def run(self) -> None:
        with self._pipe:
            while chunk := self._pipe.read(65536):
                self._data += chunk

    def lines(self) -> list[str]:
        self.join(2)
        return self._data.decode(errors="replace").splitlines()


def _run_here(script: str) -> tuple[str, str]:
    lines, failure = run_python(sys.executable, "-P", "-c", script)
    return "".join(lines[-1:]), failure


def _interpreter() -> Finding:
    text = f"{platform.python_implementation()} {platform.python_version()}, {sys.executable}"
    problem = ""
    if platform.python_implementation() != "CPython" or sysconfig.get_config_var("Py_GIL_DISABLED"):
        problem = "The shim embeds only the standard build of CPython."
    elif "WindowsApps" in Path(sys.base_prefix).parts:
        problem = "A simulator may not load the Microsoft Store's Python."
    if not problem:
        return Finding("Python", Health.OK, text)
    cure = "Install Python from python.org, and capebridge into it."
    return Finding("Python", Health.FAULT, f"{text}. {problem}", cure)


def _libraries() -> Finding:
    if missing := [name for name in _LIBRARIES if not importlib.util.find_spec(name)]:
        return Finding("libraries", Health.FAULT, f"Missing: {', '.join(missing)}.", _REINSTALL)
    return Finding("libraries", Health.OK, ", ".join(_LIBRARIES))


def _bitness() -> Finding:
    if sysconfig.get_platform() == "win-arm64":
        text = "This Python is for ARM, which an x64 or x86 simulator cannot load."
        return Finding("bitness", Health.WARNING, text, "Install a Python of the simulator's kind.")
    return Finding("bitness", Health.OK, f"{BITS}-bit, so it serves {BITS}-bit simulators only.")


def _framework_release() -> int | None:
    with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, _FRAMEWORK_KEY) as key:
        return int(winreg.QueryValueEx(key, "Release")[0])
    return None


def _dotnet() -> Finding:
    runtime, failure = _run_here(_START_DOTNET)
    if failure:
        cure = _GET_FRAMEWORK if winreg else "Install Mono (Debian: mono-devel)."
        if chosen := os.environ.get("PYTHONNET_RUNTIME"):
            cure = f"Unset PYTHONNET_RUNTIME, which asks for {chosen}."
        return Finding(".NET", Health.FAULT, f"No runtime starts. {failure}", cure)
    release = _framework_release() if winreg else _FRAMEWORK_472
    if release is None:
        text = f"{runtime} starts, but the registry shows no .NET Framework, which simulators use."
        return Finding(".NET", Health.WARNING, text, _GET_FRAMEWORK)
    if release < _FRAMEWORK_472:
        return Finding(".NET", Health.FAULT, ".NET Framework is older than 4.7.2.", _GET_FRAMEWORK)
    return Finding(".NET", Health.OK, runtime)


def _shim(can_run: bool) -> Finding:
    try:
        files.require_shim()
    except SetupError as error:
        cause, _, cure = str(error).partition(". ")
        return Finding("shim", Health.FAULT, f"{cause}.", cure)
    if not can_run:
        return Finding("shim", Health.WARNING, "It is there, but untried.", "Cure .NET first.")
    if failure := _run_here(_CALL_SHIM)[1]:
        return Finding("shim", Health.FAULT, f"It does not answer. {failure}", _REINSTALL)
    return Finding("shim", Health.OK, f"It answers, from {files.BINARIES}")


def _tk() -> Finding:
    version, failure = _run_here(_START_TCL)
    if not failure:
        return Finding("Tk", Health.OK, version)
    cure = (
        'Run Python\'s installer again, choose Modify, and tick "tcl/tk and IDLE".'
        if winreg
        else "Install tkinter (Debian: python3-tk)."
    )
    return Finding("Tk", Health.WARNING, f"Models solve, but have no window. {failure}", cure)
