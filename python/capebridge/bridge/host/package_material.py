"""A host's material as a property package uses it, allowing for the ways in which hosts differ."""

from contextlib import suppress

import numpy as np

from capebridge.bridge.host import material_batches as batches
from capebridge.bridge.host.gateway import HostError, HostObject
from capebridge.bridge.host.material_calls import Names, Place
from capebridge.bridge.host.materials import Material, Material10, Material11, as_bytes
from capebridge.bridge.host.step import Step
from capebridge.properties.material.calculator import Calculator
from capebridge.properties.state import Phases, Vector
from capebridge.standard.properties import phase_property


class PackageMaterial11(Material11):
    __slots__ = ("_needs_tp_fraction",)

    def __init__(self, target: HostObject) -> None:
        super().__init__(target)
        self._needs_tp_fraction = False

    def conditions(self, phase: str | None) -> tuple[float, float]:
        """Some materials give a phase's T and P only by GetTPFraction, which is slower for us."""
        if self._needs_tp_fraction:
            return self._by_tp_fraction(phase)
        try:
            return super().conditions(phase)
        except HostError as refusal:
            return self._conditions_after(refusal, phase)

    def phase(self, label: str) -> tuple[Vector, tuple[float, float]]:
        """Its mole fractions, T and P, in one batch if the material allows."""
        if self._needs_tp_fraction:
            conditions = self._by_tp_fraction(label)
        else:
            batch = batches.phase(self.calls, self.shape.count, label)
            try:
                output = batch.run(self.target)
                return batch.array(output), batch.unpack(output)[-2:]
            except HostError as refusal:
                conditions = self._conditions_after(refusal, label)
        return self.numbers("fraction", label), conditions

    def _conditions_after(self, refusal: HostError, phase: str | None) -> tuple[float, float]:
        with suppress(HostError):
            found = self._by_tp_fraction(phase)
            self._needs_tp_fraction = True
            return found
        raise refusal

    def _by_tp_fraction(self, phase: str | None) -> tuple[float, float]:
        if phase is None:
            T, P, _ = self.target.call("ICapeThermoMaterial.GetOverallTPFraction")
        else:
            T, P, _ = self.target.call("ICapeThermoMaterial.GetTPFraction", phase)
        return T, P


class BatchedAccess:
    """A Thermo 1.1 material for one call. Each phase is read in one batch, and all results are
    written in one, by `send`. So it suits a calculation that reads nothing after it has written.
    """

    __slots__ = ("_conditions", "_material", "_numbers", "_steps", "_values")

    def __init__(self, material: PackageMaterial11) -> None:
        self._material = material
        self._conditions: dict[str | None, tuple[float, float]] = {}
        self._steps: tuple[Step, ...] = ()
        self._values: list[tuple[str, Place, int]] = []
        self._numbers = b""

    def number(self, name: str, phase: str | None = None) -> float:
        return self._material.number(name, phase)

    def numbers(self, name: str, phase: str | None = None) -> Vector:
        if name != "fraction" or phase is None:
            return self._material.numbers(name, phase)
        x, self._conditions[phase] = self._material.phase(phase)
        return x

    def conditions(self, phase: str | None) -> tuple[float, float]:
        return self._conditions.get(phase) or self._material.conditions(phase)

    def present_phases(self) -> Names:
        return self._material.present_phases()

    def mark_equilibrium(self, labels: Names) -> None:
        self._steps = tuple(self._material.calls.allow(labels, at_equilibrium=True))

    def put(self, name: str, values: float | Vector, phase: Place = None) -> None:
        numbers = as_bytes(values)
        self._values.append((name, phase, len(numbers) // 8))
        self._numbers += numbers

    def put_two_phase(self, name: str, values: Vector, phases: tuple[str, str]) -> None:
        self.put(name, values, phases)

    def send(self) -> None:
        batch = batches.setters(self._material.calls, self._steps, tuple(self._values))
        batch.run(self._material.target, self._numbers)


class PackageMaterial10(Material10):
    __slots__ = ()

    def put(self, name: str, values: float | Vector, phase: Place = None) -> None:
        """If the host asked by a Thermo 1.1 name, such as "kvalue", it is stored by that name."""
        if name.casefold() == phase_property(name).name10.casefold():
            super().put(name, values, phase)
            return
        numbers = np.asarray(values, np.float64)
        step = self.calls.put(name, phase, numbers.size)
        as_asked = step._replace(arguments=(name, *step.arguments[1:]))
        batches.of_steps(as_asked).run(self.target, numbers.tobytes())


def empty_absent_phases(material: Material, calculator: Calculator, phases: Phases) -> None:
    """After a flash, sets the amount of any phase that is left from an earlier one to zero.

    Thermo 1.0 cannot remove a phase, and some materials of 1.1 ignore SetPresentPhases.
    """
    absent = calculator.thermo.phase_kinds.keys() - {phase.label for phase in phases}
    listed: list[str] = []
    if absent:
        with suppress(HostError):
            listed = calculator.known_phases(material.present_phases())
    for label in (each for each in listed if each in absent):
        try:
            amount = material.number("phaseFraction", label)
        except HostError:
            continue  # It has no amount.
        if amount:
            material.put("phaseFraction", 0.0, label)
