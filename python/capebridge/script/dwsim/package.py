"""A stream's PropertyPackage: flashes and pure properties, in DWSIM's own units."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from capebridge.properties import Stream, Thermo
from capebridge.properties.compounds import split_flows
from capebridge.properties.state import PhaseKind, Vector
from capebridge.properties.stream import Content
from capebridge.script.dwsim import enums
from capebridge.script.dwsim.contents import Contents
from capebridge.script.dwsim.context import Context
from capebridge.script.dwsim.imitation import Imitation, Names, Values
from capebridge.script.dwsim.phases import Constants
from capebridge.script.dwsim.reading import is_absent, phase_named, read
from capebridge.script.dwsim.reference_state import Zero
from capebridge.script.dwsim.state import STATE
from capebridge.standard import compounds as standard
from capebridge.standard.errors import InputError, NotAvailableError
from capebridge.standard.properties import phase_property

_DENSITIES = {"densityOfLiquid": "volumeOfLiquid", "densityOfSolid": "volumeOfSolid"}
_FROM_25_C = ("idealGasEnthalpy", "idealGasEntropy")
# The property, and whether DWSIM gives it in kJ/kg and not in J/mol.
_PURE = {
    "AUX_PVAPi": ("vaporPressure", False),
    "AUX_CPi": ("idealGasHeatCapacity", True),
    "AUX_HVAPi": ("heatOfVaporization", True),
    "AUX_LIQ_Cpi": ("heatCapacityOfLiquid", True),
    "AUX_LIQDENSi": ("densityOfLiquid", False),
    "AUX_LIQVISCi": ("viscosityOfLiquid", False),
    "AUX_VAPVISCi": ("viscosityOfVapor", False),
    "AUX_LIQTHERMCONDi": ("thermalConductivityOfLiquid", False),
}
_VECTORS = {
    "RET_VMM": "Molar_Weight",
    "RET_VTC": "Critical_Temperature",
    "RET_VPC": "Critical_Pressure",
    "RET_VW": "Acentric_Factor",
    "RET_VTB": "Normal_Boiling_Point",
    "RET_VCAS": "CAS_Number",
}
# What is given besides the composition, and the vapour fraction.
_SATURATION = {
    "DW_CalcBubP": ("T", 0.0),
    "DW_CalcDewP": ("T", 1.0),
    "DW_CalcBubT": ("P", 0.0),
    "DW_CalcDewT": ("P", 1.0),
}
_OF_A_PHASE = {"DW_CalcEnthalpy": "enthalpy", "DW_CalcEntropy": "entropy"}
_RESULT_PHASES = {
    "VaporPhase": "vapor",
    "LiquidPhase1": "liquid1",
    "LiquidPhase2": "liquid2",
    "SolidPhase": "solid",
}
_RESULT_AMOUNTS = {
    "MoleFraction": ("phaseFraction", "mole"),
    "MassFraction": ("phaseFraction", "mass"),
    "MoleFractions": ("fraction", "mole"),
    "MassFractions": ("fraction", "mass"),
}


def pure_property(thermo: Thermo, name: str, T: float, position: int) -> float:
    """As GetTDependentProperty gives it: SI by moles, but a density in kg/m3."""
    name = standard.standard_name(name, (*standard.OF_TEMPERATURE, *_DENSITIES))
    if not 0 < T < math.inf:
        raise InputError(f"The temperature must be above 0 K, not {T!r}.")
    if name == "heatOfVaporization" and T >= float(
        thermo.constant("criticalTemperature")[position] or math.inf
    ):
        return 0.0
    value = float(thermo.pure_property(_DENSITIES.get(name, name), T)[position])
    if math.isnan(value):
        raise NotAvailableError(f"The {name} of {thermo.compounds[position]} is not known.")
    if name in _FROM_25_C:
        return value - float(thermo.pure_property(name, 298.15)[position])
    return float(thermo.molar_masses[position]) / value if name in _DENSITIES else value


def position_of(compound: Any, thermo: Thermo) -> int:
    """Of a compound that is given by its position, its name, or one of DWSIM's objects."""
    if not isinstance(compound, Integral):
        return thermo.position(getattr(compound, "Name", compound))
    position, count = int(compound), len(thermo.compounds)
    if not 0 <= position < count:
        raise InputError(f"There is no compound {position}. They count from 0 to {count - 1}.")
    return position


def _by_mass(stream: Stream, name: str, zero: Zero) -> float:
    """Enthalpy in kJ/kg, or entropy in kJ/(kg K)."""
    molar = float(stream.prop(name)) - zero(name, stream.z)
    return molar / stream.molar_mass / 1000


class PropertyPackage(Imitation):
    _members = {**_PURE, **_VECTORS, **_SATURATION, **_OF_A_PHASE}  # noqa: RUF012
    _advice = "Flash a stream's Clone(), and read it with GetProp."

    def __init__(self, stream: Any) -> None:
        super().__init__("PropertyPackage")
        self._stream = stream
        self._thermo: Thermo = stream._contents.thermo
        self._context: Context = stream._contents.context
        self._zero: Zero = stream._contents.zero

    def _get(self, member: str) -> Any:
        if member in _VECTORS:
            count = len(self._thermo.compounds)
            return lambda: Values(
                Constants(self._thermo, i)._get(_VECTORS[member]) for i in range(count)
            )
        if member in _OF_A_PHASE:
            return partial(self._of_a_phase, _OF_A_PHASE[member])
        if member in _PURE:
            return partial(self._pure, *_PURE[member])
        return partial(self._saturation, *_SATURATION[member])

    @property
    def CurrentMaterialStream(self) -> Any:
        return self._context.current or self._stream

    @CurrentMaterialStream.setter
    def CurrentMaterialStream(self, stream: Any) -> None:
        self._context.current = self._stream = stream

    def DW_CalcEquilibrium(self, first: int, second: int) -> None:
        self._current().settle([enums.FIXED_BY[first], enums.FIXED_BY[second]])

    def CalculateEquilibrium(
        self, kind: int, first: float, second: float, z: Iterable[float], *guesses: object
    ) -> "FlashResult":
        moles, state = self._fractions(z), {}
        for name, value in zip(enums.CALCULATIONS[kind], (first, second), strict=True):
            if name in ("enthalpy", "entropy"):
                value *= 1000 * float(moles @ self._thermo.molar_masses)
            state[STATE[name]] = value + self._zero(name, moles)
        return FlashResult(self._thermo.flash(moles, **state), self._zero)

    def CalculateEquilibrium2(
        self, kind: int, first: float, second: float, guess: float = 0.0
    ) -> "FlashResult":
        return self.CalculateEquilibrium(kind, first, second, self.RET_VMOL(enums.Phase.Mixture))

    def RET_VNAMES(self) -> Values:
        return Names(self._thermo.compounds, self._thermo.position)

    def RET_NullVector(self) -> Values:
        return Values([0.0] * len(self._thermo.compounds))

    def RET_VMOL(self, phase: int) -> Values:
        return fractions_of(self._current(), phase_named(enums.Phase(phase).name), "mole")

    def RET_VMAS(self, phase: int) -> Values:
        return fractions_of(self._current(), phase_named(enums.Phase(phase).name), "mass")

    def AUX_MMM(self, mixture: Any) -> float:
        z = self.RET_VMOL(mixture) if isinstance(mixture, int) else list(mixture)
        return 1000 * float(np.dot(z, self._thermo.molar_masses))

    def AUX_CONVERT_MASS_TO_MOL(self, w: Iterable[float]) -> Values:
        return Values(self._fractions(self._fractions(w) / self._thermo.molar_masses).tolist())

    def AUX_CONVERT_MOL_TO_MASS(self, z: Iterable[float]) -> Values:
        return Values(self._fractions(self._fractions(z) * self._thermo.molar_masses).tolist())

    def _current(self) -> Contents:
        """DWSIM's streams share one package, which works on the stream that last used it."""
        own: Contents = self._stream._contents
        last: Contents = self.CurrentMaterialStream._contents
        if last is own or last.is_feed or not self._context.is_dwsim:
            return own
        self._context.warn(
            f"As in DWSIM, {own.name}.PropertyPackage works on {last.name}, which used the package "
            f"last. If {own.name} is meant, set the package's CurrentMaterialStream to it first."
        )
        return last

    def _fractions(self, amounts: Iterable[float]) -> Vector:
        return split_flows(list(amounts), self._thermo.compounds)[1]

    def _pure(self, name: str, is_by_mass: bool, compound: Any, T: float, *P: float) -> float:
        i = position_of(compound, self._thermo)
        value = pure_property(self._thermo, name, T, i)
        return value / (1000 * float(self._thermo.molar_masses[i])) if is_by_mass else value

    def _of_a_phase(self, name: str, z: Iterable[float], T: float, P: float, state: int) -> float:
        kinds: Sequence[PhaseKind] = ("liquid", "vapor")
        moles = self._fractions(z)
        stream = Stream(self._thermo, Content(1.0, moles, T, P, ())).as_phase(kinds[state])
        return _by_mass(stream, name, self._zero)

    def _saturation(
        self, given: str, vapor: float, z: Iterable[float], value: float, *guesses: object
    ) -> Values:
        """The liquid's and vapour's shares and compositions, P or T, a count, and the K-values."""
        stream = self._thermo.flash(list(z), vapor_fraction=vapor, **{given: value})
        x, y = stream.liquid.z, stream.vapor.z
        K = Values(np.ravel(stream.prop("kvalue")).tolist())
        found = stream.P if given == "T" else stream.T
        return Values([1 - vapor, vapor, Values(x.tolist()), Values(y.tolist()), found, 0, K])


def fractions_of(contents: Contents, phase: str, basis: str) -> Values:
    if contents.lacks(phase):
        return Values([0.0] * len(contents.thermo.compounds))
    return Values(contents.get(phase_property("fraction"), phase, basis).tolist())


class FlashResult(Imitation):
    _members = {  # noqa: RUF012
        f"Get{phase}{amount}": (_RESULT_PHASES[phase], *_RESULT_AMOUNTS[amount])
        for phase in _RESULT_PHASES
        for amount in _RESULT_AMOUNTS
    }
    ResultException = None

    def __init__(self, stream: Stream, zero: Zero) -> None:
        super().__init__("The flash's result")
        self._stream, self._zero = stream, zero

    CalculatedTemperature = property(lambda self: self._stream.T)
    CalculatedPressure = property(lambda self: self._stream.P)
    CalculatedEnthalpy = property(lambda self: _by_mass(self._stream, "enthalpy", self._zero))
    CalculatedEntropy = property(lambda self: _by_mass(self._stream, "entropy", self._zero))
    Kvalues = property(lambda self: Values(self._stream.prop("kvalue").tolist()))

    def _get(self, member: str) -> Any:
        phase, name, basis = self._members[member]
        values = read(self._stream, phase_property(name), phase, basis)
        values = values * (not is_absent(self._stream, phase))
        return lambda: Values(values.tolist()) if name == "fraction" else float(values[0])
