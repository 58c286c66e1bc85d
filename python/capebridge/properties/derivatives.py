"""Derivatives that a package does not give itself: by the chain rule, or else by differences.

Row j of a derivative by moles is by compound j, for one mole in total. Of an extensive property
it is the partial molar value.
"""

from collections.abc import Callable

import numpy as np

from capebridge.properties.derived import LEAST_FRACTION, LN_PHI, Point, Value
from capebridge.properties.differences import DoubtfulError, first_arguments, slope
from capebridge.properties.state import GAS_CONSTANT, Vector
from capebridge.standard.errors import ThermoError
from capebridge.standard.properties import Property, phase_property

_BY_T, _BY_P, _BY_MOLES = "Dtemperature", "Dpressure", "Dmoles"
_FELT_P = {"liquid": 1e7, "vapor": 1e5}
"""Pa. A change of pressure that each phase's properties clearly feel."""


Together = Callable[[list[Point]], Vector | None]
"""Gives a property at several points in one call, if it can."""


def derivative(
    wanted: Property, at: Point, by_rule: bool, together: Together | None = None
) -> Value:
    """`by_rule` says that the property itself comes from `derived.RULES`."""
    name, by = wanted.stem, wanted.derivative
    if by == "DmolFraction":
        return at(f"{name}.{_BY_MOLES}") - (at(name) if wanted.basis_order < 0 else 0)
    if by_rule and name in _CHAINS:
        return _CHAINS[name](at, by)
    if together:
        at = _prepared(name, at, by, together)
    try:
        return _by_moles(name, at) if by == _BY_MOLES else _by_condition(name, at, by)
    except DoubtfulError:
        raise ThermoError(
            f"Differences give no reliable {wanted.name} of the {at.phase} at {at.T:.8g} K and "
            f"{at.P:.8g} Pa, where {name} is not smooth or not precise enough. Give the "
            "derivative as a method."
        ) from None


def _prepared(name: str, at: Point, by: str, together: Together) -> Point:
    """The same point, which knows the property at the differences' first steps already."""
    if by == _BY_MOLES:
        shifts = ((j, n) for j, x in enumerate(at.x.tolist()) for n in first_arguments(x, 1.0))
        points = [at._replace(x=_with_moles(at.x, j, n)[0]) for j, n in shifts]
    elif by == _BY_T:
        points = [at._replace(T=T) for T in first_arguments(at.T, at.T)]
    else:
        points = [at._replace(P=P) for P in first_arguments(at.P, at.P)]
    if (values := together(points)) is None:
        return at
    known = {(name, p.T, p.P, p.x.tobytes()): v for p, v in zip(points, values, strict=True)}

    def evaluate(name: str, point: Point) -> Value:
        value = known.get((name, point.T, point.P, point.x.tobytes()))
        return at.evaluate(name, point) if value is None else value

    return at._replace(evaluate=evaluate)


def _with_moles(x: Vector, j: int, moles: float) -> tuple[Vector, float]:
    """The fractions and the total, when one mole's compound j has this amount instead."""
    n, whole = x.copy(), 1 + moles - x[j]
    n[j] = moles
    return n / whole, whole


def _by_condition(name: str, at: Point, by: str) -> Value:
    if by == _BY_T:
        return slope(lambda T: at._replace(T=T)(name), at.T, at.T, at.T)
    wide = max(at.P, _FELT_P.get(at.phase, 0.0))
    return slope(lambda P: at._replace(P=P)(name), at.P, at.P, wide)


def _by_moles(name: str, at: Point) -> Value:
    is_extensive = phase_property(name).basis_order < 0

    def row(j: int) -> Value:
        def with_moles(moles: float) -> Value:
            x, whole = _with_moles(at.x, j, moles)
            # The entropy of mixing has no finite slope at a trace, so it is taken apart.
            value = at._replace(x=x)(name) + (GAS_CONSTANT * x @ _ln(x) if name == "entropy" else 0)
            return value * whole if is_extensive else value

        return slope(with_moles, float(at.x[j]), 1.0, 1.0)

    rows = np.array([row(j) for j in range(len(at.x))])
    return rows - GAS_CONSTANT * _ln(at.x) if name == "entropy" else rows


def _ln(x: Vector) -> Vector:
    return np.log(np.maximum(x, LEAST_FRACTION))


def _of(name: str, at: Point, by: str) -> Value:
    return at(f"{name}.{by}")


def _of_x(at: Point, by: str) -> Value:
    return np.eye(len(at.x)) - at.x if by == _BY_MOLES else 0.0


def _of_molar_volume(at: Point, by: str) -> Value:
    return _of("volume", at, by) - (at("volume") if by == _BY_MOLES else 0)


def _log_fugacity(at: Point, by: str) -> Value:
    if by == _BY_MOLES:
        return _of(LN_PHI, at, by) + np.diag(1 / np.maximum(at.x, LEAST_FRACTION)) - 1
    return _of(LN_PHI, at, by) + (by == _BY_P) / at.P


def _fugacity(at: Point, by: str) -> Value:
    relative = at.x * (_of(LN_PHI, at, by) + (by == _BY_P) / at.P) + _of_x(at, by)
    return at("fugacityCoefficient") * at.P * relative


def _activity_coefficient(at: Point, by: str) -> Value:
    pure = 0 if by == _BY_MOLES else np.diag(at.each_pure(f"{LN_PHI}.{by}"))
    return at("activityCoefficient") * (_of(LN_PHI, at, by) - pure)


def _activity(at: Point, by: str) -> Value:
    return at.x * _of("activityCoefficient", at, by) + at("activityCoefficient") * _of_x(at, by)


def _of_TS(at: Point, by: str) -> Value:
    return at.T * _of("entropy", at, by) + (at("entropy") if by == _BY_T else 0)


def _of_PV(at: Point, by: str) -> Value:
    return at.P * _of("volume", at, by) + (at("volume") if by == _BY_P else 0)


def _compressibility_factor(at: Point, by: str) -> Value:
    relative = _of_molar_volume(at, by) / at("volume") + (by == _BY_P) / at.P - (by == _BY_T) / at.T
    return at("compressibilityFactor") * relative


_CHAINS: dict[str, Callable[[Point, str], Value]] = {
    "fugacityCoefficient": lambda at, by: at("fugacityCoefficient") * _of(LN_PHI, at, by),
    "fugacity": _fugacity,
    "logFugacity": _log_fugacity,
    "activityCoefficient": _activity_coefficient,
    "activity": _activity,
    "gibbsEnergy": lambda at, by: _of("enthalpy", at, by) - _of_TS(at, by),
    "internalEnergy": lambda at, by: _of("enthalpy", at, by) - _of_PV(at, by),
    "helmholtzEnergy": lambda at, by: _of("gibbsEnergy", at, by) - _of_PV(at, by),
    "density": lambda at, by: -_of_molar_volume(at, by) / at("volume") ** 2,
    "compressibilityFactor": _compressibility_factor,
}
