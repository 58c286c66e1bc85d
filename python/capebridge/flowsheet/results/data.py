"""A solution as JSON and as CSV."""

import csv
import io
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from capebridge.flowsheet.model import Solution, StreamValue
from capebridge.flowsheet.results.closure import enthalpy_gaps
from capebridge.members import Model
from capebridge.members.markup import Rows
from capebridge.properties import Stream
from capebridge.properties.stream_table import stream_rows
from capebridge.unit.layout import layout_of

CSV_ENCODING = "utf-8-sig"
"""Excel reads UTF-8 only with the mark."""


def as_json(solution: Solution) -> dict[str, Any]:
    """In SI units. A result that is not a finite number is null."""
    gaps = {name: _plain(gap) for name, gap in enthalpy_gaps(solution).items()}
    return {
        "converged": solution.converged,
        "iterations": solution.iterations,
        **({"warnings": solution.warnings} if solution.warnings else {}),
        "streams": {name: _stream_json(stream) for name, stream in solution.streams.items()},
        "units": _parameters(solution.units),
        **({"enthalpy_gaps": gaps} if gaps else {}),
        **({"monitors": _parameters(solution.monitors)} if solution.monitors else {}),
        **{key: value for key, value in vars(solution.flowsheet.data_used).items() if value},
    }


def as_csv(solution: Solution) -> str:
    """The stream table, and below it a row for each warning."""
    failure: Rows = [] if solution.converged else [["NOT CONVERGED"]]
    warnings: Rows = [["WARNING", text] for text in solution.warnings]
    return "".join(map(csv_line, [*failure, *stream_rows(solution.materials), *warnings]))


def csv_line(cells: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(csv_cell, cells))
    return line.getvalue()


def csv_cell(value: object) -> str:
    """A spreadsheet would run text that starts like a formula, so that gets an apostrophe."""
    if isinstance(value, str):
        text = " ".join(value.splitlines())
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
    plain = _plain(value)
    return "" if plain is None else str(plain)


def _parameters(models: Mapping[str, Model]) -> dict[str, dict[str, object]]:
    return {
        name: {key: _plain(getattr(model, key)) for key in layout_of(model).parameters}
        for name, model in models.items()
    }


def _stream_json(stream: StreamValue) -> dict[str, Any]:
    if not isinstance(stream, Stream):
        return stream
    return {
        "T": stream.T,
        "P": stream.P,
        "flow": stream.flow,
        "flows": dict(zip(stream.compounds, stream.flows.tolist(), strict=True)),
        "h": stream.h,
        "vapor_fraction": stream.vapor_fraction,
    }


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray):
        return [_plain(item) for item in value.tolist()]
    return None if isinstance(value, float) and not math.isfinite(value) else value
