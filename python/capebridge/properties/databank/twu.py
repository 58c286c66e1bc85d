"""Twu's correlations for heavy hydrocarbons: Fluid Phase Equilibria 16 (1984) 137.

The private functions work in his units: °R, psia and ft3/lbmol.
"""

import math

_PSI, _CUBIC_FOOT_A_POUND_MOLE = 6894.757293168, 0.3048**3 / 453.59237


def of_normal_alkane(weight: float) -> tuple[float, float, float]:
    """Tb, Tc and Pc in SI, from g/mol."""
    Tb = _boiling_point(math.log(weight))
    reduced, Pc, _, _ = _alkane(Tb)
    return Tb / 1.8, Tb / reduced / 1.8, Pc * _PSI


def of_cut(boiling_point: float, gravity: float) -> tuple[float, float, float, float]:
    """Tc, Pc and Vc in SI, and g/mol: the n-alkane's that boils there, corrected for gravity."""
    from scipy.optimize import brentq

    def corrected(f: float) -> float:
        return ((1 + 2 * f) / (1 - 2 * f)) ** 2

    Tb = 1.8 * boiling_point
    (reduced, Pc, Vc, alkane), root = _alkane(Tb), math.sqrt(Tb)
    ln_weight = brentq(lambda each: _boiling_point(each) - Tb, 2, 9)

    d = math.expm1(5 * (alkane - gravity))
    by_T = corrected(d * (-0.362456 / root + (0.0398285 - 0.948125 / root) * d))
    x = abs(0.012342 - 0.328086 / root)
    by_weight = corrected(d * (x + (-0.0175691 + 0.193168 / root) * d))
    d = math.expm1(4 * (alkane**2 - gravity**2))
    by_V = corrected(d * (0.46659 / root + (-0.182421 + 3.01721 / root) * d))
    d = math.expm1(0.5 * (alkane - gravity))
    first = 2.53262 - 46.1955 / root - 0.00127885 * Tb
    by_P = corrected(d * (first + (-11.4277 + 252.14 / root + 0.00230535 * Tb) * d))
    return (
        Tb / reduced * by_T / 1.8,
        Pc * by_T / by_V * by_P * _PSI,
        Vc * by_V * _CUBIC_FOOT_A_POUND_MOLE,
        math.exp(ln_weight * by_weight),
    )


def _boiling_point(ln_weight: float) -> float:
    t = ln_weight
    exponent = 5.71419 + 2.71579 * t - 0.28659 * t**2 - 39.8544 / t - 0.122488 / t**2
    return math.exp(exponent) - 24.7522 * t + 35.3155 * t**2


def _alkane(Tb: float) -> tuple[float, float, float, float]:
    """Tb / Tc, Pc, Vc and the specific gravity."""
    reduced = 0.533272 + Tb * (0.191017e-3 + Tb * (0.779681e-7 - Tb * 0.284376e-10))
    reduced += 0.959468e28 / Tb**13
    a = 1 - reduced
    Pc = (3.83354 + 1.19629 * a**0.5 + 34.8888 * a + 36.1952 * a**2 + 104.193 * a**4) ** 2
    Vc = (1 - (0.419869 - 0.505839 * a - 1.56436 * a**3 - 9481.7 * a**14)) ** -8
    return reduced, Pc, Vc, 0.843593 - 0.128624 * a - 3.36159 * a**3 - 13749.5 * a**12
