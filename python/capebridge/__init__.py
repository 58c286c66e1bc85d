"""CAPE-OPEN unit operations and property packages written as plain Python classes."""

from pathlib import Path
from typing import TYPE_CHECKING

from capebridge.lazy import on_first_use
from capebridge.loading import extensions
from capebridge.members.parameters import Array, Boolean, Integer, Option, Real, Text
from capebridge.members.plot import Plot
from capebridge.members.state import Report, Saved
from capebridge.properties import Phase, Stream, Vector, duty_between, mix
from capebridge.properties.conversion import convert
from capebridge.standard.errors import (
    CapeBridgeError,
    ConvergenceError,
    DefinitionError,
    InputError,
    ModelError,
    NoRootError,
    ThermoError,
    ThermoWarning,
)
from capebridge.unit.base import Unit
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
from capebridge.version import __version__ as __version__

if TYPE_CHECKING:
    from capebridge.chemistry.package import ReactionPackage
    from capebridge.chemistry.reaction_set import Reaction, ReactionSet
    from capebridge.client import InstalledPackage
    from capebridge.client.reactions import InstalledReactions
    from capebridge.properties.databank import Compound
    from capebridge.properties.package import PropertyPackage
    from capebridge.properties.reactions import element_matrix, first_reactants, stoichiometry
    from capebridge.script import Script
    from capebridge.unit.dynamics.dynamic_unit import DynamicUnit
    from capebridge.unit.equations.equation_set import EquationSet
    from capebridge.unit.equations.equation_unit import EquationUnit
    from capebridge.unit.equations.open_equations import open_equations
    from capebridge.unit.equations.variable import Variable
    from capebridge.unit.monitor import Monitor, SolvedFlowsheet
    from capebridge.unit.reaction_source import ReactionSource, has_reactions, reactions_for
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        {
            ".properties.databank": "Compound",
            ".properties.package": "PropertyPackage",
            ".properties.reactions": "element_matrix first_reactants stoichiometry",
            ".unit.dynamics.dynamic_unit": "DynamicUnit",
            ".unit.equations.equation_unit": "EquationUnit",
            ".unit.equations.equation_set": "EquationSet",
            ".unit.equations.variable": "Variable",
            ".unit.monitor": "Monitor SolvedFlowsheet",
            ".unit.equations.open_equations": "open_equations",
            ".unit.reaction_source": "ReactionSource has_reactions reactions_for",
            ".chemistry.package": "ReactionPackage",
            ".chemistry.reaction_set": "Reaction ReactionSet",
            ".script": "Script",
            ".client": "InstalledPackage",
            ".client.reactions": "InstalledReactions",
            ".flowsheet": "",
        },
    )


def _flowsheet_as_unit(path: Path) -> type:
    from capebridge.flowsheet.composite import load

    return load(path)


def _start_dotnet() -> None:
    from capebridge.client.runtime import load_shim

    load_shim()


# Only here may a lower layer be given something of a higher one.
extensions.MODEL_FORMATS[".toml"] = _flowsheet_as_unit
extensions.IMPORT_PREPARATIONS.update(System=_start_dotnet, clr=_start_dotnet)

__all__ = [
    "Array",
    "Boolean",
    "CapeBridgeError",
    "Compound",
    "ConvergenceError",
    "DefinitionError",
    "DynamicUnit",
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
    "InstalledReactions",
    "Integer",
    "ModelError",
    "Monitor",
    "NoRootError",
    "Option",
    "Outlet",
    "Outlets",
    "Phase",
    "Plot",
    "PropertyPackage",
    "Reaction",
    "ReactionPackage",
    "ReactionSet",
    "ReactionSource",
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
    "convert",
    "duty_between",
    "element_matrix",
    "first_reactants",
    "has_reactions",
    "mix",
    "open_equations",
    "reactions_for",
    "stoichiometry",
]
