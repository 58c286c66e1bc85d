"""A boiling point, critical point and acentric factor that agree with each other.

chemicals takes each of the four from the best table that has it, and they may then contradict each
other: a boiling point measured in a vacuum, or an estimated one above the critical temperature.
Nearly every estimated property rests on them.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import chemicals

from capebridge.properties.databank import twu
from capebridge.properties.databank.library import methods_of, plain_model
from capebridge.standard.compounds import ATMOSPHERE

_JOBACK, _WILSON = _ESTIMATES = "JOBACK", "WILSON_JASPERSON"
_YAWS = "YAWS"
_MEASURED_PRESSURES = "HEOS_FIT", "WAGNER_MCGARRY", "WAGNER_POLING", "DIPPR_PERRY_8E", "VDI_PPDS"
_CLOSE, _AGREES, _CONTRADICTS = 0.05, 0.1, 0.3
"""Gaps between a listed acentric factor and the one that a boiling point implies."""
_FAR = 0.12
"""A relative gap to an estimated boiling point. One good boiling point in a hundred has it."""
_LEAST_SIZE = 1.15e-5
"""Tc / Pc in K/Pa for each atom but hydrogen, with half for fluorine. Most have twice that."""
_HIGHEST_BOILING_POINT = 1100.0
"""K. Those of long chains level off below this, while Joback's rise without end."""
_FATTY_WEIGHTS = 500.0, 1500.0
"""g/mol."""


class Critical(NamedTuple):
    Tb: float
    Tc: float
    Pc: float
    omega: float | None

    @property
    def implied_omega(self) -> float:
        """By Lee and Kesler's vapour pressure, through the boiling point."""
        return chemicals.LK_omega(self.Tb, self.Tc, self.Pc) if self.Tb < self.Tc else math.inf

    @property
    def gap(self) -> float:
        return math.inf if self.omega is None else abs(self.implied_omega - self.omega)


def reconciled(cas: str, listed: Critical, atoms: dict[str, float]) -> Critical:
    """The acentric factor is None where the other three cannot be brought to agree."""
    if listed.Tb > _HIGHEST_BOILING_POINT and is_fat_or_wax(atoms):
        return _of_normal_alkane(atoms)
    is_organic = "C" in atoms and sum(atoms.values()) > 5
    if is_organic and listed.omega is not None and not 1e-5 < listed.omega < 3:
        listed = listed._replace(omega=None)  # chemicals stores its bounds where it found none.
    found = listed
    if found.gap > _CONTRADICTS:
        others = (found._replace(Tb=each) for each in _measured_boiling_points(cas))
        found = next((each for each in others if each.gap < _AGREES), found)
    if is_organic:
        found = _with_plausible_size(cas, _with_plausible_ratio(cas, found), atoms)
        if found.omega is None or (found != listed and found.gap > _AGREES):
            omega = found.implied_omega
            found = found._replace(omega=omega if 0 < omega < 3 else None)
    elif found.gap > _AGREES and found.implied_omega < 1 and _has_only_derived_omega(cas):
        found = found._replace(omega=found.implied_omega)
    return _with_measured_omega(cas, found) if found.omega and found.gap > _CLOSE else found


def is_fat_or_wax(atoms: dict[str, float]) -> bool:
    """A molecule of long chains, too large for Joback's groups."""
    carbon, (least, most) = atoms.get("C", 0), _FATTY_WEIGHTS
    is_chain = atoms.get("H", 0) > 1.5 * carbon and atoms.get("O", 0) < carbon / 5
    if not (is_chain and atoms.keys() <= {"C", "H", "O"}):
        return False
    return bool(least < chemicals.molecular_weight(atoms) < most)


def _of_normal_alkane(atoms: dict[str, float]) -> Critical:
    """The one with the same molar mass."""
    alkane = Critical(*twu.of_normal_alkane(chemicals.molecular_weight(atoms)), None)
    return alkane._replace(omega=alkane.implied_omega)


def _has_only_derived_omega(cas: str) -> bool:
    """chemicals then took it from whatever vapour pressure it had, often far outside its range."""
    return bool(chemicals.omega_methods(cas) == ["ACENTRIC_DEFINITION"])


def _measured_boiling_points(cas: str) -> list[float]:
    return [chemicals.Tb(cas, each) for each in chemicals.Tb_methods(cas) if each != _JOBACK]


def _with_plausible_ratio(cas: str, found: Critical) -> Critical:
    """Group contributions give Tb / Tc to about 1 %, though each of the two far less well."""
    if found.gap < _AGREES and found.implied_omega < 0.9:
        return found  # The usual case, which is spared loading every table.
    sources = [each for each in chemicals.Tc_methods(cas) if each not in _ESTIMATES]
    if not (sources and (ratio := _estimated_ratio(cas))):
        return found
    expected, measured = ratio * found.Tc, _measured_boiling_points(cas)
    miss = abs(found.Tb / expected - 1)
    if not (miss > _FAR and found.gap > _CONTRADICTS if measured else miss > 0.03):
        return found
    for other in _with_each_critical_point(cas, found, sources if measured else []):
        if other.gap < _AGREES:
            return other
    candidates = [each for each in measured if abs(each / expected - 1) < _FAR / 2]
    # An acentric factor that agrees with the doubtful boiling point was worked out from it.
    if found.omega and found.gap > _AGREES * max(found.omega, 1) ** 2:
        # Where Yaws's table contradicts itself, its boiling point is a later estimate.
        is_doubtful = sources == [_YAWS] and candidates == [chemicals.Tb(cas, _YAWS)]
        implied = _implied_boiling_point(found.Tc, found.Pc, found.omega)
        candidates.insert(0 if is_doubtful else len(candidates), implied)
    Tb = next((each for each in candidates if abs(each / expected - 1) < _FAR), expected)
    mended = found._replace(Tb=Tb)
    return mended if mended.gap < _AGREES or mended.implied_omega < 1.7 else found


def _with_each_critical_point(cas: str, found: Critical, sources: list[str]) -> Iterator[Critical]:
    for source in sources:
        if source in chemicals.Pc_methods(cas):
            yield found._replace(Tc=chemicals.Tc(cas, source), Pc=chemicals.Pc(cas, source))


def _estimated_ratio(cas: str) -> float | None:
    """Joback's Tc rests on his own boiling point, and Wilson and Jasperson's on the listed one."""
    for of_Tb, of_Tc in ((_JOBACK, _JOBACK), (None, _WILSON)):
        if of_Tc in chemicals.Tc_methods(cas):
            ratio = float(chemicals.Tb(cas, of_Tb) / chemicals.Tc(cas, of_Tc))
            if 0.55 < ratio < 0.9:
                return ratio
    return None


def _implied_boiling_point(Tc: float, Pc: float, omega: float) -> float:
    from scipy.optimize import brentq

    def miss(T: float) -> float:
        return float(chemicals.Lee_Kesler(T, Tc, Pc, omega) - ATMOSPHERE)

    return float(brentq(miss, 0.3 * Tc, Tc))


def _with_plausible_size(cas: str, found: Critical, atoms: dict[str, float]) -> Critical:
    """Tc / Pc measures a molecule's size. Some sources imply a far smaller one than its formula.

    And Joback's Tc runs away for a molecule as large as a fat's.
    """
    heavy_atoms = sum(atoms.values()) - atoms.get("H", 0) - atoms.get("F", 0) / 2

    def is_plausible(each: Critical) -> bool:
        is_runaway = heavy_atoms > 35 and not 0 < each.implied_omega < 3
        return each.Tc / each.Pc > _LEAST_SIZE * heavy_atoms and not is_runaway

    if is_plausible(found) or heavy_atoms < 7:
        return found
    others = _with_each_critical_point(cas, found, chemicals.Tc_methods(cas))
    return next((each for each in others if is_plausible(each) and each.implied_omega > 0), found)


def _with_measured_omega(cas: str, found: Critical) -> Critical:
    """A measured vapour pressure at 0.7 Tc gives the acentric factor by its definition."""
    T = 0.7 * found.Tc
    for fit in methods_of(plain_model("VaporPressure", CASRN=cas), _MEASURED_PRESSURES):
        if found.omega and fit.low <= T <= fit.high:
            defined = -math.log10(fit(T) / found.Pc) - 1
            return found._replace(omega=defined) if abs(found.omega - defined) > _CLOSE else found
    return found
