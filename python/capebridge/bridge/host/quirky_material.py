"""A material of Thermo 1.1 in a simulator that needs more than the standard's calls."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from capebridge.bridge.host.materials import Material11
from capebridge.properties.many import States
from capebridge.properties.state import Phases, Specification, Vector
from capebridge.standard.properties import Property, phase_property


class QuirkyMaterial11(Material11):
    """Prepares each calculation as its host's row of quirks asks."""

    __slots__ = ()

    def flash(self, flow: float, z: Vector, specification: Specification) -> Phases:
        self._make_current()
        return super().flash(flow, z, specification)

    def calculate(self, wanted: Property, phases: Phases, is_stored: bool = False) -> Vector:
        if other := self.quirks.reciprocals.get(wanted.name):
            with np.errstate(divide="ignore"):
                return 1 / self.calculate(phase_property(other), phases, is_stored)
        self._make_current(clear=not is_stored)
        phases = self._without_zeros(phases)
        for name in self.quirks.prerequisites.get(wanted.name, ()):
            super().calculate(phase_property(name), phases, is_stored)
            is_stored = True
        return super().calculate(wanted, phases, is_stored)

    def calculate_each(self, name: str, phases: Phases) -> tuple[float, ...]:
        wanted = phase_property(name)
        return tuple(float(self.calculate(wanted, (phase,)).sum()) for phase in phases)

    def calculate_states(self, wanted: Sequence[Property], states: States) -> None:
        """Each state needs its own preparation."""

    def _make_current(self, clear: bool = True) -> None:
        if not self.quirks.names_material_first:
            return
        if clear:
            self.target.call("ICapeThermoMaterial.ClearAllProps")
        if self.target.supports("ICapeThermoMaterialContext"):
            self.target.call("ICapeThermoMaterialContext.SetMaterial", self.target.handle)

    def _without_zeros(self, phases: Phases) -> Phases:
        least = self.quirks.least_fraction
        return tuple(replace(phase, x=np.maximum(phase.x, least)) for phase in phases)
