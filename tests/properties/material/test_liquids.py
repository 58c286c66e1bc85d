"""A host's one liquid that is really two, and how often that is looked for."""

import numpy as np
import pytest
from scipy.optimize import brentq

from capebridge import Compound, PropertyPackage
from capebridge.properties import MaterialObject, PengRobinson
from capebridge.standard.errors import ThermoError
from tests.properties.flash.wrapped import Wrapped

R, A = 8.31446261815324, 3.0


def solubility(T):
    """The two liquids of a symmetric regular solution have x and 1 - x."""
    return brentq(lambda x: np.log(x / (1 - x)) - A * 300 / T * (2 * x - 1), 1e-6, 0.3)


class Regular(PropertyPackage):
    compounds = (Compound("a", 0.02), Compound("b", 0.1))
    calls = 0

    def ln_phi(self, phase, T, P, x):
        self.calls += 1
        liquid = np.log(1e3 / P) + A * 300 / T * x[::-1] ** 2
        return liquid if phase == "liquid" else np.zeros(2)

    def enthalpy(self, phase, T, P, x):
        return R * A * 300 * x[0] * x[1] if phase == "liquid" else 0.0

    def surface_tension(self, phase, T, P, x):
        return 0.02 + 0.05 * x[0]


def liquid_on(material, x, T, P):
    material.set_present_phases(["Liquid"])
    for name, values in (("temperature", [T]), ("pressure", [P])):
        material.set_single_phase_prop(name, "Liquid", None, values)
    material.set_single_phase_prop("fraction", "Liquid", "Mole", x)
    return material


def enthalpy_at(material, x, T=300.0, P=1e5):
    liquid_on(material, x, T, P).calc_single_phase_prop(["enthalpy"], "Liquid")
    return material.get_single_phase_prop("enthalpy", "Liquid", "Mole")[0]


def assert_true_enthalpy(material, x, T=300.0):
    dissolved = min(x, solubility(T))
    expected = R * A * 300 * dissolved * (1 - dissolved)
    assert enthalpy_at(material, [x, 1 - x], T) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("compounds", [None, {"first": "a", "second": "b"}])
def test_far_from_splitting_the_tests_cease(compounds):
    package = Regular()
    material = MaterialObject(package, compounds)
    for step in range(4):
        assert_true_enthalpy(material, 0.02 + 1e-6 * step, 300 + 1e-3 * step)
    calls = package.calls
    assert_true_enthalpy(material, 0.0201, 300.5)
    assert package.calls == calls > 0


def test_a_first_split_is_found_however_slowly_it_is_approached():
    material = MaterialObject(Regular())
    for x in solubility(300) * np.linspace(0.99, 1.005, 40):
        assert_true_enthalpy(material, x)
    material = MaterialObject(Regular())
    for T in np.linspace(300.3, 299.9, 40):
        assert_true_enthalpy(material, solubility(300), T)


def test_a_split_that_sets_in_steeply_with_pressure():
    class Squeezed(Regular):
        def ln_phi(self, phase, T, P, x):
            repulsion = A * (1 + np.tanh((P - 1.1e5) / 500)) / 2
            return np.log(1e3 / P) + repulsion * x[::-1] ** 2 if phase == "liquid" else np.zeros(2)

    material = MaterialObject(Squeezed())
    for P in np.linspace(1e5, 1.01e5, 8):
        assert enthalpy_at(material, [0.4, 0.6], P=P) == pytest.approx(R * A * 300 * 0.24)
    split = R * A * 300 * solubility(300) * (1 - solubility(300))
    assert enthalpy_at(material, [0.4, 0.6], P=1.19e5) == pytest.approx(split, rel=1e-6)


def test_the_surface_tension_is_that_of_the_liquid_that_spreads():
    material = liquid_on(MaterialObject(Regular()), [0.4, 0.6], 300.0, 1e5)
    material.calc_two_phase_prop(["surfaceTension"], ["Vapor", "Liquid"])
    tension = material.get_two_phase_prop("surfaceTension", ["Vapor", "Liquid"])
    assert tension == pytest.approx([0.02 + 0.05 * solubility(300)])


@pytest.mark.parametrize("make", [lambda package: package, Wrapped])
def test_a_superheated_liquid_is_not_split_into_liquid_and_gas(make):
    package = make(PengRobinson(["methane", "propane", "hexane"]))
    material = MaterialObject(package)
    for methane in np.linspace(0.4, 0.9, 26):
        x = np.array([methane, (1 - methane) / 2, (1 - methane) / 2])
        expected = package.enthalpy("liquid", 260.0, 3e5, x)
        assert enthalpy_at(material, x, 260.0, 3e5) == pytest.approx(expected)


def test_a_flash_among_liquids_gives_no_gas_as_one_of_them():
    package = PengRobinson(["methane", "propane", "hexane"])
    material, z = MaterialObject(package), [0.8, 0.1, 0.1]
    boiling = package.flash(z, T=260, P=3e5)
    material.set_overall_prop("fraction", "Mole", z)
    material.set_overall_prop("pressure", None, [boiling.P])
    material.set_overall_prop("temperature", None, [boiling.T])
    material.set_overall_prop("enthalpy", "Mole", [boiling.h])
    material.set_present_phases(["Liquid", "Liquid2"])
    with pytest.raises(ThermoError, match="no vapour is allowed"):
        material.calc_equilibrium(["pressure"], ["enthalpy"])
    material.calc_equilibrium(["pressure"], ["temperature"])
    assert material.get_present_phases() == ["Liquid"]
