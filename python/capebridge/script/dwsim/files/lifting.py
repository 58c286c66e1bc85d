"""Lifts each script unit out of a flowsheet of DWSIM's, as the texts of two files."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from capebridge.script import directives
from capebridge.script.directives import directive
from capebridge.script.dwsim.enums import SPECS, StreamSpec
from capebridge.script.dwsim.files.archive import read_document
from capebridge.script.dwsim.files.document import (
    StoredStream,
    StoredUnit,
    kind_of,
    number,
    script_units,
    text_of,
)
from capebridge.script.dwsim.files.thermodynamics import steam_ports, thermo_tables
from capebridge.script.dwsim.files.toml_text import as_toml
from capebridge.script.source import PORT_NAME
from capebridge.script.unit import SETTINGS
from capebridge.standard.errors import InputError
from capebridge.text import LARGEST_FILE

_VAPOR = 2
_LAST_WITH_IRONPYTHON_2 = 8


@dataclass(frozen=True)
class Lifted:
    unit: str
    files: dict[str, str]
    """The script and then the flowsheet, by names that come from the archive's own alone."""
    notes: list[str]
    """What was changed, or was not carried over."""


def lift(path: Path) -> tuple[list[Lifted], list[str]]:
    """The script units, and notes on the flowsheet as a whole. Nothing is run or written."""
    root = read_document(path)
    stem = re.sub(r"[^\w-]+", "_", path.stem).strip("_-")[:80] or "script"
    try:
        units = script_units(root)
        if not units:
            raise InputError("It has no Python Script unit, so there is nothing to import.")
        lifted = [_lift(root, unit, f"{stem}_{i}", path) for i, unit in enumerate(units, 1)]
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return lifted, _left_behind(root)


def _left_behind(root: Element) -> list[str]:
    kinds = {kind_of(each) for each in root.iterfind("SimulationObjects/*")}
    others = sorted(kinds - {"CustomUO", "MaterialStream", "EnergyStream"})
    notes = [f"Other units were left: {', '.join(map(repr, others[:20]))}."] if others else []
    if count := len(root.findall("ScriptItems/*")):
        notes.append(f"The script manager's scripts were left: {count}.")
    return [*notes, "Compound data come from our databank, so results can differ a little."]


def _lift(root: Element, unit: StoredUnit, stem: str, path: Path) -> Lifted:
    notes: list[str] = []
    materials = [stream for port, stream in unit.streams.items() if port[1] == "m"]
    tables = thermo_tables(root, materials, notes)
    ports: dict[str, str] = {}
    feeds = {}
    for port, stream in unit.streams.items():
        name = _plain(stream.name) or port
        while name in ports.values():
            name += f" {port}"
        if port.startswith("o") and port not in unit.script and not _finds_by_name(unit):
            notes.append(f"{name!r} is left unconnected, as the script never uses {port}.")
            continue
        ports[port] = name
        if port.startswith("i"):
            feeds[name] = (_material if port[1] == "m" else _energy)(stream, notes)
    surroundings = _of_streams(unit, notes)
    if "FilePath" in unit.script:
        surroundings["flowsheet_path"] = str(path.resolve())
        notes.append("It looks for files beside the flowsheet, whose place is in flowsheet_path.")
    parameters = {"file": f"{stem}.py", **_variables(unit, notes), **surroundings}
    block = {"model": "Script", "ports": ports, "parameters": parameters}
    sheet = as_toml({**tables, "streams": feeds, "units": {_plain(unit.name) or "script": block}})
    files = {f"{stem}.py": _script(root, unit, surroundings, notes), f"{stem}.toml": sheet}
    if any(len(text.encode()) > LARGEST_FILE for text in files.values()):
        raise InputError(f"{unit.name!r} needs a file of over {LARGEST_FILE // 2**20} MiB.")
    return Lifted(unit.name, files, notes)


def _plain(name: str) -> str:
    """A dot would split the path of a result."""
    return "".join(c if c.isprintable() and c != "." else "_" for c in name[:100]).strip()


def _script(root: Element, unit: StoredUnit, inputs: Collection[str], notes: list[str]) -> str:
    """Its text as it is. Our comments stand last, so that lines keep their numbers."""
    if included := [(each.text or "").strip() for each in unit.element.iterfind("Includes/*")]:
        notes.append(f"Paste the files that it includes above the script: {included}.")
    version = number((root.findtext("GeneralInfo/BuildVersion") or "").partition(".")[0]) or 0
    is_iron = text_of(unit.element, "ExecutionEngine") != "PythonNET"
    comments = [directive(directives.DWSIM)]
    if is_iron and version <= _LAST_WITH_IRONPYTHON_2:
        comments.append(directive(directives.IRONPYTHON_2))
    lists = {
        directives.STEAM_TABLES: steam_ports(root, unit.streams),
        directives.INPUTS: inputs,
        directives.OUTPUTS: _outputs(unit),
    }
    comments += [directive(kind, names) for kind, names in lists.items() if names]
    return f"{unit.script}\n{''.join(comments)}"


def _outputs(unit: StoredUnit) -> list[str]:
    """The numbers that DWSIM found after the last run, if the script itself assigns them."""
    code = "".join(re.split("'''|\"\"\"", unit.script)[::2])  # People quote old code out.
    assigned = set(re.findall(r"(?m)^[ \t]*([^\W\d_]\w*)[ \t]*=", code))
    own = assigned - unit.variables("InputVariables").keys()
    return [name for name in unit.variables("OutputVariables") if name in own]


def _material(stream: StoredStream, notes: list[str]) -> dict[str, Any]:
    fractions = {name: x for name, x in stream.fractions().items() if x > 0}
    total, T, P = sum(fractions.values()), stream.value("temperature"), stream.value("pressure")
    mass, moles = stream.value("massflow"), stream.value("molarflow")
    if not (total and T and P) or (mass is None and moles is None):
        notes.append(f"The feed {stream.name!r} was saved unsolved. Complete it in the file.")
    elif abs(total - 1) > 1e-3:
        notes.append(f"The fractions of {stream.name!r} add up to {total:g}, now scaled to 1.")
    state = {"T": T, "P": P}
    vapor = stream.value("molarfraction", _VAPOR) or 0.0
    spec = text_of(stream.element, "SpecType")
    # T and P do not fix a boiling pure compound.
    if spec.endswith("VaporFraction") or (len(fractions) == 1 and 0 < vapor < 1):
        state = {"T": T} if spec.startswith("Temperature_and_V") else {"P": P}
        state["vapor_fraction"] = min(max(vapor, 0.0), 1.0)
    by_moles = mass is None or text_of(stream.element, "DefinedFlow") == "Mole"
    return {
        **{key: value for key, value in state.items() if value is not None},
        "flow": f"{moles or 0.0!r} mol/s" if by_moles else f"{mass!r} kg/s",
        "fractions": {name: x / total for name, x in fractions.items()},
    }


def _energy(stream: StoredStream, notes: list[str]) -> dict[str, Any]:
    kilowatts = number(text_of(stream.element, "EnergyFlow"))
    if kilowatts is None:
        notes.append(f"The energy stream {stream.name!r} was saved without a value. It is 0 kW.")
    return {"work": f"{kilowatts or 0.0!r} kW"}


def _variables(unit: StoredUnit, notes: list[str]) -> dict[str, Any]:
    texts = unit.variables("InputStringVariables")
    given: dict[str, Any] = {name: _text(text) for name, text in texts.items()}
    given |= {name: number(text) for name, text in unit.variables("InputVariables").items()}
    found = {}
    for name, value in given.items():
        if value is None:
            notes.append(f"The variable {name!r} was left out, as it is not a finite number.")
        elif name != _plain(name) or name[:1] in ("", "_") or PORT_NAME.fullmatch(name):
            notes.append(f"The variable {name!r} was left out, as no parameter can have that name.")
        else:
            found[f"{name}_" if name in SETTINGS else name] = value
    return found


def _text(text: str) -> object:
    """A flowsheet file would read "2 bar" as a number."""
    start = unicodedata.normalize("NFKC", text).lstrip().lstrip("+-\N{MINUS SIGN}.,")[:1]
    return {"text": text} if start.isdigit() else text


def _finds_by_name(unit: StoredUnit) -> bool:
    return bool(re.search("GetFlowsheetSimulationObject|GetObject", unit.script))


def _of_streams(unit: StoredUnit, notes: list[str]) -> dict[str, Any]:
    """What DWSIM keeps in the streams between solves, and the script relies on."""
    found: dict[str, Any] = {}
    sets_pressure = re.search("(?i)pressure|Assign|CopyFromMaterial", unit.script)
    copies = re.search("Assign|CopyFromMaterial|Clone|Duplicate", unit.script)
    for port, stream in unit.streams.items():
        if _finds_by_name(unit):
            found[f"{port}_name"] = _text(stream.name)
        if port.startswith("om") and not sets_pressure and (P := stream.value("pressure")):
            found[f"{port}_pressure"] = P
            notes.append(f"The script sets no pressure, so {port}_pressure has the stored one.")
        # A copy of a feed takes the feed's SpecType with it.
        chooses = rf"\b{port}\.(SpecType|SetFlashSpec|Assign|CopyFromMaterial)\b"
        is_needed = copies if port.startswith("i") else not re.search(chooses, unit.script)
        spec = StreamSpec.__members__.get(text_of(stream.element, "SpecType"))
        if is_needed and spec not in (None, StreamSpec.Temperature_and_Pressure):
            found[f"{port}_spec"] = list(SPECS)[spec]
    return found
