import math

import numpy as np
import pytest

from capebridge import InputError, ModelError, ThermoError, duty_between, mix
from capebridge.properties import Compounds, PengRobinson

MOLAR_MASSES = np.array([16.04246, 30.06904]) / 1000


@pytest.fixture(scope="module")
def wet(gas):
    return gas.flash([1.0, 3.0], T=160, P=101325)


def test_amounts(wet):
    masses = [1, 3] * MOLAR_MASSES
    assert (wet.flow, wet.z.tolist(), wet.flows.tolist()) == (4, [0.25, 0.75], [1, 3])
    assert wet.mass_flows == pytest.approx(masses)
    assert wet.w == pytest.approx(masses / masses.sum())
    assert (wet.mass_flow, wet.molar_mass) == pytest.approx((masses.sum(), masses.sum() / 4))
    assert repr(wet) == "<Stream at 160 K, 101325 Pa: methane 1, ethane 3 mol/s>"


def test_phases_add_up(wet):
    vapor, liquid = wet.phases
    assert (vapor.kind, liquid.kind, vapor.fraction) == ("vapor", "liquid", wet.vapor_fraction)
    assert vapor.flows + liquid.flows == pytest.approx(wet.flows)
    assert vapor.enthalpy_flow + liquid.enthalpy_flow == pytest.approx(wet.enthalpy_flow)
    volume = sum(phase.flow / phase.prop("density") for phase in wet.phases)
    assert wet.prop("density") == pytest.approx(wet.flow / volume)


def test_properties_that_have_no_meaning_are_refused(wet, feed):
    with pytest.raises(ThermoError, match=r"stream\.liquid\.prop\('viscosity'\)"):
        wet.prop("viscosity")
    assert feed.liquid.flow == 0
    with pytest.raises(ModelError, match="absent"):
        feed.liquid.prop("viscosity")
    with pytest.raises(InputError, match="Did you mean 'viscosity'"):
        feed.prop("viscosty")


def test_a_stream_never_changes(gas):
    flows = np.array([1.0, 1.0])
    stream = gas.flash(flows, T=300, P=1e5)
    flows[0] = 5
    with pytest.raises(ModelError, match="cannot be changed"):
        stream.T = 1
    for array in (stream.z, stream.flows, stream.prop("fugacity"), gas.molar_masses):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 0
    assert stream.flash(T=200, P=2e5).T == 200
    assert (stream.T, stream.flows.tolist()) == (300, [1, 1])


def test_properties_are_fetched_once_and_only_when_used(gas, monkeypatch):
    stream, asked = gas.flash([1, 1], T=310, P=1e5), []
    monkeypatch.setattr(gas, "calculate_property", lambda p, _: asked.append(p.name) or np.ones(1))
    assert (stream.h, stream.enthalpy_flow, stream.vapor.h) == (1, 2, 1)
    assert asked == ["enthalpy"]


def test_nan_from_the_thermodynamics_is_an_error(gas, monkeypatch):
    stream = gas.flash([1, 1], T=310, P=1e5)
    monkeypatch.setattr(gas, "calculate_property", lambda *_: np.array([math.nan]))
    with pytest.raises(ThermoError, match="entropy of the vapor at T = 310 K"):
        _ = stream.s


@pytest.mark.parametrize(
    ("flows", "values", "words"),
    [
        ([1, 1], {"T": 300}, "exactly two .* got T"),
        ([1, 1], {"T": 300, "P": 1e5, "h": 0}, "exactly two"),
        ([1, 1], {"T": -5, "P": 1e5}, "T must be above 0 K"),
        ([1, 1], {"T": "300", "P": 1e5}, "finite number"),
        ([1, 1], {"h": math.nan, "P": 1e5}, "finite number"),
        ([1, 1], {"vapor_fraction": 1.1, "P": 1e5}, "from 0 to 1"),
        ([1, -0.1], {"T": 300, "P": 1e5}, "ethane is -0.1"),
        ([math.nan, 1], {"T": 300, "P": 1e5}, "methane is nan"),
        ([math.inf, 1], {"T": 300, "P": 1e5}, "methane is inf"),
        ([1, 1, 1], {"T": 300, "P": 1e5}, "length 3, but there are 2"),
        ([1j, 1], {"T": 300, "P": 1e5}, "real numbers"),
        ({"Methane": 1, "methane": 2}, {"T": 300, "P": 1e5}, "twice"),
    ],
)
def test_bad_flashes(gas, flows, values, words):
    with pytest.raises(InputError, match=words):
        gas.flash(flows, **values)


def test_round_off_becomes_zero(gas):
    assert gas.flash([1, -2.8e-17], T=300, P=1e5).flows.tolist() == [1, 0]


def test_compounds_that_differ_only_in_case():
    compounds = Compounds(["CO", "Co", "Water"])
    assert [compounds.index(name) for name in ("CO", "Co", "WATER")] == [0, 1, 2]
    with pytest.raises(InputError, match="could be CO or Co"):
        compounds.index("co")


def test_mixing_conserves_matter_and_energy(gas, wet, feed):
    idle = gas.flash([0, 0], T=100, P=1e3)
    mixed = mix([wet, idle, feed])
    assert (mixed.P, mixed.flows) == (101325, pytest.approx([1.5, 3.5]))
    assert mixed.enthalpy_flow == pytest.approx(wet.enthalpy_flow + feed.enthalpy_flow, rel=1e-8)
    assert mix([idle, idle], P=2e3).flow == 0
    with pytest.raises(InputError, match="different property packages"):
        mix([feed, PengRobinson(["methane", "ethane"]).flash([1, 1], T=300, P=1e5)])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda feed: feed.heated("1 kW"), "a number in W"),
        (lambda feed: feed.prop(5), "by its name"),
        (lambda feed: feed.as_phase("Liquid"), "only 'vapor' and 'liquid'"),
        (lambda feed: mix([feed, None]), "port that is not connected"),
        (lambda feed: duty_between(feed, 5), "list of streams, not 5"),
        (lambda feed: duty_between([], []), "no streams"),
    ],
)
def test_a_wrong_argument_is_named(feed, call, words):
    with pytest.raises(InputError, match=words):
        call(feed)
