"""A simulator's reactions, asked through a recorder or answered from its file."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from capebridge.chemistry.reaction_set import Reaction, ReactionProvider, ReactionSet
from capebridge.debugging.answers import Answering
from capebridge.members.numbers import Vector, frozen
from capebridge.properties import Phase, Stream, Thermo


class AnsweredReactions:
    def __init__(self, answering: Answering, source: ReactionProvider | None = None) -> None:
        """`source` is the simulator's provider. A replay has none."""
        self._answering, self._source = answering, source

    def on(self, thermo: Thermo) -> ReactionSet:
        return _AnsweredSet(self._answering, self._source, thermo)


class _AnsweredSet(ReactionSet):
    def __init__(self, answering: Answering, provider: Any, thermo: Thermo) -> None:
        self._answering = answering
        self._source: Any = None

        def describe() -> list[dict[str, Any]]:
            self._source = provider.on(thermo)
            return [
                asdict(each) | {"coefficients": each.coefficients.tolist(), "key": int(each.key)}
                for each in self._source.reactions
            ]

        rows = answering.answer((f"reactions of {', '.join(thermo.compounds)}", ()), describe)
        self.reactions = tuple(
            Reaction(**row | {"coefficients": frozen(row["coefficients"])}) for row in rows
        )

    def calculate(
        self, name: str, reactions: Sequence[Reaction], mixture: Stream, phase: Phase | None
    ) -> Vector:
        def ask() -> Vector:
            originals = [self._source.reactions[self.reactions.index(each)] for each in reactions]
            values: Vector = self._source.calculate(name, originals, mixture, phase)
            return values

        where = f" in {phase._state.label}" if phase else ""
        what = f"{name} of {'; '.join(each.name for each in reactions)}{where}"
        return self._answering.numbers((what, (mixture.T, mixture.P, *mixture.z.tolist())), ask)
