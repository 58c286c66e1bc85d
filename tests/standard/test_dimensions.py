import pint
import pytest

from capebridge import InputError
from capebridge.standard.dimensions import dimension_of, dimensionality, unit_of
from capebridge.standard.properties import SINGLE_PHASE, phase_property

AXES = ("[length]", "[mass]", "[time]", "[current]", "[temperature]", "[substance]")


@pytest.mark.parametrize(
    ("typed", "for_pint"),
    [
        *((each, each) for each in ("W", "Pa s", "J/mol/K", "1/s", "Hz", "V", "ohm", "S/m", "C*m")),
        ("W/(m2 K)", "W/(m**2*K)"),
        ("kg·m⁻³", "kg/m**3"),
        ("(m^3/mol)**2 Pa", "m**6/mol**2*Pa"),
        ("mol/(s Pa^0.5)", "mol/s/Pa**0.5"),
    ],
)
def test_dimensions_agree_with_pint(typed, for_pint):
    expected = pint.Unit(for_pint).dimensionality
    assert dimension_of(typed) == (*(expected[axis] for axis in AXES), 0, 0)


@pytest.mark.parametrize("unit", ["bar", "degC", "kW", "g", "mol/h", "m^", "(m", "m)", "2", "m//s"])
def test_other_units_are_refused(unit):
    with pytest.raises(InputError, match="not an SI unit"):
        dimension_of(unit)


def test_a_divisor_needs_brackets():
    with pytest.raises(InputError, match="ambiguous"):
        dimension_of("J/mol K")


def test_the_flag_marks_a_difference_or_a_fraction():
    assert dimensionality("W", False) == [2, 1, -3, 0, 0, 0, 0, 0, 0]
    flags = [dimensionality(*each)[8] for each in (("K", True), ("fraction", False), ("", True))]
    assert flags == [1, 1, 0]


def test_a_property_has_a_basis_when_its_unit_has_moles():
    for each in SINGLE_PHASE:
        if each.name not in ("molecularWeight", "fraction", "phaseFraction"):
            assert each.basis_order == dimension_of(each.unit)[5], each.name


def test_properties_are_found_in_any_case_and_by_their_older_names():
    found = phase_property("HEATCAPACITY.dmoles")
    assert (found.name, found.rank) == ("heatCapacityCp.Dmoles", 1)
    assert found.thermo10_name == "heatCapacity.Dmoles"


@pytest.mark.parametrize(
    ("exponents", "unit"),
    [((2, 1, -3), "W"), ((-1, 1, -2, 0, 0, 0, 0, 0, 1), "Pa"), ((1, 0, -1), "m s^-1"), ((), "")],
)
def test_an_installed_units_dimensionality_gets_its_usual_symbol(exponents, unit):
    """Energy balances know a duty by its W."""
    assert unit_of(exponents) == unit
