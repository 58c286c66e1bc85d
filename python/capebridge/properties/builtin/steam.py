"""Water and steam."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from capebridge.properties.databank.names import WATER
from capebridge.properties.package import PropertyPackage
from capebridge.properties.state import Vector
from capebridge.standard.errors import InputError, ThermoError

_COLDEST, _HOTTEST, _HIGHEST_P = 235.0, 5000.0, 1e9


class Steam(PropertyPackage):
    """IAPWS-95, in which u and s are zero for the liquid at the triple point."""

    compounds = ("water",)
    _has_true_roots = True

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        if [self.compound_data[i].cas for i in self._fluids] != [WATER]:
            raise InputError("The steam package has water alone. Choose another for a mixture.")

    def ln_phi(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        from chemicals.iapws import iapws95_Ar

        state = _state(phase, T, P)
        Z = P * state.V() / (state.R * T)
        return np.full(len(x), iapws95_Ar(state.tau, state.delta) + Z - 1 - math.log(Z))

    def enthalpy(self, phase: str, T: float, P: float, x: Vector) -> float:
        return float(_state(phase, T, P).H())

    def entropy(self, phase: str, T: float, P: float, x: Vector) -> float:
        return float(_state(phase, T, P).S())

    def volume(self, phase: str, T: float, P: float, x: Vector) -> float:
        return float(_state(phase, T, P).V())

    def ln_phi_dT(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        from chemicals.iapws import iapws95_dAr_dtau

        state = _state(phase, T, P)
        Z = P * state.V() / (state.R * T)
        return np.full(len(x), (1 - Z - state.tau * iapws95_dAr_dtau(state.tau, state.delta)) / T)

    def ln_phi_dP(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        state = _state(phase, T, P)
        return np.full(len(x), state.V() / (state.R * T) - 1 / P)

    def enthalpy_dT(self, phase: str, T: float, P: float, x: Vector) -> float:
        return float(_state(phase, T, P).Cp())

    def enthalpy_dP(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self.volume(phase, T, P, x) - T * self.volume_dT(phase, T, P, x)

    def entropy_dT(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self.enthalpy_dT(phase, T, P, x) / T

    def entropy_dP(self, phase: str, T: float, P: float, x: Vector) -> float:
        return -self.volume_dT(phase, T, P, x)

    def volume_dT(self, phase: str, T: float, P: float, x: Vector) -> float:
        state = _state(phase, T, P)
        return float(-state.dP_dT() / state.dP_dV())

    def volume_dP(self, phase: str, T: float, P: float, x: Vector) -> float:
        return float(1 / _state(phase, T, P).dP_dV())

    def viscosity(self, phase: str, T: float, P: float, x: Vector) -> float:
        return float(_state(phase, T, P).mu())

    def thermal_conductivity(self, phase: str, T: float, P: float, x: Vector) -> float:
        return float(_state(phase, T, P).k())

    def surface_tension(self, phase: str, T: float, P: float, x: Vector) -> float:
        from chemicals.interface import sigma_IAPWS

        return float(sigma_IAPWS(T))


@lru_cache(maxsize=16)
def _state(phase: str, T: float, P: float) -> Any:
    """The phase asked for, even if it is metastable, or else the stable one."""
    from chemicals import iapws
    from thermo import IAPWS95Gas

    if not (_COLDEST <= T <= _HOTTEST and P <= _HIGHEST_P):
        raise ThermoError(f"The steam tables cover {_COLDEST:g} to {_HOTTEST:g} K, up to 1 GPa.")
    stable = IAPWS95Gas(T=float(T), P=float(P), zs=[1.0])
    is_stable_vapor = stable.delta < 1
    if T >= iapws.iapws95_Tc or is_stable_vapor == (phase == "vapor"):
        return stable
    density = iapws.iapws95_rhog_sat(T) if phase == "vapor" else iapws.iapws95_rhol_sat(T)
    volume, stiffness = iapws.iapws95_MW / 1000 / density, math.inf
    # Newton's method from saturation. The fluid softens all the way to its spinodal.
    for _ in range(30):
        state = stable.to(zs=[1.0], T=T, V=volume)
        before, stiffness = stiffness, -state.dP_dV() * volume**2
        step = (P - state.P) / (stiffness * volume) * volume**2
        # Near the critical point the fluid is so soft that round-off in P moves the volume.
        if stiffness > 0 and (abs(step) < 1e-13 or abs(P - state.P) < 1e-12 * P):
            return state
        if not 0 < stiffness <= before * (1 + 1e-6) or abs(step) > 0.5:
            break
        volume /= 1 + step
    return stable
