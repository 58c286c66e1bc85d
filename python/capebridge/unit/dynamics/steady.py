"""Finds the steady state that a system runs to: by integrating, and at last by Newton's method.

Newton's method alone could land on a state that is never reached. It also cannot tell where a
batch ends, since that depends on its start.
"""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from capebridge.properties.state import Vector
from capebridge.standard.errors import ConvergenceError
from capebridge.unit.dynamics.integration import fastest, steps
from capebridge.unit.dynamics.scaling import rescaled, tiny_variables
from capebridge.unit.dynamics.system import REFUSALS, System
from capebridge.unit.equations import newton

_HORIZON = 1e14
"""Seconds. Steps grow tenfold once nothing changes, so this is reached quickly."""
_MOST_STEPS = 1500
_NEAR = 0.05
"""Newton's method takes over when its step is this share of every variable."""
_NEAR_THE_LAST = 0.3
_PRECISION = 1e-11
_WORST_CONDITION = 1e7
_LONG_REST = 1e9
"""A batch must stay at rest for this many of its shortest time constants,"""
_RESTING_STEPS = 25
"""or for this many steps, if noise in its rates keeps them short."""


class Steady(NamedTuple):
    x: Vector
    is_stable: bool = True


def steady_state(
    system: System, start: Vector, last: Vector | None = None, clock: float = math.inf
) -> Steady:
    """`last` is the answer for slightly different feeds. Models read `clock` as the time."""
    timed = system.derivatives
    system = replace(system, derivatives=lambda _, x: timed(clock, x), reads_time=lambda: False)
    if last is not None and not any(last[part].any() for part in tiny_variables(system, last)):
        with suppress(*REFUSALS):
            here = _Linearised(system, last)
            is_same_start = np.array_equal(last[~here.moves], start[~here.moves])
            if is_same_start and (x := here.root(last, _NEAR_THE_LAST)) is not None:
                return Steady(x)
    system = rescaled(system, 0.0, start, _HORIZON)
    run_up = _RunUp(system, start)
    try:
        return run_up.settled()
    except REFUSALS:
        for guess in (start, run_up.x):
            with suppress(*REFUSALS):
                if found := _by_newton(system, guess):
                    return found
        raise


def forgets_its_past(system: System, x: Vector) -> bool:
    """Whether the final rates alone fix this steady state, as they do not fix a batch's."""
    here = _Linearised(system, x, system.jacobian(math.inf, x))
    return here.is_regular and bool(here.moves.all())


class _Rest(NamedTuple):
    """A state whose rates look like round-off. A very slow change may still hide behind them."""

    x: Vector
    until: float
    last_step: int


class _RunUp:
    """Integrates from the start until the steady state is within reach."""

    def __init__(self, system: System, start: Vector) -> None:
        self.system, self.x = system, start

    def settled(self) -> Steady:
        system, checked, time = self.system, 0.0, 0.0
        before, rest = self.x, None
        for count, step in enumerate(islice(steps(system, time, self.x, _HORIZON), _MOST_STEPS)):
            before, self.x, time = self.x, step.x, step.end
            if rest and self._change_from(rest.x) > 10 * system.tolerance:
                rest = None
            if rest and (time >= rest.until or count >= rest.last_step):
                return Steady(rest.x)
            if not rest and time > 1.5 * checked:
                checked = time
                with suppress(*REFUSALS):
                    here = self._linearised_if_near()
                    if here and here.is_regular and (x := here.root(self.x, _NEAR)) is not None:
                        return Steady(x)
                    if here and not here.is_regular and self._is_resting(here):
                        until = max(3 * time, _LONG_REST * here.shortest_time)
                        rest = _Rest(self.x, until, count + _RESTING_STEPS)
        if time == _HORIZON and self._change_from(before) < system.tolerance:
            here = _Linearised(system, self.x)
            return Steady(self.x, here.is_stable or not here.is_regular)
        raise ConvergenceError(
            f"No steady state was found: {fastest(system, time, self.x)} was still changing after "
            f"{time:.3g} s. Give a duration, or follow it with capebridge simulate."
        )

    def _change_from(self, earlier: Vector) -> float:
        return float((np.abs(self.x - earlier) / self.system.sizes(self.x)).max())

    def _is_resting(self, here: "_Linearised") -> bool:
        system, x = self.system, self.x
        rates = system.rates(0, x)
        is_seeded = system.has_rising_trace(x, rates) and system.growth_of_traces(
            x, system.latest_jacobian
        )
        return here.is_at_rest(rates) and not is_seeded

    def _linearised_if_near(self) -> "_Linearised | None":
        system, x = self.system, self.x
        rates = system.rates(0, x)
        # The integrator's own Jacobian tells for free whether a new one is worth its cost.
        rough = _Linearised(system, x, system.latest_jacobian)
        is_near = rough.is_at_rest(rates) or rough.distance(x, rates) < _NEAR
        return _Linearised(system, x) if is_near else None


class _Linearised:
    """The rates near one state, among the variables whose rate depends on anything."""

    def __init__(self, system: System, x: Vector, jacobian: Any = None) -> None:
        self._system = system
        jacobian = system.jacobian(0, x) if jacobian is None else jacobian
        self._sensitivities = np.abs(jacobian) @ system.sizes(x)
        self.moves = moves = self._sensitivities > 0
        self._jacobian = jacobian[np.ix_(moves, moves)]
        self._sizes = (np.abs(x) + system.scale)[moves]
        scaled = self._jacobian * self._sizes
        self._norms = np.abs(scaled).max(axis=1, initial=1e-300)
        scaled /= self._norms[:, None]
        self._inverse, self.is_regular = scaled, False
        with suppress(np.linalg.LinAlgError):
            self._inverse = np.linalg.inv(scaled)
            self.is_regular = bool(np.abs(self._inverse).max(initial=0) < _WORST_CONDITION)

    @property
    def is_stable(self) -> bool:
        return bool((np.linalg.eigvals(self._jacobian).real < 0).all())

    @property
    def shortest_time(self) -> float:
        """Roughly the shortest time constant; 0 if there is none."""
        fastest_rate = float(np.abs(np.diag(self._jacobian)).max(initial=0))
        return 1 / fastest_rate if fastest_rate else 0.0

    def is_at_rest(self, rates: Vector) -> bool:
        """Whether a change of the variables in their last digits could account for the rates."""
        return bool((np.abs(rates) <= 10 * _PRECISION * self._sensitivities).all())

    def distance(self, x: Vector, rates: Vector) -> float:
        """The length of Newton's step, as a share of the variables."""
        if not self.is_regular or rates[~self.moves].any():
            return math.inf
        return float((np.abs(self._step(rates)) / self._system.sizes(x)).max())

    def root(self, x: Vector, reach: float, must_be_stable: bool = True) -> Vector | None:
        system, before = self._system, math.inf
        for _ in range(30):
            rates = system.rates(0, x)
            if (distance := self.distance(x, rates)) > reach:
                return None
            # Flashes leave noise in the rates, below which the steps stop shrinking.
            has_stalled = distance > 0.7 * before
            if has_stalled and distance > 10 * system.tolerance:
                return None
            x, before = np.clip(x + self._step(rates), system.lower, system.upper), distance
            if has_stalled or distance < _PRECISION:
                return x if not must_be_stable or self.is_stable else None
        return None

    def _step(self, rates: Vector) -> Vector:
        step = np.zeros(len(rates))
        step[self.moves] = -self._sizes * (self._inverse @ (rates[self.moves] / self._norms))
        return step


class _Balances:
    """The rates as equations for the damped Newton method."""

    def __init__(self, system: System, guess: Vector) -> None:
        self._system, self.guess, self.tolerance = system, guess, 1e-9
        self.lower, self.upper, self.scale = system.lower, system.upper, system.scale

    def residuals(self, x: Vector) -> Vector:
        return self._system.rates(0, x)

    def jacobian(self, x: Vector) -> Any:
        from scipy import sparse

        return sparse.csr_array(self._system.jacobian(0, x))


def _by_newton(system: System, guess: Vector) -> Steady | None:
    """For a system that oscillates, runs away or fails on the way."""
    with np.errstate(all="ignore"):
        near = newton.solve(_Balances(system, system.tidied(guess)))
    here = _Linearised(system, near)
    x = here.root(near, _NEAR, must_be_stable=False)
    # A rate that is flat only far out, such as that of a limited controller, proves nothing.
    is_fixed = np.array_equal(near[~here.moves], guess[~here.moves])
    return Steady(x, here.is_stable) if x is not None and is_fixed else None
