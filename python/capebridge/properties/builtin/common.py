"""What the built-in mixture packages share: transport properties and binary parameters."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from capebridge.properties.databank import thermo_data
from capebridge.properties.package import PropertyPackage
from capebridge.properties.state import Vector
from capebridge.standard.errors import InputError, NotAvailableError, ThermoWarning

Pairs = Mapping[tuple[str, str], Any]

_MOST_PAIRS_NAMED = 45


class MixturePackage(PropertyPackage, abstract=True):
    """Transport properties by thermo's default mixing rules, for compounds in its databank."""

    def viscosity(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._mixed("Viscosity", phase, T, P, x)

    def thermal_conductivity(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._mixed("ThermalConductivity", phase, T, P, x)

    def surface_tension(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._mixed("SurfaceTension", "", T, P, x)

    def _mixed(self, name: str, phase: str, T: float, P: float, x: Vector) -> float:
        if own := [each.name for each in self.compound_data if not each.cas]:
            raise NotAvailableError(
                f"The databank has no transport properties for {', '.join(own)}."
            )
        correlations = thermo_data(tuple(each.cas for each in self.compound_data))[1]
        state = {"vapor": "Gas", "liquid": "Liquid", "": ""}[phase]
        value = getattr(correlations, f"{name}{state}Mixture").mixture_property(T, P, x.tolist())
        return float("nan") if value is None else float(value)

    def _by_position(self, pairs: Pairs, what: str) -> dict[tuple[int, int], Any]:
        found: dict[tuple[int, int], Any] = {}
        for pair, value in pairs.items():
            if not isinstance(pair, tuple) or len(pair) != 2:
                raise InputError(f"The keys of {what} are pairs of compounds, not {pair!r}.")
            i, j = map(self.compounds.index, pair)
            if i == j or (i, j) in found or found.get((j, i), value) != value:
                raise InputError(
                    f"{what} of {pair[0]} and {pair[1]}: give one value for two compounds."
                )
            found[i, j] = value
        return found

    def _warn_of_missing(self, pairs: Iterable[tuple[str, str]], what: str, cure: str) -> None:
        names = [f"{first} / {second}" for first, second in pairs]
        if names:
            more = len(names) - _MOST_PAIRS_NAMED
            listed = "; ".join(names[:_MOST_PAIRS_NAMED]) + (
                f"; and {more} more" if more > 0 else ""
            )
            message = f"{type(self).__name__} has no {what} for {listed}. It takes zero. {cure}"
            warnings.warn(message, ThermoWarning, stacklevel=3)
