import math

import numpy as np

from capebridge import (
    ConvergenceError,
    Inlet,
    InputError,
    Option,
    Outlet,
    Real,
    Stream,
    Text,
    Unit,
    Vector,
    duty_between,
    element_matrix,
)

from .reactor import R

REFERENCE_T, STANDARD_P = 298.15, 1e5
FORMATION = ("idealGasEnthalpyOfFormationAt25C", "idealGasGibbsFreeEnergyOfFormationAt25C")


class GibbsReactor(Unit):
    """Brings one phase to chemical equilibrium, by every reaction that its formulas allow.

    No solid forms. Standard states are the ideal gases at 1 bar, and only the package's
    enthalpies and fugacity coefficients are used.
    """

    needs = ("chemicalFormula", "fugacityCoefficient", *FORMATION)

    feed = Inlet()
    product = Outlet()
    mode = Option(options=["isothermal", "adiabatic"])
    temperature = Real(
        unit="K", lower=0, optional=True, description="If isothermal; empty for the feed's"
    )
    pressure_drop = Real(0.0, unit="Pa", lower=0, difference=True)
    phase = Option(options=["vapor", "liquid"])
    inerts = Text(description="Compounds that do not react, with semicolons between")
    duty = Real(unit="W", output=True)

    def validate(self) -> None:
        if self.mode == "adiabatic" and self.is_given("temperature"):
            raise InputError("An adiabatic reactor finds its own temperature. Leave that empty.")
        thermo = self.feed.thermo
        self._atoms = element_matrix(thermo)[1]
        self._reacts = np.ones(len(thermo.compounds), bool)
        self._reacts[
            [thermo.position(name.strip()) for name in self.inerts.split(";") if name.strip()]
        ] = False
        self._gibbs = np.asarray(thermo.constant(FORMATION[1]), float)
        has_data = self._atoms.any(axis=0) & ~np.isnan(self._gibbs + thermo.formation_offsets)
        if lacking := np.array(thermo.compounds)[self._reacts & ~has_data].tolist():
            raise InputError(
                f"There is no formula or formation data for {', '.join(lacking)}. List them in "
                "`inerts`."
            )

    def calculate(self) -> None:
        from scipy.optimize import brentq

        def duty_at(T: float) -> float:
            return duty_between(self.feed, self.equilibrium(T))

        T = self.temperature if self.is_given("temperature") else self.feed.T
        if self.mode == "adiabatic" and self.feed.flow:
            step = 0.85 if (first := duty_at(T)) > 0 else 1.25
            while duty_at(T * step) * first > 0:
                if not 100 < (T := T * step) < 4500:
                    raise ConvergenceError("No temperature from 100 to 4500 K balances the energy.")
            T = brentq(duty_at, T, T * step, xtol=1e-9)
        self.product.set(self.equilibrium(T))
        if self.mode == "adiabatic":
            self.product.set(self.feed.heated(flows=self.product.flows, P=self.product.P))
        if self.product.flow and self.product.vapor_fraction != (self.phase == "vapor"):
            self.log.warning("The product is not all %s, as the equilibrium assumed.", self.phase)
        self.duty = 0.0 if self.mode == "adiabatic" else duty_between(self.feed, self.product)

    def equilibrium(self, T: float) -> Stream:
        feed, P = self.feed, self.feed.P - self.pressure_drop
        moles, elements = feed.z.copy(), self._atoms @ (feed.z * self._reacts)
        # A compound cannot form if the feed lacks one of its elements.
        active = self._reacts & ~self._atoms[elements == 0].any(axis=0)
        if not (feed.flow and active.any()):
            return feed.flash(T=T, P=P)
        atoms = self._atoms[np.ix_(elements > 0, active)] / elements[elements > 0, None]
        standard, potentials = self.standard_potentials(T) + math.log(P / STANDARD_P), None
        for _ in range(500):
            kind = "vapor" if self.phase == "vapor" else "liquid"
            ln_phi = np.log(feed.as_phase(kind, moles, T=T, P=P).prop("fugacityCoefficient"))  # type: ignore[arg-type]
            found, potentials = least_gibbs(
                atoms, (standard + ln_phi)[active] - math.log(moles.sum()), potentials
            )
            change, moles[active] = np.abs(found - moles[active]).max(), found
            if change < 1e-11:
                return feed.flash(feed.flow * moles, T=T, P=P)
        raise ConvergenceError(f"The equilibrium at {T:g} K did not converge.")

    def standard_potentials(self, T: float) -> Vector:
        """G/RT of each ideal gas, by the Gibbs-Helmholtz equation."""
        thermo = self.feed.thermo
        nodes, weights = np.polynomial.legendre.leggauss(12)
        half = math.log(T / REFERENCE_T) / 2
        temperatures = REFERENCE_T * np.exp(half * (nodes + 1))
        slopes = [
            (thermo.ideal_gas_values("enthalpy", t) + thermo.formation_offsets) / t
            for t in temperatures
        ]
        potentials: Vector = (self._gibbs / REFERENCE_T - half * (weights @ slopes)) / R
        return potentials


def least_gibbs(atoms: Vector, costs: Vector, start: Vector | None) -> tuple[Vector, Vector]:
    """Moles n = exp(potentials @ atoms - costs) with atoms @ n = 1, and those potentials.

    It is Newton's method on a convex function, from the linear programme's answer.
    """
    from scipy.optimize import linprog

    sizes = atoms.max(axis=1)
    if start is None:
        linear = linprog(costs, A_eq=atoms / sizes[:, None], b_eq=1 / sizes)
        start = (
            np.asarray(linear.eqlin.marginals) / sizes if linear.success else np.zeros(len(atoms))
        )
    potentials = start
    for _ in range(1000):
        moles = np.exp(potentials @ atoms - costs)
        if np.abs(gradient := atoms @ moles - 1).max() < 1e-12:
            return moles, potentials
        hessian = (atoms * moles) @ atoms.T
        scale = 1 / np.sqrt(np.diag(hessian) + 1e-300)
        step = -scale * np.linalg.solve(
            hessian * np.outer(scale, scale) + 1e-13 * np.eye(len(scale)), scale * gradient
        )
        # Traces may grow freely, but nothing by more than e times past what its elements allow.
        room = 1 + np.maximum(costs - potentials @ atoms - np.log(atoms.max(axis=0)), 0)
        growth = step @ atoms
        potentials = potentials + step / max(1, (growth / room).max(), -growth.min() / 50)
    raise ConvergenceError("The element balances did not converge.")
