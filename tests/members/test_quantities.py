import warnings

import pytest

from capebridge import InputError
from capebridge.members.quantities import conversion, quantity_or_text, to_any_si, to_si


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


PSI = 0.45359237 * 9.80665 / 0.0254**2


@pytest.mark.parametrize(
    ("spellings", "unit", "expected"),
    [
        ("25 C; 25C; 25 c; 25 deg C; 25 DEGC; 25 °c; 25 oC; 25 Celsius; 77 F", "K", 298.15),
        ("540 R; 540 °R; 300 k; 300 °K; 300 deg K; 300 Kelvin", "K", 300),
        ("10 Bar; 10 BARA; 10 bar(a); 10 bar abs; 1000 KPa; 1000 kpa; 1 Mpa; 1e4 MBAR", "Pa", 1e6),
        ("10 bar(g); 10 bar (g); 10 bar g; 10 BarG; 1 MPa(G); 1000 kPa gauge", "Pa", 1101325),
        ("14.7 PSIA; 14.7 Psi; 14,7 psi; 14.7 lb/in2", "Pa", 14.7 * PSI),
        ("10 kg/cm2; 10 Kg/cm²; 10 KGF/CM2; 10 kg/cm2a; 10 ata", "Pa", 980665),
        ("10 kg/cm2g; 10 kg/cm2 (g); 10 kg/cm2 G", "Pa", 1081990),
        ("1,5 bar; 1,50 bar; 1,5000 bar; 0,150 MPa; 1500,000 hPa; 1,5e5 Pa", "Pa", 1.5e5),
        ("3600 Kg/h; 3600 KG/HR; 3.6 tph; 3.6 TPH; 3.6 T/h; 3.6 mt/h; 86.4 MTPD", "kg/s", 1),
        ("3.6 kgmole/h; 3.6 Kmol/h; 3.6 KGMOL/HR; 1 gmole/s", "mol/s", 1),
        ("3600 lbmole/hr", "mol/s", 453.59237),
        ("2 KW; 2 kw; 0.002 Mw; 7.2 Mj/h", "W", 2000),
        ("4.2 kJ/(kg C); 4.2 KJ/(Kg deg C)", "J/(kg K)", 4200),
        ("4.2 kJ/kg K; 4.2 kJ/kg-K; 4.2 kJ/kg.K; 4.2 kJ/kgK; 4.2 kJ/kg°C", "J/(kg K)", 4200),
        ("5 W/m2K; 5 W/m²·K; 5 W/m2-K; 5 W/m2 C; 5 W m-2 K-1", "W/(m2 K)", 5),
        ("3.6 kg-mol/h; 3.6 kg mole/hr; 3.6 kmol h⁻¹", "mol/s", 1),
        ("3600 kgs/h; 3.6 Tonnes/hr; 3.6 metric tons/h; 31.5576 kt/a; 31557.6 tpy", "kg/s", 1),
        ("100 mm H2O; 100 mmWC", "Pa", 980.665),
        ("25 degrees Celsius; 25 centigrade", "K", 298.15),
        ("2 cp; 2 CP; 2 mPas; 2 mPa-s", "Pa s", 0.002),
        ("86400 bbls/d; 86400 barrels/day; 86.4 kbbl/d", "m3/s", 42 * 231 * 0.0254**3),
        ("86400 bbl/d; 86400 BPD; 2520 gpm", "m3/s", 42 * 231 * 0.0254**3),
    ],
)
def test_spellings(spellings, unit, expected):
    with warnings.catch_warnings(action="error"):
        found = {typed: to_si(typed, unit) for typed in spellings.split("; ")}
    assert found == pytest.approx(dict.fromkeys(found, expected), rel=1e-9)


@pytest.mark.parametrize(
    ("typed", "m3_a_second", "T"),
    [
        ("3600 Nm3/h", 1, 273.15),
        ("3600 NM³/hr", 1, 273.15),
        ("3.6 kNm^3/h", 1, 273.15),
        ("3600 Sm3/h", 1, 288.15),
        ("0.0864 MSm3/d", 1, 288.15),
        ("0.0864 MMSCFD", 0.3048**3, (60 + 459.67) / 1.8),
        ("86.4 Mscf/d", 0.3048**3, (60 + 459.67) / 1.8),
        ("60 scfm", 0.3048**3, (60 + 459.67) / 1.8),
    ],
)
def test_a_standard_volume_is_an_amount_of_ideal_gas(typed, m3_a_second, T):
    moles = 101325 * m3_a_second / (8.31446261815324 * T)
    assert to_any_si(typed, ("mol/s", "kg/s")) == (pytest.approx(moles, rel=1e-12), "mol/s")


@pytest.mark.parametrize("typed", ["3.6 ton/h", "3.6 Ton/hr", "3.6 tons/h"])
def test_a_ton_stays_short_and_warns(typed):
    with pytest.warns(UserWarning, match="short tons.*Write t for tonnes"):
        assert to_si(typed, "kg/s") == pytest.approx(0.90718474)


def test_a_prefix_that_the_trade_reads_otherwise_warns():
    with pytest.warns(UserWarning, match="millions. Write k"):
        assert to_si("3.6 Mlb/h", "kg/s") == pytest.approx(453.59237)


def test_with_no_dimension_to_go_by_nothing_is_guessed():
    texts = ["10 Bar", "1,3-butadiene", "1,2", "2 bar"]
    assert quantity_or_text(texts) == [*texts[:3], 2e5]


@pytest.mark.parametrize("unit", ["C", "F", "R", "Btu/(lb F)", "kg/cm2", "lb/in^2", "Mm3/day"])
def test_with_no_dimension_to_go_by_a_unit_of_two_meanings_is_refused(unit):
    with pytest.raises(InputError, match="ambiguous"):
        quantity_or_text(f"25 {unit}")
    with pytest.raises(InputError, match="ambiguous"):
        conversion(unit)


def test_with_no_dimension_to_go_by_clear_units_are_read():
    texts = ["3 bar g", "3 bar (a)", "77 °F", "2 F/m2", "4 kJ/(kg C)", "4 J/(K g)", "1 kgf/cm2"]
    assert quantity_or_text(texts) == pytest.approx([401325, 3e5, 298.15, 2, 4e3, 4e3, 98066.5])
    assert quantity_or_text(["100 F/g", "2 molar_gas_constant"]) == pytest.approx([1e5, 16.628925])
    assert conversion("bar(g)") == pytest.approx((1e5, 101325))


def test_a_difference_has_no_offset():
    assert to_si("9 degF", "K", difference=True) == pytest.approx(5)
    assert to_si("5 C", "K", difference=True) == pytest.approx(5)
    assert to_si("0.5 Bar(g)", "Pa", difference=True) == pytest.approx(5e4)
    assert to_si("0.5 barg", "Pa", difference=True) == pytest.approx(5e4)


@pytest.mark.parametrize(
    ("typed", "unit", "words"),
    [
        ("1,500 bar", "Pa", "ambiguous"),
        ("1 500 bar", "Pa", "ambiguous"),
        ("1.500.000 Pa", "Pa", "ambiguous"),
        ("10⁵ Pa", "Pa", "as in 1e5"),
        ("4 kJ/kg K", "J/kg", "brackets"),
        ("5 Mm3/d", "m3/s", "prefix.*ambiguous"),
        ("5 MM3/D", "m3/s", "prefix.*ambiguous"),
        ("5 ML/MIN", "m3/s", "ambiguous. Write ML/min or mL/min"),
        ("10 Mbar", "Pa", "prefix.*ambiguous"),
        ("1 m**9**9**9", "m", "ambiguous"),
        ("5 delta_degC", "K", "is a temperature difference"),
        ("1 mpa", "Pa", "ambiguous. Write MPa or mPa"),
        ("1 MPAG", "Pa", "ambiguous"),
        ("2 mw", "W", "ambiguous. Write MW or mW"),
        ("1,500,000 Pa", "Pa", "ambiguous"),
        ("1.500,5 kPa", "Pa", "ambiguous"),
        ("1,500.5 kPa", "Pa", "ambiguous"),
        ("25 C", "Pa", "must convert to Pa"),
        ("10 kg/cm2", "kg/s", "wrong dimension"),
        ("10 Nm3/h", "m3/s", "wrong dimension"),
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
