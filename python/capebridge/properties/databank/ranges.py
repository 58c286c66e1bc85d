"""Warns once of a correlation used far outside its data, or of a liquid that would freeze."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from capebridge.properties.databank.compound import Compound
from capebridge.properties.state import GAS_CONSTANT
from capebridge.standard.compounds import ATMOSPHERE
from capebridge.standard.errors import ThermoWarning

FAR = 1.2
"""The ratio of temperatures beyond a correlation's range that is worth a warning."""
TRACE = 0.01
"""The mole fraction below which a compound's correlations hardly matter."""
MISMATCH = 2.0
"""The factor between a vapour pressure and a boiling point that is worth a warning."""
SUPERCOOLING = 0.5
"""K. It lets water be at 0 °C, which is just below its triple point."""


class RangeWatch:
    def __init__(self) -> None:
        self.warned: set[tuple[str, str]] = set()

    def check(self, compound: Compound, name: str, T: float, share: float = 1.0) -> None:
        fit = compound.fit(name)
        if fit and share >= TRACE and not fit.low / FAR <= T <= fit.high * FAR:
            self._warn_once(
                compound,
                name,
                f"The {name} of {compound.name} is known from {fit.low:.4g} to {fit.high:.4g} K, "
                f"and was extrapolated to {T:.4g} K. Give it in a Compound if it matters.",
            )

    def check_boiling_point(self, compound: Compound) -> None:
        """For some heavy compounds the tables contradict each other, and either may be wrong."""
        fit, Tb = compound.fit("vaporPressure"), compound.constant("normalBoilingPoint")
        if not (fit and Tb) or compound.has_own("vaporPressure") or Tb < freezing_point(compound):
            return
        Tc, Pc = compound.constant("criticalTemperature"), compound.constant("criticalPressure")
        if Tc and Pc and compound.constant("acentricFactor") is None:
            self._warn_once(
                compound,
                "boiling",
                f"The data of {compound.name} disagree: a boiling point of {Tb:.4g} K does not fit "
                f"a critical temperature of {Tc:.4g} K. Give the right ones in a Compound.",
            )
        elif (atmospheres := fit(Tb) / ATMOSPHERE) < 1 / MISMATCH or atmospheres > MISMATCH:
            self._warn_once(
                compound,
                "boiling",
                f"The data of {compound.name} disagree: its vapour pressure is {atmospheres:.2g} "
                f"atm at its boiling point of {Tb:.4g} K. Give either in a Compound.",
            )

    def check_liquid(self, compound: Compound, T: float, share: float) -> None:
        """A liquid may hold as much of a compound as its solid would dissolve in an ideal one."""
        triple = freezing_point(compound)
        if T >= triple - SUPERCOOLING or share < TRACE:
            return
        heat = compound.constant("heatOfFusionAtNormalFreezingPoint")
        if share > (math.exp(heat / GAS_CONSTANT * (1 / triple - 1 / T)) if heat else 0.9):
            self._warn_once(
                compound,
                "freezing",
                f"A liquid at {T:.5g} K holds {share:.0%} {compound.name}, which is below its "
                f"triple point of {triple:.5g} K and would freeze out. It is taken to stay liquid. "
                "For a solid, list it in `solids`.",
            )

    def _warn_once(self, compound: Compound, subject: str, message: str) -> None:
        if (compound.name, subject) in self.warned:
            return
        if (doubts := _doubts.get()) is not None:
            doubts.setdefault((self, compound.name, subject), (compound, message))
            return
        self.warned.add((compound.name, subject))
        warnings.warn(message, ThermoWarning, stacklevel=3)


Doubts = dict[tuple[RangeWatch, str, str], tuple[Compound, str]]

_doubts: ContextVar[Doubts | None] = ContextVar("doubts", default=None)


@contextmanager
def on_trial() -> Iterator[Doubts]:
    """Keeps these warnings back, for states that a solver may yet discard."""
    token = _doubts.set(doubts := Doubts())
    try:
        yield doubts
    finally:
        _doubts.reset(token)


def confirm(doubts: Doubts) -> None:
    """Gives the warnings of a trial that became the result."""
    for (watch, _, subject), (compound, message) in doubts.items():
        watch._warn_once(compound, subject, message)


def freezing_point(compound: Compound) -> float:
    """The triple point, or else the melting point, or else 0."""
    names = ["triplePointTemperature", "normalFreezingPoint"]
    names.sort(key=lambda name: not compound.has_own(name))
    return float(compound.constant(names[0]) or compound.constant(names[1]) or 0.0)
