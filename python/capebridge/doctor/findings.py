"""What `capebridge doctor` prints: a verdict on each subject, with the cure."""

import enum
from typing import NamedTuple


class Health(enum.StrEnum):
    OK = "ok"
    WARNING = "warning"
    FAULT = "FAULT"


class Finding(NamedTuple):
    subject: str
    health: Health
    text: str
    cure: str = ""
