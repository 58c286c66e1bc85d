"""What a package took its compounds and binary parameters to be, so that results can show it."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from capebridge.properties import Thermo
from capebridge.standard.errors import ThermoError


@dataclass
class DataUsed:
    compounds: dict[str, dict[str, object]] = field(default_factory=dict)
    """The name and CAS number of each compound that was given another name."""
    pairs: list[dict[str, Any]] = field(default_factory=list)

    def add(self, thermo: Thermo | None) -> None:
        if thermo is None:
            return
        with suppress(ThermoError):
            names, numbers = thermo.constant("iupacName"), thermo.constant("casRegistryNumber")
            for given, name, cas in zip(thermo.compounds, names, numbers, strict=True):
                if name and cas and str(name).casefold() != given.casefold():
                    self.compounds[given] = {"name": name, "cas": cas}
        self.pairs += [each._asdict() for each in getattr(thermo, "pairs_used", ())]
