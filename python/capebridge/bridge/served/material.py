"""Our material object as a component sees it."""

from typing import Any

from capebridge.bridge.served.base import serves
from capebridge.bridge.served.thermo import ServedThermo
from capebridge.properties import MaterialObject, Vector
from capebridge.properties.material.calculator import Calculator
from capebridge.properties.material.catalogue import Names, Variants
from capebridge.standard.errors import InputError

_FORWARDED = {
    "ICapeThermoMaterial.ClearAllProps": "clear_all_props",
    "ICapeThermoMaterial.GetOverallProp": "get_overall_prop",
    "ICapeThermoMaterial.SetOverallProp": "set_overall_prop",
    "ICapeThermoMaterial.GetSinglePhaseProp": "get_single_phase_prop",
    "ICapeThermoMaterial.SetSinglePhaseProp": "set_single_phase_prop",
    "ICapeThermoMaterial.GetTwoPhaseProp": "get_two_phase_prop",
    "ICapeThermoMaterial.SetTwoPhaseProp": "set_two_phase_prop",
    "ICapeThermoMaterial.GetOverallTPFraction": "get_tp_fraction",
    "ICapeThermoMaterial.GetTPFraction": "get_tp_fraction",
    "ICapeThermoPropertyRoutine.CalcSinglePhaseProp": "calc_single_phase_prop",
    "ICapeThermoPropertyRoutine.CalcTwoPhaseProp": "calc_two_phase_prop",
    "ICapeThermoEquilibriumRoutine.CalcEquilibrium": "calc_equilibrium",
    "ICapeThermoMaterialObject.PhaseIds": "get_present_phases",
    "ICapeThermoMaterialObject.GetProp": "get_prop",
    "ICapeThermoMaterialObject.SetProp": "set_prop",
    "ICapeThermoMaterialObject.CalcProp": "calc_prop",
    "ICapeThermoMaterialObject.CalcEquilibrium": "calc_equilibrium10",
    "ICapeThermoMaterialObject.AvailableProps": "available_props",
    "ICapeThermoMaterialObject.RemoveResults": "remove_results",
}


class ServedMaterial(ServedThermo):
    def __init__(self, material: MaterialObject, thermo10_only: bool = False) -> None:
        super().__init__(material.name)
        self.material = material
        self.twin = "Material10" if thermo10_only else "Material"

    def __getattr__(self, name: str) -> Any:
        """The methods in _FORWARDED are the material's own."""
        return getattr(self.material, name)

    @property
    def calculator(self) -> Calculator:
        return self.material.calculator

    @serves("ICapeThermoMaterial.CreateMaterial")
    def create(self) -> "ServedMaterial":
        return self._alike(self.material.create_material())

    @serves("ICapeThermoMaterialObject.Duplicate")
    def copy(self) -> "ServedMaterial":
        return self._alike(self.material.duplicate())

    @serves("ICapeThermoMaterial.CopyFromMaterial")
    def copy_from(self, source: "ServedMaterial | None") -> None:
        if source is None:
            raise InputError("The source must be another of this host's materials.")
        self.material.copy_from_material(source.material)

    @serves("ICapeThermoMaterial.GetPresentPhases")
    def present(self) -> Variants:
        return Variants((self.material.get_present_phases(), self.material.in_equilibrium))

    @serves("ICapeThermoMaterial.SetPresentPhases")
    def set_present(self, labels: Names, status: object) -> None:
        """The status is only a hint for the flash, and ours takes no estimates."""
        self.material.set_present_phases(labels)

    @serves("ICapeThermoMaterialObject.ComponentIds")
    def ids(self) -> list[str]:
        return list(self.material.thermo.compounds)

    @serves("ICapeThermoPropertyRoutine.CalcAndGetLnPhi")
    def ln_phi(self, label: str, T: float, P: float, moles: Vector, flags: int) -> Variants:
        return self.calculator.ln_phi(label, T, P, moles, flags)

    def _alike(self, material: MaterialObject) -> "ServedMaterial":
        other = ServedMaterial(material)
        other.twin = self.twin
        return other


ServedMaterial.operations |= _FORWARDED
