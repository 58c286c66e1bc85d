"""Runs the kernels: compiled, if numba is installed and they are cached, or else as Python."""

import ctypes
import importlib.util
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from capebridge.properties.flash import code_cache
from capebridge.properties.flash.kernels import entry
from capebridge.properties.state import Vector
from capebridge.standard.errors import SetupError

Answer = Callable[[int, int, float, float, Vector], Vector]
"""Takes a question of the kernels, a root, T, P and x."""

_SWITCH = "CAPEBRIDGE_FAST"
_WORKSPACE, _LARGEST_WORKSPACE = 2**19, 2**24
"""In numbers of 8 bytes."""
_BEFORE_LOADING = 40
"""The flashes that run as Python, each counted once for each of its compounds."""
_Callback = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 2, *[ctypes.c_double] * 2)


class Engine(NamedTuple):
    run: Callable[..., Vector]
    """As `entry.run`. Compiled, it raises MemoryError if a flash outgrows the largest workspace."""
    is_compiled: bool


PYTHON = Engine(entry.run, False)

_chosen: Engine | None = None
_flashed = 0
_has_failed_to_compile = False
_lock = threading.RLock()


def current() -> Engine:
    """It never compiles, since it is asked in the middle of a solve."""
    global _chosen
    if _chosen is None:
        with _lock:
            _chosen = _chosen or _loaded()
    return _chosen


def for_flash(compounds: int) -> Engine:
    """Loading numba takes as long as many flashes in Python, so a short run does without it."""
    global _flashed
    if _chosen is None and (_flashed := _flashed + compounds) <= _BEFORE_LOADING:
        return PYTHON
    return _chosen or current()


@contextmanager
def using(engine: Engine) -> Iterator[None]:
    """For comparing the two engines in one process."""
    global _chosen
    before, _chosen = _chosen, engine
    try:
        yield
    finally:
        _chosen = before


def compile_flash(home: Path | None = None, say: Callable[[str], object] = print) -> Path | None:
    """Compiles the flash into the user's cache, or into `home`, unless it is there already.

    It gives the folder, or None without the extra `fast`. The environment variable
    CAPEBRIDGE_FLASH_CACHE makes a process read from another home.
    """
    global _chosen
    if not _is_wanted():
        return None
    folder = code_cache.folder(home)
    with _lock:
        if not code_cache.exists(folder):
            say("Compiling the flash with numba. This is done once, and takes about half a minute.")
            code_cache.compile_into(folder)
            _chosen = _chosen if _chosen and _chosen.is_compiled else None
    return folder


def prepare() -> None:
    """Compiles when a package is made, unless that is inside a simulator."""
    global _has_failed_to_compile
    if _chosen is None and not _is_simulator() and not _has_failed_to_compile:
        try:
            compile_flash(say=lambda text: print(text, file=sys.stderr))
        except SetupError as error:
            _has_failed_to_compile = True
            warnings.warn(f"{error} The flash runs as Python.", stacklevel=3)


def _is_simulator() -> bool:
    """An embedded Python has no command line. A process that serves a simulator sets the switch."""
    return not sys.orig_argv or os.environ.get(_SWITCH) == "cached"


def _is_wanted() -> bool:
    is_on = os.environ.get(_SWITCH) != "0"
    return is_on and importlib.util.find_spec("numba") is not None and code_cache.has_numba()


def _loaded() -> Engine:
    try:
        if not (_is_wanted() and code_cache.exists(folder := code_cache.folder())):
            return PYTHON
        from capebridge.properties.flash.machine_code import load

        return Engine(_with_workspace(load(folder)), True)
    except Exception as error:
        message = f"The compiled flash cannot be loaded, so it runs as Python. {error}"
        warnings.warn(message, stacklevel=2)
        return PYTHON


def _with_workspace(function: Callable[..., int]) -> Callable[..., Vector]:
    spare: list[Vector] = []

    def run(*arguments: Any) -> Vector:
        # A package's code may flash in turn, or let another thread do so.
        try:
            block = spare.pop()
        except IndexError:
            block = np.empty(_WORKSPACE)
        try:
            return block[: function(block, *arguments)].copy()
        except MemoryError:
            larger = np.empty(_LARGEST_WORKSPACE)
            return larger[: function(larger, *arguments)].copy()
        finally:
            spare.append(block)

    return run


class Link:
    """Lets compiled kernels ask Python code.

    After its first number, `memory` holds x on the way here, and the answer on the way back. The
    kernels set the first number, and a whole answer clears it. While it stands they ask no more,
    and take NaN for each answer. So an exception waits here until they have returned.
    """

    def __init__(self, answer: Answer, count: int) -> None:
        self.memory = memory = np.zeros(1 + count * count)
        self._errors: list[BaseException] = []
        errors, x = self._errors, memory[1 : 1 + count]

        def reply(question: int, root: int, T: float, P: float) -> None:
            try:
                values = answer(question, root, T, P, x)
                memory[1 : 1 + len(values)] = values
                memory[0] = 0.0
            except BaseException as error:
                errors.append(error)

        self._callback = _Callback(reply)
        self.address = ctypes.c_void_p.from_buffer(self._callback).value or 0

    def raise_any_error(self) -> None:
        if self.memory[0]:
            self.memory[0] = 0.0
            # Only an interrupt can strike outside the reply's `try`.
            raise self._errors.pop() if self._errors else KeyboardInterrupt
