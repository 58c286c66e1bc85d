"""The part of a property package that calls the author's methods, and derives the rest."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np

from capebridge.properties import derivatives, derived, entropy, lumping, volatility
from capebridge.properties.databank import REFERENCE_T
from capebridge.properties.derived import LN_PHI, Point
from capebridge.properties.entropy import IDEAL_GAS_P
from capebridge.properties.many import States, Vectorised
from capebridge.properties.methods import checked_call
from capebridge.properties.pure_data import PureData
from capebridge.properties.state import GAS_CONSTANT, PhaseKind, PhaseState, Vector
from capebridge.standard import compounds as standard
from capebridge.standard.errors import NoRootError, NotAvailableError, ThermoError
from capebridge.standard.properties import Property, phase_property

_FORMATION_H = "idealGasEnthalpyOfFormationAt25C"
_FORMATION_G = "idealGasGibbsFreeEnergyOfFormationAt25C"
_FORMATION_P = 1e5
_SHIFTED = {
    "enthalpyF": "enthalpy",
    "enthalpyNF": "enthalpy",
    "entropyF": "entropy",
    "entropyNF": "entropy",
}
"""Properties that differ from h or s only in their reference state."""


class PhaseProperties(PureData):
    """A base of `PropertyPackage`, which sets these attributes."""

    _only_phase: PhaseKind | None
    _methods: ClassVar[dict[str, str]]
    """The name of the author's method for each CAPE-OPEN property."""
    _held_back: list[int]
    """The positions of the non-volatile compounds."""
    _vectorised: Vectorised

    def offers(self, name: str) -> bool:
        stem = name.partition(".")[0]
        if stem in standard.CONSTANTS:
            return any(each.constant(stem) is not None for each in self.compound_data)
        if stem in standard.OF_T_OR_P:
            return any(self._correlations_of(stem))
        stem = phase_property(name).stem
        if stem in self._methods or stem in ("kvalue", "logKvalue"):
            return True
        if stem == "entropy":
            return not self._why_no_entropy
        if stem in _SHIFTED:
            needed = {"enthalpyF": [_FORMATION_H], "entropyF": [_FORMATION_H, _FORMATION_G]}
            has_gas = self._only_phase != "liquid" and self.offers(_SHIFTED[stem])
            return has_gas and not np.isnan([*map(self._formation, needed.get(stem, []))]).any()
        if stem == "molecularWeight":
            return self._has_all([stem])
        return stem in derived.RULES and all(map(self.offers, derived.RULES[stem].needs))

    def calculate_property(self, wanted: Property, phase: PhaseState) -> Vector:
        if len(phase.parts) == 1:
            phase = replace(phase, kind=phase.parts[0].kind, parts=())
        evaluate = lumping.Lump(self, phase).evaluate if phase.parts else self._evaluate
        try:
            value = Point(evaluate, phase.kind, phase.T, phase.P, phase.x)(wanted.name)
        except ZeroDivisionError:
            raise ThermoError(f"This package's {phase.kind} has no finite {wanted.name}.") from None
        return np.asarray(value, np.float64).ravel()

    def calculate_states(self, wanted: Sequence[Property], states: States) -> list[Vector]:
        found = [
            self._vectorised.values(self, each, states) if self._may_vectorise(each) else None
            for each in wanted
        ]
        rest = [each for each, values in zip(wanted, found, strict=True) if values is None]
        singly = iter(super().calculate_states(rest, states) if rest else ())
        return [next(singly) if values is None else values for values in found]

    def two_phase_property(self, wanted: Property, first: PhaseState, second: PhaseState) -> Vector:
        if wanted.stem != "surfaceTension":
            return super().two_phase_property(wanted, first, second)
        if {first.kind, second.kind} != {"vapor", "liquid"}:
            raise NotAvailableError("Surface tension is known only between vapour and liquid.")
        values = self.calculate_property(wanted, first if first.kind == "liquid" else second)
        if not wanted.rank:
            return values
        return np.concatenate([values * (phase.kind == "liquid") for phase in (first, second)])

    def checked(self, name: str, phase: str, T: float, P: float, x: Vector) -> Any:
        """Calls the author's method for a property, and checks the result."""
        if name not in self._methods:
            if name == "entropy" and not self._why_no_entropy:
                return entropy.from_gibbs_energy(self, phase, T, P, x)
            why = self._why_no_entropy if name == "entropy" else ""
            raise NotAvailableError(
                f"{type(self).__name__} has no {name}. {why}Add a method of that name to the class."
            )
        if self._only_phase and phase != self._only_phase:
            raise NoRootError(f"{type(self).__name__} describes only the {self._only_phase}.")
        x.setflags(write=False)
        method = getattr(self, self._methods[name])
        if self._held_back and name.startswith(LN_PHI):
            return volatility.ln_phi(method, name, self._held_back, phase, T, P, x)
        return checked_call(method, (len(x),) * phase_property(name).rank, phase, T, P, x)

    def _may_vectorise(self, wanted: Property) -> bool:
        is_plain = type(self).calculate_property is PhaseProperties.calculate_property
        is_amended = self._held_back or self._solids or self._only_phase
        return is_plain and not is_amended and self._vectorised.offers(self, wanted)

    def _evaluate(self, name: str, at: Point) -> Any:
        if self._solids:
            return self._solids.evaluate(self, name, at)
        if name in self._methods:
            return self.checked(name, at.phase, at.T, at.P, at.x)
        return self._derive(name, at)

    def _derive(self, name: str, at: Point) -> Any:
        """A property for which the author has no method."""
        wanted = phase_property(name)
        if wanted.derivative and wanted.stem in _SHIFTED and wanted.stem not in self._methods:
            slope = at(f"{_SHIFTED[wanted.stem]}.{wanted.derivative}")
            if not wanted.rank:
                return slope
            shift = self._shift(wanted.stem)
            return slope + shift - (at.x @ shift if wanted.derivative == "DmolFraction" else 0)
        if wanted.derivative:
            stem = phase_property(wanted.stem)
            together = partial(self._vectorised.at_points, self, stem)
            is_vectorised = at.evaluate == self._evaluate and self._may_vectorise(stem)
            by_rule = wanted.stem not in self._methods
            return derivatives.derivative(wanted, at, by_rule, together if is_vectorised else None)
        if name in derived.RULES:
            return derived.RULES[name].formula(at)
        if name in _SHIFTED:
            return at(_SHIFTED[name]) + at.x @ self._shift(name)
        if name == "molecularWeight":
            return 1000 * at.x @ self.molar_masses
        return self.checked(name, at.phase, at.T, at.P, at.x)

    @cached_property
    def _why_no_entropy(self) -> str:
        """Nothing, if the entropy follows from ln_phi and enthalpy."""
        return entropy.inconsistency(self, len(self.compounds))

    def _shift(self, name: str) -> Vector:
        """From the author's reference state to the ideal gases, or their elements, at 298.15 K."""
        gas = Point(
            self._evaluate, "vapor", REFERENCE_T, IDEAL_GAS_P, np.zeros(len(self.compounds))
        )
        is_fluid = ~self.solid_at(REFERENCE_T, _FORMATION_P)
        shift: Vector = -np.array(gas.each_pure(_SHIFTED[name])) * is_fluid
        if name == "enthalpyF":
            shift += self._formation(_FORMATION_H)
        if name.startswith("entropy"):
            shift += GAS_CONSTANT * math.log(_FORMATION_P / IDEAL_GAS_P) * is_fluid
        if name == "entropyF":
            shift += (self._formation(_FORMATION_H) - self._formation(_FORMATION_G)) / REFERENCE_T
        if lacking := ", ".join(np.array(self.compounds)[np.isnan(shift)]):
            raise NotAvailableError(
                f"{name} needs the formation data of {lacking}. Give them in a Compound."
            )
        return shift
