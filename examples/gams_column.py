"""The ideal reactive column again, solved by your own GAMS."""

from pathlib import Path

from capebridge import Array, Inlet, Outlet, Real, Text, Unit
from capebridge.legacy import GamsModel

STAGES = [f"s{j}" for j in range(21)]


class GamsColumn(Unit):
    """Luyben and Yu's column in GAMS. The feeds must be saturated liquids of A, B, C and D."""

    light = Inlet()
    heavy = Inlet()
    distillate = Outlet()
    bottoms = Outlet()
    pressure = Real(8e5, unit="Pa", lower=0)
    holdup = Real(1000.0, unit="mol", lower=0)
    distillate_flow = Real(12.6, unit="mol/s", lower=0)
    purity = Real(0.95, unit="fraction", lower=0, upper=1)
    gams = Text(description="The program; empty for the one on PATH")
    reflux = Real(unit="mol/s", output=True)
    boilup = Real(unit="mol/s", output=True)
    temperatures = Array(unit="K", output=True)

    def calculate(self) -> None:
        feeds = {"s6": self.heavy, "s14": self.light}
        inputs = {
            "feed": {
                (stage, c): s.flows[s.compounds.index(c)]
                for stage, s in feeds.items()
                for c in "ABCD"
            },
            "pressure": self.pressure / 1e5,
            "holdup": self.holdup,
            "distillate": self.distillate_flow,
            "purity": self.purity,
        }
        model = GamsModel(Path(__file__).with_name("reactive_column.gms"), gams=self.gams)
        found = model.solve(inputs, ["x", "L", "V", "T"])
        for outlet, stage, flow in (
            (self.distillate, "s0", self.distillate_flow),
            (self.bottoms, "s20", found["L"]["s20"]),
        ):
            outlet.set(
                {c: flow * found["x"].get((stage, c), 0.0) for c in "ABCD"},
                P=self.pressure,
                vapor_fraction=0,
            )
        self.reflux, self.boilup = found["L"]["s0"], found["V"]["s20"]
        self.temperatures = [found["T"][stage] for stage in STAGES]
