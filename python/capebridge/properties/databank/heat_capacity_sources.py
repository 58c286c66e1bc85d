"""The heat capacities of a compound's gas, liquid and solid, each from its best sources in turn.

No one source covers a compound's whole range. The most exact ones end at a few hundred kelvin,
and thermo would continue them as straight lines.
"""

import math
from typing import Any

from capebridge.cache import remembered
from capebridge.properties.databank.atom_heats import heat_capacity_by_atoms
from capebridge.properties.databank.constants import solid_forms, tabulated
from capebridge.properties.databank.fits import HIGHEST_REDUCED_T, Fit, joined, levelled
from capebridge.properties.databank.heat_capacity import REFERENCE_T
from capebridge.properties.databank.library import Source, methods_of, thermo_model
from capebridge.properties.databank.names import AIR, AIR_PARTS
from capebridge.properties.state import GAS_CONSTANT

_ORGANIC_GAS = "HEOS_FIT", "TRCIG", "WEBBOOK_SHOMATE", "JANAF", "POLING_POLY"
_INORGANIC_GAS = "HEOS_FIT", "WEBBOOK_SHOMATE", "TRCIG", "JANAF", "POLING_POLY"
_LIQUID = (
    "HEOS_FIT",
    *(
        f"ZABRANSKY_{form}{kind}"
        for kind in ("", "_C", "_SAT")
        for form in ("SPLINE", "QUASIPOLYNOMIAL")
    ),
    "WEBBOOK_SHOMATE",
    "UNARY",
)
_SOLID = "JANAF_FIT", "WEBBOOK_SHOMATE", "JANAF", "UNARY", "PERRY151"
_FIRST_FORMS = {"7439-89-6": (4.13, 0.00638, 1041.0), "7704-34-9": (3.63, 0.0064, 368.0)}
"""Iron and sulfur in Perry's table 2-151, in cal/(mol K). chemicals keeps only their last forms."""
_FURNACE_T = 2500.0


def of_gas(compound: Source) -> Fit | None:
    if compound.cas == AIR:
        parts = [(share, _gas(compound, cas, {"N": 2})) for cas, share in AIR_PARTS.items()]
        return Fit(lambda T: sum(share * fit(T) for share, fit in parts if fit), 50.0, 5000.0)
    return _gas(compound, compound.cas, compound.atoms()) if compound.cas else None


def _gas(compound: Source, cas: str, atoms: dict[str, float]) -> Fit | None:
    model = thermo_model("HeatCapacityGas", compound, CASRN=cas)
    sources = list(methods_of(model, _ORGANIC_GAS if "C" in atoms else _INORGANIC_GAS))
    if model.method == "HEOS_FIT":
        # Some way past its ends, thermo's straight line is as good as the next source.
        _, low, high = sources[0]
        sources[0] = Fit(model.T_dependent_property, 0.5 * low, high + min(0.2 * high, 100))
    else:
        sources = [each for each in sources if not _is_misprinted_gas(each, atoms)]
    # JANAF's tables go straight from 100 K to a zero at 0 K.
    fit = joined((each._replace(low=each.low or 100.0) for each in sources), 4)
    if fit is None:
        by_groups = [
            each._replace(low=250.0, high=1000.0) for each in methods_of(model, ["JOBACK"])
        ]
        fit = next((each for each in by_groups if not _is_misprinted_gas(each, atoms)), None)
    if fit is None and atoms:
        fit = heat_capacity_by_atoms(atoms)
    return fit and toward_limits(fit, sum(atoms.values()))


def _is_misprinted_gas(listed: Fit, atoms: dict[str, float]) -> bool:
    """The hotter a molecule of some size, the less its structure matters beside its formula."""
    if sum(atoms.values()) <= 5:
        return False
    estimate = heat_capacity_by_atoms(atoms)
    return any(
        listed.low <= T <= listed.high and abs(listed(T) / estimate(T) - 1) > allowed
        for T, allowed in ((500.0, 0.25), (1000.0, 0.12))
    )


def toward_limits(fit: Fit, atoms: float) -> Fit:
    """A cold molecule only moves and turns, and in a hot one every vibration adds R."""
    cold, hot = (4 * GAS_CONSTANT, (3 * atoms - 2) * GAS_CONSTANT) if atoms > 2 else (None, None)
    # From 1,000 K the upper limit is near enough to fix the rest.
    high = max(fit.high, _FURNACE_T) if hot and fit.high >= 1000 else fit.high
    return levelled(fit, cold, hot)._replace(high=high)


def of_liquid(compound: Source) -> Fit | None:
    """Measured where it can be, and elsewhere the gas's plus Rowlinson and Poling's excess."""
    Tc = compound.constant("criticalTemperature")
    model = thermo_model("HeatCapacityLiquid", compound, ["Cpgm"])
    top = HIGHEST_REDUCED_T * Tc if Tc else math.inf
    gas = compound.fit("idealGasHeatCapacity")
    by_excess = next(methods_of(model, ["ROWLINSON_POLING"]), None) if Tc and gas else None
    by_mass = next(methods_of(model, ["DADGOSTAR_SHAW"]), None) if _is_light(compound) else None
    measured = [*methods_of(model, _LIQUID)]
    if by_excess and "HEOS_FIT" in model.all_methods and "C" in compound.atoms():
        measured[0] = _without_cold_hook(measured[0], by_excess)
    measured += (_until_too_high(each, by_excess, top) for each in _perry(compound.cas))
    for each in methods_of(model, ["CRCSTD", "POLING_CONST"]):
        measured.append(each._replace(low=REFERENCE_T, high=REFERENCE_T))
    fits = [each._replace(high=min(each.high, top)) for each in measured if each.low < top]
    if gas and by_excess:
        coldest = 0.3 * Tc
        if {"C", "H"} <= compound.atoms().keys():
            fits = [each for each in fits if not _is_misprinted_liquid(each, gas, by_excess)]
            coldest = min(coldest, 273.15)  # A fat's Tc is an estimate, and may be far too high.
        if not fits and by_mass and compound.atoms().keys() & {"O", "N"}:
            by_excess = _capped(by_excess, by_mass, top)
        low = min(max(compound.constant("triplePointTemperature") or 0, coldest), 0.6 * Tc)
        if by_excess(low) > 0:  # It is not, for some acentric factors below zero.
            fits.append(by_excess._replace(low=low, high=top))
    elif by_mass and compound.cas:
        fits = fits or [by_mass._replace(low=200.0, high=600.0)]
    fit = joined(fits, 0)
    return fit and levelled(fit)


def _is_light(compound: Source) -> bool:
    """Dadgostar and Shaw's estimate goes by mass, so it holds only for mainly C, H, O and N."""
    from chemicals import molecular_weight

    atoms = compound.atoms()
    light = {element: atoms[element] for element in "CHON" if element in atoms}
    return {"C", "H"} <= light.keys() and molecular_weight(light) > molecular_weight(atoms) / 2


def _capped(by_excess: Fit, by_mass: Fit, top: float) -> Fit:
    """Hydrogen bonds raise the acentric factor, and so the excess, far more than they raise Cp.

    Such liquids have at most about 1.33 times the estimate by mass. The surplus at 25 °C is taken
    off, and less of it towards `top`, as the bonds break.
    """
    surplus = by_excess(REFERENCE_T) - 1.33 * by_mass(REFERENCE_T)
    if not (surplus > 0 and top > 1.3 * REFERENCE_T):
        return by_excess
    return Fit(lambda T: by_excess(T) - surplus * (top - T) / (top - REFERENCE_T))


def _until_too_high(polynomial: Fit, estimate: Fit | None, top: float) -> Fit:
    """Perry's polynomials for some alcohols run away before the end of their stated range."""
    high = min(polynomial.high, top)
    while estimate and high > 1.1 * polynomial.low and polynomial(high) > 1.35 * estimate(high):
        high *= 0.99
    return polynomial._replace(high=high)


def _without_cold_hook(reference: Fit, estimate: Fit) -> Fit:
    """Some old equations of state turn steeply upwards at their cold end, as cyclopropane's does.

    The excess would be handed on to every source that continues them.
    """
    low = reference.low
    if low * reference.slope(low, 1) < -reference(low):
        while low < reference.high and reference.slope(low, 1) < 0 < reference(low) - estimate(low):
            low *= 1.01
    return reference._replace(low=low)


def _is_misprinted_liquid(measured: Fit, gas: Fit, estimate: Fit) -> bool:
    """No organic liquid has less than its gas, or half as much again as the estimate."""
    T = (measured.low + measured.high) / 2
    return measured(T) < 0.9 * gas(T) or measured(T) > 1.5 * estimate(T)


def _perry(cas: str) -> list[Fit]:
    """Table 2-153 of Perry's handbook, which chemicals holds and thermo does not read."""
    from chemicals import EQ100, heat_capacity

    def rows() -> Any:
        table = heat_capacity.Cp_data_Perry_Table_153_100
        return table[table.index == cas].to_numpy().tolist()

    return [
        Fit(lambda T, terms=terms: EQ100(T, *terms) / 1000, low, high)  # type: ignore[misc]
        for _, *terms, low, high in (remembered(cas, "Perry 2-153", rows) if cas else ())
    ]


def of_solid(compound: Source) -> Fit | None:
    if not compound.cas:
        return None
    models = [
        thermo_model("HeatCapacitySolid", compound, CASRN=c) for c in solid_forms(compound.cas)
    ]
    # A source that begins well above room temperature describes another crystal form.
    fits = [
        fit._replace(low=max(fit.low, 10.0))
        for name in _SOLID
        for model in models
        for fit in methods_of(model, [name])
        if fit.low <= 300
    ]
    if compound.cas in _FIRST_FORMS:
        a, b, high = _FIRST_FORMS[compound.cas]
        fits.append(Fit(lambda T: 4.184 * (a + b * T), 273.0, high))
    fits += (fit for model in models for fit in methods_of(model, ["CRCSTD"]))
    if not fits and {"C", "H"} <= compound.atoms().keys():
        melting = tabulated(compound.cas, "normalFreezingPoint") or 500.0
        fits += (e._replace(low=10.0, high=melting) for e in methods_of(models[-1], ["LASTOVKA_S"]))
    fit = joined(fits[:1], 0)
    return fit and levelled(fit)
