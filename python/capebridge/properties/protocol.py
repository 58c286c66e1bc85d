"""The one protocol that every source of thermodynamics implements."""

import math
import warnings
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from capebridge.properties import indirect, positions
from capebridge.properties.compounds import Compounds
from capebridge.properties.many import States, wanted_properties
from capebridge.properties.state import (
    Flash,
    Mask,
    PhaseKind,
    Phases,
    PhaseState,
    Specification,
    Vector,
    frozen,
    lumped,
)
from capebridge.standard.compounds import ATMOSPHERE
from capebridge.standard.errors import InputError, NotAvailableError, ThermoError
from capebridge.standard.properties import Property, phase_property

_DENSITY = phase_property("density")


class Thermodynamics(ABC):
    """Compounds, a flash and phase properties, all on plain values. `Thermo` adds streams."""

    compounds: Compounds

    tolerance = 1e-6
    """How far a flash may miss a specified h, as a share of RT, or s, as a share of R."""

    can_lump_liquids = False
    """Whether it gives the properties of a phase that has `parts`."""

    @abstractmethod
    def equilibrate(self, z: Vector, specification: Specification) -> Phases:
        """Flashes one mole of composition z, or raises ThermoError."""

    @abstractmethod
    def calculate_property(self, wanted: Property, phase: PhaseState) -> Vector:
        """The flat values of one phase's property on a mole basis, or ThermoError."""

    @abstractmethod
    def constant(self, name: str) -> Sequence[float | str | None] | Vector:
        """A CAPE-OPEN compound constant, such as "criticalTemperature", for each compound.

        Numbers come as an array with NaN for unknown ones, text as a tuple with None.
        """

    @property
    def phase_kinds(self) -> Mapping[str, PhaseKind]:
        """The label and kind of each phase that a flash can give."""
        return {"Vapor": "vapor", "Liquid": "liquid"}

    @property
    def unasked_phases(self) -> list[str]:
        """The phases for a simulator that does not say which it can hold."""
        return list(self.phase_kinds)

    def offers(self, name: str) -> bool:
        """Whether a phase property, constant or pure property can be asked for."""
        return True

    def pure_property(self, name: str, value: float) -> Vector:
        """Each compound's "vaporPressure" at a T, "boilingPointTemperature" at a P, and so on.

        Unknown values are NaN.
        """
        raise NotAvailableError(f"{type(self).__name__} has no {name}.")

    def two_phase_property(self, wanted: Property, first: PhaseState, second: PhaseState) -> Vector:
        """The flat values of a K-value (first over second) or surface tension."""
        if wanted.stem == "surfaceTension":
            raise NotAvailableError(f"{type(self).__name__} has no {wanted.name}.")
        phi = phase_property("fugacityCoefficient")
        K = self.calculate_property(phi, second) / self.calculate_property(phi, first)
        if not wanted.derivative:
            return K if wanted.stem == "kvalue" else np.log(K)
        slope = phase_property(f"logFugacityCoefficient.{wanted.derivative}")
        blocks = -self.calculate_property(slope, first), self.calculate_property(slope, second)
        # A composition derivative is the first phase's block, then the second's.
        values = np.concatenate(blocks) if wanted.rank == 2 else blocks[0] + blocks[1]
        return values * np.resize(K, len(values)) if wanted.stem == "kvalue" else values

    def equilibrate_among(
        self, z: Vector, specification: Specification, labels: Collection[str]
    ) -> Phases:
        """A flash that may give only some of the phases."""
        phases = self.equilibrate(z, specification)
        if extra := [phase.label for phase in phases if phase.label not in labels]:
            raise ThermoError(f"At {specification} the phase {extra[0]} forms, but is not allowed.")
        return phases

    def with_parts(self, liquid: PhaseState) -> PhaseState:
        """A liquid that is given as one, with the liquids that it splits into as its `parts`."""
        return liquid

    def _is_clearly_one_liquid(self, x: Vector, conditions: Iterable[tuple[float, float]]) -> bool:
        """Whether, at each T and P, x is so far from splitting that its neighbours are too."""
        return False

    @cached_property
    def molar_masses(self) -> Vector:
        """kg/mol of each compound."""
        masses = np.asarray(self.constant("molecularWeight"), dtype=np.float64) / 1000
        if unknown := [c for c, m in zip(self.compounds, masses, strict=True) if not m > 0]:
            raise ThermoError(f"No molar mass is known for {', '.join(unknown)}.")
        return frozen(masses)

    def label_of(self, kind: PhaseKind) -> str:
        for label, each in self.phase_kinds.items():
            if each == kind:
                return label
        kinds = " and ".join(map(repr, dict.fromkeys(self.phase_kinds.values())))
        raise InputError(f"The thermodynamics has no phase of the kind {kind!r}, only {kinds}.")

    def hidden_heat(self, made: Vector, flow: float = 0.0) -> float:
        """The part of a reaction's enthalpy change (W) that this package's enthalpies leave out.

        `made` is each compound's net production, mol/s, in which round-off of `flow` is ignored.
        The result is zero for a package whose enthalpies include formation.
        """
        reacting = np.flatnonzero(np.abs(made) > 1e-11 * flow)
        offsets = self.formation_offsets[reacting] if len(reacting) else np.empty(0)
        if lacking := [self.compounds[i] for i in reacting[np.isnan(offsets)]]:
            raise NotAvailableError(
                f"No heat of formation is known for {', '.join(lacking)}. Give it in a Compound, "
                "and list any solid in the package's `solids`."
            )
        return float(made[reacting] @ offsets)

    @cached_property
    def formation_offsets(self) -> Vector:
        """J/mol to add for each compound, so that enthalpies count from the elements; or NaN."""
        formation = np.asarray(self.constant("idealGasEnthalpyOfFormationAt25C"), np.float64)
        is_solid = np.isnan(formation)
        if is_solid.any() and (is_solid := is_solid & self.solid_at(298.15, ATMOSPHERE)).any():
            formation = np.where(is_solid, self._solid_formation, formation)
        return frozen(formation - self.standard_values("enthalpy", 298.15, is_solid))

    def ideal_gas_values(self, name: str, T: float) -> Vector:
        """A property of each pure compound's vapour at 1 Pa, where it is an ideal gas."""
        return self.standard_values(name, T, np.zeros(len(self.compounds), bool))

    def standard_values(self, name: str, T: float, is_solid: Mask) -> Vector:
        """The same, but of the pure solid at 1 atm for the compounds that are marked."""
        wanted, solid = phase_property(name), "Solid"  # Thermo 1.0 lists no phases.
        if is_solid.any() and "solid" in self.phase_kinds.values():
            solid = self.label_of("solid")
        states = (
            PhaseState(solid, "solid", 1, T, ATMOSPHERE, x)
            if marked
            else PhaseState(self.label_of("vapor"), "vapor", 1, T, 1.0, x)
            for marked, x in zip(is_solid, np.eye(len(is_solid)), strict=True)
        )
        return frozen([float(self.phase_value(wanted, each)) for each in states])

    def solid_at(self, T: float, P: float) -> Mask:
        """Which compounds are solid when pure, of those with a heat of formation as a solid."""
        found, pure = np.zeros(len(self.compounds), bool), np.eye(len(self.compounds))
        for i in np.flatnonzero(~np.isnan(self._solid_formation)):
            with suppress(ThermoError), warnings.catch_warnings(action="ignore"):
                phases = self.solve(pure[i], Specification(T, P))
                found[i] = all(each.kind == "solid" for each in phases if each.fraction)
        return found

    @cached_property
    def _solid_formation(self) -> Vector:
        with suppress(ThermoError):
            return frozen(np.asarray(self.constant("standardFormationEnthalpySolid"), np.float64))
        return frozen([math.nan] * len(self.compounds))

    def position(self, compound: str) -> int:
        """Finds a compound by name in any letter case, CAS number, formula or abbreviation."""
        return positions.position_of(compound, self.compounds, self.constant)

    def solve(self, z: Vector, specification: Specification, flash: Flash | None = None) -> Phases:
        """Flashes with `flash`, by default our own, and makes sure that h and s are met."""
        flash = flash or self.equilibrate
        is_split = specification.vapor_fraction is not None
        if is_split and specification.branch == "retrograde" and not self._has_our_flash():
            return indirect.verified_retrograde(self, z, flash(z, specification), specification)
        if specification.h is None and specification.s is None:
            return flash(z, specification)
        try:
            return indirect.verified(self, flash(z, specification), specification)
        except NotAvailableError:
            raise
        except ThermoError as refusal:
            try:
                equivalent = indirect.equivalent_specification(self, z, specification)
                return indirect.verified(self, flash(z, equivalent), specification)
            except ThermoError as failure:
                raise ThermoError(f"{refusal} A search failed too. {failure}") from None

    def _has_our_flash(self) -> bool:
        return False

    def phase_value(self, wanted: Property, phase: PhaseState) -> float | Vector:
        """A checked property of one phase, fetched at most once."""
        value = phase.known.get(wanted.name)
        if value is None:
            values = self.calculate_property(wanted, phase)
            count, rank = len(self.compounds), wanted.rank
            if values.size != count**rank or _has_nan(values):
                raise bad_value(values, wanted, phase)
            value = frozen(values.reshape((count,) * rank)) if rank else float(values.item())
            phase.known[wanted.name] = value
        return value

    def properties_of_states(
        self, kind: PhaseKind, names: Sequence[str], T: ArrayLike, P: ArrayLike, x: ArrayLike
    ) -> list[Vector]:
        """For each CAPE-OPEN name, an array with a row for each state of the "vapor" or "liquid".

        Nothing is flashed. T, P and x have a row for each state, or one value for all.
        """
        wanted = wanted_properties(names)
        states = States.checked(self.label_of(kind), kind, len(self.compounds), T, P, x)
        if not (wanted and len(states.T)):
            return [np.empty(states.shape_of(each)) for each in wanted]
        return self.calculate_states(wanted, states)

    def calculate_states(self, wanted: Sequence[Property], states: States) -> list[Vector]:
        """Checked values. Override this where many states cost less together than one by one."""
        rows = [[self.phase_value(each, phase) for each in wanted] for phase in states.each()]
        return [np.array(column) for column in zip(*rows, strict=True)]

    def overall_value(self, wanted: Property, phases: Phases) -> float | Vector:
        """A property of a whole mixture, where its phases' values can be combined."""
        if len(phases) == 1:
            return self.phase_value(wanted, phases[0])
        present = [phase for phase in phases if phase.fraction > 0]
        if len(present) == 1:
            return self.phase_value(wanted, present[0])
        if wanted.additive:
            total: float | Vector = 0.0
            for phase in present:
                total += phase.fraction * self.phase_value(wanted, phase)
            return total
        if wanted is _DENSITY:
            return 1 / sum(p.fraction / self.phase_value(wanted, p) for p in present)
        if self.can_lump_liquids and all(phase.kind == "liquid" for phase in present):
            return self.phase_value(wanted, lumped(present, present[0].label))
        raise ThermoError(
            f"A mixture of {' and '.join(phase.kind for phase in present)} has no single "
            f"{wanted.name}. Ask one phase, as in stream.liquid.prop({wanted.name!r})."
        )


def bad_value(values: object, wanted: Property, phase: PhaseState) -> ThermoError:
    return ThermoError(
        f"The thermodynamics gave {values} for {wanted.name} of the {phase.kind} "
        f"at T = {phase.T:g} K and P = {phase.P:g} Pa."
    )


def _has_nan(values: Vector) -> bool:
    if values.size == 1:
        return math.isnan(values.item())
    # A sum of squares is NaN only if a value is, and is the quickest that numpy can tell.
    return math.isnan(np.vdot(values, values))
