"""What `doctor` can tell of a registration from its registry keys and files, without running it."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import capebridge
from capebridge.bridge import binaries
from capebridge.doctor.findings import Finding, Health
from capebridge.registration import files, keys
from capebridge.registration.identity import PROG_ID_PREFIX, Registration
from capebridge.registration.registry import BITS, Classes, in_32_bits
from capebridge.standard.categories import CATEGORY_IDS, KINDS
from capebridge.standard.errors import InputError

_SERVER = "InprocServer32"
_NEEDED = {
    _SERVER: ("CodeBase",),
    "CapeDescription": ("Name",),
    keys.SETTINGS: ("Kind", "Model"),
}
_NEEDED_BY_ENGINE = {
    "": ("Python", "PythonDll", "PythonHome", "Bits", "SearchPath"),
    "separate": ("Python", "SearchPath"),
    "remote": ("Host", "Port", "RemoteModel"),
}


class Entry:
    """A registration, and what has been found wrong with it."""

    def __init__(self, registration: Registration) -> None:
        self.registration, self.classes = registration, Classes(registration.machine)
        self.findings: list[Finding] = []
        self.result = ""
        """What its trial showed, for an entry with no finding."""

    def value(self, subkey: str, name: str = "") -> str:
        return self.classes.value(f"{keys.class_path(self.registration)}\\{subkey}", name)

    def setting(self, name: str) -> str:
        return self.value(keys.SETTINGS, name)

    @property
    def assembly(self) -> Path:
        return keys.read_assembly(self.registration)

    def report(self, text: str, cure: str = "", health: Health = Health.FAULT) -> None:
        cure = cure or f"Run: {self.registering()}"
        self.findings.append(Finding(self.registration.prog_id, health, text, cure))

    def registering(self, model: str = "") -> str:
        """The command that registers it again, from its own Python if that is another."""
        entry, python = self.registration, self.registration.python
        is_other = Path(python).is_file() and Path(python) != Path(sys.executable)
        program = f"{binaries.python_as_typed(python)} -m capebridge" if is_other else "capebridge"
        words = [program, "register", f'"{model or entry.model or "MODEL"}"']
        if entry.model.rpartition("/" if entry.engine == "remote" else ":")[2] != entry.name:
            words += ["--name", entry.name]
        words += ["--machine"] * entry.machine + ["--dotnet-host"] * entry.dotnet_host
        words += ["--separate"] * (entry.engine == "separate")
        return " ".join(words + [f"--time-limit {entry.time_limit}"] * bool(entry.time_limit))


def is_whole(entry: Entry) -> bool:
    """Reports what is wrong with its keys, its copy of the shim and its model's file."""
    return _has_its_keys(entry) and all((_has_shim(entry), _has_file(entry)))


def _has_its_keys(entry: Entry) -> bool:
    own = entry.registration
    wrong = [
        f"{key}\\{n}" for key, names in _NEEDED.items() for n in names if not entry.value(key, n)
    ]
    by_engine = _NEEDED_BY_ENGINE.get(own.engine, ())
    wrong += [f"{keys.SETTINGS}\\{name}" for name in by_engine if not entry.setting(name)]
    category = CATEGORY_IDS[KINDS.get(own.kind, KINDS["unit"]).categories[0]]
    categories = entry.classes.subkeys(f"{keys.class_path(own)}\\Implemented Categories")
    settings = entry.classes.read(keys.settings_path(own)) or {}
    are_right = {
        _SERVER: Path(entry.value(_SERVER)).name.lower() == "mscoree.dll",
        f"{_SERVER}\\ThreadingModel": entry.value(_SERVER, "ThreadingModel").lower() == "both",
        "ProgID": entry.value("ProgID").lower() == own.prog_id.lower(),
        f"{own.prog_id}\\CLSID": entry.classes.value(f"{own.prog_id}\\CLSID").upper() == own.clsid,
        "Implemented Categories": f"{{{category}}}" in map(str.upper, categories),
        f"{keys.SETTINGS}\\UserSite": "UserSite" in settings or own.engine == "remote",
        f"{keys.SETTINGS}\\Engine": own.engine in _NEEDED_BY_ENGINE,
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


def _has_shim(entry: Entry) -> bool:
    paths = [*map(entry.assembly.with_name, binaries.SHARED), entry.assembly]
    try:
        name = files.folder_name(map(Path.read_bytes, paths))
    except OSError as error:
        entry.report(f"Its copy of the shim is missing or unreadable: {error.filename}.")
        return False
    if not (is_intact := name == entry.assembly.parent.name):
        entry.report(f"Its copy of the shim is damaged, in {entry.assembly.parent}.")
    return is_intact


def _has_file(entry: Entry) -> bool:
    own = entry.registration
    try:
        if own.engine == "remote" or not own.file_is_gone:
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


def shim_digest(folder: Path) -> str:
    return files.folder_name((folder / name).read_bytes() for name in binaries.SHARED)


def look_for_newer_shim(entry: Entry) -> None:
    """Warns if the capebridge of the entry's own Python has another shim than the entry."""
    inside = binaries.BINARIES.relative_to(Path(capebridge.__file__).parents[1])
    folders = [Path(each, inside) for each in entry.setting("SearchPath").split("|")]
    if Path(entry.registration.python or sys.executable) == Path(sys.executable):
        folders.insert(0, binaries.BINARIES)  # An editable installation may be on no search path.
    for folder in folders:
        with suppress(OSError):
            if shim_digest(folder) != shim_digest(entry.assembly.parent):
                text = "Its copy of the shim is outdated, and lacks what has been added since."
                entry.report(text, health=Health.WARNING)
            return


def stray_prog_ids(entries: list[Registration]) -> Iterator[Finding]:
    """Our ProgIDs that lead to no entry here: it is of the other bitness, or has been deleted."""
    known = {(entry.clsid, entry.machine) for entry in entries}
    for machine in (False, True):
        classes = Classes(machine)
        for prog_id in (name for name in classes.subkeys() if name.startswith(PROG_ID_PREFIX)):
            own = Registration(prog_id.removeprefix(PROG_ID_PREFIX), "", "", machine)
            is_ours = classes.value(f"{prog_id}\\CLSID").upper() == own.clsid
            if (own.clsid, machine) in known or not is_ours:
                continue
            is_copy = classes.value(in_32_bits(keys.settings_path(own)), "Bits") == str(BITS)
            if classes.exists_for_other_bitness(keys.class_path(own)) and not is_copy:
                other = 32 if BITS == 64 else 64
                yield Finding(
                    prog_id,
                    Health.WARNING,
                    f"Only {other}-bit simulators see it.",
                    f"For {BITS}-bit simulators, register it from this Python too.",
                )
            else:
                yield Finding(
                    prog_id,
                    Health.FAULT,
                    f"It leads to {own.clsid}, whose registry key is missing or incomplete.",
                    f"Register the model again, or delete {classes.full_path(prog_id)}.",
                )
