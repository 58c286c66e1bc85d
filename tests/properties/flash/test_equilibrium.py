"""The base class's flash."""

from itertools import combinations

import numpy as np
import pytest
import thermo
from scipy.optimize import brentq

from capebridge import Compound, ThermoError
from capebridge.properties import PengRobinson
from examples.raoult import Raoult
from tests.packages import ALKANES, R, RigAlkanes, compound

NAMES = [
    "methane",
    "ethane",
    "propane",
    "butane",
    "isobutane",
    "pentane",
    "isopentane",
    "hexane",
    "heptane",
    "octane",
    "nonane",
    "decane",
    "nitrogen",
    "CO2",
    "H2S",
    "ethylene",
    "propylene",
    "benzene",
    "toluene",
    "cyclohexane",
]
STATES_EACH = 26


def without_kij(names):
    return PengRobinson(names, dict.fromkeys(combinations(names, 2), 0))


def thermos_own_flasher(names):
    constants, correlations = thermo.ChemicalConstantsPackage.from_IDs(names)
    equation = {name: getattr(constants, name) for name in ("Tcs", "Pcs", "omegas")}
    gas, liquid = (
        kind(thermo.PRMIX, equation, HeatCapacityGases=correlations.HeatCapacityGases)
        for kind in (thermo.CEOSGas, thermo.CEOSLiquid)
    )
    if len(names) == 1:
        return thermo.FlashPureVLS(constants, correlations, gas, [liquid], [])
    flasher = thermo.FlashVL(constants, correlations, gas, liquid)
    flasher.PT_SS_TOL = 1e-22
    return flasher


@pytest.mark.parametrize("count", range(1, 21))
def test_agrees_with_thermo_and_returns_from_h_and_s(count):
    """520 states in all. Every third is near the pseudo-critical point."""
    random = np.random.default_rng(count)
    names = random.choice(NAMES, count, replace=False).tolist()
    package, theirs = without_kij(names), thermos_own_flasher(names)
    for case in range(STATES_EACH):
        z = random.dirichlet(np.ones(count))
        Tc, Pc = z @ theirs.constants.Tcs, z @ theirs.constants.Pcs
        if case % 3 == 0:
            T, P = Tc * random.uniform(0.97, 1.12), Pc * random.uniform(0.9, 2)
        else:
            T, P = Tc * random.uniform(0.6, 1.1), 10 ** random.uniform(4.5, 6.7)
        stream, expected = package.flash(z, T=T, P=P), theirs.flash(T=T, P=P, zs=z.tolist())
        ours = sorted((p.prop("volume"), p.fraction, *p.z) for p in stream.phases)
        pairs = zip(expected.phases, expected.betas, strict=True)
        assert np.array(ours) == pytest.approx(
            np.array(sorted((p.V(), b, *p.zs) for p, b in pairs)), abs=1e-6
        )
        # Above this, thermo continues some heat capacities as straight lines.
        if T < 520:
            assert (stream.h, stream.s) == pytest.approx((expected.H(), expected.S()), abs=0.01)
        residual = stream.h - z @ package.ideal_gas_enthalpy(T)
        assert residual == pytest.approx(expected.H() - expected.H_ideal_gas(), abs=0.01)
        back = stream.flash(P=P, h=stream.h) if case % 2 else stream.flash(P=P, s=stream.s)
        assert (back.T, back.vapor_fraction) == pytest.approx((T, stream.vapor_fraction), abs=1e-6)


@pytest.mark.parametrize("T", [266.0, 267.0, 268.0, 269.0])
def test_along_the_top_of_an_envelope(T):
    """The true critical point of this mixture is near 266 K and 68 bar."""
    package, theirs = (
        without_kij(["methane", "ethane"]),
        thermos_own_flasher(["methane", "ethane"]),
    )
    for P in np.linspace(64e5, 69e5, 11):
        stream, expected = package.flash([1, 1], T=T, P=P), theirs.flash(T=T, P=P, zs=[0.5, 0.5])
        assert (len(stream.phases), stream.h) == (
            expected.phase_count,
            pytest.approx(expected.H(), abs=0.01),
        )
        assert stream.flash(P=P, h=stream.h).T == pytest.approx(T, abs=1e-6)


def test_a_vapour_fraction_in_a_narrow_envelope():
    stream = PengRobinson(["butane", "heptane"]).flash([0.7412, 0.2588], T=470.528, P=40.2625e5)
    back = stream.flash(T=stream.T, vapor_fraction=stream.vapor_fraction)
    assert (len(back.phases), back.P) == (2, pytest.approx(stream.P))


def test_the_flash_of_colans_course_with_its_own_constants():
    data = (
        ("methane", "74-82-8", 190.56, 4.599e6, 0.011),
        ("ethane", "74-84-0", 305.32, 4.872e6, 0.099),
    )
    compounds = [
        Compound(
            name, cas=cas, critical_temperature=Tc, critical_pressure=Pc, acentric_factor=omega
        )
        for name, cas, Tc, Pc, omega in data
    ]
    stream = PengRobinson(compounds, {("methane", "ethane"): -0.0033}).flash(
        [1, 1], T=150, P=101325
    )
    found = stream.vapor_fraction, stream.vapor.z[0], stream.liquid.z[0]
    assert found == pytest.approx((0.507203, 0.905823, 0.082313), abs=2e-6)


def test_bubble_and_dew_points_of_raoults_law():
    package, z = RigAlkanes(), np.array([0.4, 0, 0.35, 0.25])
    saturation = package.vapor_pressure(350)
    bubble, dew = (package.flash(z, T=350, vapor_fraction=share) for share in (0, 1))
    assert (bubble.P, dew.P) == pytest.approx(
        (z @ saturation, 1 / (z @ (1 / saturation))), rel=1e-10
    )
    assert (bubble.vapor.flow, bubble.vapor.z) == (0, pytest.approx(z * saturation / bubble.P))
    assert package.flash(z, P=dew.P, vapor_fraction=1).T == pytest.approx(350, rel=1e-10)
    assert [
        package.flash(z, T=350, P=P).vapor_fraction for P in (bubble.P * 1.0001, dew.P * 0.9999)
    ] == [0, 1]


@pytest.mark.parametrize("pair", ["P h", "P s", "T h", "T s", "T vapor_fraction", "h s"])
@pytest.mark.parametrize(
    "z",
    [[1, 1, 1, 1], [0, 0, 1, 0], [0, 1e-9, 1, 0], [1, 0, 0, 1e-3]],
    ids=["all", "pure", "narrow", "wide"],
)
def test_every_pair_finds_a_boiling_state_again(z, pair):
    stream = RigAlkanes().flash(z, P=2e5, vapor_fraction=0.3)
    back = stream.flash(**{name: getattr(stream, name) for name in pair.split()})
    assert (back.T, back.P, back.vapor_fraction) == pytest.approx((stream.T, 2e5, 0.3), rel=1e-6)
    assert back.vapor.z == pytest.approx(stream.vapor.z, rel=1e-3, abs=0)


def twins(margules, **options):
    return RigAlkanes(
        [compound(name, *ALKANES["HEXANE"]) for name in "AB"], margules=margules, **options
    )


def test_an_azeotrope_boils_at_one_point():
    """ln gamma = A x^2 of the other compound, so the equimolar liquid has P = Psat exp(A/4)."""
    package = twins(1.2)
    boiling = package.flash([1, 1], T=341.9, vapor_fraction=0.4)
    assert boiling.P == pytest.approx(101325 * np.exp(1.2 / 4), rel=1e-10)
    back = boiling.flash(P=boiling.P, h=boiling.h)
    assert (back.T, back.vapor_fraction, back.vapor.z[0]) == pytest.approx((341.9, 0.4, 0.5))


def test_a_second_liquid_on_request():
    lean = brentq(lambda x: np.log(x / (1 - x)) - 3 * (2 * x - 1), 1e-3, 0.4)
    package = twins(3, second_liquid=True)
    cold = package.flash([0.7, 0.3], T=300, P=1e5)
    assert [phase.kind for phase in cold.phases] == ["liquid", "liquid"]
    assert [phase.z[0] for phase in cold.phases] == pytest.approx([1 - lean, lean])
    assert cold.liquid.flows == pytest.approx([0.7, 0.3])

    # Three phases of two compounds coexist at one temperature, where each has the same activity.
    activity = lean * np.exp(3 * (1 - lean) ** 2)
    T = 1 / (1 / 341.9 - R / 28900 * np.log(1e5 / (2 * activity * 101325)))
    for share in (0, 0.3):
        boiling = package.flash([0.7, 0.3], P=1e5, vapor_fraction=share)
        assert (boiling.T, boiling.vapor.z[0], len(boiling.phases)) == pytest.approx((T, 0.5, 3))
    assert boiling.flash(P=1e5, h=boiling.h).vapor_fraction == pytest.approx(0.3)

    assert len(twins(3).flash([0.7, 0.3], T=300, P=1e5).phases) == 1


def test_water_drops_out_of_a_hydrocarbon():
    names = ["water", "hexane", "methane"]
    stream = PengRobinson(names, second_liquid=True).flash([1, 1, 1], T=300, P=10e5)
    assert [int(phase.z.argmax()) for phase in stream.phases] == [2, 0, 1]
    assert [phase.kind for phase in stream.phases] == ["vapor", "liquid", "liquid"]
    for phase in stream.phases[1:]:
        assert phase.prop("fugacity") == pytest.approx(stream.vapor.prop("fugacity"), rel=1e-8)


def test_no_trivial_answer_above_the_critical_point(gas):
    for flows, values in (([1, 1], {"T": 300}), ([1, 0], {"P": 47e5}), ([1, 0], {"T": 191})):
        with pytest.raises(ThermoError, match=r"no equilibrium at .* vapor_fraction = 0\.5"):
            gas.flash(flows, vapor_fraction=0.5, **values)


def test_the_two_method_package():
    """Benzene boils at 353.2 K and toluene at 383.8 K (NIST)."""
    package = Raoult()
    boiling = [package.flash(z, P=101325, vapor_fraction=0).T for z in ([1, 0], [0, 1])]
    assert boiling == pytest.approx([353.2, 383.8], abs=0.1)
    with pytest.raises(ThermoError, match="Raoult has no entropy"):
        package.flash([1, 1], P=1e5, s=0)
