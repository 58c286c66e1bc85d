"""Phase equilibrium from fugacity coefficients alone. docs/flashes.md gives the method."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from capebridge.properties.flash import isothermal, specified
from capebridge.properties.flash.mixture import Mixture
from capebridge.properties.flash.warm import WarmStarts
from capebridge.properties.state import PhaseKind, Phases, PhaseState, Specification, Vector, frozen
from capebridge.standard.errors import NotAvailableError, ThermoError, ThermoWarning

if TYPE_CHECKING:
    from capebridge.properties.package import PropertyPackage

LABELS: dict[str, PhaseKind] = {"Vapor": "vapor", "Liquid": "liquid", "Liquid2": "liquid"}


def equilibrate(
    package: "PropertyPackage",
    z: Vector,
    specification: Specification,
    allowed: Mapping[str, PhaseKind],
    starts: WarmStarts,
) -> Phases:
    mixture = Mixture(package, z, list(allowed.values()))
    try:
        # A host may have changed numpy's error state, and trial phases overflow harmlessly.
        with np.errstate(all="ignore"):
            state = specified.solve(mixture, specification, starts)
            leaves_one_out = mixture.saw_extra_liquid and isothermal.has_extra_liquid(
                mixture, state
            )
    except NotAvailableError:
        raise
    except ThermoError as error:
        name = type(package).__name__
        raise ThermoError(f"{name} found no equilibrium at {specification}. {error}") from None
    if leaves_one_out and not package.second_liquid:
        warnings.warn(
            f"{type(package).__name__}: a second liquid would form, and is left out. "
            "Set second_liquid to true to include it.",
            ThermoWarning,
            stacklevel=2,
        )
    free = {
        kind: [label for label in allowed if allowed[label] == kind] for kind in LABELS.values()
    }
    phases = []
    for part in sorted(state.parts, key=lambda part: (part.kind != "vapor", -part.x[0])):
        if not free[part.kind]:
            raise ThermoError(f"At {specification} a {part.kind} phase forms, but is not allowed.")
        values = (
            float(part.fraction),
            float(state.T),
            float(state.P),
            frozen(mixture.padded(part.x)),
        )
        phases.append(PhaseState(free[part.kind].pop(0), part.kind, *values))
    return tuple(phases)
