"""What the objects of one run of a script share."""

from collections.abc import Container
from typing import Any

from capebridge.properties import Thermo
from capebridge.script.dwsim.reference_state import DwsimZero, Zero, own_zero
from capebridge.unit.log import LOG


class Context:
    def __init__(self, is_dwsim: bool, variables: dict[str, Any], steam: Container[str]) -> None:
        """`steam` holds the ports that had DWSIM's steam tables."""
        self.is_dwsim = is_dwsim
        """Whether DWSIM's answer counts where ours differs."""
        self.variables, self._steam = variables, steam
        self.current: Any = None
        """The stream that DWSIM's property package would now work on."""
        self._warned: set[str] = set()
        self._zeros: dict[tuple[int, bool], Zero] = {}

    def warn(self, text: str) -> None:
        if text not in self._warned:
            self._warned.add(text)
            LOG.warning("%s", text)

    def follows_dwsim(self, difference: str) -> bool:
        """Call this where the two answers differ. `difference` says how."""
        if not self.is_dwsim:
            self.warn(f"{difference} For DWSIM's answer, add `import DWSIM` to the script.")
        return self.is_dwsim

    def zero_of(self, port: str, thermo: Thermo) -> Zero:
        is_steam = port in self._steam
        if not (self.is_dwsim or is_steam):
            return own_zero
        zero = DwsimZero(thermo, is_steam, self.warn)
        return self._zeros.setdefault((id(thermo), is_steam), zero)
