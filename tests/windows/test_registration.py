"""register, unregister and list, as typed on Windows."""

import hashlib
import json
import uuid

import pytest

from tests.interop.facts import CATIDS
from tests.windows.driver import Host

MODEL = '''\
from capebridge import Real, Unit

class {name}(Unit):
    """Heats 水,
    gently.

    Not for the palette.
    """

    size = Real({size})

    def calculate(self):
        pass
'''

# Prints every registry value and file that mentions capebridge, using none of its code.
FOOTPRINT = r"""
import itertools, json, os, pathlib, winreg

def each(function, key):
    for index in itertools.count():
        try:
            yield function(key, index)
        except OSError:
            return

def walk(hive, path):
    with winreg.OpenKey(hive, path) as key:
        yield path, {name: value for name, value, _ in each(winreg.EnumValue, key)}
        for name in each(winreg.EnumKey, key):
            yield from walk(hive, path + "\\" + name)

found = {}
for label, hive in (("user", winreg.HKEY_CURRENT_USER), ("machine", winreg.HKEY_LOCAL_MACHINE)):
    for parent in ("Software\\Classes", "Software\\Classes\\CLSID"):
        try:
            names = list(each(winreg.EnumKey, winreg.OpenKey(hive, parent)))
        except OSError:
            continue
        for name in names:
            if name.startswith("CapeBridge.") or name[:1] == "{" and name[15:16] == "5":
                for path, values in walk(hive, parent + "\\" + name):
                    found[label + path[16:]] = values
for variable in ("LOCALAPPDATA", "ProgramFiles"):
    root = pathlib.Path(os.environ[variable])
    found.update({str(path): None for path in root.glob("capebridge/**/*")})
    found[variable] = (root / "capebridge").exists()
print(json.dumps(found))
"""


def footprint(rig):
    done = rig.run(rig.python, "-c", FOOTPRINT)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def write(path, name="RigHeater", size=1.0):
    path.parent.mkdir(exist_ok=True)
    path.write_text(MODEL.format(name=name, size=size), "utf-8")
    return path


def clsid_of(prog_id):
    """RFC 4122's name-based UUID. Saved flowsheets rely on this recipe."""
    namespace = uuid.UUID("6f1d3c52-8b0e-4a77-9d43-c0a9e5b7f214")
    digest = hashlib.sha1(namespace.bytes + prog_id.lower().encode()).digest()
    return f"{{{uuid.UUID(bytes=digest[:16], version=5)}}}".upper()


def listed(rig):
    return {entry["name"]: entry for entry in json.loads(rig.capebridge("list", "--json").stdout)}


def test_per_user_registration_works_and_leaves_nothing_behind(rig, tmp_path):
    file, clsid = write(tmp_path / "heater.py"), clsid_of("CapeBridge.RigHeater")
    before = footprint(rig)
    done = rig.capebridge("register", "heater.py", cwd=tmp_path)
    try:
        assert (done.returncode, done.stderr) == (0, "")
        assert f"CapeBridge.RigHeater {clsid} for this user" in done.stdout
        added = {path: values for path, values in footprint(rig).items() if path not in before}
        assert not any(path.startswith("machine") or "Program Files" in path for path in added)
        key = f"user\\CLSID\\{clsid}"
        assert added["user\\CapeBridge.RigHeater\\CLSID"] == {"": clsid}
        assert added[f"{key}\\ProgID"] == {"": "CapeBridge.RigHeater"}
        assert added[f"{key}\\InprocServer32"][""] == "mscoree.dll"
        assert added[f"{key}\\InprocServer32"]["ThreadingModel"] == "Both"
        description = added[f"{key}\\CapeDescription"]
        assert (description["Name"], description["CapeVersion"]) == ("RigHeater", "1.0")
        assert description["Description"] == "Heats 水, gently."
        assert description.keys() >= {"ComponentVersion", "VendorURL", "HelpURL", "About"}
        for category in (
            "Component",
            "UnitOperation",
            "ConsumesThermo",
            "SupportsThermo10",
            "SupportsThermo11",
        ):
            assert f"{key}\\Implemented Categories\\{{{CATIDS[category]}}}" in added
        assert f"{rig.path(file)}:RigHeater" in rig.capebridge("list").stdout

        with Host(rig) as host:
            assert host.create("CapeBridge.RigHeater", "create-for-user")["size"] == 1.0
        assert (
            "Leave out --machine" in rig.capebridge("unregister", "RigHeater", "--machine").stderr
        )
    finally:
        file.unlink()
        done = rig.capebridge("unregister", "heater.py", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert footprint(rig) == before


def test_a_name_stays_with_its_model(rig, register, tmp_path):
    first, second = (
        write(tmp_path / "a/heater.py"),
        write(tmp_path / "b/other.py", "RIGHEATER", 2.0),
    )
    register(first)
    before = footprint(rig)
    with second.open("a", encoding="utf-8") as file:
        file.write(MODEL.format(name="RigInnocent", size=3.0))
    for scope in ([], ["--machine"]):
        done = rig.capebridge("register", rig.path(second), *scope)
        assert done.returncode == 2
        assert f"already runs {rig.path(first)}:RigHeater" in done.stderr
    assert footprint(rig) == before

    # Moved and edited, it is still the model that saved flowsheets ask for.
    first.unlink()
    register(write(tmp_path / "c/moved.py", size=4.0))
    with Host(rig) as host:
        assert host.new_unit(clsid_of("CapeBridge.RigHeater"))["size"] == 4.0

    register(second, "--replace")
    assert listed(rig)["RIGHEATER"]["model"] == f"{rig.path(second)}:RIGHEATER"
    assert "RigHeater" not in listed(rig)


def test_another_programs_prog_id_is_refused(rig, tmp_path):
    key = r"HKCU\Software\Classes\CapeBridge.RigForeign"
    rig.run("reg", "add", rf"{key}\CLSID", "/ve", "/d", f"{{{uuid.UUID(int=1)}}}", "/f")
    try:
        file = rig.path(write(tmp_path / "m.py", "RigForeign"))
        done = rig.capebridge("register", file, "--replace")
        assert (done.returncode, "belongs to another program" in done.stderr) == (2, True)
        assert rig.capebridge("unregister", "RigForeign").returncode == 2
        assert rig.run("reg", "query", rf"{key}\CLSID").returncode == 0
    finally:
        rig.run("reg", "delete", key, "/f")


@pytest.mark.parametrize(("name", "words"), [("Script", "is reserved"), ("R" * 29, "up to 28")])
def test_unusable_names_are_refused(rig, tmp_path, name, words):
    done = rig.capebridge("register", rig.path(write(tmp_path / "m.py", name)))
    assert (done.returncode, words in done.stderr) == (2, True)
