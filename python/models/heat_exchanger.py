import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from capebridge import (
    Inlet,
    InputError,
    Integer,
    Outlet,
    Plot,
    Real,
    Report,
    Stream,
    ThermoError,
    Unit,
    Vector,
)

SPECIFICATIONS = ("UA", "hot_outlet_temperature", "cold_outlet_temperature", "heat_to_transfer")


class Side(NamedTuple):
    """One side's temperature against the heat that it has exchanged."""

    curves: list[Vector]
    """At evenly spaced pressures, from the feed's to the product's."""
    is_cut_short: bool = False
    """Whether the package's range ends before the other side's inlet temperature."""

    @property
    def most(self) -> float:
        """The heat that takes the product to the other side's inlet temperature."""
        return float(self.curves[-1][0, -1])

    def corners(self, heat: float) -> Vector:
        """Where the temperature's slope changes, on a side that exchanges `heat` in all."""
        return np.concatenate(
            [np.linspace(0, heat, len(self.curves)), *(c[0] for c in self.curves)]
        )

    def temperatures(self, heat: float, shares: Vector) -> Vector:
        """After those shares of the heat, and so of the pressure drop."""
        places = shares * (len(self.curves) - 1)
        weights = np.maximum(1 - np.abs(places - np.arange(len(self.curves))[:, None]), 0)
        at_each_pressure = [np.interp(shares * heat, *curve) for curve in self.curves]
        found: Vector = (weights * at_each_pressure).sum(axis=0)
        return found


def shares_to_add(found: list[float]) -> list[float]:
    """Vapour fractions that a curve lacks: its bubble and dew points, and eighths between."""
    eighths = [n / 8 for n in range(1, 8) if min(abs(n / 8 - each) for each in found) > 1 / 16]
    low, high = min(found), max(found)
    return [share for share in (0.0, *eighths, 1.0) if low <= share <= high and low < high]


class HeatExchanger(Unit):
    """A counter-current exchanger. Give UA, one outlet temperature, or the heat to transfer.

    U is uniform, no heat is lost, and each side loses pressure in step with the heat that it
    exchanges. The temperature curves include bubble and dew points, so a cross inside is
    refused too.
    """

    hot_feed = Inlet()
    cold_feed = Inlet()
    hot_product = Outlet()
    cold_product = Outlet()
    UA = Real(unit="W/K", lower=0, optional=True)
    hot_outlet_temperature = Real(unit="K", lower=0, optional=True)
    cold_outlet_temperature = Real(unit="K", lower=0, optional=True)
    heat_to_transfer = Real(unit="W", lower=0, optional=True)
    hot_pressure_drop = Real(0.0, unit="Pa", lower=0, difference=True)
    cold_pressure_drop = Real(0.0, unit="Pa", lower=0, difference=True)
    intervals = Integer(20, lower=1, upper=1000, description="In each temperature curve")
    heat_transferred = Real(unit="W", output=True)
    required_UA = Real(unit="W/K", output=True)
    least_approach = Real(unit="K", difference=True, output=True)
    heat_curves = Report()

    def validate(self) -> None:
        self.one_of(*SPECIFICATIONS)

    def calculate(self) -> None:
        hot, cold, given = self.hot_feed, self.cold_feed, self.one_of(*SPECIFICATIONS)
        hot_P, cold_P = hot.P - self.hot_pressure_drop, cold.P - self.cold_pressure_drop
        if min(hot_P, cold_P) <= 0:
            raise InputError("Each pressure drop must be less than its feed's pressure.")
        heat = 0.0
        if hot.flow and cold.flow:
            heat = self.exchange(hot_P, cold_P)
        elif given != "UA" and getattr(self, given):
            empty = "hot_feed" if cold.flow else "cold_feed"
            self.log.warning("%s is not met, because %s has no flow.", given, empty)
        self.hot_product.set(hot.heated(P=hot_P, duty=-heat))
        self.cold_product.set(cold.heated(P=cold_P, duty=heat))
        self.heat_transferred = heat
        if heat:  # The curves are interpolated, but the ends are known exactly.
            ends = hot.T - self.cold_product.T, self.hot_product.T - cold.T
            self.least_approach = min(self.least_approach, *ends)
        self.heat_curves = self.plot(heat) if heat else "No heat is transferred."

    def exchange(self, hot_P: float, cold_P: float) -> float:
        """The heat that meets the specification, if the temperatures allow it."""
        hot, cold = self.hot_feed, self.cold_feed
        if hot.T < cold.T:
            raise InputError(
                f"The hot feed, at {hot.T:.2f} K, is colder than the other. Swap them."
            )
        self._hot, self._cold = self.side(hot, hot_P, cold.T), self.side(cold, cold_P, hot.T)
        heat = self.heat_for_specification(hot_P, cold_P)
        if heat < 0:
            raise InputError(
                f"{self.one_of(*SPECIFICATIONS)} would need {-heat:.6g} W to flow from cold to "
                f"hot, so the temperatures cross. The feeds are at {hot.T:.2f} and {cold.T:.2f} K."
            )
        self.require_range(heat)
        self.least_approach, mean = self.approaches(heat)
        if self.least_approach < -1e-6:
            if heat:
                raise InputError(
                    f"Transferring {heat:.6g} W would make the temperatures cross. Ask for less."
                )
            self.log.warning("The pressure drops alone make the temperatures cross: no heat flows.")
        self.required_UA = heat / mean if mean else math.inf
        return heat

    def require_range(self, heat: float) -> None:
        """Refuses a specification that takes a side past the last point of its curve."""
        sides = {"hot": self._hot, "cold": self._cold}
        name = min(sides, key=lambda each: sides[each].most)
        if sides[name].is_cut_short and heat >= sides[name].most and (heat or self.UA > 0):
            raise InputError(
                f"The {name} side would go past {sides[name].curves[-1][1, -1]:.2f} K, and its "
                "property package fails at the next point of its curve. Ask for less, or raise "
                "`intervals` to get nearer to the package's limit."
            )

    def heat_for_specification(self, hot_P: float, cold_P: float) -> float:
        from scipy.optimize import brentq

        hot, cold = self.hot_feed, self.cold_feed
        if self.is_given("hot_outlet_temperature"):
            cooled = hot.flash(T=self.hot_outlet_temperature, P=hot_P)
            return hot.enthalpy_flow - cooled.enthalpy_flow
        if self.is_given("cold_outlet_temperature"):
            warmed = cold.flash(T=self.cold_outlet_temperature, P=cold_P)
            return warmed.enthalpy_flow - cold.enthalpy_flow
        if self.is_given("heat_to_transfer"):
            return self.heat_to_transfer

        def excess(heat: float) -> float:
            return heat - self.UA * self.approaches(heat)[1]

        most = min(self._hot.most, self._cold.most)
        return brentq(excess, 0, most, xtol=1e-13 * most) if most and excess(most) > 0 else most

    def side(self, feed: Stream, outlet_P: float, other_T: float) -> Side:
        # Between pressures that are about 5 % apart, temperatures can be interpolated.
        sections = min(math.ceil(20 * math.log(feed.P / outlet_P)), 12)
        curves = [self.curve(feed, other_T)]
        for P in np.linspace(feed.P, outlet_P, sections + 1)[1:]:
            throttled = feed.heated(P=P)
            has_room = (other_T - throttled.T) * (other_T - feed.T) > 0
            curves.append(self.curve(throttled, other_T if has_room else throttled.T))
        lacking = (other_T - curves[-1][1, -1]) * math.copysign(1, other_T - feed.T)
        return Side(curves, lacking > abs(other_T - feed.T) / self.intervals / 2 + 1e-6)

    def curve(self, feed: Stream, other_T: float) -> Vector:
        """Rows of heat exchanged and temperature, from the feed to the other side's inlet."""
        states = []
        for T in np.linspace(feed.T, other_T, self.intervals + 1)[1:] if feed.T != other_T else ():
            with suppress(ThermoError):  # The package may not reach the other inlet's temperature.
                states.append(feed.flash(T=T, P=feed.P))
        for share in shares_to_add([each.vapor_fraction for each in (feed, *states)]):
            with suppress(ThermoError):  # Above the critical pressure nothing boils.
                states.append(feed.flash(P=feed.P, vapor_fraction=share))
        way = math.copysign(1, other_T - feed.T)
        points = {(way * (s.enthalpy_flow - feed.enthalpy_flow), s.T) for s in states}
        within = (p for p in points if p[0] > 0 and way * (other_T - p[1]) >= 0)
        return np.array([(0.0, feed.T), *sorted(within)]).T

    def approaches(self, heat: float) -> tuple[float, float]:
        """The least temperature difference, and the mean that UA multiplies."""
        if not 0 <= heat <= min(self._hot.most, self._cold.most) * (1 + 1e-9):
            return -math.inf, 0.0
        way, hot, cold = self.temperature_profiles(heat)
        gaps = hot - cold
        if gaps.min() <= 0:
            return float(gaps.min()), 0.0
        growth = gaps[1:] / gaps[:-1] - 1
        log_means = gaps[:-1] * np.divide(
            growth, np.log1p(growth), where=growth != 0, out=np.ones(len(growth))
        )
        return float(gaps.min()), 1 / float((np.diff(way) / log_means).sum())

    def temperature_profiles(self, heat: float) -> tuple[Vector, Vector, Vector]:
        """Shares of the way from the hot inlet, and the hot and cold temperatures there."""
        hot, cold = self._hot, self._cold
        corners = np.concatenate([hot.corners(heat), heat - cold.corners(heat)])
        way = np.unique(np.clip([0, 1, *(corners / (heat or 1))], 0, 1))
        return way, hot.temperatures(heat, way), cold.temperatures(heat, 1 - way)

    def plot(self, heat: float) -> Plot:
        way, hot, cold = self.temperature_profiles(heat)
        plot = Plot("Temperatures", "Heat transferred from the hot end, kW", "K")
        return plot.add("cold", way * heat / 1e3, cold).add("hot", way * heat / 1e3, hot)
