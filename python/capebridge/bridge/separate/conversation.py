"""One channel from the shim: its calls, and the callbacks that they make on it."""

import threading
from collections.abc import Callable
from typing import Any

from capebridge.bridge.separate import wire
from capebridge.bridge.separate.frames import ANSWER, CALL, REPLY, Frames
from capebridge.bridge.separate.wire import ProtocolError

DEEPEST_NESTING = 40
"""A little more than the shim allows, which refuses with a better message."""

Serve = Callable[[Any, list[int]], bytes]
"""Takes a decoded call and a list that fills with the handles released, and gives the reply."""


class _Here(threading.local):
    conversation: "Conversation | None" = None


_here = _Here()
_busy: set["Conversation"] = set()


class Conversation:
    def __init__(self, frames: Frames, serve: Serve) -> None:
        self._frames, self._serve = frames, serve
        self._turn = threading.RLock()
        self._released: list[list[int]] = []
        """A list for each call that is under way."""
        self._fault: OSError | None = None
        self.prepared: set[int] = set()
        """The batches that the shim has been told of."""

    def run(self) -> None:
        """Serves calls until the connection ends, which raises OSError."""
        while True:
            kind, body = self._frames.receive()
            if kind != CALL:
                raise ProtocolError("A message came out of turn.")
            self._answer(body)

    def ask(self, kind: bytes, body: bytes) -> bytes:
        """A callback. Raises OSError once the connection has failed."""
        with self._turn:
            if self._fault or not self._released:
                raise self._fault or ConnectionError("The host's call has ended.")
            try:
                self._frames.send(kind, body)
                while (frame := self._frames.receive())[0] == CALL:
                    self._answer(frame[1])
                if frame[0] != ANSWER:
                    raise ProtocolError("A message came out of turn.")
            except OSError as error:
                self._fault = error
                raise
            return frame[1]

    def release(self, handle: int) -> None:
        """The shim is told in the reply to the present call."""
        for released in self._released[-1:]:
            released.append(handle)

    def _answer(self, body: bytes) -> None:
        if len(self._released) >= DEEPEST_NESTING:
            raise ProtocolError("Calls are nested too deeply.")
        outer, _here.conversation = _here.conversation, self
        self._released.append([])
        _busy.add(self)
        try:
            reply = self._serve(wire.decode(body), self._released[-1])
        finally:
            with self._turn:
                self._released.pop()
                _here.conversation = outer
                if not self._released:
                    _busy.discard(self)
        if self._fault:
            raise self._fault
        self._frames.send(REPLY, reply)


def current() -> Conversation:
    """This thread's conversation. One that a model has started borrows the only one in a call."""
    if _here.conversation:
        return _here.conversation
    if len(busy := list(_busy)) != 1:
        raise ConnectionError(
            "A thread of the model's own can call the host only while no other model calculates. "
            "Make the call in calculate()."
        )
    return busy[0]
