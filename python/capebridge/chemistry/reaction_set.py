"""Reactions on one list of compounds, whether a package of ours or a simulator calculates them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, runtime_checkable

import numpy as np

from capebridge.properties import Phase, Stream, Thermo, Vector
from capebridge.properties.state import frozen
from capebridge.standard.errors import InputError, ModelError

ReactionKind = Literal["kinetic", "equilibrium", "conversion"]
ReactingPhase = Literal["vapor", "liquid"] | None

RATE, CONSTANT, HEAT = "reactionRate", "chemicalEquilibriumConstant", "enthalpyOfReaction"

BASES: dict[str, Callable[[Stream], Vector]] = {
    "fugacity": lambda phase: phase.z * phase.P * phase.prop("fugacityCoefficient"),
    "partialpressure": lambda phase: phase.z * phase.P,
    "activity": lambda phase: phase.z * phase.prop("activityCoefficient"),
    "molefraction": lambda phase: phase.z,
    "massfraction": lambda phase: phase.w,
    "molarity": lambda phase: phase.concentrations,
    "concentration": lambda phase: phase.concentrations * phase.thermo.molar_masses,
}
"""What an equilibrium constant is a product of, in SI units, by the names that hosts use."""
PRESSURE_BASES = ("fugacity", "partialpressure")


def basis_named(text: str) -> str:
    """Hosts write "MoleFraction", and authors "mole_fraction"."""
    return "".join(filter(str.isalpha, text)).lower()


@dataclass(frozen=True, eq=False)
class Reaction:
    name: str
    kind: ReactionKind
    coefficients: Vector
    """For each compound, negative for what it consumes."""
    key: int
    """The position of the base reactant."""
    phase: ReactingPhase = None
    """None for the mixture as a whole."""
    per_catalyst: bool = False
    """Whether its rate is per kg of catalyst, and not per m3."""
    basis: str = "fugacity"
    standard_state: float = 1.0
    """What each value of the basis is divided by, such as 1e5 Pa."""
    conversion: float = float("nan")

    def part_of(self, mixture: Stream) -> Stream:
        """Where it happens. The flow is zero if that phase is absent."""
        if self.phase is None:
            return mixture
        return mixture.vapor if self.phase == "vapor" else mixture.liquid

    def activities(self, mixture: Stream) -> Vector:
        """Each compound's value in the equilibrium constant.

        If the reacting phase is absent, the whole mixture is taken to be that phase.
        """
        if self.basis not in BASES:
            raise InputError(
                f"The equilibrium constant of {self.name} is on the basis {self.basis!r}, which "
                "cannot be used. Give it for the fugacities of a vapour, or for mole fractions."
            )
        part = self.part_of(mixture)
        if self.basis == "fugacity":  # It is the same in every fluid that is present.
            part = max(mixture.phases, key=lambda phase: (phase.kind != "solid", phase.fraction))
        elif self.phase and not part.flow:
            part = mixture.as_phase(self.phase)
        return BASES[self.basis](part) / self.standard_state


class ReactionSet(ABC):
    """What a reactor works with. Methods give one value for each reaction of their kind."""

    reactions: tuple[Reaction, ...]

    def of_kind(self, kind: ReactionKind) -> list[Reaction]:
        return [each for each in self.reactions if each.kind == kind]

    @abstractmethod
    def calculate(
        self, name: str, reactions: Sequence[Reaction], mixture: Stream, phase: Phase | None
    ) -> Vector:
        """RATE or CONSTANT in one of the mixture's phases, or with None in the whole."""

    def rates(self, mixture: Stream) -> Vector:
        """Of the kinetic reactions as written: mol/s per m3 of the mixture, or per kg of catalyst.

        A reaction of one phase counts by that phase's share of the volume.
        """
        mixture = mixture if mixture.flow else mixture.flash(mixture.z, T=mixture.T, P=mixture.P)
        found: dict[Reaction, float] = {}
        for group in _by_phase(kinetic := self.of_kind("kinetic")):
            if group[0].phase is None:
                found.update(zip(group, self.calculate(RATE, group, mixture, None), strict=True))
            elif phases := _reacting_phases(group[0], mixture):
                rates = np.array([self.calculate(RATE, group, mixture, each) for each in phases])
                shares = np.array([_share_of_volume(each, mixture) for each in phases])
                for each, rate in zip(group, shares @ rates, strict=True):
                    found[each] = rate / shares.sum() if each.per_catalyst else rate
        return frozen([found.get(each, 0.0) for each in kinetic])

    def equilibrium_constants(self, mixture: Stream) -> Vector:
        """Of the equilibrium reactions, each a product of its `activities`."""
        found: dict[Reaction, float] = {}
        for group in _by_phase(reactions := self.of_kind("equilibrium")):
            phase = next(iter(_reacting_phases(group[0], mixture)), None)
            found.update(zip(group, self.calculate(CONSTANT, group, mixture, phase), strict=True))
        if wrong := [each for each in reactions if not found[each] > 0]:
            raise ModelError(
                f"The equilibrium constant of {wrong[0].name} is {found[wrong[0]]:g} at "
                f"{mixture.T:g} K. It must be above 0: give K itself, not its logarithm."
            )
        return frozen([found[each] for each in reactions])


@runtime_checkable
class ReactionProvider(Protocol):
    """A reaction package, ours or another's, or a simulator's own reactions."""

    def on(self, thermo: Thermo) -> ReactionSet: ...


def checked_values(given: object, names: Sequence[str], source: str, mixture: Stream) -> Vector:
    """One finite number for each of the named reactions."""
    try:
        values = np.atleast_1d(np.asarray(given))
    except ValueError:
        values = np.empty(0, object)
    if values.dtype.kind not in "fiu" or values.shape != (len(names),):
        raise ModelError(
            f"{source} must give one real number for each of {len(names)} reactions, not {given!r}."
        )
    if not np.isfinite(values).all():
        worst = int(np.argmin(np.isfinite(values)))
        raise FloatingPointError(
            f"{source} gave {values[worst]} for {names[worst]} at {mixture.T:g} K and "
            f"{mixture.P:g} Pa."
        )
    return frozen(values)


def _by_phase(reactions: Sequence[Reaction]) -> Iterable[list[Reaction]]:
    phases = dict.fromkeys(each.phase for each in reactions)
    return ([each for each in reactions if each.phase == phase] for phase in phases)


def _reacting_phases(reaction: Reaction, mixture: Stream) -> list[Phase]:
    return [each for each in mixture.phases if each.kind == reaction.phase and each.fraction > 0]


def _share_of_volume(phase: Phase, mixture: Stream) -> float:
    if phase.fraction == 1:
        return 1.0
    return phase.fraction * float(mixture.prop("density") / phase.prop("density"))
