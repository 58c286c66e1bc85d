"""Ways to converge a loop. Each returns after a converged pass; the loop itself gives up."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from capebridge.flowsheet.solving.loop import TRIAL_FAILURES, Loop, Pass
from capebridge.properties import Vector

_DIFFERENCE = 1e-5
_NEUTRAL = 2e-5
"""Below this slope a variable comes back as it went in, whatever its value."""
_MANY = 20
"""With more torn variables, a Jacobian costs more passes than Anderson's method usually needs."""
_DEPTH = 10
"""Passes that Anderson's method remembers."""
_PATIENCE = 15
_LONGEST_LEAP = 2**20
"""Passes. Much further, round-off would hide what one pass adds."""


def direct(loop: Loop) -> None:
    latest = loop.first()
    while not loop.is_converged(latest):
        latest = loop.substituted(latest)


def wegstein(loop: Loop) -> None:
    """Each variable leaps by its own slope. Leaps alternate with plain passes, which measure it."""
    latest, boldest = loop.first(), 100.0
    while not loop.is_converged(latest):
        before, latest = latest, loop.substituted(latest)
        if loop.is_converged(latest):
            return
        moved = latest.x - before.x
        slopes = np.divide(
            latest.g - before.g, moved, out=np.zeros(len(moved)), where=np.abs(moved) > 1e-13
        )
        reach = np.where(slopes < 1, 1 / np.maximum(1 - slopes, 1e-9), 1.0)
        try:
            leap = loop.at(latest.x + np.clip(reach, 0.2, boldest) * latest.residual, latest)
            # Variables that act on each other make the slopes wrong.
            boldest = (
                max(boldest / 2, 2.0) if leap.error > before.error else min(boldest * 1.2, 100.0)
            )
            latest = leap
        except TRIAL_FAILURES:
            boldest = max(boldest / 4, 1.0)


def newton(loop: Loop, with_units: bool = False) -> None:
    """Simultaneous-modular: a Jacobian by differences of whole passes, with Broyden's updates."""
    latest = loop.first()
    plain, may_try_anderson = 2, not with_units and len(latest.x) > _MANY
    vain_jacobians, long_leaps = 0, 0
    while not loop.is_converged(latest):
        # Plain passes bring the streams to life, and go on while they are the quicker way.
        is_quick = True
        while (plain > 0 or is_quick) and not loop.is_converged(latest):
            before, latest, plain = latest, loop.substituted(latest), plain - 1
            is_quick = latest.error < before.error / 5
            loop.step_equation_units(with_units)
        if vain_jacobians >= 2 and not loop.is_converged(latest):
            latest, is_endless = _along_drift(loop, before, latest)
            if (long_leaps := long_leaps + is_endless) > 1:
                loop.fail("has no steady state")
        if may_try_anderson and not loop.is_converged(latest):
            latest, may_try_anderson = _anderson(loop, latest), False
        if not loop.is_converged(latest):
            error = latest.error
            latest, steps = _broyden(loop, latest)
            plain = 1 if steps else 5 + 2 * len(latest.x)
            vain_jacobians = 0 if latest.error < 0.9 * error else vain_jacobians + 1


def simultaneous(loop: Loop) -> None:
    """Newton's method on the tears and the equation-based units' own equations together.

    In each pass such a unit takes one linear step and does not solve. Differences of those
    passes are the Schur complement of the whole Jacobian, so the step is that of the whole.
    """
    try:
        newton(loop, with_units=True)
    finally:
        loop.step_equation_units(False)


def _along_drift(loop: Loop, before: Pass, latest: Pass) -> tuple[Pass, bool]:
    """Leaps many passes ahead in the variables that each plain pass changes by the same amount.

    They have no slope for Newton's method to follow. A gas builds up in a liquid recycle in this
    way, until there is enough to vent. Returns the last pass, and whether the drift still goes on.
    """
    drift = latest.residual
    is_drifting = np.abs(drift - before.residual) < 1e-3 * np.abs(drift)
    is_drifting &= np.abs(drift) > 1e-3 * np.abs(drift).max(initial=0)
    length, growth = 2.0, 2.0
    while is_drifting.any() and 2 <= length <= _LONGEST_LEAP and not loop.is_converged(latest):
        loop.accept()
        try:
            latest = loop.at(latest.g + length * drift * is_drifting, latest)
            is_drifting &= np.abs(latest.residual - drift) < 0.1 * np.abs(drift)
        except TRIAL_FAILURES:
            growth = 0.5  # Close in on where the units refuse.
        length *= growth
    return latest, bool(is_drifting.any()) and length > _LONGEST_LEAP


def _anderson(loop: Loop, latest: Pass) -> Pass:
    """Steps to the blend of recent passes with the least residual, while that makes headway."""
    from scipy.linalg import lstsq

    recent, best, stalled = [latest], latest, 0
    with suppress(*TRIAL_FAILURES):
        while not loop.is_converged(latest) and stalled < _PATIENCE:
            changes = np.diff([each.residual for each in recent], axis=0).T
            if not np.isfinite(changes).all():
                break
            shares = lstsq(changes, latest.residual, cond=1e-8)[0] if changes.size else []
            x = latest.g - np.diff([each.g for each in recent], axis=0).T @ shares
            latest = loop.at(latest.x + _limited(loop, latest, x - latest.x), latest)
            recent = [*recent[-_DEPTH:], latest]
            best, stalled = (latest, 0) if latest.error < 0.9 * best.error else (best, stalled + 1)
    return latest if loop.is_converged(latest) else best


def _broyden(loop: Loop, latest: Pass) -> tuple[Pass, int]:
    """Steps until they stop helping. Returns the best pass, and how many steps were good."""
    from scipy.linalg import lstsq

    loop.accept()
    start = latest
    try:
        latest = loop.at(latest.x, latest)
        if loop.is_converged(latest):
            return latest, 1
        jacobian = _differences(loop, latest)
    except TRIAL_FAILURES:
        return start, 0
    # Newton's method would move a neutral variable, such as a closed cycle's flow, at will.
    active = np.abs(jacobian).max(axis=1, initial=0) > _NEUTRAL
    steps = 0
    # LAPACK prints to the terminal when it meets a NaN.
    while active.any() and np.isfinite(jacobian).all() and not loop.is_converged(latest):
        step = latest.residual.copy()
        known = latest.residual[active] + jacobian[np.ix_(active, ~active)] @ step[~active]
        step[active] = -lstsq(jacobian[np.ix_(active, active)], known, cond=1e-7)[0]
        better = _along(loop, latest, _limited(loop, latest, step))
        if better is None:
            break
        moved = better.x - latest.x
        surprise = better.residual - latest.residual - jacobian @ moved
        jacobian += np.outer(surprise, moved / (moved @ moved or 1.0))
        latest, steps = better, steps + 1
        loop.accept()
    return latest, steps


def _limited(loop: Loop, latest: Pass, step: Vector) -> Vector:
    """A flow may grow to many times the feed at once, and any other variable by its own size."""
    longest = np.where(loop.is_flow, 100 + 10 * latest.x, 1 + np.abs(latest.x))
    return step / max(1.0, float(np.max(np.abs(step) / longest)))


def _differences(loop: Loop, base: Pass) -> Vector:
    jacobian = -np.eye(len(base.x))
    for j in range(len(base.x)):
        # A compound that never appears needs no pass of its own.
        if base.x[j] or base.g[j] or not loop.is_flow[j]:
            x = base.x.copy()
            x[j] += (step := _DIFFERENCE * max(abs(x[j]), 0.1))
            jacobian[:, j] = (loop.at(x, base).residual - base.residual) / step
    return jacobian


def _along(loop: Loop, latest: Pass, step: Vector) -> Pass | None:
    """The longest part of the step that lowers the residual, if any does."""
    for length in (1.0, 0.5, 0.2):
        with suppress(*TRIAL_FAILURES):
            trial = loop.at(latest.x + length * step, latest)
            before, after = np.linalg.norm(latest.residual), np.linalg.norm(trial.residual)
            if after < (1 - length / 20) * before or loop.is_converged(trial):
                return trial
    return None


SOLVERS: dict[str, Callable[[Loop], None]] = {
    each.__name__: each for each in (direct, wegstein, newton, simultaneous)
}
