from contextlib import suppress
from typing import Any

import numpy as np
from capebridge.models.columns.advice import doubts
from capebridge.models.columns.design import (
    Balances,
    Design,
    Properties,
    Stages,
    at_top,
    from_above,
    from_below,
    normalised,
)
from capebridge.models.columns.evaluation import Evaluator
from capebridge.models.columns.inputs import ColumnInputs
from capebridge.models.columns.newton import Newton
from capebridge.models.columns.start import may_relax, solved_from_nothing

from capebridge import (
    EquationSet,
    EquationUnit,
    Plot,
    ThermoError,
    Variable,
    Vector,
    mix,
)


def fractions(column: "Column") -> Vector:
    """These guesses give shapes and scales. `initialize` finds the real start."""
    return np.tile(column.feeds[0].z, (len(column.stage_numbers), 1))


def flows(column: "Column") -> Vector:
    """Of the usual size, which a high reflux ratio sets."""
    fed = sum(feed.flow for feed in column.feeds)
    return np.full(len(column.stage_numbers), fed * np.fmax(column.reflux_ratio / 100, 1))


def temperatures(column: "Column") -> Vector:
    return np.full(len(column.stage_numbers), column.feeds[0].T)


class Column(ColumnInputs, EquationUnit):
    """Distillation, absorption or stripping on equilibrium trays, with or without reactions.

    Trays count from 1 at the top, and each holds one liquid phase. Profiles run from top to
    bottom, and include any condenser and reboiler. columns/inputs.py has the parameters.
    """

    tolerance = 1e-9
    """Round-off leaves about this much between two very pure products."""

    x = Variable(fractions, lower=0, upper=1, scale=1.0)
    y = Variable(fractions, lower=0, upper=1, scale=1.0)
    L = Variable(flows, lower=0)
    V = Variable(flows, lower=0)
    T = Variable(temperatures, lower=1, upper=3000, scale=30.0)
    D = Variable(lambda self: flows(self)[0], lower=0)
    """The liquid that leaves the condenser as product."""

    def rates(self, T: float, x: Vector) -> Vector:
        """Each reaction's rate for a mole of liquid, 1/s. Override it for your own kinetics."""
        return self.power_law(self.coefficients, T, x)

    def properties(self, T: Vector, P: Vector, x: Vector, y: Vector, M: Vector) -> Properties:
        """Of any number of states, a row each, in which M moles of liquid react."""
        thermo, names = self.feeds[0].thermo, ("fugacityCoefficient", "enthalpy")
        phi_L, h_L = thermo.properties_of_states("liquid", names, T[:, 0], P[:, 0], x)
        phi_V, h_V = thermo.properties_of_states("vapor", names, T[:, 0], P[:, 0], y)
        if ((np.abs(x - y).max(axis=1) < 1e-4) & (np.abs(h_V - h_L) < 1e-3 * T[:, 0])).any():
            raise ThermoError("A stage's two phases become one. Is the pressure near critical?")
        made, heat_made = np.zeros(x.shape), np.zeros(T.shape)
        for j in np.flatnonzero(M):
            made[j] = M[j] * (self.rates(T[j, 0], x[j]) @ self.coefficients)
            heat_made[j] = -thermo.hidden_heat(made[j])
        return Properties(phi_L, h_L[:, None], made, heat_made, phi_V, h_V[:, None])

    def gains(self, design: Design, stages: Stages, properties: Properties) -> Balances:
        """What enters each stage or is made there, less what leaves it."""
        x, y, L, V, _, D = stages
        phi_L, h_L, made, heat_made, phi_V, h_V = properties
        liquid_out, vapor_out = L + design.liquid_drawn + at_top(D, L), V + design.vapor_drawn

        def carried(in_liquid: Any, in_vapor: Any) -> Any:
            entering = from_above(L * in_liquid) + from_below(V * in_vapor)
            return entering - liquid_out * in_liquid - vapor_out * in_vapor

        return Balances(
            compounds=design.fed + made + carried(x, y),
            heat=design.heat_fed + heat_made + carried(h_L, h_V),
            K=phi_L / phi_V,
        )

    def equations(self, design: Design, stages: Stages, gains: Balances) -> dict[str, Any]:
        """The MESH equations. Where a duty is free, a specification replaces the heat balance."""
        x, y, E = stages.x, stages.y, design.efficiency
        y_below, ends = from_below(y, design.bottom_vapor), design.ends(stages, gains.heat)
        return {
            "balance": gains.compounds,
            "equilibrium": y - E * gains.K * x - (1 - E) * y_below,
            "sum of x": x.sum(axis=-1) - 1,
            "sum of y": y.sum(axis=-1) - 1,
            "heat": gains.heat[..., design.trays, :],
            **{each.name: each.residual(ends) for each in design.specifications},
        }

    def stages(self) -> Stages:
        """The variables, in the shapes that the equations take."""
        rows = (np.reshape(each, (-1, 1)) for each in (self.L, self.V, self.T, self.D))
        return Stages(self.x, self.y, *rows)

    def take(self, stages: Stages) -> None:
        self.x, self.y, self.D = stages.x, stages.y, float(stages.D[0, 0])
        self.L, self.V, self.T = stages.L[:, 0], stages.V[:, 0], stages.T[:, 0]

    def present_properties(self) -> Properties:
        design, x, y = self.design(), normalised(self.x), normalised(self.y)
        return self.properties(self.T[:, None], design.P, x, y, design.holdup)

    def balances(self) -> Balances:
        """At the variables' present values, with one number a stage for the heat."""
        gains = self.gains(self.design(), self.stages(), self.present_properties())
        return gains._replace(heat=gains.heat[:, 0])

    def residuals(self) -> dict[str, Any]:
        compounds, heat, K = self.balances()
        return self.equations(self.design(), self.stages(), Balances(compounds, heat[:, None], K))

    def has_plain_residuals(self) -> bool:
        """Whether `gains` and `equations` say it all. If not, the general solver finishes."""
        return type(self).residuals is Column.residuals and type(self).balances is Column.balances

    def sparsity(self) -> Any:
        return self.design().sparsity()

    def jacobian(self) -> Any:
        from scipy.sparse import coo_array

        if not self.has_plain_residuals():
            return None
        evaluator, design = Evaluator(self), self.design()
        here = evaluator.point(design, self.stages())
        rows, columns, values, _ = evaluator.derivatives(design, here)
        return coo_array((values, (rows, columns)), (self.stages().flat().size,) * 2)

    def initialize(self) -> None:
        self.take(solved_from_nothing(self, self.design()))

    def solver(self, equations: EquationSet) -> Vector:
        if not self.has_plain_residuals():
            return super().solver(equations)
        equations.assign(equations.guess)
        design = self.design()
        found = Newton(self).solve(design, self.stages(), 15, may_relax(design)).stages
        return np.clip(found.flat(), equations.lower, equations.upper)

    def is_idle(self) -> bool:
        """Whether nothing is fed; or, to an absorber, only its gas or only its liquid."""
        flowing = [feed for feed in self.feeds if feed.flow]
        has_work = self.liquid_draws or self.vapor_draws or len(self.coefficients)
        if len(flowing) != 1 or has_work or len(self.stage_numbers) > self.trays:
            return not flowing
        top, bottom = (mix(flowing, P=P).vapor_fraction for P in self.stage_pressures()[[0, -1]])
        return top == bottom and top in (0, 1)

    def pass_through(self) -> None:
        top, bottom = (mix(self.feeds, P=P) for P in self.stage_pressures()[[0, -1]])
        for outlet in filter(None, [self.vent, *self.liquid_draws, *self.vapor_draws]):
            outlet.set(top.scaled(0))
        self.distillate.set(top.scaled(float(top.vapor_fraction == 1)))
        self.bottoms.set(bottom.scaled(float(top.vapor_fraction != 1)))
        self.reflux = self.boilup = self.condenser_duty = self.reboiler_duty = 0.0
        if top.flow:
            self.log.warning("Only one feed flows, so it passes through and nothing is exchanged.")

    def calculate(self) -> None:
        if self.is_idle():
            self.pass_through()
            return
        self.require_enough_feed(self.design())
        if self.D is None:  # A state that version 0.1 saved lacks it, and is still a good start.
            self.D = 0.0
        super().calculate()

    def results(self) -> None:
        design, heat, first = self.design(), self.balances()[1], int(self.stage_numbers[0])
        for doubt in doubts(design, self.stages(), heat):
            self.log.warning(doubt)

        def send(outlet: Any, flow: float, stage: int, is_vapor: bool) -> None:
            """Saturated, unless that has another enthalpy: a real tray's vapour is not."""
            z, T, P = (self.y if is_vapor else self.x)[stage], self.T[stage], design.P[stage, 0]
            h = self.feeds[0].as_phase("vapor" if is_vapor else "liquid", z, T=T, P=P).h
            with suppress(ThermoError):
                outlet.set(flow * z, P=P, vapor_fraction=int(is_vapor))
                if not flow or abs(outlet.h - h) < 1e-5 * T:
                    return
            outlet.set(flow * z, P=P, h=h)

        is_vapor = design.has_vapor_distillate
        send(self.distillate, self.V[0] if is_vapor else self.stages().D.item(), 0, is_vapor)
        send(self.bottoms, self.L[-1], -1, False)
        if self.vent:
            send(self.vent, self.V[0], 0, True)
        for outlets, trays, amounts, is_vapor in (
            (self.liquid_draws, self.liquid_draw_trays, self.liquid_draw_flows, False),
            (self.vapor_draws, self.vapor_draw_trays, self.vapor_draw_flows, True),
        ):
            for outlet, tray, flow in zip(outlets, trays, amounts, strict=True):
                send(outlet, flow, int(tray) - first, is_vapor)

        self.reflux = self.L[0] if design.has_condenser else 0.0
        self.boilup = self.V[-1] if design.has_reboiler else 0.0
        self.condenser_duty = -heat[0] if design.has_condenser else 0.0
        self.reboiler_duty = -heat[-1] if design.has_reboiler else 0.0
        self.temperatures, self.pressures, self.liquid_flows = self.T, design.P[:, 0], self.L
        self.vapor_flows = np.append(self.V[0] * (self.condenser != "total"), self.V[1:])
        self.write_reports()

    def write_reports(self) -> None:
        numbers, names = self.stage_numbers, self.feeds[0].compounds
        heading = "Stage" + "".join(f"{name[:11]:>12}" for name in names)
        rows = (
            f"{number:>5.0f}" + "".join(f"{each:>12.5f}" for each in row)
            for number, row in zip(numbers, self.x, strict=True)
        )
        self.compositions = "\n".join(["Mole fractions in the liquid", heading, *rows])
        liquid = Plot("Liquid composition", "Stage", "Mole fraction")
        for name, profile in zip(names, self.x.T, strict=True):
            if profile.any():
                liquid.add(name, numbers, profile)
        self.profiles = [
            Plot("Temperature", "Stage", "K").add("T", numbers, self.T),
            liquid,
            Plot("Flows that leave each stage", "Stage", "mol/s")
            .add("liquid", numbers, self.liquid_flows)
            .add("vapour", numbers, self.vapor_flows),
        ]
