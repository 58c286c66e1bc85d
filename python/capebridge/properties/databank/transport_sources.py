"""A compound's viscosities and conductivities: the first plausible source, or else an estimate.

The tables hold misprints, and fits to a single point whose slope means nothing. Of thermo's many
estimates, these came nearest to the measured compounds.
"""

import math
from collections.abc import Collection, Iterator
from typing import Any

from capebridge.properties.databank.critical import is_fat_or_wax
from capebridge.properties.databank.fits import Fit, joined
from capebridge.properties.databank.library import Source, methods_of, thermo_model
from capebridge.properties.state import GAS_CONSTANT

_REFERENCE = "REFPROP_FIT"
"""thermo's name for a fit to a fluid's reference equation, which needs no screening."""
_LIQUID_VISCOSITY_ESTIMATES = {"LETSOU_STIEL", "JOBACK", "PRZEDZIECKI_SRIDHAR"}
_GAS_VISCOSITY_ESTIMATES = {"GHARAGHEIZI", "YOON_THODOS", "STIEL_THODOS", "LUCAS_GAS"}
_GAS_CONDUCTIVITY_ESTIMATES = {
    "GHARAGHEIZI_G",
    "DIPPR_9B",
    "CHUNG",
    "ELI_HANLEY",
    "EUCKEN_MOD",
    "EUCKEN",
    "BAHADORI_G",
}
_HOT_LIQUID = 0.7
"""The reduced temperature below which Letsou and Stiel's viscosity may be many times too low."""


def viscosity_of_liquid(compound: Source) -> Fit | None:
    """At its boiling point, every organic liquid has a viscosity of about 0.3 mPa s."""
    model = thermo_model("ViscosityLiquid", compound, ("Psat", "Vml"))
    Tb, Tc = compound.constant("normalBoilingPoint"), compound.constant("criticalTemperature")
    is_screened = Tb and _is_organic(compound) and model.method != _REFERENCE
    joback, estimate = next(methods_of(model, ["JOBACK"]), None), None
    if "LETSOU_STIEL" in model.all_methods:
        estimate = _estimated_viscosity(_with_method(model, "LETSOU_STIEL"), joback, Tc)
    for listed in _sources(model, but=_LIQUID_VISCOSITY_ESTIMATES):
        if Tc and listed.low >= 0.8 * Tc and model.method != _REFERENCE:
            continue  # It holds only near the critical point.
        if not is_screened or 8e-5 < listed(Tb) < 1.5e-3:
            return listed
        if estimate and listed.high < 0.9 * Tb and (both := _continued(listed, estimate)):
            return both
    if compound.cas and "O" in (atoms := compound.atoms()) and is_fat_or_wax(atoms):
        return None  # Joback's is up to a hundred times too high, and Letsou and Stiel's as low.
    return estimate or (joback if joback and Tb and 5e-5 < joback(Tb) < 3e-3 else None)


def _estimated_viscosity(hot: Fit, joback: Fit | None, Tc: float) -> Fit:
    """Letsou and Stiel's, which passes into Joback's for a cold liquid."""
    hot = hot._replace(low=_HOT_LIQUID * Tc, high=Tc)
    if not (joback and joback(0.9 * hot.low) > joback(hot.low) > 0):
        return hot
    cold = _logarithm(joback._replace(low=0.25 * Tc, high=Tc))
    gap, steepness = math.log(hot(hot.low)) - cold(hot.low), -hot.low * cold.slope(hot.low, -1)
    # A gap that faded more quickly could make the liquid thinner as it cools.
    logs = joined([_logarithm(hot), cold], min(4, steepness / 2 / max(gap, 1e-3))) or cold
    return hot._replace(function=lambda T: math.exp(logs(max(T, cold.low))))


def _continued(cold: Fit, estimate: Fit) -> Fit | None:
    """A fit to cold measurements that cannot be extrapolated passes into the estimate."""
    if not (cold(cold.low) > cold(cold.high) and 0.2 < cold(cold.high) / estimate(cold.high) < 30):
        return None
    logs = joined([_logarithm(cold), _logarithm(estimate._replace(low=cold.low))], fading=4)
    return logs and cold._replace(function=lambda T: math.exp(logs(T)))


def _logarithm(fit: Fit) -> Fit:
    return fit._replace(function=lambda T: math.log(fit(T)))


def viscosity_of_vapor(compound: Source) -> Fit | None:
    model = thermo_model("ViscosityGas", compound)
    estimate = next(methods_of(model, ["YOON_THODOS"]), None)
    factor = 1.6 if _is_organic(compound) else math.inf
    listed = _screened(model, _GAS_VISCOSITY_ESTIMATES, estimate, factor, compound)
    return _extended(listed, estimate) if listed and estimate else listed or estimate


def conductivity_of_vapor(compound: Source) -> Fit | None:
    """The estimate is the modified Eucken equation. An acid's dimers nearly quadruple it."""
    model = thermo_model("ThermalConductivityGas", compound)
    viscosity, cp = compound.fit("viscosityOfVapor"), compound.fit("idealGasHeatCapacity")
    if viscosity and cp and (weight := compound.constant("molecularWeight")):
        estimate = viscosity._replace(
            function=lambda T: viscosity(T) * (1.32 * cp(T) + 0.45 * GAS_CONSTANT) * 1000 / weight
        )
        return _screened(model, _GAS_CONDUCTIVITY_ESTIMATES, estimate, 4.0, compound) or estimate
    without_cp = _GAS_CONDUCTIVITY_ESTIMATES - {"GHARAGHEIZI_G"}
    return next(_sources(model, but=without_cp), None)


def conductivity_of_liquid(compound: Source) -> Fit | None:
    """From melting to boiling, every organic liquid conducts 0.03 to 0.45 W/(m K)."""
    model = thermo_model("ThermalConductivityLiquid", compound)
    Tb = compound.constant("normalBoilingPoint")
    if not (Tb and _is_organic(compound)) or model.method == _REFERENCE:
        return next(_sources(model), None)
    ends = min(max(compound.constant("normalFreezingPoint") or 0, Tb / 2), Tb), Tb
    return next((fit for fit in _sources(model) if all(0.03 < fit(T) < 0.45 for T in ends)), None)


def _screened(
    model: Any, estimates: set[str], estimate: Fit | None, factor: float, compound: Source
) -> Fit | None:
    """The first listed fit within that factor of the estimate, just above the boiling point."""
    Tb = compound.constant("normalBoilingPoint")
    for listed in _sources(model, but=estimates):
        if not (Tb and estimate) or model.method == _REFERENCE:
            return listed
        T = min(max(1.1 * Tb, listed.low), listed.high)
        if estimate(T) / factor < listed(T) < estimate(T) * factor:
            return listed
    return None


def _extended(listed: Fit, estimate: Fit) -> Fit:
    """Beyond its range it follows the estimate. thermo would give no gas less than 10 µPa s."""

    def function(T: float) -> float:
        edge = min(max(T, listed.low), listed.high)
        return listed(T) if T == edge else listed(edge) * estimate(T) / estimate(edge)

    return listed._replace(function=function)


def _sources(model: Any, but: Collection[str] = ()) -> Iterator[Fit]:
    """The model's methods from the best down, each with thermo's extrapolation."""
    for method in dict.fromkeys([model.method, *model.ranked_methods]):
        if method in model.all_methods and method not in but:
            yield _with_method(model, method)


def _with_method(model: Any, method: str) -> Fit:
    """On a copy, since the model holds one choice of method and its last value."""
    chosen = object.__new__(type(model))  # thermo's own copy is the same object.
    vars(chosen).update(vars(model))
    chosen.method = method
    return Fit(chosen.T_dependent_property, *model.T_limits[method])


def _is_organic(compound: Source) -> bool:
    elements = compound.atoms().keys()
    return "C" in elements and bool(elements & {"H", "F", "Cl", "Br", "I"})
