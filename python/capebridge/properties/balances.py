"""Mass and energy balances over several streams."""

from collections.abc import Iterable

import numpy as np

from capebridge.properties.stream import Stream
from capebridge.standard.errors import InputError


def mix(streams: Iterable[Stream], *, P: float | None = None) -> Stream:
    """Mixes streams adiabatically, at P (Pa) or else the lowest pressure of those that flow."""
    streams = _listed(streams)
    if not streams:
        raise InputError("There are no streams to mix.")
    _require_one_package(streams)
    flowing = [stream for stream in streams if stream.flow] or streams[:1]
    first = flowing[0]
    P = min(stream.P for stream in flowing) if P is None else P
    if len(flowing) == 1 and P == first.P:
        return first.scaled(1)
    if not first.flow:
        return first.flash(T=first.T, P=P)
    flow = sum(stream.flow for stream in flowing)
    h = sum(stream.enthalpy_flow for stream in flowing) / flow
    return first.flash(sum(stream.flows for stream in flowing), P=P, h=h)


def duty_between(feeds: Stream | Iterable[Stream], products: Stream | Iterable[Stream]) -> float:
    """The heat and work (W) that turn the feeds into the products, with any heat of reaction."""
    inlets, outlets = _listed(feeds), _listed(products)
    if not (inlets or outlets):
        raise InputError("There are no streams to find a duty between.")
    _require_one_package([*inlets, *outlets])
    signed = [(-1, each) for each in inlets] + [(1, each) for each in outlets]
    made = np.sum([sign * each.flows for sign, each in signed], axis=0)
    hidden = signed[0][1].thermo.hidden_heat(made, sum(each.flow for each in inlets))
    return sum(sign * each.enthalpy_flow for sign, each in signed) + hidden


def _listed(given: Stream | Iterable[Stream]) -> list[Stream]:
    streams = list(given) if isinstance(given, Iterable) else [given]
    for each in streams:
        if not isinstance(each, Stream):
            hint = " Leave out a port that is not connected." if each is None else ""
            raise InputError(f"Give a stream or a list of streams, not {each!r}.{hint}")
    return streams


def _require_one_package(streams: Iterable[Stream]) -> None:
    if len({id(stream.thermo) for stream in streams}) > 1:
        raise InputError(
            "These streams come from different property packages, whose compounds and "
            "enthalpies need not agree. Make them all from one package object, or "
            "convert(stream, package) first. In a flowsheet file, give the unit a `package`."
        )
