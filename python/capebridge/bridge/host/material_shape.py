"""What a host's material was last seen to hold, with the batches that fit it."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import combinations
from operator import itemgetter
from typing import Any

from capebridge.bridge.host import gateway
from capebridge.bridge.host import material_batches as batches
from capebridge.bridge.host.batch import Batch
from capebridge.bridge.host.material_calls import Calls, Names
from capebridge.bridge.host.phase_list import PhaseList, present_among
from capebridge.properties.compounds import Compounds
from capebridge.properties.state import PhaseKind
from capebridge.standard.errors import ThermoError

Absent = tuple[bool, ...]
"""Which of T, P, h and s a flash is not given."""

_GIVEN = {
    tuple(i not in pair for i in range(4)): itemgetter(*pair) for pair in combinations(range(5), 2)
}
"""For each Absent, what takes the two given values from a Specification."""


class Shape:
    """A material's compounds, its possible phases, and the phases that were present last.

    These seldom change between two solves, so the batches for them are found once. Materials
    share a Shape, and take another when the host's answer differs.
    """

    def __init__(
        self, calls: Calls, compounds: Compounds, phase_list: PhaseList, present_id: float | None
    ) -> None:
        self.calls, self.compounds, self.count = calls, compounds, len(compounds)
        self.phase_list, self.present_id = phase_list, present_id
        self._present = () if present_id is None else gateway.names_of(present_id)
        self.places = [(label, self._kind(label)) for label in present_among(self._present)]
        """Each present phase, and its kind if the host tells."""
        self.flashes: dict[Absent, tuple[Batch, Callable[..., Any]]] = {}
        """`add_flash` fills this and `add_property` the next. A plain look-up saves a call."""
        self.properties: dict[tuple[str, ...], Batch] = {}
        """By a property's name, followed by the phases' labels."""

    def listing(self, compounds: Compounds, phase_list: PhaseList) -> "Shape":
        """The shape with these compounds and possible phases."""
        if compounds is self.compounds and phase_list is self.phase_list:
            return self
        return shape_of(self.calls, compounds, phase_list, self.present_id)

    def holding(self, present_id: float) -> "Shape":
        """The shape with these phases present."""
        return shape_of(self.calls, self.compounds, self.phase_list, present_id)

    @cached_property
    def copy(self) -> Batch:
        return batches.of_steps(self.calls.copy)

    @cached_property
    def state(self) -> Batch:
        return batches.state(self.calls, self.count)

    @cached_property
    def phases(self) -> Batch:
        return batches.phases(self.calls, self.count, self._present)

    @cached_property
    def amounts(self) -> Batch:
        return batches.amounts(self.calls, self.count, self._present)

    def add_flash(self, absent: Absent) -> tuple[Batch, Callable[..., Any]]:
        """The batch, and what takes the two given values from a Specification."""
        batch = batches.flash(self.calls, self.count, self._present, self.phase_list, absent)
        return self.flashes.setdefault(absent, (batch, _GIVEN[absent]))

    def add_property(self, key: Names) -> Batch:
        batch = batches.property_of_each(self.calls, self.count, key[0], key[1:])
        return self.properties.setdefault(key, batch)

    def _kind(self, label: str) -> PhaseKind | None:
        with suppress(ThermoError):
            return self.phase_list.kind_of(label)
        return None


shape_of = lru_cache(256)(Shape)
