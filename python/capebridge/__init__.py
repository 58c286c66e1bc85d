"""CAPE-OPEN unit operations and property packages written as plain Python classes."""

from typing import TYPE_CHECKING

from capebridge.properties import (
    Compound,
    Phase,
    PropertyPackage,
    Stream,
    Vector,
    duty_between,
    mix,
)
from capebridge.properties.reactions import element_matrix, first_reactants, stoichiometry
from capebridge.standard.errors import (
    CapeBridgeError,
    ConvergenceError,
    DefinitionError,
    InputError,
    ModelError,
    ThermoError,
    ThermoWarning,
)
from capebridge.unit.base import Unit
from capebridge.unit.equation_unit import EquationUnit
from capebridge.unit.equations import EquationSet, Variable
from capebridge.unit.monitor import Monitor, SolvedFlowsheet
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
from capebridge.unit.script import Script
from capebridge.unit.state import Report, Saved

if TYPE_CHECKING:
    from capebridge.bridge.client import InstalledPackage

__version__ = "0.1.0"

__all__ = [
    "Array",
    "Boolean",
    "CapeBridgeError",
    "Compound",
    "ConvergenceError",
    "DefinitionError",
    "EnergyInlet",
    "EnergyOutlet",
    "EquationSet",
    "EquationUnit",
    "InformationInlet",
    "InformationOutlet",
    "Inlet",
    "Inlets",
    "InputError",
    "InstalledPackage",
    "Integer",
    "ModelError",
    "Monitor",
    "Option",
    "Outlet",
    "Outlets",
    "Phase",
    "PropertyPackage",
    "Real",
    "Report",
    "Saved",
    "Script",
    "SolvedFlowsheet",
    "Stream",
    "Text",
    "ThermoError",
    "ThermoWarning",
    "Unit",
    "Variable",
    "Vector",
    "duty_between",
    "element_matrix",
    "first_reactants",
    "mix",
    "stoichiometry",
]


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # It lives in the bridge, which a model that does not use it should not load.
        if name == "InstalledPackage":
            from capebridge.bridge.client import InstalledPackage

            return InstalledPackage
        raise AttributeError(f"module 'capebridge' has no attribute {name!r}")
