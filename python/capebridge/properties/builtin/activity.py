"""An ideal gas over a liquid with activity coefficients, for pressures of a few bar.

h and s are zero for each ideal gas at 298.15 K and 1 atm.

Henry's law enters as a term A x_gas x_solvent in the excess Gibbs energy over RT, with A such that
the dilute gas has its Henry's constant. So it obeys the Gibbs-Duhem equation, averages ln H over a
mixed solvent, and leaves a gas that can condense its own vapour pressure.
"""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from capebridge.properties.builtin import liquids
from capebridge.properties.builtin.common import GIVEN, MixturePackage, Pairs, numbers
from capebridge.properties.databank import REFERENCE_T, Compound, pairs
from capebridge.properties.databank.fits import Fit
from capebridge.properties.state import GAS_CONSTANT, Vector, as_number
from capebridge.standard.compounds import ATMOSPHERE
from capebridge.standard.errors import InputError

_LOWEST_VAPOR_PRESSURE = 1e-100
_ICE_POINT = 273.15
_HIGHEST_SATURATION_P = 1e7
"""For a compound with no critical pressure."""


class Ideal(MixturePackage):
    """Raoult's law, and Henry's for dissolved gases.

    `henry` maps (gas, solvent) to H in Pa for a mole fraction, or to (A, B, C, D) in
    ln H = A + B/T + C ln T + D T, of which C and D may be left out. Gases in water are tabulated.
    """

    henry: ClassVar[Pairs] = {}

    def __init__(
        self,
        compounds: Iterable[str | Compound] | None = None,
        *,
        henry: Pairs | None = None,
        **options: Any,
    ) -> None:
        super().__init__(compounds, **options)
        given = self._by_position(self.henry if henry is None else henry, "henry")
        modelled = self._modelled()
        gases = {gas for gas, _ in given} | {
            i for i in self._fluids if i not in modelled and _is_gas(self.compound_data[i])
        }
        self._solvents = [i for i in self._fluids if i not in gases]
        """The compounds that the model of the excess Gibbs energy is about."""
        self._ln_henry = self._henry_constants(given, gases)
        self._excess_model: Any = None
        self._latest_volumes = self._latest_latent = (0.0, np.empty(0))

    def ln_phi(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        if phase == "vapor":
            return np.zeros(len(x))
        values: Vector = self._ln_pure_fugacity(T, P) - math.log(P)
        if model := self._excess_at(T, x):
            values[self._solvents] += np.log(model.gammas())
        if self._ln_henry:
            rows = self._henry_terms(T) @ x
            values += rows - x @ rows / 2
        return values

    def enthalpy(self, phase: str, T: float, P: float, x: Vector) -> float:
        gas = float(x @ self.ideal_gas_enthalpy(T))
        if phase == "vapor":
            return gas
        model = self._excess_at(T, x)
        excess = float(model.HE() * x[self._solvents].sum()) if model else 0.0
        for (i, j), ln_henry in self._ln_henry.items():
            slope = (ln_henry(T * 1.0001) - ln_henry(T * 0.9999)) / (2e-4 * T)
            excess += (
                x[i] * x[j] * (self._condensing(T, ATMOSPHERE)[i] - GAS_CONSTANT * T**2 * slope)
            )
        return gas - float(x @ self._condensing(T, P)) + excess

    def entropy(self, phase: str, T: float, P: float, x: Vector) -> float:
        gas = self.ideal_gas_entropy(T, P, x)
        if phase == "vapor":
            return gas
        # From h and g, so that phases in equilibrium have one Gibbs energy.
        residual = self.enthalpy(phase, T, P, x) - self.enthalpy("vapor", T, P, x)
        return gas + residual / T - GAS_CONSTANT * float(x @ self.ln_phi(phase, T, P, x))

    def volume(self, phase: str, T: float, P: float, x: Vector) -> float:
        if phase == "vapor":
            return GAS_CONSTANT * T / P
        if None in self._volume_functions:
            return float(x @ self.required("volumeOfLiquid", T))
        return float(x @ self._volumes(T)[0])

    def _true_volume(self, phase: str, T: float, P: float, x: Vector) -> float | None:
        return GAS_CONSTANT * T / P if phase == "vapor" else None

    def _modelled(self) -> Collection[int]:
        """The compounds for which a subclass has parameters. Any other gas follows Henry's law."""
        return ()

    def _use_model(self, model: Callable[..., Any], **parameters: Any) -> None:
        """Sets one of thermo's excess models, and warns of gases with no Henry's constant."""
        missing = (
            (self.compounds[i], self.compounds[j])
            for i in self._fluids
            for j in self._solvents
            if i not in self._solvents and (i, j) not in self._ln_henry
        )
        self._warn_of_missing(missing, "Henry's constant", "Give it in `henry`.", "Raoult's law")
        if (count := len(self._solvents)) > 1:
            self._excess_model = model(T=REFERENCE_T, xs=[1 / count] * count, **parameters)

    def _henry_constants(
        self, given: Mapping[tuple[int, int], Any], gases: Collection[int]
    ) -> dict[tuple[int, int], Fit]:
        for gas, solvent in ([self.compound_data[i] for i in pair] for pair in given):
            Tc = solvent.constant("criticalTemperature") or math.inf
            if Tc < _ICE_POINT and gas.constant("normalBoilingPoint") and not _is_gas(gas):
                raise InputError(
                    f"The keys of henry name the gas first: ({solvent.name!r}, {gas.name!r})."
                )
        found = {pair: (_ln_henry(value), GIVEN) for pair, value in given.items()}
        for pair in ((gas, solvent) for gas in sorted(gases) for solvent in self._solvents):
            known = found.get(pair) or pairs.henry(*(self.compound_data[i] for i in pair))
            if known and (
                pair in given or not self.compound_data[pair[0]].has_own("vaporPressure")
            ):
                found[pair] = known
        for (i, j), (ln_henry, source) in found.items():
            self._note_pair(i, j, source, H_at_25C=math.exp(ln_henry(REFERENCE_T)))
        return {pair: ln_henry for pair, (ln_henry, _) in found.items()}

    def _henry_terms(self, T: float) -> Vector:
        """The matrix of A, as this module's docstring defines it."""
        pure, terms = self._ln_pure_fugacity(T, ATMOSPHERE), np.zeros((len(self.compounds),) * 2)
        for (i, j), ln_henry in self._ln_henry.items():
            terms[i, j] = terms[j, i] = ln_henry(T) - pure[i]
        return terms

    def _excess_at(self, T: float, x: Vector) -> Any:
        """thermo's model for the solvents alone."""
        if self._excess_model is None:
            return None
        amounts = x[self._solvents] + 1e-100  # thermo divides by each.
        return self._excess_model.to_T_xs(float(T), (amounts / amounts.sum()).tolist())

    def _ln_pure_fugacity(self, T: float, P: float) -> Vector:
        saturation = np.maximum(self.vapor_pressure(T), _LOWEST_VAPOR_PRESSURE)
        compression = P - np.minimum(saturation, self._critical_pressures)
        values: Vector = np.log(saturation) + self._volumes(T)[0] * compression / (GAS_CONSTANT * T)
        return values

    def _condensing(self, T: float, P: float) -> Vector:
        """h of each ideal gas, less that of its liquid."""
        latest = self._latest_latent
        if latest[0] != T:
            functions = self._latent_functions
            rows = np.array([[each(T) if each else math.nan, ATMOSPHERE] for each in functions]).T
            if (lacking := np.isnan(rows[0])).any():
                saturation = np.minimum(self.vapor_pressure(T), self._critical_pressures)
                rows[:, lacking] = np.array([self.heat_of_vaporization(T), saturation])[:, lacking]
            self._latest_latent = latest = T, rows
        (latent, latent_P), (volume, slope) = latest[1], self._volumes(T)
        values: Vector = latent - (volume - T * slope) * (P - latent_P)
        return values

    def _volumes(self, T: float) -> Vector:
        """Rows of each liquid's volume and its slope: zero, for no pressure term, if unknown."""
        latest = self._latest_volumes
        if latest[0] != T:
            rows = [each(T) if each else (0.0, 0.0) for each in self._volume_functions]
            self._latest_volumes = latest = T, np.array(rows).T
        return latest[1]

    @cached_property
    def _volume_functions(self) -> list[Callable[[float], tuple[float, float]] | None]:
        return [liquids.volume_and_slope(each) for each in self._fluid_data]

    @cached_property
    def _latent_functions(self) -> list[Callable[[float], float] | None]:
        is_replaced = type(self).heat_of_vaporization is not Ideal.heat_of_vaporization
        return [None if is_replaced else liquids.latent_heat(each) for each in self._fluid_data]

    @cached_property
    def _critical_pressures(self) -> Vector:
        pressures = np.asarray(self.constant("criticalPressure"), np.float64)
        return np.nan_to_num(pressures, nan=_HIGHEST_SATURATION_P)


def _is_gas(compound: Compound) -> bool:
    return bool((compound.constant("normalBoilingPoint") or math.inf) < _ICE_POINT)


def _ln_henry(value: object) -> Fit:
    if (constant := as_number(value)) is not None and 0 < constant < math.inf:
        return Fit(lambda _: math.log(constant))
    message = "henry takes H in Pa, or A, B and maybe C, D in ln H = A + B/T + C ln T + D T"
    A, B, C, D = [*numbers(value, (2, 3, 4), message), 0, 0][:4]
    fit = Fit(lambda T: A + B / T + C * math.log(T) + D * T)
    if abs(fit(REFERENCE_T)) > 100:
        raise InputError(f"{message}. With {value!r}, ln H is {fit(REFERENCE_T):.3g} at 25 °C.")
    return fit
