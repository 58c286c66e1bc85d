"""Runs the flash that a specification needs, and gives its phases the labels that are allowed."""

from collections.abc import Mapping, Sequence

import numpy as np

from capebridge.properties.flash import fraction, heat, liquids_only
from capebridge.properties.flash.answers import KINDS
from capebridge.properties.flash.fluid import Fluid, Package
from capebridge.properties.flash.kernels.cubic import LIQUID, VAPOR
from capebridge.properties.flash.kernels.model import EITHER, State
from capebridge.properties.flash.memory import Memory
from capebridge.properties.flash.naming import vapor_of
from capebridge.properties.state import PhaseKind, Phases, PhaseState, Specification, Vector, lumped
from capebridge.standard.errors import NotAvailableError, ThermoError


def equilibrate(
    package: Package,
    z: Vector,
    specification: Specification,
    allowed: Mapping[str, PhaseKind],
    memory: Memory,
) -> Phases:
    """The true equilibrium. If there are too few labels for its liquids, some are lumped."""
    vapors: list[str] = []
    liquids: list[str] = []
    for label, kind in allowed.items():
        if kind != "solid":
            (vapors if kind == "vapor" else liquids).append(label)
    if not (vapors or liquids):
        raise ThermoError("Neither a vapour nor a liquid is allowed.")
    fluid = Fluid(package, z, EITHER if vapors and liquids else VAPOR if vapors else LIQUID)
    try:
        state = _solved(fluid, specification, memory)
        vapor = vapor_of(fluid, state, memory)
    except NotAvailableError:
        raise
    except ThermoError as error:
        name = type(package).__name__
        raise ThermoError(f"{name} found no equilibrium at {specification}. {error}") from None

    T, P, _, amounts, x = state
    if fluid.present is not None:
        x = np.zeros((len(x), len(z)))
        x[:, fluid.present] = state.x
    x.setflags(write=False)
    phases, found = [], []
    for k, share in enumerate(amounts.tolist()):
        if k == vapor:
            phases.append(PhaseState(vapors[0], "vapor", share, T, P, x[k]))
        else:
            found.append(liquid := PhaseState(liquids[0], "liquid", share, T, P, x[k]))
            if not fluid.cubic and len(x) > 1:
                _keep_on_its_root(fluid, state, k, liquid)
    if len(found) > 1:
        first = 0 if fluid.present is None else fluid.present[0]
        found = _labelled(sorted(found, key=lambda liquid: -liquid.x[first]), liquids)
    return (*phases, *found)


def _solved(fluid: Fluid, specification: Specification, memory: Memory) -> State:
    T, P, _, _, vapor_fraction = specification
    if T and P:
        if fluid.only == LIQUID:
            return liquids_only.isothermal(fluid, float(T), float(P), memory)
        return fluid.isothermal(float(T), float(P))
    if not (T or P):
        raise ThermoError("It needs T or P.")
    if vapor_fraction is None:
        state = heat.solve(fluid, specification, memory)
        return liquids_only.without_gas(fluid, state) if fluid.only == LIQUID else state
    with np.errstate(all="ignore"):
        return fraction.solve(fluid, specification, memory)


def _keep_on_its_root(fluid: Fluid, state: State, place: int, liquid: PhaseState) -> None:
    """The denser of two phases is a liquid, even where the package has only a vapour's root."""
    root = fluid.answers.certain_root(int(state.roots[place]), state.T, state.P, state.x[place])
    if root == VAPOR:
        liquid.parts = (PhaseState(liquid.label, KINDS[root], 1.0, liquid.T, liquid.P, liquid.x),)


def _labelled(found: Sequence[PhaseState], labels: Sequence[str]) -> list[PhaseState]:
    groups = [[each] for each in found]
    while len(groups) > len(labels):
        # The two that are most alike go together, so that water stays apart from two oils.
        pairs = ((k, m) for m in range(len(groups)) for k in range(m))
        k, m = min(
            pairs, key=lambda pair: np.abs(groups[pair[0]][0].x - groups[pair[1]][0].x).sum()
        )
        groups[k] += groups.pop(m)
    return [lumped(group, label) for group, label in zip(groups, labels, strict=False)]
