"""The [thermo] and [compounds] tables that come nearest to those of a flowsheet of DWSIM's."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element

from capebridge.properties import Compound
from capebridge.script.dwsim.files.document import StoredStream, kind_of, number, text_of
from capebridge.standard.errors import InputError

MOST_COMPOUNDS = 500
_SAME = {
    "PengRobinson": "peng-robinson",
    "SRK": "srk",
    "Raoult": "ideal",
    "NRTL": "nrtl",
    "UNIQUAC": "uniquac",
    "UNIFAC": "unifac",
    "SteamTables": "steam",
}
# By a part of the class's name. Any other becomes peng-robinson.
_NEAR = {"FAC": "unifac", "SRK": "srk", "Soave": "srk", "Wilson": "nrtl", "NRTL": "nrtl"}
_GAS_CONSTANT_IN_CALORIES = 1.98721
_SOLID = 7
_ROUNDING = 1e-4
"""The share by which tables of atomic weights differ."""
# Each key of ours, its tag, and the factor to SI.
_CONSTANTS = {
    "molar_mass": ("Molar_Weight", 1e-3),
    "critical_temperature": ("Critical_Temperature", 1.0),
    "critical_pressure": ("Critical_Pressure", 1.0),
    "acentric_factor": ("Acentric_Factor", 1.0),
}
_CUT = {"boiling_point": ("NBP", 1.0), "specific_gravity": ("PF_SG", 1.0)}


def thermo_tables(
    root: Element, streams: Collection[StoredStream], notes: list[str]
) -> dict[str, Any]:
    """`streams` are a unit's material streams, the feeds first. Adds to the `notes`."""
    compounds = {text_of(each, "Name"): each for each in root.iterfind("Compounds/*")}
    if not 0 < len(compounds) <= MOST_COMPOUNDS:
        raise InputError(f"It has {len(compounds)} compounds, and needs 1 to {MOST_COMPOUNDS}.")
    # Scripts index by a stream's order.
    order = next((list(each.fractions()) for each in streams), [])
    names = order if sorted(order) == sorted(compounds) else list(compounds)
    own = {name: table for name in names if (table := _compound(name, compounds[name], notes))}
    thermo = _package(root, streams, names, notes)
    if solids := [name for name in names if _is_solid(name, compounds[name], streams)]:
        thermo["solids"] = solids
        notes.append(f"These are solids, which neither melt nor dissolve: {_listed(solids)}.")
    return {"thermo": thermo, "compounds": own}


def steam_ports(root: Element, streams: Mapping[str, StoredStream]) -> list[str]:
    """Their enthalpies count from another zero than those of every other package."""
    materials = {port: stream for port, stream in streams.items() if port[1] == "m"}
    return [p for p, each in materials.items() if _kind(_package_of(root, each)) == "SteamTables"]


def _package_of(root: Element, stream: StoredStream | None) -> Element:
    packages = {text_of(each, "ID"): each for each in root.iterfind("PropertyPackages/*")}
    first = next(iter(packages.values()), Element("none"))
    return packages.get(text_of(stream.element, "PropertyPackage"), first) if stream else first


def _kind(package: Element) -> str:
    return kind_of(package).removesuffix("PropertyPackage")


def _package(
    root: Element, streams: Collection[StoredStream], names: list[str], notes: list[str]
) -> dict[str, Any]:
    package, *used = [_package_of(root, each) for each in streams] or [_package_of(root, None)]
    kind, *others = dict.fromkeys(map(_kind, (package, *used)))
    name = _SAME.get(kind) or next((v for k, v in _NEAR.items() if k in kind), "peng-robinson")
    if name == "steam" and len(names) > 1:
        name = "ideal"
    if name != _SAME.get(kind):
        notes.append(f"The package {kind!r} became {name}.")
    if others:
        notes.append(f"Streams that had the package {_listed(others)} now have {name} too.")
    table: dict[str, Any] = {"package": name, "compounds": names}
    if name == _SAME.get(kind) and name in ("peng-robinson", "srk"):
        table["kij"] = _kij(package, names)
    elif name == _SAME.get(kind) and name in ("nrtl", "uniquac"):
        table["binary"] = _binary(package, kind, names, notes)
    return {key: value for key, value in table.items() if value}


def _pairs(package: Element, tag: str, names: list[str]) -> dict[tuple[str, str], Element]:
    pairs: dict[tuple[str, str], Element] = {}
    for row in package.iterfind(f"{tag}/*"):
        pair = row.get("Compound1", ""), row.get("Compound2", "")
        if len(set(pair) & set(names)) == 2 and pair[::-1] not in pairs:
            pairs[pair] = row
    return pairs


def _kij(package: Element, names: list[str]) -> list[list[Any]]:
    pairs = _pairs(package, "InteractionParameters", names)
    return [[*pair, number(row.get("Value")) or 0.0] for pair, row in pairs.items()]


def _binary(package: Element, kind: str, names: list[str], notes: list[str]) -> list[list[Any]]:
    """DWSIM's energies are A + B T + C T^2, in cal/mol."""
    rows = []
    factor = (1 if kind == "NRTL" else -1) / _GAS_CONSTANT_IN_CALORIES
    for pair, row in _pairs(package, f"InteractionParameters_{kind}", names).items():
        b, a, c = (
            [factor * (number(row.get(k + ij)) or 0.0) for ij in ("12", "21")] for k in "ABC"
        )
        alpha = [number(row.get("alpha12")) or 0.0] if kind == "NRTL" else []
        if any(c):
            notes.append(f"The parameters of {_listed(pair)} have a term in T², and are left out.")
        elif any(a + b):
            rows.append([*pair, *b, *alpha, *a])
    return rows


def _compound(name: str, element: Element, notes: list[str]) -> dict[str, Any]:
    """Nothing, if its name finds the same in our databank. A script may need the name as it is."""
    cas, constants = text_of(element, "CAS_Number"), _numbers(element, _CONSTANTS)
    if text_of(element, "IsPF") == "1" and len(cut := _numbers(element, _CUT)) == len(_CUT):
        return cut | constants
    by_name, by_number = _found(name), _found(cas)
    found = by_number or by_name
    mass = constants.get("molar_mass")
    apart = abs(found.constant("molecularWeight") / 1000 / mass - 1) if found and mass else 0.0
    if found is None or apart > 0.01:
        notes.append(
            f"The databank lacks {name!r}. Only its constants were carried over, so add its "
            "ideal_gas_heat_capacity and any other data under [compounds]."
        )
        return constants
    if apart > _ROUNDING:  # Scripts mix flows by mass and by moles.
        return {"cas": found.cas, "molar_mass": mass}
    return {} if by_name and by_name.cas == found.cas else {"cas": found.cas}


@lru_cache(2 * MOST_COMPOUNDS)
def _found(name: str) -> Compound | None:
    with suppress(InputError):
        return Compound.find(name[:200])
    return None


def _numbers(element: Element, tags: dict[str, tuple[str, float]]) -> dict[str, float]:
    values = {key: number(text_of(element, tag)) for key, (tag, _) in tags.items()}
    return {key: value * tags[key][1] for key, value in values.items() if value}


def _is_solid(name: str, element: Element, streams: Collection[StoredStream]) -> bool:
    """Carbon is a liquid in DWSIM's usual flash, thousands of kelvins below its melting point."""
    shares = [
        (each.value("molarfraction", _SOLID) or 0.0) * each.fractions(_SOLID).get(name, 0.0) / z
        for each in streams
        if (z := each.fractions().get(name))
    ]
    return min(shares, default=0.0) > 0.5 or text_of(element, "CAS_Number") == "7440-44-0"


def _listed(names: Collection[str]) -> str:
    return " and ".join(map(repr, names))
