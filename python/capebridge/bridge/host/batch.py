"""Calls on a host's material, prepared once and then made several to a crossing.

A batch takes its numbers as bytes and gives its results as bytes, all doubles. Nothing is shared
between two runs, since the host may call another Python model in the middle of one.
dotnet/Host/HostStep.cs, Arithmetic.cs and Result.cs are the other side.
"""

import ctypes
import math
import struct

import numpy as np

from capebridge.bridge.host import gateway
from capebridge.bridge.host.step import SUMMARY_SIZE, Arithmetic, Step
from capebridge.properties.state import Vector

DOUBLE = np.dtype(np.float64)
_LARGEST_CROSSING = 2**24
"""Bytes. It fits a message to another process."""


class Batch:
    __slots__ = ("_id", "_input_size", "_output", "arrays", "unpack")

    def __init__(self, *steps: Step, then: Arithmetic | None = None) -> None:
        parts: tuple[Step | Arithmetic, ...] = (*steps, then) if then else steps
        self.arrays: list[slice] = []
        """The room for each array, among the doubles of the output."""
        layout = ""
        for result in (result for step in parts for result in step.results):
            if isinstance(result, int):
                layout += f"{SUMMARY_SIZE}d"
                start = struct.calcsize(layout) // 8
                self.arrays.append(slice(start, start + result))
                layout += f"{8 * result}x"
            elif result is not None:
                layout += "d"
        self.unpack = struct.Struct(layout).unpack
        """All of an output but its arrays."""
        self._input_size = sum(step.input_size for step in parts)
        self._output = ctypes.c_char * struct.calcsize(layout)
        self._id = gateway.prepare(parts)

    def run(self, target: gateway.HostObject, numbers: bytes = b"") -> bytes:
        if len(numbers) != self._input_size:
            raise ValueError(f"{self._input_size // 8} numbers are due, not {len(numbers) // 8}.")
        output = self._output()
        if gateway.run(target.handle, self._id, numbers, output) == gateway.FAILED:
            raise target.failure()
        return output.raw

    def run_rows(self, target: gateway.HostObject, rows: Vector) -> Vector:
        """A run for each row of numbers, all in one crossing. Returns a row of output for each."""
        width = ctypes.sizeof(self._output)
        if gateway.repeat is None or 8 * rows.shape[1] != self._input_size:
            outputs = [self.run(target, row.tobytes()) for row in rows]
        else:
            outputs, most = [], max(_LARGEST_CROSSING // max(width, self._input_size), 1)
            for part in np.split(rows, range(most, len(rows), most)):
                output = (ctypes.c_char * (width * len(part)))()
                status = gateway.repeat(target.handle, self._id, len(part), part.tobytes(), output)
                if status == gateway.FAILED:
                    raise target.failure()
                outputs.append(output.raw)
        return np.frombuffer(b"".join(outputs), DOUBLE).reshape(len(rows), -1)

    def array(self, output: bytes) -> Vector:
        """The result of a batch that has one, an array. If it did not fit, its values are NaN."""
        count, room = int(self.unpack(output)[0]), self.arrays[0]
        if room.start + count > room.stop:
            return np.full(count, math.nan)
        return np.frombuffer(output, DOUBLE, count, 8 * room.start)
