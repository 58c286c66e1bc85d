"""ln phi on numbers that lie on the shim's stack. See dotnet/Engines/Embedded/Shortcut.cs."""

import ctypes
import struct
from collections.abc import Callable
from math import inf
from typing import Any

from numpy import frombuffer

from capebridge.bridge.host.gateway import names_of
from capebridge.properties.material.calculator import Calculator
from capebridge.properties.state import Vector

_HEAD = struct.Struct("4d")
"""T, P, the id of the phase's label and the number of compounds. The mole fractions follow."""
_MOST_ADDRESSES = 256


class LnPhiInPlace:
    """For one package and one list of compounds."""

    def __init__(self, calculator: Calculator) -> None:
        self._calculator, self._count = calculator, float(len(calculator.thermo.compounds))
        self._functions: dict[float, Callable[[float, float, Vector], Any]] = {}
        self._views: dict[int, tuple[memoryview, memoryview]] = {}

    def overwrite(self, address: int) -> bool:
        """Puts ln phi in the place of the mole fractions. Declines anything unusual."""
        head, fractions = self._views.get(address) or self._view(address)
        T, P, label_id, count = _HEAD.unpack(head)
        if not (count == self._count and 0.0 < T < inf and 0.0 < P < inf):
            return False
        ln_phi = self._functions.get(label_id) or self._function(label_id)
        fractions[:] = ln_phi(T, P, frombuffer(fractions.tobytes())).tobytes()
        return True

    def _function(self, label_id: float) -> Callable[[float, float, Vector], Any]:
        self._functions[label_id] = function = self._calculator.ln_phi_of(names_of(label_id)[0])
        return function

    def _view(self, address: int) -> tuple[memoryview, memoryview]:
        """The stack is at the same few addresses in every call, so views of it are kept."""
        if len(self._views) > _MOST_ADDRESSES:
            self._views = {}
        block = (ctypes.c_char * (_HEAD.size + 8 * int(self._count))).from_address(address)
        numbers = memoryview(block).cast("B")
        self._views[address] = views = numbers[: _HEAD.size], numbers[_HEAD.size :]
        return views
