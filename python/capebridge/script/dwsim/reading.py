"""A flashed stream's values, by the names that GetProp takes."""

import numpy as np

from capebridge.properties import Stream
from capebridge.properties.state import Vector
from capebridge.properties.stream import AbsentPhase
from capebridge.script.dwsim.state import with_flow
from capebridge.standard.errors import InputError
from capebridge.standard.properties import Property
from capebridge.text import suggest

OVERALL = "overall"
PHASES = (OVERALL, "liquid", "vapor", "liquid1", "liquid2", "liquid3", "aqueous", "solid")
"""In the order of a stream's Phases. "liquid" is all liquids together."""
_SYNONYMS = {"mixture": OVERALL, "overallliquid": "liquid", "liquidmixture": "liquid"}

# On a mole basis and on a mass basis. An absent phase has these too.
_ATTRIBUTES = {
    "temperature": ("T",),
    "pressure": ("P",),
    "fraction": ("z", "w"),
    "flow": ("flows", "mass_flows"),
    "totalFlow": ("flow", "mass_flow"),
}
ALWAYS_KNOWN = (*_ATTRIBUTES, "phaseFraction")
# Of several phases, DWSIM gives these as the mean by moles.
_AVERAGED = ("heatCapacityCp", "heatCapacityCv", "thermalConductivity")


def phase_named(name: str) -> str:
    folded = str(name).casefold()
    if (folded := _SYNONYMS.get(folded, folded)) not in PHASES:
        raise InputError(f"There is no phase {name!r}. {suggest(folded, map(str.title, PHASES))}")
    return folded


def part_of(whole: Stream, phase: str) -> Stream:
    if phase in (OVERALL, "vapor", "liquid"):
        return whole if phase == OVERALL else whole.vapor if phase == "vapor" else whole.liquid
    if phase == "solid":
        return whole._part("solid")
    liquids = [each for each in whole.phases if each.kind == "liquid"]
    found = [] if phase == "aqueous" else liquids[int(phase[-1]) - 1 :]
    return found[0] if found else AbsentPhase(whole.thermo, whole.scaled(0)._content)


def is_absent(whole: Stream, phase: str) -> bool:
    return isinstance(part_of(whole, phase), AbsentPhase)


def read(whole: Stream, wanted: Property, phase: str, basis: str) -> Vector:
    if wanted.name == "phaseFraction":
        # Of one mole, so that a stream without flow has its shares too.
        mole = with_flow(whole, 1.0)
        return _total(part_of(mole, phase), basis) / _total(mole, basis)
    if (
        wanted.name == "surfaceTension"
        and len(whole.phases) == 1
        and not is_absent(whole, "liquid")
    ):
        whole = whole.flash(T=whole.T, vapor_fraction=0)
    part = whole if wanted.is_two_phase else part_of(whole, phase)
    if wanted.name == "totalFlow":
        return _total(part, basis)
    is_mass = basis == "mass"
    if attributes := _ATTRIBUTES.get(wanted.name):
        return np.ravel(getattr(part, attributes[is_mass]))
    if is_mass and wanted.derivative in ("Dmoles", "DmolFraction"):
        raise InputError(f'{wanted.name} has only the basis "mole".')
    factor = part.molar_mass**wanted.basis_order if is_mass else 1.0
    if wanted.name in _AVERAGED and not isinstance(part, AbsentPhase):
        shares = (each.fraction * each.prop(wanted.name) for each in part.phases if each.fraction)
        return np.ravel(sum(shares) * factor)
    return np.ravel(part.prop(wanted.name) * factor)


def _total(part: Stream, basis: str) -> Vector:
    if basis == "volume":
        return np.ravel(part.flow and part.flow / part.prop("density"))
    return np.ravel(part.mass_flow if basis == "mass" else part.flow)
