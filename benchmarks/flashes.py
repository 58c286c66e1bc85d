"""Our flashes against thermo's own, on the same equation, constants and heat capacities.

thermo does best where there are two phases: it takes several times as long to show that a single
one is stable. So the path stays inside the envelope, and the cold flashes, which fall on both
sides of it, show their hardest case too.
"""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from benchmarks.timing import Ratio, lowest, race, timed
from capebridge import PropertyPackage, ThermoWarning
from capebridge.properties import PengRobinson, PengRobinsonFast

COMPOUNDS = (
    *("methane", "ethane", "propane", "butane", "pentane", "hexane", "isobutane", "isopentane"),
    *("heptane", "octane", "nonane", "decane", "nitrogen", "carbon dioxide", "hydrogen sulfide"),
    *("ethylene", "propylene", "benzene", "toluene", "cyclohexane"),
)
COUNTS = 6, 20
PATH_STEPS = 12

Case = tuple[list[float], dict[str, float]]
"""Mole fractions, and the two values that fix a flash."""


def ph_vs_thermo() -> Ratio:
    """Each step is 1 K and 0.1 bar, and changes the feed. thermo starts from its last result."""
    ratios = {}
    for count in COUNTS:
        package = _package(PengRobinson, count)
        tilt = np.linspace(-1, 1, count)
        path = [
            (_fractions(1 + 0.005 * step * tilt), {"T": 320.0 + step, "P": 20e5 + 1e4 * step})
            for step in range(PATH_STEPS)
        ]
        # There and back, so that each round begins next to where the last one ended.
        cases = _on_enthalpy(package, [*path, *path[-2:0:-1]])
        ratios[f"{count} compounds"] = _compare(package, cases, warm=True)
    return lowest(ratios)


def fast_vs_thermo() -> Ratio:
    """Unrelated feeds at 250 to 450 K and 1 to 50 bar. Neither side uses an earlier result."""
    ratios = {}
    for count, states in zip(COUNTS, (60, 12), strict=True):
        package, random = _package(PengRobinsonFast, count), np.random.default_rng(count)
        cases: list[Case] = []
        for _ in range(states):
            T, P = random.uniform((250, 1e5), (450, 50e5)).tolist()
            cases.append((_fractions(random.uniform(0.5, 1.5, count)), {"T": T, "P": P}))
        ratios[f"TP, {count} compounds"] = _compare(package, cases)
        ratios[f"PH, {count} compounds"] = _compare(package, _on_enthalpy(package, cases))
        if count == min(COUNTS):
            split = [case for case in cases if len(package.flash(case[0], **case[1]).phases) == 2]
            hardest = _compare(package, split * 3)
    result = lowest(ratios)
    key = f"TP, {min(COUNTS)} compounds: ours"
    note = f"{result.notes[key]}; {hardest.median:.3g} on the two-phase states alone"
    return replace(result, notes=result.notes | {key: note})


def _compare(package: PropertyPackage, cases: Sequence[Case], warm: bool = False) -> Ratio:
    flasher = _thermos_flasher(list(package.compounds))
    latest = None

    def theirs() -> list[list[float]]:
        nonlocal latest
        results = []
        for z, given in cases:
            latest = flasher.flash(
                zs=z,
                T=given.get("T"),
                P=given["P"],
                H=given.get("h"),
                hot_start=latest if warm else None,
            )
            results.append([latest.T, _vapor_share(latest)])
        return results

    def ours() -> list[list[float]]:
        streams = (package.flash(z, **given) for z, given in cases)
        return [[stream.T, stream.vapor_fraction % 1] for stream in streams]

    contenders = {"thermo": timed(theirs, len(cases)), "ours": timed(ours, len(cases))}
    # thermo stops at about 1e-6 in the fugacities.
    return race(contenders, rounds=5, rtol=0, atol=(1e-3, 1e-5)).ratio("thermo", "ours")


def _vapor_share(result: Any) -> float:
    """0 for any single phase, since the two sides name a dense fluid by different rules."""
    return float(result.VF) % 1


def _package(kind: type[PengRobinson], count: int) -> PropertyPackage:
    with warnings.catch_warnings(action="ignore", category=ThermoWarning):  # Every kij is zero.
        return kind(COMPOUNDS[:count])


def _thermos_flasher(names: list[str]) -> Any:
    import thermo

    constants, correlations = thermo.ChemicalConstantsPackage.from_IDs(names)
    equation = {name: getattr(constants, name) for name in ("Tcs", "Pcs", "omegas")}
    gas, liquid = (
        kind(thermo.PRMIX, equation, HeatCapacityGases=correlations.HeatCapacityGases)
        for kind in (thermo.CEOSGas, thermo.CEOSLiquid)
    )
    return thermo.FlashVL(constants, correlations, gas, liquid)


def _on_enthalpy(package: PropertyPackage, cases: Sequence[Case]) -> list[Case]:
    return [(z, {"P": given["P"], "h": package.flash(z, **given).h}) for z, given in cases]


def _fractions(amounts: Any) -> list[float]:
    return [float(each) for each in amounts / amounts.sum()]
