import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import fsolve

from capebridge import (
    ConvergenceError,
    DefinitionError,
    EquationUnit,
    Integer,
    ModelError,
    Real,
    Variable,
)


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
    ],
)
def test_faults(residuals, error, words):
    unit = model(residuals, x=Variable([1.0, 1.0], lower=0))
    with pytest.raises(error, match=words):
        unit.solve()
    assert unit.x is None


def test_another_solvers_answer_is_checked():
    with pytest.raises(ConvergenceError, match="did not converge"):
        model(
            lambda u: u.x - 2, x=Variable(1.0), solver=lambda self, equations: equations.guess
        ).solve()


def test_mistakes_in_the_class():
    with pytest.raises(DefinitionError, match=r"no results method.*There is no unknown"):
        type("Model", (EquationUnit,), {"residuals": lambda self: 0})
    with pytest.raises(DefinitionError, match="lower < upper"):
        Variable(1.0, lower=2, upper=0)
