"""The data of a petroleum cut, from its normal boiling point and specific gravity."""

import math
from collections.abc import Callable
from typing import Any

from capebridge.properties.databank import twu
from capebridge.properties.databank.fits import Fit, lee_kesler, levelled, rackett
from capebridge.properties.databank.heat_capacity_sources import toward_limits
from capebridge.properties.state import as_number
from capebridge.standard.compounds import ATMOSPHERE
from capebridge.standard.errors import InputError

_SIXTY_F, _WATER_DENSITY = 519.67 / 1.8, 999.016


def cut_data(
    name: str, boiling_point: object, specific_gravity: object, own: Callable[[str], Any]
) -> dict[str, Any]:
    """Constants and fits under CAPE-OPEN's names. The rest follow as for any compound.

    `own` gives the author's constants, on which the estimates then build.
    """
    from chemicals import LK_omega

    Tb, gravity = as_number(boiling_point), as_number(specific_gravity)
    if Tb is None or not 260 <= Tb <= 1000:
        raise InputError(f"The cut {name} must boil at 260 to 1000 K, not {boiling_point!r}.")
    if gravity is None or not 8.5 <= (1.8 * Tb) ** (1 / 3) / max(gravity, 1e-9) <= 14:
        lowest, highest = ((1.8 * Tb) ** (1 / 3) / watson for watson in (14, 8.5))
        raise InputError(
            f"An oil that boils at {Tb:g} K has a specific gravity from {lowest:.2f} to "
            f"{highest:.2f}, but {name} was given {specific_gravity!r}."
        )
    Tc, Pc, Vc, weight = twu.of_cut(Tb, gravity)
    Tc, Pc = own("criticalTemperature") or Tc, own("criticalPressure") or Pc
    if not (Tc > Tb and Pc > ATMOSPHERE):
        raise InputError(f"The critical point of {name} must lie above its normal boiling point.")
    weight = own("molecularWeight") or weight
    omega = LK_omega(Tb, Tc, Pc)
    volume = rackett(Tc, Pc, _SIXTY_F, weight / 1000 / (gravity * _WATER_DENSITY))
    return {
        "molecularWeight": weight,
        "normalBoilingPoint": Tb,
        "criticalTemperature": Tc,
        "criticalPressure": Pc,
        "criticalVolume": Vc,
        "acentricFactor": omega,
        "vaporPressure": lee_kesler(Tc, Pc, omega),
        "idealGasHeatCapacity": _heat_capacity(Tb, gravity, weight),
        "volumeOfLiquid": volume,
        "viscosityOfLiquid": _viscosity(Tb, gravity, Tc),
        "thermalConductivityOfLiquid": _conductivity(Tb, Tc),
    }


def _heat_capacity(Tb: float, gravity: float, weight: float) -> Fit:
    """Lastovka and Shaw's, with the hydrogen content of Riazi and Daubert's C/H ratio."""
    from chemicals import Lastovka_Shaw

    exponent = 7.176e-3 * Tb + 30.06242 * gravity - 7.35e-3 * Tb * gravity
    ratio = 8.7743e-10 * math.exp(exponent) * Tb**-0.98445 * gravity**-18.2753
    hydrogen = 1 / (1 + min(max(ratio, 4.8), 16))
    atoms = hydrogen / 1.008 + (1 - hydrogen) / 12.011  # In a gram.
    fit = Fit(lambda T: Lastovka_Shaw(T, atoms, MW=weight), 200.0, 1000.0)
    return toward_limits(fit, atoms * weight)


def _viscosity(Tb: float, gravity: float, Tc: float) -> Fit:
    """Twu's correlation of 1985."""
    from chemicals import Twu_1985

    density = gravity * _WATER_DENSITY
    return levelled(Fit(lambda T: Twu_1985(T, Tb, density), 0.3 * Tc, Tc))


def _conductivity(Tb: float, Tc: float) -> Fit:
    """The API Technical Data Book's, from the boiling point alone."""
    return Fit(lambda T: Tb**0.2904 * (2.551e-2 - 1.982e-5 * min(T, Tc)), 0.3 * Tc, Tc)
