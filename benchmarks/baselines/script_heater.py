"""The heater on plain pythonnet calls. Its streams are the .NET objects of Material.cs."""

from typing import Any


def calculate(feed: Any, product: Any, temperature: float, pressure_drop: float) -> float:
    """Returns the duty."""
    z, _, pressure = feed.GetOverallTPFraction()
    flow: float = feed.GetOverallNumber("totalFlow", "Mole")
    product.SetOverallProp("fraction", "Mole", z)
    product.SetOverallNumber("totalFlow", "Mole", flow)
    product.SetOverallNumber("temperature", None, temperature)
    product.SetOverallNumber("pressure", None, pressure - pressure_drop)
    product.AllowAllPhases()
    product.CalcEquilibrium("temperature", "pressure")
    copy = feed.CreateMaterial()
    try:
        return flow * (enthalpy(product, copy) - enthalpy(feed, copy))
    finally:
        copy.Dispose()


def enthalpy(stream: Any, copy: Any) -> float:
    """Calculated on a copy, since a unit may not change its feed."""
    copy.CopyFromMaterial(stream)
    total = 0.0
    for phase in copy.GetPresentPhases():
        copy.CalcSinglePhaseProp("enthalpy", phase)
        share = copy.GetPhaseNumber("phaseFraction", phase, "Mole")
        total += share * copy.GetPhaseNumber("enthalpy", phase, "Mole")
    return total
