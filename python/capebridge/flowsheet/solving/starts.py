"""Other first guesses for a loop in which a unit refused a pass.

Early passes are far from the answer: a recycle is still empty, or an exchanger's hot side is
still cold. A refusal then says nothing about the loop's steady state.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from capebridge.flowsheet.solving.loop import TRIAL_FAILURES, Loop
from capebridge.flowsheet.solving.tears import Tears
from capebridge.properties import Stream, Thermo

_MOST_REHEARSALS = 8
_TEMPERATURE_FACTORS = (1.0, 1.15, 0.88, 1.5, 0.65, 2.5, 0.4)
_FLOW_FACTORS = (1.0, 5.0, 0.15, 30.0)
_PRESSURE_FACTORS = (4.0, 0.25, 20.0)
_MOST_PURE = 6


class Variation(NamedTuple):
    """Factors on a guess, and the one compound that it is to hold."""

    flow: float = 1.0
    T: float = 1.0
    P: float = 1.0
    compound: int | None = None

    def of(self, stream: Stream) -> Stream:
        z = stream.z if self.compound is None else np.eye(len(stream.z))[self.compound]
        flows = z * stream.flow * self.flow
        return stream.flash(flows, T=stream.T * self.T, P=stream.P * self.P)


def other_starts(loop: Loop) -> Iterator[Tears]:
    """The most likely come first."""
    rehearsed = loop.usual_start
    with suppress(*TRIAL_FAILURES):
        for _ in range(_MOST_REHEARSALS):
            rehearsed, has_bypassed = loop.rehearse(rehearsed)
            if not has_bypassed:
                break
        yield rehearsed
    yield from flowing_starts(loop, rehearsed)


def _largest(streams: list[Stream], package: Thermo) -> Stream:
    return max((each for each in streams if each.thermo is package), key=lambda each: each.flow)


def flowing_starts(loop: Loop, near: Tears) -> Iterator[Tears]:
    """Guesses round `near`, in which an empty stream is first filled like the loop's feed."""
    bases = {
        name: stream if stream.flow else _largest([stream, *loop.feeds], stream.thermo)
        for name, stream in near.items()
        if isinstance(stream, Stream)
    }
    if not bases:
        return
    count = min(*(len(each.z) for each in bases.values()), _MOST_PURE)
    variations = [Variation(flow, T) for flow, T in product(_FLOW_FACTORS, _TEMPERATURE_FACTORS)]
    variations += [Variation(P=P) for P in _PRESSURE_FACTORS]
    variations += [
        Variation(flow, compound=i) for flow in (1.0, 8.0) for i in range(count) if count > 1
    ]
    trials = [dict.fromkeys(bases, variation) for variation in variations]
    if len(bases) > 1:
        trials += [
            {name: Variation(T=T) if name == alone else Variation() for name in bases}
            for T in _TEMPERATURE_FACTORS[1:5]
            for alone in bases
        ]
    for trial in trials:
        with suppress(*TRIAL_FAILURES):
            yield near | {name: variation.of(bases[name]) for name, variation in trial.items()}
