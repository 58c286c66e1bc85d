"""Solves a square set of equations within bounds."""

from contextlib import suppress
from typing import Any, Protocol

import numpy as np

from capebridge.properties.state import Vector
from capebridge.standard.errors import ThermoError

TRIAL_FAILURES = (ThermoError, ArithmeticError, ValueError)
"""What a model raises at a trial point that is out of its range."""

_MOST_STEPS = 60
_SHORTEST_STEP = 1e-4
_ROUND_OFF = 4 * np.finfo(float).eps
_SETTLED = 1e3
"""Times the tolerance: the longest scaled step that may be left at a solution."""
_MOST_REFINEMENTS, _SHORTEST_REFINEMENT = 8, 0.05
_NEARLY_SINGULAR = 1e6
_APART = 0.01
"""Of a variable's scale: how far from a solution to look for another."""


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
        sizes = abs(scaled)
        norms = sizes.max(axis=1).toarray().ravel()
        self.weights: Vector = 1 / np.where(norms > 0, norms, 1.0)
        # This counts only where a variable has grown far beyond its scale.
        self._round_off = _ROUND_OFF * (sizes @ np.abs(x / self._scale))
        self.matrix: Any = (sparse.diags_array(self.weights) @ scaled).tocsc()
        self.matrix.eliminate_zeros()
        self.has_full_pattern: bool = csgraph.structural_rank(self.matrix) == len(x)
        """Whether each variable can be given an equation of its own that depends on it."""
        self._factors: Any = None
        # SuperLU prints BLAS errors to the terminal if the pattern itself is singular.
        if self.has_full_pattern:
            with suppress(RuntimeError):
                self._factors = linalg.splu(self.matrix)

    def step(self, residuals: Vector) -> Vector:
        """Newton's step; or where the matrix is singular, the shortest step that does best."""
        from scipy.sparse.linalg import lsmr

        right = self.weights * residuals
        if self._factors is None:
            return -self._scale * lsmr(self.matrix, right, atol=1e-14, btol=1e-14)[0]
        step: Vector = -self._scale * self._factors.solve(right)
        return step

    def error(self, residuals: Vector) -> float:
        """The largest residual, as the change of a scaled variable that would account for it."""
        return float(self._errors(residuals).max())

    def worst(self, residuals: Vector) -> int:
        """The position of the equation that gives the error."""
        return int(self._errors(residuals).argmax())

    def _errors(self, residuals: Vector) -> Vector:
        beyond: Vector = np.maximum(np.abs(residuals) - self._round_off, 0)
        return self.weights * beyond

    def loose_direction(self) -> Vector | None:
        """A change of the scaled variables that the residuals hardly feel, if there is one.

        It is found by one step of inverse iteration, and its largest entry is 1.
        """
        from scipy import sparse
        from scipy.sparse.linalg import splu

        count, factors = len(self._scale), self._factors
        if factors is None:
            try:
                factors = splu(sparse.csc_array(self.matrix + 1e-9 * sparse.identity(count)))
            except RuntimeError:
                return None
        direction: Vector = factors.solve(np.sin(np.arange(1.0, count + 1) ** 2))
        largest = direction[np.abs(direction).argmax()]
        return direction / largest if _NEARLY_SINGULAR < abs(largest) < np.inf else None


def solve(equations: Equations) -> Vector:
    """Damped Newton; where that stalls, scipy's trust-region method and then Newton again."""
    x, is_solved = _newton(equations, equations.guess)
    return x if is_solved else _newton(equations, _trust_region(equations, x))[0]


def unfixed_variables(equations: Equations, x: Vector, here: Linearisation) -> list[int]:
    """The variables that can move away from the solution `x` with every equation still met."""
    if (other := solution_beside(equations, x, here)) is None:
        return []
    return np.flatnonzero(np.abs(other - x) / equations.scale > _APART / 100).tolist()


def solution_beside(equations: Equations, x: Vector, here: Linearisation) -> Vector | None:
    """Another solution near `x`, if `x` is only one of a whole line of them.

    That happens when one equation follows from the others, as a total balance does from the
    compounds' balances. Equations that are only ill-conditioned lead Newton's method back to `x`.
    """
    if (direction := here.loose_direction()) is None:
        return None
    shift = _APART * equations.scale * direction
    starts = (np.clip(x + each, equations.lower, equations.upper) for each in (shift, -shift))
    start = max(starts, key=lambda each: float(np.abs((each - x) / equations.scale).sum()))
    with suppress(*TRIAL_FAILURES):
        other, is_solved = _newton(equations, start)
        if is_solved and np.abs((other - x) / equations.scale).max() > _APART / 2:
            return other
    equations.residuals(x)  # A model may keep what its latest evaluation worked out.
    return None


def _newton(equations: Equations, x: Vector) -> tuple[Vector, bool]:
    """The last point, and whether it meets the tolerance.

    Small residuals are not enough while the step is still long. Beside a fast reaction's terms, a
    balance that is off by 1 % would look met.
    """
    residuals, met = equations.residuals(x), []
    for _ in range(_MOST_STEPS):
        here = Linearisation(equations, x)
        step = here.step(residuals)
        if is_met := here.error(residuals) < equations.tolerance:
            met.append(x)
            is_settled = np.abs(step / equations.scale).max() < _SETTLED * equations.tolerance
            if is_settled or len(met) > _MOST_REFINEMENTS:
                break
        if (found := _line_search(equations, here, x, residuals, step, is_met)) is None:
            break
        x, residuals = found
    return (met[-1], True) if met else (x, False)


def _line_search(
    equations: Equations,
    here: Linearisation,
    x: Vector,
    residuals: Vector,
    step: Vector,
    is_met: bool,
) -> tuple[Vector, Vector] | None:
    """The point and residuals after the longest part of the step that is an improvement."""
    size, norm = np.linalg.norm(step / equations.scale), np.linalg.norm(here.weights * residuals)
    length = 1.0
    while length >= (_SHORTEST_REFINEMENT if is_met else _SHORTEST_STEP):
        trial, share = np.clip(x + length * step, equations.lower, equations.upper), 1 - length / 4
        with suppress(*TRIAL_FAILURES):
            found = equations.residuals(trial)
            # Deuflhard's test passes good steps along which ill-scaled residuals grow.
            if np.linalg.norm(here.step(found) / equations.scale) < share * size or (
                not is_met and np.linalg.norm(here.weights * found) < share * norm
            ):
                return trial, found
        length /= 2
    return None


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
