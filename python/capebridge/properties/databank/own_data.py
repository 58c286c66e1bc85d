"""Checks the data that an author gives a Compound, above all for a slip in their units."""

import math
import re
import warnings
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

from capebridge.properties.state import as_number
from capebridge.standard import compounds as standard
from capebridge.standard.errors import InputError, ThermoWarning

_NAMES = standard.CONSTANTS + standard.OF_T_OR_P
_SYNONYMS = {
    "standardFormationEnthalpyGas": "idealGasEnthalpyOfFormationAt25C",
    "standardFormationGibbsEnergyGas": "idealGasGibbsFreeEnergyOfFormationAt25C",
}
_NEVER_NEGATIVE = re.compile(
    r"critical|viscosity|thermalCond|heatCapacity|idealGasHeatC|volumeOf|liquid|normal|vaporP"
    r"|heatOfVap|molecularW|surfaceT"
)
_NEVER_ZERO = re.compile(r"liquid|criticalDensity|molecularW")
_LOWEST_CRITICAL_P = 1e4
"""Pa. Helium-3 has ten times that."""
_LIGHTEST_LIQUID = 200.0
"""kg/m3 at 25 °C. Ethane has 315."""
_DENSEST_LIGHT_LIQUID = 5000.0
"""kg/m3. A larger number is in mol/m3, and may be that of a dissolved gas such as hydrogen."""


@cache
def exact_name(name: str) -> str:
    """The spelling under which a constant or property is kept. Any other text stays as it is."""
    name = next((each for each in _NAMES if standard.folded(each) == standard.folded(name)), name)
    return _SYNONYMS.get(name, name)


def checked_data(
    compound: str, keywords: Mapping[str, Any], formula: str, molar_mass: object
) -> dict[str, Any]:
    """The author's values under their exact names."""
    data: dict[str, Any] = {}
    for keyword, value in keywords.items():
        key = exact_name(standard.standard_name(keyword, _NAMES))
        if key in data and not np.array_equal(data[key], value):
            raise InputError(f"The {key} of {compound} is given twice. Remove {keyword}.")
        data[key] = value
    if formula:
        data["chemicalFormula"] = formula
    if molar_mass is not None:
        number = as_number(molar_mass)
        if number is None or not 0 < number < 10:
            raise InputError(
                f"The molar mass of {compound} is in kg/mol, such as 0.018, not {molar_mass!r}."
            )
        data["molecularWeight"] = 1000 * number
    for key, value in data.items():
        _check_value(compound, key, value)
    return data


def _check_value(compound: str, key: str, value: object) -> None:
    number = as_number(value)
    if number is not None and number < 0 and _NEVER_NEGATIVE.match(key):
        raise InputError(f"The {key} of {compound} cannot be negative, as {value!r} is.")
    if key in standard.TEXT_CONSTANTS:
        is_valid = isinstance(value, str)
    elif number is None:
        is_valid = callable(value) and key not in standard.CONSTANTS
    else:
        is_valid = math.isfinite(number) and not (number == 0 and _NEVER_ZERO.match(key))
    if not is_valid:
        raise InputError(f"{value!r} cannot be the {key} of {compound}.")
    if key == "criticalPressure" and number and number < _LOWEST_CRITICAL_P:
        raise InputError(f"The {key} of {compound} is in Pa, such as 46e5, not {value!r}.")


def check_units(compound: str, data: Mapping[str, Any], listed: Callable[[str], Any]) -> None:
    """Compares the author's values with each other, and with those that the databank lists."""
    weight, density = data.get("molecularWeight"), data.get("liquidDensityAt25C")
    usual = (weight or density) and listed("molecularWeight")
    if weight and usual and 900 < max(weight / usual, usual / weight) < 1100:
        raise InputError(
            f"The molar mass of {compound} is a factor of 1,000 from the databank's. Give "
            f"molar_mass in kg/mol ({usual / 1000:.4g}), or molecular_weight in g/mol."
        )
    weight, may_be_by_mass = weight or usual, (density or math.inf) < _DENSEST_LIGHT_LIQUID
    if density and weight and may_be_by_mass and density * weight / 1000 < _LIGHTEST_LIQUID:
        raise InputError(
            f"The liquidDensityAt25C of {compound} is in mol/m3. If {density!r} is in kg/m3, "
            f"give {1000 * density / weight:.6g}."
        )
    Tc = data.get("criticalTemperature")
    if Tc and (Tb := data.get("normalBoilingPoint") or listed("normalBoilingPoint")) and Tb >= Tc:
        message = (
            f"The critical temperature of {compound}, {Tc:g} K, is not above its boiling point "
            f"of {Tb:.4g} K. Temperatures are in kelvin."
        )
        warnings.warn(message, ThermoWarning, stacklevel=3)
