import numpy as np
from capebridge.models.columns.advice import has_two_liquids
from capebridge.models.columns.inputs import optional_fraction
from capebridge.models.columns.shortcut import distributed, gilliland, minimum_reflux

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
    mix,
)


class ShortcutColumn(Unit):
    """Sizes a distillation column by the methods of Fenske, Underwood, Gilliland and Kirkbride.

    It takes molar overflow as constant, and each volatility as the geometric mean of its values
    at the two ends. So it suits nearly ideal mixtures. Stages are equilibrium stages, and include
    the reboiler and a partial condenser.
    """

    needs = ("fugacityCoefficient",)

    feed = Inlet()
    distillate = Outlet()
    bottoms = Outlet()
    light_key = Text()
    heavy_key = Text()
    light_key_recovery = optional_fraction("In the distillate")
    light_key_in_bottoms = optional_fraction("Mole fraction, instead of its recovery")
    heavy_key_recovery = optional_fraction("In the bottoms")
    heavy_key_in_distillate = optional_fraction("Mole fraction, instead of its recovery")
    reflux_ratio = Real(lower=0, optional=True)
    reflux_factor = Real(lower=1, optional=True, description="Times the minimum reflux ratio")
    condenser = Option("total", options=["total", "partial"])
    pressure = Real(101325.0, unit="Pa", lower=0, description="At the top")
    pressure_drop = Real(0.0, unit="Pa", lower=0, difference=True, description="Bottom less top")
    minimum_stages = Real(output=True)
    minimum_reflux_ratio = Real(output=True)
    actual_reflux_ratio = Real(output=True)
    stages = Real(output=True)
    feed_stage = Real(output=True, description="Counted from 1 at the top")
    condenser_duty = Real(unit="W", output=True)
    reboiler_duty = Real(unit="W", output=True)

    def validate(self) -> None:
        self.one_of("reflux_ratio", "reflux_factor")
        for name in (
            self.one_of("light_key_recovery", "light_key_in_bottoms"),
            self.one_of("heavy_key_recovery", "heavy_key_in_distillate"),
        ):
            if getattr(self, name) in (0, 1):
                raise InputError(f"{name} must be above 0 and below 1.")
        if not (self.light_key.strip() and self.heavy_key.strip()) or len(set(self.keys())) < 2:
            raise InputError("Name two different compounds as the light_key and the heavy_key.")

    def keys(self) -> list[int]:
        return [self.feed.thermo.position(name) for name in (self.light_key, self.heavy_key)]

    def calculate(self) -> None:
        feed = mix([self.feed], P=self.pressure + self.pressure_drop / 2)
        light, heavy = self.keys()
        if not feed.flow:
            self.distillate.set(feed)
            self.bottoms.set(feed)
            self.condenser_duty = self.reboiler_duty = 0.0
            return
        if not feed.flows[[light, heavy]].all():
            raise InputError(f"The feed must hold both {self.light_key} and {self.heavy_key}.")
        top, bottom, alpha, self.minimum_stages = self.at_total_reflux(feed)
        vapor_fed = feed.flow * (1 - thermal_condition(feed))
        R_min = minimum_reflux(alpha, feed.flows, vapor_fed, top.flows, light, heavy)
        self.minimum_reflux_ratio = R_min
        R = self.reflux_ratio if self.is_given("reflux_ratio") else self.reflux_factor * R_min
        if not (R or R_min):
            raise InputError(
                "So rough a split has a minimum reflux of 0. Give a reflux_ratio above 0."
            )
        if not R - R_min > 1e-4 * (R + 1):
            raise InputError(
                f"The reflux ratio must be above its minimum of {R_min:.4g}, and is {R:.4g}. "
                f"Give a higher {'reflux_factor or ' * bool(R_min)}reflux_ratio."
            )
        wasted = gilliland((R - R_min) / (R + 1))
        self.actual_reflux_ratio, self.stages = R, (self.minimum_stages + wasted) / (1 - wasted)
        impurities = bottom.z[light] / top.z[heavy]
        above = (feed.z[heavy] / feed.z[light] * impurities**2 * bottom.flow / top.flow) ** 0.206
        self.feed_stage = min(self.stages * above / (1 + above) + 1, self.stages)

        self.bottoms.set(bottom)
        self.distillate.set(top if self.condenser == "partial" else self.condensed(top))
        liquid = top.liquid if self.condenser == "partial" else top
        reflux = self.distillate.as_phase("liquid", R * top.flow * liquid.z)
        rising = top.flash(top.flows + reflux.flows, P=self.pressure, vapor_fraction=1)
        self.condenser_duty = duty_between(rising, [self.distillate, reflux])
        whole = duty_between(self.feed, [self.distillate, self.bottoms])
        self.reboiler_duty = whole - self.condenser_duty
        if self.reboiler_duty < 0:
            self.log.warning("The reboiler has to remove heat. Cool the feed, or raise the reflux.")

    def at_total_reflux(self, feed: Stream) -> tuple[Stream, Stream, Vector, float]:
        """Fenske's products at their dew and bubble points, the volatilities, and the stages."""
        (light, heavy), fed = self.keys(), feed.flows
        K = np.asarray(feed.flash(P=feed.P, vapor_fraction=1).prop("kvalue"))
        shares = np.array(K > np.sqrt(K[light] * K[heavy]), float)
        for _ in range(100):
            before, (up, down) = shares, self.key_shares(fed, shares)
            shares = before.copy()
            shares[light], shares[heavy] = up, down
            top = feed.flash(fed * shares, P=self.pressure, vapor_fraction=1)
            bottom = feed.flash(
                fed * (1 - shares), P=self.pressure + self.pressure_drop, vapor_fraction=0
            )
            ends = np.array([each.prop("kvalue") for each in (top, bottom)])
            if (ends[:, light] <= ends[:, heavy]).any():
                _require_one_liquid(top, bottom)
                raise InputError(
                    f"{self.light_key} is not more volatile than {self.heavy_key} at both ends. "
                    "Swap the keys; or, if they form an azeotrope, use Column."
                )
            ln_alpha = np.log(ends / ends[:, [heavy]]).mean(axis=0)
            cut = np.log((1 - down) / down)
            stages = float((np.log(up / (1 - up)) + cut) / ln_alpha[light])
            shares = distributed(ln_alpha, stages, cut)
            if np.abs(shares - before).max() < 1e-10:
                _require_one_liquid(top, bottom)
                return top, bottom, np.exp(ln_alpha), stages
        raise ConvergenceError("The volatilities did not settle. Use Column for this mixture.")

    def key_shares(self, fed: Vector, shares: Vector) -> Vector:
        """Each key's share in the distillate, given those of the other compounds."""
        light, heavy = keys = self.keys()
        others = fed @ shares - fed[keys] @ shares[keys]
        in_bottoms, in_top = self.light_key_in_bottoms, self.heavy_key_in_distillate
        # Two linear equations in the keys' flows to the top.
        first = [1, 0, self.light_key_recovery * fed[light]]
        if self.is_given("light_key_in_bottoms"):
            first = [1 - in_bottoms, -in_bottoms, fed[light] - in_bottoms * (fed.sum() - others)]
        second = [0, 1, (1 - self.heavy_key_recovery) * fed[heavy]]
        if self.is_given("heavy_key_in_distillate"):
            second = [-in_top, 1 - in_top, in_top * others]
        rows = np.array([first, second])
        found: Vector = np.linalg.lstsq(rows[:, :2], rows[:, 2], rcond=None)[0] / fed[keys]
        if not 0 < found[1] < found[0] < 1:
            raise InputError(
                f"These specifications send {found[0]:.4g} of the light key and {found[1]:.4g} of "
                "the heavy key to the top. Both must lie between 0 and 1, the light key's higher."
            )
        return found

    def condensed(self, top: Stream) -> Stream:
        advice = 'Set condenser = "partial", or take the gases out in a drum before the column.'
        try:
            liquid = top.flash(P=top.P, vapor_fraction=0)
        except ThermoError as error:
            raise InputError(f"The distillate does not condense in full. {advice}") from error
        if liquid.T < min(top.T - 60, 250):
            self.log.warning(f"The distillate is all liquid only at {liquid.T:.0f} K. {advice}")
        return liquid


def _require_one_liquid(top: Stream, bottom: Stream) -> None:
    """With two liquids, a K-value might refer to the wrong one."""
    for name, end, share in (
        ("distillate", top, 0),
        ("distillate", top, 0.5),
        ("bottoms", bottom, 0),
    ):
        if has_two_liquids(end, end.flows, P=end.P, vapor_fraction=share):
            raise InputError(
                f"The {name} would form two liquids, for which the shortcut methods do not hold. "
                "Take the second liquid, such as water, out of the feed."
            )


def thermal_condition(feed: Stream) -> float:
    """q: the heat that would just vaporise the feed, over its heat of vaporisation."""
    if 0 < feed.vapor_fraction < 1:
        return 1 - feed.vapor_fraction
    dew = feed.flash(P=feed.P, vapor_fraction=1)
    # Gases may leave no bubble point, so a vapour's heat of vaporisation is taken from less.
    part = feed.flash(P=feed.P, vapor_fraction=0.9 * feed.vapor_fraction)
    latent = (dew.h - part.h) / (1 - part.vapor_fraction)
    return (dew.h - feed.h) / latent
