"""The declaration of an unknown."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from capebridge.members import members_of
from capebridge.members.numbers import Vector
from capebridge.members.state import Saved
from capebridge.standard.errors import DefinitionError

Setting = ArrayLike | Callable[[Any], ArrayLike]
"""A value, or a function of the unit that gives one when a calculation starts."""


class Variable(Saved[Any]):
    """An unknown: a float, or an array with the shape of its guess.

    `scale` is its usual size, by default that of its first guess. The solution is stored with
    the flowsheet, and is the next calculation's start.
    """

    def __init__(
        self,
        guess: Setting,
        *,
        lower: Setting = -math.inf,
        upper: Setting = math.inf,
        scale: Setting | None = None,
    ) -> None:
        super().__init__(None)
        self.guess, self.lower, self.upper, self.scale = guess, lower, upper, scale
        if not any(map(callable, (guess, lower, upper, scale))):
            self.resolved(None)

    def resolved(self, unit: object) -> tuple[Vector, Vector, Vector, Vector]:
        """Guess, bounds and scale, all of one shape."""
        settings = [
            each(unit) if callable(each) else each
            for each in (self.guess, self.lower, self.upper, self.scale)
        ]
        try:
            guess, lower, upper, scale = (np.array(each, np.float64) for each in settings)
            if self.scale is None:
                scale = np.array(np.abs(guess).max(initial=0) or 1.0)
            lower, upper, scale = (
                np.broadcast_to(each, guess.shape) for each in (lower, upper, scale)
            )
            is_sound = bool((np.isfinite(guess) & (lower < upper) & (scale > 0)).all())
        except (TypeError, ValueError):
            is_sound = False
        if not is_sound:
            raise DefinitionError(
                f"The variable {self.name} needs a finite guess, lower < upper and a scale above "
                "0, each a number or of the guess's shape."
            )
        return np.clip(guess, lower, upper), lower, upper, scale


def variables_of(unit: Any) -> dict[str, Variable]:
    """Of a unit or its class, in the order of declaration."""
    return {name: each for name, each in members_of(unit).items() if isinstance(each, Variable)}
