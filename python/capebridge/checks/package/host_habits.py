"""Calls a package in the irregular ways that real hosts do, and compares with the regular way."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress

import numpy as np
from numpy.typing import ArrayLike

from capebridge.bridge.host.gateway import HostError
from capebridge.bridge.host.material_calls import specifications11
from capebridge.bridge.served.material import ServedMaterial
from capebridge.checks.package.consistency import is_invariant, phases_of
from capebridge.checks.rows import AGREEMENT, require
from capebridge.client import runtime
from capebridge.client.package import ComPackage
from capebridge.properties import MaterialObject, Stream, Vector
from capebridge.properties.material.catalogue import Names
from capebridge.properties.state import Phases
from capebridge.standard.errors import InputError
from capebridge.standard.properties import SINGLE_PHASE, SPECIAL, phase_property

DECLINED = ("ECapeThrmPropertyNotAvailable", "ECapeComputation")
"""The errors by which a package says that it has no value for a phase or a state."""

_ROUTINE = "ICapeThermoPropertyRoutine."


class Host:
    """Makes one version's calls on a package, with a material of the check's choosing."""

    def __init__(self, package: ComPackage, version: str) -> None:
        self.package, self.is_old, self.call = package, version == "1.0", package.component.call
        self._handle = 0

    @contextmanager
    def lending(self, material: MaterialObject, phases: Phases = ()) -> Iterator[MaterialObject]:
        """On Thermo 1.1 this replaces the package's own material, so ask it for values first."""
        for phase in phases:
            material.access.put("temperature", phase.T)
            material.access.put("pressure", phase.P)
            material.access.put("phaseFraction", phase.fraction, phase.label)
            material.access.put("fraction", phase.x, phase.label)
        with runtime.expose(ServedMaterial(material)) as lent:
            self._handle = lent.handle
            if not self.is_old:
                self.call("ICapeThermoMaterialContext.SetMaterial", lent.handle)
            yield material

    def calculate(self, name: str, label: str) -> None:
        if self.is_old:
            method = "ICapeThermoCalculationRoutine.CalcProp"
            self.call(method, self._handle, (name,), (label,), "Mixture")
        elif phase_property(name).is_two_phase:
            self.call(_ROUTINE + "CalcTwoPhaseProp", (name,), (label,))
        else:
            self.call(_ROUTINE + "CalcSinglePhaseProp", (name,), label)

    def flash_at_t_and_p(self) -> None:
        if self.is_old:
            self.call("ICapeThermoEquilibriumServer.CalcEquilibrium", self._handle, "TP", None)
        else:
            specifications = specifications11(("T", "P"), "")
            self.call("ICapeThermoEquilibriumRoutine.CalcEquilibrium", *specifications)


class _WithoutConditions(MaterialObject):
    def get_single_phase_prop(self, name: str, phase: str, basis: str | None = None) -> Vector:
        if name in ("temperature", "pressure"):
            raise InputError(f"This material gives a phase's {name} only by GetTPFraction.")
        return super().get_single_phase_prop(name, phase, basis)


class _KeepingPhases(MaterialObject):
    def set_present_phases(self, phases: Names) -> None:
        """Does nothing, as in some simulators."""

    def get_present_phases(self) -> list[str]:
        return [*self.thermo.phase_kinds, ""]


def ask_for_all(host: Host, state: Stream, but: Collection[str]) -> None:
    """After each flash some hosts ask for all that a package lists, one property at a time."""
    names = [each.name for each in SINGLE_PHASE if each.name not in (*SPECIAL, *but)]
    for phase in phases_of([state]):
        with host.lending(MaterialObject(host.package), (phase,)) as material:
            for name in filter(host.package.offers, names):
                try:
                    host.calculate(name, phase.label)
                except HostError as error:
                    require(host.call("ECapeRoot.name") in DECLINED, f"{name}: {error}")
                else:
                    material.access.numbers(name, phase.label)  # It must have been stored.


def _loose_labels(host: Host, states: list[Stream]) -> None:
    """One label for two phases, and on Thermo 1.0 also a blank or a number for a label."""
    pairs = (tuple(phases_of([state]))[:2] for state in states)
    phases = next((p for p in pairs if [each.kind for each in p] == ["vapor", "liquid"]), None)
    if phases is None:
        return
    labels = [phase.label for phase in phases]
    regular = {}
    for name in filter(host.package.offers, ("kvalue", "surfaceTension")):
        with suppress(HostError):  # The row of properties reports it.
            regular[name] = host.package.two_phase_property(phase_property(name), *phases)
    for name, expected in regular.items():
        for label in ["".join(labels), *[""] * host.is_old]:
            with host.lending(MaterialObject(host.package), phases) as material:
                host.calculate(name, label)
                _require_same(material.get_two_phase_prop(name, labels), expected, name)
    if host.is_old:
        _require_enthalpies(host, MaterialObject(host.package), phases, ["5"])


def _conditions_with_fractions(host: Host, states: list[Stream]) -> None:
    """The material gives a phase's T and P only by GetTPFraction."""
    if host.is_old:
        return
    phases = tuple(phases_of(states[:1]))
    labels = [phase.label for phase in phases]
    _require_enthalpies(host, _WithoutConditions(host.package), phases, labels)


def _material_used_again(host: Host, states: list[Stream]) -> None:
    """One material is flashed at state after state, and never drops a phase."""
    fixed = [s for s in states if not is_invariant(s)]
    if len(fixed) < 2:
        return
    with host.lending(_KeepingPhases(host.package)) as material:
        for label in host.package.phase_kinds:
            material.access.put("phaseFraction", 0.0, label)
        for state in fixed:
            for name, value in (("temperature", state.T), ("pressure", state.P)):
                material.access.put(name, value)
            material.access.put("fraction", state.z)
            host.flash_at_t_and_p()
            expected = dict.fromkeys(host.package.phase_kinds, 0.0)
            expected |= {phase.label: phase.fraction for phase in phases_of([state])}
            found = [material.access.number("phaseFraction", label) for label in expected]
            _require_same(found, list(expected.values()), "amount of each phase")


def _require_enthalpies(
    host: Host, material: MaterialObject, phases: Phases, labels: list[str]
) -> None:
    wanted = phase_property("enthalpy")
    expected = [host.package.calculate_property(wanted, phase)[0] for phase in phases]
    with host.lending(material, phases):
        for label in labels:
            host.calculate("enthalpy", label)
        found = [material.access.number("enthalpy", phase.label) for phase in phases]
    _require_same(found, expected, "enthalpy")


def _require_same(found: ArrayLike, expected: ArrayLike, what: str) -> None:
    require(
        np.allclose(found, expected, rtol=AGREEMENT, atol=AGREEMENT),
        f"Asked in this way, the {what} is {np.ravel(found)} and not {np.ravel(expected)}. "
        "A result must not depend on the calls before it.",
    )


IRREGULAR = (_loose_labels, _conditions_with_fractions, _material_used_again)
"""Each takes a newly opened package."""
