"""The report of a unit or monitor that declares none: its parameters and their values."""

import math

import numpy as np

from capebridge.members import Model
from capebridge.unit.layout import layout_of

SUMMARY = "Summary"


def summary_of(unit: Model) -> str:
    parameters = layout_of(unit).parameters
    lines = []
    for title, is_output in (("Inputs", False), ("Results", True)):
        rows = [
            f"  {name}: {_shown(getattr(unit, name), each.unit)}"
            for name, each in parameters.items()
            if each.output == is_output
        ]
        lines += [title, *rows] if rows else []
    return "\n".join(lines) or "This unit has no parameters."


def _shown(value: object, unit: str) -> str:
    if isinstance(value, float) and math.isnan(value):
        return "no value"
    if not isinstance(value, float | np.ndarray):
        return str(value)
    numbers = "; ".join(f"{each:.7g}" for each in np.atleast_1d(value))
    return f"{numbers} {unit}".rstrip() if numbers else "no value"
