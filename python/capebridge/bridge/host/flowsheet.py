"""A simulator's flowsheet as a monitor sees it, read through the monitoring interface."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property, partial
from pathlib import Path
from types import MappingProxyType
from typing import Any, TypeVar

import numpy as np

from capebridge.bridge.host.gateway import HostError, HostObject
from capebridge.bridge.host.material_choice import material_of
from capebridge.bridge.host.quirks import Quirks
from capebridge.bridge.host.signals import HostSignals
from capebridge.bridge.host.thermo import HostThermo
from capebridge.properties import Stream
from capebridge.properties.state import frozen
from capebridge.standard.errors import CallOrderError, InputError, ModelError, NotSupportedError
from capebridge.unit.monitor import SolvedFlowsheet
from capebridge.unit.ports import EnergyInlet, InformationInlet, Socket
from capebridge.unit.signal_links import WORK

Value = TypeVar("Value")

_MONITORING, _NAME = "ICapeFlowsheetMonitoring", "ICapeIdentification.ComponentName"
_UNBALANCED = 1e-6
"""A simulator's balances miss by up to this share of the flow, which is no reaction."""


@contextmanager
def host_flowsheet(
    context: HostObject | None, quirks: Quirks, folder: Path
) -> Iterator[SolvedFlowsheet]:
    """Only what the monitor asks for is read, and nothing of it outlives the block."""
    if context is None:
        raise CallOrderError("The simulator has not given its flowsheet.", "simulationContext")
    if not context.supports(_MONITORING):
        raise NotSupportedError(
            "This simulator does not offer the draft of flowsheet monitoring that capebridge uses."
        )
    if (status := context.call(f"{_MONITORING}.SolutionStatus")) != "CAPE_SOLVED":
        raise InputError(f"Solve the flowsheet first. Its status is {status}.")
    with ExitStack() as held:
        reader = _Reader(context, quirks, held)
        views = (
            "streams",
            "feeds",
            "products",
            "signals",
            "units",
            "energy_added",
            "inlets",
            "outlets",
        )
        parts = {name: _OnDemand(partial(reader.view, name)) for name in views}
        try:
            yield SolvedFlowsheet(folder=folder, **parts)
        finally:
            reader.is_closed = True


class _OnDemand(Mapping[str, Any]):
    def __init__(self, read: Callable[[], Mapping[str, Any]]) -> None:
        self._read = read

    def __getitem__(self, name: str) -> Any:
        return self._read()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._read())

    def __len__(self) -> int:
        return len(self._read())


class _Reader:
    def __init__(self, context: HostObject, quirks: Quirks, held: ExitStack) -> None:
        self._context, self._quirks, self._held = context, quirks, held
        self.is_closed = False

    def view(self, name: str) -> Mapping[str, Any]:
        if self.is_closed:
            raise ModelError("This flowsheet is from an earlier call. Keep numbers, not it.")
        found: Mapping[str, Any] = getattr(self, name)
        return found

    @cached_property
    def streams(self) -> dict[str, Stream]:
        """Each has thermodynamics of its own, since a flowsheet may use several packages."""
        streams = {}
        for name, item in self._streams.items():
            if material := material_of(item, self._quirks):
                thermo = HostThermo(name, material)
                self._held.callback(thermo.close)
                streams[name] = Stream(thermo, thermo.read_feed(name, material))
        return streams

    @cached_property
    def signals(self) -> dict[str, Mapping[str, Any]]:
        signals = {}
        for name, item in self._streams.items():
            if material_of(item) is None and item.supports("ICapeCollection"):
                values = HostSignals(Socket(name, InformationInlet()), item, self._quirks).read()
                if WORK in values:
                    values |= HostSignals(Socket(name, EnergyInlet()), item, self._quirks).read()
                signals[name] = values
        return _read_only(signals)

    @cached_property
    def feeds(self) -> dict[str, Stream]:
        return self._streams_outside(self.outlets)

    @cached_property
    def products(self) -> dict[str, Stream]:
        return self._streams_outside(self.inlets)

    @cached_property
    def inlets(self) -> dict[str, Mapping[str, str]]:
        return self._connections("CAPE_INLET")

    @cached_property
    def outlets(self) -> dict[str, Mapping[str, str]]:
        return self._connections("CAPE_OUTLET")

    @cached_property
    def units(self) -> dict[str, Mapping[str, Any]]:
        units: dict[str, dict[str, Any]] = {name: {} for name in self._units}
        for name, unit in self._units.items():
            if unit.supports("ICapeUtilities"):
                items = self._items(unit, "ICapeUtilities.parameters")
                units[name] = {p.call(_NAME): _value_of(p) for p in items}
        return _read_only(units)

    @cached_property
    def energy_added(self) -> dict[str, float]:
        """From each unit's enthalpy balance, since no name or sign of a duty is standard."""
        return {name: self._enthalpy_balance(name) for name in self._units}

    def _enthalpy_balance(self, unit: str) -> float:
        groups: dict[tuple[str, ...], list[tuple[int, Stream]]] = {}
        for sign, side in ((-1, self.inlets), (1, self.outlets)):
            for stream in (self.streams[s] for s in side[unit].values() if s in self.streams):
                groups.setdefault(stream.compounds, []).append((sign, stream))
        total = 0.0
        for group in groups.values():
            made = np.sum([sign * each.flows for sign, each in group], axis=0)
            made[np.abs(made) <= _UNBALANCED * sum(each.flow for _, each in group)] = 0
            total += sum(sign * each.enthalpy_flow for sign, each in group)
            total += group[0][1].thermo.hidden_heat(made)
        return total

    def _streams_outside(self, connections: Mapping[str, Mapping[str, str]]) -> dict[str, Stream]:
        connected = {name for ports in connections.values() for name in ports.values()}
        return {name: each for name, each in self.streams.items() if name not in connected}

    def _connections(self, direction: str) -> dict[str, Mapping[str, str]]:
        connections: dict[str, dict[str, str]] = {name: {} for name in self._units}
        for name, unit in self._units.items():
            for port in self._items(unit, "ICapeUnit.ports"):
                if port.call("ICapeUnitPort.direction") == direction and (
                    handle := port.call("ICapeUnitPort.connectedObject")
                ):
                    with HostObject(handle) as connected:
                        stream = self._name(connected)
                    is_material = port.call("ICapeUnitPort.portType") == "CAPE_MATERIAL"
                    if is_material and stream not in self._streams:
                        raise HostError(f"{name} is connected to {stream!r}, which is not listed.")
                    connections[name][port.call(_NAME)] = stream
        return _read_only(connections)

    @cached_property
    def _streams(self) -> dict[str, HostObject]:
        return self._by_name("GetStreamCollection", "streams")

    @cached_property
    def _units(self) -> dict[str, HostObject]:
        units = self._by_name("GetUnitOperationCollection", "units")
        if not units:
            # Otherwise every stream would pass for both a feed and a product.
            raise InputError(
                "The simulator lists no units, so feeds, products and duties cannot be found. "
                f"Name the streams in the monitor's parameters: {', '.join(self._streams)}."
            )
        return units

    def _by_name(self, method: str, what: str) -> dict[str, HostObject]:
        found: dict[str, HostObject] = {}
        for item in self._items(self._context, f"{_MONITORING}.{method}"):
            if found.setdefault(name := self._name(item), item) is not item:
                raise InputError(f"Two of the {what} are named {name!r}. Rename one.")
        return found

    def _items(self, owner: HostObject, method: str) -> list[HostObject]:
        """By position, since some hosts' collections find nothing by name."""
        if not (handle := owner.call(method)):
            return []
        with HostObject(handle) as items:
            return [
                self._held.enter_context(items.child("ICapeCollection.Item", position))
                for position in range(1, items.call("ICapeCollection.Count") + 1)
            ]

    def _name(self, item: HostObject) -> str:
        if method := self._quirks.name_method:
            with suppress(HostError):
                return str(item.call(f"IDispatch.{method}"))
        return str(item.call(_NAME) or "")


def _value_of(parameter: HostObject) -> Any:
    """A row of numbers is an array, as in our own host."""
    value = parameter.call("ICapeParameter.value")
    is_row = isinstance(value, tuple) and all(isinstance(each, int | float) for each in value)
    return frozen(value) if is_row else value


def _read_only(tables: Mapping[str, Mapping[str, Value]]) -> dict[str, Mapping[str, Value]]:
    return {name: MappingProxyType(table) for name, table in tables.items()}
