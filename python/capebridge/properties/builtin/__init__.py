"""The built-in packages, on the thermo and chemicals libraries."""

from capebridge.properties.builtin.activity import NRTL, UNIFAC, Ideal
from capebridge.properties.builtin.cubic import SRK, PengRobinson
from capebridge.properties.builtin.steam import Steam
from capebridge.properties.package import PropertyPackage

BY_NAME: dict[str, type[PropertyPackage]] = {
    "ideal": Ideal,
    "peng-robinson": PengRobinson,
    "srk": SRK,
    "nrtl": NRTL,
    "unifac": UNIFAC,
    "steam": Steam,
}

__all__ = ["BY_NAME", "NRTL", "SRK", "UNIFAC", "Ideal", "PengRobinson", "Steam"]
