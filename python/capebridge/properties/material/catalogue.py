"""Answers the standard's requests that need no material: phases, compounds, constants and lists.

Here and in the other modules of `material/`, a name that ends in 10 is for Thermo 1.0.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from capebridge.properties.state import PhaseKind
from capebridge.properties.thermo import Thermo
from capebridge.standard import compounds as standard
from capebridge.standard.errors import InputError, NotAvailableError
from capebridge.standard.properties import (
    DERIVATIVE_RANKS,
    SINGLE_PHASE,
    SPECIAL,
    TWO_PHASE,
    phase_property,
)
from capebridge.text import suggest

Names = Sequence[str] | None


class Variants(tuple[Any, ...]):
    """Values that travel as an array of VARIANTs, as constants do."""

    __slots__ = ()


class Catalogue:
    def __init__(self, thermo: Thermo) -> None:
        self.thermo = thermo
        self._phases: dict[str | None, tuple[str, PhaseKind]] = {}

    def label(self, name: str | None) -> str:
        return self._phase_named(name)[0]

    def _phase_named(self, name: str | None) -> tuple[str, PhaseKind]:
        if name not in self._phases:
            label = find_label(name, self.thermo)
            self._phases[name] = label, self.thermo.phase_kinds[label]
        return self._phases[name]

    def pair(self, names: Names) -> tuple[str, str]:
        """Two labels, or one that joins them as Thermo 1.0 does."""
        given = listed(names)
        if len(given) == 1 and isinstance(joined := self.place10(given[0]), tuple):
            return joined
        labels = [self.label(name) for name in given]
        if len(labels) != 2 or labels[0] == labels[1]:
            raise InputError(f"A two-phase property needs two different phases, not {names!r}.")
        return labels[0], labels[1]

    def place10(self, name: str | None) -> str | tuple[str, str] | None:
        """Thermo 1.0 also names "Overall", and pairs such as "VaporLiquid"."""
        labels = self.thermo.phase_kinds
        places = {"overall": None} | {
            (a + b).casefold(): (a, b) for a in labels for b in labels if a != b
        }
        folded = (name or "").casefold()
        return places[folded] if folded in places else self.label(name)

    def known_phases(self, names: Names) -> list[str]:
        """Our labels among a host's, which may list phases of its own and leave blanks."""
        ours = {label.casefold(): label for label in self.thermo.phase_kinds}
        folded = dict.fromkeys(name.casefold() for name in listed(names))
        return [ours[name] for name in folded if name in ours]

    def phase_list(self) -> tuple[list[str], list[str], list[None]]:
        kinds = self.thermo.phase_kinds
        return list(kinds), [kind.capitalize() for kind in kinds.values()], [None] * len(kinds)

    def phase_info(self, name: str | None, attribute: str | None) -> str | None:
        kind = self.thermo.phase_kinds[self.label(name)]
        return kind.capitalize() if (attribute or "").casefold() == "stateofaggregation" else None

    def compound_list(self) -> tuple[list[Any], ...]:
        """Ids, formulae, names, boiling points, molecular weights and CAS numbers."""
        ids = list(self.thermo.compounds)
        names = ("chemicalFormula", "normalBoilingPoint", "molecularWeight", "casRegistryNumber")
        formulae, boiling, weights, numbers = map(self._constant_or_undefined, names)
        return ids, formulae, ids, boiling, weights, numbers

    def offered(self, names: Sequence[str], derivatives: Sequence[str] = ()) -> list[str]:
        stems = [name for name in names if name not in SPECIAL and self.thermo.offers(name)]
        derived = (f"{stem}.{suffix}" for stem in stems for suffix in derivatives)
        return stems + [name for name in derived if self.thermo.offers(name)]

    def offered_for_phases(self, two_phase: bool) -> list[str]:
        names = [each.name for each in (TWO_PHASE if two_phase else SINGLE_PHASE)]
        return self.offered(names, list(DERIVATIVE_RANKS))

    def offered10(self) -> list[str]:
        properties = map(
            phase_property, self.offered_for_phases(False) + self.offered_for_phases(True)
        )
        pure = self.offered(standard.OF_T_OR_P)
        return [each.name10 for each in properties] + pure

    def can_calculate(self, name: str | None, phases: Names) -> bool:
        try:
            wanted = phase_property(name or "")
            labels = self.pair(phases) if wanted.is_two_phase else map(self.label, listed(phases))
            count = len(set(labels))
        except InputError:
            return False
        fits = count == (2 if wanted.is_two_phase else 1) and wanted.stem not in SPECIAL
        return fits and self.thermo.offers(wanted.name)

    def can_calculate10(self, names: Names) -> list[bool]:
        names11 = self.offered_for_phases(False) + self.offered_for_phases(True)
        offered = {name.casefold() for name in self.offered10() + names11}
        return [name.casefold() in offered for name in listed(names)]

    def constants(self, names: Names, ids: Names) -> Variants:
        known = [standard.standard_name(name, standard.CONSTANTS) for name in listed(names)]
        return Variants(
            self._by_compound(
                {n: self._constant_or_undefined(n) for n in known}, known, ids, Variants
            )
        )

    def pure_properties(
        self, names: Names, value: float, ids: Names, known: tuple[str, ...]
    ) -> list[Any]:
        if not 0 < value < math.inf:
            raise InputError(f"The temperature or pressure must be above 0, not {value!r}.")
        for name in listed(names):
            standard.standard_name(name.partition(".")[0], known)
        rows = {name: self.thermo.pure_property(name, value).tolist() for name in listed(names)}
        return self._by_compound(rows, listed(names), ids, list)

    def _constant_or_undefined(self, name: str) -> list[Any]:
        undefined = None if name in standard.TEXT_CONSTANTS else math.nan
        if not self.thermo.offers(name):
            return [undefined] * len(self.thermo.compounds)
        values = self.thermo.constant(name)
        return [
            undefined if each is None else each
            for each in (values.tolist() if isinstance(values, np.ndarray) else values)
        ]

    def _by_compound(
        self, rows: dict[str, list[Any]], names: list[str], ids: Names, pack: type
    ) -> list[Any]:
        """All compounds for the first property, then all for the second."""
        compounds = self.thermo.compounds
        positions = [compounds.index(each) for each in listed(ids)] or range(len(compounds))
        cells = [(name, compounds[i], rows[name][i]) for name in names for i in positions]
        values = [value for _, _, value in cells]
        if lacking := [
            f"{name} of {c}" for name, c, value in cells if value is None or value != value
        ]:
            raise NotAvailableError(f"Not known: {', '.join(lacking)}.", pack(values))
        return values


def find_label(name: str | None, thermo: Thermo) -> str:
    """A phase's label as the thermodynamics spells it."""
    text = str(name or "")
    for label in thermo.phase_kinds:
        if label.casefold() == text.casefold():
            return label
    raise InputError(f"There is no phase {name!r}. {suggest(text, thermo.phase_kinds)}")


def listed(names: Names | str) -> list[str]:
    """UNDEFINED is no names, and within an array it is a blank."""
    given = [names] if isinstance(names, str | int | float) else names or ()
    found = ["" if name is None else name for name in given]
    if not all(isinstance(name, str) for name in found):
        raise InputError(f"Expected an array of strings, not {names!r}.")
    return found


@cache
def pure_name(name: str) -> str | None:
    """The standard's spelling of a property of T or P alone, or None for any other."""
    stem, dot, suffix = name.partition(".")
    for known in standard.OF_T_OR_P:
        if known.casefold() == stem.casefold():
            return known + dot + suffix.capitalize()
    return None


def universal_constant(name: str) -> float:
    return standard.UNIVERSAL_CONSTANTS[
        standard.standard_name(name, tuple(standard.UNIVERSAL_CONSTANTS))
    ]
