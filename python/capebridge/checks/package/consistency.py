"""Identities that any sound thermodynamics obeys. Each takes a package and flashed states."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from capebridge.checks.rows import Failed, NotApplicable, require
from capebridge.properties import Stream, Thermo
from capebridge.properties.derived import LN_PHI
from capebridge.properties.state import GAS_CONSTANT, PhaseState, Vector, frozen
from capebridge.standard.errors import ThermoError
from capebridge.standard.properties import phase_property

_STEP = 1e-4
# Differences by a smaller mole fraction than this are mostly round-off.
_LEAST_FRACTION = 1e-3


def phases_of(states: Iterable[Stream]) -> Iterator[PhaseState]:
    for state in states:
        yield from state._content.phases


def _true_phases(states: Iterable[Stream]) -> Iterator[PhaseState]:
    """Liquids that are reported as one are given apart."""
    for phase in phases_of(states):
        yield from phase.parts if len(phase.parts) > 1 else [phase]


def _unsaturated(states: Iterable[Stream]) -> Iterator[PhaseState]:
    """Each of two liquids is made a little purer. A step from saturation would split it again."""
    for state in states:
        phases = list(_true_phases([state]))
        has_two = sum(each.kind == "liquid" for each in phases) > 1
        for each in phases:
            x = each.x**1.1
            yield (
                replace(each, x=frozen(x / x.sum())) if has_two and each.kind == "liquid" else each
            )


def value(thermo: Thermo, name: str, phase: PhaseState) -> Vector:
    """Calculated anew, whatever the phase remembers."""
    return np.asarray(thermo.phase_value(phase_property(name), replace(phase, known={})))


def round_trips(states: list[Stream]) -> None:
    """Each other pair of a state's values leads back to it."""
    for state in states:
        for names in _pairs(state):
            given = {name: getattr(state, name) for name in names}
            start = f"From {_where(state)}, a flash on its {' and '.join(names)}"
            try:
                found = state.flash(**given)
                # Near a critical point, two states share a vapour fraction and a T or P.
                is_right = _is_same(found, state) or (
                    "vapor_fraction" in names
                    and not is_invariant(state)
                    and _is_same(found.flash(T=found.T, P=found.P), found)
                )
            except ThermoError as error:
                raise Failed(f"{start} fails. {error}") from None
            require(is_right, f"{start} gives {_where(found)}.")


def _pairs(state: Stream) -> Iterator[tuple[str, str]]:
    is_boiling = bool(state.vapor.flow and state.liquid.flow)
    if not is_invariant(state):
        yield "T", "P"
    if is_boiling:
        yield from (("P", "vapor_fraction"), ("T", "vapor_fraction"))
    # With no sensible heat, as in some textbook systems, h does not fix one phase's T.
    if is_boiling or any(phase.prop("heatCapacityCp") for phase in state.phases):
        yield "P", "h"
        if state.thermo.offers("entropy"):
            yield "P", "s"


def is_invariant(state: Stream) -> bool:
    """Whether T and P leave the phases' amounts open, as they do for a boiling pure compound."""
    fluids = [each for each in _true_phases([state]) if each.kind != "solid"]
    amounts = state.flows - state.solid.flows
    return len(fluids) > max(int(np.count_nonzero(amounts > 1e-6 * amounts.sum())), 1)


def _is_same(found: Stream, state: Stream) -> bool:
    conditions = np.allclose((found.T, found.P), (state.T, state.P), rtol=1e-5)
    return conditions and abs(found.vapor_fraction - state.vapor_fraction) <= 1e-4


def _where(state: Stream) -> str:
    return f"{state.T:.7g} K, {state.P:.7g} Pa and vapour fraction {state.vapor_fraction:.5g}"


def _at(phase: PhaseState) -> str:
    x = ", ".join(f"{each:.4g}" for each in phase.x)
    return f"In the {phase.kind} at {phase.T:.6g} K, {phase.P:.6g} Pa and x = [{x}]"


def equal_fugacities(thermo: Thermo, states: list[Stream]) -> None:
    """A host's own flash on these fugacities finds the same phases."""
    fluids = [(s, [each for each in _true_phases([s]) if each.kind != "solid"]) for s in states]
    split = [(state, phases) for state, phases in fluids if len(phases) > 1]
    if not split:
        raise NotApplicable("No state has two phases.")
    for state, phases in split:
        first, *others = (np.exp(value(thermo, LN_PHI, p)) * p.x for p in phases)
        for other in others:
            for compound, a, b in zip(thermo.compounds, first, other, strict=True):
                require(
                    np.isclose(a, b, rtol=1e-4, atol=1e-10),
                    f"At {_where(state)}, the flash leaves {compound} with a fugacity of "
                    f"{a * state.P:.6g} Pa in one phase and {b * state.P:.6g} Pa in another.",
                )


def gibbs_duhem(thermo: Thermo, states: list[Stream]) -> None:
    """At fixed T and P, the sum of x_i d ln(phi_i) is zero."""
    mixtures = [phase for phase in _true_phases(states) if len(_varied(phase)) > 1]
    if not mixtures:
        raise NotApplicable
    for phase in mixtures:
        for j in _varied(phase):
            terms = phase.x * _by_moles(thermo, LN_PHI, phase, j)
            require(
                abs(terms.sum()) <= 1e-6 + 1e-4 * np.abs(terms).sum(),
                f"{_at(phase)}, the sum of x d(ln_phi) by the moles of {thermo.compounds[j]} is "
                f"{terms.sum():.4g}, not 0. Derive every ln_phi from one Gibbs energy.",
            )


def derivatives(thermo: Thermo, states: list[Stream], stems: Iterable[str]) -> None:
    """What the package gives as a derivative is the slope of what it gives as the value."""
    for phase in _unsaturated(states):
        for stem in filter(thermo.offers, stems):
            least = {LN_PHI: 1.0, "enthalpy": GAS_CONSTANT * phase.T, "entropy": GAS_CONSTANT}
            size = max(float(np.abs(value(thermo, stem, phase)).max()), least.get(stem, 0))
            for name, given, slope, span in _slopes(thermo, stem, phase):
                require(
                    np.allclose(given, slope, rtol=1e-3, atol=1e-6 * size / span),
                    f"{_at(phase)}, {name} is {_shown(given)}, but differences of {stem} give "
                    f"{_shown(slope)}.",
                )


def _slopes(
    thermo: Thermo, stem: str, phase: PhaseState
) -> Iterator[tuple[str, Vector, Vector, float]]:
    """Each derivative's name and value, the slope by differences, and its variable's size."""
    for variable, suffix in (("T", "Dtemperature"), ("P", "Dpressure")):
        here = getattr(phase, variable)
        above, below = (
            value(thermo, stem, replace(phase, **{variable: here * (1 + way * _STEP)}))
            for way in (1, -1)
        )
        is_heat_capacity = (stem, variable) == ("enthalpy", "T")
        for name in [f"{stem}.{suffix}", *["heatCapacityCp"] * is_heat_capacity]:
            yield name, value(thermo, name, phase), (above - below) / (2 * _STEP * here), here
    rows = value(thermo, f"{stem}.Dmoles", phase)
    for j in _varied(phase):
        name = f"{stem}.Dmoles by {thermo.compounds[j]}"
        yield name, rows[j], _by_moles(thermo, stem, phase, j), 1.0


def _varied(phase: PhaseState) -> list[int]:
    return [j for j, x in enumerate(phase.x) if x >= _LEAST_FRACTION]


def _by_moles(thermo: Thermo, name: str, phase: PhaseState, j: int) -> Vector:
    """For one mole in total. Of an extensive property, the partial molar value."""
    step, is_extensive = _STEP * np.sqrt(phase.x[j]), phase_property(name).basis_order < 0
    values = []
    for moles in (step, -step):
        n = phase.x.copy()
        n[j] += moles
        molar = value(thermo, name, replace(phase, x=frozen(n / (1 + moles))))
        values.append(molar * (1 + moles) if is_extensive else molar)
    return np.asarray((values[0] - values[1]) / (2 * step))


def _shown(values: Vector) -> str:
    return np.array2string(np.asarray(values), formatter={"float_kind": "{:.6g}".format})
