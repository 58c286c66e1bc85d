"""Runs the author's files as modules, and again once they or the modules beside them change."""

import binascii
import importlib.util
import io
import linecache
import sys
import threading
import tokenize
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import CodeType, ModuleType

from capebridge.loading.failures import is_authors
from capebridge.loading.watch import WatchedFile, depend_on
from capebridge.text import decode

_OWN_NAME = "capebridge_model_"

_lock = threading.RLock()
_folders: list[Path] = []
_run: dict[Path, tuple[ModuleType, list[WatchedFile]]] = {}
_imported: dict[str, WatchedFile] = {}
"""The file of each module of the author's that a model has imported."""


def load_file(path: Path) -> ModuleType:
    with _lock:
        if path in _run and not any(file.has_changed() for file in _run[path][1]):
            module, files = _run[path]
        else:
            _run.pop(path, None)
            file = WatchedFile(path)
            with beside(path.parent) as files:
                files.append(file)
                module = run_as_module(decode_source(file.read()), str(path))
            _run[path] = module, files
        depend_on(files)
        return module


def import_module(name: str, folder: Path | None) -> ModuleType:
    """`folder` is where to look for a module that is not installed."""
    with _lock:
        _forget_changed()
        top = name.partition(".")[0]
        if folder and top not in sys.modules and not importlib.util.find_spec(top):
            _offer_neighbours(folder)
        try:
            return importlib.import_module(name)
        finally:
            depend_on(_watch({top}, None))


def run_as_module(text: str, file: str) -> ModuleType:
    """Runs code under a name of its own, so that two model.py files do not collide."""
    module = ModuleType(f"{_OWN_NAME}{binascii.crc32(file.encode(errors='replace')):08x}")
    sys.modules[module.__name__], module.__file__ = module, file
    exec(compiled(text, file), vars(module))
    return module


def source_of(module: str) -> Path | str:
    """What loads a module in another process: its name, or its file if we made the name up."""
    return _file_of(sys.modules[module]) if module.startswith(_OWN_NAME) else module


def compiled(text: str, file: str) -> CodeType:
    """Tracebacks and debuggers then show this text, whatever becomes of the file."""
    linecache.cache[file] = len(text), None, text.splitlines(keepends=True), file
    return compile(text, file, "exec", dont_inherit=True)


@contextmanager
def beside(folder: Path) -> Iterator[list[WatchedFile]]:
    """Lets the code inside import from a folder. Afterwards the list holds what it imported."""
    files: list[WatchedFile] = []
    with _lock:
        _forget_changed()
        _offer_neighbours(folder)
        sys.path.insert(0, str(folder))
        try:
            yield files
        finally:
            sys.path.remove(str(folder))
            files += _watch(names_in(folder), folder)
            depend_on(files)


def names_in(folder: Path) -> set[str]:
    """The top-level modules that a folder may offer."""
    return {each.name.removesuffix(".py") for each in folder.iterdir()}


def decode_source(data: bytes) -> str:
    return decode(data, unmarked=declared_encoding(data))


def declared_encoding(data: bytes) -> str:
    try:
        return tokenize.detect_encoding(io.BytesIO(data).readline)[0]
    except SyntaxError:
        return "utf-8"


def _file_of(module: object) -> Path:
    return Path(vars(module).get("__file__") or "") if isinstance(module, ModuleType) else Path()


def _is_beside(file: Path, module: str, folder: Path) -> bool:
    top = module.partition(".")[0]
    return file == folder / f"{top}.py" or file.is_relative_to(folder / top)


def _watch(packages: set[str], folder: Path | None) -> Iterator[WatchedFile]:
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in packages - {"capebridge"}:
            file = _file_of(module)
            is_wanted = folder is None or _is_beside(file, name, folder)
            if is_wanted and file.suffix == ".py" and is_authors(str(file)):
                if name not in _imported or _imported[name].path != file:
                    _imported[name] = WatchedFile(file)
                yield _imported[name]


def _forget_changed() -> None:
    # Finds files made since the last import. importlib.invalidate_caches() would too, but it
    # can raise on Python 3.11.9.
    sys.path_importer_cache.clear()
    changed = [file.path for file in _imported.values() if file.has_changed()]
    for path in changed:
        # Python judges its byte code by size and whole seconds, which a quick edit can keep.
        with suppress(OSError):
            Path(importlib.util.cache_from_source(str(path))).unlink()
        linecache.cache.pop(str(path), None)
    # Modules hold each other's objects, so all that came from one folder go together.
    roots = {_root(name, file.path) for name, file in _imported.items() if file.path in changed}
    for name, file in list(_imported.items()):
        if _root(name, file.path) in roots:
            del _imported[name]
            sys.modules.pop(name, None)


def _root(module: str, file: Path) -> Path:
    return file.parents[module.count(".") + (file.stem == "__init__")]


def _offer_neighbours(folder: Path) -> None:
    """Lets a model import its own helpers.py, not the one of a model loaded earlier."""
    if folder not in _folders:
        _folders.append(folder)
        sys.path.append(str(folder))
    others = [other for other in _folders if other != folder]
    own = names_in(folder) if others else set()
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in own and any(
            _is_beside(_file_of(module), name, other) for other in others
        ):
            del sys.modules[name]
