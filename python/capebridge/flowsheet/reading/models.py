"""Reads the [units] and [monitors] tables."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from capebridge.client import installed_unit
from capebridge.flowsheet.model import Block
from capebridge.flowsheet.reading.tables import Table, is_component
from capebridge.loading.failures import describe
from capebridge.loading.references import ModelReference, load_model
from capebridge.members import Model
from capebridge.members.parameters import Parameter
from capebridge.members.quantities import parameter_value
from capebridge.script.flat import FlatScript
from capebridge.script.unit import SETTINGS, Script, script_class
from capebridge.script.variables import typed
from capebridge.standard.errors import CapeBridgeError, InputError
from capebridge.unit.base import Unit
from capebridge.unit.layout import layout_of
from capebridge.unit.monitor import Monitor
from capebridge.unit.ports import Socket
from capebridge.unit.reaction_source import sources_of
from capebridge.unit.run import unconnected

Made = TypeVar("Made")
Kind = TypeVar("Kind", bound=Model)


class ModelReader:
    """Loads each model once, however many units use it."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._classes: dict[tuple[str, type], Any] = {}

    def block(self, table: Table) -> Block | None:
        table.allow_only(("model", "package", "ports", "parameters", "reaction_package", "solve"))
        name = (table.get("model", str, required=True) or "").strip()
        make: Callable[[], Unit] | None
        how = table.get("solve", str)
        if how is not None and not (is_component(name) and how.strip().lower() == "equations"):
            table.fault("solve", 'This can only be "equations", for an installed or remote unit.')
        if is_component(name):
            make = partial(installed_unit, name.removeprefix("com:"), how is not None)
        else:
            make = table.attempt("model", self._class, name, Unit) if name else None
        if make is Script:
            make = table.attempt("parameters", self._script, table.table("parameters").values)
        unit = _configured(table, make) if make else None
        if make is None or unit is None:
            return None
        if "reaction_package" in table or sources_of(unit):
            from capebridge.flowsheet.reading.reactions import with_reactions

            make = with_reactions(table, unit, make, self._folder)
        streams = _connections(table.table("ports"), unit)
        inlets = {socket: stream for socket, stream in streams.items() if socket.port.is_inlet}
        return Block(make, unit, inlets, {k: v for k, v in streams.items() if k not in inlets})

    def monitor(self, table: Table) -> Monitor | None:
        table.allow_only(("model", "parameters"))
        name = table.get("model", str, required=True)
        make = table.attempt("model", self._class, name.strip(), Monitor) if name else None
        return _configured(table, make) if make else None

    def _script(self, values: dict[str, Any]) -> type[Script]:
        """Rewrites the values as the script's parameters are to read them."""
        if not values.keys() & set(SETTINGS):
            raise InputError('A Script needs file = "my_script.py", or code = "...".')
        variables = {k: v if k in SETTINGS else typed(v) for k, v in values.items()}
        model = script_class(variables, self._folder)
        if issubclass(model, FlatScript):
            values.clear()
            values.update(model._as_parameters(variables))
        values.update(model._origin)
        return model

    def _class(self, name: str, kind: type[Kind]) -> type[Kind]:
        if (name, kind) not in self._classes:
            reference = f"capebridge.models:{name}" if name.isidentifier() else name
            try:
                self._classes[name, kind] = load_model(
                    ModelReference.parse(reference, self._folder), kind
                )
            except InputError as error:
                self._classes[name, kind] = error
        found: type[Kind] | InputError = self._classes[name, kind]
        if isinstance(found, InputError):
            raise found
        return found


def guarded(call: Callable[[], Made]) -> Made:
    """Runs an author's code. Whatever it raises becomes an error with its file and line."""
    try:
        return call()
    except CapeBridgeError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(describe(error)) from error


def read_parameters(table: Table, declared: Mapping[str, Parameter[Any]]) -> dict[str, Any]:
    """The values under `parameters`, in SI units. One with a fault is left out."""
    given, inputs = table.table("parameters"), {k: v for k, v in declared.items() if not v.output}
    given.allow_only(inputs, "input parameter")
    values = {}
    for name, parameter in inputs.items():
        if name in given:
            values[name] = given.converted(
                name, lambda value, p: p.check(parameter_value(p, value)), parameter
            )
        elif parameter.lacks(parameter.default):
            given.fault(name, "This parameter has no default. Give it a value.")
    return {name: value for name, value in values.items() if value is not None}


def _configured(table: Table, make: Callable[[], Kind]) -> Kind | None:
    model = table.attempt("model", guarded, make)
    if model is not None:
        vars(model).update(read_parameters(table, layout_of(model).parameters))
    return model


def _connections(table: Table, unit: Unit) -> dict[Socket, str]:
    ports = layout_of(unit).ports
    table.allow_only(ports, "port")
    streams: dict[Socket, str] = {}
    for name, port in ports.items():
        value, sockets = table.values.get(name, []), port.sockets()
        names = value if isinstance(value, list) else [value]
        if not all(isinstance(each, str) and each.strip() for each in names):
            table.fault(name, f"Expected the name of a stream in quotes, not {value!r}.")
            continue
        if len(names) > len(sockets):
            table.fault(name, f"This port takes at most {len(sockets)}, not {len(names)} streams.")
        if not (names or port.optional):
            table.fault(name, unconnected(port))
        streams.update(zip(sockets, (each.strip() for each in names), strict=False))
    return streams
