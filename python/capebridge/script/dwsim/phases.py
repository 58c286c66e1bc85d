"""A stream's Phases, with their Properties and Compounds, in DWSIM's own units."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from capebridge.properties import Thermo
from capebridge.script.dwsim.contents import Contents
from capebridge.script.dwsim.imitation import Dictionary, Imitation, Names, number_for
from capebridge.script.dwsim.reading import ALWAYS_KNOWN, OVERALL
from capebridge.script.dwsim.state import AMOUNTS, STATE, TP
from capebridge.standard.errors import NotAvailableError
from capebridge.standard.properties import phase_property


class Field(NamedTuple):
    name: str
    """The standard's."""
    basis: str = ""
    unit: float = 1.0
    """DWSIM's unit, in SI."""


PROPERTIES = {
    "temperature": Field("temperature"),
    "pressure": Field("pressure"),
    "massflow": Field("totalFlow", "mass"),
    "molarflow": Field("totalFlow", "mole"),
    "volumetric_flow": Field("totalFlow", "volume"),
    "molarfraction": Field("phaseFraction", "mole"),
    "massfraction": Field("phaseFraction", "mass"),
    "enthalpy": Field("enthalpy", "mass", 1000),
    "entropy": Field("entropy", "mass", 1000),
    "molar_enthalpy": Field("enthalpy", "mole"),
    "molar_entropy": Field("entropy", "mole"),
    "heatCapacityCp": Field("heatCapacityCp", "mass", 1000),
    "heatCapacityCv": Field("heatCapacityCv", "mass", 1000),
    "excessEnthalpy": Field("excessEnthalpy", "mass", 1000),
    "excessEntropy": Field("excessEntropy", "mass", 1000),
    "density": Field("density", "mass"),
    "molecularWeight": Field("molecularWeight"),
    "compressibilityFactor": Field("compressibilityFactor"),
    "viscosity": Field("viscosity"),
    "thermalConductivity": Field("thermalConductivity"),
    "surfaceTension": Field("surfaceTension"),
    "speedOfSound": Field("speedOfSound"),
    "jouleThomsonCoefficient": Field("jouleThomsonCoefficient"),
}
_OF_ONE_PHASE_ONLY = ("viscosity", "compressibilityFactor")

OF_COMPOUND = {
    "MoleFraction": Field("fraction", "mole"),
    "MassFraction": Field("fraction", "mass"),
    "MolarFlow": Field("flow", "mole"),
    "MassFlow": Field("flow", "mass"),
    "FugacityCoeff": Field("fugacityCoefficient"),
    "ActivityCoeff": Field("activityCoefficient"),
    "Kvalue": Field("kvalue"),
    "lnKvalue": Field("logKvalue"),
}

CONSTANTS = {
    "CAS_Number": Field("casRegistryNumber"),
    "Formula": Field("chemicalFormula"),
    "Molar_Weight": Field("molecularWeight"),
    "Critical_Temperature": Field("criticalTemperature"),
    "Critical_Pressure": Field("criticalPressure"),
    "Critical_Volume": Field("criticalVolume", "mole", 1e-3),
    "Critical_Compressibility": Field("criticalCompressibilityFactor"),
    "Acentric_Factor": Field("acentricFactor"),
    "Normal_Boiling_Point": Field("normalBoilingPoint"),
    "TemperatureOfFusion": Field("normalFreezingPoint"),
    "IG_Enthalpy_of_Formation_25C": Field("idealGasEnthalpyOfFormationAt25C", "mass", 1000),
    "IG_Gibbs_Energy_of_Formation_25C": Field(
        "idealGasGibbsFreeEnergyOfFormationAt25C", "mass", 1000
    ),
}


def by_compound(thermo: Thermo, make: Callable[[int], object]) -> Dictionary:
    items = ((name, make(position)) for position, name in enumerate(thermo.compounds))
    return Dictionary(items, Names(thermo.compounds, thermo.position))


class Phase(Imitation):
    def __init__(self, contents: Contents, phase: str) -> None:
        super().__init__(f"The {phase} phase of {contents.name}")
        self._contents, self._phase = contents, phase

    @property
    def Properties(self) -> "Properties":
        return Properties(self._contents, self._phase)

    @property
    def Compounds(self) -> Dictionary:
        contents = self._contents
        return by_compound(contents.thermo, lambda i: Compound(contents, self._phase, i))


class _OfPhase(Imitation):
    def __init__(self, name: str, contents: Contents, phase: str) -> None:
        super().__init__(name)
        self._contents, self._phase = contents, phase

    def _put(self, member: str, value: Any, positions: list[int]) -> None:
        field, contents = self._members[member], self._contents
        place = "vapor" if field.name == "phaseFraction" else OVERALL
        if self._phase == place and (field.name in STATE or field.name in AMOUNTS):
            if value is None and not positions:
                contents.changing().empty(field.name, field.basis)
            else:
                number = 0.0 if value is None else number_for(member, value) * field.unit
                contents.set(phase_property(field.name), field.basis, [number], positions)
        elif not contents.context.is_dwsim:  # In DWSIM, the next flash overwrites it.
            self._advice = "The flash finds it. Set overall values, or the vapour's molarfraction."
            super()._set(member, value)


class Properties(_OfPhase):
    """An absent phase has zero for its amounts, and None for the rest."""

    _members = PROPERTIES
    _advice = "GetProp reads any CAPE-OPEN property."

    def __init__(self, contents: Contents, phase: str) -> None:
        super().__init__("Properties", contents, phase)

    @property
    def kinematic_viscosity(self) -> float | None:
        viscosity = self._get("viscosity")
        return viscosity and viscosity / self.density

    def _get(self, member: str) -> float | None:
        (name, basis, unit), contents = PROPERTIES[member], self._contents
        phase = OVERALL if name in TP else self._phase
        if name not in ALWAYS_KNOWN and contents.lacks(phase):
            return None
        if name in _OF_ONE_PHASE_ONLY and phase == OVERALL and contents.phase_count(phase) > 1:
            return None
        return float(contents.get(phase_property(name), phase, basis)[0]) / unit

    def _set(self, member: str, value: Any) -> None:
        self._put(member, value, [])


class Compound(_OfPhase):
    _members = OF_COMPOUND

    def __init__(self, contents: Contents, phase: str, position: int) -> None:
        super().__init__(contents.thermo.compounds[position], contents, phase)
        self._position = position

    @property
    def Name(self) -> str:
        return self._name

    @property
    def ConstantProperties(self) -> "Constants":
        return Constants(self._contents.thermo, self._position)

    def _get(self, member: str) -> float:
        name, basis, _ = OF_COMPOUND[member]
        if self._contents.lacks(self._phase):
            return 0.0
        return float(self._contents.get(phase_property(name), self._phase, basis)[self._position])

    def _set(self, member: str, value: Any) -> None:
        self._put(member, value, [self._position])


class Constants(Imitation):
    _members = CONSTANTS
    _advice = "A stream's GetComponentConstant reads any CAPE-OPEN constant."

    def __init__(self, thermo: Thermo, position: int) -> None:
        super().__init__(thermo.compounds[position])
        self._thermo, self._position = thermo, position

    @property
    def Name(self) -> str:
        return self._name

    def _get(self, member: str) -> Any:
        name, basis, unit = CONSTANTS[member]
        value = self._thermo.constant(name)[self._position]
        if isinstance(value, str):
            return value
        if value is None or math.isnan(value):
            raise NotAvailableError(f"The {member} of {self._name} is not known.")
        mass = self._thermo.molar_masses[self._position] if basis == "mass" else 1.0
        return float(value / mass / unit)
