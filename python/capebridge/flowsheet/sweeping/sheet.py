"""A sweep's CSV file: rows are added as cases end, and an interrupted file is taken up again."""

import csv
import math
from pathlib import Path
from typing import Any

from capebridge.flowsheet.results.data import CSV_ENCODING, csv_cell, csv_line
from capebridge.flowsheet.sweeping.case import Outcome
from capebridge.flowsheet.sweeping.grid import Grid
from capebridge.members.plot import Plot
from capebridge.standard.errors import InputError

_MOST_CURVES = 12


class Sheet:
    def __init__(self, path: Path, grid: Grid, fingerprint: str, overwrite: bool) -> None:
        self._path, self._grid, self._fingerprint = path, grid, fingerprint
        self._heading = ["case", *grid.axes, "error", *grid.results, "messages", "files"]
        self._error_column = 1 + len(grid.axes)
        self.lines: dict[int, str] = {}
        if path.exists() and path.stat().st_size and not overwrite:
            self._resume()
        self.rewrite()

    @property
    def failures(self) -> int:
        return sum(bool(row[self._error_column]) for row in csv.reader(self.lines.values()))

    @property
    def warned(self) -> int:
        """How many cases solved, but with a warning."""
        rows = csv.reader(self.lines.values())
        return sum(not row[self._error_column] and "Warning: " in row[-2] for row in rows)

    def add(self, number: int, inputs: dict[str, Any], outcome: Outcome) -> None:
        results = outcome.results or [None] * len(self._grid.results)
        cells = [
            number,
            *inputs.values(),
            outcome.error,
            *results,
            outcome.messages,
            self._fingerprint,
        ]
        self.lines[number] = csv_line(cells)
        with self._path.open("a", encoding="utf-8", newline="") as file:
            file.write(self.lines[number])

    def rewrite(self) -> None:
        """In the order of the cases. The old file stays until the new one is whole."""
        text = csv_line(self._heading) + "".join(line for _, line in sorted(self.lines.items()))
        partial = self._path.with_name(f"{self._path.name}.part")
        partial.write_text(text, CSV_ENCODING, newline="")
        partial.replace(self._path)

    def plot(self, result: str, x_unit: str, y_unit: str) -> Plot:
        """Against the last input, with a curve for each combination of the others."""
        *others, across = self._grid.axes
        curves: dict[str, list[tuple[float, float]]] = {}
        for row in csv.reader(line for _, line in sorted(self.lines.items())):
            cells = dict(zip(self._heading, row, strict=True))
            name = ", ".join(f"{path} = {cells[path]}" for path in others)
            try:
                point = float(cells[across]), float(cells[result] or math.nan)
            except ValueError:
                raise InputError(f"{result} is not a number, so it cannot be plotted.") from None
            curves.setdefault(name, []).append(point)
        every = math.ceil(len(curves) / _MOST_CURVES)
        plot = Plot(result, f"{across}, {x_unit}" if x_unit else across, y_unit)
        for name, points in list(curves.items())[::every]:
            plot.add(name, *zip(*points, strict=True))
        return plot

    def _resume(self) -> None:
        # What follows the last line end was cut short by the interruption.
        heading, *lines = self._path.read_bytes().decode(CSV_ENCODING, "replace").split("\r\n")[
            :-1
        ] or [""]
        rows = dict(zip(lines, csv.reader(lines), strict=False))
        starts = {
            str(n): [str(n), *map(csv_cell, inputs.values())] for n, inputs in self._grid.cases()
        }
        fits = f"{heading}\r\n" == csv_line(self._heading) and all(
            len(row) == len(self._heading)
            and row[: self._error_column] == starts.get(row[0])
            and row[-1] == self._fingerprint
            for row in rows.values()
        )
        if not fits:
            raise InputError(
                f"{self._path} is not from this sweep of these files, so it cannot be resumed. "
                "Choose another --out, or add --overwrite."
            )
        self.lines = {int(row[0]): f"{line}\r\n" for line, row in rows.items()}
