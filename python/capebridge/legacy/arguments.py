"""A Fortran routine's arguments, in its own types and units."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from capebridge.members.numbers import as_number
from capebridge.members.quantities import conversion
from capebridge.standard.errors import DefinitionError, InputError
from capebridge.text import suggest

TYPES = {"double": "f8", "real": "f4", "integer": "i4", "logical": "i4", "character": "u1"}


@dataclass(frozen=True)
class Argument:
    """`unit` is the routine's own. A dimension is a number or the name of an integer input.

    The type "real" has 4 bytes. The shape of a "character" is its length.
    """

    unit: str = ""
    shape: int | str | tuple[int | str, ...] | list[int | str] = ()
    type: str = "double"
    difference: bool = False

    is_input: ClassVar[bool] = True
    is_output: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if self.type not in TYPES:
            raise DefinitionError(f"There is no type {self.type!r}. {suggest(self.type, TYPES)}")
        if self.unit and self.type not in ("double", "real"):
            raise DefinitionError(f"An argument of the type {self.type} takes no unit.")
        if self.type == "character" and len(self.dimensions) != 1:
            raise DefinitionError("Give a character argument's length as its shape.")

    @property
    def dimensions(self) -> tuple[int | str, ...]:
        return tuple(self.shape) if isinstance(self.shape, tuple | list) else (self.shape,)

    def to_routine(self, name: str, inputs: Mapping[str, Any]) -> Any:
        shape = tuple(_length(each, inputs) for each in self.dimensions)
        if not self.is_input:
            # NaN shows what the routine leaves unset.
            blank = {"double": np.nan, "real": np.nan, "character": ord(" ")}.get(self.type, 0)
            return np.full(shape, blank, TYPES[self.type])
        value: Any
        if self.type == "character":
            value = np.frombuffer(str(inputs[name]).encode().ljust(shape[0]), np.uint8)
        else:
            value = np.asarray(inputs[name])
        fits = value.dtype.kind in ("fiu" if self.type in ("double", "real") else "biu")
        if not fits or value.shape != shape or not np.isfinite(value).all():
            raise InputError(
                f"{name} must be a finite {self.type} of shape {shape}, not {inputs[name]!r}."
            )
        if self.type in ("double", "real"):
            factor, offset = self._conversion
            value = (value - offset) / factor
        with np.errstate(over="ignore"):
            converted = np.array(value, TYPES[self.type])
        if not np.allclose(converted, value, rtol=1e-6, atol=1e-30):
            raise InputError(f"{name} is too large for the type {self.type}.")
        return converted

    def from_routine(self, value: Any) -> Any:
        if self.type == "character":
            return value.tobytes().decode(errors="replace").rstrip()
        if self.type == "logical":
            value = value != 0
        elif self.type != "integer":
            factor, offset = self._conversion
            value = value.astype(np.float64) * factor + offset
        return value if np.ndim(value) else value.item()

    @cached_property
    def _conversion(self) -> tuple[float, float]:
        return conversion(self.unit, self.difference)


def _length(dimension: int | str, inputs: Mapping[str, Any]) -> int:
    if isinstance(dimension, int):
        return dimension
    length = as_number(inputs[dimension])
    if length is None or length < 0 or not length.is_integer():
        raise InputError(
            f"{dimension} is the length of an array, so it must be a whole number from 0 upwards, "
            f"not {inputs[dimension]!r}."
        )
    return int(length)


class In(Argument):
    """The routine reads it."""

    is_output = False


class Out(Argument):
    """The routine writes it."""

    is_input = False


class InOut(Argument):
    """The routine reads and changes it."""
