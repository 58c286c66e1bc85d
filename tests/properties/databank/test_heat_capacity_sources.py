from functools import cache

import cantera
import numpy as np
import pytest
from chemicals.heat_capacity import CRC_standard_data

from capebridge import Compound
from capebridge.properties import NRTL, Ideal, PengRobinson
from capebridge.properties.databank.atom_heats import heat_capacity_by_atoms


@cache
def nasa(file):
    return {each.name: each.thermo for each in cantera.Species.list_from_file(file)}


@pytest.mark.parametrize(
    ("name", "species", "T"),
    [("methane", "CH4", 1500), ("ethylene", "C2H4", 1100), ("acetylene", "C2H2", 800)],
)
def test_a_gas_in_a_furnace(name, species, T):
    found = PengRobinson([name]).flash([1], T=T, P=1e4).prop("heatCapacityCp")
    assert found == pytest.approx(nasa("gri30.yaml")[species].cp(T) / 1000, rel=0.02)


@pytest.mark.parametrize("name", ["methane", "hexadecane", "glycerol", "MDEA", "R134a", "air"])
def test_a_gas_stays_between_its_classical_limits_and_has_no_step(name):
    compound, R = Compound.find(name), 8.314462618
    values = np.array([compound.heat_capacity().at(T)[0] for T in np.geomspace(20, 6000, 3000)])
    atoms = sum(compound.atoms().values()) or 2.2
    assert values.min() > 3.4 * R
    assert values.max() < 3.05 * atoms * R
    assert np.abs(np.diff(np.log(values))).max() < 0.004


@pytest.mark.parametrize("package", [Ideal, NRTL])
@pytest.mark.parametrize(
    "name", ["acetic acid", "formic acid", "glycerol", "methanol", "MEG", "aniline", "DMSO"]
)
def test_a_liquid_has_the_heat_capacity_of_the_crc_handbook(package, name):
    liquid = package([name]).flash([1], T=298.15, P=1e5)
    right = CRC_standard_data.at[Compound.find(name).cas, "Cpl"]
    assert liquid.prop("heatCapacityCp") == pytest.approx(right, rel=0.03)


@pytest.mark.parametrize(
    ("name", "species", "T"),
    [
        ("graphite", "C(gr)", 1500),
        ("CaO", "CaO(s)", 1200),
        ("CaCO3", "CaCO3(caL)", 900),
        ("SiO2", "SiO2(Lqz)", 700),
        ("Al2O3", "AL2O3(a)", 1500),
        ("Fe2O3", "Fe2O3(s)", 800),
        ("iron", "Fe(a)", 700),
        ("NaCl", "NaCL(s)", 800),
    ],
)
def test_a_solid_heats_as_in_nasas_tables(name, species, T):
    right, compound = nasa("nasa_condensed.yaml")[species], Compound.find(name)
    found = compound.integral("heatCapacityOfSolid")(T)
    assert found == pytest.approx((right.h(T) - right.h(298.15)) / 1000, rel=0.03)
    formation = compound.constant("standardFormationEnthalpySolid")
    assert formation == pytest.approx(right.h(298.15) / 1000, abs=2000)


def test_the_estimate_by_atoms_against_nasas_gases():
    gases = [s for s in cantera.Species.list_from_file("nasa_gas.yaml") if not s.charge]
    errors = [
        abs(1000 * heat_capacity_by_atoms(each.composition)(T) / each.thermo.cp(T) - 1)
        for each in gases
        for T in (500.0, 1000.0)
        if sum(each.composition.values()) > 4
    ]
    assert len(errors) > 300
    assert np.median(errors) < 0.04
    assert np.percentile(errors, 90) < 0.15


def test_a_gas_with_a_heavy_atom_and_no_table():
    """An estimate by mass gave 201 J/(mol K)."""
    found = Compound.find("dimethylmercury").fit("idealGasHeatCapacity")(298.15)
    assert found == pytest.approx(CRC_standard_data.at["593-74-8", "Cpg"], rel=0.2)


@pytest.mark.parametrize("name", ["chloroacetic acid", "ethyltrichlorosilane", "356-18-3"])
def test_no_gas_has_more_than_with_every_vibration_excited(name):
    compound = Compound.find(name)
    limit = (3 * sum(compound.atoms().values()) - 2) * 8.314462618
    assert 0.7 * limit < compound.fit("idealGasHeatCapacity")(1000.0) < limit


@pytest.mark.parametrize(
    ("name", "isomer", "T"),
    [("2-hexanol", "1-hexanol", 450.0), ("1,4-pentanediol", "1,5-pentanediol", 320.0)],
)
def test_an_alcohol_has_nearly_the_heat_capacity_of_its_measured_isomer(name, isomer, T):
    found, right = (Compound.find(each).fit("heatCapacityOfLiquid")(T) for each in (name, isomer))
    assert found == pytest.approx(right, rel=0.2)


def test_a_liquid_metal():
    right = nasa("nasa_condensed.yaml")["Hg(L)"].cp(500) / 1000
    assert Compound.find("Hg").fit("heatCapacityOfLiquid")(500.0) == pytest.approx(right, rel=0.02)


def test_a_hook_at_the_cold_end_of_a_reference_equation_is_not_handed_on():
    from chemicals.heat_capacity import Cp_data_Perry_Table_153_100 as perry

    *terms, _, _ = perry.loc["75-19-4"].to_numpy()[1:]
    right = np.polyval(terms[::-1], 240.0) / 1000
    found = Compound.find("cyclopropane").fit("heatCapacityOfLiquid")(240.0)
    assert found == pytest.approx(right, rel=0.1)
