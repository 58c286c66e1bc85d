"""Keeps a liquid's properties true in a host that holds oil and water as one phase."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

from capebridge.properties.derived import LEAST_FRACTION
from capebridge.properties.state import Phases, PhaseState
from capebridge.properties.thermo import Thermo
from capebridge.standard.properties import Property, phase_property

Region = tuple[int, ...]
"""A cell of a grid in ln T, ln P and each ln x."""

_MOST_KEPT = 8
_SAME = 1e-10
_MOST_REGIONS = 10_000
_T_STEP, _P_STEP, _X_STEP = 0.01, 0.2, 0.05
_TESTS_BEFORE_CLEARING = 4
"""Clearing a region costs about as many tests, so it is tried only where a host keeps asking."""


class Liquids:
    """The host keeps only the composition, so the liquids within it must be found again."""

    def __init__(self, thermo: Thermo) -> None:
        self._thermo = thermo
        self._flashed: Phases = ()
        self._tested: PhaseState | None = None
        self._regions = _StableRegions(thermo)

    def remember(self, phases: Phases) -> None:
        liquids = [phase for phase in phases if phase.kind == "liquid"]
        self._flashed = (*liquids, *self._flashed)[:_MOST_KEPT]

    def resolved(
        self, phase: PhaseState, wanted: Iterable[Property], present: Callable[[], Iterable[str]]
    ) -> PhaseState:
        """The phase, with its parts if it stands for several liquids.

        It does if a recent flash gave it so, or if it would split and is the only liquid among
        the `present` labels. A host's own flash asks for fugacities at unstable compositions on
        purpose, so a property that has a value for each compound starts no such test.
        """
        thermo = self._thermo
        if phase.kind != "liquid" or not thermo.can_lump_liquids:
            return phase
        known = next((each for each in self._flashed if _is_same(each, phase)), None)
        if known is None and any(not phase_property(each.stem).rank for each in wanted):
            known = self._with_parts(phase)
            if (
                known.parts
                and sum(thermo.phase_kinds[label] == "liquid" for label in present()) > 1
            ):
                return phase
        return replace(phase, parts=known.parts) if known and known.parts else phase

    def _with_parts(self, liquid: PhaseState) -> PhaseState:
        if self._tested and _is_same(self._tested, liquid):
            return self._tested
        region = _region_of(liquid)
        if region in self._regions.cleared:
            return liquid
        self._tested = found = self._thermo.with_parts(liquid)
        self._regions.note_test(region, found)
        return found


class _StableRegions:
    """Where no liquid splits, so that the test, which costs some twenty properties, is spared.

    A region is cleared if one of its compositions is stable by a wide margin at all four corners
    of its T and P. The margin covers its other compositions.
    """

    def __init__(self, thermo: Thermo) -> None:
        self._thermo = thermo
        self._tests: dict[Region, int] = {}
        self.cleared: set[Region] = set()

    def note_test(self, region: Region, liquid: PhaseState) -> None:
        if len(self._tests) >= _MOST_REGIONS:
            self._tests, self.cleared = {}, set()
        self._tests[region] = count = self._tests.get(region, 0) + 1
        if liquid.parts:
            self._tests[region] += _TESTS_BEFORE_CLEARING  # So it is never cleared.
        elif count == _TESTS_BEFORE_CLEARING and self._thermo._is_clearly_one_liquid(
            liquid.x, _corners_of(region)
        ):
            self.cleared.add(region)


def _region_of(state: PhaseState) -> Region:
    shares = [int(math.log(each + LEAST_FRACTION) / _X_STEP) for each in state.x.tolist()]
    return math.floor(math.log(state.T) / _T_STEP), math.floor(math.log(state.P) / _P_STEP), *shares


def _corners_of(region: Region) -> list[tuple[float, float]]:
    return [
        (math.exp((region[0] + i) * _T_STEP), math.exp((region[1] + j) * _P_STEP))
        for i in (0, 1)
        for j in (0, 1)
    ]


def _is_same(first: PhaseState, second: PhaseState) -> bool:
    return (
        abs(first.T - second.T) <= _SAME * first.T
        and abs(first.P - second.P) <= _SAME * first.P
        and math.dist(first.x.tolist(), second.x.tolist()) <= _SAME
    )
