"""The standard's names for a pure compound's data. Values are SI on a mole basis."""

from functools import cache

from capebridge.standard.errors import InputError
from capebridge.text import suggest

TEXT_CONSTANTS = (
    "casRegistryNumber",
    "chemicalFormula",
    "iupacName",
    "SMILESformula",
)
NUMERIC_CONSTANTS = (
    "acentricFactor",
    "associationParameter",
    "bornRadius",
    "charge",
    "criticalCompressibilityFactor",
    "criticalDensity",
    "criticalPressure",
    "criticalTemperature",
    "criticalVolume",
    "diffusionVolume",
    "dipoleMoment",
    "energyLennardJones",
    "gyrationRadius",
    "heatOfFusionAtNormalFreezingPoint",
    "heatOfVaporizationAtNormalBoilingPoint",
    "idealGasEnthalpyOfFormationAt25C",
    "idealGasGibbsFreeEnergyOfFormationAt25C",
    "liquidDensityAt25C",
    "liquidVolumeAt25C",
    "lengthLennardJones",
    "molecularWeight",
    "normalBoilingPoint",
    "normalFreezingPoint",
    "parachor",
    "standardEntropyGas",
    "standardEntropyLiquid",
    "standardEntropySolid",
    "standardEnthalpyAqueousDilution",
    "standardFormationEnthalpyGas",
    "standardFormationEnthalpyLiquid",
    "standardFormationEnthalpySolid",
    "standardFormationGibbsEnergyGas",
    "standardFormationGibbsEnergyLiquid",
    "standardFormationGibbsEnergySolid",
    "standardGibbsAqueousDilution",
    "triplePointPressure",
    "triplePointTemperature",
    "vanderwaalsArea",
    "vanderwaalsVolume",
)
CONSTANTS = TEXT_CONSTANTS + NUMERIC_CONSTANTS
LISTED_CONSTANTS = (
    "chemicalFormula",
    "",
    "normalBoilingPoint",
    "molecularWeight",
    "casRegistryNumber",
)
"""What GetCompoundList gives after the ids. The blank is for the names, which are no constant."""
OF_TEMPERATURE = (
    "cpAqueousInfiniteDilution",
    "dielectricConstant",
    "expansivity",
    "fugacityCoefficientOfVapor",
    "glassTransitionPressure",
    "heatCapacityOfLiquid",
    "heatCapacityOfSolid",
    "heatOfFusion",
    "heatOfSublimation",
    "heatOfSolidSolidPhaseTransition",
    "heatOfVaporization",
    "idealGasEnthalpy",
    "idealGasEntropy",
    "idealGasHeatCapacity",
    "meltingPressure",
    "selfDiffusionCoefficientGas",
    "selfDiffusionCoefficientLiquid",
    "solidSolidPhaseTransitionPressure",
    "sublimationPressure",
    "surfaceTensionSatLiquid",
    "thermalConductivityOfLiquid",
    "thermalConductivityOfSolid",
    "thermalConductivityOfVapor",
    "vaporPressure",
    "virialCoefficient",
    "viscosityOfLiquid",
    "viscosityOfVapor",
    "volumeChangeUponMelting",
    "volumeChangeUponSolidSolidPhaseTransition",
    "volumeChangeUponSublimation",
    "volumeChangeUponVaporization",
    "volumeOfLiquid",
    "volumeOfSolid",
)
OF_PRESSURE = (
    "boilingPointTemperature",
    "glassTransitionTemperature",
    "meltingTemperature",
    "solidSolidPhaseTransitionTemperature",
)
OF_T_OR_P = OF_TEMPERATURE + OF_PRESSURE

ATMOSPHERE = 101325.0
"""Pa."""

# The defining values of the SI, and standard gravity.
UNIVERSAL_CONSTANTS = {
    "avogadroConstant": 6.02214076e23,
    "boltzmannConstant": 1.380649e-23,
    "idealGasStateReferencePressure": ATMOSPHERE,
    "molarGasConstant": 8.31446261815324,
    "speedOfLightInVacuum": 299792458.0,
    "standardAccelerationOfGravity": 9.80665,
}


def folded(name: str) -> str:
    """The same for "criticalTemperature" and "critical_temperature"."""
    return name.replace("_", "").casefold()


@cache
def standard_name(name: str, known: tuple[str, ...]) -> str:
    for candidate in known:
        if folded(candidate) == folded(name):
            return candidate
    raise InputError(f"{name!r} is not a CAPE-OPEN name of this kind. {suggest(name, known)}")


def variable_of(name: str) -> str:
    """Whether a pure compound's property depends on "T" or on "P"."""
    stem = standard_name(name.partition(".")[0], OF_T_OR_P)
    return "P" if stem in OF_PRESSURE else "T"
