from capebridge import Array, InputError, first_reactants

from .reactor import Reactor


class ConversionReactor(Reactor):
    """Converts a set share of each reaction's first reactant.

    The reactions happen one after another, in the order given.
    """

    conversions = Array(unit="fraction", lower=0, upper=1, description="One a reaction")

    def validate(self) -> None:
        super().validate()
        if len(self.conversions) != len(self._coefficients):
            raise InputError(
                f"Give a conversion for each of the {len(self._coefficients)} reactions."
            )

    def calculate(self) -> None:
        flows, keys = self.feed.flows, first_reactants(self.reactions, self.feed.thermo)
        for row, key, conversion in zip(self._coefficients, keys, self.conversions, strict=True):
            flows = flows - row / row[key] * conversion * flows[key]
            if flows.min() < -1e-12 * self.feed.flow:
                names = self.feed.compounds
                raise InputError(
                    f"There is too little {names[flows.argmin()]} to convert {conversion:.0%} of "
                    f"the {names[key]}."
                )
        self.deliver(flows)
