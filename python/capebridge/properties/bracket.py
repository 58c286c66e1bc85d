"""Brackets the T or P at which something changes sign, where flashes may fail along the way."""

import math
from collections.abc import Callable
from itertools import pairwise

from capebridge.standard.errors import NotAvailableError, ThermoError

# Start, factor of a step, lowest, highest.
RANGES = {"T": (300.0, 1.25, 1.0, 6000.0), "P": (1e5, 3.0, 1e-3, 1e9)}
_EDGE_HALVINGS = 10


def bracket(
    miss: Callable[[float], float], varied: str, rising: bool = False
) -> tuple[float, float]:
    """Walks outwards, then closes in on any edge beyond which `miss` raises ThermoError.

    If `miss` is known to rise, only the way that leads to its root is walked.
    """
    start, step, lowest, highest = RANGES[varied]
    known: dict[float, float | None] = {}
    failure = ""

    def sample(value: float) -> None:
        nonlocal failure
        solved = ((at, each) for at, each in known.items() if each is not None)
        if value in known or (rising and any((value - at) * each > 0 for at, each in solved)):
            return
        try:
            known[value] = miss(value)
        except NotAvailableError:
            raise
        except ThermoError as error:
            known[value], failure = None, failure or f" {error}"

    def crossing() -> tuple[float, float] | None:
        for (left, a), (right, b) in pairwise(sorted(known.items())):
            if a is not None and b is not None and min(a, b) <= 0 <= max(a, b):
                return left, right
        return None

    steps = math.ceil(math.log(max(start / lowest, highest / start), step))
    for power in sorted(range(-steps, steps + 1), key=abs):
        sample(min(max(start * step**power, lowest), highest))
        if found := crossing():
            return found
    for _ in range(_EDGE_HALVINGS):
        for left, right in pairwise(sorted(known)):
            if (known[left] is None) != (known[right] is None):
                sample(math.sqrt(left * right))
        if found := crossing():
            return found
    raise ThermoError(
        f"No {varied} from {lowest:g} to {highest:g} was found to give that state.{failure}"
    )
