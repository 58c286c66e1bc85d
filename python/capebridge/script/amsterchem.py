"""A script with Configure(unit) and Calculate(unit), as for AmsterCHEM's Python unit, as a Unit.

docs/script.md says which parts of that interface its public help showed.
"""

import io
import math
import types
from collections.abc import Callable, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from capebridge.loading import modules
from capebridge.members import Member
from capebridge.members.parameters import Boolean, Integer, Parameter, Real, Text
from capebridge.members.state import Report
from capebridge.properties import Stream, Thermo
from capebridge.properties.material.calculator import Calculator
from capebridge.script.source import Source
from capebridge.script.variables import RESERVED, free_name
from capebridge.standard import compounds as standard
from capebridge.standard.dimensions import unit_of
from capebridge.standard.errors import InputError, ModelError
from capebridge.text import suggest
from capebridge.unit.base import Unit
from capebridge.unit.material_links import OutletStream
from capebridge.unit.ports import Inlet, Outlet

_BASE_UNITS = ("METER", "KILOGRAM", "SECOND", "AMPERE", "KELVIN", "MOLE", "CANDELA", "RADIAN")
_STATE = {"t": "T", "p": "P", "enthalpy": "h", "entropy": "s", "vapor_fraction": "vapor_fraction"}
_IDENTITY = {
    "formula": "chemicalFormula",
    "cas_registry_number": "casRegistryNumber",
    "molecular_weight": "molecularWeight",
}


class Partial:
    """A part of one of the other program's objects. Any other member is refused by name."""

    def __init__(self, title: str, **members: Any) -> None:
        vars(self).update(members, _title=title)

    def __getattr__(self, name: str) -> Any:
        offered = [each for each in dir(self) if not each.startswith("_")]
        raise AttributeError(
            f"{self._title}.{name} is not among the parts of AmsterCHEM's interface that we have. "
            f"{suggest(name, offered)}"
        )

    def __setattr__(self, name: str, value: object) -> None:
        if not (name.startswith("_") or isinstance(getattr(type(self), name, None), property)):
            raise ModelError(f"{self._title}.{name} cannot be assigned. A product has set(...).")
        super().__setattr__(name, value)


@dataclass(frozen=True)
class Dimension:
    exponents: tuple[float, ...]

    def __mul__(self, other: Any) -> "Dimension":
        if not isinstance(other, Dimension):
            return self if other == 1 else NotImplemented
        return Dimension(tuple(np.add(self.exponents, other.exponents).tolist()))

    __rmul__ = __mul__

    def __pow__(self, power: float) -> "Dimension":
        return Dimension(tuple(power * each for each in self.exponents))

    def __truediv__(self, other: Any) -> "Dimension":
        return self * other**-1  # type: ignore[no-any-return]

    def __rtruediv__(self, other: Any) -> "Dimension":
        return self**-1 * other  # type: ignore[no-any-return]


class Mode(Enum):
    INPUT = "input"
    OUTPUT = "output"


_CONSTANTS = {
    "PortType": Partial("PortType", MATERIAL="material"),
    "PortDirection": Partial("PortDirection", FEED=Inlet, PRODUCT=Outlet),
    "ParameterType": Partial(
        "ParameterType", REAL=Real, INTEGER=Integer, BOOLEAN=Boolean, STRING=Text
    ),
    "ParameterMode": Mode,
    "Dimension": Partial(
        "Dimension",
        **{name: Dimension(tuple(float(name == b) for b in _BASE_UNITS)) for name in _BASE_UNITS},
    ),
}


class Configuration(Partial):
    """What Configure is given."""

    def __init__(self) -> None:
        super().__init__("unit", **_CONSTANTS)
        self._members: dict[str, Member[Any]] = {}
        self._held: dict[str, dict[str, str]] = {"port": {}, "parameter": {}, "report": {}}

    def add_port(
        self, name: str, kind: str, direction: Any, optional: bool = False, description: str = ""
    ) -> None:
        if kind != "material" or direction not in (Inlet, Outlet):
            raise InputError(
                "add_port takes a name, a PortType and a PortDirection, in that order."
            )
        self._add("port", name, direction(optional=optional, description=description))

    def add_parameter(
        self,
        name: str,
        kind: Callable[..., Parameter[Any]],
        mode: Mode,
        default: Any = None,
        dimension: Dimension | None = None,
        description: str = "",
    ) -> None:
        if kind not in (Real, Integer, Boolean, Text) or not isinstance(mode, Mode):
            raise InputError("add_parameter takes a name, a ParameterType and a ParameterMode.")
        options: dict[str, Any] = {} if default is None else {"default": default}
        if dimension is not None:
            options["unit"] = unit_of(dimension.exponents)
        is_output = mode is Mode.OUTPUT
        self._add("parameter", name, kind(output=is_output, description=description, **options))

    def add_report(self, name: str) -> None:
        self._add("report", name, Report())

    def _add(self, kind: str, name: str, member: Member[Any]) -> None:
        if name in self._held[kind] or not name.strip("_ "):
            raise InputError(f"Give each {kind} a name of its own, not {name!r}.")
        held = free_name(name.lstrip("_"), (*self._members, *_RESERVED))
        self._held[kind][name], self._members[held] = held, member


class Compound(Partial):
    def __init__(self, thermo: Thermo, index: int) -> None:
        super().__init__("compound", name=thermo.compounds[index], index=index)
        self._thermo = thermo

    def __getattr__(self, name: str) -> Any:
        return (
            self.get_constant(_IDENTITY[name]) if name in _IDENTITY else super().__getattr__(name)
        )

    @property
    def constant_properties(self) -> list[str]:
        return list(filter(self._thermo.offers, standard.CONSTANTS))

    @property
    def temperature_dependent_properties(self) -> list[str]:
        return list(filter(self._thermo.offers, standard.OF_TEMPERATURE))

    def get_constant(self, name: str) -> Any:
        return Calculator(self._thermo).constants([name], [self.name])[0]

    def get_temperature_dependent_property(self, names: str | Iterable[str], t: float) -> Any:
        listed = [names] if isinstance(names, str) else list(names)
        calculator = Calculator(self._thermo)
        values = calculator.pure_properties(listed, t, [self.name], standard.OF_TEMPERATURE)
        return values[0] if isinstance(names, str) else values


class Material(Partial):
    """A connected port as Calculate sees it."""

    def __init__(self, name: str, stream: Stream) -> None:
        super().__init__(name)
        self._stream = stream

    t = property(lambda self: self._stream.T)
    p = property(lambda self: self._stream.P)
    x = property(lambda self: self._stream.z.tolist())
    flow_rate = property(lambda self: self._stream.flow)

    @property
    def compounds(self) -> list[Compound]:
        return [Compound(self._stream.thermo, i) for i in range(len(self._stream.compounds))]

    def get_property(self, name: str) -> Any:
        return np.asarray(self._stream.prop(name)).tolist()

    def set(self, *, x: Iterable[float], flow_rate: float, **state: float) -> None:
        if not isinstance(self._stream, OutletStream):
            raise ModelError(f"{self._title} is a feed, which can only be read.")
        for name in state:
            if name not in _STATE:
                raise InputError(f"set takes no {name!r}. {suggest(name, _STATE)}")
        fractions = np.array(list(x), np.float64)
        if flow_rate and not abs((total := fractions.sum()) - 1) <= 1e-3:
            raise InputError(f"The fractions of {self._title} add up to {total:g}, not to 1.")
        flows = fractions * (flow_rate and flow_rate / fractions.sum())
        self._stream.set(flows, **{_STATE[name]: value for name, value in state.items()})


class Value(Partial):
    """A parameter as Calculate sees it."""

    def __init__(self, unit: Unit, held: str) -> None:
        super().__init__(held)
        self._unit, self._is_set = unit, False

    @property
    def value(self) -> Any:
        return getattr(self._unit, self._title)

    @value.setter
    def value(self, value: Any) -> None:
        setattr(self._unit, self._title, value)
        self._is_set = not (isinstance(value, float) and math.isnan(value))


class ConfiguredScript(Unit, abstract=True):
    _module: ClassVar[types.ModuleType]
    _held: ClassVar[Mapping[str, Mapping[str, str]]]
    """For ports, parameters and reports: the member that holds each."""

    def calculate(self) -> None:
        links = {name: getattr(self, held) for name, held in self._held["port"].items()}
        ports = {name: Material(name, link) for name, link in links.items() if link is not None}
        values = {name: Value(self, held) for name, held in self._held["parameter"].items()}
        reports = {name: io.StringIO() for name in self._held["report"]}
        compounds = next(iter(ports.values())).compounds if ports else []
        members = {"ports": ports, "parameters": values, "reports": reports, "compounds": compounds}
        self._module.Calculate(Partial("unit", **_CONSTANTS, **members))
        for name, link in links.items():
            if isinstance(link, OutletStream):
                try:
                    link.require_set()
                except ModelError:
                    raise ModelError(
                        f"Calculate must call unit.ports[{name!r}].set(...)."
                    ) from None
        for name, value in values.items():
            if getattr(type(self), value._title).output and not value._is_set:
                raise ModelError(f"Calculate must set unit.parameters[{name!r}].value.")
        for name, report in reports.items():
            setattr(self, self._held["report"][name], report.getvalue())


_RESERVED = (*dir(ConfiguredScript), *RESERVED)


def configured_class(source: Source, file: Path | None) -> type[Unit]:
    """Runs the script's top level, and then its Configure."""
    configuration = Configuration()
    with modules.beside(file.parent) if file else nullcontext():
        module = modules.run_as_module(source.text, source.file)
        module.Configure(configuration)
    if not configuration._members:
        raise InputError("Configure added no port, parameter or report, so there is no unit.")
    body = {
        **configuration._members,
        "__doc__": module.__doc__,
        "_module": module,
        "_held": configuration._held,
    }
    return types.new_class("Script", (ConfiguredScript,), None, lambda space: space.update(body))
