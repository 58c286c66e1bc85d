"""doctor, and the path of a new user, as typed on Windows."""

import json
import re

import pytest

from capebridge.doctor import entry_trial
from tests.pages import PAGES, commands_on
from tests.registration.test_actions import clsid_of
from tools.build import ROOT
from tools.rig.native_host import Host

# Each spoilt entry: how its finding starts, and words of its cause and of its cure.
FINDINGS = {
    "Sound": ("ok", "It solves through COM", ""),
    "Hidden": ("ok", "It solves through COM", ""),
    "Package": ("ok", "It flashes through COM", ""),
    "Choosy": ("warning", "It refuses the default feeds and parameters: No soot", "--flowsheet"),
    "Faulty": ("FAULT", "its calculation fails. ZeroDivisionError", "capebridge check"),
    "Unlike": ("FAULT", "the temperature of product is 300, not 330", "capebridge check"),
    "Remote": ("FAULT", "The class solves, but not through COM", "capebridge check"),
    "Classless": ("FAULT", "COM cannot create it. 0x8", "Run: capebridge register"),
    "Unloadable": ("FAULT", "Windows cannot load", "Run: capebridge register"),
    "Moved": ("FAULT", "model file is gone", "capebridge unregister DocMoved"),
    "Broken": ("FAULT", "No module named 'none_such'", "install what it imports"),
    "Crashes": ("FAULT", "ends or hangs Python", "Correct the model"),
    "Homeless": ("FAULT", r"there is no C:\gone\python.exe", "Run: capebridge register"),
    "Hollow": ("FAULT", "standard library is missing", "Run: capebridge register"),
    "Misfit": ("ok", "It solves through COM", ""),
    "Apart": ("ok", "It solves through COM", ""),
    "Untimed": ("FAULT", "It does not start", "Run: capebridge register"),
    "Bare": ("FAULT", "shim is missing", "Run: capebridge register"),
    "Damaged": ("FAULT", "shim is damaged", "Run: capebridge register"),
    "Keyless": ("FAULT", r"InprocServer32\Class", 'models.py:DocKeyless"'),
    "Lost": ("FAULT", "key is missing or incomplete", "Register the model again"),
    "Elsewhere": ("warning", "shim is outdated", "-m capebridge register"),
    "Older": ("warning", "another release", "-m capebridge doctor"),
    "Wide": ("warning", "Only 64-bit simulators", "Run: capebridge register"),
    "Narrow": ("warning", "Only 32-bit simulators", "register it from this Python too"),
}

# Spoils the entries, using none of capebridge's code.
SPOIL = r"""
import os, subprocess, sys, winreg

hive = winreg.HKEY_LOCAL_MACHINE if "--machine" in sys.argv else winreg.HKEY_CURRENT_USER

def opened(name, subkey):
    clsid = winreg.QueryValue(hive, rf"Software\Classes\CapeBridge.Doc{name}\CLSID")
    return winreg.CreateKey(hive, rf"Software\Classes\CLSID\{clsid}\{subkey}")

def shim(name):
    assembly = winreg.QueryValueEx(opened(name, "InprocServer32"), "CodeBase")[0][8:]
    return os.path.join(os.path.dirname(assembly), "CapeOpenShim.dll")

for name, setting, value in (
    ("Homeless", "Python", r"C:\gone\python.exe"),
    ("Hollow", "PythonHome", r"C:\gone"),
    ("Misfit", "Bits", "32"),
    ("Untimed", "Engine", "separate"),
    ("Untimed", "TimeLimit", "1 minute"),
    ("Unloadable", "PythonDll", os.__file__),
):
    winreg.SetValueEx(opened(name, "CapeBridge"), setting, 0, winreg.REG_SZ, value)
os.remove(shim("Bare"))
open(shim("Damaged"), "wb").close()
winreg.SetValueEx(opened("Classless", "InprocServer32"), "Class", 0, winreg.REG_SZ, "None.Such")
winreg.DeleteValue(opened("Keyless", "InprocServer32"), "Class")
winreg.DeleteValue(opened("Lost", "CapeBridge"), "Name")
winreg.SetValue(hive, r"Software\Classes\CapeBridge.DocNarrow\CLSID", winreg.REG_SZ, sys.argv[1])
winreg.CreateKey(hive, rf"Software\Classes\Wow6432Node\CLSID\{sys.argv[1]}")
wide = winreg.QueryValue(hive, r"Software\Classes\CapeBridge.DocWide\CLSID")
wide = rf"{'HKLM' if '--machine' in sys.argv else 'HKCU'}\Software\Classes\Wow6432Node\CLSID\{wide}"
subprocess.run(["reg", "delete", wide, "/f"], check=True, capture_output=True)
"""

# One Python does these, since each start takes a second.
REGISTER = """
import sys
from capebridge.cli import main
commands = "models.py", "Hidden.py --dotnet-host", "Moved.py", "Broken.py", "Crashes.py"
commands += ("Apart --separate",)  # A module, which only the registered search path finds.
sys.exit(max(main(["register", *each.split(), *sys.argv[1:]]) for each in commands))
"""
TIDY = r"""
import sys
from capebridge.registration.registry import Classes
from capebridge.cli import main
narrow, *scope = sys.argv[1:]
classes = Classes(bool(scope))
lost = classes.value(r"CapeBridge.DocLost\CLSID")
for path in ("CapeBridge.DocNarrow", rf"Wow6432Node\CLSID\{narrow}", "CapeBridge.DocLost"):
    classes.replace(path, None)
if lost:
    classes.replace(rf"CLSID\{lost}", None)
    classes.replace(rf"Wow6432Node\CLSID\{lost}", None)
files = "models.py", "Hidden.py", "Moved.py", "Broken.py", "Crashes.py", "Apart"
sys.exit(max(main(["unregister", file, *scope]) for file in files))
"""

UNIT = """
from capebridge import *
class Doc{}(Unit):
    feed, product = Inlet(), Outlet()
    def calculate(self):
        is_hosted, T = type(self.feed.thermo).__name__ != "PengRobinson", self.feed.T
        {}
        self.product.set(self.feed.flows, T=T, P=self.feed.P)
"""
HABITS = {
    "Sound": "import sys; assert sys.flags.isolated and 'python' not in ' '.join(sys.orig_argv)",
    "Choosy": "raise InputError('No soot')",
    "Faulty": "1 / 0",
    "Unlike": "T = 300 if is_hosted else T",
    "Remote": "if is_hosted: raise InputError('No')",
}
PACKAGE = """
class DocPackage(PropertyPackage):
    compounds = (Compound("Water", 0.018),)
    def ln_phi(self, phase, T, P, x): return 0 * x - (phase == "liquid")
    def enthalpy(self, phase, T, P, x): return 80.5 * T
"""


def model(name):
    return PACKAGE if name == "Package" else UNIT.format(name, HABITS.get(name, ""))


def findings(done):
    """Each subject's finding, on one line."""
    blocks = (" ".join(each.split()) for each in re.split(r"\n(?=\S)", done.stdout))
    return {found[1]: each for each in blocks if (found := re.match(r"\w+ ([\w.]+):", each))}


def test_a_new_user_gets_from_new_to_a_solved_unit(rig, register, tmp_path):
    assert rig.capebridge("new", "unit", "RigWarmer", cwd=tmp_path).returncode == 0
    done = rig.capebridge("check", "rig_warmer.py", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, ""), done.stdout
    assert done.stdout.endswith("21 passed, 0 failed.\n")
    register(tmp_path / "rig_warmer.py")
    with Host(rig) as host:
        unit, product = host.new_unit("CapeBridge.RigWarmer"), host.material()
        unit.connect(feed=host.feed(T=300.0), product=product)
        unit["temperature"], unit["pressure_drop"] = 310.0, 1e4
        assert unit.validate()[0]
        unit.calculate()
        assert (product.state["T"], product.state["P"]) == (310.0, 1.1e5)
        # 2 mol/s of liquid, with the heat capacities of the host's three compounds.
        assert unit["duty"] == pytest.approx(2 * 10 * (0.3 * 140 + 0.3 * 165 + 0.4 * 215))


def test_each_fault_of_a_registration_is_found_with_its_cure(rig, register, tmp_path):
    file, narrow = tmp_path / "models.py", clsid_of("CapeBridge.DocNarrow")
    own = ("Apart", "Hidden", "Moved", "Broken", "Crashes", "Elsewhere", "Older")
    for name in own:
        (tmp_path / f"{name}.py").write_text(model(name))
    file.write_text("".join(model(name) for name in FINDINGS if name not in (*own, "Narrow")))
    python, older = (rig.new_venv(tmp_path / name) for name in ("venv", "older"))
    try:
        done = rig.run(rig.python, "-c", REGISTER, *register.scope, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        register(tmp_path / "Elsewhere.py", python=python)
        register(tmp_path / "Older.py", python=older)
        blocking = f"import sys; sys.modules[{entry_trial.__name__!r}] = None"
        (tmp_path / "older/Lib/site-packages/older.pth").write_text(blocking)
        (tmp_path / "Moved.py").unlink()
        (tmp_path / "Broken.py").write_text("import none_such")
        (tmp_path / "Crashes.py").write_text("import os; os._exit(3)")
        for shim in tmp_path.glob("venv/Lib/site-packages/capebridge/bridge/bin/CapeOpenShim.dll"):
            shim.write_bytes(shim.read_bytes() + b"of a later release")
        done = rig.run(rig.python, "-c", SPOIL, narrow, *register.scope)
        assert done.returncode == 0, done.stderr

        done = rig.capebridge("doctor")
    finally:
        tidied = rig.run(rig.python, "-c", TIDY, narrow, *register.scope, cwd=tmp_path)
    assert tidied.returncode == 0, tidied.stderr
    assert (done.returncode, done.stderr) == (1, "")
    found = findings(done)
    assert found["shim"].startswith("ok")
    for name, (health, cause, cure) in FINDINGS.items():
        text, _, its_cure = found[f"CapeBridge.Doc{name}"].partition("Cure:")
        assert (text.split()[0], cause in text, cure in its_cure) == (health, True, True), text


def test_no_entry_passes_as_solved_if_doctors_host_cannot_run(rig, register, tmp_path):
    (tmp_path / "model.py").write_text(model("Sound"))
    register(tmp_path / "model.py")
    script = (
        "from capebridge.doctor import entries, trial_host; trial_host._PROGRAM = 'no.exe'\n"
        "for each in entries.examine_entries(): print(each.health, each.subject + ':', each.text)"
    )
    found = findings(rig.run(rig.python, "-c", script))
    assert re.match("FAULT .*No entry was created.*no.exe does not start", found["trials"])
    assert found["CapeBridge.DocSound"].endswith("Only its keys and files were examined.")


def test_register_refuses_the_stores_python(rig, register):
    script = (
        r"import sys; from capebridge.cli import main; "
        r"sys.base_prefix = r'C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.11'; "
        r"print(main(['register', 'capebridge.models:Valve', *sys.argv[1:]])); main(['list'])"
    )
    done = rig.run(rig.python, "-c", script, *register.scope)
    assert re.search("Microsoft Store.*python.org", done.stderr), done.stderr
    assert (done.stdout.split()[0], "Valve" in done.stdout) == ("2", False)


def test_the_readmes_commands_for_the_rig(rig, register, tmp_path):
    commands = commands_on(PAGES[0]) + commands_on(ROOT / "docs/development.md")
    (new,) = (words[1:] for words in commands if words[:2] == ["capebridge", "new"])
    (registering, running) = (
        words[3:] for words in commands if words[:2] == ["./build.sh", "wine"]
    )
    (edit,) = (words for words in commands if words[0] == "sed")
    assert rig.capebridge(*new, cwd=tmp_path).returncode == 0
    assert registering[::2] == ["register", "--machine"]
    register(tmp_path / registering[1])
    _, old, replacement, _ = edit[1].split("/")
    (tmp_path / edit[-1]).write_text((tmp_path / edit[2]).read_text().replace(old, replacement))
    assert '"com:CapeBridge.MyHeater"' in (tmp_path / edit[-1]).read_text()
    done = rig.capebridge(*running, "--json", cwd=tmp_path)
    assert json.loads(done.stdout)["streams"]["product"]["T"] == pytest.approx(353.15), done.stderr
