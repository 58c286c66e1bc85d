"""Libraries as they were when DWSIM's scripts were written."""

import functools
import importlib
import tempfile
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from capebridge.standard.errors import InputError

_CONVERTERS = {".cti": "cantera.cti2yaml", ".xml": "cantera.ctml2yaml"}
_CONVERTED = "mechanism.yaml"


class _Older:
    def __init__(self, module: ModuleType) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return getattr(self._module, name)


class _Scipy(_Older):
    """scipy once had numpy's functions too, such as scipy.exp."""

    def __getattr__(self, name: str) -> Any:
        was_numpys = not (name.startswith("_") or hasattr(self._module, name)) and hasattr(np, name)
        return getattr(np if was_numpys else self._module, name)


class _Cantera(_Older):
    """Cantera 3 reads only YAML, but has converters for the two formats that it dropped."""

    def Solution(self, infile: Any = "", *arguments: Any, **options: Any) -> Any:
        old = Path(infile)
        if old.suffix.lower() in _CONVERTERS:
            paths = (Path(folder, old) for folder in self._module.get_data_directories())
            if found := next(filter(Path.is_file, paths), None):
                folder = _converted(found.resolve(), found.stat().st_mtime_ns)
                infile = str(Path(folder.name, _CONVERTED))
            else:  # The files that come with Cantera, such as gri30, have kept their names.
                infile = str(old.with_suffix(".yaml"))
        return self._module.Solution(infile, *arguments, **options)


@functools.lru_cache(4)
def _converted(file: Path, changed: int) -> tempfile.TemporaryDirectory[str]:
    """A folder with the mechanism as YAML, which lasts for as long as it is cached.

    Given as text, a mechanism that Cantera loads from a file in seconds takes it minutes.
    """
    folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    converter = importlib.import_module(_CONVERTERS[file.suffix.lower()])
    try:
        converter.convert(file, Path(folder.name, _CONVERTED))
    except SystemExit:  # cti2yaml prints the faulty line, and exits.
        folder.cleanup()
        raise InputError(
            f"Cantera cannot convert {file}. `python -m {converter.__name__} FILE` shows the line."
        ) from None
    return folder


def as_it_was(module: Any) -> Any:
    for name, older in (("scipy", _Scipy), ("cantera", _Cantera)):
        if getattr(module, "__name__", "") == name:
            return older(module)
    return module
