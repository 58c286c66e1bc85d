"""Converges one loop: from other starts if a unit refuses, and never to an arbitrary answer."""

from collections.abc import Collection
from contextlib import suppress
from itertools import islice
from typing import NoReturn

from capebridge.flowsheet.model import Solution
from capebridge.flowsheet.solving.graph import Group, stopped_recycles
from capebridge.flowsheet.solving.loop import TRIAL_FAILURES, Loop
from capebridge.flowsheet.solving.passes import UnitFailure
from capebridge.flowsheet.solving.recycle_solvers import SOLVERS
from capebridge.flowsheet.solving.starts import flowing_starts, other_starts
from capebridge.flowsheet.solving.tears import Tears
from capebridge.properties import Stream
from capebridge.properties.databank import ranges
from capebridge.standard.errors import ConvergenceError
from capebridge.unit import log

_NO_FLOW = 1e-7
"""Of the loop's feed."""
_ALL_RETURNS = 1e-9
"""A circuit that loses less than this share of its flow in a pass is closed."""
_MOST_PROBES = 7
_MOST_DEAD_ENDS = 10
"""Starts that the units accept, but from which the loop runs into a refusal again."""


def converge(group: Group, solution: Solution) -> None:
    loop = Loop(group, solution)
    solution.loops.append(loop.history)
    try:
        with ranges.on_trial():
            _search(loop, solution)
    finally:
        log.release(loop.messages)
        ranges.confirm(loop.doubts)
    blocks = (solution.flowsheet.blocks[name] for name in group.units)
    empty = _empty(loop, solution, [name for block in blocks for name in block.outlets.values()])
    for name in stopped_recycles(group, solution.flowsheet, empty):
        log.LOG.warning(
            "The loop through %s converged with no flow in %s. If something should circulate, "
            "check the units that feed it, or give it a flow as a guess under [streams.%s].",
            loop.history.name,
            name,
            name,
        )


def _search(loop: Loop, solution: Solution) -> None:
    """Converges, and then makes sure that an empty recycle is not just the empty start."""
    guessed = solution.flowsheet.guesses.keys()
    try:
        SOLVERS[loop.settings.solver](loop)
    except UnitFailure as refusal:
        _start_elsewhere(loop, refusal, guessed)
    if unguessed := [name for name in _empty(loop, solution) if name not in guessed]:
        probes = list(islice(flowing_starts(loop, loop.last_given), _MOST_PROBES))
        if closed := [name for name in _closed(loop, probes) if name in unguessed]:
            _refuse_closed(loop, closed[0])
        if loop.has_warned:
            _start_flowing(loop, solution, probes)


def _empty(loop: Loop, solution: Solution, names: Collection[str] = ()) -> list[str]:
    """Those of the named streams, or else of the torn ones, that have no flow."""
    return [
        name
        for name in names or loop.last_given
        if isinstance(stream := solution.streams[name], Stream)
        and stream.flow <= _NO_FLOW * loop.throughput
    ]


def _start_flowing(loop: Loop, solution: Solution, starts: list[Tears]) -> None:
    """Looks for a steady state with flow, at which no unit has to ignore its specification.

    An evaporator that is heated by its own compressed vapour stays cold if it starts empty.
    """
    answer, passes = loop.last_given, len(loop.history.errors)
    for start in starts:
        loop.restart(start)
        with suppress(ConvergenceError, *TRIAL_FAILURES):
            SOLVERS[loop.settings.solver](loop)
            if not (_empty(loop, solution) or loop.has_warned or _closed_at_answer(loop)):
                return
    del loop.history.errors[passes:]
    loop.last_given = answer
    loop.repeat(answer)


def _start_elsewhere(loop: Loop, refusal: UnitFailure, guessed: Collection[str]) -> None:
    """Converges from another guess, or else fails with the first refusal."""
    refused, drift, tried, dead_ends = loop.last_given, loop.drift, 0, 0
    for start in () if refusal.is_mistake else other_starts(loop):
        if not loop.has_passes_left or dead_ends >= _MOST_DEAD_ENDS:
            break
        tried += 1
        loop.restart(start)
        try:
            SOLVERS[loop.settings.solver](loop)
        except ConvergenceError:
            if drift and loop.drift:  # Where it starts makes no difference.
                break
            dead_ends += loop.has_passed
            continue
        # Our guess must not decide what circulates in a closed circuit.
        answer, closed = loop.last_given, _closed_at_answer(loop)
        if lacking := [name for name in closed if name not in guessed]:
            _refuse_closed(loop, lacking[0])
        if all(_is_same_flow(answer[name], loop.usual_start[name]) for name in closed):
            return
    loop.leave_at(refused)
    if drift:
        loop.fail(f"stopped. {refusal}\n{drift}")
    advice = (
        f"\nOther first guesses ({tried}) did no better, so the specifications may be impossible. "
        "If they are not, give a guess for a torn stream"
    )
    loop.fail(f"stopped. {refusal}{advice if tried else ''}")


def _closed_at_answer(loop: Loop) -> list[str]:
    return _closed(loop, [_scaled(loop.last_given, factor) for factor in (1.01, 0.99)])


def _closed(loop: Loop, probes: list[Tears]) -> list[str]:
    """The torn streams to which all of a probe's flow comes back, pass after pass."""
    answer, closed = loop.last_given, []
    for probe in probes:
        with suppress(*TRIAL_FAILURES):
            # A change takes a pass to get from each torn stream to the next.
            passes = [probe]
            for _ in probe:
                passes.append(loop.repeat(passes[-1]))
            closed = [
                name
                for name in probe
                if all(_is_same_flow(each[name], probe[name]) for each in passes)
            ]
            break
    loop.repeat(answer)
    return closed


def _is_same_flow(first: object, second: object) -> bool:
    if not (isinstance(first, Stream) and isinstance(second, Stream)):
        return False
    return bool(abs(first.flows - second.flows).sum() < _ALL_RETURNS * second.flow)


def _scaled(start: Tears, factor: float) -> Tears:
    return {k: v.scaled(factor) if isinstance(v, Stream) else v for k, v in start.items()}


def _refuse_closed(loop: Loop, name: str) -> NoReturn:
    raise ConvergenceError(
        f"The loop through {loop.history.name} is a closed circuit at {name}, so nothing says "
        f"what circulates, or how much. Give its flows and state under [streams.{name}]."
    )
