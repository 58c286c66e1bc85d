"""A host's material object, in either version of the standard, behind one set of verbs."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache
from typing import Any, Self

import numpy as np

from capebridge.bridge.host import HostError, HostObject, prepare
from capebridge.properties.state import PhaseKind, PhaseState, Specification, Vector
from capebridge.standard.compounds import variable_of
from capebridge.standard.errors import ThermoError
from capebridge.standard.properties import SPECIAL, Property, phase_property

SPECIFIED = {"T": "temperature", "P": "pressure", "h": "enthalpy", "s": "entropy"}
_KINDS: dict[str, PhaseKind] = {
    "vapor": "vapor",
    "vapour": "vapor",
    "gas": "vapor",
    "liquid": "liquid",
    "solid": "solid",
}


class Material(ABC):
    """A view of a HostObject for one calculation. A phase of None is the overall mixture."""

    def __init__(self, target: HostObject) -> None:
        self.target = target

    @staticmethod
    @abstractmethod
    def getter(name: str, phase: str | None) -> int:
        """The prepared call that reads a property on a mole basis."""

    @staticmethod
    @abstractmethod
    def setter(name: str, phase: str | None) -> int: ...

    @abstractmethod
    def compound_ids(self) -> tuple[str, ...]: ...

    @abstractmethod
    def constant(self, name: str) -> tuple[Any, ...]: ...

    @abstractmethod
    def present_phases(self) -> tuple[str, ...]: ...

    @abstractmethod
    def kind_of(self, label: str) -> PhaseKind: ...

    @abstractmethod
    def scratch(self) -> Self:
        """A new material with the same thermodynamics. The caller releases its target."""

    @abstractmethod
    def flash(self, specification: Specification) -> None:
        """Flashes the overall composition that is stored."""

    @abstractmethod
    def store(self, *phases: PhaseState) -> None:
        """Stores these phases' T, P and composition, for `calculate`."""

    @abstractmethod
    def calculate(self, wanted: Property, label: str) -> Vector: ...

    @abstractmethod
    def calculate_two_phase(self, wanted: Property, labels: tuple[str, str]) -> Vector: ...

    @abstractmethod
    def calculate_pure(self, name: str, value: float) -> Vector:
        """A property of each compound at a temperature or pressure."""

    def phase_kinds(self) -> dict[str, PhaseKind]:
        return {"Vapor": "vapor", "Liquid": "liquid"}

    def number(self, name: str, phase: str | None = None) -> float:
        return self.target.number(self.getter(name, phase))

    def numbers(self, name: str, phase: str | None = None) -> Vector:
        return self.target.numbers(self.getter(name, phase))

    def put(self, name: str, values: float | Vector, phase: str | None = None) -> None:
        self.target.put(self.setter(name, phase), values)

    def put_specification(self, specification: Specification, vapor: Callable[[], str]) -> None:
        for name, value in specification.given.items():
            if name in SPECIFIED:
                self.put(SPECIFIED[name], value)
            else:
                self.put("phaseFraction", value, vapor())


class Material11(Material):
    def __init__(self, target: HostObject) -> None:
        super().__init__(target)
        self._kinds: dict[str, str] = {}

    @staticmethod
    @cache
    def getter(name: str, phase: str | None) -> int:
        return _access11("Get", name, phase)

    @staticmethod
    @cache
    def setter(name: str, phase: str | None) -> int:
        return _access11("Set", name, phase)

    def compound_ids(self) -> tuple[str, ...]:
        return self.target.names(prepare("GetCompoundList"))

    def constant(self, name: str) -> tuple[Any, ...]:
        return self.target.call("ICapeThermoCompounds.GetCompoundConstant", (name,), None) or ()

    def present_phases(self) -> tuple[str, ...]:
        return self.target.names(prepare("GetPresentPhases"))

    def kind_of(self, label: str) -> PhaseKind:
        states = (s for each, s in self._aggregation().items() if each.lower() == label.lower())
        return _KINDS.get(next(states, "").lower()) or kind_by_name(label)

    def phase_kinds(self) -> dict[str, PhaseKind]:
        states = self._aggregation().items()
        return {label: _KINDS[state.lower()] for label, state in states if state.lower() in _KINDS}

    def scratch(self) -> Self:
        copy = type(self)(self.target.child("ICapeThermoMaterial.CreateMaterial"))
        copy._kinds = self._kinds
        return copy

    def flash(self, specification: Specification) -> None:
        # Allowing the phases comes first, since only a present phase accepts a phase fraction.
        self._allow(tuple(self._aggregation()))
        self.put_specification(specification, self._vapor)
        self.target.run(prepare("CalcEquilibrium11", *specifications11(specification, self._vapor)))

    def store(self, *phases: PhaseState) -> None:
        self._allow(tuple(phase.label for phase in phases))
        for phase in phases:
            self.put("temperature", phase.T, phase.label)
            self.put("pressure", phase.P, phase.label)
            self.put("fraction", phase.x, phase.label)

    def calculate(self, wanted: Property, label: str) -> Vector:
        self.target.run(prepare("CalcSinglePhaseProp", (wanted.name,), label))
        return self.numbers(wanted.name, label)

    def calculate_two_phase(self, wanted: Property, labels: tuple[str, str]) -> Vector:
        self.target.call("ICapeThermoPropertyRoutine.CalcTwoPhaseProp", (wanted.name,), labels)
        return self.target.numbers(
            prepare("ICapeThermoMaterial.GetTwoPhaseProp", wanted.name, labels, None)
        )

    def calculate_pure(self, name: str, value: float) -> Vector:
        method = f"ICapeThermoCompounds.Get{variable_of(name)}DependentProperty"
        return np.array(self.target.call(method, (name,), float(value), None), np.float64)

    def conditions(self, phase: str | None) -> tuple[float, float]:
        return self.number("temperature", phase), self.number("pressure", phase)

    def put_two_phase(self, name: str, values: Vector, phases: tuple[str, str]) -> None:
        self.target.put(prepare("ICapeThermoMaterial.SetTwoPhaseProp", name, phases, None), values)

    def mark_equilibrium(self, labels: tuple[str, ...]) -> None:
        self.target.run(prepare("SetPresentPhases", labels, True))

    def _allow(self, labels: tuple[str, ...]) -> None:
        self.target.run(prepare("SetPresentPhases", labels, False))

    def _aggregation(self) -> dict[str, str]:
        """The state of aggregation of each phase that the material can hold."""
        if not self._kinds:
            names = self.target.names(prepare("GetPhaseList"))
            count = len(names) // 2
            if not names or len(names) % 2:
                raise HostError("The host's GetPhaseList did not give each phase a state.")
            self._kinds.update(zip(names[:count], names[count:], strict=True))
        return self._kinds

    def _vapor(self) -> str:
        for label, state in self._aggregation().items():
            if _KINDS.get(state.lower()) == "vapor":
                return label
        raise ThermoError("The host's property package has no vapour phase.")


class Material10(Material):
    @staticmethod
    @cache
    def getter(name: str, phase: str | None) -> int:
        return _access10("GetProp", name, phase)

    @staticmethod
    @cache
    def setter(name: str, phase: str | None) -> int:
        return _access10("SetProp", name, phase)

    def compound_ids(self) -> tuple[str, ...]:
        return self.target.names(prepare("ComponentIds"))

    def constant(self, name: str) -> tuple[Any, ...]:
        return (
            self.target.call("ICapeThermoMaterialObject.GetComponentConstant", (name,), None) or ()
        )

    def present_phases(self) -> tuple[str, ...]:
        # The errata forbid these two here, because some hosts do return them.
        labels = self.target.names(prepare("PhaseIds"))
        return tuple(each for each in labels if each.lower() not in ("overall", "vaporliquid"))

    def kind_of(self, label: str) -> PhaseKind:
        return kind_by_name(label)

    def scratch(self) -> Self:
        return type(self)(self.target.child("ICapeThermoMaterialObject.Duplicate"))

    def flash(self, specification: Specification) -> None:
        self.put_specification(specification, lambda: "Vapor")
        self.target.run(prepare("CalcEquilibrium10", flash_type10(specification)))

    def store(self, *phases: PhaseState) -> None:
        self.put("temperature", phases[0].T)
        self.put("pressure", phases[0].P)
        for phase in phases:
            self.put("fraction", phase.x, phase.label)

    def calculate(self, wanted: Property, label: str) -> Vector:
        self.target.run(prepare("CalcProp", (wanted.name10,), (label,), "Mixture"))
        return self.numbers(wanted.name, label)

    def calculate_two_phase(self, wanted: Property, labels: tuple[str, str]) -> Vector:
        return self.calculate(wanted, "".join(labels))

    def calculate_pure(self, name: str, value: float) -> Vector:
        for variable, usual in (("temperature", 298.15), ("pressure", 101325.0)):
            self.put(variable, value if variable[0] == variable_of(name).lower() else usual)
        self.target.run(prepare("CalcProp", (name,), ("Overall",), "Pure"))
        return self.target.numbers(prepare("GetProp", name, "Overall", "Pure", None))

    def conditions(self, phase: str | None) -> tuple[float, float]:
        return self.number("temperature"), self.number("pressure")

    def put_two_phase(self, name: str, values: Vector, phases: tuple[str, str]) -> None:
        self.put(name, values, "".join(phases))

    def put_pure(self, name: str, values: Vector, phase: str | None) -> None:
        self.target.put(prepare("SetProp", name, phase or "Overall", "Pure", None), values)

    def mark_equilibrium(self, labels: tuple[str, ...]) -> None:
        """Thermo 1.0 has no such call: a phase is present once it has values."""


def specifications11(specification: Specification, vapor: Callable[[], str]) -> tuple[Any, ...]:
    """The arguments of Thermo 1.1's CalcEquilibrium."""
    first, second = (
        (SPECIFIED[name], None, "Overall")
        if name in SPECIFIED
        else ("phaseFraction", "Mole", vapor())
        for name in specification.given
    )
    return first, second, "Unspecified" if specification.vapor_fraction is None else "Normal"


def flash_type10(specification: Specification) -> str:
    return "".join(name.upper() if name in SPECIFIED else "VF" for name in specification.given)


def material_class(target: HostObject) -> type[Material] | None:
    """Thermo 1.1 where the object offers both."""
    if target.supports("ICapeThermoMaterial"):
        return Material11
    return Material10 if target.supports("ICapeThermoMaterialObject") else None


def normalised(fractions: Vector, count: int) -> Vector | None:
    """Read-only fractions that sum to 1, or None if these are not a composition."""
    total = float(fractions.sum())
    if len(fractions) != count or not math.isclose(total, 1, abs_tol=1e-3):
        return None
    if fractions.min() < 0:
        if fractions.min() < -1e-9:
            return None
        fractions = np.maximum(fractions, 0.0)
        total = float(fractions.sum())
    fractions /= total
    fractions.setflags(write=False)
    return fractions


def _access11(verb: str, name: str, phase: str | None) -> int:
    basis = phase_property(name).mole_basis
    if phase is None:
        return prepare(f"{verb}OverallProp", name, basis)
    return prepare(f"{verb}SinglePhaseProp", name, phase, basis)


def _access10(method: str, name: str, phase: str | None) -> int:
    wanted = phase_property(name)
    calculation = None if name in SPECIAL else "Mixture"
    return prepare(method, wanted.name10, phase or "Overall", calculation, wanted.mole_basis)


def kind_by_name(label: str) -> PhaseKind:
    for start, kind in _KINDS.items():
        if label.lower().startswith(start):
            return kind
    if label.rstrip("0123456789").upper() in ("V", "L"):
        return "vapor" if label[0] in "vV" else "liquid"
    raise ThermoError(
        f"The host does not say whether its phase {label!r} is vapour, liquid or solid."
    )
