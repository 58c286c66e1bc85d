"""The Peng-Robinson equation of state, on the thermo and chemicals libraries."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from capebridge.properties.compounds import Compounds
from capebridge.properties.state import (
    PhaseKind,
    Phases,
    PhaseState,
    Specification,
    Vector,
    add_up_to,
    as_number,
    frozen,
)
from capebridge.properties.thermo import Thermo
from capebridge.standard.errors import InputError, ThermoError
from capebridge.standard.properties import Property
from capebridge.text import suggest

# CAPE-OPEN's names, and thermo's.
_NUMERIC_CONSTANTS = {
    "molecularWeight": "MWs",
    "criticalTemperature": "Tcs",
    "criticalPressure": "Pcs",
    "criticalVolume": "Vcs",
    "criticalCompressibilityFactor": "Zcs",
    "acentricFactor": "omegas",
    "normalBoilingPoint": "Tbs",
    "normalFreezingPoint": "Tms",
    "idealGasEnthalpyOfFormationAt25C": "Hfgs",
    "idealGasGibbsFreeEnergyOfFormationAt25C": "Gfgs",
}
_TEXT_CONSTANTS = {"casRegistryNumber": "CASs", "chemicalFormula": "formulas"}
_PHASE_METHODS = {
    "compressibility": "kappa",
    "compressibilityFactor": "Z",
    "density": "rho",
    "enthalpy": "H",
    "enthalpyF": "H_reactive",
    "enthalpyNF": "H",
    "entropy": "S",
    "entropyF": "S_reactive",
    "entropyNF": "S",
    "fugacity": "fugacities",
    "fugacityCoefficient": "phis",
    "gibbsEnergy": "G",
    "heatCapacityCp": "Cp",
    "heatCapacityCv": "Cv",
    "helmholtzEnergy": "A",
    "internalEnergy": "U",
    "jouleThomsonCoefficient": "Joule_Thomson",
    "logFugacityCoefficient": "lnphis",
    "molecularWeight": "MW",
    "speedOfSound": "speed_of_sound_mass",
    "thermalConductivity": "k",
    "viscosity": "mu",
    "volume": "V",
}
_FLASH_ARGUMENTS = {"T": "T", "P": "P", "h": "H", "s": "S", "vapor_fraction": "VF"}

_HIGHEST_T = 6000.0
# Volume over covolume: at this equation's critical point, and of a phase that is surely liquid.
_CRITICAL_PACKING = 3.9514
_LIQUID_PACKING = 1.75


class PengRobinson(Thermo):
    """Vapour-liquid Peng-Robinson. h and s are zero for each ideal gas at 298.15 K and 1 atm.

    `compounds` are names or CAS numbers. `kij` maps pairs of them to interaction
    parameters; the others are zero.
    """

    def __init__(
        self, compounds: Iterable[str], kij: Mapping[tuple[str, str], float] | None = None
    ) -> None:
        from thermo import ChemicalConstantsPackage

        if isinstance(compounds, str):
            raise InputError(f"Give the compounds as a list: [{compounds!r}].")
        names = list(compounds)
        self._constants, self._correlations = ChemicalConstantsPackage.from_IDs(_identify(names))
        self.compounds = Compounds(name.strip() for name in names)
        self._require_data()
        self._kij = self._interaction_matrix(kij or {})
        self._flashers: dict[tuple[int, ...], Any] = {}
        self._models = self._phase_models(range(len(names)))

    def constant(self, name: str) -> Sequence[float | str | None] | Vector:
        for known, attribute in (_NUMERIC_CONSTANTS | _TEXT_CONSTANTS).items():
            if known.casefold() == name.casefold():
                values = getattr(self._constants, attribute)
                return tuple(values) if known in _TEXT_CONSTANTS else frozen(values)
        hint = suggest(name, _NUMERIC_CONSTANTS | _TEXT_CONSTANTS)
        raise ThermoError(f"PengRobinson has no compound constant {name!r}. {hint}")

    def calculate_property(self, wanted: Property, phase: PhaseState) -> Vector:
        if wanted.name not in _PHASE_METHODS:
            hint = suggest(wanted.name, _PHASE_METHODS)
            raise ThermoError(f"PengRobinson has no property {wanted.name!r}. {hint}")
        try:
            model = self._models[phase.kind].to(T=phase.T, P=phase.P, zs=phase.x.tolist())
            model.constants, model.correlations = self._constants, self._correlations
            return np.array(getattr(model, _PHASE_METHODS[wanted.name])(), np.float64).ravel()
        except Exception as error:
            raise ThermoError(
                f"PengRobinson found no {wanted.name} for the {phase.kind} at "
                f"T = {phase.T:g} K and P = {phase.P:g} Pa ({error})."
            ) from error

    def equilibrate(self, z: Vector, specification: Specification) -> Phases:
        # thermo's flashes divide by zero on absent compounds, so they are left out.
        present = tuple(np.flatnonzero(z).tolist())
        arguments = {_FLASH_ARGUMENTS[name]: value for name, value in specification.given.items()}
        refusal = f"PengRobinson found no equilibrium at {specification}."
        if specification.vapor_fraction is not None:
            refusal += " There may be no two-phase region there."
        try:
            result = self._flasher(present).flash(zs=z[list(present)].tolist(), **arguments)
            is_equilibrium = _in_equilibrium(result.phases)
        except Exception as error:  # thermo signals failure with errors of every type.
            raise ThermoError(refusal) from error
        if result.T > _HIGHEST_T:
            raise ThermoError(f"{refusal} Its heat capacities end at {_HIGHEST_T:g} K.")
        phases = []
        for kind, fraction, phase in zip(
            _kinds(result.phases), result.betas, result.phases, strict=True
        ):
            x = np.zeros(len(z))
            x[list(present)] = phase.zs
            state = float(fraction), float(result.T), float(result.P), frozen(x)
            phases.append(PhaseState(kind, kind, *state))
        if not (is_equilibrium and add_up_to(tuple(phases), z, 1e-6)):
            raise ThermoError(refusal)
        return tuple(phases)

    def _flasher(self, present: tuple[int, ...]) -> Any:
        from thermo import FlashPureVLS, FlashVL

        if present not in self._flashers:
            data = self._constants.subset(list(present)), self._correlations.subset(list(present))
            gas, liquid = self._phase_models(present).values()
            self._flashers[present] = (
                FlashVL(*data, gas=gas, liquid=liquid)
                if len(present) > 1
                else FlashPureVLS(*data, gas=gas, liquids=[liquid], solids=[])
            )
        return self._flashers[present]

    def _phase_models(self, present: Sequence[int]) -> dict[PhaseKind, Any]:
        from thermo import PRMIX, CEOSGas, CEOSLiquid

        def chosen(values: Sequence[Any]) -> list[Any]:
            return [values[i] for i in present]

        data = self._constants
        equation = {name: chosen(getattr(data, name)) for name in ("Tcs", "Pcs", "omegas")}
        equation["kijs"] = self._kij[np.ix_(present, present)].tolist()
        ideal_gas = {
            "HeatCapacityGases": chosen(self._correlations.HeatCapacityGases),
            "Hfs": chosen(data.Hfgs),
            "Gfs": chosen(data.Gfgs),
            "Sfs": chosen(data.Sfgs),
        }
        return {
            "vapor": CEOSGas(PRMIX, equation, **ideal_gas),
            "liquid": CEOSLiquid(PRMIX, equation, **ideal_gas),
        }

    def _require_data(self) -> None:
        needed = {
            "critical temperature": self._constants.Tcs,
            "critical pressure": self._constants.Pcs,
            "acentric factor": self._constants.omegas,
            "heat capacity": [each.method for each in self._correlations.HeatCapacityGases],
        }
        for what, values in needed.items():
            if None in values:
                name = self.compounds[values.index(None)]
                raise InputError(f"Peng-Robinson cannot model {name!r}: no {what} is known for it.")

    def _interaction_matrix(self, kij: Mapping[tuple[str, str], float]) -> Vector:
        matrix = np.full((len(self.compounds),) * 2, math.nan)
        for pair, value in kij.items():
            number = as_number(value)
            if isinstance(pair, str) or len(pair) != 2 or number is None or not abs(number) < 1:
                raise InputError(
                    f"kij takes a pair of compounds and a number between -1 and 1, "
                    f"not {pair!r} and {value!r}."
                )
            i, j = map(self.compounds.index, pair)
            if i == j or not (math.isnan(matrix[i, j]) or matrix[i, j] == number):
                raise InputError(
                    f"kij of {pair[0]} and {pair[1]}: give one value for two compounds."
                )
            matrix[i, j] = matrix[j, i] = number
        return frozen(np.nan_to_num(matrix))


def _identify(names: list[str]) -> list[str]:
    """CAS numbers for names."""
    from chemicals import search_chemical

    if not names:
        raise InputError("A property package needs at least one compound.")
    found: dict[str, str] = {}
    for name in names:
        try:
            # chemicals would read "" as vanadium and "1" as hydrogen.
            if not isinstance(name, str) or not name.strip() or name.strip().isdigit():
                raise ValueError(name)
            number = search_chemical(name.strip()).CASs
        except ValueError:
            raise InputError(
                f"The compound {name!r} is unknown. Check its spelling, or give its CAS number."
            ) from None
        if number in found:
            raise InputError(f"{found[number]!r} and {name!r} are one compound. List it once.")
        found[number] = name
    return list(found)


def _in_equilibrium(phases: Sequence[Any]) -> bool:
    """Whether two phases are distinct and have equal fugacities."""
    if len(phases) == 1:
        return True
    first, second = phases
    distinct = not math.isclose(first.V(), second.V(), rel_tol=1e-6)
    return distinct and np.allclose(first.fugacities(), second.fugacities(), 1e-4, 1e-9 * first.P)


def _kinds(phases: Sequence[Any]) -> list[PhaseKind]:
    """Labels phases by density: thermo's own rule calls hot hydrogen a liquid."""
    packings = [phase.V() / phase.eos_mix.b for phase in phases]
    if len(phases) == 1:
        phase = phases[0]
        critical_T = np.average(phase.eos_mix.Tcs, weights=np.multiply(phase.zs, phase.eos_mix.bs))
        return ["liquid" if packings[0] < _CRITICAL_PACKING and critical_T > phase.T else "vapor"]
    lightest = max(packings)
    return ["vapor" if each == lightest > _LIQUID_PACKING else "liquid" for each in packings]
