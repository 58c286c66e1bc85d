"""A TOML file as nested tables that know their place in it, for error messages."""

import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from capebridge.standard.errors import CapeBridgeError, InputError
from capebridge.text import decode, suggest

LARGEST_FILE = 4 * 2**20

Kind = TypeVar("Kind")

_KIND_NAMES: dict[type, str] = {
    dict: "a table",
    list: "a list",
    str: "text in quotes",
    bool: "true or false",
}


class PlacedError(InputError):
    """An error whose message already starts with its key."""


class Table:
    def __init__(self, values: dict[str, Any], key: str = "") -> None:
        self.values, self.key = values, key

    @classmethod
    def read(cls, path: Path) -> "Table":
        try:
            with path.open("rb") as file:
                data = file.read(LARGEST_FILE + 1)
        except OSError as error:
            raise InputError(f"The file cannot be read: {error.strerror}.") from None
        if len(data) > LARGEST_FILE:
            raise InputError(f"A flowsheet file may be at most {LARGEST_FILE // 2**20} MiB.")
        try:
            text = decode(data)
            return cls(tomllib.loads(text))
        except UnicodeDecodeError:
            raise InputError("The file is not text. Save it as UTF-8.") from None
        except RecursionError:
            raise InputError("The file's lists or tables are nested too deeply.") from None
        except ValueError as error:
            raise InputError(f"The file is not valid TOML: {error}.{_toml_hint(text)}") from None

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def allow_only(self, known: Collection[str], what: str = "key") -> None:
        for name in self.values:
            if name not in known:
                with self.at(name):
                    raise InputError(f"There is no such {what}. {suggest(name, known)}")

    def get(self, name: str, kind: type[Kind], default: Kind | None = None) -> Kind:
        """A value of the given type, which is required unless there is a default."""
        value = self.values.get(name, default)
        with self.at(name):
            if value is None:
                raise InputError("This key is missing. Add it.")
            if not isinstance(value, kind):
                raise InputError(f"Expected {_KIND_NAMES[kind]}, not {value!r}.")
        return value

    def table(self, name: str, required: bool = False) -> "Table":
        return Table(self.get(name, dict, None if required else {}), self._key_of(name))

    @contextmanager
    def at(self, name: str = "") -> Iterator[None]:
        """Puts the key in front of any error raised inside."""
        try:
            yield
        except PlacedError:
            raise
        except CapeBridgeError as error:
            raise PlacedError(f"{self._key_of(name)}: {error}") from error

    def _key_of(self, name: str) -> str:
        return ".".join(part for part in (self.key, name) if part)


def _toml_hint(text: str) -> str:
    if any(quote in text for quote in "“”\N{LEFT SINGLE QUOTATION MARK}"):
        return " Replace typographic quotes with straight ones."
    if "\N{NO-BREAK SPACE}" in text:
        return " Replace no-break spaces with plain ones."
    if "\\" in text:
        return " In a path, write / for \\."
    return ' A value with a unit needs quotes, as in "25 degC", and decimals take a point.'
