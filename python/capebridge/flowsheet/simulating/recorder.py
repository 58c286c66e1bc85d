"""What a simulation records at each time, and its plots."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from capebridge.flowsheet.model import Flowsheet, Quantity, Solution
from capebridge.flowsheet.paths import every_result, find_quantity
from capebridge.members.numbers import as_number
from capebridge.members.plot import Plot
from capebridge.standard.errors import InputError
from capebridge.unit.equations.variable import variables_of

_MOST_PANELS, _MOST_CURVES, _MOST_POINTS = 8, 21, 5000


class Recorder:
    """Makes a row from each solution, and keeps enough rows to plot."""

    def __init__(self, flowsheet: Flowsheet, paths: Sequence[str] | None) -> None:
        chosen = dict.fromkeys(path.strip() for path in paths or every_result(flowsheet))
        self._quantities = [_found(path, flowsheet) for path in chosen]
        self.has_monitors = any(each.section == "monitors" for each in self._quantities)
        self.units: dict[str, str] = {}
        """Of each column, by its heading. Known from the first row on."""
        self._kept: list[list[Any]] = []
        self._latest: list[Any] = []
        self._count, self._stride = 0, 1

    def row(self, solution: Solution) -> list[Any]:
        """An array has a column for each of its numbers."""
        cells = list(self._cells(solution))
        units = {heading: unit for heading, unit, _ in cells}
        self.units = self.units or units
        if units.keys() != self.units.keys():
            name = min(units.keys() ^ self.units.keys()).rpartition("[")[0]
            raise InputError(f"{name} changed its length, so it cannot be recorded in columns.")
        return [value for *_, value in cells]

    def _cells(self, solution: Solution) -> Iterator[tuple[str, str, Any]]:
        for quantity in self._quantities:
            if isinstance(value := quantity.read(solution), np.ndarray):
                for index in np.ndindex(value.shape):
                    yield f"{quantity.path}{list(index)}", quantity.unit, float(value[index])
            else:
                yield quantity.path, quantity.unit, value

    @property
    def has_rows(self) -> bool:
        return bool(self._kept)

    def keep_for_plots(self, row: list[Any]) -> None:
        """A row starts with its time. Of a long run, only evenly spaced rows are kept."""
        if self._count % self._stride == 0:
            self._kept.append(row)
        if len(self._kept) > _MOST_POINTS:
            self._kept, self._stride = self._kept[::2], 2 * self._stride
        self._latest, self._count = row, self._count + 1

    def plots(self) -> list[Plot]:
        """Results with one unit of measure share a panel."""
        rows = self._kept if self._kept[-1] is self._latest else [*self._kept, self._latest]
        times, *columns = zip(*rows, strict=True)
        panels: dict[str, Plot] = {}
        for (heading, unit), values in zip(self.units.items(), columns, strict=True):
            numbers = [as_number(each) for each in values]
            key = unit or heading.partition("[")[0]
            if None not in numbers and (key in panels or len(panels) < _MOST_PANELS):
                panel = panels.setdefault(key, Plot("", "time, s", unit))
                if len(panel.curves) < _MOST_CURVES:
                    panel.add(heading, times, np.array(numbers))
        return list(panels.values())


def _found(path: str, flowsheet: Flowsheet) -> Quantity:
    """A unit's variables can be recorded too."""
    owner, _, name = path.removeprefix("units.").rpartition(".")
    block = flowsheet.blocks.get(owner) if path.startswith("units.") else None
    if block and name in variables_of(type(block.unit)):
        return Quantity(path, "units", owner, name)
    return find_quantity(path, flowsheet)
