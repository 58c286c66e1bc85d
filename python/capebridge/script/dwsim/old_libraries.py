"""Libraries as they were when DWSIM's scripts were written."""

import functools
import importlib
import tempfile
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

_CONVERTERS = {".cti": "cantera.cti2yaml", ".xml": "cantera.ctml2yaml"}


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

    def Solution(self, file: Any = "", *arguments: Any, **options: Any) -> Any:
        old = Path(file)
        if old.suffix.lower() in _CONVERTERS:
            paths = (Path(folder, old) for folder in self._module.get_data_directories())
            if found := next(filter(Path.is_file, paths), None):
                text = _as_yaml(found.resolve(), found.stat().st_mtime_ns)
                return self._module.Solution("", *arguments, yaml=text, **options)
            # The files that come with Cantera, such as gri30, have kept their names.
            file = str(old.with_suffix(".yaml"))
        return self._module.Solution(file, *arguments, **options)


@functools.lru_cache(4)
def _as_yaml(file: Path, changed: int) -> str:
    with tempfile.TemporaryDirectory() as folder:
        converted = Path(folder, "converted.yaml")
        importlib.import_module(_CONVERTERS[file.suffix.lower()]).convert(file, converted)
        return converted.read_text("utf-8")


def as_it_was(module: Any) -> Any:
    for name, older in (("scipy", _Scipy), ("cantera", _Cantera)):
        if getattr(module, "__name__", "") == name:
            return older(module)
    return module
