"""A material object with the methods of Thermo 1.1 and of Thermo 1.0, on one store."""

import copy
import itertools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from capebridge.properties.material.calculator import Calculator
from capebridge.properties.material.catalogue import Names, listed, pure_name
from capebridge.properties.material.store import Place, Store, numbers_for
from capebridge.properties.material.view import ReferenceState, View
from capebridge.properties.state import PhaseState, Vector, frozen
from capebridge.properties.stream import Content, Stream
from capebridge.properties.thermo import Thermo
from capebridge.standard.errors import InputError, NotAvailableError
from capebridge.standard.properties import SPECIAL, Property, phase_property

_ENTHALPY = phase_property("enthalpy")
_serial_numbers = itertools.count(1)


class MaterialObject:
    """Methods are the standard's, in snake case. None stands for UNDEFINED.

    `compounds` chooses a subset and order, and as a mapping gives them the simulation's own
    names; `phases` maps its phase names to the package's. At `reference_state`, a phase
    label with T and P, each pure compound has zero enthalpy and entropy.
    """

    def __init__(
        self,
        package: Thermo,
        compounds: Iterable[str] | Mapping[str, str] | None = None,
        phases: Mapping[str, str] | None = None,
        reference_state: ReferenceState | None = None,
    ) -> None:
        if isinstance(package, type):
            raise InputError(f"Give a package, not its class: {package.__name__}(...).")
        is_plain = compounds is None and phases is None and reference_state is None
        self.thermo = package if is_plain else View(package, compounds, phases, reference_state)
        self.calculator = Calculator(self.thermo)
        self._renew()

    def _renew(self) -> None:
        self.name = f"Material {next(_serial_numbers)}"
        self.store = Store(self.thermo)
        self.access = StoreAccess(self.store)

    @property
    def in_equilibrium(self) -> bool:
        """True after a flash, until anything is set."""
        return self.store.in_equilibrium

    def fill(self, stream: Stream, read_only: bool = False) -> Self:
        """Takes a flashed stream of this material's thermodynamics."""
        if stream.thermo is not self.thermo:
            raise InputError("The stream comes from other thermodynamics than this material's.")
        self.store.clear()
        for name, value in (
            ("temperature", stream.T),
            ("pressure", stream.P),
            ("totalFlow", stream.flow),
        ):
            self.access.put(name, value)
        self.access.put("fraction", stream.z)
        for phase in stream._content.phases:
            self.access.put("phaseFraction", phase.fraction, phase.label)
            self.access.put("fraction", phase.x, phase.label)
        self.calculator.liquids.remember(stream._content.phases)
        self.store.in_equilibrium, self.store.read_only = True, read_only
        return self

    def to_stream(self) -> Stream:
        if not self.in_equilibrium:
            raise NotAvailableError("The material is not flashed.")
        access, (T, P) = self.access, self.access.conditions(None)
        phases = tuple(
            PhaseState(
                label,
                self.thermo.phase_kinds[label],
                access.number("phaseFraction", label),
                T,
                P,
                access.numbers("fraction", label),
            )
            for label in self.store.present
        )
        liquids, present = self.calculator.liquids, self.store.present
        phases = tuple(liquids.resolved(each, [_ENTHALPY], lambda: present) for each in phases)
        flow, z = access.number("totalFlow"), access.numbers("fraction")
        if not 0 <= flow < math.inf:
            raise InputError(f"The material's total flow is {flow:g} mol/s.")
        return Stream(self.thermo, Content.flashed(flow, frozen(z / z.sum()), phases))

    # Thermo 1.1

    def clear_all_props(self) -> None:
        self.store.clear()

    def create_material(self) -> Self:
        """An empty, writable material with the same compounds and phases."""
        other = copy.copy(self)
        other._renew()
        return other

    def copy_from_material(self, source: "MaterialObject") -> None:
        self.store.copy_from(source.store)

    def get_overall_prop(self, name: str, basis: str | None = None) -> Vector:
        return self._get(_of_one_phase(name), None, basis)

    def set_overall_prop(self, name: str, basis: str | None, values: ArrayLike) -> None:
        self.store.set(_of_one_phase(name), None, basis, values)

    def get_single_phase_prop(self, name: str, phase: str, basis: str | None = None) -> Vector:
        return self._get(_of_one_phase(name), self._present(phase), basis)

    def set_single_phase_prop(
        self, name: str, phase: str, basis: str | None, values: ArrayLike
    ) -> None:
        self.store.set(_of_one_phase(name), self.calculator.label(phase), basis, values)

    def get_two_phase_prop(self, name: str, phases: Names, basis: str | None = None) -> Vector:
        return self.store.get(_of_two_phases(name), self.calculator.pair(phases), basis)

    def set_two_phase_prop(
        self, name: str, phases: Names, basis: str | None, values: ArrayLike
    ) -> None:
        self.store.set(_of_two_phases(name), self.calculator.pair(phases), basis, values)

    def get_tp_fraction(self, phase: str | None = None) -> tuple[float, float, Vector]:
        """T, P and mole fractions of a phase, or with None of the overall mixture."""
        label = None if phase is None else self._present(phase)
        return *self.access.conditions(label), self.access.numbers("fraction", label)

    def get_present_phases(self) -> list[str]:
        return list(self.store.present)

    def set_present_phases(self, phases: Names) -> None:
        self.store.keep_phases([self.calculator.label(name) for name in listed(phases)])

    def calc_single_phase_prop(self, names: Names, phase: str) -> None:
        self.store.require_writable()
        self.calculator.single_phase(self.access, names, self._present(phase))

    def calc_two_phase_prop(self, names: Names, phases: Names) -> None:
        self.store.require_writable()
        self.calculator.two_phase(self.access, names, phases)

    def calc_equilibrium(self, first: Names, second: Names, solution: str | None = None) -> None:
        """Among the present phases, or among all if none is present."""
        self.store.require_writable()
        names = self.calculator.flash_names(first, second, solution)
        allowed = list(self.store.present or self.thermo.phase_kinds)
        self.calculator.flash(self.access, names, allowed, solution)
        self._settle(names)

    # Thermo 1.0

    def duplicate(self) -> Self:
        other = self.create_material()
        other.copy_from_material(self)
        return other

    def get_prop(
        self,
        name: str,
        phase: str,
        ids: Names = None,
        calculation: str | None = None,
        basis: str | None = None,
    ) -> Vector:
        wanted, place = self._address10(name, phase, calculation)
        values = self._get(wanted, place, None if pure_name(name) else basis)
        return values[self._positions(ids)] if ids and wanted.rank == 1 else values

    def set_prop(
        self,
        name: str,
        phase: str,
        ids: Names,
        calculation: str | None,
        basis: str | None,
        values: ArrayLike,
    ) -> None:
        wanted, place = self._address10(name, phase, calculation)
        basis = None if pure_name(name) else basis
        if ids and wanted.rank == 1:
            whole = np.full(len(self.thermo.compounds), math.nan)
            with suppress(NotAvailableError):
                whole = self.store.get(wanted, place, basis).copy()
            positions = self._positions(ids)
            whole[positions] = numbers_for(wanted, values, len(positions))
            values = whole
        self.store.set(wanted, place, basis, values)

    def calc_prop(self, names: Names, phases: Names, calculation: str | None = "Mixture") -> None:
        self.store.require_writable()
        self.calculator.properties10(self.access, names, phases, calculation)

    def calc_equilibrium10(self, flash_type: str, properties: Names = None) -> None:
        self.store.require_writable()
        names = self.calculator.flash_names10(flash_type)
        self.calculator.flash(self.access, names, list(self.thermo.phase_kinds))
        self._settle(names)
        if properties:
            self.calc_prop(properties, self.store.present)

    def available_props(self) -> list[str]:
        names = (pure_name(name) or phase_property(name).name10 for _, name in self.store.values)
        return list(dict.fromkeys(names))

    def remove_results(self, names: Names = None) -> None:
        """Removes the named properties, or all that were calculated."""
        self.store.require_writable()
        gone = {pure_name(name) or phase_property(name).name for name in listed(names)}
        self._keep(lambda place, name: name not in gone if gone else name in SPECIAL)
        self.store.in_equilibrium &= gone.isdisjoint(SPECIAL)

    def _settle(self, specified: Sequence[str]) -> None:
        """Ends a flash: drops the results of the state before it, which would now be wrong."""
        self._keep(
            lambda place, name: (
                name in (*SPECIAL, *specified)
                if place is None
                else name in ("temperature", "pressure", "fraction", "phaseFraction")
            )
        )
        self.store.in_equilibrium = True

    def _keep(self, is_kept: Callable[[Place, str], bool]) -> None:
        self.store.values = {key: each for key, each in self.store.values.items() if is_kept(*key)}

    def _get(self, wanted: Property, place: Place, basis: str | None) -> Vector:
        """Many units read a feed's overall enthalpy, which they may not calculate there."""
        is_derived = (
            wanted.additive and place is None and (place, wanted.name) not in self.store.values
        )
        if not (is_derived and self.in_equilibrium):
            return self.store.get(wanted, place, basis)
        scratch = self.duplicate()
        scratch.calc_prop([wanted.name], ["Overall"])
        return scratch.store.get(wanted, None, basis)

    def _present(self, phase: str) -> str:
        label = self.calculator.label(phase)
        if label not in self.store.present:
            raise NotAvailableError(f"The phase {label} is not present.")
        return label

    def _positions(self, ids: Names) -> list[int]:
        return [self.thermo.compounds.index(each) for each in listed(ids)]

    def _address10(self, name: str, phase: str, calculation: str | None) -> tuple[Property, Place]:
        if pure := pure_name(name or ""):
            return Property(pure, "", rank=1), None
        wanted = phase_property(name or "")
        if (calculation or "").casefold() == "pure" and not (wanted.rank or wanted.name in SPECIAL):
            raise NotAvailableError(f"{wanted.name} is kept only for a Mixture.")
        place = self.calculator.place10(phase)
        # Thermo 1.0 has one temperature and one pressure.
        return wanted, None if wanted.name in ("temperature", "pressure") else place


class StoreAccess:
    """The calculator's way in. Storing its results leaves the state of equilibrium as it is."""

    def __init__(self, store: Store) -> None:
        self.store = store

    def number(self, name: str, phase: str | None = None) -> float:
        return float(self.numbers(name, phase)[0])

    def numbers(self, name: str, phase: str | None = None) -> Vector:
        wanted = phase_property(name)
        return self.store.get(wanted, phase, wanted.mole_basis)

    def conditions(self, phase: str | None) -> tuple[float, float]:
        return self.number("temperature", phase), self.number("pressure", phase)

    def present_phases(self) -> tuple[str, ...]:
        return tuple(self.store.present)

    def put(self, name: str, values: float | Vector, phase: Place = None) -> None:
        self._put(phase_property(name), values, phase)

    def put_two_phase(self, name: str, values: Vector, phases: tuple[str, str]) -> None:
        self.put(name, values, phases)

    def put_pure(self, name: str, values: Vector, phase: str | None) -> None:
        self._put(Property(name, "", rank=1), values, None)

    def mark_equilibrium(self, labels: tuple[str, ...]) -> None:
        self.store.keep_phases(list(labels))

    def _put(self, wanted: Property, values: float | Vector, place: Place) -> None:
        was_in_equilibrium = self.store.in_equilibrium
        self.store.set(wanted, place, wanted.mole_basis, values)
        self.store.in_equilibrium = was_in_equilibrium and wanted.name not in SPECIAL


def _of_one_phase(name: str) -> Property:
    wanted = phase_property(name or "")
    if wanted.is_two_phase:
        raise InputError(f"{wanted.name} belongs to two phases.")
    return wanted


def _of_two_phases(name: str) -> Property:
    wanted = phase_property(name or "")
    if not wanted.is_two_phase:
        raise InputError(f"{wanted.name} belongs to one phase.")
    return wanted
