"""Flashes on h or s for thermodynamics that lacks them or gets them wrong.

A one-dimensional search over simpler flashes finds a specification of the same state.
"""

from typing import Protocol

from capebridge.properties.bracket import bracket
from capebridge.properties.state import (
    GAS_CONSTANT,
    Phases,
    Specification,
    Vector,
    vapor_fraction_of,
)
from capebridge.standard.errors import ThermoError
from capebridge.standard.properties import Property, phase_property

HEAT_PROPERTIES = {"h": phase_property("enthalpy"), "s": phase_property("entropy")}
_ACROSS_JUMP, _ACROSS_BRANCH = 1e-9, 1e-4


class Flasher(Protocol):
    tolerance: float

    def solve(self, z: Vector, specification: Specification) -> Phases: ...
    def overall_value(self, wanted: Property, phases: Phases) -> float | Vector: ...


def verified(thermo: Flasher, phases: Phases, specification: Specification) -> Phases:
    """Returns the phases if they have the specified h and s."""
    for name, target in specification.given.items():
        if name in HEAT_PROPERTIES:
            miss = _miss(thermo, phases, name, target)
            if not abs(miss) <= _allowance(thermo, phases, name):
                raise ThermoError(
                    f"The flash at {specification} returned a state whose {name} is off "
                    f"by {miss:.3g}."
                )
    return phases


def verified_retrograde(
    thermo: Flasher, z: Vector, phases: Phases, specification: Specification
) -> Phases:
    """Returns the phases if heating or expanding them condenses. Not every flash knows branches."""
    T, P = phases[0].T, phases[0].P
    sides = (
        Specification(T * factor, P) if specification.P else Specification(T, P / factor)
        for factor in (1 - _ACROSS_BRANCH, 1 + _ACROSS_BRANCH)
    )
    before, after = (vapor_fraction_of(thermo.solve(z, side)) for side in sides)
    if not after < before:
        raise ThermoError(f"The flash at {specification} gave no retrograde solution.")
    return phases


def equivalent_specification(
    thermo: Flasher, z: Vector, specification: Specification
) -> Specification:
    """Replaces s, or else h, with the T or P that gives the same state."""
    from scipy.optimize import brentq

    held = specification.given
    name = "s" if "s" in held else "h"
    target = held.pop(name)
    varied = "P" if "T" in held or "h" in held else "T"

    def trial(value: float) -> Specification:
        return Specification(**held, **{varied: value})

    def miss(value: float) -> float:
        return _miss(thermo, thermo.solve(z, trial(value)), name, target)

    root = brentq(miss, *bracket(miss, varied), xtol=1e-13, rtol=1e-14, maxiter=200, disp=False)
    phases = thermo.solve(z, trial(root))
    if abs(_miss(thermo, phases, name, target)) <= _allowance(thermo, phases, name):
        return trial(root)

    # A pure compound boils at one point, where h and s jump: apply the lever rule.
    sides = [thermo.solve(z, trial(root * (1 + way * _ACROSS_JUMP))) for way in (-1, 1)]
    below, above = (_miss(thermo, side, name, target) for side in sides)
    if below * above >= 0:
        raise ThermoError(f"{name} is not continuous near {trial(root)}.")
    first, second = map(vapor_fraction_of, sides)
    vapor_fraction = first + (second - first) * below / (below - above)
    return Specification(**{**held, "vapor_fraction": vapor_fraction})


def _miss(thermo: Flasher, phases: Phases, name: str, target: float) -> float:
    return float(thermo.overall_value(HEAT_PROPERTIES[name], phases)) - target


def _allowance(thermo: Flasher, phases: Phases, name: str) -> float:
    return thermo.tolerance * GAS_CONSTANT * (phases[0].T if name == "h" else 1.0)
