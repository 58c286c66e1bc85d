"""Solves a square set of equations within bounds."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

import numpy as np

from capebridge.properties.state import Vector
from capebridge.standard.errors import ThermoError

TRIAL_FAILURES = (ThermoError, ArithmeticError, ValueError)
"""What a model raises at a trial point that is out of its range."""

_MOST_STEPS = 60
_SHORTEST_STEP = 1e-4


class Equations(Protocol):
    """What the solver needs of an EquationSet."""

    guess: Vector
    lower: Vector
    upper: Vector
    scale: Vector
    tolerance: float

    def residuals(self, x: Vector) -> Vector: ...
    def jacobian(self, x: Vector) -> Any: ...


class Linearisation:
    """The equations at one point, with columns scaled by the variables and rows to a norm of 1."""

    def __init__(self, equations: Equations, x: Vector) -> None:
        from scipy import sparse
        from scipy.sparse import csgraph, linalg

        self._scale = equations.scale
        scaled = equations.jacobian(x) @ sparse.diags_array(self._scale)
        norms = abs(scaled).max(axis=1).toarray().ravel()
        self.weights: Vector = 1 / np.where(norms > 0, norms, 1.0)
        self.matrix: Any = (sparse.diags_array(self.weights) @ scaled).tocsc()
        self.matrix.eliminate_zeros()
        # Where it is singular, take the shortest step that does best.
        self._solve: Callable[[Vector], Vector] = lambda right: linalg.lsmr(
            self.matrix, right, atol=1e-14, btol=1e-14
        )[0]
        # SuperLU prints BLAS errors to the terminal if the pattern itself is singular.
        if csgraph.structural_rank(self.matrix) == len(x):
            with suppress(RuntimeError):
                self._solve = linalg.splu(self.matrix).solve

    def step(self, residuals: Vector) -> Vector:
        return -self._scale * self._solve(self.weights * residuals)

    def error(self, residuals: Vector) -> float:
        """The largest residual, as the change of a scaled variable that would account for it."""
        return float(np.abs(self.weights * residuals).max())


def solve(equations: Equations) -> Vector:
    """Damped Newton; where that stalls, scipy's trust-region method and then Newton again."""
    x, is_solved = _newton(equations, equations.guess)
    return x if is_solved else _newton(equations, _trust_region(equations, x))[0]


def _newton(equations: Equations, x: Vector) -> tuple[Vector, bool]:
    residuals = equations.residuals(x)
    for _ in range(_MOST_STEPS):
        here = Linearisation(equations, x)
        if here.error(residuals) < equations.tolerance:
            return x, True
        step, length = here.step(residuals), 1.0
        size, norm = (
            np.linalg.norm(step / equations.scale),
            np.linalg.norm(here.weights * residuals),
        )
        while True:
            trial = np.clip(x + length * step, equations.lower, equations.upper)
            try:
                found = equations.residuals(trial)
                # Deuflhard's test passes good steps along which ill-scaled residuals grow.
                shrinks = (
                    np.linalg.norm(here.step(found) / equations.scale) < (1 - length / 4) * size
                )
                if shrinks or np.linalg.norm(here.weights * found) < (1 - length / 4) * norm:
                    break
            except TRIAL_FAILURES:
                pass
            if (length := length / 2) < _SHORTEST_STEP:
                return x, False
        x, residuals = trial, found
    return x, False


def _trust_region(equations: Equations, x: Vector) -> Vector:
    from scipy.optimize import least_squares

    weights = Linearisation(equations, x).weights

    def residuals(x: Vector) -> Vector:
        try:
            return weights * equations.residuals(x)
        except TRIAL_FAILURES:
            return np.full(len(x), np.inf)

    def jacobian(x: Vector) -> Any:
        matrix = equations.jacobian(x).multiply(weights[:, None])
        return matrix.toarray() if len(x) <= 500 else matrix

    bounds = equations.lower, equations.upper
    try:
        return least_squares(
            residuals, x, jacobian, bounds, x_scale=equations.scale, max_nfev=100
        ).x
    except TRIAL_FAILURES:
        return x
