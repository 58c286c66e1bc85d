from capebridge import Inlet, Outlet, Real, Unit


class Flash(Unit):
    """Separates vapour from liquid in an equilibrium drum.

    Nothing is entrained. All liquid phases leave together, and solids are refused.
    """

    feed = Inlet()
    vapor = Outlet()
    liquid = Outlet()
    pressure_drop = Real(0.0, unit="Pa", lower=0, difference=True)
    duty = Real(0.0, unit="W", description="Heat added to the drum")

    def calculate(self) -> None:
        drum = feed = self.feed
        if self.pressure_drop or self.duty:
            drum = feed.heated(self.duty, P=feed.P - self.pressure_drop)
        if any(phase.kind == "solid" and phase.flow for phase in drum.phases):
            raise ValueError("The drum holds solids, for which it has no outlet.")
        self.vapor.set(drum.vapor)
        self.liquid.set(drum.liquid)
