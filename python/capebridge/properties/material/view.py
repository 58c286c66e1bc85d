"""Thermodynamics seen through a simulation's own compounds, phase names and reference state."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from capebridge.properties.compounds import Compounds
from capebridge.properties.material.catalogue import find_label
from capebridge.properties.state import PhaseKind, Phases, PhaseState, Specification, Vector, frozen
from capebridge.properties.thermo import Thermo
from capebridge.standard.errors import InputError
from capebridge.standard.properties import Property, phase_property

ReferenceState = tuple[str, float, float]
"""The phase label, T and P at which each pure compound has zero enthalpy and entropy."""

_ENERGIES = {"enthalpy": 0, "internalEnergy": 0, "gibbsEnergy": 1, "helmholtzEnergy": 1}
"""How many times -TS is in each."""


class View(Thermo):
    """The package behind it sees only its own names, its whole compound list and its own values."""

    def __init__(
        self,
        inner: Thermo,
        compounds: Iterable[str] | Mapping[str, str] | None = None,
        phases: Mapping[str, str] | None = None,
        reference_state: ReferenceState | None = None,
    ) -> None:
        """A mapping leads from our names to the package's."""
        self.inner, self.tolerance = inner, inner.tolerance
        self.can_lump_liquids = inner.can_lump_liquids
        if isinstance(compounds, str):
            raise InputError(f"Give the compounds as a list: [{compounds!r}].")
        names = list(inner.compounds if compounds is None else compounds)
        theirs = list(compounds.values()) if isinstance(compounds, Mapping) else names
        self._positions = [inner.compounds.index(name) for name in theirs]
        if not names or len(set(self._positions)) < len(names):
            raise InputError(f"A material needs compounds, each listed once, not {names}.")
        self.compounds = Compounds(names)
        self._inner_labels = _mapped_labels(phases, inner)
        self._reference = self._checked(reference_state) if reference_state else None

    def _checked(self, reference_state: ReferenceState) -> ReferenceState:
        try:
            label, T, P = reference_state
        except (TypeError, ValueError):
            raise InputError(
                f"A reference state is a phase, T and P, not {reference_state!r}."
            ) from None
        Specification.checked(T, P, None, None, None)
        return find_label(label, self), float(T), float(P)

    @property
    def phase_kinds(self) -> Mapping[str, PhaseKind]:
        return {ours: self.inner.phase_kinds[theirs] for ours, theirs in self._inner_labels.items()}

    @property
    def unasked_phases(self) -> list[str]:
        unasked = self.inner.unasked_phases
        return [ours for ours, theirs in self._inner_labels.items() if theirs in unasked]

    def offers(self, name: str) -> bool:
        return self.inner.offers(name)

    def constant(self, name: str) -> Sequence[float | str | None] | Vector:
        values = self.inner.constant(name)
        if isinstance(values, np.ndarray):
            return frozen(values[self._positions])
        return tuple(values[i] for i in self._positions)

    def pure_property(self, name: str, value: float) -> Vector:
        return frozen(self.inner.pure_property(name, value)[self._positions])

    def calculate_property(self, wanted: Property, phase: PhaseState) -> Vector:
        values = self._ours(self.inner.calculate_property(wanted, self._theirs(phase)), wanted.rank)
        return values - self._offset(wanted, phase) if self._reference else values

    def two_phase_property(self, wanted: Property, first: PhaseState, second: PhaseState) -> Vector:
        values = self.inner.two_phase_property(wanted, self._theirs(first), self._theirs(second))
        return self._ours(values, wanted.rank)

    def equilibrate(self, z: Vector, specification: Specification) -> Phases:
        return self.equilibrate_among(z, specification, self._inner_labels)

    def equilibrate_among(
        self, z: Vector, specification: Specification, labels: Collection[str]
    ) -> Phases:
        if self._reference and specification.h is not None:
            specification = specification._replace(h=specification.h + float(z @ self._zero_h))
        if self._reference and specification.s is not None:
            specification = specification._replace(s=specification.s + float(z @ self._zero_s))
        ours = {self._inner_labels[label]: label for label in labels}
        phases = self.inner.solve(
            self._padded(z),
            specification,
            lambda z, spec: self.inner.equilibrate_among(z, spec, ours),
        )
        return tuple(self._our_phase(phase, ours[phase.label]) for phase in phases)

    def with_parts(self, liquid: PhaseState) -> PhaseState:
        return self._our_phase(self.inner.with_parts(self._theirs(liquid)), liquid.label)

    def _is_clearly_one_liquid(self, x: Vector, conditions: Iterable[tuple[float, float]]) -> bool:
        return self.inner._is_clearly_one_liquid(self._padded(x), conditions)

    def _has_our_flash(self) -> bool:
        return self.inner._has_our_flash()

    def _our_phase(self, phase: PhaseState, label: str) -> PhaseState:
        parts = tuple(self._our_phase(part, label) for part in phase.parts)
        return replace(
            phase, label=label, x=frozen(phase.x[self._positions]), known={}, parts=parts
        )

    def _padded(self, x: Vector) -> Vector:
        full = np.zeros(len(self.inner.compounds))
        full[self._positions] = x
        return full

    def _theirs(self, phase: PhaseState) -> PhaseState:
        label, parts = self._inner_labels[phase.label], tuple(map(self._theirs, phase.parts))
        return replace(phase, label=label, x=self._padded(phase.x), known={}, parts=parts)

    def _ours(self, values: Vector, rank: int) -> Vector:
        """The first axis counts blocks, of which a two-phase derivative has two."""
        blocks = values.reshape(-1, *(len(self.inner.compounds),) * rank)
        return blocks[np.ix_(range(len(blocks)), *(self._positions,) * rank)].ravel()

    def _offset(self, wanted: Property, phase: PhaseState) -> Vector | float:
        """What the package's value exceeds ours by, because of the reference state."""
        if wanted.stem == "entropy":
            zero, slope = self._zero_s, 0 * phase.x
        elif wanted.stem in _ENERGIES:
            slope = -self._zero_s if _ENERGIES[wanted.stem] else 0 * phase.x
            zero = self._zero_h + phase.T * slope
        else:
            return 0.0
        scalars: dict[str, Vector | float] = {
            "": phase.x @ zero,
            "Dtemperature": phase.x @ slope,
            "Dpressure": 0.0,
        }
        return scalars.get(wanted.derivative, zero)

    @cached_property
    def _zero_h(self) -> Vector:
        return self._at_reference("enthalpy")

    @cached_property
    def _zero_s(self) -> Vector:
        return self._at_reference("entropy")

    def _at_reference(self, name: str) -> Vector:
        assert self._reference
        label, T, P = self._reference
        states = (
            PhaseState(label, self.phase_kinds[label], 1, T, P, x)
            for x in np.eye(len(self.compounds))
        )
        wanted = phase_property(name)
        return np.concatenate(
            [self.inner.calculate_property(wanted, self._theirs(s)) for s in states]
        )


def _mapped_labels(phases: Mapping[str, str] | None, inner: Thermo) -> dict[str, str]:
    if not phases:
        return {label: label for label in inner.phase_kinds}
    try:
        given = dict(phases)
    except (TypeError, ValueError):
        raise InputError(
            f"Give the phases as a dict from your names to the package's, not {phases!r}."
        ) from None
    labels = {ours: find_label(theirs, inner) for ours, theirs in given.items()}
    if len(set(labels.values())) < len(labels):
        raise InputError(f"Each phase of the package can have only one name, unlike in {phases}.")
    return labels
