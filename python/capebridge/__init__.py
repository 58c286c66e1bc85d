"""CAPE-OPEN unit operations written as plain Python classes."""

from capebridge.properties import Phase, Stream, Vector, mix
from capebridge.standard.errors import (
    CapeBridgeError,
    DefinitionError,
    InputError,
    ModelError,
    ThermoError,
)
from capebridge.unit.base import Unit
from capebridge.unit.parameters import Array, Boolean, Integer, Option, Real, Text
from capebridge.unit.ports import (
    EnergyInlet,
    EnergyOutlet,
    InformationInlet,
    InformationOutlet,
    Inlet,
    Inlets,
    Outlet,
    Outlets,
)
from capebridge.unit.state import Report, Saved

__version__ = "0.1.0"

__all__ = [
    "Array",
    "Boolean",
    "CapeBridgeError",
    "DefinitionError",
    "EnergyInlet",
    "EnergyOutlet",
    "InformationInlet",
    "InformationOutlet",
    "Inlet",
    "Inlets",
    "InputError",
    "Integer",
    "ModelError",
    "Option",
    "Outlet",
    "Outlets",
    "Phase",
    "Real",
    "Report",
    "Saved",
    "Stream",
    "Text",
    "ThermoError",
    "Unit",
    "Vector",
    "mix",
]
