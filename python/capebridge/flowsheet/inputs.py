"""Changes a flowsheet's inputs, given as a file would give them."""

import math
import warnings
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from capebridge.flowsheet.model import MASS, MOLES, Flowsheet, Quantity
from capebridge.flowsheet.packages import expected_packages
from capebridge.flowsheet.paths import find_quantity
from capebridge.flowsheet.solving.passes import validate
from capebridge.members.parameters import Real
from capebridge.members.quantities import parameter_value, to_any_si, to_si
from capebridge.standard.errors import InputError, InputWarning
from capebridge.text import suggest


def find_input(path: str, flowsheet: Flowsheet) -> Quantity:
    quantity = find_quantity(path, flowsheet)
    quantity.require_input(flowsheet)
    if flowsheet.is_varied(quantity):
        raise InputError(f"A design specification already varies {path}.")
    signals = flowsheet.feeds.get(quantity.owner) if quantity.section == "streams" else None
    if isinstance(signals, dict) and quantity.name not in signals:
        _check_new_signal(path, quantity.name, signals)
    return quantity


def _check_new_signal(path: str, name: str, known: Collection[str]) -> None:
    """A unit may read a value that the file leaves out, so only a likely slip is refused."""
    import difflib

    fault = f"{path} is not a value of this feed."
    if difflib.get_close_matches(name.casefold(), [each.casefold() for each in known], 1, 0.75):
        raise InputError(f"{fault} {suggest(name, known)} If not, give the feed this value too.")
    warnings.warn(f"{fault} It counts only if a unit reads it.", InputWarning, stacklevel=2)


def find_inputs(paths: Iterable[str], flowsheet: Flowsheet) -> dict[str, Quantity]:
    """Refuses two paths of which one would undo the other."""
    found = {path: find_input(str(path), flowsheet) for path in paths}
    firsts: dict[tuple[str, ...], str] = {}
    for path, each in found.items():
        if (first := firsts.setdefault(each.identity, path)) != path:
            raise InputError(f"{first} and {path} set the same input. Give one of them.")
    for path, each in found.items():
        if each.compound and (total := firsts.get(("streams", each.owner, "flow", ""))):
            raise InputError(f"{total} would scale {path} to another value. Give one of them.")
    return found


def in_si(value: Any, quantity: Quantity) -> Any:
    """A value from a file or from Python, in SI units. None empties an optional parameter."""
    parameter = quantity.parameter
    value = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    if parameter is None:
        return to_si(value, quantity.unit)
    if value is None and isinstance(parameter, Real):
        return parameter.convert(math.nan)
    value = list(value) if isinstance(value, tuple) else value
    return parameter.convert(parameter_value(parameter, value))


def write_input(flowsheet: Flowsheet, quantity: Quantity, value: Any) -> None:
    if quantity.section == "streams" and quantity.name in ("flow", "flows"):
        value, unit = to_any_si(value, (MOLES, MASS))
        replace(quantity, unit=unit).write(flowsheet, value)
    else:
        quantity.write(flowsheet, in_si(value, quantity))


def change(flowsheet: Flowsheet, inputs: Mapping[str, Any]) -> None:
    """Raises an InputError that names the path, if a value or their combination is refused."""
    if not isinstance(inputs, Mapping):
        raise InputError(f"Give the inputs as a dict of paths and values, not {inputs!r}.")
    owners: dict[tuple[str, str], str] = {}
    for path, quantity in find_inputs(inputs, flowsheet).items():
        owners[quantity.section, quantity.owner] = path
        try:
            write_input(flowsheet, quantity, inputs[path])
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    for (section, owner), path in owners.items():
        try:
            if section == "streams":
                flowsheet.feed(owner)
            else:
                validate(flowsheet.blocks[owner], flowsheet, expected_packages(flowsheet))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
