"""The duties of a material object."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capebridge import InputError, ModelError, ThermoError
from capebridge.properties import MaterialObject, PengRobinson
from tests.packages import ALKANES, RigAlkanes

PACKAGE = RigAlkanes()
MASSES = np.array([data[0] for data in ALKANES.values()]) / 1000
T_SPEC, P_SPEC = ["Temperature", None, "Overall"], ["pressure", None, "overall"]
amounts = st.lists(st.floats(1e-3, 10), min_size=4, max_size=4).map(np.array)


@pytest.fixture
def wet():
    return PACKAGE.flash([1, 2, 3, 4], P=1e5, vapor_fraction=0.4)


@given(amounts, st.floats(-1e5, 1e5))
def test_bases_convert_and_round_trip(moles, number):
    first, second = MaterialObject(PACKAGE), MaterialObject(PACKAGE)
    M = moles @ MASSES / moles.sum()
    for name in ("enthalpy", "density"):
        first.set_overall_prop(name, "Mole", [number])
    first.set_overall_prop("flow", "Mole", moles)
    by_mass = {
        "enthalpy": [number / M],
        "density": [number * M],
        "totalFlow": [moles @ MASSES],
        "fraction": moles * MASSES / (moles @ MASSES),
    }
    # The composition comes last, so a value converted when it was set would be wrong.
    for name, expected in by_mass.items():
        assert first.get_overall_prop(name, "Mass") == pytest.approx(expected)
        second.set_overall_prop(name.upper(), "mass", expected)
    for name in (*by_mass, "flow"):
        assert second.get_overall_prop(name, "Mole") == pytest.approx(
            first.get_overall_prop(name, "Mole")
        )
    assert second.get_overall_prop("enthalpy", "Mass") == by_mass["enthalpy"]


def test_phase_amounts_by_mass(wet):
    material = MaterialObject(PACKAGE).fill(wet)
    share = material.get_single_phase_prop("phaseFraction", "vapor", "Mass")
    assert share == pytest.approx([wet.vapor.mass_flow / wet.mass_flow])
    assert material.get_prop("flow", "Liquid", basis="Mass") == pytest.approx(wet.liquid.mass_flows)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda m: m.set_overall_prop("temperature", "Mole", [300]), "takes no basis"),
        (lambda m: m.get_overall_prop("enthalpy"), "takes the basis Mole or Mass"),
        (lambda m: m.get_overall_prop("totalFlow", "Volume"), "takes the basis"),
        (lambda m: m.set_overall_prop("fraction", "Mole", [1]), "takes 4 numbers"),
        (lambda m: m.get_overall_prop("phaseFraction", "Mole"), "Name a phase"),
        (lambda m: m.get_single_phase_prop("fraction", "Vapour", "Mole"), "Did you mean 'Vapor'"),
        (lambda m: m.get_single_phase_prop("enthalpy", "Vapor", "Mole"), "calculate it first"),
        (lambda m: m.get_overall_prop("kvalue"), "two phases"),
        (lambda m: m.calc_single_phase_prop(["fraction"], "Vapor"), "not calculated"),
        (lambda m: m.calc_equilibrium(T_SPEC, T_SPEC), "two specifications"),
        (
            lambda m: (
                m.calc_prop(["enthalpy.Dmoles"], ["Vapor"])
                or m.get_prop("enthalpy.Dmoles", "Vapor", basis="Mass")
            ),
            "cannot change its basis",
        ),
    ],
)
def test_refusals(wet, call, words):
    with pytest.raises((InputError, ThermoError), match=words):
        call(MaterialObject(PACKAGE).fill(wet))


def test_equilibrium_state_and_present_phases(wet):
    material = MaterialObject(PACKAGE).fill(wet)
    material.calc_single_phase_prop(["enthalpy"], "Liquid")
    assert (material.in_equilibrium, material.get_present_phases()) == (True, ["Vapor", "Liquid"])
    material.set_overall_prop("temperature", None, [280])
    assert not material.in_equilibrium
    material.calc_equilibrium(T_SPEC, P_SPEC)
    assert (material.in_equilibrium, material.get_present_phases()) == (True, ["Liquid"])
    for phase in ("Vapor", "Liquid"):
        with pytest.raises(ThermoError, match=r"not present|calculate it first"):
            material.get_single_phase_prop("enthalpy", phase, "Mole")

    material.set_present_phases(["vapor"])
    material.calc_equilibrium(P_SPEC, T_SPEC)
    assert material.to_stream().vapor_fraction == 1
    material.set_single_phase_prop("fraction", "Liquid", "Mole", wet.z)
    assert material.get_present_phases() == ["Vapor", "Liquid"]


def test_a_feed_is_read_only_and_its_copies_are_not(wet):
    feed = MaterialObject(PACKAGE).fill(wet, read_only=True)
    for change in (
        feed.clear_all_props,
        lambda: feed.set_prop("pressure", "Overall", None, None, None, [1e5]),
        lambda: feed.calc_prop(["enthalpy"], ["Vapor"]),
        lambda: feed.calc_equilibrium10("TP"),
        lambda: feed.set_present_phases(["Vapor"]),
    ):
        with pytest.raises(ModelError, match="is a feed"):
            change()
    assert feed.get_overall_prop("enthalpy", "Mole") == pytest.approx([wet.h])

    duplicate, created = feed.duplicate(), feed.create_material()
    assert (created.available_props(), len({feed.name, duplicate.name, created.name})) == ([], 3)
    created.copy_from_material(feed)
    for copy in (duplicate, created):
        assert copy.to_stream().h == wet.h
        copy.set_overall_prop("pressure", None, [2e5])
    assert feed.get_tp_fraction()[1] == 1e5


def test_both_versions_share_one_store(wet):
    material = MaterialObject(PACKAGE)
    material.set_overall_prop("totalFlow", "Mole", [10])
    material.set_prop("fraction", "Overall", ["pentane", "hexane"], None, "Mole", [0.4, 0.3])
    material.set_prop("fraction", "Overall", ["octane", "spare"], None, "Mole", [0.1, 0.2])
    material.set_prop("pressure", "Vapor", None, None, None, [1e5])
    material.set_single_phase_prop("phaseFraction", "Vapor", "Mole", [0.4])
    material.calc_equilibrium10("pvf", ["heatCapacity"])
    assert material.get_tp_fraction("Liquid")[0] == pytest.approx(wet.T)
    cp = material.get_single_phase_prop("heatCapacityCp", "Vapor", "Mole")
    assert cp == pytest.approx([wet.vapor.z @ [215, 190, 165, 140]])
    material.calc_prop(["kvalues"], ["VaporLiquid"])
    assert material.get_two_phase_prop("kvalue", ["Vapor", "Liquid"]) == pytest.approx(
        wet.vapor.z / wet.liquid.z
    )
    material.calc_prop(["vaporPressure"], ["Overall"], "Pure")
    assert (
        material.get_prop("vaporPressure", "Overall", ["hexane"], "Pure")
        == PACKAGE.vapor_pressure(wet.T)[2]
    )
    assert "kvalues" in material.available_props()
    material.remove_results()
    assert "kvalues" not in material.available_props()


def test_names_are_mapped_and_the_reference_state_is_corrected():
    material = MaterialObject(
        PACKAGE,
        compounds={"nC5": "PENTANE", "nC8": "OCTANE"},
        phases={"Gas": "Vapor", "Oil": "Liquid"},
        reference_state=("Oil", 273.15, 1e5),
    )
    material.set_overall_prop("flow", "Mole", [3, 1])
    material.set_overall_prop("pressure", None, [1e5])
    material.set_overall_prop("enthalpy", "Mole", [10 * (0.75 * 140 + 0.25 * 215)])
    material.calc_equilibrium(P_SPEC, ["enthalpy", None, "Overall"])
    assert (material.get_present_phases(), material.get_tp_fraction()[0]) == (
        ["Oil"],
        pytest.approx(283.15),
    )
    material.calc_single_phase_prop(["enthalpy.Dmoles", "fugacityCoefficient"], "oil")
    assert material.get_single_phase_prop("enthalpy.Dmoles", "Oil", "Mole") == pytest.approx(
        [1400, 2150], rel=1e-6
    )
    phi = material.get_single_phase_prop("fugacityCoefficient", "Oil")
    assert phi == pytest.approx(PACKAGE.vapor_pressure(283.15)[[3, 0]] / 1e5)
    pure = material.thermo.flash([0, 1], T=273.15, P=1e5)
    assert (pure.h, pure.s, pure.prop("gibbsEnergy")) == pytest.approx((0, 0, 0), abs=1e-9)


@pytest.mark.parametrize("flash_type", ["PHF", "PSF", "TH", "TVF", "HS"])
def test_thermo_1_0_flash_types(flash_type):
    stream = PengRobinson(["propane", "butane"]).flash([1, 1], T=280, vapor_fraction=0.5)
    material = MaterialObject(stream.thermo)
    material.set_overall_prop("flow", "Mole", [1, 1])
    material.set_single_phase_prop("phaseFraction", "Vapor", "Mole", [0.5])
    for name in ("enthalpy", "enthalpyF", "entropy", "entropyF", "temperature", "pressure"):
        material.set_overall_prop(name, "Mole" if name[0] == "e" else None, [stream.prop(name)])
    material.calc_equilibrium10(flash_type)
    found = material.to_stream()
    assert (found.T, found.P, found.vapor_fraction) == pytest.approx((280, stream.P, 0.5))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"compounds": "hexane"}, "as a list"),
        ({"phases": ["Vapor"]}, "as a dict"),
        ({"phases": {"Gas": "Vapor", "Fog": "vapor"}}, "only one name"),
        ({"reference_state": ("Oil", 298.15, 1e5)}, "no phase 'Oil'"),
        ({"reference_state": (298.15, 1e5)}, "a phase, T and P"),
        ({"reference_state": ("liquid", -25, 1e5)}, "T must be above 0"),
    ],
)
def test_a_wrong_mapping_is_refused_at_once(arguments, message):
    with pytest.raises(InputError, match=message):
        MaterialObject(PACKAGE, **arguments)


def test_values_for_some_compounds():
    material = MaterialObject(PACKAGE)
    material.set_prop("flow", "Overall", "hexane", None, "Mole", [2.0])
    assert material.get_prop("flow", "Overall", ["hexane"], None, "Mole") == [2.0]
    for wrong in (["much"], [1, [2, 3]]):
        with pytest.raises(InputError, match="takes 1 numbers"):
            material.set_prop("flow", "Overall", ["hexane"], None, "Mole", wrong)
