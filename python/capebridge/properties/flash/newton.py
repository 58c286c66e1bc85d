"""Vapour and liquid at any two specifications, by a quasi-Newton method on all equations at once.

Unknowns: ln K, ln T, ln P and the vapour fraction. Having the last among them is what makes
pure compounds, azeotropes and narrow boilers as easy as any other mixture.
"""

import math
from typing import NamedTuple

import numpy as np

from capebridge.properties.flash.isothermal import NOISE, TOLERANCE
from capebridge.properties.flash.mixture import CALORIC, Mixture, Part, State
from capebridge.properties.flash.stability import TINY
from capebridge.properties.state import GAS_CONSTANT, Specification, Vector

_T, _P, _SHARE = -3, -2, -1
_LONGEST_STEPS = {_T: 0.1, _P: 0.7, _SHARE: 0.5}
_DIFFERENCE = 1e-6
_MOST_STEPS = 40


class _Point(NamedTuple):
    state: State
    residuals: Vector
    """Equal fugacities, the sum of fractions, and any h or s."""
    latent: float
    """The vapour's h or s less the liquid's, scaled as its residual is."""


def refine(mixture: Mixture, specification: Specification, start: State) -> State | None:
    """From a vapour and a liquid. A result with one part says that the other would vanish."""
    return _Problem(mixture, specification, start).solve()


class _Problem:
    def __init__(self, mixture: Mixture, specification: Specification, start: State) -> None:
        self.mixture, self.given, self.count = mixture, specification.given, len(mixture.z)
        self.caloric = next((name for name in CALORIC if name in self.given), None)
        self.scale = GAS_CONSTANT * (start.T if self.caloric == "h" else 1.0)
        vapor, liquid = sorted(start.parts, key=lambda part: part.kind != "vapor")
        ln_K = np.log(np.maximum(vapor.x, TINY) / np.maximum(liquid.x, TINY))
        share = self.given.get("vapor_fraction", vapor.fraction)
        self.start = np.array([*ln_K, math.log(start.T), math.log(start.P), share])
        places = {"T": _T, "P": _P, "vapor_fraction": _SHARE}
        self.free = [*range(self.count), *(i for k, i in places.items() if k not in self.given)]

    def solve(self) -> State | None:
        unknowns, point = self.start, self.evaluate(self.start)
        slopes, sloped_at = self.slopes(unknowns, point), unknowns
        # What the Jacobian lacks, mainly the effect of composition, is learnt from each step.
        learnt = np.zeros((len(point.residuals), len(self.free)))
        pinned, error = 0, math.inf
        for _ in range(_MOST_STEPS):
            previous, error = error, float(np.abs(point.residuals).max())
            if error < TOLERANCE or previous <= error < NOISE:
                return point.state
            if np.abs(unknowns - sloped_at)[[_T, _P]] @ [50, 5] > 1:
                slopes, sloped_at = self.slopes(unknowns, point), unknowns
                learnt[:] = 0
            jacobian = self.jacobian(unknowns, point, slopes)[:, self.free]
            step = np.zeros(len(unknowns))
            try:
                step[self.free] = -np.linalg.solve(jacobian + learnt, point.residuals)
            except np.linalg.LinAlgError:
                return None
            if not np.isfinite(step).all():
                return None
            step /= max(
                1,
                np.abs(step[:_T]).max() / 5,
                *(abs(step[i]) / most for i, most in _LONGEST_STEPS.items()),
            )
            following = unknowns + step
            share = min(max(following[_SHARE], 0.0), 1.0)
            pinned = pinned + 1 if share != following[_SHARE] else 0
            if pinned > 2:
                lone = Part("vapor" if share else "liquid", 1.0, self.mixture.z)
                return point.state._replace(parts=[lone])
            following[_SHARE] = share
            moved, arrived = (following - unknowns)[self.free], self.evaluate(following)
            if 0 < np.abs(moved).max() < 0.3:
                mean = (jacobian + self.jacobian(following, arrived, slopes)[:, self.free]) / 2
                surprise = arrived.residuals - point.residuals - (mean + learnt) @ moved
                surprise[self.count] = 0  # That row is exact.
                learnt += np.outer(surprise, moved / (moved @ moved))
            unknowns, point = following, arrived
        return None

    def evaluate(self, unknowns: Vector) -> _Point:
        mixture, ln_K, share = (
            self.mixture,
            np.clip(unknowns[:_T], -600, 600),
            float(unknowns[_SHARE]),
        )
        T = self.given.get("T") or math.exp(unknowns[_T])
        P = self.given.get("P") or math.exp(unknowns[_P])
        K = np.exp(ln_K)
        x = mixture.z / (1 - share + share * K)
        y = K * x
        closure = [math.log(y.sum() / x.sum())]
        x, y, latent = x / x.sum(), y / y.sum(), 0.0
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
            if place in self.free:
                moved = unknowns.copy()
                moved[place] += _DIFFERENCE
                columns[place] = (self.evaluate(moved).residuals - point.residuals) / _DIFFERENCE
        return columns

    def jacobian(self, unknowns: Vector, point: _Point, slopes: dict[int, Vector]) -> Vector:
        count, share = self.count, unknowns[_SHARE]
        K = np.exp(np.clip(unknowns[:_T], -600, 600))
        spread = 1 - share + share * K
        x = self.mixture.z / spread
        y, widening = K * x, (K - 1) / spread
        matrix = np.eye(len(point.residuals), count + 3)
        matrix[count:] = 0
        matrix[count, :count] = y * (1 - share) / spread / y.sum() + y * share / spread / x.sum()
        matrix[count, _SHARE] = x @ widening / x.sum() - y @ widening / y.sum()
        if self.caloric:
            # Each compound's own heat of vaporisation follows from its K-value's slope with T.
            heats = -slopes[_T][:count] if _T in slopes else np.zeros(count)
            boiled = y / spread
            matrix[-1, :count] = share * (1 - share) * boiled * heats
            matrix[-1, _SHARE] = boiled @ heats
            if _T not in slopes or np.abs(K - 1).max() < 1e-3:
                matrix[-1, _SHARE] = point.latent
        for place, column in slopes.items():
            matrix[:, place] = column
        return matrix
