"""One recycle loop as a function from its tear streams' numbers to their new numbers."""

import logging
import math
from contextlib import suppress
from typing import NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from capebridge.flowsheet.model import History, Solution, StreamValue, value_of
from capebridge.flowsheet.packages import expected_packages
from capebridge.flowsheet.paths import stream_kinds
from capebridge.flowsheet.solving import diagnosis, progress
from capebridge.flowsheet.solving.graph import Group
from capebridge.flowsheet.solving.passes import UnitFailure, calculate
from capebridge.flowsheet.solving.tears import Tears, TornVariables, shaped_like, switches
from capebridge.properties import Stream, Vector
from capebridge.properties.conversion import convert
from capebridge.properties.databank import ranges
from capebridge.standard.errors import ConvergenceError, InputError, ThermoError
from capebridge.unit import log
from capebridge.unit.equations.equation_unit import EquationUnit, Stepper
from capebridge.unit.ports import Carries
from capebridge.unit.signal_links import WORK

_MOST_RECYCLED = 1e6
"""Times the fresh feed. Beyond this, round-off would hide the feed and fake a balance."""
_MOST_SETBACKS = 4
"""Refused passes to step back from, before other starts are tried."""

TRIAL_FAILURES = (UnitFailure, ThermoError, InputError)


class Pass(NamedTuple):
    """One calculation of the loop's units. Its numbers are those of `TornVariables`."""

    x: Vector
    """What the pass was given."""
    g: Vector
    """What came back."""
    streams: Tears
    error: float

    @property
    def residual(self) -> Vector:
        return self.g - self.x


class Loop:
    """Runs passes for a solver, and keeps their history for the message if it fails."""

    def __init__(self, group: Group, solution: Solution) -> None:
        self._group, self._solution = group, solution
        self.settings = solution.flowsheet.settings
        self.history = History(f"{', '.join(group.units[:6])}{', ...' * (len(group.units) > 6)}")
        self.messages: list[logging.LogRecord] = []
        self.doubts: ranges.Doubts = {}
        self._steppers: dict[str, Stepper] = {}
        self._records: list[diagnosis.Record] = []
        """Of the passes from this start that the units accepted."""
        self._setbacks = 0
        self.last_given: Tears = {}
        """What the latest pass was given in place of the torn streams."""

        blocks = [solution.flowsheet.blocks[name] for name in group.units]
        own = {stream for block in blocks for stream in block.outlets.values()}
        entering = (solution.streams[s] for b in blocks for s in b.inlets.values() if s not in own)
        feeds = [each for each in entering if isinstance(each, Stream)]
        self._packages = packages = expected_packages(solution.flowsheet)
        # Cooling water says nothing of the size or the compounds of a recycle beside it.
        torn = [packages[name] for name in group.tears]
        self.feeds = feeds = [each for each in feeds if each.thermo in torn] or feeds
        self.usual_start = {name: self._first_value(name, feeds) for name in group.tears}
        self._start = self.usual_start
        # A closed cycle has no feed, and is judged against its guessed inventory.
        guessed = [each for each in self._start.values() if isinstance(each, Stream)]
        self._fresh = feeds if any(each.flow for each in feeds) else guessed
        self.throughput = sum(each.flow for each in self._fresh) or 1.0
        self._variables = TornVariables({}, self._fresh, self.throughput)

    @property
    def is_flow(self) -> NDArray[np.bool_]:
        return self._variables.is_flow

    @property
    def drift(self) -> str:
        """Words on a variable that every pass from this start changed alike, if there is one."""
        return diagnosis.drift(self._records, self._variables.listed)

    @property
    def has_passes_left(self) -> bool:
        return len(self.history.errors) < self.settings.max_passes

    @property
    def has_passed(self) -> bool:
        """Whether the units accepted any pass from this start."""
        return bool(self._records)

    @property
    def has_warned(self) -> bool:
        """Whether a unit warned in the latest pass."""
        return any(each.levelno >= logging.WARNING for each in self.messages)

    def restart(self, start: Tears) -> None:
        """Makes `first` begin at another guess. The passes so far still count."""
        self._start, self._records = start, []
        self._steppers.clear()

    def leave_at(self, refused: Tears) -> None:
        """Leaves only that pass in the solution, so that the results belong to its failure."""
        for name in self._group.units:
            self._solution.units.pop(name, None)
            for stream in self._solution.flowsheet.blocks[name].outlets.values():
                self._solution.streams.pop(stream, None)
        self.restart(refused)
        self._solution.streams.update(refused)
        with suppress(UnitFailure):
            self.repeat(refused)

    def first(self) -> Pass:
        """The pass from the start."""
        return self._run(self._start, None)

    def substituted(self, latest: Pass) -> Pass:
        """Feeds the latest results back. If a unit refuses them, it goes less far, or further."""
        self.accept()
        try:
            return self._run(latest.streams, latest.g)
        except UnitFailure as refusal:
            self._setbacks += 1
            refused = self.last_given
            may_go_on = self._setbacks <= _MOST_SETBACKS and not refusal.is_mistake
            for length in (0.5, 0.15, 3.0) if may_go_on else ():
                with suppress(*TRIAL_FAILURES):
                    return self.at(latest.x + length * latest.residual, latest)
            self.last_given = refused
            raise

    def rehearse(self, given: Tears) -> tuple[Tears, bool]:
        """A pass that bypasses any unit that refuses. Returns the tears, and whether one did."""
        self.history.errors.append(math.nan)
        with log.holding():
            bypassed = calculate(self._group.units, self._solution, given, may_bypass=True)
        return {name: self._solution.streams[name] for name in given}, bool(bypassed)

    def repeat(self, given: Tears) -> Tears:
        """A pass that is no step towards the answer, and so does not count. Returns the tears."""
        with log.holding() as self.messages, ranges.on_trial() as self.doubts:
            calculate(self._group.units, self._solution, given)
        return {name: self._solution.streams[name] for name in given}

    def at(self, x: Vector, near: Pass) -> Pass:
        """The pass from these numbers. Raises one of TRIAL_FAILURES if it cannot be calculated."""
        if not np.isfinite(x).all():
            raise InputError("The step is not finite.")
        x = np.where(self.is_flow, np.maximum(x, 0), x)
        return self._run(self._variables.streams(x, near.streams), x)

    def is_converged(self, latest: Pass) -> bool:
        return latest.error <= self.settings.tolerance

    def step_equation_units(self, is_on: bool) -> None:
        """While this is on, an equation-based unit takes one Newton step in each pass."""
        for name in self._group.units:
            unit = self._solution.flowsheet.blocks[name].unit
            if isinstance(unit, EquationUnit):
                unit._stepper = self._steppers.setdefault(name, Stepper()) if is_on else None

    def accept(self) -> None:
        """The latest pass becomes the point from which equation-based units step."""
        for stepper in self._steppers.values():
            stepper.rebase()

    def _first_value(self, name: str, feeds: list[Stream]) -> StreamValue:
        flowsheet = self._solution.flowsheet
        if name in flowsheet.guesses:
            return value_of(flowsheet.guesses[name], self._packages[name])
        if stream_kinds(flowsheet)[name] is Carries.ENERGY:
            return {WORK: 0.0}
        if not feeds:
            raise ConvergenceError(
                f"The loop through {self.history.name} has no feed. Give a guess under "
                f"[streams.{name}]."
            )
        package = self._packages[name]
        assert package
        like = max(feeds, key=lambda feed: (feed.thermo is package, feed.flow))
        return convert(like.scaled(0), package)

    def _run(self, given: Tears, x: Vector | None) -> Pass:
        if not self.has_passes_left:
            self.fail(f"did not converge in {self.settings.max_passes} passes")
        progress.note_pass(self.history.errors)
        self.history.errors.append(math.nan)
        self.last_given = given
        found = self.repeat(given)
        if x is None:
            self._require_expected_packages(found)
            self._variables = TornVariables(found, self._fresh, self.throughput)
            x = self._numbers({name: shaped_like(found[name], given[name]) for name in given})
        g, scale = self._numbers(found), self._variables.scale
        errors = np.abs(g - x) * self._variables.weights(found)
        unit_errors = (stepper.error for stepper in self._steppers.values())
        error = self.history.errors[-1] = max(
            errors.max(initial=0), float(switches(found) != switches(given)), *unit_errors
        )
        errors[errors <= self.settings.tolerance] = 0
        self._records.append(diagnosis.Record(g * scale, (g - x) * scale, errors))
        if (g[self.is_flow] > _MOST_RECYCLED).any():
            self.fail("has no steady state: its flow grows without limit")
        return Pass(x, g, found, error)

    def _require_expected_packages(self, found: Tears) -> None:
        for name, stream in found.items():
            if isinstance(stream, Stream) and stream.thermo is not self._packages[name]:
                raise ConvergenceError(
                    f"The torn stream {name} came back in another property package than it "
                    f"started in. Give its `package` under [streams.{name}]."
                )

    def _numbers(self, tears: Tears) -> Vector:
        if (numbers := self._variables.numbers(tears)) is None:
            raise ConvergenceError(
                f"An information stream in the loop through {self.history.name} changed its "
                "members."
            )
        return numbers

    def fail(self, reason: str) -> NoReturn:
        account = diagnosis.account(self._records, self._variables.listed)
        raise ConvergenceError(
            f"The loop through {self.history.name} (torn at {', '.join(self._group.tears)}) "
            f"{reason.removesuffix('.')}. {account}".strip()
        )
