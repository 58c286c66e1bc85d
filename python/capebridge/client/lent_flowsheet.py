"""A solved flowsheet of ours, as a monitor sees it through the standard's interfaces."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager

from capebridge.bridge.host.gateway import HostObject
from capebridge.bridge.served.base import Collection, ServedObject, serves
from capebridge.bridge.served.material import ServedMaterial
from capebridge.client import runtime
from capebridge.client.services import Context, Lent, SignalStream
from capebridge.properties import MaterialObject
from capebridge.unit.monitor import SolvedFlowsheet


@contextmanager
def lent_flowsheet(flowsheet: SolvedFlowsheet, thermo10_only: bool) -> Iterator[HostObject]:
    """A simulation context that offers the monitoring interface. Its materials refuse changes."""
    streams: dict[str, Lent] = {k: SignalStream(k, dict(v)) for k, v in flowsheet.signals.items()}
    for name, stream in flowsheet.streams.items():
        material = MaterialObject(stream.thermo).fill(stream, read_only=True)
        streams[name] = ServedMaterial(material, thermo10_only)
        streams[name].name = name
    with ExitStack() as held:
        lent = {name: held.enter_context(runtime.expose(each)) for name, each in streams.items()}
        units = [_Unit(name, flowsheet, lent) for name in flowsheet.units]
        yield held.enter_context(runtime.expose(_Flowsheet(list(streams.values()), units)))


class _Port(ServedObject):
    twin = "Port"

    def __init__(self, name: str, direction: str, is_material: bool, stream: HostObject) -> None:
        super().__init__(name)
        self._direction, self._is_material, self._stream = direction, is_material, stream

    @serves("ICapeUnitPort.direction")
    def direction(self) -> str:
        return self._direction

    @serves("ICapeUnitPort.portType")
    def port_type(self) -> str:
        return "CAPE_MATERIAL" if self._is_material else "CAPE_ANY"

    @serves("ICapeUnitPort.connectedObject")
    def connected_object(self) -> int:
        return self._stream.handle


class _Unit(ServedObject):
    twin = "UnitOperation"

    def __init__(
        self, name: str, flowsheet: SolvedFlowsheet, lent: Mapping[str, HostObject]
    ) -> None:
        super().__init__(name)
        sides = {"CAPE_INLET": flowsheet.inlets, "CAPE_OUTLET": flowsheet.outlets}
        ports = [
            _Port(port, direction, stream in flowsheet.streams, lent[stream])
            for direction, side in sides.items()
            for port, stream in side[name].items()
        ]
        self._ports = Collection("Ports", None, lambda: ports)
        self._parameters = SignalStream("Parameters", dict(flowsheet.units[name]))

    @serves("ICapeUnit.ports")
    def ports(self) -> Collection:
        return self._ports

    @serves("ICapeUtilities.parameters")
    def parameters(self) -> Collection:
        return self._parameters


class _Flowsheet(Context):
    twin = "MonitoredContext"

    def __init__(self, streams: list[Lent], units: list[_Unit]) -> None:
        super().__init__("capebridge")
        self._streams = Collection("Streams", None, lambda: streams)
        self._units = Collection("Units", None, lambda: units)

    @serves("ICapeFlowsheetMonitoring.GetStreamCollection")
    def streams(self) -> Collection:
        return self._streams

    @serves("ICapeFlowsheetMonitoring.GetUnitOperationCollection")
    def units(self) -> Collection:
        return self._units
