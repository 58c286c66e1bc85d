"""Checks of a package's own equations on a grid of T, P and composition, far from saturation.

They call the Python class directly, since they make thousands of calls.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from capebridge.checks.causes import cause_of
from capebridge.checks.rows import Failed, NotApplicable, require
from capebridge.properties import PropertyPackage, Stream, Vector
from capebridge.properties.derived import LN_PHI
from capebridge.properties.flash.kernels.model import is_one_root
from capebridge.properties.methods import NotFiniteError
from capebridge.properties.state import GAS_CONSTANT, Mask
from capebridge.standard.errors import ThermoError

_PRESSURES = (1e4, 1e5, 1e6, 3e6, 1e7, 3e7)
_TEMPERATURES, _COLDEST, _HOTTEST = 6, 0.75, 1.6
"""How many, and from what multiple of the coldest state's T to what multiple of the hottest's."""
_LEAST_JUMP = 2e-3
"""In ln phi, and in h / RT."""
_NARROWEST, _NARROWEST_WITH_SWITCH = 1e-13, 1e-3
"""As shares of a line."""
_ONE_ROOT = (
    "Where the equation has one real root above b, return it for both phases, or raise "
    "NoRootError for the phase that has none."
)


class _Place(NamedTuple):
    T: float
    P: float
    x: Vector

    def towards(self, other: "_Place", share: float) -> "_Place":
        T, P = self.T * (other.T / self.T) ** share, self.P * (other.P / self.P) ** share
        return _Place(T, P, self.x + (other.x - self.x) * share)

    def __str__(self) -> str:
        x = ", ".join(f"{each:.4g}" for each in self.x)
        return f"{self.T:.7g} K, {self.P:.7g} Pa and x = [{x}]"


class _Stable(NamedTuple):
    """The root with the lower Gibbs energy at one place."""

    kind: str
    """A phase, or "fluid" if both have the same root."""
    offered: tuple[str, ...]
    """The phases that the package has a root for."""
    values: Vector
    """G / RT, h / RT and each ln phi."""


class Grid:
    def __init__(self, package: PropertyPackage, states: Sequence[Stream]) -> None:
        """`states` show where the package is meant to work, and which compounds are fluid."""
        self.package = package
        self.kinds = tuple(k for k in ("liquid", "vapor") if k in package.phase_kinds.values())
        known = [state.T for state in states]
        ends = _COLDEST * min(known), _HOTTEST * max(known)
        self.temperatures: list[float] = np.geomspace(*ends, _TEMPERATURES).tolist()
        fluids = (phase.z for state in states for phase in state.phases if phase.kind != "solid")
        self.compositions = _compositions(sum(fluids, np.zeros(len(package.compounds))) > 0)

    def places(self) -> Iterator[_Place]:
        return (_Place(*each) for each in product(self.temperatures, _PRESSURES, self.compositions))

    def lines(self) -> Iterator[tuple[_Place, _Place]]:
        """Across the grid in each direction."""
        temperatures, pressures, compositions = self.temperatures, _PRESSURES, self.compositions
        for P, x in product(pressures[1::2], compositions):
            yield _Place(temperatures[0], P, x), _Place(temperatures[-1], P, x)
        for T, x in product(temperatures[::2], compositions):
            yield _Place(T, pressures[0], x), _Place(T, pressures[-1], x)
        for T, P in product(temperatures[::2], pressures[1::2]) if len(compositions) > 1 else ():
            yield _Place(T, P, compositions[1]), _Place(T, P, compositions[-1])

    def ln_phi(self, kind: str, place: _Place) -> Vector:
        """Of a compound that is solid, or otherwise absent, it is 0."""
        return np.where(place.x > 0, self.package.checked(LN_PHI, kind, *place), 0.0)


def _compositions(is_fluid: Mask) -> list[Vector]:
    """An uneven mixture, and one that is rich in each of the first and the last compound."""
    middle = np.linspace(1, 2, len(is_fluid)) * is_fluid
    middle /= middle.sum()
    ends = np.eye(len(middle))[np.flatnonzero(is_fluid)[[0, -1]]]
    return [middle, *(0.1 * middle + 0.9 * ends)] if is_fluid.sum() > 1 else [middle]


def true_roots(grid: Grid) -> None:
    """Each phase's ln phi is that of a fluid that could exist, if only as a metastable one."""
    is_answered = False
    for place in grid.places():
        volumes = {}
        for kind in grid.kinds:
            try:
                volumes[kind] = _require_true_root(grid, kind, place)
            except ThermoError as error:
                is_meant = not error.__cause__ or cause_of(error.__cause__).is_refusal
                require(
                    is_meant and not isinstance(error, NotFiniteError),
                    f"{error} {_ONE_ROOT} Raise ThermoError outside the model's range.",
                )
        is_answered = is_answered or bool(volumes)
        require(
            not volumes.get("vapor", math.inf) < min(volumes.get("liquid", 0.0), 1.0) / 2,
            f"At {place}, the vapor is denser than the liquid. Take the largest root for it.",
        )
    if not is_answered:
        raise NotApplicable("It refuses every state of the grid.")


def _require_true_root(grid: Grid, kind: str, place: _Place) -> float:
    """Returns the Z that ln phi implies."""
    if kind == "vapor" and grid.package._held_back:
        x = place.x.copy()
        x[grid.package._held_back] = 0
        place = place._replace(x=x / x.sum()) if x.any() else place
    # A root may end within a step, or bend sharply. So a fault must show at both of these.
    found = [_fault_of_root(grid, kind, place, 2e-3)]
    if found[0][1]:
        found.append(_fault_of_root(grid, kind, place, 1e-4))
    Z, fault = found[-1]
    require(not fault, f"At {place}, the {kind} is on a false root: {fault}. {_ONE_ROOT}")
    return Z


def _fault_of_root(grid: Grid, kind: str, place: _Place, step: float) -> tuple[float, str]:
    T, P, x = place
    below, here, above = (
        float(x @ grid.ln_phi(kind, _Place(T, P * math.exp(way * step), x))) for way in (-1, 0, 1)
    )
    Z, Z_by_ln_P = 1 + (above - below) / (2 * step), (above - 2 * here + below) / step**2
    if Z < -1e-4:
        return Z, f"the slope of ln_phi by P implies a negative volume, Z = {Z:.3g}"
    if Z_by_ln_P - Z > 1e-3 + 0.05 * Z:
        return Z, "the slope of ln_phi by P implies a volume that grows with the pressure"
    change = step * x * (np.linspace(-1, 1, len(x)) - x @ np.linspace(-1, 1, len(x)))
    richer, poorer = (grid.ln_phi(kind, _Place(T, P, x + way * change)) for way in (1, -1))
    terms = x * (richer - poorer) / step
    if abs(terms.sum()) > 1e-4 + 1e-2 * np.abs(terms).sum():
        return Z, "it breaks the Gibbs-Duhem equation, as the real part of a complex root does"
    return Z, ""


def no_jumps(grid: Grid) -> None:
    """The stable root's Gibbs energy never jumps; its h and ln phi do only where it boils."""
    for start, end in grid.lines():
        known: dict[float, _Stable | None] = {}

        def at(
            share: float,
            ends: tuple[_Place, _Place] = (start, end),
            known: dict[float, _Stable | None] = known,
        ) -> _Stable | None:
            if share not in known:
                known[share] = _stable(grid, ends[0].towards(ends[1], share))
            return known[share]

        for low in (0.0, 0.25, 0.5, 0.75):
            if jump := _jump_within(at, low, 0.25):
                share, sizes = jump
                sides = [start.towards(end, share + way * 1e-7) for way in (-1, 1)]
                if not (len(sizes) == 1 and _is_split_alike(grid, sides)):
                    raise Failed(_describe_jump(grid, start.towards(end, share), sizes))


def _is_split_alike(grid: Grid, sides: list[_Place]) -> bool:
    """Deep inside a mixture's envelope, a reference equation's root may end with no harm done."""
    with suppress(ThermoError):
        first, second = (grid.package.flash(each.x, T=each.T, P=each.P) for each in sides)
        is_smooth = abs(first.h - second.h) < _LEAST_JUMP * GAS_CONSTANT * first.T
        return is_smooth and len(first.phases) == len(second.phases) > 1
    return False


def _stable(grid: Grid, place: _Place) -> _Stable | None:
    roots = {}
    for kind in grid.kinds:
        with suppress(ThermoError):
            roots[kind] = grid.ln_phi(kind, place)
    if not roots:
        return None
    kind = min(roots, key=lambda each: place.x @ roots[each])
    try:
        h = grid.package.checked("enthalpy", kind, *place)
    except ThermoError:
        return None
    logs = roots[kind]
    values = np.r_[place.x @ logs, h / (GAS_CONSTANT * place.T), logs]
    is_one = len(roots) > 1 and is_one_root(*roots.values())
    return _Stable("fluid" if is_one else kind, tuple(roots), values)


def _jump_within(
    at: Callable[[float], _Stable | None], low: float, width: float
) -> tuple[float, Vector] | None:
    """Halves a stretch until it is smooth. Its fourth difference keeps a jump's size throughout."""
    points = [at(low + width * share) for share in (0, 0.25, 0.5, 0.75, 1)]
    known = [each for each in points if each]
    if len(known) < len(points) or len({each.offered for each in known}) > 1:
        # At the edge of a range that the package states, anything may happen.
        is_rough, watched = bool(known) and width > _NARROWEST_WITH_SWITCH, slice(0)
    else:
        has_switch = len({each.kind for each in known}) > 1
        watched = slice(1 if has_switch else None)
        rows = np.array([each.values[watched] for each in known])
        is_rough = np.abs(np.diff(rows, 4, axis=0)).max() > _LEAST_JUMP
        is_rough = is_rough or (has_switch and width > _NARROWEST_WITH_SWITCH)
    if not is_rough:
        return None
    if width < _NARROWEST:
        return low, np.ptp([each.values[watched] for each in known], axis=0)
    return _jump_within(at, low, width / 2) or _jump_within(at, low + width / 2, width / 2)


def _describe_jump(grid: Grid, place: _Place, sizes: Vector) -> str:
    if len(sizes) == 1 or sizes[0] > _LEAST_JUMP / 10:
        return (
            f"At {place}, ln_phi jumps, and the stable phase's Gibbs energy with it, by "
            f"{sizes[0]:.3g} RT. Look for a root that is lost or false, or a formula that changes."
        )
    if sizes[1] >= sizes[2:].max():
        joules = sizes[1] * GAS_CONSTANT * place.T
        return f"At {place}, the enthalpy jumps by {joules:.3g} J/mol, with no change of phase."
    name = grid.package.compounds[int(sizes[2:].argmax())]
    return f"At {place}, the ln_phi of {name} jumps by {sizes[2:].max():.3g}, in one phase."


def flashes(grid: Grid) -> str | None:
    """A flash on each state's enthalpy returns to its temperature. An error is only remarked on."""
    errors: list[ThermoError] = []
    places = [place for place in list(grid.places())[::2] if _stable(grid, place)]
    for place in places:
        try:
            state = grid.package.flash(place.x, T=place.T, P=place.P)
            # With no sensible heat, as in some textbook systems, h does not fix one phase's T.
            if len(state.phases) > 1 or state.prop("heatCapacityCp"):
                found = state.flash(P=place.P, h=state.h)
                require(
                    math.isclose(found.T, place.T, rel_tol=1e-5),
                    f"From {place}, a flash on its P and h gives {found.T:.7g} K. The enthalpy "
                    "must rise with the temperature.",
                )
        except ThermoError as error:
            errors.append(error)
    return f"{len(errors)} of {len(places)} states give an error. {errors[0]}" if errors else None
