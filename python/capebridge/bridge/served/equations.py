"""An EquationUnit as a nonlinear equation set object (ESO). Indices count from 1."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from capebridge.bridge.served.base import ServedObject, serves
from capebridge.properties import Vector
from capebridge.standard.errors import InputError, NotSupportedError
from capebridge.unit.run import Run

if TYPE_CHECKING:
    from capebridge.unit.equations.open_equations import OpenEquations

_ESO = "ICapeNumericESO."


class ServedMatrix(ServedObject):
    """It keeps its values, whatever happens to the unit later."""

    twin = "Matrix"

    def __init__(self, equations: "OpenEquations", values: Vector) -> None:
        super().__init__("Jacobian")
        self._shape = equations.equation_count, len(equations.guess)
        self._structure, self._values = equations.structure, values

    @serves("ICapeNumericMatrix.GetNumRows")
    def rows(self) -> int:
        return int(self._shape[0])

    @serves("ICapeNumericMatrix.GetNumCols")
    def columns(self) -> int:
        return self._shape[1]

    @serves("ICapeNumericMatrix.GetValues")
    def values(self) -> Vector:
        return self._values

    @serves("ICapeNumericUnstructuredMatrix.GetStructure")
    def structure(self) -> tuple[Any, ...]:
        return tuple(each + 1 for each in self._structure)


class _Session:
    """What a host's solver has set so far."""

    def __init__(self, equations: "OpenEquations") -> None:
        self.equations, self.x = equations, equations.guess.copy()
        self.is_fixed, self.is_set = np.zeros(len(self.x), bool), False


class ServedEquations(ServedObject):
    """A base of ServedUnit. The set is made at the first call, from the feeds of that time."""

    _session: _Session | None = None
    _is_lost = False
    """Whether the solver's values were in a process that has ended, which it must be told."""

    def running(self) -> AbstractContextManager[Run]:
        """A run on the host's streams, with the unit to ourselves."""
        raise NotImplementedError

    def forget_equations(self) -> None:
        self._session, self._is_lost = None, False

    def has_solver(self) -> bool:
        return self._is_lost or self._session is not None

    def note_lost_solver(self) -> None:
        self._is_lost = True

    def start_from_equations(self) -> None:
        """Lets a calculation start from what the host's solver found."""
        session, self._session, self._is_lost = self._session, None, False
        if session and session.is_set:
            session.equations.start_from(session.x)

    def port_variable(self, port: str, quantity: str | None, compound: str | None) -> int:
        with self._open() as session:
            return session.equations.position(port, quantity or "", compound or "") + 1

    @serves(_ESO + "GetNumVars")
    def count_variables(self) -> int:
        return len(self.all_variables())

    @serves(_ESO + "GetNumEqns")
    def count_equations(self) -> int:
        return int(self._opened().equations.equation_count)

    @serves(_ESO + "GetAllVariables")
    def all_variables(self) -> Vector:
        return self._opened().x

    @serves(_ESO + "GetVariables")
    def variables(self, indices: object) -> Vector:
        return _chosen(self.all_variables(), indices)

    @serves(_ESO + "SetAllVariables")
    def set_all_variables(self, values: object) -> None:
        self.set_variables(tuple(range(1, self.count_variables() + 1)), values)

    @serves(_ESO + "SetVariables")
    def set_variables(self, indices: object, values: object) -> None:
        """Fixed variables keep their values."""
        session = self._opened()
        positions, numbers = _assignment(indices, values, len(session.x))
        is_free = ~session.is_fixed[positions]
        session.x[positions[is_free]], session.is_set = numbers[is_free], True

    @serves(_ESO + "SetFixedVariables")
    def fix_variables(self, indices: object, values: object) -> None:
        session = self._opened()
        positions, numbers = _assignment(indices, values, len(session.x))
        session.x[positions], session.is_fixed[positions] = numbers, True

    @serves(_ESO + "SetVariablesIndex")
    def renumber(self, indices: object) -> None:
        raise NotSupportedError("The variables keep their own indices, from 1.")

    @serves(_ESO + "GetLowerBounds")
    def lower_bounds(self) -> Vector:
        return self._bounds(self._opened().equations.lower)

    @serves(_ESO + "GetUpperBounds")
    def upper_bounds(self) -> Vector:
        return self._bounds(self._opened().equations.upper)

    @serves(_ESO + "GetAllResiduals")
    def all_residuals(self) -> Vector:
        with self._open() as session:
            return session.equations.residuals(session.x)

    @serves(_ESO + "GetResiduals")
    def residuals(self, indices: object) -> Vector:
        return _chosen(self.all_residuals(), indices)

    @serves(_ESO + "GetJacobianStruct")
    def jacobian_structure(self) -> ServedMatrix:
        equations = self._opened().equations
        return ServedMatrix(equations, np.ones(len(equations.structure[0])))

    @serves(_ESO + "GetAllJacobianValues")
    def jacobian(self) -> ServedMatrix:
        with self._open() as session:
            return ServedMatrix(session.equations, session.equations.derivatives(session.x))

    @serves(_ESO + "GetJacobianValues")
    def jacobian_values(self, indices: object) -> Vector:
        return _chosen(self.jacobian().values(), indices)

    def _bounds(self, own: Vector) -> Vector:
        session = self._opened()
        return np.where(session.is_fixed, session.x, np.where(np.isinf(own), np.nan, own))

    def _opened(self) -> _Session:
        if self._session:
            return self._session
        with self._open() as session:
            return session

    @contextmanager
    def _open(self) -> Iterator[_Session]:
        from capebridge.unit.equations.open_equations import OpenEquations

        if self._is_lost:
            self._is_lost = False
            raise InputError("The variables were lost with the model's process. Set them again.")
        had_session = self._session is not None
        with self.running() as run:
            if had_session and self._session is None:
                raise InputError("The model's file has changed. Start the solver again.")
            self._session = self._session or _Session(OpenEquations(run))
            self._session.equations.run = run
            yield self._session


def _positions(indices: object, count: int) -> Any:
    given = np.ravel(np.asarray(() if indices is None else indices, object))
    if not all(type(each) in (int, float) and each in range(1, count + 1) for each in given):
        raise InputError(f"Indices must be whole numbers from 1 to {count}.")
    return given.astype(int) - 1


def _chosen(values: Vector, indices: object) -> Vector:
    chosen: Vector = values[_positions(indices, len(values))]
    return chosen


def _assignment(indices: object, values: object, count: int) -> tuple[Any, Vector]:
    positions = _positions(indices, count)
    given = np.ravel(np.asarray(() if values is None else values, object))
    if len(given) != len(positions) or not all(
        type(each) in (int, float) and np.isfinite(each) for each in given
    ):
        raise InputError(f"Give {len(positions)} finite numbers, one for each variable.")
    return positions, given.astype(np.float64)
