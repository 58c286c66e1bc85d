import numpy as np
from capebridge.models.reactor import KineticReactor

from capebridge import ConvergenceError, EquationUnit, Variable, Vector


class Cstr(KineticReactor, EquationUnit):
    """A perfectly mixed tank.

    Of several steady states, a first solve finds the one reached by starting up full of feed.
    Later solves start from the last, so they stay on that branch while it exists.
    """

    shares = Variable(lambda self: self.feed.z, lower=0, scale=1.0)
    """Each compound's outlet flow over the feed's total."""

    def calculate(self) -> None:
        if not self.feed.flow:
            self.deliver(self.feed.flows)
            return
        self._used_up: str | None = None
        try:
            super().calculate()
        except ConvergenceError as error:
            if self._used_up:
                error.add_note(f"(The rates use up more {self._used_up} than there is.)")
            raise

    def accumulation(self, shares: Vector) -> Vector:
        rates = self.rates(self.mixture(self.feed.flow * np.maximum(shares, 0)))
        made: Vector = self.volume / self.feed.flow * (rates @ self._coefficients)
        return self.feed.z - shares + made

    def initialize(self) -> None:
        from scipy.integrate import solve_ivp

        start_up = solve_ivp(
            lambda _, shares: self.accumulation(shares), (0, 30), self.shares, "BDF", rtol=1e-3
        )
        self.shares = start_up.y[:, -1]
        if self.shares.min() < -1e-3:
            self._used_up = self.feed.compounds[self.shares.argmin()]

    def residuals(self) -> dict[str, Vector]:
        return {"balance": self.accumulation(self.shares)}

    def results(self) -> None:
        self.deliver(self.feed.flow * self.shares)
