import pytest

from capebridge import Compound, InputError, ThermoWarning


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"molar_mass": 2.016}, r"molar_mass in kg/mol \(0.002016\)"),
        ({"molecular_weight": 0.002}, "molecular_weight in g/mol"),
        ({"critical_pressure": 13.0}, "is in Pa"),
        ({"liquid_density_at_25C": 0}, "0 cannot be the liquidDensityAt25C"),
        ({"heat_of_vaporization": -900.0}, "cannot be negative"),
        ({"critical_temperature": 33, "criticalTemperature": 34}, "is given twice"),
    ],
)
def test_a_slip_is_refused(data, words):
    with pytest.raises(InputError, match=words):
        Compound("hydrogen", cas="hydrogen", **data)


def test_a_density_by_mass_is_refused_with_the_molar_one():
    with pytest.raises(InputError, match="If 650 is in kg/m3, give 6500"):
        Compound("oil", 0.1, liquid_density_at_25C=650)


def test_a_critical_temperature_in_celsius():
    with pytest.warns(ThermoWarning, match="234 K, is not above its boiling point of 341.9 K"):
        Compound("hexane", cas="hexane", critical_temperature=234.0)


def test_data_are_found_under_the_keywords_that_gave_them():
    own = Compound("mine", critical_temperature=500.0, vapor_pressure=lambda T: 2 * T)
    assert own.constant("critical_temperature") == 500
    assert own.correlation("vapor_pressure")(300) == 600


def test_the_molar_density_of_a_dissolved_light_gas_is_no_slip():
    hydrogen = Compound("hydrogen", cas="hydrogen", liquid_density_at_25C=35_000)
    assert hydrogen.constant("liquidVolumeAt25C") == 1 / 35_000


def test_one_value_may_stand_under_both_of_its_names():
    names = "standardFormationEnthalpyGas", "idealGasEnthalpyOfFormationAt25C"
    assert Compound("mine", **dict.fromkeys(names, -1e5)).constant(names[0]) == -1e5
