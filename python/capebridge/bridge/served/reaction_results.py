"""The standard's reaction object, which receives what a reaction package calculates."""

from typing import Any

import numpy as np

from capebridge.bridge.host.messages import Outbox
from capebridge.bridge.host.reactions import OVERALL
from capebridge.bridge.served.base import ServedObject, serves
from capebridge.properties.material.catalogue import Names, listed
from capebridge.standard.errors import CallOrderError, InputError


class ReactionResults(ServedObject):
    """Holds what was calculated for each reaction."""

    twin = "ReactionResults"
    _values: dict[tuple[str, str, str], dict[str, float]]

    def __init__(self, name: str, outbox: Outbox | None = None) -> None:
        super().__init__(name, outbox)
        self._values = {}

    @serves("ICapeReactionProperties.SetReactionProp")
    def store(
        self, name: str | None, phase: str | None, ids: Names, basis: str | None, values: Any
    ) -> None:
        ids, values = listed(ids), np.ravel(values)
        if len(values) != len(ids) or values.dtype.kind not in "fiu":
            raise InputError("Name the reactions, and give one number for each.")
        stored = self._values.setdefault(_key(name, phase, basis), {})
        stored.update(zip(ids, map(float, values), strict=True))

    def discard(self, name: str | None, phase: str | None, basis: str | None) -> None:
        self._values.pop(_key(name, phase, basis), None)

    @serves("ICapeReactionProperties.GetReactionProp")
    def stored(
        self, name: str | None, phase: str | None, ids: Names, basis: str | None
    ) -> list[float]:
        values = self._values.get(_key(name, phase, basis), {})
        if not values or not values.keys() >= set(listed(ids)):
            raise CallOrderError(f"This {name} has not been calculated.", "CalcReactionProp")
        return [values[each] for each in listed(ids) or values]


def _key(name: str | None, phase: str | None, basis: str | None) -> tuple[str, str, str]:
    return (name or "").lower(), (phase or OVERALL).lower(), (basis or "mole").lower()
