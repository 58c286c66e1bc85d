"""A model's members by kind, and the mistakes that only a unit's class can have."""

import inspect
from collections.abc import Iterator
from typing import Any, TypeVar

from capebridge.members import Member, Model, declare, members_of, name_clashes, refuse_mistakes
from capebridge.members.parameters import Parameter
from capebridge.members.state import Report, Saved
from capebridge.standard.errors import InputError
from capebridge.standard.properties import any_name
from capebridge.unit.ports import Port

Kind = TypeVar("Kind")

_RESERVED = (
    "calculate",
    "validate",
    "solve",
    "log",
    "thermo",
    "needs",
    "is_given",
    "one_of",
    "self",
)


class Layout:
    def __init__(self, members: dict[str, Member[Any]]) -> None:
        def only(kind: type[Kind]) -> dict[str, Kind]:
            return {name: each for name, each in members.items() if isinstance(each, kind)}

        self.members = members
        self.ports: dict[str, Port[Any]] = only(Port)
        self.sockets = {each.name: each for port in self.ports.values() for each in port.sockets()}
        self.parameters: dict[str, Parameter[Any]] = only(Parameter)
        self.inputs = {name: each for name, each in self.parameters.items() if not each.output}
        self.saved: dict[str, Saved[Any]] = only(Saved)
        self.reports = only(Report)
        outputs = {name: each.default for name, each in self.parameters.items() if each.output}
        self.no_results = outputs | dict.fromkeys(self.reports, "")
        """The outputs and reports as they are before a calculation."""


def layout_of(model: Model | type[Model]) -> Layout:
    layout: Layout | None = model._capebridge_layout
    # A subclass first finds its base's.
    if layout is None or layout.members is not model._capebridge_members:
        cls = model if isinstance(model, type) else type(model)
        cls._capebridge_layout = layout = Layout(members_of(cls))
    return layout


def declare_unit(cls: type[Model], abstract: bool) -> None:
    mistakes = [*_method_mistakes(cls, abstract), *declare(cls, abstract, _RESERVED)]
    sockets = [each.name for port in layout_of(cls).ports.values() for each in port.sockets()]
    refuse_mistakes(cls, [*mistakes, *name_clashes(sockets), *_need_mistakes(cls)])


def taken_names(cls: type[Model], base: type) -> Iterator[str]:
    """The mistakes of members that would hide a method or a setting of `base`."""
    for name in members_of(cls):
        if name in vars(base) and not isinstance(vars(base)[name], Member):
            yield f"The name {name} belongs to the base class. Choose another."


def missing_methods(cls: type, base: type, *names: str) -> Iterator[str]:
    """The mistakes of a class that has not written these methods of `base`."""
    for name in names:
        if getattr(cls, name) is getattr(base, name):
            yield f"There is no {name} method. Add `def {name}(self):`."


def _need_mistakes(cls: type) -> Iterator[str]:
    needs = getattr(cls, "needs", ())
    if not isinstance(needs, tuple | list):
        yield f"needs must be a tuple. Write needs = ({needs!r},)."
        return
    for name in needs:
        try:
            any_name(name)
        except InputError as error:
            yield f"In needs: {error}"


def _method_mistakes(cls: type, abstract: bool) -> Iterator[str]:
    own = {name: value for name, value in vars(cls).items() if inspect.isfunction(value)}
    calculate = inspect.getattr_static(cls, "calculate")
    if getattr(calculate, "__isabstractmethod__", False) and not abstract:
        import difflib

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
