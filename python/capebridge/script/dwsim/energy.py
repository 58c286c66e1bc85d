"""An energy stream as a flat script knows it from DWSIM."""

import math

from capebridge.script.dwsim.context import Context
from capebridge.script.dwsim.imitation import Imitation, number_for
from capebridge.standard.errors import ModelError
from capebridge.unit.signal_links import Energy


class EnergyStream(Imitation):
    _advice = "An energy stream has EnergyFlow alone, in kW."

    def __init__(self, name: str, link: Energy, context: Context) -> None:
        super().__init__(name)
        self._link, self._context = link, context
        self._written: float | None = None
        """What the script gave an inlet."""

    @property
    def EnergyFlow(self) -> float:
        return self._link.work / 1000 if self._written is None else self._written

    @EnergyFlow.setter
    def EnergyFlow(self, kilowatts: float) -> None:
        kilowatts = number_for("EnergyFlow", kilowatts)
        if self._name.startswith("i") and self._context.is_dwsim:
            self._written = kilowatts
        else:
            self._link.work = kilowatts * 1000

    def GetEnergyFlow(self) -> float:
        return self.EnergyFlow

    def _finish(self) -> None:
        if self._name.startswith("o"):
            try:
                self._link.require_set()
            except ModelError:
                raise ModelError(
                    f"{self._name} is connected, so the script must set its EnergyFlow."
                ) from None
        elif self._written is not None and not math.isclose(1000 * self._written, self._link.work):
            self._context.warn(
                f"The script set the inlet {self._name} to {self._written:.6g} kW. Outside DWSIM a "
                "unit cannot change an inlet, so give the stream that value yourself."
            )
