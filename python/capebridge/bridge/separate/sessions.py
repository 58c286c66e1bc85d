"""The sessions that a process serves, over a pipe and over TCP alike.

A session is one simulator's models. Its shim opens a connection for each thread that is in a call,
and each connection is served on a thread of its own.
"""

import json
import os
import sys
import threading
from collections import Counter
from collections.abc import Callable
from functools import partial

from capebridge.bridge import entry
from capebridge.bridge.separate import wire
from capebridge.bridge.separate.callbacks import Callbacks
from capebridge.bridge.separate.conversation import Conversation
from capebridge.bridge.separate.frames import Frames
from capebridge.bridge.separate.models import Create, Models
from capebridge.bridge.served.model import ServedModel
from capebridge.standard.errors import SetupError

# Python's limit on recursion assumes a stack like its main thread's.
_STACK_BYTES = 16 * 2**20


class Sessions:
    """The connections that share a token share their models, until the last one ends."""

    def __init__(self, create: Create | None = None, catalogue: object = ()) -> None:
        """Without `create`, any model that a call names is created."""
        # A simulator's call must never wait for the flash to be compiled.
        os.environ.setdefault("CAPEBRIDGE_FAST", "cached")
        callbacks = Callbacks()
        self._call = entry.connect_separately(callbacks, callbacks.run, callbacks.release)
        self._create = create or self.create_named
        self._models: dict[bytes, Models] = {}
        self._connections = Counter[bytes]()
        self._lock = threading.Lock()
        self._catalogue = wire.encode(json.dumps(catalogue))

    def converse(self, frames: Frames, token: bytes) -> None:
        """Serves a connection that has proved the key. Its end raises OSError."""
        with self._lock:
            models = self._models.setdefault(token, Models(self._call, self._create))
            self._connections[token] += 1
        try:
            Conversation(frames, partial(self._serve, models)).run()
        finally:
            with self._lock:
                self._connections[token] -= 1
                if not self._connections[token]:
                    del self._connections[token], self._models[token]

    def _serve(self, models: Models, call: object, released: list[int]) -> bytes:
        return self._catalogue if call == "catalogue" else models.serve(call, released)

    def create_named(self, twin: str, model: str, name: str, search_path: str = "") -> ServedModel:
        """Through the entry point, so that the trace and the debugger see it."""
        sys.path += [each for each in search_path.split("|") if each and each not in sys.path]
        error, served, *_ = self._call(None, twin, model, name)
        if error:
            raise SetupError(served)
        assert isinstance(served, ServedModel)
        return served


def in_background(action: Callable[..., object], *arguments: object) -> threading.Thread:
    threading.stack_size(_STACK_BYTES)
    thread = threading.Thread(target=action, args=arguments, daemon=True)
    thread.start()
    return thread
