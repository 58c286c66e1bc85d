"""The check of an EquationUnit's equation set."""

from contextlib import ExitStack
from dataclasses import replace

from capebridge.bridge.host.gateway import HostError
from capebridge.checks.rows import NotApplicable
from capebridge.checks.unit.trial import Trial, require_same
from capebridge.client.equations import solve_unit_equations


def equation_set(trial: Trial) -> None:
    """Our solver, as another program's would, solves the set from the unit's saved solution."""
    expected = trial.result()
    with trial.resumed() as session, ExitStack() as held:
        session.connect(trial.case)
        try:
            session.component.call("ICapeNumericESO.GetNumVars")
        except HostError as error:  # No simulator is known to need it.
            raise NotApplicable(str(error)) from None
        ports = {name: held.enter_context(session.port(name)) for name in trial.case.ports}
        outlets = {name: each.thermo for name, each in expected.products.items()}
        products = solve_unit_equations(session.component, ports, trial.case.feeds, outlets)
    require_same(replace(expected, products=products), expected, "Solved as an equation set", "")
