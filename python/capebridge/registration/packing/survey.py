"""Finds what models need: their author's files, and the distributions that those import.

Loading a model shows what it imports and opens at once. Its text shows what it may use later.
"""

import importlib.machinery
import importlib.util
import os
import re
import sys
import sysconfig
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath

from capebridge.legacy import library
from capebridge.loading.failures import is_authors
from capebridge.loading.watch import watching
from capebridge.registration.packing.distributions import Environment
from capebridge.registration.packing.manifest import MANIFEST
from capebridge.registration.packing.mentions import Mentions, mentions_in
from capebridge.standard.errors import InputError, InputWarning

_LIBRARIES = {
    "GamsModel": "capebridge[gams]",
    "CoolProp": "capebridge[coolprop]",
    "PCSAFT": "capebridge[saft]",
    "Cantera": "capebridge[cantera]",
    "Plot": "matplotlib",
}
"""These classes of ours import a library only when it is used."""
_LONGEST_PATH = 260


class Survey:
    def __init__(self, environment: Environment) -> None:
        self.files: set[Path] = set()
        """The author's modules and data."""
        self.search_path: dict[Path, None] = {}
        """The folders from which Python imports modules that no distribution installed."""
        self.libraries: dict[Path, Path] = {}
        """For each Fortran source, the library made from it."""
        self.requirements = {"capebridge"}
        self._environment, self._read = environment, set[Path]()

    @contextmanager
    def loading(self) -> Iterator[None]:
        """Takes all that the models loaded inside import and open."""
        before = dict(sys.modules)
        with watching() as watched, _noting_opened() as opened:
            yield
        loaded = {k: v for k, v in list(sys.modules.items()) if before.get(k) is not v}
        for file in {each.path for each in watched if each.path.is_file()}:
            self.add_file(file)
        for name, module in loaded.items():
            self._add_loaded(name, Path(str(getattr(module, "__dict__", {}).get("__file__"))))
        folders = {file.parent for file in self.files}
        for file in opened:
            below = (file.relative_to(each) for each in folders if file.is_relative_to(each))
            is_own = any(not any(map(_is_private, each.parts)) for each in below)
            if is_own and file.is_file() and is_authors(str(file)):
                self.add_file(file)

    def include(self, path: Path) -> None:
        if not path.exists():
            raise InputError(f"There is no {path} to include.")
        self._add(_absolute(path))

    def add_file(self, file: Path) -> None:
        """Also takes the modules and files that its text mentions."""
        self.files.add(file)
        if file in self._read:
            return
        self._read.add(file)
        found = mentions_in(file)
        for name in found.imports:
            self.add_import(name, file)
        for string in found.strings:
            for path in _paths_named(string, file, found.levels_up):
                self._add(path)
        self._add_implied(found, self.files)

    def add_import(self, name: str, importer: Path | None = None) -> None:
        """A top-level module. One beside the importer comes first, as it does in a simulator."""
        folders = [str(importer.parent)] if importer else []
        spec = importlib.machinery.PathFinder.find_spec(name, folders)
        if spec and spec.origin:
            self._add_code(Path(spec.origin))
        elif name not in sys.stdlib_module_names and name != "capebridge":
            with suppress(ValueError):  # Somebody has put a stand-in into sys.modules.
                spec = importlib.util.find_spec(name) or spec
            if spec and spec.has_location and spec.origin:
                self._add_module(name, Path(spec.origin))
            elif spec:
                for folder in spec.submodule_search_locations or ():
                    self._add_module(name, Path(folder, "__init__.py"))
            elif importer and name not in sys.modules:
                _warn(f"{importer} imports {name}, which is not installed, and so is not packed.")

    def _add_loaded(self, name: str, file: Path) -> None:
        if name.startswith("capebridge.models."):
            self._add_implied(mentions_in(file), file.parent.iterdir())
        elif name.isidentifier() and not name.startswith("capebridge_model_") and file.is_file():
            self._add_module(name, file)

    def _add_module(self, name: str, origin: Path) -> None:
        """Its distribution if one installed it, and otherwise its own files."""
        if name in sys.stdlib_module_names or name == "capebridge":
            return
        installers = self._environment.installers_of(origin)
        owners = installers or self._environment.editable_for(name)
        self.requirements.update(each.name for each in owners)
        if not installers and origin.parent != Path(sysconfig.get_path("stdlib")):
            self.search_path[self._add_code(_absolute(origin)).parent] = None

    def _add_code(self, origin: Path) -> Path:
        """A module, or a package with all that is in its folder."""
        self._add(whole := origin.parent if origin.name.startswith("__init__.") else origin)
        return whole

    def _add(self, path: Path) -> None:
        """A file, or all of a folder. What the tests in a folder mention is not taken."""
        if path.is_file():
            self.add_file(path)
        elif path not in self._read:
            self._read.add(path)
            files = list(_files_in(path))
            self.files.update(files)
            for file in files:
                inside = file.relative_to(path)
                if not re.search(r"(^|/)(tests?/|test_|conftest\.py)", inside.as_posix()):
                    self.add_file(file)

    def _add_implied(self, found: Mentions, files: Iterable[Path]) -> None:
        """What our own classes will need when this code uses them."""
        for name in found.names & _LIBRARIES.keys():
            try:
                self._environment.closure([_LIBRARIES[name]])
                self.requirements.add(_LIBRARIES[name])
            except InputError as error:
                _warn(f"{name} will not work in the pack. {error}")
        # The other computer has no compiler, so each source that is named gets its library.
        names = {PureWindowsPath(each).name for each in found.strings}
        for file in files:
            if file.name in names and file.suffix.lower() in library.SOURCES:
                self.libraries[file] = library.locate(file)


def _paths_named(string: str, file: Path, levels_up: int) -> Iterator[Path]:
    """The files and folders that a string in `file` may stand for."""
    text = re.sub(r"\*+", "*", string.replace("\\", "/"))
    text = re.sub(r"(?<=\.py):\w+$", "", text)  # As in a reactor's "shift.py:Shift".
    if len(text) > _LONGEST_PATH or re.search(r'[\0-\x1f<>"|?]', text) or not text.strip("./* "):
        return
    with suppress(OSError, ValueError):
        if PureWindowsPath(text).anchor:
            # A look at another computer's share could take long.
            if not text.startswith("//") and Path(text).is_file():
                _warn(
                    f"{file} names {string} by its whole path, which the other computer must have "
                    "too. To have it packed, write a path from Path(__file__).parent."
                )
            return
        for folder in file.parents[: levels_up + 1]:
            if "*" not in text:
                named = (_absolute(folder / f"{text}{end}") for end in ("", library.SUFFIX))
                yield from (p for p in named if p.exists() and not file.is_relative_to(p))
            elif re.search(r"\.(?!py$)\w+$", text):
                yield from (_absolute(each) for each in folder.glob(text) if each.is_file())


def _files_in(folder: Path) -> Iterator[Path]:
    """Without hidden files, environments and earlier packs."""
    for place, folders, files in os.walk(folder):
        if {"pyvenv.cfg", "conda-meta", MANIFEST} & {*files, *folders}:
            folders.clear()
            continue
        folders[:] = [name for name in folders if not _is_private(name)]
        paths = (Path(place, name) for name in files if not _is_private(name))
        yield from filter(Path.is_file, paths)


def _is_private(name: str) -> bool:
    return name.startswith(".") or name in ("__pycache__", "AppData")


def _absolute(path: Path) -> Path:
    """Spelt as a model's own file is, but a link to a file keeps its name."""
    return path.resolve() if path.is_dir() else path.parent.resolve() / path.name


@contextmanager
def _noting_opened() -> Iterator[list[Path]]:
    """The files that Python opens for reading. An audit hook stays for good, but falls silent."""
    opened: list[Path] = []
    listening = [True]

    def note(event: str, arguments: tuple[object, ...]) -> None:
        if listening and event == "open":
            file, _, flags = arguments
            is_written = isinstance(flags, int) and flags & (os.O_WRONLY | os.O_RDWR)
            if isinstance(file, str | os.PathLike) and not is_written:
                opened.append(Path(os.path.abspath(file)))  # noqa: PTH100

    sys.addaudithook(note)
    try:
        yield opened
    finally:
        listening.clear()


def _warn(text: str) -> None:
    warnings.warn(text, InputWarning, stacklevel=2)
