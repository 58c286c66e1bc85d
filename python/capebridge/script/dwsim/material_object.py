"""The calls of CAPE-OPEN's material object, such as GetProp, as DWSIM's streams take them."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from capebridge.properties import Stream, Thermo
from capebridge.properties.material.calculator import Calculator
from capebridge.properties.state import Vector
from capebridge.script.dwsim.contents import Contents
from capebridge.script.dwsim.context import Context
from capebridge.script.dwsim.imitation import Imitation, Values
from capebridge.script.dwsim.package import fractions_of, pure_property
from capebridge.script.dwsim.reading import ALWAYS_KNOWN, OVERALL, phase_named
from capebridge.script.dwsim.state import AMOUNTS, STATE, TP
from capebridge.standard.errors import InputError
from capebridge.standard.properties import Property, phase_property

Ids = Iterable[str] | None

# Names that GetProp and SetProp have in DWSIM alone, and any basis that they imply.
_OWN_NAMES = {
    "moles": ("totalFlow", "mole"),
    "mass": ("totalFlow", "mass"),
    "molarfraction": ("fraction", ""),
    "massfraction": ("fraction", ""),
    "enthalpynf": ("enthalpy", ""),
    "entropynf": ("entropy", ""),
}
_CONCENTRATIONS = {"concentration": "mass", "molarity": "mole"}
_FIXED_BASES = {"density": ("mass", "kg/m3"), "volume": ("mole", "m3/mol")}
# DWSIM's GetProp knows these labels, and takes any other for the whole stream.
_LABELS = {"vapor": "vapor", "liquid": "liquid1", "liquid2": "liquid2", "solid": "solid"}
BASES = ("mass", "mole", "volume")
"""In the order of DWSIM's FlowSpec."""


class MaterialObject(Imitation):
    _advice = "GetProp and SetProp reach any CAPE-OPEN property."

    def __init__(self, name: str, link: Stream, context: Context) -> None:
        super().__init__(name)
        self._contents, self._context = Contents(name, link, context), context
        self._was_cleared = False

    @property
    def _thermo(self) -> Thermo:
        return self._contents.thermo

    def GetNumCompounds(self) -> int:
        return len(self._thermo.compounds)

    GetNumComponents = GetNumCompounds

    def GetComponentConstant(self, names: Iterable[str], ids: Ids = None) -> Values:
        names, ids = _listed(names), _listed(ids)
        values = Calculator(self._thermo).constants(names, ids or None)
        count = len(ids or self._thermo.compounds)
        difference = "GetComponentConstant lists by constant here, and by compound in DWSIM."
        if min(len(names), count) > 1 and self._context.follows_dwsim(difference):
            return Values(value for i in range(count) for value in values[i::count])
        return Values(values)

    GetCompoundConstant = GetComponentConstant

    def GetTDependentProperty(
        self, names: Iterable[str], T: float, ids: Ids = None, result: object = None
    ) -> Values:
        positions = map(self._thermo.position, _listed(ids) or self._thermo.compounds)
        return Values(
            pure_property(self._thermo, name, T, i) for i in positions for name in _listed(names)
        )

    def GetProp(
        self,
        name: str,
        phase: str,
        ids: Ids = None,
        calculation: str = "",
        basis: str | None = None,
    ) -> Any:
        if basis is None and ids is None and not calculation and self._context.is_dwsim:
            return self.GetProp(name, phase, None, "Mixture", "mass")[0]
        if per_volume := _CONCENTRATIONS.get(name.casefold()):
            (volume,) = self.GetProp("totalFlow", phase, None, "", "volume")
            flows = self.GetProp("flow", phase, ids, "", per_volume)
            return Values(flow and flow / volume for flow in flows)
        self._context.current = self
        (wanted, basis), part = self._property(name, basis), self._part(phase)
        if basis == "volume" and wanted.name not in ("totalFlow", "phaseFraction"):
            if self._context.is_dwsim:
                return Values()
            raise InputError(f'{wanted.name} needs the basis "mole" or "mass", not "volume".')
        positions = self._positions(ids, wanted)
        values = self._values(wanted, part, basis)
        return Values((values[positions] if positions else values).tolist())

    def SetProp(
        self, name: str, phase: str, ids: Ids, calculation: str, basis: str, values: Any
    ) -> None:
        self._context.current = self
        (wanted, basis), part = self._property(name, basis, to_read=False), phase_named(phase)
        is_placed = part == ("vapor" if wanted.name == "phaseFraction" else OVERALL)
        if self._context.is_dwsim:
            if wanted.name not in TP and not (is_placed and wanted.name in (*STATE, *AMOUNTS)):
                return  # DWSIM takes it, and its next flash overwrites it.
        elif not is_placed:
            raise InputError(
                f'{self._name} takes "Overall" values, and the phaseFraction of "Vapor". '
                "Its flash finds the rest."
            )
        if basis == "volume" and wanted.name != "totalFlow":
            raise InputError(f'Set {wanted.name} on the basis "mole" or "mass".')
        numbers = list(values) if np.iterable(values) else [values]
        if self._context.is_dwsim and not wanted.rank:
            numbers = numbers[:1]
            self._warn_if_lost(wanted, basis)
        positions = self._positions(ids, wanted)
        self._contents.set(wanted, basis, numbers, positions, by_our_rules=basis != "volume")

    def CalcEquilibrium(self, flash_type: str, properties: object = None) -> None:
        self._context.current = self
        self._contents.settle(Calculator(self._thermo).flash_names10(flash_type))

    # The arguments of GetProp and SetProp

    def _property(self, name: str, basis: str | None, to_read: bool = True) -> tuple[Property, str]:
        """Scripts give a basis where none applies, and none for mole fractions."""
        folded = (basis or "").strip().casefold().replace("molar", "mole")
        is_standard = name.casefold().endswith("nf") and not self._context.is_dwsim
        if name.casefold() in _OWN_NAMES and not is_standard:
            name, implied = _OWN_NAMES[name.casefold()]
            folded = implied or folded
        wanted = phase_property(name)
        if not wanted.basis_order:
            return wanted, ""
        fixed, unit = _FIXED_BASES.get(wanted.name, (folded, ""))
        if to_read and fixed != folded:
            difference = (
                f"DWSIM gives the {wanted.name} in {unit} whatever the basis, and we do not."
            )
            if folded not in ("mole", "mass") or self._context.follows_dwsim(difference):
                return wanted, fixed
        if folded not in BASES and (folded or wanted.unit != "1"):
            raise InputError(f'{wanted.name} needs the basis "mole" or "mass", not {basis!r}.')
        return wanted, folded or "mole"

    def _warn_if_lost(self, wanted: Property, basis: str) -> None:
        is_molar_heat = basis == "mole" and wanted.name in ("enthalpy", "entropy")
        is_at_risk = is_molar_heat and self._was_cleared
        if is_at_risk and not any(fractions_of(self._contents, OVERALL, "mole")):
            self._context.warn(
                f"{self._name} has the molar {wanted.name} that the script set. DWSIM would lose "
                "it and take zero, as it was set before the composition."
            )

    def _part(self, label: str) -> str:
        phase = phase_named(label)
        theirs = _LABELS.get(label.casefold(), OVERALL)
        if theirs == phase:
            return phase
        if theirs == OVERALL:
            return self._whole_in_place_of(label, phase, "Liquid")
        difference = 'The phase "Liquid" is all liquids here, and the first in DWSIM.'
        has_two = self._contents.phase_count(phase) > 1 and not self._contents.lacks(phase)
        return theirs if has_two and self._context.follows_dwsim(difference) else phase

    def _whole_in_place_of(self, label: str, phase: str, better: str) -> str:
        if not self._contents.lacks(phase) and self._contents.phase_count(OVERALL) == 1:
            return phase
        difference = f'DWSIM takes "{label}" here for the whole stream. It knows "{better}".'
        if not self._context.follows_dwsim(difference):
            return phase
        self._context.warn(difference)
        return OVERALL

    def _values(self, wanted: Property, phase: str, basis: str) -> Vector:
        is_zero = wanted.name == "fraction" or wanted.name not in ALWAYS_KNOWN
        if is_zero and not wanted.is_two_phase and self._contents.lacks(phase):
            difference = f"DWSIM gives zero for the {wanted.name} of an absent phase."
            if self._context.follows_dwsim(difference):
                return np.zeros(len(self._thermo.compounds) ** wanted.rank)
        return self._contents.get(wanted, phase, basis)

    def _positions(self, ids: Ids, wanted: Property) -> list[int]:
        return [self._thermo.position(each) for each in _listed(ids)] if wanted.rank == 1 else []


def _listed(names: Ids) -> Sequence[str]:
    return [] if names is None else [names] * bool(names) if isinstance(names, str) else list(names)
