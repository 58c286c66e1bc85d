"""A host's material object, in either version of the standard, behind one set of verbs."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache
from typing import Any, Self

import numpy as np

from capebridge.bridge.host import HostError, HostObject, prepare
from capebridge.properties.state import PhaseKind, PhaseState, Specification, Vector
from capebridge.standard.errors import ThermoError
from capebridge.standard.properties import Property, phase_property

_SPECIFIED = {"T": "temperature", "P": "pressure", "h": "enthalpy", "s": "entropy"}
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
    def calculate(self, wanted: Property, phase: PhaseState, state_is_stored: bool) -> Vector:
        """Calculates a property at the phase's T, P and composition."""

    def number(self, name: str, phase: str | None = None) -> float:
        return self.target.number(self.getter(name, phase))

    def numbers(self, name: str, phase: str | None = None) -> Vector:
        return self.target.numbers(self.getter(name, phase))

    def put(self, name: str, values: float | Vector, phase: str | None = None) -> None:
        self.target.put(self.setter(name, phase), values)

    def put_specification(self, specification: Specification, vapor: Callable[[], str]) -> None:
        for name, value in specification.given.items():
            if name in _SPECIFIED:
                self.put(_SPECIFIED[name], value)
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
        return self.target.call("GetCompoundConstant", (name,)) or ()

    def present_phases(self) -> tuple[str, ...]:
        return self.target.names(prepare("GetPresentPhases"))

    def kind_of(self, label: str) -> PhaseKind:
        states = (s for each, s in self._aggregation().items() if each.lower() == label.lower())
        return _KINDS.get(next(states, "").lower()) or _kind_by_name(label)

    def scratch(self) -> Self:
        copy = type(self)(self.target.child("CreateMaterial"))
        copy._kinds = self._kinds
        return copy

    def flash(self, specification: Specification) -> None:
        # Allowing the phases comes first, since only a present phase accepts a phase fraction.
        self._allow(tuple(self._aggregation()))
        self.put_specification(specification, self._vapor)
        first, second = (
            (_SPECIFIED[name], None, "Overall")
            if name in _SPECIFIED
            else ("phaseFraction", "Mole", self._vapor())
            for name in specification.given
        )
        solution = "Unspecified" if specification.vapor_fraction is None else "Normal"
        self.target.run(prepare("CalcEquilibrium11", first, second, solution))

    def calculate(self, wanted: Property, phase: PhaseState, state_is_stored: bool) -> Vector:
        if not state_is_stored:
            self._allow((phase.label,))
            self.put("temperature", phase.T, phase.label)
            self.put("pressure", phase.P, phase.label)
            self.put("fraction", phase.x, phase.label)
        self.target.run(prepare("CalcSinglePhaseProp", (wanted.name,), phase.label))
        return self.numbers(wanted.name, phase.label)

    def _allow(self, labels: tuple[str, ...]) -> None:
        self.target.run(prepare("SetPresentPhases", labels))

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
        return self.target.call("GetComponentConstant", (name,)) or ()

    def present_phases(self) -> tuple[str, ...]:
        # The errata forbid these two here, because some hosts do return them.
        labels = self.target.names(prepare("PhaseIds"))
        return tuple(each for each in labels if each.lower() not in ("overall", "vaporliquid"))

    def kind_of(self, label: str) -> PhaseKind:
        return _kind_by_name(label)

    def scratch(self) -> Self:
        return type(self)(self.target.child("Duplicate"))

    def flash(self, specification: Specification) -> None:
        self.put_specification(specification, lambda: "Vapor")
        letters = (
            "VF" if name == "vapor_fraction" else name.upper() for name in specification.given
        )
        self.target.run(prepare("CalcEquilibrium10", "".join(letters)))

    def calculate(self, wanted: Property, phase: PhaseState, state_is_stored: bool) -> Vector:
        if not state_is_stored:
            self.put("temperature", phase.T)
            self.put("pressure", phase.P)
            self.put("fraction", phase.x, phase.label)
        name = wanted.thermo10_name or wanted.name
        self.target.run(prepare("CalcProp", (name,), (phase.label,), "Mixture"))
        return self.numbers(wanted.name, phase.label)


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
    is_special = name in (
        "temperature",
        "pressure",
        "fraction",
        "phaseFraction",
        "flow",
        "totalFlow",
    )
    calculation = None if is_special else "Mixture"
    name = wanted.thermo10_name or name
    return prepare(method, name, phase or "Overall", calculation, wanted.mole_basis)


def _kind_by_name(label: str) -> PhaseKind:
    for start, kind in _KINDS.items():
        if label.lower().startswith(start):
            return kind
    if label.rstrip("0123456789").upper() in ("V", "L"):
        return "vapor" if label[0] in "vV" else "liquid"
    raise ThermoError(
        f"The host does not say whether its phase {label!r} is vapour, liquid or solid."
    )
