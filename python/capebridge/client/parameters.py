"""A component's parameters and reports, in the form that a model of ours has them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from capebridge.bridge.host.gateway import HostError, HostObject
from capebridge.members.parameters import Array, Boolean, Integer, Parameter, Real, Text
from capebridge.members.quantities import parameter_value
from capebridge.standard.dimensions import unit_of
from capebridge.standard.errors import InputError
from capebridge.text import suggest


def members(component: HostObject, collection: str) -> Iterator[tuple[str, HostObject]]:
    """The names and objects in a collection of ports or parameters.

    Each is released when the next is asked for.
    """
    handle = 0
    with suppress(HostError):  # A component without parameters may say so with an error.
        handle = component.call(collection)
    if handle:
        with HostObject(handle, component.owner) as items:
            for position in range(1, items.call("ICapeCollection.Count") + 1):
                with items.child("ICapeCollection.Item", position) as item:
                    yield item.call("ICapeIdentification.ComponentName"), item


def declared_parameters(component: HostObject) -> dict[str, Parameter[Any]]:
    """Bounds and options are left for the component to check."""
    return {name: _declared(item) for name, item in members(component, "ICapeUtilities.parameters")}


def send_parameters(component: HostObject, values: dict[str, Any]) -> None:
    for name, item in members(component, "ICapeUtilities.parameters") if values else ():
        if name in values:
            item.call("ICapeParameter.set_value", values[name])


def set_by_name(
    component: HostObject, declared: Mapping[str, Parameter[Any]], values: Mapping[str, Any]
) -> None:
    """Sends a user's values, each as its parameter's own type. Text may have a unit."""
    converted = {}
    for name, value in values.items():
        if name not in declared:
            raise InputError(
                f"{component.owner} has no parameter {name!r}. {suggest(name, declared)}"
            )
        in_si = parameter_value(declared[name], value) if isinstance(value, str) else value
        converted[name] = declared[name].convert(in_si)
    send_parameters(component, converted)


def read_outputs(component: HostObject, declared: Mapping[str, Parameter[Any]]) -> dict[str, Any]:
    return read_parameters(
        component, {name: each for name, each in declared.items() if each.output}
    )


def read_report(component: HostObject, name: str) -> str:
    component.call("ICapeUnitReport.set_selectedReport", name)
    text: str = component.call("ICapeUnitReport.ProduceReport") or ""
    return text.replace("\r\n", "\n")


def read_parameters(component: HostObject, wanted: dict[str, Parameter[Any]]) -> dict[str, Any]:
    found = {
        name: _value(item)
        for name, item in members(component, "ICapeUtilities.parameters")
        if name in wanted
    }
    return {name: wanted[name].convert(value) for name, value in found.items() if value is not None}


def differs(first: Any, second: Any) -> bool:
    if first is None or second is None:
        return first is not second
    return not np.array_equal(first, second, equal_nan=isinstance(first, float | np.ndarray))


def _value(item: HostObject) -> Any:
    with suppress(HostError):  # An output has no value before the first calculation.
        return item.call("ICapeParameter.value")
    return None


def _declared(item: HostObject) -> Parameter[Any]:
    value, output = _value(item), item.call("ICapeParameter.Mode") == "CAPE_OUTPUT"
    given = () if value is None else (value,)
    with item.child("ICapeParameter.Specification") as specification:
        kind = specification.call("ICapeParameterSpec.Type")
        exponents: tuple[float, ...] = ()
        with suppress(HostError):
            exponents = specification.call("ICapeParameterSpec.Dimensionality") or ()
    if kind in ("CAPE_REAL", "CAPE_ARRAY"):
        exponents = tuple(each for each in exponents if isinstance(each, int | float))
        options: dict[str, Any] = {
            "unit": unit_of(exponents),
            "difference": any(exponents[8:9]),
            "output": output,
        }
        if kind == "CAPE_REAL":
            return Real(*given, optional=True, **options)
        if all(isinstance(each, int | float) for each in value or ()):
            return Array(*given, **options)
        return Text(repr(value), output=True)
    kinds: dict[str, Any] = {"CAPE_INT": Integer, "CAPE_BOOLEAN": Boolean, "CAPE_OPTION": Text}
    parameter: Parameter[Any] = kinds[kind](*given, output=output)
    return parameter
