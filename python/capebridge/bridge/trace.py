"""Logs each call between host and model: its arguments, its result and its time."""

import ctypes
import logging
import logging.handlers
import math
import reprlib
import struct
import threading
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from capebridge.bridge.host import gateway
from capebridge.bridge.host.step import NUMBER, OBJECT, SUMMARY_SIZE, Arithmetic, Step
from capebridge.bridge.served.base import ServedObject
from capebridge.standard.errors import SetupError

LARGEST_FILE = 4 * 2**20
_LONGEST_LINE = 2000


class _Brief(reprlib.Repr):
    def __init__(self) -> None:
        super().__init__()
        self.maxlist = self.maxtuple = 30
        self.maxstring = self.maxother = 400

    def repr_instance(self, value: Any, level: int) -> str:
        if isinstance(value, ServedObject):
            return f"<{value.name}>"
        return super().repr_instance(value.tolist() if hasattr(value, "tolist") else value, level)


_brief = _Brief().repr


class _File(logging.handlers.RotatingFileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """A full disk must not fail a calculation."""


class _Log(threading.local):
    depth = 0

    def __init__(self, file: _File) -> None:
        self._file = file

    def timed(self, text: str, action: Callable[[], Any], outcome: Callable[[Any], str]) -> Any:
        """The call is written before it is made, so that a crash leaves its cause on file."""
        self._write(text)
        self.depth, start = self.depth + 1, time.perf_counter()
        try:
            result = action()
        finally:
            self.depth, seconds = self.depth - 1, time.perf_counter() - start
        self._write(f"  {outcome(result)} in {1000 * seconds:.3f} ms")
        return result

    def _write(self, text: str) -> None:
        line = ("    " * self.depth + text)[:_LONGEST_LINE]
        # The handler measures characters, so each must be one byte.
        line = line.encode("ascii", "backslashreplace").decode().replace("\n", "\\n")
        self._file.handle(logging.makeLogRecord({"msg": line}))


class _TracedShim:
    """The shim's HostGateway, with each call on the host logged."""

    def __init__(self, shim: Any, log: _Log) -> None:
        self._shim, self._run, self._log = shim, gateway.run, log
        self._steps: dict[int, list[tuple[int, Step]]] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._shim, name)

    def Call(self, handle: int, method: str, arguments: tuple[object, ...]) -> Any:
        return self._log.timed(
            _shown(f"host #{handle}", method, arguments),
            lambda: self._shim.Call(handle, method, arguments),
            lambda reply: f"= {_brief(reply[0])}" if reply else self._failure(),
        )

    def prepare(self, parts: Sequence[Step | Arithmetic]) -> int:
        """Each call becomes a batch of its own, so that it has its own time."""
        steps = [each for each in parts if isinstance(each, Step)]
        batch: int = self._shim.Prepare([])
        strict = (step._replace(may_fail=False).flattened() for step in steps)
        self._steps[batch] = list(zip(map(self._shim.Prepare, zip(strict)), steps, strict=True))
        return batch

    def run(self, handle: int, batch: int, numbers: bytes, output: Any) -> int:
        start = 0
        for single, step in self._steps[batch]:
            own, numbers = numbers[: step.input_size], numbers[step.input_size :]
            results = (ctypes.c_char * step.output_size).from_buffer(output, start)
            start += step.output_size
            arguments = (_doubles(own) if type(each) is int else each for each in step.arguments)
            status: int = self._log.timed(
                _shown(f"host #{handle}", step.operation, tuple(arguments)),
                partial(self._run, handle, single, own, results),
                partial(self._outcome, step, results),
            )
            if status == gateway.FAILED and step.may_fail:
                struct.pack_into("d", results, 0, math.nan)
            elif status != gateway.DONE:
                return status
        return gateway.DONE

    def _outcome(self, step: Step, output: Any, status: int) -> str:
        if status == gateway.FAILED:
            return self._failure()
        values, kinds = _doubles(output.raw), [each for each in step.results if each is not None]
        shown: list[Any] = values
        if kinds and isinstance(kinds[0], int):
            shown = [values[SUMMARY_SIZE : SUMMARY_SIZE + int(values[0])]]
        elif kinds and kinds[0] not in (NUMBER, OBJECT):
            shown = list(map(gateway.names_of, values))
        return f"= {', '.join(map(_brief, shown)) or None}"

    def _failure(self) -> str:
        return f"FAILED: {self._shim.LastFailure}"


def traced(call: Callable[..., Any], path: Path) -> Callable[..., Any]:
    """The entry point, logging to `path`. A full file replaces the one with the suffix .1."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Windows writes two bytes at the end of a line, where the handler counts one.
        file = _File(path, maxBytes=LARGEST_FILE - 8, backupCount=1)
    except OSError as error:
        raise SetupError(
            f"The trace cannot be written to {path}: {error.strerror}. Set CAPEBRIDGE_TRACE to "
            "another file."
        ) from error
    file.setFormatter(logging.Formatter("%(asctime)s %(process)d/%(thread)d %(message)s"))
    log = _Log(file)

    def traced_call(target: ServedObject | None, operation: str, *arguments: Any) -> Any:
        return log.timed(
            _shown(target.name if target else "new", operation, arguments),
            lambda: call(target, operation, *arguments),
            lambda reply: (
                f"FAILED: {reply[0]}: {reply[1]}" if reply[0] else f"= {_brief(reply[1])}"
            ),
        )

    gateway.intercept(lambda shim: _TracedShim(shim, log))
    return traced_call


def _doubles(data: bytes) -> list[float]:
    return list(struct.unpack(f"{len(data) // 8}d", data))


def _shown(target: str, method: str, arguments: tuple[object, ...]) -> str:
    return f"{target}: {method}({', '.join(map(_brief, arguments))})"
