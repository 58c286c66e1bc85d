"""A unit gives the same answer in each order of calls that simulators are known for."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace

from capebridge.bridge.host.quirks import STANDARD, titled, with_habit
from capebridge.checks import component
from capebridge.checks.rows import Failed, NotApplicable, require
from capebridge.checks.unit.cases import Result
from capebridge.checks.unit.session import Session, Unsolved
from capebridge.checks.unit.trial import Trial, require_same
from capebridge.properties import PropertyPackage
from capebridge.properties.material.view import View


def _other_flows(trial: Trial) -> Result:
    """A solve with other feeds, or the usual one if the model refuses those."""
    usual = trial.result()
    outcome = trial.varied("2% more flow", trial.case.scaled(1.02))
    return usual if isinstance(outcome, Unsolved) else outcome


def _solved_again(trial: Trial) -> None:
    """The host clears the outlets, reconnects every port and validates before each solve."""
    solves = trial.solves()
    if isinstance(solves.second, Failed):
        raise Failed(f"A second solve fails. {solves.second}")
    require_same(solves.second, solves.first, "In a second solve")
    other = _other_flows(trial)
    with trial.resumed() as session:
        session.solve(trial.case)
        require_same(session.solve(other.case), other, "After a change of the feeds")


def _loaded_late(trial: Trial) -> None:
    """The host initialises a unit, takes its collections, loads, and restores by position."""
    solves, found = trial.solves(), {}
    with trial.created() as session:
        session.start("InitNew", "Initialize", "context")
        with session.component.child(component.PARAMETERS) as early:
            component.load(session.component, solves.data)
            for position, (name, value) in enumerate(solves.values.items(), start=1):
                with early.child("ICapeCollection.Item", position) as item:
                    found[name] = item.call("ICapeParameter.value")
                    if item.call("ICapeParameter.Mode") == "CAPE_INPUT":
                        item.call("ICapeParameter.set_value", value)
        component.require_values(found, solves.values)
        require_same(session.solve(trial.case), trial.second_result(), "After a late Load")


def _never_validated(trial: Trial) -> None:
    """The host may go straight to Calculate."""
    with trial.resumed() as session:
        found = session.solve(trial.case, validating=False)
    cure = "Let validate() do the same however often it is called."
    require_same(found, trial.resumed_result(), "With no Validate", cure)


def _never_loaded(trial: Trial) -> None:
    """The host may keep only the parameters' values."""
    with trial.resumed() as original, trial.created() as rebuilt:
        inputs = {
            name: item.call("ICapeParameter.value")
            for name, item in component.inputs_of(original.component)
        }
        require_same(
            rebuilt.start("context", "Initialize").configure(inputs).solve(trial.case),
            trial.second_result(),
            "Rebuilt from its parameters alone",
            "Saved state may speed a solve up, but not change its answer.",
        )


def _on_threads(trial: Trial) -> None:
    """The host calculates several units at once, on other threads than created them."""
    expected = [trial.resumed_result(), _other_flows(trial)]
    if not isinstance(trial.case.thermo, PropertyPackage | None):
        raise NotApplicable("An installed property package may be bound to one thread.")
    with ExitStack() as stack:
        sessions = [stack.enter_context(trial.resumed()) for _ in expected]
        for session, each in zip(sessions, expected, strict=True):
            session.connect(each.case)
            session.validate()
        with ThreadPoolExecutor(len(sessions)) as pool:
            found = list(pool.map(lambda s, each: s.calculate(each.case), sessions, expected))
    for result, serial in zip(found, expected, strict=True):
        cure = "Keep state in self, not in the class, the module or the thread."
        require_same(result, serial, "Beside another on a second thread", cure)


def _reordered(trial: Trial) -> str | None:
    """Users change the list of compounds between two solves."""
    usual, thermo = trial.result(), trial.case.thermo
    if not (thermo and len(thermo.compounds) > 1):
        raise NotApplicable
    case = trial.case.on(View(thermo, thermo.compounds[::-1]))
    fresh = trial.varied("the compounds in reverse order", case)
    if isinstance(fresh, Unsolved):
        return f"With the compounds in reverse order it gives no result. {fresh.message}"
    with trial.resumed() as session:
        session.solve(usual.case)
        cure = "Look compounds and their data up in each calculate()."
        require_same(session.solve(case), fresh, "After the compounds were reordered", cure)
    if difference := fresh.difference(usual, streams_only=True):
        return (
            f"It depends on the order of the compounds: reversed, {difference}. Unless that is "
            'meant, find them with feed.compounds.index("name").'
        )
    return None


def _parameter_table(trial: Trial) -> None:
    """The host keeps a copy of each input, and sends them all again at any change."""
    for quirks in with_habit(_PARAMETER_TABLE):
        with trial.resumed(quirks) as session:
            session.imitated = STANDARD  # Its streams have a row of their own.
            for name, item in component.inputs_of(session.component):
                kind = item.call("ICapeParameterSpec.Type")
                unfit = {"CAPE_INT": quirks.integers_as_reals, "CAPE_ARRAY": quirks.arrays_as_text}
                require(not unfit.get(kind), f"{quirks.name} cannot hold {name}.")
                item.call("ICapeParameter.set_value", item.call("ICapeParameter.value"))
            _require_usual(trial, session, f"With its inputs sent back by {quirks.name}")


def _strict_streams(trial: Trial) -> None:
    """The host's streams refuse short forms and derivatives, and give some wrong values."""
    for quirks in with_habit(_STRICT_STREAMS):
        with trial.resumed(quirks) as session:
            _require_usual(trial, session, f"On streams like {quirks.name}'s")


def _require_usual(trial: Trial, session: Session, when: str) -> None:
    expected = trial.resumed_result()
    try:
        found = session.solve(trial.case)
    except Unsolved as unsolved:
        raise Failed(f"{when}, it fails. {unsolved}") from None
    # An output that the host sees as text is not among its real-valued ones.
    shown = {name: value for name, value in expected.outputs.items() if name in found.outputs}
    require_same(found, replace(expected, outputs=shown), when, "")


_PARAMETER_TABLE, _STRICT_STREAMS = "parameter table", "strict streams"
_HABITS: dict[str, Callable[[Trial], str | None]] = {
    "solved again": _solved_again,
    "Load after Initialize": _loaded_late,
    _PARAMETER_TABLE: _parameter_table,
    _STRICT_STREAMS: _strict_streams,
    "no Validate": _never_validated,
    "no Load": _never_loaded,
    "threads": _on_threads,
    "compounds reordered": _reordered,
}
CHECKS = {titled(habit): check for habit, check in _HABITS.items()}
