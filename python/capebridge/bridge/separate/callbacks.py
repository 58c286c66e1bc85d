"""The shim's HostGateway, for a Python that reaches it over a channel."""

import struct
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from capebridge.bridge.host.gateway import FAILED, HostError
from capebridge.bridge.separate import conversation, wire
from capebridge.bridge.separate.frames import ASK, RUN
from capebridge.bridge.separate.wire import Mixed

_HEAD = struct.Struct("<ii")


class _Fault(threading.local):
    text = ""
    """Why this thread's latest callback did not reach the host."""


class Callbacks:
    """Its methods are named as HostGateway's are, so that bridge/host/ can use either."""

    def __init__(self) -> None:
        self._batches: list[Mixed] = []
        self._preparing = threading.Lock()
        self._fault = _Fault()

    @property
    def LastFailure(self) -> str:
        return self._fault.text or str(self._ask("LastFailure"))

    def Supports(self, handle: int, interface: str) -> bool:
        return bool(self._ask("Supports", handle, interface))

    def Names(self, names_id: int) -> Any:
        return self._ask("Names", float(names_id))

    def Call(self, handle: int, method: str, arguments: tuple[object, ...]) -> Any:
        with suppress(HostError):
            return self._ask("Call", handle, method, Mixed(arguments))
        return ()

    def Prepare(self, steps: Sequence[tuple[object, ...]]) -> int:
        """Numbers a batch. Each connection is sent its steps when it first runs it."""
        with self._preparing:
            self._batches.append(Mixed(steps))
            return len(self._batches) - 1

    def run(self, handle: int, batch: int, numbers: bytes, output: Any) -> int:
        self._fault.text = ""
        try:
            channel = conversation.current()
            if batch not in channel.prepared:
                channel.ask(ASK, wire.encode(Mixed(("Prepare", batch, self._batches[batch]))))
                channel.prepared.add(batch)
            answer = channel.ask(RUN, _HEAD.pack(handle, batch) + numbers)
        except OSError as error:
            self._fault.text = f"answer did not arrive. {error}"
            return FAILED
        output.raw = answer[1:]
        return int.from_bytes(answer[:1], signed=True)

    def release(self, handle: int) -> None:
        with suppress(OSError):
            conversation.current().release(handle)

    def _ask(self, *question: object) -> Any:
        self._fault.text = ""
        try:
            return wire.decode(conversation.current().ask(ASK, wire.encode(Mixed(question))))
        except OSError as error:
            self._fault.text = f"answer did not arrive. {error}"
            raise HostError(f"The host's {self._fault.text}") from None
