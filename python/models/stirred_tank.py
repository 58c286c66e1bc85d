import numpy as np
from capebridge.models.reactor import Kinetics

from capebridge import (
    Array,
    Boolean,
    DynamicUnit,
    EnergyInlet,
    InformationInlet,
    InformationOutlet,
    InputError,
    ReactionSet,
    Real,
    Stream,
    Variable,
    Vector,
    has_reactions,
)

EMPTY = 1e-9
"""A tank that holds less than this share of its usual holdup has no state of its own."""


class StirredTank(Kinetics, DynamicUnit):
    """A perfectly mixed tank with holdups of matter and enthalpy, a jacket and reactions.

    It drains at holdup / residence_time, or at the rate on `outflow`. With neither, nothing
    leaves, as in a batch. By default it starts with one residence time's worth of its feed.
    """

    heat = EnergyInlet(optional=True)
    outflow = InformationInlet(optional=True, description="mol/s, in place of residence_time")
    readings = InformationOutlet(optional=True, description="temperature and holdup")
    residence_time = Real(unit="s", lower=0, optional=True, description="Holdup over outflow")
    pressure = Real(unit="Pa", lower=0, optional=True, description="Empty for the feed's")
    initial_holdup = Real(unit="mol", lower=0, optional=True)
    initial_fractions = Array(unit="fraction", lower=0, upper=1, description="Empty for the feed's")
    initial_temperature = Real(unit="K", lower=0, optional=True, description="Empty for the feed's")
    UA = Real(0.0, unit="W/K", lower=0, description="Of the jacket")
    jacket_temperature = Real(298.15, unit="K", lower=0)
    takes_host_reactions = Boolean(True, description="False to ignore the simulator's reactions")
    holdup = Real(unit="mol", output=True)
    temperature = Real(unit="K", output=True)
    duty = Real(unit="W", output=True, description="From the jacket and the energy stream")

    amounts = Variable(
        lambda self: np.zeros(len(self.feed.z)), lower=0, scale=lambda self: self.usual_holdup()
    )
    """mol of each compound."""
    enthalpy = Variable(0.0, scale=lambda self: 1e4 * self.usual_holdup())
    """J, of all the contents."""

    def validate(self) -> None:
        if self.residence_time == 0 or (self.outflow and self.is_given("residence_time")):
            raise InputError("Give a residence_time above zero or connect outflow, not both.")
        if not (self.is_given("residence_time") or self.is_given("initial_holdup")):
            raise InputError("Give residence_time, or for a tank without one initial_holdup.")
        fractions, count = self.initial_fractions, len(self.feed.compounds)
        if len(fractions) and (len(fractions) != count or abs(fractions.sum() - 1) > 1e-3):
            raise InputError(f"initial_fractions must be {count} mole fractions that sum to 1.")
        super().validate()

    def offered_reactions(self) -> ReactionSet | None:
        """Unlike a reactor, a tank may have none."""
        is_wanted = self.takes_host_reactions or self.reaction_package.strip()
        offered = super().offered_reactions() if is_wanted and has_reactions(self) else None
        return offered if offered and offered.reactions else None

    def usual_holdup(self) -> float:
        sizes = np.nan_to_num([self.initial_holdup, self.feed.flow * self.residence_time])
        return float(sizes.max()) or 1.0

    def vessel_pressure(self) -> float:
        return self.pressure if self.is_given("pressure") else self.feed.P

    def initialize(self) -> None:
        feed, P = self.feed, self.vessel_pressure()
        holdup = self.initial_holdup
        if not self.is_given("initial_holdup"):
            holdup = feed.flow * self.residence_time
        z = self.initial_fractions if len(self.initial_fractions) else feed.z
        if self.is_given("initial_temperature"):
            h = feed.flash(z, T=self.initial_temperature, P=P).h
        else:
            h = feed.h if z is feed.z else feed.flash(z, T=feed.T, P=P).h
        self.amounts, self.enthalpy = holdup * z / z.sum(), holdup * h

    def is_empty(self) -> bool:
        return bool(self.amounts.sum() <= EMPTY * self.usual_holdup())

    def contents(self) -> Stream:
        """One mole a second, in the state of what the tank holds."""
        feed, holdup = self.feed, self.amounts.sum()
        z, h = (
            (feed.z, feed.h) if self.is_empty() else (self.amounts / holdup, self.enthalpy / holdup)
        )
        return feed.flash(z, P=self.vessel_pressure(), h=h)

    def drained(self) -> float:
        """mol/s."""
        if self.outflow:
            if self.outflow.value < 0:
                raise InputError("The outflow is negative. Give its controller a lowest_output.")
            return float(self.outflow.value)
        return self.amounts.sum() / self.residence_time if self.is_given("residence_time") else 0.0

    def heat_added(self, contents: Stream) -> float:
        jacket = 0.0 if self.is_empty() else self.UA * (self.jacket_temperature - contents.T)
        return jacket + (self.heat.work if self.heat else 0.0)

    def reacting_volume(self) -> float:
        return float(self.amounts.sum() / self._contents.prop("density"))

    def derivatives(self) -> dict[str, Vector | float]:
        feed, drained = self.feed, self.drained()
        self._contents = contents = self.contents()
        made = np.zeros(len(feed.z))
        if len(self._coefficients) and (volume := self.reacting_volume()):
            made = volume * (self.rates(contents) @ self._coefficients)
        heat = self.heat_added(contents) - feed.thermo.hidden_heat(made)
        # Not contents.h, which has the flash's error in it.
        h = contents.h if self.is_empty() else self.enthalpy / self.amounts.sum()
        return {
            "amounts": feed.flows - drained * contents.z + made,
            "enthalpy": feed.enthalpy_flow - drained * h + heat,
        }

    def results(self) -> None:
        contents = self._contents
        self.name_reactions_left_out()
        self.product.set(contents.scaled(self.drained()))
        self.holdup, self.temperature = self.amounts.sum(), contents.T
        self.duty = self.heat_added(contents)
        if self.readings:
            self.readings["temperature"], self.readings["holdup"] = self.temperature, self.holdup
