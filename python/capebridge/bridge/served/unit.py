"""A unit operation as the host sees it: its ports and its solving."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from capebridge.bridge.host.gateway import HostError, HostObject
from capebridge.bridge.host.port_packages import FirstPackage
from capebridge.bridge.served.base import Collection, ServedObject, serves
from capebridge.bridge.served.equations import ServedEquations
from capebridge.bridge.served.parameters import Verdict
from capebridge.bridge.served.ports import ServedPort, Wiring
from capebridge.bridge.served.reports import ServedReports
from capebridge.debugging import settings
from capebridge.loading.failures import describe
from capebridge.loading.references import ModelReference
from capebridge.members import Model
from capebridge.standard.errors import CallOrderError, InputError
from capebridge.stored_model import StoredModel
from capebridge.unit.base import Unit
from capebridge.unit.layout import layout_of
from capebridge.unit.reaction_source import hand_reactions, sources_of
from capebridge.unit.run import Run, clear_results

_NOT_VALIDATED, _INVALID, _VALID = "CAPE_NOT_VALIDATED", "CAPE_INVALID", "CAPE_VALID"
_REACTIONS = "(reactions)"
"""Names the host's reactions among the handles, as no port can be named."""


class ServedUnit(ServedReports, ServedEquations):
    twin = "UnitOperation"
    kind = Unit

    def __init__(self, name: str, source: ModelReference | Model) -> None:
        self.ports: list[ServedPort] = []
        self._status = _NOT_VALIDATED
        self._wiring: Wiring | None = None
        self._reactions: HostObject | None = None
        super().__init__(name, source)
        self._port_collection = Collection("Ports", self.outbox, lambda: self.ports)

    def invalidate(self) -> None:
        self._status, self._wiring = _NOT_VALIDATED, None
        self.forget_equations()

    def has(self, member: ServedObject) -> bool:
        return member in self.ports or super().has(member)

    def release_streams(self) -> None:
        for port in self.ports:
            port.release()
        self._take_reactions(0)
        self.forget_equations()

    def adopt(self, model: StoredModel) -> None:
        """Keeps every port, and its connection, where it still fits."""
        super().adopt(model)
        ports = {(p.name, p.socket.port.carries, p.socket.port.is_inlet): p for p in self.ports}
        self.ports = []
        for name, socket in layout_of(model.instance).sockets.items():
            port = ports.pop((name, socket.port.carries, socket.port.is_inlet), None)
            self.ports.append(port or ServedPort(self, socket))
            self.ports[-1].socket = socket
        for port in ports.values():
            port.release()

    def members(self) -> list[ServedObject]:
        return [*super().members(), self._port_collection, *self.ports]

    def may_change_links(self, operation: str) -> bool:
        return operation.startswith("ICapeNumericESO.") or super().may_change_links(operation)

    def links(self) -> dict[str, Any]:
        return super().links() | {"solver": self.has_solver()}

    def relink(self, links: dict[str, Any]) -> None:
        super().relink(links)
        if links.get("solver"):
            self.note_lost_solver()

    def stream_handles(self) -> dict[str, int]:
        held = {port.name: port.target for port in self.ports} | {_REACTIONS: self._reactions}
        return {name: each.handle for name, each in held.items() if each}

    def reconnect(self, name: str, handle: int) -> None:
        if name == _REACTIONS:
            self._take_reactions(handle)
            return
        port = next((each for each in self.ports if each.name == name), None)
        port.connect(handle) if port else super().reconnect(name, handle)

    def stream_names(self) -> dict[str, str]:
        names = {}
        for port in self.ports:
            if port.target:
                names[port.name] = "(connected)"
                with suppress(HostError):
                    name = port.target.call("ICapeIdentification.ComponentName")
                    names[port.name] = name or names[port.name]
        return names

    @serves("IUnknown.QueryInterface")
    def offers(self, interface: str) -> bool:
        """For the interfaces that only some units have. See dotnet/Served/OptionalInterfaces.cs."""
        if interface == "ICapeKineticReactionContext":
            return bool(sources_of(self.model.instance))
        from capebridge.unit.equations.equation_unit import EquationUnit

        return isinstance(self.model.instance, EquationUnit)

    @serves("ICapeKineticReactionContext.SetReactionObject")
    def set_reactions(self, handle: int) -> None:
        """Takes over the handle. After an error the shim releases it."""
        if handle and not HostObject(handle).supports("ICapeReactionChemistry"):
            raise InputError("The reactions must offer ICapeReactionChemistry.")
        with self.exclusively():
            self._take_reactions(handle)
            self._status = _NOT_VALIDATED

    def _take_reactions(self, handle: int) -> None:
        former, self._reactions = self._reactions, HostObject(handle) if handle else None
        if former:
            former.release()
            hand_reactions(self.model.instance, None)

    @serves("ICapeUnit.ports")
    def get_ports(self) -> Collection:
        return self._port_collection

    @serves("ICapeUnit.ValStatus")
    def get_status(self) -> str:
        return self._status

    @serves("ICapeUnit.Validate")
    def validate(self) -> Verdict:
        with self.exclusively():
            self._require_initialized()
            try:
                self._wiring = Wiring(self.ports, self.quirks, has_values=False)
                self._with_run(Run.validate)
            except (Exception, SystemExit) as error:
                self._status, self.last_error = _INVALID, describe(error)
                return False, self.last_error
            finally:
                self._wiring = None  # Hosts validate after a stream's package has changed.
            self._status = _VALID
            return True, " ".join(self.model.mismatch.notes)

    @serves("ICapeUnit.Calculate")
    def calculate(self) -> None:
        self._require_initialized()
        self.occupy()
        try:
            self.dirty = True
            self.start_from_equations()
            self._with_run(self._calculate_recorded if settings.FAILURES else self._calculate)
            self._status, self.last_error = _VALID, ""
        except BaseException:
            clear_results(self.model.instance)
            raise
        finally:
            self._busy.release()

    def shortcut(self, address: int) -> bool:
        self.calculate()
        return True

    @contextmanager
    def running(self) -> Iterator[Run]:
        self._require_initialized()
        with self.exclusively():
            unit, wiring, thermo = self._prepared()
            try:
                yield wiring.run(unit, thermo)
            finally:
                if thermo is not None:
                    thermo.close()

    def _with_run(self, action: Callable[[Run], None]) -> None:
        """A run on the host's streams. Its scratch material is released at the end.

        Unlike `running`, this is no context manager, which would slow every Calculate.
        """
        unit, wiring, thermo = self._prepared()
        try:
            action(wiring.run(unit, thermo))
        finally:
            if thermo is not None:
                thermo.close()

    def _prepared(self) -> tuple[Unit, Wiring, FirstPackage | None]:
        unit = self.usable_model()
        if self.is_on_server:
            self._refuse_named_files(unit)
        self._wiring = wiring = self._wiring or Wiring(self.ports, self.quirks)
        thermo = wiring.thermo()
        if self._reactions and thermo is not None:
            from capebridge.bridge.host.reactions import HostReactions

            hand_reactions(unit, HostReactions(self._reactions, thermo, self.quirks))
        return unit, wiring, thermo

    def _refuse_named_files(self, unit: Unit) -> None:
        """The class may choose a reaction package itself, as the default or in its __init__."""
        for name, source in sources_of(unit).items():
            named = getattr(unit, name)
            if named != source.default and named != getattr(type(unit)(), name):
                raise InputError(
                    f"{self.name} runs on a server, which loads no file that a client names. "
                    f"Leave {name} as it was, and give the unit reactions in the simulator."
                )

    def _calculate(self, run: Run) -> None:
        assert self._wiring
        # Any change of a port or parameter resets the status. The host's package may change freely.
        run.is_complete = self._status == _VALID and not run.unit.needs
        run.calculate(self._wiring.publish_signals if self._wiring.has_signals else None)

    def _calculate_recorded(self, run: Run) -> None:
        from capebridge.debugging.recording import recorded

        assert settings.FAILURES
        entries = self.model.entries()
        with recorded(run, self.name, self.source, entries, settings.FAILURES) as recording:
            self._calculate(recording)

    def _require_initialized(self) -> None:
        if not self.initialized:
            self.require_alive()
            raise CallOrderError(f"{self.name} has not been initialised.", "Initialize")
