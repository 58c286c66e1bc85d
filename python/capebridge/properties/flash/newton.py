"""Vapour and liquid at any two specifications, by a quasi-Newton method on all equations at once.

Unknowns: ln K, ln T, ln P and the vapour fraction. Having the last among them is what makes
pure compounds, azeotropes and narrow boilers as easy as any other mixture.
"""

import math
from typing import NamedTuple

import numpy as np

from capebridge.properties.flash.isothermal import NOISE, TOLERANCE
from capebridge.properties.flash.mixture import CALORIC, Mixture, Part, State, largest
from capebridge.properties.flash.stability import TINY
from capebridge.properties.state import GAS_CONSTANT, Specification, Vector

_T, _P, _SHARE = -3, -2, -1
_LONGEST_STEPS = {_T: 0.1, _P: 0.7, _SHARE: 0.5}
_DIFFERENCE = 1e-6
_MOST_STEPS, _MOST_WARM_STEPS = 40, 15
_WORTH_LEARNING = 1e-11
"""Smaller residuals are partly round-off, which would spoil the Jacobian for the next flash."""


class _Point(NamedTuple):
    state: State
    residuals: Vector
    """Equal fugacities, the sum of fractions, and any h or s."""
    latent: float
    """The vapour's h or s less the liquid's, scaled as its residual is."""


class Solution(NamedTuple):
    state: State
    """A state with one part says that the other would vanish."""
    trail: tuple[Vector, Vector] | None = None
    """What a like problem can start from: the unknowns, and roughly the Jacobian's inverse."""


def refine(mixture: Mixture, specification: Specification, start: State) -> Solution | None:
    """From a rough vapour and liquid."""
    vapor, liquid = sorted(start.parts, key=lambda part: part.kind != "vapor")
    ln_K = np.log(np.maximum(vapor.x, TINY) / np.maximum(liquid.x, TINY))
    share = specification.given.get("vapor_fraction", vapor.fraction)
    unknowns = np.array([*ln_K, math.log(start.T), math.log(start.P), share])
    return _Problem(mixture, specification, start.T).solve(unknowns)


def follow(mixture: Mixture, specification: Specification, near: Solution) -> Solution | None:
    """From the solution of a like problem, whose Jacobian is used again. It gives up early."""
    if near.trail is None:
        return None
    return _Problem(mixture, specification, near.state.T).follow(*near.trail)


class _Problem:
    def __init__(self, mixture: Mixture, specification: Specification, T: float) -> None:
        self.mixture, self.given, self.count = mixture, specification.given, len(mixture.z)
        self.caloric = next((name for name in CALORIC if name in self.given), None)
        self.scale = GAS_CONSTANT * (T if self.caloric == "h" else 1.0)
        places = {"T": _T, "P": _P, "vapor_fraction": _SHARE}
        self.unset = [i for name, i in places.items() if name not in self.given]
        self.free = np.array([*range(self.count), *self.unset])

    def solve(self, unknowns: Vector) -> Solution | None:
        point = self.evaluate(unknowns)
        slopes, sloped_at = self.slopes(unknowns, point), unknowns
        # What the Jacobian lacks, mainly the effect of composition, is learnt from each step.
        learnt = np.zeros((len(point.residuals), len(self.free)))
        jacobian = self.jacobian(unknowns, point, slopes)
        pinned, error = 0, math.inf
        for _ in range(_MOST_STEPS):
            previous, error = error, largest(point.residuals)
            if error < TOLERANCE or previous <= error < NOISE:
                return Solution(point.state, _trail(unknowns, jacobian + learnt))
            if 50 * abs(unknowns[_T] - sloped_at[_T]) + 5 * abs(unknowns[_P] - sloped_at[_P]) > 1:
                slopes, sloped_at = self.slopes(unknowns, point), unknowns
                jacobian, learnt[:] = self.jacobian(unknowns, point, slopes), 0
            step = np.zeros(len(unknowns))
            try:
                step[self.free] = -np.linalg.solve(jacobian + learnt, point.residuals)
            except np.linalg.LinAlgError:
                return None
            if not np.isfinite(step).all():
                return None
            step /= max(
                1,
                largest(step[:_T]) / 5,
                *(abs(step[i]) / most for i, most in _LONGEST_STEPS.items()),
            )
            following = unknowns + step
            share = min(max(following[_SHARE], 0.0), 1.0)
            pinned = pinned + 1 if share != following[_SHARE] else 0
            if pinned > 2:
                lone = Part("vapor" if share else "liquid", 1.0, self.mixture.z)
                return Solution(point.state._replace(parts=[lone]))
            following[_SHARE] = share
            moved, arrived = (following - unknowns)[self.free], self.evaluate(following)
            before, jacobian = jacobian, self.jacobian(following, arrived, slopes)
            if 0 < largest(moved) < 0.3:
                mean = (before + jacobian) / 2
                surprise = arrived.residuals - point.residuals - (mean + learnt) @ moved
                surprise[self.count] = 0  # That row is exact.
                learnt += np.outer(surprise, moved / (moved @ moved))
            unknowns, point = following, arrived
        return None

    def follow(self, unknowns: Vector, inverse: Vector) -> Solution | None:
        """Broyden's method."""
        point = self.evaluate(unknowns)
        error = largest(point.residuals)
        for _ in range(_MOST_WARM_STEPS):
            if error < TOLERANCE:
                return Solution(point.state, (unknowns, inverse))
            back, unknowns = inverse.dot(point.residuals), unknowns.copy()
            unknowns[self.free] -= back
            if not (0 <= unknowns[_SHARE] <= 1 and largest(back) < 1):
                return None
            before, point = point, self.evaluate(unknowns)
            error = largest(point.residuals)
            if error > _WORTH_LEARNING:
                ahead, weights = inverse.dot(point.residuals), back.dot(inverse)
                change = weights.dot(before.residuals - point.residuals)
                inverse = inverse + (ahead / change)[:, None] * weights
        return None

    def evaluate(self, unknowns: Vector) -> _Point:
        mixture, ln_K, share = self.mixture, _ln_K(unknowns), float(unknowns[_SHARE])
        T = self.given.get("T") or math.exp(unknowns[_T])
        P = self.given.get("P") or math.exp(unknowns[_P])
        K = np.exp(ln_K)
        x = mixture.z / (1 - share + share * K)
        y = K * x
        x_sum, y_sum = sum(x.tolist()), sum(y.tolist())
        closure = [math.log(y_sum / x_sum)]
        x, y, latent = x / x_sum, y / y_sum, 0.0
        fugacities = ln_K + mixture.ln_phi("vapor", T, P, y) - mixture.ln_phi("liquid", T, P, x)
        if name := self.caloric:
            liquid = mixture.caloric(name, "liquid", T, P, x)
            latent = (mixture.caloric(name, "vapor", T, P, y) - liquid) / self.scale
            closure.append((liquid - self.given[name]) / self.scale + share * latent)
        parts = [Part("vapor", share, y), Part("liquid", 1 - share, x)]
        return _Point(State(T, P, parts), np.concatenate([fugacities, closure]), latent)

    def slopes(self, unknowns: Vector, point: _Point) -> dict[int, Vector]:
        """The Jacobian's columns for ln T and ln P."""
        columns = {}
        for place in (_T, _P):
            if place in self.unset:
                moved = unknowns.copy()
                moved[place] += _DIFFERENCE
                columns[place] = (self.evaluate(moved).residuals - point.residuals) / _DIFFERENCE
        return columns

    def jacobian(self, unknowns: Vector, point: _Point, slopes: dict[int, Vector]) -> Vector:
        count, share = self.count, unknowns[_SHARE]
        K = np.exp(_ln_K(unknowns))
        spread = 1 - share + share * K
        x = self.mixture.z / spread
        y, widening = K * x, (K - 1) / spread
        matrix = np.eye(len(point.residuals), count + 3)
        matrix[count:] = 0
        x_sum, y_sum, boiled = x.sum(), y.sum(), y / spread
        matrix[count, :count] = boiled * ((1 - share) / y_sum + share / x_sum)
        matrix[count, _SHARE] = x.dot(widening) / x_sum - y.dot(widening) / y_sum
        if self.caloric:
            # Each compound's own heat of vaporisation follows from its K-value's slope with T.
            heats = -slopes[_T][:count] if _T in slopes else np.zeros(count)
            matrix[-1, :count] = share * (1 - share) * boiled * heats
            matrix[-1, _SHARE] = boiled @ heats
            if _T not in slopes or largest(K - 1) < 1e-3:
                matrix[-1, _SHARE] = point.latent
        for place, column in slopes.items():
            matrix[:, place] = column
        return matrix[:, self.free]


def _ln_K(unknowns: Vector) -> Vector:
    ln_K = unknowns[:_T]
    return ln_K if ln_K.dot(ln_K) < 600**2 else np.clip(ln_K, -600, 600)


def _trail(unknowns: Vector, jacobian: Vector) -> tuple[Vector, Vector] | None:
    try:
        return unknowns, np.asarray(np.linalg.inv(jacobian), np.float64)
    except np.linalg.LinAlgError:
        return None
