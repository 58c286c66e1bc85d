"""A valve and a heater, as a flat script. `drop` is an input variable, in Pa."""

# ruff: noqa: F821
# mypy: disable-error-code="name-defined"


def overall(name: str, basis: str = "") -> float:
    return float(ims1.GetProp(name, "Overall", None, "Mixture", basis)[0])


heat = 1000 * ies1.EnergyFlow if ies1 else 0.0
enthalpy = overall("enthalpy", "mass") + heat / (overall("totalFlow", "mass") or 1)

oms1.Assign(ims1)
oms1.SetProp("pressure", "Overall", None, "", "", [overall("pressure") - drop])
oms1.SetProp("enthalpy", "Overall", None, "", "mass", [enthalpy])

outlet_temperature = oms1.GetProp("temperature", "Overall", None, "", "")[0]
Flowsheet.WriteMessage(f"The outlet is at {outlet_temperature:.1f} K.")
