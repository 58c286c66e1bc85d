"""Calls a library in a process of its own, which a STOP or a crash ends in place of the host."""

import json
import os
import queue
import subprocess
import sys
import threading
import weakref
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from capebridge.interpreter import NO_WINDOW, python_program
from capebridge.legacy import library
from capebridge.members.values import from_json, to_json
from capebridge.standard.errors import CapeBridgeError, LegacyError

# The routine may print to the same pipe, so each reply is a line that starts with this.
_MARK = b"\x02capebridge "
_START_SECONDS = 60.0
_SERVE = (
    "import sys; sys.path[:] = sys.argv[1:]; from capebridge.legacy.helper import serve; serve()"
)


class Helper:
    """The process lives on between calls, and so do the routine's SAVE variables."""

    def __init__(self) -> None:
        pipes: dict[str, Any] = {
            "stdin": subprocess.PIPE,
            "stdout": subprocess.PIPE,
            "stderr": subprocess.STDOUT,
        }
        environment = os.environ | {"GFORTRAN_UNBUFFERED_PRECONNECTED": "y"}
        # An editable installation is found by a hook, which only its own environment has.
        ours = str(Path(__file__).parents[2])
        command = [python_program(), "-I", "-c", _SERVE, *sys.path, ours]
        try:
            self._process = subprocess.Popen(
                command, env=environment, creationflags=NO_WINDOW, **pipes
            )
        except OSError as error:
            raise LegacyError(
                f"An isolated routine runs in {command[0]}, which does not start: "
                f"{error.strerror}. Repair that Python, or set isolated=False."
            ) from error
        self.stop = weakref.finalize(self, _stop, self._process)
        self._replies: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._printed: deque[str] = deque(maxlen=12)
        threading.Thread(
            target=_listen, args=(self._process.stdout, self._replies, self._printed), daemon=True
        ).start()
        self._reply("The helper process", _START_SECONDS)

    def call(self, request: list[Any], time_limit: float) -> list[Any]:
        assert self._process.stdin
        self._printed.clear()
        try:
            with suppress(OSError):  # If it has died, the missing reply says so.
                self._process.stdin.write(json.dumps(to_json(request)).encode() + b"\n")
                self._process.stdin.flush()
            reply = self._reply(f"The routine {request[1]}", time_limit)
        except BaseException:
            self.stop()  # After Ctrl+C, the late reply would pass for the next call's.
            raise
        if isinstance(reply, str):
            raise LegacyError(reply)
        return list(reply)

    def _reply(self, subject: str, time_limit: float) -> Any:
        try:
            line = self._replies.get(timeout=time_limit)
            if line is not None:
                return from_json(json.loads(line))
            status = self._process.wait()
            fate = "crashed" if not 0 <= status < 256 else "stopped"
            reason = f"{fate} with exit status {status}"
        except queue.Empty:
            reason = f"did not return in {time_limit:g} s"
        self.stop()
        printed = f" It printed: {' / '.join(self._printed)}" if self._printed else ""
        raise LegacyError(f"{subject} {reason}.{printed}")


def _listen(
    pipe: IO[bytes], replies: "queue.SimpleQueue[bytes | None]", printed: deque[str]
) -> None:
    with pipe:
        for line in pipe:
            text, mark, reply = line.partition(_MARK)
            if text.strip() and not text.startswith(b"#"):  # A backtrace's addresses help nobody.
                printed.append(text.decode(errors="replace").strip()[:300])
            if mark:
                replies.put(reply)
    replies.put(None)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.wait()
    with suppress(OSError):
        process.stdin.close()  # type: ignore[union-attr]


def serve() -> None:
    reply: object = []
    while True:
        sys.stdout.buffer.write(_MARK + json.dumps(to_json(reply)).encode() + b"\n")
        sys.stdout.buffer.flush()
        if not (line := sys.stdin.buffer.readline()):
            return
        try:
            reply = library.call(*from_json(json.loads(line)))
        except CapeBridgeError as error:
            reply = str(error)
