"""A CAPE-OPEN property package behind our thermodynamics protocol."""

import threading
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, Self

import numpy as np

from capebridge.bridge.host import own_states
from capebridge.bridge.host.gateway import HostError, HostObject
from capebridge.bridge.host.material_calls import (
    SPECIFIED,
    flash_type10,
    pure_calculation10,
    pure_conditions10,
    specifications11,
)
from capebridge.bridge.host.phase_list import kind_by_name
from capebridge.bridge.separate.address import Remote, is_remote
from capebridge.bridge.served.material import ServedMaterial
from capebridge.bridge.served.package import ServedPackage
from capebridge.client import parameters, runtime
from capebridge.client.life_cycle import start
from capebridge.properties import Compounds, MaterialObject, PropertyPackage, Thermo
from capebridge.properties.many import States
from capebridge.properties.material.material_object import StoreAccess
from capebridge.properties.state import (
    PhaseKind,
    Phases,
    PhaseState,
    Specification,
    Vector,
    add_up_to,
    frozen,
)
from capebridge.standard import compounds as standard
from capebridge.standard.errors import InputError, NotAvailableError, ThermoError
from capebridge.standard.properties import Property, phase_property

_OLD = "ICapeThermoPropertyPackage"
_MANAGERS = {
    "1.1": ("ICapeThermoPropertyPackageManager", "GetPropertyPackageList", "GetPropertyPackage"),
    "1.0": ("ICapeThermoSystem", "GetPropertyPackages", "ResolvePropertyPackage"),
}


class ComPackage(Thermo):
    """Passes each request to the package on a material of ours, one at a time."""

    tolerance = 1e-3

    def __init__(self, component: HostObject, version: str | None = None) -> None:
        self.component, self._lock = component, threading.RLock()
        self._is_old = version == "1.0" or not component.supports("ICapeThermoMaterialContext")
        self._end = start(component, self)
        ids, *columns = component.call(
            f"{_OLD}.GetComponentList" if self._is_old else "ICapeThermoCompounds.GetCompoundList"
        )
        self.compounds = Compounds(ids or ())
        self._constants = {
            name: column
            for name, column in zip(standard.LISTED_CONSTANTS, columns, strict=True)
            if name and column
        }
        self._kinds = self._read_phases()
        self._material = MaterialObject(self)
        self._lent = runtime.expose(ServedMaterial(self._material))
        if not self._is_old:
            component.call("ICapeThermoMaterialContext.SetMaterial", self._lent.handle)

    def close(self) -> None:
        """Terminates the package now, and not when Python ends."""
        self._end()
        self._lent.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def phase_kinds(self) -> Mapping[str, PhaseKind]:
        return self._kinds

    def offers(self, name: str) -> bool:
        if self._is_old and name in standard.CONSTANTS:
            return name in self._constants or self._has_constant(name)
        is_pure = name.partition(".")[0] in standard.CONSTANTS + standard.OF_T_OR_P
        return (
            name in self._constants
            or (name if is_pure else self._name(phase_property(name))).casefold() in self._offered
        )

    def constant(self, name: str) -> Sequence[float | str | None] | Vector:
        name = standard.standard_name(name, standard.CONSTANTS)
        values = self._constants.get(name)
        if values is None and self._is_old:
            values = self.component.call(f"{_OLD}.GetComponentConstant", self._lent.handle, (name,))
        elif values is None:
            values = self.component.call(
                "ICapeThermoCompounds.GetCompoundConstant", (name,), tuple(self.compounds)
            )
        return (
            tuple(each or None for each in values)
            if name in standard.TEXT_CONSTANTS
            else frozen(values)
        )

    def pure_property(self, name: str, value: float) -> Vector:
        variable = standard.variable_of(name)
        if not self._is_old:
            method = f"ICapeThermoCompounds.Get{variable}DependentProperty"
            return frozen(self.component.call(method, (name,), float(value), tuple(self.compounds)))
        with self._emptied() as material:
            T, P = pure_conditions10(name, value)
            material.put("temperature", T)
            material.put("pressure", P)
            self.component.call(f"{_OLD}.CalcProp", self._lent.handle, *pure_calculation10(name))
            return self._material.get_prop(name, "Overall", None, "Pure")

    def calculate_property(self, wanted: Property, phase: PhaseState) -> Vector:
        return self._calculated(wanted, phase)

    def calculate_states(self, wanted: Sequence[Property], states: States) -> list[Vector]:
        with self._lock:
            own = None if self._is_old else own_states.ask(self.component, wanted, states)
        return own or super().calculate_states(wanted, states)

    def two_phase_property(self, wanted: Property, first: PhaseState, second: PhaseState) -> Vector:
        if not self.offers(wanted.name):
            return super().two_phase_property(wanted, first, second)
        return self._calculated(wanted, first, second)

    def equilibrate(self, z: Vector, specification: Specification) -> Phases:
        return self.equilibrate_among(z, specification, self._kinds)

    def equilibrate_among(
        self, z: Vector, specification: Specification, labels: Collection[str]
    ) -> Phases:
        vapor = "" if specification.vapor_fraction is None else self.label_of("vapor")
        given = tuple(specification.given)
        with self._emptied() as material:
            material.put("fraction", z)
            if not self._is_old:
                self._material.set_present_phases(list(labels))
            for name, value in specification.given.items():
                material.put(
                    SPECIFIED.get(name, "phaseFraction"),
                    value,
                    None if name in SPECIFIED else vapor,
                )
            if self._is_old:
                self.component.call(
                    f"{_OLD}.CalcEquilibrium", self._lent.handle, flash_type10(given), None
                )
            else:
                self.component.call(
                    "ICapeThermoEquilibriumRoutine.CalcEquilibrium",
                    *specifications11(given, vapor, specification.branch),
                )
            try:
                phases = tuple(
                    PhaseState(
                        label,
                        self._kinds[label],
                        material.number("phaseFraction", label),
                        *material.conditions(label),
                        material.numbers("fraction", label),
                    )
                    for label in material.present_phases()
                )
            except NotAvailableError as error:
                raise ThermoError(
                    f"The flash at {specification} left its results incomplete. {error}"
                ) from None
        if not (add_up_to(phases, z, 1e-4) and all(phase.label in labels for phase in phases)):
            raise ThermoError(
                f"The flash at {specification} gave phases that do not fit the mixture."
            )
        return phases

    def _calculated(self, wanted: Property, *phases: PhaseState) -> Vector:
        labels, names = tuple(phase.label for phase in phases), (self._name(wanted),)
        with self._emptied() as material:
            material.put("temperature", phases[0].T)
            material.put("pressure", phases[0].P)
            for phase in phases:
                material.put("fraction", phase.x, phase.label)
            if self._is_old:
                self.component.call(
                    f"{_OLD}.CalcProp", self._lent.handle, names, ("".join(labels),), "Mixture"
                )
            elif len(labels) == 1:
                self.component.call(
                    "ICapeThermoPropertyRoutine.CalcSinglePhaseProp", names, labels[0]
                )
            else:
                self.component.call("ICapeThermoPropertyRoutine.CalcTwoPhaseProp", names, labels)
            return np.array(
                self._material.get_prop(wanted.name, "".join(labels), None, None, wanted.mole_basis)
            )

    @contextmanager
    def _emptied(self) -> Iterator[StoreAccess]:
        with self._lock:
            self._material.clear_all_props()
            yield self._material.access

    def _name(self, wanted: Property) -> str:
        return wanted.name10 if self._is_old else wanted.name

    def _has_constant(self, name: str) -> bool:
        try:
            self.constant(name)
        except HostError:
            return False
        return True

    def _read_phases(self) -> dict[str, PhaseKind]:
        if not self._is_old:
            labels, states, _ = self.component.call("ICapeThermoPhases.GetPhaseList")
            return {
                label: kind_by_name(state if state.lower() != "unknown" else label)
                for label, state in zip(labels, states, strict=True)
            }
        labels = self.component.call(f"{_OLD}.GetPhaseList")
        combined = {"overall", *((a + b).lower() for a in labels for b in labels)}
        return {label: kind_by_name(label) for label in labels if label.lower() not in combined}

    @cached_property
    def _offered(self) -> set[str]:
        lists = (
            [f"{_OLD}.GetPropList"]
            if self._is_old
            else [
                *(
                    f"ICapeThermoPropertyRoutine.Get{kind}PhasePropList"
                    for kind in ("Single", "Two")
                ),
                *(
                    f"ICapeThermoCompounds.Get{kind}PropList"
                    for kind in ("Const", "TDependent", "PDependent")
                ),
            ]
        )
        names: set[str] = set()
        for method in lists:
            try:
                names.update(name.casefold() for name in self.component.call(method) or ())
            except HostError:
                continue  # A package with no such properties may say so with an error.
        return names


class InstalledPackage(ComPackage):
    """A property package that is installed on this Windows computer.

    `progid` names a package manager or thermo system, and `name` one of its packages; or it
    names a package that stands alone, or one on a server as remote://HOST:PORT/Class. `version`
    is "1.1" or "1.0", by default the newer.
    """

    def __init__(
        self, progid: str, name: str | None = None, *, version: str | None = None, **values: Any
    ) -> None:
        if version not in (None, *_MANAGERS):
            raise InputError(f'The version is "1.1" or "1.0", not {version!r}.')
        if is_remote(progid):
            component, managers = runtime.remote(ServedPackage.twin, Remote.parse(progid)), {}
        else:
            component, managers = runtime.create(progid), _MANAGERS
        for each, (manager, list_names, get_package) in managers.items():
            if version in (None, each) and component.supports(manager):
                # Some managers' packages depend on them, so the manager lives as long.
                start(component, self)
                chosen = runtime.from_manager(
                    component, f"{manager}.{list_names}", f"{manager}.{get_package}", name
                )
                component, version = chosen, each
                break
        if not (component.supports(_OLD) or component.supports("ICapeThermoMaterialContext")):
            component.release()
            raise InputError(f"{progid} is not a property package, a manager or a thermo system.")
        super().__init__(component, version)
        self.parameters = parameters.declared_parameters(component)
        self.set_parameters(**values)

    def set_parameters(self, **values: Any) -> None:
        parameters.set_by_name(self.component, self.parameters, values)


def package_via_shim(package: PropertyPackage, version: str | None = None) -> ComPackage:
    """The same package, reached only through the shim and the standard's interfaces."""
    name = type(package).__name__
    return ComPackage(runtime.expose(ServedPackage(name, package), name), version)
