"""A solution as text for people and as JSON for programs."""

import math
import shutil
import textwrap
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from capebridge.flowsheet.model import Solution, StreamValue
from capebridge.properties import Stream
from capebridge.unit.base import Unit
from capebridge.unit.layout import layout_of
from capebridge.unit.signal_links import WORK

_ROWS: dict[tuple[str, str], Callable[[Stream], float]] = {
    ("Temperature", "K"): lambda stream: stream.T,
    ("Pressure", "bar"): lambda stream: stream.P / 1e5,
    ("Vapour fraction", ""): lambda stream: stream.vapor_fraction,
    ("Molar flow", "mol/s"): lambda stream: stream.flow,
    ("Mass flow", "kg/s"): lambda stream: stream.mass_flow,
    ("Enthalpy", "kJ/mol"): lambda stream: stream.h / 1e3,
}
_GAP = "  "


def as_json(solution: Solution) -> dict[str, Any]:
    """In SI units. A result that is not a finite number is null."""
    return {
        "converged": solution.converged,
        "iterations": 1,
        "streams": {name: _stream_json(stream) for name, stream in solution.streams.items()},
        "units": {
            name: {key: _plain(getattr(unit, key)) for key in layout_of(unit).parameters}
            for name, unit in solution.units.items()
        },
    }


def as_text(solution: Solution) -> str:
    materials = {name: s for name, s in solution.streams.items() if isinstance(s, Stream)}
    signals = [
        f"{name}: {key} = {_shown(value)}{' W' if key == WORK else ''}"
        for name, stream in solution.streams.items()
        if not isinstance(stream, Stream)
        for key, value in stream.items()
    ]
    sections = [
        "" if solution.converged else "NOT SOLVED: only the results before the failure follow.",
        *(_stream_tables(materials) if materials else []),
        "\n".join(signals),
        *(_unit_text(name, unit) for name, unit in solution.units.items()),
    ]
    return "\n\n".join(filter(None, sections))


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


def _shown(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"[{', '.join(map(_shown, value.tolist()))}]"
    if isinstance(value, float):
        return "not set" if math.isnan(value) else f"{value:.6g}"
    return str(value)


def _padded(cells: list[str], align: Callable[[str, int], str]) -> list[str]:
    width = max(map(len, cells))
    return [align(cell, width) for cell in cells]


def _stream_tables(streams: dict[str, Stream]) -> Iterator[str]:
    """One column a stream, in as many tables as the terminal's width needs."""
    compounds = next(iter(streams.values())).compounds
    headings = [("Stream", ""), *_ROWS, *((f"  {name}", "mol/mol") for name in compounds)]
    names, units = (_padded(list(cells), str.ljust) for cells in zip(*headings, strict=True))
    margin = [name + _GAP + unit for name, unit in zip(names, units, strict=True)]
    lines, width = margin, shutil.get_terminal_size((100, 24)).columns
    for name, stream in streams.items():
        numbers = [row(stream) for row in _ROWS.values()] + stream.z.tolist()
        column = _padded([name, *map(_shown, numbers)], str.rjust)
        if lines is not margin and len(lines[0] + _GAP + column[0]) > width:
            yield "\n".join(lines)
            lines = margin
        lines = [line + _GAP + cell for line, cell in zip(lines, column, strict=True)]
    yield "\n".join(lines)


def _unit_text(name: str, unit: Unit) -> str:
    layout = layout_of(unit)
    lines = [f"{name} ({type(unit).__name__})"]
    width = max(map(len, layout.parameters), default=0)
    for key, parameter in layout.parameters.items():
        value = getattr(unit, key)
        symbol = "" if _plain(value) is None else parameter.unit
        lines.append(f"  {key:<{width}}{_GAP}{_shown(value)} {symbol}".rstrip())
    for key in layout.reports:
        if text := getattr(unit, key):
            lines += [f"  {key}:", textwrap.indent(text.rstrip(), "    ")]
    return "\n".join(lines)
