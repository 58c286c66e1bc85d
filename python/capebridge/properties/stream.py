"""An immutable flow of material, with the thermodynamics that describes it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from capebridge.properties.compounds import Compounds, Flows, equimolar, split_flows
from capebridge.properties.protocol import Thermodynamics
from capebridge.properties.state import (
    PhaseKind,
    Phases,
    PhaseState,
    Specification,
    Vector,
    as_number,
    frozen,
    lumped,
    vapor_fraction_of,
)
from capebridge.standard.errors import FeedWriteError, InputError, ModelError, ThermoError
from capebridge.standard.properties import phase_property

if TYPE_CHECKING:
    from pandas import DataFrame

_ENTHALPY = phase_property("enthalpy")
_ENTROPY = phase_property("entropy")
_ATTRIBUTES = {
    "temperature": "T",
    "pressure": "P",
    "fraction": "z",
    "flow": "flows",
    "totalFlow": "flow",
}


class Thermo(Thermodynamics):
    """Compounds, a flash and phase properties, from a Python package or a host's material."""

    def flash(
        self,
        flows: Flows,
        *,
        T: float | None = None,
        P: float | None = None,
        h: float | None = None,
        s: float | None = None,
        vapor_fraction: float | None = None,
        branch: object = None,
    ) -> "Stream":
        """Makes a stream from flows (mol/s) and two of K, Pa, J/mol, J/(mol K), mol/mol.

        Where two states have the vapour fraction, `branch` chooses "normal" or "retrograde".
        """
        specification = Specification.checked(T, P, h, s, vapor_fraction).on_branch(branch)
        flow, z = split_flows(flows, self.compounds)
        z = z if flow else equimolar(self.compounds)
        return Stream(self, Content.flashed(flow, z, self.solve(z, specification)))


class Content:
    """What a stream holds. A host's feed has its phases read only if they are wanted."""

    __slots__ = ("P", "T", "_phases", "flow", "flows", "z")

    def __init__(
        self,
        flow: float,
        z: Vector,
        T: float,
        P: float,
        phases: Phases | Callable[[], Phases],
        flows: Vector | None = None,
    ) -> None:
        self.flow, self.z, self.T, self.P, self._phases = flow, z, T, P, phases
        self.flows = flows
        """None until they are needed. They are then kept, so that an outlet recognises them."""

    @classmethod
    def flashed(cls, flow: float, z: Vector, phases: Phases) -> "Content":
        return cls(flow, z, phases[0].T, phases[0].P, phases)

    @property
    def phases(self) -> Phases:
        if callable(self._phases):
            self._phases = self._phases()
        return self._phases


class Stream:
    """A flashed flow of material. Numbers are SI; arrays are read-only, in compound order."""

    __slots__ = ("_content", "_thermo")
    _content: Content
    _thermo: Thermo

    def __init__(self, thermo: Thermo, content: Content) -> None:
        object.__setattr__(self, "_thermo", thermo)
        object.__setattr__(self, "_content", content)

    @property
    def thermo(self) -> Thermo:
        """The property package, or the host's thermodynamics."""
        return self._thermo

    @property
    def compounds(self) -> Compounds:
        """Names of the compounds; `compounds.index("water")` finds one."""
        return self._thermo.compounds

    @property
    def T(self) -> float:
        """Temperature, K."""
        return self._content.T

    @property
    def P(self) -> float:
        """Pressure, Pa."""
        return self._content.P

    @property
    def z(self) -> Vector:
        """Mole fractions. They sum to 1, at zero flow too."""
        return self._content.z

    @property
    def w(self) -> Vector:
        """Mass fractions."""
        return frozen(self.z * self._thermo.molar_masses / self.molar_mass)

    @property
    def flow(self) -> float:
        """Total flow, mol/s."""
        return self._content.flow

    @property
    def flows(self) -> Vector:
        """Flow of each compound, mol/s."""
        content = self._content
        if content.flows is None:
            # On bytes, not even setflags can make it writable.
            content.flows = np.frombuffer((content.flow * content.z).tobytes())
        return content.flows

    @property
    def mass_flow(self) -> float:
        """Total flow, kg/s."""
        return self.flow * self.molar_mass

    @property
    def mass_flows(self) -> Vector:
        """Flow of each compound, kg/s."""
        return frozen(self.flows * self._thermo.molar_masses)

    @property
    def concentrations(self) -> Vector:
        """Of each compound, over all phases, mol/m3."""
        return frozen(self.z * self.prop("density"))

    @property
    def molar_mass(self) -> float:
        """Mean molar mass, kg/mol."""
        return float(self.z @ self._thermo.molar_masses)

    @property
    def h(self) -> float:
        """Enthalpy, J/mol, from the thermodynamics' own reference state."""
        return float(self._thermo.overall_value(_ENTHALPY, self._content.phases))

    @property
    def s(self) -> float:
        """Entropy, J/(mol K), from the thermodynamics' own reference state."""
        return float(self._thermo.overall_value(_ENTROPY, self._content.phases))

    @property
    def enthalpy_flow(self) -> float:
        """Flow times h, W."""
        content = self._content
        if not content.flow:
            return 0.0
        return content.flow * float(self._thermo.overall_value(_ENTHALPY, content.phases))

    @property
    def vapor_fraction(self) -> float:
        """The vapour's share of the moles."""
        return vapor_fraction_of(self._content.phases)

    @property
    def phases(self) -> tuple["Phase", ...]:
        """Each phase that is present, as a stream of its own."""
        return tuple(Phase(self, state) for state in self._content.phases)

    @property
    def vapor(self) -> "Stream":
        """The vapour as a stream, with zero flow if there is none."""
        return self._part("vapor")

    @property
    def liquid(self) -> "Stream":
        """All liquid as one stream, with zero flow if there is none."""
        return self._part("liquid")

    @property
    def solid(self) -> "Stream":
        """All solids as one stream, with zero flow if there are none."""
        return self._part("solid")

    def prop(self, name: str) -> float | Vector:
        """A property by its CAPE-OPEN name, such as "viscosity", in SI on a mole basis."""
        if not isinstance(name, str):
            raise InputError(f'Give a property by its name, such as "viscosity", not {name!r}.')
        wanted = phase_property(name)
        if wanted.name in _ATTRIBUTES:
            value: float | Vector = getattr(self, _ATTRIBUTES[wanted.name])
            return value
        if wanted.name == "phaseFraction":
            raise InputError("Read stream.vapor_fraction, or the fraction of one of stream.phases.")
        phases = self._content.phases
        if not wanted.is_two_phase:
            return self._thermo.overall_value(wanted, phases)
        vapors, liquids = ([p for p in phases if p.kind == kind] for kind in ("vapor", "liquid"))
        phases = (*vapors, *liquids)
        if vapors and len(liquids) > 1 and self._thermo.can_lump_liquids:
            phases = (*vapors, lumped(liquids, liquids[0].label))
        if len(phases) != 2:
            raise ThermoError(f"{wanted.name} needs two phases, and this stream has {len(phases)}.")
        values = self._thermo.two_phase_property(
            wanted, *sorted(phases, key=lambda p: p.kind != "vapor")
        )
        return frozen(values) if wanted.rank else float(values[0])

    def flash(
        self,
        flows: Flows | None = None,
        *,
        T: float | None = None,
        P: float | None = None,
        h: float | None = None,
        s: float | None = None,
        vapor_fraction: float | None = None,
        branch: object = None,
    ) -> "Stream":
        """A new stream with these flows (by default the same) at two specified values."""
        specification = Specification.checked(T, P, h, s, vapor_fraction).on_branch(branch)
        flow, z = self._amounts(flows)
        return Stream(self._thermo, Content.flashed(flow, z, self._thermo.solve(z, specification)))

    def as_phase(
        self,
        kind: PhaseKind,
        flows: Flows | None = None,
        *,
        T: float | None = None,
        P: float | None = None,
    ) -> "Stream":
        """A new stream that is all "vapor" or all "liquid", with no flash, stable or not."""
        T, P = self.T if T is None else T, self.P if P is None else P
        Specification.checked(T, P, None, None, None)
        flow, z = self._amounts(flows)
        phase = PhaseState(self._thermo.label_of(kind), kind, 1.0, float(T), float(P), z)
        return Stream(self._thermo, Content.flashed(flow, z, (phase,)))

    def heated(
        self, duty: float = 0.0, *, P: float | None = None, flows: Flows | None = None
    ) -> "Stream":
        """A new stream after `duty` (W) is added, and for other flows their heat of reaction."""
        if isinstance(duty, str | None):
            raise InputError(f"The duty must be a number in W, not {duty!r}.")
        flow, z = self._amounts(flows)
        P = self.P if P is None else P
        if not flow:
            if duty:
                raise InputError("There is no flow to take up the duty.")
            return self.flash(flows, T=self.T, P=P)
        hidden = self._thermo.hidden_heat(flow * z - self.flows, self.flow)
        return self.flash(flows, P=P, h=(self.enthalpy_flow + duty - hidden) / flow)

    def _amounts(self, flows: Flows | None) -> tuple[float, Vector]:
        if flows is None:
            return self.flow, self.z
        flow, z = split_flows(flows, self.compounds, scale=self.flow)
        return flow, z if flow else self.z

    def scaled(self, factor: float) -> "Stream":
        """A new stream in the same state with `factor` times the flow."""
        number = as_number(factor)
        if number is None or not 0 <= number < math.inf:
            raise InputError(f"A stream's scale must be a number from 0 upwards, not {factor!r}.")
        content = Content.flashed(self.flow * number, self.z, self._content.phases)
        return Stream(self._thermo, content)

    def _part(self, kind: PhaseKind) -> "Stream":
        parts = [phase for phase in self._content.phases if phase.kind == kind]
        if len(parts) == 1:
            return Phase(self, parts[0])
        share = sum(phase.fraction for phase in parts)
        if not share:
            return AbsentPhase(self._thermo, self.scaled(0)._content)
        phases = tuple(replace(phase, fraction=phase.fraction / share) for phase in parts)
        z = frozen(sum(phase.fraction * phase.x for phase in phases))
        return Stream(self._thermo, Content.flashed(self.flow * share, z, phases))

    if not TYPE_CHECKING:  # A visible __setattr__ would hide misspelt names from mypy.

        def __setattr__(self, name: str, value: object) -> None:
            raise FeedWriteError(
                f"{self._subject()} cannot be changed, so {name} cannot be assigned. Use "
                "stream.flash(...) for a new stream, or outlet.set(...) to fill an outlet."
            )

    def __copy__(self) -> "Stream":
        return Stream(self._thermo, self._content)

    def __deepcopy__(self, memo: object) -> "Stream":
        return self.__copy__()

    def _subject(self) -> str:
        return "A stream"

    def to_frame(self) -> "DataFrame":
        """A pandas frame in SI units: a row "overall", and one for each of several phases."""
        from capebridge.properties.stream_table import stream_frame, with_phases

        return stream_frame(with_phases(self))

    def _repr_html_(self) -> str | None:
        from capebridge.members.markup import html_table
        from capebridge.properties.stream_table import stream_rows, with_phases

        with suppress(ModelError):  # A port may have no stream yet.
            return html_table(stream_rows(with_phases(self)))
        return None

    def __repr__(self) -> str:
        flows = ", ".join(f"{c} {f:.6g}" for c, f in zip(self.compounds, self.flows, strict=True))
        return f"<{type(self).__name__} at {self.T:.6g} K, {self.P:.6g} Pa: {flows} mol/s>"


class Phase(Stream):
    """One phase of a stream, which is itself a stream."""

    __slots__ = ("_state",)
    _state: PhaseState

    def __init__(self, whole: Stream, state: PhaseState) -> None:
        alone = (replace(state, fraction=1.0),)
        super().__init__(whole.thermo, Content.flashed(whole.flow * state.fraction, state.x, alone))
        object.__setattr__(self, "_state", state)

    @property
    def kind(self) -> PhaseKind:
        """One of "vapor", "liquid" and "solid"."""
        return self._state.kind

    @property
    def fraction(self) -> float:
        """This phase's share of the whole stream's moles."""
        return self._state.fraction


class AbsentPhase(Stream):
    """Zero flow in the whole stream's state, so that it can be sent to an outlet."""

    __slots__ = ()

    def prop(self, name: str) -> float | Vector:
        # Otherwise liquid.prop("viscosity") of a dry gas would be the gas's viscosity.
        raise ModelError(f"This phase is absent, so it has no {name}. Test its flow first.")
