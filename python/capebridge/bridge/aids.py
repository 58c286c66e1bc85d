"""Wraps the entry point in the trace and the debugger, if they are on. Off, they cost nothing."""

from collections.abc import Callable
from typing import Any

from capebridge.debugging import settings
from capebridge.standard.errors import SetupError

Call = Callable[..., tuple[Any, ...]]


def aided(call: Call) -> Call:
    """An aid that cannot start says why in the first component's messages, and stays off."""
    notices = []
    if settings.TRACE:
        from capebridge.bridge.trace import traced

        try:
            call = traced(call, settings.TRACE)
        except SetupError as error:
            notices.append(str(error))
    if settings.DEBUG:
        from capebridge.debugging import debugger

        try:
            notices.append(debugger.listen())
            call = debugger.debugged(call)
        except SetupError as error:
            notices.append(str(error))
    return _announcing(call, notices) if notices else call


def _announcing(call: Call, notices: list[str]) -> Call:
    def announcing_call(target: Any, *arguments: Any) -> tuple[Any, ...]:
        while notices and getattr(target, "outbox", None):
            target.outbox.send(notices.pop(0))
        return call(target, *arguments)

    return announcing_call
