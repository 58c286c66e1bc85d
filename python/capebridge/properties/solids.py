"""Compounds that a package keeps in a solid phase, whatever the temperature.

They neither dissolve nor mix, so a phase's h, s and volume are the sums of its solids' and its
fluid's. A package's own methods describe the fluid alone. A solid's h and s are zero at 298.15 K
and 1 atm.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Protocol

import numpy as np

from capebridge.properties import derivatives
from capebridge.properties.databank import REFERENCE_T, Compound
from capebridge.properties.derived import LN_PHI, RULES, Point
from capebridge.properties.differences import slope
from capebridge.properties.flash.answers import Source
from capebridge.properties.state import GAS_CONSTANT, Vector, frozen
from capebridge.properties.volatility import KEPT_IN, KEPT_OUT
from capebridge.standard.compounds import ATMOSPHERE, CONSTANTS, OF_T_OR_P, standard_name
from capebridge.standard.errors import InputError, NotAvailableError
from capebridge.standard.properties import Property, phase_property

FORMATION = {
    "idealGasEnthalpyOfFormationAt25C": "standardFormationEnthalpySolid",
    "idealGasGibbsFreeEnergyOfFormationAt25C": "standardFormationGibbsEnergySolid",
    "standardFormationEnthalpyGas": "standardFormationEnthalpySolid",
    "standardFormationGibbsEnergyGas": "standardFormationGibbsEnergySolid",
}
"""A solid's enthalpy does not count from its gas, so with the gas's a host would be misled."""
HEAT_CAPACITY = "heatCapacityOfSolid"


def _stand_in_pressure(T: float) -> float:
    """It agrees with the heat of vaporisation, so that a package's entropy still follows."""
    return 1e5 * math.exp(-1000.0 / (GAS_CONSTANT * T))


STAND_IN = Compound(
    "solid",
    0.1,
    critical_temperature=1000.0,
    critical_pressure=5e6,
    acentric_factor=0.5,
    ideal_gas_heat_capacity=30.0,
    vapor_pressure=_stand_in_pressure,
    heat_of_vaporization=1000.0,
    volume_of_liquid=1e-4,
)
"""What a solid is to an equation for fluids, in which it is multiplied by zero."""

_STAND_IN_FITS = (
    "vaporPressure",
    "heatOfVaporization",
    "volumeOfLiquid",
    "idealGasEnthalpy",
    "idealGasEntropy",
)
_OF_COMPRESSIBLE = ("heatCapacityCv", "speedOfSound")
_SUMS = ("enthalpy", "entropy", "volume")


class Package(Source, Protocol):
    def _derive(self, name: str, at: Point) -> Any: ...


class Solids:
    def __init__(self, compounds: Sequence[Compound], positions: Iterable[int]) -> None:
        self._compounds = {i: compounds[i] for i in sorted(positions)}
        self.mask = np.isin(range(len(compounds)), list(self._compounds))
        self.mask.setflags(write=False)
        self._fluids = np.flatnonzero(~self.mask)
        for each in self._compounds.values():
            if each.fit(HEAT_CAPACITY) is None:
                raise InputError(
                    f"No heat capacity is known for solid {each.name}. Give it as "
                    "heat_capacity_of_solid in a Compound."
                )

    def are_in(self, z: Vector) -> bool:
        return bool(z[self.mask].any())

    def with_stand_ins(self, values: Vector, name: str, value: float | None) -> Vector:
        """A constant or a pure property, as the equations for the fluid need it."""
        known = standard_name(name.partition(".")[0], CONSTANTS if value is None else OF_T_OR_P)
        if known.endswith("Solid") or known == "molecularWeight":
            return values
        if value is None:
            stand_in = STAND_IN.constant(known)
        else:
            fit = STAND_IN.fit(known) if known in _STAND_IN_FITS else None
            stand_in = fit and fit(value)
        return frozen(np.where(self.mask, 1.0 if stand_in is None else stand_in, values))

    def evaluate(self, package: Package, name: str, at: Point) -> Any:
        """A property of any phase. A host may put some of a solid in a fluid, or the reverse."""
        wanted, is_solid = phase_property(name), at.phase == "solid"
        stem = wanted.stem
        if is_solid and stem in _OF_COMPRESSIBLE:
            raise NotAvailableError(f"A solid is taken to be rigid, so it has no {stem}.")
        is_derived = stem in RULES if is_solid else stem not in package._methods
        if wanted.derivative == "DmolFraction" or (is_derived and stem not in _SUMS):
            return package._derive(name, at)
        share = float(at.x[self._fluids].sum())
        if stem in _SUMS:
            return self._sum(package, wanted, at, share)
        if stem == LN_PHI and is_solid:
            inside = np.where(self.mask, KEPT_IN, KEPT_OUT)
            return np.zeros((len(at.x),) * wanted.rank) if wanted.derivative else inside
        if not is_solid:
            values = self._padded(self._fluid(package, at)(name), wanted.rank)
            if name == LN_PHI:
                return np.where(self.mask, KEPT_OUT, values)
            return values / (share or 1.0) if wanted.derivative == "Dmoles" else values
        if wanted.derivative or stem not in package._methods:
            return package._derive(name, at)
        if name == "thermalConductivity":
            shares = ((at.x[i], each) for i, each in self._compounds.items() if at.x[i])
            return sum(x * _fitted(each, "thermalConductivityOfSolid", at.T) for x, each in shares)
        raise NotAvailableError(f"A solid has no {name}.")

    def _sum(self, package: Package, wanted: Property, at: Point, share: float) -> Any:
        """h, s or the volume, or a derivative of one."""
        if wanted.derivative == "Dmoles":
            partial = np.zeros(len(at.x))
            if share:
                partial[self._fluids] = self._fluid(package, at)(wanted.name)
            for i, each in self._compounds.items():
                partial[i] = _pure(each, wanted.stem, at.T, at.P)
            return partial
        shares = ((at.x[i], each) for i, each in self._compounds.items() if at.x[i])
        solids = sum(x * _pure(each, wanted.name, at.T, at.P) for x, each in shares)
        return solids + (share and share * self._fluid(package, at)(wanted.name))

    def _fluid(self, package: Package, at: Point) -> Point:
        """The state without its solids, in which x and all results leave them out."""

        def evaluate(name: str, at: Point) -> Any:
            wanted = phase_property(name)
            if wanted.derivative and name not in package._methods:
                return derivatives.derivative(wanted, at, by_rule=False)
            value = package.checked(name, at.phase, at.T, at.P, self._padded(at.x, 1))
            return value[np.ix_(*[self._fluids] * wanted.rank)] if wanted.rank else value

        if not len(self._fluids):
            raise NotAvailableError("This package has only solids.")
        amounts = at.x[self._fluids] if at.x[self._fluids].any() else np.ones(len(self._fluids))
        phase = at.phase if at.phase != "solid" else package._only_phase or "liquid"
        return Point(evaluate, phase, at.T, at.P, frozen(amounts / amounts.sum()))

    def _padded(self, values: Any, rank: int) -> Any:
        if not rank:
            return values
        full = np.zeros((len(self.mask),) * rank)
        full[np.ix_(*[self._fluids] * rank)] = values
        return full


def _pure(compound: Compound, name: str, T: float, P: float) -> float:
    """A solid's volume is taken to be constant in its h, and where it is unknown, to be zero."""
    stem, _, by = name.partition(".")
    if stem == "volume":
        volume = _fitted(compound, "volumeOfSolid", T)
        if by == "Dtemperature":
            return float(slope(lambda t: _fitted(compound, "volumeOfSolid", t), T, T, T))
        return 0.0 if by else volume
    if by == "Dtemperature":
        table = compound.heat_capacity(HEAT_CAPACITY)
        cp = table.at(float(T))[0] if table else _fitted(compound, HEAT_CAPACITY, T)
        return cp if stem == "enthalpy" else cp / T
    fit = compound.fit("volumeOfSolid") if stem == "enthalpy" else None
    volume = float(np.nan_to_num(fit(REFERENCE_T))) if fit else 0.0
    if by:
        return volume
    integral = compound.integral(HEAT_CAPACITY, over_T=stem == "entropy")
    assert integral
    return integral(T) + volume * (P - ATMOSPHERE)


def _fitted(compound: Compound, name: str, T: float) -> float:
    if (fit := compound.fit(name)) is None:
        raise NotAvailableError(f"No {name} is known for {compound.name}. Give it in a Compound.")
    return fit(T)
