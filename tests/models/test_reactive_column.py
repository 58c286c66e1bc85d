"""The column under its first name: its saved states, its order of members and its subclasses."""

import re
from io import BytesIO

import numpy as np
import pytest
from capebridge.models import Column, ReactiveColumn

from capebridge import InputError, Integer, Real, Variable
from capebridge.flowsheet import read_flowsheet, solve
from capebridge.members import archive
from capebridge.members.snapshot import restore, stand_in
from capebridge.unit.layout import layout_of
from examples.ideal_column import IdealFour
from tests.packages import RigAlkanes
from tools.build import ROOT
from tools.rig.release import released_checkout

SAVED = archive.unpack(BytesIO((ROOT / "tests/fixtures/column-v1.bin").read_bytes()).read)
"""The first version's members, after a solve of the feed below."""
FEED = RigAlkanes().flash([1, 0, 1, 2], P=101325, vapor_fraction=0)
SETTINGS = {"trays": 3, "feed_trays": [2], "reflux_ratio": 2, "distillate_share": 0.45}


def test_luyben_and_yus_column():
    column = solve(read_flowsheet(ROOT / "examples/reactive_column.toml")).units["column"]
    assert (column.boilup, column.reflux) == pytest.approx((28.91, 33.55), abs=0.01)


def test_a_reaction_that_makes_moles_lets_the_distillate_equal_the_feed():
    class Halves(IdealFour):
        compounds = tuple(
            type(each)(each.name, molar_mass=mass, ideal_gas_enthalpy_of_formation_at_25C=0)
            for each, mass in zip(IdealFour.compounds, (0.05, 0.1, 0.05, 0.1), strict=True)
        )

    column = ReactiveColumn(reactions="B = A + C", forward_factors=[1e-2], holdup=100)
    column.first_reactive_tray, column.last_reactive_tray = 4, 10
    column.reflux_ratio, column.distillate_share = 2, 1.0
    column.solve(feeds=[Halves().flash({"B": 1}, P=101325, vapor_fraction=0)])
    reacted = 100 * 1e-2 * column.x[4:11, 1].sum()
    assert column.bottoms.flow == pytest.approx(reacted, rel=1e-8)


def test_an_old_saved_state_opens_and_is_the_start_of_the_same_solution():
    class Warm(ReactiveColumn):
        def initialize(self):
            raise AssertionError("The saved profiles were not used.")

    column = Warm()
    mismatch = restore(column, SAVED["members"])
    assert (mismatch.kept, mismatch.refusals) == ({}, {})
    before = column.temperatures, column.vapor_flows, column.reboiler_duty, column.compositions
    column.solve(feeds=[FEED])
    after = column.temperatures, column.vapor_flows, column.reboiler_duty
    assert np.hstack(after) == pytest.approx(np.hstack(before[:3]), rel=1e-8)
    assert column.compositions == before[3]


@pytest.mark.parametrize("kind", ["sockets", "parameters", "reports"])
def test_new_members_come_after_the_old(kind):
    old, new = (list(getattr(layout_of(c), kind)) for c in (stand_in(SAVED["members"]), Column))
    assert new[: len(old)] == old == list(getattr(layout_of(ReactiveColumn), kind))[: len(old)]


class HeatLoss(ReactiveColumn):
    def balances(self):
        compounds, heat, K = super().balances()
        return compounds, heat - 1000, K


class WeakerStages(ReactiveColumn):
    def stage_properties(self):
        K, h_L, h_V = super().stage_properties()
        return K**0.5, h_L, h_V


class WeakerLiquid(ReactiveColumn):
    def phase_properties(self, kind, T, *fractions):
        phi, h = super().phase_properties(kind, T, *fractions)
        return phi**0.5, h


class TrayLoss(ReactiveColumn):
    def residuals(self):
        found = super().residuals()
        found["heat"][1:-1] -= 1000
        return found


def test_a_subclass_finds_a_heat_residual_for_each_stage():
    column = TrayLoss(**SETTINGS).solve(feeds=[FEED])
    gained = column.distillate.enthalpy_flow + column.bottoms.enthalpy_flow - FEED.enthalpy_flow
    assert column.condenser_duty + column.reboiler_duty == pytest.approx(gained + 3 * 1000)


def test_a_subclass_may_raise_the_tolerance_for_noisy_properties():
    class Noisy(ReactiveColumn):
        tolerance = 1e-6

        def phase_properties(self, kind, T, *fractions):
            phi, h = super().phase_properties(kind, T, *fractions)
            return phi * (1 + 1e-8 * np.sin(1e14 * T * (kind == "liquid"))), h

    assert ReactiveColumn.tolerance == 1e-10
    found, expected = (each(**SETTINGS).solve(feeds=[FEED]) for each in (Noisy, ReactiveColumn))
    assert found.temperatures == pytest.approx(expected.temperatures, abs=1e-3)


def test_a_subclass_may_replace_the_balances():
    column = HeatLoss(**SETTINGS).solve(feeds=[FEED])
    gained = column.distillate.enthalpy_flow + column.bottoms.enthalpy_flow - FEED.enthalpy_flow
    assert column.condenser_duty + column.reboiler_duty == pytest.approx(gained + 5 * 1000)


@pytest.mark.parametrize("model", [WeakerStages, WeakerLiquid])
def test_a_subclass_may_replace_the_properties(model):
    column = model(**SETTINGS).solve(feeds=[FEED])
    K = np.array([FEED.thermo.vapor_pressure(T) / 101325 for T in column.temperatures])
    assert column.y == pytest.approx(K**0.5 * column.x, abs=1e-8)


def test_a_subclass_may_start_from_the_sweeps():
    class Swept(ReactiveColumn):
        def initialize(self):
            self.bubble_point_sweeps()

    found, expected = (each(**SETTINGS).solve(feeds=[FEED]) for each in (Swept, Column))
    assert found.temperatures == pytest.approx(expected.temperatures)


def released_column():
    source = (released_checkout() / "python/models/reactive_column.py").read_text("utf-8")
    space = {"__name__": "released"}
    exec(re.sub(r"from \.", "from capebridge.models.", source), space)
    return space["ReactiveColumn"]


@pytest.mark.parametrize(
    ("methods", "settings"),
    [
        ("residuals", SETTINGS),
        ("sparsity", SETTINGS),
        ("stage_properties", SETTINGS),
        (
            "balances residuals sparsity results",
            {"trays": 3, "feed_trays": [2], "distillate_flow": 1, "key": "pentane", "purity": 0.85},
        ),
    ],
)
def test_a_subclass_with_methods_copied_from_the_release_gives_its_results(methods, settings):
    released = released_column()
    copied = type("Copied", (ReactiveColumn,), {m: vars(released)[m] for m in methods.split()})
    found, expected = (each(**settings).solve(feeds=[FEED]) for each in (copied, released))
    assert found.temperatures == pytest.approx(expected.temperatures, rel=1e-8)
    assert found.distillate.flows == pytest.approx(expected.distillate.flows, rel=1e-7)


def test_a_subclass_may_add_an_unknown_to_the_released_ones():
    class Measured(ReactiveColumn):
        spread = Variable(1.0)

        def residuals(self):
            return super().residuals() | {"spread": self.T[-1] - self.T[0] - self.spread}

        def sparsity(self):
            return np.pad(super().sparsity(), (0, 1), constant_values=True)

    column = Measured(**SETTINGS).solve(feeds=[FEED])
    assert column.spread == pytest.approx(column.bottoms.T - column.distillate.T)


def test_properties_at_one_pressure_are_not_used_at_another():
    with pytest.raises(InputError, match="only one pressure"):
        WeakerLiquid(**SETTINGS, pressure_drop=1e4).solve(feeds=[FEED])


@pytest.mark.parametrize("name", ["D", "d", "stages", "pressure_drop", "design"])
def test_a_subclass_keeps_its_own_meaning_for_a_name_that_column_has_taken(name, caplog):
    def sized(base):
        class Kinetic(base):
            k = Real(1.0)

        return type("Sized", (Kinetic,), {name: Real(5e3, unit="Pa")})

    found, expected = (
        sized(each)(**SETTINGS).solve(feeds=[FEED]) for each in (ReactiveColumn, released_column())
    )
    assert list(layout_of(found).parameters) == list(layout_of(expected).parameters)
    assert found.temperatures == pytest.approx(expected.temperatures, rel=1e-8)
    assert getattr(found, name) == 5e3
    assert ("derive from Column" in caplog.text) == (name == "pressure_drop")


def test_a_subclass_finds_its_parameters_where_they_were_and_has_the_new_ones_too():
    class Packed(ReactiveColumn):
        beds = Integer(2)

        def gains(self, design, stages, properties):
            return super().gains(design, stages, properties)

    old, new = list(layout_of(released_column()).parameters), list(layout_of(Packed).parameters)
    assert new[: len(old) + 1] == [*old, "beds"]
    column = Packed(**SETTINGS, pressure_drop=1e3).solve(feeds=[FEED])
    assert column.bottoms.P == pytest.approx(102325)
