"""Where the compiled flash is kept, and starting the process that compiles it."""

import hashlib
import importlib.metadata
import os
import platform
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

from capebridge.cache import user_folder
from capebridge.standard.errors import SetupError

NUMBA_SERIES = "0.68"
"""The one whose inner workings `compiling.py` knows. Another might compile code that crashes."""

_VARIABLE = "CAPEBRIDGE_FLASH_CACHE"
# Code for any processor of the kind can be packed for other computers.
_NUMBA_SETTINGS = {"NUMBA_CPU_NAME": "generic", "NUMBA_OPT": "2", "NUMBA_LOOP_VECTORIZE": "0"}
_HERE = Path(__file__).parent


def has_numba() -> bool:
    return _version_of("numba").startswith(f"{NUMBA_SERIES}.")


def folder(home: Path | None = None) -> Path:
    """For this version of the code, in `home` or else in the user's cache. It may not exist."""
    try:
        return Path(home or os.environ.get(_VARIABLE) or user_folder("flash"), _name())
    except RuntimeError as error:
        raise SetupError(f"The flash has no cache. {error} Set {_VARIABLE}.") from None


def exists(folder: Path) -> bool:
    try:
        return folder.is_dir()
    except OSError:  # Such as a home folder that belongs to another user.
        return False


@cache
def _version_of(distribution: str) -> str:
    try:
        return importlib.metadata.version(distribution) or ""
    except importlib.metadata.PackageNotFoundError:
        return ""


@cache
def _name() -> str:
    """Changes with anything that the machine code depends on."""
    sources = (
        *sorted((_HERE / "kernels").glob("*.py")),
        *(_HERE / f"{name}.py" for name in ("compiling", "lowering", "machine_code", "workspace")),
        _HERE.parent / "databank/heat_capacity.py",
    )
    versions = [_version_of(name) for name in ("numba", "llvmlite", "numpy")]
    digest = hashlib.sha256(repr((versions, sys.version_info[:2], sys.platform)).encode())
    for source in sources:
        digest.update(source.read_text("utf-8").encode())
    return f"{platform.machine()}-{digest.hexdigest()[:16]}".lower()


def compile_into(folder: Path) -> None:
    """In a process of its own, as it changes numba. A half-written folder is never seen."""
    partial = folder.with_name(f"{folder.name}.{os.getpid()}")
    environment = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
    source = [str(_HERE.parents[2]), *filter(None, [environment.get("PYTHONPATH")])]
    try:
        partial.mkdir(parents=True, exist_ok=True)
        done = subprocess.run(
            [sys.executable, "-P", "-m", "capebridge.properties.flash.compiling", str(partial)],
            env=environment | _NUMBA_SETTINGS | {"PYTHONPATH": os.pathsep.join(source)},
            input="",
            capture_output=True,
            text=True,
            errors="replace",
        )
        if done.returncode:
            reason = done.stderr.strip().rpartition("\n")[2] or f"Exit status {done.returncode}."
            raise SetupError(f"numba cannot compile the flash. {reason}")
        partial.rename(folder)
    except OSError as error:
        if not exists(folder):  # Another process may have been quicker.
            raise SetupError(f"The flash cannot be compiled into {folder}: {error}.") from None
    finally:
        shutil.rmtree(partial, ignore_errors=True)
