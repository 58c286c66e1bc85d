"""Viscosity, thermal conductivity and surface tension of a mixture, from its compounds' own.

A gas has its value at low pressure, plus an excess that depends on density. A liquid has its
saturated value, corrected for pressure. Near the mixture's critical temperature one passes
smoothly into the other, so that nothing jumps where a dense fluid changes its label.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from capebridge.properties.databank import Compound
from capebridge.properties.databank.names import WATER
from capebridge.properties.databank.ranges import RangeWatch
from capebridge.properties.state import GAS_CONSTANT, Vector
from capebridge.standard.compounds import ATMOSPHERE
from capebridge.standard.errors import NotAvailableError, ThermoError

_ALL_LIQUID, _ALL_DENSE_GAS = 0.88, 0.98
"""The reduced temperatures between which a liquid's values pass into the dense gas's."""


class _Mixture(NamedTuple):
    """The compounds that are present, with NaN for unknown constants."""

    compounds: list[Compound]
    x: Vector
    weights: Vector
    Tc: Vector
    Pc: Vector
    Vc: Vector
    omega: Vector


class _PseudoCritical(NamedTuple):
    """Kay's rule for T and V. The pressure follows from the mean Z."""

    weight: float
    T: float
    P: float
    V: float
    Z: float


class Transport:
    def __init__(self, compounds: Sequence[Compound]) -> None:
        self._compounds, self._watch = compounds, RangeWatch()
        names = "molecularWeight criticalTemperature criticalPressure criticalVolume acentricFactor"
        rows = [[each.constant(name) for each in compounds] for name in names.split()]
        _, Tc, Pc, Vc, omega = self._constants = np.array(rows, dtype=np.float64)
        pitzer = (0.291 - 0.08 * omega) * GAS_CONSTANT * Tc / Pc
        self._constants[3] = np.where(np.isnan(Vc), pitzer, Vc)

    def viscosity(self, phase: str, T: float, P: float, x: Vector, volume: float | None) -> float:
        mixture = self._present(x)
        share = _liquid_share(mixture, "viscosityOfLiquid", phase, T, volume)
        liquid = self._liquid_viscosity(mixture, T, P) if share else 1.0
        gas = self._gas_viscosity(mixture, T, volume) if share < 1 else 1.0
        return float(liquid**share * gas ** (1 - share))

    def conductivity(
        self, phase: str, T: float, P: float, x: Vector, volume: float | None
    ) -> float:
        mixture = self._present(x)
        share = _liquid_share(mixture, "thermalConductivityOfLiquid", phase, T, volume)
        liquid = self._liquid_conductivity(mixture, T, P) if share else 1.0
        gas = self._gas_conductivity(mixture, T, volume) if share < 1 else 1.0
        return float(liquid**share * gas ** (1 - share))

    def surface_tension(self, T: float, x: Vector) -> float:
        """Winterfeld, Scriven and Davis's rule. A dissolved gas adds volume but no tension."""
        mixture, name = self._present(x), "surfaceTensionSatLiquid"
        tensions = [
            0.0 if T >= Tc and not each.has_own(name) else self._value(each, name, T, share)
            for each, Tc, share in zip(mixture.compounds, mixture.Tc, mixture.x, strict=True)
        ]
        return float(_volume_fractions(mixture, T) @ np.sqrt(tensions)) ** 2

    def _gas_viscosity(self, mixture: _Mixture, T: float, volume: float | None) -> float:
        """Wilke's rule, and the excess of Jossi, Stiel and Thodos."""
        from chemicals import Wilke

        each = self._values(mixture, "viscosityOfVapor", lambda _: T)
        dilute = _mixed_gas(Wilke, mixture, each)
        critical = _pseudo_critical(mixture)
        if not (volume and critical):
            return float(dilute)
        r = min(critical.V / volume, 3.5)
        series = 0.1023 + r * (0.023364 + r * (0.058533 + r * (-0.040758 + r * 0.0093324)))
        scale = critical.weight**0.5 * (critical.P / ATMOSPHERE) ** (2 / 3) / critical.T ** (1 / 6)
        return float(dilute + 1e-3 * scale * (series**4 - 0.1023**4))

    def _gas_conductivity(self, mixture: _Mixture, T: float, volume: float | None) -> float:
        """Wassiljewa's rule, and the excess of Stiel and Thodos."""
        from chemicals import Wassiljewa_Herning_Zipperer

        each = self._values(mixture, "thermalConductivityOfVapor", lambda _: T)
        dilute = _mixed_gas(Wassiljewa_Herning_Zipperer, mixture, each)
        critical = _pseudo_critical(mixture)
        if not (volume and critical):
            return float(dilute)
        r = min(critical.V / volume, 3.5)
        # Their three pieces, joined where they cross so that the result has no step.
        thin, middle = 1.22e-2 * math.expm1(0.535 * r), 1.14e-2 * (math.exp(0.67 * r) - 1.069)
        dense = 2.6e-3 * (math.exp(1.155 * r) + 2.016)
        excess = max(thin, middle + _step(r, 1.9, 2.1) * (dense - middle))
        resistance = 210 * (critical.T * critical.weight**3 / (critical.P / 1e5) ** 4) ** (1 / 6)
        return float(dilute + excess / (resistance * critical.Z**5))

    def _liquid_viscosity(self, mixture: _Mixture, T: float, P: float) -> float:
        """The mean of the logarithms by moles, each with Lucas's correction for pressure."""
        from chemicals import Lucas

        def factor(t: float, Tc: float, Pc: float, omega: float, saturation: float) -> float:
            return float(Lucas(max(t, 0.3 * Tc), P, Tc, Pc, max(omega, 0.0), saturation, 1.0))

        each = self._compressed(mixture, "viscosityOfLiquid", T, factor)
        return math.exp(mixture.x @ np.log(each))

    def _liquid_conductivity(self, mixture: _Mixture, T: float, P: float) -> float:
        """Li's rule, by volumes, with DIPPR's correction for pressure."""
        from chemicals import DIPPR9G

        def factor(t: float, Tc: float, Pc: float, _: float, saturation: float) -> float:
            return float(DIPPR9G(t, P, Tc, Pc, 1) / DIPPR9G(t, min(saturation, P), Tc, Pc, 1))

        each = self._compressed(mixture, "thermalConductivityOfLiquid", T, factor)
        shares = _volume_fractions(mixture, T)
        return float(shares @ (2 / np.add.outer(1 / each, 1 / each)) @ shares)

    def _compressed(
        self, mixture: _Mixture, name: str, T: float, factor: Callable[..., float]
    ) -> Vector:
        """Each liquid's value. The author's own is taken as it is."""
        values = self._values(mixture, name, lambda each: _as_liquid(each, name, T))
        for i, each in enumerate(mixture.compounds):
            constants, pressure = [row[i] for row in mixture[3:]], each.fit("vaporPressure")
            # Pressure hardly changes water's viscosity, though it does every other liquid's.
            is_exempt = each.has_own(name) or (each.cas == WATER and name == "viscosityOfLiquid")
            if pressure and not is_exempt and not math.isnan(sum(constants)):
                Tc, Pc, _, omega = constants
                t = _as_liquid(each, name, T)
                values[i] *= factor(t, Tc, Pc, omega, pressure(t))
        return values

    def _values(self, mixture: _Mixture, name: str, T_of: Callable[[Compound], float]) -> Vector:
        pairs = zip(mixture.compounds, mixture.x, strict=True)
        return np.array([self._value(each, name, T_of(each), share) for each, share in pairs])

    def _value(self, compound: Compound, name: str, T: float, share: float) -> float:
        if (fit := compound.fit(name)) is None:
            raise NotAvailableError(
                f"No {name} is known for {compound.name}. Give it in a Compound."
            )
        self._watch.check(compound, name, T, share)
        if not (value := fit(T)) >= 0:
            raise ThermoError(
                f"The {name} of {compound.name} is {value:.3g} at {T:.5g} K. Give a correlation "
                "that holds there in a Compound."
            )
        return value

    def _present(self, x: Vector) -> _Mixture:
        present = np.flatnonzero(x)
        compounds = [self._compounds[i] for i in present.tolist()]
        return _Mixture(compounds, x[present] / x.sum(), *self._constants[:, present])


def _liquid_share(
    mixture: _Mixture, name: str, phase: str, T: float, volume: float | None
) -> float:
    """The weight of the liquid's formula, from 0 to 1. The gas's has the rest."""
    if not (volume and (critical := _pseudo_critical(mixture))):
        return float(phase == "liquid")
    # Li's critical temperature, by volumes, is nearer to a gas-laden oil's than Kay's.
    Tc = float(mixture.x @ (mixture.Vc * mixture.Tc)) / critical.V
    share = 1 - _step(T / Tc, _ALL_LIQUID, _ALL_DENSE_GAS)
    if phase != "liquid":
        return share * _step(critical.V / volume, 1.0, 1.5)
    own = sum(x for x, each in zip(mixture.x, mixture.compounds, strict=True) if each.has_own(name))
    return min(max(share, float(own)), 1.0)


def _as_liquid(compound: Compound, name: str, T: float) -> float:
    """A dissolved gas counts as its own liquid just below its critical point."""
    if compound.has_own(name) or not (Tc := compound.constant("criticalTemperature")):
        return T
    return min(T, float(_ALL_DENSE_GAS * Tc))


def _volume_fractions(mixture: _Mixture, T: float) -> Vector:
    """Or the mole fractions, where a volume is unknown."""
    fits = [each.fit("volumeOfLiquid") for each in mixture.compounds]
    temperatures = np.fmin(T, _ALL_LIQUID * mixture.Tc).tolist()
    volumes = [fit(t) if fit else math.nan for fit, t in zip(fits, temperatures, strict=True)]
    parts: Vector = mixture.x * volumes
    return parts / parts.sum() if parts.sum() > 0 else mixture.x


def _pseudo_critical(mixture: _Mixture) -> _PseudoCritical | None:
    each_Z = mixture.Pc * mixture.Vc / (GAS_CONSTANT * mixture.Tc)
    weight, T, V, Z = (
        np.array([mixture.weights, mixture.Tc, mixture.Vc, each_Z]) @ mixture.x
    ).tolist()
    return (
        None
        if math.isnan(weight + Z)
        else _PseudoCritical(weight, T, Z * GAS_CONSTANT * T / V, V, Z)
    )


def _mixed_gas(rule: Callable[..., float], mixture: _Mixture, values: Vector) -> float:
    if len(values) == 1:
        return float(values[0])
    for each, weight in zip(mixture.compounds, mixture.weights, strict=True):
        if math.isnan(weight):
            raise NotAvailableError(f"No molar mass is known for {each.name}.")
    return rule(mixture.x.tolist(), values.tolist(), mixture.weights.tolist())


def _step(value: float, start: float, end: float) -> float:
    """Rises smoothly from 0 to 1."""
    t = min(max((value - start) / (end - start), 0.0), 1.0)
    return t * t * (3 - 2 * t)
