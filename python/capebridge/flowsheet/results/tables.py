"""A solution as rows of cells, which text, CSV and HTML all show."""

from capebridge.flowsheet.model import Solution
from capebridge.flowsheet.results.closure import closure, enthalpy_gaps
from capebridge.members.markup import Rows
from capebridge.unit.signal_links import WORK


def signal_rows(solution: Solution) -> Rows:
    rows: Rows = [
        [name, "kW", value / 1e3] if key == WORK else [name, key, value]
        for name, signals in solution.signals.items()
        for key, value in signals.items()
    ]
    return [["Energy and information", "", "Value"], *rows] if rows else []


def closure_rows(solution: Solution) -> Rows:
    rows: Rows = [
        ["Balance", "", "Mass in, kg/h", "Mass error", "Heat and work, kW", "Energy error"]
    ]
    for name, unit in solution.units.items():
        mass, mass_error, added, energy_error = closure(name, solution)
        errors = [
            float(f"{each:.1e}") if not abs(each) < 1e-12 else 0.0
            for each in (mass_error, energy_error)
        ]
        rows.append([name, type(unit).__name__, mass * 3600, errors[0], added / 1e3, errors[1]])
    if gaps := enthalpy_gaps(solution):
        cells = ["Enthalpy gap, kW", *(gaps.get(name, 0.0) / 1e3 for name in solution.units)]
        rows = [[*row, cell] for row, cell in zip(rows, cells, strict=True)]
    return rows if solution.units else []


def compound_rows(solution: Solution) -> Rows:
    compounds = solution.flowsheet.data_used.compounds
    rows: Rows = [[given, *taken.values()] for given, taken in compounds.items()]
    return [["Compound", "Taken for", "CAS number"], *rows] if rows else []


def pair_rows(solution: Solution) -> Rows:
    rows: Rows = [
        [
            f"{pair['first']} / {pair['second']}",
            ", ".join(f"{name} = {value:.6g}" for name, value in pair["values"].items()),
            pair["source"],
        ]
        for pair in solution.flowsheet.data_used.pairs
    ]
    return [["Pair", "Parameters", "Source"], *rows] if rows else []
