"""The arithmetic of a cubic equation of state, with van der Waals mixing.

    P = RT / (v - b) - a / ((v + delta_1 b) (v + delta_2 b))

thermo has the same equations, and the tests compare with it. It builds an object for each
state, which takes several times as long as this, and a flash visits dozens of states.
"""

import math
from typing import NamedTuple

import numpy as np

from capebridge.properties.state import GAS_CONSTANT, Vector


class Form(NamedTuple):
    delta_1: float
    delta_2: float
    omega_a: float
    omega_b: float
    m: tuple[float, float, float]
    """The slope in Soave's alpha function, by rising power of the acentric factor."""


PENG_ROBINSON = Form(
    1 + math.sqrt(2),
    1 - math.sqrt(2),
    0.4572355289213822,
    0.07779607390388846,
    (0.37464, 1.54226, -0.26992),
)
SOAVE = Form(1.0, 0.0, 0.4274802335403414, 0.08664034996495772, (0.480, 1.574, -0.176))


class Equation:
    """One mixture's equation. Several threads may use it at once."""

    def __init__(self, form: Form, critical_constants: Vector, kij: Vector) -> None:
        Tc, Pc, omega = critical_constants
        m = form.m[0] + omega * (form.m[1] + omega * form.m[2])
        critical_root = GAS_CONSTANT * Tc * np.sqrt(form.omega_a / Pc)
        # The square root of each compound's a is |intercept - slope sqrt(T)|.
        self.intercept, self.slope = critical_root * (1 + m), critical_root * m / np.sqrt(Tc)
        self.covolumes = form.omega_b * GAS_CONSTANT * Tc / Pc
        self._coupling = 1 - kij
        self._delta_2, self._width = form.delta_2, form.delta_1 - form.delta_2
        self._sum, self._product = form.delta_1 + form.delta_2, form.delta_1 * form.delta_2
        self._latest = 0.0, self.intercept, self.slope

    def ln_phi(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        a_rows, a, b, Z, B, attraction = self._solved(phase, T, P, x)
        attraction /= GAS_CONSTANT * T
        values: Vector = self.covolumes * ((Z - 1 + a * attraction) / b)
        values -= a_rows * (2 * attraction)
        values -= math.log(Z - B)
        return values

    def volume(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._solved(phase, T, P, x)[3] * GAS_CONSTANT * T / P

    def residual_enthalpy(self, phase: str, T: float, P: float, x: Vector) -> float:
        a_rows, a, _, Z, _, attraction = self._solved(phase, T, P, x)
        return GAS_CONSTANT * T * (Z - 1) + (T * self._a_dT(T, x, a_rows) - a) * attraction

    def residual_entropy(self, phase: str, T: float, P: float, x: Vector) -> float:
        a_rows, _, _, Z, B, attraction = self._solved(phase, T, P, x)
        return GAS_CONSTANT * math.log(Z - B) + self._a_dT(T, x, a_rows) * attraction

    def _a_dT(self, T: float, x: Vector, a_rows: Vector) -> float:
        return -float(a_rows.dot(x * self.slope / self._at(T)[1])) / math.sqrt(T)

    def _at(self, T: float) -> tuple[float, Vector, Vector]:
        """T, and the square root of each compound's a, with its sign and without."""
        latest = self._latest
        if latest[0] != T:
            signed = self.intercept - self.slope * math.sqrt(T)
            self._latest = latest = T, signed, np.abs(signed)
        return latest

    def _solved(
        self, phase: str, T: float, P: float, x: Vector
    ) -> tuple[Vector, float, float, float, float, float]:
        """Each sum of x_j a_ij; a, b, Z and B; and the integral of the attractive term over a."""
        roots = self._at(T)[2]
        a_rows = self._coupling.dot(roots * x)
        a_rows *= roots
        a, b, RT = float(a_rows.dot(x)), float(self.covolumes.dot(x)), GAS_CONSTANT * float(T)
        density = float(P) / RT
        B = b * density
        Z = self._root(phase, a * density / RT, B)
        attraction = math.log1p(self._width * B / (Z + self._delta_2 * B)) / (self._width * b)
        return a_rows, a, b, Z, B, attraction

    def _root(self, phase: str, A: float, B: float) -> float:
        """The largest Z for a vapour and the smallest for a liquid. They may be the same."""
        u, w = self._sum * B, self._product * B * B
        c2, c1, c0 = u - B - 1, A + w - u * (B + 1), -A * B - w * (B + 1)
        shift = c2 / 3
        p, q = c1 / 3 - shift * shift, (shift * c1 - c0) / 2 - shift * shift * shift
        discriminant = q * q + p * p * p
        if discriminant > 0:
            cube_root = math.cbrt(q + math.copysign(math.sqrt(discriminant), q))
            Z = cube_root - p / cube_root - shift
        else:
            radius = math.sqrt(-p)
            cosine = min(max(q / radius**3, -1.0), 1.0) if radius else 1.0
            Z = 2 * radius * math.cos(math.acos(cosine) / 3) - shift
        Z = _polished(Z, c2, c1, c0)
        if phase == "vapor":
            return Z
        # At a low pressure the formulas above lose the two small roots. Division keeps them.
        product = -c0 / Z
        middle = (c1 - product) / (2 * Z)
        if middle > B and middle * middle >= product:
            smallest = product / (middle + math.sqrt(middle * middle - product))
            if B < smallest < Z:
                return smallest
        return Z


def _polished(Z: float, c2: float, c1: float, c0: float) -> float:
    """One step of Newton's method, except at a double root, where it would lead away."""
    miss, slope = ((Z + c2) * Z + c1) * Z + c0, (3 * Z + 2 * c2) * Z + c1
    return Z - miss / slope if abs(miss) < 1e-7 * Z * slope else Z
