"""Finds model classes from "file.py:Class", "package.module:Class" or a file alone."""

import hashlib
import importlib.util
import io
import linecache
import sys
import threading
import tokenize
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from capebridge.members import Model, is_abstract
from capebridge.standard.errors import InputError
from capebridge.text import decode, suggest
from capebridge.unit.failures import describe

# A flowsheet file is a model too. Its reader is in a higher layer, so it is known here by name.
_OTHER_FORMATS = {".toml": "capebridge.flowsheet.composite"}

Kind = TypeVar("Kind", bound=Model)

_lock = threading.RLock()
_sources: dict[str, bytes] = {}
_folders: list[Path] = []
_used: ContextVar[set[Path] | None] = ContextVar("used", default=None)


@dataclass(frozen=True)
class ModelReference:
    source: Path | str
    """An absolute file, or the name of an importable module."""
    class_name: str = ""
    folder: Path | None = field(default=None, compare=False)
    """Where to look for a module that is not installed."""

    @classmethod
    def parse(cls, text: str, folder: Path | None = None) -> "ModelReference":
        """A relative file is taken from `folder`, or else the current one."""
        source, _, class_name = text.strip().rpartition(":")
        if not (source and class_name.isidentifier()):
            source, class_name = text.strip(), ""
        if source.lower().endswith((".py", *_OTHER_FORMATS)):
            # Flowsheet files written on Windows are run elsewhere too.
            return cls(((folder or Path()) / source.replace("\\", "/")).resolve(), class_name)
        if all(part.isidentifier() for part in source.split(".")):
            return cls(source, class_name, (folder or Path()).resolve())
        raise InputError(f"{text!r} is not a model. Write file.py:Class or package.module:Class.")

    def __str__(self) -> str:
        return f"{self.source}:{self.class_name}" if self.class_name else str(self.source)


def load_models(reference: ModelReference, kind: type[Kind]) -> dict[str, type[Kind]]:
    """The named class, or every model that the file defines. Raises InputError."""
    note_use(source := reference.source)
    if isinstance(source, Path) and (reader := _OTHER_FORMATS.get(source.suffix.lower())):
        model = importlib.import_module(reader).load(source)
        if not issubclass(model, kind):
            raise InputError(f"{source} is a flowsheet, not a {kind.__name__}.")
        return {model.__name__: model}
    module = _load_module(source, reference.folder)
    models = {
        name: value
        for name, value in vars(module).items()
        if isinstance(value, type) and issubclass(value, kind) and not is_abstract(value)
    }
    name = reference.class_name
    if name:
        if name not in models:
            raise InputError(
                f"{reference.source} has no {kind.__name__} {name!r}. {suggest(name, models)}"
            )
        return {name: models[name]}
    own = {
        name: model
        for name, model in models.items()
        if f"{model.__module__}.".startswith(f"{module.__name__}.")
        and name == model.__name__
        and not name.startswith("_")
    }
    if not own:
        base = "Unit or PropertyPackage" if kind is Model else kind.__name__
        raise InputError(f"{reference.source} defines no model. Write a subclass of {base} in it.")
    return own


def load_model(reference: ModelReference, kind: type[Kind]) -> type[Kind]:
    """The named class, or a file's only model. Raises InputError."""
    first, *others = models = load_models(reference, kind)
    if others:
        raise InputError(
            f"{reference.source} defines {', '.join(models)}. Name one, as in {reference}:{first}."
        )
    return models[first]


@contextmanager
def recording_files() -> Iterator[set[Path]]:
    """Collects the files of the models loaded inside, and the modules beside them."""
    files: set[Path] = set()
    token = _used.set(files)
    try:
        yield files
    finally:
        _used.reset(token)
    folders = {file.parent for file in files}
    for name, module in list(sys.modules.items()):
        file = (
            Path(vars(module).get("__file__") or "") if isinstance(module, ModuleType) else Path()
        )
        if any(_is_beside(file, name, folder) for folder in folders):
            files.add(file)


def note_use(source: Path | str) -> None:
    if isinstance(source, Path) and (files := _used.get()) is not None:
        files.add(source.resolve())


def _is_beside(file: Path, module: str, folder: Path) -> bool:
    top = module.partition(".")[0]
    return file == folder / f"{top}.py" or file.is_relative_to(folder / top)


def _load_module(source: Path | str, folder: Path | None) -> ModuleType:
    if isinstance(source, Path) and not source.is_file():
        raise InputError(f"The model file {source} does not exist.")
    try:
        with _lock:
            # Finds files made since the last import. importlib.invalidate_caches() would
            # too, but it can raise on Python 3.11.9.
            sys.path_importer_cache.clear()
            if isinstance(source, Path):
                return _load_file(source)
            top = source.partition(".")[0]
            if folder and top not in sys.modules and not importlib.util.find_spec(top):
                _offer_neighbours(folder)
            return importlib.import_module(source)
    except (Exception, SystemExit) as error:
        raise InputError(f"{source} cannot be loaded. {describe(error)}") from error


def _load_file(path: Path) -> ModuleType:
    """Runs a file under a name of its own, so that two model.py files do not collide."""
    name = f"capebridge_model_{hashlib.sha256(bytes(path)).hexdigest()[:16]}"
    data = path.read_bytes()
    if _sources.get(name) == data:
        return sys.modules[name]
    _sources.pop(name, None)
    text = _decode_source(data)
    linecache.cache[str(path)] = len(text), None, text.splitlines(keepends=True), str(path)
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    _offer_neighbours(path.parent)
    sys.path.insert(0, str(path.parent))
    try:
        exec(compile(text, str(path), "exec", dont_inherit=True), vars(module))
    finally:
        sys.path.remove(str(path.parent))
    _sources[name] = data
    return module


def _decode_source(data: bytes) -> str:
    try:
        declared, _ = tokenize.detect_encoding(io.BytesIO(data).readline)
    except SyntaxError:
        declared = "utf-8"
    return decode(data, unmarked=declared)


def _offer_neighbours(folder: Path) -> None:
    """Lets a model import its own helpers.py, not the one of a model loaded earlier."""
    if folder not in _folders:
        _folders.append(folder)
        sys.path.append(str(folder))
    others = [other for other in _folders if other != folder]
    for name, module in list(sys.modules.items()) if others else []:
        top = name.partition(".")[0]
        file = Path(vars(module).get("__file__") or "") if isinstance(module, ModuleType) else None
        if file is None or not file.name:
            continue
        is_foreign = any(_is_beside(file, name, other) for other in others)
        if is_foreign and ((folder / f"{top}.py").is_file() or (folder / top).is_dir()):
            del sys.modules[name]
