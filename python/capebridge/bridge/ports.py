"""A unit's ports as the host sees them, and how their streams reach a model."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from capebridge.bridge.component import CapeObject, serves
from capebridge.bridge.host import HostObject
from capebridge.bridge.host_thermo import HostThermo
from capebridge.bridge.materials import Material, material_class
from capebridge.bridge.signals import read_signals, write_signals
from capebridge.standard.errors import InputError
from capebridge.unit.base import Unit
from capebridge.unit.ports import Carries, Socket
from capebridge.unit.run import Run

if TYPE_CHECKING:
    from capebridge.bridge.unit_operation import UnitOperation


class HostPort(CapeObject):
    twin = "Port"

    def __init__(self, owner: "UnitOperation", socket: Socket) -> None:
        super().__init__(socket.name, owner.outbox)
        self._owner = owner
        self.socket: Socket = socket
        self.target: HostObject | None = None
        self.material_class: type[Material] | None = None

    def get_description(self) -> str:
        return str(self.socket.port.description)

    @serves("ICapeUnitPort.portType")
    def port_type(self) -> str:
        return f"CAPE_{self.socket.port.carries.name}"

    @serves("ICapeUnitPort.direction")
    def direction(self) -> str:
        return "CAPE_INLET" if self.socket.port.is_inlet else "CAPE_OUTLET"

    @serves("ICapeUnitPort.connectedObject")
    def connected_object(self) -> int:
        return self.target.handle if self.target else 0

    @serves("ICapeUnitPort.Connect")
    def connect(self, handle: int) -> None:
        """Takes over the handle. After an error the shim releases it."""
        with self._owner.changing():
            if self not in self._owner.ports:
                raise InputError(f"The model no longer has the port {self.name}.")
            target, carries = HostObject(handle), self.socket.port.carries
            kind = material_class(target) if handle else None
            if carries is Carries.MATERIAL:
                fits = kind is not None
            else:
                fits = bool(handle) and kind is None and target.supports("ICapeCollection")
            if not fits:
                raise InputError(f"The port {self.name} takes only {carries} streams.")
            self.release()
            self.target, self.material_class = target, kind

    @serves("ICapeUnitPort.Disconnect")
    def disconnect(self) -> None:
        # With nothing to do this is no error, for some hosts disconnect after Terminate.
        if self.target:
            with self._owner.changing():
                self.release()

    def release(self) -> None:
        target, self.target, self.material_class = self.target, None, None
        if target:
            target.release()


@contextmanager
def connected_run(unit: Unit, ports: list[HostPort]) -> Iterator[Run]:
    """A run on the host's streams. Its scratch material is released at the end."""
    materials = {
        port.name: port.material_class(port.target)
        # A feed comes first, so that its package is the one that calculates.
        for port in sorted(ports, key=lambda port: not port.socket.port.is_inlet)
        if port.target and port.material_class
    }
    thermo = HostThermo(materials) if materials else None
    try:
        run = Run(unit, thermo)
        for port in ports:
            socket, is_inlet = port.socket, port.socket.port.is_inlet
            if thermo and (material := materials.get(port.name)):
                read = partial(thermo.read_feed, port.name, material)
                run.connect(socket, read if is_inlet else partial(thermo.deliver, material))
            elif port.target:
                run.connect(
                    socket, partial(read_signals, socket, port.target) if is_inlet else None
                )
        yield run
    finally:
        if thermo:
            thermo.close()


def publish_signals(run: Run, ports: list[HostPort]) -> None:
    for port in ports:
        if port.target and not port.material_class and not port.socket.port.is_inlet:
            write_signals(port.socket, port.target, run.links[port.name].signals)
