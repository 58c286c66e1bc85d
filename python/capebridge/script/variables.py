"""Which names of a flat script are its inputs and outputs, and the parameters that hold them."""

import ast
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from capebridge.members.parameters import Array, Boolean, Parameter, Real, Text
from capebridge.members.quantities import quantity_or_text
from capebridge.members.snapshot import Entry, stored_inputs
from capebridge.script.directives import INPUTS, OUTPUTS
from capebridge.script.source import Source
from capebridge.standard.errors import InputError
from capebridge.text import suggest

VARIABLE = "An input variable of the script"
"""Each variable's description, by which it is known again in saved state."""
RESERVED = ("file", "code", "thermo", "self")
"""No port or parameter of a script can have these names, nor that of a unit's attribute."""


def variable_for(value: object) -> Parameter[Any]:
    """A parameter of the value's type."""
    if isinstance(value, bool):
        return Boolean(description=VARIABLE)
    if isinstance(value, str):
        return Text(description=VARIABLE)
    if isinstance(value, list | tuple | np.ndarray):
        return Array(description=VARIABLE)
    return Real(optional=True, description=VARIABLE)


def typed(value: object) -> object:
    """A value in a flowsheet file: "2 bar" is a number, and { text = "2 bar" } is text."""
    match value:
        case {"text": str(text), **others} if not others:
            return text
    return quantity_or_text(value)


def free_name(name: str, taken: Iterable[str]) -> str:
    """Simulators ignore letter case, so T and t cannot both be parameters. One becomes t_."""
    folded = {each.casefold() for each in taken}
    while name.casefold() in folded:
        name += "_"
    return name


def set_in_branches(source: Source) -> list[str]:
    """The names that the top level reads after an `if` that sets them in one branch only."""
    doubtful: set[str] = set()
    found: dict[str, None] = {}

    def follow(nodes: Iterable[ast.AST], bound: set[str]) -> set[str]:
        for node in nodes:
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                bound.add(node.id)
            elif isinstance(node, ast.Name) and node.id in doubtful and node.id not in bound:
                found[node.id] = None
            elif isinstance(node, ast.If):
                follow([node.test], bound)
                first, second = follow(node.body, set(bound)), follow(node.orelse, set(bound))
                doubtful.update(first ^ second)
                bound |= first & second
            elif isinstance(node, ast.Assign):
                follow([node.value, *node.targets], bound)
            elif isinstance(node, ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp):
                follow([*node.generators, *ast.iter_child_nodes(node)], set(bound))
            elif not isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Lambda):
                follow(ast.iter_child_nodes(node), bound)
        return bound

    follow(source.tree.body, set())
    return list(found)


def misspelt(source: Source, given: Collection[str], missing: Collection[str]) -> set[str]:
    """Unused names that are near to one that the script is sure to need, and lacks."""
    import difflib

    plain = (each for each in source.tree.body if isinstance(each, ast.Assign | ast.Expr))
    sure = {name for statement in plain for name in _always_read(statement)} & set(missing)
    unused = (name for name in given if name not in source.names)
    return {name for name in unused if difflib.get_close_matches(name, sure, 1, 0.75)}


def _always_read(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Name):
        yield node.id
    elif isinstance(node, ast.Assign | ast.Expr | ast.BinOp | ast.UnaryOp | ast.Call | ast.List):
        for child in ast.iter_child_nodes(node):
            yield from _always_read(child)


def asked_for(source: Source) -> list[str]:
    """The inputs that a comment lists, and those that the script reads from Me by name."""
    names = list(source.directives.get(INPUTS, ()))
    for node in source.nodes:
        match node:
            case ast.Subscript(
                ast.Attribute(_, "InputVariables" | "InputStringVariables"),
                ast.Constant(str(key)),
                ast.Load(),
            ) if key:
                names.append(key)
    return names


def outputs_of(source: Source) -> dict[str, Real]:
    """Those that a comment lists, and those put in Me.OutputVariables by name."""
    units = dict.fromkeys(_output_keys(source), "")
    for name, unit in source.directives.get(OUTPUTS, {}).items():
        if name not in source.names and name not in units:
            hint = suggest(name, sorted(source.names))
            raise InputError(f"The script has no {name!r} to give as an output. {hint}")
        units[name] = unit
    return {
        name: Real(unit=unit, output=True, description="A result of the script")
        for name, unit in units.items()
        if name[:1] not in ("", "_")
    }


def _output_keys(source: Source) -> Iterator[str]:
    for node in source.nodes:
        match node:
            case ast.Subscript(
                ast.Attribute(_, "OutputVariables"), ast.Constant(str(key)), ast.Store()
            ) | ast.Call(
                ast.Attribute(ast.Attribute(_, "OutputVariables"), "Add"),
                [ast.Constant(str(key)), _],
            ):
                yield key


def plain_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """With lists for arrays, and without the numbers that were not given."""
    return {
        name: value.tolist() if isinstance(value, np.ndarray) else value
        for name, value in values.items()
        if not (isinstance(value, float) and np.isnan(value))
    }


def given_in(entries: list[Entry]) -> list[str]:
    """The stored variables that have a value. Emptying one that is not read removes it."""
    current = [
        entry
        for entry in entries
        if entry["arguments"].get("description") == VARIABLE and not entry.get("retired")
    ]
    return [name for name, value in plain_values(stored_inputs(current)).items() if value != ""]
