"""A pure compound's data: the author's own, and the rest from chemicals and thermo."""

import difflib
import math
from collections.abc import Callable
from functools import cache
from typing import Any

from capebridge.properties.state import as_number
from capebridge.standard import compounds as standard
from capebridge.standard.errors import InputError

REFERENCE_T = 298.15

Correlation = Callable[[float], float | None]

# CAPE-OPEN's names, and thermo's.
_CONSTANTS = {
    "casRegistryNumber": "CASs",
    "chemicalFormula": "formulas",
    "iupacName": "names",
    "SMILESformula": "smiless",
    "acentricFactor": "omegas",
    "charge": "charges",
    "criticalCompressibilityFactor": "Zcs",
    "criticalDensity": "rhocs",
    "criticalPressure": "Pcs",
    "criticalTemperature": "Tcs",
    "criticalVolume": "Vcs",
    "energyLennardJones": "Stockmayers",
    "heatOfFusionAtNormalFreezingPoint": "Hfus_Tms",
    "heatOfVaporizationAtNormalBoilingPoint": "Hvap_Tbs",
    "idealGasEnthalpyOfFormationAt25C": "Hfgs",
    "idealGasGibbsFreeEnergyOfFormationAt25C": "Gfgs",
    "liquidDensityAt25C": "rhol_STPs",
    "liquidVolumeAt25C": "Vml_STPs",
    "molecularWeight": "MWs",
    "normalBoilingPoint": "Tbs",
    "normalFreezingPoint": "Tms",
    "standardEntropyGas": "S0gs",
    "standardFormationEnthalpyGas": "Hfgs",
    "standardFormationGibbsEnergyGas": "Gfgs",
    "triplePointPressure": "Pts",
    "triplePointTemperature": "Tts",
    "vanderwaalsArea": "Van_der_Waals_areas",
    "vanderwaalsVolume": "Van_der_Waals_volumes",
}
_CORRELATIONS = {
    "dielectricConstant": "PermittivityLiquids",
    "heatCapacityOfLiquid": "HeatCapacityLiquids",
    "heatCapacityOfSolid": "HeatCapacitySolids",
    "heatOfSublimation": "EnthalpySublimations",
    "heatOfVaporization": "EnthalpyVaporizations",
    "idealGasHeatCapacity": "HeatCapacityGases",
    "sublimationPressure": "SublimationPressures",
    "surfaceTensionSatLiquid": "SurfaceTensions",
    "thermalConductivityOfLiquid": "ThermalConductivityLiquids",
    "thermalConductivityOfVapor": "ThermalConductivityGases",
    "vaporPressure": "VaporPressures",
    "viscosityOfLiquid": "ViscosityLiquids",
    "viscosityOfVapor": "ViscosityGases",
    "volumeOfLiquid": "VolumeLiquids",
    "volumeOfSolid": "VolumeSolids",
}
_INTEGRALS = {"idealGasEnthalpy": 0, "idealGasEntropy": -1}
"""The power of T by which the heat capacity is multiplied."""
_NAMES = standard.CONSTANTS + standard.OF_T_OR_P


class Compound:
    """A compound with data of your own, in SI units.

    Keywords are CAPE-OPEN's names, as in `critical_temperature=500.0`. A property of T or P
    is a function or a number. With `cas`, what is not given comes from the databank.
    """

    def __init__(
        self,
        name: str,
        molar_mass: float | None = None,
        *,
        cas: str = "",
        formula: str = "",
        **data: Any,
    ) -> None:
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"A compound needs a name, not {name!r}.")
        self.name, self.cas = name.strip(), cas and identify(cas)
        self._data = {standard.standard_name(key, _NAMES): value for key, value in data.items()}
        if formula:
            self._data["chemicalFormula"] = formula
        if molar_mass is not None:
            number = as_number(molar_mass)
            if number is None or not 0 < number < 10:
                raise InputError(
                    f"The molar mass of {name} is in kg/mol, such as 0.018, not {molar_mass!r}."
                )
            self._data["molecularWeight"] = 1000 * number
        for key, value in self._data.items():
            fits = (
                isinstance(value, str)
                if key in standard.TEXT_CONSTANTS
                else as_number(value) is not None
            )
            if not (fits or (callable(value) and key not in standard.CONSTANTS)):
                raise InputError(f"{value!r} cannot be the {key} of {name}.")

    @classmethod
    def find(cls, name: str) -> "Compound":
        """From the databank, by name or CAS number."""
        return cls(name, cas=identify(name))

    def constant(self, name: str) -> Any:
        """A constant by its exact CAPE-OPEN name, or None."""
        if name in self._data:
            return self._data[name]
        if self.cas and name in _CONSTANTS:
            return getattr(thermo_data((self.cas,))[0], _CONSTANTS[name])[0]
        return None

    def correlation(self, name: str) -> Correlation | None:
        """A property of T, or of P, by its exact CAPE-OPEN name."""
        if name in self._data:
            given = self._data[name]
            return given if callable(given) else lambda _: given
        if name in _INTEGRALS:
            return self._integral(_INTEGRALS[name])
        if name == "boilingPointTemperature":
            vapor_pressure = self.correlation("vaporPressure")
            return vapor_pressure and (lambda P: self._boiling_point(vapor_pressure, P))
        model = self._model(name)
        return None if model is None else model.T_dependent_property

    def _model(self, name: str) -> Any:
        if not (self.cas and name in _CORRELATIONS):
            return None
        model = getattr(thermo_data((self.cas,))[1], _CORRELATIONS[name])[0]
        return model if model.method else None

    def _integral(self, power: int) -> Correlation | None:
        if "idealGasHeatCapacity" in self._data:
            from scipy.integrate import quad

            cp: Any = self.correlation("idealGasHeatCapacity")
            return lambda T: float(quad(lambda t: cp(t) * t**power, REFERENCE_T, T)[0])
        if (model := self._model("idealGasHeatCapacity")) is None:
            return None
        if power:
            return lambda T: float(model.T_dependent_property_integral_over_T(REFERENCE_T, T))
        return _ideal_gas_enthalpy(model)

    def _boiling_point(self, vapor_pressure: Correlation, P: float) -> float | None:
        from scipy.optimize import brentq

        def miss(T: float) -> float:
            return math.log(max(vapor_pressure(T) or 0.0, 1e-300) / P)

        highest = self.constant("criticalTemperature") or 2000.0
        lowest = 0.15 * highest
        return float(brentq(miss, lowest, highest)) if miss(lowest) <= 0 <= miss(highest) else None

    def __repr__(self) -> str:
        return f"Compound({self.name!r}, cas={self.cas!r})"


def _ideal_gas_enthalpy(heat_capacity: Any) -> Correlation:
    """thermo's integral. Where that is a polynomial, thermo's slow way to it is cut short."""

    def anywhere(T: float) -> float:
        return float(heat_capacity.T_dependent_property_integral(REFERENCE_T, T))

    low, high = heat_capacity.T_limits.get(heat_capacity.method, (0.0, 0.0))
    match heat_capacity.correlations.get(heat_capacity.method):
        case (_, _, "stable_polynomial", {"int_coeffs": terms, "offset": offset, "scale": scale}):
            if not low <= REFERENCE_T <= high:
                return anywhere
        case _:
            return anywhere

    def polynomial(T: float) -> float:
        t, total = offset + scale * float(T), 0.0
        for term in terms:
            total = total * t + term
        return total

    at_reference = polynomial(REFERENCE_T)

    def enthalpy(T: float) -> float:
        return polynomial(T) - at_reference if low <= T <= high else anywhere(T)

    return enthalpy


@cache
def thermo_data(cas_numbers: tuple[str, ...]) -> tuple[Any, Any]:
    """thermo's constants and correlations for these compounds."""
    from thermo import ChemicalConstantsPackage

    constants, correlations = ChemicalConstantsPackage.from_IDs(list(cas_numbers))
    for model in correlations.VaporPressures:
        # thermo's default reaches 1e20 Pa for nitrogen at 900 K; this keeps ln P linear in 1/T.
        model.extrapolation = "AntoineAB"
    for model in correlations.ThermalConductivityLiquids:
        # thermo's default correction for pressure takes 2 % off even at 1 atm.
        model.method_P = "NEGLECT_P"
    return constants, correlations


def identify(name: str) -> str:
    """The CAS number for a name, formula or CAS number."""
    from chemicals import search_chemical

    text = name.strip() if isinstance(name, str) else ""
    # chemicals would read "" as vanadium and "1" as hydrogen.
    for attempt in (text, text.upper()) if text and not text.isdigit() else ():
        try:
            return str(search_chemical(attempt).CASs)
        except ValueError:
            continue
    nearest = f" Nearest names: {', '.join(near)}." if (near := _nearest(text.lower())) else ""
    raise InputError(f"The compound {name!r} is unknown.{nearest} A CAS number works too.")


def _nearest(text: str) -> list[str]:
    from chemicals.identifiers import get_pubchem_db

    names = (each.common_name.lower() for each in get_pubchem_db().CAS_index.values())
    alike = {each for each in names if abs(len(each) - len(text)) <= 3}
    return difflib.get_close_matches(text, alike, n=3, cutoff=0.7)
