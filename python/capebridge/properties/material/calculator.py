"""Answers the standard's requests: reads a material, calculates, and writes the results back.

It serves both our own material object and a host's material given to a Python package.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from capebridge.properties.derived import LN_PHI
from capebridge.properties.material.catalogue import Catalogue, Names, Variants, listed, pure_name
from capebridge.properties.material.liquids import Liquids
from capebridge.properties.methods import checked_call, property_methods
from capebridge.properties.package import PropertyPackage
from capebridge.properties.state import (
    Phases,
    PhaseState,
    Specification,
    Vector,
    add_up_to,
    frozen,
    sum_and_lowest,
)
from capebridge.properties.thermo import Thermo
from capebridge.standard import compounds as standard
from capebridge.standard.errors import InputError, NotAvailableError, NotSupportedError, ThermoError
from capebridge.standard.properties import (
    SPECIAL,
    Property,
    phase_property,
)

_SPECIFIED = {
    "temperature": "T",
    "pressure": "P",
    "enthalpy": "h",
    "enthalpyF": "h",
    "enthalpyNF": "h",
    "entropy": "s",
    "entropyF": "s",
    "entropyNF": "s",
    "phaseFraction": "vapor_fraction",
}
_LETTERS = {
    "VF": "phaseFraction",
    "HF": "enthalpyF",
    "SF": "entropyF",
    "T": "temperature",
    "P": "pressure",
    "H": "enthalpy",
    "S": "entropy",
}
_FLASH_TYPES = {a + b: (_LETTERS[a], _LETTERS[b]) for a in _LETTERS for b in _LETTERS}
_LN_PHI, _TENSION = phase_property(LN_PHI), phase_property("surfaceTension")
_LN_PHI_FLAGS = {1: "", 2: ".Dtemperature", 4: ".Dpressure", 8: ".Dmoles"}


class Access(Protocol):
    """A material's values on a mole basis. A phase of None is the overall mixture."""

    def number(self, name: str, phase: str | None = None) -> float: ...
    def numbers(self, name: str, phase: str | None = None) -> Vector: ...
    def put(self, name: str, values: float | Vector, phase: str | None = None) -> None: ...
    def put_two_phase(self, name: str, values: Vector, phases: tuple[str, str]) -> None: ...
    def conditions(self, phase: str | None) -> tuple[float, float]: ...
    def present_phases(self) -> tuple[str, ...]: ...
    def mark_equilibrium(self, labels: tuple[str, ...]) -> None: ...


class Access10(Access, Protocol):
    def put_pure(self, name: str, values: Vector, phase: str | None) -> None: ...


class Calculator(Catalogue):
    def __init__(self, thermo: Thermo) -> None:
        super().__init__(thermo)
        self.liquids = Liquids(thermo)

    def ln_phi(self, label: str, T: float, P: float, moles: Any, flags: int) -> Variants:
        """Mole-number derivatives are for one mole in total."""
        try:
            amounts = np.array(moles or (), np.float64)
        except ValueError:
            raise InputError(f"Expected an array of mole numbers, not {moles!r}.") from None
        phase = self._state(self.label(label), T, P, amounts, needs_unit_sum=False)
        return Variants(
            self._values(phase_property(LN_PHI + suffix), phase) if flags & flag else None
            for flag, suffix in _LN_PHI_FLAGS.items()
        )

    def ln_phi_of(self, name: str) -> Callable[[float, float, Vector], Any]:
        """One phase's ln_phi, as a function of T, P and x, which the caller has checked."""
        thermo, (label, kind) = self.thermo, self._phase_named(name)
        if isinstance(thermo, PropertyPackage) and not (
            thermo._only_phase or thermo._held_back or thermo._solids
        ):
            method = getattr(thermo, property_methods(type(thermo))[LN_PHI])
            shape = (len(thermo.compounds),)
            return lambda T, P, x: checked_call(method, shape, kind, T, P, x, False)
        return lambda T, P, x: thermo.phase_value(_LN_PHI, PhaseState(label, kind, 1.0, T, P, x))

    def single_phase(self, material: Access, names: Names, label: str | None) -> None:
        """Nothing is written unless every property can be calculated.

        Here and below a result is stored under the name that was asked for, since a host that
        asks by another version's name also reads by it.
        """
        wanted = {name: _calculable(name, two_phase=False) for name in listed(names)}
        phase = self._read(material, self.label(label), wanted.values())
        for name, values in [(name, self._values(each, phase)) for name, each in wanted.items()]:
            material.put(name, values, phase.label)

    def two_phase(self, material: Access, names: Names, labels: Names) -> None:
        pair = self.pair(labels)
        for name, values in self._between(material, listed(names), pair).items():
            material.put_two_phase(name, values, pair)

    def properties10(
        self, material: Access10, names: Names, phases: Names, calculation: str | None
    ) -> None:
        is_pure = standard.standard_name(calculation or "Mixture", ("Mixture", "Pure")) == "Pure"
        for phase in listed(phases):
            place = self.place10(phase) if phase else self._unnamed_place(names)
            if isinstance(place, tuple):
                self.two_phase(material, names, place)
            elif is_pure:
                self._pure10(material, names, place)
            else:
                self._mixture10(material, names, place)

    def flash_names(self, first: Names, second: Names, solution: str | None) -> tuple[str, str]:
        """The two properties that Thermo 1.1's specifications name."""
        if (solution or "").casefold() not in ("", "unspecified", "normal", "retrograde"):
            raise NotSupportedError(
                f"The solution type {solution!r} is not supported. Use Normal or Retrograde."
            )
        names = []
        for specification in (first, second):
            try:
                parts = [specification] if isinstance(specification, str) else specification or ()
                name, basis, phase, compound, *_ = [*parts, None, None, None, None]
                name = phase_property(name or "").name
                if name == "phaseFraction":
                    is_molar = (basis or "").casefold() in ("mole", "molar")
                    fits = is_molar and self.label(phase) == self.thermo.label_of("vapor")
                else:
                    fits = name in _SPECIFIED and (phase or "overall").casefold() == "overall"
            except (TypeError, AttributeError):
                raise InputError(f"Expected an array of strings, not {specification!r}.") from None
            if not fits or compound:
                raise NotSupportedError(
                    f"A flash on {specification!r} is not supported. Specify overall temperature, "
                    "pressure, enthalpy or entropy, or the vapour's molar phaseFraction."
                )
            names.append(name)
        if (solution or "").casefold() == "retrograde" and not _has_branches(names):
            raise NotSupportedError("Retrograde is for a phase fraction with T or P.")
        return self._checked_pair(*names)

    def flash_names10(self, flash_type: str | None) -> tuple[str, str]:
        if (flash_type or "").upper() not in _FLASH_TYPES:
            raise NotSupportedError(
                f"The flash type {flash_type!r} is not supported. Use TP, PH, TH, TVF or PVF."
            )
        return self._checked_pair(*_FLASH_TYPES[(flash_type or "").upper()])

    def can_flash(self, first: Names, second: Names, solution: str | None) -> bool:
        try:
            self.flash_names(first, second, solution)
        except (InputError, NotSupportedError, NotAvailableError):
            return False
        return True

    def flash(
        self,
        material: Access,
        names: tuple[str, str],
        allowed: Names = None,
        solution: str | None = None,
    ) -> Phases:
        """Stores each phase's amount, composition, T and P, and the overall T and P."""
        z = self._composition(material.numbers("fraction"), needs_unit_sum=True)
        values = {_SPECIFIED[name]: self._specified(material, name, z) for name in names}
        specification = Specification.checked(*map(values.get, Specification._fields))
        if _has_branches(names) and (solution or "").casefold() in ("normal", "retrograde"):
            specification = specification.on_branch(solution)
        labels = self.known_phases(allowed or self.thermo.unasked_phases)
        if not labels:
            raise InputError(
                f"The material allows only the phases {listed(allowed)}, "
                f"and this package has {', '.join(self.thermo.phase_kinds)}."
            )
        phases = self.thermo.solve(
            z, specification, lambda z, s: self.thermo.equilibrate_among(z, s, labels)
        )
        self.liquids.remember(phases)
        material.mark_equilibrium(tuple(phase.label for phase in phases))
        for name, value in (("temperature", phases[0].T), ("pressure", phases[0].P)):
            if name not in names:
                material.put(name, value)
            for phase in phases:
                material.put(name, value, phase.label)
        for phase in phases:
            material.put("phaseFraction", phase.fraction, phase.label)
            material.put("fraction", phase.x, phase.label)
        return phases

    def flash10(self, material: Access, flash_type: str | None, properties: Names) -> Phases:
        phases = self.flash(material, self.flash_names10(flash_type))
        for phase in phases:
            self._mixture10(material, properties, phase.label)
        return phases

    def _unnamed_place(self, names: Names) -> tuple[str, str]:
        """Only a two-phase property is clear without a phase."""
        if not all(phase_property(name).is_two_phase for name in listed(names)):
            raise InputError(f"Name the phase for {', '.join(listed(names))}.")
        return self._interface_of(None)

    def _interface_of(self, label: str | None) -> tuple[str, str]:
        """The vapour and this phase if it is a liquid, or else the first liquid."""
        if label is None or self.thermo.phase_kinds[label] != "liquid":
            label = self.thermo.label_of("liquid")
        return self.thermo.label_of("vapor"), label

    def _between(
        self, material: Access, names: list[str], pair: tuple[str, str]
    ) -> dict[str, Vector]:
        wanted = {name: _calculable(name, two_phase=True) for name in names}
        kinds = {self.thermo.phase_kinds[label]: label for label in pair}
        is_tension = all(each.name == "surfaceTension" for each in wanted.values())
        if is_tension and kinds.keys() == {"vapor", "liquid"}:
            phases = self._surface(material, kinds["vapor"], kinds["liquid"])
        else:
            phases = self._read(material, pair[0]), self._read(material, pair[1])
        return {
            name: self.thermo.two_phase_property(each, *phases) for name, each in wanted.items()
        }

    def _surface(self, material: Access, vapor: str, liquid: str) -> tuple[PhaseState, PhaseState]:
        """Hosts also ask for the surface tension of a liquid that has no vapour over it."""
        below = self._read(material, liquid, [_TENSION])
        with suppress(InputError, ThermoError):  # A phase may be listed, yet have no composition.
            if vapor in self.known_phases(material.present_phases()):
                return self._read(material, vapor), below
        return PhaseState(vapor, "vapor", 0, below.T, below.P, below.x), below

    def _pure10(self, material: Access10, names: Names, label: str | None) -> None:
        T, P = material.conditions(None)
        for name in listed(names):
            stem = pure_name(name)
            if stem is None:
                raise NotSupportedError(f"{name} is calculated only for a Mixture.")
            value = P if standard.variable_of(stem) == "P" else T
            material.put_pure(stem, self.thermo.pure_property(stem, value), label)

    def _mixture10(self, material: Access, names: Names, label: str | None) -> None:
        """Thermo 1.0 hosts also ask one phase, or the whole, for surface tension and K-values."""
        shared = [name for name in listed(names) if phase_property(name).is_two_phase]
        own = [name for name in listed(names) if name not in shared]
        between = self._between(material, shared, self._interface_of(label)) if shared else {}
        if own and label is None:
            self._overall10(material, own)
        elif own:
            self.single_phase(material, own, label)
        for name, values in between.items():
            material.put(name, values, label)

    def _overall10(self, material: Access, names: Names) -> None:
        """Sums over the phases that the material holds, which must make up the whole."""
        wanted = {name: _calculable(name, two_phase=False) for name in listed(names)}
        labels = self.known_phases(material.present_phases())
        amounts = {label: material.number("phaseFraction", label) for label in labels}
        phases = tuple(
            replace(self._read(material, label, wanted.values()), fraction=amount)
            for label, amount in amounts.items()
            if amount
        )
        if not add_up_to(phases, self._composition(material.numbers("fraction"), True), 1e-4):
            raise InputError("Overall properties need a flashed material. Flash it first.")
        values = {name: self.thermo.overall_value(each, phases) for name, each in wanted.items()}
        for name, value in values.items():
            material.put(name, np.ravel(value))

    def _checked_pair(self, first: str, second: str) -> tuple[str, str]:
        if _SPECIFIED[first] == _SPECIFIED[second]:
            raise InputError(f"{first} and {second} do not make two specifications.")
        for name in (first, second):
            if name not in SPECIAL and not self.thermo.offers(name):
                raise NotAvailableError(f"This package has no {name}, so it cannot flash on it.")
        return first, second

    def _specified(self, material: Access, name: str, z: Vector) -> float:
        value = material.number(
            name, self.thermo.label_of("vapor") if name == "phaseFraction" else None
        )
        if name.endswith("F"):
            # With or without formation, the two differ by an amount that depends on z alone.
            gas = PhaseState(self.thermo.label_of("vapor"), "vapor", 1, 298.15, 1.0, z)
            plain = phase_property(name.removesuffix("F").removesuffix("N"))
            value += float(self._values(plain, gas)[0] - self._values(phase_property(name), gas)[0])
        return value

    def _values(self, wanted: Property, phase: PhaseState) -> Vector:
        return np.ravel(self.thermo.phase_value(wanted, phase))

    def _read(self, material: Access, label: str, wanted: Iterable[Property] = ()) -> PhaseState:
        # Hosts that run their own flash pass fractions that do not yet sum to 1.
        x = material.numbers("fraction", label)
        phase = self._state(label, *material.conditions(label), x, False)
        return self.liquids.resolved(
            phase, wanted, lambda: self.known_phases(material.present_phases())
        )

    def _state(self, label: str, T: float, P: float, x: Vector, needs_unit_sum: bool) -> PhaseState:
        Specification.checked(T, P, None, None, None)
        return PhaseState(
            *self._phase_named(label), 1.0, T, P, self._composition(x, needs_unit_sum)
        )

    def _composition(self, x: Vector, needs_unit_sum: bool) -> Vector:
        count, (total, lowest) = len(self.thermo.compounds), sum_and_lowest(x)
        if len(x) != count or not 0 < total < math.inf or lowest < -1e-9 * total:
            raise InputError(f"{x.tolist()} is not a composition of {count} compounds.")
        if needs_unit_sum and abs(total - 1) > 1e-3:
            raise InputError(f"The overall mole fractions sum to {total:g}, not to 1.")
        if lowest < 0:
            x = np.maximum(x, 0)
            total = float(x.sum())
        return frozen(x / total)


def _has_branches(names: Sequence[str]) -> bool:
    return "phaseFraction" in names and ("temperature" in names or "pressure" in names)


def _calculable(name: str, two_phase: bool) -> Property:
    wanted = phase_property(name)
    if wanted.stem in SPECIAL or wanted.is_two_phase != two_phase:
        raise InputError(
            f"{wanted.name} is not calculated for {'two phases' if two_phase else 'one phase'}."
        )
    return wanted
