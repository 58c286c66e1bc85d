"""Where the same text means something else: Python 2's meaning, or else a warning."""

import ast
import builtins
import functools
import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from numbers import Integral
from typing import Any

OPERAND = "__operand__"
"""The name under which a script finds what `division_watch` makes."""
_OLD_METHODS = {
    "has_key": "__contains__",
    "iteritems": "items",
    "iterkeys": "keys",
    "itervalues": "values",
}


def _listing(function: Callable[..., Any]) -> Callable[..., list[Any]]:
    return lambda *arguments: list(function(*arguments))


def _round(number: float, ndigits: int = 0) -> float:
    """Halves go away from zero, where Python 3 takes the even neighbour."""
    if not math.isfinite(number):
        return number
    scale = Fraction(10) ** ndigits
    whole = math.floor(abs(Fraction(float(number))) * scale + Fraction(1, 2))
    return math.copysign(whole / scale, number)


_DROPPED = {
    "xrange": range,
    "unicode": str,
    "basestring": str,
    "long": int,
    "reduce": functools.reduce,
    "cmp": lambda first, second: int(first > second) - int(first < second),
}
BUILTINS: dict[str, Any] = {
    **_DROPPED,
    **{name: _listing(getattr(builtins, name)) for name in ("range", "zip", "map", "filter")},
    "round": _round,
}


def has_old_calls(nodes: list[ast.AST]) -> bool:
    """Whether the script calls a function or a dict's method that Python 3 has dropped."""
    own, called = set[str](), set[str]()
    for node in nodes:
        match node:
            case ast.Call(ast.Name(name)) if name in _DROPPED:
                called.add(name)
            case ast.Call(ast.Attribute(_, name)) if name in _OLD_METHODS:
                called.add(name)
            case ast.FunctionDef(name) | ast.Name(name, ast.Store()) | ast.arg(name):
                own.add(name)
            case ast.alias("*"):  # It may bring any name.
                own.update(_DROPPED.keys() - {"xrange"})
            case ast.alias(name, other):
                own.add(other or name)
    return bool(called - own)


def adapted(tree: ast.Module) -> ast.Module:
    """Gives dicts their old methods, and passes the operands of each `/` through OPERAND."""
    asks_for_true_division = any(
        isinstance(node, ast.ImportFrom)
        and node.module == "__future__"
        and any(each.name == "division" for each in node.names)
        for node in tree.body
    )
    own = {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
    for node in list(ast.walk(tree)):
        match node:
            case ast.BinOp(op=ast.Div()) if not asks_for_true_division:
                node.left = _call(OPERAND, node.left)
                node.right = _call(OPERAND, node.right, ast.Constant(node.lineno))
            case ast.AugAssign(op=ast.Div()) if not asks_for_true_division:
                node.value = _call(OPERAND, node.value, ast.Constant(node.lineno))
            case ast.Call(ast.Attribute(attr=name) as method) if name not in own:
                method.attr = _OLD_METHODS.get(name, name)
            case ast.Subscript(ast.Call(ast.Attribute(_, "keys" | "values" | "items"), []) as view):
                node.value = ast.List([ast.Starred(view, ast.Load())], ast.Load())
    return ast.fix_missing_locations(tree)


def _call(name: str, first: ast.expr, *others: ast.expr) -> ast.Call:
    return ast.copy_location(ast.Call(ast.Name(name, ast.Load()), [first, *others], []), first)


def division_watch(warn: Callable[[str], None]) -> Callable[..., Any]:
    """Warns once for each line where Python 2 would round a quotient down."""
    lines: set[int] = set()

    class Divisor(int):
        """Python asks a subclass on the right first, so this sees the dividend of `/` and `/=`."""

        line: int

        def __rtruediv__(self, left: Any) -> Any:
            if not isinstance(left, int):
                return NotImplemented
            right = int(self)
            if right and left % right and self.line not in lines:
                lines.add(self.line)
                warn(
                    f"In line {self.line}, {left}/{right} is {left / right:.6g} here, but "
                    f"{left // right} in Python 2, which this script seems written for. Write "
                    f"{left}//{right} or {left}.0/{right} to say which is meant."
                )
            return left / right

    def operand(value: Any, line: int = 0) -> Any:
        """A divisor comes with its line. numpy's integers become plain, or they would go first."""
        if type(value) is float or not isinstance(value, Integral):
            return value
        if not line or line in lines:
            return int(value)
        divisor = Divisor(value)
        divisor.line = line
        return divisor

    return operand


def leaks(tree: ast.Module) -> Iterator[str]:
    """Warnings of names that are read after a list comprehension, which in Python 2 set them."""
    for scope in ast.walk(tree):
        if isinstance(scope, ast.Module | ast.FunctionDef):
            yield from _leaks_in(scope.body, {}, set())


def _leaks_in(nodes: Iterable[ast.AST], leaked: dict[str, int], hidden: set[str]) -> Iterator[str]:
    """`leaked` has the line that last set each name, and `hidden` the loop variables in force."""
    for node in nodes:
        match node:
            case ast.Name(name, ast.Store()):
                leaked.pop(name, None)
            case ast.Name(name) if name in leaked and name not in hidden:
                yield (
                    f"In line {node.lineno}, Python 2 would take {name} from the list "
                    f"comprehension in line {leaked.pop(name)}. Here it does not. Rename one."
                )
            case ast.Assign(targets, value):
                yield from _leaks_in([value, *targets], leaked, hidden)
            case ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp():
                parts = (each for loop in node.generators for each in ast.walk(loop.target))
                own = {each.id for each in parts if isinstance(each, ast.Name)}
                yield from _leaks_in(ast.iter_child_nodes(node), dict(leaked), hidden | own)
                if isinstance(node, ast.ListComp):
                    leaked.update(dict.fromkeys(own, node.lineno))
            case ast.FunctionDef() | ast.ClassDef() | ast.Lambda():
                pass
            case _:
                yield from _leaks_in(ast.iter_child_nodes(node), leaked, hidden)
