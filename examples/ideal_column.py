"""The ideal reactive column of Luyben and Yu, Reactive Distillation Design and Control (2008)."""

import numpy as np
from capebridge.models import ReactiveColumn

from capebridge import Compound, PropertyPackage, Text, Vector

KCAL = 4184.0


class IdealFour(PropertyPackage):
    """Constant relative volatilities and heat of vaporisation, and no sensible heat."""

    compounds = tuple(
        Compound(name, molar_mass=0.05, ideal_gas_enthalpy_of_formation_at_25C=formation * KCAL)
        for name, formation in (("A", 0), ("B", 0), ("C", -10), ("D", 0))
    )

    def ln_phi(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        ln_saturation_bar = np.array([12.34, 11.65, 13.04, 10.96]) - 3862 / T
        return ln_saturation_bar - float(np.log(P / 1e5)) if phase == "liquid" else np.zeros(4)

    def enthalpy(self, phase: str, T: float, P: float, x: Vector) -> float:
        return -6.944 * KCAL if phase == "liquid" else 0.0


class IdealColumn(ReactiveColumn):
    """A + B = C + D, with the book's kinetics."""

    reactions = Text("A + B = C + D")

    def rates(self, T: float, x: Vector) -> Vector:
        forward, reverse = (
            k * np.exp(-E / 1.987 * (1 / T - 1 / 366)) for k, E in ((0.008, 30e3), (0.004, 40e3))
        )
        A, B, C, D = (x[self.feeds[0].compounds.index(name)] for name in "ABCD")
        return np.array([forward * A * B - reverse * C * D])
