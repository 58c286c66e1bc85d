import numpy as np
import pytest

from capebridge import Compound, InputError, ThermoError
from capebridge.properties import NRTL, UNIFAC, UNIQUAC, Ideal, PengRobinson, Steam

PAIR = "ethanol", "water"


@pytest.mark.parametrize(
    ("package", "options", "words"),
    [
        (PengRobinson, {"kij": [[0, 0.1], [0.1, 0]]}, "kij maps pairs of compounds"),
        (Ideal, {"henry": 5}, "henry maps pairs of compounds"),
        (UNIQUAC, {"sizes": [1, 2]}, "sizes maps compounds"),
        (UNIFAC, {"groups": [1, 2]}, "groups maps compounds"),
        (UNIFAC, {"binary": {1: 2}}, "takes two of the groups"),
        (NRTL, {"binary": {PAIR: (100, 0.3, 600)}}, "An alpha is near 0.3, not 600"),
        (NRTL, {"binary": dict.fromkeys([PAIR, PAIR[::-1]], (100, 600, 0.3))}, "give one value"),
    ],
)
def test_parameters_in_another_form_are_refused(package, options, words):
    with pytest.raises(InputError, match=words):
        package(PAIR, **options)


@pytest.mark.parametrize(
    ("henry", "words"),
    [({("water", "N2"): 9e9}, "name the gas first"), ({("N2", "water"): (9e9, 1)}, "ln H is 9e")],
)
def test_a_slip_in_a_henrys_constant(henry, words):
    with pytest.raises(InputError, match=words):
        Ideal(["N2", "water"], henry=henry)


def test_a_row_may_be_an_array_and_a_kij_may_stand_in_both_orders():
    (used,) = NRTL(PAIR, binary={PAIR: np.array([100, 600, 0.3])}).pairs_used
    assert used.values == {"b_ij": 100, "b_ji": 600, "alpha": 0.3}
    assert PengRobinson(PAIR, kij={PAIR: 0.1, PAIR[::-1]: 0.1}).interactions[1, 0] == 0.1


def test_an_own_correlation_that_turns_negative():
    own = Compound("water", cas="water", viscosity_of_vapor=lambda T: 3e-5 - 1e-7 * T)
    with pytest.raises(ThermoError, match="viscosityOfVapor of water is -2e-05 at 500 K"):
        Ideal([own]).flash([1], T=500, P=1e5).prop("viscosity")


@pytest.mark.parametrize("T", [np.array([300.0, 310.0]), "300 K"])
def test_a_pure_property_is_at_one_number(T):
    with pytest.raises(InputError, match="Ask for the vaporPressure at one number"):
        Ideal(PAIR).vapor_pressure(T)


def test_steam_beside_a_solid_has_its_derivatives():
    name = "logFugacityCoefficient.Dtemperature"
    alone = Steam().flash([1], T=400, P=1e5).prop(name)
    beside = Steam(["water", "carbon"], solids=["carbon"]).flash([1, 0], T=400, P=1e5).prop(name)
    assert beside[0] == alone[0]


@pytest.mark.parametrize(
    ("row", "reverse"),
    [((0, 0, 0.3), (0, 0, 0.3)), ((100, 600, 0.3, 1, 2), [600, 100, 0.3, 2, 1])],
)
def test_a_row_may_stand_in_both_orders_if_both_mean_the_same(row, reverse):
    once, twice = (
        NRTL(PAIR, binary=binary).ln_phi("liquid", 330.0, 1e5, np.array([0.3, 0.7]))
        for binary in ({PAIR: row}, {PAIR: row, PAIR[::-1]: reverse})
    )
    assert twice == pytest.approx(once, rel=1e-12)


def test_parameters_may_come_from_pandas():
    import pandas

    assert PengRobinson(PAIR, kij=pandas.Series({PAIR: 0.1})).interactions[1, 0] == 0.1


def test_second_liquid_as_text():
    assert len(Ideal(PAIR, second_liquid="false").phase_kinds) == 2
    assert len(Ideal(PAIR, second_liquid="True").phase_kinds) > 2
    with pytest.raises(InputError, match="second_liquid is True or False, not 'water'"):
        Ideal(PAIR, second_liquid="water")
