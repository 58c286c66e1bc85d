"""A flowsheet in memory, and its solution."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from capebridge.flowsheet.data_used import DataUsed
from capebridge.members.numbers import as_number
from capebridge.members.parameters import Parameter
from capebridge.properties import Stream, Thermo
from capebridge.standard.errors import InputError
from capebridge.text import suggest
from capebridge.unit.base import Unit
from capebridge.unit.layout import layout_of
from capebridge.unit.log import Formatter
from capebridge.unit.monitor import Monitor
from capebridge.unit.ports import Socket
from capebridge.unit.signal_links import Signals

StreamValue = Stream | Signals

MOLES, MASS = "mol/s", "kg/s"
STATE_UNITS = {"T": "K", "P": "Pa", "h": "J/mol", "s": "J/(mol K)", "vapor_fraction": ""}


@dataclass(frozen=True)
class MaterialFeed:
    """A stream as the file gives it. It needs no particular property package."""

    amounts: Mapping[str, tuple[float, str]]
    """Each compound's flow, in MOLES or MASS."""
    specification: Mapping[str, float]
    total: tuple[float, str] | None = None
    """If given, the amounts are only proportions."""

    def flashed(self, thermo: Thermo) -> Stream:
        flows, named = np.zeros(len(thermo.compounds)), dict[int, str]()
        for name, (amount, unit) in self.amounts.items():
            if named.setdefault(i := thermo.position(name), name) != name:
                raise InputError(f"{named[i]} and {name} are one compound. List it once.")
            flows[i] = amount / thermo.molar_masses[i] if unit == MASS else amount
        stream = thermo.flash(flows, **self.specification)
        if self.total is None:
            return stream
        total, unit = self.total
        if total < 0:
            raise InputError(f"A flow cannot be negative, as {total:g} {unit} is.")
        return stream.scaled(total / ((stream.mass_flow if unit == MASS else stream.flow) or 1))


Given = MaterialFeed | StreamValue


def value_of(given: Given, thermo: Thermo | None) -> StreamValue:
    if not isinstance(given, MaterialFeed):
        return given
    if thermo is None:
        raise InputError(
            "A flowsheet with material streams needs a material port, for its thermodynamics."
        )
    return given.flashed(thermo)


@dataclass
class Block:
    """A unit, and the name of the stream on each of its connected sockets."""

    make: Callable[[], Unit]
    unit: Unit
    inlets: dict[Socket, str]
    outlets: dict[Socket, str]
    package: str | None = None
    """The name of the package that its feeds are converted to."""

    def copy(self) -> "Block":
        unit = self.make()
        vars(unit).update({name: getattr(self.unit, name) for name in layout_of(unit).inputs})
        return replace(self, unit=unit)


@dataclass(frozen=True)
class Spec:
    """A design specification."""

    vary: "Quantity"
    lower: float
    upper: float
    result: "Quantity"
    target: float


@dataclass(frozen=True)
class Change:
    """A step change of an input during a simulation. The value is as a file would give it."""

    time: float
    path: str
    value: Any


@dataclass(frozen=True)
class Settings:
    solver: str = "newton"
    tolerance: float = 1e-8
    max_passes: int = 1000


@dataclass
class Flowsheet:
    path: Path
    thermo: Thermo | None = None
    """None in a flowsheet that is a unit, until its host's is known."""
    packages: dict[str, Thermo] = field(default_factory=dict)
    """The further ones, by name."""
    stream_packages: dict[str, str] = field(default_factory=dict)
    """The package of each stream that the file gives one. Empty text names `thermo`."""
    feeds: dict[str, Given] = field(default_factory=dict)
    guesses: dict[str, Given] = field(default_factory=dict)
    blocks: dict[str, Block] = field(default_factory=dict)
    specs: dict[str, Spec] = field(default_factory=dict)
    monitors: dict[str, Monitor] = field(default_factory=dict)
    changes: list[Change] = field(default_factory=list)
    settings: Settings = Settings()
    data_used: DataUsed = field(default_factory=DataUsed)

    @property
    def sources(self) -> dict[str, str]:
        """The unit that each stream leaves."""
        return {s: name for name, block in self.blocks.items() for s in block.outlets.values()}

    @property
    def products(self) -> list[str]:
        entering = {s for block in self.blocks.values() for s in block.inlets.values()}
        return [name for name in (*self.feeds, *self.sources) if name not in entering]

    def package(self, name: str) -> Thermo | None:
        return self.packages.get(name) if name else self.thermo

    def package_of_feed(self, stream: str) -> Thermo | None:
        return self.package(self.stream_packages.get(stream, ""))

    def feed(self, stream: str) -> StreamValue:
        return value_of(self.feeds[stream], self.package_of_feed(stream))

    def is_varied(self, quantity: "Quantity") -> bool:
        """Whether a design specification sets this input."""
        return any(each.vary.identity == quantity.identity for each in self.specs.values())

    def copy(self) -> "Flowsheet":
        """With new units, so that one solve leaves nothing for the next."""
        blocks = {name: block.copy() for name, block in self.blocks.items()}
        return replace(self, feeds=dict(self.feeds), blocks=blocks)


@dataclass
class History:
    """One recycle loop's largest error after each pass."""

    name: str
    errors: list[float] = field(default_factory=list)


@dataclass
class Solution:
    """All that was solved. After a failure, the streams and units up to it."""

    flowsheet: Flowsheet
    streams: dict[str, StreamValue] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    monitors: dict[str, Monitor] = field(default_factory=dict)
    loops: list[History] = field(default_factory=list)
    messages: list[logging.LogRecord] = field(default_factory=list)
    failure: str = ""

    @property
    def converged(self) -> bool:
        return not self.failure

    @property
    def warnings(self) -> list[str]:
        """What the solver and the models warned of, at the last values calculated."""
        warned = (each for each in self.messages if each.levelno >= logging.WARNING)
        return list(dict.fromkeys(map(Formatter().format, warned)))

    @property
    def iterations(self) -> int:
        """Passes round all loops, or 1 if there is none."""
        return sum(len(loop.errors) for loop in self.loops) or 1

    @property
    def materials(self) -> dict[str, Stream]:
        return {name: each for name, each in self.streams.items() if isinstance(each, Stream)}

    @property
    def signals(self) -> dict[str, dict[str, Any]]:
        return {name: each for name, each in self.streams.items() if not isinstance(each, Stream)}


@dataclass(frozen=True)
class Quantity:
    """One number of a flowsheet, as paths.py finds it by name."""

    path: str
    section: str
    owner: str
    name: str
    compound: str = ""
    unit: str = ""
    parameter: Parameter[Any] | None = None

    @classmethod
    def of_parameter(cls, section: str, owner: str, parameter: Parameter[Any]) -> "Quantity":
        path = f"{section}.{owner}.{parameter.name}"
        return cls(path, section, owner, parameter.name, unit=parameter.unit, parameter=parameter)

    @property
    def identity(self) -> tuple[str, ...]:
        """The same for all paths that set one input, such as a flow by moles and by mass."""
        is_by_mass = self.section == "streams" and self.unit == MASS
        name = self.name.removeprefix("mass_") if is_by_mass else self.name
        return self.section, self.owner, name, self.compound

    @property
    def difference(self) -> bool:
        return bool(self.parameter and self.parameter.difference)

    def read(self, solution: Solution) -> Any:
        owner = getattr(solution, self.section)[self.owner]
        if isinstance(owner, dict):
            if self.name not in owner:
                raise InputError(f"{self.path} was not set. {suggest(self.name, owner)}")
            return owner[self.name]
        value = getattr(owner, self.name)
        return float(value[owner.thermo.position(self.compound)]) if self.compound else value

    def require_input(self, flowsheet: Flowsheet) -> None:
        feed = flowsheet.feeds.get(self.owner) if self.section == "streams" else None
        if isinstance(feed, MaterialFeed):
            amounts = [
                "flow",
                "mass_flow",
                *(["flows", "mass_flows"] if feed.total is None else []),
            ]
            if self.name not in (known := [*feed.specification, *amounts]):
                raise InputError(
                    f"{self.path} is not what fixes this feed. {suggest(self.name, known)}"
                )
        elif feed is None and (
            self.section != "units" or not self.parameter or self.parameter.output
        ):
            raise InputError(f"{self.path} is a result. Name an input parameter or a feed's value.")

    def write(self, flowsheet: Flowsheet, value: Any) -> None:
        if self.section == "units":
            setattr(flowsheet.blocks[self.owner].unit, self.name, value)
            return
        feed = flowsheet.feeds[self.owner]
        if isinstance(feed, dict):
            feed = {**feed, self.name: value}
        elif isinstance(feed, Stream) or as_number(value) is None:
            raise InputError(f"{self.path} cannot be set to {value!r}.")
        elif self.compound:
            package = flowsheet.package_of_feed(self.owner)
            assert package
            position = package.position
            others = {
                k: v for k, v in feed.amounts.items() if position(k) != position(self.compound)
            }
            feed = replace(feed, amounts={**others, self.compound: (value, self.unit)})
        elif self.name in STATE_UNITS:
            feed = replace(feed, specification={**feed.specification, self.name: value})
        else:
            feed = replace(feed, total=(value, self.unit))
        flowsheet.feeds[self.owner] = feed
