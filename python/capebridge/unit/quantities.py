"""Quantities as people type them, converted to SI."""

import math
import re
import unicodedata
from contextlib import suppress
from functools import cache
from typing import Any

from capebridge.properties.state import as_number
from capebridge.standard.dimensions import Dimension, dimension_of
from capebridge.standard.errors import InputError
from capebridge.unit.parameters import Array, Parameter, Real

_LONGEST = 100
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
_GROUPED_DIGITS = re.compile(r"[-+]?[\d.]*(?:[,'_.]|\s+(?!1/))\d")
_BARE_EXPONENT = re.compile(r"(?<=[A-Za-z])(\d)\b")
_CHAINED_POWER = re.compile(r"(\*\*|\^)(?!\s*-?\d+(\.\d+)?(?![\d.]|\s*(\*\*|\^)))")
_AMBIGUOUS_DIVISOR = re.compile(r"/\s*[^\s()/*·]+\s*[\s*·]\s*[^\s/*\d]")
_PINT_BASE_UNITS = ("meter", "kilogram", "second", "ampere", "kelvin", "mole", "candela", "radian")
_ATMOSPHERE = 101325.0
_GAUGE = {"barg": "bar", "psig": "psi", "kPag": "kPa", "MPag": "MPa"}


def to_si(value: object, unit: str, difference: bool = False) -> float:
    """A number, which is already SI, or text such as "25 degC", in the SI `unit`."""
    return to_any_si(value, (unit,), difference)[0]


def to_any_si(value: object, units: tuple[str, ...], difference: bool = False) -> tuple[float, str]:
    """The value in the SI unit that has its dimension, and that unit. Bare, it takes the first."""
    number = as_number(value)
    if number is not None:
        return number, units[0]
    number, typed = _split(value, units[0])
    if not typed:
        return number, units[0]
    number, dimension = _in_base_units(number, typed, difference, value)
    if not difference and units == ("K",) and re.search("delta_|Δ", typed):
        raise InputError(f"{value!r} is a temperature difference, and this is a temperature.")
    for unit in units:
        if dimension == dimension_of(unit):
            return number, unit
    wanted = " or ".join(unit or "a plain number" for unit in units)
    hint = " For degrees write degC or degF." if typed in ("C", "F") else ""
    raise InputError(f"{value!r} has the wrong dimension: it must convert to {wanted}.{hint}")


def conversion(unit: str, difference: bool = False) -> tuple[float, float]:
    """Factor and offset: the SI value is factor * value + offset."""
    if not unit:
        return 1.0, 0.0
    typed = _split(f"1 {unit}", "")[1]
    return _in_base_units(1.0, typed, True, unit)[0], _in_base_units(0.0, typed, difference, unit)[
        0
    ]


def parameter_value(parameter: Parameter[Any], value: object) -> object:
    if isinstance(parameter, Real):
        return to_si(value, parameter.unit, parameter.difference)
    if isinstance(parameter, Array) and isinstance(value, list):
        return [to_si(item, parameter.unit, parameter.difference) for item in value]
    return value


def quantity_or_text(value: object) -> object:
    """For a variable of no declared unit: "2 bar" is 200000.0, and other text stays text."""
    if isinstance(value, list):
        return [quantity_or_text(item) for item in value]
    with suppress(InputError):
        number, typed = _split(value, "")
        # "1-butene" is a name, and "10" in quotes is meant as text.
        if typed and not typed.startswith("-"):
            return _in_base_units(number, typed, False, value)[0]
    return value


def _in_base_units(
    number: float, typed: str, difference: bool, shown: object
) -> tuple[float, Dimension]:
    try:
        quantity = _registry().Quantity(number, _registry().parse_units(_GAUGE.get(typed, typed)))
        if difference:
            quantity = quantity - _registry().Quantity(0.0, quantity.units)
        base = quantity.to_base_units()
    except Exception as error:  # pint's parser raises errors of many types.
        raise InputError(
            f"The unit in {shown!r} is unknown. Units are case-sensitive: degC, bar, kPa, kmol/h."
        ) from error
    exponents = dict(base.unit_items())
    dimension = tuple(float(exponents.pop(name, 0)) for name in _PINT_BASE_UNITS)
    offset = _ATMOSPHERE if typed in _GAUGE and not difference else 0.0
    # Any unit that is left, such as bits, makes a dimension that matches none of ours.
    return float(base.magnitude) + offset, (*dimension, *exponents.values())


def _split(value: object, example_unit: str) -> tuple[float, str]:
    # NFKC turns no-break spaces, ℃ and ² into their plain forms; º is typed for °.
    text = value.replace("º", "°") if isinstance(value, str) and len(value) <= _LONGEST else ""
    if re.search(r"\d[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]", text):
        raise InputError(f"Write the power of ten in {value!r} as in 1e5.")
    text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").strip()
    match = _QUANTITY.fullmatch(text)
    if match is None or not math.isfinite(float(match[1])):
        raise InputError(f'Expected a number, or text such as "1.5 {example_unit}", not {value!r}.')
    if _GROUPED_DIGITS.match(text[match.end(1) :]):
        raise InputError(
            f"{value!r} is ambiguous. Write a point for decimals and no separator for thousands."
        )
    typed = _BARE_EXPONENT.sub(r"**\1", match[2])
    if _CHAINED_POWER.search(typed) or _AMBIGUOUS_DIVISOR.search(typed):
        raise InputError(
            f"The unit in {value!r} is ambiguous. Write a power as m^2, and put brackets round "
            "a divisor, as in kJ/(kg K)."
        )
    return float(match[1]), typed


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry()
    for definition in (
        "lbmol = 453.59237 * mol",
        "kgmol = 1000 * mol",
        "bara = bar",
        "psia = psi",
    ):
        registry.define(definition)
    return registry
