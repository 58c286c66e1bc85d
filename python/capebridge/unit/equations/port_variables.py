"""The stream on a port, as variables of a set of equations."""

import math

import numpy as np

from capebridge.properties import Stream, Thermo, Vector
from capebridge.standard.errors import InputError
from capebridge.text import suggest

QUANTITIES = ("flowrate", "temperature", "pressure", "specificEnthalpy", "VaporFraction")
"""The standard's names. They follow each compound's flow, in this order."""
_FLOW, _T, _P, _H, _VAPOR = range(-len(QUANTITIES), 0)


def values_of(stream: Stream) -> Vector:
    return np.array(
        [*stream.flows, stream.flow, stream.T, stream.P, stream.h, stream.vapor_fraction]
    )


def needs_enthalpy(feed: Stream) -> bool:
    """T and P give smoother differences, but do not fix a boiling pure compound."""
    return abs(feed.flash(T=feed.T, P=feed.P).vapor_fraction - feed.vapor_fraction) > 1e-6


class PortVariables:
    """`positions` are its variables' among all, and `defined` those that an equation gives."""

    def __init__(self, name: str, stream: Stream, is_inlet: bool, first: int) -> None:
        self.name, self.is_inlet, self.guess = name, is_inlet, values_of(stream)
        self.positions = np.arange(first, first + len(self.guess))
        self.names = [f"{name}.flowrate[{each}]" for each in stream.compounds]
        self.names += (f"{name}.{each}" for each in QUANTITIES)
        count = len(stream.compounds)
        self.lower = np.array([0.0] * count + [0, 0, 0, -math.inf, 0])
        self.upper = np.array([math.inf] * (count + 4) + [1])
        self.scale = np.array([stream.flow or 1.0] * (count + 1) + [stream.T, stream.P, 1e4, 1])
        self._by_enthalpy = is_inlet and needs_enthalpy(stream)
        self._defined = (
            [_FLOW, _T if self._by_enthalpy else _H, _VAPOR] if is_inlet else slice(None)
        )
        self.defined = self.positions[self._defined]
        self.given = np.setdiff1d(self.positions, self.defined)
        """Those that a feed fixes: its flows, P, and T or h."""

    def feed(self, x: Vector, thermo: Thermo) -> Stream:
        own = x[self.positions]
        second = {"h": own[_H]} if self._by_enthalpy else {"T": own[_T]}
        return thermo.flash(own[:_FLOW], P=own[_P], **second)

    def residuals(self, x: Vector, stream: Stream) -> Vector:
        differences: Vector = (x[self.positions] - values_of(stream))[self._defined]
        return differences

    def position(self, quantity: str, compound: str, thermo: Thermo) -> int:
        known = {each.casefold(): i for i, each in enumerate(QUANTITIES, _FLOW)}
        if (place := known.get(quantity.strip().casefold())) is None:
            raise InputError(
                f"A port has no variable {quantity!r}. {suggest(quantity, QUANTITIES)}"
            )
        if compound and place != _FLOW:
            raise InputError(f"{quantity} is the whole stream's. Only flowrate takes a compound.")
        return int(self.positions[thermo.position(compound) if compound else place])
