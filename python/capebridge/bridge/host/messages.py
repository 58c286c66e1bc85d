"""Sends a model's log, prints and warnings to the message window of the host that called it."""

import io
import logging
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from capebridge.bridge.host.gateway import HostError, HostObject
from capebridge.unit import log

Value = TypeVar("Value")


class Outbox:
    """One component's way to the host. Messages wait here until there is a context."""

    _MOST_WAITING = 100

    def __init__(self, speaker: str) -> None:
        self.speaker = speaker
        self._context: HostObject | None = None
        self._waiting: list[str] = []
        self.unfinished_line = ""

    @property
    def context(self) -> HostObject | None:
        return self._context

    def use(self, context: HostObject | None) -> None:
        """Takes over a simulation context, and releases the former one."""
        former, self._context = self._context, context
        if former:
            former.release()
        if context:
            waiting, self._waiting = self._waiting, []
            for message in waiting:
                self.send(message)

    def send(self, message: str) -> None:
        if self._context is None:
            self._waiting = [*self._waiting, message][-self._MOST_WAITING :]
            return
        # A host without a working log must not make a calculation fail.
        with suppress(HostError):
            self._context.call("ICapeDiagnostic.LogMessage", f"{self.speaker}: {message}")

    def write(self, text: str) -> None:
        *lines, self.unfinished_line = (self.unfinished_line + text).split("\n")
        for line in filter(str.strip, lines):
            self.send(line)


class _Caller:
    """A thread's own. Reading this once costs less than setting a thread-local value twice."""

    __slots__ = ("outbox",)

    def __init__(self) -> None:
        self.outbox: Outbox | None = None
        """That of the component which the thread is calling."""


class _Thread(threading.local):
    def __init__(self) -> None:
        self.caller = _Caller()


_thread = _Thread()


class _Handler(logging.Handler):
    def handle(self, record: logging.LogRecord) -> bool:
        # Not emit(), which holds a lock that all units share while the host is called.
        if outbox := _thread.caller.outbox:
            try:
                outbox.send(self.format(record))
            except Exception:
                self.handleError(record)
        return True


class _Stream(io.TextIOBase):
    """Stands in for sys.stdout or sys.stderr. Other threads and bytes reach the original."""

    encoding = "utf-8"

    def __init__(self, name: str) -> None:
        self.name = name
        self.original: Any = None

    def writable(self) -> bool:
        return True

    def write(self, text: str) -> int:
        if isinstance(text, str) and (outbox := _thread.caller.outbox):
            outbox.write(text)
        elif self.original is not None:
            with suppress(TypeError):  # A model's own thread prints, and the original takes bytes.
                self.original.write(text)
        return len(text)

    def __getattr__(self, name: str) -> Any:
        """A host's script may run meanwhile, and ask for such as its buffer's getvalue."""
        return getattr(vars(self).get("original"), name)


_OUT, _ERRORS = _Stream("stdout"), _Stream("stderr")
_swapping = threading.Lock()
_calls_that_swapped = 0
_is_installed = False


def install() -> None:
    global _is_installed
    handler = _Handler()
    handler.setFormatter(log.Formatter())
    log.LOGGER.addHandler(handler)
    _is_installed = True


def sent_to(outbox: Outbox | None, action: Callable[[Any], Value], argument: object) -> Value:
    """Runs an action, with what it prints and logs going to a component's host."""
    if outbox is None or not _is_installed:
        return action(argument)
    caller = _thread.caller
    outer, caller.outbox = caller.outbox, outbox
    must_swap = _calls_that_swapped or sys.stdout is not _OUT or sys.stderr is not _ERRORS
    if must_swap:
        _take_streams()
    try:
        return action(argument)
    finally:
        if must_swap:
            _give_streams_back()
        caller.outbox = outer
        if outbox.unfinished_line:
            outbox.write("\n")


def _take_streams() -> None:
    global _calls_that_swapped
    with _swapping:
        _calls_that_swapped += 1
        for stream in (_OUT, _ERRORS):
            if (present := getattr(sys, stream.name)) is not stream:
                stream.original = present
                setattr(sys, stream.name, stream)


def _give_streams_back() -> None:
    """The host may use this Python too, with streams of its own. Over Python's own, ours stay."""
    global _calls_that_swapped
    with _swapping:
        for stream in (_OUT, _ERRORS) if _calls_that_swapped == 1 else ():
            pythons_own = getattr(sys, f"__{stream.name}__")
            if getattr(sys, stream.name) is stream and stream.original is not pythons_own:
                setattr(sys, stream.name, stream.original)
                stream.original = pythons_own
        _calls_that_swapped -= 1
