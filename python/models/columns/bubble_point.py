"""Improves a first guess by the bubble-point method of Wang and Henke, with Holland's theta."""

from typing import Any

import numpy as np

from capebridge import Vector

from .design import Design, Stages, at_top, from_below, normalised
from .estimates import Estimator, root_of

_MOST_SWEEPS = 20
_MOST_WARMING = 0.12
"""Of a stage's temperature in one sweep. Further off, an equation of state may lose a phase."""


def swept(estimator: Estimator, design: Design, stages: Stages, with_heat: bool) -> Stages:
    """The flows stay as they are, unless they are to follow the heat balances."""
    for sweep in range(_MOST_SWEEPS):
        before = stages
        if with_heat:
            stages = _with_balanced_heat(estimator, design, stages)
        K = estimator.k_values(stages.T, design.P, stages.x, stages.y)
        for _ in range(2):
            stages, K = _with_balanced_compounds(estimator, design, stages, K, before.T, sweep)
        changes = stages.x - before.x, stages.T / before.T - 1, stages.L / before.L - 1
        if sweep and max(np.abs(each).max() for each in changes) < 0.02:
            break
    return stages


def _with_balanced_compounds(
    estimator: Estimator, design: Design, stages: Stages, K: Vector, first_T: Vector, sweep: int
) -> tuple[Stages, Vector]:
    x, _, L, V, T, D = stages
    overhead = float(D[0, 0] + V[0, 0])
    real = K**design.efficiency
    new, top = _liquids(design, real * _sums(K * x) / _sums(real * x), L, V, D, overhead)
    if design.has_condenser and design.specifications[0][:2] != ("vent_share", 0):
        share, warming = estimator.top_state(normalised(top), np.log(K[0]), T[0, 0])
        V, D = np.vstack([[share * overhead], V[1:]]), np.array([[(1 - share) * overhead]])
        new[0] = normalised(top / (1 + share * (K[0] * np.exp(warming) - 1)))
    length = np.full(T.shape, 0.7 if sweep else 1.0)
    for _ in range(12):
        moved = x + length * (new - x)
        T_new, K_new = _bubble_points(K, estimator.slopes, moved, T)
        if not (is_far := np.abs(T_new / first_T - 1) > _MOST_WARMING).any():
            break
        length[is_far] /= 2
    return Stages(moved, normalised(K_new * moved), L, V, T_new, D), K_new


def _with_balanced_heat(estimator: Estimator, design: Design, stages: Stages) -> Stages:
    """Goes part of the way to the flows that close the heat balances and the specifications.

    At fixed enthalpies these are linear in the top product and the condenser's duty.
    """
    x, y, L, V, T, D = stages
    ask = estimator.boiling.thermo.properties_of_states
    phases: list[tuple[Any, Vector]] = [("liquid", x), ("vapor", y)]
    h_L, h_V = (
        ask(kind, ["enthalpy"], T[:, 0], design.P[:, 0], z)[0][:, None] for kind, z in phases
    )
    fed, share = design.fed.sum(), V[0, 0] / (V[0, 0] + D[0, 0])
    moles = (_sums(design.fed) - design.liquid_drawn - design.vapor_drawn).cumsum(axis=0)
    heat = (design.heat_fed - design.liquid_drawn * h_L - design.vapor_drawn * h_V).cumsum(axis=0)

    def flows(overhead: float, cooling: float) -> tuple[Stages, Vector]:
        """From the balances round the top of the column, and what they leave unmet."""
        down = moles - overhead
        short = down * h_L + overhead * (share * h_V[0] + (1 - share) * h_L[0]) + cooling - heat
        rising = short[:-1] / (from_below(h_V) - h_L)[:-1]
        L, V = down + np.vstack([rising, [0]]), np.vstack([[share * overhead], rising])
        found = Stages(x, y, L, V, T, np.array([[(1 - share) * overhead]]))
        ends = design.ends(found, np.array([[cooling], -short[-1]]))
        unmet = [each.residual(ends) for each in design.specifications[1:]]
        unmet += [cooling] * (not design.has_condenser) + [ends.heating] * (not design.has_reboiler)
        return found, np.array(unmet)

    steps = np.diag([fed, 3e4 * fed])
    base = flows(0, 0)[1]
    slopes = np.transpose([flows(*step)[1] - base for step in steps])
    aim = flows(*steps @ np.linalg.solve(slopes, -base))[0]
    now, then = (np.concatenate([each.L, each.V, each.D]) for each in (stages, aim))
    falls = (now - then)[now > 0] / now[now > 0]
    length = 0.5 / max(falls.max(), 1)
    return stages._replace(
        L=L + length * (aim.L - L), V=V + length * (aim.V - V), D=D + length * (aim.D - D)
    )


def _bubble_points(K: Vector, slopes: Vector, x: Vector, T: Vector) -> tuple[Vector, Vector]:
    """The temperatures at which these liquids boil, and their K-values there."""
    for _ in range(3):
        fall = np.log(_sums(K * x)) / _sums(normalised(K * x) * slopes)
        fall = fall.clip(-0.3 / T, 0.3 / T)
        T, K = 1 / (1 / T + fall), K * np.exp(-slopes * fall)
    return T, K


def _liquids(
    design: Design, K: Vector, L: Vector, V: Vector, D: Vector, overhead: float
) -> tuple[Vector, Vector]:
    """Each stage's mole fractions from the balances, and the top product's flows.

    The elimination subtracts nothing, so traces stay exact. Holland's theta then moves all
    profiles together until the top product has its flow.
    """
    rising = K * V / L
    drawn = (design.liquid_drawn + at_top(D, L) + K * design.vapor_drawn) / L
    escaping, falling = np.empty(K.shape), np.empty(K.shape)
    share, flow = np.ones(K.shape[1]), np.zeros(K.shape[1])
    for j, fed in enumerate(design.fed):
        lost = drawn[j] + rising[j] * share
        escaping[j] = pivot = 1 + lost
        falling[j] = flow = (fed + flow) / pivot
        share = lost / pivot + 1e-250
    for j in range(len(K) - 2, -1, -1):
        falling[j] += rising[j + 1] * falling[j + 1] / escaping[j]
    fed = design.fed.sum(axis=0)
    top = falling[0] * (D[0] + K[0] * V[0]) / L[0] + 1e-280
    rest = falling[-1] + (drawn * falling)[int(design.has_condenser) :].sum(axis=0) + 1e-280

    def factors(ln_theta: float) -> Vector:
        return np.asarray(fed / (top + np.exp(ln_theta) * rest))

    ln_theta = root_of(lambda each: 1 - top @ factors(each) / overhead, 600)
    return normalised(falling * factors(ln_theta) + 1e-280 * (fed > 0)), top * factors(ln_theta)


def _sums(rows: Vector) -> Vector:
    return np.asarray(rows.sum(axis=1, keepdims=True))
