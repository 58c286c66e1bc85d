"""The standard's phase properties, by their Thermo 1.1 names."""

from dataclasses import dataclass, replace
from functools import cache

from capebridge.standard.compounds import CONSTANTS, OF_T_OR_P, folded
from capebridge.standard.errors import InputError
from capebridge.text import suggest


@dataclass(frozen=True)
class Property:
    name: str
    unit: str
    """SI on a mole basis; molecularWeight alone is g/mol."""
    rank: int = 0
    """0 for one value, 1 for a value a compound, 2 for a compound-by-compound matrix."""
    basis_order: int = 0
    """k in mass value = mole value * M**k; 0 where no basis applies."""
    additive: bool = False
    """Whether the overall value is the mole-weighted sum over the phases."""
    thermo10_name: str = ""
    """The Thermo 1.0 name, where it differs."""

    @property
    def stem(self) -> str:
        """The name without a derivative's suffix."""
        return self.name.partition(".")[0]

    @property
    def derivative(self) -> str:
        return self.name.partition(".")[2]

    @property
    def name10(self) -> str:
        return self.thermo10_name or self.name

    @property
    def is_two_phase(self) -> bool:
        return self.stem in _TWO_PHASE_NAMES

    @property
    def mole_basis(self) -> str | None:
        """The basis argument that asks for the molar value."""
        return "Mole" if self.basis_order else None


SINGLE_PHASE = (
    Property("activity", "1", rank=1),
    Property("activityCoefficient", "1", rank=1),
    Property("compressibility", "1/Pa"),
    Property("compressibilityFactor", "1", additive=True),
    Property("density", "mol/m3", basis_order=1),
    Property("diffusionCoefficient", "m2/s", rank=2),
    Property("dissociationConstant", "1"),
    Property("enthalpy", "J/mol", basis_order=-1, additive=True),
    Property("enthalpyF", "J/mol", basis_order=-1, additive=True),
    Property("enthalpyNF", "J/mol", basis_order=-1, additive=True),
    Property("entropy", "J/(mol K)", basis_order=-1, additive=True),
    Property("entropyF", "J/(mol K)", basis_order=-1, additive=True),
    Property("entropyNF", "J/(mol K)", basis_order=-1, additive=True),
    Property("excessEnthalpy", "J/mol", basis_order=-1),
    Property("excessEntropy", "J/(mol K)", basis_order=-1),
    Property("excessGibbsEnergy", "J/mol", basis_order=-1, thermo10_name="excessGibbsFreeEnergy"),
    Property(
        "excessHelmholtzEnergy", "J/mol", basis_order=-1, thermo10_name="excessHelmholtzFreeEnergy"
    ),
    Property("excessInternalEnergy", "J/mol", basis_order=-1, thermo10_name="excessEnergy"),
    Property("excessVolume", "m3/mol", basis_order=-1),
    Property("flow", "mol/s", rank=1, basis_order=1),
    Property("fraction", "1", rank=1, basis_order=1),
    Property("fugacity", "Pa", rank=1),
    Property("fugacityCoefficient", "1", rank=1),
    Property(
        "gibbsEnergy", "J/mol", basis_order=-1, additive=True, thermo10_name="gibbsFreeEnergy"
    ),
    Property("heatCapacityCp", "J/(mol K)", basis_order=-1, thermo10_name="heatCapacity"),
    Property("heatCapacityCv", "J/(mol K)", basis_order=-1),
    Property(
        "helmholtzEnergy",
        "J/mol",
        basis_order=-1,
        additive=True,
        thermo10_name="helmholtzFreeEnergy",
    ),
    Property("internalEnergy", "J/mol", basis_order=-1, additive=True, thermo10_name="energy"),
    Property("jouleThomsonCoefficient", "K/Pa"),
    Property("logFugacity", "1", rank=1),
    Property("logFugacityCoefficient", "1", rank=1),
    Property("meanActivityCoefficient", "1"),
    Property("molecularWeight", "g/mol", additive=True),
    Property("osmoticCoefficient", "1"),
    Property("pH", "1"),
    Property("phaseFraction", "1", basis_order=1),
    Property("pOH", "1"),
    Property("pressure", "Pa"),
    Property("speedOfSound", "m/s"),
    Property("temperature", "K"),
    Property("thermalConductivity", "W/(m K)"),
    Property("totalFlow", "mol/s", basis_order=1),
    Property("viscosity", "Pa s"),
    Property("volume", "m3/mol", basis_order=-1, additive=True),
)

TWO_PHASE = (
    Property("kvalue", "1", rank=1, thermo10_name="kvalues"),
    Property("logKvalue", "1", rank=1, thermo10_name="logkvalues"),
    Property("surfaceTension", "N/m"),
)
_TWO_PHASE_NAMES = {each.name for each in TWO_PHASE}

SPECIAL = ("temperature", "pressure", "fraction", "phaseFraction", "flow", "totalFlow")
"""What describes a material. These are set, never calculated."""

DERIVATIVE_RANKS = {"Dtemperature": 0, "Dpressure": 0, "Dmoles": 1, "DmolFraction": 1}

_BY_NAME = {
    name.casefold(): each
    for each in SINGLE_PHASE + TWO_PHASE
    for name in (each.name, each.thermo10_name)
    if name
}


@cache
def phase_property(name: str) -> Property:
    """Finds a property or a derivative ("enthalpy.Dtemperature") in any letter case."""
    stem, dot, suffix = name.partition(".")
    found = _BY_NAME.get(stem.casefold())
    if found is None:
        known = (each.name for each in SINGLE_PHASE)
        raise InputError(f"There is no property {stem!r}. {suggest(stem, known)}")
    if not dot:
        return found
    for derivative, rank in DERIVATIVE_RANKS.items():
        if derivative.casefold() == suffix.casefold():
            return replace(
                found,
                name=f"{found.name}.{derivative}",
                rank=found.rank + rank,
                additive=False,
                thermo10_name=found.thermo10_name and f"{found.thermo10_name}.{derivative}",
            )
    raise InputError(f"There is no derivative {suffix!r}. {suggest(suffix, DERIVATIVE_RANKS)}")


@cache
def any_name(name: str) -> str:
    """The standard's spelling of a phase property, a constant or a pure compound's property."""
    for known in CONSTANTS + OF_T_OR_P:
        if folded(known) == folded(name):
            return known
    return phase_property(name).name
