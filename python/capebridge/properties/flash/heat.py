"""Flashes on h or s: by Newton's method, and where that fails by a search in T or P."""

from itertools import combinations

import numpy as np

from capebridge.properties.bracket import RANGES, bracket
from capebridge.properties.flash.fluid import LN_P, LN_T, Fluid
from capebridge.properties.flash.kernels.model import State
from capebridge.properties.flash.memory import Memory
from capebridge.properties.state import GAS_CONSTANT, Specification
from capebridge.standard.errors import NotAvailableError, ThermoError

_ACROSS_JUMP = 1e-11
_DISTINCT = 1e-4


def solve(fluid: Fluid, specification: Specification, memory: Memory) -> State:
    T, P, h, s, _ = specification
    name, target = ("s", s or 0.0) if h is None else ("h", h)
    if P:
        # Looking for a start would take longer than a compiled cubic's whole flash gains from it.
        near = None if fluid.is_native else memory.start_near(fluid, specification)
        start = near.state if near else None
        if state := _from(fluid, name, target, start.T if start else RANGES["T"][0], P, start):
            if not fluid.is_native:
                memory.keep_start(fluid, specification, state, replacing=near)
            return state
    return _search(fluid, T, P, name, target)


def _from(
    fluid: Fluid, name: str, target: float, T: float, P: float, start: State | None
) -> State | None:
    try:
        return fluid.with_heat(name, target, T, P, start)
    except NotAvailableError:
        raise
    except ThermoError:
        return None  # A step left the model's range. The search steps round such states.


def _search(fluid: Fluid, T: float | None, P: float | None, name: str, target: float) -> State:
    """Finds the T or P between two isothermal flashes, and applies the lever rule to them."""
    from scipy.optimize import brentq

    def flash_at(value: float) -> State:
        return fluid.isothermal(T or value, P or value)

    def miss(value: float) -> float:
        return fluid.total(name, flash_at(value)) - target

    def meets(state: State) -> bool:
        scale = GAS_CONSTANT * (state.T if name == "h" else 1.0)
        return abs(fluid.total(name, state) - target) < 1e-9 * scale

    varied = "T" if P else "P"
    low, high = bracket(miss, varied, rising=varied == "T")
    root = brentq(miss, low, high, xtol=1e-300, rtol=1e-13, maxiter=300, disp=False)
    state = flash_at(root)
    if meets(state):
        return state
    sides = [flash_at(root * (1 + way * _ACROSS_JUMP)) for way in (-1, 1)]
    sides[1] = sides[1]._replace(T=sides[0].T, P=sides[0].P)  # Cp may be huge.
    below, above = (fluid.total(name, side) - target for side in sides)
    state = levered(fluid, sides[0], sides[1], below / (below - above) if below != above else 0.5)
    if len(state.x) > 1 and P and (exact_state := _from(fluid, name, target, state.T, P, state)):
        return exact_state
    if len(state.x) > 1 and (exact := fluid.refined(state, LN_P if P else LN_T, len(fluid.z))):
        # The lever gives the amounts well, but not a trace's share of each phase.
        state = exact[0] if meets(exact[0]) and exact[0].amounts.min() >= 0 else state
    if not (meets(state) and has_equal_fugacities(fluid, state)):
        raise ThermoError(f"The model's {name} jumps at {varied} = {root:.8g}.")
    return state


def levered(fluid: Fluid, first: State, second: State, weight: float) -> State:
    """Two states at almost the same T and P as one, in which the second has the share `weight`."""
    weight = min(max(weight, 0.0), 1.0)
    T, P = first.T, first.P
    roots, x = np.r_[first.roots, second.roots], np.vstack([first.x, second.x])
    amounts = np.r_[first.amounts * (1 - weight), second.amounts * weight]
    kept = np.ones(len(roots), bool)
    for k, m in combinations(range(len(roots)), 2):
        if kept[k] and kept[m] and is_same_phase(fluid, T, P, roots[[k, m]], x[[k, m]], _DISTINCT):
            both = amounts[k] + amounts[m]
            x[k] += (x[m] - x[k]) * (amounts[m] / both if both else 0)
            amounts[k], kept[m] = both, False
    return State(T, P, roots[kept], amounts[kept], x[kept])


def is_same_phase(
    fluid: Fluid, T: float, P: float, roots: np.ndarray, x: np.ndarray, within: float
) -> bool:
    """For two rows. An azeotrope's phases differ only in density."""
    if np.abs(x[0] - x[1]).max() > within:
        return False
    first, second = (fluid.answers.certain_root(int(root), T, P, x[0]) for root in roots)
    if first is None and roots[0] != roots[1]:
        return not fluid.answers.has_latent_heat(T, P, x[0])
    return first == second


def has_equal_fugacities(fluid: Fluid, state: State) -> bool:
    T, P, roots, _, x = state
    logs = [
        fluid.answers.on_root(int(root), T, P, row)[1] for root, row in zip(roots, x, strict=True)
    ]
    fugacities = x * np.exp(logs)
    return bool(np.ptp(fugacities, axis=0).max() < 1e-7 * fugacities.max())
