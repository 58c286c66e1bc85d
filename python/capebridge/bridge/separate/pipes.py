"""The listening end of a private pipe: a named pipe on Windows, and a Unix socket elsewhere."""

import os
import secrets
import socket
import sys
from collections.abc import Callable, Iterator
from functools import partial

from capebridge.bridge.separate.frames import Frames

Connection = tuple[Frames, Callable[[], object]]
"""Its frames, and what closes it."""

if sys.platform == "win32":
    import _winapi
    import mmap
    import msvcrt

    from capebridge.bridge.separate import mailbox, wire
    from capebridge.bridge.separate.frames import GREETING

    _LOCAL_CLIENTS_ONLY, _BUFFER = 8, 2**16

    def listen() -> tuple[str, Iterator[Connection]]:
        """The name that .NET's NamedPipeClientStream takes, and the connections as they come."""
        name = f"capebridge-{secrets.token_hex(16)}"
        return name, _accepted(name, _instance(name, _winapi.FILE_FLAG_FIRST_PIPE_INSTANCE))

    def with_shared_memory(pipe: Frames) -> Frames:
        """Moves a connection that has proved the key to shared memory, and tells the shim where."""
        name = f"capebridge-{secrets.token_hex(16)}"
        box = mailbox.Mailbox(mmap.mmap(-1, mailbox.SIZE, name), pipe)
        pipe.receive()
        pipe.send(GREETING, wire.encode(name))
        return Frames(box.read, box.write)

    def _instance(name: str, flags: int = 0) -> int:
        return _winapi.CreateNamedPipe(
            rf"\\.\pipe\{name}",
            _winapi.PIPE_ACCESS_DUPLEX | flags,
            _LOCAL_CLIENTS_ONLY,
            _winapi.PIPE_UNLIMITED_INSTANCES,
            _BUFFER,
            _BUFFER,
            0,
            _winapi.NULL,
        )

    def _accepted(name: str, handle: int) -> Iterator[Connection]:
        while True:
            try:
                _winapi.ConnectNamedPipe(handle, False)
            except OSError as error:
                if error.winerror not in (_winapi.ERROR_PIPE_CONNECTED, _winapi.ERROR_NO_DATA):
                    raise
            connected, handle = msvcrt.open_osfhandle(handle, os.O_BINARY), _instance(name)
            frames = Frames(partial(os.read, connected), partial(_write_all, connected))
            yield frames, partial(os.close, connected)

    def _write_all(descriptor: int, data: bytes) -> None:
        while data:
            data = data[os.write(descriptor, data) :]

else:

    def listen() -> tuple[str, Iterator[Connection]]:
        """The name that .NET's NamedPipeClientStream takes, and the connections as they come."""
        # A socket's file would outlast a killed process. Linux shows an open one under /proc.
        import tempfile

        listener = socket.socket(socket.AF_UNIX)
        with tempfile.TemporaryDirectory() as folder:
            listener.bind(path := f"{folder}/{secrets.token_hex(4)}")
            kept = os.open(path, os.O_PATH)
        listener.listen()
        return f"/proc/{os.getpid()}/fd/{kept}", _accepted(listener)

    def with_shared_memory(pipe: Frames) -> Frames:
        """A Unix socket is quick enough without it."""
        return pipe

    def _accepted(listener: socket.socket) -> Iterator[Connection]:
        while True:
            connected = listener.accept()[0]
            yield Frames(connected.recv, connected.sendall), connected.close
