"""A property package's rows, in the order of docs/checking.md."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import replace

import numpy as np

from capebridge.bridge.host.gateway import HostError
from capebridge.bridge.host.quirks import titled
from capebridge.checks import component
from capebridge.checks.package import consistency, grid, host_habits
from capebridge.checks.package.trial import PackageTrial, on_grid
from capebridge.checks.rows import (
    AGREEMENT,
    VERSIONS,
    Failed,
    NeedsInput,
    NotApplicable,
    Row,
    require,
    run_checks,
)
from capebridge.client import parameters
from capebridge.loading.references import ModelReference
from capebridge.properties import PropertyPackage, Stream, Thermo, Vector
from capebridge.properties.derived import LN_PHI
from capebridge.properties.methods import property_methods
from capebridge.properties.state import PhaseState
from capebridge.standard.errors import CapeBridgeError, ThermoError
from capebridge.standard.properties import Property, phase_property

_MOST_STATES = 6


def check_package(
    model: type[PropertyPackage],
    reference: ModelReference,
    configured: PropertyPackage | None = None,
    streams: Sequence[Stream] = (),
) -> Iterator[Row]:
    """`configured` is a flowsheet's instance of the model, and `streams` are its streams."""
    distinct = list({(s.T, s.P, s.z.tobytes()): s for s in streams if s.flow}.values())
    distinct.sort(key=lambda stream: -len(stream.phases))
    (newer, older), chosen = VERSIONS, distinct[:_MOST_STATES]
    first = PackageTrial(model, reference, newer, configured, chosen)
    second = PackageTrial(model, reference, older, configured, chosen, first)
    return run_checks(_CHECKS, (first, second))


def _identification(trial: PackageTrial) -> str:
    if trial.lacks_compounds and not trial.configured:
        raise NeedsInput(trial.fault)
    if trial.lacks_compounds:
        return "To register it, write a subclass that sets compounds."
    require(not trial.fault, f"A simulator cannot create it. {trial.fault}")
    with trial.registered() as package:
        return component.identify(package.component, trial.reference)


def _compounds(trial: PackageTrial) -> None:
    with trial.opened() as package:
        try:
            _ = package.molar_masses
        except ThermoError as error:
            raise Failed(f"{error} Simulators need it: give molar_mass in the Compound.") from None


def _flashes(trial: PackageTrial) -> None:
    with trial.as_groundwork(), trial.opened() as package:
        consistency.round_trips(trial.flash(package))


def _properties(trial: PackageTrial) -> str | None:
    """Every property that the author wrote gives numbers, or an error that says why not."""
    with trial.opened() as package:
        calls: list[tuple[Callable[..., Vector], Property, list[PhaseState]]] = []
        declined = {}
        for wanted in map(phase_property, property_methods(trial.model)):
            for phases in (list(consistency.phases_of([state])) for state in trial.states):
                if not wanted.is_two_phase:
                    calls += [(package.calculate_property, wanted, [each]) for each in phases]
                elif [each.kind for each in phases] == ["vapor", "liquid"]:
                    calls.append((package.two_phase_property, wanted, phases))
        for calculate, wanted, phases in calls:
            try:
                calculate(wanted, *phases)
            except HostError as error:
                # A pH belongs to the liquid alone, and a correlation has its range.
                require(
                    package.component.call("ECapeRoot.name") in host_habits.DECLINED, str(error)
                )
                declined[wanted.name] = error
    if not declined:
        return None
    return f"Some phases lack {', '.join(declined)}. {next(iter(declined.values()))}"


def _parameters(trial: PackageTrial) -> None:
    """A simulator sets parameters after __init__, and again between solves."""
    with trial.registered() as package:
        component.exercise_parameters(package.component)
        nudged = component.nudged_inputs(package.component)
        if not (nudged and _has_own_compounds(trial, package)):
            return
        trial.sample(package)
        parameters.send_parameters(package.component, nudged)
        source: ModelReference | PropertyPackage = trial.reference
        with suppress(Exception):  # Its __init__ need not take them.
            source = trial.model(**nudged)  # type: ignore[arg-type]
        with trial.opened_from(source) as fresh:
            parameters.send_parameters(fresh.component, nudged)
            _require_same(
                trial.sample(package),
                trial.sample(fresh),
                f"A change of {', '.join(nudged)} is not followed. Read parameters in each call, "
                "and not in __init__ or into a cache.",
            )


def _has_own_compounds(trial: PackageTrial, package: Thermo) -> bool:
    """Whether the states suit the package as a simulator makes it."""
    return package.compounds == trial.states[0].compounds


def _fugacities(trial: PackageTrial) -> None:
    with trial.opened() as package:
        consistency.equal_fugacities(package, trial.states)


def _gibbs_duhem(trial: PackageTrial) -> None:
    with trial.as_groundwork(), trial.opened() as package:
        consistency.gibbs_duhem(package, trial.states)


def _derivatives(trial: PackageTrial) -> None:
    exact = [phase_property(name) for name in property_methods(trial.model) if "." in name]
    stems = [LN_PHI, "enthalpy", "entropy", "volume"]
    stems += [each.stem for each in exact if not each.is_two_phase]
    with trial.opened() as package:
        consistency.derivatives(package, trial.states, dict.fromkeys(stems))


def _errors(trial: PackageTrial) -> None:
    """A host's solver strays far, and the package must still answer afterwards."""
    with trial.opened() as package:
        expected = trial.sample(package)
        phase = next(consistency.phases_of(trial.states))
        for stray in _stray_phases(phase):
            for name in (LN_PHI, "enthalpy"):
                with suppress(CapeBridgeError), np.errstate(all="ignore"):
                    consistency.value(package, name, stray)
        with suppress(ThermoError):
            consistency.value(package, LN_PHI, replace(phase, x=-phase.x))
            raise Failed("It accepts negative mole fractions.")
        _require_same(
            trial.sample(package), expected, "After calls far out of range, its answers differ."
        )


def _stray_phases(phase: PhaseState) -> Iterator[PhaseState]:
    for kind, label in (("vapor", "Vapor"), ("liquid", "Liquid")):
        for T in (1.0, 1e4):
            yield replace(phase, kind=kind, label=label, T=T)  # type: ignore[arg-type]


def _absent_compounds(trial: PackageTrial) -> None:
    """A simulation's streams often lack compounds of the package."""
    phases = list(consistency.phases_of(trial.states[:1]))
    if len(phases[0].x) < 2:
        raise NotApplicable
    with trial.opened() as package:
        for phase in phases:
            x = np.where(np.arange(len(phase.x)) == phase.x.argmin(), 0, phase.x)
            for name in (LN_PHI, "enthalpy", *filter(package.offers, ["entropy"])):
                consistency.value(package, name, replace(phase, x=x / x.sum()))


def _save_and_load(trial: PackageTrial) -> None:
    with trial.registered() as original, trial.registered() as reopened:
        nudged = component.nudged_inputs(original.component)
        parameters.send_parameters(original.component, nudged)
        can_sample = _has_own_compounds(trial, original)
        if can_sample:
            trial.sample(original)
        data, values = component.saved(original.component)
        component.load(reopened.component, data)
        component.require_values(component.values_of(reopened.component), values)
        if can_sample:
            _require_same(
                trial.sample(reopened),
                trial.sample(original),
                "Its answers differ after loading. Keep in Saved(...) what lasts between calls.",
            )


def _on_threads(trial: PackageTrial) -> None:
    with ExitStack() as stack:
        serial, *others = (stack.enter_context(trial.opened()) for _ in range(3))
        expected = trial.sample(serial)
        with ThreadPoolExecutor(len(others)) as pool:
            for found in pool.map(trial.sample, others):
                _require_same(
                    found,
                    expected,
                    "Its answers differ on other threads. Keep state in self, not in the class, "
                    "the module or the thread.",
                )


def _listed_properties(trial: PackageTrial) -> None:
    with trial.opened() as package:
        host = host_habits.Host(package, trial.version)
        host_habits.ask_for_all(host, trial.states[0], but=property_methods(trial.model))


def _irregular_calls(trial: PackageTrial) -> None:
    for habit in host_habits.IRREGULAR:
        with trial.opened() as package:
            habit(host_habits.Host(package, trial.version), trial.states)


def _require_same(found: Vector, expected: Vector, fault: str) -> None:
    require(np.allclose(found, expected, rtol=AGREEMENT**2, atol=AGREEMENT**2), fault)


_CHECKS: dict[str, Callable[[PackageTrial], str | None]] = {
    "identification": _identification,
    "compounds": _compounds,
    "flash round trips": _flashes,
    "properties": _properties,
    "absent compounds": _absent_compounds,
    "Gibbs-Duhem": _gibbs_duhem,
    "roots on a grid": on_grid(grid.true_roots),
    "jumps on a grid": on_grid(grid.no_jumps),
    "flashes on a grid": on_grid(grid.flashes),
    "derivative consistency": _derivatives,
    "parameters": _parameters,
    "errors": _errors,
    "save and load": _save_and_load,
    titled("host's own flash"): _fugacities,
    titled("threads"): _on_threads,
    titled("every listed property"): _listed_properties,
    titled("irregular calls"): _irregular_calls,
}
