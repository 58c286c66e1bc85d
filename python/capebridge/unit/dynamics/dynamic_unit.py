"""Units whose author writes rates of change, and leaves the integrating to us."""

import math
from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from capebridge.members import refuse_mistakes
from capebridge.members.parameters import Real
from capebridge.properties.databank import ranges
from capebridge.properties.state import Vector
from capebridge.standard.errors import InputError
from capebridge.unit import log
from capebridge.unit.base import Unit
from capebridge.unit.dynamics.integration import state_after
from capebridge.unit.dynamics.motion import Motion, system_of
from capebridge.unit.dynamics.scaling import rescaled
from capebridge.unit.dynamics.steady import forgets_its_past, steady_state
from capebridge.unit.dynamics.system import REFUSALS, System
from capebridge.unit.equations.variable import variables_of
from capebridge.unit.layout import layout_of, missing_methods, taken_names

UNSTABLE = "This steady state is unstable: the least disturbance would grow."
_NEEDS_A_DURATION = (
    "The model reads the time, which a steady state makes infinite. Give a duration."
)


class DynamicUnit(Unit, abstract=True):
    """Declare Variables, and write `derivatives` and `results` in place of `calculate`.

    A variable's guess is its value at time 0. One with no derivative is fixed by `residuals`.
    """

    duration = Real(unit="s", lower=0, optional=True, description="Empty for the steady state")

    tolerance: ClassVar[float] = 1e-6
    """On each variable's relative error in one step."""
    max_steps: ClassVar[int] = 20_000
    """For one duration, or between two rows of a simulation."""

    _driven: Motion | None = None
    """Set while a flowsheet integrates this unit among others."""
    _motion: Motion | None = None
    _last_steady: tuple[str, Vector] | None = None

    def __init_subclass__(cls, abstract: bool = False, **options: Any) -> None:
        super().__init_subclass__(abstract, **options)
        mistakes = list(taken_names(cls, DynamicUnit))
        if not isinstance(cls.duration, Real) or cls.duration.output or cls.duration.unit != "s":
            mistakes.append('duration must be an input in seconds, such as Real(60.0, unit="s").')
        if isinstance(cls.tolerance, float | int) and not 1e-12 <= cls.tolerance <= 1e-2:
            mistakes.append("tolerance must be from 1e-12 to 1e-2.")
        if not abstract:
            mistakes += missing_methods(cls, DynamicUnit, "derivatives", "results")
            if not variables_of(cls):
                mistakes.append("There is no variable. Declare one, as in T = Variable(300.0).")
        refuse_mistakes(cls, mistakes)

    @property
    def time(self) -> float:
        """Seconds since the start. It is infinite in the search for a steady state."""
        if self._motion is None:
            return 0.0
        self._motion.reads_time = True
        return self._motion.time

    def initialize(self) -> None:
        """Optional. Changes the values at time 0, which hold their guesses."""

    @abstractmethod
    def derivatives(self) -> Any:
        """A dict of rates of change per second, each under its variable's name."""

    def residuals(self) -> Any:
        """Optional. Zero at all times: one for each value of the variables with no derivative."""

    def jacobian(self) -> Any:
        """Optional. d residual / d variable, for the variables with no derivative."""

    def sparsity(self) -> Any:
        """Optional. Where that Jacobian is not zero."""

    @abstractmethod
    def results(self) -> None:
        """Sets the outlets and outputs from the variables."""

    def calculate(self) -> None:
        self._motion = motion = self._driven or Motion()
        if self._driven:
            motion.follow(self)
        else:
            with log.holding(), ranges.on_trial():  # Messages about trial states would mislead.
                motion.follow(self)
                system = system_of({"": motion}, motion.rates_at)
                time, x, is_stable = self._end_state(system, motion.start)
            motion.rates_at(time, system.tidied(x))
            if not is_stable:
                self.log.warning(UNSTABLE)
        self.results()

    def _end_state(self, system: System, start: Vector) -> tuple[float, Vector, bool]:
        if math.isfinite(self.duration):
            system = rescaled(system, 0.0, start, self.duration, self.duration / 100)
            return self.duration, state_after(system, start, self.duration), True
        # Other parameters may lead to another of several steady states, so they start afresh.
        inputs = repr([np.asarray(getattr(self, name)).tolist() for name in layout_of(self).inputs])
        earlier, last = self._last_steady or ("", start)
        is_warm = earlier == inputs and last.shape == start.shape
        try:
            x, is_stable = steady_state(system, start, last if is_warm else None)
        except REFUSALS as error:
            if system.reads_time():
                error.add_note(f"({_NEEDS_A_DURATION})")
            raise
        if system.reads_time() and not forgets_its_past(system, x):
            raise InputError(f"Where this unit ends depends on its past. {_NEEDS_A_DURATION}")
        self._last_steady = inputs, x
        return math.inf, x, is_stable
