"""A unit operation's rows, in the order of docs/checking.md."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from capebridge.bridge.host.gateway import HostError
from capebridge.checks import component
from capebridge.checks.rows import VERSIONS, Failed, NotApplicable, NotRun, Row, require, run_checks
from capebridge.checks.unit import orders
from capebridge.checks.unit.cases import Case, Result, default_cases
from capebridge.checks.unit.equations import equation_set
from capebridge.checks.unit.session import PORTS, Unsolved
from capebridge.checks.unit.trial import (
    CALCULATION,
    FEEDS_UNTOUCHED,
    OUTLETS_FLASHED,
    VALIDATION,
    Expiring,
    Trial,
    require_same,
)
from capebridge.client import runtime
from capebridge.client.services import Context
from capebridge.loading.references import ModelReference
from capebridge.properties.reactions import element_matrix
from capebridge.standard.errors import CapeBridgeError
from capebridge.unit.base import Unit
from capebridge.unit.dynamics.dynamic_unit import DynamicUnit
from capebridge.unit.equations.equation_unit import EquationUnit

BALANCE = 1e-6
"""The share of the mass that may be lost or made."""
BALANCE_ACROSS_PACKAGES = 1e-4
"""Two packages round their molar masses differently."""


def check_unit(
    model: type[Unit], reference: ModelReference, case: Case | None = None
) -> tuple[str, Iterator[Row]]:
    """What the unit is solved on, and the rows, each of which is run when it is asked for."""
    newer, older = VERSIONS
    first = Trial(model, reference, newer, [case] if case else default_cases(model), not case)
    second = Trial(model, reference, older, [first.case], not (case or first.is_solved), first)
    checks = _CHECKS | ({"equation set": equation_set} if issubclass(model, EquationUnit) else {})
    return first.case.description, run_checks(checks, (first, second))


def _identification(trial: Trial) -> str:
    require(not trial.fault, f"A simulator cannot create it. {trial.fault}")
    with trial.started() as session:
        return component.identify(session.component, trial.reference)


def _ports(trial: Trial) -> None:
    with trial.started() as session:
        session.connect(trial.case)
        names = component.list_members(session.component, PORTS)
        require(names, "It has no port, so nothing can be connected. Declare an Inlet or Outlet.")
        for name in trial.case.ports:
            with session.port(name) as port:
                is_inlet = port.call("ICapeUnitPort.direction") == "CAPE_INLET"
                require(is_inlet == (name in trial.case.inlets), f"{name} points the wrong way.")


def _connections(trial: Trial) -> None:
    with trial.started() as session:
        session.connect(trial.case)
        for name, stream in session.streams.items():
            with session.port(name) as port:
                with runtime.expose(Context("No stream")) as wrong, suppress(HostError):
                    port.call("ICapeUnitPort.Connect", wrong.handle)
                    raise Failed(f"{name} accepts an object that is no stream.")
                with port.child("ICapeUnitPort.connectedObject") as held:
                    held_name = held.call("ICapeIdentification.ComponentName")
                require(held_name == stream.name, f"{name} does not give back its stream.")
                port.call("ICapeUnitPort.Disconnect")
                require(not port.call("ICapeUnitPort.connectedObject"), f"{name} stays connected.")
    for name in trial.case.ports if trial.is_solved else ():
        trial.varied(f"{name} disconnected", trial.case.without(name))


def _parameters(trial: Trial) -> str | None:
    with trial.started() as session:
        component.exercise_parameters(session.component)
        if not trial.is_solved:
            return None
        for name, value in component.other_choices(session.component):
            trial.varied(f"{name} = {value!r}", trial.with_parameters({name: value}))
        nudged = component.nudged_inputs(session.component)
    remarks = [_follow_a_change(trial, nudged)] if nudged else []
    unset = [
        name
        for name, value in trial.result().outputs.items()
        if isinstance(value, float) and math.isnan(value)
    ]
    if unset:
        remarks.append(f"These outputs have no value after the solve: {', '.join(unset)}.")
    return " ".join(remarks).strip()


def _follow_a_change(trial: Trial, nudged: dict[str, float]) -> str:
    """A simulator sets parameters after __init__, and again between solves."""
    changed, instance = trial.with_parameters(nudged), None
    with suppress(Exception):  # Its __init__ need not take them.
        instance = trial.model(**changed.parameters)
    change = f"{', '.join(nudged)} changed by 2%"
    expected = trial.varied(change, changed, instance)
    if isinstance(expected, Unsolved):
        return f"With {change} it gives no result, so no change was tested. {expected.message}"
    with trial.resumed() as session:
        session.solve(trial.case)
        require_same(
            session.configure(nudged).solve(changed),
            expected,
            f"With {change} between two solves",
            "Read parameters in calculate(), each time, and not in __init__.",
        )
    return ""


def _validation(trial: Trial) -> None:
    with trial.started() as session:
        is_valid, message = session.validate()
        require(
            is_valid or message, "With no stream connected it is invalid, and does not say why."
        )
        with suppress(NotRun):  # It is valid, and fails later.
            trial.result(VALIDATION)
        session.connect(trial.case, with_data=False)
        is_valid, message = session.validate()
        require(is_valid, f"It is invalid until its feeds have values. {message}")


def _calculation(trial: Trial) -> None:
    result = trial.result(CALCULATION)
    if (other := trial.earlier) and other.is_solved:
        require_same(result, other.result(), f"Unlike on Thermo {other.version}", "")


def _errors(trial: Trial) -> None:
    expected, case, provoked = trial.resumed_result(), trial.case, False
    attempts = {"feeds that have no values": (case, False)}
    if case.thermo:
        attempts["a property package that fails"] = case.on(Expiring(case.thermo, 0)), True
    for trouble, (bad, with_data) in attempts.items():
        with trial.resumed() as session:
            session.connect(bad, with_data)
            try:
                session.calculate(bad)
                continue
            except Unsolved as unsolved:
                provoked = True
                require(
                    unsolved.error and str(unsolved),
                    f"With {trouble} it does not say why it fails.",
                )
            when = f"After an error from {trouble}"
            try:
                require_same(session.solve(case), expected, when)
            except Unsolved as unsolved:
                raise Failed(f"{when}, a good solve fails too. {unsolved}") from None
    if not provoked:
        raise NotApplicable


def _reports(trial: Trial) -> None:
    with trial.started() as unsolved:
        unsolved.component.call("ICapeUnitReport.ProduceReport")
    with trial.resumed() as session:
        unit = session.component
        require(names := unit.call("ICapeUnitReport.reports"), "It lists no report.")
        for name in names:
            unit.call("ICapeUnitReport.set_selectedReport", name)
            require(unit.call("ICapeUnitReport.selectedReport") == name, f"{name} is not selected.")
            text = unit.call("ICapeUnitReport.ProduceReport") or ""
            require(text.strip(), f"{name} is empty after a solve. Set self.{name} in calculate().")


def _save_and_load(trial: Trial) -> None:
    with trial.resumed() as session:
        component.require_values(component.values_of(session.component), trial.solves().values)
    require_same(trial.resumed_result(), trial.second_result(), "After loading")


def _feeds_untouched(trial: Trial) -> None:
    """Each solve of a session compares the feeds before and after."""
    if not trial.result(FEEDS_UNTOUCHED).case.inlets:
        raise NotApplicable


def _outlets_flashed(trial: Trial) -> None:
    """Each solve of a session refuses an outlet that is not at equilibrium."""
    if not trial.result(OUTLETS_FLASHED).case.outlets:
        raise NotApplicable


def _mass_balance(trial: Trial) -> None:
    result, thermo = trial.result(), trial.case.thermo
    if not (thermo and result.case.feeds and result.products):
        raise NotApplicable
    if _is_transient(trial):
        raise NotApplicable("It has a duration, so its holdup may still be changing.")
    sides = result.case.feeds.values(), result.products.values()
    if not trial.case.packages:
        entering, leaving = (np.sum([each.flows for each in side], axis=0) for side in sides)
        # Molar masses are rounded, so a reaction that keeps every atom may seem to lose mass.
        atoms = element_matrix(thermo)[1]
        for conserved in (np.eye(len(entering)), *[atoms] * bool(atoms.any(axis=0).all())):
            made = np.abs(conserved @ (leaving - entering)).sum()
            if made <= BALANCE * (conserved @ entering).sum():
                return
    try:
        mass_in, mass_out = (sum(each.mass_flow for each in side) for side in sides)
    except CapeBridgeError as error:
        raise NotApplicable(str(error)) from None
    allowed = BALANCE_ACROSS_PACKAGES if trial.case.packages else BALANCE
    require(
        abs(mass_out - mass_in) <= allowed * mass_in,
        f"{mass_in:.8g} kg/s enter and {mass_out:.8g} kg/s leave.",
    )


def _zero_flow(trial: Trial) -> str | None:
    feeds, remarks = trial.result().case.feeds, []
    if not feeds:
        raise NotApplicable
    for port in ["", *feeds] if len(feeds) > 1 else [""]:
        change = f"no flow in {port or 'any feed'}"
        outcome = trial.varied(change, trial.case.scaled(0, port))
        if isinstance(outcome, Unsolved):
            require(not outcome.cause.at_outlet, f"With {change}: {outcome}")
            remarks.append(f"With {change} it gives no result. {outcome.message}")
        elif not (port or _is_transient(trial)):
            _require_empty(outcome)
    return remarks[0] if remarks else None


def _is_transient(trial: Trial) -> bool:
    if not issubclass(trial.model, DynamicUnit):
        return False
    return math.isfinite(trial.case.parameters.get("duration", trial.model.duration.default))


def _require_empty(result: Result) -> None:
    for name, product in result.products.items():
        require(not product.flow, f"With no flow in any feed, {product.flow:g} mol/s leave {name}.")


_CHECKS: dict[str, Callable[[Trial], str | None]] = {
    "identification": _identification,
    "ports": _ports,
    "connect and disconnect": _connections,
    "parameters": _parameters,
    VALIDATION: _validation,
    CALCULATION: _calculation,
    FEEDS_UNTOUCHED: _feeds_untouched,
    OUTLETS_FLASHED: _outlets_flashed,
    "mass balance": _mass_balance,
    "zero flow": _zero_flow,
    "errors": _errors,
    "reports": _reports,
    "save and load": _save_and_load,
    **orders.CHECKS,
}
