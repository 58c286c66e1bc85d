"""Solves a set with more variables than equations, by holding the extra ones fixed."""

from collections.abc import Collection
from typing import Any, Protocol

import numpy as np

from capebridge.properties import Vector
from capebridge.standard.errors import ConvergenceError, InputError
from capebridge.unit.equations import newton


class OpenSet(Protocol):
    guess: Vector
    lower: Vector
    upper: Vector
    scale: Vector
    equation_count: int

    def residuals(self, x: Vector) -> Vector: ...
    def jacobian(self, x: Vector) -> Any: ...


def solve_with_fixed(equations: OpenSet, fixed: Collection[int]) -> Vector:
    """All variables. Those that are named, or have equal bounds, keep their guesses."""
    square = _FreeVariables(equations, fixed)
    free = newton.solve(square)
    here = newton.Linearisation(square, free)
    residuals = square.residuals(free)  # Last, so that a component is left at the solution.
    is_met = here.error(residuals) < square.tolerance
    if not here.has_full_pattern or (is_met and newton.unfixed_variables(square, free, here)):
        raise ConvergenceError("The equations do not fix every variable.")
    if not is_met:
        worst = here.worst(residuals)
        raise ConvergenceError(
            f"The equations did not converge: number {worst + 1} is off by {residuals[worst]:.3g}."
        )
    return square.whole(free)


class _FreeVariables:
    tolerance = 1e-9

    def __init__(self, equations: OpenSet, fixed: Collection[int]) -> None:
        self._equations, self._is_free = equations, equations.lower < equations.upper
        self._is_free[list(fixed)] = False
        if (count := self._is_free.sum()) != equations.equation_count or not count:
            raise InputError(
                f"There are {count} free variables but {equations.equation_count} equations. They "
                "must be equal in number."
            )
        self.lower, self.upper, self.scale = (
            each[self._is_free] for each in (equations.lower, equations.upper, equations.scale)
        )
        self.guess: Vector = np.clip(equations.guess[self._is_free], self.lower, self.upper)

    def whole(self, free: Vector) -> Vector:
        x = self._equations.guess.copy()
        x[self._is_free] = free
        return x

    def residuals(self, x: Vector) -> Vector:
        return self._equations.residuals(self.whole(x))

    def jacobian(self, x: Vector) -> Any:
        matrix = self._equations.jacobian(self.whole(x))[:, np.flatnonzero(self._is_free)]
        matrix.eliminate_zeros()
        return matrix
