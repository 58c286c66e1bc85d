"""Thermodynamics that keeps its answers, and thermodynamics that has only those."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from capebridge.properties import Compounds, Thermo
from capebridge.properties.state import PhaseKind, Phases, PhaseState, Specification, Vector, frozen
from capebridge.standard import errors
from capebridge.standard.errors import CapeBridgeError
from capebridge.standard.properties import Property
from capebridge.unit.material_links import Deliver

Question = tuple[str, tuple[float, ...]]
"""What is asked, and at which numbers."""
Answer = tuple[str, Any]
"""The name of an error and its text, or "" and a value that can be stored."""

MOST_NUMBERS = 200_000
# Another computer's numpy rounds differently.
_SAME = 1e-9


class NotRecordedError(CapeBridgeError):
    """No ThermoError, so that neither a model nor a search takes it for the host's refusal."""


class Answering(Thermo):
    """Turns each request into a question, so that both sides ask alike."""

    source: Any = None
    """The thermodynamics that knows, if there is one."""

    @abstractmethod
    def answer(self, question: Question, ask: Callable[[], Any]) -> Any: ...

    @property
    def phase_kinds(self) -> Mapping[str, PhaseKind]:
        kinds: dict[str, PhaseKind] = self.answer(
            ("phases", ()), lambda: dict(self.source.phase_kinds)
        )
        return kinds

    def equilibrate(self, z: Vector, specification: Specification) -> Phases:
        return self.flashed(
            "flash", z, specification, lambda: self.source.equilibrate(z, specification)
        )

    def deliver(
        self, port: str, deliver: Deliver, flow: float, z: Vector, specification: Specification
    ) -> Phases:
        return self.flashed(
            f"flash of {port}", z, specification, lambda: deliver(flow, z, specification)
        )

    def flashed(
        self, what: str, z: Vector, specification: Specification, ask: Callable[[], Phases]
    ) -> Phases:
        given = specification.given
        return self.phases(
            (f"{what} at {' and '.join(given)}", (*given.values(), *z.tolist())), ask
        )

    def phases(self, question: Question, ask: Callable[[], Phases]) -> Phases:
        rows = self.answer(
            question, lambda: [(p.label, p.kind, p.fraction, p.T, p.P, p.x.tolist()) for p in ask()]
        )
        return tuple(PhaseState(name, kind, f, T, P, frozen(x)) for name, kind, f, T, P, x in rows)

    def calculate_property(self, wanted: Property, phase: PhaseState) -> Vector:
        question = f"{wanted.name} of {phase.label}", _state(phase)
        return self.numbers(question, lambda: self.source.calculate_property(wanted, phase))

    def two_phase_property(self, wanted: Property, first: PhaseState, second: PhaseState) -> Vector:
        question = f"{wanted.name} of {first.label}, {second.label}", _state(first) + _state(second)
        return self.numbers(question, lambda: self.source.two_phase_property(wanted, first, second))

    def pure_property(self, name: str, value: float) -> Vector:
        return self.numbers((name, (float(value),)), lambda: self.source.pure_property(name, value))

    def constant(self, name: str) -> Sequence[float | str | None] | Vector:
        values = self.answer(
            (name, ()), lambda: np.asarray(self.source.constant(name), object).tolist()
        )
        return tuple(values) if any(isinstance(each, str) for each in values) else frozen(values)

    def numbers(self, question: Question, ask: Callable[[], Vector]) -> Vector:
        return frozen(self.answer(question, lambda: ask().tolist()))


class Recorder(Answering):
    def __init__(self, source: Thermo | None) -> None:
        self.source = source
        self.compounds = source.compounds if source else Compounds()
        self.tolerance = source.tolerance if source else 0.0
        self.answers: dict[Question, Answer] = {}
        self.is_complete = True
        self._size = 0

    def answer(self, question: Question, ask: Callable[[], Any]) -> Any:
        try:
            value = ask()
        except CapeBridgeError as error:
            kind = next(each for each in type(error).__mro__ if each.__module__ == errors.__name__)
            self._keep(question, (kind.__name__, str(error)))
            raise
        self._keep(question, ("", value))
        return value

    def _keep(self, question: Question, answer: Answer) -> None:
        if question not in self.answers:
            self._size += 10 + len(question[1]) + _count(answer[1])
            self.is_complete = self._size <= MOST_NUMBERS
            if self.is_complete:
                self.answers[question] = answer


class Recorded(Answering):
    def __init__(
        self, compounds: list[str], tolerance: float, answers: dict[Question, Answer], cause: str
    ) -> None:
        self.compounds, self.tolerance = Compounds(compounds), tolerance
        self._answers, self._cause = answers, cause

    def answer(self, question: Question, ask: Callable[[], Any]) -> Any:
        error, value = self._answers.get(question) or self._nearest(*question)
        if error:
            kind = getattr(errors, error, None)
            is_ours = isinstance(kind, type) and issubclass(kind, CapeBridgeError)
            raise (kind if kind and is_ours else CapeBridgeError)(value)
        return value

    def _nearest(self, what: str, numbers: tuple[float, ...]) -> Answer:
        distances = {
            float(np.abs(np.subtract(known, numbers)).sum()): answer
            for (asked, known), answer in self._answers.items()
            if (asked, len(known)) == (what, len(numbers))
            and np.allclose(known, numbers, rtol=_SAME, atol=1e-15)
        }
        if not distances:
            at = f" ({', '.join(f'{each:g}' for each in numbers[:2])})" if numbers else ""
            raise NotRecordedError(f"The file has no answer for the {what}{at}. {self._cause}")
        return distances[min(distances)]


def _state(phase: PhaseState) -> tuple[float, ...]:
    return (float(phase.T), float(phase.P), *phase.x.tolist())


def _count(value: object) -> int:
    return sum(map(_count, value)) if isinstance(value, list | tuple) else 1
