"""The built-in packages, on the thermo, chemicals and thermopack libraries."""

from capebridge.properties.builtin.activity import NRTL, UNIFAC, Ideal
from capebridge.properties.builtin.cubic import SRK, PengRobinson
from capebridge.properties.builtin.fast import PengRobinsonFast
from capebridge.properties.builtin.steam import Steam
from capebridge.properties.package import PropertyPackage

BY_NAME: dict[str, type[PropertyPackage]] = {
    "ideal": Ideal,
    "peng-robinson": PengRobinson,
    "peng-robinson-fast": PengRobinsonFast,
    "srk": SRK,
    "nrtl": NRTL,
    "unifac": UNIFAC,
    "steam": Steam,
}

__all__ = ["BY_NAME", "NRTL", "SRK", "UNIFAC", "Ideal", "PengRobinson", "PengRobinsonFast", "Steam"]
