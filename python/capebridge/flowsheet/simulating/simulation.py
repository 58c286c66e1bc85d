"""Integrates a whole flowsheet, with step changes of its inputs."""

import logging
import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from capebridge.client.unit import ComUnit
from capebridge.flowsheet.inputs import change
from capebridge.flowsheet.model import Change, Flowsheet, Solution
from capebridge.flowsheet.reading.changes import as_time
from capebridge.flowsheet.reading.file import read_flowsheet
from capebridge.flowsheet.simulating.recorder import Recorder
from capebridge.flowsheet.solving.graph import groups_in_order
from capebridge.flowsheet.solving.monitors import observe
from capebridge.flowsheet.solving.plant import Plant, driving
from capebridge.flowsheet.solving.raw_warnings import as_messages
from capebridge.flowsheet.solving.solver import solve
from capebridge.properties import Vector
from capebridge.standard.errors import CapeBridgeError, ConvergenceError, InputError
from capebridge.unit import log
from capebridge.unit.dynamics.dynamic_unit import UNSTABLE
from capebridge.unit.dynamics.integration import Step, steps, too_many_steps
from capebridge.unit.dynamics.scaling import rescaled
from capebridge.unit.dynamics.steady import steady_state
from capebridge.unit.layout import layout_of

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_ROWS = 1_000_000

Row = list[Any]
"""The time, and the columns' values."""


def simulate(
    file: Path | str,
    until: float | str,
    step: float | str | None = None,
    results: Sequence[str] | None = None,
    *,
    inputs: Mapping[str, Any] | None = None,
    changes: Mapping[Any, Mapping[str, Any]] | None = None,
    from_steady: bool = False,
) -> "DataFrame":
    """A row for each step, indexed by time, in SI units.

    `changes` adds to the file's, as in {"100 s": {"streams.feed.T": "80 degC"}}.
    """
    from pandas import DataFrame

    flowsheet = read_flowsheet(file)
    change(flowsheet, inputs or {})
    changes = changes or {}
    if not (isinstance(changes, Mapping) and all(isinstance(v, Mapping) for v in changes.values())):
        raise InputError(
            f'Give changes as in {{"100 s": {{"streams.feed.T": "80 degC"}}}}, not {changes!r}.'
        )
    for time, values in changes.items():
        flowsheet.changes += (Change(as_time(time), *each) for each in values.items())
    results = [results] if isinstance(results, str) else results
    simulation = Simulation(flowsheet, until, step, results, from_steady)
    rows: list[Row] = []
    simulation.run(rows.append)
    return DataFrame(rows, columns=["time", *simulation.recorder.units]).set_index("time")


class Simulation:
    def __init__(
        self,
        flowsheet: Flowsheet,
        until: object,
        step: object,
        results: Sequence[str] | None,
        from_steady: bool,
    ) -> None:
        """Raises InputError for all that can be known to be wrong before the start."""
        self._flowsheet, self._from_steady = flowsheet, from_steady
        self.until = _rounded(as_time(until))
        self._step = self.until / 100 if step is None else as_time(step)
        self._times = deque(_row_times(self.until, self._step))
        self.recorder = Recorder(flowsheet, results)
        self._changes = _by_time(flowsheet)
        _refuse_wrapped_units(flowsheet)
        self._solution, self._time = Solution(flowsheet), 0.0
        self._said: set[tuple[object, ...]] = set()

    def run(
        self, record: Callable[[Row], object], reached: Callable[[float], object] = lambda _: None
    ) -> None:
        """Each row is handed over as soon as it is known, and each time that was reached."""
        self._record, self._reached, flowsheet = record, reached, self._flowsheet
        if flowsheet.specs and not (designed := solve(flowsheet)).converged:
            raise ConvergenceError(f"The design specifications fix the start. {designed.failure}")
        with as_messages(), driving(flowsheet, list(flowsheet.blocks)) as driver:
            self._plant = Plant(self._solution, groups_in_order(flowsheet), driver)
            try:
                self._run()
            except InputError:
                raise
            except (CapeBridgeError, ArithmeticError) as error:
                raise ConvergenceError(
                    f"The simulation stopped at {self._time:.6g} s. {error}"
                ) from error

    def _run(self) -> None:
        if late := [time for time in self._changes if time > self.until]:
            log.LOG.warning("The change at %g s comes after the end, so it is not made.", late[0])
        x = self._start()
        for time, inputs in self._changes.items():
            if time <= self.until:
                x = self._advance(x, time)
                with log.holding():
                    self._plant.move_to(time, x)
                change(self._flowsheet, inputs)
                self._restart()
        x = self._advance(x, self.until)
        self._write(self.until, x)

    def _start(self) -> Vector:
        x = self._restart()
        if self._from_steady and len(x):
            x, is_stable = steady_state(self._plant.system, x, clock=0.0)
            if not is_stable:
                log.LOG.warning(UNSTABLE)
        return x

    def _restart(self) -> Vector:
        for name in self._flowsheet.feeds:
            self._solution.streams[name] = self._flowsheet.feed(name)
        with self._saying_once():
            return self._plant.restart(self._time)

    def _advance(self, x: Vector, end: float) -> Vector:
        """Writes the rows before `end`. One at that time shows what is changed there."""
        count = 0
        still = [Step(end, x, lambda _: x)]
        if self._times[0] == self._time < end:
            self._write(self._times.popleft(), x)
        system = self._plant.system = rescaled(self._plant.system, self._time, x, end, self._step)
        for step in steps(system, self._time, x, end, self._step) if len(x) else still:
            count += 1
            while self._times[0] <= step.end and self._times[0] < end:
                self._time, count = self._times.popleft(), 0
                self._write(self._time, step.at(self._time))
            self._time, x = step.end, step.x
            self._reached(self._time)
            if count > system.max_steps:
                raise too_many_steps(system, step)
        return x

    def _write(self, time: float, x: Vector) -> None:
        with self._saying_once():
            self._plant.move_to(time, x)
            if self.recorder.has_monitors:
                observe(self._solution)
        self._record([time, *self.recorder.row(self._solution)])
        self._reached(time)

    @contextmanager
    def _saying_once(self) -> Iterator[None]:
        """Each line of a model's code is heard only the first time, which is put before it."""
        with log.holding() as records:
            yield
        news: list[logging.LogRecord] = []
        for record in records:
            if (key := (vars(record)["speaker"], record.pathname, record.lineno)) not in self._said:
                self._said.add(key)
                record.msg = f"At {self._time:.6g} s: {record.msg}"
                news.append(record)
        log.release(news)


def _rounded(time: float) -> float:
    """So that three steps of 0.1 s are 0.3 s, and meet a change at that time."""
    return float(f"{time:.13g}")


def _row_times(until: float, step: float) -> list[float]:
    if not (until > 0 and step > 0):
        raise InputError("The end time and the step must be above zero.")
    if until / step > MOST_ROWS:
        raise InputError(
            f"That makes {until / step:.3g} rows, and the limit is {MOST_ROWS}. Take a longer step."
        )
    count = max(1, math.ceil(until / step * (1 - 1e-12)))
    return [*(_rounded(i * step) for i in range(count)), until]


def _by_time(flowsheet: Flowsheet) -> dict[float, dict[str, Any]]:
    """The changes, each tried on a copy."""
    found: dict[float, dict[str, Any]] = {}
    for each in sorted(flowsheet.changes, key=lambda each: each.time):
        found.setdefault(_rounded(each.time), {})[each.path] = each.value
    trial = flowsheet.copy() if found else flowsheet
    for time, inputs in found.items():
        try:
            change(trial, inputs)
        except InputError as error:
            raise InputError(f"The change at {time:g} s is refused. {error}") from None
    return found


def _refuse_wrapped_units(flowsheet: Flowsheet) -> None:
    for name, block in flowsheet.blocks.items():
        inputs = layout_of(block.unit).inputs.items()
        has_duration = any(key.endswith("duration") and each.unit == "s" for key, each in inputs)
        if isinstance(block.unit, ComUnit) and has_duration:
            raise InputError(
                f"{name} is a dynamic unit behind CAPE-OPEN's interfaces, which do not show its "
                "state. To simulate it, name its Python file as the model."
            )
        if inner := getattr(block.unit, "_template", None):
            _refuse_wrapped_units(inner)
