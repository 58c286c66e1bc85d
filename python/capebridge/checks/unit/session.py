"""One unit in our host, reached only through the shim."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from capebridge.bridge.host.gateway import HostError, HostObject
from capebridge.bridge.host.quirks import STANDARD, Quirks
from capebridge.bridge.served.material import ServedMaterial
from capebridge.bridge.served.unit import ServedUnit
from capebridge.checks.causes import Cause, cause_of
from capebridge.checks.component import PARAMETERS
from capebridge.checks.rows import Failed, require
from capebridge.checks.unit.cases import Case, Result
from capebridge.checks.unit.strict_streams import StaleEnergyStream, StrictMaterial
from capebridge.client import parameters, runtime
from capebridge.client.life_cycle import end, take_steps
from capebridge.client.services import Lent, SignalStream, connect, lent_stream
from capebridge.loading.references import ModelReference
from capebridge.members.parameters import Array, Parameter, Real
from capebridge.properties import Stream
from capebridge.standard.dimensions import dimension_of
from capebridge.unit.base import Unit
from capebridge.unit.ports import Carries
from capebridge.unit.signal_links import WORK

PORTS = "ICapeUnit.ports"


class Unsolved(Failed):
    """Validate or Calculate said no. `error` is the CAPE-OPEN error's name."""

    def __init__(self, description: str, error: str, cause: Cause, was_valid: bool = True) -> None:
        super().__init__(description)
        self.error, self.cause, self.was_valid = error, cause, was_valid

    @property
    def message(self) -> str:
        """Without the file and line."""
        return str(self).partition("\n")[0]


class FeedChanged(Failed):
    pass


class _ObservedUnit(ServedUnit):
    """Notes what kind of exception ended a calculation, which its CAPE-OPEN error does not tell."""

    cause = Cause()

    def calculate(self) -> None:
        try:
            super().calculate()
        except BaseException as error:
            self.cause = cause_of(error)
            raise


class Session:
    def __init__(
        self, name: str, source: ModelReference | Unit, version: str, quirks: Quirks = STANDARD
    ) -> None:
        """With a row of quirks, the unit is adapted to that host, and its streams imitate it."""
        self._peer = peer = _ObservedUnit(name, source).adapted_to(quirks)
        self.imitated = quirks
        self.component, self.fault = runtime.expose(peer, name), peer.model.fault
        self.streams: dict[str, Lent] = {}
        self._is_old = version == "1.0"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        end(self.component)

    def start(self, *steps: str) -> Self:
        take_steps(self.component, steps)
        return self

    def names(self, collection: str) -> list[str]:
        return [name for name, _ in parameters.members(self.component, collection)]

    def port(self, name: str) -> HostObject:
        with self.component.child(PORTS) as ports:
            return ports.child("ICapeCollection.Item", name)

    def configure(self, values: Mapping[str, Any]) -> Self:
        """A parameter may bring others into being, at the next Validate."""
        waiting = dict(values)
        for is_last in (False, True):
            present = {n: waiting.pop(n) for n in self.names(PARAMETERS) if n in waiting}
            parameters.send_parameters(self.component, present)
            if not waiting:
                break
            require(not is_last, f"It has no parameter {', '.join(waiting)}.")
            self.validate()
        return self

    def lend(self, port: HostObject, case: Case, given: Any = None) -> Lent:
        """A new stream for a port. Feeds can be written to, as most simulators' can."""
        carries = Carries[port.call("ICapeUnitPort.portType").removeprefix("CAPE_")]
        package = case.packages.get(port.call("ICapeIdentification.ComponentName"), case.thermo)
        stream = lent_stream(carries, package, given, self._is_old)
        if isinstance(stream, ServedMaterial) and self.imitated is not STANDARD:
            return StrictMaterial(stream.material, self._is_old, self.imitated)
        if carries is Carries.ENERGY and given and self.imitated.energy_method:
            return StaleEnergyStream(given[WORK], self.imitated.energy_method)
        return stream

    def connect(self, case: Case, with_data: bool = True) -> None:
        """Disconnects every port, and connects new streams to those of the case."""
        if set(case.ports) - set(self.names(PORTS)):
            self.validate()  # The model's ports may follow from its parameters.
        for _, port in parameters.members(self.component, PORTS):
            port.call("ICapeUnitPort.Disconnect")
        self.streams = {}
        for name in case.ports:
            with self.port(name) as port:
                given = case.inlets.get(name) if with_data else None
                self.streams[name] = self.lend(port, case, given)
                connect(port, self.streams[name])

    def validate(self) -> tuple[bool, str]:
        message, is_valid = self.component.call("ICapeUnit.Validate")
        status = self.component.call("ICapeUnit.ValStatus")
        require(is_valid == (status == "CAPE_VALID"), f"ValStatus is {status}, unlike Validate.")
        return is_valid, message or ""

    def solve(self, case: Case, validating: bool = True) -> Result:
        self.connect(case)
        is_valid, message = self.validate() if validating else (True, "")
        try:
            # Also after a refusal, since only an error tells a crash from one.
            result = self.calculate(case)
        except Unsolved as unsolved:
            unsolved.was_valid = is_valid
            raise
        if not is_valid:
            fault = f"Validate refuses what Calculate accepts: {message}"
            raise Unsolved(fault, "", Cause(), was_valid=False)
        return result

    def calculate(self, case: Case) -> Result:
        before = {name: _contents(self.streams[name]) for name in case.inlets}
        try:
            self.component.call("ICapeUnit.Calculate")
        except HostError:
            description = self.component.call("ECapeUser.description")
            if self._peer.cause.is_interrupt:
                raise KeyboardInterrupt from None
            error = self.component.call("ECapeRoot.name")
            raise Unsolved(description, error, self._peer.cause) from None
        for name, contents in before.items():
            if _contents(self.streams[name]) != contents:
                raise FeedChanged(f"The feed on {name} was changed.")
        return self._result(case)

    def _result(self, case: Case) -> Result:
        products: dict[str, Stream] = {}
        signals = {}
        for name in case.outlets:
            if isinstance(stream := self.streams[name], SignalStream):
                signals[name] = stream.values()
            elif stream.material.in_equilibrium:
                products[name] = stream.material.to_stream()
            else:
                raise Unsolved(f"Outlet {name}: It was left unflashed.", "", Cause(at_outlet=True))
        declared: dict[str, Parameter[Any]] = {
            name: each
            for name, each in parameters.declared_parameters(self.component).items()
            if each.output and isinstance(each, Real | Array)
        }
        powers = frozenset(
            name for name, each in declared.items() if dimension_of(each.unit) == dimension_of("W")
        )
        outputs = parameters.read_parameters(self.component, declared)
        return Result(case, products, signals, outputs, powers)


def _contents(stream: Lent) -> object:
    if isinstance(stream, SignalStream):
        return stream.values()
    store = stream.material.store
    values = {key: np.asarray(each.values).tobytes() for key, each in store.values.items()}
    return values, list(store.present), store.in_equilibrium
