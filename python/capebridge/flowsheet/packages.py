"""Reads the [thermo] table of a flowsheet file."""

import inspect
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from capebridge.bridge.client import InstalledPackage
from capebridge.flowsheet.quantities import parameter_value, to_si
from capebridge.flowsheet.tables import Table
from capebridge.properties import PropertyPackage, Thermo
from capebridge.properties.builtin import BY_NAME
from capebridge.properties.material.view import View
from capebridge.standard.errors import CapeBridgeError, InputError
from capebridge.text import suggest
from capebridge.unit.failures import describe
from capebridge.unit.layout import layout_of
from capebridge.unit.loading import ModelReference, load_model
from capebridge.unit.parameters import Parameter

_COMMON_KEYS = ("package", "compounds", "parameters")


def read_thermo(table: Table, folder: Path) -> Thermo:
    name = table.get("package", str).strip()
    if name.startswith("com:"):
        return _installed(table, *name.removeprefix("com:").split("/", 1))
    with table.at("package"):
        model = _package_class(name, folder)
    accepted = {key for base in model.__mro__[:-1] for key in inspect.signature(base).parameters}
    table.allow_only(
        [*_COMMON_KEYS, *(k for k in ("second_liquid", "kij", "binary", "groups") if k in accepted)]
    )
    arguments = _parameters(table, layout_of(model).parameters)
    for key, kind in (("compounds", list), ("second_liquid", bool), ("groups", dict)):
        if key in table:
            arguments[key] = table.get(key, kind)
    for key in {"kij", "binary"} & table.values.keys():
        pairs = _pairs(table, key)
        arguments[key] = {
            pair: row[0] if key == "kij" and len(row) == 1 else row for pair, row in pairs.items()
        }
    with table.at():
        try:
            return model(**arguments)
        except CapeBridgeError:
            raise
        except (Exception, SystemExit) as error:
            raise InputError(describe(error)) from error


def _package_class(name: str, folder: Path) -> type[PropertyPackage]:
    if name.lower() in BY_NAME:
        return BY_NAME[name.lower()]
    if ":" not in name and not name.lower().endswith(".py"):
        raise InputError(f"There is no package {name!r}. {suggest(name, BY_NAME)}")
    return load_model(ModelReference.parse(name, folder), PropertyPackage)


def _installed(table: Table, prog_id: str, name: str | None = None) -> Thermo:
    table.allow_only(_COMMON_KEYS)
    with table.at("package"):
        package = InstalledPackage(prog_id, name)
    with table.at("parameters"):
        package.set_parameters(**_parameters(table, package.parameters))
    with table.at("compounds"):
        return View(package, table.get("compounds", list)) if "compounds" in table else package


def _parameters(table: Table, declared: Mapping[str, Parameter[Any]]) -> dict[str, Any]:
    given, values = table.table("parameters"), {}
    given.allow_only(declared, "parameter")
    for name, value in given.values.items():
        with given.at(name):
            values[name] = declared[name].check(parameter_value(declared[name], value))
    return values


def _pairs(table: Table, key: str) -> dict[tuple[str, str], list[float]]:
    pairs: dict[tuple[str, str], list[float]] = {}
    with table.at(key):
        for row in table.get(key, list):
            match row:
                case [str(first), str(second), *values] if values and (first, second) not in pairs:
                    pairs[first, second] = [to_si(value, "") for value in values]
                case _:
                    raise InputError(f'Give each pair once, as ["a", "b", 0.01], not {row!r}.')
    return pairs
