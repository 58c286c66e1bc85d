"""The PC-SAFT equation of state on feos. h and s are zero for each ideal gas at 298.15 K, 1 atm."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from capebridge.properties.builtin.common import MixturePackage, Pairs, numbers
from capebridge.properties.builtin.extras import library
from capebridge.properties.databank import Compound
from capebridge.properties.databank.saft import GROSS_SADOWSKI, KEYS
from capebridge.properties.state import (
    GAS_CONSTANT,
    PhaseKind,
    Phases,
    PhaseState,
    Specification,
    Vector,
    frozen,
)
from capebridge.standard.errors import InputError, NoRootError, ThermoError
from capebridge.text import read_text

_THINNEST_VAPOR_Z, _LEAST_DENSITY_RATIO = 0.6, 4.0
"""Beyond these, two phases are surely a vapour and a liquid."""
_RECORD_KEYS = {"m", "sigma", "epsilon_k", "mu", "q", "association_sites"}


class PCSAFT(MixturePackage):
    """The PC-SAFT equation of state.

    `segments` maps a compound to (m, sigma in Å, epsilon/k in K), to those and (kappa_AB,
    epsilon_AB/k) for two association sites, or to a record with feos's keys. `table` is a file
    of feos's records. Other compounds come from Gross and Sadowski's papers.
    """

    segments: ClassVar[Mapping[str, Any]] = {}
    kij: ClassVar[Pairs] = {}
    table: ClassVar[str] = ""

    def __init__(
        self,
        compounds: Iterable[str | Compound] | None = None,
        kij: Pairs | None = None,
        segments: Mapping[str, Any] | None = None,
        table: str | Path | None = None,
        **options: Any,
    ) -> None:
        self._feos, self._si = library("feos", "saft"), library("si_units", "saft")
        super().__init__(compounds, **options)
        own = self._by_compound(self.segments if segments is None else segments, "segments")
        filed = _read_table(Path(path)) if (path := self.table if table is None else table) else {}
        matrix = self._kij_matrix(self.kij if kij is None else kij)
        feos, names = self._feos, {i: self._feos.Identifier(name=str(i)) for i in self._fluids}
        with _as_error(InputError, "feos cannot use these parameters"):
            pure = [
                feos.PureRecord(
                    name,
                    1000 * self.molar_masses[i],
                    **_record(self.compound_data[i], own.get(i), filed),
                )
                for i, name in names.items()
            ]
            binary = [
                feos.BinaryRecord(names[i], names[j], k_ij=matrix[i, j])
                for i in names
                for j in names
                if i < j and matrix[i, j]
            ]
            self._equation = feos.EquationOfState.pcsaft(feos.Parameters.from_records(pure, binary))
        self._latest: tuple[object, Any] = None, None

    def ln_phi(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        state = self._state(phase, T, P, x)
        # feos's own ln phi takes the pressure from the density, which is noise in a cold liquid.
        potentials = state.chemical_potential(self._feos.Contributions.Residual)
        RT = GAS_CONSTANT * T
        ln_Z = math.log(P * self._volume(state) / RT)
        return self._for_all(potentials / (self._si.JOULE / self._si.MOL) / RT - ln_Z)

    def ln_phi_dT(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        return self._for_all(self._state(phase, T, P, x).dln_phi_dt() * self._si.KELVIN)

    def ln_phi_dP(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        return self._for_all(self._state(phase, T, P, x).dln_phi_dp() * self._si.PASCAL)

    def ln_phi_dn(self, phase: str, T: float, P: float, x: Vector) -> Vector:
        values = np.zeros((len(x), len(x)))
        values[np.ix_(self._fluids, self._fluids)] = self._state(phase, T, P, x).n_dln_phi_dnj()
        return values

    def enthalpy(self, phase: str, T: float, P: float, x: Vector) -> float:
        return float(x @ self.ideal_gas_enthalpy(T)) + self._residual_enthalpy(phase, T, P, x)

    def entropy(self, phase: str, T: float, P: float, x: Vector) -> float:
        gibbs = GAS_CONSTANT * float(x @ PCSAFT.ln_phi(self, phase, T, P, x))
        return self.ideal_gas_entropy(T, P, x) + self._residual_enthalpy(phase, T, P, x) / T - gibbs

    def volume(self, phase: str, T: float, P: float, x: Vector) -> float:
        return self._volume(self._state(phase, T, P, x))

    def _volume(self, state: Any) -> float:
        return float(self._si.MOL / self._si.METER**3 / state.density)

    def _find_phases(
        self, z: Vector, specification: Specification, allowed: Mapping[str, PhaseKind]
    ) -> Phases:
        """feos's flash where it finds a stable vapour and liquid at T and P, and otherwise ours."""
        T, P = specification[:2]
        may_split = len(self._fluids) > 1 and {"Vapor", "Liquid"} <= allowed.keys()
        if T and P and may_split and z[self._fluids].all():
            with suppress(ThermoError), _as_error(ThermoError, "feos found no split"):
                if phases := self._split(z, T, P):
                    return phases
        return super()._find_phases(z, specification, allowed)

    def _split(self, z: Vector, T: float, P: float) -> Phases:
        si = self._si
        found = self._feos.PhaseEquilibrium.tp_flash(
            self._equation, T * si.KELVIN, P * si.PASCAL, z[self._fluids], tol=1e-11
        )
        vapor, liquid, share = found.vapor, found.liquid, float(found.vapor_phase_fraction)
        if not (
            vapor.compressibility() > _THINNEST_VAPOR_Z
            and liquid.density / vapor.density > _LEAST_DENSITY_RATIO
            and 0 < share < 1
            and liquid.is_stable()
        ):
            return ()
        return (
            PhaseState("Vapor", "vapor", share, T, P, frozen(self._for_all(vapor.molefracs))),
            PhaseState(
                "Liquid", "liquid", 1 - share, T, P, frozen(self._for_all(liquid.molefracs))
            ),
        )

    def _residual_enthalpy(self, phase: str, T: float, P: float, x: Vector) -> float:
        residual = self._state(phase, T, P, x).molar_enthalpy(self._feos.Contributions.Residual)
        return float(residual / (self._si.JOULE / self._si.MOL))

    def _state(self, phase: str, T: float, P: float, x: Vector) -> Any:
        latest, key = self._latest, (phase, T, P, x.tobytes())
        if latest[0] != key:
            with _as_error(NoRootError, f"PC-SAFT has no {phase} at {T:.8g} K and {P:.8g} Pa"):
                state = self._feos.State(
                    self._equation,
                    temperature=float(T) * self._si.KELVIN,
                    pressure=float(P) * self._si.PASCAL,
                    composition=self._fluid_fractions(x),
                    density_initialization=phase,
                )
            self._latest = latest = key, state
        return latest[1]

    def _for_all(self, of_fluids: Any) -> Vector:
        values = np.zeros(len(self.compounds))
        values[self._fluids] = of_fluids
        return values


@contextmanager
def _as_error(kind: type[Exception], what: str) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in Rust is no Exception, and would pass through every handler above us.
        is_theirs = type(error) in (RuntimeError, ValueError, TypeError)
        if is_theirs or type(error).__name__ == "PanicException":
            raise kind(f"{what}: {error}") from None
        raise


def _record(compound: Compound, own: object, filed: Mapping[str, Any]) -> dict[str, Any]:
    listed = filed.get(compound.cas) or filed.get(compound.name.casefold())
    given = (listed or GROSS_SADOWSKI.get(compound.cas)) if own is None else own
    if given is None:
        raise InputError(
            f"There are no PC-SAFT parameters for {compound.name}. Give them in `segments`, or "
            "name a file of feos's in `table`."
        )
    rule = f"{compound.name} takes {', '.join(KEYS[:3])} and maybe {', '.join(KEYS[3:])}, above 0"
    if isinstance(given, Mapping):
        if not given.keys() <= _RECORD_KEYS:
            raise InputError(
                f"A record of PC-SAFT has {', '.join(sorted(_RECORD_KEYS))}, not {given!r}."
            )
        row, record = numbers([given.get(key) for key in KEYS[:3]], (3,), rule), dict(given)
    else:
        row = numbers(given, (3, 5), rule)
        record = dict(zip(KEYS[:3], row, strict=False))
        if row[3:]:
            record["association_sites"] = [
                {"na": 1.0, "nb": 1.0, **dict(zip(KEYS[3:], row[3:], strict=True))}
            ]
    if min(row) <= 0 or not 1 < row[1] < 10:
        raise InputError(f"{rule}, with sigma in Å, not {given!r}.")
    return record


def _read_table(path: Path) -> dict[str, Any]:
    """The records by CAS number, and by name in lower case."""
    text = read_text(path)
    try:
        return {
            str(key).casefold(): {k: v for k, v in record.items() if k in _RECORD_KEYS}
            for record in json.loads(text)
            for key in filter(None, map(record["identifier"].get, ("cas", "name")))
        }
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path}: This is not a list of feos's records: {error!r}.") from None
