"""States with a given vapour fraction: a first estimate, and Newton's method until one is stable.

In each such state the vapour is the second phase, so that its amount is one of the unknowns.
"""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from capebridge.properties.flash.fluid import LN_P, LN_T, Fluid
from capebridge.properties.flash.heat import is_same_phase
from capebridge.properties.flash.kernels.cubic import LIQUID, VAPOR
from capebridge.properties.flash.kernels.model import State, logs_of
from capebridge.properties.flash.memory import Memory
from capebridge.properties.flash.naming import vapor_of
from capebridge.properties.state import Vector
from capebridge.standard.errors import NotAvailableError, ThermoError

_FIRST_T, _LADDER = 300.0, 1.25
_LEAST_HEAT = 50.0
"""K. The least slope of ln K by -1/T that an estimate takes, so that it has one solution."""
_DISTINCT = 5e-4
"""In ln K. Near a critical point, phases that are closer meet the tolerance at any fraction."""


def two_phases(T: float, P: float, share: float, liquid: Vector, vapor: Vector) -> State:
    roots, amounts = np.array([LIQUID, VAPOR], float), np.array([1 - share, share])
    return State(T, P, roots, amounts, np.array([liquid, vapor]))


def estimate(fluid: Fluid, share: float, T: float | None, P: float | None) -> State | None:
    """From ln K = a - b / T - ln P, which is fitted to the package at the latest liquid."""
    z, x, state = fluid.z, fluid.z, None
    now_T, now_P = T or _FIRST_T, P or 1e5
    for _ in range(4):
        fit = _fitted(fluid, now_T, max(now_P, 1e5), x)
        if fit is None:
            break
        (a, b), before = fit, x
        for _ in range(40):
            K = np.exp(np.clip(a - b / now_T - math.log(now_P), -300, 300))
            spread = 1 - share + share * K
            x, y = z / spread, z * K / spread
            x_sum, y_sum = float(x.sum()), float(y.sum())
            x, y, miss = x / x_sum, y / y_sum, math.log(y_sum / x_sum)
            weights = ((1 - share) * y + share * K * x) / spread
            slope = float(weights.dot(b)) / now_T if P else -float(weights.sum())
            if abs(miss) < 1e-3 or not slope:
                break
            if P:
                now_T = max(now_T / min(max(1 + miss / slope, 0.7), 1.3), 1.0)
            else:
                now_P = min(now_P * math.exp(min(max(-miss / slope, -3.0), 3.0)), 1e9)
        if abs(miss) > 0.1:
            break
        state = two_phases(now_T, now_P, share, x, y)
        if np.abs(x - before).max() < 0.02 and len(z) > 1 and before is not z:
            break
    return state


def _fitted(fluid: Fluid, T: float, P: float, x: Vector) -> tuple[Vector, Vector] | None:
    """Each compound's a and b, at the temperature nearest to T at which x is clearly a liquid."""
    answers = fluid.answers
    for tried in _temperatures_from(T):
        try:
            if answers.reduced(LIQUID, tried, P, x).density < 1.5:
                continue
            has_vapor = answers.certain_root(VAPOR, tried, 1.0, x) != LIQUID
            here, colder = (
                answers.on_root(LIQUID, each, P, x)[1]
                - (answers.on_root(VAPOR, each, 1.0, x)[1] if has_vapor else 0)
                for each in (tried, tried / 1.001)
            )
        except NotAvailableError:
            raise
        except ThermoError:
            continue
        b = np.maximum((here - colder) * tried / 0.001, _LEAST_HEAT)
        return here + b / tried + math.log(P), b
    return None


def _temperatures_from(T: float) -> Iterator[float]:
    """Downwards, until there is a liquid. Then upwards, for a package that fails when cold."""
    yield from (T / _LADDER**power for power in range(22) if T / _LADDER**power > 2)
    yield from (T * _LADDER**power for power in range(1, 10))


def converged(fluid: Fluid, start: State, held: int, memory: Memory) -> tuple[State, float] | None:
    """The stable state with the start's vapour fraction and its LN_T or LN_P.

    With it comes the slope of the other of those by the vapour fraction.
    """
    share, count = float(start.amounts[1]), len(fluid.z)
    state: State | None = start
    for _ in range(6):
        found = fluid.refined(state, held, count) if state else None
        if not (found and are_distinct(fluid, found[0])):
            return None
        state, slopes = found
        if state.amounts.min() < -1e-13:
            state = arranged(state, 1, share)
            continue
        state = state._replace(amounts=np.maximum(state.amounts, 0))
        try:
            wider = fluid.with_new_phase(state)
            if wider is None:
                is_named = vapor_of(fluid, state, memory) == 1
                return (state, float(slopes[LN_T + LN_P - held])) if is_named else None
            if share == 1:
                state = two_phases(state.T, state.P, 1.0, wider.x[-1], fluid.z)
            else:
                state = around(
                    fluid, fluid.isothermal(state.T, state.P), share, memory, wider.x[-1]
                )
        except NotAvailableError:
            raise
        except ThermoError:
            return None
    return None


def around(
    fluid: Fluid, flashed: State, share: float, memory: Memory, liquid: Vector | None = None
) -> State | None:
    """A start from the result of a flash at T and P. `liquid` serves if that has none."""
    T, P, roots, amounts, x = flashed
    vapor = vapor_of(fluid, flashed, memory)
    if vapor is None:
        y = logs_of(x[0]) + fluid.answers.on_root(int(roots[0]), T, P, x[0])[1]
        y = np.exp(y - y.max())
        wider = State(T, P, np.r_[roots, VAPOR], np.r_[amounts, 0], np.vstack([x, y / y.sum()]))
        return arranged(wider, len(roots), share)
    if len(roots) > 1:
        return arranged(flashed, vapor, share)
    return None if liquid is None else two_phases(T, P, share, liquid, x[0])


def arranged(state: State, vapor: int, share: float) -> State:
    """With the vapour second and at its share, and only those liquids that have an amount."""
    T, P, _, amounts, x = state
    liquids = sorted((k for k in range(len(x)) if k != vapor), key=lambda k: -amounts[k])
    first, *others = [k for k in liquids if amounts[k] > 0 and share < 1] or liquids[:1]
    sizes = amounts[[first, *others]] if others else np.ones(1)
    sizes = np.insert(sizes * ((1 - share) / sizes.sum()), 1, share)
    roots = np.array([LIQUID, VAPOR, *[LIQUID] * len(others)], float)
    return State(T, P, roots, sizes, x[[first, vapor, *others]])


def are_distinct(fluid: Fluid, state: State) -> bool:
    """Equal fugacities also hold for one phase counted twice."""
    T, P, roots, _, x = state
    return not any(
        np.abs(logs_of(x[k]) - logs_of(x[m])).max() < _DISTINCT
        and is_same_phase(fluid, T, P, roots[[k, m]], x[[k, m]], _DISTINCT)
        for k, m in combinations(range(len(x)), 2)
    )
