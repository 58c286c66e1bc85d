"""The base class of every reaction package."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from capebridge.chemistry.formation import STANDARD_P, log_constants
from capebridge.chemistry.reaction_set import (
    BASES,
    PRESSURE_BASES,
    RATE,
    ReactingPhase,
    Reaction,
    ReactionKind,
    ReactionSet,
    basis_named,
    checked_values,
)
from capebridge.members import Member, Model, declare, members_of, refuse_mistakes
from capebridge.members.numbers import as_number
from capebridge.members.parameters import Parameter
from capebridge.properties import Phase, Stream, Thermo, Vector
from capebridge.properties.reactions import (
    first_reactants,
    split_reactions,
    stoichiometry,
    terms_of,
)
from capebridge.standard.errors import DefinitionError, InputError
from capebridge.text import suggest

_TEXTS: dict[ReactionKind, str] = {
    "kinetic": "reactions",
    "equilibrium": "equilibrium_reactions",
    "conversion": "conversion_reactions",
}
_PHASES: dict[str, ReactingPhase] = {
    "": None,
    "vapor": "vapor",
    "vapour": "vapor",
    "liquid": "liquid",
}
_SETTINGS = (*_TEXTS.values(), "conversions", "phase", "basis", "standard_pressure", "per_catalyst")
_RESERVED = ("rates", "equilibrium_constants", "on", "conversion")


class ReactionPackage(Model):
    """Reactions for any reactor. Each attribute below may also be declared as a parameter.

    The first paragraph of the docstring describes the package in a simulator.
    """

    reactions: Any = ""
    """The kinetic ones, such as "CO + H2O = CO2 + H2", with semicolons or new lines between."""
    equilibrium_reactions: Any = ""
    conversion_reactions: Any = ""
    conversions: Any = ()
    """The share of its first reactant that each conversion reaction converts."""
    phase: Any = None
    """If the reactions happen in one phase alone: "vapor" or "liquid"."""
    per_catalyst: Any = False
    """Whether rates are per kg of catalyst."""
    basis: Any = "fugacity"
    """What the equilibrium constants are products of."""
    standard_pressure: Any = STANDARD_P
    """Pa, by which a fugacity or partial pressure in them is divided."""

    def __init_subclass__(cls, abstract: bool = False, **options: Any) -> None:
        super().__init_subclass__(**options)
        mistakes = declare(cls, abstract, _RESERVED)
        mistakes += (
            f"{name} must be an input parameter. A reaction package has no ports, outputs or state."
            for name, each in members_of(cls).items()
            if not isinstance(each, Parameter) or each.output
        )
        is_fixed = not any(isinstance(getattr(cls, name), Member) for name in _SETTINGS)
        refuse_mistakes(cls, [*mistakes, *(_mistakes(cls) if is_fixed and not abstract else ())])

    def rates(self, mixture: Stream) -> ArrayLike:
        """mol/(m3 s) of each kinetic reaction as written. `mixture` is the reacting phase."""
        raise DefinitionError(_no_rates(type(self).__name__))

    def equilibrium_constants(self, mixture: Stream) -> ArrayLike:
        """K of each equilibrium reaction at mixture.T. By default, from formation data."""
        rows = stoichiometry(self.equilibrium_reactions, mixture.thermo)
        shift = rows.sum(axis=1) * math.log(STANDARD_P / self.standard_pressure)
        constants: Vector = np.exp(log_constants(rows, mixture.thermo, mixture.T) + shift)
        return constants

    def on(self, thermo: Thermo) -> ReactionSet:
        """The reactions on a property package's compounds, as reactors use them."""
        return _PackageReactions(self, thermo)


def written_reactions(package: ReactionPackage) -> dict[str, ReactionKind]:
    """Each reaction's text, which is also its name. Raises if the package is set up wrongly."""
    lacking = [
        f"The parameter {name} has no value. Give it one."
        for name, each in members_of(package).items()
        if isinstance(each, Parameter) and each.lacks(getattr(package, name))
    ]
    if mistakes := lacking or list(_mistakes(package)):
        raise InputError(f"In {type(package).__name__}: {' '.join(mistakes)}")
    return {
        text: kind
        for kind, name in _TEXTS.items()
        for text in split_reactions(getattr(package, name))
    }


def conversions_of(package: ReactionPackage) -> dict[str, float]:
    texts = split_reactions(package.conversion_reactions)
    return dict(zip(texts, map(float, np.ravel(package.conversions)), strict=True))


def phase_of(package: ReactionPackage) -> ReactingPhase:
    return _PHASES[str(package.phase or "").strip().lower()]


class _PackageReactions(ReactionSet):
    def __init__(self, package: ReactionPackage, thermo: Thermo) -> None:
        self._package, written = package, written_reactions(package)
        basis, conversions = basis_named(package.basis), conversions_of(package)
        self.reactions = tuple(
            Reaction(
                text,
                kind,
                stoichiometry(text, thermo)[0],
                first_reactants(text, thermo)[0],
                phase_of(package),
                bool(package.per_catalyst) and kind == "kinetic",
                basis,
                float(package.standard_pressure) if basis in PRESSURE_BASES else 1.0,
                conversions.get(text, math.nan),
            )
            for text, kind in written.items()
        )

    def calculate(
        self, name: str, reactions: Sequence[Reaction], mixture: Stream, phase: Phase | None
    ) -> Vector:
        package = self._package
        method = "rates" if name == RATE else "equilibrium_constants"
        every = self.of_kind("kinetic" if name == RATE else "equilibrium")
        source = f"{type(package).__name__}.{method}()"
        given = getattr(package, method)(phase or mixture)
        values = checked_values(given, [each.name for each in every], source, mixture)
        return values[[every.index(each) for each in reactions]]


def _no_rates(name: str) -> str:
    return (
        f"{name} has kinetic reactions but no rates. Add `def rates(self, mixture):`, or list "
        "them as equilibrium_reactions or conversion_reactions."
    )


def _mistakes(package: Any) -> Iterator[str]:
    """Of a class, or of an instance if parameters decide its reactions."""
    cls: Any = package if isinstance(package, type) else type(package)
    if wrong := [name for name in _TEXTS.values() if not isinstance(getattr(package, name), str)]:
        yield f"{wrong[0]} must be one text, with semicolons between the reactions."
        return
    texts = {kind: split_reactions(getattr(package, name)) for kind, name in _TEXTS.items()}
    every = [text for group in texts.values() for text in group]
    if not every:
        yield 'There is no reaction. Write reactions = "CO + H2O = CO2 + H2", for example.'
    for text in every:
        try:
            terms_of(text)
        except InputError as error:
            yield str(error)
        if every.count(text) > 1:
            yield f"The reaction {text!r} stands twice. List it once, with the sum of its rates."
    if texts["kinetic"] and cls.rates is ReactionPackage.rates:
        yield _no_rates(cls.__name__)
    shares = [as_number(each) for each in np.ravel(np.asarray(package.conversions, object))]
    if len(shares) != len(texts["conversion"]) or not all(
        each is not None and 0 <= each <= 1 for each in shares
    ):
        yield "conversions must hold a number from 0 to 1 for each of conversion_reactions."
    if str(package.phase or "").strip().lower() not in _PHASES:
        yield f'phase must be "vapor", "liquid" or None, not {package.phase!r}.'
    basis = basis_named(str(package.basis))
    has_constants = cls.equilibrium_constants is not ReactionPackage.equilibrium_constants
    if basis not in BASES:
        yield f"There is no basis {package.basis!r}. {suggest(basis, BASES)}"
    elif basis != "fugacity" and texts["equilibrium"] and not has_constants:
        yield "Formation data give K on fugacities alone. Write equilibrium_constants."
    if not 0 < (as_number(package.standard_pressure) or 0) < math.inf:
        yield "standard_pressure must be a number above 0, in Pa."
