"""The flash of a mixture with solids: the fluid's own flash, and one phase for all the solids."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from capebridge.properties.databank import REFERENCE_T
from capebridge.properties.indirect import HEAT_PROPERTIES
from capebridge.properties.state import (
    Flash,
    Mask,
    Phases,
    PhaseState,
    Specification,
    Vector,
    frozen,
)
from capebridge.standard.errors import ThermoError
from capebridge.standard.properties import Property

LABEL = "Solid"

Total = Callable[[Property, Phases], float | Vector]
"""Gives a property of all the phases together."""

_COLDEST, _HOTTEST = 10.0, 6000.0


def flash(
    of_fluid: Flash, total: Total, is_solid: Mask, z: Vector, specification: Specification
) -> Phases:
    share, fluid = float(z[is_solid].sum()), np.where(is_solid, 0.0, z)
    solid, rest = frozen(np.where(is_solid, z, 0.0) / share), float(fluid.sum())

    def whole(specified: Specification) -> Phases:
        found = of_fluid(frozen(fluid / rest), specified) if rest else ()
        T, P = (found[0].T, found[0].P) if found else specified[:2]
        if not (T and P):
            raise ThermoError("Solids alone need P, and one of T, h and s.")
        fluids = (replace(phase, fraction=phase.fraction * rest) for phase in found)
        return (*fluids, PhaseState(LABEL, "solid", share, T, P, solid))

    wanted = specification.vapor_fraction
    if wanted is not None and rest:
        if rest * (1 + 1e-9) < wanted < 1:
            raise ThermoError(
                f"Solids are {share:.4g} of the moles, so vapour cannot be {wanted:g}."
            )
        if specification.T or specification.P:
            return whole(specification._replace(vapor_fraction=min(wanted / rest, 1.0)))
    if specification.h is None and specification.s is None:
        return whole(specification)
    return _with_heat(whole, total, specification, rest)


def _with_heat(
    whole: Callable[[Specification], Phases],
    total: Total,
    specification: Specification,
    fluid_share: float,
) -> Phases:
    """Finds T. If the fluid boils at that T, it is flashed on the h or s that is left for it."""
    from scipy.optimize import brentq

    name, P = "h" if specification.s is None else "s", specification.P
    target, wanted = specification.given[name], HEAT_PROPERTIES[name]
    if P is None:
        raise ThermoError(f"With solids, a flash on {name} needs P.")

    def miss(T: float) -> float:
        return float(total(wanted, whole(Specification(T, P)))) - target

    T, factor = REFERENCE_T, 1.3 if (first := miss(REFERENCE_T)) < 0 else 1 / 1.08
    while miss(T * factor) * first > 0:
        if not _COLDEST < (T := T * factor) < _HOTTEST:
            raise ThermoError(
                f"No temperature from {_COLDEST:g} to {_HOTTEST:g} K gives {specification}."
            )
    T = brentq(miss, T, T * factor, xtol=1e-10)
    phases = whole(Specification(T, P))
    allowed = 1e-4 if name == "h" else 1e-7
    if not fluid_share or abs(float(total(wanted, phases)) - target) <= allowed:
        return phases
    solid = phases[-1]
    left = (target - solid.fraction * float(total(wanted, (solid,)))) / fluid_share
    return whole(specification._replace(**{name: left}))
