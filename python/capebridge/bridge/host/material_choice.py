"""Chooses the kind of Material that suits a host's object."""

from capebridge.bridge.host.gateway import HostObject
from capebridge.bridge.host.materials import Material, Material10, Material11
from capebridge.bridge.host.quirks import STANDARD, Quirks
from capebridge.bridge.host.quirky_material import QuirkyMaterial11


def material_of(target: HostObject, quirks: Quirks = STANDARD) -> Material | None:
    """Thermo 1.1 where the object offers both. None if it is no material."""
    if target.supports("ICapeThermoMaterial"):
        return (QuirkyMaterial11 if quirks.affect_materials else Material11)(target, quirks)
    return Material10(target, quirks) if target.supports("ICapeThermoMaterialObject") else None
