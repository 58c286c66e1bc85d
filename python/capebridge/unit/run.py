"""One validation and calculation of a unit, by the same rules in every host."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from capebridge.members import STAGE, Model, Stage, stage_of
from capebridge.properties import Thermo
from capebridge.standard.errors import InputError, ModelError
from capebridge.standard.properties import any_name
from capebridge.unit.layout import layout_of
from capebridge.unit.material_links import InletStream, OutletStream
from capebridge.unit.ports import Carries, Port, PortList, Socket
from capebridge.unit.signal_links import Energy, Information

if TYPE_CHECKING:
    from capebridge.unit.base import Unit


_LINKS = "_capebridge_links"


class Run:
    """A host makes one, connects its streams, and then validates or calculates."""

    def __init__(self, unit: "Unit", thermo: Thermo | None) -> None:
        self.unit, self.thermo = unit, thermo
        self.layout = layout_of(unit)
        self.stage = Stage.IDLE
        self.links: dict[str, Any] = {}
        self.feeds: list[InletStream] = []
        self.transfers: dict[str, Callable[..., Any] | None] = {}

    def connect(self, socket: Socket, transfer: Callable[..., Any] | None = None) -> None:
        """`transfer` reads an inlet's Stream or Signals, or is a material outlet's Deliver."""
        port, name = socket.port, socket.name
        self.transfers[name] = transfer
        if port.carries is not Carries.MATERIAL:
            kind = Energy if port.carries is Carries.ENERGY else Information
            self.links[name] = kind(name, self, transfer)
        elif self.thermo is None:
            raise InputError(f"{name} needs thermodynamics. Give a feed, or thermo=package.")
        elif port.is_inlet and transfer is not None:
            self.links[name] = feed = InletStream(name, self, self.thermo, transfer)
            self.feeds.append(feed)
        else:
            self.links[name] = OutletStream(name, self, self.thermo, transfer)

    def validate(self) -> None:
        """Raises unless the connections, the inputs and the model's own validate() agree."""
        if stage_of(self.unit) is not Stage.IDLE:
            raise ModelError("A unit cannot be solved from inside its own calculation.")
        values = vars(self.unit)
        connected: dict[str, list[Any]] = {name: [] for name in self.layout.ports}
        for name, socket in self.layout.sockets.items():
            if name in self.links:
                connected[socket.port.name].append(self.links[name])
        values[_LINKS] = self.links
        problems = []
        for name, port in self.layout.ports.items():
            values[name] = port.gather(connected[name])
            if not (connected[name] or port.optional):
                problems.append(unconnected(port))
        for name, parameter in self.layout.parameters.items():
            if not parameter.output and parameter.lacks(values[name]):
                problems.append(f"The parameter {name} has no value. Give it one.")
        if lacking := [
            n for n in self.unit.needs if self.thermo and not self.thermo.offers(any_name(n))
        ]:
            problems.append(
                f"The model needs {', '.join(lacking)}, which the property package lacks."
            )
        if problems:
            raise InputError(" ".join(problems))
        verdict = self._call(self.unit.validate, Stage.VALIDATING)
        if not (verdict is None or verdict is True):
            raise ModelError(
                f"validate() returned {verdict!r}. To refuse, raise an exception that says why."
            )

    def calculate(self, publish: Callable[[], None] | None = None) -> None:
        """Validates and calculates. A failure leaves no results, and saved state as it was.

        `publish` is the host's last step, whose failure is the calculation's too.
        """
        values = vars(self.unit)
        before = {name: each.copied(values[name]) for name, each in self.layout.saved.items()}
        outlets = [link for name, link in self.links.items() if self._is_outlet(name)]
        try:
            clear_results(self.unit)
            self.validate()
            self._call(self.unit.calculate, Stage.CALCULATING)
            for outlet in outlets:
                outlet.require_set()
            for name, each in self.layout.saved.items():
                each.copied(values[name])
            if publish:
                publish()
        except BaseException as error:
            values.update(before)
            clear_results(self.unit)
            for outlet in outlets:
                outlet.forget()
            if type(error) is ValueError and "read-only" in str(error):
                error.add_note("The arrays of streams and parameters are fixed: change a .copy().")
            raise

    def require_data(self, port: str) -> None:
        if self.stage is Stage.VALIDATING:
            raise ModelError(
                f"validate() read the stream on {port}, but simulators validate before streams "
                "have values. Move that check to calculate()."
            )

    def require_calculating(self, port: str) -> None:
        if self.stage is not Stage.CALCULATING:
            raise ModelError(f"The outlet {port} can be set only inside calculate().")

    def _is_outlet(self, name: str) -> bool:
        return not self.layout.sockets[name].port.is_inlet

    def _call(self, method: Callable[[], object], stage: Stage) -> object:
        self.stage = vars(self.unit)[STAGE] = stage
        try:
            return method()
        finally:
            self.stage = vars(self.unit)[STAGE] = Stage.IDLE


def links_of(unit: "Unit") -> dict[str, Any]:
    """What is on each connected socket, for a unit that passes its streams on."""
    links: dict[str, Any] = vars(unit)[_LINKS]
    return links


def clear_results(unit: Model) -> None:
    layout, values = layout_of(unit), vars(unit)
    for name, parameter in layout.parameters.items():
        if parameter.output:
            values[name] = parameter.default
    values.update(dict.fromkeys(layout.reports, ""))


def unconnected(port: Port[Any]) -> str:
    if isinstance(port, PortList):
        return f"None of the ports {port.name} is connected. Connect at least one."
    article = "a" if port.carries is Carries.MATERIAL else "an"
    return f"The port {port.name} is not connected. Connect {article} {port.carries} stream to it."
