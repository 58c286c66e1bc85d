import math
from contextlib import suppress

import numpy as np

from capebridge import Inlet, InputError, Integer, Outlet, Real, Stream, ThermoError, Unit, Vector


class HeatExchanger(Unit):
    """A counter-current exchanger. Give UA, one outlet temperature, or the heat to transfer.

    U is uniform, no heat is lost, and each side's pressure drop happens at its outlet. The
    temperature curves include bubble and dew points, so a cross inside is refused too.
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

    def validate(self) -> None:
        self.one_of("UA", "hot_outlet_temperature", "cold_outlet_temperature", "heat_to_transfer")

    def calculate(self) -> None:
        hot, cold = self.hot_feed, self.cold_feed
        hot_P, cold_P = hot.P - self.hot_pressure_drop, cold.P - self.cold_pressure_drop
        heat = 0.0
        if hot.flow and cold.flow:
            if hot.T < cold.T:
                raise InputError(
                    f"The hot feed, at {hot.T:.2f} K, is colder than the other. Swap them."
                )
            self._hot, self._cold = self.curve(hot, cold.T), self.curve(cold, hot.T)
            heat = self.heat_for_specification(hot_P, cold_P)
            self.least_approach, mean = self.approaches(heat)
            if heat < 0 or self.least_approach < -1e-6:
                raise InputError(
                    f"Transferring {heat:.6g} W would make the temperatures cross. Ask for less."
                )
            self.required_UA = heat / mean if mean else math.inf
        self.hot_product.set(hot.heated(P=hot_P, duty=-heat))
        self.cold_product.set(cold.heated(P=cold_P, duty=heat))
        self.heat_transferred = heat

    def heat_for_specification(self, hot_P: float, cold_P: float) -> float:
        from scipy.optimize import brentq

        hot, cold = self.hot_feed, self.cold_feed
        if self.is_given("hot_outlet_temperature"):
            return (
                hot.enthalpy_flow - hot.flash(T=self.hot_outlet_temperature, P=hot_P).enthalpy_flow
            )
        if self.is_given("cold_outlet_temperature"):
            return (
                cold.flash(T=self.cold_outlet_temperature, P=cold_P).enthalpy_flow
                - cold.enthalpy_flow
            )
        if self.is_given("heat_to_transfer"):
            return self.heat_to_transfer
        most = min(self._hot[0, -1], self._cold[0, -1])

        def excess(heat: float) -> float:
            return heat - self.UA * self.approaches(heat)[1]

        return brentq(excess, 0, most, xtol=1e-13 * most) if excess(most) > 0 else most

    def curve(self, feed: Stream, other_T: float) -> Vector:
        """Rows of heat exchanged and temperature, from the feed to the other side's inlet."""
        states = [feed]
        for T in np.linspace(feed.T, other_T, self.intervals + 1)[1:]:
            with suppress(ThermoError):  # The package may not reach the other inlet's temperature.
                states.append(feed.flash(T=T, P=feed.P))
        for share in (
            np.linspace(0, 1, 9) if feed.vapor_fraction != states[-1].vapor_fraction else ()
        ):
            with suppress(ThermoError):  # Above the critical pressure nothing boils.
                states.append(feed.flash(P=feed.P, vapor_fraction=share))
        way = math.copysign(1, other_T - feed.T)
        points = {(way * (s.enthalpy_flow - feed.enthalpy_flow), s.T) for s in states}
        return np.array(sorted(p for p in points if p[0] >= 0 and way * (other_T - p[1]) >= 0)).T

    def approaches(self, heat: float) -> tuple[float, float]:
        """The least temperature difference, and the mean that UA multiplies."""
        if heat > min(self._hot[0, -1], self._cold[0, -1]) * (1 + 1e-9):
            return -math.inf, 0.0
        given = np.unique(
            np.clip([0, heat, *self._hot[0], *(heat - self._cold[0])], 0, max(heat, 0))
        )
        gaps = np.interp(given, *self._hot) - np.interp(heat - given, *self._cold)
        if gaps.min() <= 0 or len(gaps) == 1:
            return float(gaps.min()), max(float(gaps.min()), 0.0)
        growth = gaps[1:] / gaps[:-1] - 1
        log_means = gaps[:-1] * np.divide(
            growth, np.log1p(growth), where=growth != 0, out=np.ones(len(growth))
        )
        return float(gaps.min()), heat / float((np.diff(given) / log_means).sum())
