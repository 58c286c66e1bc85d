from capebridge import Inlet, InputError, Outlet, Real, Unit


class Valve(Unit):
    """Lets a stream down to a lower pressure at constant enthalpy."""

    feed = Inlet()
    product = Outlet()
    outlet_pressure = Real(unit="Pa", lower=0, optional=True)
    pressure_drop = Real(unit="Pa", lower=0, difference=True, optional=True)

    def validate(self) -> None:
        self.one_of("outlet_pressure", "pressure_drop")

    def calculate(self) -> None:
        feed = self.feed
        P = (
            self.outlet_pressure
            if self.is_given("outlet_pressure")
            else feed.P - self.pressure_drop
        )
        if P <= 0 and self.is_given("pressure_drop"):
            raise InputError(f"The pressure drop must be less than the feed's {feed.P:g} Pa.")
        if feed.flow and P > feed.P:
            raise InputError(f"A valve cannot raise the pressure from {feed.P:g} to {P:g} Pa.")
        self.product.set(feed.heated(P=P))
