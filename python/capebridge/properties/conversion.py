"""Takes a stream from one property package to another."""

from contextlib import suppress
from contextvars import ContextVar

import numpy as np

from capebridge.properties import positions
from capebridge.properties.compounds import equimolar, split_flows
from capebridge.properties.state import Specification, Vector
from capebridge.properties.stream import Content, Stream, Thermo
from capebridge.standard.errors import InputError, ThermoError

CONVERSIONS: ContextVar[int] = ContextVar("conversions", default=0)
"""Counts the calls of `convert`, so that a run can tell whether its model made one."""

_TRACE = 1e-14
"""A mole fraction that is only round-off."""
_SAME_MOLAR_MASS = 0.01
_SATURATED = 1e-3
"""K from the boiling point."""


def convert(stream: Stream, package: Thermo) -> Stream:
    """The same flows in another package, at the same T and P. Compounds match by CAS number.

    The enthalpy changes by what the two packages and their reference states disagree on.
    """
    if not isinstance(package, Thermo):
        raise InputError(f"Convert to a package, such as other_feed.thermo, not {package!r}.")
    if stream.thermo is package:
        return stream
    CONVERSIONS.set(CONVERSIONS.get() + 1)
    z, specification = state_in(stream, package)
    return Stream(package, Content.flashed(stream.flow, z, package.solve(z, specification)))


def state_in(stream: Stream, package: Thermo) -> tuple[Vector, Specification]:
    """The stream's mole fractions in the package's order, and what to flash them at."""
    fractions = np.zeros(len(package.compounds))
    ours, theirs = cas_numbers(stream.thermo), cas_numbers(package)
    for i in np.flatnonzero(stream.z > _TRACE):
        name = stream.compounds[i]
        if (j := _match(name, ours[i], package, theirs)) is not None:
            _require_same_mass(stream.thermo, int(i), package, j)
            fractions[j] += stream.z[i]
        elif stream.flow:
            raise InputError(
                f"{name}{f' (CAS {ours[i]})' if ours[i] else ''} flows at {stream.flows[i]:.6g} "
                "mol/s, but has no match in the package that it is converted to. Add it to that "
                f"package's compounds: {', '.join(package.compounds)}."
            )
    total, z = split_flows(fractions, package.compounds)
    if _is_boiling_alone(stream):
        return z, Specification(P=stream.P, vapor_fraction=stream.vapor_fraction)
    return z if total else equimolar(package.compounds), Specification(T=stream.T, P=stream.P)


def cas_numbers(thermo: Thermo) -> list[str]:
    return positions.cas_numbers(thermo.constant, len(thermo.compounds))


def _match(name: str, cas: str, package: Thermo, numbers: list[str]) -> int | None:
    """The name decides only where a CAS number is lacking, or stands twice."""
    found = [j for j, each in enumerate(numbers) if cas and each == cas]
    if len(found) == 1:
        return found[0]
    if name in package.compounds:
        j = package.compounds.index(name)
        if j in found or not (cas and numbers[j]):
            return j
    return None


def _require_same_mass(source: Thermo, i: int, target: Thermo, j: int) -> None:
    with suppress(ThermoError):
        ours, theirs = source.molar_masses[i], target.molar_masses[j]
        if abs(theirs - ours) > _SAME_MOLAR_MASS * ours:
            raise InputError(
                f"{source.compounds[i]} has {1e3 * ours:.5g} g/mol in one package and "
                f"{1e3 * theirs:.5g} in the other, so converting it would not keep its mass."
            )


def _is_boiling_alone(stream: Stream) -> bool:
    """T and P do not fix a pure compound at its boiling point, as with wet or saturated steam."""
    if not stream.flow or np.count_nonzero(stream.z > _TRACE) != 1:
        return False
    if 0 < (share := stream.vapor_fraction) < 1:
        return True
    with suppress(ThermoError):
        return abs(stream.flash(P=stream.P, vapor_fraction=share).T - stream.T) < _SATURATED
    return False
