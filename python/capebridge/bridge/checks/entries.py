"""`capebridge doctor`: whether a simulator could create each registered model."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from capebridge.bridge.checks.installation import Finding, Health, run_python
from capebridge.bridge.registration import files, keys, registered
from capebridge.bridge.registration.identity import PROG_ID_PREFIX, Registration
from capebridge.bridge.registration.registry import BITS, Classes, winreg
from capebridge.standard.categories import CATEGORY_IDS, PACKAGE_CATEGORIES
from capebridge.standard.errors import InputError

_SERVER = "InprocServer32"
_NEEDED = {
    _SERVER: ("CodeBase",),
    "CapeDescription": ("Name",),
    keys.SETTINGS: ("Kind", "Model", "Python", "PythonDll", "PythonHome", "Bits", "SearchPath"),
}
_MARK = "capebridge doctor: "

# Sets the path as dotnet/Interpreter.cs does. It may meet any release of capebridge.
_LOAD_MODELS = f"""
import json, site, sys
search_path, user_site, models = json.load(sys.stdin)
if user_site:
    site.addsitedir(user_site)
sys.path[:] = dict.fromkeys(search_path.split("|") + sys.path)
from capebridge.bridge.hosted_model import HostedModel
from capebridge.bridge.registration.files import BINARIES
from capebridge.members import Model
from capebridge.unit.loading import ModelReference
for model in models:
    fault = HostedModel.open(ModelReference.parse(model), Model, []).fault
    print("\\n{_MARK}" + json.dumps([fault, str(BINARIES)]), file=sys.__stdout__, flush=True)
"""


class _Entry:
    """A registration, and what has been found wrong with it."""

    def __init__(self, registration: Registration) -> None:
        self.registration, self.classes = registration, Classes(registration.machine)
        self.findings: list[Finding] = []

    def value(self, subkey: str, name: str = "") -> str:
        return self.classes.value(f"{keys.class_path(self.registration)}\\{subkey}", name)

    def setting(self, name: str) -> str:
        return self.value(keys.SETTINGS, name)

    @property
    def assembly(self) -> Path:
        return Path(self.value(_SERVER, "CodeBase").removeprefix("file:///"))

    def report(self, text: str, cure: str = "", health: Health = Health.FAULT) -> None:
        cure = cure or f"Run: {self.registering()}"
        self.findings.append(Finding(self.registration.prog_id, health, text, cure))

    def registering(self, model: str = "") -> str:
        """The command that registers it again, from its own Python if that is another."""
        entry, python = self.registration, self.registration.python
        is_other = Path(python).is_file() and Path(python) != Path(sys.executable)
        words = [f'"{python}" -m capebridge' if is_other else "capebridge", "register"]
        words.append(f'"{model or entry.model or "MODEL"}"')
        if entry.model.rpartition(":")[2] != entry.name:
            words += ["--name", entry.name]
        return " ".join(
            words + ["--machine"] * entry.machine + ["--dotnet-host"] * entry.dotnet_host
        )


def examine_entries() -> Iterator[Finding]:
    if winreg is None:
        yield Finding("registrations", Health.OK, "There are none off Windows.")
        return
    entries = [_Entry(each) for each in registered()]
    sound = [entry for entry in entries if _has_its_keys(entry)]
    for entry in sound:
        _look_for_shim(entry)
    _load_models([entry for entry in sound if all((_has_python(entry), _has_file(entry)))])
    users = {entry.registration.clsid for entry in entries if not entry.registration.machine}
    visible = []
    for entry in entries:
        own = entry.registration
        if own.machine and own.clsid in users:
            text = "This entry for all users is hidden by this user's, except from administrators."
            entry.report(text, f"Run: capebridge unregister {own.name}", Health.WARNING)
        elif Path(own.python).is_file():
            visible.append(own)
        yield from entry.findings or [
            Finding(own.prog_id, Health.OK, f"{own.model}, for {own.audience}")
        ]
    yield from _mixed_environments(visible)
    yield from (strays := list(_stray_prog_ids([entry.registration for entry in entries])))
    if not (entries or strays):
        yield Finding("registrations", Health.OK, "There are none yet.")


def _has_its_keys(entry: _Entry) -> bool:
    own = entry.registration
    wrong = [
        f"{key}\\{n}" for key, names in _NEEDED.items() for n in names if not entry.value(key, n)
    ]
    category = CATEGORY_IDS[PACKAGE_CATEGORIES[0] if own.kind == "package" else "UnitOperation"]
    categories = entry.classes.subkeys(f"{keys.class_path(own)}\\Implemented Categories")
    settings = entry.classes.read(keys.settings_path(own)) or {}
    are_right = {
        _SERVER: Path(entry.value(_SERVER)).name.lower() == "mscoree.dll",
        f"{_SERVER}\\ThreadingModel": entry.value(_SERVER, "ThreadingModel").lower() == "both",
        "ProgID": entry.value("ProgID").lower() == own.prog_id.lower(),
        f"{own.prog_id}\\CLSID": entry.classes.value(f"{own.prog_id}\\CLSID").upper() == own.clsid,
        "Implemented Categories": f"{{{category}}}" in map(str.upper, categories),
        f"{keys.SETTINGS}\\UserSite": "UserSite" in settings,
    }
    managed = f"CLSID\\{own.class_clsid}\\{_SERVER}"
    for name in ("Class", "Assembly", "RuntimeVersion", "CodeBase"):
        are_right[f"{_SERVER}\\{name}"] = bool(entry.classes.value(managed, name))
    are_right["TreatAs"] = entry.value("TreatAs").upper() in ("", own.hidden_clsid)
    wrong += [name for name, is_right in are_right.items() if not is_right]
    if wrong:
        entry.report(
            f"These registry values are missing or wrong: {', '.join(dict.fromkeys(wrong))}."
        )
    return not wrong


def _look_for_shim(entry: _Entry) -> None:
    paths = [*map(entry.assembly.with_name, files.SHARED), entry.assembly]
    try:
        name = files.folder_name(map(Path.read_bytes, paths))
    except OSError as error:
        entry.report(f"Its copy of the shim is missing or unreadable: {error.filename}.")
        return
    if name != entry.assembly.parent.name:
        entry.report(f"Its copy of the shim is damaged, in {entry.assembly.parent}.")


def _has_python(entry: _Entry) -> bool:
    python, dll, home = (Path(entry.setting(n)) for n in ("Python", "PythonDll", "PythonHome"))
    if gone := [str(path) for path in (python, dll) if not path.is_file()]:
        problem = f"Its Python is gone: there is no {gone[0]}."
    elif not ((home / "Lib/os.py").is_file() or dll.with_suffix(".zip").is_file()):
        problem = f"Python's standard library is missing from {home}."
    elif entry.setting("Bits") != str(BITS):
        problem = f"{BITS}-bit simulators see it, but its Python is {entry.setting('Bits')}-bit."
    else:
        return True
    command = entry.registering().rpartition("-m ")[2]
    entry.report(problem, f"In a {BITS}-bit environment with what the model needs, run: {command}")
    return False


def _has_file(entry: _Entry) -> bool:
    own = entry.registration
    try:
        if not own.file_is_gone:
            return True
    except InputError as error:
        entry.report(str(error), f"Run: {entry.registering('MODEL')}")
        return False
    moved = entry.registering(f"NEW_PLACE.py:{own.reference.class_name}")
    entry.report(
        f"Its model file is gone: there is no {own.reference.source}.",
        f"Put it back; or run: {moved}; or run: capebridge unregister {own.name}"
        + " --machine" * own.machine,
    )
    return False


def _load_models(entries: list[_Entry]) -> None:
    """Each in its own environment, with one start of Python for as many as survive."""
    environments: dict[tuple[str, ...], list[_Entry]] = {}
    for entry in entries:
        key = tuple(map(entry.setting, ("Python", "SearchPath", "UserSite")))
        environments.setdefault(key, []).append(entry)
    for (python, *paths), waiting in environments.items():
        while waiting:
            given = json.dumps([*paths, [entry.registration.model for entry in waiting]])
            lines, failure = run_python(python, "-I", "-c", _LOAD_MODELS, given=given)
            for line in (each for each in lines if each.startswith(_MARK)):
                _note_loading(waiting.pop(0), *json.loads(line.removeprefix(_MARK)))
            if waiting:
                waiting.pop(0).report(
                    f"Loading its model ends or hangs Python. {failure}".strip(),
                    f"Correct the model, or reinstall capebridge and its libraries in {python}.",
                )


def _note_loading(entry: _Entry, fault: str, binaries: str) -> None:
    if fault:
        cure = f"Correct the model, or install what it imports in {entry.registration.python}."
        entry.report(f"Its model does not load. {fault}", cure)
    pairs = [(Path(binaries, name), entry.assembly.with_name(name)) for name in files.SHARED]
    if not entry.findings and any(
        a.is_file() and a.read_bytes() != b.read_bytes() for a, b in pairs
    ):
        text = "Its copy of the shim is outdated. It works, but lacks what has been added since."
        entry.report(text, health=Health.WARNING)


def _mixed_environments(entries: list[Registration]) -> Iterator[Finding]:
    names: dict[Path, list[str]] = {}
    for entry in entries:
        names.setdefault(Path(entry.python), []).append(entry.name)
    if len(names) > 1:
        listed = "".join(f"\n  {python}: {', '.join(each)}" for python, each in names.items())
        yield Finding(
            "environments",
            Health.FAULT,
            f"A simulator holds one Python, so it can use only one of these groups:{listed}",
            "Register them all again from one environment.",
        )


def _stray_prog_ids(entries: list[Registration]) -> Iterator[Finding]:
    """ProgIDs are shared by both bitnesses, and outlive a class key that was deleted."""
    known = {(entry.clsid, entry.machine) for entry in entries}
    for machine in (False, True):
        classes = Classes(machine)
        for prog_id in (name for name in classes.subkeys() if name.startswith(PROG_ID_PREFIX)):
            own = Registration(prog_id.removeprefix(PROG_ID_PREFIX), "", "", machine)
            if (own.clsid, machine) in known or classes.value(
                f"{prog_id}\\CLSID"
            ).upper() != own.clsid:
                continue
            if classes.exists_for_other_bitness(keys.class_path(own)):
                other = 96 - BITS
                yield Finding(
                    prog_id,
                    Health.WARNING,
                    f"Only {other}-bit simulators see it.",
                    f"Run doctor in a {other}-bit Python to examine it. For {BITS}-bit "
                    "simulators, register it from this Python too.",
                )
            else:
                yield Finding(
                    prog_id,
                    Health.FAULT,
                    f"It leads to {own.clsid}, whose registry key is missing or incomplete.",
                    f"Register the model again, or delete {classes.full_path(prog_id)}.",
                )
