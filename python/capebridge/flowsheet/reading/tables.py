"""A TOML file as nested tables that collect their faults, each with its key."""

import tomllib
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from capebridge.bridge.separate.address import is_remote
from capebridge.loading.watch import WatchedFile, depend_on, is_watching
from capebridge.standard.errors import CapeBridgeError, InputError
from capebridge.text import LARGEST_FILE, read_text, suggest

Kind = TypeVar("Kind")

_KIND_NAMES: dict[type, str] = {
    dict: "a table",
    list: "a list",
    str: "text in quotes",
    bool: "true or false",
}
_MOST_FAULTS = 50


class Table:
    def __init__(self, values: dict[str, Any], key: str, faults: list[str]) -> None:
        self.values, self.key, self.faults = values, key, faults

    @classmethod
    @contextmanager
    def reading(cls, path: Path) -> Iterator["Table"]:
        """At the end, raises one InputError with a line for each fault."""
        root = cls(_parsed(path), "", [])
        yield root
        if faults := list(dict.fromkeys(root.faults)):
            more = [f"and {len(faults) - _MOST_FAULTS} more faults."] * (len(faults) > _MOST_FAULTS)
            raise InputError(
                "\n".join(f"{path}: {fault}" for fault in faults[:_MOST_FAULTS] + more)
            )

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def fault(self, name: str, message: str) -> None:
        self.faults.append(": ".join(filter(None, [self._key_of(name), message])))

    def allow_only(self, known: Collection[str], what: str = "key") -> None:
        for name in self.values:
            if name not in known:
                self.fault(name, f"There is no such {what}. {suggest(name, known)}")

    def get(self, name: str, kind: type[Kind], required: bool = False) -> Kind | None:
        value = self.values.get(name)
        if value is None and required:
            self.fault(name, "This key is missing. Add it.")
        elif value is not None and not isinstance(value, kind):
            self.fault(name, f"Expected {_KIND_NAMES[kind]}, not {value!r}.")
        return value if isinstance(value, kind) else None

    def table(self, name: str) -> "Table":
        return Table(self.get(name, dict) or {}, self._key_of(name), self.faults)

    def tables(self, name: str) -> dict[str, "Table"]:
        outer = self.table(name)
        return {
            each: outer.table(each) for each in outer.values if outer.get(each, dict) is not None
        }

    def attempt(self, name: str, action: Callable[..., Kind], *arguments: Any) -> Kind | None:
        """The action's result, or None with its error noted under this key."""
        try:
            return action(*arguments)
        except CapeBridgeError as error:
            self.fault(name, str(error))
            return None

    def converted(self, name: str, convert: Callable[..., Kind], *arguments: Any) -> Kind | None:
        """convert(the key's value, *arguments), for a key that must be there."""
        if self.get(name, object, required=True) is None:
            return None
        return self.attempt(name, convert, self.values[name], *arguments)

    def _key_of(self, name: str) -> str:
        return ".".join(part for part in (self.key, name) if part)


def is_component(name: str) -> bool:
    """Whether a `model` or a `package` names an installed or a remote component."""
    return name.startswith("com:") or is_remote(name)


def _parsed(path: Path) -> dict[str, Any]:
    content = None
    if is_watching() and path.is_file() and path.stat().st_size <= LARGEST_FILE:
        depend_on([file := WatchedFile(path.resolve())])
        content = file.content
    text = read_text(path, content)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: The file's lists or tables are nested too deeply.") from None
    except ValueError as error:
        raise InputError(
            f"{path}: The file is not valid TOML: {error}.{_toml_hint(text)}"
        ) from None


def _toml_hint(text: str) -> str:
    if any(quote in text for quote in "“”\N{LEFT SINGLE QUOTATION MARK}"):
        return " Replace typographic quotes with straight ones."
    if "\N{NO-BREAK SPACE}" in text:
        return " Replace no-break spaces with plain ones."
    if "```" in text:
        return " Remove the lines of backticks."
    if "\\" in text:
        return " In a path, write / for \\."
    return ' A value with a unit needs quotes, as in "25 degC", and decimals take a point.'
