"""The entropy of a package that gives only ln phi and the enthalpy.

    s = s_gas(T) - R sum x ln(x phi P / 1 atm) + (h - h_gas) / T

The ideal gas is the package's own vapour at a vanishing pressure. This holds only where ln phi
and h agree by the Gibbs-Helmholtz equation, h - h_gas = -R T^2 sum x d(ln phi)/dT.
"""

import math
from contextlib import suppress
from itertools import product

import numpy as np

from capebridge.properties.databank import REFERENCE_T
from capebridge.properties.derived import LEAST_FRACTION, LN_PHI
from capebridge.properties.flash.answers import Source
from capebridge.properties.state import GAS_CONSTANT, Vector
from capebridge.standard.compounds import UNIVERSAL_CONSTANTS
from capebridge.standard.errors import NotAvailableError, ThermoError

IDEAL_GAS_P = 1e-3
"""Pa. At this pressure any package's vapour is an ideal gas."""

_REFERENCE_P = UNIVERSAL_CONSTANTS["idealGasStateReferencePressure"]
_ALLOWED = 2e-3
"""How far the two enthalpies may differ, as a share of the departure, or of RT / 10."""
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_TRIED = (300.0, 450.0, 200.0, 800.0, 100.0), (1e5, 3e6)


def from_gibbs_energy(package: Source, phase: str, T: float, P: float, x: Vector) -> float:
    h, gas = package.checked("enthalpy", phase, T, P, x), _gas_enthalpy(package, T, x)
    if fault := _fault(package, phase, T, P, x, h - gas):
        raise NotAvailableError(
            f"{type(package).__name__} has no entropy. {fault}Add a method of that name."
        )
    mixing = x @ np.log(np.maximum(x, LEAST_FRACTION)) + math.log(P / _REFERENCE_P)
    departure = (h - gas) / T - GAS_CONSTANT * (x @ package.checked(LN_PHI, phase, T, P, x))
    return float(_gas_entropy(package, T, x, gas) - GAS_CONSTANT * mixing + departure)


def inconsistency(package: Source, count: int) -> str:
    """Why the entropy does not follow, from a few states of each phase; or nothing."""
    x, tried = np.linspace(1, 2, count), 0
    x /= x.sum()
    phases = [package._only_phase] if package._only_phase else ["vapor", "liquid"]
    for T, P, phase in product(*_TRIED, phases):
        with suppress(ThermoError), np.errstate(all="ignore"):
            departure = package.checked("enthalpy", phase, T, P, x) - _gas_enthalpy(package, T, x)
            if fault := _fault(package, phase, T, P, x, departure):
                return fault
            tried += 1
        if tried >= 4 * len(phases):
            break
    return "" if tried else "Its ln_phi and enthalpy give no ideal gas to count from. "


def _fault(package: Source, phase: str, T: float, P: float, x: Vector, departure: float) -> str:
    # A root may end within the step, but only on one side.
    for way in (-1, 1) if phase == "liquid" else (1, -1):
        implied = _implied_departure(package, phase, T, P, x, way * 1e-6)
        if abs(departure - implied) <= _ALLOWED * max(abs(departure), GAS_CONSTANT * T / 10):
            return ""
    return (
        f"It does not follow from ln_phi and enthalpy, which disagree: at {T:.6g} K and {P:.6g} Pa "
        f"the {phase} has {departure:.5g} J/mol more than the ideal gas, and ln_phi implies "
        f"{implied:.5g}. "
    )


def _implied_departure(
    package: Source, phase: str, T: float, P: float, x: Vector, step: float
) -> float:
    here, near = (package.checked(LN_PHI, phase, each, P, x) for each in (T, T / (1 - step)))
    return float(-GAS_CONSTANT * T * (x @ (near - here)) / step)


def _gas_enthalpy(package: Source, T: float, x: Vector) -> float:
    if package._only_phase != "liquid":
        return float(package.checked("enthalpy", "vapor", T, IDEAL_GAS_P, x))
    # With no vapour, it is what each pure liquid's ln phi implies.
    total = 0.0
    for share, pure in zip(x, np.eye(len(x)), strict=True):
        if share:
            at = "liquid", T, _REFERENCE_P, pure
            implied = sum(_implied_departure(package, *at, way * 1e-4) for way in (1, -1)) / 2
            total += share * (package.checked("enthalpy", *at) - implied)
    return float(total)


def _gas_entropy(package: Source, T: float, x: Vector, enthalpy: float) -> float:
    """The integral of dh / T from 298.15 K. It is taken by parts, so that it needs no slope."""
    at_reference, span = _gas_enthalpy(package, REFERENCE_T, x), math.log(T / REFERENCE_T)
    temperatures = (REFERENCE_T * np.exp(span * (1 + _NODES) / 2)).tolist()
    terms = [(_gas_enthalpy(package, each, x) - at_reference) / each for each in temperatures]
    return float((enthalpy - at_reference) / T + span / 2 * (_WEIGHTS @ terms))
