"""Design specifications: varies inputs until results meet their targets."""

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import compress, pairwise

import numpy as np
from numpy.typing import NDArray

from capebridge.flowsheet.model import Flowsheet, Solution, Spec
from capebridge.flowsheet.solving import progress
from capebridge.members.numbers import as_number
from capebridge.properties import Stream, Vector
from capebridge.properties.databank import ranges
from capebridge.standard.errors import ConvergenceError
from capebridge.unit import log

_TOLERANCE = 1e-6
"""Of the target; or for a target of zero, of the largest result that was seen."""
_FLAT = 1e-6
"""Of the tolerance. Where a result does not depend on its input, it is met as exactly as this."""
_SCAN_POINTS = 11


def meet_specs(flowsheet: Flowsheet, solve_once: Callable[[Flowsheet], Solution]) -> Solution:
    """Returns the solution at the best inputs found, marked as failed if they miss."""
    return _Search(flowsheet, solve_once).run()


def _judge(name: str, spec: Spec, allowed: float, solution: Solution, is_free: bool) -> None:
    """Fails the solution if it misses the target, and warns if meeting it says nothing."""
    result, value = spec.result, spec.result.read(solution)
    stream = solution.streams.get(result.owner) if result.section == "streams" else None
    if as_number(value) is None:
        solution.failure = (
            f"The specification {name} needs a number, but {result.path} is {value!r}."
        )
    elif not abs(value - spec.target) <= allowed:
        solution.failure = (
            f"The specification {name} was not met. With {spec.vary.path} from {spec.lower:g} to "
            f"{spec.upper:g}, the nearest {result.path} to {spec.target:g} was {value:.6g}."
        )
    elif isinstance(stream, Stream) and not stream.flow and "flow" not in result.name:
        log.LOG.warning(
            "The specification %s means nothing, because %s has no flow.", name, result.owner
        )
    elif is_free:
        log.LOG.warning(
            "The specification %s does not fix %s: other values meet the target too. Choose a "
            "result and a target that change with it.",
            name,
            spec.vary.path,
        )


class _Search:
    """Works on each input's place between its bounds, from 0 to 1."""

    def __init__(self, flowsheet: Flowsheet, solve_once: Callable[[Flowsheet], Solution]) -> None:
        self.flowsheet, self.solve_once = flowsheet, solve_once
        self.specs = list(flowsheet.specs.values())
        self.targets = np.array([spec.target for spec in self.specs])
        self.tried: dict[tuple[float, ...], Vector] = {}
        """Each result less its target, by the places at which the flowsheet solved."""

    def run(self) -> Solution:
        with suppress(ConvergenceError), log.holding(), ranges.on_trial():
            self.bracket_one() if len(self.specs) == 1 else self.fit_all()
        misses = np.array(list(self.tried.values())).reshape(-1, len(self.specs))
        sizes = np.where(
            self.targets, np.abs(self.targets), np.abs(misses).max(axis=0, initial=1e-300)
        )
        best = min(
            self.tried, key=lambda at: np.abs(self.tried[at] / sizes).max(), default=self.start()
        )
        with log.holding(), ranges.on_trial():
            free = self.left_free(best, _TOLERANCE * sizes) if self.tried else []
        solution = self.solved(best)
        for (name, spec), size in zip(self.flowsheet.specs.items(), sizes, strict=True):
            if solution.converged:
                _judge(name, spec, _TOLERANCE * size, solution, is_free=name in free)
        return solution

    def left_free(self, best: tuple[float, ...], allowed: Vector) -> list[str]:
        """The specifications that stay met whichever input is moved, in one direction or the other.

        A vapour fraction of 0, for one, is met at any temperature below the bubble point.
        """

        def are_met(position: int, step: float) -> NDArray[np.bool_]:
            places = [place + step * (i == position) for i, place in enumerate(best)]
            with suppress(ConvergenceError):
                if 0 <= places[position] <= 1:
                    return np.abs(self.misses(*places)) <= _FLAT * allowed
            return np.zeros(len(best), bool)

        is_free = are_met(0, 0.0)
        for i in range(len(best)):
            if is_free.any():
                is_free &= are_met(i, -0.05) | are_met(i, 0.05)
        return list(compress(self.flowsheet.specs, is_free))

    def start(self) -> tuple[float, ...]:
        """Where the file's own parameter values are, or else halfway."""
        places = []
        for spec in self.specs:
            block = self.flowsheet.blocks[spec.vary.owner] if spec.vary.parameter else None
            value = getattr(block.unit, spec.vary.name) if block else math.nan
            place = (value - spec.lower) / (spec.upper - spec.lower)
            places.append(place if 0 < place < 1 else 0.5)
        return tuple(places)

    def solved(self, places: tuple[float, ...]) -> Solution:
        for spec, place in zip(self.specs, places, strict=True):
            spec.vary.write(
                self.flowsheet, min(spec.lower + place * (spec.upper - spec.lower), spec.upper)
            )
        return self.solve_once(self.flowsheet)

    def misses(self, *places: float) -> Vector:
        if places not in self.tried:
            progress.note_trial(len(self.tried) + 1)
            solution = self.solved(places)
            values = (
                [as_number(spec.result.read(solution)) for spec in self.specs]
                if solution.converged
                else [None]
            )
            if not np.isfinite(results := np.array(values, np.float64)).all():
                raise ConvergenceError(solution.failure)
            self.tried[places] = results - self.targets
        return self.tried[places]

    def bracket_one(self) -> None:
        """Looks outwards from the start: the result may be flat, or the flowsheet fail."""
        from scipy.optimize import brentq

        (start,) = self.start()
        for place in sorted(
            [start, *np.linspace(0, 1, _SCAN_POINTS).tolist()], key=lambda each: abs(each - start)
        ):
            with suppress(ConvergenceError):
                self.misses(place)
            for (low,), (high,) in pairwise(sorted(self.tried)):
                if self.misses(low)[0] * self.misses(high)[0] <= 0:
                    brentq(lambda each: self.misses(each)[0], low, high, xtol=1e-11, disp=False)
                    return

    def fit_all(self) -> None:
        from scipy.optimize import least_squares

        start = self.start()
        sizes = np.where(self.targets, np.abs(self.targets), np.abs(self.misses(*start)) + 1e-300)

        def residuals(places: Vector) -> Vector:
            try:
                return self.misses(*places.tolist()) / sizes
            except ConvergenceError:
                return np.full(len(places), 1e6)

        least_squares(
            residuals,
            start,
            bounds=(0, 1),
            diff_step=[1e-5] * len(start),
            xtol=1e-11,
            ftol=1e-12,
            gtol=1e-14,
            max_nfev=60,
        )
