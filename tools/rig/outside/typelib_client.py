"""A small simulator whose every declaration comtypes generates from CO-LaN's type library.

Usage: typelib_client.py TYPE_LIBRARY PACKAGE_PROGID UNIT_PROGID. It prints what it saw as JSON.
It runs on Windows Python, and imports nothing of capebridge.
"""

import array
import json
import sys
from typing import Any

import comtypes.client
from comtypes import COMError, COMObject
from comtypes.automation import VARIANT, VT_ARRAY, VT_R8, IDispatch

comtypes.client.gen_dir = None  # Generates in memory.
cape = comtypes.client.GetModule(sys.argv[1])


def create(prog_id: str) -> Any:
    return comtypes.CoCreateInstance(comtypes.GUID.from_progid(prog_id))


def cast(found: Any, interface: Any) -> Any:
    """comtypes wraps an IDispatch result for calls by name. This goes back to the vtable."""
    return getattr(found, "_comobj", found).QueryInterface(interface)


def doubles(values: Any) -> "array.array[float]":
    return array.array("d", values)


class Material(COMObject):  # type: ignore[misc]
    """Keeps values by phase and name, and leaves all calculation to the package."""

    _com_interfaces_ = (
        cape.ICapeThermoMaterial,
        cape.ICapeThermoCompounds,
        cape.ICapeThermoPhases,
        cape.ICapeThermoPropertyRoutine,
        cape.ICapeThermoEquilibriumRoutine,
    )

    def __init__(self, package: Any) -> None:
        super().__init__()
        self.package, self.present = package, ("Vapor", "Liquid")
        self.values: dict[tuple[str, str], list[float]] = {}

    def pointer(self) -> Any:
        return self.QueryInterface(cape.ICapeThermoMaterial)

    def using(self, interface: Any) -> Any:
        cast(self.package, cape.ICapeThermoMaterialContext).SetMaterial(self.pointer())
        return cast(self.package, interface)

    def flash(self, first: Any, second: Any) -> None:
        routine = self.using(cape.ICapeThermoEquilibriumRoutine)
        routine.CalcEquilibrium(first, second, "Unspecified")

    # comtypes passes the raw arguments to a method whose first one is named `this`.

    def CreateMaterial(self, this: Any, result: Any) -> None:
        made = Material(self.package).pointer()
        made.AddRef()
        result[0] = comtypes.cast(made, comtypes.POINTER(IDispatch))

    def GetCompoundList(self, this: Any, *results: Any) -> None:
        lists = cast(self.package, cape.ICapeThermoCompounds).GetCompoundList()
        results[0][0].value = lists[0]

    def GetPhaseList(self, this: Any, labels: Any, states: Any, key_compounds: Any) -> None:
        lists = cast(self.package, cape.ICapeThermoPhases).GetPhaseList()
        labels[0].value, states[0].value = lists[:2]

    def GetPresentPhases(self, this: Any, labels: Any, statuses: Any) -> None:
        labels[0].value = self.present
        statuses[0].value = array.array("l", [cape.CAPE_ATEQUILIBRIUM] * len(self.present))

    def SetPresentPhases(self, this: Any, labels: Any, statuses: Any) -> None:
        self.present = labels.value

    def GetSinglePhaseProp(self, this: Any, name: Any, phase: Any, basis: Any, results: Any) -> Any:
        if (phase, name) not in self.values:
            return cape.ECapeThrmPropertyNotAvailableHR
        results[0].value = doubles(self.values[phase, name])
        return 0

    def SetSinglePhaseProp(self, this: Any, name: Any, phase: Any, basis: Any, values: Any) -> None:
        self.values[phase, name] = values.value

    def GetOverallProp(self, this: Any, name: Any, basis: Any, results: Any) -> Any:
        return self.GetSinglePhaseProp(this, name, "Overall", basis, results)

    def SetOverallProp(self, this: Any, name: Any, basis: Any, values: Any) -> None:
        self.SetSinglePhaseProp(this, name, "Overall", basis, values)

    def CalcSinglePhaseProp(self, this: Any, names: Any, phase: Any) -> None:
        self.using(cape.ICapeThermoPropertyRoutine).CalcSinglePhaseProp(names.value, phase)

    def CalcEquilibrium(self, this: Any, first: Any, second: Any, solution: Any) -> None:
        self.flash(first.value, second.value)


def member(collection: Any, name: Any, interface: Any) -> Any:
    return cast(cast(collection, cape.ICapeCollection).Item(name), interface)


def ln_phi_refusal(package: Any, phase: str, moles: Any) -> str | None:
    """COM's error text, or None. The moles are said to be doubles, whatever they are."""
    given = VARIANT(moles)
    given.vt = VT_ARRAY | VT_R8
    try:
        cast(package, cape.ICapeThermoPropertyRoutine).CalcAndGetLnPhi(phase, 350, 1e5, given, 1)
    except COMError as error:
        return str(error.details[0])
    return None


def main(package_id: str, unit_id: str) -> None:
    manager = cast(create(package_id), cape.ICapeThermoPropertyPackageManager)
    (name,) = manager.GetPropertyPackageList()
    package = cast(manager.GetPropertyPackage(name), cape.ICapeUtilities)
    package.Initialize()

    feed, product = Material(package), Material(package)
    feed.values = {
        ("Overall", "fraction"): [0.4, 0.0, 0.3, 0.3],
        ("Overall", "totalFlow"): [2.0],
        ("Overall", "pressure"): [1.2e5],
        ("Vapor", "phaseFraction"): [0.4],
    }
    feed.flash(["pressure", "", "Overall"], ["phaseFraction", "Mole", "Vapor"])

    unit = cast(create(unit_id), cape.ICapeUnit)
    utilities = cast(unit, cape.ICapeUtilities)
    utilities.Initialize()
    seen = {"package": name, "unconnected": unit.Validate("")}
    moles = [1.0, 2.0, 3.0, 4.0]
    cases = ("Vapor", doubles(moles)), ("Plasma", doubles(moles)), ("Vapor", moles)
    seen["ln phi"] = [ln_phi_refusal(package, *each) for each in cases]
    try:
        unit.Calculate()
    except COMError as error:
        seen["error"] = [error.hresult, cast(unit, cape.ECapeUser).description]
    for port, material in (("feed", feed), ("product", product)):
        member(unit.ports, port, cape.ICapeUnitPort).Connect(material.pointer())
    member(utilities.parameters, "temperature", cape.ICapeParameter).value = 310.0
    seen["connected"] = unit.Validate("")
    for _ in range(20):  # comtypes frees the arrays that it is lent, which later solves would meet.
        unit.Calculate()
    seen["duty"] = member(utilities.parameters, "duty", cape.ICapeParameter).value
    for key, material in (("feed", feed), ("product", product)):
        seen[key] = {" ".join(place): list(values) for place, values in material.values.items()}
        seen[key]["phases"] = material.present
    utilities.Terminate()
    package.Terminate()
    print(json.dumps(seen), file=sys.__stdout__, flush=True)


main(*sys.argv[2:])
