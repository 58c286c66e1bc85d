"""The standard's string-keyed material object, for working with CAPE-OPEN components."""

from capebridge.properties.material.material_object import MaterialObject

__all__ = ["MaterialObject"]
