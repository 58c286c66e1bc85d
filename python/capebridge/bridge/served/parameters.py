"""A model's parameters as the host sees them. Each is its own specification too."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from capebridge.bridge.served.array_text import row_as_text, row_from_text
from capebridge.bridge.served.base import Collection, Owner, ServedObject, serves
from capebridge.members import Model, members_of
from capebridge.members.parameters import Array, Option, Parameter, Real, kind_of
from capebridge.properties.state import as_number
from capebridge.standard.aspen import display_units
from capebridge.standard.dimensions import dimensionality
from capebridge.standard.errors import InputError, NotSupportedError

Verdict = tuple[bool, str]

# The shim's class and the standard's type for each kind.
_KINDS = {
    "Real": ("RealParameter", "CAPE_REAL"),
    "Integer": ("IntegerParameter", "CAPE_INT"),
    "Boolean": ("BooleanParameter", "CAPE_BOOLEAN"),
    "Option": ("OptionParameter", "CAPE_OPTION"),
    "Text": ("OptionParameter", "CAPE_OPTION"),
    "Array": ("ArrayParameter", "CAPE_ARRAY"),
}


def _of_each(kinds: str, member: str) -> Callable[[Any], Any]:
    return serves(*(f"ICape{kind}ParameterSpec.{member}" for kind in kinds.split()))


class Specification(ServedObject):
    def __init__(self, owner: Owner, name: str, parameter: Parameter[Any]) -> None:
        super().__init__(name, owner.outbox)
        self._owner, self.parameter = owner, parameter
        kind, quirks = kind_of(parameter), owner.quirks
        self.address = f"{type(self).__name__} {kind} {name}"
        self._is_shown_as_real = kind == "Integer" and quirks.integers_as_reals
        self._is_shown_as_text = kind == "Array" and quirks.arrays_as_text
        self.twin, self._type = _KINDS[
            "Real" if self._is_shown_as_real else "Text" if self._is_shown_as_text else kind
        ]
        self._item: Specification | None = None

    def get_description(self) -> str:
        return self.parameter.description

    @serves("ICapeParameterSpec.Type")
    def get_type(self) -> str:
        return self._type

    @serves("ICapeParameterSpec.Dimensionality")
    def get_dimensionality(self) -> list[float]:
        return dimensionality(self.parameter.unit, self.parameter.difference)

    @serves("IATCapeXRealParameterSpec.DisplayUnits")
    def get_display_units(self) -> str:
        return display_units(self.parameter.unit, self.parameter.difference)

    @_of_each("Real Integer Boolean Option", "DefaultValue")
    def default(self) -> object:
        return self._to_host(self.parameter.default)

    @_of_each("Real Integer", "LowerBound")
    def lower(self) -> float:
        return self._bound("lower")

    @_of_each("Real Integer", "UpperBound")
    def upper(self) -> float:
        return self._bound("upper")

    @_of_each("Real Integer Boolean Option", "Validate")
    def validate_value(self, value: object) -> Verdict:
        return _verdict(lambda: self.parameter.check(self._from_host(value)))

    @serves("ICapeOptionParameterSpec.OptionList")
    def options(self) -> tuple[str, ...]:
        return self.parameter.options if isinstance(self.parameter, Option) else ()

    @serves("ICapeOptionParameterSpec.RestrictedToList")
    def is_restricted(self) -> bool:
        return isinstance(self.parameter, Option)

    @serves("ICapeArrayParameterSpec.Validate")
    def validate_items(self, values: object) -> tuple[list[bool], list[str]]:
        """One verdict for each item. A fault of the whole array counts against them all."""
        items = values if isinstance(values, tuple) and values else (values,)
        check_item = self.item_specification().parameter.check
        verdicts = [_verdict(partial(check_item, item)) for item in items]
        if all(fits for fits, _ in verdicts) or not values:
            verdicts = [self.validate_value(values)] * len(items)
        return [fits for fits, _ in verdicts], [reason for _, reason in verdicts]

    def item_specification(self) -> "Specification":
        array = self.parameter
        assert isinstance(array, Array)
        item = Real(
            unit=array.unit, lower=array.lower, upper=array.upper, difference=array.difference
        )
        item.name = array.name
        self._item = self._item or Specification(self._owner, self.name, item)
        self._item.parameter = item
        return self._item

    def _bound(self, side: str) -> float:
        bound: float | None = getattr(self.parameter, side)
        return math.nan if bound is None else float(bound) if self._is_shown_as_real else bound

    def _to_host(self, value: Any) -> object:
        if isinstance(value, np.ndarray):
            return row_as_text(value) if self._is_shown_as_text else value.tolist()
        return float(value) if self._is_shown_as_real else value

    def _from_host(self, value: object) -> object:
        """UNDEFINED is how a host says empty text, an empty array or no number."""
        if isinstance(self.parameter, Array) and isinstance(value, str):
            return row_from_text(value, self.name)
        if isinstance(self.parameter, Array) and (number := as_number(value)) is not None:
            return (number,)
        undefined = {"CAPE_OPTION": "", "CAPE_ARRAY": (), "CAPE_REAL": math.nan}
        return undefined.get(_KINDS[kind_of(self.parameter)][1]) if value is None else value


class ServedParameter(Specification):
    hidden_refusal = ""
    """Why the latest value was refused, if the host did not show that to its user."""

    def require_accepted(self) -> None:
        if self.hidden_refusal:
            raise InputError(f"{self.hidden_refusal} Enter another value.")

    @serves("ICapeParameter.value")
    def get_value(self) -> object:
        return self._to_host(getattr(self._model(), self.name))

    @serves("ICapeParameter.set_value")
    def set_value(self, value: object) -> None:
        with self._owner.changing():
            try:
                self._model()
                model = self._owner.model.assigned(self.name, self._from_host(value))
            except InputError as error:
                if self._owner.quirks.hides_refusals:
                    self.hidden_refusal = str(error)
                    self._owner.invalidate()
                raise
            self.hidden_refusal = ""
            model.mismatch.settle(self.name)
            if model is not self._owner.model:
                self._owner.adopt(model)

    @serves("ICapeParameter.Reset")
    def reset(self) -> None:
        if not self.parameter.output:
            self.set_value(self.parameter.default)

    @serves("ICapeParameter.Mode")
    def get_mode(self) -> str:
        return "CAPE_OUTPUT" if self.parameter.output else "CAPE_INPUT"

    @serves("ICapeParameter.set_Mode")
    def set_mode(self, mode: str) -> None:
        if mode != self.get_mode():
            raise NotSupportedError(f"The model decides whether {self.name} is an input.")

    @serves("ICapeParameter.Validate")
    def validate(self) -> Verdict:
        problem = self._owner.model.mismatch.refusals.get(self.name, self.hidden_refusal)
        if not self.parameter.output and self.parameter.lacks(getattr(self._model(), self.name)):
            problem = problem or f"{self.name} has no value. Give it one."
        return not problem, problem

    @serves("ICapeParameter.ValStatus")
    def get_status(self) -> str:
        return "CAPE_VALID" if self.validate()[0] else "CAPE_INVALID"

    @serves("ICapeArrayParameterSpec.Size")
    def size(self) -> list[int]:
        return [len(getattr(self._model(), self.name)) or getattr(self.parameter, "size", 0) or 0]

    @serves("ICapeArrayParameterSpec.ItemsSpecifications")
    def item_specifications(self) -> list[Specification]:
        return [self.item_specification()] * self.size()[0]

    def _model(self) -> object:
        if not self._owner.has(self):
            raise InputError(f"The model no longer has the parameter {self.name}.")
        return self._owner.model.instance


class _ExpectedParameter(ServedParameter):
    """One that a script is taken to have, since the host asks for it. A value makes it real."""

    def get_value(self) -> object:
        is_real = self.name in members_of(self._model())
        return self._to_host(getattr(self._model(), self.name)) if is_real else math.nan

    def _model(self) -> Model:
        model = self._owner.model
        if not (model.takes_any_name or self.name in members_of(model.instance)):
            raise InputError(f"The script has no parameter {self.name}.")
        return model.instance


class Parameters(Collection):
    """A host that saves only values asks for a script's parameters before the script is loaded."""

    def __init__(self, owner: Owner, members: Callable[[], Sequence[ServedParameter]]) -> None:
        super().__init__("Parameters", owner.outbox, members)
        self._owner = owner

    def _unlisted(self, name: str) -> ServedObject:
        model = self._owner.model
        is_free = name[:1] not in ("", "_") and not hasattr(model.instance, name)
        if model.takes_any_name and is_free:
            return _ExpectedParameter(self._owner, name, Real(optional=True))
        return super()._unlisted(name)


class FixedParameter(ServedParameter):
    """A value that the host may only read. It is its declaration's default."""

    def __init__(self, owner: Owner, name: str, parameter: Parameter[Any]) -> None:
        super().__init__(owner, name, parameter)
        self.address = ""

    def set_value(self, value: object) -> None:
        raise NotSupportedError(f"{self.name} is the model's to decide.")

    def get_value(self) -> object:
        return self._to_host(self.parameter.default)

    def validate(self) -> Verdict:
        return True, ""


def _verdict(check: Callable[[], object]) -> Verdict:
    try:
        check()
    except InputError as error:
        return False, str(error)
    return True, ""
