"""Part or all of a flowsheet as one system of differential equations.

Its state is that of the dynamic units. For each state, the units are calculated in their order
and the recycles are converged, so units with no holdup follow at once.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import numpy as np

from capebridge.flowsheet.model import Flowsheet, Solution
from capebridge.flowsheet.solving.graph import Group
from capebridge.flowsheet.solving.passes import calculate, evaluate
from capebridge.flowsheet.solving.tracking import TrackedLoop
from capebridge.properties import Vector
from capebridge.properties.databank import ranges
from capebridge.unit import log
from capebridge.unit.dynamics.dynamic_unit import DynamicUnit
from capebridge.unit.dynamics.motion import Motion, system_of
from capebridge.unit.dynamics.system import System


class Driver(NamedTuple):
    """Hands each dynamic unit its motion, also inside a flowsheet that is a unit."""

    motions: dict[tuple[str, ...], Motion]
    path: tuple[str, ...] = ()

    def take_over(self, flowsheet: Flowsheet, names: Iterable[str]) -> None:
        for name in names:
            unit, path = flowsheet.blocks[name].unit, (*self.path, name)
            if isinstance(unit, DynamicUnit):
                unit._driven = self.motions.setdefault(path, Motion())
            elif hasattr(unit, "_driver"):
                unit._driver = Driver(self.motions, path)


class Plant:
    system: System

    def __init__(self, solution: Solution, groups: list[Group], driver: Driver) -> None:
        """The streams that enter the groups must be in the solution."""
        self._solution, self._groups, self._motions = solution, groups, driver.motions
        self._loops: dict[int, TrackedLoop] = {}
        self._moving: list[int] = []
        """The positions of the groups that change with time."""
        self._needed: list[int] = []
        """Those of them on which a derivative depends."""
        self._last: dict[str, DynamicUnit] = {}
        """Dynamic units on whose products no derivative depends, so these need no flash."""

    def restart(self, time: float) -> Vector:
        """Calculates everything afresh, at the start or after a change. Returns the state."""
        for motion in self._motions.values():
            motion.time, motion.unit = time, None
        self._loops.clear()
        self._calculate(range(len(self._groups)))
        for motion in self._motions.values():
            motion.x = motion.start if motion.x is None else motion.x
        named = {f"{'.'.join(path)}.": each for path, each in self._motions.items()}
        self.system = system_of(named, self._derivatives)
        self._sort_groups()
        return np.concatenate([np.empty(0), *(each.x for each in self._motions.values())])

    def move_to(self, time: float, x: Vector) -> None:
        """Leaves the solution in that state."""
        self._put(time, self.system.tidied(x))
        self._calculate(self._moving)

    def _derivatives(self, time: float, x: Vector) -> Vector:
        self._put(time, x)
        with log.holding(), ranges.on_trial():
            self._calculate(self._needed)
            for name, unit in self._last.items():
                evaluate(name, self._solution, partial(self._motions[name,].follow, unit))
        return np.concatenate([each.rates for each in self._motions.values()])

    def _put(self, time: float, x: Vector) -> None:
        start = 0
        for motion in self._motions.values():
            motion.time, motion.x = time, x[start : (start := start + len(motion.start))]

    def _calculate(self, positions: Iterable[int]) -> None:
        for i in positions:
            if not (group := self._groups[i]).tears:
                calculate(group.units, self._solution, {})
                continue
            if i not in self._loops:
                self._loops[i] = TrackedLoop(group, self._solution)
            self._loops[i].converge()

    def _sort_groups(self) -> None:
        """Groups upstream of every holdup are constant. Those downstream affect no derivative."""
        blocks, dynamic = self._solution.flowsheet.blocks, {path[0] for path in self._motions}

        def reached(positions: Iterable[int], entry: str, way_out: str) -> Iterator[int]:
            streams = set[str]()
            for i in positions:
                names = self._groups[i].units
                met = (s for name in names for s in getattr(blocks[name], entry).values())
                if dynamic.intersection(names) or streams.intersection(met):
                    streams.update(s for n in names for s in getattr(blocks[n], way_out).values())
                    yield i

        self._moving = list(reached(range(len(self._groups)), "inlets", "outlets"))
        needed = sorted(reached(reversed(self._moving), "outlets", "inlets"))
        read = {s for i in needed for n in self._groups[i].units for s in blocks[n].inlets.values()}
        self._needed, self._last = [], {}
        for i in needed:
            block = blocks[name := self._groups[i].units[0]]
            if isinstance(block.unit, DynamicUnit) and read.isdisjoint(block.outlets.values()):
                self._last[name] = block.unit
            else:
                self._needed.append(i)


@contextmanager
def driving(flowsheet: Flowsheet, names: list[str]) -> Iterator[Driver]:
    """Meanwhile the named units take their states from the driver, and do not integrate."""
    driver = Driver({})
    driver.take_over(flowsheet, names)
    try:
        yield driver
    finally:
        for name in names:
            for key in ("_driven", "_driver"):
                vars(flowsheet.blocks[name].unit).pop(key, None)
