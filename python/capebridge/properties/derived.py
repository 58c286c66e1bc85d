"""Properties that follow from the few that a package's author writes."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from capebridge.properties.state import GAS_CONSTANT, Vector

LN_PHI = "logFugacityCoefficient"
LEAST_FRACTION = 1e-300
"""What stands for an absent compound's mole fraction in a logarithm."""

Value = Any
"""A float or an array."""


class Point(NamedTuple):
    """One phase's state, which can look up any property by its CAPE-OPEN name."""

    evaluate: Callable[[str, "Point"], Value]
    phase: str
    T: float
    P: float
    x: Vector

    def __call__(self, name: str) -> Value:
        return self.evaluate(name, self)

    def each_pure(self, name: str) -> list[Value]:
        return [self._replace(x=x)(name) for x in np.eye(len(self.x))]


class Rule(NamedTuple):
    needs: tuple[str, ...]
    formula: Callable[[Point], Value]


def _heat_capacity_at_constant_volume(at: Point) -> Value:
    return at("heatCapacityCp") + at.T * at("volume.Dtemperature") ** 2 / at("volume.Dpressure")


def _speed_of_sound(at: Point) -> Value:
    stiffness = at("heatCapacityCp") / at("heatCapacityCv") / at("compressibility")
    return np.sqrt(stiffness * at("volume") / (at("molecularWeight") / 1000))


def _activity_coefficient(at: Point) -> Value:
    return np.exp(at(LN_PHI) - np.diag(at.each_pure(LN_PHI)))


def _excess(name: str) -> Rule:
    return Rule((name,), lambda at: at(name) - at.x @ at.each_pure(name))


RULES = {
    "fugacityCoefficient": Rule((), lambda at: np.exp(at(LN_PHI))),
    "fugacity": Rule((), lambda at: np.exp(at(LN_PHI)) * at.x * at.P),
    "logFugacity": Rule(
        (), lambda at: at(LN_PHI) + np.log(np.maximum(at.x, LEAST_FRACTION) * at.P)
    ),
    "activityCoefficient": Rule((), _activity_coefficient),
    "activity": Rule((), lambda at: at.x * at("activityCoefficient")),
    "excessGibbsEnergy": Rule(
        (), lambda at: GAS_CONSTANT * at.T * at.x @ np.log(at("activityCoefficient"))
    ),
    "excessEnthalpy": _excess("enthalpy"),
    "excessVolume": _excess("volume"),
    "heatCapacityCp": Rule((), lambda at: at("enthalpy.Dtemperature")),
    "jouleThomsonCoefficient": Rule(
        (), lambda at: -at("enthalpy.Dpressure") / at("heatCapacityCp")
    ),
    "gibbsEnergy": Rule(("entropy",), lambda at: at("enthalpy") - at.T * at("entropy")),
    "internalEnergy": Rule(("volume",), lambda at: at("enthalpy") - at.P * at("volume")),
    "helmholtzEnergy": Rule(
        ("volume", "entropy"), lambda at: at("gibbsEnergy") - at.P * at("volume")
    ),
    "density": Rule(("volume",), lambda at: 1 / at("volume")),
    "compressibilityFactor": Rule(
        ("volume",), lambda at: at.P * at("volume") / (GAS_CONSTANT * at.T)
    ),
    "compressibility": Rule(("volume",), lambda at: -at("volume.Dpressure") / at("volume")),
    "heatCapacityCv": Rule(("volume",), _heat_capacity_at_constant_volume),
    "speedOfSound": Rule(("volume",), _speed_of_sound),
}
