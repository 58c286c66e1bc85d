"""The thermodynamics protocol on a host's materials, for the length of one call."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from capebridge.bridge.host.constants import host_constant
from capebridge.bridge.host.gateway import HostError, HostObject
from capebridge.bridge.host.materials import Material
from capebridge.properties import Thermo
from capebridge.properties.compounds import equimolar, split_flows
from capebridge.properties.many import States
from capebridge.properties.state import (
    PhaseKind,
    Phases,
    PhaseState,
    Specification,
    Vector,
    frozen,
    vapor_fraction_of,
)
from capebridge.properties.stream import Content, Stream
from capebridge.properties.thermo import bad_value
from capebridge.standard.errors import InputError, ModelError, NotAvailableError, ThermoError
from capebridge.standard.properties import Property

_POSITIVE = frozenset(
    (
        "compressibilityFactor",
        "density",
        "heatCapacityCp",
        "heatCapacityCv",
        "molecularWeight",
        "speedOfSound",
        "surfaceTension",
        "thermalConductivity",
        "viscosity",
        "volume",
    )
)


class HostThermo(Thermo):
    """Calculates on a scratch copy of one material, so that feeds are only ever read.

    Nothing outlives close(): between two solves the host may change compounds or package.
    """

    tolerance = 1e-3  # Simulators converge their flashes loosely.

    def __init__(self, name: str, material: Material) -> None:
        """`name` is that of its port or stream, for messages."""
        self._source, self.compounds = material, material.begin()
        if not self.compounds:
            raise InputError(f"The stream on {name} has no compounds. Add some in the simulator.")
        self._copy: Material | None = None
        self._stored: PhaseState | None = None
        """The phase whose state the scratch material holds, and need not be given again."""
        self._closed = False

    def close(self) -> None:
        self._closed = True
        if self._copy:
            self._copy.target.release()
            self._copy = None

    @property
    def phase_kinds(self) -> Mapping[str, PhaseKind]:
        self._require_open()
        return self._source.shape.phase_list.kinds

    def constant(self, name: str) -> Sequence[float | str | None] | Vector:
        self._require_open()
        return host_constant(self._source, name, tuple(self.compounds))

    def equilibrate(self, z: Vector, specification: Specification) -> Phases:
        self._stored = None
        return self._deliver(self._scratch(), 1.0, np.asarray(z, np.float64), specification)

    def calculate_property(self, wanted: Property, phase: PhaseState) -> Vector:
        is_stored, self._stored = self._stored is phase, None
        values = self._scratch().calculate(wanted, (phase,), is_stored)
        self._stored = phase
        return _calculated(values, wanted)

    def calculate_states(self, wanted: Sequence[Property], states: States) -> list[Vector]:
        """Where a value is in doubt, the states are taken one by one, which names the fault."""
        self._stored = None
        found = self._scratch().calculate_states(wanted, states)
        if found is None or not all(
            np.isfinite(values).all() and (each.name not in _POSITIVE or values.all())
            for each, values in zip(wanted, found, strict=True)
        ):
            return super().calculate_states(wanted, states)
        return found

    def overall_value(self, wanted: Property, phases: Phases) -> float | Vector:
        """An enthalpy or the like is fetched for all phases in one crossing."""
        if not wanted.additive or wanted.rank:
            return super().overall_value(wanted, phases)
        name, total = wanted.name, 0.0
        for phase in phases:
            if name in phase.known or not phase.fraction > 0.0:
                return super().overall_value(wanted, phases)
        self._stored = None
        values = self._scratch().calculate_each(name, phases)
        self._stored = phase
        for i, phase in enumerate(phases):
            if (value := values[i]) != value:
                raise bad_value(value, wanted, phase)
            if name in _POSITIVE:
                _calculated(np.array([value]), wanted)
            phase.known[name] = value
            total += phase.fraction * value
        return total

    def two_phase_property(self, wanted: Property, first: PhaseState, second: PhaseState) -> Vector:
        if wanted.stem != "surfaceTension":
            return super().two_phase_property(wanted, first, second)
        self._stored = None
        return _calculated(self._scratch().calculate(wanted, (first, second)), wanted)

    def pure_property(self, name: str, value: float) -> Vector:
        self._stored = None
        values = self._scratch().calculate_pure(name, value)
        if values.shape != (len(self.compounds),):
            raise HostError(f"The host gave {values.size} values of {name}, not one a compound.")
        return frozen(values)

    def reader(self, port: str, material: Material) -> Callable[[], Content]:
        return lambda: self.read_feed(port, material)

    def writer(self, material: Material) -> Callable[[float, Vector, Specification], Phases]:
        return lambda flow, z, specification: self._deliver(material, flow, z, specification)

    def _deliver(
        self, material: Material, flow: float, z: Vector, specification: Specification
    ) -> Phases:
        """Fills and flashes a material."""
        try:
            phases = material.flash(flow, z, specification)
        except HostError as error:
            raise HostError(f"The flash at {specification} failed. {error}") from None
        wanted = specification.vapor_fraction
        if wanted == 1:  # It is the fluid's dew point, whatever solids there are.
            wanted -= sum(phase.fraction for phase in phases if phase.kind == "solid")
        if not (
            phases
            and _is_state(phases[0].T, phases[0].P)
            and (wanted is None or abs(vapor_fraction_of(phases) - wanted) <= self.tolerance)
        ):
            raise ThermoError(
                f"The host's flash at {specification} returned phases that do not fit the "
                "mixture or the specification. Check the property package."
            )
        return phases

    def scratch_holding(self, stream: Stream | None) -> HostObject:
        """Our scratch material, flashed at a stream's state, for the host's own use."""
        if stream is not None:
            self.equilibrate(stream.z, Specification(T=stream.T, P=stream.P))
        return self._scratch().target

    def read_feed(self, port: str, material: Material) -> Content:
        self._require_open()
        try:
            T, P, flow, z, flows = material.read_state()
            if not _is_state(T, P):
                raise InputError(f"It has T = {T:g} K and P = {P:g} Pa.")
            if z is None or not 0.0 <= flow < math.inf:
                (flow, z), flows = self._other_amounts(material, flow), None
        except (HostError, InputError) as error:
            raise type(error)(
                f"The feed on {port} cannot be read. Is it specified? {error}"
            ) from None
        return Content(flow, z, T, P, lambda: self._feed_phases(material, z, T, P), flows)

    def _other_amounts(self, material: Material, flow: float) -> tuple[float, Vector]:
        """For a feed that has no total flow or no composition."""
        if flow < 0 or flow == math.inf:
            raise InputError(f"Its total flow is {flow:g} mol/s.")
        cause = material.latest_failure or "Its flow and mole fractions are not a mixture's."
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
        return material.read_phases(z, T, P) or self.equilibrate(z, Specification(T=T, P=P))

    def _scratch(self) -> Material:
        if self._copy is None:
            self._require_open()
            self._copy = self._source.scratch()
        return self._copy

    def _require_open(self) -> None:
        if self._closed:
            raise ModelError(
                "This stream is from an earlier calculation, and the host may have changed "
                "since. Keep numbers between calculations, not streams."
            )


def _calculated(values: Vector, wanted: Property) -> Vector:
    """Some hosts answer 0, and no error, for a property that they did not calculate."""
    if wanted.name in _POSITIVE and values.size == 1 and values.item() in (0, math.inf):
        raise NotAvailableError(
            f"The host gave {values.item():g} for {wanted.name}, so it has not calculated it. "
            "Choose a property package that has it."
        )
    return values


def _is_state(T: float, P: float) -> bool:
    return 0.0 < T < math.inf and 0.0 < P < math.inf
