"""A unit's ports as the host sees them, and how their streams reach a model."""

from typing import Protocol

from capebridge.bridge.host.gateway import HostObject
from capebridge.bridge.host.material_choice import material_of
from capebridge.bridge.host.materials import Material
from capebridge.bridge.host.port_packages import FirstPackage, PortPackages
from capebridge.bridge.host.quirks import Quirks
from capebridge.bridge.host.signals import HostSignals
from capebridge.bridge.served.base import Owner, ServedObject, serves
from capebridge.standard.errors import InputError
from capebridge.unit.base import Unit
from capebridge.unit.ports import Carries, Socket
from capebridge.unit.run import Run


class PortOwner(Owner, Protocol):
    def offers(self, interface: str) -> bool: ...
    def port_variable(self, port: str, quantity: str | None, compound: str | None) -> int: ...


class ServedPort(ServedObject):
    twin = "Port"

    def __init__(self, owner: PortOwner, socket: Socket) -> None:
        super().__init__(socket.name, owner.outbox)
        self._owner = owner
        self.address = f"{socket.port.carries} {self.direction_of(socket)} {socket.name}"
        self.socket: Socket = socket
        self.target: HostObject | None = None
        self.material: Material | None = None

    def get_description(self) -> str:
        return str(self.socket.port.description)

    @serves("ICapeUnitPort.portType")
    def port_type(self) -> str:
        return f"CAPE_{self.socket.port.carries.name}"

    @serves("ICapeUnitPort.direction")
    def direction(self) -> str:
        return self.direction_of(self.socket)

    @staticmethod
    def direction_of(socket: Socket) -> str:
        return "CAPE_INLET" if socket.port.is_inlet else "CAPE_OUTLET"

    @serves("ICapeUnitPort.connectedObject")
    def connected_object(self) -> int:
        return self.target.handle if self.target else 0

    @serves("ICapeUnitPort.Connect")
    def connect(self, handle: int) -> None:
        """Takes over the handle. After an error the shim releases it."""
        with self._owner.changing():
            if not self._owner.has(self):
                raise InputError(f"The model no longer has the port {self.name}.")
            target, carries = HostObject(handle), self.socket.port.carries
            material = material_of(target, self._owner.quirks) if handle else None
            if carries is Carries.MATERIAL:
                fits = material is not None
            else:
                fits = bool(handle) and material is None and target.supports("ICapeCollection")
            if not fits:
                raise InputError(f"The port {self.name} takes only {carries} streams.")
            self.release()
            self.target, self.material = target, material

    @serves("ICapeUnitPort.Disconnect")
    def disconnect(self) -> None:
        # With nothing to do this is no error, for some hosts disconnect after Terminate.
        if self.target:
            with self._owner.changing():
                self.release()

    @serves("IUnknown.QueryInterface")
    def offers(self, interface: str) -> bool:
        return self.socket.port.carries is Carries.MATERIAL and self._owner.offers(interface)

    @serves("ICapeUnitPortVariables.Variable")
    def variable(self, quantity: str | None, compound: str | None) -> int:
        return self._owner.port_variable(self.name, quantity, compound)

    def release(self) -> None:
        target, self.target, self.material = self.target, None, None
        if target:
            target.release()


class Wiring:
    """The connected ports, sorted once for all the calculations until one of them changes."""

    def __init__(self, ports: list[ServedPort], quirks: Quirks, has_values: bool = True) -> None:
        """Until the streams have values, their packages are told apart only by their compounds."""
        # A feed comes first, so that its material is the one that calculates.
        ordered = sorted(ports, key=lambda port: not port.socket.port.is_inlet)
        materials = {port.name: port.material for port in ordered if port.material}
        feeds = {port.name for port in ports if port.socket.port.is_inlet}
        self._packages = PortPackages(materials, feeds, has_values) if materials else None
        self._materials = [(name, name in feeds, each) for name, each in materials.items()]
        self._signals = [
            HostSignals(p.socket, p.target, quirks) for p in ports if p.target and not p.material
        ]
        self.has_signals = bool(self._signals)

    def thermo(self) -> FirstPackage | None:
        """The caller closes it."""
        return self._packages.thermo() if self._packages else None

    def run(self, unit: Unit, thermo: FirstPackage | None) -> Run:
        run = Run(unit, thermo)
        if thermo is not None and (packages := self._packages):
            run.progress.own_package = lambda port: packages.own_package(thermo, port)
            for name, is_feed, material in self._materials:
                own = thermo.others.get(name, thermo)
                transfer = own.reader(name, material) if is_feed else own.writer(material)
                run.connect_material(name, is_feed, transfer, own)
        for stream in self._signals:
            run.connect(stream.socket, stream.read if stream.socket.port.is_inlet else None)
        return run

    def publish_signals(self, run: Run) -> None:
        for stream in self._signals:
            if not stream.socket.port.is_inlet:
                stream.write(run.links[stream.socket.name].signals)
