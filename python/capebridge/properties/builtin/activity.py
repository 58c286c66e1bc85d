"""An ideal gas over a liquid with activity coefficients, for pressures of a few bar.

h and s are zero for each ideal gas at 298.15 K and 1 atm.
"""

import math
from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import Any, ClassVar

import numpy as np

from capebridge.properties.builtin.common import MixturePackage, Pairs
from capebridge.properties.databank import Compound, thermo_data
from capebridge.properties.state import GAS_CONSTANT, Vector, as_number
from capebridge.standard.errors import InputError

_LOWEST_VAPOR_PRESSURE = 1e-100


class Ideal(MixturePackage):
    """Raoult's law."""

    _excess_model: Any = None

    def ln_phi(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        if phase == "vapor":
            return np.zeros(len(x))
        ln_gamma = (
            np.log(self._excess_model.to_T_xs(T, x.tolist()).gammas()) if self._excess_model else 0
        )
        result: Vector = self._ln_saturation(T) - math.log(P) + ln_gamma
        return result

    def enthalpy(self, phase: str, T: float, P: float, x: Vector) -> float:
        gas = float(x @ self.ideal_gas_enthalpy(T))
        if phase == "vapor":
            return gas
        return gas - float(x @ self.heat_of_vaporization(T)) + self._excess("HE", T, x)

    def entropy(self, phase: str, T: float, P: float, x: Vector) -> float:
        if phase == "vapor":
            return self.ideal_gas_entropy(T, P, x)
        saturated = self.ideal_gas_entropy(T, math.exp(x @ self._ln_saturation(T)), x)
        return saturated - float(x @ self.heat_of_vaporization(T)) / T + self._excess("SE", T, x)

    def volume(self, phase: str, T: float, P: float, x: Vector) -> float:
        if phase == "vapor":
            return GAS_CONSTANT * T / P
        return float(x @ self.required("volumeOfLiquid", T))

    def _ln_saturation(self, T: float) -> Vector:
        return np.log(np.maximum(self.vapor_pressure(T), _LOWEST_VAPOR_PRESSURE))

    def _excess(self, name: str, T: float, x: Vector) -> float:
        model = self._excess_model
        return float(getattr(model.to_T_xs(T, x.tolist()), name)()) if model else 0.0


class NRTL(Ideal):
    """The NRTL model, with tau = a + b/T.

    `binary` maps a pair (i, j) to (b_ij, b_ji, alpha) or (b_ij, b_ji, alpha, a_ij, a_ji), with
    b in K. Other pairs come from ChemSep's table in thermo.
    """

    binary: ClassVar[Pairs] = {}

    def __init__(
        self,
        compounds: Iterable[str | Compound] | None = None,
        binary: Pairs | None = None,
        **options: Any,
    ) -> None:
        import thermo

        super().__init__(compounds, **options)
        count = len(self.compounds)
        given = self._by_position(self.binary if binary is None else binary, "binary")
        a, b, alpha = np.zeros((3, count, count))
        missing = []
        for pair in combinations(range(count), 2):
            i, j = pair[::-1] if pair[::-1] in given else pair
            values = given[i, j] if (i, j) in given else self._tabulated(i, j)
            if values is None:
                missing.append((self.compounds[i], self.compounds[j]))
                continue
            numbers = _numbers(values)
            if len(numbers) not in (3, 5) or None in numbers:
                raise InputError(
                    f"NRTL takes b_ij, b_ji, alpha and maybe a_ij, a_ji, not {values!r}."
                )
            b[i, j], b[j, i], alpha[i, j], a[i, j], a[j, i] = [*numbers, 0, 0][:5]
            alpha[j, i] = alpha[i, j]
        self._warn_of_missing(missing, "binary parameters", "Give them in `binary`.")
        self._excess_model = thermo.NRTL(
            xs=[1 / count] * count, tau_as=a.tolist(), tau_bs=b.tolist(), alpha_cs=alpha.tolist()
        )

    def _tabulated(self, i: int, j: int) -> list[float] | None:
        from thermo.interaction_parameters import IPDB

        pair = [self.compound_data[i].cas, self.compound_data[j].cas]
        keys = (pair, "bij"), (pair[::-1], "bij"), (pair, "alphaij")
        if not all(IPDB.has_ip_specific("ChemSep NRTL", *key) for key in keys):
            return None
        return [IPDB.get_ip_specific("ChemSep NRTL", *key) for key in keys]


class UNIFAC(Ideal):
    """Original UNIFAC, with its published vapour-liquid parameters.

    `groups` maps a compound to {subgroup number: count}, and `binary` maps a pair of main
    groups' names (m, n) to (a_mn, a_nm) in K.
    """

    groups: ClassVar[Mapping[str, Mapping[int, int]]] = {}
    binary: ClassVar[Pairs] = {}

    def __init__(
        self,
        compounds: Iterable[str | Compound] | None = None,
        binary: Pairs | None = None,
        groups: Mapping[str, Mapping[int, int]] | None = None,
        **options: Any,
    ) -> None:
        from thermo import unifac

        super().__init__(compounds, **options)
        own = {
            self.compounds.index(k): v
            for k, v in (self.groups if groups is None else groups).items()
        }
        counts = [
            self._subgroups(each, own.get(i), unifac.UFSG)
            for i, each in enumerate(self.compound_data)
        ]
        used = {
            unifac.UFSG[k].main_group: unifac.UFSG[k].main_group_id for each in counts for k in each
        }
        table = {m: dict(unifac.UFIP.get(m, {})) for m in used.values()}
        for pair, values in (self.binary if binary is None else binary).items():
            numbers = _numbers(values)
            if (
                len(pair) != 2
                or not used.keys() >= set(pair)
                or len(numbers) != 2
                or None in numbers
            ):
                raise InputError(
                    f"UNIFAC takes two of the groups {', '.join(used)} "
                    f"and two numbers, not {pair!r} and {values!r}."
                )
            m, n = (used[name] for name in pair)
            table[m][n], table[n][m] = numbers
        missing = ((m, n) for m, n in combinations(used, 2) if used[n] not in table[used[m]])
        self._warn_of_missing(missing, "group interaction parameters", "Give them in `binary`.")
        self._excess_model = unifac.UNIFAC.from_subgroups(
            300.0, [1 / len(counts)] * len(counts), counts, unifac.UFSG, table, version=0
        )

    @staticmethod
    def _subgroups(
        compound: Compound, own: Mapping[int, int] | None, known: Mapping[int, Any]
    ) -> dict[int, int]:
        counts = own or (compound.cas and thermo_data((compound.cas,))[0].UNIFAC_groups[0])
        if not counts or not all(str(key).isdigit() and int(key) in known for key in counts):
            raise InputError(
                f"{compound.name} has no valid UNIFAC subgroups. Give their numbers in `groups`, "
                "or choose another package."
            )
        return {int(key): count for key, count in counts.items()}


def _numbers(values: object) -> list[float | None]:
    """A row of binary parameters, with None for what is not a number."""
    return [as_number(each) for each in values] if isinstance(values, list | tuple) else []
