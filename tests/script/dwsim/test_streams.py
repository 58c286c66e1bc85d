"""Units, bases and quirks are those of MaterialStream.vb in DWSIM 8.8."""

import numpy as np
import pytest

from capebridge import ModelError
from capebridge.properties import Ideal, PengRobinson, Steam
from tests.script.running import run, run_dwsim, warnings_in
from tests.script.test_unit import FEED, FLOWS, MASSES

MIXTURE = {"ims1": FEED}
THROUGH = {"ims1": FEED, "oms1": True}
MASS = FLOWS @ MASSES


@pytest.fixture(scope="module")
def water():
    return Steam().flash([2.0], T=300, P=1e5)


def test_reading_the_mixture_and_its_phases():
    vapor, liquid = FEED.vapor, FEED.liquid
    for expression, expected in {
        "ims1.GetTemperature(), ims1.GetPressure()": (335, 1e5),
        "ims1.GetMolarFlow(), ims1.GetMassFlow()": (6, MASS),
        "ims1.GetOverallMolecularWeight()": 1000 * MASS / 6,
        "ims1.GetMassEnthalpy()": FEED.enthalpy_flow / MASS / 1000,
        "ims1.GetOverallComposition()": FLOWS / 6,
        "ims1.GetOverallMassComposition()": FLOWS * MASSES / MASS,
        "ims1.GetCompoundMassFlow('HEXANE')": 2 * 0.08618,
        "ims1.GetProp('totalFlow', 'Overall')": MASS,
        "ims1.Phases[0].Properties.molar_enthalpy": FEED.h,
        "ims1.Phases[2].Properties.molarfraction": FEED.vapor_fraction,
        "ims1.Phases[2].Properties.massflow": vapor.mass_flow,
        "ims1.Phases[1].Properties.molarflow": liquid.flow,
        "ims1.GetPhase('Liquid1').Properties.massfraction": liquid.mass_flow / MASS,
        "ims1.GetPhase('Vapor').Compounds['hexane'].MoleFraction": vapor.z[2],
        "[c.MassFlow for c in ims1.Phases[3].Compounds.Values]": liquid.mass_flows,
        "[p.Value.MolarFlow for p in ims1.GetPhase('Mixture').Compounds]": FLOWS,
        "ims1.Phases[0].Compounds['HEXANE'].Kvalue": vapor.z[2] / liquid.z[2],
        "ims1.Phases[0].Compounds['HEXANE'].ConstantProperties.Molar_Weight": 86.18,
        "Flowsheet.SelectedCompounds['OCTANE'].Normal_Boiling_Point": 398.8,
        "ims1.GetComponentConstant(['molecularWeight', 'normalBoilingPoint'], None)[:2]": (
            114.23,
            398.8,
        ),
        "ims1.Phases[4].Properties.massflow, ims1.Phases[7].Compounds['HEXANE'].MoleFraction": (
            0,
            0,
        ),
        "ims1.GetProp('enthalpy', 'Liquid2', None, '', 'mass')": [0],
    }.items():
        assert run_dwsim(f"x = {expression}", MIXTURE).x == pytest.approx(expected), expression
    assert run_dwsim("x = ims1.Phases[4].Properties.viscosity", MIXTURE).x is None


def test_compounds_are_found_in_another_simulators_spelling():
    code = """
        names, compounds = ims1.PropertyPackage.RET_VNAMES().ToList(), ims1.Phases[0].Compounds
        x = names.IndexOf("Hexane"), names.IndexOf("Water"), ims1.ComponentIds.index("Pentane")
        y = [compounds.ContainsKey(n) and n in compounds.Keys for n in ("Hexane", "Water")]
    """
    found = run_dwsim(code, MIXTURE)
    assert (found.x, found.y) == ((2, -1, 3), [True, False])


def test_concentrations_and_the_surface_tension_of_a_liquid(water):
    code = """
        x = [ims1.GetProp(n, "Overall", None, "", "")[0] for n in ("concentration", "molarity")]
        x.append(ims1.Phases[1].Properties.surfaceTension)
    """
    assert run_dwsim(code, {"ims1": water}).x == pytest.approx([996.56, 55318, 0.07169], rel=2e-4)


def test_units_against_the_steam_tables(water):
    """IAPWS-95 at 300 K and 0.1 MPa."""
    code = """
        p = ims1.Phases[0].Properties
        x = p.density, p.enthalpy, p.entropy, p.heatCapacityCp, p.viscosity, p.kinematic_viscosity
        volumes = p.volumetric_flow, ims1.GetVolumetricFlow(), *ims1.GetProp(
            "totalFlow", "Overall", None, "", "volume")
    """
    found = run_dwsim(code, {"ims1": water})
    assert found.x == pytest.approx((996.56, 112.65, 0.39306, 4.1806, 8.537e-4, 8.567e-7), rel=3e-4)
    assert found.volumes == pytest.approx([2 * 0.018015268 / 996.56] * 3, rel=1e-5)


def test_a_released_member_keeps_our_answer_unless_the_script_is_dwsims(water, caplog):
    code = 'for i in range(3): x = ims1.GetProp("density", "Overall", None, "", "mole")[0]'
    for sign in ("import DWSIM", "from DWSIM.X import *", "# capebridge: written for DWSIM"):
        assert run(f"{code}\n{sign}", {"ims1": water}).x == pytest.approx(996.56, abs=0.01)
    assert not warnings_in(caplog)
    assert run(code, {"ims1": water}).x == pytest.approx(996.56 / 0.018015268, abs=1)
    (warning,) = warnings_in(caplog)
    assert "kg/m3" in warning


def test_enthalpy_and_entropy_count_from_the_ideal_gas_at_25_c():
    gas = PengRobinson(["methane", "ammonia"]).flash([1, 0], T=298.15, P=101325)
    found = run_dwsim("h, s = ims1.GetMassEnthalpy(), ims1.GetMassEntropy()", {"ims1": gas})
    # What is left is the departure from the ideal gas.
    assert (found.h, found.s) == pytest.approx((-1.1, -0.003), abs=0.05)
    code = "oms1.Assign(ims1); oms1.SetMassEnthalpy(21.2); oms1.SetFlashSpec('PH')"
    # Methane takes 2.24 kJ/(kg K).
    assert run_dwsim(code, {"ims1": gas}).unit.oms1.T == pytest.approx(308.1, abs=0.2)


def test_a_port_that_had_the_steam_tables_counts_from_the_triple_point():
    feed = Ideal(["nitrogen", "water"]).flash([0, 1], T=300, P=1e5)
    code = """
        steam, copy, usual = (s.GetMassEnthalpy() for s in (ims1, ims1.Clone(), ims2))
        oms1.Assign(ims1)
        oms1.SetProp("enthalpy", "Overall", None, "", "mass", [209.4e3])
        # capebridge: steam tables ims1, oms1
    """
    found = run_dwsim(code, {"ims1": feed, "ims2": feed})
    assert (found.steam, found.copy) == pytest.approx((112.65, 112.65), abs=1)
    gas = feed.flash(T=298.15, P=1.0)
    assert found.usual == pytest.approx((feed.h - gas.h) / feed.molar_mass / 1000)
    assert found.unit.oms1.T == pytest.approx(323.15, abs=0.3)


ASSIGN = "oms1.Assign(ims1); p = oms1.Phases[0].Properties; "
FRESH = "oms1.Clear(); oms1.SetTemperature(335); oms1.SetPressure('1 bar'); "
SPEC = "oms1.SpecType = DWSIM.Interfaces.Enums.StreamSpec."
AT_FEED = {"T": 335, "P": 1e5}


@pytest.mark.parametrize(
    ("code", "flows", "state"),
    [
        (ASSIGN + "p.temperature = 320; p.pressure = 2e5", FLOWS, {"T": 320, "P": 2e5}),
        (ASSIGN + "p.massflow *= 2", 2 * FLOWS, AT_FEED),
        (ASSIGN + "oms1.SetMolarFlow(3)", FLOWS / 2, AT_FEED),
        (ASSIGN + "oms1.SetPressure(5e4)", FLOWS, {"T": 335, "P": 5e4}),
        (ASSIGN + "p.pressure = 5e4; oms1.SetFlashSpec('ph')", FLOWS, {"h": FEED.h, "P": 5e4}),
        (ASSIGN + f"p.pressure = 5e4; {SPEC}Pressure_and_Entropy", FLOWS, {"s": FEED.s, "P": 5e4}),
        (
            ASSIGN + "p.enthalpy += 10; oms1.SpecType = 1",
            FLOWS,
            {"h": FEED.h + 1e4 * MASS / 6, "P": 1e5},
        ),
        (
            ASSIGN
            + f"oms1.Phases[2].Properties.molarfraction = 1; {SPEC}Pressure_and_VaporFraction",
            FLOWS,
            {"vapor_fraction": 1, "P": 1e5},
        ),
        (ASSIGN + "oms1.SetOverallCompoundMolarFlow('SPARE', 4)", [1, 4, 2, 3], AT_FEED),
        (ASSIGN + "oms1.SetOverallCompoundMassFlow(1, 0.1)", [1, 1, 2, 3], AT_FEED),
        # A new composition keeps the mass flow.
        (
            ASSIGN + "oms1.SetOverallComposition([0.5, 0.5, 0, 0])",
            [MASS / 0.21423] * 2 + [0, 0],
            AT_FEED,
        ),
        (
            FRESH + "oms1.SetMassFlow(1); oms1.SetOverallMassComposition([0, 0.5, 0.5, 0])",
            [0, 5, 0.5 / 0.08618, 0],
            AT_FEED,
        ),
        (
            FRESH + "oms1.SetMolarFlow(2)\nfor name in 'OCTANE', 'SPARE':\n"
            " oms1.Phases[0].Compounds[name].MoleFraction = 0.5",
            [1, 1, 0, 0],
            AT_FEED,
        ),
        # The mass flow counts before the mole flow, and mole fractions before mass fractions.
        (
            FRESH + "put = lambda n, b, v: oms1.SetProp(n, 'Overall', None, '', b, v)\n"
            "put('totalFlow', 'mass', [0.21423]); put('totalFlow', 'mole', [9])\n"
            "put('fraction', 'mole', [0.5, 0.5, 0, 0]); put('fraction', 'mass', [0, 0, 0, 1])",
            [1, 1, 0, 0],
            AT_FEED,
        ),
    ],
)
def test_setting(code, flows, state, caplog):
    product, expected = (
        run_dwsim("import DWSIM\n" + code, THROUGH).unit.oms1,
        FEED.flash(flows, **state),
    )
    assert (product.T, product.P, *product.flows) == pytest.approx((expected.T, expected.P, *flows))
    assert not warnings_in(caplog)


@pytest.mark.parametrize(
    "code",
    [
        "oms1.SetVolumetricFlow(2e-3)",
        "oms1.SetProp('totalFlow', 'Overall', None, '', 'volume', [2e-3])",
    ],
)
@pytest.mark.parametrize("runner", [run, run_dwsim])
def test_setting_a_volume(water, code, runner):
    product = runner(f"oms1.Assign(ims1); {code}", {"ims1": water}).unit.oms1
    assert product.mass_flow == pytest.approx(2e-3 * 996.56, rel=1e-5)


def test_accessors_need_no_import(caplog):
    code = """
        oms1.SetOverallComposition(ims1.GetOverallComposition())
        oms1.SetMassFlow(ims1.GetMassFlow() / 2)
        oms1.SetPressure(ims1.GetPressure() - 1e4)
        oms1.SetMassEnthalpy(ims1.GetMassEnthalpy())
        oms1.SetFlashSpec("PH")
    """
    product = run(code, MIXTURE).unit.oms1
    assert (product.P, product.h, *product.flows) == pytest.approx((9e4, FEED.h, *FLOWS / 2))
    assert not warnings_in(caplog)


STATED = (
    "oms1.SetOverallComposition(ims1.GetOverallComposition()); oms1.SetMolarFlow(1); "
    "oms1.SetTemperature(ims1.GetTemperature()); oms1.SetPressure(1e5); "
)


@pytest.mark.parametrize(
    ("runner", "third"),
    [
        (run, "oms1.SetMassEnthalpy(ims1.GetMassEnthalpy())"),
        (run, "oms1.Phases[2].Properties.molarfraction = 0.4"),
        (run_dwsim, "oms1.Phases[2].Properties.molarfraction = 0.4"),
    ],
)
def test_a_third_value_fixes_a_boiling_pure_compound(runner, third, caplog):
    boiling = FEED.flash([0, 0, 1, 0], P=1e5, vapor_fraction=0.4)
    assert runner(STATED + third, {"ims1": boiling}).unit.oms1.vapor_fraction == pytest.approx(0.4)
    assert not warnings_in(caplog)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (STATED + "oms1.SetMassEnthalpy(500)", "its enthalpy contradicts"),
        (STATED + "oms1.SetMassEnthalpy(0); oms1.SetFlashSpec('PH')", ""),
        (ASSIGN + "oms1.SetFlashSpec('PH'); p.temperature = 300", "its temperature contradicts"),
        (ASSIGN + "p.massflow = 1; p.molarflow = 1", "totalFlow by mole that was set last"),
        (ASSIGN + "p.massflow *= 2; p.molarflow = 12", ""),
        (STATED + "oms1.SetProp('flow', 'Overall', None, '', 'mole', [1] * 4)", "flow by mole"),
    ],
)
def test_a_value_that_does_not_count_is_warned_of(code, words, caplog):
    run(code, THROUGH)
    assert [words in each for each in warnings_in(caplog)] == [True] * bool(words)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("runner", [run, run_dwsim])
def test_one_compound_by_moles_and_another_by_mass(runner, order):
    lines = ["c['HEXANE'].MolarFlow = 5", "c['SPARE'].MassFlow = 0.7"][::order]
    code = ASSIGN + "c = oms1.Phases[0].Compounds; " + "; ".join(lines)
    assert runner(code, THROUGH).unit.oms1.flows == pytest.approx([1, 7, 5, 3])


def test_a_new_total_scales_the_compounds_flows_at_once():
    code = ASSIGN + "oms1.SetOverallCompoundMolarFlow(0, 5); oms1.SetMolarFlow(1); "
    found = run(code + "oms1.SetOverallCompoundMolarFlow(1, oms1.GetCompoundMolarFlow(0))", THROUGH)
    assert found.unit.oms1.flows == pytest.approx([0.5, 0.5, 0.2, 0.3])


def test_a_value_stays_as_it_was_until_the_next_flash():
    code = ASSIGN + "p.temperature = 400; before = p.enthalpy; oms1.Calculate(); after = p.enthalpy"
    found = run_dwsim(code, THROUGH)
    hot = FEED.flash(T=400, P=1e5)
    assert (found.before, found.after) == pytest.approx(np.array([FEED.h, hot.h]) * 6 / MASS / 1000)


def test_an_outlet_of_one_compound(water, caplog):
    steam = water.flash(T=500, P=10e5)
    throttled = run_dwsim(ASSIGN + "p.pressure = 1e5", {"ims1": steam}).unit.oms1
    assert throttled.h == pytest.approx(steam.h)
    assert run_dwsim(ASSIGN + "p.temperature = 350", {"ims1": water}).unit.oms1.T == 350
    (warning,) = warnings_in(caplog)
    assert "which DWSIM would ignore" in warning


def test_a_molar_enthalpy_that_dwsim_would_lose(caplog):
    code = """
        oms1.Clear()
        oms1.SetProp("enthalpy", "Overall", None, "", "mole", [-20e3])
        oms1.SetOverallComposition(ims1.GetOverallComposition())
        oms1.SetMolarFlow(1); oms1.SetPressure(1e5); oms1.SetFlashSpec("PH")
    """
    assert run_dwsim(code, THROUGH).unit.oms1.h == pytest.approx(-20e3)
    (warning,) = warnings_in(caplog)
    assert "DWSIM would lose it" in warning


@pytest.mark.parametrize("runner", [run, run_dwsim])
def test_feeds_with_different_packages(water, runner):
    code = """
        for feed, product in (ims1, oms1), (ims2, oms2):
            product.Assign(feed)
            product.SetMassEnthalpy(feed.GetMassEnthalpy() + 41.8)
            product.SetFlashSpec("PH")
    """
    feeds = {"ims1": FEED, "ims2": water}
    unit = runner(code, feeds).unit
    assert unit.oms1.enthalpy_flow - FEED.enthalpy_flow == pytest.approx(41.8e3 * MASS)
    assert (unit.oms2.T, *unit.oms2.flows) == pytest.approx((310, 2), abs=0.01)
    with pytest.raises(ModelError, match=r"Write oms2\.Assign"):
        runner("oms2.SetMassFlow(1)", feeds)


def test_a_change_of_an_inlet_stays_in_the_script(caplog):
    code = "ims1.SetTemperature(320); ims1.Calculate(); oms1.Assign(ims1); ies1.EnergyFlow = 7"
    unit = run_dwsim(code, {"ims1": FEED, "ies1": 1000.0}).unit
    assert (unit.ims1.T, unit.oms1.T, unit.ies1.work) == (335, 320, 1000)
    feed, energy = warnings_in(caplog)
    assert ("ims1 became" in feed, "ies1 to 7 kW" in energy) == (True, True)


def test_fractions_that_do_not_add_up(caplog):
    code = ASSIGN + "oms1.SetOverallComposition([1, 1, 0, 0])"
    assert run_dwsim(code, THROUGH).unit.oms1.mass_flow == pytest.approx(MASS)
    assert "add up to 2" in warnings_in(caplog)[0]
    with pytest.raises(ModelError, match="add up to 2"):
        run(code, THROUGH)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("ims1.Phases[0].Properties.temprature", "Did you mean 'temperature'"),
        ("oms1.Phases[0].Properties.massFlow = 1", "Did you mean 'massflow'"),
        ("ims1.Mix(ims1)", "ims1.Mix is not available outside DWSIM. GetProp"),
        ("Flowsheet.GetFlowsheetSimulationObject('S-1')", "inputs ims1_name"),
        ("Flowsheet.FilePath", "Link the script as a file"),
        (
            "oms1.SetOverallComposition(ims1.GetOverallComposition()); oms1.SetMassFlow(1)",
            "Set its",
        ),
    ],
)
def test_what_is_lacking_names_its_replacement(code, words):
    with pytest.raises(ModelError, match=words):
        run_dwsim(code, THROUGH)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("p.molarflow = 0.5", "DWSIM would keep the mass flow"),
        ("p.massflow, p.molarflow = None, 0.5", ""),
        ("oms1.SetMolarFlow(0.5)", ""),
        ("oms1.SetOverallCompoundMolarFlow(0, 0.25)", ""),
        ("p.enthalpy += 10", "DWSIM goes by SpecType"),
        ("p.enthalpy += 10; oms1.SetFlashSpec('PH')", ""),
    ],
)
def test_a_value_that_dwsim_would_pass_over_is_warned_of(change, words, feed, caplog):
    run_dwsim(f"oms1.Assign(ims1)\np = oms1.Phases[0].Properties\n{change}", {"ims1": feed})
    assert [words in each for each in warnings_in(caplog)] == [True] * bool(words)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("oms1.SetTemperature(None)", "needs a number"),
        ("oms1.SetPressure(ims1.GetProp('pressure', 'Overall', None, '', ''))", r"write \[0\]"),
        ("oms1.SetMassFlow(-1)", "oms1 cannot be negative"),
        ("oms1.SetOverallCompoundMassFlow(-1, 1)", "no compound -1"),
        ("Me.InputVariables['k']", "There is no key 'k'"),
        ("ims1.GetOverallComposition().Reverse()", "Use Python's own lists"),
        ("isinstance(ims1, DWSIM.Streams.MaterialStream)", "not available outside DWSIM"),
    ],
)
def test_a_slip_is_named(line, words, feed):
    with pytest.raises(Exception, match=words):
        run_dwsim(f"oms1.Assign(ims1)\n{line}", {"ims1": feed})
