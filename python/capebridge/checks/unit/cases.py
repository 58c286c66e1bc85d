"""What a unit is solved on, and what comes out."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from capebridge.checks.rows import AGREEMENT
from capebridge.properties import PengRobinson, Stream, Thermo
from capebridge.properties.state import GAS_CONSTANT, frozen
from capebridge.properties.stream import Content
from capebridge.script.flat import FlatScript
from capebridge.standard.errors import ThermoWarning
from capebridge.unit.base import Unit
from capebridge.unit.layout import layout_of
from capebridge.unit.ports import Carries, Port, Socket
from capebridge.unit.signal_links import VALUE, WORK, Signals

_DEFAULT_FLOWS = {"propane": 0.3, "butane": 0.3, "pentane": 0.4}
# At 5 bar. A second feed is colder and smaller, as an exchanger or a mixer would have it.
_DEFAULT_FEEDS = {"boiling": 330.0, "vapour": 420.0, "liquid": 280.0}


@dataclass(frozen=True)
class Case:
    """Ports are named as a host sees them, such as feeds_1."""

    description: str
    thermo: Thermo | None
    inlets: Mapping[str, Stream | Signals]
    outlets: tuple[str, ...]
    parameters: Mapping[str, Any] = field(default_factory=dict)
    packages: Mapping[str, Thermo] = field(default_factory=dict)
    """For the ports that have another than `thermo`."""

    @property
    def ports(self) -> list[str]:
        return [*self.inlets, *self.outlets]

    @property
    def feeds(self) -> dict[str, Stream]:
        return {name: each for name, each in self.inlets.items() if isinstance(each, Stream)}

    def without(self, *ports: str) -> "Case":
        return replace(
            self,
            inlets={name: each for name, each in self.inlets.items() if name not in ports},
            outlets=tuple(name for name in self.outlets if name not in ports),
        )

    def scaled(self, factor: float, only: str = "") -> "Case":
        """With other flows of material and energy, on every inlet or on one."""
        inlets = dict(self.inlets)
        for name in [only] if only else inlets:
            if isinstance(each := inlets[name], Stream):
                inlets[name] = each.scaled(factor)
            elif WORK in each:
                inlets[name] = {**each, WORK: factor * each[WORK]}
        return replace(self, inlets=inlets)

    def on(self, view: Thermo) -> "Case":
        """The same feeds on a view of the package, which may order the compounds otherwise."""
        feeds = {
            name: _moved(feed, view)
            for name, feed in self.feeds.items()
            if name not in self.packages
        }
        return replace(self, thermo=view, inlets={**self.inlets, **feeds})


def _moved(feed: Stream, view: Thermo) -> Stream:
    order = [feed.compounds.index(name) for name in view.compounds]
    phases = tuple(replace(p, x=frozen(p.x[order]), known={}) for p in feed._content.phases)
    return Stream(view, Content.flashed(feed.flow, frozen(feed.z[order]), phases))


def default_cases(model: type[Unit]) -> Iterator[Case]:
    """The cases to try in turn, those with the most ports connected first."""
    ports = list(layout_of(model).ports.values())
    thermo = _alkanes() if any(port.carries is Carries.MATERIAL for port in ports) else None
    choices = [
        [socket for port in chosen for socket in port.sockets()[: most[port.is_inlet]]]
        for chosen in _port_sets(model, ports)
        for most in ((2, 2), (2, 1), (1, 1))  # Of a list of outlets, and of inlets.
    ]
    for sockets in dict.fromkeys(map(tuple, choices)):
        inlets = [socket for socket in sockets if socket.port.is_inlet]
        outlets = tuple(socket.name for socket in sockets if not socket.port.is_inlet)
        for state, T in _DEFAULT_FEEDS.items():
            yield Case(
                f"default feeds ({state} propane, butane and pentane)" if thermo else "defaults",
                thermo,
                {each.name: _default_inlet(each, i, T) for i, each in enumerate(inlets)},
                outlets,
            )


def _port_sets(model: type[Unit], ports: list[Port[Any]]) -> Iterator[list[Port[Any]]]:
    if issubclass(model, FlatScript):  # It has a dozen ports, all optional, whichever it uses.
        ports = [port for port in ports if port.name in model._source.unbound_names]
    yield ports
    yield [port for port in ports if not port.optional or port.carries is Carries.MATERIAL]
    if not issubclass(model, FlatScript):
        yield [port for port in ports if not (port.optional and port.is_inlet)]
        yield [port for port in ports if not port.optional]


def default_feed() -> Stream:
    return _alkanes().flash(_DEFAULT_FLOWS, T=_DEFAULT_FEEDS["boiling"], P=5e5)


def _default_inlet(socket: Socket, position: int, T: float) -> Stream | Signals:
    if socket.port.carries is not Carries.MATERIAL:
        return {WORK: 1000.0} if socket.port.carries is Carries.ENERGY else {VALUE: 1.0}
    feed = _alkanes().flash(_DEFAULT_FLOWS, T=T - 20 * min(position, 1), P=5e5)
    return feed.scaled(1 / (1 + position))


@cache
def _alkanes() -> Thermo:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ThermoWarning)
        return PengRobinson(list(_DEFAULT_FLOWS))


@dataclass(frozen=True)
class Result:
    case: Case
    products: Mapping[str, Stream]
    signals: Mapping[str, Signals]
    outputs: Mapping[str, Any]
    """The real-valued ones. Counts of iterations and texts may differ between good solves."""
    powers: frozenset[str]
    """The outputs that are in W."""

    def difference(self, expected: "Result", streams_only: bool = False) -> str:
        """The first value that is not as expected, in words; or nothing."""
        ours = self._values(streams_only)
        for name, (wanted, negligible) in expected._values(streams_only).items():
            found = ours.get(name, (None,))[0]
            if not _agree(found, wanted, negligible):
                return f"{name} is {_shown(found)}, not {_shown(wanted)}"
        return ""

    def _values(self, streams_only: bool) -> dict[str, tuple[Any, float]]:
        """Each value, with a difference in it that is too small to count."""
        streams = [*self.case.feeds.values(), *self.products.values()]
        flow = 1e-6 * max((each.flow for each in streams), default=0)
        power = max(flow * GAS_CONSTANT * 300, 1e-6)
        values: dict[str, tuple[Any, float]] = {}
        for port, product in self.products.items():
            for compound, amount in zip(product.compounds, product.flows, strict=True):
                values[f"the flow of {compound} in {port}"] = amount, flow
            if product.flow > flow:
                values[f"the temperature of {port}"] = product.T, 0
                values[f"the pressure of {port}"] = product.P, 0
                values[f"the vapour fraction of {port}"] = product.vapor_fraction, AGREEMENT
        for port, signals in {} if streams_only else self.signals.items():
            for name, value in signals.items():
                values[f"the {name} of {port}"] = value, power if name == WORK else 1e-6
        for name, value in {} if streams_only else self.outputs.items():
            values[name] = value, power if name in self.powers else 1e-6
        return values


def _agree(found: Any, wanted: Any, negligible: float) -> bool:
    if not all(isinstance(each, float | np.ndarray) for each in (found, wanted)):
        return bool(np.array_equal(found, wanted))
    return np.shape(found) == np.shape(wanted) and bool(
        np.allclose(found, wanted, AGREEMENT, negligible, equal_nan=True)
    )


def _shown(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return np.array2string(value, precision=6, threshold=8)
    return f"{value:.7g}" if isinstance(value, float) else repr(value)
