"""SI unit symbols as the standard's dimensionality.

pint is not used here: every model declares units, and importing pint would slow the
start of every simulator session.
"""

import re
from collections import deque

from capebridge.standard.errors import InputError

BASE_UNITS = ("m", "kg", "s", "A", "K", "mol", "cd", "rad")
FRACTION = "fraction"

Dimension = tuple[float, ...]
"""Exponents of BASE_UNITS."""

DIMENSIONLESS: Dimension = (0.0,) * len(BASE_UNITS)

_DERIVED = {
    "Hz": "1/s",
    "N": "kg m/s2",
    "Pa": "N/m2",
    "J": "N m",
    "W": "J/s",
    "C": "A s",
    "V": "W/A",
    "ohm": "V/A",
    "S": "A/V",
}
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(r"[A-Za-z]+|-?\d+(?:\.\d+)?|\*\*|\S")
_EXPONENT = re.compile(r"-?\d")
_TIMES = ("*", "·", ".")


def dimension_of(unit: str) -> Dimension:
    """Parses a coherent SI unit such as "W/(m2 K)". "", "-" and "fraction" have no dimension."""
    if unit.strip() in ("", "-", FRACTION):
        return DIMENSIONLESS
    tokens = deque(_TOKEN.findall(unit.translate(_SUPERSCRIPTS)))
    dimension = _product(tokens, unit)
    if tokens:
        raise _unreadable(unit)
    return dimension


def dimensionality(unit: str, difference: bool) -> list[float]:
    """The value of ICapeParameterSpec.Dimensionality: exponents, then the flag."""
    dimension = dimension_of(unit)
    # With no exponents, the flag means a fraction, not a difference.
    flag = unit == FRACTION if dimension == DIMENSIONLESS else difference
    return [*dimension, float(flag)]


def unit_of(exponents: Dimension) -> str:
    """The unit of a Dimensionality, which may be short or hold flags: "W", or "m s^-1"."""
    dimension = (*exponents, *DIMENSIONLESS)[: len(BASE_UNITS)]
    for symbol in ("Pa", "J", "W"):
        if dimension == dimension_of(symbol):
            return symbol
    pairs = zip(BASE_UNITS, dimension, strict=True)
    return " ".join(name if power == 1 else f"{name}^{power:g}" for name, power in pairs if power)


def _product(tokens: deque[str], unit: str) -> Dimension:
    total = _power(tokens, unit)
    divided = False
    while tokens and tokens[0] != ")":
        operator = tokens.popleft() if tokens[0] in ("/", *_TIMES) else "*"
        if divided and operator != "/":
            raise InputError(
                f"The unit {unit!r} is ambiguous. Put brackets round the divisor, "
                "as in 'J/(mol K)'."
            )
        divided = operator == "/"
        sign = -1 if divided else 1
        total = tuple(a + sign * b for a, b in zip(total, _power(tokens, unit), strict=True))
    return total


def _power(tokens: deque[str], unit: str) -> Dimension:
    base = _factor(tokens, unit)
    marked = bool(tokens) and tokens[0] in ("^", "**")
    if marked:
        tokens.popleft()
    if tokens and _EXPONENT.match(tokens[0]):
        exponent = float(tokens.popleft())
        return tuple(exponent * each + 0.0 for each in base)
    if marked:
        raise _unreadable(unit)
    return base


def _factor(tokens: deque[str], unit: str) -> Dimension:
    token = tokens.popleft() if tokens else ""
    if token == "(":
        inner = _product(tokens, unit)
        if not tokens:
            raise _unreadable(unit)
        tokens.popleft()
        return inner
    if token == "1":
        return DIMENSIONLESS
    if token in BASE_UNITS:
        return tuple(float(token == base) for base in BASE_UNITS)
    if token in _DERIVED:
        return dimension_of(_DERIVED[token])
    raise _unreadable(unit)


def _unreadable(unit: str) -> InputError:
    return InputError(
        f"{unit!r} is not an SI unit without prefixes. Every number in a model is SI, and the "
        "simulator converts for display. Write 'K', 'Pa', 'W', 'kg/s', 'W/(m2 K)' or "
        f"'{FRACTION}', or combine {', '.join([*BASE_UNITS, *_DERIVED])}."
    )
