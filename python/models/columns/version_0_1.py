"""The column of version 0.1, for its subclasses that use a name which `Column` has taken since.

It stays as it was released. ../column.py is the model to read, to copy and to improve.
"""

from functools import lru_cache
from typing import Any

import numpy as np

from capebridge import (
    Array,
    EquationUnit,
    Inlets,
    InputError,
    Integer,
    Outlet,
    Real,
    Report,
    Text,
    Variable,
    Vector,
    mix,
    stoichiometry,
)

from ..reactor import PowerLaw


def per_stage(value: str) -> Any:
    """A variable's guess: one of the column's start values, on every stage."""
    return lambda column: np.array([column._start[value]] * (column.trays + 2))


class FirstColumn(PowerLaw, EquationUnit):
    """Equilibrium trays with kinetic reactions in their liquid; with none, a distillation column.

    It has a total condenser, a partial reboiler, one pressure and one liquid phase. Trays count
    from 1 at the top. Profiles run from the condenser to the reboiler.
    """

    needs = ("fugacityCoefficient",)

    feeds = Inlets(5)
    distillate = Outlet()
    bottoms = Outlet()
    trays = Integer(10, lower=1, upper=300)
    feed_trays = Array([5], lower=1, description="One for each feed")
    pressure = Real(101325.0, unit="Pa", lower=0)
    distillate_flow = Real(unit="mol/s", lower=0, optional=True)
    distillate_share = Real(
        unit="fraction", lower=0, upper=1, optional=True, description="Of the feeds' moles"
    )
    reflux_ratio = Real(lower=0, optional=True)
    purity = Real(
        unit="fraction", lower=0, upper=1, optional=True, description="Of the key in the distillate"
    )
    key = Text(description="The compound that purity refers to")
    reactions = Text(description="Such as: A + B = C + D, with semicolons between")
    first_reactive_tray = Integer(1, lower=1)
    last_reactive_tray = Integer(1, lower=1)
    holdup = Real(0.0, unit="mol", lower=0, description="Liquid on each reactive tray")
    reflux = Real(unit="mol/s", output=True)
    boilup = Real(unit="mol/s", output=True)
    condenser_duty = Real(unit="W", output=True)
    reboiler_duty = Real(unit="W", output=True)
    temperatures = Array(unit="K", output=True)
    liquid_flows = Array(unit="mol/s", output=True)
    vapor_flows = Array(unit="mol/s", output=True)
    compositions = Report()

    x = Variable(per_stage("z"), lower=0, upper=1, scale=1.0)
    y = Variable(per_stage("z"), lower=0, upper=1, scale=1.0)
    L = Variable(per_stage("flow"), lower=0)
    V = Variable(per_stage("flow"), lower=0)
    T = Variable(per_stage("T"), lower=20, upper=1500, scale=30.0)

    def rates(self, T: float, x: Vector) -> Vector:
        """Each reaction's rate for a mole of liquid, 1/s. Override it for your own kinetics."""
        return self.power_law(self._coefficients, T, x)

    def validate(self) -> None:
        self.one_of("distillate_flow", "distillate_share")
        if self.one_of("reflux_ratio", "purity") == "purity":
            self._key = self.feeds[0].thermo.position(self.key)
        if (
            len(self.feed_trays) != len(self.feeds)
            or (self.feed_trays % 1).any()
            or self.feed_trays.max() > self.trays
        ):
            raise InputError(
                f"Give each of the {len(self.feeds)} feeds a whole tray, from 1 to {self.trays}."
            )
        self._coefficients = stoichiometry(self.reactions, self.feeds[0].thermo)
        if self.reactions.strip() and not (
            self.holdup and self.first_reactive_tray <= self.last_reactive_tray <= self.trays
        ):
            raise InputError("Reactions need a holdup, and first and last reactive trays in order.")

    def calculate(self) -> None:
        whole = mix(self.feeds, P=self.pressure)
        if not whole.flow:
            self.distillate.set(whole)
            self.bottoms.set(whole)
            self.condenser_duty = self.reboiler_duty = 0.0
            return
        self._D = (
            self.distillate_flow
            if self.is_given("distillate_flow")
            else self.distillate_share * whole.flow
        )
        if not self._D > 0 or (self._D >= whole.flow and not self.reactions.strip()):
            raise InputError(
                f"The distillate must be between 0 and the feeds' {whole.flow:g} mol/s."
            )
        self._start = {
            "z": whole.z,
            "flow": whole.flow,
            "T": whole.flash(P=self.pressure, vapor_fraction=0.5).T,
        }
        self._fed, self._heat_fed = (
            np.zeros((self.trays + 2, len(whole.z))),
            np.zeros(self.trays + 2),
        )
        for feed, tray in zip(self.feeds, self.feed_trays.astype(int), strict=True):
            self._fed[tray] += feed.flows
            self._heat_fed[tray] += feed.enthalpy_flow
        # A difference moves one stage at a time, so most stages' properties are already known.
        self._phase = lru_cache(maxsize=8 * len(self._fed))(self.phase_properties)
        self._activity, self._ratio, self._purity = 1.0, self.reflux_ratio, self.purity
        super().calculate()

    def phase_properties(self, kind: Any, T: float, *fractions: float) -> tuple[Vector, float]:
        phase = self.feeds[0].as_phase(kind, fractions, T=T, P=self.pressure)
        return np.asarray(phase.prop("fugacityCoefficient")), phase.h

    def stage_properties(self) -> tuple[Vector, Vector, Vector]:
        """K-values, and the liquid's and vapour's enthalpies."""
        liquid, vapor = (
            [self._phase(kind, T, *row) for T, row in zip(self.T, rows, strict=True)]
            for kind, rows in (("liquid", self.x), ("vapor", self.y))
        )
        (phi_L, h_L), (phi_V, h_V) = (
            map(np.array, zip(*each, strict=True)) for each in (liquid, vapor)
        )
        return phi_L / phi_V, h_L, h_V

    def balances(self) -> tuple[Vector, Vector, Vector]:
        """Each stage's net gain of every compound and of heat, and its K-values."""
        K, h_L, h_V = self.stage_properties()
        made, heat = np.zeros(self.x.shape), self._heat_fed.copy()
        for j in (
            range(self.first_reactive_tray, self.last_reactive_tray + 1)
            if len(self._coefficients)
            else ()
        ):
            made[j] = (
                self._activity
                * self.holdup
                * (self.rates(self.T[j], self.x[j]) @ self._coefficients)
            )
            heat[j] -= self.feeds[0].thermo.hidden_heat(made[j])

        def carried(in_liquid: Vector, in_vapor: Vector) -> Vector:
            down, up = (self.L * in_liquid.T).T, (self.V * in_vapor.T).T
            net: Vector = -down - up
            net[1:] += down[:-1]
            net[:-1] += up[1:]
            net[0] -= self._D * in_liquid[0]
            return net

        return self._fed + made + carried(self.x, self.y), heat + carried(h_L, h_V), K

    def residuals(self) -> dict[str, Vector]:
        compounds, heat, K = self.balances()
        # The two duties are free, so no vapour leaving the top and the specification take their
        # place.
        heat[0] = self.V[0]
        heat[-1] = (
            self.x[0, self._key] - self._purity
            if np.isnan(self._ratio)
            else self.L[0] - self._ratio * self._D
        )
        sums = {"sum of x": self.x.sum(axis=1) - 1, "sum of y": self.y.sum(axis=1) - 1}
        return {"balance": compounds, "equilibrium": self.y - K * self.x, **sums, "heat": heat}

    def sparsity(self) -> Any:
        stages = np.arange(self.trays + 2)
        stage_of = np.concatenate([np.repeat(stages, self.x.shape[1])] * 2 + [stages] * 3)
        pattern = np.abs(stage_of[:, None] - stage_of) <= 1
        pattern[-1] = stage_of == 0
        return pattern

    def initialize(self) -> None:
        """An ordinary column at constant molar overflow; then the reactions, then the purity."""
        self._activity, self._ratio = (
            0.0,
            self.reflux_ratio if self.is_given("reflux_ratio") else 3.0,
        )
        wanted, self._D = self._D, min(self._D, 0.999 * self._fed.sum())
        self.bubble_point_sweeps()
        start = self._D

        def react(progress: float) -> None:
            self._activity, self._D = progress**4, start + progress * (wanted - start)

        self.follow(react)
        if self.is_given("purity"):
            self._ratio, reached = np.nan, self.x[0, self._key]
            self.follow(
                lambda progress: setattr(
                    self, "_purity", reached + progress * (self.purity - reached)
                )
            )

    def bubble_point_sweeps(self) -> None:
        from scipy.linalg import solve_banded

        fed = self._fed.sum(axis=1)
        self.V = np.full(len(fed), (self._ratio + 1) * self._D)
        self.L, self.V[0] = self._ratio * self._D + np.cumsum(fed), 0
        self.L[-1] = fed.sum() - self._D
        leaving = self.L + self._D * (np.arange(len(fed)) == 0)
        for _ in range(6):
            bubbles = [
                self.feeds[0].flash(row, P=self.pressure, vapor_fraction=0) for row in self.x
            ]
            self.T, self.y = (
                np.array([b.T for b in bubbles]),
                np.array([b.vapor.z for b in bubbles]),
            )
            stripped = self.V * self.stage_properties()[0].T
            x = np.transpose(
                [
                    solve_banded((1, 1), [-s, leaving + s, -self.L], f)
                    for s, f in zip(stripped, self._fed.T, strict=True)
                ]
            )
            self.x = (self.x + 2 * x / x.sum(axis=1, keepdims=True)) / 3

    def results(self) -> None:
        self.distillate.set(self._D * self.x[0], P=self.pressure, vapor_fraction=0)
        self.bottoms.set(self.L[-1] * self.x[-1], P=self.pressure, vapor_fraction=0)
        self.reflux, self.boilup = self.L[0], self.V[-1]
        heat = self.balances()[1]
        self.condenser_duty, self.reboiler_duty = -heat[0], -heat[-1]
        self.temperatures, self.liquid_flows, self.vapor_flows = self.T, self.L, self.V
        rows = (
            f"{j:>5}" + "".join(f"{each:>12.5f}" for each in row) for j, row in enumerate(self.x)
        )
        heading = "Stage" + "".join(f"{name[:11]:>12}" for name in self.distillate.compounds)
        self.compositions = "\n".join(["Mole fractions in the liquid", heading, *rows])
