"""Keeps on disk the few values that were taken from large tables, for the next start.

It is only ever a shortcut. A value that is missing, damaged or cannot be stored is worked out
again. Each subject, such as one compound, has a file, to which records are added at the end.
"""

import importlib.util
import os
import pickle
import shutil
import struct
import sys
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

Value = TypeVar("Value")

VARIABLE = "CAPEBRIDGE_CACHE"
"""Names another folder, or with 0 turns the cache off."""

_LIBRARIES = "chemicals", "fluids", "numpy", "pint", "scipy", "thermo"
_SOURCES = (
    "cache.py",
    "members/conversions.py",
    "members/spellings.py",
    "properties/compounds.py",
    "properties/builtin/cantera.py",
    "properties/databank/*.py",
    "standard/compounds.py",
)
"""All that decides a stored value."""
_PREFIX, _SUFFIX = "data-", ".bin"
_LARGEST_FILE, _MOST_FILES, _MOST_VERSIONS = 2**20, 300, 4
_HEAD = struct.Struct("<3I")
"""A record's checksum, and the sizes of the key and the value that follow."""

_lock = threading.Lock()


def remembered(subject: str, key: object, compute: Callable[[], Value]) -> Value:
    """`key` counts by its repr. The value must follow from it, and must not be changed later."""
    with suppress(Exception):
        if (data := recalled(subject, key)) is not None:
            found: Value = pickle.loads(data)
            return found
    value = compute()
    remember(subject, key, pickle.dumps(value))
    return value


def recalled(subject: str, key: object) -> bytes | None:
    with _lock:
        return _records(subject).get(_encoded(key))


def remember(subject: str, key: object, data: bytes) -> None:
    with _lock, suppress(OSError):
        is_full = sum(len(k) + len(v) for k, v in _records(subject).items()) > _LARGEST_FILE
        if (folder := _folder()) is None or is_full:
            return
        name, path = _encoded(key), folder / f"{subject}{_SUFFIX}"
        _records(subject)[name] = data
        if not path.exists():
            _make_room(folder)
        record = _HEAD.pack(zlib.crc32(name + data), len(name), len(data)) + name + data
        # One write, so that the records of two processes do not mingle.
        with path.open("ab", buffering=0) as file:
            file.write(record)


def _encoded(key: object) -> bytes:
    return ascii(key).encode()


@cache
def _records(subject: str) -> dict[bytes, bytes]:
    """A file that is damaged or has grown too large is begun again."""
    records: dict[bytes, bytes] = {}
    with suppress(OSError):
        if (folder := _folder()) is None:
            return records
        path = folder / f"{subject}{_SUFFIX}"
        with path.open("rb") as file:
            content, start = file.read(_LARGEST_FILE), 0
        while start + _HEAD.size <= len(content):
            checksum, key_size, size = _HEAD.unpack_from(content, start)
            body = content[start + _HEAD.size : start + _HEAD.size + key_size + size]
            if not key_size or len(body) != key_size + size or zlib.crc32(body) != checksum:
                break
            records[body[:key_size]] = body[key_size:]
            start += _HEAD.size + len(body)
        if start != len(content):
            records = {}
            path.unlink()
    return records


def user_folder(kind: str) -> Path:
    """The user's cache of one kind. It raises RuntimeError for a user with no home folder."""
    home = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME")
    return Path(home or Path.home() / ".cache", f"capebridge-{kind}")


@cache
def _folder() -> Path | None:
    home = os.environ.get(VARIABLE)
    if home == "0":
        return None
    try:
        return Path(home or user_folder("data"), f"{_PREFIX}{_version()}").absolute()
    except (OSError, RuntimeError, ValueError, ImportError):
        return None


def _version() -> str:
    """Changes with the libraries' versions and with our own source. It imports none of them."""
    import hashlib

    digest = hashlib.sha256(repr((sys.version_info[:2], sys.platform, sys.maxsize)).encode())
    origins = (getattr(importlib.util.find_spec(name), "origin", None) for name in _LIBRARIES)
    sites = {Path(origin).parent.parent for origin in origins if origin}
    installed = sorted(each.name.lower() for site in sites for each in site.iterdir())
    for name in _LIBRARIES:
        # pip names this folder after the version. A library without one could be any version.
        versions = [n for n in installed if n.startswith(f"{name}-") and n.endswith(".dist-info")]
        if not versions:
            raise ImportError(name)
        digest.update(repr(versions).encode())
    for pattern in _SOURCES:
        for source in sorted(Path(__file__).parent.glob(pattern)):
            digest.update(source.read_bytes())
    return digest.hexdigest()[:16]


def _make_room(folder: Path) -> None:
    """Before a new file: the oldest versions and subjects go."""

    def oldest(parent: Path, pattern: str, kept: int) -> list[Path]:
        found = list(parent.glob(pattern))
        return sorted(found, key=lambda each: each.stat().st_mtime)[: max(len(found) - kept, 0)]

    if not folder.is_dir():
        for version in oldest(folder.parent, _PREFIX + "[0-9a-f]" * 16, _MOST_VERSIONS - 1):
            shutil.rmtree(version, ignore_errors=True)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for file in oldest(folder, f"*{_SUFFIX}", _MOST_FILES - 1):
        file.unlink(missing_ok=True)
