"""Cubic equations of state. h and s are zero for each ideal gas at 298.15 K and 1 atm."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from capebridge.members.model import members_of
from capebridge.properties.builtin import cubic_data
from capebridge.properties.builtin.common import MixturePackage, Pairs
from capebridge.properties.builtin.cubic_states import CubicStates
from capebridge.properties.builtin.equation import PENG_ROBINSON, SOAVE, Equation, Form
from capebridge.properties.databank import Compound, ideal_gas_table, pairs
from capebridge.properties.databank.heat_capacity import mixture_at
from capebridge.properties.derived import LEAST_FRACTION, LN_PHI
from capebridge.properties.differences import slope
from capebridge.properties.state import GAS_CONSTANT, Vector, frozen
from capebridge.standard.errors import InputError

_FUGACITY_METHODS = {LN_PHI: "ln_phi"}
_HEAT_NAMES = "enthalpy", "entropy", "ideal_gas_enthalpy", "ideal_gas_entropy"
_HEAT_METHODS = {name: name for name in _HEAT_NAMES}


class Cubic(MixturePackage, abstract=True):
    """`kij` maps pairs of compounds to their interaction parameter.

    `volume_shift` corrects densities by Péneloux's method. It is True to fit each compound's
    shift to its liquid, or it maps compounds to shifts in m3/mol. A subclass with a `volume` of
    its own has to pass it as an argument.
    """

    kij: ClassVar[Pairs] = {}
    volume_shift: ClassVar[Any] = False
    _form: ClassVar[Form]

    def __init__(
        self,
        compounds: Iterable[str | Compound] | None = None,
        kij: Pairs | None = None,
        *,
        volume_shift: bool | Mapping[str, float] | None = None,
        **options: Any,
    ) -> None:
        if type(self).volume is not Cubic.volume and "volume_shift" in members_of(self):
            # The subclass shifts the volume itself, by a parameter of this name.
            options |= {} if volume_shift is None else {"volume_shift": volume_shift}
            volume_shift = False
        elif volume_shift is None:
            volume_shift = self.volume_shift if type(self).volume is Cubic.volume else False
        super().__init__(compounds, **options)
        constants = np.array([cubic_data.constants_of(each) for each in self._fluid_data]).T
        self.interactions = self._kij_matrix(self.kij if kij is None else kij, self._published_kij)
        self._equation = Equation(
            self._form, constants, self.interactions, ideal_gas_table(self._fluid_data)
        )
        self._equation.shifts = frozen(self._shifts(volume_shift))
        self._watch.note_use("idealGasEnthalpy")
        cubic_data.warn_of_unused(
            type(self).__name__, [self.compound_data[i] for i in self._fluids]
        )
        # The flash's kernels know nothing of what a subclass puts in place of these methods.
        self._has_cubic_fugacities, self._has_cubic_heats = (
            all(self._methods.get(name, method) == method for name, method in group.items())
            and all(getattr(type(self), each) is getattr(Cubic, each) for each in group.values())
            for group in (_FUGACITY_METHODS, _HEAT_METHODS)
        )

    def ln_phi(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        return self._equation.ln_phi(phase, T, P, x)

    def enthalpy(self, phase: str, T: float, P: float, x: Vector) -> float:
        gas = float(x.dot(self.ideal_gas_enthalpy(T)))
        return gas + self._equation.residual_enthalpy(phase, T, P, x)

    def ln_phi_many(self, phase: str, T: Vector, P: Vector, x: Vector) -> Vector:
        return CubicStates(self._equation, phase, T, P, x).ln_phi()

    def enthalpy_many(self, phase: str, T: Vector, P: Vector, x: Vector) -> Vector:
        distinct, places = np.unique(T, return_inverse=True)
        gases = np.array([self.ideal_gas_enthalpy(each) for each in distinct.tolist()])[places]
        residual = CubicStates(self._equation, phase, T, P, x).residual_enthalpy()
        return np.asarray((x * gases).sum(axis=1) + residual)

    def entropy(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self.ideal_gas_entropy(T, P, x) + self._equation.residual_entropy(phase, T, P, x)

    def volume(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._equation.volume(phase, T, P, x)

    def ln_phi_dT(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        return self._equation.slopes(phase, T, P, x).ln_phi_by_T

    def ln_phi_dP(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        return self._equation.slopes(phase, T, P, x).volumes / (GAS_CONSTANT * T) - 1 / P

    def ln_phi_dn(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        return self._equation.ln_phi_by_moles(phase, T, P, x)

    def enthalpy_dT(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._heat_capacity(phase, T, P, x)

    def enthalpy_dP(self, phase: str, T: float, P: float, x: Vector) -> float:
        by_T = self._equation.slopes(phase, T, P, x).volume_by_T
        return self._equation.volume(phase, T, P, x) - T * by_T

    def enthalpy_dn(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        by_T = self._equation.slopes(phase, T, P, x).ln_phi_by_T
        return self.ideal_gas_enthalpy(T) - GAS_CONSTANT * T * T * by_T

    def entropy_dT(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._heat_capacity(phase, T, P, x) / T

    def entropy_dP(self, phase: str, T: float, P: float, x: Vector) -> float:
        return -self._equation.slopes(phase, T, P, x).volume_by_T

    def entropy_dn(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        gases = np.array([self.ideal_gas_entropy(T, P, pure) for pure in np.eye(len(x))])
        by_T = self._equation.slopes(phase, T, P, x).ln_phi_by_T
        logs = self._equation.ln_phi(phase, T, P, x) + np.log(np.maximum(x, LEAST_FRACTION))
        partial: Vector = gases - GAS_CONSTANT * (logs + T * by_T)
        return partial

    def volume_dT(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._equation.slopes(phase, T, P, x).volume_by_T

    def volume_dP(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._equation.slopes(phase, T, P, x).volume_by_P

    def volume_dn(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        return self._equation.slopes(phase, T, P, x).volumes

    def _heat_capacity(self, phase: str, T: float, P: float, x: Vector) -> float:
        if self._equation.gas_table is not None and self._as_cubic()[1]:
            gas = mixture_at(self._equation.gas_table, T, x)[0]
        else:
            gas = float(slope(lambda each: x @ self.ideal_gas_enthalpy(each), T, T, T))
        return gas + self._equation.slopes(phase, T, P, x).residual_heat_capacity

    def _as_cubic(self) -> tuple[Equation | None, bool]:
        """The equation, if a flash may use it for ln_phi, and whether also for h and s."""
        own = vars(self)
        if not self._has_cubic_fugacities or self._held_back or "ln_phi" in own:
            return None, False
        return self._equation, self._has_cubic_heats and own.keys().isdisjoint(_HEAT_NAMES)

    def _published_kij(self, first: Compound, second: Compound) -> tuple[float, str] | None:
        found = pairs.kij(first, second)
        if found and self._form is not PENG_ROBINSON:
            return found[0], f"{found[1]} (Peng-Robinson's)"
        return found

    def _shifts(self, choice: object) -> Vector:
        """A compound with a liquid volume of its own is fitted to it in any case."""
        if not isinstance(choice, bool | Mapping):
            raise InputError(
                f"volume_shift is true, false or each compound's shift in m3/mol, not {choice!r}."
            )
        shifts = np.zeros(len(self.compounds))
        for i in self._fluids:
            if choice is True or cubic_data.has_own_volume(self.compound_data[i]):
                shifts[i] = cubic_data.fitted_shift(self._form, self.compound_data[i])
        for name, value in choice.items() if isinstance(choice, Mapping) else ():
            i = self.position(name)
            shifts[i] = cubic_data.checked_shift(self._form, self._fluid_data[i], value)
        return shifts

    def _true_volume(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._for_transport.volume(phase, T, P, x)

    @cached_property
    def _for_transport(self) -> Equation:
        """Of the cubics, a shifted Peng-Robinson is nearest to a dense gas's true density."""
        constants = self._equation.critical_constants
        equation = Equation(PENG_ROBINSON, constants, self.interactions, None)
        shifts = [cubic_data.fitted_shift(PENG_ROBINSON, each) for each in self._fluid_data]
        equation.shifts = frozen(shifts)
        return equation


class PengRobinson(Cubic):
    """The Peng-Robinson (1976) equation of state."""

    _form = PENG_ROBINSON


class PengRobinsonFast(PengRobinson):
    """The Peng-Robinson (1976) equation of state. This is another name for PengRobinson."""


class SRK(Cubic):
    """The Soave-Redlich-Kwong equation of state."""

    _form = SOAVE
