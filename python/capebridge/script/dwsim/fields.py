"""What a script has set on a stream, and the flash that follows from it by DWSIM's rules.

DWSIM keeps each value in a field of its own. Where fields disagree, mole fractions count before
mass fractions, the mass flow before the mole flow, and SpecType picks the two that fix the state.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from capebridge.properties import Stream, Thermo
from capebridge.properties.compounds import equimolar, split_flows
from capebridge.properties.state import Vector
from capebridge.script.dwsim.context import Context
from capebridge.script.dwsim.reading import OVERALL, read
from capebridge.script.dwsim.reference_state import Zero
from capebridge.script.dwsim.state import (
    AMOUNTS,
    PH,
    SAME,
    STATE,
    TP,
    contradiction,
    keywords,
    reconciled,
    with_flow,
)
from capebridge.standard.errors import InputError
from capebridge.standard.properties import phase_property

_COMPOSITIONS = (("fraction", "mole"), ("fraction", "mass"), ("flow", "mole"), ("flow", "mass"))
_TOTALS = (
    *(("totalFlow", basis) for basis in ("mass", "mole", "volume")),
    ("flow", "mole"),
    ("flow", "mass"),
)
_PURE = 0.99999


class Fields:
    """Values that are not set come from `base`, the stream that was assigned or last flashed."""

    def __init__(
        self, name: str, thermo: Thermo, base: Stream | None, context: Context, zero: Zero
    ) -> None:
        self._zero = zero
        self._name, self._thermo, self._context, self.base = name, thermo, context, base
        self.given: dict[tuple[str, str], Vector] = {}
        """By property and basis, in the order of setting."""
        self.defined_flow = "mass"
        """The basis of the total flow that counts first."""
        self.has_whole_flows = False
        """Whether the compounds' flows came from an accessor, which updates the totals too."""
        self._kept: dict[str, float] = {}
        """What ClearAllProps left of the base."""
        self._by_moles: set[int] = set()
        """The compounds whose mole flow the script itself has set."""
        self._emptied: set[tuple[str, str]] = set()

    def set(self, name: str, basis: str, values: Sequence[Any], positions: list[int]) -> None:
        size = len(self._thermo.compounds) if name in ("flow", "fraction") else 1
        if len(values) != (len(positions) or size):
            raise InputError(f"{name} takes {len(positions) or size} numbers, not {len(values)}.")
        numbers = np.array([0.0 if each is None else each for each in values], np.float64)
        if name in AMOUNTS and size == 1 and numbers[0] < 0:
            raise InputError(f"The flow of {self._name} cannot be negative, as {numbers[0]:g} is.")
        if positions:
            numbers, some = self.amount(name, basis).copy(), numbers
            numbers[positions] = some
        if name in STATE:
            self.forget(name)
        if name == "flow":
            self._join_flows(basis, numbers, positions or range(size))
        self.given.pop((name, basis), None)
        self.given[name, basis] = numbers

    def _join_flows(self, basis: str, flows: Vector, positions: Sequence[int]) -> None:
        """A compound's mass flow counts unless its own mole flow was set too."""
        moles = self.given.get(("flow", "mole"))
        if moles is None:
            self._by_moles.clear()
        if basis == "mole":
            self._by_moles.update(positions)
        elif moles is not None:
            others = [each for each in positions if each not in self._by_moles]
            moles[others] = flows[others] / self._thermo.molar_masses[others]

    def flows_to_fractions(self) -> None:
        """Before a new total flow, which leaves only their ratios of the compounds' flows."""
        if any(name == "flow" for name, _ in self.given):
            z = self._composition()
            self.forget("flow")
            self.given.setdefault(("fraction", "mole"), z)

    def empty(self, name: str, basis: str) -> None:
        """The script set this field to None."""
        self.given.pop((name, basis), None)
        self._emptied.add((name, basis))

    def forget(self, *names: str) -> None:
        self.given = {key: value for key, value in self.given.items() if key[0] not in names}

    def clear_composition(self) -> None:
        """Keeps T, P and the total flow alone. They yield to any that are set later."""
        base, self.base = self.base, None
        if base:
            self._kept = {"temperature": base.T, "pressure": base.P, "mass": base.mass_flow}
        self.forget("fraction", "flow", "enthalpy", "entropy", "phaseFraction")

    def amount(self, name: str, basis: str) -> Vector:
        """One of AMOUNTS as it now stands, with zeros for what is not known."""
        if (name, basis) in self.given:
            return self.given[name, basis]
        shares = z = self._composition()
        if basis == "mass" and z.any():
            shares = z * self._thermo.molar_masses / (z @ self._thermo.molar_masses)
        if name == "fraction":
            return shares
        total, given_as = self._total() or (0.0, basis)
        if given_as != basis:
            factor = float(z @ self._thermo.molar_masses) if basis == "mass" else 1.0
            total = self._moles(z) * factor
        return shares * total if name == "flow" else np.array([total])

    def flashed(self, names: Sequence[str]) -> Stream:
        """At the two named values. With none, the base's phases are kept if they can be."""
        z, total = self._composition(), self._total()
        if total is None and not (self._context.is_dwsim and self.given and not z.any()):
            raise InputError("Set its flow, or its totalFlow and fraction, or Assign a stream.")
        if not z.any():
            if total and total[0]:
                raise InputError("It has a flow, but no composition. Set its mole fractions.")
            z = self.base.z if self.base else equimolar(self._thermo.compounds)
        self._check_sum()
        if self.base and not (names or self._states()) and np.allclose(z, self.base.z, 1e-14, 0):
            mole = with_flow(self.base, 1.0)
        else:
            mole = self._reconciled(self._mole(z, names or self._usual()), names)
        stream = mole.scaled(self._moles(z, mole))
        if not self._context.is_dwsim:
            self._warn_of_lost_amount(stream)
        elif self.base is not None:
            self._warn_of_stale_fields(stream, self.base, has_spec=bool(names))
        return stream

    def _reconciled(self, mole: Stream, names: Sequence[str]) -> Stream:
        """Looks at the values that were set, but not flashed at. DWSIM passes over them."""
        states, chosen = self._states(), [name.removesuffix("F") for name in names or self._usual()]
        # A script that names its flash and sets those values may well add an estimate of T.
        is_decided = bool(names) and set(chosen) - {"pressure"} <= set(states)
        if is_decided or (self._context.is_dwsim and mole.z.max() <= _PURE):
            return mole
        others = {name: self._value(name, mole.z) for name in states if name not in chosen}
        mole, contradicting = reconciled(mole, chosen, others)
        for name in () if self._context.is_dwsim else contradicting:
            cure = "Call SetFlashSpec to choose."
            self._context.warn(contradiction(self._name, chosen, name, cure))
        return mole

    def _warn_of_lost_amount(self, stream: Stream) -> None:
        """By our own rules, the amount that was set last would count."""
        amounts = [key for key in self.given if key[0] in AMOUNTS]
        if len(amounts) > 1 and stream.flow:
            name, basis = amounts[-1]
            given, found = (
                self.given[name, basis],
                read(stream, phase_property(name), OVERALL, basis),
            )
            if np.abs(found - given).max() > SAME * found.sum():
                self._context.warn(
                    f"{self._name} does not have the {name} by {basis} that was set last. As in "
                    "DWSIM, another amount that the script set counts first. Set only one of them."
                )

    def _warn_of_stale_fields(self, stream: Stream, base: Stream, has_spec: bool) -> None:
        """We go by what the script set. DWSIM may prefer a field that Assign or a flash filled."""
        is_total_stale = (
            self.defined_flow == "mass"
            and ("totalFlow", "mass") not in {*self.given, *self._emptied}
            and not self.has_whole_flows
        )
        if is_total_stale and not math.isclose(stream.mass_flow, base.mass_flow, rel_tol=1e-6):
            self._context.warn(
                f"{self._name} has the flow that the script set. DWSIM would keep the mass flow "
                "that the stream had before. Use SetMolarFlow or SetMassFlow to make both agree."
            )
        if not has_spec and (usual := self._usual()) != TP and stream.z.max() <= _PURE:
            self._context.warn(
                f"{self._name} was flashed at its {' and '.join(usual)}. DWSIM goes by SpecType, "
                "which by default means temperature and pressure. Set it to make both agree."
            )

    def for_pure_outlet(self) -> Sequence[str]:
        """DWSIM flashes an outlet of one compound at P and h when it is asked for T and P."""
        states = self._states()
        if self._composition().max() <= _PURE or not states:
            return ()
        if "enthalpy" in states:
            return PH if self._context.is_dwsim else ()
        if "temperature" in states and "phaseFraction" not in states and self._context.is_dwsim:
            self._context.warn(
                f"{self._name} is one compound. It has the temperature that the script set, which "
                "DWSIM would ignore, as it flashes such an outlet at whatever enthalpy it holds."
            )
        is_throttled = self.base is not None and states == ["pressure"]
        difference = "An outlet of one compound keeps its temperature, and in DWSIM its enthalpy."
        return PH if is_throttled and self._context.follows_dwsim(difference) else ()

    def _states(self) -> list[str]:
        return [name for name, _ in self.given if name in STATE]

    def _usual(self) -> Sequence[str]:
        """The two values to flash at when the script names none."""
        states = self._states()
        if sorted(states) == ["phaseFraction", "temperature"]:
            return states
        others = [name for name in states if name not in TP]
        return TP if "temperature" in states or not others else ("pressure", others[-1])

    def _mole(self, z: Vector, names: Sequence[str]) -> Stream:
        """One mole, flashed at the named values."""
        return self._thermo.flash(z, **keywords(names, lambda name: self._value(name, z)))

    def _value(self, name: str, z: Vector) -> float:
        """As a flash takes it."""
        found = [(values[0], basis) for (n, basis), values in self.given.items() if n == name]
        if found:
            value, basis = found[0]
        elif self.base is not None:
            value, basis = getattr(self.base, STATE[name]), ""
            if name in ("enthalpy", "entropy"):  # DWSIM holds these by mass.
                value -= self._zero(name, self.base.z)
                value, basis = value / self.base.molar_mass, "mass"
        elif name in self._kept:
            value, basis = self._kept[name], ""
        elif name == "pressure":
            value, basis = self._context.variables.get(f"{self._name}_pressure"), ""
            if value is None:
                raise InputError(f"Set its pressure first, or the variable {self._name}_pressure.")
        else:
            raise InputError(f"Set its {name} first.")
        if basis == "mass" and name != "phaseFraction":
            value *= z @ self._thermo.molar_masses
        return float(value) + self._zero(name, z)

    def _composition(self) -> Vector:
        for key in _COMPOSITIONS:
            if key in self.given:
                masses = self._thermo.molar_masses if key[1] == "mass" else 1.0
                return split_flows(self.given[key] / masses, self._thermo.compounds)[1]
        return self.base.z if self.base else np.zeros(len(self._thermo.compounds))

    def _check_sum(self) -> None:
        key = next((key for key in _COMPOSITIONS[:2] if key in self.given), None)
        if key and (total := self.given[key].sum()) and abs(total - 1) > SAME:
            if not self._context.is_dwsim:
                raise InputError(f"Its fractions add up to {total:g}. Set some that add up to 1.")
            self._context.warn(
                f"The fractions of {self._name} add up to {total:g}, now scaled to 1."
            )

    def _total(self) -> tuple[float, str] | None:
        for key in (("totalFlow", self.defined_flow), *_TOTALS):
            if key in self.given:
                return float(self.given[key].sum()), key[1]
        if self.base is None:
            return (self._kept["mass"], "mass") if self._kept else None
        is_molar = self.defined_flow == "mole"
        return (self.base.flow, "mole") if is_molar else (self.base.mass_flow, "mass")

    def _moles(self, z: Vector, mole: Stream | None = None) -> float:
        total, basis = self._total() or (0.0, "mole")
        if basis == "mole" or not (total and z.any()):
            return total if z.any() else 0.0
        if basis == "mass":
            return total / float(z @ self._thermo.molar_masses)
        return total * float((mole or self._mole(z, self._usual())).prop("density"))
