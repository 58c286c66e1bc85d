"""A whole flowsheet file as one unit, on its host's thermodynamics."""

import copy
import re
import types
from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar

from capebridge.flowsheet.model import Flowsheet, Quantity
from capebridge.flowsheet.nesting import nested
from capebridge.flowsheet.paths import find_quantity, stream_kinds
from capebridge.flowsheet.reading.file import read_contents, unit_count
from capebridge.flowsheet.reading.packages import read_packages
from capebridge.flowsheet.reading.tables import Table
from capebridge.flowsheet.results.text import as_text
from capebridge.flowsheet.solving.plant import Driver
from capebridge.flowsheet.solving.solver import solve
from capebridge.members import Member
from capebridge.members.parameters import Parameter, Real
from capebridge.members.plot import Plot
from capebridge.members.state import Report, Saved
from capebridge.properties import Stream
from capebridge.standard.errors import ConvergenceError, InputError
from capebridge.text import suggest
from capebridge.unit import ports
from capebridge.unit.base import Unit
from capebridge.unit.display import report_parts
from capebridge.unit.layout import layout_of
from capebridge.unit.ports import Carries
from capebridge.unit.reaction_source import hand_reactions, handed_reactions
from capebridge.unit.run import links_of

_PORTS: dict[Carries, Any] = {
    Carries.MATERIAL: (ports.Inlet, ports.Outlet),
    Carries.ENERGY: (ports.EnergyInlet, ports.EnergyOutlet),
    Carries.INFORMATION: (ports.InformationInlet, ports.InformationOutlet),
}


class Composite(Unit, abstract=True):
    """The base of the class that `load` makes for each file."""

    _has_own_runs = True

    _template: ClassVar[Flowsheet]
    _exposed: ClassVar[dict[str, Quantity]]
    _unit_count: ClassVar[int]
    _driver: Driver | None = None
    """Set while an outer flowsheet integrates the dynamic units inside."""

    _inner: Saved[dict[str, Any]] = Saved({})
    """The Saved values of the units inside, each under "unit/name"."""
    summary = Report()

    def calculate(self) -> None:
        flowsheet, layout, links = self._template.copy(), layout_of(self), links_of(self)
        self._take_packages(flowsheet)
        flowsheet.monitors = {}
        for name, link in links.items():
            if layout.ports[name].is_inlet:
                flowsheet.feeds[name] = link if isinstance(link, Stream) else link.signals
        for name, quantity in self._exposed.items():
            if not layout.parameters[name].output:
                quantity.write(flowsheet, getattr(self, name))
        for block in flowsheet.blocks.values():  # A unit with no package gets the host's reactions.
            hand_reactions(block.unit, handed_reactions(block.unit) or handed_reactions(self))
        self._restore_state(flowsheet)
        if self._driver:
            self._driver.take_over(flowsheet, flowsheet.blocks)
        solution = solve(flowsheet)
        if not solution.converged:
            raise ConvergenceError(solution.failure)
        self._keep_state(flowsheet)
        for name, link in links.items():
            if not layout.ports[name].is_inlet:
                value = solution.streams[name]
                link.set(value) if isinstance(value, Stream) else link.take(value)
        for name, quantity in self._exposed.items():
            if layout.parameters[name].output:
                vars(self)[name] = quantity.read(solution)
        plots = [
            replace(part, title=f"{name}: {part.title}")
            for name, unit in solution.units.items()
            for part in report_parts(unit)
            if isinstance(part, Plot)
        ]
        self.summary = [as_text(solution), *plots]

    def _take_packages(self, flowsheet: Flowsheet) -> None:
        """Each feed keeps its host's package.

        In place of [thermo] comes the package of the first port for which the file names none.
        """
        hosts = {k: v.thermo for k, v in links_of(self).items() if isinstance(v, Stream)}
        plain = (each for name, each in hosts.items() if not flowsheet.stream_packages.get(name))
        flowsheet.thermo = next(plain, next(iter(hosts.values()), None))
        for name, package in hosts.items():
            if name in flowsheet.feeds and package is not flowsheet.package_of_feed(name):
                flowsheet.packages = flowsheet.packages | {f"port {name}": package}
                flowsheet.stream_packages = flowsheet.stream_packages | {name: f"port {name}"}

    def _restore_state(self, flowsheet: Flowsheet) -> None:
        for key, value in self._inner.items():
            # A unit's name may itself hold a slash.
            for slash in re.finditer("/", key):
                block, name = flowsheet.blocks.get(key[: slash.start()]), key[slash.end() :]
                if block and isinstance(block.unit, Composite):
                    block.unit._inner[name] = value
                elif block and name in layout_of(block.unit).saved:
                    vars(block.unit)[name] = value

    def _keep_state(self, flowsheet: Flowsheet) -> None:
        for prefix, block in flowsheet.blocks.items():
            unit = block.unit
            # A flowsheet inside shares our flat dict, so nesting does not deepen saved state.
            values = unit._inner if isinstance(unit, Composite) else vars(unit)
            names = values if isinstance(unit, Composite) else layout_of(unit).saved
            self._inner.update({f"{prefix}/{name}": values[name] for name in names})


def load(path: Path) -> type:
    """A new unit class for a flowsheet file."""
    with nested(path) as loaded:
        if path not in loaded:
            with Table.reading(path) as root:
                read_packages(root, flowsheet := Flowsheet(path), with_default=False)
                read_contents(root, flowsheet)
                model = None if root.faults else _class_for(root.table("unit"), flowsheet)
            assert model
            loaded[path] = model
        return loaded[path]


def _class_for(table: Table, flowsheet: Flowsheet) -> type | None:
    table.allow_only(("name", "description", "inlets", "outlets", "parameters"))
    kinds = stream_kinds(flowsheet)
    body: dict[str, Any] = {}
    products = [name for name in flowsheet.products if name not in flowsheet.feeds]
    for side, (key, known) in enumerate((("inlets", list(flowsheet.feeds)), ("outlets", products))):
        chosen = table.get(key, list)
        for name in known if chosen is None else chosen:
            if name in known:
                body[name] = _PORTS[kinds[name]][side](optional=kinds[name] is not Carries.MATERIAL)
            else:
                table.fault(
                    key, f"{name!r} is not among the flowsheet's {key}. {suggest(str(name), known)}"
                )

    listed = table.table("parameters")
    exposed = {
        name: listed.converted(name, lambda path: find_quantity(str(path), flowsheet))
        for name in listed.values
    }
    if "parameters" not in table:
        exposed = {
            f"{owner}_{name}": Quantity.of_parameter("units", owner, each)
            for owner, block in flowsheet.blocks.items()
            for name, each in layout_of(block.unit).parameters.items()
        }
    for name, quantity in exposed.items():
        if name in body:
            listed.fault(name, "A port has this name too. Choose another.")
        elif quantity:
            body[name] = listed.attempt(name, _parameter, quantity, flowsheet)
    for name in body.keys() & {"summary", "needs"}:
        table.fault("", f"A flowsheet as a unit uses the name {name} itself. Choose another.")
    if table.faults:
        return None
    name = table.get("name", str) or re.sub(r"[\W_]+", "", flowsheet.path.stem.title())
    body["__doc__"] = table.get("description", str) or f"The flowsheet {flowsheet.path.name}."
    body |= {"_template": flowsheet, "_exposed": exposed, "_unit_count": unit_count(flowsheet)}
    body["needs"] = tuple(
        {need: None for block in flowsheet.blocks.values() for need in block.unit.needs}
    )
    return table.attempt(
        "", types.new_class, name, (Composite,), None, lambda space: space.update(body)
    )


def _parameter(quantity: Quantity, flowsheet: Flowsheet) -> Member[Any]:
    if quantity.section == "monitors":
        raise InputError("A monitor does not run inside another flowsheet or a simulator.")
    if quantity.parameter is None:
        return Real(unit=quantity.unit, output=True)
    parameter: Parameter[Any] = copy.copy(quantity.parameter)
    parameter.name = ""  # The new class names it.
    parameter.default = getattr(flowsheet.blocks[quantity.owner].unit, quantity.name)
    # What a design specification finds is a result.
    parameter.output |= flowsheet.is_varied(quantity)
    return parameter
