"""The trials of our stability test that thermopack lacks: those from nearly pure liquids.

They run on thermopack's fugacities and on lists, which for so few numbers are quicker than arrays.
"""

import math
from operator import mul, sub

import numpy as np

from capebridge.properties.builtin.equation import PENG_ROBINSON, Equation
from capebridge.properties.builtin.fortran_flash import FortranFlash
from capebridge.properties.flash.mixture import CRITICAL_Z
from capebridge.properties.flash.stability import LEAST_ACTIVITY, may_separate
from capebridge.properties.state import GAS_CONSTANT, Vector

_LN_LEAST_ACTIVITY = math.log(LEAST_ACTIVITY)
_CRITICAL_VOLUME = CRITICAL_Z / PENG_ROBINSON.omega_b
"""In covolumes."""
_MOST_STEPS = 30


class UnmixingTest:
    def __init__(self, fortran: FortranFlash, equation: Equation, constants: Vector) -> None:
        self._fortran, b = fortran, equation.covolumes
        roots = np.array([equation.intercept, equation.slope]) / np.sqrt(GAS_CONSTANT * b)
        self._each_compound = np.array([*constants[:2], b, *roots]).T.tolist()

    def has_doubt(
        self, T: float, P: float, x: list[float], ln_phi: list[float], is_liquid: bool
    ) -> bool:
        """Whether another liquid may form from a phase of the latest flash."""
        density, root_T = P / (GAS_CONSTANT * T), math.sqrt(T)
        for i, (Tc, Pc, b, intercept, slope) in enumerate(self._each_compound):
            if x[i] > 1e-200 and (T < Tc or P > Pc):
                B, root = b * density, intercept / root_T - slope
                theta = root * root + 1e-9  # a / bRT
                # The pure liquid's ln phi exceeds B + ln(theta / 2B) - 0.6233 theta - 3 / theta.
                excess = ln_phi[i] - B + 0.6233 * theta + 3 / theta
                if math.log(2 * B * x[i] / theta) + excess > _LN_LEAST_ACTIVITY:
                    in_pure, volume = self._fortran.pure_liquid(i)
                    activity = math.exp(min(math.log(x[i]) + ln_phi[i] - in_pure[i], 1))
                    if (
                        volume < _CRITICAL_VOLUME * b
                        and may_separate(activity, x[i] if is_liquid else 0)
                        and not self._stays_above_plane(x, ln_phi, in_pure)
                    ):
                        return True
        return False

    def _stays_above_plane(self, x: list[float], ln_phi: list[float], start: list[float]) -> bool:
        """Substitution from a trial liquid's ln phi, to a minimum of the tangent-plane distance."""
        trial = start
        for _ in range(_MOST_STEPS):
            gaps = list(map(sub, ln_phi, trial))
            if not sum(map(abs, gaps)) < 600:
                return False
            amounts = list(map(mul, x, map(math.exp, gaps)))
            total = sum(amounts)
            if not total > 0:
                return False
            w = [each / total for each in amounts]
            before, trial = trial, self._fortran.trial_liquid(w)
            steps = list(map(sub, trial, before))
            distance, size = sum(map(mul, w, steps)) - math.log(total), max(map(abs, steps))
            if not distance > -1e-8:
                return False
            # It has come back to the phase itself, or what is left to gain cannot reach the plane.
            if size < 1e-4 or (size < 1e-2 and distance > 1e3 * size**2):
                return True
        return False
