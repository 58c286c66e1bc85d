"""Quantities as people type them, converted to SI."""

import math
import re
import unicodedata
import warnings
from contextlib import suppress
from typing import Any

from capebridge.members.conversions import in_base_units
from capebridge.members.numbers import as_number
from capebridge.members.parameters import Array, Parameter, Real
from capebridge.members.spellings import for_pint, joined_words, loose_readings
from capebridge.standard.compounds import ATMOSPHERE
from capebridge.standard.dimensions import Dimension, dimension_of
from capebridge.standard.errors import InputError, InputWarning

_LONGEST = 100
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
_GROUPED_DIGITS = re.compile(r"[-+]?[\d.]*(?:[,'_.]|\s+(?!1/))\d")
# A comma cannot separate thousands unless three digits follow it, and one to three lead it.
_DECIMAL_COMMA = re.compile(r"([-+]?(?![1-9]\d{0,2},\d{3}(?!\d))\d+),(\d+(?![\d,.]).*)", re.DOTALL)
_CHAINED_POWER = re.compile(r"(\*\*|\^)(?!\s*-?\d+(\.\d+)?(?![\d.]|\s*(\*\*|\^)))")
_AMBIGUOUS_DIVISOR = re.compile(r"/\s*[^\s()/*·]+\s*[\s*·]\s*[^\s/*\d]")
_GAUGE = {"barg": "bar", "psig": "psi", "kPag": "kPa", "MPag": "MPa"}
_PRESSURE_MARK = re.compile(r"(.+?)[\s_-]*\(?(g|gauge|a|abs)\.?\)?", re.IGNORECASE)
_DOUBTFUL = {
    r"\b[kM]?(?i:tons?)\b": "short tons of 907.18 kg. Write t for tonnes, or short_ton",
    r"\bM(Btu|BTU)\b": "millions of Btu. Write MMBtu for that, or kBtu for thousands",
    r"\bM(lbs?|bbl|gal)\b": "millions. Write k in place of M for thousands",
    r"\bgr\b": "grains. Write g for grams",
}
_MISLEADING_PREFIX = re.compile(r"\b(?:(?:M[mM]|[kK][mM])(?:\^|\*\*)?3|Mbar[ag]?)\b")
"""Nobody means a cubic megametre by Mm3, but some mean a thousand m3 and some a million."""
_DETACHED_MARK = re.compile(r"[\s_(-](g|gauge|a|abs)\.?\)?$", re.IGNORECASE)
_TWO_MEANINGS = {
    r"^C$": "degC, or coulomb",
    r"\bF\b(?!/(c?m|k?g)\b)": "degF, or farad",
    r"\bR\b": "degR, or molar_gas_constant",
    r"^kg/cm(\*\*|\^)2$": "kgf/cm2 for a pressure, or kilogram/cm2",
    r"^lb/in(\*\*|\^)2$": "psi for a pressure, or pound/in2",
}
"""Units that pint reads otherwise than a process engineer, with what to write for them."""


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
    if not difference and units == ("K",) and re.search("delta_|Δ", typed):
        raise InputError(f"{value!r} is a temperature difference, and this is a temperature.")
    _check_trade_usage(typed, value)
    if found := _fitting(number, typed, units, difference, value):
        return found
    mark = _PRESSURE_MARK.fullmatch(typed)
    if mark and "Pa" in units and (found := _fitting(number, mark[1], ("Pa",), False, value)):
        is_gauge = mark[2][0] in "gG" and not difference
        return found[0] + ATMOSPHERE * is_gauge, "Pa"
    _in_base_units(number, typed, difference, value)  # Raises if the unit is unknown.
    wanted = " or ".join(unit or "a plain number" for unit in units)
    raise InputError(f"{value!r} has the wrong dimension: it must convert to {wanted}.")


def conversion(unit: str, difference: bool = False) -> tuple[float, float]:
    """Factor and offset: the SI value is factor * value + offset."""
    if not unit:
        return 1.0, 0.0
    typed = _split(f"1 {unit}", "")[1]
    _require_one_meaning(typed, unit)
    _check_trade_usage(typed, unit)
    factor = _of_any_dimension(1.0, typed, True, unit)
    return factor, _of_any_dimension(0.0, typed, difference, unit)


def parameter_value(parameter: Parameter[Any], value: object) -> object:
    if isinstance(parameter, Real):
        return to_si(value, parameter.unit, parameter.difference)
    if isinstance(parameter, Array) and isinstance(value, list):
        return [to_si(item, parameter.unit, parameter.difference) for item in value]
    return value


def quantity_or_text(value: object) -> object:
    """For a variable of no declared unit: "2 bar" is 200000.0, and other text stays text.

    Raises InputError for a unit such as C, which only a known dimension makes clear.
    """
    if isinstance(value, list):
        return [quantity_or_text(item) for item in value]
    try:
        number, typed = _split(value, "")
        # "1-butene" is a name, and "10" in quotes is meant as text.
        if not typed or typed.startswith("-"):
            return value
        converted = _of_any_dimension(number, typed, False, value)
    except InputError:
        return value
    _require_one_meaning(typed, value)
    _check_trade_usage(typed, value)
    return converted


def _of_any_dimension(number: float, typed: str, difference: bool, shown: object) -> float:
    if _DETACHED_MARK.search(typed):  # To pint, "bar g" is bars times grams.
        with suppress(InputError):
            return to_si(f"{number!r} {typed}", "Pa", difference)
    return _in_base_units(number, typed, difference, shown)[0]


def _require_one_meaning(typed: str, shown: object) -> None:
    for pattern, cure in _TWO_MEANINGS.items():
        if re.search(pattern, for_pint(typed)):
            raise InputError(f"The unit in {shown!r} is ambiguous here. Write {cure}.")


def _check_trade_usage(typed: str, shown: object) -> None:
    """Refuses, or warns of, a prefix or a name that trades read differently."""
    if _MISLEADING_PREFIX.search(typed):
        raise InputError(
            f"The prefix in {shown!r} is ambiguous. Write the number in full, with none."
        )
    for pattern, meaning in _DOUBTFUL.items():
        if re.search(pattern, joined_words(typed)):
            warnings.warn(f"{shown!r} is taken in {meaning}.", InputWarning, stacklevel=3)


def _fitting(
    number: float, typed: str, units: tuple[str, ...], difference: bool, shown: object
) -> tuple[float, str] | None:
    """The unit as it is written if that has a wanted dimension, or else its one loose reading."""
    wanted = {dimension_of(unit): unit for unit in reversed(units)}
    for readings in ([typed], loose_readings(for_pint(typed))):
        found = {}
        for reading in readings:
            with suppress(InputError):
                value, dimension = _in_base_units(number, reading, difference, shown)
                if dimension in wanted:
                    found[reading] = value, wanted[dimension]
        if len(set(found.values())) > 1:
            raise InputError(f"{shown!r} is ambiguous. Write {' or '.join(found)}.")
        if found:
            return found.popitem()[1]
    return None


def _in_base_units(
    number: float, typed: str, difference: bool, shown: object
) -> tuple[float, Dimension]:
    unit = for_pint(_GAUGE.get(typed, typed))
    if _CHAINED_POWER.search(unit) or _AMBIGUOUS_DIVISOR.search(unit):
        raise InputError(
            f"The unit in {shown!r} is ambiguous. Write a power as m^2, and put brackets round "
            "a divisor, as in kJ/(kg K)."
        )
    if (found := in_base_units(number, unit, difference)) is None:
        raise InputError(
            f"The unit in {shown!r} is unknown. Write units such as degC, bar, kPa or kmol/h."
        )
    return found[0] + (ATMOSPHERE if typed in _GAUGE and not difference else 0.0), found[1]


def _split(value: object, example_unit: str) -> tuple[float, str]:
    # NFKC turns no-break spaces, ℃ and ² into their plain forms; º is typed for °.
    text = value.replace("º", "°") if isinstance(value, str) and len(value) <= _LONGEST else ""
    if re.search(r"\d[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]", text):
        raise InputError(f"Write the power of ten in {value!r} as in 1e5.")
    text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-").strip()
    if comma := _DECIMAL_COMMA.fullmatch(text):
        text = f"{comma[1]}.{comma[2]}"
    match = _QUANTITY.fullmatch(text)
    if match is None or not math.isfinite(float(match[1])):
        raise InputError(f'Expected a number, or text such as "1.5 {example_unit}", not {value!r}.')
    if _GROUPED_DIGITS.match(text[match.end(1) :]):
        raise InputError(
            f"{value!r} is ambiguous. Write a point for decimals and no separator for thousands."
        )
    return float(match[1]), match[2]
