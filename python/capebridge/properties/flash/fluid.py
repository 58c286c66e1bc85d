"""One feed of one package as the flash sees it: only the compounds that are present."""

from functools import cached_property
from typing import Any, Protocol

import numpy as np

from capebridge.properties.flash import engine
from capebridge.properties.flash.answers import Answers, Source
from capebridge.properties.flash.kernels import entry
from capebridge.properties.flash.kernels.isothermal import FAILED
from capebridge.properties.flash.kernels.model import (
    EITHER,
    ENTHALPY,
    ENTROPY,
    Model,
    State,
    asking,
    logs_of,
)
from capebridge.properties.flash.kernels.newton import NEAR_CRITICAL
from capebridge.properties.state import GAS_CONSTANT, Vector
from capebridge.standard.errors import CapeBridgeError, NotAvailableError, ThermoError

HEATS = {"h": ENTHALPY, "s": ENTROPY}
LN_T, LN_P = -2, -1
"""The places of those unknowns, from the end."""

_ASKING = [asking(only) for only in range(EITHER + 1)]
_NO_PHASES, _NO_PLACES = np.zeros(0), (0, 0, 0)


class Cubic(Protocol):
    """A cubic equation that the kernels can evaluate without asking the package."""

    shifts: Vector
    critical_constants: Vector

    def model(self, present: Any, only: int, has_heat: bool) -> Model: ...


class Package(Source, Protocol):
    def _as_cubic(self) -> tuple[Cubic | None, bool]:
        """Its equation, if that gives its ln phi; and whether that gives its h and s too."""


class Fluid:
    """Runs the kernels' flashes on a feed z. `only` is the root that phases must be on, if any."""

    latest: tuple[State | None, Vector] = None, _NO_PHASES
    """The last result, and its phases as `entry.run` gave them."""
    _link: engine.Link | None = None

    def __init__(self, package: Package, z: Vector, only: int = EITHER) -> None:
        self.package, self.only, self.count = package, only, len(z)
        z = np.ascontiguousarray(z, np.float64)
        self.present: Any = z.nonzero()[0] if 0.0 in z.tolist() else None
        self.z = z if self.present is None else z[self.present]
        self.cubic, has_heat = package._as_cubic()
        self.engine = engine.for_flash(len(self.z))
        self._model = (
            self.cubic.model(self.present, only, has_heat) if self.cubic else _ASKING[only]
        )
        self.is_native = self.engine.is_compiled and len(self._model.gas_table) > 0
        """Whether a flash runs no Python at all."""

    @cached_property
    def answers(self) -> Answers:
        return Answers(self.package, self.present, self.count)

    def isothermal(self, T: float, P: float) -> State:
        state, status, _ = self._run(T, P, _NO_PHASES, entry.ISOTHERMAL, 0.0, _NO_PLACES)
        if status == FAILED:
            hint = "" if self.cubic else " One cause is an ln_phi that is not smooth to 1e-9."
            raise ThermoError(
                f"The phases did not converge at T = {T:.8g} K and P = {P:.8g} Pa.{hint}"
            )
        return state

    def with_heat(
        self, name: str, target: float, T: float, P: float, start: State | None
    ) -> State | None:
        """The stable state at P with this "h" or "s", sought from T and any phases of `start`."""
        if name == "h" and self.cubic and len(self._model.gas_table):
            shifts = self.cubic.shifts
            target += P * float(
                self.z.dot(shifts if self.present is None else shifts[self.present])
            )
        phases = _packed(start) if start else _NO_PHASES
        state, status, _ = self._run(T, P, phases, HEATS[name], target / GAS_CONSTANT, _NO_PLACES)
        return None if status == FAILED else state

    def with_new_phase(self, state: State) -> State | None:
        """With one more phase, at zero amount, if the state is not stable."""
        found = self._run(state.T, state.P, _packed(state), entry.STABILITY, 0.0, _NO_PLACES)[0]
        return found if len(found.roots) > len(state.roots) else None

    def refined(
        self, start: State, held: int, second: int, most_steps: int = 30
    ) -> tuple[State, Vector] | None:
        """Equal fugacities with two unknowns kept, and each unknown's slope by the second."""
        size = (len(start.x) - 1) * (len(self.z) + 1) + 2
        places = held % size, second % size, most_steps
        if not self.cubic:
            ln_K = logs_of(start.x[1]) - logs_of(start.x[0])
            self.answers.is_near_critical = bool(np.abs(ln_K).max() < NEAR_CRITICAL)
        try:
            state, steps, slopes = self._run(
                start.T, start.P, _packed(start), entry.NEWTON, 0.0, places
            )
        except NotAvailableError:
            raise
        except ThermoError:
            return None
        self.latest = None, _NO_PHASES
        return (state, slopes) if steps >= 0 else None

    def total(self, name: str, state: State) -> float:
        """The mixture's "h" or "s"."""
        T, P, roots, amounts, x = state
        return sum(
            float(amount) * self.answers.heat(HEATS[name], int(root), T, P, row)
            for root, amount, row in zip(roots, amounts.tolist(), x, strict=True)
            if amount
        )

    def _run(self, *arguments: Any) -> tuple[State, float, Vector]:
        """From the arguments of `entry.run` that follow z: the state, status and any slopes."""
        try:
            if self.is_native:
                result = self.engine.run(self._model, self.z, *arguments)
            else:
                result = self._run_asking(self.engine, arguments)
        except MemoryError:
            result = self._run_asking(engine.PYTHON, arguments)
        result.setflags(write=False)
        status, T, P, count = result[: entry.HEAD].tolist()
        end = entry.HEAD + int(count) * (entry.X + len(self.z))
        rows = result[entry.HEAD : end].reshape(-1, entry.X + len(self.z))
        state = tuple.__new__(
            State, (T, P, rows[:, entry.ROOT], rows[:, entry.AMOUNT], rows[:, entry.X :])
        )
        self.latest = state, rows
        return state, status, result[end:]

    def _run_asking(self, chosen: engine.Engine, arguments: tuple[Any, ...]) -> Vector:
        # A host may have changed numpy's error state, and trial phases overflow harmlessly.
        with np.errstate(all="ignore"):
            if chosen.is_compiled:
                link = self._link = self._link or engine.Link(self.answers.answer, len(self.z))
                model = self._model._replace(address=link.address, link=link.memory)
                try:
                    return chosen.run(model, self.z, *arguments)
                finally:
                    link.raise_any_error()
            try:
                model = self._model
                if not len(model.gas_table):
                    model = model._replace(link=self.answers.answer)
                return chosen.run(model, self.z, *arguments)
            except (ArithmeticError, ValueError) as error:
                if isinstance(error, CapeBridgeError):
                    raise
                # Compiled code goes on with NaN where Python's own arithmetic stops.
                T, P = arguments[:2]
                raise ThermoError(f"The numbers overflow near {T:.8g} K and {P:.8g} Pa.") from None


def _packed(state: State) -> Vector:
    rows = np.zeros((len(state.x), entry.X + len(state.x[0])))
    rows[:, entry.ROOT], rows[:, entry.AMOUNT], rows[:, entry.X :] = state[2:]
    return rows.ravel()
