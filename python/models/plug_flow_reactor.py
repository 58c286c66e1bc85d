import numpy as np
from capebridge.models.reactor import KineticReactor

from capebridge import Array, ConvergenceError, Integer, Stream, Vector


class PlugFlowReactor(KineticReactor):
    """A tube with no mixing along it, no slip between phases and an even loss of pressure."""

    points = Integer(21, lower=2, upper=1000, description="In the profile, evenly along the volume")
    temperatures = Array(unit="K", output=True)

    def calculate(self) -> None:
        from scipy.integrate import solve_ivp

        feed = self.feed
        if not feed.flow:
            self.deliver(feed.flows)
            return

        def mixture_at(progress: float, extents: Vector) -> Stream:
            flows = feed.flows + feed.flow * (extents @ self._coefficients)
            return self.mixture(np.maximum(flows, 0), progress)

        def slopes(progress: float, extents: Vector) -> Vector:
            return np.asarray(self.rates(mixture_at(progress, extents))) * self.volume / feed.flow

        places, start = np.linspace(0, 1, self.points), np.zeros(len(self._coefficients))
        path = solve_ivp(slopes, (0, 1), start, "BDF", places, rtol=1e-8, atol=1e-11)
        if not path.success:
            raise ConvergenceError(f"The integration failed: {path.message}")
        shares = feed.z + path.y[:, -1] @ self._coefficients
        if shares.min() < -1e-8:
            raise ConvergenceError(
                f"The rates use up more {feed.compounds[shares.argmin()]} than there is."
            )
        self.temperatures = [mixture_at(*each).T for each in zip(places, path.y.T, strict=True)]
        self.deliver(feed.flow * np.maximum(shares, 0))
