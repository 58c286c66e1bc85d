"""Makes thermo's correlation objects, on a compound's own constants."""

import math
import threading
from collections.abc import Iterable, Iterator
from typing import Any, Protocol

from capebridge.properties.databank import stored_models
from capebridge.properties.databank.fits import Fit


class Source(Protocol):
    """What a correlation may ask of its compound."""

    cas: str

    @property
    def cache_key(self) -> object: ...

    def constant(self, name: str) -> Any: ...

    def has_own(self, name: str) -> bool: ...

    def fit(self, name: str) -> Fit | None: ...

    def atoms(self) -> dict[str, float]: ...


# thermo's names for its arguments, and CAPE-OPEN's.
_CONSTANTS = {
    "MW": "molecularWeight",
    "Tb": "normalBoilingPoint",
    "Tc": "criticalTemperature",
    "Pc": "criticalPressure",
    "Vc": "criticalVolume",
    "Zc": "criticalCompressibilityFactor",
    "omega": "acentricFactor",
    "Tm": "normalFreezingPoint",
    "Tt": "triplePointTemperature",
    "Pt": "triplePointPressure",
    "Hfus": "heatOfFusionAtNormalFreezingPoint",
}
_FITS = {
    "Psat": "vaporPressure",
    "Vml": "volumeOfLiquid",
    "Cpgm": "idealGasHeatCapacity",
    "Hvap": "heatOfVaporization",
}
_LOCK = threading.RLock()


def thermo_model(kind: str, compound: Source, needs: Iterable[str] = (), **more: Any) -> Any:
    """The object of thermo's class `kind`. `needs` names the other fits that it may call."""
    import thermo
    from chemicals import similarity_variable

    cls, atoms = getattr(thermo, kind), compound.atoms()
    arguments = {k: compound.constant(_CONSTANTS[k]) for k in cls.custom_args if k in _CONSTANTS}
    arguments |= {key: compound.fit(_FITS[key]) for key in needs}
    if atoms and "similarity_variable" in cls.custom_args:
        arguments["similarity_variable"] = similarity_variable(atoms)
    arguments = {"CASRN": compound.cas} | arguments | more
    fits = {key: value for key, value in arguments.items() if isinstance(value, Fit)}
    if not (own := compound.cache_key):
        return plain_model(kind, **arguments)
    key = kind, own, sorted((arguments | dict.fromkeys(fits, "a fit")).items())
    return stored_models.remembered(
        compound.cas, key, cls, fits, lambda: plain_model(kind, **arguments)
    )


def plain_model(kind: str, **arguments: Any) -> Any:
    import thermo

    with _LOCK:
        # thermo would import CoolProp where it is installed, and prefer its values to its own.
        found, thermo.coolprop._has_CoolProp = thermo.coolprop._has_CoolProp, False
        try:
            return getattr(thermo, kind)(**arguments)
        finally:
            thermo.coolprop._has_CoolProp = found


def methods_of(model: Any, names: Iterable[str]) -> Iterator[Fit]:
    """Each of these methods that the model has, without thermo's extrapolation."""

    def fit_of(name: str) -> Fit:
        def function(T: float) -> float:
            try:
                return float(model.calculate(T, name))
            except (ArithmeticError, ValueError, TypeError):
                return math.nan

        return Fit(function, *model.T_limits[name])

    return (fit_of(name) for name in names if name in model.all_methods)
