"""Successive substitution, sped up by extrapolating along its dominant eigenvector."""

from collections.abc import Callable, Iterator
from typing import Generic, NamedTuple, TypeVar

from capebridge.properties.flash.mixture import largest
from capebridge.properties.state import Vector

Result = TypeVar("Result")

_PLAIN_STEPS = 3
_LONGEST_LEAP = 1.0


class Pass(NamedTuple, Generic[Result]):
    following: Vector
    objective: float
    """A Gibbs energy, which a leap must not raise."""
    result: Result


def substitute(
    update: Callable[[Vector], Pass[Result]], start: Vector, most: int
) -> Iterator[tuple[float, Pass[Result]]]:
    """Yields the size of each step, with its pass."""
    point, previous, plain = start, None, 0
    current = update(point)
    for _ in range(most):
        step = current.following - point
        size = largest(step)
        yield size, current
        plain += 1
        if previous is not None and plain >= _PLAIN_STEPS and size > 0:
            ratio = float(step.dot(step)) / (float(step.dot(previous)) or 1e-300)
            if ratio < 1:
                leap = point + step * min(1 / (1 - ratio), max(1.0, _LONGEST_LEAP / size))
                tried, plain = update(leap), 0
                if tried.objective <= current.objective + 1e-14:
                    point, current, previous = leap, tried, None
                    continue
        point, previous = current.following, step
        current = update(point)
