"""An ideal gas's heat capacity from its formula alone, as a sum over its atoms.

The terms are a least-squares fit, on relative errors, to the 723 industrial compounds of three or
more atoms whose heat capacity chemicals has from a reference equation, TRC, NIST or JANAF. Unlike
an estimate by mass, it also holds with heavy atoms. docs/accuracy.md gives its errors.
"""

import math

import numpy as np

from capebridge.properties.databank.fits import Fit
from capebridge.properties.state import GAS_CONSTANT

_TEMPERATURES = (200.0, 298.15, 400.0, 500.0, 600.0, 800.0, 1000.0, 1500.0)
# Cp / R at those temperatures.
_MOLECULE = (0.171, -0.283, -0.612, -0.840, -0.988, -1.120, -1.129, -1.042)
_HEAVY_HALOGEN = (1.931, 2.257, 2.472, 2.599, 2.684, 2.751, 2.765, 2.747)
_ATOMS = {
    "H": (0.606, 0.764, 0.946, 1.132, 1.305, 1.594, 1.812, 2.169),
    "C": (0.604, 1.074, 1.520, 1.852, 2.095, 2.416, 2.610, 2.837),
    "N": (1.090, 1.472, 1.808, 2.031, 2.191, 2.403, 2.521, 2.654),
    "O": (1.214, 1.563, 1.851, 2.067, 2.230, 2.427, 2.522, 2.608),
    "F": (1.385, 1.765, 2.039, 2.235, 2.384, 2.546, 2.612, 2.666),
    "Cl": (1.934, 2.285, 2.493, 2.615, 2.689, 2.754, 2.769, 2.763),
    "Br": _HEAVY_HALOGEN,
    "I": _HEAVY_HALOGEN,
    "S": (1.840, 2.246, 2.491, 2.628, 2.708, 2.790, 2.816, 2.803),
    "Si": (1.370, 2.084, 2.629, 2.922, 3.093, 3.273, 3.338, 3.292),
}
_OTHER_ATOM = (1.492, 2.029, 2.405, 2.616, 2.733, 2.856, 2.902, 2.915)


def heat_capacity_by_atoms(atoms: dict[str, float]) -> Fit:
    count = sum(atoms.values())
    values = np.array(_MOLECULE) + sum(
        number * np.array(_ATOMS.get(element, _OTHER_ATOM)) for element, number in atoms.items()
    )
    if count <= 2:  # An atom only moves. A pair also turns, and has one vibration.
        values = values.clip(*((2.5, 2.5) if count <= 1 else (3.5, 4.5)))
    curve = np.polynomial.Polynomial.fit(np.log(_TEMPERATURES), GAS_CONSTANT * values, 4)
    return Fit(lambda T: float(curve(math.log(T))), _TEMPERATURES[0], _TEMPERATURES[-1])
