"""The thermodynamics protocol on a host's materials, for the length of one call."""

import math
from collections.abc import Mapping, Sequence
from functools import partial

from capebridge.bridge.host import HostError
from capebridge.bridge.materials import Material, normalised
from capebridge.properties import Compounds, Stream, Thermo
from capebridge.properties.compounds import equimolar, split_flows
from capebridge.properties.state import (
    PhaseKind,
    Phases,
    PhaseState,
    Specification,
    Vector,
    add_up_to,
    frozen,
    vapor_fraction_of,
)
from capebridge.properties.stream import Content
from capebridge.standard.errors import InputError, ModelError, ThermoError
from capebridge.standard.properties import Property

_BALANCE_TOLERANCE = 1e-4


class HostThermo(Thermo):
    """Calculates on a scratch copy of one material, so that feeds are only ever read.

    Nothing outlives close(): between two solves the host may change compounds or package.
    """

    tolerance = 1e-3  # Simulators converge their flashes loosely.

    def __init__(self, materials: dict[str, Material]) -> None:
        """Takes the material on each connected port. The first one's package is used."""
        (first, self._source), *others = materials.items()
        self.compounds = Compounds(self._source.compound_ids())
        if not self.compounds:
            raise InputError(f"The stream on {first} has no compounds. Add some in the simulator.")
        for name, material in others:
            if material.compound_ids() != self.compounds:
                raise InputError(
                    f"The streams on {first} and {name} have different lists of compounds. "
                    "Give all of this unit's streams one property package."
                )
        self._copy: Material | None = None
        self._stored: PhaseState | None = None
        self._closed = False

    def close(self) -> None:
        self._closed = True
        if self._copy:
            self._copy.target.release()

    @property
    def phase_kinds(self) -> Mapping[str, PhaseKind]:
        self._require_open()
        return self._source.phase_kinds()

    def constant(self, name: str) -> Sequence[float | str | None] | Vector:
        self._require_open()
        values = self._source.constant(name)
        if len(values) != len(self.compounds):
            raise HostError(f"The host gave {len(values)} values of {name}, not one a compound.")
        return values if any(isinstance(value, str) for value in values) else frozen(values)

    def equilibrate(self, z: Vector, specification: Specification) -> Phases:
        self._stored = None
        return self.deliver(self._scratch(), 1.0, z, specification)

    def calculate_property(self, wanted: Property, phase: PhaseState) -> Vector:
        scratch = self._scratch()
        if self._stored is not phase:
            self._stored = None
            scratch.store(phase)
            self._stored = phase
        return scratch.calculate(wanted, phase.label)

    def two_phase_property(self, wanted: Property, first: PhaseState, second: PhaseState) -> Vector:
        if wanted.stem != "surfaceTension":
            return super().two_phase_property(wanted, first, second)
        self._stored = None
        self._scratch().store(first, second)
        return self._scratch().calculate_two_phase(wanted, (first.label, second.label))

    def pure_property(self, name: str, value: float) -> Vector:
        self._stored = None
        values = self._scratch().calculate_pure(name, value)
        if values.shape != (len(self.compounds),):
            raise HostError(f"The host gave {values.size} values of {name}, not one a compound.")
        return frozen(values)

    def deliver(
        self, material: Material, flow: float, z: Vector, specification: Specification
    ) -> Phases:
        """Fills and flashes a material."""
        try:
            material.put("fraction", z)
            material.put("totalFlow", flow)
            material.flash(specification)
            T = specification.T or material.number("temperature")
            P = specification.P or material.number("pressure")
            phases = self._phases(material, T, P)
        except HostError as error:
            raise HostError(f"The flash at {specification} failed. {error}") from None
        wanted = specification.vapor_fraction
        if not (
            _is_state(T, P)
            and add_up_to(phases, z, _BALANCE_TOLERANCE)
            and (wanted is None or abs(vapor_fraction_of(phases) - wanted) <= self.tolerance)
        ):
            raise ThermoError(
                f"The host's flash at {specification} returned phases that do not fit the "
                "mixture or the specification. Check the property package."
            )
        return phases

    def read_feed(self, port: str, material: Material) -> Stream:
        self._require_open()
        try:
            T, P = material.number("temperature"), material.number("pressure")
            if not _is_state(T, P):
                raise InputError(f"It has T = {T:g} K and P = {P:g} Pa.")
            flow, z = self._flow_and_composition(material)
        except (HostError, InputError) as error:
            raise type(error)(
                f"The feed on {port} cannot be read. Is it specified? {error}"
            ) from None
        phases = partial(self._feed_phases, material, z, T, P)
        return Stream(self, Content(flow, z, T, P, phases))

    def _flow_and_composition(self, material: Material) -> tuple[float, Vector]:
        flow, z, cause = math.nan, None, "Its mole fractions are not a composition."
        try:
            flow = material.number("totalFlow")
            if not 0 <= flow < math.inf:
                raise InputError(f"Its total flow is {flow:g} mol/s.")
            z = normalised(material.numbers("fraction"), len(self.compounds))
        except HostError as error:
            cause = str(error)
        if z is not None:
            return flow, z
        if not flow:
            return flow, equimolar(self.compounds)
        try:
            flow, z = split_flows(material.numbers("flow"), self.compounds)
        except HostError as error:
            raise HostError(f"{cause}\n{error}") from None
        return flow, z if flow else equimolar(self.compounds)

    def _feed_phases(self, material: Material, z: Vector, T: float, P: float) -> Phases:
        self._require_open()
        # A failed read is an error: T and P alone would lose a boiling pure feed's enthalpy.
        phases = self._phases(material, T, P)
        if add_up_to(phases, z, _BALANCE_TOLERANCE):
            return phases
        return self.equilibrate(z, Specification(T=T, P=P))

    def _phases(self, material: Material, T: float, P: float) -> Phases:
        found = []
        for label in material.present_phases():
            fraction = material.number("phaseFraction", label)
            try:
                x = normalised(material.numbers("fraction", label), len(self.compounds))
            except HostError:
                # Some hosts list a phase of zero amount and give it no composition.
                if fraction:
                    raise
                continue
            if x is not None and fraction >= 0:
                found.append((label, fraction, x))
        total = sum(fraction for _, fraction, _ in found)
        if not abs(total - 1) <= _BALANCE_TOLERANCE:
            return ()
        return tuple(
            PhaseState(label, material.kind_of(label), fraction / total, T, P, x)
            for label, fraction, x in found
        )

    def _scratch(self) -> Material:
        self._require_open()
        if self._copy is None:
            self._copy = self._source.scratch()
        return self._copy

    def _require_open(self) -> None:
        if self._closed:
            raise ModelError(
                "This stream is from an earlier calculation, and the host may have changed "
                "since. Keep numbers between calculations, not streams."
            )


def _is_state(T: float, P: float) -> bool:
    return 0 < T < math.inf and 0 < P < math.inf
