"""The references are tables in chemicals that the databank's first choice passes over."""

import chemicals
import pytest

from capebridge import Compound, InputError, ThermoWarning
from capebridge.properties import Ideal, PengRobinson


@pytest.mark.parametrize("package", [Ideal, PengRobinson])
@pytest.mark.parametrize("name", ["2958-75-0", "110-06-5"])
def test_a_boiling_point_that_was_measured_in_a_vacuum(package, name):
    """The first table has 354 and 345 K, and for the first an acentric factor of 7e-7."""
    found = package([name]).flash([1], P=101325, vapor_fraction=0).T
    assert found == pytest.approx(chemicals.Tb(name, "WEBBOOK"), rel=0.02)


@pytest.mark.filterwarnings("ignore:The vaporPressure")
@pytest.mark.parametrize("name", ["erucic acid", "beta-sitosterol", "alpha-tocopherol"])
def test_an_estimated_boiling_point_above_the_critical_point(name):
    """Trouton's rule gives 88 J/(mol K), and heavy compounds have somewhat more."""
    compound = Compound.find(name)
    Tb = compound.constant("normalBoilingPoint")
    assert 0.7 < Tb / compound.constant("criticalTemperature") < 0.85
    assert 70 < compound.fit("heatOfVaporization")(Tb) / Tb < 130


@pytest.mark.parametrize("name", ["diphenylamine", "maleic acid", "terephthalic acid"])
def test_a_critical_point_that_does_not_fit_gives_way_to_another_source(name):
    compound = Compound.find(name)
    found = [compound.constant(f"critical{each}") for each in ("Temperature", "Pressure")]
    assert found == [chemicals.Tc(compound.cas, "YAWS"), chemicals.Pc(compound.cas, "YAWS")]


@pytest.mark.filterwarnings("ignore:The vaporPressure")
def test_a_misprinted_critical_pressure_does_not_make_a_liquid_denser_than_iron():
    from chemicals.miscdata import CRC_organic_data

    liquid = Ideal(["triphenyl phosphate"]).flash([1], T=330, P=1e5)
    right = CRC_organic_data.at["115-86-6", "rho"]
    assert liquid.prop("density") * liquid.molar_mass == pytest.approx(right, rel=0.3)


def test_data_that_cannot_be_brought_to_agree_give_an_error_or_a_warning():
    with pytest.raises(InputError, match="No acentricFactor is known for fructose"):
        PengRobinson(["fructose"])
    with pytest.warns(ThermoWarning, match="boiling point of 377.1 K does not fit"):
        Ideal(["fructose"]).flash([1], T=370, P=1e5)
