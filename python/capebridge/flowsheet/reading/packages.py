"""Reads the [thermo] table."""

import inspect
from pathlib import Path
from typing import Any

from capebridge.bridge.client import InstalledPackage
from capebridge.flowsheet.reading.models import construct, read_parameters
from capebridge.flowsheet.reading.tables import Table
from capebridge.properties import Compound, PropertyPackage, Thermo
from capebridge.properties.builtin import BY_NAME
from capebridge.properties.material.view import View
from capebridge.standard.errors import InputError
from capebridge.text import suggest
from capebridge.unit.layout import layout_of
from capebridge.unit.loading import ModelReference, load_model
from capebridge.unit.quantities import to_si

_COMMON_KEYS = ("package", "compounds", "parameters")
_ARGUMENTS = ("second_liquid", "kij", "binary", "groups")


def read_thermo(table: Table, folder: Path) -> Thermo | None:
    faults_before = len(table.faults)
    name = (table.get("package", str, required=True) or "").strip()
    if name.startswith("com:"):
        return _installed(table, *name.removeprefix("com:").split("/", 1))
    model = table.attempt("package", _package_class, name, folder) if name else None
    arguments: dict[str, Any] = {}
    if (names := table.get("compounds", list)) is not None:
        arguments["compounds"] = [
            table.attempt("compounds", _compound, each, model) for each in names
        ]
    if model is None:
        return None
    own = (vars(base)["__init__"] for base in model.__mro__[:-1] if "__init__" in vars(base))
    accepted = {key for each in own for key in inspect.signature(each).parameters}
    table.allow_only([*_COMMON_KEYS, *(key for key in _ARGUMENTS if key in accepted)])
    arguments |= read_parameters(table, layout_of(model).parameters)
    for key, kind in (("second_liquid", bool), ("groups", dict)):
        if key in table:
            arguments[key] = table.get(key, kind)
    for key in ("kij", "binary"):
        if (rows := table.get(key, list)) is not None:
            arguments[key] = table.attempt(key, _pairs, rows)
    if len(table.faults) > faults_before:
        return None
    return table.attempt("", construct, lambda: model(**arguments))


def _package_class(name: str, folder: Path) -> type[PropertyPackage]:
    if name.lower() in BY_NAME:
        return BY_NAME[name.lower()]
    if ":" not in name and not name.lower().endswith(".py"):
        raise InputError(f"There is no package {name!r}. {suggest(name, BY_NAME)}")
    return load_model(ModelReference.parse(name, folder), PropertyPackage)


def _compound(name: Any, model: type[PropertyPackage] | None) -> Compound:
    """A package's own data for a compound come before the databank's."""
    for own in model.compounds if model else ():
        if isinstance(own, Compound) and str(name).strip().casefold() in (
            own.name.casefold(),
            own.cas,
        ):
            return own
    return Compound.find(name)


def _installed(table: Table, prog_id: str, name: str | None = None) -> Thermo | None:
    table.allow_only(_COMMON_KEYS)
    package = table.attempt("package", InstalledPackage, prog_id, name)
    if package is None:
        return None
    values = read_parameters(table, package.parameters)
    table.attempt("parameters", lambda: package.set_parameters(**values))
    names = table.get("compounds", list)
    return package if names is None else table.attempt("compounds", View, package, names)


def _pairs(rows: list[Any]) -> dict[tuple[str, str], Any]:
    pairs: dict[tuple[str, str], Any] = {}
    for row in rows:
        match row:
            case [str(first), str(second), *values] if values and (first, second) not in pairs:
                numbers = [to_si(value, "") for value in values]
                pairs[first, second] = numbers if len(numbers) > 1 else numbers[0]
            case _:
                raise InputError(f'Give each pair once, as ["a", "b", 0.01], not {row!r}.')
    return pairs
