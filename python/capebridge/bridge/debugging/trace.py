"""Logs each call between host and model: its arguments, its result and its time."""

import logging
import logging.handlers
import reprlib
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from capebridge.bridge import host
from capebridge.bridge.component import CapeObject
from capebridge.standard.errors import SetupError

LARGEST_FILE = 4 * 2**20
_LONGEST_LINE = 2000


class _Brief(reprlib.Repr):
    def __init__(self) -> None:
        super().__init__()
        self.maxlist = self.maxtuple = 30
        self.maxstring = self.maxother = 400

    def repr_instance(self, value: Any, level: int) -> str:
        if isinstance(value, CapeObject):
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
    """The shim's HostGateway, with its two ways to call the host logged."""

    def __init__(self, shim: Any, run: host.Runner, log: _Log) -> None:
        self._shim, self._run, self._log = shim, run, log
        self._prepared: dict[int, tuple[str, tuple[object, ...]]] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(self._shim, name)

    def Prepare(self, method: str, arguments: tuple[object, ...]) -> int:
        call: int = self._shim.Prepare(method, arguments)
        self._prepared[call] = method.rstrip("01"), arguments
        return call

    def Call(self, handle: int, method: str, arguments: tuple[object, ...]) -> Any:
        return self._log.timed(
            _shown(f"host #{handle}", method, arguments),
            lambda: self._shim.Call(handle, method, arguments),
            lambda reply: f"= {_brief(reply[0])}" if reply else self._failure(),
        )

    def run(self, handle: int, call: int, address: int, count: int) -> int:
        method, arguments = self._prepared[call]
        numbers = [host.buffered(count)] if count else []
        result: int = self._log.timed(
            _shown(f"host #{handle}", method, (*arguments, *numbers)),
            lambda: self._run(handle, call, address, count),
            self._outcome,
        )
        return result

    def _outcome(self, code: int) -> str:
        if code == host.FAILED:
            return self._failure()
        return f"= {_brief(host.names_of(code) if code < 0 else host.buffered(code) or None)}"

    def _failure(self) -> str:
        return f"FAILED: {self._shim.LastFailure}"


def traced(call: Callable[..., Any], path: Path) -> Callable[..., Any]:
    """A full file is renamed with the suffix .1, in place of the one before."""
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

    def wrap(shim: Any, run: host.Runner) -> tuple[Any, host.Runner]:
        traced_shim = _TracedShim(shim, run, log)
        return traced_shim, traced_shim.run

    def traced_call(target: CapeObject | None, operation: str, *arguments: Any) -> Any:
        return log.timed(
            _shown(target.name if target else "new", operation, arguments),
            lambda: call(target, operation, *arguments),
            lambda reply: (
                f"FAILED: {reply[0]}: {reply[1]}" if reply[0] else f"= {_brief(reply[1])}"
            ),
        )

    host.intercept(wrap)
    return traced_call


def _shown(target: str, method: str, arguments: tuple[object, ...]) -> str:
    return f"{target}: {method}({', '.join(map(_brief, arguments))})"
