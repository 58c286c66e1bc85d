"""Calls into the host's objects, through the shim.

Rare calls go through pythonnet. Material calls go in batches, through a function pointer.
"""

import ctypes
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, Self

from capebridge.bridge.host.step import Arithmetic, Step
from capebridge.standard.errors import InputError, ThermoError

_shim: Any = None

run: Callable[[int, int, bytes, Any], int]
"""Runs a batch on a handle, from input to output. Returns FAILED, DONE or STOPPED."""
FAILED, DONE, STOPPED = -1, 0, 1
repeat: Callable[[int, int, int, bytes, Any], int] | None = None
"""Runs a batch for so many rows of input. A shim of the first release cannot, nor the trace."""

_release: Callable[[int], object]
_has_arithmetic = False


class HostError(ThermoError):
    """A call on one of the host's objects failed. The text has the host's own description."""


def attach(shim: Any) -> None:
    """To the shim in this process."""
    # Without argtypes, ctypes passes ints, bytes and arrays as they are, in half the time.
    global repeat, _has_arithmetic
    function = ctypes.CFUNCTYPE(ctypes.c_int)
    attach_functions(shim, function(shim.RunAddress), function(shim.ReleaseAddress))
    repeat = function(shim.RepeatAddress) if hasattr(shim, "RepeatAddress") else None
    _has_arithmetic = hasattr(shim, "HasArithmetic")


def attach_functions(shim: Any, run_batch: Any, release: Callable[[int], object]) -> None:
    """`run_batch` tells the number of rows from the length of its input."""
    global _shim, run, repeat, _release, _has_arithmetic
    _shim, run, _release, _has_arithmetic = shim, run_batch, release, True
    repeat = lambda handle, batch, _, *data: run_batch(handle, batch, *data)  # noqa: E731


def intercept(wrap: Callable[[Any], Any]) -> None:
    """Puts something between us and the shim, so that calls cost no more when nothing is."""
    global _shim, run, repeat, prepare
    _shim = wrap(_shim)
    run, repeat, prepare = _shim.run, None, _shim.prepare


def is_attached() -> bool:
    return _shim is not None


def _prepare(steps: Sequence[Step | Arithmetic]) -> int:
    known = (step for step in steps if _has_arithmetic or isinstance(step, Step))
    return int(_shim.Prepare([step.flattened() for step in known]))


prepare: Callable[[Sequence[Step | Arithmetic]], int] = _prepare
"""Converts a batch's text arguments in the shim, and returns a number for the batch."""


@cache
def names_of(names_id: float) -> tuple[str, ...]:
    return tuple(_shim.Names(int(names_id)))


class HostObject:
    """One counted reference to an object of the host's, until release()."""

    __slots__ = ("handle", "owner")

    def __init__(self, handle: int, owner: str = "The host") -> None:
        self.handle, self.owner = handle, owner

    @classmethod
    def expose(cls, peer: object, owner: str = "The host") -> Self:
        """The shim's twin of one of our own CapeObjects."""
        return cls(_shim.Expose(peer), owner)

    @classmethod
    def create(cls, prog_id: str) -> Self:
        handle = _shim.Create(prog_id)
        if not handle:
            raise InputError(
                f"{prog_id} cannot be created. `capebridge list` shows what is installed for "
                f"this Python's bitness. ({_shim.LastFailure})"
            )
        return cls(handle, prog_id)

    @classmethod
    def unregistered(cls, twin: str, settings: Mapping[str, str]) -> Self:
        """A model in another process, with the settings that a registration would hold."""
        pairs = [each for pair in settings.items() for each in pair]
        return cls(_shim.CreateUnregistered(twin, pairs), settings["Name"])

    def release(self) -> None:
        _release(self.handle)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.release()

    def supports(self, interface: str) -> bool:
        return bool(_shim.Supports(self.handle, interface))

    def call(self, method: str, *arguments: object) -> Any:
        """Any call, such as "ICapeUnit.Validate", with any values. Arrays come back as tuples."""
        reply = _shim.Call(self.handle, method, arguments)
        if not reply:
            raise self.failure()
        return reply[0]

    def child(self, method: str, *arguments: object) -> "HostObject":
        """A call that returns an object, which the caller must release."""
        handle = self.call(method, *arguments)
        if not handle:
            raise HostError(f"{self.owner}'s {method} returned no object.")
        return HostObject(handle, self.owner)

    def failure(self) -> HostError:
        """Why this thread's latest call failed."""
        return HostError(f"{self.owner}'s {_shim.LastFailure}")
