"""The states at which a package is checked, if no flowsheet gives any."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np

from capebridge.checks.rows import Failed, NeedsInput, pass_on_interrupt
from capebridge.properties import Stream, Thermo, Vector
from capebridge.standard.errors import ThermoError, ThermoWarning

_PRESSURES = (101325.0, 1e6, 1e4, 3e6)
_VAPOR_FRACTIONS = (0.4, 0.9, 0.1)
_ONE_PHASE_T = {"vapor": (400.0, 700.0), "liquid": (298.15, 320.0)}


def default_states(package: Thermo) -> list[Stream]:
    """An uneven mixture of every compound, partly boiled, and a little to either side."""
    with warnings.catch_warnings(action="ignore", category=ThermoWarning):
        z, fluids = _mixture(package), set(package.phase_kinds.values()) - {"solid"}
        if len(fluids) == 1:
            pairs = zip(_ONE_PHASE_T[fluids.pop()], _PRESSURES, strict=False)
            try:
                return [package.flash(z, T=T, P=P) for T, P in pairs]
            except ThermoError as error:
                pass_on_interrupt(str(error))
                raise NeedsInput(f"It has no state at the default conditions. {error}") from None
        boiled = _boiled(package, z)
        sides = (
            each for each in _either_side(boiled) if _is_frozen(boiled) or not _is_frozen(each)
        )
        return [boiled, *sides]


def _mixture(package: Thermo) -> Vector:
    z = np.linspace(1, 2, len(package.compounds))
    if "solid" in package.phase_kinds.values():
        with suppress(ThermoError):  # A little of the solids leaves room for the vapour.
            z[package.flash(z, T=298.15, P=_PRESSURES[0]).solid.flows > 0] = 0.1 / len(z)
    return z


def _boiled(package: Thermo, z: Vector) -> Stream:
    """With a light gas, the first states may be far colder than a package is meant for."""
    frozen, failures = [], []
    for share, P in product(_VAPOR_FRACTIONS, _PRESSURES):
        try:
            state = package.flash(z, P=P, vapor_fraction=share)
        except ThermoError as error:
            pass_on_interrupt(str(error))
            failures.append(error)
            continue
        if not _is_frozen(state):
            return state
        frozen.append(state)
    if frozen:
        return max(frozen, key=lambda state: state.T)
    try:
        package.flash(z, T=298.15, P=_PRESSURES[0])
    except ThermoError as error:
        raise Failed(str(error)) from None
    raise NeedsInput(f"A mixture of all its compounds boils at no default pressure. {failures[0]}")


def _either_side(boiled: Stream) -> Iterator[Stream]:
    for edge, factor in ((0, 0.97), (1, 1.05)):
        with suppress(ThermoError):  # A mixture with hydrogen has no bubble point.
            T = factor * boiled.flash(P=boiled.P, vapor_fraction=edge).T
            yield boiled.flash(T=T, P=boiled.P)


def _is_frozen(state: Stream) -> bool:
    """Whether a liquid is mostly of compounds that are below their triple points."""
    with suppress(ThermoError):
        is_cold = state.T < np.asarray(state.thermo.constant("triplePointTemperature"), float)
        return any(each.z @ is_cold > 0.3 for each in state.phases if each.kind == "liquid")
    return False
