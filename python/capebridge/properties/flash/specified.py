"""Flashes on h, s or vapour fraction: a quick way that is verified, then a sure one."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np

from capebridge.properties.bracket import RANGES, bracket
from capebridge.properties.flash import isothermal, newton
from capebridge.properties.flash.mixture import CALORIC, Mixture, Part, State
from capebridge.properties.flash.stability import normalised_logs
from capebridge.properties.flash.warm import WarmStarts
from capebridge.properties.state import GAS_CONSTANT, Specification
from capebridge.standard.errors import NotAvailableError, ThermoError

_CLEARLY_DISTINCT, _DISTINCT = 1e-2, 1e-4
_ACROSS_JUMP = 1e-11


def solve(mixture: Mixture, specification: Specification, starts: WarmStarts) -> State:
    T, P = specification.T, specification.P
    if T and P:
        return isothermal.flash(mixture, T, P)
    if not (T or P):
        raise ThermoError("It needs T or P.")
    try:
        if state := _quickly(mixture, specification, starts):
            return state
    except NotAvailableError:
        raise
    except ThermoError:
        pass  # A step left the model's range. The search steps round such states.
    return _Search(mixture, specification).solve()


def _target(specification: Specification) -> tuple[str, float]:
    return next((k, v) for k, v in specification.given.items() if k not in ("T", "P"))


def _quickly(mixture: Mixture, specification: Specification, starts: WarmStarts) -> State | None:
    can_split = len(set(mixture.kinds)) > 1
    near = starts.near(mixture, specification) if can_split and specification.P else None
    found = near and _from_nearby(mixture, specification, near.solution)
    found = found or _from_nothing(mixture, specification)
    is_repeatable = specification.vapor_fraction is None and not mixture.saw_extra_liquid
    if found and found.trail and is_repeatable:
        starts.keep(mixture, specification, found, replacing=near)
    return found.state if found else None


def _from_nothing(mixture: Mixture, specification: Specification) -> newton.Solution | None:
    (name, target), P = _target(specification), specification.P
    if name in CALORIC and P:
        state: State | None = State(RANGES["T"][0], P, [mixture.alone(RANGES["T"][0], P)])
        for _ in range(3):
            if state and len(state.parts) == 1:
                T = _single_phase_T(mixture, name, target, state)
                state = isothermal.flash(mixture, T, P)
                if _meets(mixture, state, name, target):
                    return newton.Solution(state)
            if state and _is_vapor_and_liquid(state):
                found = newton.refine(mixture, specification, state)
                if found and _is_equilibrium(mixture, found.state, _CLEARLY_DISTINCT):
                    return found
                state = found.state if found else None
    if len(set(mixture.kinds)) == 1 or (name in CALORIC and not P):
        return None
    found = newton.refine(mixture, specification, _estimate(mixture, specification))
    return found if found and _is_equilibrium(mixture, found.state, _CLEARLY_DISTINCT) else None


def _from_nearby(
    mixture: Mixture, specification: Specification, near: newton.Solution
) -> newton.Solution | None:
    """Only a stable state is sure to be the one that a cold start finds.

    Where a second liquid is left out there may be several answers, so that is not enough.
    """
    with suppress(ThermoError):
        found = newton.follow(mixture, specification, near)
        is_found = found and _is_equilibrium(mixture, found.state, _CLEARLY_DISTINCT)
        if is_found and not mixture.saw_extra_liquid:
            return found
    mixture.saw_extra_liquid = False
    return None


def _single_phase_T(mixture: Mixture, name: str, target: float, start: State) -> float:
    """The secant method, with limited steps. The caller checks the result."""
    T, P, (part,) = start
    _, _, lowest, highest = RANGES["T"]
    before, T = T, T * 1.001
    missed = mixture.caloric(name, part.kind, before, P, part.x) - target
    for _ in range(15):
        miss = mixture.caloric(name, part.kind, T, P, part.x) - target
        slope = (miss - missed) / (T - before)
        if not slope > 0:
            break
        before, missed = T, miss
        T = min(max(T - miss / slope, T / 1.3, lowest), T * 1.5, highest)
        if abs(T - before) < 1e-13 * T:
            break
    return T


def _estimate(mixture: Mixture, specification: Specification) -> State:
    from scipy.optimize import brentq

    share = 0.5 if specification.vapor_fraction is None else specification.vapor_fraction

    def at(ln_value: float) -> tuple[float, State]:
        T, P = (each or math.exp(ln_value) for each in (specification.T, specification.P))
        ln_K = np.clip(mixture.estimated_ln_K(T, P), -300, 300)
        ln_x = np.log(mixture.z / (1 - share + share * np.exp(ln_K)))
        x, y = (np.exp(normalised_logs(each)) for each in (ln_x, ln_x + ln_K))
        imbalance = math.log(np.exp(ln_x + ln_K).sum() / np.exp(ln_x).sum())
        state = State(T, P, [Part("vapor", share, y), Part("liquid", 1 - share, x)])
        return imbalance if specification.P else -imbalance, state

    ends = bracket(
        lambda value: at(math.log(value))[0], "T" if specification.P else "P", rising=True
    )
    low, high = map(math.log, ends)
    return at(brentq(lambda ln_value: at(ln_value)[0], low, high, xtol=1e-4))[1]


class _Search:
    """Finds the T or P between two isothermal flashes, and applies the lever rule to them."""

    def __init__(self, mixture: Mixture, specification: Specification) -> None:
        self.mixture, self.specification = mixture, specification
        self.name, self.target = _target(specification)
        self.varied = "T" if specification.P else "P"

    def solve(self) -> State:
        is_caloric = self.name in CALORIC
        try:
            return self.within(
                *bracket(self.miss, self.varied, rising=is_caloric and self.varied == "T")
            )
        except ThermoError:
            for ends in () if is_caloric or len(self.mixture.z) == 1 else self.scan():
                with suppress(ThermoError):
                    return self.within(*ends)
            raise

    def flash_at(self, value: float) -> State:
        T, P = (each or value for each in (self.specification.T, self.specification.P))
        return isothermal.flash(self.mixture, T, P)

    def miss(self, value: float) -> float:
        # A vapour fraction never passes 0 or 1, so there the search aims just inside.
        aim = self.target if self.name in CALORIC else min(max(self.target, 1e-12), 1 - 1e-12)
        return self.mixture.total(self.name, self.flash_at(value)) - aim

    def scan(self) -> Iterator[tuple[float, float]]:
        """Near a critical point the two-phase region is narrow, and a coarse walk steps over it."""
        middle, reach = 0.0, RANGES[self.varied][1]
        for points in (101, 41):
            misses = {}
            with suppress(ThermoError):
                middle = middle or getattr(_estimate(self.mixture, self.specification), self.varied)
                for value in middle * reach ** np.linspace(-1, 1, points):
                    misses[float(value)] = self.miss(value)
            yield from (ends for ends in pairwise(misses) if misses[ends[0]] * misses[ends[1]] <= 0)
            # In a retrograde region the vapour fraction may only just reach its target.
            middle = min(misses, key=lambda value: abs(misses[value]), default=0.0)
            reach **= 2 / points

    def within(self, low: float, high: float) -> State:
        from scipy.optimize import brentq

        mixture, name, target = self.mixture, self.name, self.target
        root = brentq(self.miss, low, high, xtol=1e-300, rtol=1e-13, maxiter=300, disp=False)
        state = self.flash_at(root)
        if name in CALORIC and _meets(mixture, state, name, target):
            return state

        sides = [self.flash_at(root * (1 + way * _ACROSS_JUMP)) for way in (-1, 1)]
        below, above = (mixture.total(name, side) - target for side in sides)
        weight = min(max(below / (below - above), 0.0), 1.0) if below != above else 0.5
        parts = [
            part._replace(fraction=part.fraction * share)
            for side, share in zip(sides, (1 - weight, weight), strict=True)
            for part in side.parts
        ]
        state = isothermal.merged(mixture, state._replace(parts=parts), _DISTINCT)
        if _is_vapor_and_liquid(state):
            with suppress(ThermoError):
                exact = newton.refine(mixture, self.specification, state)
                if exact and _is_equilibrium(mixture, exact.state, _DISTINCT):
                    return exact.state
        if len(state.parts) == 1 and name not in CALORIC:
            raise ThermoError("No two-phase region was found there.")
        if not (_meets(mixture, state, name, target) and _has_equal_fugacities(mixture, state)):
            raise ThermoError(f"The model's {name} jumps at {self.varied} = {root:.8g}.")
        return state


def _meets(mixture: Mixture, state: State, name: str, target: float) -> bool:
    scale = {"h": GAS_CONSTANT * state.T, "s": GAS_CONSTANT}.get(name, 10.0)
    return abs(mixture.total(name, state) - target) < 1e-9 * scale


def _is_vapor_and_liquid(state: State) -> bool:
    return sorted(part.kind for part in state.parts) == ["liquid", "vapor"]


def _has_equal_fugacities(mixture: Mixture, state: State) -> bool:
    T, P, parts = state
    fugacities = np.array([p.x * np.exp(mixture.ln_phi(p.kind, T, P, p.x)) for p in parts])
    return bool(np.ptp(fugacities, axis=0).max() < 1e-7 * fugacities.max())


def _is_equilibrium(mixture: Mixture, state: State, least_distance: float) -> bool:
    """Equal fugacities also hold for one phase counted twice, or for swapped or unstable ones."""
    T, P, parts = state
    return (
        len(parts) == 2
        and mixture.distance(parts[0], parts[1], T, P, least_distance) > least_distance
        and [part.kind for part in mixture.labelled(state).parts] == ["vapor", "liquid"]
        and isothermal.improved(mixture, state) is None
    )
