import inspect
from functools import lru_cache
from typing import Any

import numpy as np
from capebridge.models.column import Column, flows
from capebridge.models.columns.design import Properties, Stages
from capebridge.models.columns.estimates import Estimator
from capebridge.models.columns.start import guesses
from capebridge.models.columns.version_0_1 import FirstColumn

from capebridge import ConvergenceError, EquationSet, EquationUnit, InputError, Variable, Vector


class ReactiveColumn(Column):
    """Equilibrium trays with kinetic reactions in their liquid; with none, a distillation column.

    This is `Column` with the methods and the layout of equations of version 0.1, so that
    subclasses written for that version keep working. Start a new model from `Column`.
    """

    tolerance = 1e-10

    D = Variable(lambda self: [] if self._knows_distillate() else flows(self)[0], lower=0)
    """Empty where version 0.1 had no such unknown."""

    def __init_subclass__(cls, abstract: bool = False, **options: Any) -> None:
        """A subclass with its own meaning for one of Column's names is moved to FirstColumn.

        Otherwise its diameter `D` would become the distillate, or its `pressure_drop` count twice.
        """
        if _newer_names_of(cls):
            _move_to_first_column(cls, abstract, options)
            return
        super().__init_subclass__(abstract, **options)
        # Hosts restore by position, and a subclass's own members came right after version 0.1's.
        newer = {n for n in _NEWER_NAMES if not isinstance(getattr(Column, n), Variable)}
        members = sorted(cls._capebridge_members.items(), key=lambda each: each[0] in newer)
        cls._capebridge_members = dict(members)

    def _replaces(self, *methods: str) -> bool:
        return any(getattr(type(self), m) is not getattr(ReactiveColumn, m) for m in methods)

    def _has_heat_for_each_stage(self) -> bool:
        """Whether a subclass relies on the order of the equations."""
        has_both_ends = "none" not in (self.condenser, self.reboiler)
        return has_both_ends and self._replaces("residuals", "sparsity", "jacobian")

    def _knows_distillate(self) -> bool:
        """Whether the unknowns are x, y, L, V and T alone, as such a subclass expects."""
        is_given = self.is_given("distillate_flow") or self.is_given("distillate_share")
        return is_given and self.condenser == "total" and self._has_heat_for_each_stage()

    def validate(self) -> None:
        super().validate()
        self._coefficients = self.coefficients
        if self._replaces("phase_properties") and (self.stage_pressures() != self.pressure).any():
            raise InputError(
                "phase_properties knows only one pressure. For a pressure that changes from "
                "stage to stage, override `properties` instead."
            )

    def calculate(self) -> None:
        """First sets the values that a method copied from version 0.1 reads."""
        design = self.design()
        self._fed, self._heat_fed, self._activity = design.fed, design.heat_fed[:, 0], 1.0
        self._ratio, self._purity = self.reflux_ratio, self.purity
        self._phase = lru_cache(maxsize=8 * len(design.fed))(self.phase_properties)
        self._key = design.specifications[-1].key
        self._D = float(np.fmax(self.distillate_flow, self.distillate_share * design.fed.sum()))
        if self._knows_distillate():
            self.D = np.empty(0)
        super().calculate()

    def stages(self) -> Stages:
        found = super().stages()
        return found._replace(D=np.array([[self._D]])) if self._knows_distillate() else found

    def take(self, stages: Stages) -> None:
        super().take(stages)
        if self._knows_distillate():
            self.D = np.empty(0)

    def phase_properties(self, kind: Any, T: float, *fractions: float) -> tuple[Vector, float]:
        """One phase's fugacity coefficients and enthalpy, at the top's pressure."""
        phase = self.feeds[0].as_phase(kind, fractions, T=T, P=self.pressure)
        return np.asarray(phase.prop("fugacityCoefficient")), phase.h

    def stage_properties(self) -> tuple[Vector, Vector, Vector]:
        """K-values, and the liquid's and vapour's enthalpies."""
        found = super().present_properties()
        return found.phi_L / found.phi_V, found.h_L[:, 0], found.h_V[:, 0]

    def bubble_point_sweeps(self) -> None:
        """Gives the variables their first guess."""
        self.take(next(guesses(Estimator(self.design())))[1])

    def properties(self, T: Vector, P: Vector, x: Vector, y: Vector, M: Vector) -> Properties:
        found = super().properties(T, P, x, y, M)
        if not self._replaces("phase_properties"):
            return found

        def of_phase(kind: str, rows: Vector) -> tuple[Vector, Vector]:
            each = [self.phase_properties(kind, t, *z) for t, z in zip(T[:, 0], rows, strict=True)]
            return np.vstack([phi for phi, _ in each]), np.vstack([h for _, h in each])

        (phi_L, h_L), (phi_V, h_V) = of_phase("liquid", x), of_phase("vapor", y)
        return found._replace(phi_L=phi_L, h_L=h_L, phi_V=phi_V, h_V=h_V)

    def present_properties(self) -> Properties:
        found = super().present_properties()
        if not self._replaces("stage_properties"):
            return found
        K, h_L, h_V = self.stage_properties()
        return found._replace(phi_L=K * found.phi_V, h_L=h_L[:, None], h_V=h_V[:, None])

    def residuals(self) -> dict[str, Any]:
        """A subclass gets a "heat" for each stage, with specifications first and last."""
        found = super().residuals()
        if not self._has_heat_for_each_stage():
            return found
        top, first, second = (each.name for each in self.specifications())
        found["heat"] = np.hstack([found.pop(top), found["heat"].ravel(), found.pop(second)])
        if self._knows_distillate():
            del found[first]
        return found

    def sparsity(self) -> Any:
        pattern = super().sparsity()
        if not self._has_heat_for_each_stage():
            return pattern
        *rows, top, first, second = range(pattern.shape[0])
        pattern = pattern[[*rows[: -self.trays], top, *rows[-self.trays :], second, first]]
        return pattern[:-1, :-1].toarray() if self._knows_distillate() else pattern

    def solver(self, equations: EquationSet) -> Vector:
        """The general solver takes over where the column's own stops short of the tolerance."""
        found = super().solver(equations)
        try:
            equations.require_solution(found)
        except ConvergenceError:
            equations.guess = found
            return EquationUnit.solver(self, equations)
        return found

    def has_plain_residuals(self) -> bool:
        names = "residuals", "balances", "stage_properties", "sparsity", "jacobian"
        return not self._replaces(*names)


_NEWER_NAMES = {name for name in dir(Column) if name[0] != "_"} - set(dir(FirstColumn))


class _MovedColumn(FirstColumn):
    def validate(self) -> None:
        super().validate()
        # Its author may have meant to change a default of Column's.
        taken = _newer_names_of(type(self)) & Column._capebridge_members.keys()
        if inputs := sorted(name for name in taken if _is_input(getattr(Column, name))):
            self.log.warning(
                "%s is left to this subclass, and the column of version 0.1 does not use it. To "
                "change a parameter of Column's, derive from Column.",
                ", ".join(inputs),
            )


def _is_input(member: object) -> bool:
    return not getattr(member, "output", True)


def _newer_names_of(cls: type) -> set[str]:
    """The subclass's own names that clash. Simulators ignore letter case in those of members."""
    members = {name.casefold() for name in _NEWER_NAMES & Column._capebridge_members.keys()}
    own = (each for each in cls.__mro__ if each not in ReactiveColumn.__mro__)
    return {
        name
        for each in own
        for name, value in vars(each).items()
        if (name in _NEWER_NAMES and not _is_override(name, value))
        or (name.casefold() in members and hasattr(value, "initial"))
    }


def _is_override(name: str, value: object) -> bool:
    """Whether it is one of the methods that hold Column's equations, with the same arguments."""
    if name not in ("properties", "gains", "equations") or not inspect.isfunction(value):
        return False
    ours, theirs = (inspect.signature(each).parameters for each in (getattr(Column, name), value))
    return len(ours) == len(theirs)


def _move_to_first_column(cls: type, abstract: bool, options: dict[str, Any]) -> None:
    """The classes between it and ReactiveColumn move with it. Each then finds its members anew."""
    moved: list[Any] = [c for c in reversed(cls.__mro__) if ReactiveColumn in c.__mro__[1:]]
    for each in moved:
        each.__bases__ = tuple(_MovedColumn if b is ReactiveColumn else b for b in each.__bases__)
    for each in moved[:-1]:
        super(FirstColumn, each).__init_subclass__(each._capebridge_abstract)
    super(FirstColumn, moved[-1]).__init_subclass__(abstract, **options)
