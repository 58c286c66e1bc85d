"""Michelsen's tangent-plane test: looks for a phase whose forming would lower the Gibbs energy."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from capebridge.properties.flash.mixture import Mixture, Part, State, largest
from capebridge.properties.flash.substitution import Pass, substitute
from capebridge.properties.state import PhaseKind, Vector

TINY = 1e-300
_LN_TINY = math.log(TINY)
_UNSTABLE = -1e-10
_TRIVIAL = 1e-4
LEAST_ACTIVITY = 0.3


def new_phases(mixture: Mixture, state: State) -> Iterator[Part]:
    """Each trial phase that lies below the tangent plane, at zero amount."""
    if len(mixture.z) == 1 or len(mixture.kinds) == 1:
        return
    T, P, parts = state
    main = max(parts, key=lambda part: part.x.min())
    plane = np.log(np.maximum(main.x, TINY)) + mixture.ln_phi(main.kind, T, P, main.x)
    known = [np.log(np.maximum(part.x, TINY)) for part in parts]
    for kind, start in _starts(mixture, state, plane):
        w = _descend(mixture, kind, T, P, plane, start, known) if kind in mixture.kinds else None
        if w is not None:
            yield Part(kind, 0.0, w)


def _starts(mixture: Mixture, state: State, plane: Vector) -> Iterator[tuple[PhaseKind, Vector]]:
    T, P, parts = state
    ln_K = mixture.estimated_ln_K(T, P)
    if len(parts) == 1:
        yield "vapor", np.log(mixture.z) + ln_K
        yield "liquid", np.log(mixture.z) - ln_K
    if all(part.kind == "liquid" for part in parts):
        yield "vapor", plane  # An ideal gas.
    elif len(parts) > 1:
        # A false pair of phases has a better one between them.
        yield "liquid", np.log(mixture.z)

    # A nearly pure liquid, such as water, is not reached from those starts.
    is_thorough = mixture.most_liquids > 1
    liquid = next((part.x for part in parts if part.kind == "liquid"), None)
    for i in np.flatnonzero(is_thorough | (plane - ln_K > math.log(0.1))):
        pure = np.zeros(len(plane))
        pure[i] = 1
        ln_phi = mixture.ln_phi("liquid", T, P, pure)
        activity = math.exp(min(plane[i] - ln_phi[i], 1))
        if is_thorough or may_separate(activity, 0 if liquid is None else liquid[i]):
            yield "liquid", plane - ln_phi


def may_separate(activity: float, fraction_in_liquid: float) -> bool:
    """Whether a compound might form a liquid of its own."""
    return activity > max(LEAST_ACTIVITY, 1.2 * fraction_in_liquid)


def _descend(
    mixture: Mixture,
    kind: PhaseKind,
    T: float,
    P: float,
    plane: Vector,
    start: Vector,
    known: list[Vector],
) -> Vector | None:
    """The composition at the nearest minimum of the tangent-plane distance, if that is negative."""

    def update(ln_W: Vector) -> Pass[Vector]:
        ln_w = normalised_logs(ln_W)
        w = np.exp(ln_w)
        following = plane - mixture.ln_phi(kind, T, P, w)
        return Pass(normalised_logs(following), float(w.dot(ln_w - following)), w)

    for size, last in substitute(update, normalised_logs(start), 60):
        if last.objective >= _UNSTABLE and any(
            largest(last.following - x) < _TRIVIAL for x in known
        ):
            return None
        # What is left to gain is of the order of the step's square.
        if size < 1e-9 or (size < 1e-3 and abs(last.objective) > 1e3 * size**2 + 1e-9):
            break
    else:
        last = min(last, _minimised(update, last), key=lambda each: each.objective)
    return last.result if last.objective < _UNSTABLE else None


def _minimised(update: Callable[[Vector], Pass[Vector]], start: Pass[Vector]) -> Pass[Vector]:
    """Substitution crawls near a critical point. In 2 sqrt(W) the Hessian is near the identity."""
    from scipy.optimize import minimize

    def modified_distance(alpha: Vector) -> tuple[float, Vector]:
        W = np.maximum(alpha**2 / 4, TINY)
        ln_W = np.log(W)
        at = update(ln_W)
        # The un-normalised image of ln W follows from the distance at w.
        offset = (
            float(at.result @ (np.log(np.maximum(at.result, TINY)) - at.following)) - at.objective
        )
        slope = ln_W - at.following - offset
        return 1 + float(W @ (slope - 1)), alpha / 2 * slope

    alpha = 2 * np.sqrt(start.result)
    found = minimize(modified_distance, alpha, jac=True, method="BFGS", options={"gtol": 1e-9})
    return update(np.log(np.maximum(found.x**2 / 4, TINY)))


def normalised_logs(ln_W: Vector) -> Vector:
    shifted = np.maximum(ln_W - ln_W[ln_W.argmax()], _LN_TINY)
    result: Vector = shifted - math.log(sum(np.exp(shifted).tolist()))
    return result
