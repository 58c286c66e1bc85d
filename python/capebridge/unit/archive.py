"""The bytes of saved state: a header, then JSON. docs/saved-state.md describes the format."""

import json
import re
import struct
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np

from capebridge.standard.errors import PersistenceError

MAGIC = b"CAPEBRDG"
VERSION = 1
LARGEST = 64 * 2**20
DEEPEST = 64

_HEADER = struct.Struct("<8sIII")
_CHUNK = 2**20
_ESCAPE = re.compile(rb"\\.", re.DOTALL)


def pack(document: dict[str, Any]) -> bytes:
    body = json.dumps(document, allow_nan=False, separators=(",", ":")).encode("ascii")
    if len(body) > LARGEST:
        raise PersistenceError(
            f"The unit's state takes {len(body)} bytes, and the limit is {LARGEST}. "
            "Keep large data in a file of its own."
        )
    return _HEADER.pack(MAGIC, VERSION, len(body), zlib.crc32(body)) + body


def unpack(read: Callable[[int], bytes]) -> Any:
    """Reads exactly one archive, for other objects' data may follow in the same stream."""
    magic, version, length, checksum = _HEADER.unpack(_exactly(read, _HEADER.size))
    if magic != MAGIC or version == 0:
        raise damaged("it does not start as capebridge's does")
    if version > VERSION:
        raise PersistenceError(
            f"This unit was saved in format {version}, and this capebridge reads up to "
            f"{VERSION}. Upgrade capebridge."
        )
    if length > LARGEST:
        raise damaged(f"it claims {length} bytes, and the limit is {LARGEST}")
    body = _exactly(read, length)
    if zlib.crc32(body) != checksum:
        raise damaged("its checksum is wrong")
    if _depth(body) > DEEPEST:
        raise damaged(f"it is nested more than {DEEPEST} deep")
    try:
        return json.loads(body.decode("utf-8"))
    except ValueError as error:
        raise damaged(str(error)) from None


def damaged(reason: str) -> PersistenceError:
    return PersistenceError(
        f"The unit's saved state is damaged: {reason}. Open an earlier copy of the flowsheet."
    )


def _exactly(read: Callable[[int], bytes], length: int) -> bytes:
    data = bytearray()
    while len(data) < length:
        chunk = read(min(length - len(data), _CHUNK))
        if not chunk:
            raise damaged("it ends early")
        data += chunk
    return bytes(data)


def _depth(body: bytes) -> int:
    """Measured before parsing, because json recurses on the stack of the host's thread."""
    codes = np.frombuffer(_ESCAPE.sub(b"", body), np.uint8)
    outside = codes[~np.logical_xor.accumulate(codes == ord('"'))]
    opens = (outside == ord("[")) | (outside == ord("{"))
    closes = (outside == ord("]")) | (outside == ord("}"))
    steps = np.where(opens[opens | closes], np.int8(1), np.int8(-1))
    return int(np.cumsum(steps, dtype=np.int32).max(initial=0))
