"""Whether a liquid is clearly stable, so that its neighbours in composition need no test.

A liquid x is stable if no composition w lies below its tangent plane. The distance from that plane
is an ideal part, sum w ln(w / x), which is never negative, and a part from ln phi. If x is still
stable with ln phi made a quarter larger, then every w keeps a fifth of its ideal part as a margin.
"""

from collections.abc import Iterable

from capebridge.properties.flash.answers import Answers
from capebridge.properties.flash.fluid import Fluid, Package
from capebridge.properties.flash.kernels.cubic import LIQUID
from capebridge.properties.flash.kernels.model import alone, asking
from capebridge.properties.state import Vector

_EXAGGERATION = 1.25


class _ExaggeratedAnswers(Answers):
    """Densities are raised too, so that a phase that is nearly dense enough counts as a liquid."""

    def answer(self, question: int, root: int, T: float, P: float, x: Vector) -> Vector:
        return super().answer(question, root, T, P, x) * _EXAGGERATION


class _ExaggeratedFluid(Fluid):
    def __init__(self, package: Package, x: Vector) -> None:
        super().__init__(package, x, LIQUID)
        # The kernels must ask for every ln phi, also that of a cubic equation.
        self.cubic, self._model, self.is_native = None, asking(LIQUID), False
        self.answers = _ExaggeratedAnswers(package, self.present, self.count)


def is_clearly_stable(
    package: Package, x: Vector, conditions: Iterable[tuple[float, float]]
) -> bool:
    """Whether x is a liquid with that margin at each T and P."""
    if Fluid(package, x).is_native:
        return False  # Its plain test is so quick that no margin would pay.
    fluid = _ExaggeratedFluid(package, x)
    try:
        return all(
            fluid.answers.reduced(LIQUID, T, P, fluid.z).density > 1
            and fluid.with_new_phase(alone(T, P, LIQUID, fluid.z)) is None
            for T, P in conditions
        )
    except Exception:  # Nobody asked for these states, so a package may fail there in any way.
        return False
