"""A flat script's import statements."""

import ast
import builtins
import sys
from collections.abc import Sequence
from contextlib import nullcontext, suppress
from functools import reduce
from pathlib import Path
from typing import Any

from capebridge.loading import modules
from capebridge.script.dwsim.namespaces import NAMESPACES, real_module
from capebridge.script.dwsim.old_libraries import as_it_was
from capebridge.script.source import Source
from capebridge.standard.errors import SetupError


class Importer:
    """The script's own `__import__`, so that nothing else in the process sees our stand-ins.

    It also keeps a script to its own helpers.py, when another folder's has been loaded since.
    """

    def __init__(self, source: Source, folder: Path | None) -> None:
        uses_dotnet = any(name in ("System", "clr") for name, _ in source.imports())
        self._is_old = source.is_dwsim or source.is_python2 or uses_dotnet
        self._own_modules: dict[str, Any] = {}
        self._has_dotnet = False
        if uses_dotnet and not source.is_dwsim:
            with suppress(SetupError):
                self._has_dotnet = bool(real_module("clr"))
        self.names = self._import_ahead(source, folder)
        """The names that star imports bring."""

    def __call__(
        self,
        name: str,
        globals: Any = None,
        locals: Any = None,
        fromlist: Sequence[str] = (),
        level: int = 0,
    ) -> Any:
        top, *inner = name.split(".")
        if name in self._own_modules and not level:
            return self._own_modules[name if fromlist else top]
        if top == "System" and self._has_dotnet:
            with suppress(ImportError):
                module = builtins.__import__(name, globals, locals, fromlist, level)
                if all(each == "*" or hasattr(module, each) for each in fromlist or ()):
                    return module
        if top in NAMESPACES and not level:
            return reduce(getattr, inner if fromlist else (), NAMESPACES[top])
        module = builtins.__import__(name, globals, locals, fromlist, level)
        return as_it_was(module) if self._is_old else module

    def _import_ahead(self, source: Source, folder: Path | None) -> set[str]:
        """Runs the star imports and those of the script's own modules. Returns the names set."""
        space: dict[str, Any] = {"__builtins__": {"__import__": self}}
        own = modules.names_in(folder) - NAMESPACES.keys() if folder else set()
        with modules.beside(folder) if folder else nullcontext():
            for package, node in source.imports():
                if package in own or node.names[0].name == "*":
                    # The script may prepare for it first. If not, it fails there, with its line.
                    with suppress(ImportError):
                        exec(compile(ast.Module([node], []), source.file, "exec"), space)
            loaded = dict(sys.modules)
        self._own_modules = {k: v for k, v in loaded.items() if k.partition(".")[0] in own}
        return set(space)
