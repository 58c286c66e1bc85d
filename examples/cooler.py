from capebridge import Inlet, Outlet, Real, Unit


class Cooler(Unit):
    """Cools a stream to a set temperature."""

    feed = Inlet()
    product = Outlet()
    temperature = Real(300.0, unit="K", lower=0)
    pressure_drop = Real(0.0, unit="Pa", lower=0, difference=True)
    duty = Real(unit="W", output=True)

    def calculate(self) -> None:
        self.product.set(self.feed.flows, T=self.temperature, P=self.feed.P - self.pressure_drop)
        self.duty = self.product.enthalpy_flow - self.feed.enthalpy_flow
