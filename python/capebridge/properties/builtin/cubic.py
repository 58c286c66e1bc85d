"""Cubic equations of state. h and s are zero for each ideal gas at 298.15 K and 1 atm."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any, ClassVar

import numpy as np

from capebridge.properties.builtin.common import MixturePackage, Pairs
from capebridge.properties.builtin.equation import PENG_ROBINSON, SOAVE, Equation, Form
from capebridge.properties.databank import Compound
from capebridge.properties.state import Vector, as_number
from capebridge.standard.errors import InputError, NotAvailableError


class Cubic(MixturePackage, abstract=True):
    """`kij` maps pairs of compounds to their interaction parameter."""

    kij: ClassVar[Pairs] = {}
    _form: ClassVar[Form]

    def __init__(
        self,
        compounds: Iterable[str | Compound] | None = None,
        kij: Pairs | None = None,
        **options: Any,
    ) -> None:
        super().__init__(compounds, **options)
        names = "criticalTemperature", "criticalPressure", "acentricFactor"
        try:
            constants = np.array([self.required(name) for name in names])
        except NotAvailableError as error:
            raise InputError(str(error)) from None
        for name, (Tc, Pc, _) in zip(self.compounds, constants.T, strict=True):
            if min(Tc, Pc) <= 0:
                raise InputError(
                    f"The critical temperature and pressure of {name} must be above 0."
                )
        self.interactions = self._matrix(self.kij if kij is None else kij)
        self._equation = Equation(self._form, constants, self.interactions)

    def ln_phi(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        return self._equation.ln_phi(phase, T, P, x)

    def enthalpy(self, phase: str, T: float, P: float, x: Vector) -> float:
        gas = float(x.dot(self.ideal_gas_enthalpy(T)))
        return gas + self._equation.residual_enthalpy(phase, T, P, x)

    def entropy(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self.ideal_gas_entropy(T, P, x) + self._equation.residual_entropy(phase, T, P, x)

    def volume(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._equation.volume(phase, T, P, x)

    def _matrix(self, kij: Pairs) -> Vector:
        matrix = np.zeros((len(self.compounds),) * 2)
        given = self._by_position(kij, "kij")
        for (i, j), value in given.items():
            number = as_number(value)
            if number is None or not abs(number) < 1:
                raise InputError(f"kij must be a number between -1 and 1, not {value!r}.")
            matrix[i, j] = matrix[j, i] = number
        missing = (
            (self.compounds[i], self.compounds[j])
            for i, j in combinations(range(len(matrix)), 2)
            if (i, j) not in given and (j, i) not in given
        )
        self._warn_of_missing(missing, "kij", "Give each pair a kij, which may be 0.")
        return matrix


class PengRobinson(Cubic):
    """The Peng-Robinson (1976) equation of state."""

    _form = PENG_ROBINSON


class SRK(Cubic):
    """The Soave-Redlich-Kwong equation of state."""

    _form = SOAVE
