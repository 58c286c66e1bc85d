"""The properties of many states of one phase, asked for in one call.

A package may answer with a method whose name ends in `_many`. It has the arguments of the plain
method, with a row for each state.
"""

import inspect
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from capebridge.properties.derived import LN_PHI, Point
from capebridge.properties.methods import property_methods
from capebridge.properties.state import PhaseKind, PhaseState, Vector, frozen
from capebridge.standard.errors import BadNumberError, CapeBridgeError, InputError, ModelError
from capebridge.standard.properties import SPECIAL, Property, phase_property

SUFFIX = "_many"
_AGREEMENT = 1e-7


class States(NamedTuple):
    """Checked and read-only, with mole fractions that sum to 1."""

    label: str
    kind: PhaseKind
    T: Vector
    P: Vector
    x: Vector

    @classmethod
    def checked(
        cls, label: str, kind: PhaseKind, count: int, T: ArrayLike, P: ArrayLike, x: ArrayLike
    ) -> "States":
        """One T, P or composition stands for all states. `count` is that of the compounds."""
        try:
            T, P, x = (np.asarray(each, np.float64) for each in (T, P, x))
            (rows,) = np.broadcast_shapes(T.shape, P.shape, x.shape[:-1], (1,))
            fits = x.shape[-1:] == (count,)
        except (TypeError, ValueError):
            fits = False
        if not fits:
            raise InputError(
                f"Give T and P as numbers or flat lists, and x with {count} mole fractions a row. "
                "Lists must be of one length."
            )
        for name, values in (("T", np.asarray(T)), ("P", np.asarray(P))):
            if not (is_sound := np.isfinite(values) & (values > 0)).all():
                raise BadNumberError(f"{name} must be above 0, not {values[~is_sound].flat[0]:g}.")
        amounts = np.atleast_2d(x)
        totals = amounts.sum(axis=1, keepdims=True)
        if not (
            is_sound := (np.isfinite(totals) & (totals > 0) & (amounts >= -1e-12 * totals))
        ).all():
            raise BadNumberError(f"{amounts[~is_sound.all(axis=1)][0]} is not a composition.")
        fractions = np.broadcast_to(np.maximum(amounts, 0) / totals, (rows, count))
        T, P = (frozen(np.broadcast_to(each, rows)) for each in (T, P))
        return cls(label, kind, T, P, frozen(fractions))

    def each(self) -> Iterator[PhaseState]:
        for T, P, x in zip(self.T.tolist(), self.P.tolist(), self.x, strict=True):
            yield PhaseState(self.label, self.kind, 1.0, T, P, x)

    def rows(self) -> Vector:
        """T, P and the mole fractions, side by side."""
        return np.column_stack([self.T, self.P, self.x])

    def shape_of(self, wanted: Property) -> tuple[int, ...]:
        return len(self.x), *self.x.shape[1:] * wanted.rank


def wanted_properties(names: Sequence[str]) -> list[Property]:
    if isinstance(names, str):
        raise InputError(f"Give the properties as a list: [{names!r}].")
    if not isinstance(names, Iterable):
        raise InputError(f"Give the properties as a list of their names, not {names!r}.")
    wanted = [phase_property(name) for name in names]
    if unfit := [each.name for each in wanted if each.is_two_phase or each.name in SPECIAL]:
        raise InputError(f"{unfit[0]} is not calculated for one phase.")
    return wanted


@cache
def methods_for_many(cls: type) -> dict[str, str]:
    """By property. An inherited one does not belong to a method that has been replaced since."""
    found = {}
    for name, plain in property_methods(cls).items():
        owner = next(base for base in cls.__mro__ if {plain, plain + SUFFIX} & vars(base).keys())
        if inspect.isfunction(method := vars(owner).get(plain + SUFFIX)):
            try:
                inspect.signature(method).bind(*range(5))
            except TypeError:
                continue
            found[name] = plain + SUFFIX
    return found


class Vectorised:
    """Calls a package's `_many` methods. Each one's first answer is held to the plain method's."""

    def __init__(self) -> None:
        self._trusted: set[tuple[str, str]] = set()

    def offers(self, package: Any, wanted: Property) -> bool:
        model: type = type(package)
        name = methods_for_many(model).get(_source_of(package, wanted).name)
        return name is not None and name.removesuffix(SUFFIX) not in vars(package)

    def at_points(self, package: Any, wanted: Property, points: list[Point]) -> Vector | None:
        T, P, x = (frozen([getattr(each, name) for each in points]) for name in ("T", "P", "x"))
        kind: Any = points[0].phase
        return self.values(package, wanted, States("", kind, T, P, x))

    def values(self, package: Any, wanted: Property, states: States) -> Vector | None:
        """None where the states have to be taken one by one, which also names a bad state."""
        if (source := _source_of(package, wanted)) is not wanted:
            logarithms = self.values(package, source, states)
            return None if logarithms is None else np.exp(logarithms)
        model: type = type(package)
        name = methods_for_many(model)[wanted.name]
        values = _called(getattr(package, name), states, states.shape_of(wanted))
        if values is not None and (name, states.kind) not in self._trusted:
            for i in {0, len(values) - 1}:
                state = states.kind, float(states.T[i]), float(states.P[i]), states.x[i]
                expected = package.checked(wanted.name, *state)
                if not np.allclose(values[i], expected, _AGREEMENT, 1e-9 * np.abs(values).max()):
                    raise ModelError(
                        f"{name} gives {values[i]} for the {states.kind} at {state[1]:g} K, but "
                        f"{name.removesuffix(SUFFIX)} gives {expected}. Make them agree."
                    )
            if len(values) > 1:
                self._trusted.add((name, states.kind))
        return values


def _source_of(package: Any, wanted: Property) -> Property:
    is_derived = wanted.name == "fugacityCoefficient" and wanted.name not in package._methods
    return phase_property(LN_PHI) if is_derived else wanted


def _called(method: Callable[..., Any], states: States, shape: tuple[int, ...]) -> Vector | None:
    try:
        with np.errstate(all="ignore"):
            given = method(states.kind, states.T, states.P, states.x)
    except (ArithmeticError, ValueError) as error:
        if isinstance(error, CapeBridgeError | ArithmeticError):
            return None
        raise ModelError(f"{method.__qualname__} raised {error!r}.") from error
    if given is None:
        return None
    values = np.asarray(given)
    if values.shape != shape or values.dtype.kind not in "fiu":
        raise ModelError(
            f"{method.__qualname__} must return an array of shape {shape}, not {values.shape}."
        )
    return values.astype(np.float64) if np.isfinite(values).all() else None
