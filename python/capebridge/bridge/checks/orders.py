"""A unit gives the same answer in each order of calls that simulators are known for."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from capebridge.bridge.checks import component
from capebridge.bridge.checks.cases import Result
from capebridge.bridge.checks.rows import Failed, NotApplicable
from capebridge.bridge.checks.session import Unsolved
from capebridge.bridge.checks.trial import Trial, require_same
from capebridge.properties import PropertyPackage
from capebridge.properties.material.view import View


def _other_flows(trial: Trial) -> Result:
    """A solve with other feeds, or the usual one if the model refuses those."""
    usual = trial.result()
    outcome = trial.varied("2% more flow", trial.case.scaled(1.02))
    return usual if isinstance(outcome, Unsolved) else outcome


def _solved_again(trial: Trial) -> None:
    """DWSIM clears the outlets, reconnects every port and validates before each solve."""
    solves = trial.solves()
    if isinstance(solves.second, Failed):
        raise Failed(f"A second solve fails. {solves.second}")
    require_same(solves.second, solves.first, "In a second solve")
    other = _other_flows(trial)
    with trial.resumed() as session:
        session.solve(trial.case)
        require_same(session.solve(other.case), other, "After a change of the feeds")


def _loaded_late(trial: Trial) -> None:
    """DWSIM initialises a new unit, takes its collections, loads, and restores by position."""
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
    """PRO/II may go straight to Calculate."""
    with trial.resumed() as session:
        found = session.solve(trial.case, validating=False)
    cure = "Let validate() do the same however often it is called."
    require_same(found, trial.resumed_result(), "With no Validate", cure)


def _never_loaded(trial: Trial) -> None:
    """PRO/II and old versions of Aspen Plus may keep only the parameters' values."""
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
    """COFE calculates several units at once, on other threads than created them."""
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


CHECKS: dict[str, Callable[[Trial], str | None]] = {
    "solved again (DWSIM)": _solved_again,
    "Load after Initialize (DWSIM)": _loaded_late,
    "no Validate (PRO/II)": _never_validated,
    "no Load (PRO/II, Aspen Plus)": _never_loaded,
    "threads (COFE)": _on_threads,
    "compounds reordered": _reordered,
}
