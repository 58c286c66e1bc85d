"""For a host that restores only parameter values, and so sets them before the script is loaded.

Nothing here runs the script, which came with the flowsheet.
"""

import ast
from contextlib import suppress
from pathlib import Path
from typing import Any

from capebridge.members import members_of
from capebridge.members.snapshot import Entry, entry_of
from capebridge.script.declared_ports import ports_of_class, ports_of_configure
from capebridge.script.dwsim.namespaces import NAMESPACES
from capebridge.script.flat import flat_class
from capebridge.script.source import Source
from capebridge.script.unit import reference_to, unloaded_class
from capebridge.script.variables import variable_for
from capebridge.standard.errors import CapeBridgeError
from capebridge.unit import ports
from capebridge.unit.base import Unit

_HARMLESS = ("math", "cmath", "numpy")
_FAULTS = (
    CapeBridgeError,
    SyntaxError,
    ValueError,
    TypeError,
    AttributeError,
    RecursionError,
    MemoryError,
)


def with_foreseen(entries: dict[str, Entry], file: str, code: str) -> dict[str, Entry]:
    """Adds what the script's text shows. Its ports take the place of a blank unit's."""
    new = _foreseen(file, code)
    if any(each["kind"] in ports.KINDS for each in new):
        entries = {name: each for name, each in entries.items() if each["kind"] not in ports.KINDS}
    taken = {name.casefold() for name in entries}
    return entries | {each["name"]: each for each in new if each["name"].casefold() not in taken}


def _foreseen(file: str, code: str) -> list[Entry]:
    """The ports that a script's text shows, and a flat one's variables. Loading reports a fault."""
    with suppress(*_FAULTS):
        reference = reference_to(file) if file.strip() else None
        path, class_name = (reference.source, reference.class_name) if reference else (None, None)
        if path is None or (isinstance(path, Path) and path.suffix.lower() != ".toml"):
            source = Source.linked(path) if path else Source.stored(code)
            members = members_of(_shape(source, class_name)).values()
            return [entry_of(member, member.initial()) for member in members]
    return []


def _shape(source: Source, class_name: str | None) -> type[Unit]:
    if source.is_configured:
        return unloaded_class(ports_of_configure(source))
    if class_name or not source.is_flat:
        return unloaded_class(ports_of_class(source, class_name))
    return unloaded_class({}) if _hides_names(source) else flat_class(source, None, {}, ())


def _hides_names(source: Source) -> bool:
    """What a star import brings is known only by running its module."""
    return any(
        isinstance(node, ast.ImportFrom)
        and node.names[0].name == "*"
        and not (package in NAMESPACES or node.module in _HARMLESS)
        for package, node in source.imports()
    )


def variable(name: str, value: Any) -> Entry:
    """A parameter of the value's own type. Loading gives it to whatever has that name."""
    parameter = variable_for(value)
    parameter.name = name
    return entry_of(parameter, parameter.check(value))
