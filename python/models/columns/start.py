"""Solves a column from no guess: first with flows specified, then on to its own specifications."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from capebridge import ConvergenceError, InputError

from .advice import explanation
from .bubble_point import swept
from .design import Design, Stages
from .estimates import Estimator
from .evaluation import Equations, Point
from .lengths import kept_stages, shortened, stretched
from .newton import ROUGH, TRIAL_FAILURES, Newton, Stuck
from .specifications import INNER_FLOWS, PRODUCT_FLOWS, Ends, Specification

_WIDE_BOILING = 50.0
"""K from top to bottom, beyond which molar overflow is far from constant."""
_MOST_STEPS = 500
"""No further guess is tried after so many of Newton's steps."""


def has_only_flows(design: Design) -> bool:
    return all(each.name in PRODUCT_FLOWS + INNER_FLOWS for each in design.specifications[1:])


def may_relax(design: Design) -> bool:
    """Whether an operator could start the column up with these values held."""
    held = *PRODUCT_FLOWS, *INNER_FLOWS, "condenser_cooling", "reboiler_heating"
    return all(each.name in held for each in design.specifications[1:])


def solved_from_nothing(column: Equations, design: Design) -> Stages:
    """Raises ConvergenceError, with what can be said of the cause."""
    estimator = Estimator(design)
    if design.holdup.any():  # Later, a mistake in the kinetics would pass for a bad trial step.
        feed = estimator.boiling
        state = [feed.T], [feed.P], feed.liquid.z, feed.vapor.z, [1.0]
        column.properties(*(np.array([each]) for each in state))
    kept = kept_stages(design, estimator.ample_trays())
    if len(kept) < 0.7 * len(design.P):
        with suppress(ConvergenceError):
            short = _searched(column, Estimator(shortened(design, kept)), _MOST_STEPS // 5)
            guess = stretched(design, kept, short)
            return Newton(column).solve(design, guess, 50, may_relax(design)).stages
    return _searched(column, estimator, _MOST_STEPS)


def _searched(column: Equations, estimator: Estimator, most_steps: int) -> Stages:
    design, newton, failures = estimator.design, Newton(column), []
    for easy, guess in guesses(estimator):
        try:
            return _solved_by_way_of(newton, easy, design, guess).stages
        except Stuck as stuck:
            failures.append(stuck)
        if newton.steps > most_steps:
            break
    raise ConvergenceError(explanation(newton, design, failures))


def guesses(estimator: Estimator) -> Iterator[tuple[Design, Stages]]:
    """Easier columns, each with a guess of its solution. The most promising comes first."""
    design = estimator.design
    fits, whole = estimator.fitted(), estimator.products.sum()
    has_duty = design.has_condenser or design.has_reboiler

    def improved(easy: Design, stages: Stages) -> Stages:
        with np.errstate(all="ignore"), suppress(*TRIAL_FAILURES):
            stages = swept(estimator, easy, stages, with_heat=False)
            if np.ptp(stages.T) > _WIDE_BOILING:
                stages = swept(estimator, easy, stages, with_heat=True)
        return stages

    if fits:
        easy, flat = _with_flows(design, fits[0][1], keep=True), estimator.flat(*fits[0])
        if not has_duty:
            yield easy, flat
        yield easy, improved(easy, flat)
        if not has_duty:
            return
        if has_only_flows(design):
            yield easy, flat
        else:  # With less reflux, the products are less pure and the profiles less steep.
            overhead, rising = fits[0][0]
            traffic = estimator.traffic(overhead, (rising - estimator.least_rising(overhead)) / 2)
            ends = estimator.plain(traffic)
            easy = _with_flows(design, ends, keep=True)
            yield easy, improved(easy, estimator.flat(traffic, ends))
    overhead = fits[0][0].overhead if fits else whole / 2
    overhead = min(max(overhead, 0.02 * whole), 0.98 * whole)
    others = [estimator.traffic(overhead, spare * whole) for spare in (1, 5)]
    others += [traffic for traffic, _ in fits[1:3]]
    others += [estimator.traffic(share * whole, whole) for share in (0.5, 0.15, 0.85)]
    for traffic in others:
        ends = estimator.plain(traffic)
        easy = _with_flows(design, ends, keep=False)
        yield easy, improved(easy, estimator.flat(traffic, ends))


def _with_flows(design: Design, ends: Ends, keep: bool) -> Design:
    """The column with estimated flows as its specifications.

    Ratios alone are the safest, since any reflux ratio and boil-up ratio can be met. To `keep`
    the distillate's flow as well stays nearer to the estimate.
    """
    top, *own = design.specifications
    if keep and has_only_flows(design) and not design.holdup.any():
        return design
    names = ["reflux_ratio"] * design.has_condenser + ["boilup_ratio"] * design.has_reboiler
    if keep and len(own) == 2:
        names = ["reflux_ratio", "distillate_flow"]
    estimated = (Specification(name, 0) for name in names)
    flows = (each._replace(value=max(each.reached(ends), 1e-30)) for each in estimated)
    return replace(design, specifications=(top, *flows))


def _solved_by_way_of(newton: Newton, easy: Design, design: Design, guess: Stages) -> Point:
    inert = replace(easy, holdup=0 * easy.holdup)
    here = newton.solve(inert, guess, 50 + 2 * len(guess.T), may_relax=True, tolerance=ROUGH)
    if easy.holdup.any():
        here = newton.walk(
            lambda progress: replace(easy, holdup=progress**4 * easy.holdup), here, 1.0, True
        )
    if easy.specifications != design.specifications:
        ends = design.ends(here.stages, here.gains.heat)
        starts = [(each, each.reached(ends)) for each in design.specifications[1:]]
        for each in design.specifications:
            if each.kind.is_fraction and not here.stages.x[:, each.key].max() > 1e-100:
                raise InputError(f"{each.name} refers to a compound that is neither fed nor made.")
        distance = max(abs(each.distance(start)) for each, start in starts)

        def between(progress: float) -> Design:
            moved = (each.partly(start, progress) for each, start in starts)
            return replace(design, specifications=(design.specifications[0], *moved))

        here = newton.walk(between, here, 1 / max(distance, 1), may_relax(design))
    return newton.solve(design, here.stages, 50 + len(guess.T), may_relax(design))
