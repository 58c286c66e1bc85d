"""A stream's GetTemperature, SetMassFlow and their like, in DWSIM's own units."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from capebridge.members.quantities import to_si
from capebridge.properties.compounds import split_flows
from capebridge.script.dwsim.contents import Contents
from capebridge.script.dwsim.imitation import Values
from capebridge.script.dwsim.package import fractions_of, position_of
from capebridge.script.dwsim.phases import PROPERTIES, Properties
from capebridge.script.dwsim.reading import OVERALL
from capebridge.script.dwsim.state import AMOUNTS
from capebridge.standard.errors import InputError
from capebridge.standard.properties import phase_property

_FLOW, _FRACTION = phase_property("flow"), phase_property("fraction")
# For each pair of Get and Set: the overall property, and the SI unit for a text.
_SCALARS = {
    "Temperature": ("temperature", "K"),
    "Pressure": ("pressure", "Pa"),
    "MassFlow": ("massflow", "kg/s"),
    "MolarFlow": ("molarflow", "mol/s"),
    "VolumetricFlow": ("volumetric_flow", "m3/s"),
    "MassEnthalpy": ("enthalpy", "J/kg"),
    "MassEntropy": ("entropy", "J/(kg K)"),
}


def _get_scalar(member: str, contents: Contents) -> float:
    return Properties(contents, OVERALL)._get(member) or 0.0


def _set_scalar(name: str, contents: Contents, value: float | str | None) -> None:
    member, unit = _SCALARS[name]
    field = PROPERTIES[member]
    if value is None:
        raise InputError(f"Set{name} needs a number, not None, which an absent phase gives.")
    if isinstance(value, str):
        value = to_si(value, unit) / field.unit
    if field.name == "totalFlow":
        fields = contents.changing()
        fields.forget("totalFlow")
        if not contents.context.is_dwsim:  # There, the compounds' flows wait for the next flash.
            fields.flows_to_fractions()
        contents.defined_flow = field.basis
    Properties(contents, OVERALL)._set(member, value)


def _get_composition(basis: str, contents: Contents) -> Values:
    return fractions_of(contents, OVERALL, basis)


def _set_composition(basis: str, contents: Contents, fractions: Iterable[float]) -> None:
    if basis == "mass":
        names, masses = contents.thermo.compounds, contents.thermo.molar_masses
        fractions = split_flows(split_flows(list(fractions), names)[1] / masses, names)[1]
    contents.changing().forget("fraction")
    contents.set(_FRACTION, "mole", list(fractions))


def _normalize(basis: str, contents: Contents) -> None:
    fractions = np.array(_get_composition(basis, contents))
    contents.set(_FRACTION, basis, list(fractions / (fractions.sum() or 1.0)))


def _convert_from(basis: str, contents: Contents) -> None:
    _set_composition(basis, contents, _get_composition(basis, contents))


def _get_flow(basis: str, contents: Contents, compound: str | int) -> float:
    return float(contents.get(_FLOW, OVERALL, basis)[position_of(compound, contents.thermo)])


def _set_flow(basis: str, contents: Contents, compound: str | int, flow: float) -> None:
    fields = contents.changing()
    flows = fields.amount("flow", basis).copy()
    flows[position_of(compound, contents.thermo)] = flow
    fields.forget(*AMOUNTS)
    contents.set(_FLOW, basis, list(flows))
    fields.has_whole_flows = True


def _get_concentration(basis: str, contents: Contents, compound: str | int) -> float:
    flow = _get_flow(basis, contents, compound)
    return flow and flow / _get_scalar("volumetric_flow", contents)


ACCESSORS: dict[str, Callable[..., Any]] = {
    **{f"Get{name}": partial(_get_scalar, row[0]) for name, row in _SCALARS.items()},
    **{f"Set{name}": partial(_set_scalar, name) for name in _SCALARS},
    "GetOverallMolecularWeight": partial(_get_scalar, "molecularWeight"),
    "GetOverallComposition": partial(_get_composition, "mole"),
    "GetOverallMassComposition": partial(_get_composition, "mass"),
    "SetOverallComposition": partial(_set_composition, "mole"),
    "SetOverallMolarComposition": partial(_set_composition, "mole"),
    "SetOverallMassComposition": partial(_set_composition, "mass"),
    "NormalizeOverallMoleComposition": partial(_normalize, "mole"),
    "NormalizeOverallMassComposition": partial(_normalize, "mass"),
    "CalcOverallCompMassFractions": partial(_convert_from, "mole"),
    "CalcOverallCompMoleFractions": partial(_convert_from, "mass"),
    "GetCompoundMolarFlow": partial(_get_flow, "mole"),
    "GetCompoundMassFlow": partial(_get_flow, "mass"),
    "GetCompoundMassConcentration": partial(_get_concentration, "mass"),
    "SetOverallCompoundMolarFlow": partial(_set_flow, "mole"),
    "SetOverallCompoundMassFlow": partial(_set_flow, "mass"),
}
"""Each takes a stream's contents, and then the script's arguments."""
