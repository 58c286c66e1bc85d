import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capebridge import InputError, ThermoError
from capebridge.properties import PengRobinson


@pytest.fixture(scope="module")
def alkanes():
    return PengRobinson(["methane", "propane", "hexane"])


@pytest.mark.parametrize(("kij", "allowed"), [(0.0, 3e-3), (-0.0033, 5e-4)])
def test_the_flash_of_colans_course(kij, allowed):
    """van Baten and Barrett, CO-LaN's course on material objects."""
    package = PengRobinson(["methane", "ethane"], kij={("Ethane", "methane"): kij})
    stream = package.flash([0.5, 0.5], T=150, P=101325)
    found = stream.vapor_fraction, stream.vapor.z[0], stream.liquid.z[0]
    assert found == pytest.approx((0.507203, 0.905823, 0.082313), abs=allowed)


def test_isentropic_compression_of_methane(gas):
    """CoolProp 8's reference equation, which Peng-Robinson meets within 1.5 K and 2.5 %."""
    suction = gas.flash({"methane": 1.0}, T=300, P=10e5)
    discharge = suction.flash(P=50e5, s=suction.s)
    assert discharge.T == pytest.approx(428.80, abs=1.5)
    assert discharge.h - suction.h == pytest.approx(4768.7, rel=0.025)


@given(
    flows=st.lists(st.sampled_from([0, 1e-9, 0.01, 1, 3]), min_size=3, max_size=3).filter(any),
    T=st.floats(150, 600),
    P=st.floats(1e4, 3e6),
)
def test_ph_and_ps_flashes_return_their_state(alkanes, flows, T, P):
    stream = alkanes.flash(flows, T=T, P=P)
    assert sum(phase.flows for phase in stream.phases) == pytest.approx(flows, abs=1e-7)
    assert stream.flash(P=P, h=stream.h).T == pytest.approx(T, abs=1e-3)
    assert stream.flash(P=P, s=stream.s).T == pytest.approx(T, abs=1e-3)


@pytest.mark.parametrize("trace", [0, 1e-9, 1e-4])
def test_a_nearly_pure_compound_boils_by_the_lever_rule(gas, trace):
    liquid, vapor = (gas.flash([1, 0], P=1e5, vapor_fraction=share) for share in (0, 1))
    stream = gas.flash([1, trace], P=1e5, h=0.75 * liquid.h + 0.25 * vapor.h)
    assert stream.T == pytest.approx(liquid.T, abs=0.01)
    assert stream.vapor_fraction == pytest.approx(0.25, abs=1e-3)


def test_a_hot_light_gas_is_a_vapour():
    package = PengRobinson(["hydrogen", "nitrogen"])
    for flows in ([1, 0], [3, 1]):
        assert package.flash(flows, T=700, P=200e5).vapor_fraction == 1


@pytest.mark.parametrize(
    "values", [{"P": 1e7, "vapor_fraction": 0.5}, {"P": 1e5, "h": 1e9}, {"P": 1e5, "h": -1e6}]
)
def test_an_impossible_flash_is_an_error_that_names_it(gas, values):
    with pytest.raises(ThermoError, match=r"at P = 1(00000|0000000) Pa and"):
        gas.flash([1, 1], **values)


def test_properties_of_a_dilute_gas(gas):
    """Ideal-gas values, with methane's Cp of 35.8 J/(mol K) and viscosity of 11.2 uPa s (NIST)."""
    stream = gas.flash([1, 0], T=300, P=100)
    assert stream.prop("density") == pytest.approx(100 / (8.314463 * 300), rel=1e-5)
    assert stream.prop("heatCapacityCp") == pytest.approx(35.8, rel=0.01)
    assert stream.prop("viscosity") == pytest.approx(11.2e-6, rel=0.02)
    sound = np.sqrt(35.8 / (35.8 - 8.314) * 8.314 * 300 / 0.016043)
    assert stream.prop("speedOfSound") == pytest.approx(sound, rel=0.01)
    assert gas.constant("chemicalFormula") == ("CH4", "C2H6")


@pytest.mark.parametrize(
    ("compounds", "kij", "words"),
    [
        (["methane", "unobtainium"], None, "'unobtainium' is unknown"),
        (["methane", ""], None, "'' is unknown"),
        (["methane", "74-82-8"], None, "one compound"),
        ("methane", None, "as a list"),
        ([], None, "at least one"),
        (["methane", "ethane"], {("methane", "ethan"): 0.1}, "Did you mean 'ethane'"),
        (
            ["methane", "ethane"],
            {("methane", "ethane"): 0.1, ("ethane", "methane"): 0.2},
            "one value",
        ),
    ],
)
def test_bad_input(compounds, kij, words):
    with pytest.raises(InputError, match=words):
        PengRobinson(compounds, kij)
