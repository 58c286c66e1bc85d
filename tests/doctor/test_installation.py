"""The installation. tests/doctor/test_entries.py examines registrations."""

import shutil
import sys

import pytest

from capebridge.bridge import binaries
from capebridge.doctor import installation
from capebridge.doctor.findings import Health
from capebridge.registration import prerequisites


def test_this_installation_is_sound(capebridge):
    done = capebridge("doctor")
    assert (done.status, done.err) == (0, ""), done.out
    for subject in ("Python", "libraries", "bitness", ".NET", "shim"):
        assert f"ok       {subject}: " in done.out


def test_each_fault_has_its_cure(capebridge, monkeypatch, tmp_path):
    (tmp_path / "tkinter.py").write_text("raise ImportError('No module named _tkinter')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PYTHONNET_RUNTIME", "none-such")
    monkeypatch.setattr(binaries, "BINARIES", tmp_path)
    monkeypatch.setattr(sys, "base_prefix", "C:/Program Files/WindowsApps/Python")
    monkeypatch.setattr(installation, "_LIBRARIES", ("numpy", "none_such"))
    monkeypatch.setattr(installation.sysconfig, "get_platform", lambda: "win-arm64")
    done = capebridge("doctor")
    lines = done.out.splitlines()
    assert done.status == 1
    for start, cause, cure in (
        ("FAULT    Python", "Microsoft Store", "python.org"),
        ("FAULT    libraries", "Missing: none_such.", "Reinstall"),
        ("warning  bitness", "ARM", "Install a Python"),
        ("FAULT    .NET", "none-such", "Unset PYTHONNET_RUNTIME"),
        ("FAULT    shim", "is missing", "Install the .NET SDK"),
        ("warning  Tk", "_tkinter", "tk"),
    ):
        (at,) = (i for i, line in enumerate(lines) if line.startswith(start))
        assert (cause in lines[at], cure in lines[at + 1]) == (True, True), lines[at : at + 2]


@pytest.mark.parametrize(
    ("release", "health"), [(None, Health.WARNING), (461310, Health.FAULT), (528040, Health.OK)]
)
def test_windows_needs_framework_4_7_2(monkeypatch, release, health):
    monkeypatch.setattr(installation, "winreg", object())
    monkeypatch.setattr(installation, "_run_here", lambda script: ("A runtime", ""))
    monkeypatch.setattr(prerequisites, "framework_release", lambda: release)
    assert installation._dotnet().health is health


def test_a_damaged_shim_is_found(monkeypatch, tmp_path):
    package = shutil.copytree(binaries.BINARIES.parent.parent, tmp_path / "capebridge")
    (package / "bridge/bin/CapeOpenShim.dll").write_bytes(b"MZ")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    finding = installation._shim(can_run=True)
    assert (finding.health, finding.text[:19]) == (Health.FAULT, "It does not answer.")
