"""Keeps the compounds that a package calls non-volatile out of its vapour."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import wraps
from typing import Any

import numpy as np

from capebridge.properties.derived import LN_PHI
from capebridge.properties.flash.corresponding import reduced_state
from capebridge.properties.flash.kernels.model import is_one_root
from capebridge.properties.methods import checked_call
from capebridge.properties.state import Phases, Vector, frozen
from capebridge.standard.errors import InputError, NoRootError
from capebridge.standard.properties import phase_property

KEPT_OUT, KEPT_IN = 200.0, -50.0
"""The ln phi of a compound in a phase that it never enters, and in one that it never leaves.

With them, a simulator's own flash parts the compounds as ours does.
"""


def positions(
    position_of: Callable[[str], int], names: Iterable[str] | None, only_phase: object
) -> list[int]:
    if names is None:
        return []
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"Give the non-volatile compounds as a list: [{names!r}].")
    found = sorted({position_of(name) for name in names})
    if found and only_phase == "vapor":
        raise InputError("A package with only a vapour cannot have non-volatile compounds.")
    return found


def without_traces(phases: Phases, held: list[int]) -> Phases:
    """The flash leaves about 1e-100 of them in the vapour, which would then set its dew point."""
    is_volatile = np.ones(len(phases[0].x), bool)
    is_volatile[held] = False
    return tuple(
        replace(each, x=frozen(each.x * is_volatile)) if each.kind == "vapor" else each
        for each in phases
    )


def ln_phi(
    method: Callable[..., Any],
    name: str,
    held: list[int],
    phase: str,
    T: float,
    P: float,
    x: Vector,
) -> Any:
    """ln phi or a derivative of it. What the method gives for a held compound may be infinite."""
    rank = phase_property(name).rank

    @wraps(method)
    def amended(phase: str, T: float, P: float, x: Vector) -> Any:
        with np.errstate(all="ignore"):
            given = method(phase, T, P, x)
        values = np.array(given) if isinstance(given, np.ndarray | list | tuple) else np.empty(0)
        if values.shape != (len(x),) * rank or values.dtype.kind not in "fiu":
            return given
        values = values.astype(np.float64)
        if name == LN_PHI:
            kind = _lone_root_kind(method, values, held, phase, T, P, x)
            if kind and kind != phase:
                raise NoRootError(f"There is no {phase} at {T:.8g} K and {P:.8g} Pa.")
        own = values[..., held]
        if phase == "vapor":
            values[..., held] = KEPT_OUT if name == LN_PHI else 0.0
        else:
            values[..., held] = np.where(np.isfinite(own), own, KEPT_IN * (name == LN_PHI))
        return values

    return checked_call(amended, (len(x),) * rank, phase, T, P, x)


def _lone_root_kind(
    method: Callable[..., Any],
    values: Vector,
    held: list[int],
    phase: str,
    T: float,
    P: float,
    x: Vector,
) -> str | None:
    """Where an equation has one root, its density decides whether it may hold those compounds."""
    if len(held) == len(x):
        return None
    with np.errstate(all="ignore"):
        try:
            other = np.asarray(method("liquid" if phase == "vapor" else "vapor", T, P, x))
        except (NoRootError, ArithmeticError, ValueError):
            return None
        if not (np.isfinite(values).all() and is_one_root(values, other)):
            return None
        Z = 1 + float(x @ (method(phase, T, P * math.exp(1e-4), x) - values)) / 1e-4
    return "liquid" if reduced_state(Z, float(x @ values)).density > 1 else "vapor"
