"""A column's first guess, from constant volatilities and constant molar overflow."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from capebridge import InputError, Stream, ThermoError, Vector, mix

from ..reactor import R
from .design import Design, Stages, normalised
from .shortcut import distributed, underwood_roots
from .specifications import INNER_FLOWS, PRODUCT_FLOWS, Ends

_LEAST_FLOW = 1e-3
"""Of the feed."""


class Traffic(NamedTuple):
    """mol/s: all that leaves at the top, and the vapour that leaves the first tray."""

    overhead: float
    rising: float


class Estimator:
    """A shortcut model of one column, with the K-values of its mixed feeds as they boil."""

    def __init__(self, design: Design) -> None:
        self.design, P = design, float(design.P.mean())
        self.vapor_fed = np.zeros(len(design.P))
        for stage, feeds in design.feeds.items():
            let_down = (mix([each], P=float(design.P[stage, 0])) for each in feeds)
            self.vapor_fed[stage] = sum(each.flow * each.vapor_fraction for each in let_down)
        self.boiling = _boiling(mix([each for row in design.feeds.values() for each in row], P=P))
        T = self.boiling.T * np.array([1, 1.001])
        x, y = (np.array([each.z] * 2) for each in (self.boiling.liquid, self.boiling.vapor))
        self.ln_K, warmer = np.log(self.k_values(T, np.full(2, P), x, y))
        self.slopes = np.maximum((warmer - self.ln_K) / (1 / T[0] - 1 / T[1]), 3 * T[0])
        """Of each -ln K against 1/T, which is a heat of vaporisation over R."""
        self.slope = float(self.slopes @ (x[0] + y[0]) / 2)
        drawn = design.liquid_drawn.sum() + design.vapor_drawn.sum()
        self.fed = design.fed.sum(axis=0)
        self.products = self.fed * max(1 - drawn / self.fed.sum(), _LEAST_FLOW)
        """What is left for the two ends, if each side draw were like the feed."""

    def k_values(self, T: Vector, P: Vector, x: Vector, y: Vector) -> Vector:
        ask = self.boiling.thermo.properties_of_states
        (liquid,) = ask("liquid", ["fugacityCoefficient"], T.ravel(), P.ravel(), x)
        (vapor,) = ask("vapor", ["fugacityCoefficient"], T.ravel(), P.ravel(), y)
        return np.clip(liquid / vapor, 1e-30, 1e30)

    def ample_trays(self) -> int:
        """So many in one section would part even the closest compounds, at total reflux."""
        gaps = np.diff(np.sort(self.ln_K[self.fed > 1e-3 * self.fed.sum()]))
        return int(max(20, 10 / max(gaps.min(initial=1), 0.01) / self.design.efficiency.mean()))

    def flows(self, traffic: Traffic) -> tuple[Vector, Vector]:
        """The liquid and vapour that leave each stage. They may be negative."""
        design, first = self.design, int(self.design.has_condenser)
        lost = (self.vapor_fed - design.vapor_drawn[:, 0]).cumsum()
        V = traffic.rising - np.append(0, lost[:-1])
        gained = design.fed.sum(axis=1) - (design.liquid_drawn + design.vapor_drawn)[:, 0]
        L = np.append(V[1:], 0) + gained.cumsum() - traffic.overhead
        V[:first] = 0
        return L, V

    def least_rising(self, overhead: float) -> float:
        """With less vapour than this, some stage would run dry."""
        L, V = self.flows(Traffic(overhead, 0.0))
        return float(-min(L[:-1].min(initial=0), V[int(self.design.has_condenser) :].min()))

    def traffic(self, overhead: float, spare: float) -> Traffic:
        """A column with only one duty, or none, has no choice of spare vapour."""
        design = self.design
        if design.has_condenser and design.has_reboiler:
            return Traffic(overhead, self.least_rising(overhead) + spare)
        fed = max(self.vapor_fed.sum() - design.vapor_drawn.sum(), _LEAST_FLOW * self.fed.sum())
        if design.has_reboiler:
            return Traffic(overhead, overhead)
        return Traffic(overhead if design.has_condenser else fed, fed)

    def ends(self, traffic: Traffic, shares: Vector) -> Ends:
        """`shares` of the compounds go to the top."""
        design, tiny = self.design, 1e-100 * self.products
        top, bottom = self.products * shares + tiny, self.products * (1 - shares) + tiny
        vapor_share, warming = self.top_state(normalised(top))
        K = np.exp(self.ln_K + warming)
        x = normalised(top / (1 + vapor_share * (K - 1)))
        L, V = self.flows(traffic)
        vapor = vapor_share * traffic.overhead
        return Ends(
            fed=self.fed,
            overhead=traffic.overhead,
            top_vapor=vapor,
            distillate=vapor if design.has_vapor_distillate else traffic.overhead - vapor,
            distillate_z=normalised(K * x) if design.has_vapor_distillate else x,
            bottoms=max(L[-1], 1e-15 * traffic.overhead),
            bottoms_z=normalised(bottom),
            reflux=L[0],
            boilup=V[-1],
            cooling=(traffic.rising - vapor) * self.slope * R,
            heating=V[-1] * self.slope * R,
            top_T=self._temperature(warming, 0),
            bottom_T=self._temperature(-np.log(normalised(bottom) @ np.exp(self.ln_K)), -1),
        )

    def fitted(self) -> list[tuple[Traffic, Ends]]:
        """Flows with which a shortcut column meets the specifications, the best fit first."""
        from scipy.optimize import least_squares

        design, whole = self.design, self.products.sum()
        specifications = design.specifications[1:]
        are_flows = all(each.name in PRODUCT_FLOWS + INNER_FLOWS for each in specifications)
        has_both = design.has_condenser and design.has_reboiler
        stages = float(design.efficiency.sum()) - (not design.has_vapor_distillate)
        alpha = np.exp(self.ln_K)
        roots = underwood_roots(alpha, self.fed, self.vapor_fed.sum())
        given = self._given_overhead()

        def column(unknowns: Vector) -> tuple[Traffic, Vector, float]:
            cut, ln_spare, ln_sharpness = unknowns
            sharpness = 1e-3 if are_flows else min(np.exp(ln_sharpness), 100 * stages)
            if given:
                cut = root_of(
                    lambda c: given - self.products @ distributed(self.ln_K, sharpness, c)
                )
            else:
                cut *= max(sharpness, 1)
            shares = distributed(self.ln_K, sharpness, cut).clip(1e-15, 1 - 1e-15)
            return self.traffic(self.products @ shares, whole * np.exp(ln_spare)), shares, sharpness

        def misses(unknowns: Vector) -> Vector:
            traffic, shares, sharpness = column(unknowns)
            ends = self.ends(traffic, shares)
            found = [
                each.distance(each.reached(ends))
                * (30 if each.name.endswith("temperature") else 1 if each.kind.is_fraction else 10)
                for each in specifications
                if not (each.kind.is_fraction and not self.fed[each.key])
            ]
            if has_both and not are_flows and len(roots):
                top = alpha * self.products * shares
                least = max((top / (alpha - roots[:, None] + 1e-300)).sum(axis=1).max(), 0)
                excess = 1 - least / traffic.rising
                # Eduljee's form of Gilliland's curve, continued below the least reflux.
                wasted = 0.75 * (1 - max(excess, 0) ** 0.5668)
                fit = (stages + 1) * (1 - wasted) * np.exp(3 * min(excess, 0))
                found.append(3 * np.log(fit / (sharpness + 1)).clip(-20, 20))
            return np.append(found, 1e-3 * (unknowns - start))

        levels = np.unique(self.ln_K[self.fed > 1e-6 * whole])
        cuts = (
            (levels[1:] + levels[:-1]) / 2 if len(levels) > 1 and not (given or are_flows) else [0]
        )
        fits = []
        for cut in cuts:
            start = np.array([cut, 0, np.log(max(stages / 3, 0.5))])
            with np.errstate(all="ignore"), suppress(ValueError):
                bounds = [-100, -9, -7], [100, 25, 9]
                fits.append(least_squares(misses, start, bounds=bounds, max_nfev=30, ftol=1e-4))
        found = []
        for fit in sorted(fits, key=lambda each: each.cost):
            traffic, shares, _ = column(fit.x)
            if not are_flows:  # So rough a model must not be followed to the edge of running dry.
                overhead = given or min(max(traffic.overhead, 0.005 * whole), 0.995 * whole)
                least = self.least_rising(overhead)
                traffic = self.traffic(overhead, max(traffic.rising - least, 0.25 * least))
            found.append((traffic, self.ends(traffic, shares)))
        return found

    def plain(self, traffic: Traffic) -> Ends:
        """The ends for these flows, with a moderate separation."""
        overhead = min(traffic.overhead, (1 - _LEAST_FLOW) * self.products.sum())
        cut = root_of(lambda each: overhead - self.products @ distributed(self.ln_K, 3, each))
        return self.ends(traffic, distributed(self.ln_K, 3, cut))

    def flat(self, traffic: Traffic, ends: Ends) -> Stages:
        """Every stage as the boiling feed."""
        least, count = _LEAST_FLOW * min(self.fed.sum(), traffic.rising), len(self.design.P)
        L, V = (np.maximum(each, least)[:, None] for each in self.flows(traffic))
        V[0] = ends.top_vapor
        x, y = (np.tile(each.z, (count, 1)) for each in (self.boiling.liquid, self.boiling.vapor))
        T = self._temperature(0.0, slice(None))[:, None]
        return Stages(x, y, L, V, T, np.array([[traffic.overhead - ends.top_vapor]]))

    def _given_overhead(self) -> float:
        """Zero, unless a specification states it."""
        whole, top = self.products.sum(), self.design.specifications[0]
        is_all = top.name == "vent_share" and top.value in (0, 1)
        for name, value, _ in self.design.specifications:
            if name == "bottoms_flow" or (name in PRODUCT_FLOWS and is_all):
                flow = value * self.fed.sum() if name == "distillate_share" else value
                overhead = whole - flow if name == "bottoms_flow" else flow
                return float(overhead if 0 < overhead < whole else whole * 0.5)
        return 0.0

    def top_state(
        self, z: Vector, ln_K: Vector | None = None, T: float = 0.0
    ) -> tuple[float, float]:
        """The top product's vapour share, and its rise of ln K over `ln_K`, which are at T."""
        if ln_K is None:
            ln_K, T = self.ln_K, float(self._temperature(0.0, 0))
        K, (name, value, _) = np.exp(ln_K), self.design.specifications[0]

        def excess(share: float, warming: float) -> float:
            change = K * np.exp(warming) - 1
            return float(z @ (change / (1 + share * change)))

        if name == "top_temperature":
            from scipy.special import expit

            warming = self.slope * (1 / T - 1 / value)
            return float(expit(root_of(lambda odds: -excess(expit(odds), warming), 14))), warming
        if value in (0, 1):
            return value, float(np.log(z @ (1 / K)) if value else -np.log(z @ K))
        return value, root_of(lambda warming: excess(value, warming), 30)

    def _temperature(self, warming: float, stage: int | slice) -> Vector:
        """Where each ln K is this much above its value in the boiling feed."""
        rise = warming + np.log(self.design.P[stage, 0] / self.boiling.P)
        return np.asarray(
            1 / np.maximum(1 / self.boiling.T - rise / self.slope, 0.4 / self.boiling.T)
        )


def _boiling(whole: Stream) -> Stream:
    """The nearest state with both phases."""
    if 0 < whole.vapor_fraction < 1:
        return whole
    with suppress(ThermoError):
        return whole.flash(P=whole.P, vapor_fraction=min(max(whole.vapor_fraction, 1e-3), 0.999))
    try:
        return whole.flash(P=whole.P, vapor_fraction=0.5)
    except ThermoError as error:
        raise InputError(f"The feeds do not boil at the column's pressure. {error}") from None


def root_of(rising: Callable[[float], float], limit: float = 1e5) -> float:
    """The root that is nearest to zero, of a function that never falls; or else the limit."""
    from scipy.optimize import brentq

    near, way = 0.0, -1.0 if rising(0.0) > 0 else 1.0
    while way * rising(near) < -1e-13 and abs(near) < limit:
        far = way * min(2 * abs(near) + 1, limit)
        if way * rising(far) > 1e-13:
            return float(brentq(rising, near, far, xtol=1e-9))
        near = far
    return near
