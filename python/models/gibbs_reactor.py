import math
from contextlib import suppress

import numpy as np
from capebridge.models.least_gibbs import Mask, least_gibbs, with_solids
from capebridge.models.reactor import R

from capebridge import (
    ConvergenceError,
    Inlet,
    InputError,
    Option,
    Outlet,
    Real,
    Stream,
    Text,
    ThermoError,
    Unit,
    Vector,
    duty_between,
    element_matrix,
)

REFERENCE_T, STANDARD_P = 298.15, 1e5
FORMATION = ("idealGasEnthalpyOfFormationAt25C", "idealGasGibbsFreeEnergyOfFormationAt25C")
SOLID_FORMATION = "standardFormationGibbsEnergySolid"


class GibbsReactor(Unit):
    """Brings one fluid phase and any solids to chemical equilibrium, by every possible reaction.

    The solids are the compounds that the package keeps in a solid phase, and each is pure.
    Other standard states are the ideal gases at 1 bar. Only the package's enthalpies and
    fugacity coefficients are used.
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
        self._atoms, self._reacts = self.conserved()
        self._gibbs = np.asarray(thermo.constant(FORMATION[1]), float)
        self._solid_gibbs = np.full(len(self._gibbs), np.nan)
        with suppress(ThermoError):
            self._solid_gibbs = np.asarray(thermo.constant(SOLID_FORMATION), float)
        either = np.fmin(self._gibbs, self._solid_gibbs) + thermo.formation_offsets
        self._require_data(self._atoms.any(axis=0) & ~np.isnan(either))

    def conserved(self) -> tuple[Vector, Mask]:
        """A row for each sum that no reaction changes, and which compounds react."""
        thermo = self.feed.thermo
        inerts = [thermo.position(name.strip()) for name in self.inerts.split(";") if name.strip()]
        return element_matrix(thermo)[1], ~np.isin(range(len(thermo.compounds)), inerts)

    def _require_data(self, has_data: Mask) -> None:
        if lacking := np.array(self.feed.compounds)[self._reacts & ~has_data].tolist():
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
        product = self.equilibrium(T)
        if self.mode == "adiabatic":
            product = self.feed.heated(flows=self.balanced_flows(product), P=product.P)
        self.product.set(product)
        if (product.liquid if self.phase == "vapor" else product.vapor).flow:
            self.log.warning("The product is not all %s, as the equilibrium assumed.", self.phase)
        self.duty = 0.0 if self.mode == "adiabatic" else duty_between(self.feed, self.product)

    def balanced_flows(self, product: Stream) -> Vector:
        """A solid may decompose at one temperature, and then only as far as the heat lasts."""
        if abs(duty_between(self.feed, product)) <= 1e-6 * R * product.T * product.flow:
            return product.flows
        sides = [self.equilibrium(product.T * (1 + way * 1e-6)) for way in (-1, 1)]
        below, above = (duty_between(self.feed, each) for each in sides)
        share = min(max(below / (below - above), 0.0), 1.0)
        return (1 - share) * sides[0].flows + share * sides[1].flows

    def equilibrium(self, T: float) -> Stream:
        feed, P = self.feed, self.feed.P - self.pressure_drop
        moles, elements = feed.z.copy(), self._atoms @ (feed.z * self._reacts)
        # A compound cannot form if the feed lacks one of its elements.
        active = self._reacts & ~self._atoms[elements == 0].any(axis=0)
        if not (feed.flow and active.any()):
            return feed.flash(T=T, P=P)
        atoms = self._atoms[np.ix_(elements > 0, active)] / elements[elements > 0, None]
        is_solid = feed.thermo.solid_at(T, P)
        standard = self.standard_potentials(T, is_solid) + ~is_solid * math.log(P / STANDARD_P)
        self._require_data(~np.isnan(standard))
        potentials, ln_phi = None, self.ln_phi(moles * ~is_solid, T, P, is_solid)
        for _ in range(500):
            fluid, costs = moles * ~is_solid, (standard + ln_phi)[active]
            if has_solids := is_solid[active].any():
                found = with_solids(atoms, costs, is_solid[active], float(fluid[~active].sum()))
            else:
                found, potentials = least_gibbs(
                    atoms, costs - math.log(fluid.sum() or 1), is_solid[active], potentials
                )
            change, moles[active] = np.abs(found - moles[active]).max(), found
            before = ln_phi
            # A fluid that has vanished is judged by its last composition.
            ln_phi = (
                self.ln_phi(moles * ~is_solid, T, P, is_solid) if moles[~is_solid].any() else before
            )
            if change < 1e-11 or (has_solids and np.abs(ln_phi - before).max() < 1e-8):
                return feed.flash(feed.flow * moles, T=T, P=P)
        raise ConvergenceError(f"The equilibrium at {T:g} K did not converge.")

    def ln_phi(self, fluid: Vector, T: float, P: float, is_solid: Mask) -> Vector:
        if not fluid.any():
            return np.zeros(len(fluid))
        phase = self.feed.as_phase("vapor" if self.phase == "vapor" else "liquid", fluid, T=T, P=P)
        return np.log(np.where(is_solid, 1.0, phase.prop("fugacityCoefficient")))

    def standard_potentials(self, T: float, is_solid: Mask | None = None) -> Vector:
        """G/RT of each ideal gas or solid, by the Gibbs-Helmholtz equation."""
        thermo = self.feed.thermo
        is_solid = np.zeros(len(self._gibbs), bool) if is_solid is None else is_solid
        nodes, weights = np.polynomial.legendre.leggauss(12)
        half = math.log(T / REFERENCE_T) / 2
        temperatures = REFERENCE_T * np.exp(half * (nodes + 1))
        slopes = [
            (thermo.standard_values("enthalpy", t, is_solid) + thermo.formation_offsets) / t
            for t in temperatures
        ]
        formation = np.where(is_solid, self._solid_gibbs, self._gibbs)
        potentials: Vector = (formation / REFERENCE_T - half * (weights @ slopes)) / R
        return potentials
