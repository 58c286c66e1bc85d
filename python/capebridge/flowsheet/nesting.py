"""Guards against a flowsheet that contains itself, or is nested without end."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from capebridge.standard.errors import InputError

DEEPEST = 8

_open_files: ContextVar[tuple[Path, ...]] = ContextVar("open_files", default=())
_loaded: ContextVar[dict[Path, type] | None] = ContextVar("loaded", default=None)


@contextmanager
def nested(path: Path) -> Iterator[dict[Path, type]]:
    """Yields the models made so far from the files below the outermost, so each is read once."""
    chain = (*_open_files.get(), path.resolve())
    if chain[-1] in chain[:-1]:
        raise InputError(
            f"The flowsheet contains itself: {' -> '.join(each.name for each in chain)}."
        )
    if len(chain) > DEEPEST:
        raise InputError(f"Flowsheets may be nested at most {DEEPEST} deep.")
    loaded = _loaded.get()
    loaded = {} if loaded is None else loaded
    tokens = _open_files.set(chain), _loaded.set(loaded)
    try:
        yield loaded
    finally:
        _open_files.reset(tokens[0])
        _loaded.reset(tokens[1])
