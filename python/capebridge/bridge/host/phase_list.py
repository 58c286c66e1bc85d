"""The phases that a host's material can hold, and what kind each is."""

from functools import cache, lru_cache
from typing import Any

from capebridge.bridge.host import gateway
from capebridge.properties.state import PhaseKind
from capebridge.standard.errors import ThermoError

_KINDS: dict[str, PhaseKind] = {
    "vapor": "vapor",
    "vapour": "vapor",
    "gas": "vapor",
    "liquid": "liquid",
    "solid": "solid",
}


class PhaseList:
    def __init__(self, labels: tuple[str, ...], states: tuple[str, ...]) -> None:
        self.labels = labels
        pairs = zip(labels, map(str.lower, states), strict=True)
        self.kinds = {label: _KINDS[state] for label, state in pairs if state in _KINDS}

    def vapor(self) -> str:
        for label, kind in self.kinds.items():
            if kind == "vapor":
                return label
        raise ThermoError("The host's property package has no vapour phase.")

    def kind_of(self, label: str) -> PhaseKind:
        kinds = (kind for each, kind in self.kinds.items() if each.lower() == label.lower())
        return next(kinds, None) or kind_by_name(label)


class _UnknownPhases(PhaseList):
    """The host could not list them, which is an error only if they are needed."""

    def __init__(self, cause: str) -> None:
        self._cause = cause

    def __getattr__(self, name: str) -> Any:
        raise gateway.HostError(self._cause)


THERMO10_PHASES = PhaseList(("Vapor", "Liquid"), ("Vapor", "Liquid"))


@lru_cache(16)
def unknown_phases(cause: str) -> PhaseList:
    return _UnknownPhases(cause)


@cache
def listed_phases(labels_id: float, states_id: float) -> PhaseList:
    labels, states = gateway.names_of(labels_id), gateway.names_of(states_id)
    if not labels or len(labels) != len(states):
        return unknown_phases("The host's GetPhaseList did not give each phase a state.")
    return PhaseList(labels, states)


@cache
def present_among(names: tuple[str, ...]) -> tuple[str, ...]:
    # Thermo 1.0's errata forbid these two here, because some hosts do return them.
    return tuple(each for each in names if each.lower() not in ("overall", "vaporliquid"))


def kind_by_name(label: str) -> PhaseKind:
    for start, kind in _KINDS.items():
        if label.lower().startswith(start):
            return kind
    if label.rstrip("0123456789").upper() in ("V", "L"):
        return "vapor" if label[0] in "vV" else "liquid"
    raise ThermoError(
        f"The host does not say whether its phase {label!r} is vapour, liquid or solid."
    )
