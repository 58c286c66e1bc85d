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


@pytest.mark.filterwarnings("ignore::capebridge.ThermoWarning")
@pytest.mark.parametrize("name", ["triolein", "trilinolein", "tristearin"])
def test_a_fat_with_only_runaway_estimates_is_an_oil_that_does_not_evaporate(name):
    """The reference is the CRC Handbook's density of triolein. The others are within 6 % of it."""
    from chemicals.miscdata import CRC_organic_data

    package = Ideal([name])
    oil, right = package.flash([1], T=350, P=1e5), CRC_organic_data.at["122-32-7", "rho"]
    assert oil.prop("density") * oil.molar_mass == pytest.approx(right, rel=0.06)
    assert package.flash([1], T=360, P=1e5).h > oil.h
    assert package.vapor_pressure(350.0)[0] < 1e-3
    assert Compound.find(name).fit("viscosityOfLiquid") is None


@pytest.mark.parametrize("name", ["radon", "methylcyclopentane"])
def test_a_cubic_has_the_measured_boiling_point_and_heat(name):
    from chemicals.phase_change import Hvap_data_CRC, Riedel

    package, cas = PengRobinson([name]), Compound.find(name).cas
    liquid, vapor = (package.flash([1], P=101325, vapor_fraction=each) for each in (0, 1))
    Tb, Tc, Pc = (look_up(cas, "YAWS") for look_up in (chemicals.Tb, chemicals.Tc, chemicals.Pc))
    heat = Hvap_data_CRC.at[cas, "HvapTb"] if cas in Hvap_data_CRC.index else Riedel(Tb, Tc, Pc)
    assert liquid.T == pytest.approx(Tb, abs=2)
    assert vapor.h - liquid.h == pytest.approx(heat, rel=0.025)


def test_a_listed_acentric_factor_outranks_a_boiling_point_from_the_same_table():
    acid = Compound.find("nonadecanoic acid")
    assert acid.constant("acentricFactor") == chemicals.omega(acid.cas, "YAWS")
