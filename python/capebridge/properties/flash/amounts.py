"""How much there is of each phase, at fixed fugacity coefficients."""

from contextlib import suppress

import numpy as np

from capebridge.properties.state import Vector

_WIDEST_LN_K = 300.0


def distribute(z: Vector, ln_phi: Vector) -> tuple[Vector, Vector]:
    """Amounts, and a row of mole fractions for each row of ln_phi. An amount may be 0."""
    affinity = np.exp(np.maximum(ln_phi.min(axis=0) - ln_phi, -_WIDEST_LN_K))
    amounts = _rachford_rice(z, *affinity) if len(affinity) == 2 else _minimise(z, affinity)
    x = affinity * (z / (amounts @ affinity))
    return amounts, x / x.sum(axis=1, keepdims=True)


def _rachford_rice(z: Vector, first: Vector, second: Vector) -> Vector:
    from chemicals.rachford_rice import Rachford_Rice_solution_Leibovici_Neoschil
    from scipy.optimize import brentq

    K = first / second
    if z @ K <= 1:
        return np.array([0.0, 1.0])
    if z @ (1 / K) <= 1:
        return np.array([1.0, 0.0])

    def imbalance(share: float, rest: float) -> float:
        return float(z @ ((K - 1) / (rest + share * K)))

    # chemicals fails, in many ways, on K-values that span a hundred decades.
    with suppress(Exception):
        rest, share, _, _ = Rachford_Rice_solution_Leibovici_Neoschil(z.tolist(), K.tolist())
        if min(share, rest) > 0 and abs(imbalance(share, rest)) < 1e-13:
            return np.array([share, rest])
    # The smaller amount is the unknown, so that it keeps its digits.
    order = 1 if imbalance(0.5, 0.5) < 0 else -1
    small = brentq(
        lambda s: imbalance(*(s, 1 - s)[::order]), 0, 0.5, xtol=1e-300, maxiter=2000, disp=False
    )
    return np.array([small, 1 - small])[::order]


def _minimise(z: Vector, affinity: Vector) -> Vector:
    """Newton's method on Michelsen's convex function Q, which also decides which phases exist."""

    def Q(amounts: Vector) -> float:
        return float(amounts.sum() - z @ np.log(amounts @ affinity))

    amounts = np.full(len(affinity), 1 / len(affinity))
    for _ in range(100):
        shares = affinity / (amounts @ affinity)
        gradient = 1 - shares @ z
        free = (amounts > 0) | (gradient < 0)
        if np.abs(gradient[free]).max() < 1e-14:
            break
        hessian = (shares * z) @ shares.T
        # With more phases than compounds the Hessian is singular, and a phase must go.
        hessian += 1e-12 * np.diag(np.diag(hessian))
        while True:
            step = np.zeros(len(amounts))
            step[free] = -np.linalg.solve(hessian[np.ix_(free, free)], gradient[free])
            blocked = (amounts == 0) & (step < 0)
            if not blocked.any():
                break
            free &= ~blocked
        room = np.where(step < 0, -amounts / step, np.inf)
        length = min(1.0, room.min())
        while length > 1e-30:
            trial = np.where(room <= length, 0.0, amounts + length * step)
            if Q(trial) <= Q(amounts) + 1e-14:
                amounts = trial
                break
            length /= 2
    return amounts / float(amounts.sum())
