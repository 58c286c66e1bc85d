"""Peng-Robinson with thermopack's flash. A result that fails a check is found again by ours."""

import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from operator import mul
from typing import TYPE_CHECKING, Any

import numpy as np

from capebridge.properties.builtin.common import Pairs
from capebridge.properties.builtin.cubic import PengRobinson
from capebridge.properties.databank import Compound
from capebridge.properties.derived import LN_PHI
from capebridge.properties.flash import isothermal
from capebridge.properties.flash.mixture import CRITICAL_Z, WILSON, Mixture, Part, State, is_dense
from capebridge.properties.state import (
    GAS_CONSTANT,
    Flash,
    PhaseKind,
    Phases,
    PhaseState,
    Specification,
    Vector,
    frozen,
)
from capebridge.standard.errors import ThermoError

if TYPE_CHECKING:
    from capebridge.properties.builtin.fortran_flash import Split

_COLDEST, _HOTTEST, _LOWEST_P, _HIGHEST_P = 50.0, 1500.0, 10.0, 1e8
_BOTH: dict[str, PhaseKind] = {"Vapor": "vapor", "Liquid": "liquid"}
_LABELS = {kind: label for label, kind in _BOTH.items()}
_MET = 1e-9
"""On h, as a share of RT, and on s, as a share of R."""
_LIGHTER = 1.2
"""The least ratio of the vapour's reduced volume to the liquid's, clear of a critical point."""
_MOST_STEPS = 20

_Found = tuple[float, tuple[float, float], "Split | None"]
"""T, the shares of vapour and liquid, and the two phases if there are two."""


class PengRobinsonFast(PengRobinson):
    """The Peng-Robinson (1976) equation of state, with the compiled flash of thermopack."""

    def __init__(
        self,
        compounds: Iterable[str | Compound] | None = None,
        kij: Pairs | None = None,
        **options: Any,
    ) -> None:
        from capebridge.properties.builtin.fortran_flash import FortranFlash
        from capebridge.properties.builtin.unmixing import UnmixingTest

        super().__init__(compounds, kij, **options)
        assert self.critical_constants is not None
        Tc, Pc, omega = self.critical_constants
        self._fortran = FortranFlash(self.critical_constants, self.interactions)
        self._unmixing = UnmixingTest(self._fortran, self._equation, self.critical_constants)
        volumes, slopes = CRITICAL_Z * GAS_CONSTANT * Tc / Pc, WILSON * (1 + omega)
        # On so few numbers, lists are quicker than arrays.
        self._volumes, self._weighted_Tc = volumes.tolist(), (volumes * Tc).tolist()
        # Wilson's vapour pressure is exp(first - second / T).
        self._wilson = np.array([np.log(Pc) + slopes, slopes * Tc])
        # thermopack knows nothing of what a subclass puts in their place.
        used = "equilibrate", *map(self._methods.__getitem__, (LN_PHI, "enthalpy", "entropy"))
        self._is_unchanged = all(
            getattr(type(self), name) is getattr(PengRobinson, name, None) for name in used
        )

    def solve(self, z: Vector, specification: Specification, flash: Flash | None = None) -> Phases:
        # This path has checked the balance, and at T and P there is nothing else to check.
        is_direct = specification.T and not (flash or self.second_liquid)
        found = self._by_thermopack(z, specification) if is_direct else None
        return found or super().solve(z, specification, flash)

    def _find_phases(
        self, z: Vector, specification: Specification, allowed: Mapping[str, PhaseKind]
    ) -> Phases:
        found = self._by_thermopack(z, specification) if allowed == _BOTH else None
        return found or super()._find_phases(z, specification, allowed)

    def _by_thermopack(self, z: Vector, specification: Specification) -> Phases | None:
        T, P, h, s, vapor_fraction = specification
        feed = sorted(z.tolist())
        if not (
            self._is_unchanged
            and vapor_fraction is None
            and P
            and _LOWEST_P <= P <= _HIGHEST_P
            and (T is None or _COLDEST <= T <= _HOTTEST)
            and 0 <= feed[0] <= feed[-1] < 1
            and abs(sum(feed) - 1) < 1e-12
        ):
            return None
        with self._fortran:
            found = self._isothermal(z, T, P) if T else self._search(z, P, h, s)
            if found is None:
                return None
            T, _, split = found
            checked = self._two_phases(T, P, split) if split else self._one_phase(T, P, z)
        if checked is None:
            return None
        phases, is_doubtful = checked
        return phases if not is_doubtful or self._is_stable(z, phases) else None

    def _isothermal(self, z: Vector, T: float, P: float) -> _Found | None:
        shares = self._fortran.flash(T, P, z)
        if split := self._fortran.split():
            return T, split[:2], split
        return (T, shares, None) if self._fortran.has_one_phase else None

    def _search(self, z: Vector, P: float, h: float | None, s: float | None) -> _Found | None:
        """Flashes at T until h or s is met. thermopack's own search has other heat capacities."""
        name, target = ("s", s or 0.0) if h is None else ("h", h)
        first, second = self._wilson.dot(z).tolist()
        T = min(max(second / max(first - math.log(P), 1.0), _COLDEST), _HOTTEST)
        low, high, is_close = _COLDEST, _HOTTEST, False
        tried: list[tuple[float, float]] = []
        for _ in range(_MOST_STEPS):
            # Far from the answer, an unchecked flash shows the way well enough.
            found = self._isothermal(z, T, P) if is_close else None
            if is_close and not found:
                return None
            shares = found[1] if found else self._fortran.flash(T, P, z)
            try:
                miss = self._total(name, T, P, z, shares) - target
            except ThermoError:
                return None
            scale = GAS_CONSTANT * (T if name == "h" else 1.0)
            if found and abs(miss) < _MET * scale:
                return found
            if not abs(miss) < math.inf:
                return None
            is_close = abs(miss) < 1e-3 * scale
            if found or not is_close:
                low, high = (T, high) if miss < 0 else (low, T)
            tried.append((T, miss))
            # At first, as if the heat of vaporisation were spread over a quarter of T.
            aim = _root_of(tried) or T - miss * T**2 / (4 * second * scale)
            aim = min(max(aim, T / 1.5), T * 1.5)
            T = aim if low < aim < high else math.sqrt(low * high)
        return None

    def _total(
        self, name: str, T: float, P: float, z: Vector, shares: tuple[float, float]
    ) -> float:
        total = float(z.dot(self.ideal_gas_enthalpy(T))) if name == "h" else 0.0
        for kind, share in zip(_LABELS, shares, strict=True):
            if share:
                total += share * self._fortran.residual(name, kind)
                if name == "s":
                    total += share * self.ideal_gas_entropy(T, P, self._fortran.fractions(kind))
        return total

    def _one_phase(self, T: float, P: float, z: Vector) -> tuple[Phases, bool] | None:
        """The phase, named as the default package would, and whether its stability is in doubt."""
        kind, ln_phi, volume = self._fortran.single_phase()
        if not (math.isfinite(sum(ln_phi)) and volume > 0):
            return None
        x = z.tolist()
        if kind is None:
            size = sum(map(mul, x, self._volumes))
            is_liquid = volume < size and T * size < sum(map(mul, x, self._weighted_Tc))
            kind = "liquid" if is_liquid else "vapor"
        phase = PhaseState(_LABELS[kind], kind, 1.0, T, P, frozen(z))
        return (phase,), self._unmixing.has_doubt(T, P, x, ln_phi, kind == "liquid")

    def _two_phases(self, T: float, P: float, split: "Split") -> tuple[Phases, bool] | None:
        """The same for two phases. thermopack may call one of two liquids a vapour."""
        vapor_share, liquid_share, vapor_volume, liquid_volume, y, x, ln_phi = split
        size = sum(map(mul, y, self._volumes))
        volume = vapor_volume / size
        if not volume > _LIGHTER * liquid_volume / sum(map(mul, x, self._volumes)):
            return None
        if volume < 1 and is_dense(volume, T * size / sum(map(mul, y, self._weighted_Tc))):
            return None
        phases = (
            PhaseState("Vapor", "vapor", vapor_share, T, P, self._fortran.fractions("vapor")),
            PhaseState("Liquid", "liquid", liquid_share, T, P, self._fortran.fractions("liquid")),
        )
        return phases, self._unmixing.has_doubt(T, P, x, ln_phi, True)

    def _is_stable(self, z: Vector, phases: Phases) -> bool:
        mixture = Mixture(self, z, list(_LABELS))
        parts = [Part(each.kind, each.fraction, each.x[mixture.present]) for each in phases]
        with suppress(ThermoError), np.errstate(all="ignore"):
            better = isothermal.improved(mixture, State(phases[0].T, phases[0].P, parts))
            return better is None and not mixture.saw_extra_liquid
        return False


def _root_of(tried: list[tuple[float, float]]) -> float | None:
    """Inverse interpolation through the last two or three points, if they rise."""
    if len(tried) < 2:
        return None
    (b, at_b), (c, at_c) = tried[-2:]
    if not (c - b) * (at_c - at_b) > 0:
        return None
    slope = (c - b) / (at_c - at_b)
    step = -at_c * slope
    for a, at_a in tried[-3:-2]:
        if at_b != at_a != at_c:
            bend = at_c * at_b * (slope - (b - a) / (at_b - at_a)) / (at_c - at_a)
            # A large correction comes from a phase boundary between the points.
            step += bend if abs(bend) < abs(step) / 2 else 0
    return c + step
