"""Ordinary differential equations as the integrator sees them, of one unit or of many."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from capebridge.properties.state import Vector
from capebridge.standard.errors import ConvergenceError, InputError
from capebridge.unit.equations import newton

REFUSALS = (*newton.TRIAL_FAILURES, ConvergenceError)
"""What a model raises at a trial state that is out of its range."""

MOST_VARIABLES = 3000
"""The Jacobian is dense."""
SMALL = 1e-4
"""Below this share of its scale, a variable's error is judged against that share."""

_DIFFERENCE = 1e-6
_NOISE = 1e-9
"""Beside the largest eigenvalue, what differences can make of one that is zero."""
_MOST_EIGENVALUES = 200
"""Of more traces than this, only each one's effect on itself is looked at."""


@dataclass
class System:
    derivatives: Callable[[float, Vector], Vector]
    names: list[str]
    lower: Vector
    upper: Vector
    scale: Vector
    tolerance: float
    max_steps: int
    reads_time: Callable[[], bool]
    """Whether a model has looked at the clock, so that it may hold a pulse."""
    unscaled: list[slice]
    """The positions of each Variable whose author gave it no scale."""
    latest_jacobian: Any = field(default=None, init=False)

    def __post_init__(self) -> None:
        if len(self.names) > MOST_VARIABLES:
            raise InputError(
                f"There are {len(self.names)} differential variables, and at most "
                f"{MOST_VARIABLES} can be integrated. Use a coarser grid."
            )

    def sizes(self, x: Vector) -> Vector:
        """What each variable's error is a share of."""
        return np.abs(x) + SMALL * self.scale

    def has_rising_trace(self, x: Vector, rates: Vector) -> bool:
        return bool((self._traces(x) & (rates != 0) & (x * rates >= 0)).any())

    def growth_of_traces(self, x: Vector, jacobian: Any) -> float:
        """1/s at which the traces multiply by themselves. It is 0 if they would all die away."""
        traces = self._traces(x)
        block = jacobian[np.ix_(traces, traces)]
        is_large = len(block) > _MOST_EIGENVALUES
        growths = np.diag(block) if is_large else np.linalg.eigvals(block).real
        return float(growths[growths > _NOISE * np.abs(growths).max(initial=0)].max(initial=0))

    def _traces(self, x: Vector) -> Any:
        return np.abs(x) < SMALL * self.scale

    def tidied(self, x: Vector) -> Vector:
        """Within the bounds, and with zero for what is negative only within the tolerance."""
        is_zero = (x < 0) & (x > -10 * self.tolerance * SMALL * self.scale)
        return np.clip(np.where(is_zero, 0.0, x), self.lower, self.upper)

    def rates(self, time: float, x: Vector) -> Vector:
        """The model sees no value beyond a bound, and need not accept -1e-15 mol."""
        x = np.clip(x, self.lower, self.upper)
        try:
            return self.derivatives(time, x)
        except REFUSALS:
            if np.array_equal(tidy := self.tidied(x), x):
                raise
        return self.derivatives(time, tidy)

    def jacobian(self, time: float, x: Vector) -> Any:
        """By one-sided differences, on the side that the bounds and the model allow."""
        x = self.tidied(x)
        base, steps = self.rates(time, x), _DIFFERENCE * (np.abs(x) + 1e-2 * self.scale)
        matrix = np.empty((len(x), len(x)))
        for j, step in enumerate(np.where(x + 2 * steps <= self.upper, steps, -steps)):
            try:
                matrix[:, j] = self._slope(time, x, base, j, step)
            except REFUSALS:
                matrix[:, j] = self._slope(time, x, base, j, -step)
        self.latest_jacobian = matrix
        return matrix

    def _slope(self, time: float, x: Vector, base: Vector, j: int, step: float) -> Vector:
        def difference(length: float) -> Vector:
            moved = x.copy()
            moved[j] += length
            slope: Vector = (self.rates(time, moved) - base) / (moved[j] - x[j])
            return slope

        # A trace is smaller than its step, so first order would miss a rate like k * trace**2.
        is_trace = abs(x[j]) < 1e3 * abs(step)
        return 2 * difference(step) - difference(2 * step) if is_trace else difference(step)
