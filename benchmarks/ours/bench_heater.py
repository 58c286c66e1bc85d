"""The heater on capebridge. Loading this file is part of start-up, so it holds little else."""

from capebridge import Inlet, Outlet, Real, Unit

LEAK = 100_000  # Bytes in each calculation.
_kept: list[bytes] = []


class BenchHeater(Unit):
    """Heats a stream to a set temperature."""

    feed = Inlet()
    product = Outlet()
    temperature = Real(300.0, unit="K", lower=0)
    pressure_drop = Real(0.0, unit="Pa", lower=0, difference=True)
    duty = Real(unit="W", output=True)

    def calculate(self) -> None:
        self.product.set(self.feed.flows, T=self.temperature, P=self.feed.P - self.pressure_drop)
        self.duty = self.product.enthalpy_flow - self.feed.enthalpy_flow


class BenchLeakyHeater(BenchHeater):
    """Leaks on purpose, to show that the soak can see a leak."""

    def calculate(self) -> None:
        super().calculate()
        _kept.append(b"x" * LEAK)
