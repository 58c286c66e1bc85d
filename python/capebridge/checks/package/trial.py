"""Opens a package as a simulator would, and keeps the states that its rows share."""

import copy
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

import numpy as np

from capebridge.bridge.served.package import ServedPackage
from capebridge.checks.package import consistency, grid
from capebridge.checks.package.states import default_states
from capebridge.checks.rows import (
    Failed,
    NotApplicable,
    NotRun,
    Outcome,
    Status,
    outcome_of,
)
from capebridge.client import runtime
from capebridge.client.package import ComPackage
from capebridge.loading.failures import describe
from capebridge.loading.references import ModelReference
from capebridge.properties import PropertyPackage, Stream, Thermo, Vector
from capebridge.properties.derived import LN_PHI
from capebridge.properties.stream import Content
from capebridge.standard.errors import CapeBridgeError, ThermoError


class PackageTrial:
    """One package on one version of Thermo."""

    def __init__(
        self,
        model: type[PropertyPackage],
        reference: ModelReference,
        version: str,
        configured: PropertyPackage | None,
        streams: Sequence[Stream],
        earlier: "PackageTrial | None" = None,
    ) -> None:
        self.model, self.reference, self.version = model, reference, version
        self.configured, self._streams = configured, streams
        self.fault = ServedPackage(reference.class_name, reference).model.fault
        self.lacks_compounds = "needs at least one compound" in self.fault
        self._states: list[Stream] = []
        self.is_sound = True
        """Whether its flashes and the Gibbs-Duhem equation hold at the first few states."""
        self.on_grid: dict[object, Outcome] = earlier.on_grid if earlier else {}
        """The versions share these rows, which do not go through the shim."""

    def registered(self) -> ComPackage:
        """As a simulator makes it: from its file, with no arguments."""
        if self.fault:
            raise NotApplicable if self.configured and self.lacks_compounds else NotRun
        return self.opened_from(self.reference)

    def opened(self) -> ComPackage:
        """With the flowsheet's compounds and parameters, if there is one."""
        return (
            self.opened_from(copy.copy(self.configured)) if self.configured else self.registered()
        )

    def opened_from(self, source: ModelReference | PropertyPackage) -> ComPackage:
        name = self.reference.class_name
        return ComPackage(runtime.expose(ServedPackage(name, source), name), self.version)

    def flash(self, package: ComPackage) -> list[Stream]:
        """Finds the states at which the later rows look."""
        if self._streams:
            self._states = [_flashed_again(stream, package) for stream in self._streams]
            with suppress(ThermoError):  # The streams may all be of one phase.
                first = self._states[0]
                self._states.append(first.flash(P=first.P, vapor_fraction=0.4))
        else:
            self._states = default_states(package)
        if any(state.liquid.flow for state in self._states):
            own = self.direct()
            self._states = [_with_true_liquids(state, own) for state in self._states]
        return self._states

    def direct(self) -> PropertyPackage:
        """The same package, with no shim between."""
        return copy.copy(self.configured) if self.configured else self.model()

    @property
    def states(self) -> list[Stream]:
        """From the row of flashes, whose package has ended: only their phases can be used."""
        if not self._states:
            raise NotRun
        return self._states

    def sample(self, package: Thermo) -> Vector:
        """ln(phi) and h of every phase, with no flash before them."""
        values = (
            consistency.value(package, name, phase).ravel()
            for phase in consistency.phases_of(self.states)
            for name in (LN_PHI, "enthalpy")
        )
        return np.concatenate(list(values))

    @contextmanager
    def as_groundwork(self) -> Iterator[None]:
        """For a row whose failure would show all over the grid, and less plainly."""
        try:
            yield
        except (Failed, CapeBridgeError):
            self.is_sound = False
            raise


def on_grid(check: Callable[[grid.Grid], str | None]) -> Callable[[PackageTrial], str | None]:
    """Makes a row of one of grid.py's checks. It is run once for both versions."""

    def run(trial: PackageTrial) -> str | None:
        try:
            with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
                return check(grid.Grid(trial.direct(), trial.states))
        except (Failed, NotApplicable):
            raise
        except Exception as error:
            raise Failed(describe(error)) from None

    def row(trial: PackageTrial) -> str | None:
        if not (trial.states and trial.is_sound):
            raise NotRun
        if check not in trial.on_grid:
            trial.on_grid[check] = outcome_of(run, trial)
        status, remark = trial.on_grid[check]
        if status is not Status.PASSED:
            raise (Failed if status is Status.FAILED else NotApplicable)(remark)
        return remark

    return row


def _flashed_again(stream: Stream, package: Thermo) -> Stream:
    if consistency.is_invariant(stream):
        return package.flash(stream.z, P=stream.P, vapor_fraction=stream.vapor_fraction)
    return package.flash(stream.z, T=stream.T, P=stream.P)


def _with_true_liquids(state: Stream, package: PropertyPackage) -> Stream:
    """Two liquids may come through the shim as one. The package itself tells them apart."""
    phases = tuple(
        package.with_parts(each) if each.kind == "liquid" else each
        for each in state._content.phases
    )
    return Stream(state.thermo, Content.flashed(state.flow, state.z, phases))
