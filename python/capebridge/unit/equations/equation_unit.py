"""Units whose author writes equations and leaves the solving to us."""

import math
from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from capebridge.members import refuse_mistakes
from capebridge.properties.state import Vector
from capebridge.standard.errors import ConvergenceError
from capebridge.unit.base import Unit
from capebridge.unit.equations import newton
from capebridge.unit.equations.equation_set import EquationSet
from capebridge.unit.equations.leeway import is_harmless
from capebridge.unit.equations.variable import variables_of
from capebridge.unit.layout import missing_methods, taken_names


class EquationUnit(Unit, abstract=True):
    """Declare Variables, and write `residuals` and `results` in place of `calculate`."""

    tolerance: ClassVar[float] = 1e-10
    """On each residual, relative to its sensitivity to the scaled variables."""

    _stepper: "Stepper | None" = None
    _probe: Callable[[EquationSet], Vector] | None = None
    """Takes the solver's place while another program's solver chooses the variables."""

    def __init_subclass__(cls, abstract: bool = False, **options: Any) -> None:
        super().__init_subclass__(abstract, **options)
        mistakes = list(taken_names(cls, EquationUnit))
        if not abstract:
            mistakes += missing_methods(cls, EquationUnit, "residuals", "results")
            if not variables_of(cls):
                mistakes.append("There is no unknown. Declare one, as in T = Variable(300.0).")
        refuse_mistakes(cls, mistakes)

    def initialize(self) -> None:
        """Optional. Improves the variables, which hold their guesses, before a cold start."""

    @abstractmethod
    def residuals(self) -> Any:
        """Numbers and arrays that are zero at the solution: a dict by name, a list, or yielded."""

    def jacobian(self) -> Any:
        """Optional. d residual / d variable, dense or scipy.sparse, both in their flat order."""

    def sparsity(self) -> Any:
        """Optional. Where the Jacobian is not zero, which makes finding it by differences cheap."""

    @abstractmethod
    def results(self) -> None:
        """Sets the outlets and outputs from the variables."""

    def solver(self, equations: EquationSet) -> Vector:
        """Override this to use another solver. Its answer is checked."""
        return newton.solve(equations)

    def follow(self, approach: Callable[[float], object]) -> None:
        """For `initialize`: solves at approach(0), an easy case, and in steps up to approach(1)."""
        equations, done, step = EquationSet(self), 0.0, 0.25
        approach(0.0)
        x = self._any_solution(equations, equations.require_current())
        while done < 1:
            approach(tried := min(done + step, 1.0))
            try:
                x, done, step = self._any_solution(equations, x), tried, step * 1.5
            except (ConvergenceError, *newton.TRIAL_FAILURES):
                if (step := step / 4) < 2e-3:
                    raise
        equations.assign(x)

    def calculate(self) -> None:
        equations = EquationSet(self)
        stepper = self._stepper if equations.current() is not None else None
        solve = self._probe or (stepper.step if stepper else self._solved)
        equations.assign(solve(equations))
        self.results()

    def _solved(self, equations: EquationSet) -> Vector:
        cold = equations.guess
        if (warm := equations.current()) is not None:
            try:
                return self._solved_from(equations, warm)
            except (ConvergenceError, *newton.TRIAL_FAILURES):
                pass  # The last solution was for other conditions.
        equations.assign(cold)
        self.initialize()
        return self._solved_from(equations, equations.require_current())

    def _any_solution(self, equations: EquationSet, start: Vector) -> Vector:
        """It may be one of many, which will do for a start such as those of `follow`."""
        equations.guess = start
        equations.require_solution(x := self.solver(equations))
        return x

    def _solved_from(self, equations: EquationSet, start: Vector) -> Vector:
        # The search for other solutions uses our method, which may not suit a model with its own.
        if type(self).solver is not EquationUnit.solver:
            return self._any_solution(equations, start)
        equations.guess = start
        x = self.solver(equations)
        try:
            equations.require_isolated(x, equations.require_solution(x))
        except ConvergenceError:
            if not is_harmless(self, equations, x):
                raise
        return x


class Stepper:
    """Makes a unit take one Newton step for each pass, as part of a larger set of equations."""

    def __init__(self) -> None:
        self._base: tuple[Vector, newton.Linearisation] | None = None
        self.error = math.inf
        """How far the unit's equations were from being met, before the latest step."""

    def rebase(self) -> None:
        """Later steps start from where the latest one ended."""
        self._base = None

    def step(self, equations: EquationSet) -> Vector:
        if self._base is None:
            x = equations.require_current()
            self._base = x, newton.Linearisation(equations, x)
        x, here = self._base
        residuals = equations.residuals(x)
        self.error = here.error(residuals)
        return np.clip(x + here.step(residuals), equations.lower, equations.upper)
