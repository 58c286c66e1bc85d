"""Aspen Plus's symbols for units, which it reads in place of the standard's dimensionality.

Aspen converts a value from its own SI unit of the symbol's quantity. A symbol is therefore given
only where that cannot change the number's meaning. Its SI counts kilomoles, and a symbol does not
say whether offsets apply, so quantities with moles and differences of T or P have none.
"""

from capebridge.standard.dimensions import dimension_of

_SYMBOLS = {
    dimension_of(unit): symbol
    for unit, symbol in {
        "K": "K",
        "Pa": "N/SQM",
        "s": "SEC",
        "m": "METER",
        "m2": "SQM",
        "m3": "CUM",
        "m/s": "M/SEC",
        "m3/s": "CUM/SEC",
        "kg": "KG",
        "kg/s": "KG/SEC",
        "kg/m3": "KG/CUM",
        "J": "J",
        "W": "WATT",
        "W/K": "J/SEC-K",
        "W/(m2 K)": "WATT/SQM-K",
    }.items()
}
_WITH_OFFSETS = ("K", "N/SQM")


def display_units(unit: str, difference: bool) -> str:
    """The value of IATCapeXRealParameterSpec.DisplayUnits. Empty text asks for no conversion."""
    symbol = _SYMBOLS.get(dimension_of(unit), "")
    return "" if difference and symbol in _WITH_OFFSETS else symbol
