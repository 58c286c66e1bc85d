"""Streams and the thermodynamics behind them.

For any thermodynamics, a simulator's too:
    stream, state, compounds     what a model sees
    balances                     mixing, and the duty between streams
    protocol, thermo             what a source of thermodynamics implements
    indirect, bracket            flashes on h or s for a source that lacks them
    many, positions, conversion, reactions, stream_table
    material/                    the standard's material object

For a package written in Python:
    package                      PropertyPackage, on its bases phase_properties and pure_data
    methods                      finds and calls the author's methods
    derived, entropy, derivatives, differences     what follows from those methods
    lumping, volatility, solids, solid_flash       liquids given as one, non-volatiles, solids
    false_roots, watch           checks of a flash's result
    flash/, databank/, builtin/
"""

from typing import TYPE_CHECKING

from capebridge.lazy import on_first_use
from capebridge.properties.balances import duty_between, mix
from capebridge.properties.compounds import Compounds
from capebridge.properties.state import PhaseState, Specification, Vector
from capebridge.properties.stream import Phase, Stream
from capebridge.properties.thermo import Thermo

if TYPE_CHECKING:
    from capebridge.properties.builtin import (
        NRTL,
        PCSAFT,
        SRK,
        UNIFAC,
        UNIQUAC,
        Cantera,
        CoolProp,
        Ideal,
        PengRobinson,
        PengRobinsonFast,
        Steam,
    )
    from capebridge.properties.databank import Compound
    from capebridge.properties.material import MaterialObject
    from capebridge.properties.package import PropertyPackage
else:
    __getattr__, __dir__ = on_first_use(
        __name__,
        {
            ".builtin": "NRTL PCSAFT SRK UNIFAC UNIQUAC Cantera CoolProp Ideal PengRobinson "
            "PengRobinsonFast Steam",
            ".databank": "Compound",
            ".material": "MaterialObject",
            ".package": "PropertyPackage",
        },
    )

__all__ = [
    "NRTL",
    "PCSAFT",
    "SRK",
    "UNIFAC",
    "UNIQUAC",
    "Cantera",
    "Compound",
    "Compounds",
    "CoolProp",
    "Ideal",
    "MaterialObject",
    "PengRobinson",
    "PengRobinsonFast",
    "Phase",
    "PhaseState",
    "PropertyPackage",
    "Specification",
    "Steam",
    "Stream",
    "Thermo",
    "Vector",
    "duty_between",
    "mix",
]
