"""Makes one property package, from [thermo] or from a table under [packages]."""

import inspect
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from capebridge.bridge.separate.address import is_remote
from capebridge.client import InstalledPackage
from capebridge.flowsheet.reading.models import guarded, read_parameters
from capebridge.flowsheet.reading.tables import Table, is_component
from capebridge.loading.references import ModelReference, load_model
from capebridge.members.quantities import to_si
from capebridge.properties import Compound, PropertyPackage, Thermo
from capebridge.properties.builtin import BY_NAME, built_in
from capebridge.properties.material.view import View
from capebridge.standard.errors import InputError
from capebridge.text import suggest
from capebridge.unit.layout import layout_of

_COMMON_KEYS = ("package", "compounds", "parameters")
_PAIRS = ("kij", "binary", "henry")
_ARGUMENTS: dict[str, type] = {
    "second_liquid": bool,
    "solids": list,
    "volume_shift": object,
    "groups": dict,
    "sizes": dict,
    "segments": dict,
    "mechanism": str,
    "table": str,
    **dict.fromkeys(_PAIRS, list),
}
"""What a package may take, if its class does."""

OwnCompounds = Mapping[str, Compound | None]


def read_thermo(table: Table, folder: Path, own: OwnCompounds) -> Thermo | None:
    """`own` holds the file's own compounds, as `read_compounds` gives them."""
    faults_before = len(table.faults)
    name = (table.get("package", str, required=True) or "").strip()
    if is_component(name):
        if own:
            table.fault("package", "An installed package has its own data. Remove [compounds].")
        parts = [name] if is_remote(name) else name.removeprefix("com:").split("/", 1)
        return _installed(table, *parts)
    model = table.attempt("package", _package_class, name, folder) if name else None
    arguments: dict[str, Any] = {}
    names = table.get("compounds", list)
    if names is None and own and model:
        names = [getattr(each, "name", each) for each in model.compounds]
        if unused := own.keys() - {name.casefold() for name in names}:
            table.fault("compounds", f"List the compounds here, with {', '.join(sorted(unused))}.")
    if names is not None:
        arguments["compounds"] = [
            table.attempt("compounds", _compound, each, model, own) for each in names
        ]
    if model is None:
        return None
    inits = (vars(base)["__init__"] for base in model.__mro__[:-1] if "__init__" in vars(base))
    accepted = {key for each in inits for key in inspect.signature(each).parameters}
    table.allow_only([*_COMMON_KEYS, *(key for key in _ARGUMENTS if key in accepted)])
    arguments |= read_parameters(table, layout_of(model).parameters)
    for key, kind in _ARGUMENTS.items():
        if (value := table.get(key, kind)) is not None:
            arguments[key] = table.attempt(key, _argument, key, value, folder)
    if len(table.faults) > faults_before or None in arguments.get("compounds", ()):
        return None
    return table.attempt("", guarded, lambda: model(**arguments))


def _argument(key: str, value: Any, folder: Path) -> object:
    if key in _PAIRS:
        return _pairs(value, "Pa" if key == "henry" else "")
    if key in ("mechanism", "table") and (beside := folder / value.replace("\\", "/")).is_file():
        return str(beside)
    if key == "volume_shift" and isinstance(value, dict):
        return {name: to_si(shift, "m3/mol") for name, shift in value.items()}
    return value


def _package_class(name: str, folder: Path) -> type[PropertyPackage]:
    if model := built_in(name):
        return model
    if ":" not in name and not name.lower().endswith(".py"):
        raise InputError(f"There is no package {name!r}. {suggest(name, BY_NAME)}")
    return load_model(ModelReference.parse(name, folder), PropertyPackage)


def _compound(
    name: Any, model: type[PropertyPackage] | None, own: OwnCompounds
) -> Compound | str | None:
    """The file's own data come first, then the package's, then the databank's."""
    key = str(name).strip().casefold()
    if key in own:
        return own[key]
    for each in model.compounds if model else ():
        if isinstance(each, Compound) and key in (each.name.casefold(), each.cas):
            return each
    return name if getattr(model, "has_own_names", False) else Compound.find(name)


def _installed(table: Table, prog_id: str, name: str | None = None) -> Thermo | None:
    table.allow_only(_COMMON_KEYS)
    package = table.attempt("package", InstalledPackage, prog_id, name)
    if package is None:
        return None
    values = read_parameters(table, package.parameters)
    table.attempt("parameters", lambda: package.set_parameters(**values))
    names = table.get("compounds", list)
    return package if names is None else table.attempt("compounds", View, package, names)


def _pairs(rows: list[Any], unit: str) -> dict[tuple[str, str], Any]:
    pairs: dict[tuple[str, str], Any] = {}
    for row in rows:
        match row:
            case [str(first), str(second), *values] if values and (first, second) not in pairs:
                numbers = [to_si(value, unit if len(values) == 1 else "") for value in values]
                pairs[first, second] = numbers if len(numbers) > 1 else numbers[0]
            case _:
                raise InputError(f'Give each pair once, as ["a", "b", 0.01], not {row!r}.')
    return pairs
