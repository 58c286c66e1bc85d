"""Finds a package's methods by their CAPE-OPEN names, and checks what they return."""

import inspect
import math
import traceback
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np
from numpy import ndarray

from capebridge.properties.derived import LN_PHI
from capebridge.properties.state import as_number
from capebridge.standard.compounds import folded
from capebridge.standard.errors import CapeBridgeError, ModelError, ThermoError
from capebridge.standard.properties import SINGLE_PHASE, SPECIAL

_FLOAT = np.dtype(np.float64)
_SUFFIXES = {"": "", "dt": ".Dtemperature", "dp": ".Dpressure", "dn": ".Dmoles"}
_STEMS = {folded(each.name): each.name for each in SINGLE_PHASE if each.name not in SPECIAL} | {
    "lnphi": LN_PHI,
    "heatcapacity": "heatCapacityCp",
    "surfacetension": "surfaceTension",
}
_PROPERTY_NAMES = {
    stem + suffix: name + derivative
    for stem, name in _STEMS.items()
    for suffix, derivative in _SUFFIXES.items()
}


class NotFiniteError(ThermoError):
    """A package's method returned NaN or infinity."""


def property_methods(cls: type) -> dict[str, str]:
    """The name of the method for each property and exact derivative that a class has."""
    methods: dict[str, str] = {}
    for base in reversed(cls.__mro__):
        own = {
            _PROPERTY_NAMES[folded(name)]: name
            for name, value in vars(base).items()
            if inspect.isfunction(value)
            and not name.startswith("_")
            and folded(name) in _PROPERTY_NAMES
            and not getattr(value, "__isabstractmethod__", False)
        }
        # An inherited derivative does not belong to a property that has been replaced.
        methods = {k: v for k, v in methods.items() if k.partition(".")[0] not in own} | own
    return methods


def method_mistakes(cls: type, abstract: bool) -> Iterator[str]:
    methods = property_methods(cls)
    for required, name in ((LN_PHI, "ln_phi"), ("enthalpy", "enthalpy")):
        if required not in methods and not abstract:
            yield f"There is no {name} method. Add `def {name}(self, phase, T, P, x):`."
    for name in methods.values():
        try:
            inspect.signature(getattr(cls, name)).bind(*range(5))
        except TypeError:
            yield f"{name} has the wrong arguments. Write `def {name}(self, phase, T, P, x):`."


def checked_call(
    method: Callable[..., Any],
    shape: tuple[int, ...],
    phase: str,
    T: float,
    P: float,
    x: Any,
    is_kept: bool = True,
) -> Any:
    """A ThermoError marks a state that the method cannot do, which a search may step round.

    An array that `is_kept` is copied, since the method may fill the same one again.
    """
    try:
        value = method(phase, T, P, x)
    except (ArithmeticError, ValueError) as error:
        _refuse(error, method, phase, T, P, x)
    # A flash makes hundreds of calls, so the usual result is recognised first.
    is_vector = type(value) is ndarray and value.dtype is _FLOAT and value.ndim == 1
    if is_vector and value.shape == shape and math.isfinite(sum(value.tolist())):
        return value.copy() if is_kept else value
    return _checked(value, shape, method, phase, T, P, x)


def _refuse(error: Exception, *called: Any) -> NoReturn:
    if isinstance(error, CapeBridgeError):
        raise error
    frame = traceback.extract_tb(error.__traceback__)[-1]
    place = f'File "{frame.filename}", line {frame.lineno}'
    raise ThermoError(f"{_call(*called)} raised {error!r} ({place}).") from error


def _checked(value: Any, shape: tuple[int, ...], *called: Any) -> Any:
    if not shape:
        result: Any = as_number(value)
        if result is not None and math.isfinite(result):
            return result
    else:
        result = np.asarray(value) if isinstance(value, np.ndarray | list | tuple) else None
        if result is None or result.shape != shape or result.dtype.kind not in "fiu":
            result = None
        elif math.isfinite(result.sum()):
            return result.astype(np.float64)
    call = _call(*called)
    if result is None:
        wanted = f"an array of shape {shape}" if shape else "one number"
        raise ModelError(f"{call} must return {wanted}, not {value!r}.")
    raise NotFiniteError(f"{call} returned {value}, which is not finite.")


def _call(method: Callable[..., Any], phase: str, T: float, P: float, x: Any) -> str:
    fractions = ", ".join(f"{each:.6g}" for each in x)
    return f"{method.__qualname__}({phase!r}, T={T:.8g}, P={P:.8g}, x=[{fractions}])"
