"""DotNumerics.ODE, on scipy."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from capebridge.members.numbers import Vector
from capebridge.script.dwsim.imitation import Imitation, Matrix, Values
from capebridge.standard.errors import ConvergenceError, InputError

Slopes = Callable[[float, Values], Iterable[float]]

_METHODS = {
    "OdeExplicitRungeKutta45": "RK45",
    "OdeImplicitRungeKutta5": "Radau",
    "OdeGearsBDF": "BDF",
    "OdeAdamsMoulton": "LSODA",
}
# Two libraries agree only as far as each is right, so ours stays well within DotNumerics' error.
_MARGIN, _TIGHTEST = 1e-3, 1e-12


class OdeSolver(Imitation):
    _advice = "Use scipy.integrate.solve_ivp."
    _method: str

    def __init__(self, function: Slopes | None = None, *sizes: object) -> None:
        super().__init__(type(self).__name__)
        self._members: dict[str, float] = {"RelTol": 1e-3, "AbsTol": 1e-6}
        self._function = function

    def _set(self, member: str, value: Any) -> None:
        self._members[member] = float(value)

    def InitializeODEs(self, function: Slopes, *sizes: object) -> None:
        self._function = function

    def Solve(self, start: Iterable[float], *arguments: Any) -> Matrix | None:
        """Takes the times, or t0, a step and the end; and then perhaps a function for each row.

        A row holds the time and the values.
        """
        from scipy.integrate import solve_ivp

        report = arguments[-1] if arguments and callable(arguments[-1]) else None
        times, function = _times(*(arguments[:-1] if report else arguments)), self._function
        if function is None:
            raise InputError("Call InitializeODEs before Solve.")
        rows = [[times[0], *map(float, start)]]
        if len(times) > 1:
            solution = solve_ivp(
                partial(_slopes, function, times[0]),
                (times[0], times[-1]),
                rows[0][1:],
                self._method,  # type: ignore[call-overload]
                times,
                rtol=max(self.RelTol * _MARGIN, _TIGHTEST),
                atol=self.AbsTol * _MARGIN,
            )
            if not solution.success:
                raise ConvergenceError(f"{self._name} failed. {solution.message}")
            if not np.isfinite(solution.y).all():  # LSODA calls that a success.
                raise ConvergenceError(f"{self._name} failed. Its values are no longer finite.")
            rows = np.column_stack([times, solution.y.T]).tolist()
        if report is None:
            return Matrix(rows)
        for t, *y in rows:
            report(t, Values(y))
        return None


def _slopes(function: Slopes, first_time: float, t: float, y: Vector) -> Vector:
    slopes = np.array(list(function(float(t), Values(y.tolist()))), np.float64)
    if slopes.shape != y.shape:
        raise InputError(f"The function must give {y.size} slopes, and gave {slopes.size}.")
    # Later, a solver shortens its step. At the start, RK45 would never return.
    if t == first_time and not np.isfinite(slopes).all():
        raise ConvergenceError(f"The slopes at the start are not finite: {slopes.tolist()}.")
    return slopes


def _times(*arguments: Any) -> list[float]:
    if len(arguments) == 1:
        return [float(each) for each in arguments[0]]
    if len(arguments) != 3 or not arguments[1] or (arguments[2] - arguments[0]) * arguments[1] < 0:
        raise InputError(
            "Solve takes the start's time, a step towards the end, and the end's time."
        )
    first, step, last = map(float, arguments)
    # The last row is at the last whole step, which may fall short of the end.
    return [first + i * step for i in range(int((last - first) / step) + 1)]


def _delegate(function: Any) -> Any:
    """.NET wraps a function in a delegate before it can pass it on. Python need not."""
    return function


MEMBERS: dict[str, Any] = {
    **{name: type(name, (OdeSolver,), {"_method": method}) for name, method in _METHODS.items()},
    **dict.fromkeys(("OdeFunction", "OdeJacobian", "OdeSolution"), _delegate),
}
