"""Reads the [solver] and [specs] tables."""

from capebridge.flowsheet.model import Flowsheet, Quantity, Settings, Spec
from capebridge.flowsheet.paths import find_quantity
from capebridge.flowsheet.reading.tables import Table
from capebridge.flowsheet.solving.recycle_solvers import SOLVERS
from capebridge.members.parameters import Integer, Real
from capebridge.members.quantities import to_si
from capebridge.standard.errors import InputError
from capebridge.text import suggest


def read_settings(table: Table) -> Settings:
    table.allow_only(("name", "tolerance", "max_passes"))
    usual = Settings()
    name = (table.get("name", str) or usual.solver).strip().lower()
    if name not in SOLVERS:
        table.fault("name", f"There is no solver {name!r}. {suggest(name, SOLVERS)}")
    checks: dict[str, Real | Integer] = {
        "tolerance": Real(1e-8, lower=1e-14, upper=1e-2),
        "max_passes": Integer(1, lower=1, upper=10**6),
    }
    for key, check in checks.items():
        check.name = key
    given = {
        key: table.converted(key, check.check) for key, check in checks.items() if key in table
    }
    return Settings(
        name,
        given.get("tolerance") or usual.tolerance,
        int(given.get("max_passes") or usual.max_passes),
    )


def read_spec(table: Table, flowsheet: Flowsheet) -> Spec | None:
    table.allow_only(("vary", "lower", "upper", "result", "target"))
    vary, result = (
        table.converted(key, _number_at, flowsheet, key == "vary") for key in ("vary", "result")
    )
    target = table.converted("target", to_si, result.unit, result.difference) if result else None
    lower, upper = (
        table.converted(key, to_si, vary.unit, vary.difference) if vary else None
        for key in ("lower", "upper")
    )
    if vary is None or result is None or target is None or lower is None or upper is None:
        return None
    if not lower < upper:
        table.fault("lower", "This must be below upper.")
    if vary.parameter:
        table.attempt("lower", vary.parameter.check, lower)
        table.attempt("upper", vary.parameter.check, upper)
    if flowsheet.is_varied(vary):
        table.fault("vary", "Another specification already varies this.")
    return Spec(vary, lower, upper, result, target)


def _number_at(path: object, flowsheet: Flowsheet, is_input: bool) -> Quantity:
    quantity = find_quantity(str(path), flowsheet)
    if quantity.parameter and not isinstance(quantity.parameter, Real):
        raise InputError(f"{path} is not a Real parameter.")
    if is_input:
        quantity.require_input(flowsheet)
    return quantity
