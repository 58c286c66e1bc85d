"""`capebridge doctor`: what this Python needs to serve a simulator."""

import importlib.metadata
import importlib.util
import os
import platform
import sys
import sysconfig
from collections.abc import Iterator

from capebridge.bridge import binaries
from capebridge.doctor.findings import Finding, Health
from capebridge.doctor.processes import run_program
from capebridge.registration import prerequisites
from capebridge.registration.prerequisites import GET_FRAMEWORK
from capebridge.registration.registry import BITS, winreg
from capebridge.version import __version__

_LIBRARIES = ("numpy", "scipy", "thermo", "chemicals", "pint", "pythonnet", "tqdm", "pygments")
"""Those whose absence is a fault, and whose versions a bug report needs."""

_START_DOTNET = """
import os, pythonnet
pythonnet.load()
import clr, System
print(pythonnet.get_runtime_info().kind, System.Environment.Version, flush=True)
os._exit(0)
"""
_CALL_SHIM = """
from capebridge.client import runtime, services
with runtime.expose(services.Context("echo")) as twin:
    assert twin.call("ICapeIdentification.ComponentName") == "echo"
"""
_START_TCL = "import tkinter; print(tkinter.Tcl().eval('info patchlevel'))"


def examine_installation() -> Iterator[Finding]:
    yield Finding("capebridge", Health.OK, f"{__version__}, on {platform.platform()}")
    yield _interpreter()
    yield _libraries()
    yield _bitness()
    yield (dotnet := _dotnet())
    yield _shim(can_run=dotnet.health is not Health.FAULT)
    yield _tk()


def _run_here(script: str) -> tuple[str, str]:
    lines, failure = run_program([sys.executable, "-X", "utf8", "-P", "-c", script])
    return "".join(lines[-1:]), failure


def _interpreter() -> Finding:
    text = f"{platform.python_implementation()} {platform.python_version()}, {sys.executable}"
    if obstacle := prerequisites.unfit_python():
        return Finding("Python", Health.FAULT, f"{text}. {obstacle.cause}", obstacle.cure)
    return Finding("Python", Health.OK, text)


def _libraries() -> Finding:
    if missing := [name for name in _LIBRARIES if not importlib.util.find_spec(name)]:
        cure = "Reinstall capebridge with pip, without --no-deps."
        return Finding("libraries", Health.FAULT, f"Missing: {', '.join(missing)}.", cure)
    return Finding("libraries", Health.OK, ", ".join(map(_with_version, _LIBRARIES)))


def _with_version(library: str) -> str:
    try:
        return f"{library} {importlib.metadata.version(library)}"
    except importlib.metadata.PackageNotFoundError:
        return library


def _bitness() -> Finding:
    cure = "Install a Python for x64 from python.org, and capebridge into it."
    if sysconfig.get_platform() == "win-arm64":
        text = "This Python is for ARM, which an x64 simulator cannot load."
        return Finding("bitness", Health.WARNING, text, cure)
    if BITS != 64:
        text = "This Python is 32-bit, for which there is no scipy that capebridge accepts."
        return Finding("bitness", Health.WARNING, text, cure)
    return Finding(
        "bitness", Health.OK, "64-bit. It serves 32-bit simulators from a separate process."
    )


def _dotnet() -> Finding:
    runtime, failure = _run_here(_START_DOTNET)
    if failure:
        cure = GET_FRAMEWORK if winreg else "Install Mono (Debian: mono-devel)."
        if chosen := os.environ.get("PYTHONNET_RUNTIME"):
            cure = f"Unset PYTHONNET_RUNTIME, which asks for {chosen}."
        return Finding(".NET", Health.FAULT, f"No runtime starts. {failure}", cure)
    if obstacle := prerequisites.old_framework():
        return Finding(".NET", Health.FAULT, *obstacle)
    if not winreg:
        return Finding(".NET", Health.OK, runtime)
    if release := prerequisites.framework_release():
        return Finding(".NET", Health.OK, f"{runtime}; .NET Framework's release is {release}")
    text = f"{runtime} starts, but the registry shows no .NET Framework, which simulators use."
    return Finding(".NET", Health.WARNING, text, GET_FRAMEWORK)


def _shim(can_run: bool) -> Finding:
    if not binaries.has_shim():
        return Finding("shim", Health.FAULT, *binaries.missing_shim(binaries.BINARIES))
    if not can_run:
        return Finding("shim", Health.WARNING, "It is there, but untried.", "Cure .NET first.")
    if failure := _run_here(_CALL_SHIM)[1]:
        cure = f"Run: {binaries.reinstall()}"
        return Finding("shim", Health.FAULT, f"It does not answer. {failure}", cure)
    log = binaries.BINARIES / "build.log"
    origin = log.read_text("utf-8").splitlines()[-1:] if log.is_file() else []
    return Finding("shim", Health.OK, " ".join([f"It answers, from {binaries.BINARIES}.", *origin]))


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
