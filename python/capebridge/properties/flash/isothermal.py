"""The flash at given T and P: add each phase that the stability test finds, and converge."""

from itertools import combinations

import numpy as np

from capebridge.properties.flash.amounts import distribute
from capebridge.properties.flash.mixture import Mixture, Part, State
from capebridge.properties.flash.stability import TINY, new_phases
from capebridge.properties.flash.substitution import Pass, substitute
from capebridge.properties.state import Vector
from capebridge.standard.errors import ThermoError

TOLERANCE = 1e-12
"""On the logarithms of fugacities."""
NOISE = 1e-9
"""What is accepted where a model's own round-off keeps TOLERANCE out of reach."""

_MOST_ROUNDS = 8


def flash(mixture: Mixture, T: float, P: float) -> State:
    state = State(T, P, [mixture.alone(T, P)])
    for _ in range(_MOST_ROUNDS):
        better = improved(mixture, state)
        if better is None:
            return state
        state = better
    raise ThermoError(f"The phases did not settle at T = {T:.8g} K and P = {P:.8g} Pa.")


def improved(mixture: Mixture, state: State) -> State | None:
    """A state of lower Gibbs energy among the allowed phases, or None if this one is stable."""
    T, P, parts = state
    for new in new_phases(mixture, state):
        liquids = [mixture.is_clearly_liquid(part, T, P) for part in (*parts, new)]
        if liquids[-1] and sum(liquids) > mixture.most_liquids == 1:
            mixture.saw_extra_liquid = True
            continue
        roots = [*parts, new._replace(kind="liquid") if liquids[-1] else new]
        if len(parts) == 1 and not liquids[0] and not mixture.gibbs_gap(T, P, parts[0].x):
            roots[0] = parts[0]._replace(kind="liquid" if roots[1].kind == "vapor" else "vapor")
        found = mixture.labelled(_converged(mixture, State(T, P, roots)))
        if sum(part.kind == "liquid" for part in found.parts) > mixture.most_liquids:
            mixture.saw_extra_liquid = True
            continue
        # A first drop lowers the Gibbs energy by less than round-off.
        allowance = 1e-13 if len(found.parts) > len(parts) else -1e-12
        if _gibbs(mixture, found) < _gibbs(mixture, state) + allowance:
            return found
    return None


def has_extra_liquid(mixture: Mixture, state: State) -> bool:
    mixture.saw_extra_liquid = False
    improved(mixture, state)
    return mixture.saw_extra_liquid


def _gibbs(mixture: Mixture, state: State) -> float:
    T, P, parts = state
    return sum(
        part.fraction
        * float(
            part.x @ (np.log(np.maximum(part.x, TINY)) + mixture.ln_phi(part.kind, T, P, part.x))
        )
        for part in parts
    )


def _converged(mixture: Mixture, start: State) -> State:
    """Equal fugacities. Phases whose amount falls to zero, or that merge, are dropped."""
    from scipy.optimize import root

    T, P, parts = start

    def ln_phis(compositions: Vector | list[Vector]) -> Vector:
        pairs = zip(parts, compositions, strict=True)
        return np.array([mixture.ln_phi(part.kind, T, P, x) for part, x in pairs])

    def relative(ln_phi: Vector) -> Vector:
        return np.ravel(ln_phi[1:] - ln_phi[:1])

    def update(ln_K: Vector) -> Pass[tuple[Vector, Vector]]:
        amounts, x = distribute(
            mixture.z, np.vstack([np.zeros(len(mixture.z)), ln_K.reshape(-1, len(mixture.z))])
        )
        ln_phi = ln_phis(x)
        gibbs = amounts @ (x * (np.log(np.maximum(x, TINY)) + ln_phi)).sum(axis=1)
        return Pass(relative(ln_phi), float(gibbs), (amounts, x))

    def change(ln_K: Vector) -> Vector:
        return update(ln_K).following - ln_K

    point = relative(ln_phis([part.x for part in parts]))
    for steps in (30, 60, 200, 600, 2000):
        for size, last in substitute(update, point, steps):  # noqa: B007
            if size < TOLERANCE:
                break
        point = last.following
        if size >= TOLERANCE:
            # Substitution crawls near a critical point; Newton alone could reach a saddle.
            newton = root(change, point, tol=1e-13).x
            tried = update(newton)
            miss = float(np.abs(tried.following - newton).max())
            if miss < min(size, NOISE) and tried.objective <= last.objective + 1e-14:
                size, last = miss, tried
        if size < NOISE:
            found = [
                Part(part.kind, *each) for part, *each in zip(parts, *last.result, strict=True)
            ]
            return merged(mixture, State(T, P, [part for part in found if part.fraction > 0]))
    raise ThermoError(f"The fugacities did not converge at T = {T:.8g} K and P = {P:.8g} Pa.")


def merged(mixture: Mixture, state: State, within: float = 1e-6) -> State:
    """Joins phases that are one."""
    T, P, parts = state
    for first, second in combinations(parts, 2):
        if mixture.distance(first, second, T, P, within) <= within:
            total = first.fraction + second.fraction
            x = first.x + (second.x - first.x) * (second.fraction / total if total else 0)
            others = [part for part in parts if part is not first and part is not second]
            return merged(mixture, State(T, P, [Part(first.kind, total, x), *others]), within)
    return state
