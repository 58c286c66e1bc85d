"""The plain values that pass between a stream and its thermodynamics."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from capebridge.members.numbers import Vector as Vector
from capebridge.members.numbers import as_number as as_number
from capebridge.members.numbers import frozen as frozen
from capebridge.standard.compounds import UNIVERSAL_CONSTANTS
from capebridge.standard.errors import BadNumberError, InputError

GAS_CONSTANT = UNIVERSAL_CONSTANTS["molarGasConstant"]

PhaseKind = Literal["vapor", "liquid", "solid"]
Mask = NDArray[np.bool_]
Branch = Literal["normal", "retrograde"]

_SHORT = 50
_UNITS = {"T": " K", "P": " Pa", "h": " J/mol", "s": " J/(mol K)", "vapor_fraction": ""}


def sum_and_lowest(values: Vector) -> tuple[float, float]:
    """If there is a NaN, the sum is NaN. numpy's reductions are slow to start on short arrays."""
    if len(values) > _SHORT:
        return float(values.sum()), float(values.min())
    items = values.tolist() or [0.0]
    return sum(items), min(items)


class Specification(NamedTuple):
    """The two values that fix a flash."""

    T: float | None = None
    P: float | None = None
    h: float | None = None
    s: float | None = None
    vapor_fraction: float | None = None

    @classmethod
    def checked(cls, *values: object) -> "Specification":
        """Builds one from a user's values, given in the order of the fields."""
        T, P, h, s, vapor_fraction = values
        # The usual two cases, which need no conversion.
        if type(P) is float and 0.0 < P < math.inf and s is vapor_fraction is None:
            if type(T) is float and 0.0 < T < math.inf and h is None:
                return tuple.__new__(cls, values)
            if type(h) is float and math.isfinite(h) and T is None:
                return tuple.__new__(cls, values)
        given = {
            name: _checked(name, value)
            for name, value in zip(cls._fields, values, strict=True)
            if value is not None
        }
        if len(given) != 2:
            raise InputError(
                f"A flash needs exactly two of T, P, h, s and vapor_fraction, "
                f"but got {', '.join(given) or 'none'}."
            )
        return cls(**given)

    @property
    def branch(self) -> Branch | None:
        """Which solution a vapour fraction asks for. None prefers the normal one."""
        return None

    def on_branch(self, branch: object) -> "Specification":
        if branch is None:
            return self
        kind = _BRANCHES.get(branch.strip().casefold()) if isinstance(branch, str) else None
        if kind is None:
            raise InputError(f'branch is "normal" or "retrograde", not {branch!r}.')
        if self.vapor_fraction is None or not (self.T or self.P):
            raise InputError("A branch belongs to a flash on vapor_fraction with T or P.")
        return kind(*self)

    @property
    def given(self) -> dict[str, float]:
        pairs = zip(self._fields, self, strict=True)
        return {name: value for name, value in pairs if value is not None}

    def __str__(self) -> str:
        return " and ".join(f"{k} = {v:.8g}{_UNITS[k]}" for k, v in self.given.items())


# Classes, and not a sixth field, since authors' own flashes unpack the five.
class _Normal(Specification):
    __slots__ = ()
    branch: Branch = "normal"


class _Retrograde(Specification):
    __slots__ = ()
    branch: Branch = "retrograde"


_BRANCHES = {"normal": _Normal, "retrograde": _Retrograde}


def _checked(name: str, value: object) -> float:
    number = as_number(value)
    if number is None or not math.isfinite(number):
        raise BadNumberError(f"{name} must be a finite number in SI units, not {value!r}.")
    if name in ("T", "P") and number <= 0:
        raise InputError(f"{name} must be above 0{_UNITS[name]}, not {number:g}.")
    if name == "vapor_fraction" and not 0 <= number <= 1:
        raise InputError(f"vapor_fraction must be from 0 to 1, not {number!r}.")
    return number


# Not frozen only because that would make each one several times dearer to create.
@dataclass(slots=True, eq=False)
class PhaseState:
    """One phase of a flashed mixture."""

    label: str
    """The thermodynamics' own name for the phase."""
    kind: PhaseKind
    fraction: float
    """Its share of the mixture's moles; 0 for the first bubble or drop."""
    T: float
    P: float
    x: Vector
    known: dict[str, float | Vector] = field(default_factory=dict)
    """The properties fetched so far."""
    parts: tuple["PhaseState", ...] = ()
    """The true phases that this one stands for, such as oil and water, with their shares of it."""


Phases = tuple[PhaseState, ...]
"""The result of a flash. It is never empty, and its phases share T and P."""

Flash = Callable[[Vector, Specification], Phases]


def lumped(liquids: Sequence[PhaseState], label: str) -> PhaseState:
    """Several liquids as one."""
    if len(liquids) == 1:
        return replace(liquids[0], label=label)
    whole = sum(each.fraction for each in liquids)
    parts = []
    for each in liquids:
        share = each.fraction / whole if whole else 1 / len(liquids)
        inner = each.parts or (replace(each, fraction=1.0),)
        parts += [replace(part, fraction=part.fraction * share) for part in inner]
    x = frozen(sum(part.fraction * part.x for part in parts))
    return PhaseState(label, "liquid", whole, parts[0].T, parts[0].P, x, parts=tuple(parts))


def vapor_fraction_of(phases: Phases) -> float:
    return sum((phase.fraction for phase in phases if phase.kind == "vapor"), 0.0)


def add_up_to(phases: Phases, z: Vector, tolerance: float) -> bool:
    """Whether the phases together hold the overall composition. NaN never does."""
    if len(phases) == 2 and len(z) <= _SHORT:
        # The usual case, which plain Python does sooner than numpy has started.
        a, b = phases[0].fraction, phases[1].fraction
        pairs = zip(phases[0].x.tolist(), phases[1].x.tolist(), strict=True)
        total = [a * first + b * second for first, second in pairs]
        if a >= 0 and b >= 0 and math.dist(total, z.tolist()) <= tolerance:
            return True
    miss = z
    for phase in phases:
        if phase.fraction < -tolerance:
            return False
        miss = miss - (phase.x if phase.fraction == 1 else phase.fraction * phase.x)
    # The miss's length is quicker to find than its largest part, and never smaller.
    return bool(phases and (miss.dot(miss) <= tolerance**2 or np.abs(miss).max() <= tolerance))
