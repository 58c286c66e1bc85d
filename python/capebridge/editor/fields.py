"""A parameter as the text of a field, and back."""

import ast
import math
import re
from contextlib import suppress
from typing import Any

import numpy as np

from capebridge.members.parameters import (
    HIGHEST_INTEGER,
    LOWEST_INTEGER,
    Array,
    Boolean,
    Integer,
    Parameter,
    Real,
)
from capebridge.members.quantities import quantity_or_text, to_si
from capebridge.script.variables import VARIABLE
from capebridge.standard.errors import InputError


def is_variable(parameter: Parameter[Any]) -> bool:
    """A flat script's variables take their types from their values."""
    return parameter.description == VARIABLE


def field_of(parameter: Parameter[Any], value: object) -> dict[str, Any]:
    options = ("False", "True") if isinstance(parameter, Boolean) else ()
    return {
        "name": parameter.name,
        "text": text_of(parameter, value),
        "options": () if is_variable(parameter) else getattr(parameter, "options", options),
        "unit": parameter.unit,
        "bounds": _bounds(parameter),
        "help": parameter.description,
        "output": parameter.output,
    }


def text_of(parameter: Parameter[Any], value: object) -> str:
    if isinstance(value, float):
        shown = f"{value:.8g}" if parameter.output else repr(value).removesuffix(".0")
        return "" if math.isnan(value) else shown
    if isinstance(value, np.ndarray):
        items = [text_of(parameter, item) or "nan" for item in value.tolist()]
        return f"[{', '.join(items)}]" if is_variable(parameter) else "; ".join(items)
    return repr(value) if is_variable(parameter) else str(value)


def value_of(parameter: Parameter[Any], text: str) -> object:
    """Numbers may have units, as in a flowsheet file. Raises InputError."""
    if is_variable(parameter):
        return _variable(text.strip())
    if isinstance(parameter, Array):
        items = re.split(r";|,\s|\t|\n", text.strip().strip("[]"))
        if len(items) == 1 and re.search(r"\d,\d", items[0]):
            raise InputError(
                f"{text!r} is ambiguous. Write a point for decimals, and ; between the items."
            )
        return [to_si(item, parameter.unit, parameter.difference) for item in items if item.strip()]
    if isinstance(parameter, Real) and not text.strip():
        return math.nan
    if isinstance(parameter, Real | Integer):
        return to_si(text, parameter.unit, parameter.difference)
    return text == "True" if isinstance(parameter, Boolean) else text


def _variable(text: str) -> object:
    value = quantity_or_text(text) if text else math.nan
    if not isinstance(value, str):
        return value
    with suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        # "1,5" would be a tuple.
        if isinstance(value := ast.literal_eval(text), int | float | str | list):
            return value
    raise InputError(
        f'Write a number such as 1.5 or 2 bar, "text in quotes", True, False or [1, 2], not {text}.'
    )


def _bounds(parameter: Parameter[Any]) -> str:
    lower, upper = (
        None if bound in (None, LOWEST_INTEGER, HIGHEST_INTEGER) else f"{bound:g}"
        for bound in (getattr(parameter, side, None) for side in ("lower", "upper"))
    )
    if lower and upper:
        return f"{lower} to {upper}"
    return f"≥ {lower}" if lower else f"≤ {upper}" if upper else ""
