"""NRTL, UNIQUAC and UNIFAC: their parameters, for thermo's models of the excess Gibbs energy."""

from abc import abstractmethod
from collections.abc import Collection, Iterable, Mapping
from itertools import combinations, permutations
from typing import Any, ClassVar

import numpy as np

from capebridge.properties.builtin.activity import Ideal
from capebridge.properties.builtin.common import GIVEN, Pairs, mapping, numbers
from capebridge.properties.databank import Compound, pairs
from capebridge.properties.state import Vector
from capebridge.standard.errors import InputError

_CURE = "Give them in `binary`."
_HYDROXYL, _BONDI_HYDROXYL = 14, (0.530, 0.584)
"""UNIFAC's OH is larger than Bondi's, with which the tabulated UNIQUAC parameters were fitted."""
_SEGMENT_VOLUME, _SEGMENT_AREA = 1.517e-5, 2.5e5
"""m3/mol and m2/mol of the standard segment, in which r and q are counted."""
_LARGEST_ALPHA = 10.0


class _LocalComposition(Ideal, abstract=True):
    """A model with parameters for each pair of compounds."""

    binary: ClassVar[Pairs] = {}
    _keys: ClassVar[tuple[str, ...]]
    """The names of a pair's numbers. The last two may be left out."""

    def __init__(
        self,
        compounds: Iterable[str | Compound] | None = None,
        binary: Pairs | None = None,
        **options: Any,
    ) -> None:
        self._binary = self.binary if binary is None else binary
        super().__init__(compounds, **options)

    @abstractmethod
    def _tabulated(self, first: Compound, second: Compound) -> list[float] | None: ...

    @property
    def _rule(self) -> str:
        return f"{type(self).__name__} takes {', '.join(self._keys[:-2])} and maybe a_ij, a_ji"

    def _given(self) -> dict[tuple[int, int], Any]:
        return self._by_position(self._binary, "binary", self._reversed)

    def _row(self, row: object) -> list[float]:
        return numbers(row, (len(self._keys) - 2, len(self._keys)), self._rule)

    def _reversed(self, row: object) -> list[float]:
        """The same parameters, for the pair in its other order."""
        values = dict(zip(self._keys, self._row(row), strict=False))
        return [values[key.translate(str.maketrans("ij", "ji"))] for key in values]

    def _modelled(self) -> Collection[int]:
        given = self._given()
        tabulated = (
            (i, j)
            for (i, first), (j, second) in permutations(enumerate(self.compound_data), 2)
            if self._tabulated(first, second)
        )
        return {i for pair in (*given, *tabulated) for i in pair}

    def _matrices(self) -> dict[str, Vector]:
        """A matrix over the solvents for each of b, a and so on, in the order of `_keys`."""
        given, keys = self._given(), self._keys
        count = len(self.compounds)
        matrices = {key.partition("_")[0]: np.zeros((count, count)) for key in keys}
        if gases := [i for pair in given for i in pair if i not in self._solvents]:
            name = self.compounds[gases[0]]
            other = "henry" if gases[0] in self._fluids else "solids"
            raise InputError(f"{name} is in both `{other}` and `binary`. Keep it in one.")
        missing = []
        for pair in combinations(self._solvents, 2):
            i, j = pair[::-1] if pair[::-1] in given else pair
            row = given.get((i, j), self._tabulated(self.compound_data[i], self.compound_data[j]))
            if row is None and (i, j) not in given:
                missing.append((self.compounds[i], self.compounds[j]))
                continue
            row = self._row(row)
            values = dict(zip(keys, row, strict=False))
            if abs(values.get("alpha", 0)) > _LARGEST_ALPHA:
                raise InputError(
                    f"{self._rule}, in that order. An alpha is near 0.3, not {row[2]:g}."
                )
            self._note_pair(i, j, GIVEN if (i, j) in given else pairs.CHEMSEP, **values)
            for key, value in values.items():
                name, _, order = key.partition("_")
                for cell in {"ij": [(i, j)], "ji": [(j, i)], "": [(i, j), (j, i)]}[order]:
                    matrices[name][cell] = value
        self._warn_of_missing(missing, "binary parameters", _CURE)
        return {k: v[np.ix_(self._solvents, self._solvents)] for k, v in matrices.items()}


class NRTL(_LocalComposition):
    """The NRTL model, with tau = a + b/T.

    `binary` maps a pair (i, j) to (b_ij, b_ji, alpha) or (b_ij, b_ji, alpha, a_ij, a_ji), with
    b in K. Other pairs come from ChemSep's table in thermo.
    """

    _keys = ("b_ij", "b_ji", "alpha", "a_ij", "a_ji")

    def __init__(self, *arguments: Any, **options: Any) -> None:
        import thermo

        super().__init__(*arguments, **options)
        b, alpha, a = (each.tolist() for each in self._matrices().values())
        self._use_model(thermo.NRTL, tau_as=a, tau_bs=b, alpha_cs=alpha)

    def _tabulated(self, first: Compound, second: Compound) -> list[float] | None:
        ij, ji = pairs.chemsep("nrtl", first, second), pairs.chemsep("nrtl", second, first)
        return [ij["bij"], ji["bij"], ij["alphaij"]] if ij and ji else None


class UNIQUAC(_LocalComposition):
    """The UNIQUAC model, with tau = exp(a + b/T).

    `binary` maps a pair (i, j) to (b_ij, b_ji) or (b_ij, b_ji, a_ij, a_ji), with b in K. Other
    pairs come from ChemSep's table in thermo. `sizes` maps a compound to its (r, q).
    """

    sizes: ClassVar[Mapping[str, tuple[float, float]]] = {}
    _keys = ("b_ij", "b_ji", "a_ij", "a_ji")

    def __init__(
        self,
        compounds: Iterable[str | Compound] | None = None,
        binary: Pairs | None = None,
        sizes: Mapping[str, tuple[float, float]] | None = None,
        **options: Any,
    ) -> None:
        import thermo

        super().__init__(compounds, binary, **options)
        own = self._by_compound(self.sizes if sizes is None else sizes, "sizes")
        found = [_size(self.compound_data[i], own.get(i)) for i in self._solvents]
        b, a = (each.tolist() for each in self._matrices().values())
        r, q = ([each[k] for each in found] for k in (0, 1))
        self._use_model(thermo.UNIQUAC, rs=r, qs=q, tau_as=a, tau_bs=b)

    def _tabulated(self, first: Compound, second: Compound) -> list[float] | None:
        ij, ji = pairs.chemsep("uniquac", first, second), pairs.chemsep("uniquac", second, first)
        return [ij["bij"], ji["bij"]] if ij and ji else None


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

        self._groups = self.groups if groups is None else groups
        super().__init__(compounds, **options)
        own = self._by_compound(self._groups, "groups")
        counts = [
            _subgroups(self.compound_data[i], own.get(i))
            for i in self._solvents or self._fluids[:1]
        ]
        used = {
            unifac.UFSG[k].main_group: unifac.UFSG[k].main_group_id for each in counts for k in each
        }
        table = {m: dict(unifac.UFIP.get(m, {})) for m in used.values()}
        rule = f"UNIFAC takes two of the groups {', '.join(used)} and two numbers"
        for pair, values in mapping(self.binary if binary is None else binary, rule).items():
            if not isinstance(pair, tuple) or len(pair) != 2 or not used.keys() >= set(pair):
                raise InputError(f"{rule}, not {pair!r}.")
            m, n = (used[name] for name in pair)
            table[m][n], table[n][m] = numbers(values, (2,), rule)
        missing = ((m, n) for m, n in combinations(used, 2) if used[n] not in table[used[m]])
        self._warn_of_missing(missing, "group interaction parameters", _CURE)
        self._use_model(
            unifac.UNIFAC.from_subgroups,
            chemgroups=counts,
            subgroups=unifac.UFSG,
            interaction_data=table,
            version=0,
        )

    def _modelled(self) -> Collection[int]:
        grouped = {i for i, each in enumerate(self.compound_data) if _tabulated_groups(each)}
        return grouped | self._by_compound(self._groups, "groups").keys()


def _tabulated_groups(compound: Compound) -> dict[int, int]:
    from capebridge.properties.databank.constants import unifac_groups

    return unifac_groups(compound.cas) if compound.cas else {}


def _subgroups(compound: Compound, own: object) -> dict[int, int]:
    from thermo.unifac import UFSG

    counts = own or _tabulated_groups(compound)
    if not (
        counts
        and isinstance(counts, Mapping)
        and all(str(key).isdigit() and int(key) in UFSG for key in counts)
        and all(isinstance(count, int | float) and count > 0 for count in counts.values())
    ):
        raise InputError(
            f"{compound.name} has no valid UNIFAC subgroups. Give their numbers in `groups`, "
            "or choose another package."
        )
    return {int(key): count for key, count in counts.items()}


def _size(compound: Compound, own: object) -> tuple[float, float]:
    """UNIQUAC's r and q."""
    from thermo.unifac import UFSG

    if own is not None:
        r, q = numbers(own, (2,), f"The size of {compound.name} is two numbers, r and q")
    else:
        hydroxyls = _tabulated_groups(compound).get(_HYDROXYL, 0)
        excess = np.subtract((UFSG[_HYDROXYL].R, UFSG[_HYDROXYL].Q), _BONDI_HYDROXYL) * hydroxyls
        units = {"vanderwaalsVolume": _SEGMENT_VOLUME, "vanderwaalsArea": _SEGMENT_AREA}
        r, q = (
            (compound.constant(name) or 0) / unit - (0 if compound.has_own(name) else float(less))
            for (name, unit), less in zip(units.items(), excess, strict=True)
        )
    if not (r > 0 and q > 0):
        raise InputError(
            f"UNIQUAC needs r and q above 0 for {compound.name}. Give them in `sizes`."
        )
    return r, q
