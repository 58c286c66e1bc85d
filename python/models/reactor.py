"""What the reactors share."""

import numpy as np

from capebridge import (
    Array,
    Inlet,
    InputError,
    Outlet,
    Real,
    Stream,
    Text,
    Unit,
    Vector,
    duty_between,
    stoichiometry,
)

R = 8.31446261815324


class Reactor(Unit, abstract=True):
    """Adiabatic, unless it is given a temperature."""

    needs = ("idealGasEnthalpyOfFormationAt25C",)

    feed = Inlet()
    product = Outlet()
    reactions = Text(description="Such as: N2 + 3 H2 = 2 NH3, with semicolons between")
    temperature = Real(
        unit="K", lower=0, optional=True, description="Empty for an adiabatic reactor"
    )
    pressure_drop = Real(0.0, unit="Pa", lower=0, difference=True)
    duty = Real(unit="W", output=True)

    def validate(self) -> None:
        self._coefficients = stoichiometry(self.reactions, self.feed.thermo)
        if not len(self._coefficients):
            raise InputError("Give at least one reaction, such as 'N2 + 3 H2 = 2 NH3'.")

    def mixture(self, flows: Vector, progress: float = 1.0) -> Stream:
        """The state with these flows, after that share of the pressure drop."""
        P = self.feed.P - progress * self.pressure_drop
        if self.is_given("temperature"):
            return self.feed.flash(flows, T=self.temperature, P=P)
        return self.feed.heated(flows=flows, P=P)

    def deliver(self, flows: Vector) -> None:
        self.product.set(self.mixture(flows))
        self.duty = duty_between(self.feed, self.product) if self.is_given("temperature") else 0.0


class PowerLaw(Unit, abstract=True):
    """Elementary rates with Arrhenius constants, for a unit that has `reactions`."""

    forward_factors = Array(lower=0, description="Pre-exponential, in SI, one a reaction")
    forward_energies = Array(unit="J/mol", description="Of activation; empty for zero")
    reverse_factors = Array(lower=0, description="Empty for irreversible reactions")
    reverse_energies = Array(unit="J/mol")

    def power_law(self, coefficients: Vector, T: float, amounts: Vector) -> Vector:
        """Each order is the compound's coefficient in the reaction."""
        count = len(coefficients)
        given = (
            self.forward_factors,
            self.forward_energies,
            self.reverse_factors,
            self.reverse_energies,
        )
        if len(given[0]) != count or any(len(each) not in (0, count) for each in given):
            raise InputError(
                f"Give forward_factors for each of the {count} reactions, or override rates()."
            )
        kf, Ef, kr, Er = (each if len(each) else np.zeros(count) for each in given)
        forward, reverse = (
            np.prod(amounts ** np.maximum(side, 0), axis=1)
            for side in (-coefficients, coefficients)
        )
        net: Vector = kf * np.exp(-Ef / (R * T)) * forward - kr * np.exp(-Er / (R * T)) * reverse
        return net


class KineticReactor(PowerLaw, Reactor, abstract=True):
    volume = Real(1.0, unit="m3", lower=0)

    def rates(self, mixture: Stream) -> Vector:
        """mol/(m3 s) of each reaction as written. Override this for kinetics of your own."""
        return self.power_law(self._coefficients, mixture.T, mixture.concentrations)
