import numpy as np
import pytest
from capebridge.models import Cstr, Heater
from scipy import sparse
from scipy.optimize import least_squares

from capebridge import (
    EquationUnit,
    Inlet,
    InputError,
    Integer,
    ModelError,
    Outlet,
    Real,
    Variable,
    open_equations,
)
from capebridge.properties import Ideal
from capebridge.unit.equations.free_variables import solve_with_fixed
from tests.chemistry.test_package import DAMKOEHLER, FEED
from tests.kinds import Shift


class Chain(EquationUnit):
    count = Integer(50)
    last = Real(output=True)
    x = Variable(lambda self: np.ones(self.count), lower=0)

    def residuals(self):
        return self.x**2 - np.concatenate([[4], self.x[:-1]])

    def jacobian(self):
        return sparse.diags_array([2 * self.x, -np.ones(self.count - 1)], offsets=[0, -1])

    def results(self):
        self.last = self.x[-1]


class Throttle(EquationUnit):
    feed = Inlet()
    product = Outlet()
    P = Variable(1e5, lower=1e3)

    def residuals(self):
        return self.feed.P - self.P - 1e4 * self.feed.flow**2

    def results(self):
        self.product.set(self.feed.flows, P=self.P, h=self.feed.h)


def tank():
    return Cstr(reaction_package=Shift, volume=40, temperature=600)


def test_another_solver_reaches_the_closed_form():
    equations = open_equations(unit := tank(), feed=FEED)
    free = np.setdiff1d(np.arange(len(equations.guess)), equations.given)
    scale, x = equations.scale[free], equations.guess.copy()
    x[equations.position("feed", "flowrate", "H2O")] = 5.0

    def residuals(scaled):
        x[free] = scaled * scale
        return equations.residuals(x) / scale

    least_squares(residuals, x[free] / scale, xtol=1e-14, ftol=1e-14, gtol=1e-14)
    left = 1 / (1 + DAMKOEHLER / 2)  # Twice the flow has half the time.
    assert x[equations.position("product", "flowrate", "CO")] == pytest.approx(left, rel=1e-6)
    assert x[equations.position("feed", "FlowRate")] == pytest.approx(6)
    assert unit.shares is None


def test_the_jacobian_against_central_differences():
    equations = open_equations(tank(), feed=FEED.flash([1, 2, 0.1, 0.2], T=620, P=1e5))
    x, steps = equations.guess, np.diag(1e-5 * equations.scale)
    expected = np.transpose(
        [equations.residuals(x + h) - equations.residuals(x - h) for h in steps]
    )
    found = equations.jacobian(x).toarray() * 2e-5 * equations.scale
    sizes = np.abs(expected).max(axis=1, keepdims=True)
    assert found / sizes == pytest.approx(expected / sizes, abs=1e-5)
    assert len(equations.structure[0]) < 0.6 * found.size


def test_a_sparse_jacobian_keeps_its_pattern():
    equations = open_equations(unit := Chain())
    assert len(equations.structure[0]) == 99
    assert solve_with_fixed(equations, []) == pytest.approx(4 ** (0.5 ** np.arange(1, 51)))
    assert unit.last == pytest.approx(1)


def test_a_boiling_pure_feed_is_fixed_by_its_enthalpy():
    wet = Ideal(["water"]).flash([2.0], P=3e5, vapor_fraction=0.4)
    equations = open_equations(Throttle(), feed=wet)
    assert equations.position("feed", "specificEnthalpy") in equations.given
    x = solve_with_fixed(equations, equations.given)
    expected = wet.flash(P=2.6e5, h=wet.h).vapor_fraction
    assert x[equations.position("product", "VaporFraction")] == pytest.approx(expected)


def test_each_side_keeps_its_package():
    class Wall(EquationUnit):
        hot, cold, hot_out, cold_out = Inlet(), Inlet(), Outlet(), Outlet()
        heat = Variable(0.0, scale=1e3)

        def residuals(self):
            return self.heat - 5 * (self.hot.heated(-self.heat).T - self.cold.heated(self.heat).T)

        def results(self):
            self.hot_out.set(self.hot.heated(-self.heat))
            self.cold_out.set(self.cold.heated(self.heat))

    water = Ideal(["water"]).flash([2.0], T=300, P=3e5)
    equations = open_equations(Wall(), hot=FEED, cold=water)
    x = solve_with_fixed(equations, equations.given)
    expected = Wall().solve(hot=FEED, cold=water).cold_out.T
    assert x[equations.position("cold_out", "temperature")] == pytest.approx(expected)
    assert expected > 305


def test_refusals():
    class Shifty(Chain):
        def jacobian(self):
            return sparse.csr_array(np.tril(np.outer(self.x - 1, self.x)) + np.eye(self.count))

    class Dense(Chain):
        def jacobian(self):
            return None

    equations = open_equations(tank(), feed=FEED)
    for call, words in (
        (lambda: open_equations(Heater(temperature=300), feed=FEED), "not an EquationUnit"),
        (lambda: open_equations(Dense(count=1000)), "the limit is"),
        (lambda: open_equations(tank(), feed=FEED.scaled(0)), "0 times"),
        (lambda: open_equations(Shifty()).jacobian(np.full(50, 2.0)), "outside its first pattern"),
        (lambda: equations.residuals([1.0]), "one for each variable"),
        (lambda: equations.position("feed", "temprature"), "temperature"),
        (lambda: equations.position("feed", "pressure", "CO"), "Only flowrate"),
        (lambda: solve_with_fixed(equations, []), "22 free variables but 16 equations"),
    ):
        with pytest.raises((InputError, ModelError), match=words):
            call()
