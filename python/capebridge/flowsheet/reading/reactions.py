"""Reads a unit's `reaction_package`, which our host hands to the unit as a simulator would."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from capebridge.chemistry.package import ReactionPackage
from capebridge.chemistry.reaction_set import ReactionProvider
from capebridge.client.reactions import InstalledReactions
from capebridge.client.unit import takes_reactions
from capebridge.flowsheet.reading.tables import Table, is_component
from capebridge.loading.references import ModelReference, load_model
from capebridge.members.quantities import parameter_value
from capebridge.standard.errors import InputError
from capebridge.text import suggest
from capebridge.unit.base import Unit
from capebridge.unit.layout import layout_of
from capebridge.unit.reaction_source import hand_reactions, sources_of

KEY = "reaction_package"


def with_reactions(
    table: Table, unit: Unit, make: Callable[[], Unit], folder: Path
) -> Callable[[], Unit]:
    """Gives the unit its reactions, and returns what makes further units with the same."""
    for name in filter(lambda name: getattr(unit, name).strip(), sources_of(unit)):
        # A file is found from the flowsheet's folder.
        given = table.table("parameters")
        vars(unit)[name] = str(
            given.attempt(name, ModelReference.parse, getattr(unit, name), folder)
        )
    if KEY not in table:
        return make
    provider = table.attempt(KEY, _provider, table.values[KEY], unit, folder)

    def make_with_reactions() -> Unit:
        hand_reactions(made := make(), provider)
        return made

    hand_reactions(unit, provider)
    return make_with_reactions


def _provider(given: object, unit: Unit, folder: Path) -> ReactionProvider:
    if not takes_reactions(unit):
        raise InputError(f"{type(unit).__name__} takes no reaction package.")
    own = (getattr(unit, name, "") for name in ("reactions", *sources_of(unit)))
    if any(isinstance(each, str) and each.strip() for each in own):
        raise InputError("This unit has reactions among its parameters too. Give only one.")
    match {"model": given} if isinstance(given, str) else given:
        case {"model": str(model), **rest} if rest.keys() <= {"parameters", "name"}:
            values, name = rest.get("parameters", {}), rest.get("name")
            if isinstance(values, dict) and isinstance(name, str | None):
                return _package(model.strip(), name, values, folder)
    raise InputError(
        'Write "shift.py:Shift", or { model = "shift.py:Shift", parameters = { k = 0.1 } }.'
    )


def _package(
    model: str, name: str | None, values: dict[str, Any], folder: Path
) -> ReactionProvider:
    if is_component(model):
        return InstalledReactions(model.removeprefix("com:"), name, **values)
    if name:
        raise InputError("`name` chooses among the packages of an installed manager. Remove it.")
    cls = load_model(ModelReference.parse(model, folder), ReactionPackage)
    inputs = layout_of(cls).inputs
    for key in values.keys() - inputs.keys():
        raise InputError(f"{cls.__name__} has no parameter {key!r}. {suggest(key, inputs)}")
    return cls(**{key: parameter_value(inputs[key], value) for key, value in values.items()})
