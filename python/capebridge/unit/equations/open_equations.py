"""An EquationUnit's equations with its streams among the variables, for another solver."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from capebridge.properties import Stream, Thermo, Vector
from capebridge.properties.stream import Content
from capebridge.standard.errors import InputError, ModelError
from capebridge.text import suggest
from capebridge.unit import direct, log
from capebridge.unit.equations.equation_set import EquationSet, difference_steps
from capebridge.unit.equations.equation_unit import EquationUnit
from capebridge.unit.equations.port_variables import PortVariables
from capebridge.unit.run import Run

MOST_ENTRIES = 500_000
_PARTS = 4
"""Into how many a group of variables is split, in the search for those that outlets feel."""


def open_equations(
    unit: EquationUnit, *, thermo: Thermo | None = None, **ports: object
) -> "OpenEquations":
    """The equations of a unit that is connected as by `solve`. Nothing is solved."""
    return OpenEquations(direct.connect(unit, thermo, ports))


class OpenEquations:
    """The variables are the unit's own, then each inlet's, then each outlet's.

    The equations are the unit's own, then one for each variable of a port that follows from the
    rest. Each evaluation runs the unit's `calculate`, with a probe in its solver's place.
    """

    def __init__(self, run: Run) -> None:
        if not isinstance(run.unit, EquationUnit):
            raise InputError(f"{type(run.unit).__name__} is not an EquationUnit.")
        self._unit = run.unit
        self.run = run
        """A simulator's streams last for one call, so its side replaces this at every call."""
        run.validate()
        materials = [name for name, link in run.links.items() if isinstance(link, Stream)]
        feeds = {name: self._feed(name) for name in materials if self._is_inlet(name)}
        started = self._calculate(feeds, self._start)
        outlets = {name: started.links[name] for name in materials if name not in feeds}
        self._count = first = len(self._own.guess)
        self._ports: dict[str, PortVariables] = {}
        for name, stream in (feeds | outlets).items():
            self._ports[name] = PortVariables(name, stream, name in feeds, first)
            first += len(self._ports[name].positions)
        ports = self._ports.values()
        self.guess, self.lower, self.upper, self.scale = (
            np.concatenate([getattr(each, column) for each in (self._own, *ports)])
            for column in ("guess", "lower", "upper", "scale")
        )
        self.variable_names = self._own.variable_names + [n for each in ports for n in each.names]
        self.given = [int(i) for each in ports for i in each.given]
        """The positions that the feeds fix. The variables outnumber the equations by these."""
        self.equation_count = first - len(self.given)
        self._defined = np.array([i for each in ports for i in each.defined], int)
        self._first_outlet_row = self.equation_count - sum(
            len(each.defined) for each in ports if not each.is_inlet
        )
        """The outlets' equations come last."""
        self.structure = self._structure()
        """The rows and columns of the Jacobian's entries, in the order of `derivatives`."""

    def position(self, port: str, quantity: str, compound: str = "") -> int:
        """Of a variable such as ("feed", "temperature") or ("feed", "flowrate", "water")."""
        if port not in self._ports:
            raise InputError(f"No material stream is on {port!r}. {suggest(port, self._ports)}")
        return self._ports[port].position(quantity, compound, self.run.links[port].thermo)

    def residuals(self, x: Vector) -> Vector:
        """The unit's output parameters and reports become those of this point."""
        return self._residuals(self._checked(x), keep_results=True)

    def jacobian(self, x: Vector) -> Any:
        from scipy import sparse

        shape = self.equation_count, len(self.guess)
        return sparse.csr_array((self.derivatives(x), self.structure), shape)

    def derivatives(self, x: Vector) -> Vector:
        """The unit's own block is its `jacobian`, if it has one. The rest are differences."""
        from scipy import sparse

        x, blocks = self._checked(x), []

        def probe(equations: EquationSet) -> Vector:
            blocks.append(equations.jacobian(own := self._own_part(x, equations)))
            return own

        self._calculate(self._feeds(x), probe)
        matrix = sparse.lil_array((self.equation_count, len(x)))
        matrix[: self._count, : self._count] = blocks[0]
        matrix[np.arange(self._count, self.equation_count), self._defined] = 1.0
        base, steps = self._residuals(x), difference_steps(x, self.lower, self.upper, self.scale)
        has_outlets = self._first_outlet_row < self.equation_count
        felt = self._felt_by_outlets(x, steps) if has_outlets else []
        for column in [*self.given, *felt]:
            (moved := x.copy())[column] += steps[column]
            first = self._first_outlet_row if column < self._count else 0
            change = (self._residuals(moved, with_own=not first) - base)[first:]
            matrix[first:, [column]] = change[:, None] / (moved[column] - x[column])
        values: Vector = matrix.tocsr()[self.structure]
        if np.count_nonzero(values) < matrix.count_nonzero():
            raise ModelError(
                "jacobian() has entries outside its first pattern. Write sparsity(), with every "
                "entry that can differ from zero."
            )
        return values

    def _felt_by_outlets(self, x: Vector, steps: Vector) -> list[int]:
        """The unit's own variables that outlets may depend on, found by stepping groups at once.

        The outlets of a column or a bed depend on its ends alone, and each step costs flashes.
        """
        rows = slice(self._first_outlet_row, None)
        base = self._residuals(x, with_own=False)[rows]
        groups, felt = [np.arange(self._count)], []
        while groups:
            if len(group := groups.pop()) <= _PARTS:
                felt += group.tolist()
                continue
            for part in np.array_split(group, _PARTS):
                # Unequal shares, so that no two steps cancel.
                (moved := x.copy())[part] += steps[part] / np.sqrt(np.arange(len(part)) + np.pi)
                if (self._residuals(moved, with_own=False)[rows] != base).any():
                    groups.append(part)
        return felt

    def start_from(self, x: Vector) -> None:
        """Makes these values the start of the unit's next calculation."""
        self._own.assign(np.clip(x, self.lower, self.upper)[: self._count])

    def _start(self, equations: EquationSet) -> Vector:
        """The first probe. It notes the unit's own variables, at its last solution or its guess."""
        if equations.current() is None:
            equations.assign(equations.guess)
            vars(self._unit)["_probe"] = None
            self._unit.initialize()
        equations.guess = x = equations.require_current()
        self._own, self._own_pattern = equations, equations.pattern(x)
        return x

    def _structure(self) -> tuple[Any, Any]:
        from scipy import sparse

        count, rows, given = self._count, self.equation_count, np.array(self.given, int)
        own = count**2 if self._own_pattern is None else self._own_pattern.nnz
        entries = own + rows * len(given) + (rows - self._first_outlet_row) * count + rows - count
        if entries > MOST_ENTRIES:
            raise InputError(
                f"The Jacobian would have {entries} entries, and the limit is {MOST_ENTRIES}. "
                "Write sparsity() in the model."
            )
        pattern = sparse.lil_array((rows, len(self.guess)), dtype=bool)
        pattern[:count, :count] = True if self._own_pattern is None else self._own_pattern
        pattern[self._first_outlet_row :, :count] = True
        pattern[:, given] = True
        pattern[np.arange(count, rows), self._defined] = True
        found = pattern.tocoo()
        return found.row, found.col

    def _residuals(self, x: Vector, with_own: bool = True, keep_results: bool = False) -> Vector:
        own = np.zeros(self._count)

        def probe(equations: EquationSet) -> Vector:
            part = self._own_part(x, equations)
            if with_own:
                own[:] = equations.residuals(part)
            return part

        feeds = self._feeds(x)
        streams = self._calculate(feeds, probe, keep_results).links | feeds
        ports = (each.residuals(x, streams[name]) for name, each in self._ports.items())
        return np.concatenate([own, *ports])

    def _calculate(
        self,
        feeds: Mapping[str, Stream],
        probe: Callable[[EquationSet], Vector],
        keep_results: bool = False,
    ) -> Run:
        """On streams of our own, so that a host's are only read. Saved state stays as it was."""
        unit, layout, calls = self._unit, self.run.layout, []
        trial = Run(unit, self.run.thermo)
        for name, transfer in self.run.transfers.items():
            read = partial(feeds.get, name) if name in feeds else transfer
            package = link.thermo if isinstance(link := self.run.links[name], Stream) else None
            trial.connect(layout.sockets[name], read if self._is_inlet(name) else None, package)
        values = vars(unit)
        before = {name: each.copied(values[name]) for name, each in layout.saved.items()}
        before |= {} if keep_results else {name: values[name] for name in layout.no_results}

        def counted(equations: EquationSet) -> Vector:
            calls.append(equations)
            return probe(equations)

        values["_probe"] = counted
        try:
            with log.holding():
                trial.calculate()
        finally:
            values.update(before, _probe=None)
        if len(calls) != 1:
            raise ModelError(
                f"calculate() solved its equations {len(calls)} times for these feeds. To offer "
                "them to another solver it must do so once."
            )
        return trial

    def _own_part(self, x: Vector, equations: EquationSet) -> Vector:
        if len(equations.guess) != self._count:
            raise ModelError("The number of the model's variables must not depend on its feeds.")
        return x[: self._count]

    def _checked(self, given: Vector) -> Vector:
        x = np.array(given, np.float64)
        if x.shape != self.guess.shape or not np.isfinite(x).all():
            raise InputError(f"Give {len(self.guess)} finite values, one for each variable.")
        return x

    def _feeds(self, x: Vector) -> dict[str, Stream]:
        inlets = (each for each in self._ports.values() if each.is_inlet)
        return {each.name: each.feed(x, self.run.links[each.name].thermo) for each in inlets}

    def _feed(self, name: str) -> Stream:
        read = self.run.transfers[name]()  # type: ignore[misc]
        return Stream(self.run.links[name].thermo, read) if isinstance(read, Content) else read

    def _is_inlet(self, name: str) -> bool:
        return bool(self.run.layout.sockets[name].port.is_inlet)
