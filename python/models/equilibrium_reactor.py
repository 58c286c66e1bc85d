import numpy as np
from capebridge.models.gibbs_reactor import GibbsReactor
from capebridge.models.least_gibbs import Mask
from capebridge.models.reactor import Reactor

from capebridge import (
    ConvergenceError,
    InputError,
    ReactionPackage,
    ReactionSet,
    Stream,
    Text,
    Vector,
    element_matrix,
    stoichiometry,
)

_LEAST = 1e-30
"""The share that stands in for none, so that every compound has an activity."""


class _FromFormation(ReactionPackage):
    equilibrium_reactions = Text()


class _WithSolids(GibbsReactor):
    """The least Gibbs energy that these reactions can reach. It lets a solid be used up."""

    reactions = Text()

    def conserved(self) -> tuple[Vector, Mask]:
        from scipy.linalg import null_space

        rows = stoichiometry(self.reactions, self.feed.thermo)
        reacts, elements = np.abs(rows).sum(axis=0) > 0, element_matrix(self.feed.thermo)[1]
        others = null_space(np.vstack([rows, elements, np.diag(~reacts)])).T
        # With twice the count of atoms added, each further sum is positive, as an element's is.
        return np.vstack([elements, others + 2 * elements.sum(axis=0)]), reacts


class EquilibriumReactor(Reactor):
    """Brings the given reactions to equilibrium, and no others, in a vapour, liquids or both.

    For its own `reactions`, the constants follow from the compounds' formation data, and pure
    solids may take part beside one fluid phase.
    """

    _kind = "equilibrium"
    _outside: ReactionSet | None

    def validate(self) -> None:
        super().validate()
        self._is_own = self._outside is None
        if self._is_own:
            own = _FromFormation(equilibrium_reactions=self.reactions)
            self._outside = own.on(self.feed.thermo)
            self._taken = self.take(self._outside)
        if np.linalg.matrix_rank(self._coefficients) < len(self._coefficients):
            raise InputError("One of the reactions is a sum of the others. Remove it.")

    def calculate(self) -> None:
        from scipy.optimize import brentq

        feed = self.feed
        if not feed.flow:
            self.deliver(feed.flows)
            return
        T = self.temperature if self.is_given("temperature") else feed.T
        if self._is_own and self._coefficients[:, feed.thermo.solid_at(T, feed.P)].any():
            self.react_with_solids()
            return

        def excess(T: float) -> float:
            """How far above T the heat of reaction takes the mixture. It falls as T rises."""
            return self.mixture(self.equilibrium(T).flows).T - T

        if not self.is_given("temperature"):
            first = excess(T)
            # Steps are limited, since the full heat of reaction may lead far past the answer.
            while excess(beyond := T * (1.15 if first > 0 else 0.9)) * first > 0:
                if not 50 < (T := beyond) < 5000:
                    raise ConvergenceError("No temperature from 50 to 5000 K balances the energy.")
            T = brentq(excess, T, beyond, xtol=1e-9)
        self.deliver(self.equilibrium(T).flows)
        for each in self._taken:
            if each.basis != "fugacity" and not each.part_of(self.product).flow:
                raise ConvergenceError(
                    f"{each.name} happens in the {each.phase}, but the product has none."
                )

    def react_with_solids(self) -> None:
        reactor = _WithSolids(reactions=self.reactions, pressure_drop=self.pressure_drop)
        if self.is_given("temperature"):
            reactor.temperature = self.temperature
        else:
            reactor.mode = "adiabatic"
        solved = reactor.solve(feed=self.feed)
        if solved.product.liquid.flow and not solved.product.vapor.flow:
            reactor.phase = "liquid"
            solved = reactor.solve(feed=self.feed)
        self.product.set(solved.product)
        self.duty = solved.duty

    def equilibrium(self, T: float) -> Stream:
        """Solves for each reaction's product of mole numbers at which its activities give K."""
        from scipy.optimize import root

        assert self._outside
        feed, P = self.feed, self.feed.P - self.pressure_drop
        reacting = self._coefficients.any(axis=0)
        rows = self._coefficients[:, reacting]

        def state(products: Vector) -> Stream:
            shares = feed.z.copy()
            shares[reacting] = ideal_equilibrium(rows, products, feed.z[reacting])
            return feed.flash(feed.flow * shares, T=T, P=P)

        def wanted(mixture: Stream) -> Vector:
            """The logarithms of those products, if activities kept their ratio to the moles."""
            shares = mixture.flows[reacting] / feed.flow
            ratios = [each.activities(mixture)[reacting] / shares for each in self._taken]
            products: Vector = log_constants - np.sum(rows * np.log(ratios), axis=1)
            return products

        def miss(products: Vector) -> Vector:
            return wanted(state(products)) - products

        start = feed.flash(feed.flows + 1e-6 * feed.flow * reacting, T=T, P=P)
        if start.solid.flows[reacting].any():
            raise InputError(
                "A solid takes part in the reaction package's equilibria. Give them in `reactions`."
            )
        log_constants: Vector = np.log(self._outside.equilibrium_constants(start))
        found = root(miss, wanted(state(wanted(start))), tol=1e-12)
        if not np.abs(found.fun).max() < 1e-7:
            raise ConvergenceError(f"The equilibrium at {T:g} K did not converge.")
        return state(found.x)


def ideal_equilibrium(rows: Vector, log_products: Vector, fed: Vector) -> Vector:
    """Moles n with rows @ ln n = log_products, which the reactions can reach from `fed`.

    It is Newton's method on a convex function of one multiplier for each conserved sum.
    """
    from scipy.linalg import null_space

    conserved, fed = null_space(rows).T, np.maximum(fed, _LEAST)
    logs = np.log(fed.max()) + np.zeros(len(fed))
    logs += np.linalg.lstsq(rows, log_products - rows @ logs)[0]
    for _ in range(2000):
        moles: Vector = np.exp(np.clip(logs, -300, 300))
        gradient = conserved @ (moles - fed)
        if np.abs(gradient).max() <= 1e-14 * fed.sum():
            return np.maximum(moles, _LEAST**3)
        hessian = (conserved * moles) @ conserved.T
        hessian += 1e-15 * np.trace(hessian) * np.eye(len(hessian))
        growth = -np.linalg.solve(hessian, gradient) @ conserved
        # Traces may grow freely, but nothing past e times the larger of itself and the feed.
        room = 1 + np.maximum(np.log(fed.sum()) - logs, 0)
        logs += growth / max(1, (growth / room).max(), -growth.min() / 50)
    raise ConvergenceError("The balances of the equilibrium did not converge.")
