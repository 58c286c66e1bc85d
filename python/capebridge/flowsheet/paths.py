"""Names one number of a flowsheet, as in "units.chiller.duty" or "streams.gas.z.methane"."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from capebridge.flowsheet.model import MASS, MOLES, STATE_UNITS, Flowsheet, Quantity
from capebridge.flowsheet.packages import expected_packages
from capebridge.members.parameters import Array
from capebridge.standard.errors import InputError
from capebridge.text import suggest
from capebridge.unit.layout import layout_of
from capebridge.unit.ports import Carries
from capebridge.unit.signal_links import WORK

_SCALARS = STATE_UNITS | {"flow": MOLES, "mass_flow": MASS, "enthalpy_flow": "W"}
_BY_COMPOUND = {"flows": MOLES, "mass_flows": MASS, "z": "", "w": ""}


def stream_kinds(flowsheet: Flowsheet) -> dict[str, Carries]:
    kinds = dict.fromkeys(flowsheet.feeds, Carries.MATERIAL)
    for name, feed in flowsheet.feeds.items():
        if isinstance(feed, dict):
            kinds[name] = Carries.ENERGY if WORK in feed else Carries.INFORMATION
    return kinds | {
        name: s.port.carries for b in flowsheet.blocks.values() for s, name in b.outlets.items()
    }


def find_quantity(path: str, flowsheet: Flowsheet) -> Quantity:
    section, _, rest = path.strip().partition(".")
    sections: dict[str, dict[str, Any]] = {
        "units": {name: block.unit for name, block in flowsheet.blocks.items()},
        "streams": stream_kinds(flowsheet),
        "monitors": flowsheet.monitors,
    }
    if section not in sections:
        raise InputError(f"{path!r} must start with units., streams. or monitors.")
    # A name may itself hold a point.
    owner = max(
        (name for name in sections[section] if rest.startswith(f"{name}.")), key=len, default=None
    )
    if owner is None:
        raise InputError(
            f"{path!r} names nothing. {suggest(rest.partition('.')[0], sections[section])}"
        )
    name, found = rest[len(owner) + 1 :], sections[section][owner]
    if section != "streams":
        name, known = name.removeprefix("parameters."), layout_of(found).parameters
        if name not in known:
            raise InputError(f"{owner} has no parameter {name!r}. {suggest(name, known)}")
        return replace(Quantity.of_parameter(section, owner, known[name]), path=path)
    if found is not Carries.MATERIAL:
        return Quantity(path, section, owner, name, unit="W" if found is Carries.ENERGY else "")
    name, _, compound = name.partition(".")
    units = _BY_COMPOUND if compound else _SCALARS
    if name not in units:
        hint = suggest(name, [*_SCALARS, *(f"{each}.COMPOUND" for each in _BY_COMPOUND)])
        raise InputError(f"{path!r} is not a value of a stream. {hint}")
    if compound and (package := expected_packages(flowsheet)[owner]):
        compound = package.compounds[package.position(compound)]
    return Quantity(path, section, owner, name, compound, units[name])


def every_result(flowsheet: Flowsheet) -> Iterator[str]:
    """The paths that are recorded if none is named."""
    units = {name: block.unit for name, block in flowsheet.blocks.items()}
    for section, models in (("units", units), ("monitors", flowsheet.monitors)):
        for owner, model in models.items():
            for parameter in layout_of(model).parameters.values():
                quantity = Quantity.of_parameter(section, owner, parameter)
                is_result = parameter.output or flowsheet.is_varied(quantity)
                if is_result and not isinstance(parameter, Array):
                    yield quantity.path
    packages = expected_packages(flowsheet)
    for stream, kind in stream_kinds(flowsheet).items():
        names = [WORK] if kind is Carries.ENERGY else []
        if kind is Carries.MATERIAL and (package := packages[stream]):
            names = ["T", "P", "vapor_fraction", "flow", *(f"flows.{c}" for c in package.compounds)]
        yield from (f"streams.{stream}.{name}" for name in names)
