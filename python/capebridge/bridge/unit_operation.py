"""A unit operation as the host sees it: life cycle, solving, reports and persistence."""

import base64
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from capebridge.bridge.component import CapeObject, Collection, serves
from capebridge.bridge.host import HostError, HostObject
from capebridge.bridge.hosted_model import HostedModel
from capebridge.bridge.messages import Outbox
from capebridge.bridge.parameters import HostParameter, Verdict
from capebridge.bridge.ports import HostPort, connected_run, publish_signals
from capebridge.standard.errors import (
    CallOrderError,
    CapeBridgeError,
    InputError,
    NotSupportedError,
    PersistenceError,
)
from capebridge.text import suggest
from capebridge.unit import archive
from capebridge.unit.base import description_of
from capebridge.unit.failures import describe
from capebridge.unit.layout import layout_of
from capebridge.unit.loading import ModelReference
from capebridge.unit.parameters import kind_of
from capebridge.unit.run import clear_results

_NOT_VALIDATED, _INVALID, _VALID = "CAPE_NOT_VALIDATED", "CAPE_INVALID", "CAPE_VALID"


class UnitOperation(CapeObject):
    twin = "UnitOperation"

    def __init__(self, model: str, name: str) -> None:
        super().__init__(name, Outbox(name))
        self._reference = ModelReference.parse(model)
        self.ports: list[HostPort] = []
        self.parameters: list[HostParameter] = []
        self._port_collection = Collection("Ports", self.outbox, lambda: self.ports)
        self._parameter_collection = Collection("Parameters", self.outbox, lambda: self.parameters)
        self._description: str | None = None
        self._selected_report = ""
        self._status, self._dirty = _NOT_VALIDATED, False
        self._initialized = self._terminated = False
        self._busy = threading.Lock()
        self._adopt(HostedModel.open(self._reference, []))

    @contextmanager
    def changing(self) -> Iterator[None]:
        """Every change of a port or parameter passes here."""
        with self._exclusively():
            yield
            self._status, self._dirty = _NOT_VALIDATED, True

    def get_description(self) -> str:
        if self._description is None:
            return self.model.fault or description_of(type(self.model.unit))
        return self._description

    def set_description(self, description: str | None) -> None:
        self._description, self._dirty = description or "", True

    def set_name(self, name: str | None) -> None:
        self.name = self.outbox.speaker = name or ""
        self._dirty = True

    @serves("ICapeUtilities.parameters")
    def get_parameters(self) -> Collection:
        return self._parameter_collection

    @serves("ICapeUtilities.set_simulationContext")
    def set_context(self, handle: int) -> None:
        if handle:
            self._require_alive()
        self.outbox.use(HostObject(handle) if handle else None)

    @serves("ICapeUtilities.Initialize")
    def initialize(self) -> None:
        """Succeeds with a broken model too: Load may follow, and the flowsheet must open."""
        self._require_alive()
        self._initialized = True
        if self.model.fault:
            self.outbox.send(self.model.fault)

    @serves("ICapeUtilities.Terminate")
    def terminate(self) -> None:
        if self._terminated:
            return
        with self._exclusively():
            self._terminated = True
            for port in self.ports:
                port.release()
            self.outbox.use(None)

    @serves("ICapeUtilities.Edit")
    def edit(self) -> bool:
        raise NotSupportedError("This unit has no window. Use the simulator's parameter table.")

    @serves("ICapeUnit.ports")
    def get_ports(self) -> Collection:
        return self._port_collection

    @serves("ICapeUnit.ValStatus")
    def get_status(self) -> str:
        return self._status

    @serves("ICapeUnit.Validate")
    def validate(self) -> Verdict:
        with self._exclusively():
            self._require_initialized()
            self._status = _INVALID
            try:
                with connected_run(self._usable_model().unit, self.ports) as run:
                    run.validate()
            except (Exception, SystemExit) as error:
                return False, describe(error)
            self._status = _VALID
            return True, " ".join(self.model.mismatch.notes)

    @serves("ICapeUnit.Calculate")
    def calculate(self) -> None:
        with self._exclusively():
            self._require_initialized()
            self._dirty = True
            try:
                with connected_run(self._usable_model().unit, self.ports) as run:
                    run.calculate(partial(publish_signals, run, self.ports))
            except BaseException:
                clear_results(self.model.unit)
                raise
            self._status = _VALID

    @serves("ICapeUnitReport.reports")
    def report_names(self) -> list[str]:
        return list(layout_of(self.model.unit).reports)

    @serves("ICapeUnitReport.selectedReport")
    def selected_report(self) -> str:
        names = self.report_names()
        return self._selected_report if self._selected_report in names else next(iter(names), "")

    @serves("ICapeUnitReport.set_selectedReport")
    def select_report(self, name: str | None) -> None:
        names = {"": "", **{each.casefold(): each for each in self.report_names()}}
        if (key := (name or "").casefold()) not in names:
            raise InputError(f"There is no report {name!r}. {suggest(key, self.report_names())}")
        self._selected_report, self._dirty = names[key], True

    @serves("ICapeUnitReport.ProduceReport")
    def produce_report(self) -> str:
        name = self.selected_report()
        # Hosts show this in a Windows text box, which breaks lines only at CRLF.
        return "\r\n".join(getattr(self.model.unit, name).splitlines()) if name else ""

    @serves("IPersistStream.IsDirty")
    def is_dirty(self) -> bool:
        return self._dirty

    @serves("IPersistStream.GetSizeMax")
    def size(self) -> int:
        return len(self._archive())

    @serves("IPersistStream.Save")
    def save(self, handle: int, clear_dirty: bool) -> None:
        with _stream(handle) as stream:
            stream.call("Write", base64.b64encode(self._archive()).decode())
        self._dirty = self._dirty and not clear_dirty

    @serves("IPersistStream.Load")
    def load(self, handle: int) -> None:
        """All or nothing: bad data leaves the unit as it was."""
        with self._exclusively(), _stream(handle) as stream:
            document = archive.unpack(lambda count: base64.b64decode(stream.call("Read", count)))
            try:
                name, description, report, entries = _fields(document)
                model = HostedModel.open(self._reference, entries)
            except (CapeBridgeError, LookupError, TypeError, ValueError, AttributeError) as error:
                raise archive.damaged(f"its content is not a unit's ({error!r})") from None
            self.set_name(name)
            self._description, self._selected_report = description, report
            self._adopt(model)
            self._status, self._dirty = _NOT_VALIDATED, False

    def _archive(self) -> bytes:
        return archive.pack(
            {
                "name": self.name,
                "description": self._description,
                "selected_report": self._selected_report,
                "members": self.model.entries(),
            }
        )

    def _usable_model(self) -> HostedModel:
        if self.model.fault:
            self._adopt(HostedModel.open(self._reference, self.model.entries()))
        self.model.require_usable()
        return self.model

    def _adopt(self, model: HostedModel) -> None:
        """Keeps every port and parameter that the host already holds, where it still fits."""
        self.model, layout = model, layout_of(model.unit)
        ports = {(p.name, p.socket.port.carries, p.socket.port.is_inlet): p for p in self.ports}
        self.ports = []
        for name, socket in layout.sockets.items():
            port = ports.pop((name, socket.port.carries, socket.port.is_inlet), None)
            self.ports.append(port or HostPort(self, socket))
            self.ports[-1].socket = socket
        for port in ports.values():
            port.release()
        parameters = {(p.name, kind_of(p.parameter)): p for p in self.parameters}
        self.parameters = []
        for name, parameter in layout.parameters.items():
            held = parameters.get((name, kind_of(parameter)))
            self.parameters.append(held or HostParameter(self, name, parameter))
            self.parameters[-1].parameter = parameter
        for message in (*model.mismatch.notes, *model.mismatch.refusals.values()):
            self.outbox.send(message)

    @contextmanager
    def _exclusively(self) -> Iterator[None]:
        """Refuses rather than waits: the caller may be the host, called from our Calculate."""
        self._require_alive()
        if not self._busy.acquire(blocking=False):
            raise CallOrderError(f"{self.name} is busy. Wait until its calculation has ended.")
        try:
            yield
        finally:
            self._busy.release()

    def _require_alive(self) -> None:
        if self._terminated:
            raise CallOrderError(f"{self.name} has been terminated. Create a new unit.")

    def _require_initialized(self) -> None:
        if not self._initialized:
            raise CallOrderError(f"{self.name} has not been initialised.", "Initialize")


@contextmanager
def _stream(handle: int) -> Iterator[HostObject]:
    """The shim owns this handle, and releases it after the call."""
    if not handle:
        raise InputError("The host gave no stream.")
    try:
        yield HostObject(handle)
    except HostError as error:
        raise PersistenceError(str(error)) from None


def _fields(document: Any) -> tuple[str, str | None, str, list[Any]]:
    match document:
        case {
            "name": str(name),
            "description": str() | None as description,
            "selected_report": str(report),
            "members": list(entries),
        }:
            return name, description, report, entries
    raise ValueError("fields are missing")
