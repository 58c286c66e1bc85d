"""What a server offers, and how it describes each model to those who ask."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from capebridge.bridge.served.kinds import created_as_by_host, kind_name
from capebridge.chemistry.package import ReactionPackage
from capebridge.loading.references import ModelReference, load_models
from capebridge.members import Model, description_of
from capebridge.members.parameters import kind_of
from capebridge.properties import PropertyPackage
from capebridge.properties.material.calculator import Calculator
from capebridge.script.unit import Script
from capebridge.standard import compounds as standard
from capebridge.standard.categories import KINDS
from capebridge.standard.errors import InputError
from capebridge.unit.base import Unit
from capebridge.unit.layout import layout_of


class Offer(NamedTuple):
    reference: ModelReference
    twin: str
    summary: dict[str, Any]


def offers_of(references: Iterable[ModelReference]) -> dict[str, Offer]:
    """By the class's name in lower case. Raises InputError."""
    offers: dict[str, Offer] = {}
    for reference in references:
        for name, model in load_models(reference, Model).items():
            if issubclass(model, Script):
                raise InputError(
                    f"{name} runs any code that it is given, so it cannot be served. Write the "
                    "model as a class in a file."
                )
            if not issubclass(model, Unit | PropertyPackage | ReactionPackage):
                if reference.class_name:
                    raise InputError(
                        f"{name} is neither a unit nor a package, so it cannot be served."
                    )
                continue
            own = ModelReference(reference.source, name, reference.folder)
            if offers.get(name.casefold(), (own,))[0] != own:
                raise InputError(f"Two of the models are named {name}. Rename one.")
            twin = KINDS[kind_name(model)].twin
            offers[name.casefold()] = Offer(own, twin, _summary(name, model))
    if not offers:
        raise InputError("There is no unit or package to serve.")
    return offers


def _summary(name: str, model: type[Model]) -> dict[str, Any]:
    instance = created_as_by_host(model)
    layout, is_package = layout_of(instance), isinstance(instance, PropertyPackage)
    return {
        "name": name,
        "kind": kind_name(model),
        "description": description_of(model),
        "ports": [
            {"name": key, "carries": str(port.carries), "inlet": port.is_inlet}
            for key, port in layout.ports.items()
        ],
        "parameters": [
            {"name": key, "kind": kind_of(each), "unit": each.unit, "output": each.output}
            for key, each in layout.parameters.items()
        ],
        "compounds": list(getattr(instance, "compounds", ())) if is_package else [],
        "properties": _properties(instance) if isinstance(instance, PropertyPackage) else [],
    }


def _properties(package: PropertyPackage) -> list[str]:
    calculator = Calculator(package)
    names = (
        *calculator.offered_for_phases(two_phase=False),
        *calculator.offered_for_phases(two_phase=True),
        *calculator.offered(standard.CONSTANTS + standard.OF_T_OR_P),
    )
    return list(dict.fromkeys(names))  # molecularWeight is a phase's and a compound's.
