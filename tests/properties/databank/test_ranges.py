import warnings

import pytest

from capebridge import ThermoWarning
from capebridge.properties import Ideal, PengRobinson
from examples.raoult import Raoult


@pytest.mark.parametrize(
    ("package", "use", "words"),
    [
        (PengRobinson, lambda p: p.flash([1], T=260, P=1e5), "triple point of 278.67 K"),
        (Raoult, lambda p: p.flash([1], T=260, P=1e5), "would freeze"),
        (PengRobinson, lambda p: p.flash([1], T=7000, P=1e5), "idealGasHeatCapacity of benzene"),
        (Ideal, lambda p: p.flash([1], T=2000, P=1e5).prop("viscosity"), "viscosityOfVapor"),
        (Ideal, lambda p: p.pure_property("viscosityOfLiquid", 150), "extrapolated to 150 K"),
    ],
)
def test_it_warns_once(package, use, words):
    benzene = package(["benzene"])
    with pytest.warns(ThermoWarning, match=words) as caught:
        use(benzene), use(benzene)
    assert len(caught) == 1


def test_a_vapor_pressure_that_contradicts_the_boiling_point():
    with pytest.warns(ThermoWarning, match="data of dibutyl sulfide disagree"):
        Ideal(["dibutyl sulfide"]).flash([1], P=1e5, vapor_fraction=0)


@pytest.mark.parametrize("package", [PengRobinson, Ideal])
def test_ordinary_states_and_the_way_to_them_are_quiet(package):
    with warnings.catch_warnings(action="ignore"):
        mixture = package(["water", "benzene", "toluene", "nitrogen"])
    with warnings.catch_warnings(action="error"):
        mixture.flash([1, 0, 0, 1], T=273.15, P=1e5).liquid.prop("viscosity")
        mixture.flash([0, 1, 9, 0], T=250, P=1e5)
        hot = mixture.flash([1, 1, 1, 1], T=1500, P=1e5)
        assert hot.flash(P=1e5, h=hot.h).T == pytest.approx(1500)


def test_raoults_law_for_a_gas_far_above_its_critical_point():
    with pytest.warns(ThermoWarning, match="vaporPressure of methane"):
        Raoult(["methane", "decane"]).flash([1, 1], T=310, P=20e5)
