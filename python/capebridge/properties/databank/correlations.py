"""A compound's properties of temperature: measured ones from thermo, or else its estimates."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from capebridge.cache import remembered
from capebridge.properties.databank import heat_capacity_sources, transport_sources
from capebridge.properties.databank.constants import measured_density, solid_forms
from capebridge.properties.databank.fits import Fit, lee_kesler, rackett
from capebridge.properties.databank.heat_capacity import REFERENCE_T
from capebridge.properties.databank.library import Source, thermo_model
from capebridge.standard.compounds import ATMOSPHERE


class _Kind(NamedTuple):
    thermo_class: str
    needs: tuple[str, ...] = ()
    critical_exponent: float = 0.0
    """For a property that vanishes at the critical point, the power of Tc - T."""


_KINDS = {
    "dielectricConstant": _Kind("PermittivityLiquid"),
    "heatOfSublimation": _Kind("EnthalpySublimation", ("Hvap",)),
    "heatOfVaporization": _Kind("EnthalpyVaporization", critical_exponent=0.38),
    "sublimationPressure": _Kind("SublimationPressure"),
    "surfaceTensionSatLiquid": _Kind("SurfaceTension", critical_exponent=1.26),
    "thermalConductivityOfSolid": _Kind("ThermalConductivitySolid"),
    "vaporPressure": _Kind("VaporPressure"),
    "volumeOfLiquid": _Kind("VolumeLiquid", ("Psat",)),
    "volumeOfSolid": _Kind("VolumeSolid"),
}
_OWN_CHOICE: dict[str, Callable[[Source], Fit | None]] = {
    "heatCapacityOfLiquid": heat_capacity_sources.of_liquid,
    "heatCapacityOfSolid": heat_capacity_sources.of_solid,
    "idealGasHeatCapacity": heat_capacity_sources.of_gas,
    "thermalConductivityOfLiquid": transport_sources.conductivity_of_liquid,
    "thermalConductivityOfVapor": transport_sources.conductivity_of_vapor,
    "viscosityOfLiquid": transport_sources.viscosity_of_liquid,
    "viscosityOfVapor": transport_sources.viscosity_of_vapor,
}
"""For these we choose among the sources. For those in _KINDS, thermo does."""
_BASIS = "molecularWeight", "criticalTemperature", "criticalPressure", "acentricFactor"
"""With these, a compound that is not in the databank can be estimated."""
_ESTIMATED_VOLUMES = {
    "MMSNM0",
    "HTCOSTALD",
    "YEN_WOODS_SAT",
    "RACKETT",
    "YAMADA_GUNN",
    "BHIRUD_NORMAL",
    "TOWNSEND_HALES",
    "CAMPBELL_THODOS",
    "EOS",
}
_ROOM_T = 293.15


def looked_up(compound: Source, name: str) -> Fit | None:
    """The fit of a property by its CAPE-OPEN name, or None if there is no source for it."""
    if not compound.cas and None in map(compound.constant, _BASIS):
        return None
    if name in _OWN_CHOICE:
        return _OWN_CHOICE[name](compound)
    if name not in _KINDS:
        return None
    kind = _KINDS[name]
    model = thermo_model(kind.thermo_class, compound, kind.needs, **_arguments(compound, name))
    if not model.method:
        return None
    fit = Fit(model.T_dependent_property, *model.T_limits.get(model.method, (0.0, math.inf)))
    Tc = compound.constant("criticalTemperature")
    if name == "volumeOfLiquid" and model.method in _ESTIMATED_VOLUMES:
        return _through_measured_density(compound) or fit
    if name == "vaporPressure" and model.method.startswith(("ANTOINE", "LANDOLT")):
        return _if_it_boils_rightly(fit, compound)
    return _vanishing(fit, Tc, kind.critical_exponent) if Tc and kind.critical_exponent else fit


def _if_it_boils_rightly(antoine: Fit, compound: Source) -> Fit:
    """Some Antoine constants are misprinted, or are for the solid. Then an estimate is better.

    The boiling point shows that, provided that it agrees with the acentric factor.
    """
    from chemicals import LK_omega

    Tb, (_, Tc, Pc, omega) = compound.constant("normalBoilingPoint"), map(compound.constant, _BASIS)
    is_own = compound.has_own("normalBoilingPoint")
    if is_own or not (Tb and Tc and Pc and omega and Tb < Tc) or 0.5 < antoine(Tb) / ATMOSPHERE < 2:
        return antoine
    from_boiling = LK_omega(Tb, Tc, Pc)
    return lee_kesler(Tc, Pc, from_boiling) if abs(from_boiling - omega) < 0.15 else antoine


def _through_measured_density(compound: Source) -> Fit | None:
    """An estimate from the critical point alone is often 10 % off, and one measurement mends it."""
    weight, Tc, Pc, _ = map(compound.constant, _BASIS)
    density = compound.cas and measured_density(compound.cas)
    if not (density and weight and Tc and Pc and Tc > _ROOM_T):
        return None
    return rackett(Tc, Pc, _ROOM_T, weight / 1000 / density)


def _vanishing(fit: Fit, Tc: float, exponent: float) -> Fit:
    """Zero above the critical point, where thermo's extrapolation may give nothing."""

    def function(T: float) -> float:
        if T <= fit.high and (T < Tc or fit(T) > 0):
            return fit(T)
        return fit(fit.high) * ((Tc - T) / (Tc - fit.high)) ** exponent if T < Tc else 0.0

    return fit._replace(function=function)


def _arguments(compound: Source, name: str) -> dict[str, Any]:
    triple = compound.constant("triplePointTemperature")
    match name:
        case "vaporPressure":
            # thermo's default reaches 1e20 Pa for nitrogen at 900 K; this keeps ln P linear in 1/T.
            return {"extrapolation": "AntoineAB"}
        case "surfaceTensionSatLiquid" if compound.constant("criticalTemperature") is None:
            return {"extrapolation": "linear"}
        case "heatOfSublimation":
            gas, solid = compound.fit("idealGasHeatCapacity"), compound.fit("heatCapacityOfSolid")
            return {"Cpg": gas and gas(REFERENCE_T), "Cps": solid and solid(REFERENCE_T)}
        case "sublimationPressure" if triple and (heat := compound.fit("heatOfSublimation")):
            return {"Hsub_t": heat.function(triple)}
        case "volumeOfSolid":
            liquid, cas = compound.fit("volumeOfLiquid"), compound.cas
            return {
                "CASRN": cas and remembered(cas, "measured solid", lambda: _measured_solid(cas)),
                "Vml_Tt": liquid.function(triple) if liquid and triple else None,
            }
    return {}


def _measured_solid(cas: str) -> str:
    """The number under which the solid's density is filed."""
    from chemicals.volume import rho_data_CRC_inorg_s_const

    return next((c for c in solid_forms(cas) if c in rho_data_CRC_inorg_s_const.index), cas)
