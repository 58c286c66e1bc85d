import pytest
from CoolProp.CoolProp import PropsSI

from capebridge import Compound
from capebridge.properties.databank.library import plain_model


def passed_over(kind, compound, method, T):
    """From a table that the databank's first choice came before."""
    return plain_model(kind, CASRN=compound.cas, MW=100.0).calculate(T, method)


def like(fluid, **more):
    """A compound with no tables, whose every property is an estimate."""
    names = {"critical_temperature": "Tcrit", "critical_pressure": "pcrit"}
    constants = {ours: PropsSI(theirs, fluid) for ours, theirs in names.items()}
    omega = PropsSI("acentric", fluid)
    return Compound(fluid, PropsSI("M", fluid), acentric_factor=omega, **constants, **more)


def test_a_gas_is_thin_below_the_range_of_its_fit():
    found = Compound.find("air").fit("viscosityOfVapor")(75.0)
    assert found == pytest.approx(PropsSI("V", "T", 75, "P", 100, "Air"), rel=0.1)


@pytest.mark.parametrize("fluid", ["R125", "Toluene", "SF6"])
def test_the_estimates_for_a_gas(fluid):
    cp, *right = (PropsSI(each, "T", 420, "P", 1e4, fluid) for each in ("Cp0molar", "V", "L"))
    compound = like(fluid, ideal_gas_heat_capacity=cp)
    found = [compound.fit(f"{each}OfVapor")(420.0) for each in ("viscosity", "thermalConductivity")]
    assert found == pytest.approx(right, rel=0.15)


def test_a_gas_conductivity_that_is_ten_times_too_high():
    ester = Compound.find("methyl acetate")
    right = passed_over("ThermalConductivityGas", ester, "DIPPR_PERRY_8E", 350.0)
    assert ester.fit("thermalConductivityOfVapor")(350.0) == pytest.approx(right, rel=0.1)


@pytest.mark.parametrize("name", ["methyl benzoate", "hexafluorobenzene", "indan"])
def test_a_liquid_conductivity_whose_slope_means_nothing(name):
    """The first fits give 0.55, 0.002 and 0.0001 W/(m K). This is Sato and Riedel's estimate."""
    compound = Compound.find(name)
    right = 1.1053 / compound.constant("molecularWeight") ** 0.5
    found = compound.fit("thermalConductivityOfLiquid")(compound.constant("normalBoilingPoint"))
    assert found == pytest.approx(right, rel=0.3)


def test_a_fit_to_cold_measurements_is_kept_and_passes_into_the_estimate():
    glycol = Compound.find("tetraethylene glycol")
    fit = glycol.fit("viscosityOfLiquid")
    assert fit(300.0) == pytest.approx(passed_over("ViscosityLiquid", glycol, "Fit 2023", 300.0))
    values = [fit(float(T)) for T in range(280, 600, 10)]
    assert values == sorted(values, reverse=True)
    assert 1e-4 < fit(glycol.constant("normalBoilingPoint")) < 6e-4


def test_a_cold_liquid_with_no_table_is_as_thick_as_its_measured_isomer():
    """Letsou and Stiel's estimate alone gives a sixth of it."""
    found, isomer = (
        Compound.find(name).fit("viscosityOfLiquid")(298.15)
        for name in ("8-methyl-1-nonanol", "1-decanol")
    )
    assert found == pytest.approx(isomer, rel=0.6)


@pytest.mark.parametrize("name", ["nitrogen dioxide", "iodine"])
def test_a_fit_for_the_critical_region_is_not_extrapolated_to_the_boiling_point(name):
    """That gave 1e14 and 4e21 Pa s."""
    compound = Compound.find(name)
    assert 2e-4 < compound.fit("viscosityOfLiquid")(compound.constant("normalBoilingPoint")) < 2e-3
