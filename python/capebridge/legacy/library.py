"""Finds, compiles and calls a shared library in this process."""

import ctypes
import hashlib
import re
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from capebridge.cache import user_folder
from capebridge.interpreter import NO_WINDOW
from capebridge.legacy.arguments import TYPES
from capebridge.standard.errors import LegacyError, SetupError

SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
SOURCES = (".f", ".for", ".f77", ".f90", ".f95")
_INCLUDE = re.compile(rb"""^[ \t]*#?[ \t]*include[ \t]*['"](.+?)['"]""", re.I | re.M)
_COMPILE_SECONDS = 300


def locate(path: Path) -> Path:
    """A library, with or without its suffix; or a source file, unless its library is beside it."""
    is_source = path.suffix.lower() in SOURCES
    for candidate in (path.with_suffix(SUFFIX),) if is_source else (path, Path(f"{path}{SUFFIX}")):
        if candidate.is_file():
            return candidate
    if not path.is_file():
        raise SetupError(f"The Fortran library {path} does not exist.")
    return _compiled(path)


def call(library: str, name: str, values: list[Any], types: list[str], returns: str) -> list[Any]:
    """Passes each value by reference in column order, and returns them all, then any result."""
    arrays = [np.array(value, order="F") for value in values]
    # A character argument's length follows the visible arguments.
    lengths = [
        ctypes.c_size_t(a.size)
        for a, kind in zip(arrays, types, strict=True)
        if kind == "character"
    ]
    routine = _routine(library, name)
    routine.restype = np.ctypeslib.as_ctypes_type(np.dtype(TYPES[returns])) if returns else None
    result = routine(*(ctypes.c_void_p(array.ctypes.data) for array in arrays), *lengths)
    return [*arrays, np.array(result)] if returns else arrays


@cache
def _routine(library: str, name: str) -> Any:
    try:
        loaded = ctypes.CDLL(library)
    except OSError as error:
        raise SetupError(
            f"{library} cannot be loaded. Check its bitness and its compiler's runtime: {error}"
        ) from None
    symbols = dict.fromkeys((f"{name.lower()}_", name.upper(), name.lower(), name))
    for symbol in symbols:
        if hasattr(loaded, symbol):
            return getattr(loaded, symbol)
    raise LegacyError(f"{library} exports none of {', '.join(symbols)}. Check the routine's name.")


def _compiled(source: Path) -> Path:
    digest = hashlib.sha256(_text_with_includes(source)).hexdigest()[:16]
    library = user_folder("fortran") / f"{source.stem}-{digest}{SUFFIX}"
    if library.is_file():
        return library
    compiler = shutil.which("gfortran")
    if compiler is None:
        raise SetupError(
            f"{source.name} must be compiled. Install gfortran, or put {source.stem}{SUFFIX} "
            "beside it."
        )
    library.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=library.parent) as folder:
        options = ["-shared", "-O2", "-static" if sys.platform == "win32" else "-fPIC"]
        command = [compiler, *options, str(source), "-o", library.name]
        try:
            done = subprocess.run(
                command,
                cwd=folder,
                input="",
                capture_output=True,
                text=True,
                errors="replace",
                timeout=_COMPILE_SECONDS,
                creationflags=NO_WINDOW,
            )
        except subprocess.TimeoutExpired:
            raise LegacyError(
                f"gfortran did not compile {source} in {_COMPILE_SECONDS} s. Compile it yourself, "
                f"and put {source.stem}{SUFFIX} beside it."
            ) from None
        if done.returncode:
            raise LegacyError(f"gfortran cannot compile {source}:\n{done.stderr[-2000:]}")
        Path(folder, library.name).replace(library)
    return library


def _text_with_includes(source: Path) -> bytes:
    """All that the library is compiled from. Old codes keep their constants in INCLUDE files."""
    files, texts = [source], []
    for file in files:  # The list grows as more are found.
        texts.append(file.read_bytes())
        for name in _INCLUDE.findall(texts[-1]):
            for folder in (source.parent, file.parent):
                included = (folder / name.decode(errors="replace")).resolve()
                if included.is_file() and included not in files:
                    files.append(included)
    return b"".join(texts)
