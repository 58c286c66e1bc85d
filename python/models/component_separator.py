import numpy as np

from capebridge import Inlet, InputError, Outlet, Real, Text, Unit, Vector, duty_between


class ComponentSeparator(Unit):
    """Sends a set share of each compound overhead.

    Both products leave at the feed's temperature and pressure. No equipment is implied.
    """

    feed = Inlet()
    top = Outlet()
    bottom = Outlet()
    recoveries = Text(description="Shares to the top, as in: methane = 0.99; ethane = 0.05")
    other_recovery = Real(
        0.0, unit="fraction", lower=0, upper=1, description="For compounds not named"
    )
    duty = Real(unit="W", output=True)

    def validate(self) -> None:
        self.shares()

    def calculate(self) -> None:
        feed, shares = self.feed, self.shares()
        if np.ptp(shares[feed.z > 0]) == 0:  # T and P would not fix a boiling pure compound.
            self.top.set(feed.scaled(float(shares @ feed.z)))
            self.bottom.set(feed.scaled(float((1 - shares) @ feed.z)))
        else:
            self.top.set(feed.flows * shares, T=feed.T, P=feed.P)
            self.bottom.set(feed.flows * (1 - shares), T=feed.T, P=feed.P)
        self.duty = duty_between(feed, [self.top, self.bottom])

    def shares(self) -> Vector:
        shares = np.full(len(self.feed.compounds), self.other_recovery)
        given: dict[int, float] = {}
        for entry in filter(str.strip, self.recoveries.split(";")):
            name, _, text = entry.rpartition("=")
            try:
                share = float(text)
            except ValueError:
                share = -1
            if not 0 <= share <= 1:
                raise InputError(
                    f"Write each recovery as 'methane = 0.99', from 0 to 1, not {entry!r}."
                )
            position = self.feed.thermo.position(name.strip())
            if given.setdefault(position, share) != share:
                raise InputError(
                    f"{self.feed.compounds[position]} has two recoveries, {given[position]:g} and "
                    f"{share:g}. Give one of them."
                )
            shares[position] = share
        return shares
