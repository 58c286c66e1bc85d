"""An author's Peng-Robinson equation, with the usual mistakes in choosing its root."""

import math

import numpy as np
import pytest

from benchmarks.ours.bench_package import BenchPengRobinson
from capebridge import NoRootError, ThermoError
from capebridge.checks.package import grid
from capebridge.checks.rows import Failed
from capebridge.properties import PengRobinson
from tests.checks.faulty_packages import Margules


@pytest.fixture(scope="module")
def states():
    package = BenchPengRobinson()
    return [package.flash(np.ones(6), P=1e6, vapor_fraction=share) for share in (0, 1)]


def with_roots(change, monkeypatch):
    """`change` stands between the cubic's roots and the package's choice among the real ones."""
    solve = np.roots
    monkeypatch.setattr(np, "roots", lambda terms: np.asarray(change(solve(terms)), complex))
    return BenchPengRobinson()


def test_a_right_equation_passes(states):
    on = grid.Grid(BenchPengRobinson(), states)
    assert (grid.true_roots(on), grid.no_jumps(on)) == (None, None)


def test_water_gas_and_oil_pass():
    package = PengRobinson(["methane", "water", "decane"])
    on = grid.Grid(package, [package.flash([1, 1, 1], T=400, P=1e6)])
    assert (grid.true_roots(on), grid.no_jumps(on), grid.flashes(on)) == (None, None, None)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda roots: roots.real, "false root"),
        (
            lambda roots: roots if roots.imag.any() or roots.real.min() < 0 else np.sort(roots)[1:],
            "false root: the slope of ln_phi by P",
        ),
        (lambda roots: roots[roots.real > 0.7], "zero-size array"),
    ],
    ids=["real part of a complex root", "middle root", "no root"],
)
def test_a_false_root(states, change, words, monkeypatch):
    with pytest.raises(Failed, match=words):
        grid.true_roots(grid.Grid(with_roots(change, monkeypatch), states))


def test_a_root_that_is_lost_while_it_is_stable(states, monkeypatch):
    def misses_dense_liquids(roots):
        return roots if roots.imag.any() else roots[(roots.real > 0.01) | (roots == roots.max())]

    with pytest.raises(Failed, match="jumps"):
        grid.no_jumps(grid.Grid(with_roots(misses_dense_liquids, monkeypatch), states))


def margules_with(**methods):
    package = type("Changed", (Margules,), methods)()
    return grid.Grid(package, [Margules().flash([1, 1], P=1e5, vapor_fraction=0.5)])


def test_a_jump_with_the_composition():
    on = margules_with(ln_gamma=lambda self, x: x[::-1] ** 2 * (0.5 if x[0] < 0.8 else 0.6))
    with pytest.raises(Failed, match=r"x = \[0.8, 0.2\], ln_phi jumps"):
        grid.no_jumps(on)


def test_swapped_roots_and_nan():
    def swapped(self, phase, T, P, x):
        return Margules.ln_phi(self, "liquid" if phase == "vapor" else "vapor", T, P, x)

    with pytest.raises(Failed, match="the vapor is denser than the liquid"):
        grid.true_roots(margules_with(ln_phi=swapped))
    with pytest.raises(Failed, match="not finite"):
        grid.true_roots(margules_with(ln_gamma=lambda self, x: x * math.nan))


@pytest.mark.parametrize("refusal", [ThermoError, NoRootError])
def test_a_stated_range_is_no_fault(refusal):
    def limited(self, phase, T, P, x):
        if phase == "liquid" and T > 450:
            raise refusal("too hot")
        return Margules.ln_phi(self, phase, T, P, x)

    on = margules_with(ln_phi=limited)
    assert (grid.true_roots(on), grid.no_jumps(on)) == (None, None)
