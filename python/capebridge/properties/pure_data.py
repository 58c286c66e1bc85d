"""The part of a property package that gives its compounds' constants and pure properties."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from capebridge.properties.databank import Compound, Correlation
from capebridge.properties.solids import FORMATION, Solids
from capebridge.properties.state import GAS_CONSTANT, Mask, Vector, as_number, frozen
from capebridge.properties.thermo import Thermo
from capebridge.properties.watch import ResultWatch
from capebridge.standard import compounds as standard
from capebridge.standard.errors import InputError, NotAvailableError, ThermoError


class PureData(Thermo):
    """A base of `PropertyPackage`, which sets these attributes."""

    compound_data: tuple[Compound, ...]
    _constants: dict[str, Any]
    _correlations: dict[str, list[Correlation | None]]
    _latest_pure: dict[str, tuple[float, Vector]]
    _solids: Solids | None
    _fluids: list[int]
    """The positions of the compounds that are not solids."""
    _fluid_data: tuple[Compound, ...]
    """With a stand-in for each solid."""
    _watch: ResultWatch

    def vapor_pressure(self, T: float) -> Vector:
        """Pa of each compound."""
        return self.required("vaporPressure", T)

    def heat_of_vaporization(self, T: float) -> Vector:
        """J/mol of each compound; 0 above its critical temperature."""
        return self.required("heatOfVaporization", T)

    def ideal_gas_enthalpy(self, T: float) -> Vector:
        """J/mol of each compound, from 298.15 K."""
        return self.required("idealGasEnthalpy", T)

    def ideal_gas_entropy(self, T: float, P: float, x: Vector) -> float:
        """J/(mol K) of the mixture, from the pure gases at 298.15 K and 1 atm."""
        from scipy.special import entr

        expansion = math.log(standard.ATMOSPHERE / P)
        pure = x @ self.required("idealGasEntropy", T)
        return float(pure + GAS_CONSTANT * (entr(x).sum() + expansion))

    def required(self, name: str, value: float | None = None) -> Vector:
        """A numeric constant, or a pure property at a T or P, that every compound must have."""
        self._watch.note_use(name)
        is_replaced = type(self).pure_property is not PureData.pure_property
        pure = self.pure_property if is_replaced else self._pure
        values = np.asarray(self.constant(name)) if value is None else pure(name, value)
        if self._solids:
            values = self._solids.with_stand_ins(values, name, value)
        if math.isnan(sum(values.tolist())):
            lacking = ", ".join(np.array(self.compounds)[np.isnan(values)])
            if value is None or not all(
                self._correlations_of(standard.standard_name(name, standard.OF_T_OR_P))[i]
                for i in self._fluids
            ):
                raise NotAvailableError(f"No {name} is known for {lacking}. Give it in a Compound.")
            raise ThermoError(f"The {name} of {lacking} is not known at {value:g}.")
        return values

    def constant(self, name: str) -> Sequence[float | str | None] | Vector:
        name = standard.standard_name(name, standard.CONSTANTS)
        if name not in self._constants:
            values = tuple(self._constant_of(i, name) for i in range(len(self.compounds)))
            self._constants[name] = values if name in standard.TEXT_CONSTANTS else frozen(values)
        found: Vector = self._constants[name]
        return found

    def pure_property(self, name: str, value: float) -> Vector:
        values = self._pure(name, value)
        self._watch.look_at_pure(name, value)
        return values

    def solid_at(self, T: float, P: float) -> Mask:
        return self._solids.mask if self._solids else np.zeros(len(self.compounds), bool)

    @cached_property
    def critical_constants(self) -> Vector | None:
        """Rows of Tc, Pc and the acentric factor, if all are known."""
        names = ["criticalTemperature", "criticalPressure", "acentricFactor"]
        rows = frozen([[each.constant(name) for each in self._fluid_data] for name in names])
        return None if np.isnan(rows).any() else rows

    def _pure(self, name: str, value: float) -> Vector:
        if not isinstance(value, float):
            value = _one_number(name, value)
        latest = self._latest_pure.get(name)
        if latest and latest[0] == value:
            return latest[1]
        if value <= 0:
            raise ThermoError(f"The {name} is not known at {value:g}. Give K or Pa, above 0.")
        stem, _, derivative = name.partition(".")
        stem = standard.standard_name(stem, standard.OF_T_OR_P)
        if derivative:
            expected = "Dpressure" if stem in standard.OF_PRESSURE else "Dtemperature"
            standard.standard_name(derivative, (expected,))
            above, below = (self._pure(stem, value * (1 + way * 1e-5)) for way in (1, -1))
            return frozen((above - below) / (2e-5 * value))
        found: list[Any] = [each and each(value) for each in self._correlations_of(stem)]
        self._latest_pure[name] = value, (values := frozen(found))
        return values

    def _constant_of(self, position: int, name: str) -> Any:
        if name in FORMATION and position not in self._fluids:
            return None
        return self.compound_data[position].constant(name)

    def _formation(self, name: str) -> Vector:
        """Each compound's as a gas, or as a solid if it is one. Unknown ones are NaN."""
        gases = np.asarray(self.constant(name), np.float64)
        if not self._solids:
            return gases
        return np.where(self._solids.mask, np.asarray(self.constant(FORMATION[name])), gases)

    def _has_all(self, constants: list[str]) -> bool:
        return all(
            each.constant(name) is not None for name in constants for each in self.compound_data
        )

    def _correlations_of(self, name: str) -> list[Correlation | None]:
        if name not in self._correlations:
            self._correlations[name] = [each.correlation(name) for each in self.compound_data]
        return self._correlations[name]


def _one_number(name: str, value: object) -> float:
    if (number := as_number(value)) is None:
        raise InputError(
            f"Ask for the {name} at one number, in K or Pa, not at {value!r}. For several, call it "
            "once for each."
        )
    return number
