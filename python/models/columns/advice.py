"""Says why a column has no solution, or why its solution deserves a second look."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from capebridge import ConvergenceError, Stream, ThermoError, Vector

from .design import Design, Stages
from .newton import Newton, Stuck

_DRY = 1e-3
"""A flow below this share of the feed is about to vanish."""
_MOST_MISS = np.log(1.25)
"""A second liquid that moves a bubble pressure by more than this makes the solution useless."""
_VENT = (
    'Set condenser = "partial", connect the vent and give a top_temperature, or take it out in a '
    "drum before the column."
)


def explanation(newton: Newton, design: Design, failures: list[Stuck]) -> str:
    reasons = ["The column did not converge."]
    if gases := _trapped_gases(design):
        reasons.append(f"A total condenser would have to liquefy {gases}. {_VENT}")
    elif failures:
        first, solved = failures[0], [each for each in failures if each.is_solved]
        is_own = first.design.specifications == design.specifications
        if (is_own or design.specifications[0].name == "top_temperature") and (
            dry := _dry_stage(design, first.stages)
        ):
            reasons.append(dry)
        else:
            reasons.append(_nearest(newton, design, solved) if solved else _cause(first))
    return " ".join(reasons).strip()


def _cause(stuck: Stuck) -> str:
    return (
        _dry_stage(stuck.design, stuck.stages)
        or str(stuck.__cause__ or "")
        or "Try other specifications first, since each solve starts from the last."
    )


def doubts(design: Design, stages: Stages, heat: Vector) -> Iterator[str]:
    """What a user should know of a solution. Raises ConvergenceError if it is plainly wrong."""
    T = stages.T[:, 0]
    if (gases := _trapped_gases(design)) and T[0] < min(T[1] - 30, 250):
        yield f"The total condenser is at {T[0]:.0f} K, to liquefy {gases}. {_VENT}"
    if misses := dict(_second_liquids(design, stages)):
        worst = max(misses, key=misses.__getitem__)
        split = f"The liquid of {stage_name(design, worst)} would split in two"
        if misses[worst] > _MOST_MISS:
            raise ConvergenceError(
                f"{split}, and a stage holds only one. Taken as one, it would boil at "
                f"{T[worst]:.0f} K, which is far from the truth. Take out the second liquid, such "
                "as water, before the column, or keep it a vapour, with hotter feeds or a "
                "partial condenser."
            )
        yield f"{split}. The column treats it as one liquid, so its results there are not reliable."
    if design.has_reboiler and heat[-1] > 0:
        yield (
            f"The reboiler has to remove {heat[-1]:.4g} W, since the feeds bring more heat than "
            "the column needs. Cool them, or raise the reflux."
        )
    for stage, feeds in design.feeds.items():
        for feed in feeds:
            if feed.flow and feed.P < 0.999 * design.P[stage, 0]:
                yield (
                    f"A feed at {feed.P:.6g} Pa could not flow into {stage_name(design, stage)}, "
                    f"at {design.P[stage, 0]:.6g} Pa. Raise its pressure."
                )


def _second_liquids(design: Design, stages: Stages) -> Iterator[tuple[int, float]]:
    """Stages whose liquid splits, each with the error that this gives in its bubble pressure.

    Flashes are slow in a simulator, so a stage much like the last one tested is passed over.
    Water saturates a hydrocarbon as a volatile trace, so a small gain in one of those counts.
    """
    feed, tested, tested_T = _any_feed(design), np.zeros(stages.x.shape[1]), 0.0
    for stage, (x, y, (T,), (P,)) in enumerate(
        zip(stages.x, stages.y, stages.T, design.P, strict=True)
    ):
        has_gained = ((y > x) & (x > 1.05 * tested + 1e-6)).any()
        if has_gained or tested_T - 1 > T or np.abs(x - tested).max() > 0.1:
            tested, tested_T = x, T
            if has_two_liquids(feed, x, T=T - 0.1, P=P):
                miss = 0.0
                with suppress(ThermoError):
                    miss = abs(np.log(feed.flash(x, T=T, vapor_fraction=0).P / P))
                yield stage, miss


def has_two_liquids(like: Stream, flows: Vector, **state: Any) -> bool:
    with suppress(ThermoError):
        return sum(each.kind == "liquid" for each in like.flash(flows, **state).phases) > 1
    return False


def stage_name(design: Design, stage: int) -> str:
    if design.has_condenser and stage == 0:
        return "the condenser"
    if design.has_reboiler and stage == len(design.P) - 1:
        return "the reboiler"
    return f"tray {stage + (not design.has_condenser)}"


def _nearest(newton: Newton, design: Design, solved: list[Stuck]) -> str:
    wanted = design.specifications[1:]
    if not (
        reacting := [each for each in solved if each.design.holdup.max() == design.holdup.max()]
    ):
        best = max(solved, key=lambda each: each.design.holdup.max())
        cure = _dry_stage(design, best.stages) or "Check the rates, and the product's flow."
        return f"It does with a holdup of {best.design.holdup.max():.3g} mol, but no more. {cure}"
    options = []
    for each in reacting:
        ends = design.ends(each.stages, newton.evaluator.point(each.design, each.stages).gains.heat)
        miss = sum(abs(spec.distance(spec.reached(ends))) for spec in wanted)
        options.append((miss, ends, each.stages))
    _, ends, stages = min(options, key=lambda option: option[0])
    values = " and ".join(
        f"{spec.name} = {spec.reached(ends):.6g} (for {spec.value:.6g})" for spec in wanted
    )
    reflux = f"a reflux ratio of {ends.reflux / ends.overhead:.3g} and " * design.has_condenser
    text = (
        f"The nearest column has {values}, with {reflux}{ends.distillate:.4g} mol/s of distillate."
    )
    if dry := _dry_stage(design, stages):
        return f"{text} {dry}"
    if any(spec.kind.is_fraction for spec in wanted):
        return (
            f"{text} Check that the feed holds enough of the key, and that no azeotrope is in the "
            "way. Otherwise add trays, or ease a specification."
        )
    return f"{text} Ease a specification."


def _dry_stage(design: Design, stages: Stages) -> str:
    L, V, first = stages.L[:, 0], stages.V[:, 0].copy(), int(design.has_condenser)
    if design.specifications[0].name == "top_temperature":
        if V[0] < 1e-6 * stages.D[0, 0]:
            return (
                "All the gas dissolves at the top_temperature, and none is left for the vent. "
                'Raise it, or give a vent_share, or set condenser = "total" with no vent.'
            )
        if stages.D[0, 0] < 1e-6 * V[0]:
            return "No distillate condenses at the top_temperature. Lower it."
    V[:first] = np.inf
    if min(L.min(), V.min()) > _DRY * design.fed.sum():
        return ""
    if L.min() < V.min():
        return (
            f"No liquid is left to leave {stage_name(design, int(L.argmin()))}. Give more reflux "
            "or liquid feed, or less heat, or draw less."
        )
    return (
        f"No vapour is left to leave {stage_name(design, int(V.argmin()))}. Give more boil-up, "
        "reflux or gas, or draw less. With a reboiler, the feeds' own vapour may be too much."
    )


def _trapped_gases(design: Design) -> str:
    """The compounds in a total condenser that are gases at any usual temperature of one."""
    if design.specifications[0][:2] != ("vent_share", 0):
        return ""
    feed = _any_feed(design)
    with suppress(ThermoError):
        critical = np.asarray(feed.thermo.constant("criticalTemperature"), float)
        coldest = min(each.T for row in design.feeds.values() for each in row)
        is_gas = (critical < min(coldest, 273.15)) & design.fed.any(axis=0)
        return " and ".join(np.array(feed.compounds)[is_gas])
    return ""


def _any_feed(design: Design) -> Stream:
    return next(iter(design.feeds.values()))[0]
