"""Starts a flash at P and h or s from a recent one nearby, as a recycle or a sweep allows.

A start only saves steps. The result meets the same tolerance and stability test as any other.
"""

import math
from typing import NamedTuple

from capebridge.properties.flash.mixture import Mixture
from capebridge.properties.flash.newton import Solution
from capebridge.properties.state import GAS_CONSTANT, Specification, Vector

_MOST_KEPT = 16
# What counts as nearby: in ln P, in h/RT or s/R, and in the length of the feeds' difference.
_NEAR_P, _NEAR_TARGET, _NEAR_FEED = 0.3, 1.0, 0.1


class Start(NamedTuple):
    present: bytes
    z: Vector
    specification: Specification
    solution: Solution


class WarmStarts:
    """The latest result of each series of flashes that a package has seen.

    Threads need no lock: nothing is changed in place, and a lost start costs only time.
    """

    def __init__(self) -> None:
        self._starts: tuple[Start, ...] = ()

    def near(self, mixture: Mixture, specification: Specification) -> Start | None:
        present = mixture.present.tobytes()
        for start in self._starts:
            if start.present == present and _is_near(start, mixture.z, specification):
                return start
        return None

    def keep(
        self,
        mixture: Mixture,
        specification: Specification,
        solution: Solution,
        replacing: Start | None,
    ) -> None:
        others = [start for start in self._starts if start is not replacing]
        new = Start(mixture.present.tobytes(), mixture.z, specification, solution)
        self._starts = (new, *others[: _MOST_KEPT - 1])


def _is_near(start: Start, z: Vector, now: Specification) -> bool:
    before, T = start.specification, start.solution.state.T
    if now.h is not None and before.h is not None:
        change = (now.h - before.h) / T
    elif now.s is not None and before.s is not None:
        change = now.s - before.s
    else:
        return False
    return (
        abs(change) < _NEAR_TARGET * GAS_CONSTANT
        and abs(math.log((now.P or 1.0) / start.solution.state.P)) < _NEAR_P
        and math.dist(z.tolist(), start.z.tolist()) < _NEAR_FEED
    )
