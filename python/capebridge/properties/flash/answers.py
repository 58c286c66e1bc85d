"""What the flash asks of a package's Python methods, and what it works out from ln phi alone."""

import math
from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from capebridge.properties.derived import LN_PHI as LN_PHI_NAME
from capebridge.properties.flash.corresponding import DENSE, DILUTE, Reduced, reduced_state
from capebridge.properties.flash.kernels.cubic import LIQUID, VAPOR
from capebridge.properties.flash.kernels.model import (
    BY_MOLES,
    DENSITY,
    ENTHALPY,
    ENTROPY,
    LN_PHI,
    PROBE,
    is_one_root,
)
from capebridge.properties.state import GAS_CONSTANT, PhaseKind, Vector
from capebridge.standard.errors import NoRootError, NotAvailableError, ThermoError

KINDS: dict[int, PhaseKind] = {LIQUID: "liquid", VAPOR: "vapor"}

_EXACT_SLOPES = f"{LN_PHI_NAME}.Dmoles"
_HEATS = {ENTHALPY: "enthalpy", ENTROPY: "entropy"}
_MOST_REMEMBERED = 2000
_MOLES, _LN_P = 1e-6, 1e-4
"""The steps of differences."""
_LEAST_LATENT = 1e-3
_EITHER_SIDE = 1 + 1e-6, 1 - 1e-6
_WORST_NOISE = 1e-3
"""Roots whose ln phi differ by more are two, without a test."""
_PARTING_STEPS, _LEAST_Z_GAP = (3e-7, 1e-3), 1e-3
"""In ln P. The short step stays within both roots near a critical point; the long clears noise."""
_NOISY_LN_P = 1e-2


class Source(Protocol):
    """A package, as far as it is asked for the results of its author's methods."""

    _only_phase: PhaseKind | None

    @property
    def _methods(self) -> Mapping[str, str]: ...

    def checked(self, name: str, phase: str, T: float, P: float, x: Vector) -> Any: ...


class Answers:
    """For the compounds at the positions `present`, or with None for all `count` of them.

    Where the package says that a phase has no root, the other root stands for it.
    """

    is_near_critical = False
    """There the phases' slopes nearly cancel, so that they are taken to second order."""
    is_noisy = False
    """Whether one root has been seen to give two values of ln phi that are not within round-off."""

    def __init__(self, package: Source, present: Any, count: int) -> None:
        self.package, self.present, self.count = package, present, count
        self._known: dict[tuple[int, float, float, bytes], tuple[int, Vector]] = {}

    def answer(self, question: int, root: int, T: float, P: float, x: Vector) -> Vector:
        if question == LN_PHI:
            return self.on_root(root, T, P, x)[1]
        if question == PROBE:
            try:
                return self.on_root(root, T, P, x)[1]
            except NotAvailableError:
                raise
            except ThermoError:
                return x * math.nan
        if question == BY_MOLES:
            return self._by_moles(root, T, P, x).ravel()
        if question == DENSITY:
            return np.array([self.reduced(root, T, P, x).density])
        return np.array([self.heat(question, root, T, P, x)])

    def on_root(self, root: int, T: float, P: float, x: Vector) -> tuple[int, Vector]:
        """The root that the package has for this one, and its ln phi."""
        key = root, T, P, x.tobytes()
        found = self._known.get(key)
        if found is None:
            if len(self._known) >= _MOST_REMEMBERED:
                self._known.clear()
            T, P, full = float(T), float(P), self.padded(x)
            try:
                values = self.package.checked(LN_PHI_NAME, KINDS[root], T, P, full)
            except NoRootError as error:
                root = 1 - root
                try:
                    values = self.package.checked(LN_PHI_NAME, KINDS[root], T, P, full)
                except NoRootError:
                    raise ThermoError(
                        f"Neither phase has a root at {T:.8g} K and {P:.8g} Pa. {error}".strip()
                    ) from None
            self._known[key] = found = (
                root,
                values if self.present is None else values[self.present],
            )
        return found

    def heat(self, name: int, root: int, T: float, P: float, x: Vector) -> float:
        root = self.on_root(root, T, P, x)[0]
        return float(
            self.package.checked(_HEATS[name], KINDS[root], float(T), float(P), self.padded(x))
        )

    def certain_root(self, root: int, T: float, P: float, x: Vector) -> int | None:
        """The root that a phase is on, or None if the package gives the same one for both."""
        if self.package._only_phase:
            return LIQUID if self.package._only_phase == "liquid" else VAPOR
        (first, liquid), (second, vapor) = (self.on_root(each, T, P, x) for each in KINDS)
        if first == second:
            return first
        if np.abs(liquid - vapor).max() > _WORST_NOISE:
            return root
        # A pure compound's roots have the same ln phi where it boils, but not on either side.
        sides = ((self.on_root(each, T, P * way, x)[1] for each in KINDS) for way in _EITHER_SIDE)
        has_one_beside = any(is_one_root(*side) for side in sides)
        if has_one_beside and is_one_root(liquid, vapor):
            return None
        if any(self._roots_part_steadily(T, P, x, step) for step in _PARTING_STEPS):
            return root
        self.is_noisy = self.is_noisy or not has_one_beside
        return None

    def _roots_part_steadily(self, T: float, P: float, x: Vector, step: float) -> bool:
        """Two true roots' Gibbs energies part with ln P by their difference in Z. Noise cannot."""

        def gap(steps: int) -> float:
            liquid, vapor = (self.on_root(each, T, P * (1 + steps * step), x)[1] for each in KINDS)
            return float(x.dot(vapor - liquid))

        return all(gap(k + 1) - gap(k) > _LEAST_Z_GAP * step for k in range(-3, 3))

    def reduced(self, root: int, T: float, P: float, x: Vector) -> Reduced:
        """How dense and cold a phase is. Of two roots one is simply dense and the other dilute."""
        certain = self.certain_root(root, T, P, x)
        if certain is None:
            return self.fitted(root, T, P, x)
        return DENSE if certain == LIQUID else DILUTE

    def fitted(self, root: int, T: float, P: float, x: Vector) -> Reduced:
        """The same, of the Peng-Robinson fluid that has this phase's Z and Gibbs energy."""
        residual_gibbs = float(x.dot(self.on_root(root, T, P, x)[1]))
        Z = self.compressibility(root, T, P, x, _NOISY_LN_P if self.is_noisy else _LN_P)
        return reduced_state(Z, residual_gibbs)

    def has_latent_heat(self, T: float, P: float, x: Vector) -> bool:
        """It tells two roots apart next to a critical point, where their ln phi do not."""
        try:
            liquid, vapor = (self.heat(ENTHALPY, root, T, P, x) for root in KINDS)
        except NotAvailableError:
            return False
        return vapor - liquid > _LEAST_LATENT * GAS_CONSTANT * T

    def compressibility(
        self, root: int, T: float, P: float, x: Vector, step: float = _LN_P
    ) -> float:
        """Z, from the pressure derivative of the fugacity, as a package need not have a volume."""
        step = step if root == LIQUID else -step  # Away from the spinodal.
        change = self.on_root(root, T, P * math.exp(step), x)[1] - self.on_root(root, T, P, x)[1]
        return 1 + float(x.dot(change)) / step

    def padded(self, x: Vector) -> Vector:
        if self.present is None:
            return x.copy()
        full = np.zeros(self.count)
        full[self.present] = x
        return full

    def _by_moles(self, root: int, T: float, P: float, x: Vector) -> Vector:
        """Row i is the slopes of compound i's ln phi."""
        root, here = self.on_root(root, T, P, x)
        if _EXACT_SLOPES in self.package._methods:
            exact: Vector = self.package.checked(_EXACT_SLOPES, KINDS[root], T, P, self.padded(x)).T
            return exact if self.present is None else exact[np.ix_(self.present, self.present)]

        def secants(moles: float) -> Vector:
            nudged = (x + moles * np.eye(len(x))) / (1 + moles)
            rises: Vector = np.array([self.on_root(root, T, P, row)[1] for row in nudged]) - here
            return rises.T * ((1 + moles) / moles)

        if self.is_near_critical:
            return 2 * secants(10 * _MOLES) - secants(20 * _MOLES)
        return secants(_MOLES)
