"""A compound's constants from the chemicals library, under CAPE-OPEN's names."""

from collections.abc import Callable
from functools import cache
from typing import Any

import chemicals
from chemicals.elements import homonuclear_elements, periodic_table

from capebridge.cache import remembered
from capebridge.properties.compounds import atoms_of
from capebridge.properties.databank.critical import Critical, reconciled
from capebridge.properties.databank.names import AIR, identity

_SOLID_FORMS = {
    "7440-44-0": "7782-42-5",  # Carbon is graphite,
    "7631-86-9": "14808-60-7",  # silica is quartz,
    "1344-28-1": "39377-45-2",  # alumina has two numbers,
    "39377-45-2": "1344-28-1",
    "13463-67-7": "1317-80-2",  # titania is rutile,
    "12068-85-8": "1317-66-4",  # pyrite is filed as iron disulfide,
    "12137-12-1": "16812-54-7",  # nickel sulfide's own number holds the data of Ni3S4,
    "1309-37-1": "1317-60-8",  # and iron(III) oxide is haematite.
}
_CORRECTIONS: dict[str, dict[str, Any]] = {
    # The pseudo-pure fluid of Lemmon, Jacobsen, Penoncello and Friend (2000), as in CoolProp.
    AIR: {
        "molecularWeight": 28.96546,
        "criticalTemperature": 132.5306,
        "criticalPressure": 3.786e6,
        "acentricFactor": 0.0335,
        "normalBoilingPoint": 78.903,
        "triplePointTemperature": 59.75,
        "idealGasEnthalpyOfFormationAt25C": 0.0,
        "idealGasGibbsFreeEnergyOfFormationAt25C": 0.0,
        "charge": 0,
    },
    # chemicals' first choice for phenanthrene is 0.869 K; its other sources agree on this.
    "85-01-8": {"criticalTemperature": 869.0},
    # For methylcyclopentane it has cyclohexane's critical point. Its other sources agree on this.
    "96-37-7": {"criticalTemperature": 532.7, "criticalPressure": 3.79e6},
    # For sulfur and silica it has 286 K and 438 K. These are where NIST's liquids begin.
    "7704-34-9": {"normalFreezingPoint": 388.36, "triplePointTemperature": 388.36},
    "7631-86-9": {"normalFreezingPoint": 1996.0, "triplePointTemperature": 1996.0},
}
_CRITICAL = {
    "normalBoilingPoint": chemicals.Tb,
    "criticalTemperature": chemicals.Tc,
    "criticalPressure": chemicals.Pc,
    "acentricFactor": chemicals.omega,
}
"""In the order of the fields of `Critical`."""


def solid_forms(cas: str) -> list[str]:
    """The numbers under which the data of a compound's solid may be filed."""
    return [*filter(None, [_SOLID_FORMS.get(cas)]), cas]


def _of_solid(look_up: Callable[[str], float | None]) -> Callable[[str], float | None]:
    return lambda cas: next((v for v in map(look_up, solid_forms(cas)) if v is not None), None)


def _of_formula(function: Callable[[str], Any]) -> Callable[[str], Any]:
    return lambda cas: (formula := identity(cas).formula) and function(formula)


def _molecular_weight(formula: str) -> float:
    return float(chemicals.molecular_weight(chemicals.simple_formula_parser(formula)))


@cache
def _critical(cas: str) -> dict[str, Any]:
    corrected = _CORRECTIONS.get(cas, {})
    values = [corrected.get(name, look_up(cas)) for name, look_up in _CRITICAL.items()]
    if all(values[:3]):
        values = [*reconciled(cas, Critical(*values), atoms_of(identity(cas).formula or ""))]
    return dict(zip(_CRITICAL, values, strict=True))


def _van_der_waals(cas: str, which: int) -> float | None:
    from thermo import unifac

    if not (groups := unifac_groups(cas)):
        return None
    r, q = unifac.UNIFAC_RQ(groups)
    return float((unifac.Van_der_Waals_volume(r), unifac.Van_der_Waals_area(q))[which])


_LOOK_UPS: dict[str, Callable[[str], Any]] = {
    "casRegistryNumber": str,
    "chemicalFormula": lambda cas: identity(cas).formula,
    "iupacName": lambda cas: identity(cas).name,
    "SMILESformula": lambda cas: identity(cas).smiles,
    "charge": _of_formula(chemicals.charge_from_formula),
    "criticalVolume": chemicals.Vc,
    "heatOfFusionAtNormalFreezingPoint": chemicals.Hfus,
    "idealGasEnthalpyOfFormationAt25C": chemicals.Hfg,
    "molecularWeight": _of_formula(_molecular_weight),
    "normalFreezingPoint": chemicals.Tm,
    "standardEntropyGas": chemicals.S0g,
    "standardEntropySolid": _of_solid(chemicals.S0s),
    "standardFormationEnthalpySolid": _of_solid(chemicals.Hfs),
    "triplePointPressure": chemicals.Pt,
    "triplePointTemperature": chemicals.Tt,
    "vanderwaalsArea": lambda cas: _van_der_waals(cas, 1),
    "vanderwaalsVolume": lambda cas: _van_der_waals(cas, 0),
}


@cache
def tabulated(cas: str, name: str) -> Any:
    """The databank's value of a constant, or None."""
    if name in _CORRECTIONS.get(cas, ()):
        return _CORRECTIONS[cas][name]
    if name in _CRITICAL:
        return remembered(cas, "critical", lambda: _critical(cas))[name]
    if name not in _LOOK_UPS:
        return None
    return remembered(cas, ("tabulated", name), lambda: _LOOK_UPS[name](cas))


def measured_density(cas: str) -> float | None:
    """kg/m3 from the CRC Handbook, for an organic compound that is a liquid in a room."""

    def look_up() -> float | None:
        from chemicals.miscdata import CRC_organic_data as table

        melting, boiling = (
            tabulated(cas, "normalFreezingPoint"),
            tabulated(cas, "normalBoilingPoint"),
        )
        if cas not in table.index or not boiling or boiling < 300:
            return None
        is_liquid = melting < 298 if melting else boiling < 500
        density = float(table.at[cas, "rho"])
        return density if is_liquid and density > 0 else None

    return remembered(cas, "density", look_up)


def unifac_groups(cas: str) -> dict[int, int]:
    def look_up() -> dict[int, int]:
        from thermo.unifac import UNIFAC_group_assignment_DDBST

        return dict(UNIFAC_group_assignment_DDBST(cas, "UNIFAC"))

    return remembered(cas, "UNIFAC groups", look_up)


def entropy_of_elements(atoms: dict[str, float]) -> float | None:
    """J/(mol K) at 298.15 K, of these atoms in their elements' standard states."""
    elements: list[Any] = [periodic_table[symbol] for symbol in atoms]
    if not elements or any(each.S0 is None for each in elements):
        return None
    return float(
        sum(
            count * each.S0 / (2 if each.number in homonuclear_elements else 1)
            for each, count in zip(elements, atoms.values(), strict=True)
        )
    )


def well_depth(cas: str, constant: Callable[[str], Any]) -> float | None:
    """Lennard-Jones's, in K: tabulated, or estimated from the compound's other constants."""
    names = "normalFreezingPoint normalBoilingPoint criticalTemperature"
    Tm, Tb, Tc = map(constant, names.split())
    Zc, omega = constant("criticalCompressibilityFactor"), constant("acentricFactor")
    depth: float | None = chemicals.Stockmayer(cas, Tm=Tm, Tb=Tb, Tc=Tc, Zc=Zc, omega=omega)
    return depth
