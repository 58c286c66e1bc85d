"""What a model leaves in a flowsheet's file, and the host's stream that it travels by.

members/archive.py defines the bytes. It is imported late, since json would slow a model's start.
"""

import base64
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, Self

from capebridge.bridge.host.gateway import HostError, HostObject
from capebridge.members.snapshot import Entry
from capebridge.standard.errors import CapeBridgeError, InputError, PersistenceError

Read = Callable[[int], bytes]


class SavedState(NamedTuple):
    """The names of these fields are part of the format."""

    name: str
    description: str | None
    """None unless the host has set one."""
    selected_report: str
    members: list[Entry]

    def to_bytes(self) -> bytes:
        from capebridge.members import archive

        return archive.pack(self._asdict())

    @classmethod
    def read(cls, read: Read) -> Self:
        from capebridge.members import archive

        document: Any = archive.unpack(read)
        with blamed_on_damage():
            match document:
                case {
                    "name": str(name),
                    "description": str() | None as description,
                    "selected_report": str(report),
                    "members": list(members),
                }:
                    return cls(name, description, report, members)
            raise ValueError("fields are missing")


@contextmanager
def blamed_on_damage() -> Iterator[None]:
    """For the use of a state's content, which a sound checksum does not vouch for."""
    from capebridge.members import archive

    try:
        yield
    except (CapeBridgeError, LookupError, TypeError, ValueError, AttributeError) as error:
        raise archive.damaged(f"its content is not a model's ({error!r})") from None


class HostStream:
    """A host's IStream. The shim owns the handle, and releases it after the call."""

    def __init__(self, handle: int) -> None:
        if not handle:
            raise InputError("The host gave no stream.")
        self._stream = HostObject(handle)

    def read(self, count: int) -> bytes:
        return base64.b64decode(self._call("Read", count))

    def write(self, data: bytes) -> None:
        self._call("Write", base64.b64encode(data).decode())

    def _call(self, method: str, argument: object) -> Any:
        try:
            return self._stream.call(method, argument)
        except HostError as error:
            raise PersistenceError(str(error)) from None
