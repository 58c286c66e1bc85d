"""A pure compound: the author's own data, and the rest from the databank."""

import copy
import math
from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, TypeVar

import numpy as np

from capebridge.cache import remembered
from capebridge.properties.compounds import atoms_of
from capebridge.properties.databank import own_data
from capebridge.properties.databank.fits import Correlation, Fit
from capebridge.properties.databank.heat_capacity import REFERENCE_T, HeatCapacity
from capebridge.properties.databank.names import identify
from capebridge.properties.state import GAS_CONSTANT, Vector
from capebridge.standard.compounds import ATMOSPHERE
from capebridge.standard.errors import InputError

Value = TypeVar("Value")

_GAS_CP, _GAS_H, _GAS_S = "idealGasHeatCapacity", "idealGasEnthalpy", "idealGasEntropy"
_HEAT_AT_BOILING = "heatOfVaporizationAtNormalBoilingPoint"
_FORMATION = {
    "idealGasGibbsFreeEnergyOfFormationAt25C": (
        "idealGasEnthalpyOfFormationAt25C",
        "standardEntropyGas",
    ),
    "standardFormationGibbsEnergySolid": ("standardFormationEnthalpySolid", "standardEntropySolid"),
}


class Compound:
    """A compound with data of your own, in SI units.

    Keywords are CAPE-OPEN's names, as in `critical_temperature=500.0`. A property of T or P
    is a function or a number. With `cas`, what is not given comes from the databank.
    """

    is_cut = False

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
        self._data = own_data.checked_data(self.name, data, formula, molar_mass)
        self._estimates: dict[str, Any] = {}
        self._known = {} if self._data or not self.cas else _shared(self.cas)
        if self._data:
            own_data.check_units(self.name, self._data, Compound(name, cas=self.cas).constant)

    @classmethod
    def find(cls, name: str) -> "Compound":
        """From the databank, by name, abbreviation, formula or CAS number."""
        return cls(name, cas=identify(name))

    @classmethod
    def cut(
        cls,
        name: str,
        *,
        boiling_point: float,
        specific_gravity: float,
        molar_mass: float | None = None,
        **data: Any,
    ) -> "Compound":
        """A petroleum cut, from K and its density at 60 °F over water's. Keywords add own data."""
        from capebridge.properties.databank.cuts import cut_data

        compound = cls(name, molar_mass, **data)
        if compound.cas:
            raise InputError(f"The cut {name} cannot have a CAS number too. Remove one of them.")
        compound._estimates = cut_data(name, boiling_point, specific_gravity, compound.constant)
        compound._known, compound.is_cut = {}, True
        return compound

    def with_defaults(self, **constants: float) -> "Compound":
        """A copy in which these constants come before the databank's, but after the author's."""
        other = copy.copy(self)
        other._estimates, other._known = self._estimates | constants, {}
        return other

    @property
    def cache_key(self) -> object:
        """The data that set it apart from the databank's compound, as a key of the cache.

        None if it cannot be cached, because it has a function of its own or no CAS number.
        """
        given = [*sorted(self._data.items()), None, *sorted(self._estimates.items())]
        is_fixed = self.cas and not any(each and callable(each[1]) for each in given)
        return given if is_fixed else None

    def has_own(self, name: str) -> bool:
        """Whether the author gave this constant or property."""
        return name in self._data

    def constant(self, name: str) -> Any:
        """A constant by its CAPE-OPEN name, or None."""
        name = own_data.exact_name(name)
        if name in self._data:
            return self._data[name]
        if name not in self._known:
            self._known[name] = self._remembered(name, lambda: self._constant(name))
        return self._known[name]

    def correlation(self, name: str) -> Correlation | None:
        """A property of T, or of P, by its CAPE-OPEN name, or None."""
        fit = self.fit(name)
        return fit and fit.function

    def fit(self, name: str) -> Fit | None:
        """The same, with the range of its data."""
        key = f"{name} as a fit"
        if key not in self._known:
            self._known[key] = self._fit(own_data.exact_name(name))
        found: Fit | None = self._known[key]
        return found

    def heat_capacity(self, name: str = _GAS_CP) -> HeatCapacity | None:
        """The table of one of the three heat capacities, unless that is the author's function."""
        key = f"{name} as a table"
        if key not in self._known:
            fit = None if self._is_own_function(name) else self.fit(name)
            self._known[key] = fit and self._remembered(key, lambda: HeatCapacity(fit.__call__))
        found: HeatCapacity | None = self._known[key]
        return found

    def integral(self, name: str, over_T: bool = False) -> Callable[[float], float] | None:
        """The integral of a heat capacity from 298.15 K, or with `over_T` that of Cp / T."""
        if table := self.heat_capacity(name):
            return lambda T: table.at(float(T))[1 + over_T]
        if (cp := self.fit(name)) is None:
            return None
        from scipy.integrate import quad

        return lambda T: float(quad(lambda t: cp(t) / t**over_T, REFERENCE_T, T)[0])

    def atoms(self) -> dict[str, float]:
        """The count of each element, or nothing if no formula is known."""
        formula = self.constant("chemicalFormula")
        return atoms_of(formula) if formula else {}

    def _remembered(self, key: object, compute: Callable[[], Value]) -> Value:
        """From the cache on disk, if this compound can be kept there."""
        own = self.cache_key
        return remembered(self.cas, (key, own), compute) if own else compute()

    def _looked_up(self, name: str) -> Fit | None:
        """If the cache knows the range, the correlation is loaded only when it is called."""

        @cache
        def loaded() -> Any:
            from capebridge.properties.databank.correlations import looked_up

            return looked_up(self, name)

        limits = self._remembered(f"range of {name}", lambda: (fit := loaded()) and fit[1:])
        return Fit(lambda T: loaded().function(T), *limits) if limits else None

    def _is_own_function(self, name: str) -> bool:
        """The author's function is never tabulated, as it may fail outside its own range."""
        return callable(self._data.get(name)) or (name == _GAS_CP and _GAS_H in self._data)

    def _constant(self, name: str) -> Any:
        if name in self._estimates:
            return self._estimates[name]
        if name == "acentricFactor" and (own := self._acentric_factor_from_own_boiling_point()):
            return own
        found = None
        if self.cas:
            from capebridge.properties.databank.constants import tabulated

            found = tabulated(self.cas, name)
        follows = name == "criticalVolume" and self.has_own("criticalDensity")
        return self._derived(name) if found is None or follows else found

    def _acentric_factor_from_own_boiling_point(self) -> float | None:
        """The one with which a cubic equation boils at the author's boiling point."""
        if not self.has_own("normalBoilingPoint"):
            return None
        from chemicals import LK_omega

        names = "normalBoilingPoint", "criticalTemperature", "criticalPressure"
        Tb, Tc, Pc = map(self.constant, names)
        return float(LK_omega(Tb, Tc, Pc)) if Tb and Tc and Pc and Tb < Tc else None

    def _derived(self, name: str) -> float | None:
        """A constant that follows from others."""

        def at(correlation: str, T: float | None) -> float | None:
            function = self.correlation(correlation)
            return function(T) if T and function else None

        constant = self.constant
        if name in _FORMATION and None not in (pair := [*map(constant, _FORMATION[name])]):
            from capebridge.properties.databank.constants import entropy_of_elements

            elements = entropy_of_elements(self.atoms())
            return elements and float(pair[0] - REFERENCE_T * (pair[1] - elements))
        match name:
            case "molecularWeight" if self.atoms():
                from chemicals import molecular_weight

                return float(molecular_weight(self.atoms()))
            case "criticalVolume" if self.has_own("criticalDensity"):
                return float(1 / constant("criticalDensity"))
            case "criticalDensity" if volume := constant("criticalVolume"):
                return float(1 / volume)
            case "criticalCompressibilityFactor":
                T, P, V = (constant(f"critical{k}") for k in ("Temperature", "Pressure", "Volume"))
                return float(P * V / (GAS_CONSTANT * T)) if T and P and V else None
            case "liquidDensityAt25C" if volume := constant("liquidVolumeAt25C"):
                return float(1 / volume)
            case "liquidVolumeAt25C" if self.has_own("liquidDensityAt25C"):
                return float(1 / constant("liquidDensityAt25C"))
            case "liquidVolumeAt25C":
                return at("volumeOfLiquid", REFERENCE_T)
            case "heatOfVaporizationAtNormalBoilingPoint":
                return at("heatOfVaporization", constant("normalBoilingPoint"))
            case "triplePointPressure":
                return at("vaporPressure", constant("triplePointTemperature"))
            case "energyLennardJones" if self.cas:
                from capebridge.properties.databank.constants import well_depth

                return well_depth(self.cas, constant)
        return None

    def _fit(self, name: str) -> Fit | None:
        if name in self._data:
            given = self._data[name]
            return Fit(given if callable(given) else lambda _: given)
        if name in (_GAS_H, _GAS_S):
            integral, cp = self.integral(_GAS_CP, name == _GAS_S), self.fit(_GAS_CP)
            return Fit(integral, cp.low, cp.high) if integral and cp else None
        if name == _GAS_CP and self.has_own(_GAS_H) and (h := self.fit(_GAS_H)):
            return Fit(lambda T: (h.slope(T, -1) + h.slope(T, 1)) / 2)
        if name == "boilingPointTemperature":
            pressure = self.correlation("vaporPressure")
            return pressure and Fit(lambda P: self._boiling_point(pressure, P))
        found = self._estimates.get(name)
        if found is None and (self.cas or self.constant("criticalPressure")):
            found = self._looked_up(name)
        match name:
            case "volumeOfLiquid":
                return self._through_own_volume(found)
            case "vaporPressure" if found and self.has_own("normalBoilingPoint"):
                return self._through_own_boiling_point(found)
            case "heatOfVaporization" if found and self.has_own(_HEAT_AT_BOILING):
                return self._through_own_heat(found)
        return found

    def _through_own_boiling_point(self, fit: Fit) -> Fit:
        """Tilts ln P against 1/T, about the critical point."""
        Tb, Tc = self.constant("normalBoilingPoint"), self.constant("criticalTemperature")
        pivot = 1 / Tc if Tc and Tc > Tb else 0.0
        if not (Tb and fit(Tb) > 0):
            return fit
        tilt = math.log(ATMOSPHERE / fit(Tb)) / (1 / Tb - pivot)
        return fit._replace(function=lambda T: fit(T) * math.exp(min(tilt * (1 / T - pivot), 200)))

    def _through_own_heat(self, fit: Fit) -> Fit:
        """Scales the heat of vaporisation to the author's value at the boiling point."""
        if not ((Tb := self.constant("normalBoilingPoint")) and fit(Tb) > 0):
            return fit
        scale = self.constant(_HEAT_AT_BOILING) / fit(Tb)
        return fit._replace(function=lambda T: scale * fit(T))

    def _through_own_volume(self, fit: Fit | None) -> Fit | None:
        """Scales the liquid's volume to the author's value at 25 °C."""
        if not (self.has_own("liquidVolumeAt25C") or self.has_own("liquidDensityAt25C")):
            return fit
        shape = fit or Fit(lambda _: 1.0)
        scale = self.constant("liquidVolumeAt25C") / shape(REFERENCE_T)
        return shape._replace(function=lambda T: scale * shape(T))

    def _boiling_point(self, vapor_pressure: Correlation, P: float) -> float | None:
        from scipy.optimize import brentq

        def miss(T: float) -> float:
            return math.log(max(vapor_pressure(T) or 0.0, 1e-300) / P)

        highest = self.constant("criticalTemperature") or 2000.0
        lowest = 0.15 * highest
        return float(brentq(miss, lowest, highest)) if miss(lowest) <= 0 <= miss(highest) else None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_known": {}}

    def __repr__(self) -> str:
        return f"Compound({self.name!r}, cas={self.cas!r})"


def ideal_gas_table(compounds: Iterable[Compound]) -> Vector | None:
    """For `heat_capacity.mixture_at`. None if a compound has no table, or functions of its own."""
    tables = []
    for each in compounds:
        if each.has_own(_GAS_S) or (table := each.heat_capacity()) is None:
            return None
        tables.append(table.table)
    return np.ascontiguousarray(np.stack(tables, axis=1))


@cache
def _shared(cas: str) -> dict[str, Any]:
    """What is known so far of a compound that has no data but the databank's."""
    return {}
