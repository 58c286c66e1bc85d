"""One validation and calculation of a unit, by the same rules in every host."""

from abc import abstractmethod
from collections.abc import Callable, Container
from typing import Any, ClassVar

from capebridge.members import Model, Stage
from capebridge.properties import Thermo
from capebridge.properties.conversion import CONVERSIONS
from capebridge.standard.errors import FixedArrayNote, InputError, ModelError
from capebridge.standard.properties import any_name
from capebridge.unit.layout import layout_of
from capebridge.unit.material_links import InletStream, OutletStream
from capebridge.unit.packages import likely_partner, refuse_unconverted_mixing
from capebridge.unit.ports import Carries, Port, PortList, Socket
from capebridge.unit.progress import Progress
from capebridge.unit.signal_links import Energy, Information

_LINKS = "_capebridge_links"


class Runnable(Model):
    """The part of a Unit that a run uses."""

    needs: ClassVar[tuple[str, ...]] = ()
    """Properties, constants and pure properties that the package must have, by CAPE-OPEN name."""
    _spare_outlets: ClassVar[Container[str]] = ()
    """Outlets that solve() connects only if it is told to."""
    _has_own_runs: ClassVar[bool] = False
    """Whether it passes its streams on to other units, which mind their packages themselves."""

    def validate(self) -> None:
        """Optional. Raise to refuse parameters, connections or compounds before a solve."""

    @abstractmethod
    def calculate(self) -> None:
        """Reads the inlets and sets every connected outlet. Raise to fail."""


class Run:
    """A host makes one, connects its streams, and then validates or calculates."""

    is_complete = False
    """A host sets it if the same connections and inputs have been found complete before."""

    def __init__(self, unit: Runnable, thermo: Thermo | None) -> None:
        self.unit, self.thermo = unit, thermo
        self.layout = layout_of(unit)
        self.progress = Progress()
        self.links: dict[str, Any] = {}
        self._feeds: list[InletStream] = []
        self._outlets: list[Any] = []
        self.transfers: dict[str, Callable[..., Any] | None] = {}

    def connect(
        self,
        socket: Socket,
        transfer: Callable[..., Any] | None = None,
        package: Thermo | None = None,
    ) -> None:
        """`transfer` reads an inlet's Stream or Signals, or is a material outlet's Deliver.

        `package` is a material's, if not the run's. An outlet with neither of the two keeps the
        package of the feed that it is made from. Inlets are connected first.
        """
        name, port = socket
        if port.carries is Carries.MATERIAL:
            self.connect_material(name, port.is_inlet, transfer, package)
            return
        kind = Energy if port.carries is Carries.ENERGY else Information
        self.links[name] = link = kind(name, self.progress, transfer)
        self.transfers[name] = transfer
        if not port.is_inlet:
            self._outlets.append(link)

    def connect_material(
        self, name: str, is_inlet: bool, transfer: Callable[..., Any] | None, package: Thermo | None
    ) -> None:
        if self.thermo is None:
            raise InputError(f"{name} needs thermodynamics. Give a feed, or thermo=package.")
        is_fixed = package is not None or transfer is not None
        if package is None:
            package = self.thermo if is_fixed else self._likely_package(name)
        elif package is not self.thermo:
            self.progress.has_several_packages = True
        link: InletStream | OutletStream
        if is_inlet:
            self._feeds.append(link := InletStream(name, self.progress, package, transfer))
        else:
            link = OutletStream(name, self.progress, package, transfer, self._feeds, is_fixed)
            self._outlets.append(link)
        self.links[name], self.transfers[name] = link, transfer

    def _likely_package(self, outlet: str) -> Thermo:
        assert self.thermo
        if not (self.progress.has_several_packages and self._feeds):
            return self.thermo
        names = [feed._link.name for feed in self._feeds]
        return self._feeds[likely_partner(outlet, len(self._products), names)].thermo

    @property
    def _products(self) -> list[OutletStream]:
        return [each for each in self._outlets if isinstance(each, OutletStream)]

    def validate(self) -> None:
        """Raises unless the connections, the inputs and the model's own validate() agree."""
        unit, links = self.unit, self.links
        if unit._capebridge_stage != "idle":
            raise ModelError("A unit cannot be solved from inside its own calculation.")
        values = unit.__dict__
        values[_LINKS] = links
        for name, port in self.layout.ports.items():
            values[name] = port.among(links)
        if not self.is_complete and (problems := self._problems()):
            raise InputError(" ".join(problems))
        verdict = self._call(unit.validate, "validating")
        if not (verdict is None or verdict is True):
            raise ModelError(
                f"validate() returned {verdict!r}. To refuse, raise an exception that says why."
            )

    def _problems(self) -> list[str]:
        unit, values, problems = self.unit, self.unit.__dict__, []
        for name, port in self.layout.ports.items():
            if not port.optional and (values[name] is None or values[name] == []):
                problems.append(unconnected(port))
        for name, parameter in self.layout.inputs.items():
            if parameter.lacks(values[name]):
                problems.append(f"The parameter {name} has no value. Give it one.")
        if unit.needs and self.thermo:
            packages = [feed.thermo for feed in self._feeds] or [self.thermo]
            lacking = ", ".join(
                n for n in unit.needs if not all(each.offers(any_name(n)) for each in packages)
            )
            if lacking:
                problems.append(f"The model needs {lacking}, which the property package lacks.")
        return problems

    def calculate(self, publish: "Callable[[Run], None] | None" = None) -> None:
        """Validates and calculates. A failure leaves no results, and saved state as it was.

        `publish` is the host's last step, whose failure is the calculation's too.
        """
        values, layout, before = self.unit.__dict__, self.layout, {}
        for name, each in layout.saved.items():
            before[name] = each.copied(values[name])
        try:
            values.update(layout.no_results)
            self.validate()
            conversions = CONVERSIONS.get()
            self._call(self.unit.calculate, "calculating")
            for outlet in self._outlets:
                outlet.require_set()
            if self.progress.has_several_packages:
                self._hand_over(has_converted=CONVERSIONS.get() != conversions)
            for name, each in layout.saved.items():
                each.copied(values[name])
            if publish:
                publish(self)
        except BaseException as error:
            values.update(before | layout.no_results)
            for outlet in self._outlets:
                outlet.forget()
            if type(error) is ValueError and "read-only" in str(error):
                error.add_note(
                    FixedArrayNote(
                        "The arrays of streams and parameters are fixed: change a .copy()."
                    )
                )
            raise

    def _hand_over(self, has_converted: bool) -> None:
        if not (has_converted or self.unit._has_own_runs):
            refuse_unconverted_mixing({f._link.name: f for f in self._feeds}, self._products)
        for product in self._products:
            product.hand_over()

    def evaluate(self, method: Callable[[], object]) -> None:
        """Validates, and calls a part of the model that reads the inlets and sets no outlet."""
        self.validate()
        self._call(method, "calculating")

    def _call(self, method: Callable[[], object], stage: Stage) -> object:
        values = self.unit.__dict__
        self.progress.stage = values["_capebridge_stage"] = stage
        try:
            return method()
        finally:
            self.progress.stage = values["_capebridge_stage"] = "idle"


def links_of(unit: Model) -> dict[str, Any]:
    """What is on each connected socket, for a unit that passes its streams on."""
    links: dict[str, Any] = vars(unit).get(_LINKS, {})
    return links


def clear_results(unit: Model) -> None:
    vars(unit).update(layout_of(unit).no_results)


def unconnected(port: Port[Any]) -> str:
    if isinstance(port, PortList):
        return f"None of the ports {port.name} is connected. Connect at least one."
    article = "a" if port.carries is Carries.MATERIAL else "an"
    return f"The port {port.name} is not connected. Connect {article} {port.carries} stream to it."
