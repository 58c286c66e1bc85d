"""Streams that are as unforgiving as those of the host that a row of quirks describes."""

from typing import Any

from capebridge.bridge.host.quirks import EnergyMethod, Quirks
from capebridge.bridge.served.base import serves
from capebridge.bridge.served.material import ServedMaterial
from capebridge.client.services import SignalStream
from capebridge.properties import MaterialObject, Vector
from capebridge.properties.material.catalogue import Names, Variants, listed
from capebridge.standard.errors import CallOrderError, InputError, NotAvailableError
from capebridge.unit.signal_links import WORK


class StrictMaterial(ServedMaterial):
    def __init__(self, material: MaterialObject, thermo10_only: bool, quirks: Quirks) -> None:
        super().__init__(material, thermo10_only)
        self._quirks, self._is_named = quirks, not quirks.names_material_first
        if not thermo10_only:
            self.twin = "MaterialWithContext"

    def constants(self, names: Names, ids: Names) -> Variants:
        return super().constants(names, _named(ids))

    def of_temperature(self, names: Names, T: float, ids: Names) -> list[float]:
        return super().of_temperature(names, T, _named(ids))

    def of_pressure(self, names: Names, P: float, ids: Names) -> list[float]:
        return super().of_pressure(names, P, _named(ids))

    @serves("ICapeThermoMaterialContext.SetMaterial")
    def name_material(self, material: ServedMaterial | None) -> None:
        self._is_named = material is self

    def calc_equilibrium(self, *arguments: Any) -> None:
        self._require_named()
        self.material.calc_equilibrium(*arguments)

    def calc_single_phase_prop(self, names: Names, label: str) -> None:
        self._require_named()
        self.material.calc_single_phase_prop(self._plain(names), label)

    def calc_prop(self, names: Names, *arguments: Any) -> None:
        self.material.calc_prop(self._plain(names), *arguments)

    def get_single_phase_prop(self, name: str, label: str, basis: str | None) -> Vector:
        values = self.material.get_single_phase_prop(name, label, basis)
        return 1000 * values if name in self._quirks.reciprocals else values

    def _alike(self, material: MaterialObject) -> "StrictMaterial":
        return StrictMaterial(material, self.twin == "Material10", self._quirks)

    def _plain(self, names: Names) -> Names:
        if derivatives := [name for name in listed(names) if "." in name]:
            raise NotAvailableError(
                f"{self._quirks.name} has no derivatives, such as {derivatives[0]}. Take a "
                "difference of two values instead."
            )
        return names

    def _require_named(self) -> None:
        if not self._is_named:
            raise CallOrderError("The property package would work on another stream.")


class StaleEnergyStream(SignalStream):
    """Its `work` stays at zero until it is written. Only the host's own method knows better."""

    def __init__(self, watts: float, method: EnergyMethod) -> None:
        super().__init__("Energy", {WORK: 0.0})
        self._value = watts / method.watts_per_unit
        self.operations = self.operations | {f"IDispatch.{method.name}": "own_value"}  # type: ignore[misc]

    def own_value(self) -> float:
        return self._value


def _named(ids: Names) -> Names:
    if not ids:
        raise InputError("This host needs the compounds to be named.")
    return ids
