"""The calls that do one thing to a material, in each version of the standard.

Values are on a mole basis.
"""

from abc import ABC, abstractmethod
from typing import ClassVar

from capebridge.bridge.host.step import NAMES, NUMBER, OBJECT, Result, Step
from capebridge.standard.compounds import ATMOSPHERE, variable_of
from capebridge.standard.properties import SPECIAL, phase_property

SPECIFIED = {"T": "temperature", "P": "pressure", "h": "enthalpy", "s": "entropy"}

Place = str | tuple[str, str] | None
"""A phase's label, the labels of a two-phase property, or None for the overall mixture."""
Names = tuple[str, ...]

_NEW, _OLD = "ICapeThermoMaterial.", "ICapeThermoMaterialObject."


class Calls(ABC):
    compounds: ClassVar[Step]
    copy: ClassVar[Step]

    @abstractmethod
    def get(self, name: str, place: Place, result: Result = NUMBER) -> Step: ...

    @abstractmethod
    def put(self, name: str, place: Place, count: int = 1) -> Step: ...

    @abstractmethod
    def present(self, result: Result = NAMES) -> Step: ...

    @abstractmethod
    def allow(self, labels: Names, at_equilibrium: bool = False) -> list[Step]: ...

    @abstractmethod
    def flash(self, given: Names, vapor: str) -> Step:
        """`given` names the two fields of a Specification."""

    @abstractmethod
    def calculate(self, name: str, place: Place) -> Step: ...

    @abstractmethod
    def conditions_of(self, label: str | None) -> str | None:
        """Where a phase's T and P are kept."""


class Calls11(Calls):
    compounds = Step("ICapeThermoCompounds.GetCompoundList", (), (NAMES, *[None] * 5))
    copy = Step(_NEW + "CreateMaterial", (), (OBJECT,))
    phase_list = Step("ICapeThermoPhases.GetPhaseList", (), (NAMES, NAMES, None), may_fail=True)

    def get(self, name: str, place: Place, result: Result = NUMBER) -> Step:
        return Step(*self._access("Get", name, place), (result,))

    def put(self, name: str, place: Place, count: int = 1) -> Step:
        operation, arguments = self._access("Set", name, place)
        return Step(operation, (*arguments, count))

    def present(self, result: Result = NAMES) -> Step:
        return Step(_NEW + "GetPresentPhases", (), (result, None))

    def allow(self, labels: Names, at_equilibrium: bool = False) -> list[Step]:
        return [Step(_NEW + "SetPresentPhases", (labels, (at_equilibrium,) * len(labels)))]

    def flash(self, given: Names, vapor: str) -> Step:
        return Step("ICapeThermoEquilibriumRoutine.CalcEquilibrium", specifications11(given, vapor))

    def calculate(self, name: str, place: Place) -> Step:
        kind = "Two" if isinstance(place, tuple) else "Single"
        return Step(f"ICapeThermoPropertyRoutine.Calc{kind}PhaseProp", ((name,), place))

    def conditions_of(self, label: str | None) -> str | None:
        return label

    def _access(self, verb: str, name: str, place: Place) -> tuple[str, tuple[object, ...]]:
        basis = phase_property(name).mole_basis
        if place is None:
            return f"{_NEW}{verb}OverallProp", (name, basis)
        kind = "Two" if isinstance(place, tuple) else "Single"
        return f"{_NEW}{verb}{kind}PhaseProp", (name, place, basis)


class Calls10(Calls):
    compounds = Step(_OLD + "ComponentIds", (), (NAMES,))
    copy = Step(_OLD + "Duplicate", (), (OBJECT,))

    def get(self, name: str, place: Place, result: Result = NUMBER) -> Step:
        return Step(_OLD + "GetProp", self._address(name, place), (result,))

    def put(self, name: str, place: Place, count: int = 1) -> Step:
        return Step(_OLD + "SetProp", (*self._address(name, place), count))

    def present(self, result: Result = NAMES) -> Step:
        return Step(_OLD + "PhaseIds", (), (result,))

    def allow(self, labels: Names, at_equilibrium: bool = False) -> list[Step]:
        """Thermo 1.0 has no such call: a phase is present once it has values."""
        return []

    def flash(self, given: Names, vapor: str) -> Step:
        return Step(_OLD + "CalcEquilibrium", (flash_type10(given), None))

    def calculate(self, name: str, place: Place) -> Step:
        names, phases = (phase_property(name).name10,), ("".join(place or "Overall"),)
        return Step(_OLD + "CalcProp", (names, phases, "Mixture"))

    def conditions_of(self, label: str | None) -> str | None:
        return None

    def pure(self, name: str, ids: Names) -> list[Step]:
        return [
            Step(_OLD + "CalcProp", pure_calculation10(name)),
            Step(_OLD + "GetProp", (name, "Overall", ids, "Pure", None), (len(ids),)),
        ]

    def put_pure(self, name: str, label: str | None, count: int) -> Step:
        return Step(_OLD + "SetProp", (name, label or "Overall", None, "Pure", None, count))

    def _address(self, name: str, place: Place) -> tuple[object, ...]:
        wanted, calculation = phase_property(name), None if name in SPECIAL else "Mixture"
        return wanted.name10, "".join(place or "Overall"), None, calculation, wanted.mole_basis


def specifications11(given: Names, vapor: str, branch: str | None = None) -> tuple[object, ...]:
    """The arguments of Thermo 1.1's CalcEquilibrium."""
    first, second = (
        (SPECIFIED[name], None, "Overall")
        if name in SPECIFIED
        else ("phaseFraction", "Mole", vapor)
        for name in given
    )
    return (
        first,
        second,
        (branch or "normal").title() if "vapor_fraction" in given else "Unspecified",
    )


def pure_calculation10(name: str) -> tuple[object, ...]:
    """The arguments of Thermo 1.0's CalcProp for a property of each pure compound."""
    return (name,), ("Overall",), "Pure"


def pure_conditions10(name: str, value: float) -> tuple[float, float]:
    """Thermo 1.0 reads both T and P from the material, though such a property depends on one."""
    return (value, ATMOSPHERE) if variable_of(name) == "T" else (298.15, value)


def flash_type10(given: Names) -> str:
    return "".join(name.upper() if name in SPECIFIED else "VF" for name in given)
