"""What the built-in mixture packages share: transport properties and binary parameters."""

import math
import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple, cast

import numpy as np

from capebridge.properties.builtin.transport import Transport
from capebridge.properties.databank import REFERENCE_T, Compound
from capebridge.properties.databank.ranges import freezing_point
from capebridge.properties.package import PropertyPackage
from capebridge.properties.solids import FORMATION
from capebridge.properties.state import Vector, as_number
from capebridge.standard.errors import InputError, ThermoError, ThermoWarning

Pairs = Mapping[tuple[str, str], Any]
KijTable = Callable[[Compound, Compound], tuple[float, str] | None]
"""Gives a pair's published kij and its source."""

GIVEN = "given"

_MOST_PAIRS_NAMED = 45
_LEAST_FRACTION = 1e-30
_REFRACTORY = 1500.0
"""K. A compound that melts above this is a solid without being declared one."""
_MISLEADING_HEAT = 2e4
"""J/mol, by which the heats of formation of a gas and its solid may fail to add up."""


class PairUsed(NamedTuple):
    """One pair's binary parameters, and where they came from."""

    first: str
    second: str
    values: dict[str, float]
    source: str


class MixturePackage(PropertyPackage, abstract=True):
    """`pairs_used` lists the binary parameters that an instance has taken."""

    second_liquid = None
    _has_true_roots = True

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.pairs_used: list[PairUsed] = []

    def viscosity(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._transport.viscosity(phase, T, P, x, self._true_volume(phase, T, P, x))

    def thermal_conductivity(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._transport.conductivity(phase, T, P, x, self._true_volume(phase, T, P, x))

    def surface_tension(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._transport.surface_tension(T, x)

    def _true_volume(self, phase: str, T: float, P: float, x: Vector) -> float | None:
        """The best molar volume that the package has, for transport properties."""
        return float(self.checked("volume", phase, T, P, x))

    def _is_always_solid(self, compound: Compound) -> bool:
        return freezing_point(compound) > _REFRACTORY and not compound.has_own("vaporPressure")

    def _constant_of(self, position: int, name: str) -> Any:
        if name in FORMATION and position in self._fluids and self._is_misleading(position):
            return None
        return super()._constant_of(position, name)

    def _is_misleading(self, position: int) -> bool:
        """Whether a compound's heat of formation as a gas would put its liquid far wrong.

        The gas of sulfur, a metal or a salt is single atoms or ion pairs, which is not what the
        databank's heat of vaporisation or critical point is about.
        """
        compound, gas = self.compound_data[position], "idealGasEnthalpyOfFormationAt25C"
        if compound.has_own(gas) or freezing_point(compound) < REFERENCE_T:
            return False
        as_gas, as_solid = compound.constant(gas), compound.constant(FORMATION[gas])
        if None in (as_gas, as_solid) or {"C", "H"} <= compound.atoms().keys():
            return False
        pure = np.eye(len(self.compounds))[position]
        try:
            vapor = self.checked("enthalpy", "vapor", REFERENCE_T, 1e-3, pure)
            liquid = self.checked("enthalpy", "liquid", REFERENCE_T, 1e5, pure)
        except ThermoError:
            return True
        fusion = compound.constant("heatOfFusionAtNormalFreezingPoint") or 0.0
        return bool(abs(as_gas - (vapor - liquid) - fusion - as_solid) > _MISLEADING_HEAT)

    @cached_property
    def _transport(self) -> Transport:
        return Transport(self.compound_data)

    def _note_pair(self, i: int, j: int, source: str, **values: float) -> None:
        self.pairs_used.append(PairUsed(self.compounds[i], self.compounds[j], values, source))

    def _kij_matrix(self, kij: Pairs, table: KijTable = lambda *_: None) -> Vector:
        """A given value comes first, then the table's, and last zero with a warning."""
        given, missing = self._by_position(kij, "kij", reverse=lambda value: value), []
        for value in given.values():
            if (number := as_number(value)) is None or not abs(number) < 1:
                raise InputError(f"kij must be a number between -1 and 1, not {value!r}.")
        matrix = np.zeros((len(self.compounds),) * 2)
        for i, j in combinations(self._fluids, 2):
            own = given.get((i, j), given.get((j, i)))
            pair = self.compound_data[i], self.compound_data[j]
            if found := table(*pair) if own is None else (float(own), GIVEN):
                matrix[i, j] = matrix[j, i] = found[0]
                self._note_pair(i, j, found[1], kij=found[0])
            else:
                missing.append((self.compounds[i], self.compounds[j]))
        self._warn_of_missing(missing, "kij", "Give each pair a kij, which may be 0.")
        return matrix

    def _by_position(
        self, pairs: Pairs, what: str, reverse: Callable[[Any], Any] | None = None
    ) -> dict[tuple[int, int], Any]:
        """A pair may also stand in the other order, with the value that `reverse` gives it."""
        found: dict[tuple[int, int], Any] = {}
        for pair, value in mapping(pairs, f"{what} maps pairs of compounds to values").items():
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise InputError(f"The keys of {what} are pairs of compounds, not {pair!r}.")
            i, j = map(self.position, pair)
            is_twice = (j, i) in found and not (
                reverse and np.array_equal(reverse(found[j, i]), value)
            )
            if i == j or (i, j) in found or is_twice:
                raise InputError(
                    f"{what} of {pair[0]} and {pair[1]}: give one value for two compounds."
                )
            found[i, j] = value
        return found

    def _by_compound(self, values: Mapping[str, Any], what: str) -> dict[int, Any]:
        given = mapping(values, f"{what} maps compounds to values")
        return {self.position(name): value for name, value in given.items()}

    def _fluid_fractions(self, x: Vector) -> Vector:
        """For a library that knows nothing of the solids, and cannot take a fraction of zero."""
        amounts = np.maximum(x[self._fluids], _LEAST_FRACTION)
        return np.asarray(amounts / amounts.sum())

    def _warn_of_missing(
        self, pairs: Iterable[tuple[str, str]], what: str, cure: str, taken: str = "zero"
    ) -> None:
        names = [f"{first} / {second}" for first, second in pairs]
        if names:
            more = len(names) - _MOST_PAIRS_NAMED
            listed = "; ".join(names[:_MOST_PAIRS_NAMED]) + (
                f"; and {more} more" if more > 0 else ""
            )
            message = f"{type(self).__name__} has no {what} for {listed}. It takes {taken}. {cure}"
            warnings.warn(message, ThermoWarning, stacklevel=3)


def mapping(value: object, rule: str) -> Mapping[Any, Any]:
    """Anything with `items` will do, such as a Series of pandas."""
    if not hasattr(value, "items"):
        raise InputError(f"{rule}. Give a dict, not {value!r}.")
    return cast(Mapping[Any, Any], value)


def numbers(values: object, counts: Collection[int], rule: str) -> list[float]:
    """A row of parameters, which must have one of these lengths."""
    values = values.tolist() if isinstance(values, np.ndarray) else values
    row = [as_number(each) for each in values] if isinstance(values, list | tuple) else []
    found = [each for each in row if each is not None and math.isfinite(each)]
    if len(found) != len(row) or len(row) not in counts:
        raise InputError(f"{rule}, not {values!r}.")
    return found
