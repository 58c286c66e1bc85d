"""A property package as the host sees it, in Thermo 1.1 and 1.0."""

import time
from typing import Any

from capebridge.bridge.host.gateway import HostObject, names_of
from capebridge.bridge.host.materials import Material
from capebridge.bridge.host.package_material import (
    BatchedAccess,
    PackageMaterial10,
    PackageMaterial11,
    empty_absent_phases,
)
from capebridge.bridge.served.base import serves
from capebridge.bridge.served.ln_phi_in_place import LnPhiInPlace
from capebridge.bridge.served.material import ServedMaterial
from capebridge.bridge.served.model import ServedModel
from capebridge.bridge.served.thermo import ServedThermo
from capebridge.loading.references import ModelReference
from capebridge.members import Model
from capebridge.properties import MaterialObject, PropertyPackage
from capebridge.properties.material.calculator import Calculator
from capebridge.properties.material.catalogue import Names, Variants, listed
from capebridge.properties.material.view import View
from capebridge.standard.errors import (
    CallOrderError,
    CapeBridgeError,
    InputError,
    ModelError,
)
from capebridge.unit.layout import layout_of

_SECONDS_BETWEEN_FILE_CHECKS = 0.25
_FLASH_TYPES = ("TP", "PH", "TH", "PS", "TS", "TVF", "PVF")


class ServedPackage(ServedModel, ServedThermo):
    twin = "PropertyPackage"
    kind = PropertyPackage

    def __init__(self, name: str, source: ModelReference | Model) -> None:
        self._material: PackageMaterial11 | None = None
        self._ids: tuple[str, ...] = ()
        """The compounds that `_material` listed last."""
        self._calculators: dict[tuple[str, ...] | None, Calculator] = {}
        self._in_places: dict[Calculator, LnPhiInPlace] = {}
        self._in_place: LnPhiInPlace | None = None
        """That for `_ids`. The others are kept, since some hosts set a material very often."""
        self._next_file_check = 0.0
        super().__init__(name, source)

    @property
    def calculator(self) -> Calculator:
        return self._calculator_for(None)

    def invalidate(self) -> None:
        self._calculators, self._in_places, self._in_place = {}, {}, None

    def is_dirty(self) -> bool:
        # A package may change its Saved values in any call.
        return self.dirty or bool(layout_of(self.model.instance).saved)

    def may_change_state(self, operation: str) -> bool:
        return bool(layout_of(self.model.instance).saved) or super().may_change_state(operation)

    def stream_handles(self) -> dict[str, int]:
        return {"material": self._material.target.handle} if self._material else {}

    def reconnect(self, name: str, handle: int) -> None:
        self.set_material(handle)

    def to_bytes(self) -> bytes:
        """A Saved list or dict may have been filled with anything. That must not cost the rest."""
        package = self.model.instance
        for name, member in layout_of(package).saved.items():
            try:
                member.copied(getattr(package, name))
            except ModelError as error:
                setattr(package, name, member.initial())
                self.outbox.send(f"{error} It is back at its default.")
        return super().to_bytes()

    @serves("ICapeThermoPropertyPackageManager.GetPropertyPackageList")
    def package_names(self) -> list[str]:
        return [self.model_name]

    @serves("ICapeThermoPropertyPackageManager.GetPropertyPackage")
    def check_package_name(self, name: str | None) -> None:
        if (name or "").casefold() != self.model_name.casefold():
            raise InputError(f"There is no package {name!r} here, only {self.model_name!r}.")

    @serves("ICapeThermoMaterialContext.SetMaterial")
    def set_material(self, handle: int) -> None:
        material = PackageMaterial11(_supporting(handle, "ICapeThermoMaterial"))
        self._calculator_for(ids := material.compound_ids())
        self.release_streams()
        self._material, self._ids = material, ids

    @serves("ICapeThermoMaterialContext.UnsetMaterial")
    def release_streams(self) -> None:
        material, self._material, self._in_place = self._material, None, None
        if material:
            material.target.release()

    @serves("ICapeThermoPropertyRoutine.CalcAndGetLnPhi")
    def ln_phi(self, label: str, T: float, P: float, moles: Any, flags: int) -> Variants:
        """Goes by the compounds at SetMaterial, as this call must not touch the material.

        With no material it goes by the package's own.
        """
        calculator = self._calculator_for(self._ids if self._material else None)
        return calculator.ln_phi(label, T, P, moles, flags)

    def shortcut(self, address: int) -> bool:
        """CalcAndGetLnPhi, for ln phi alone."""
        in_place = self._in_place
        if in_place is None or time.monotonic() > self._next_file_check:
            if self._material is None:
                return False
            calculator = self._calculator_for(self._ids)
            in_place = self._in_places.get(calculator) or LnPhiInPlace(calculator)
            self._in_places[calculator] = self._in_place = in_place
        return in_place.overwrite(address)

    def properties_shortcut(self, ids: tuple[float, float]) -> bool:
        """CalcSinglePhaseProp, given the ids of its list of names and of its label."""
        self.single_phase(names_of(ids[0]), names_of(ids[1])[0])
        return True

    @serves("ICapeThermoPropertyRoutine.CalcSinglePhaseProp")
    def single_phase(self, names: Names, label: str | None) -> None:
        material = self._context()
        access = BatchedAccess(material)
        self._calculator_on(material).single_phase(access, names, label)
        access.send()

    @serves("ICapeThermoPropertyRoutine.CalcTwoPhaseProp")
    def two_phase(self, names: Names, labels: Names) -> None:
        material = self._context()
        access = BatchedAccess(material)
        self._calculator_on(material).two_phase(access, names, labels)
        access.send()

    @serves("ICapeThermoEquilibriumRoutine.CalcEquilibrium")
    def flash(self, first: Names, second: Names, solution: str | None) -> None:
        material = self._context()
        calculator = self._calculator_on(material)
        names = calculator.flash_names(first, second, solution)
        access = BatchedAccess(material)
        phases = calculator.flash(access, names, material.present_phases(), solution)
        access.send()
        empty_absent_phases(material, calculator, phases)

    @serves("ICapeThermoPropertyPackage.GetPhaseList")
    def phases10(self) -> list[str]:
        labels, kinds = self.calculator.thermo.unasked_phases, self.calculator.thermo.phase_kinds
        vapors, liquids = ([p for p in labels if kinds[p] == kind] for kind in ("vapor", "liquid"))
        return [*labels, "Overall", *(vapor + liquid for vapor in vapors for liquid in liquids)]

    @serves("ICapeThermoPropertyPackage.GetUniversalConstant")
    def universals_for(self, handle: int, names: Names) -> Variants:
        return self.universals10(names)

    @serves("ICapeThermoPropertyPackage.PropCheck")
    def can_calculate_for(self, handle: int, names: Names) -> list[bool]:
        return self.can_calculate10(names)

    @serves("ICapeThermoPropertyPackage.GetComponentConstant")
    def constants10(self, handle: int, names: Names) -> Variants:
        return self._calculator_on(_material10(handle)).constants(names, None)

    @serves("ICapeThermoPropertyPackage.CalcProp")
    def properties10(
        self, handle: int, names: Names, phases: Names, calculation: str | None
    ) -> None:
        material = _material10(handle)
        calculator = self._calculator_on(material)
        if not any(phase.isdecimal() for phase in listed(phases)):
            calculator.properties10(material, names, phases, calculation)
            return
        # Some hosts send a number of their own for a label. Every present phase covers it.
        labels, failures = calculator.known_phases(material.present_phases()), []
        if not labels:
            raise InputError(f"{phases!r} are not phase labels, and the material holds no phase.")
        for label in labels:
            try:
                calculator.properties10(material, names, [label], calculation)
            except CapeBridgeError as error:
                failures.append(error)
        if failures:
            raise failures[0]

    @serves("ICapeThermoPropertyPackage.CalcEquilibrium")
    def flash10(self, handle: int, flash_type: str | None, names: Names) -> None:
        material = _material10(handle)
        calculator = self._calculator_on(material)
        empty_absent_phases(material, calculator, calculator.flash10(material, flash_type, names))

    @serves("ICapeThermoEquilibriumServer.PropCheck")
    def can_calculate_after(self, handle: int, flash_type: str | None, names: Names) -> list[bool]:
        return [each and self._can_flash10(flash_type) for each in self.can_calculate10(names)]

    @serves("ICapeThermoEquilibriumServer.PropList")
    def lists10(self) -> tuple[list[str], ...]:
        """Flash types, properties, phases and calculation types."""
        flash_types = list(filter(self._can_flash10, _FLASH_TYPES))
        return flash_types, self.names10(), self.phases10(), ["Mixture", "Pure"]

    @serves("IPackageByName.CreateMaterial")
    def create_material(self) -> ServedMaterial:
        """An empty material on this package, for a script, which cannot implement one."""
        material = ServedMaterial(MaterialObject(self.calculator.thermo))
        material.twin = "ScriptMaterial"
        return material

    def _can_flash10(self, flash_type: str | None) -> bool:
        calculator = self.calculator
        try:
            calculator.flash_names10(flash_type)
        except CapeBridgeError:
            return False
        return True

    def _context(self) -> PackageMaterial11:
        if self._material is None:
            raise CallOrderError(f"{self.name} has no material.", "SetMaterial")
        return self._material

    def _calculator_on(self, material: Material) -> Calculator:
        """For the compounds that a material lists now."""
        ids = material.compound_ids()
        if material is self._material and ids != self._ids:
            self._ids, self._in_place = ids, None
        return self._calculator_for(ids)

    def _calculator_for(self, ids: tuple[str, ...] | None) -> Calculator:
        """For a material's own subset and order of our compounds, or with None for all."""
        self.require_alive()
        if (now := time.monotonic()) > self._next_file_check:
            # A package is called too often to check its files each time.
            self._next_file_check = now + _SECONDS_BETWEEN_FILE_CHECKS
            self.usable_model()
        if ids not in self._calculators:
            package = self.usable_model()
            self._calculators[ids] = Calculator(
                package if ids is None or ids == package.compounds else View(package, ids)
            )
        return self._calculators[ids]


def _supporting(handle: int, interface: str) -> HostObject:
    target = HostObject(handle)
    if not (handle and target.supports(interface)):
        raise InputError(f"This call needs a material that offers {interface}.")
    return target


def _material10(handle: int) -> PackageMaterial10:
    return PackageMaterial10(_supporting(handle, "ICapeThermoMaterialObject"))
