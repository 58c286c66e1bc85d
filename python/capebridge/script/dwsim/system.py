"""The little of .NET's System that scripts use, in plain Python."""

import math
import os
import sys
from collections.abc import Callable
from typing import Any

from capebridge.script.dwsim.imitation import Dictionary, Matrix, Values
from capebridge.unit.log import LOG


class Generic:
    """A generic class: `Array[float]` is a function that makes one."""

    def __init__(self, make: Callable[..., Any], **members: Any) -> None:
        self._make = make
        vars(self).update(members)

    def __getitem__(self, kind: Any) -> Callable[..., Any]:
        return lambda *arguments: self._make(kind, *arguments)


class Double(float):
    NaN, PositiveInfinity, NegativeInfinity = math.nan, math.inf, -math.inf
    MaxValue, MinValue, Epsilon = sys.float_info.max, -sys.float_info.max, math.ulp(0.0)
    IsNaN, IsInfinity, Parse = staticmethod(math.isnan), staticmethod(math.isinf), float


def _item(kind: Any, value: Any = None) -> Any:
    return float(value) if kind in (float, Double) and value is not None else value


def _blank(kind: Any, *sizes: int) -> Values | Matrix:
    zero = 0.0 if kind in (float, Double) else 0 if kind is int else None
    row = Values([zero] * sizes[-1])
    return Matrix([row] * sizes[0]) if len(sizes) == 2 else row


def _array(kind: Any, items: Any = ()) -> Values | Matrix:
    if isinstance(items, int):
        return _blank(kind, items)
    return Values(_item(kind, each) for each in items)


def _copy(source: Any, target: Any, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


def _show(text: object, *options: object) -> None:
    """A dialog would hold up the simulator at every pass of a recycle."""
    LOG.info("%s", text)


_SAME_IN_MATH = "Exp Log Log10 Sqrt Pow Sin Cos Tan Asin Acos Atan Atan2 Sinh Cosh Tanh Floor"

MEMBERS: dict[str, Any] = {
    "Array": Generic(
        _array, Copy=_copy, CreateInstance=_blank, IndexOf=lambda a, x: Values(a).IndexOf(x)
    ),
    "Nullable": Generic(_item),
    "Double": Double,
    "Int32": int,
    "String": str,
    "Boolean": bool,
    "Object": object,
    "Exception": Exception,
    "Collections": {
        "Generic": {
            "Dictionary": Generic(lambda kinds: Dictionary()),
            "List": Generic(lambda kind, items=(): _array(kind, [*items])),
        }
    },
    "Console": {"WriteLine": _show},
    "Convert": {"ToDouble": float, "ToInt32": round, "ToString": str},
    "IO": {
        "File": {"Exists": os.path.isfile},
        "Path": {
            "Combine": os.path.join,
            "GetDirectoryName": os.path.dirname,
            "GetFileName": os.path.basename,
        },
    },
    "Linq": {},
    "Math": {
        **{name: getattr(math, name.lower()) for name in _SAME_IN_MATH.split()},
        "Abs": abs,
        "Ceiling": math.ceil,
        "Max": max,
        "Min": min,
        "Round": round,
        "Sign": lambda x: int(x > 0) - int(x < 0),
        "Truncate": math.trunc,
        "PI": math.pi,
        "E": math.e,
    },
    "Windows": {"Forms": {"MessageBox": {"Show": _show}}},
}
