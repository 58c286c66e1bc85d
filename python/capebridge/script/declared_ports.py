"""The ports that a class or an AmsterCHEM script declares, read from its text with none of it run.

They are read only where the text shows them all, since a host may count ports by position.
"""

import ast
from collections.abc import Iterator
from typing import Any

from capebridge.members import Member
from capebridge.script.amsterchem import Configuration
from capebridge.script.source import Source
from capebridge.unit.ports import KINDS, Inlet, Outlet

_BASES_WITHOUT_PORTS = ("Unit", "EquationUnit", "DynamicUnit")
_DIRECTIONS = {"FEED": Inlet, "PRODUCT": Outlet}


def ports_of_class(source: Source, class_name: str | None) -> dict[str, Member[Any]]:
    """Raises ValueError or TypeError if a port's arguments are not plain values that fit."""
    classes = [each for each in source.tree.body if isinstance(each, ast.ClassDef) and each.bases]
    match [each for each in classes if not class_name or each.name == class_name]:
        case [ast.ClassDef(bases=[base]) as unit] if _last_name(base) in _BASES_WITHOUT_PORTS:
            ports: dict[str, Member[Any]] = {}
            for name, value in _assignments(unit):
                if isinstance(value, ast.Call) and (kind := KINDS.get(_last_name(value.func))):
                    ports[name] = kind(*map(ast.literal_eval, value.args), **_keywords(value))
            return ports if len(ports) == _count_calls(unit, *KINDS) else {}
    return {}


def ports_of_configure(source: Source) -> dict[str, Member[Any]]:
    """Raises ValueError or TypeError if a port's arguments are not plain values that fit."""
    functions = {each.name: each for each in source.tree.body if isinstance(each, ast.FunctionDef)}
    unit = Configuration()
    for statement in functions["Configure"].body:
        match statement:
            case ast.Expr(ast.Call(ast.Attribute(_, "add_port"), [name, _, side, *rest]) as call):
                if direction := _DIRECTIONS.get(_last_name(side)):
                    given = (ast.literal_eval(name), "material", direction)
                    unit.add_port(*given, *map(ast.literal_eval, rest), **_keywords(call))
    return unit._members if len(unit._members) == _count_calls(source.tree, "add_port") else {}


def _assignments(cls: ast.ClassDef) -> Iterator[tuple[str, ast.expr | None]]:
    for statement in cls.body:
        match statement:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, value):
                yield name, value
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                yield from zip(map(_last_name, targets), values, strict=True)


def _keywords(call: ast.Call) -> dict[str, Any]:
    return {str(each.arg): ast.literal_eval(each.value) for each in call.keywords}


def _count_calls(tree: ast.AST, *names: str) -> int:
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return sum(_last_name(call.func) in names for call in calls)


def _last_name(node: ast.AST) -> str:
    """Inlet, of both `Inlet` and `capebridge.Inlet`."""
    return node.id if isinstance(node, ast.Name) else getattr(node, "attr", "")
