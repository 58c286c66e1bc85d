"""The state at which a script's enthalpy and entropy are zero. Each package has its own."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from capebridge.properties import Thermo
from capebridge.properties.state import GAS_CONSTANT, PhaseState, Vector
from capebridge.standard.errors import InputError, ThermoError
from capebridge.standard.properties import phase_property

_NAMES = ("enthalpy", "entropy")
_REFERENCE_T, _REFERENCE_P = 298.15, 101325.0
_TRIPLE_T, _TRIPLE_P = 273.16, 611.657
# Water as an ideal gas at 25 °C, J/mol, when counted from the liquid at the triple point.
_STEAM_TABLE_GAS = 45_900.0

Zero = Callable[[str, Vector], float]
"""From a property and a composition, the package's molar value where the script's is zero."""


def own_zero(name: str, z: Vector) -> float:
    return 0.0


class DwsimZero:
    """The ideal gases at 25 °C and 1 atm, or in the steam tables the liquid at the triple point."""

    def __init__(self, thermo: Thermo, is_steam: bool, warn: Callable[[str], None]) -> None:
        self._thermo, self._is_steam, self._warn = thermo, is_steam, warn

    def __call__(self, name: str, z: Vector) -> float:
        return float(z @ self._pure[name]) if name in _NAMES else 0.0

    @cached_property
    def _pure(self) -> dict[str, Vector]:
        thermo, count = self._thermo, len(self._thermo.compounds)
        own = dict.fromkeys(_NAMES, np.zeros(count))
        try:
            h, s = (thermo.ideal_gas_values(name, _REFERENCE_T) for name in _NAMES)
        except (InputError, ThermoError) as error:
            self._warn(f"Enthalpy and entropy keep the package's own zero, not DWSIM's. {error}")
            return own
        if count == 1 and abs(h[0] - _STEAM_TABLE_GAS) < 100:  # The package is the steam tables.
            return own
        pure = {"enthalpy": h.copy(), "entropy": s - GAS_CONSTANT * math.log(_REFERENCE_P)}
        if self._is_steam:
            water = self._water()
            x = np.eye(count)[water]
            liquid = PhaseState(thermo.label_of("liquid"), "liquid", 1, _TRIPLE_T, _TRIPLE_P, x)
            for name, values in pure.items():
                values[water] = thermo.phase_value(phase_property(name), liquid)
        return pure

    def _water(self) -> int:
        try:
            return self._thermo.position("7732-18-5")
        except InputError:
            return self._thermo.position("water")
