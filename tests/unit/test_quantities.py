import pytest

from capebridge import InputError
from capebridge.unit.quantities import to_si


@pytest.mark.parametrize(
    ("typed", "unit", "expected"),
    [
        (300, "K", 300),
        ("300", "K", 300),
        ("25 degC", "K", 298.15),
        (" 25°C ", "K", 298.15),
        ("25\N{NO-BREAK SPACE}℃", "K", 298.15),
        ("\N{MINUS SIGN}40 degF", "K", 233.15),
        ("1 atm", "Pa", 101325),
        ("3 barg", "Pa", 401325),
        ("1e2kPa", "Pa", 1e5),
        ("1.8 kmol/h", "mol/s", 0.5),
        ("36 t/h", "kg/s", 10),
        ("7.2 m3/h", "m3/s", 0.002),
        ("2 kW/(m² degC)", "W/(m2 K)", 2000),
        ("5 1/min", "1/s", 5 / 60),
        ("75 %", "fraction", 0.75),
    ],
)
def test_conversions(typed, unit, expected):
    assert to_si(typed, unit) == pytest.approx(expected, rel=1e-12)


def test_a_difference_has_no_offset():
    assert to_si("9 degF", "K", difference=True) == pytest.approx(5)
    assert to_si("0.5 barg", "Pa", difference=True) == pytest.approx(5e4)


@pytest.mark.parametrize(
    ("typed", "unit", "words"),
    [
        ("1,500 bar", "Pa", "ambiguous"),
        ("1 500 bar", "Pa", "ambiguous"),
        ("1.500.000 Pa", "Pa", "ambiguous"),
        ("10⁵ Pa", "Pa", "as in 1e5"),
        ("4 kJ/kg K", "J/(kg K)", "brackets"),
        ("1 m**9**9**9", "m", "ambiguous"),
        ("5 delta_degC", "K", "is a temperature difference"),
        ("25 C", "K", "write degC"),
        ("1 bar", "K", "must convert to K"),
        ("3000 rpm", "1/s", "wrong dimension"),
        ("1 furlongs per", "m", "unknown"),
        ("warm", "K", "Expected a number"),
        (True, "K", "Expected a number"),
    ],
)
def test_refusals(typed, unit, words):
    with pytest.raises(InputError, match=words):
        to_si(typed, unit)
