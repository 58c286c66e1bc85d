"""A unit's first solves on one version of Thermo, which the other checks compare with."""

import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from capebridge.bridge.host.quirks import STANDARD, Quirks
from capebridge.checks import component
from capebridge.checks.causes import Cause
from capebridge.checks.rows import Failed, NeedsInput, NotRun, require
from capebridge.checks.unit.cases import Case, Result
from capebridge.checks.unit.session import FeedChanged, Session, Unsolved
from capebridge.client.life_cycle import USUAL_START
from capebridge.loading.references import ModelReference
from capebridge.properties import Thermo
from capebridge.properties.material.view import View
from capebridge.properties.state import Phases, PhaseState, Specification, Vector
from capebridge.script import Script
from capebridge.standard.errors import CapeBridgeError, ThermoError
from capebridge.standard.properties import Property
from capebridge.unit.base import Unit

VALIDATION, CALCULATION = "validation", "calculation"
FEEDS_UNTOUCHED, OUTLETS_FLASHED = "feeds untouched", "outlets flashed"

_KEEP_IT_SAVED = "Keep in Saved(...) what lasts between solves, and let it not change the answer."
_LEAST_PATIENCE = 20.0


class Expiring(View):
    """A package that fails from a set time on, which ends a solver that has lost its way."""

    def __init__(self, inner: Thermo, seconds: float) -> None:
        super().__init__(inner)
        self._end, self.has_failed = time.monotonic() + seconds, False

    def calculate_property(self, wanted: Property, phase: PhaseState) -> Vector:
        self._require_time()
        return super().calculate_property(wanted, phase)

    def equilibrate_among(
        self, z: Vector, specification: Specification, labels: Collection[str]
    ) -> Phases:
        self._require_time()
        return super().equilibrate_among(z, specification, labels)

    def _require_time(self) -> None:
        if time.monotonic() >= self._end:
            self.has_failed = True
            raise ThermoError("capebridge check made this call fail.")


class Solves(NamedTuple):
    """One unit was solved, saved and solved again."""

    first: Result
    data: bytes
    values: dict[str, Any]
    second: Result | Failed


class Trial:
    def __init__(
        self,
        model: type[Unit],
        reference: ModelReference,
        version: str,
        cases: Iterable[Case],
        are_guesses: bool,
        earlier: "Trial | None" = None,
    ) -> None:
        """Takes the first case that solves, or else the one whose failure says the most."""
        self.model, self.reference, self.version, self.earlier = model, reference, version, earlier
        self._solves: Solves | None = None
        self._resumed: Result | None = None
        self._blame: tuple[str, Exception] | None = None
        """If no case solves: the row that reports it, and the failure."""
        self._variations: dict[str, Result | Unsolved] = {}
        self._patience = _LEAST_PATIENCE
        """Seconds after which a variation is stopped."""
        with self.created() as session:
            self.fault = session.fault
        failures: list[tuple[Case, Exception]] = []
        for case in cases:
            # Another feed may suit the model better, but fewer ports must not hide a crash.
            if any(_is_crash(failure) and old.ports != case.ports for old, failure in failures):
                break
            self.case = case
            try:
                self._solves = None if self.fault else self._solved_twice()
                return
            except (Failed, CapeBridgeError) as failure:
                failures.append((case, failure))
        # Of equals, the first with the fewest ports: what it lacks, the model really needs.
        failures.sort(key=lambda each: len(each[0].ports))
        self.case, worst = max(failures, key=lambda each: _weight(each[1]))
        if are_guesses and isinstance(worst, Unsolved) and not _is_crash(worst):
            self._blame = CALCULATION if worst.was_valid else VALIDATION, NeedsInput(str(worst))
        else:
            self._blame = _row_for(worst), worst

    def _solved_twice(self) -> Solves:
        with self.started() as session:
            start = time.monotonic()
            first = session.solve(self.case)
            self._patience = max(_LEAST_PATIENCE, 3 * (time.monotonic() - start))
            data, values = component.saved(session.component)
            try:
                return Solves(first, data, values, session.solve(self.case))
            except Failed as failure:
                return Solves(first, data, values, failure)

    @property
    def is_solved(self) -> bool:
        return self._solves is not None

    def solves(self, row: str = "") -> Solves:
        """If there are none, the row at fault says why and the others are not run."""
        if self._solves is None:
            raise self._blame[1] if self._blame and self._blame[0] == row else NotRun
        return self._solves

    def result(self, row: str = "") -> Result:
        return self.solves(row).first

    def second_result(self) -> Result:
        if isinstance(second := self.solves().second, Failed):
            raise NotRun
        return second

    def created(self, instance: Unit | None = None, quirks: Quirks = STANDARD) -> Session:
        if issubclass(self.model, Script):  # Its class is made from its code, not registered.
            instance = instance or self.model()
        return Session(self.reference.class_name, instance or self.reference, self.version, quirks)

    @contextmanager
    def started(self) -> Iterator[Session]:
        """A new unit with the case's parameters."""
        if self.fault:
            raise NotRun
        with self.created() as session:
            yield session.start(*USUAL_START).configure(self.case.parameters)

    @contextmanager
    def resumed(self, quirks: Quirks = STANDARD) -> Iterator[Session]:
        """A new unit, loaded as it was after the first solve. A warm start saves much time."""
        data = self.solves().data
        with self.created(quirks=quirks) as session:
            component.load(session.component, data)
            yield session.start("context", "Initialize")

    def resumed_result(self) -> Result:
        if self._resumed is None:
            with self.resumed() as session:
                self._resumed = session.solve(self.case)
        return self._resumed

    def varied(self, change: str, case: Case, instance: Unit | None = None) -> Result | Unsolved:
        """A new unit on a variation of the case, which it may refuse but must not crash on."""
        if change not in self._variations:
            self._variations[change] = self._known(change) or self._tried(case, instance)
        outcome = self._variations[change]
        if isinstance(outcome, Unsolved):
            require(outcome.cause.is_refusal, f"With {change}: {outcome}")
        return outcome

    def _known(self, change: str) -> Result | Unsolved | None:
        """A slow model is spared the cold starts that the other version has been through."""
        earlier = self.earlier
        if not (earlier and earlier.is_solved and earlier._patience > _LEAST_PATIENCE):
            return None
        is_alike = not self.result().difference(earlier.result())
        return earlier._variations.get(change) if is_alike else None

    def _tried(self, case: Case, instance: Unit | None) -> Result | Unsolved:
        thermo = Expiring(case.thermo, self._patience) if case.thermo else None
        with self.created(instance) as session:
            session.start(*USUAL_START).configure(case.parameters)
            try:
                return replace(session.solve(case.on(thermo) if thermo else case), case=case)
            except Unsolved as unsolved:
                if thermo and thermo.has_failed:
                    return Unsolved(
                        f"It was stopped after {self._patience:.0f} s.", "", Cause(is_refusal=True)
                    )
                return unsolved

    def with_parameters(self, values: dict[str, Any]) -> Case:
        return replace(self.case, parameters={**self.case.parameters, **values})


def require_same(found: Result, expected: Result, when: str, cure: str = _KEEP_IT_SAVED) -> None:
    difference = found.difference(expected)
    require(not difference, f"{when}, {difference}. {cure}".strip())


def _is_crash(failure: Exception) -> bool:
    return not (isinstance(failure, Unsolved) and failure.cause.may_suit_other_input)


def _weight(failure: Exception) -> tuple[bool, bool]:
    """A crash says more than a refusal, and Calculate more than Validate."""
    return _is_crash(failure), not isinstance(failure, Unsolved) or failure.was_valid


def _row_for(failure: Exception) -> str:
    if not isinstance(failure, Unsolved):
        return FEEDS_UNTOUCHED if isinstance(failure, FeedChanged) else CALCULATION
    if not failure.was_valid:
        return VALIDATION
    if failure.cause.at_outlet:
        return OUTLETS_FLASHED
    return FEEDS_UNTOUCHED if failure.cause.at_feed else CALCULATION
