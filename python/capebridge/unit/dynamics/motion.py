"""One unit's differential and algebraic equations, reduced to ordinary differential ones."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from typing import Any, ClassVar, Protocol

import numpy as np

from capebridge.properties.state import Vector
from capebridge.standard.errors import ConvergenceError, InputError, ModelError
from capebridge.text import suggest
from capebridge.unit.dynamics.system import REFUSALS, SMALL, System
from capebridge.unit.equations import newton
from capebridge.unit.equations.equation_set import EquationSet, HasEquations, real_array
from capebridge.unit.equations.variable import variables_of

_PRECISION = 1e-11
"""Of the algebraic variables. The integrator needs rates that are far smoother than its steps."""
_NOISE = 1e-7


class HasDerivatives(HasEquations, Protocol):
    """What a motion needs of a DynamicUnit."""

    max_steps: ClassVar[int]

    def initialize(self) -> None: ...
    def derivatives(self) -> Any: ...


class Motion:
    """Holds a unit's state. Whoever integrates sets `time` and `x`, and reads `rates`."""

    states: EquationSet
    """The differential variables."""

    def __init__(self) -> None:
        self.time, self.reads_time = 0.0, False
        self.x: Vector | None = None
        """None until the start is fixed, so that it follows the feeds while a recycle converges."""
        self.start = self.rates = np.empty(0)
        self.unit: HasDerivatives | None = None
        """Set it to None after a change of the inputs, on which the bounds may depend."""
        self.shapes: dict[str, tuple[int, ...]] = {}
        self._algebra: _Algebra | None = None

    def follow(self, unit: HasDerivatives) -> None:
        """Puts the unit's variables into the present state."""
        if self.x is None or unit is not self.unit:
            self._lay_out(unit)
        self.rates = self.rates_at(self.time, self.start if self.x is None else self.x)

    def rates_at(self, time: float, x: Vector) -> Vector:
        assert self.unit
        self.time = time
        self.states.assign(x)
        if self._algebra:
            self._algebra.solve()
        with np.errstate(all="ignore"):
            given = self.unit.derivatives()
        rates = np.concatenate([each.ravel() for each in self._checked(given)])
        if not np.isfinite(rates).all():
            name = self.states.variable_names[int(np.argmin(np.isfinite(rates)))]
            raise FloatingPointError(f"The derivative of {name} is not finite.")
        return rates

    def _checked(self, given: Any) -> list[Vector]:
        if not (isinstance(given, Mapping) and given.keys() == self.shapes.keys()):
            raise ModelError(f"derivatives() must always give {', '.join(self.shapes)}.")
        rates = [real_array(given[name]) for name in self.shapes]
        for rate, (name, shape) in zip(rates, self.shapes.items(), strict=True):
            if rate.shape != shape and not rate.size == math.prod(shape) == 1:
                raise ModelError(
                    f"{name} has the shape {shape}, but its derivative has {rate.shape}."
                )
        return rates

    def _lay_out(self, unit: HasDerivatives) -> None:
        everything = EquationSet(unit)
        everything.assign(everything.guess)
        if self.x is None:
            unit.initialize()
            everything.assign(everything.require_current())
        names = list(self.shapes) if self.x is not None else _differential_names(unit, everything)
        shapes = {name: np.shape(getattr(unit, name)) for name in names}
        if self.x is not None and shapes != self.shapes:
            raise InputError("The number of variables cannot change during a simulation.")
        self.states, self.shapes = EquationSet(unit, names), shapes
        if self.x is None:
            self.start = self.states.require_current()
        others = [name for name in variables_of(unit) if name not in names]
        earlier = self._algebra if self.x is not None else None
        self._algebra = _Algebra(EquationSet(unit, others), earlier) if others else None
        given = unit.residuals()
        if (given is None or (isinstance(given, Sized) and not len(given))) == bool(others):
            raise ModelError(
                f"{others[0]} has no equation. Give its derivative, or write residuals()."
                if others
                else "Every variable has a derivative, so residuals() has none left to fix."
            )
        self.unit = unit


def _differential_names(unit: HasDerivatives, everything: EquationSet) -> list[str]:
    start = everything.require_current()
    with np.errstate(all="ignore"):
        try:
            given = unit.derivatives()
        except ArithmeticError:  # An algebraic variable may still hold a guess of zero.
            everything.assign(np.where(start, start, SMALL * everything.scale))
            given = unit.derivatives()
            everything.assign(start)
    variables = variables_of(unit)
    if not (isinstance(given, Mapping) and given):
        raise ModelError(
            "derivatives() must return a dict by variable, as in "
            f'{{"{next(iter(variables))}": ...}}, not {given!r}.'
        )
    for name in given:
        if name not in variables:
            raise ModelError(
                f"derivatives() gives {name!r}, which is no Variable. "
                f"{suggest(str(name), variables)}"
            )
    return [name for name in variables if name in given]


class _Algebra:
    """Solves for the algebraic variables, again and again, each time from the last answer."""

    def __init__(self, equations: EquationSet, earlier: "_Algebra | None") -> None:
        self._equations, equations.tolerance = equations, 10 * _PRECISION
        self._y: Vector = equations.require_current()
        if earlier and earlier._y.shape == self._y.shape:
            self._y = np.clip(earlier._y, equations.lower, equations.upper)
        self._linearised: newton.Linearisation | None = None

    def solve(self) -> None:
        equations, y = self._equations, self._by_chords()
        if y is None:
            equations.guess = self._y
            y = newton.solve(equations)
            try:
                here = equations.require_solution(y)
                equations.require_isolated(y, here)
            except ConvergenceError as error:
                raise ConvergenceError(
                    f"{error} residuals() must fix the variables that have no derivative, given "
                    "those that have one."
                ) from None
            self._linearised = here
        equations.assign(y)
        self._y = y

    def _by_chords(self) -> Vector | None:
        """Newton's method on an old Jacobian, for as long as that converges quickly."""
        if self._linearised is None:
            return None
        equations, y, before = self._equations, self._y, math.inf
        for count in range(12):
            try:
                step = self._linearised.step(equations.residuals(y))
            except REFUSALS:
                return None
            size = float((np.abs(step) / (np.abs(y) + SMALL * equations.scale)).max())
            if size > 0.3 * before:
                return y if count > 1 and size < _NOISE else None
            y, before = np.clip(y + step, equations.lower, equations.upper), size
            if size < _PRECISION:
                return y
        return None


def system_of(
    motions: Mapping[str, Motion], derivatives: Callable[[float, Vector], Vector]
) -> System:
    """The motions' variables in one row. Each key is put before its motion's names."""
    every: Sequence[Any] = list(motions.values())
    lower, upper, scale = (
        np.concatenate([np.empty(0), *(getattr(each.states, key) for each in every)])
        for key in ("lower", "upper", "scale")
    )
    return System(
        derivatives,
        [key + name for key, each in motions.items() for name in each.states.variable_names],
        lower,
        upper,
        scale,
        min((each.unit.tolerance for each in every), default=1.0),
        max((each.unit.max_steps for each in every), default=1),
        lambda: any(each.reads_time for each in every),
        list(_unscaled(every)),
    )


def _unscaled(motions: Sequence[Any]) -> Iterator[slice]:
    end = 0
    for motion in motions:
        for name, shape in motion.shapes.items():
            start, end = end, end + math.prod(shape)
            if variables_of(motion.unit)[name].scale is None and end > start:
                yield slice(start, end)
