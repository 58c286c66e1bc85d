"""Calls into the host's objects, through the shim.

Rare calls go through pythonnet. Material calls are prepared once, and then cost one call
of a function pointer, with their numbers in a shared buffer.
"""

import ctypes
import threading
from collections.abc import Callable
from functools import cache
from typing import Any, Self

import numpy as np

from capebridge.properties.state import Vector
from capebridge.standard.errors import InputError, ThermoError

# What the shim's Run returns, besides a count of numbers: see dotnet/HostGateway.cs.
FAILED, _FIRST_NAMES = -1, -2
_RUN = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int, ctypes.c_int, ctypes.c_void_p, ctypes.c_int)

Runner = Callable[[int, int, int, int], int]

_shim: Any = None
_run: Runner


class HostError(ThermoError):
    """A call on one of the host's objects failed. The text has the host's own description."""


def attach(shim: Any, run_address: int) -> None:
    global _shim, _run
    _shim, _run = shim, _RUN(run_address)


def intercept(wrap: Callable[[Any, Runner], tuple[Any, Runner]]) -> None:
    """Puts something between us and the shim, so that calls cost no more when nothing is."""
    global _shim, _run
    _shim, _run = wrap(_shim, _run)


def buffered(count: int) -> list[float]:
    """The numbers that this thread last sent or received."""
    numbers: list[float] = _buffer.numbers[:count].tolist()
    return numbers


def is_attached() -> bool:
    return _shim is not None


@cache
def prepare(method: str, *arguments: object) -> int:
    """Fixes a method's text arguments in the shim, and returns a number for the call."""
    return int(_shim.Prepare(method, arguments))


@cache
def names_of(code: int) -> tuple[str, ...]:
    return tuple(name or "" for name in _shim.Names(_FIRST_NAMES - code))


class _Buffer(threading.local):
    """Its first double tells the shim how many more there is room for."""

    def __init__(self) -> None:
        self.grow(256)

    def grow(self, capacity: int) -> None:
        self._memory = np.empty(capacity + 1)
        self._memory[0] = capacity
        self.numbers, self.address = self._memory[1:], self._memory.ctypes.data


_buffer = _Buffer()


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

    def release(self) -> None:
        _shim.Release(self.handle)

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
            raise HostError(f"{self.owner}'s {_shim.LastFailure}")
        return reply[0]

    def child(self, method: str, *arguments: object) -> "HostObject":
        """A call that returns an object, which the caller must release."""
        handle = self.call(method, *arguments)
        if not handle:
            raise HostError(f"{self.owner}'s {method} returned no object.")
        return HostObject(handle, self.owner)

    def run(self, call: int, count: int = 0) -> int:
        """A prepared call, whose last argument is the buffer's first `count` numbers, if any."""
        result = _run(self.handle, call, _buffer.address, count)
        if result == FAILED:
            raise HostError(f"{self.owner}'s {_shim.LastFailure}")
        return result

    def put(self, call: int, values: float | Vector) -> None:
        count = len(values) if isinstance(values, np.ndarray) else 1
        if count > len(_buffer.numbers):
            _buffer.grow(count)
        _buffer.numbers[:count] = values
        self.run(call, count)

    def numbers(self, call: int) -> Vector:
        count = self.run(call)
        if count > len(_buffer.numbers):
            _buffer.grow(count)
            return self.numbers(call)
        if count < 0:
            raise HostError("The host returned text where numbers were due.")
        return _buffer.numbers[:count].copy()

    def number(self, call: int) -> float:
        if self.run(call) != 1:
            raise HostError("The host returned something else where one number was due.")
        return float(_buffer.numbers[0])

    def names(self, call: int) -> tuple[str, ...]:
        code = self.run(call)
        if code > 0:
            raise HostError("The host returned numbers where names were due.")
        return names_of(code) if code else ()
