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

SPEAKER: ContextVar[str] = ContextVar("speaker", default="")
"""The flowsheet's name for the unit that is being solved."""


@contextmanager
def speaking_as(name: str) -> Iterator[None]:
    token = SPEAKER.set(name)
    try:
        yield
    finally:
        SPEAKER.reset(token)


class Formatter(logging.Formatter):
    """Writes "chiller: Warning: text", without the parts that do not apply."""

    def format(self, record: logging.LogRecord) -> str:
        level = record.levelname.capitalize() if record.levelno >= logging.WARNING else ""
        return ": ".join(filter(None, [SPEAKER.get(), level, super().format(record)]))
