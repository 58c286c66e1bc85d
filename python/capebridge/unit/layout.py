"""Collects a unit class's declarations, and reports mistakes in it when it is defined."""

import difflib
import inspect
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

from capebridge.standard.errors import DefinitionError
from capebridge.unit.members import Member
from capebridge.unit.parameters import Parameter
from capebridge.unit.ports import Port, Socket
from capebridge.unit.state import Report, Saved

Kind = TypeVar("Kind")

_RESERVED = ("calculate", "validate", "solve", "log", "thermo", "self")


@dataclass(frozen=True)
class Layout:
    """A class's members in the order of declaration, those of its bases first."""

    members: dict[str, Member[Any]]
    ports: dict[str, Port[Any]]
    sockets: dict[str, Socket]
    parameters: dict[str, Parameter[Any]]
    saved: dict[str, Saved[Any]]
    reports: dict[str, Report]
    abstract: bool


def layout_of(unit: object) -> Layout:
    """The layout of a unit or of its class."""
    layout: Layout = unit._capebridge_layout  # type: ignore[attr-defined]
    return layout


def build_layout(cls: type, abstract: bool) -> Layout:
    members: dict[str, Member[Any]] = {}
    mistakes = list(_method_mistakes(cls, abstract))
    for base in reversed(cls.__mro__):
        for name, value in vars(base).items():
            if mistake := _attribute_mistake(name, value, members.get(name)):
                mistakes.append(mistake)
            elif isinstance(value, Member):
                members[name] = value
    mistakes += _annotation_mistakes(cls)

    def only(kind: type[Kind]) -> dict[str, Kind]:
        return {name: member for name, member in members.items() if isinstance(member, kind)}

    ports = only(Port)
    sockets = [socket for port in ports.values() for socket in port.sockets()]
    for names in ([socket.name for socket in sockets], list(members)):
        mistakes += _clashes(names)
    if mistakes:
        raise DefinitionError(f"In class {cls.__name__}: " + " ".join(dict.fromkeys(mistakes)))
    by_name = {socket.name: socket for socket in sockets}
    return Layout(members, ports, by_name, only(Parameter), only(Saved), only(Report), abstract)


def _attribute_mistake(name: str, value: object, inherited: Member[Any] | None) -> str | None:
    if isinstance(value, type) and issubclass(value, Member):
        return f"{name} lacks brackets. Write {name} = {value.__name__}(...)."
    if isinstance(value, tuple | list) and any(isinstance(item, Member) for item in value):
        return (
            f"{name} is a {type(value).__name__} of declarations. Remove a stray comma, or "
            "write Inlets(n) or Outlets(n) for several ports."
        )
    if not isinstance(value, Member):
        if inherited is None:
            return None
        kind = type(inherited).__name__
        return f"{name} hides the {kind} of a base class. Write {name} = {kind}(...) in full."
    if value.name != name:
        return f"{name} and {value.name} share one declaration. Give each a line of its own."
    if name in _RESERVED:
        return f"The name {name} belongs to Unit itself. Choose another."
    if name.startswith("_") and not isinstance(value, Saved):
        return f"Users will see {name}, so drop the underscore. For hidden state write Saved(...)."
    return None


def _annotation_mistakes(cls: type) -> Iterator[str]:
    try:
        annotations = inspect.get_annotations(cls)
    except NameError:  # From Python 3.14, a forward reference fails here and not earlier.
        return
    for name, annotation in annotations.items():
        kind = type(annotation) if isinstance(annotation, Member) else annotation
        is_declaration = isinstance(kind, type) and issubclass(kind, Member)
        if is_declaration and not isinstance(vars(cls).get(name), Member):
            yield f"{name} has a colon for an equals sign. Write {name} = {kind.__name__}(...)."


def _clashes(names: list[str]) -> Iterator[str]:
    seen: dict[str, str] = {}
    for name in names:
        if name.casefold() in seen:
            first = seen[name.casefold()]
            yield f"{first} and {name} are one name to a simulator. Rename one of them."
        seen[name.casefold()] = name


def _method_mistakes(cls: type, abstract: bool) -> Iterator[str]:
    own = {name: value for name, value in vars(cls).items() if inspect.isfunction(value)}
    calculate = inspect.getattr_static(cls, "calculate")
    if getattr(calculate, "__isabstractmethod__", False) and not abstract:
        if near := difflib.get_close_matches("calculate", own, n=1):
            yield f"There is no calculate method. Rename {near[0]} to calculate."
        else:
            yield (
                "There is no calculate method. Add `def calculate(self):`, or for a base "
                f"class write `class {cls.__name__}(Unit, abstract=True):`."
            )
    for name, method in own.items():
        if name in ("Calculate", "Validate") and name.lower() not in own:
            yield f"{name} would never be called. Rename it to {name.lower()}."
        if name == "solve":
            yield "A simulator never calls solve. Put the model in calculate, and rename this."
        if name in ("calculate", "validate", "__init__") and not _is_plain(method):
            rest = ", **parameters" if name == "__init__" else ""
            yield f"{name} must be a plain method that needs no argument: def {name}(self{rest})."


def _is_plain(method: Any) -> bool:
    if inspect.iscoroutinefunction(method) or inspect.isgeneratorfunction(method):
        return False
    try:
        inspect.signature(method).bind(None)
    except TypeError:
        return False
    return True
