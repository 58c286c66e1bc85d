"""What SetProp has set on a stream, and the flash that follows from it by our own rules."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from capebridge.properties import Stream, Thermo
from capebridge.properties.compounds import equimolar, split_flows
from capebridge.properties.material.store import Store
from capebridge.properties.state import Vector
from capebridge.script.dwsim.state import (
    AMOUNTS,
    SAME,
    STATE,
    contradiction,
    keywords,
    reconciled,
    with_flow,
)
from capebridge.standard.errors import InputError, NotAvailableError
from capebridge.standard.properties import Property, phase_property

_FLOW, _TOTAL, _FRACTION = map(phase_property, AMOUNTS)


class Draft:
    """Values that are not set come from `base`, the stream that was assigned or last flashed."""

    def __init__(
        self, name: str, thermo: Thermo, base: Stream | None, warn: Callable[[str], None]
    ) -> None:
        self._name, self._thermo, self._base, self._warn = name, thermo, base, warn
        self._store = Store(thermo)
        self._specified: list[str] = []
        self._vapor_fraction = 0.0
        if base:
            self._store.set(_FRACTION, None, "mole", base.z)
            self._store.set(_TOTAL, None, "mole", base.flow)

    def get(self, wanted: Property, basis: str) -> Vector:
        return self._store.get(wanted, None, basis)

    def set(self, wanted: Property, basis: str, values: Any, positions: list[int]) -> None:
        if positions:
            if len(values) != len(positions):
                raise InputError(f"{len(positions)} compounds are named for {len(values)} values.")
            given, values = values, np.zeros(len(self._thermo.compounds))
            with suppress(NotAvailableError):
                values = self.get(wanted, basis).copy()
            values[positions] = given
        if wanted.name != "phaseFraction":
            self._store.set(wanted, None, basis, values)
        else:
            self._vapor_fraction = values[0]
        if wanted.name in STATE:
            self._specified = [*(n for n in self._specified if n != wanted.name), wanted.name]

    def flashed(self, names: Sequence[str] = ()) -> Stream:
        """At the two named values, or else at those that the script has set."""
        flow, z = self._amounts()
        base = self._base
        if base and not (names or self._specified) and np.allclose(z, base.z, 1e-14, 0):
            return with_flow(base, flow)
        chosen = names or self._chosen()
        stream = self._thermo.flash(z, **keywords(chosen, self._value))
        if not names:
            others = {name: self._value(name) for name in self._specified if name not in chosen}
            stream, contradicting = reconciled(stream, chosen, others)
            for name in contradicting:
                cure = "Call CalcEquilibrium to choose."
                self._warn(contradiction(self._name, chosen, name, cure))
        return stream.scaled(flow)

    def _amounts(self) -> tuple[float, Vector]:
        stored, compounds = self._store.values, self._thermo.compounds
        if (None, "flow") in stored:
            flows = self.get(_FLOW, "mole")
        elif (None, "totalFlow") in stored:
            fractions = stored.get((None, "fraction"))
            total = float(fractions.values.sum()) if fractions else 0.0
            if not stored[None, "totalFlow"].values[0]:
                return 0.0, self._fractions() if total > 0 else equimolar(compounds)
            if not abs(total - 1) <= SAME:
                raise InputError(f"Its fractions add up to {total:g}. Set some that add up to 1.")
            flows = self._fractions() * float(self.get(_TOTAL, "mole")[0])
        else:
            raise InputError("Set its flow, or its totalFlow and fraction, or Assign a stream.")
        flow, z = split_flows(flows, compounds)
        if flow:
            return flow, z
        return flow, self._base.z if self._base else equimolar(compounds)

    def _fractions(self) -> Vector:
        return split_flows(self.get(_FRACTION, "mole"), self._thermo.compounds)[1]

    def _chosen(self) -> list[str]:
        """T and P come first, as in DWSIM."""
        names, usual = self._specified, ["temperature", "pressure"]
        if self._base and sorted(names) != ["phaseFraction", "temperature"]:
            names = [*names, "pressure"] if set(names) - {"pressure"} else usual
        names = sorted(set(names), key=[*usual, *reversed(self._specified)].index)
        if len(names) < 2:
            raise InputError(f"Set two of {', '.join(STATE)}.")
        return names[:2]

    def _value(self, name: str) -> float:
        if name not in self._specified:
            if self._base is None:
                raise InputError(f"Set its {name} first.")
            return float(getattr(self._base, STATE[name]))
        if name == "phaseFraction":
            return self._vapor_fraction
        wanted = phase_property(name)
        return float(self.get(wanted, wanted.mole_basis or "")[0])
