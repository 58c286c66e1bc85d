"""A unit's unknowns and equations as flat arrays, which is how a solver sees them."""

import math
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import Any, ClassVar, Protocol

import numpy as np

from capebridge.properties.state import Vector
from capebridge.standard.errors import ConvergenceError, ModelError
from capebridge.unit.equations import newton
from capebridge.unit.equations.variable import variables_of

_STEP = 1e-7
_NOT_FIXED = "The equations do not fix every variable."


class HasEquations(Protocol):
    """What a set of equations needs of an EquationUnit."""

    tolerance: ClassVar[float]

    def residuals(self) -> Any: ...
    def jacobian(self) -> Any: ...
    def sparsity(self) -> Any: ...


class EquationSet:
    """A unit's equations as flat arrays, with the variables in the order of declaration."""

    def __init__(self, unit: HasEquations, names: Collection[str] | None = None) -> None:
        """With `names`, only those variables are unknown."""
        self._unit, self.tolerance = unit, unit.tolerance
        resolved = {
            name: each.resolved(unit)
            for name, each in variables_of(unit).items()
            if names is None or name in names
        }
        self._shapes = {name: each[0].shape for name, each in resolved.items()}
        columns = (
            np.concatenate([each[i].ravel() for each in resolved.values()]) for i in range(4)
        )
        self.guess, self.lower, self.upper, self.scale = columns
        self._equation_shapes: dict[str, tuple[int, ...]] = {}

    @property
    def variable_names(self) -> list[str]:
        return _flat_names(self._shapes)

    @property
    def equation_names(self) -> list[str]:
        """Known once the residuals have been evaluated."""
        return _flat_names(self._equation_shapes)

    def current(self) -> Vector | None:
        """The unit's own values, if they fit today's shapes."""
        values = [getattr(self._unit, name) for name in self._shapes]
        if any(
            v is None or np.shape(v) != shape
            for v, shape in zip(values, self._shapes.values(), strict=True)
        ):
            return None
        x: Vector = np.concatenate([np.ravel(each) for each in values])
        return np.clip(x, self.lower, self.upper)

    def require_current(self) -> Vector:
        if (x := self.current()) is None:
            raise ModelError("A variable must keep the shape of its guess.")
        return x

    def assign(self, x: Vector) -> None:
        start = 0
        for name, shape in self._shapes.items():
            part = np.array(x[start : (start := start + math.prod(shape))], np.float64)
            vars(self._unit)[name] = part.reshape(shape) if shape else float(part[0])

    def residuals(self, x: Vector) -> Vector:
        self.assign(x)
        with np.errstate(all="ignore"):
            given = self._unit.residuals()
            if given is None:
                raise ModelError("residuals() gave nothing. End it with `return`, or use `yield`.")
            if not isinstance(given, Mapping):
                is_one = isinstance(given, np.ndarray) or not isinstance(given, Iterable)
                given = (
                    {"residual": given}
                    if is_one
                    else {f"equation {i}": r for i, r in enumerate(given, 1)}
                )
        arrays = {name: real_array(value) for name, value in given.items()}
        self._equation_shapes = {name: value.shape for name, value in arrays.items()}
        flat = np.concatenate([np.empty(0), *(value.ravel() for value in arrays.values())])
        if len(flat) != len(x):
            raise ModelError(
                f"There are {len(x)} unknowns ({_counts(self._shapes)}) but {len(flat)} equations "
                f"({_counts(self._equation_shapes)}). They must be equal in number."
            )
        if not np.isfinite(flat).all():
            name = self.equation_names[int(np.argmin(np.isfinite(flat)))]
            raise FloatingPointError(
                f"{name} is not finite. Give the variables bounds or a better guess."
            )
        return flat

    def jacobian(self, x: Vector) -> Any:
        """A sparse array: the author's, or else by differences that stay within the bounds."""
        from scipy import sparse

        self.assign(x)
        given = self._unit.jacobian()
        if given is None:
            given = self._differences(x)
        matrix = sparse.csr_array(given, copy=True)  # The author may fill the same one again.
        matrix.eliminate_zeros()
        if matrix.shape != (len(x), len(x)) or not np.isfinite(matrix.data).all():
            raise ModelError(
                f"jacobian() must give a finite matrix of shape {(len(x),) * 2}, not "
                f"{matrix.shape}."
            )
        return matrix

    def pattern(self, x: Vector) -> Any:
        """Where the Jacobian can differ from zero, as a sparse array; None if that is not known."""
        from scipy import sparse

        self.assign(x)
        if self._unit.sparsity() is not None:
            return sparse.csr_array(self._groups[0]).astype(bool)
        given: Any = self._unit.jacobian()
        if not hasattr(given, "tocoo"):
            return None
        stored = given.tocoo()
        return sparse.csr_array((np.ones(stored.nnz, bool), stored.coords), stored.shape)

    def _differences(self, x: Vector) -> Any:
        from scipy import sparse

        base, steps = self.residuals(x), difference_steps(x, self.lower, self.upper, self.scale)
        pattern, groups = self._groups
        values = np.empty(pattern.nnz)
        for group in range(groups.max() + 1):
            moved, entries = x + steps * (groups == group), groups[pattern.col] == group
            change = self.residuals(moved) - base
            values[entries] = change[pattern.row[entries]] / (moved - x)[pattern.col[entries]]
        return sparse.coo_array((values, (pattern.row, pattern.col)), pattern.shape)

    @cached_property
    def _groups(self) -> tuple[Any, Any]:
        """The Jacobian's pattern, and groups of variables that share no equation."""
        from scipy import sparse

        count, given = len(self.guess), self._unit.sparsity()
        if given is None:
            return sparse.coo_array(np.ones((count, count))), np.arange(count)
        pattern = sparse.csr_array(given).astype(bool).astype(np.int64)
        if pattern.shape != (count, count):
            raise ModelError(f"sparsity() must give the shape {count, count}, not {pattern.shape}.")
        meets, groups = (pattern.T @ pattern).tolil().rows, np.full(count, -1)
        for j, others in enumerate(meets):
            groups[j] = np.setdiff1d(np.arange(len(others) + 1), groups[others])[0]
        return pattern.tocoo(), groups

    def require_solution(self, x: Vector) -> newton.Linearisation:
        """Raises ConvergenceError unless x meets the equations. Returns them linearised there."""
        x = np.asarray(x, np.float64)
        if x.shape != self.guess.shape or not ((self.lower <= x) & (x <= self.upper)).all():
            raise ConvergenceError("The solver's answer is not within the variables' bounds.")
        residuals, here = self.residuals(x), newton.Linearisation(self, x)
        if not here.has_full_pattern:
            unused = np.array(self.variable_names)[abs(here.matrix).sum(axis=0) == 0]
            which = (
                f"No equation depends on {', '.join(unused[:5])}. If one should, give a guess or "
                "a scale of the right size."
                if len(unused)
                else "Some say the same."
            )
            raise ConvergenceError(f"{_NOT_FIXED} {which}")
        if not here.error(residuals) < self.tolerance:
            worst = here.worst(residuals)
            near = np.minimum(x - self.lower, self.upper - x) < 1e-9 * self.scale
            bounded = ", ".join(np.array(self.variable_names)[near][:5])
            raise ConvergenceError(
                f"The equations did not converge: {self.equation_names[worst]} is off by "
                f"{residuals[worst]:.3g}.{f' At a bound: {bounded}.' if bounded else ''}"
            )
        return here

    def require_isolated(self, x: Vector, here: newton.Linearisation) -> None:
        """Raises ConvergenceError if the solution x is only one of a whole line of them."""
        if unfixed := newton.unfixed_variables(self, x, here):
            raise ConvergenceError(
                f"{_NOT_FIXED} They hold for other values of "
                f"{', '.join(self.variable_names[i] for i in unfixed[:5])} too, so one of them "
                "follows from the others. Replace it with an independent one."
            )


def real_array(value: object) -> Vector:
    """Python's (-1.0) ** 0.5 is complex. It becomes NaN here, as it would in numpy."""
    array = np.asarray(value)
    if array.dtype.kind == "c":
        array = np.where(array.imag == 0, array.real, np.nan)
    return np.asarray(array, np.float64)


def difference_steps(x: Vector, lower: Vector, upper: Vector, scale: Vector) -> Vector:
    """A small step for each variable that stays within its bounds."""
    sizes = _STEP * np.maximum(scale, np.abs(x))
    return np.where(x + sizes <= upper, sizes, -np.minimum(sizes, x - lower))


def _flat_names(shapes: dict[str, tuple[int, ...]]) -> list[str]:
    return [
        f"{name}{list(index) or ''}"
        for name, shape in shapes.items()
        for index in np.ndindex(shape)
    ]


def _counts(shapes: dict[str, tuple[int, ...]]) -> str:
    return ", ".join(f"{name}: {math.prod(shape)}" for name, shape in shapes.items())
