"""The process that the shim starts for `--separate`. See dotnet/Engines/Separate/LocalSession.cs.

It tells the shim the name of its pipe, and whether a debugger holds it, in lines of its output.
"""

import ctypes
import faulthandler
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from capebridge.bridge.separate import handshake, pipes
from capebridge.bridge.separate.models import Create
from capebridge.bridge.separate.sessions import Sessions, in_background

_SECONDS_BETWEEN_DEBUGGER_CHECKS = 0.1


def main(key: str, create: Create | None = None) -> None:
    tell = partial(_tell, _private_output())
    _end_with_parent()
    faulthandler.enable(sys.stderr.fileno(), all_threads=True)
    watcher = threading.Thread(target=_report_debuggers, args=(tell,), daemon=True)
    # debugpy then leaves it running at a breakpoint.
    vars(watcher).update(pydev_do_not_trace=True, is_pydev_daemon_thread=True)
    watcher.start()
    sessions = Sessions(create)
    name, connections = pipes.listen()
    tell("pipe", name)
    for connection in connections:
        in_background(_serve, sessions, connection, key)


def _serve(sessions: Sessions, connection: pipes.Connection, key: str) -> None:
    frames, close = connection
    try:
        with suppress(OSError):
            token = handshake.greet_client(frames, key, None)
            sessions.converse(pipes.with_shared_memory(frames), token)
    finally:
        close()


def _private_output() -> int:
    """Takes standard output for our lines to the shim, and returns its new descriptor.

    What a native library prints goes to standard error, whose end the shim shows after a crash.
    """
    private = os.dup(1)
    os.dup2(2, 1)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    return private


def _tell(output: int, subject: str, value: object) -> None:
    os.write(output, f"\ncapebridge: {subject} {value}\n".encode())


def _end_with_parent() -> None:
    """Ends this process with the simulator, even while Python is stuck in native code.

    On Windows the shim's job object does that.
    """
    lifeline = os.dup(0)
    # A model that asks for input gets none, and does not wait for good.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    if sys.platform != "win32":
        import fcntl
        import select
        import signal

        # The end of the shim's input raises SIGIO, which by default ends a process.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        fcntl.fcntl(lifeline, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)
        if select.select([lifeline], [], [], 0)[0]:
            os._exit(0)


def _report_debuggers(tell: Callable[[str, bool], None]) -> None:
    was_held = False
    while True:
        if (is_held := _is_debugged()) != was_held:
            tell("held", was_held := is_held)
        time.sleep(_SECONDS_BETWEEN_DEBUGGER_CHECKS)


def _is_debugged() -> bool:
    debugpy: Any = sys.modules.get("debugpy")
    with suppress(AttributeError):  # It is absent, or half imported.
        if debugpy.is_client_connected():
            return True
    return sys.platform == "win32" and bool(ctypes.windll.kernel32.IsDebuggerPresent())
