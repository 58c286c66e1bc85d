import numpy as np

from capebridge import Inlet, InputError, Outlet, Real, Text, Unit, Vector, duty_between


class Thickener(Unit):
    """Settles solids into an underflow of a set solids content.

    The solids are the compounds that you name, or else those in the feed's solid phase. All
    else is liquid, which has one composition in both products. These leave at the feed's T and P.
    """

    feed = Inlet()
    overflow = Outlet()
    underflow = Outlet()
    solids = Text(description="Compounds, with semicolons between")
    underflow_solids = Real(0.5, unit="fraction", lower=1e-6, upper=1, description="By mass")
    recovery = Real(
        1.0, unit="fraction", lower=0, upper=1, description="Of solids to the underflow"
    )
    reached_solids = Real(unit="fraction", output=True)
    duty = Real(unit="W", output=True, description="The package's heat of unmixing")

    def validate(self) -> None:
        if not (self.solid_mask().any() or "solid" in self.feed.thermo.phase_kinds.values()):
            raise InputError("Name the solid compounds in `solids`.")

    def calculate(self) -> None:
        feed, is_solid = self.feed, self.solid_mask()
        if not is_solid.any():
            is_solid = np.sign(feed.solid.flows)
        settled = self.recovery * float(feed.mass_flows @ is_solid)
        liquid = float(feed.mass_flows @ (1 - is_solid))
        wanted = settled * (1 / self.underflow_solids - 1)
        if wanted > liquid:
            self.log.warning(
                "The underflow needs %.4g kg/s of liquid, but the feed has only %.4g.",
                wanted,
                liquid,
            )
        shares = np.where(is_solid, self.recovery, min(wanted / liquid, 1) if liquid else 0)
        self.underflow.set(feed.flows * shares, T=feed.T, P=feed.P)
        self.overflow.set(feed.flows * (1 - shares), T=feed.T, P=feed.P)
        if self.underflow.flow:
            self.reached_solids = settled / self.underflow.mass_flow
        self.duty = duty_between(feed, [self.overflow, self.underflow])

    def solid_mask(self) -> Vector:
        mask = np.zeros(len(self.feed.compounds))
        for name in filter(str.strip, self.solids.split(";")):
            mask[self.feed.thermo.position(name.strip())] = 1
        return mask
