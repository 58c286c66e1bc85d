"""The base of every stand-in for one of DWSIM's objects, and .NET's collections."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from capebridge.standard.errors import InputError, ModelError
from capebridge.text import suggest


class Absent(ModelError, AttributeError):
    """A script used something of DWSIM's that we lack."""


class MissingKey(ModelError, KeyError):
    __str__ = ModelError.__str__


class Imitation:
    """Offers a part of one of DWSIM's objects, and names the replacement for the rest.

    A subclass has ordinary methods and properties, or a table of `_members` and a `_get`.
    """

    _members: Mapping[str, Any] = {}
    _advice = ""

    def __init__(self, name: str, advice: str = "") -> None:
        self._name, self._advice = name, advice or self._advice

    def _get(self, member: str) -> Any:
        return self._members[member]

    def _set(self, member: str, value: Any) -> None:
        raise Absent(f"{self._name}.{member} cannot be set outside DWSIM. {self._advice}".strip())

    def __getattr__(self, member: str) -> Any:
        if member.startswith("_"):
            raise AttributeError(member)
        if member not in self._members:
            raise self._absent(member)
        return self._get(member)

    def __setattr__(self, member: str, value: object) -> None:
        if member.startswith("_") or isinstance(getattr(type(self), member, None), property):
            super().__setattr__(member, value)
        elif member in self._members:
            self._set(member, value)
        else:
            raise self._absent(member)

    def __repr__(self) -> str:
        return f"<{self._name}>"

    def _absent(self, member: str) -> Absent:
        offered = [name for name in (*self._members, *dir(type(self))) if not name.startswith("_")]
        hint = suggest(member, offered) if offered else ""
        parts = f"{self._name}.{member} is not available outside DWSIM.", self._advice, hint
        return Absent(" ".join(filter(None, parts)))


class Values(list[Any]):
    """A list that also has the usual members of a .NET array or List, with LINQ's."""

    Length = Count = property(list.__len__)
    Add, AddRange, Clear, Contains = list.append, list.extend, list.clear, list.__contains__

    def ToList(self) -> "Values":
        return Values(self)

    ToArray = Clone = ToList

    def IndexOf(self, item: object) -> int:
        return self.index(item) if item in self else -1

    def GetLength(self, dimension: int) -> int:
        return len(self[0]) if dimension else len(self)

    def Sum(self) -> Any:
        return sum(self)

    def Min(self) -> Any:
        return min(self)

    def Max(self) -> Any:
        return max(self)


class Names(Values):
    """Another simulator may spell a compound otherwise, so `position` finds one."""

    def __init__(self, names: Iterable[str], position: Callable[[str], int]) -> None:
        super().__init__(names)
        self._position = position

    def IndexOf(self, item: object) -> int:
        try:
            return self._position(str(item))
        except InputError:
            return -1

    def index(self, item: Any, *limits: Any) -> int:
        return self._position(item)

    def __contains__(self, item: object) -> bool:
        return self.IndexOf(item) >= 0

    def ToList(self) -> "Names":
        return Names(self, self._position)

    Contains, ToArray, Clone = __contains__, ToList, ToList


def number_for(member: str, value: Any) -> float:
    """What a script assigns as one number. It may come in one of .NET's own Nullables."""
    value = getattr(value, "Value", value)
    try:
        return float(value.item() if isinstance(value, np.ndarray) else value)
    except (TypeError, ValueError):
        cure = " GetProp gives a list, so write [0] after it." * isinstance(value, list)
        raise InputError(f"{member} needs a number, not {value!r}.{cure}") from None


class Matrix:
    """A .NET array of two dimensions. Its length and its iteration take in every cell."""

    def __init__(self, rows: Iterable[Iterable[Any]]) -> None:
        self._rows = Values(map(list, rows))
        self.GetLength = self._rows.GetLength

    def __getitem__(self, cell: tuple[int, int]) -> Any:
        return self._rows[cell[0]][cell[1]]

    def __setitem__(self, cell: tuple[int, int], value: Any) -> None:
        self._rows[cell[0]][cell[1]] = value

    def __iter__(self) -> Iterator[Any]:
        return (cell for row in self._rows for cell in row)

    def __len__(self) -> int:
        return sum(map(len, self._rows))

    Length = property(__len__)


class Pair(NamedTuple):
    Key: Any
    Value: Any


class Dictionary(dict[Any, Any]):
    """A .NET Dictionary, whose iteration gives pairs. `names` finds a key in another spelling."""

    def __init__(self, items: Any = (), names: Names | None = None) -> None:
        super().__init__(items)
        self._names = names

    def __missing__(self, key: Any) -> Any:
        if self._names is None:
            raise MissingKey(f"There is no key {key!r}. {suggest(str(key), map(str, self.keys()))}")
        return self[self._names[self._names.index(key)]]

    def __contains__(self, key: object) -> bool:
        return super().__contains__(key) or key in (self._names or ())

    def __iter__(self) -> Iterator[Pair]:
        return (Pair(*item) for item in self.items())

    Count = property(dict.__len__)
    Keys = property(lambda self: (self._names or Values(self.keys())).ToList())
    Values = property(lambda self: Values(self.values()))
    Add, Clear, ContainsKey = dict.__setitem__, dict.clear, __contains__
