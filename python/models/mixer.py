from capebridge import Inlets, Outlet, Unit, mix


class Mixer(Unit):
    """Mixes streams adiabatically, at the lowest pressure of those that flow."""

    feeds = Inlets(10)
    product = Outlet()

    def calculate(self) -> None:
        self.product.set(mix(self.feeds))
