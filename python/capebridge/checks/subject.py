"""What the checks of reaction packages and of monitors share."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from capebridge.bridge.host.gateway import HostObject
from capebridge.bridge.served.model import ServedModel
from capebridge.checks import component
from capebridge.checks.causes import cause_of
from capebridge.checks.rows import Failed, NeedsInput, NotRun, require
from capebridge.client import parameters, runtime
from capebridge.client.life_cycle import USUAL_START, end, take_steps
from capebridge.loading.failures import describe
from capebridge.loading.references import ModelReference
from capebridge.members import Model

Value = TypeVar("Value")


@dataclass
class Subject:
    """One model on one version of Thermo."""

    served: type[ServedModel]
    model: type[Model]
    reference: ModelReference
    values: Mapping[str, Any]
    """Its input parameters, if a flowsheet gives them."""
    is_old: bool
    is_guess: bool
    """Whether it gets our defaults, which it may refuse."""
    has_failed: bool = False

    def instance(self) -> Any:
        instance = self.model()
        vars(instance).update(self.values)
        return instance

    def exposed(self) -> HostObject:
        """A new component with the parameters set. It is not initialised."""
        name = self.reference.class_name
        served = self.served(name, self.reference)
        require(not served.model.fault, f"A simulator cannot create it. {served.model.fault}")
        parameters.send_parameters(made := runtime.expose(served, name), dict(self.values))
        return made

    @contextmanager
    def started(self) -> Iterator[HostObject]:
        made = self.exposed()
        try:
            take_steps(made, USUAL_START)
            yield made
        finally:
            end(made)

    def directly(self, action: Callable[[Any], Value]) -> Value:
        """What the class itself gives. The first row in which that fails says why."""
        if self.has_failed:
            raise NotRun
        try:
            return action(self.instance())
        except (Exception, SystemExit) as error:
            self.has_failed = True
            is_refusal = self.is_guess and cause_of(error).may_suit_other_input
            raise (NeedsInput if is_refusal else Failed)(describe(error)) from None


def identification(subject: Subject) -> str:
    with subject.started() as made:
        return component.identify(made, subject.reference)


def parameter_table(subject: Subject) -> None:
    with subject.started() as made:
        component.exercise_parameters(made)


def save_and_load(subject: Subject) -> None:
    with subject.started() as first, subject.started() as second:
        parameters.send_parameters(first, component.nudged_inputs(first))
        data, values = component.saved(first)
        component.load(second, data)
        component.require_values(component.values_of(second), values)
