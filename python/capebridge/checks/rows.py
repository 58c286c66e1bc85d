"""A check is a function that returns a remark or None, or raises one of the exceptions here."""

import enum
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from capebridge.standard.errors import CapeBridgeError

VERSIONS = ("1.1", "1.0")
"""Of Thermo. Every check runs on both."""
AGREEMENT = 1e-4
"""Two solves agree to this share. A warm start may end elsewhere within a model's tolerance."""

Subject = TypeVar("Subject")


class Status(enum.StrEnum):
    PASSED = "pass"
    FAILED = "FAIL"
    NOT_APPLICABLE = "n/a"
    NOT_RUN = "-"
    NEEDS_INPUT = "needs"


class Failed(Exception):
    """The model is at fault."""

    status = Status.FAILED


class NotApplicable(Exception):
    """The model has nothing for this check to look at."""

    status = Status.NOT_APPLICABLE


class NotRun(Exception):
    """Another row says why."""

    status = Status.NOT_RUN


class NeedsInput(Exception):
    """The model may be right, but our defaults do not suit it."""

    status = Status.NEEDS_INPUT


class Outcome(NamedTuple):
    status: Status
    remark: str


class Row(NamedTuple):
    name: str
    outcomes: tuple[Outcome, ...]
    """One for each of VERSIONS."""


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Failed(fault)


def run_checks(
    checks: Mapping[str, Callable[[Subject], str | None]], subjects: Sequence[Subject]
) -> Iterator[Row]:
    for name, check in checks.items():
        yield Row(name, tuple(outcome_of(check, subject) for subject in subjects))


def outcome_of(check: Callable[[Subject], str | None], subject: Subject) -> Outcome:
    try:
        return Outcome(Status.PASSED, check(subject) or "")
    except (Failed, NotApplicable, NotRun, NeedsInput) as verdict:
        return Outcome(verdict.status, str(verdict))
    except CapeBridgeError as error:
        pass_on_interrupt(str(error))
        return Outcome(Status.FAILED, str(error))


def pass_on_interrupt(description: str) -> None:
    """The shim turns Ctrl-C in a model into an error, as it does every exception."""
    if description.partition("\n")[0].endswith("KeyboardInterrupt"):
        raise KeyboardInterrupt
