"""Rates, equilibrium constants and heats of reaction, in the form that a host asks for."""

from collections.abc import Sequence

import numpy as np

from capebridge.bridge.host.gateway import HostError
from capebridge.bridge.host.materials import Material
from capebridge.bridge.host.reactions import OVERALL
from capebridge.bridge.host.thermo import HostThermo
from capebridge.chemistry.formation import heats_of_reaction
from capebridge.chemistry.reaction_set import (
    CONSTANT,
    HEAT,
    RATE,
    Reaction,
    ReactionKind,
    ReactionSet,
)
from capebridge.properties import Phase, Stream, Thermo, Vector
from capebridge.properties.compounds import split_flows
from capebridge.properties.state import PhaseState
from capebridge.properties.stream import Content
from capebridge.standard.errors import InputError, NotAvailableError
from capebridge.text import suggest

_KIND_WITH: dict[str, ReactionKind] = {RATE: "kinetic", CONSTANT: "equilibrium"}


def reacting_state(
    material: Material, thermo: HostThermo, label: str | None
) -> tuple[Stream, Phase | None]:
    """One mole of the whole material, or of the named phase. A host may set only that phase."""
    if (label or OVERALL).lower() == OVERALL.lower():
        T, P = material.conditions(None)
        return thermo.flash(material.numbers("fraction"), T=T, P=P), None
    labels = {each.lower(): each for each in thermo.phase_kinds}
    if (own := labels.get(str(label).lower())) is None:
        raise InputError(f"The material has no phase {label!r}. {suggest(str(label), labels)}")
    x = split_flows(material.numbers("fraction", own), thermo.compounds)[1]
    try:
        T, P = material.conditions(own)
    except HostError:  # A flashed material may keep them for the whole mixture alone.
        T, P = material.conditions(None)
    state = PhaseState(own, thermo.phase_kinds[own], 1.0, T, P, x)
    mixture = Stream(thermo, Content.flashed(1.0, x, (state,)))
    return mixture, mixture.phases[0]


def property_values(
    name: str,
    wanted: Sequence[Reaction],
    reactions: ReactionSet,
    mixture: Stream,
    phase: Phase | None,
    all_asked: bool,
) -> Vector:
    """One value a reaction. If all were asked for, those of another kind get UNDEFINED."""
    if name == HEAT:
        return heats_of_reaction(
            np.array([r.coefficients for r in wanted]), mixture.thermo, mixture.T
        )
    fitting = [each for each in wanted if each.kind == _KIND_WITH[name]]
    if not fitting or (len(fitting) < len(wanted) and not all_asked):
        other = next(each for each in wanted if each not in fitting)
        raise NotAvailableError(f"{other.name} is of the kind {other.kind}, so it has no {name}.")
    if name == CONSTANT:
        every = reactions.of_kind("equilibrium")
        # The standard knows no standard state, so pressures count in Pa.
        shifts = [each.standard_state ** each.coefficients.sum() for each in every]
        found = dict(zip(every, reactions.equilibrium_constants(mixture) * shifts, strict=True))
    else:
        found = dict.fromkeys(fitting, 0.0)
        if kind := fitting[0].phase:
            phase = next((p for p in mixture.phases if p.kind == kind and p.fraction > 0), None)
        if phase or not kind:
            found.update(
                zip(fitting, reactions.calculate(RATE, fitting, mixture, phase), strict=True)
            )
    return np.array([found.get(each, np.nan) for each in wanted])


def unit_factors(
    name: str, reactions: list[Reaction], thermo: Thermo, basis: str | None, rate_unit: float
) -> Vector:
    """The factors to the host's units. A mass basis counts kg of the base reactant."""
    amounts = np.ones(len(reactions))
    if (basis or "").lower() == "mass":
        amounts = np.array([-r.coefficients[r.key] * thermo.molar_masses[r.key] for r in reactions])
        if name.lower() != CONSTANT.lower() and not amounts.all():
            raise NotAvailableError(
                f"{reactions[int(np.argmin(np.abs(amounts)))].name} does not consume its first "
                "compound, so it has no mass basis. Write a reactant first."
            )
    if name.lower() == RATE.lower():
        return amounts / rate_unit
    return 1 / amounts if name.lower() == HEAT.lower() else np.ones(len(reactions))
