from pathlib import Path

import numpy as np

from capebridge import Array, Inlet, InputError, Outlet, Real, Report, Unit, duty_between
from capebridge.legacy import FortranRoutine, In, InOut, Out

BED = FortranRoutine(
    Path(__file__).with_name("ammonia_bed.f"),
    "NH3BED",
    {
        "volume": In("m^3"),
        "pressure": In("atm"),
        "temperature": InOut("degC"),
        "flows": InOut("kmol/h", shape=5),
        "points": In(type="integer"),
        "temperatures": Out("degC", shape="points"),
        "nitrogen": Out("kmol/h", shape="points"),
    },
    isolated=True,
)
COMPOUNDS = ("N2", "H2", "NH3", "CH4", "Ar")
HOTTEST = 800.0


class AmmoniaConverter(Unit):
    """Three adiabatic beds of iron catalyst, with the gas brought to a set temperature before each.

    The beds are Fortran, with Dyson and Simon's kinetics for about 225 atm and ideal-gas
    enthalpies. The duty comes from the host's enthalpies, and includes heating the feed.
    """

    feed = Inlet()
    product = Outlet()
    volumes = Array([4.75, 7.2, 7.8], unit="m3", size=3, lower=0)
    inlet_temperatures = Array([658.15, 706.15, 688.15], unit="K", size=3, lower=550, upper=900)
    pressure_drop = Real(
        0.0, unit="Pa", lower=0, difference=True, description="Taken at the outlet"
    )
    duty = Real(unit="W", output=True)
    outlet_temperatures = Array(unit="K", output=True)
    conversions = Array(unit="fraction", output=True, description="Of nitrogen, after each bed")
    temperature_profile = Array(unit="K", output=True, description="11 points in each bed")
    conversion_profile = Array(unit="fraction", output=True)
    beds = Report()

    def validate(self) -> None:
        # A row for each of the routine's compounds. Methane and argon may be absent.
        self._rows = np.zeros((5, len(self.feed.compounds)))
        for i, formula in enumerate(COMPOUNDS):
            try:
                self._rows[i, self.feed.thermo.position(formula)] = 1
            except InputError:
                if i < 3:
                    raise InputError(
                        "The converter needs nitrogen, hydrogen and ammonia."
                    ) from None

    def calculate(self) -> None:
        feed, T = self.feed, self.inlet_temperatures[-1]
        flows = fed = self._rows @ feed.flows
        is_stranger = feed.flows * (1 - self._rows.sum(axis=0)) > 0
        if strangers := np.array(feed.compounds)[is_stranger].tolist():
            raise InputError(
                f"The beds know only {', '.join(COMPOUNDS)}, but the feed has "
                f"{', '.join(strangers)}."
            )
        if fed[:3].any():
            results = []
            for volume, inlet in zip(self.volumes, self.inlet_temperatures, strict=True):
                results.append(
                    bed := BED(
                        volume=volume, pressure=feed.P, temperature=inlet, flows=flows, points=11
                    )
                )
                flows, T = bed.flows, bed.temperature
            self.temperature_profile = np.concatenate([bed.temperatures for bed in results])
            self.conversion_profile = 1 - np.concatenate([bed.nitrogen for bed in results]) / (
                fed[0] or np.nan
            )
            self.outlet_temperatures = self.temperature_profile[10::11]
            self.conversions = self.conversion_profile[10::11]
            self.report()
        self.product.set(flows @ self._rows, T=T, P=feed.P - self.pressure_drop)
        self.duty = duty_between(feed, self.product)

    def report(self) -> None:
        rows = zip(self.inlet_temperatures, self.outlet_temperatures, self.conversions, strict=True)
        lines = [
            f"{i:>3}{inlet:>9.1f}{outlet:>9.1f}{share:>14.2%}"
            for i, (inlet, outlet, share) in enumerate(rows, 1)
        ]
        self.beds = "\n".join(["Bed    In, K   Out, K  N2 converted", *lines])
        if (peak := self.temperature_profile.max()) > HOTTEST:
            self.log.warning(
                "The catalyst reaches %.0f K, and sinters above %.0f K.", peak, HOTTEST
            )
