"""The window's process. The two sides exchange lines of JSON."""

import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import IO, Any, Self, cast

from capebridge.editor.modal import wait_painting
from capebridge.interpreter import NO_WINDOW, python_environment, python_program
from capebridge.standard.errors import SetupError

REQUEST = b"request: "
"""Marks a line for us among whatever else a Python prints."""

_CURE = "Nothing was changed. `capebridge doctor` checks the installation."


class Window:
    def __init__(self) -> None:
        try:
            self._process = subprocess.Popen(
                [python_program(), "-P", "-m", "capebridge.editor"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env=python_environment(),
                creationflags=NO_WINDOW,
            )
        except OSError as error:
            raise SetupError(f"The editor cannot be started: {error}. {_CURE}") from error
        self._pipes = cast(tuple[IO[bytes], IO[bytes]], (self._process.stdin, self._process.stdout))
        self._talker = ThreadPoolExecutor(1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        # A venv's python.exe is only a launcher, but its child ends with it.
        self._process.kill()
        self._process.wait()
        self._talker.shutdown()
        for pipe in self._pipes:
            with suppress(OSError):
                pipe.close()

    def ask(self, view: dict[str, Any]) -> dict[str, Any] | None:
        """Shows a view. Returns the user's request, or None for Cancel."""
        answer = self._talker.submit(self._exchange, view)
        return answer.result() if wait_painting(answer) else None

    def _exchange(self, view: dict[str, Any]) -> dict[str, Any] | None:
        views, lines = self._pipes
        with suppress(OSError):  # It has ended, and its last words say why.
            views.write(json.dumps(view).encode() + b"\n")
            views.flush()
        last_words = b""
        for line in lines:
            if line.startswith(REQUEST):
                request: dict[str, Any] | None = json.loads(line.removeprefix(REQUEST))
                return request
            last_words = line.strip() or last_words
        cause = last_words.decode(errors="replace") or f"status {self._process.wait()}"
        raise SetupError(f"The editor's window ended with an error: {cause}. {_CURE}")
