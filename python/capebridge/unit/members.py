"""What ports, parameters and state have in common as attributes of a unit's class."""

import enum
from typing import Any, Generic, Self, TypeVar, overload

from capebridge.standard.errors import DefinitionError

Value = TypeVar("Value")

STAGE = "_capebridge_stage"


class Stage(enum.Enum):
    IDLE = enum.auto()
    VALIDATING = enum.auto()
    CALCULATING = enum.auto()


def stage_of(unit: object) -> Stage:
    stage: Stage = vars(unit).get(STAGE, Stage.IDLE)
    return stage


class Member(Generic[Value]):
    """A declared attribute. Each unit keeps its value in its own __dict__, under this name."""

    name = ""

    def __init__(self, description: str = "") -> None:
        if not isinstance(description, str):
            raise DefinitionError(f"A description must be text, not {description!r}.")
        self.description: str = description

    def __set_name__(self, owner: type, name: str) -> None:
        # The first name stays, so that `a = b = Inlet()` can be found and reported.
        self.name = self.name or name

    @overload
    def __get__(self, unit: None, owner: type) -> Self: ...
    @overload
    def __get__(self, unit: object, owner: type) -> Value: ...
    def __get__(self, unit: object, owner: type) -> Any:
        return self if unit is None else unit.__dict__[self.name]

    def initial(self) -> Value:
        """The value in a new unit."""
        raise NotImplementedError
