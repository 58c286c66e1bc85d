"""A unit's messages. They go through `logging`, where each host picks them up."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

LOGGER = logging.getLogger("capebridge.unit")
LOGGER.setLevel(logging.INFO)


class Log(logging.LoggerAdapter[logging.Logger]):
    """`log.info(...)`, `log.warning(...)` and so on, or `log(...)` for short."""

    def __call__(self, message: object, *args: object) -> None:
        self.info(message, *args, stacklevel=2)


LOG = Log(LOGGER)

_speaker: ContextVar[str] = ContextVar("speaker", default="")
_held: ContextVar[list[logging.LogRecord] | None] = ContextVar("held", default=None)


@contextmanager
def speaking_as(name: str) -> Iterator[None]:
    """Names the unit of a flowsheet whose messages follow."""
    token = _speaker.set(".".join(filter(None, [_speaker.get(), name])))
    try:
        yield
    finally:
        _speaker.reset(token)


@contextmanager
def holding() -> Iterator[list[logging.LogRecord]]:
    """Keeps messages back, since those of a trial pass round a recycle would mislead."""
    records: list[logging.LogRecord] = []
    token = _held.set(records)
    try:
        yield records
    finally:
        _held.reset(token)


def release(records: list[logging.LogRecord]) -> None:
    for record in records:
        LOGGER.handle(record)


def _mark_or_hold(record: logging.LogRecord) -> bool:
    vars(record).setdefault("speaker", _speaker.get())
    if (held := _held.get()) is not None:
        held.append(record)
    return held is None


LOGGER.addFilter(_mark_or_hold)


class Formatter(logging.Formatter):
    """Writes "chiller: Warning: text", without the parts that do not apply."""

    def format(self, record: logging.LogRecord) -> str:
        level = record.levelname.capitalize() if record.levelno >= logging.WARNING else ""
        return ": ".join(filter(None, [vars(record).get("speaker"), level, super().format(record)]))
