"""Reads the [compounds] table: petroleum cuts, and compounds with data of their own."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from capebridge.flowsheet.reading.tables import Table
from capebridge.members.quantities import to_any_si, to_si
from capebridge.properties import Compound
from capebridge.standard import compounds as standard
from capebridge.standard.errors import InputError

_CUT_KEYS = {"boiling_point": "K", "specific_gravity": ""}
_TEXT_KEYS = ("cas", "formula")
# The first entry whose word stands in a name gives that name's unit.
_UNITS = {
    "molarMass": "kg/mol",
    "idealGasEntropy standardEntropy heatCapacity": "J/(mol K)",
    "heatOf enthalpy gibbs": "J/mol",
    "pressure": "Pa",
    "temperature point": "K",
    "density": "mol/m3",
    "volume": "m3/mol",
    "viscosity": "Pa s",
    "thermalConductivity": "W/(m K)",
    "surfaceTension": "N/m",
}
# The same quantities by mass, and the power of the molar mass that converts them.
_BY_MASS = {
    "J/(mol K)": ("J/(kg K)", 1),
    "J/mol": ("J/kg", 1),
    "m3/mol": ("m3/kg", 1),
    "mol/m3": ("kg/m3", -1),
}
_EQUATIONS: dict[str, tuple[range, Callable[..., float]]] = {
    "polynomial": (range(1, 11), lambda T, *terms: sum(c * T**k for k, c in enumerate(terms))),
    "antoine": (range(3, 4), lambda T, A, B, C: 10 ** (A - B / (T + C)) if T + C > 0 else 0.0),
    "dippr101": (
        range(2, 6),
        lambda T, A, B, C=0, D=0, E=0: math.exp(A + B / T + C * math.log(T) + D * T**E),
    ),
}


class _ByMass(NamedTuple):
    value: float
    power: int


def read_compounds(root: Table) -> dict[str, Compound | None]:
    """By name in lower case. None stands for one with a fault."""
    tables = (root.table("thermo"), *root.tables("packages").values())
    listed = [listed_compounds(t) for t in tables if isinstance(t.values.get("compounds"), list)]
    found = {}
    for name, table in root.tables("compounds").items():
        key = name.strip().casefold()
        if listed and not any(key in each for each in listed):
            table.fault("", f"No package has {name!r} among its compounds. List it there.")
        elif key in found:
            table.fault("", "Another compound has this name. Rename one of them.")
        found[key] = _compound(name, table)
    return found


def listed_compounds(package: Table) -> set[str]:
    """In lower case."""
    names = package.values.get("compounds")
    return {str(name).strip().casefold() for name in names} if isinstance(names, list) else set()


def _compound(name: str, table: Table) -> Compound | None:
    faults_before, is_cut = len(table.faults), any(key in table for key in _CUT_KEYS)
    keys = dict.fromkeys([*table.values, *(_CUT_KEYS if is_cut else ())])
    data = {key: table.converted(key, _value, key) for key in keys}
    if len(table.faults) > faults_before:
        return None
    return table.attempt("", lambda: _made(Compound.cut if is_cut else Compound, name, data))


def _made(make: Callable[..., Compound], name: str, data: dict[str, Any]) -> Compound:
    """Values by mass wait for the molar mass, which the other data give."""
    by_mass = {key: each for key, each in data.items() if isinstance(each, _ByMass)}
    compound = make(name, **{key: each for key, each in data.items() if key not in by_mass})
    if not by_mass:
        return compound
    if not (weight := compound.constant("molecularWeight")):
        raise InputError(f"{next(iter(by_mass))} is given by mass. Add a molar_mass or a formula.")
    molar = {key: value * (weight / 1000) ** power for key, (value, power) in by_mass.items()}
    return make(name, **(data | molar))


def _value(value: Any, key: str) -> object:
    if key in _CUT_KEYS:
        return to_si(value, _CUT_KEYS[key])
    known = (*_CUT_KEYS, *_TEXT_KEYS, "molar_mass", *standard.CONSTANTS, *standard.OF_T_OR_P)
    name = standard.standard_name(key, known)
    if name in (*_TEXT_KEYS, *standard.TEXT_CONSTANTS):
        return value
    if isinstance(value, dict) and name in standard.OF_TEMPERATURE:
        return _equation(value)
    folded = standard.folded(name)
    units = (u for words, u in _UNITS.items() if any(w.casefold() in folded for w in words.split()))
    if (unit := next(units, "")) not in _BY_MASS:
        return to_si(value, unit)
    mass_unit, power = _BY_MASS[unit]
    number, found = to_any_si(value, (unit, mass_unit))
    return number if found == unit else _ByMass(number, power)


def _equation(table: dict[str, Any]) -> Callable[[float], float]:
    match list(table.items()):
        case [(name, list(terms))] if name in _EQUATIONS and len(terms) in _EQUATIONS[name][0]:
            function, numbers = _EQUATIONS[name][1], [to_si(each, "") for each in terms]
            return lambda T: function(T, *numbers)
    raise InputError(
        "Give a number, or in SI units { polynomial = [a, b, ...] }, { antoine = [A, B, C] } or "
        f"{{ dippr101 = [A, B, C, D, E] }}, not {table!r}."
    )
