import numpy as np
from capebridge.models.reactor import Reactor

from capebridge import Array, InputError, Option, Reaction, ReactionSet, Text


class ConversionReactor(Reactor):
    """Converts a set share of each reaction's first reactant, or of its limiting reactant.

    The reactions happen one after another, in the order given. With `conversions`, these apply to
    every reaction of a package or the simulator. Without, it runs a package's conversion reactions.
    """

    conversions = Array(unit="fraction", lower=0, upper=1, description="One a reaction")
    conversion_of = Option(
        "first", ["first", "limiting"], description="The reactant that a conversion refers to"
    )
    when_short = Option(
        "refuse", ["refuse", "stop"], description="If another reactant runs out before that"
    )
    extents = Array(unit="mol/s", output=True, description="Of each reaction as written")
    limiting_reactants = Text(output=True, description="The one that would run out first")

    def validate(self) -> None:
        super().validate()
        self._conversions = list(self.conversions)
        if self._outside and not self._conversions:
            self._conversions = [each.conversion for each in self._taken]
        if len(self._conversions) != len(self._coefficients) or np.isnan(self._conversions).any():
            raise InputError(
                f"Give a conversion for each of the {len(self._coefficients)} reactions."
            )

    def take(self, offered: ReactionSet) -> list[Reaction]:
        own = [] if len(self.conversions) else offered.of_kind("conversion")
        return own or list(offered.reactions) or super().take(offered)

    def calculate(self) -> None:
        flows, names = self.feed.flows, self.feed.compounds
        extents, limiting = [], []
        for row, first, conversion in zip(
            self._coefficients, self._keys, self._conversions, strict=True
        ):
            # The extent at which each reactant would be used up.
            room = np.divide(flows, -row, where=row < 0, out=np.full(len(row), np.inf))
            scarcest = int(room.argmin())
            key = scarcest if self.conversion_of == "limiting" else first
            if row[key] >= 0:
                raise InputError(f"Write a compound that is consumed first, not {names[key]}.")
            extent = conversion * room[key]
            if extent > room[scarcest] + 1e-12 * self.feed.flow:
                shortage = (
                    f"There is too little {names[scarcest]} to convert {conversion:.0%} of "
                    f"the {names[key]}."
                )
                if self.when_short == "refuse":
                    raise InputError(f'{shortage} Try conversion_of = "limiting".')
                self.log.warning("%s It stops at %.4g%%.", shortage, 100 * room.min() / room[key])
            extents.append(min(extent, room[scarcest]))
            limiting.append(names[scarcest])
            flows = np.maximum(flows + row * extents[-1], 0)
        self.deliver(flows)
        self.extents, self.limiting_reactants = extents, "; ".join(limiting)
