"""Where a model's messages go while a command runs it."""

import ctypes
import logging
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout

from capebridge.unit import log


@contextmanager
def log_to_stderr() -> Iterator[None]:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(log.Formatter())
    log.LOGGER.addHandler(handler)
    try:
        yield
    finally:
        log.LOGGER.removeHandler(handler)


@contextmanager
def messages_to_stderr() -> Iterator[None]:
    """Keeps standard output for the results, even from a model's child processes."""
    sys.stdout.flush()
    results = os.dup(1)
    os.dup2(2, 1)
    try:
        with log_to_stderr(), redirect_stdout(sys.stderr):
            yield
    finally:
        _flush_buffers()
        os.dup2(results, 1)
        os.close(results)


def _flush_buffers() -> None:
    """What a model's C library has printed would otherwise follow the results, at the exit."""
    sys.stdout.flush()
    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
