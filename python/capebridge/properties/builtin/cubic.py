"""Cubic equations of state. h and s are zero for each ideal gas at 298.15 K and 1 atm."""

from collections.abc import Iterable
from itertools import combinations
from typing import Any, ClassVar

import numpy as np

from capebridge.properties.builtin.common import MixturePackage, Pairs
from capebridge.properties.databank import Compound
from capebridge.properties.state import Vector, as_number
from capebridge.standard.errors import InputError, NotAvailableError


class Cubic(MixturePackage, abstract=True):
    """`kij` maps pairs of compounds to their interaction parameter."""

    kij: ClassVar[Pairs] = {}
    _equation: ClassVar[str]

    def __init__(
        self,
        compounds: Iterable[str | Compound] | None = None,
        kij: Pairs | None = None,
        **options: Any,
    ) -> None:
        import thermo

        super().__init__(compounds, **options)
        try:
            Tcs, Pcs, omegas = (
                self.required(name).tolist()
                for name in ("criticalTemperature", "criticalPressure", "acentricFactor")
            )
        except NotAvailableError as error:
            raise InputError(str(error)) from None
        self.interactions = self._matrix(self.kij if kij is None else kij)
        x = [1 / len(Tcs)] * len(Tcs)
        self._model = getattr(thermo, self._equation)(
            Tcs=Tcs, Pcs=Pcs, omegas=omegas, kijs=self.interactions.tolist(), zs=x, T=300.0, P=1e5
        )
        self._latest: tuple[object, Any] = None, None

    def ln_phi(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        state, root = self._solved(phase, T, P, x)
        return np.array(state.fugacity_coefficients(getattr(state, f"Z_{root}")))

    def enthalpy(self, phase: str, T: float, P: float, x: Vector) -> float:
        return float(x @ self.ideal_gas_enthalpy(T)) + self._departure("H", phase, T, P, x)

    def entropy(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self.ideal_gas_entropy(T, P, x) + self._departure("S", phase, T, P, x)

    def volume(self, phase: str, T: float, P: float, x: Vector) -> float:
        state, root = self._solved(phase, T, P, x)
        return float(getattr(state, f"V_{root}"))

    def _departure(self, name: str, phase: str, T: float, P: float, x: Vector) -> float:
        state, root = self._solved(phase, T, P, x, with_slopes=True)
        return float(getattr(state, f"{name}_dep_{root}"))

    def _solved(
        self, phase: str, T: float, P: float, x: Vector, with_slopes: bool = False
    ) -> tuple[Any, str]:
        """thermo's solved equation, and "g" or "l" for the phase's root, or for the only one."""
        key = T, P, x.tobytes(), with_slopes
        latest, state = self._latest
        if latest != key:
            # From a state at the same T, thermo reuses the pure compounds' terms.
            source = state if state is not None and not with_slopes else self._model
            state = source.to_TP_zs_fast(float(T), float(P), x.tolist(), full_alphas=with_slopes)
            self._latest = key, state
        wanted, other = "gl" if phase == "vapor" else "lg"
        return state, wanted if hasattr(state, f"V_{wanted}") else other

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

    _equation = "PRMIX"


class SRK(Cubic):
    """The Soave-Redlich-Kwong equation of state."""

    _equation = "SRKMIX"
