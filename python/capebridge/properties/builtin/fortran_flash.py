"""thermopack's flash at T and P, made safe to call inside a simulator.

Left alone, thermopack ends the process on a name that it does not know, and when a flash fails.
It keeps one active model for all callers. It does not say when a result is nonsense.
"""

import ctypes
import math
import threading
import weakref
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from capebridge.properties.builtin import fortran_library
from capebridge.properties.state import PhaseKind, Vector
from capebridge.standard.errors import InputError

TOLERANCE = 1e-9
"""On the ratio of a compound's fugacities."""
MOST_COMPOUNDS = 100
"""Setting up takes the square of the count, and near 300 the list of names overflows."""

_TWO_PHASES, _LIQUID, _VAPOR, _ONE_ROOT = 0, 1, 2, 4
_KINDS: dict[int, PhaseKind | None] = {_LIQUID: "liquid", _VAPOR: "vapor", _ONE_ROOT: None}
_MOST_STEPS = 25

_lock = threading.RLock()
# Deleting a model changes the active one, so the garbage collector must leave that to us.
_retired: list[Any] = []


class Split(NamedTuple):
    vapor_share: float
    liquid_share: float
    vapor_volume: float
    liquid_volume: float
    y: list[float]
    x: list[float]
    ln_phi: list[float]
    """The liquid's."""


class FortranFlash:
    """One mixture. Use it in a `with` block, which has thermopack to itself."""

    def __init__(self, critical_constants: Vector, kij: Vector) -> None:
        self._arguments = critical_constants, kij
        self._count = count = len(kij)
        if count > MOST_COMPOUNDS:
            raise InputError(
                f"peng-robinson-fast takes up to {MOST_COMPOUNDS} compounds. Use peng-robinson."
            )
        cubic, subroutines, self._true, self._continue, self._stop = fortran_library.load()
        self._activate, self._flash, self._ln_phi, self._enthalpy, self._entropy = (
            subroutines[name]
            for name in ("activate_model", "twophasetpflash", "thermo", "enthalpy", "entropy")
        )
        with _lock:
            _retired.clear()
            model = _new_model(cubic, critical_constants, kij)
            weakref.finalize(self, _retired.append, model)
        self._index = ctypes.byref(model.model_index_c)
        self._lay_out()

    def _lay_out(self) -> None:
        """Fortran takes addresses, so all arguments have fixed places."""
        numbers = [ctypes.c_double() for _ in range(5)]
        self._T, self._P, self._vapor_share, self._liquid_share, self._value = numbers
        T, P, vapor_share, liquid_share, value = map(ctypes.byref, numbers)
        self._outcome = ctypes.c_int()
        self._rows, self._pure = np.zeros((5, self._count)), np.eye(self._count)
        self._z, self._x, self._y, self._in_liquid, self._in_vapor = self._rows
        self._w, self._in_trial = np.zeros((2, self._count))
        z, x, y, in_liquid, in_vapor = map(_address, self._rows)
        w, in_trial = _address(self._w), _address(self._in_trial)
        liquid, vapor, yes = (ctypes.byref(ctypes.c_int(i)) for i in (_LIQUID, _VAPOR, self._true))
        self._for_flash = T, P, z, vapor_share, liquid_share, ctypes.byref(self._outcome), x, y
        self._for_ln_phi = {
            key: (T, P, fractions, root, logs, *[None] * 5, value)
            for key, fractions, root, logs in (
                ("liquid", x, liquid, in_liquid),
                ("vapor", y, vapor, in_vapor),
                ("trial", w, liquid, in_trial),
                *((i, _address(row), liquid, in_trial) for i, row in enumerate(self._pure)),
            )
        }
        self._for_residual = {
            key: (T, P, fractions, root, value, None, None, None, yes)
            for key, fractions, root in (("liquid", x, liquid), ("vapor", y, vapor))
        }

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments

    def __enter__(self) -> None:
        _lock.acquire()
        # Other users of thermopack in this process keep their own choice.
        self._as_found = self._continue.value, self._stop.value
        self._continue.value, self._stop.value = self._true, 0

    def __exit__(self, *exception: object) -> None:
        self._continue.value, self._stop.value = self._as_found
        _lock.release()

    def flash(self, T: float, P: float, z: Vector) -> tuple[float, float]:
        """The shares of vapour and liquid, unchecked. The other methods go on from this state."""
        self._rows.fill(0.0)  # On some paths thermopack reads its results before it writes them.
        self._T.value, self._P.value, self._z[:] = T, P, z
        self._vapor_share.value = self._liquid_share.value = 0.0
        self._activate(self._index)
        self._flash(*self._for_flash)
        outcome = self._outcome.value
        if outcome == _TWO_PHASES:
            return self._vapor_share.value, self._liquid_share.value
        self._x[:] = self._y[:] = z
        return (1.0, 0.0) if outcome == _VAPOR else (0.0, 1.0)

    @property
    def has_one_phase(self) -> bool:
        return self._outcome.value in _KINDS

    def split(self) -> Split | None:
        """The two phases just found, if they hold the feed and have equal fugacities.

        thermopack may stop at 1e-7, so a few steps of substitution finish its work.
        """
        if self._outcome.value != _TWO_PHASES:
            return None
        vapor, liquid = self._vapor_share.value, self._liquid_share.value
        for _ in range(_MOST_STEPS):
            self._ln_phi(*self._for_ln_phi["vapor"])
            vapor_volume = self._value.value
            self._ln_phi(*self._for_ln_phi["liquid"])
            zs, xs, ys, in_liquid, in_vapor = self._rows.tolist()
            unsummed = abs(sum(xs) - 1) + abs(sum(ys) - 1)
            if not (vapor > 0 and liquid > 0 and unsummed < 1e-6):
                return None
            for z, x, y, of_x, of_y in zip(zs, xs, ys, in_liquid, in_vapor, strict=True):
                if not (
                    of_x - of_y < 700
                    and abs(x * math.exp(of_x - of_y) - y) <= TOLERANCE * y
                    and abs(vapor * y + liquid * x - z) <= 1e-13 * z
                ):
                    break
            else:
                if unsummed < 1e-13:
                    return Split(vapor, liquid, vapor_volume, self._value.value, ys, xs, in_liquid)
            vapor, liquid = self._substitute(vapor, liquid)
        return None

    def _substitute(self, vapor: float, liquid: float) -> tuple[float, float]:
        """New K-values, and a step of Newton's method on the Rachford-Rice equation."""
        with np.errstate(all="ignore"):
            K = np.exp(self._in_liquid - self._in_vapor)
            terms = (K - 1) / (liquid + vapor * K)
            step = float(self._z.dot(terms) / self._z.dot(terms * terms))
            vapor, liquid = vapor + step, liquid - step
            self._x[:] = self._z / (liquid + vapor * K)
            self._y[:] = K * self._x
        return vapor, liquid

    def fractions(self, kind: str) -> Vector:
        """A read-only copy."""
        return np.frombuffer((self._y if kind == "vapor" else self._x).tobytes())

    def single_phase(self) -> tuple[PhaseKind | None, list[float], float]:
        """Its kind, if the equation has two roots to choose from; its ln phi; and its volume."""
        kind = _KINDS[self._outcome.value]
        self._activate(self._index)
        self._ln_phi(*self._for_ln_phi[kind or "liquid"])
        values = self._in_vapor if kind == "vapor" else self._in_liquid
        return kind, values.tolist(), self._value.value

    def pure_liquid(self, compound: int) -> tuple[list[float], float]:
        """Each ln phi in one compound on its smallest root, and the volume."""
        self._activate(self._index)
        self._ln_phi(*self._for_ln_phi[compound])
        return self._in_trial.tolist(), self._value.value

    def trial_liquid(self, w: list[float]) -> list[float]:
        self._w[:] = w
        self._activate(self._index)
        self._ln_phi(*self._for_ln_phi["trial"])
        values: list[float] = self._in_trial.tolist()
        return values

    def residual(self, name: str, kind: str) -> float:
        """A phase's "h" or "s", less that of the ideal gas."""
        self._activate(self._index)
        (self._enthalpy if name == "h" else self._entropy)(*self._for_residual[kind])
        return self._value.value


def _new_model(cubic: Any, critical_constants: Vector, kij: Vector) -> Any:
    """Every compound is a pseudo-component with our constants, so no name can be unknown."""
    count = len(kij)
    model = cubic(",".join(["PSEUDO"] * count), "PR")
    names = ",".join(f"X{i}" for i in range(count))
    model.init_pseudo(names, *critical_constants, Mwlist=[0.1] * count)  # No mass is asked for.
    for i, j in combinations(range(count), 2):
        model.set_kij(i + 1, j + 1, kij[i, j])
    return model


def _address(row: Vector) -> Any:
    return ctypes.byref(ctypes.c_double.from_buffer(row.data))
