"""CoolProp's reference equations of state, with CoolProp's own reference states for h and s.

Inside the two-phase region these equations swing wildly, and so have false roots. CoolProp
returns one if it is told which phase to find. So the density is found here, by following the
isotherm inwards from the thin or the dense end for only as long as it rises.
"""

import atexit
import math
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar, cast
from weakref import WeakSet

import numpy as np

from capebridge.properties.builtin.common import MixturePackage
from capebridge.properties.builtin.extras import library
from capebridge.properties.databank import Compound
from capebridge.properties.databank.names import AIR
from capebridge.properties.databank.ranges import SUPERCOOLING
from capebridge.properties.indirect import verified
from capebridge.properties.state import (
    GAS_CONSTANT,
    PhaseKind,
    Phases,
    PhaseState,
    Specification,
    Vector,
    frozen,
)
from capebridge.standard.errors import InputError, NoRootError, ThermoError, ThermoWarning

Value = TypeVar("Value")

_EQUATIONS_OWN = (
    "criticalTemperature",
    "criticalPressure",
    "acentricFactor",
    "normalBoilingPoint",
    "vaporPressure",
    "heatOfVaporization",
    "idealGasHeatCapacity",
    "idealGasEnthalpy",
    "heatCapacityOfLiquid",
    "volumeOfLiquid",
)
_LONGEST_STEP = 0.1
"""In reduced density: too short to leap over the falling part of an isotherm."""
_LEAST_GLIDE = 0.2
"""K between a blend's bubble and dew points that is worth a warning."""
_HOTTEST = 1.5
"""Times an equation's stated limit, which is as far as CoolProp's own flashes go."""


@dataclass(eq=False)
class _States:
    """Two of CoolProp's objects: one only evaluates the equation, and the other may flash."""

    equation: Any
    flasher: Any


_IN_USE: WeakSet[_States] = WeakSet()


@atexit.register
def _release_states() -> None:
    """CoolProp prints a long list of leaks if a host still holds a package when Python ends."""
    for each in _IN_USE:
        each.equation = each.flasher = None


class CoolProp(MixturePackage):
    """CoolProp's reference equations of state for pure fluids, and its mixing rules."""

    has_own_names: ClassVar[bool] = True

    def __init__(self, compounds: Iterable[str | Compound] | None = None, **options: Any) -> None:
        self._library = library("CoolProp.CoolProp", "coolprop")
        given = self.compounds if compounds is None else compounds
        found = [] if isinstance(given, str) else [_fluid(self._library, each) for each in given]
        super().__init__([compound for _, compound in found] or given, **options)
        self.fluids = [fluid for fluid, _ in found]
        """CoolProp's names of the compounds."""
        self._used = [self.fluids[i] for i in self._fluids]
        if lacking := [self.compounds[i] for i in self._fluids if not self.fluids[i]]:
            raise InputError(
                f"CoolProp has no equation for {', '.join(lacking)}. Choose another package."
            )
        if not self._used:
            raise InputError("The coolprop package needs at least one fluid.")
        try:
            mixture = "&".join(self._used)
            self._states = _States(
                *(self._library.AbstractState("HEOS", mixture) for _ in range(2))
            )
        except ValueError as error:
            raise InputError(
                f"CoolProp cannot mix {', '.join(self._used)}: {error}. Choose another package."
            ) from None
        _IN_USE.add(self._states)
        # With a phase imposed, CoolProp evaluates its equation and never splits the state.
        self._state.specify_phase(self._library.iphase_gas)
        self._lock = threading.Lock()
        self._is_blend = self._library.get_fluid_param_string(self._used[0], "pure") != "true"
        self._has_warned = False

    @property
    def _state(self) -> Any:
        return self._states.equation

    @property
    def _flasher(self) -> Any:
        return self._states.flasher

    def ln_phi(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        def read(state: Any) -> list[float]:
            # This corrects for what is left of the error in a liquid's pressure.
            fugacities = [state.fugacity(i) for i in range(len(self._used))]
            return [
                math.log(f / (y * P))
                for f, y in zip(fugacities, state.get_mole_fractions(), strict=True)
            ]

        values = np.zeros(len(x))
        values[self._fluids] = self._read(read, phase, T, P, x)
        return values

    def enthalpy(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._output("iHmolar", phase, T, P, x)

    def entropy(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._output("iSmolar", phase, T, P, x)

    def volume(self, phase: str, T: float, P: float, x: Vector) -> float:
        return 1 / self._output("iDmolar", phase, T, P, x)

    def enthalpy_dT(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._slope("iHmolar iT iP", phase, T, P, x)

    def enthalpy_dP(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._slope("iHmolar iP iT", phase, T, P, x)

    def entropy_dT(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._slope("iSmolar iT iP", phase, T, P, x)

    def entropy_dP(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._slope("iSmolar iP iT", phase, T, P, x)

    def volume_dT(self, phase: str, T: float, P: float, x: Vector) -> float:
        return -self._slope("iDmolar iT iP", phase, T, P, x) * self.volume(phase, T, P, x) ** 2

    def volume_dP(self, phase: str, T: float, P: float, x: Vector) -> float:
        return -self._slope("iDmolar iP iT", phase, T, P, x) * self.volume(phase, T, P, x) ** 2

    def viscosity(self, phase: str, T: float, P: float, x: Vector) -> float:
        own = "viscosityOfLiquid" if phase == "liquid" else "viscosityOfVapor"
        if self._has_model(own):
            with suppress(ValueError):
                return self._output("iviscosity", phase, T, P, x)
        return super().viscosity(phase, T, P, x)

    def thermal_conductivity(self, phase: str, T: float, P: float, x: Vector) -> float:
        own = "thermalConductivityOfLiquid" if phase == "liquid" else "thermalConductivityOfVapor"
        if self._has_model(own):
            with suppress(ValueError):
                return self._output("iconductivity", phase, T, P, x)
        return super().thermal_conductivity(phase, T, P, x)

    def surface_tension(self, phase: str, T: float, P: float, x: Vector) -> float:
        if self._has_model("surfaceTensionSatLiquid"):
            with self._lock, suppress(ValueError):
                self._flasher.update(self._library.QT_INPUTS, 0, T)
                return float(self._flasher.surface_tension())
        return super().surface_tension(phase, T, P, x)

    def _find_phases(
        self, z: Vector, specification: Specification, allowed: Mapping[str, PhaseKind]
    ) -> Phases:
        """CoolProp's flash for a pure fluid. For mixtures it has no second liquid, so ours."""
        is_pure, phases = len(self._used) == 1, cast(Phases, ())
        if (
            is_pure
            and not self._is_blend
            and {"Vapor", "Liquid"} <= allowed.keys()
            and (pair := self._inputs(specification))
        ):
            # It refuses a T and P close to saturation, and any gas colder than the triple point.
            with suppress(ThermoError):
                phases = verified(self, self._pure_flash(z, pair, specification), specification)
        phases = phases or super()._find_phases(z, specification, allowed)
        with self._lock:
            self._set_fractions(z)
            coldest, hottest, highest = self._state.Tmin(), self._state.Tmax(), self._state.pmax()
        T, P = phases[0].T, phases[0].P
        is_frozen = is_pure and phases[-1].kind == "liquid" and T < coldest - SUPERCOOLING
        if is_frozen or T > _HOTTEST * hottest or P > _HOTTEST * highest:
            raise ThermoError(
                f"CoolProp's equation for this fluid holds from {coldest:.5g} to {hottest:.0f} K "
                f"and up to {highest:.3g} Pa, so not at {T:.5g} K and {P:.3g} Pa."
            )
        if is_pure and self._is_blend and len(phases) > 1 and not self._has_warned:
            self._warn_of_glide(P)
        return phases

    def _warn_of_glide(self, P: float) -> None:
        """CoolProp's own flash gives a blend's glide, but then its two phases do not agree."""
        with suppress(ValueError):
            bubble, dew = (
                self._library.PropsSI("T", "P", P, "Q", q, self._used[0]) for q in (0, 1)
            )
            if dew - bubble > _LEAST_GLIDE:
                self._has_warned = True
                message = (
                    f"{self._used[0]} boils here at one temperature, but in truth from "
                    f"{bubble:.1f} to {dew:.1f} K. For that glide, list its compounds."
                )
                warnings.warn(message, ThermoWarning, stacklevel=2)

    def _inputs(self, specification: Specification) -> tuple[Any, ...] | None:
        keys = {"T": "iT", "P": "iP", "h": "iHmolar", "s": "iSmolar", "vapor_fraction": "iQ"}
        given = specification.given
        if given.keys() not in ({"T", "vapor_fraction"}, *({"P", other} for other in keys)):
            return None
        pairs = ((getattr(self._library, keys[name]), value) for name, value in given.items())
        return tuple(self._library.generate_update_pair(*(each for pair in pairs for each in pair)))

    def _pure_flash(self, z: Vector, pair: tuple[Any, ...], specification: Specification) -> Phases:
        with self._lock:
            state = self._flasher
            try:
                state.update(*pair)
            except ValueError as error:
                raise ThermoError(f"CoolProp found no state at {specification}: {error}") from None
            T, P = specification.T or state.T(), specification.P or state.p()
            if state.phase() == self._library.iphase_twophase:
                share = min(max(state.Q(), 0.0), 1.0)
                shares = {"Vapor": share, "Liquid": 1 - share}
            else:
                is_liquid = T < state.T_critical() and state.rhomolar() > state.rhomolar_critical()
                shares = {"Liquid" if is_liquid else "Vapor": 1.0}
        kinds = self.phase_kinds
        return tuple(PhaseState(k, kinds[k], share, T, P, frozen(z)) for k, share in shares.items())

    def _has_model(self, name: str) -> bool:
        """CoolProp's transport properties of mixtures are only rough, and own data come first."""
        return len(self._used) == 1 and not self.compound_data[self._fluids[0]].has_own(name)

    def _output(self, key: str, *state: Any) -> float:
        return float(self._read(lambda at: at.keyed_output(getattr(self._library, key)), *state))

    def _slope(self, keys: str, *state: Any) -> float:
        of, by, held = (getattr(self._library, key) for key in keys.split())
        return float(self._read(lambda at: at.first_partial_deriv(of, by, held), *state))

    def _read(
        self, read: Callable[[Any], Value], phase: str, T: float, P: float, x: Vector
    ) -> Value:
        with self._lock:
            self._set_fractions(x)
            order = (True, False) if phase == "liquid" else (False, True)
            if not any(self._find_root(is_liquid, float(T), float(P)) for is_liquid in order):
                raise NoRootError(f"CoolProp's equation has no root at {T:.8g} K and {P:.8g} Pa.")
            return read(self._state)

    def _set_fractions(self, x: Vector) -> None:
        if len(self._used) > 1:
            self._state.set_mole_fractions(self._fluid_fractions(x).tolist())

    def _find_root(self, is_liquid: bool, T: float, P: float) -> bool:
        """Newton's method from the isotherm's dense or thin end. The state stays at the root."""
        state, keys = self._state, self._library
        scale, cooling = state.rhomolar_reducing(), max(1 - T / state.T_reducing(), 0.0)
        # Denser than any saturated liquid, or thinner than any vapour that could condense.
        density = (
            scale * (1.5 + 2.6 * cooling**0.35)
            if is_liquid
            else min(P / (GAS_CONSTANT * T), scale / 20)
        )
        for _ in range(200):
            state.update(keys.DmolarT_INPUTS, density, T)
            slope = state.first_partial_deriv(keys.iP, keys.iDmolar, keys.iT)
            if not slope > 0:
                return False
            step = (P - state.p()) / slope
            if abs(step) <= 1e-13 * density:
                return True
            density += min(max(step, -_LONGEST_STEP * scale, -density / 2), _LONGEST_STEP * scale)
        return bool(abs(state.p() / P - 1) < 1e-9)


def _fluid(coolprop: Any, given: str | Compound) -> tuple[str, Compound]:
    """CoolProp's name, and the compound with CoolProp's constants. A solid has no such name."""
    fluids = coolprop.get_global_param_string("FluidsList").split(",")
    by_name = {fluid.casefold(): fluid for fluid in fluids}
    try:
        compound = given if isinstance(given, Compound) else Compound.find(given)
    except InputError:
        if str(given).strip().casefold() not in by_name:
            raise
        compound = Compound(given)  # type: ignore[arg-type]
    by_cas = {coolprop.get_fluid_param_string(fluid, "CAS"): fluid for fluid in fluids} | {
        AIR: "Air"
    }
    fluid = by_name.get(compound.name.casefold()) or by_cas.get(compound.cas)
    if fluid is None:
        return "", compound
    if own := [name for name in _EQUATIONS_OWN if compound.has_own(name)]:
        raise InputError(
            f"CoolProp's equation for {compound.name} cannot take another {own[0]}. Leave it "
            "out, or choose another package."
        )
    state = coolprop.AbstractState("HEOS", fluid)
    return fluid, compound.with_defaults(
        molecularWeight=1000 * state.molar_mass(),
        criticalTemperature=state.T_critical(),
        criticalPressure=state.p_critical(),
        criticalVolume=1 / state.rhomolar_critical(),
        acentricFactor=state.acentric_factor(),
        triplePointTemperature=state.Ttriple(),
    )
