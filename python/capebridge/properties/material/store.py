"""A material's values, each kept in the basis in which it was set."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from capebridge.properties.state import Vector, frozen
from capebridge.properties.thermo import Thermo
from capebridge.standard.errors import InputError, ModelError, NotAvailableError
from capebridge.standard.properties import Property, phase_property

Place = str | tuple[str, str] | None
"""A phase's label, the two labels of a two-phase property, or None for the overall mixture."""

MOLE, MASS = "mole", "mass"


class Stored(NamedTuple):
    values: Vector
    basis: str


class Store:
    def __init__(self, thermo: Thermo) -> None:
        self.thermo = thermo
        self.values: dict[tuple[Place, str], Stored] = {}
        self.present: list[str] = []
        self.in_equilibrium = False
        self.read_only = False

    def require_writable(self) -> None:
        if self.read_only:
            raise ModelError("This material is a feed, which a unit may only read. Work on a copy.")

    def clear(self) -> None:
        self.require_writable()
        self.values, self.present, self.in_equilibrium = {}, [], False

    def copy_from(self, source: "Store") -> None:
        self.require_writable()
        if (source.thermo.compounds, source.thermo.phase_kinds) != (
            self.thermo.compounds,
            self.thermo.phase_kinds,
        ):
            raise InputError("The two materials have different compounds or phases.")
        self.values, self.present = dict(source.values), list(source.present)
        self.in_equilibrium = source.in_equilibrium

    def keep_phases(self, labels: list[str]) -> None:
        self.require_writable()
        gone = set(self.present) - set(labels)
        self.values = {
            (place, name): stored
            for (place, name), stored in self.values.items()
            if gone.isdisjoint(place if isinstance(place, tuple) else [place])
        }
        self.present, self.in_equilibrium = list(dict.fromkeys(labels)), False

    def set(self, wanted: Property, place: Place, basis: str | None, values: ArrayLike) -> None:
        self.require_writable()
        stored = Stored(self._numbers(wanted, place, values), _basis(wanted, place, basis))
        # The two ways to give amounts must never disagree.
        if wanted.name in ("fraction", "totalFlow") and (place, "flow") in self.values:
            flow = self.values.pop((place, "flow"))
            self.values[place, "totalFlow"] = Stored(frozen([flow.values.sum()]), flow.basis)
            if flow.values.sum() > 0:
                self.values[place, "fraction"] = Stored(
                    frozen(flow.values / flow.values.sum()), flow.basis
                )
        if wanted.name == "flow":
            self.values.pop((place, "totalFlow"), None)
            if stored.values.sum() != 0:
                self.values.pop((place, "fraction"), None)
        if wanted.name in ("temperature", "pressure") and place is None:
            # A phase follows the overall value until it is given its own.
            self.values = {key: each for key, each in self.values.items() if key[1] != wanted.name}
        self.values[place, wanted.name] = stored
        if isinstance(place, str) and place not in self.present:
            self.present.append(place)
        self.in_equilibrium = False

    def get(self, wanted: Property, place: Place, basis: str | None) -> Vector:
        basis = _basis(wanted, place, basis)
        stored = self.values.get((place, wanted.name))
        if stored is None:
            return frozen(self._derived(wanted, place, basis))
        if stored.basis == basis:
            return stored.values
        return frozen(self._converted(wanted, place, stored.values, 1 if basis == MASS else -1))

    def _read(self, name: str, place: Place, basis: str = "") -> Vector:
        return self.get(phase_property(name), place, basis)

    def _derived(self, wanted: Property, place: Place, basis: str) -> Vector:
        """A value that was not set, but follows from others."""
        name, flow = wanted.name, (place, "flow") in self.values
        if name in ("temperature", "pressure") and place is not None:
            return self._read(name, None)
        if name == "totalFlow" and flow:
            return np.array([self._read("flow", place, basis).sum()])
        if name == "totalFlow" and place is not None:
            return self._read(name, None, basis) * self._read("phaseFraction", place, basis)
        if name == "fraction" and flow and (flows := self._read("flow", place, basis)).sum() > 0:
            return flows / float(flows.sum())
        if name == "flow":
            return self._read("totalFlow", place, basis) * self._read("fraction", place, basis)
        if name == "molecularWeight":
            return np.array([1000 * self._molar_mass(place)])
        where = "the mixture" if place is None else place
        raise NotAvailableError(
            f"The material has no {name} for {where}. Set or calculate it first."
        )

    def _converted(
        self, wanted: Property, place: Place, values: Vector, towards_mass: int
    ) -> Vector:
        """`towards_mass` is 1 from moles to mass, and -1 from mass to moles."""
        if wanted.derivative in ("Dmoles", "DmolFraction"):
            raise InputError(
                f"{wanted.name} cannot change its basis. Ask for the one it was set in."
            )
        if wanted.name in ("flow", "fraction"):
            converted = values * self.thermo.molar_masses**towards_mass
            if wanted.name == "fraction" and not converted.sum() > 0:
                raise NotAvailableError("Fractions change their basis only when all are known.")
            return converted if wanted.name == "flow" else converted / converted.sum()
        if wanted.name == "phaseFraction":
            basis = MOLE if towards_mass > 0 else MASS
            shares = {label: self.values.get((label, wanted.name)) for label in self.present}
            if any(share is None or share.basis != basis for share in shares.values()):
                raise NotAvailableError(
                    "Phase fractions change their basis only when all are known in one."
                )
            weighted = {
                label: share.values * self._molar_mass(label) ** towards_mass
                if share.values[0]
                else share.values
                for label, share in shares.items()
                if share
            }
            return weighted[str(place)] / sum(weighted.values())
        result: Vector = values * self._molar_mass(place) ** (wanted.basis_order * towards_mass)
        return result

    def _molar_mass(self, place: Place) -> float:
        x = self._read("fraction", place, MOLE)
        if not x.sum() > 0:
            raise NotAvailableError("A value changes its basis only when the composition is known.")
        return float(x @ self.thermo.molar_masses / x.sum())

    def _numbers(self, wanted: Property, place: Place, values: ArrayLike) -> Vector:
        count = len(self.thermo.compounds) ** wanted.rank
        if isinstance(place, tuple) and wanted.derivative in ("Dmoles", "DmolFraction"):
            count *= 2
        array = numbers_for(wanted, values, count)
        if wanted.name in ("temperature", "pressure") and not 0 < array[0] < math.inf:
            raise InputError(f"The {wanted.name} must be above 0, not {array[0]:g}.")
        return frozen(array)


def numbers_for(wanted: Property, values: ArrayLike, count: int) -> Vector:
    try:
        array = np.atleast_1d(values)
    except ValueError:  # Lists of unequal length.
        array = np.empty(0)
    if array.dtype.kind not in "fiu" or array.shape != (count,):
        raise InputError(f"{wanted.name} takes {count} numbers, not {values!r}.")
    return array


def _basis(wanted: Property, place: Place, basis: str | None) -> str:
    if wanted.name == "phaseFraction" and place is None:
        raise InputError("The overall mixture has no phaseFraction. Name a phase.")
    folded = str(basis or "").casefold()
    if folded not in ((MOLE, MASS) if wanted.basis_order else ("",)):
        needed = "the basis Mole or Mass" if wanted.basis_order else "no basis"
        raise InputError(f"{wanted.name} takes {needed}, not {basis!r}.")
    return folded
