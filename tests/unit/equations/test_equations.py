import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import fsolve

from capebridge import (
    ConvergenceError,
    DefinitionError,
    EquationUnit,
    Inlet,
    Integer,
    ModelError,
    Outlet,
    Real,
    Variable,
)
from tests.packages import RigAlkanes


class Fin(EquationUnit):
    """theta'' = m^2 theta, with theta = 1 at the base and an insulated tip."""

    m = Real(2.0)
    points = Integer(200)
    tip = Real(output=True)
    theta = Variable(lambda self: np.full(self.points, 0.5), lower=0, upper=1)
    _calls = 0

    def residuals(self):
        self._calls += 1
        assert 0 <= self.theta.min() <= self.theta.max() <= 1
        padded = np.concatenate([[1], self.theta, self.theta[-2:-1]])
        return {"conduction": np.diff(padded, 2) - (self.m / self.points) ** 2 * self.theta}

    def results(self):
        self.tip = self.theta[-1]


class Patterned(Fin):
    def sparsity(self):
        return sparse.diags_array([1.0, 1.0, 1.0], offsets=[-1, 0, 1], shape=(self.points,) * 2)


class Exact(Patterned):
    def jacobian(self):
        matrix = self.sparsity().tolil()
        matrix.setdiag(-2 - (self.m / self.points) ** 2)
        matrix[-1, -2] = 2
        return matrix


class Plugged(Exact):
    def solver(self, equations):
        return fsolve(
            equations.residuals,
            equations.guess,
            fprime=lambda x: equations.jacobian(x).toarray(),
            xtol=1e-13,
        )


@pytest.mark.parametrize(
    ("model", "most_calls"), [(Fin, 2000), (Patterned, 40), (Exact, 6), (Plugged, 20)]
)
def test_a_fin_has_its_closed_form(model, most_calls):
    fin = model().solve()
    assert fin.tip == pytest.approx(1 / np.cosh(2), rel=1e-4)
    assert fin._calls <= most_calls


def test_a_warm_start_and_a_change_of_shape():
    fin = Exact().solve()
    fin._calls = 0
    assert fin.solve()._calls == 2
    fin.points = 100
    assert fin.solve().theta.shape == (100,)


def model(residuals, **members):
    return type(
        "Model", (EquationUnit,), {"residuals": residuals, "results": lambda self: None, **members}
    )()


def test_bounds_choose_the_root_and_scales_need_no_care():
    def residuals(self):
        yield 1e9 * (self.x**2 - 4)
        yield np.log(self.P) - self.x - 14

    unit = model(residuals, x=Variable(5.0, upper=-0.1), P=Variable(1e7, lower=1)).solve()
    assert (unit.x, unit.P) == pytest.approx((-2, np.exp(12)))


@pytest.mark.parametrize(
    ("residuals", "error", "words"),
    [
        (lambda u: {"a": u.x[0]}, ModelError, r"2 unknowns \(x: 2\) but 1 equations \(a: 1\)"),
        (lambda u: {"a": u.x + 1}, ConvergenceError, r"a\[0\] is off by 1. At a bound: x\[0\]"),
        (
            lambda u: [u.x[0] - 2, 2 * u.x[0] - 4],
            ConvergenceError,
            r"No equation depends on x\[1\]",
        ),
        (lambda u: {"a": np.log(u.x - 1)}, FloatingPointError, r"a\[0\] is not finite"),
        (lambda u: None, ModelError, "gave nothing"),
        (
            lambda u: [u.x.sum() - 1, 2 * u.x.sum() - 2],
            ConvergenceError,
            r"other values of x\[0\], x\[1\] too",
        ),
    ],
)
def test_faults(residuals, error, words):
    unit = model(residuals, x=Variable([1.0, 1.0], lower=0))
    with pytest.raises(error, match=words):
        unit.solve()
    assert unit.x is None


def test_a_total_balance_beside_every_compounds_is_refused():
    def split(self):
        """Its second equilibrium is missing."""
        yield self.V * self.y + self.L * self.x - 0.5
        yield self.V * (1 - self.y) + self.L * (1 - self.x) - 0.5
        yield self.V + self.L - 1
        yield self.y - 2 * self.x

    guesses = {"V": 0.3, "L": 0.6, "x": 0.4, "y": 0.7}
    with pytest.raises(ConvergenceError, match="follows from the others"):
        model(split, **{name: Variable(each) for name, each in guesses.items()}).solve()


class Splitter(EquationUnit):
    """The first compound is three times as volatile as the second."""

    feed, top, bottom = Inlet(), Outlet(), Outlet()
    share, purity = Real(0.3), Real(output=True)
    V, L, x, y = Variable(0.3, scale=1.0), Variable(0.6), Variable([0.4, 0.6]), Variable([0.7, 0.3])

    def residuals(self):
        yield self.V * self.y + self.L * self.x - self.feed.flows[:2]
        yield [self.x.sum() - 1, self.y.sum() - 1, self.V - self.share * self.feed.flow]
        yield self.equilibrium()

    def equilibrium(self):
        return self.V * (self.y[0] * self.x[1] - 3 * self.y[1] * self.x[0])

    def results(self):
        for outlet, flows in ((self.top, self.V * self.y), (self.bottom, self.L * self.x)):
            outlet.set([*np.maximum(flows, 0), 0, 0], T=300, P=1e5)
        self.purity = self.y[0]


@pytest.mark.parametrize(("share", "flow"), [(0.0, 1.0), (0.3, 0.0)])
def test_the_composition_of_an_empty_outlet_may_be_free(share, flow, caplog):
    feed = RigAlkanes().flash([1, 1, 0, 0], T=300, P=1e5)
    unit = Splitter().solve(feed=feed)
    unit.share = share
    unit.solve(feed=feed.scaled(flow))
    assert np.hstack([unit.top.flow, unit.bottom.flows]) == pytest.approx(
        [0, flow, flow, 0, 0], abs=1e-9
    )
    assert "do not fix purity" in caplog.text


def test_the_composition_of_a_flowing_outlet_may_not_be_free():
    class Total(Splitter):
        def equilibrium(self):
            return self.V + self.L - self.feed.flow

    with pytest.raises(ConvergenceError, match="follows from the others"):
        Total().solve(feed=RigAlkanes().flash([1, 1, 0, 0], T=300, P=1e5))


def test_a_free_datum_matters_only_to_a_result_that_counts_from_it():
    class Ring(EquationUnit):
        """Three equal pipes, with a unit flow from the first node to the last."""

        p, drop, weight = Variable([1.0, 2.0, 3.0]), Real(output=True), Real(1.0)

        def residuals(self):
            return 3 * self.p - self.p.sum() - [1, 0, -1]

        def results(self):
            self.drop = self.p[0] - self.weight * self.p[2]

    assert Ring().solve().drop == pytest.approx(2 / 3)
    with pytest.raises(ConvergenceError, match="follows from the others"):
        Ring(weight=0).solve()


def test_the_easy_case_of_follow_may_have_many_solutions():
    unit = model(
        lambda u: [u.x.sum() - 1, u.x.sum() - 1 + u._k * (u.x[0] - 2 * u.x[1])],
        x=Variable([0.3, 0.5]),
        initialize=lambda u: u.follow(lambda k: setattr(u, "_k", k)),
    )
    assert unit.solve().x == pytest.approx([2 / 3, 1 / 3])


@pytest.mark.parametrize("k", [1e6, 1e9, 1e12])
@pytest.mark.parametrize("feed", [1.0001, 1.01, 2.0])
def test_a_fast_reaction_does_not_hide_a_change_of_feed(k, feed):
    def balances(self):
        """2 A = B, with K = 1."""
        rate = k * (self.a**2 - self.b)
        return [self.feed - self.a - 2 * rate, rate - self.b]

    tank = model(balances, feed=Real(1.0), a=Variable(0.5, lower=0), b=Variable(0.25, lower=0))
    tank.solve().feed = feed
    assert tank.solve().a == pytest.approx((np.sqrt(1 + 8 * feed) - 1) / 4, rel=2e-6)
    assert tank.a + 2 * tank.b == pytest.approx(feed, rel=2e-7)


def test_a_step_to_a_complex_root_is_shortened():
    assert model(lambda u: u.x**0.5 - 0.1, x=Variable(4.0)).solve().x == pytest.approx(0.01)


def test_a_variable_far_above_its_scale_converges_to_round_off():
    for wanted in (1e8 / 7, 3e8 / 11, 2e8 / 3):
        unit = model(lambda u, w=wanted: u.x**2 / w - w + 1e-9, x=Variable(1e7, scale=1.0))
        assert unit.solve().x == pytest.approx(wanted, rel=1e-14)


def test_another_solvers_answer_is_checked():
    with pytest.raises(ConvergenceError, match="did not converge"):
        model(
            lambda u: u.x - 2, x=Variable(1.0), solver=lambda self, equations: equations.guess
        ).solve()


def test_mistakes_in_the_class():
    with pytest.raises(DefinitionError, match=r"no results method.*There is no unknown"):
        type("Model", (EquationUnit,), {"residuals": lambda self: 0})
    with pytest.raises(DefinitionError, match="name solver belongs to the base class"):
        model(lambda u: u.x, x=Variable(1.0), solver=Real(1.0))
    with pytest.raises(DefinitionError, match="lower < upper"):
        Variable(1.0, lower=2, upper=0)
    with pytest.raises(DefinitionError, match=r"variable x .* of the guess's shape"):
        model(lambda u: u.x, x=Variable(lambda self: np.ones(3), lower=[0, 0])).solve()
