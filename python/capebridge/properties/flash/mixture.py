"""One feed as the flash sees it: only the compounds that are present."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from capebridge.properties.derived import LN_PHI
from capebridge.properties.state import PhaseKind, Vector

if TYPE_CHECKING:
    from capebridge.properties.package import PropertyPackage

CALORIC = {"h": "enthalpy", "s": "entropy"}

CRITICAL_Z = 0.3074
WILSON = 5.373
_SAME_ROOT = 1e-11
_MOST_REMEMBERED = 500
# Reduced volumes below which a fluid is a liquid: at any temperature, and below the critical one.
_ALWAYS_LIQUID, _COLD_LIQUID = 0.35, 0.6


class Part(NamedTuple):
    """A phase. Its kind also says which of an equation of state's roots it is on."""

    kind: PhaseKind
    fraction: float
    x: Vector


class State(NamedTuple):
    T: float
    P: float
    parts: Sequence[Part]


def largest(values: Vector) -> float:
    """The largest magnitude, or NaN. On short arrays, `max` takes three times as long."""
    sizes = np.abs(values)
    return float(sizes[sizes.argmax()])


def is_dense(reduced_volume: float, reduced_temperature: float) -> bool:
    return reduced_volume < (_COLD_LIQUID if reduced_temperature < 1 else _ALWAYS_LIQUID)


class Mixture:
    def __init__(self, package: "PropertyPackage", z: Vector, kinds: list[PhaseKind]) -> None:
        self.package, self.kinds = package, kinds
        self.present, self._count = z.nonzero()[0], len(z)
        self._is_whole = len(self.present) == len(z)
        self.z = z[self.present]
        critical = package.critical_constants
        self._critical = (
            critical if critical is None or self._is_whole else critical[:, self.present]
        )
        self._ln_phis: dict[tuple[PhaseKind, float, float, bytes], Vector] = {}
        self.saw_extra_liquid = False

    @property
    def most_liquids(self) -> int:
        return self.kinds.count("liquid")

    def padded(self, x: Vector) -> Vector:
        if self._is_whole:
            return x
        full = np.zeros(self._count)
        full[self.present] = x
        return full

    def ln_phi(self, kind: PhaseKind, T: float, P: float, x: Vector) -> Vector:
        """Labelling and the stability test ask again for what the solver has just had."""
        key = kind, T, P, x.tobytes()
        values = self._ln_phis.get(key)
        if values is None:
            if len(self._ln_phis) >= _MOST_REMEMBERED:
                self._ln_phis.clear()
            found: Vector = self.package.checked(LN_PHI, kind, T, P, self.padded(x))
            self._ln_phis[key] = values = found if self._is_whole else found[self.present]
        return values

    def caloric(self, name: str, kind: PhaseKind, T: float, P: float, x: Vector) -> float:
        return float(self.package.checked(CALORIC[name], kind, T, P, self.padded(x)))

    def total(self, name: str, state: State) -> float:
        """The mixture's "h", "s" or "vapor_fraction"."""
        T, P, parts = state
        if name not in CALORIC:
            return sum(part.fraction for part in parts if part.kind == "vapor")
        return sum(p.fraction * self.caloric(name, p.kind, T, P, p.x) for p in parts if p.fraction)

    def estimated_ln_K(self, T: float, P: float) -> Vector:
        """Wilson's correlation, or without critical constants the model at the feed."""
        if self._critical is None:
            return self.ln_phi("liquid", T, P, self.z) - self.ln_phi("vapor", T, P, self.z)
        Tc, Pc, omega = self._critical
        ln_K: Vector = np.log(Pc / P) + WILSON * (1 + omega) * (1 - Tc / T)
        return ln_K

    def gibbs_gap(self, T: float, P: float, x: Vector) -> float:
        """(G of vapour - G of liquid) / RT at one composition; exactly 0 if there is one root."""
        gaps = self.ln_phi("vapor", T, P, x) - self.ln_phi("liquid", T, P, x)
        if largest(gaps) > _SAME_ROOT:
            return float(x.dot(gaps)) or -_SAME_ROOT
        return 0.0

    def compressibility(self, kind: PhaseKind, T: float, P: float, x: Vector) -> float:
        """Z, from the pressure derivative of the fugacity, as a package need not have a volume."""
        step = 1e-6
        change = self.ln_phi(kind, T, P * math.exp(step), x) - self.ln_phi(kind, T, P, x)
        return 1 + float(x.dot(change)) / step

    def reduced(self, part: Part, T: float, P: float) -> tuple[float, float]:
        """Volume and temperature over their pseudo-critical values (Li's rule)."""
        Z = self.compressibility(part.kind, T, P, part.x)
        if self._critical is None:
            return Z / CRITICAL_Z, 0.0
        Tc, Pc, _ = self._critical
        sizes = part.x / Pc
        size = float(sizes.dot(Tc))
        return Z * T / (P * CRITICAL_Z * size), T * size / float(sizes.dot(Tc * Tc))

    def is_clearly_liquid(self, part: Part, T: float, P: float) -> bool:
        if self.gibbs_gap(T, P, part.x):
            return part.kind == "liquid"
        return is_dense(*self.reduced(part, T, P))

    def alone(self, T: float, P: float) -> Part:
        """The feed as the one phase that has the lower Gibbs energy."""
        if len(set(self.kinds)) == 1:
            return Part(self.kinds[0], 1.0, self.z)
        if gap := self.gibbs_gap(T, P, self.z):
            return Part("vapor" if gap < 0 else "liquid", 1.0, self.z)
        is_liquid = max(self.reduced(Part("vapor", 1.0, self.z), T, P)) < 1
        return Part("liquid" if is_liquid else "vapor", 1.0, self.z)

    def labelled(self, state: State) -> State:
        """Of several phases, the one with the largest reduced volume is vapour, if any is."""
        T, P, parts = state
        if len(parts) == 1:
            return State(T, P, [self.alone(T, P)])
        fluids = [part for part in parts if not self.is_clearly_liquid(part, T, P)]
        if len(fluids) > 1:
            fluids = [max(fluids, key=lambda part: self.reduced(part, T, P)[0])]
        vapor = fluids[0] if fluids else None
        return State(T, P, [p._replace(kind="vapor" if p is vapor else "liquid") for p in parts])

    def distance(self, first: Part, second: Part, T: float, P: float, enough: float) -> float:
        """How far two phases are from being one. An azeotrope's differ only in density."""
        apart = largest(first.x - second.x)
        if apart > enough:
            return apart
        Z = [self.compressibility(part.kind, T, P, part.x) for part in (first, second)]
        return max(apart, abs(Z[0] - Z[1]) - 1e-5)
