"""Published binary parameters, by CAS number."""

import json
import math
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from capebridge.cache import remembered
from capebridge.properties.databank.compound import Compound
from capebridge.properties.databank.fits import Fit
from capebridge.properties.databank.names import AIR, AIR_PARTS, WATER

CHEMSEP = "ChemSep"
_SANDER = "Sander_henry_T_dep"

# Fluid Phase Equilibria 77 (1992) 217, for the phases other than the aqueous one. The value for
# H2S is their equation at 40 °C.
_SOREIDE_WHITSON = {
    "74-82-8": 0.4850,
    "74-84-0": 0.4920,
    "74-98-6": 0.5525,
    "106-97-8": 0.5091,
    "7727-37-9": 0.4778,
    "124-38-9": 0.1896,
    "7783-06-4": 0.1403,
}
_OTHER_HYDROCARBONS = 0.5
_LIKE_NITROGEN = AIR, "7782-44-7", "7440-37-1", "630-08-0", "1333-74-0", "7440-59-7"

# IAPWS's guideline on Henry's constant in water (2004): A, B, C, and the highest T of the data.
_IAPWS_HENRY = {
    "7440-59-7": (-3.52839, 7.12983, 4.47770, 553.18),  # He
    "7440-01-9": (-3.18301, 5.31448, 5.43774, 543.36),  # Ne
    "7440-37-1": (-8.40954, 4.29587, 10.52779, 568.36),  # Ar
    "7439-90-9": (-8.97358, 3.61508, 11.29963, 525.56),  # Kr
    "7440-63-3": (-14.21635, 4.00041, 15.60999, 574.85),  # Xe
    "1333-74-0": (-4.73284, 6.08954, 6.06066, 636.09),  # H2
    "7727-37-9": (-9.67578, 4.72162, 11.70585, 636.46),  # N2
    "7782-44-7": (-9.44833, 4.43822, 11.42005, 616.52),  # O2
    "630-08-0": (-10.52862, 5.13259, 12.01421, 588.67),  # CO
    "124-38-9": (-8.55445, 4.01195, 9.52345, 642.66),  # CO2
    "7783-06-4": (-4.51499, 5.23538, 4.42126, 533.09),  # H2S
    "74-82-8": (-10.44708, 4.66491, 12.12986, 633.11),  # CH4
    "74-84-0": (-19.67563, 4.51222, 20.62567, 473.46),  # C2H6
    "2551-62-4": (-16.56118, 2.15289, 20.35440, 505.55),  # SF6
}


def chemsep(model: str, first: Compound, second: Compound) -> dict[str, Any] | None:
    """The entry of "nrtl", "uniquac" or "pr" for two compounds in this order."""
    return _table(f"ChemSep/{model}").get(f"{first.cas} {second.cas}")


def kij(first: Compound, second: Compound) -> tuple[float, str] | None:
    """A value for the Peng-Robinson equation, and its source."""
    if WATER in (first.cas, second.cas):
        other = second if first.cas == WATER else first
        if other.cas in _SOREIDE_WHITSON:
            return _SOREIDE_WHITSON[other.cas], "Søreide and Whitson"
        if is_hydrocarbon(other):
            return _OTHER_HYDROCARBONS, "Søreide and Whitson, for C5 and above"
        if other.cas in _LIKE_NITROGEN:
            return _SOREIDE_WHITSON["7727-37-9"], "Søreide and Whitson, for nitrogen"
    entry = chemsep("pr", first, second) or chemsep("pr", second, first)
    return (entry["kij"], CHEMSEP) if entry else None


def is_hydrocarbon(compound: Compound) -> bool:
    return compound.is_cut or compound.atoms().keys() == {"C", "H"}


def henry(gas: Compound, solvent: Compound) -> tuple[Fit, str] | None:
    """ln of Henry's constant in Pa for a mole fraction, and its source."""
    if solvent.cas != WATER:
        return None
    if gas.cas == AIR:
        parts = [(share, _iapws(cas)) for cas, share in AIR_PARTS.items()]
        mixed = Fit(lambda T: -math.log(sum(y * math.exp(-ln(T)) for y, ln in parts)), 273.15, 600)
        return mixed, "IAPWS"
    if gas.cas in _IAPWS_HENRY:
        return Fit(_iapws(gas.cas), 273.15, _IAPWS_HENRY[gas.cas][3]), "IAPWS"
    key = f"{gas.cas} {WATER}"
    if gas.cas and (entry := remembered(gas.cas, "Sander", lambda: _table(_SANDER).get(key))):
        return Fit(lambda T: entry["A"] + entry["B"] / T, 273.15, 325.0), "Sander"
    return None


def _iapws(cas: str) -> Callable[[float], float]:
    from chemicals.iapws import iapws92_Psat, iapws95_Tc

    A, B, C, _ = _IAPWS_HENRY[cas]

    def within(T: float) -> float:
        r = T / iapws95_Tc
        ratio = A / r + B * (1 - r) ** 0.355 / r + C * r**-0.41 * math.exp(1 - r)
        return math.log(iapws92_Psat(T)) + float(ratio)

    def anywhere(T: float) -> float:
        """Outside 250 to 600 K, the heat of solution stays as it is there."""
        edge = min(max(T, 250.0), 600.0)
        if edge == T:
            return within(T)
        slope = (within(edge + 0.005) - within(edge - 0.005)) / 0.01
        return within(edge) + slope * edge * (1 - edge / T)

    return anywhere


@cache
def _table(name: str) -> dict[str, dict[str, Any]]:
    """One of thermo's files. Its own loader reads them all, which takes ten times as long."""
    origin = getattr(find_spec("thermo"), "origin", "")  # Without importing it.
    path = Path(origin).with_name("Interaction Parameters") / f"{name}.json"
    data: dict[str, dict[str, Any]] = json.loads(path.read_bytes())["data"]
    return data
