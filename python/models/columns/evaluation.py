"""A column's residuals and their derivatives, with as few properties as will do."""

from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from capebridge import Vector

from .design import Balances, Design, Properties, Stages, normalised

KELVINS = 60.0
"""A change of temperature that counts as much as a whole mole fraction."""
_SHIFT = 1e-6
STALE = 1e-3
"""A stage's slopes are taken anew when it has moved further than this."""
TINY = 1e-20


class Equations(Protocol):
    """What the solver needs of a column."""

    tolerance: ClassVar[float]

    def properties(self, T: Vector, P: Vector, x: Vector, y: Vector, M: Vector) -> Properties: ...
    def gains(self, design: Design, stages: Stages, properties: Properties) -> Balances: ...
    def equations(self, design: Design, stages: Stages, gains: Balances) -> dict[str, Any]: ...


class Point(NamedTuple):
    stages: Stages
    properties: Properties
    gains: Balances
    residuals: Vector


class Evaluator:
    """Evaluates a column's equations, and keeps the slopes of the properties from step to step."""

    def __init__(self, column: Equations) -> None:
        self.column = column
        self._slopes: list[Vector] = []
        self._taken_at = np.empty(0)

    def forget_slopes(self) -> None:
        self._slopes = []

    def point(self, design: Design, stages: Stages) -> Point:
        x, y = normalised(stages.x), normalised(stages.y)
        found = self.column.properties(stages.T, design.P, x, y, design.holdup)
        gains = self.column.gains(design, stages, found)
        residuals = _flat(self.column.equations(design, stages, gains), ())
        if not np.isfinite(residuals).all():
            raise FloatingPointError("A column's residual is not finite.")
        return Point(stages, found, gains, residuals)

    def derivatives(self, design: Design, here: Point) -> tuple[Any, Any, Vector, Vector]:
        """Rows, columns and values of the Jacobian, and of the slopes of what the stages hold.

        An imaginary step gives each derivative exactly. Stages three apart share no equation, so
        they take their steps together, and the work grows only as the number of stages.
        """
        stages, (count, compounds) = here.stages, design.fed.shape
        stage = design.stage_of_variables()
        within = np.tile(np.arange(compounds), count)
        others = 2 * compounds + np.append(np.arange(3).repeat(count), 3)
        slot = np.concatenate([within, compounds + within, others])
        group = 3 * slot + stage % 3
        moved = stages.like(
            stages.flat() + 1j * TINY * (group == np.arange(group.max() + 1)[:, None])
        )
        found = self._extrapolated(design, here, moved)
        residuals = self.column.equations(design, moved, self.column.gains(design, moved, found))
        lead = moved.x.shape[:1]
        by_flow = _flat({name: each.imag for name, each in residuals.items()}, lead) / TINY

        # A stage's temperature takes no time to follow its composition, which is steadier.
        by_x, amounts = (np.arange(lead[0]) < 3 * compounds)[:, None, None], 1j * throughput(stages)
        held = Balances(amounts * moved.x.imag, amounts * found.h_L.imag * by_x, here.gains.K)
        still = stages.like(np.broadcast_to(stages.flat(), (*lead, len(stage))))
        holdings = self.column.equations(design, still, held)
        by_holdup = _flat({name: each.imag for name, each in holdings.items()}, lead) / TINY

        groups, rows = np.nonzero((by_flow != 0) | (by_holdup != 0))
        own = design.stage_of_equations()[rows]
        index = np.empty((slot.max() + 1, count), int)
        index[slot, stage] = np.arange(len(slot))
        columns = index[groups // 3, own + (groups - own + 1) % 3 - 1]
        return rows, columns, by_flow[groups, rows], by_holdup[groups, rows]

    def _extrapolated(self, design: Design, here: Point, moved: Stages) -> Properties:
        """The properties after an imaginary step, from their slopes."""
        self._refresh_slopes(design, here)
        by_x, by_y = (
            np.concatenate([normalised(each).imag, moved.T.imag], axis=-1).swapaxes(0, 1)
            for each in (moved.x, moved.y)
        )
        return Properties(
            *(
                value + 1j * ((by_y if name.endswith("_V") else by_x) @ slope).swapaxes(0, 1)
                for name, value, slope in zip(
                    Properties._fields, here.properties, self._slopes, strict=True
                )
            )
        )

    def _refresh_slopes(self, design: Design, here: Point) -> None:
        """By each mole fraction and by T, with one call for all shifted states of a phase."""
        x, y, T = normalised(here.stages.x), normalised(here.stages.y), here.stages.T
        state = np.hstack([x, y, T / KELVINS, np.log(design.holdup + TINY)])
        count, compounds = x.shape
        if not self._slopes:
            self._slopes = [np.zeros((count, compounds + 1, p.shape[1])) for p in here.properties]
            self._taken_at = np.full(state.shape, np.inf)
        stale = np.flatnonzero(np.abs(state - self._taken_at).max(axis=1) > STALE)
        if not len(stale):
            return
        (x_slots, xs), (y_slots, ys) = (_shifted(each[stale], design.present) for each in (x, y))
        shifts = np.where(x_slots == compounds, _SHIFT * KELVINS, _SHIFT)[..., None]
        Ts = T[stale, None] + shifts * (x_slots == compounds)[..., None]
        P, M = (each[stale].repeat(xs.shape[1], axis=0) for each in (design.P, design.holdup))
        found = self.column.properties(
            Ts.reshape(-1, 1), P, xs.reshape(-1, compounds), ys.reshape(-1, compounds), M
        )
        for name, new, old, slope in zip(
            Properties._fields, found, here.properties, self._slopes, strict=True
        ):
            slope[stale] = 0
            slope[stale[:, None], y_slots if name.endswith("_V") else x_slots] = (
                new.reshape(len(stale), -1, old.shape[1]) - old[stale, None]
            ) / shifts
        self._taken_at[stale] = state[stale]


def _shifted(fractions: Vector, present: Any) -> tuple[Any, Vector]:
    """For each stage, the slots of the slopes to be taken, and the composition for each.

    Each compound gains a little from the most plentiful. The last slot, for T, shifts none.
    """
    count, compounds = fractions.shape
    unit = np.eye(compounds + 1, compounds)
    donor = np.where(present, fractions, -1).argmax(axis=1)
    is_taken = np.append(present, True) & (np.arange(compounds + 1) != donor[:, None])
    slots = np.nonzero(is_taken)[1].reshape(count, -1)
    change = unit[slots] - unit[donor][:, None] * (slots < compounds)[..., None]
    return slots, fractions[:, None] + _SHIFT * change


def _flat(residuals: dict[str, Any], lead: tuple[int, ...]) -> Vector:
    return np.concatenate([np.reshape(each, (*lead, -1)) for each in residuals.values()], axis=-1)


def throughput(stages: Stages) -> Vector:
    flows: Vector = stages.L + stages.V + TINY
    flows[0] += stages.D[0]
    return flows
