"""Each unit's mass and energy balance."""

import math
from contextlib import suppress
from typing import NamedTuple

from capebridge.flowsheet.model import Solution
from capebridge.flowsheet.packages import origins_in
from capebridge.properties import Stream, Thermo, duty_between
from capebridge.properties.conversion import convert
from capebridge.properties.state import GAS_CONSTANT
from capebridge.standard.errors import InputError, ThermoError
from capebridge.unit.layout import layout_of
from capebridge.unit.ports import Carries
from capebridge.unit.signal_links import WORK

Pairs = list[tuple[Stream, Stream]]


class Closure(NamedTuple):
    """Errors are (out - in) over the larger of the two. NaN where data are lacking."""

    mass_in: float
    mass_error: float
    energy_added: float
    energy_error: float


def enthalpy_gaps(solution: Solution) -> dict[str, float]:
    """W, for each unit whose streams were converted between packages."""
    names = solution.units if solution.flowsheet.packages else ()
    return {name: gap for name in names if (gap := _enthalpy_gap(name, solution)) is not None}


def energy_added(name: str, solution: Solution) -> float:
    """W, from parameters whose names end in "duty" or "power", or else from energy streams."""
    block = solution.flowsheet.blocks[name]
    declared = [
        getattr(block.unit, key)
        for key, parameter in layout_of(block.unit).parameters.items()
        if parameter.unit == "W" and key.lower().endswith(("duty", "power"))
    ]
    if numbers := [each for each in declared if isinstance(each, float) and not math.isnan(each)]:
        return sum(numbers)
    return sum(
        (
            solution.streams[stream][WORK]  # type: ignore[index]
            * (1 if socket.port.is_inlet else -1)
            for socket, stream in (block.inlets | block.outlets).items()
            if socket.port.carries is Carries.ENERGY
        ),
        0.0,
    )


def _enthalpy_gap(name: str, solution: Solution) -> float | None:
    """W that converting a unit's feeds and products added, or None if none was converted."""
    signed = [
        (way, outside, inside)
        for way, side in zip((1, -1), _sides(name, solution), strict=True)
        for outside, inside in side
        if inside is not outside
    ]
    with suppress(ThermoError):
        gaps = [way * (new.enthalpy_flow - old.enthalpy_flow) for way, old, new in signed]
        return sum(gaps) if gaps else None
    return math.nan


def _sides(name: str, solution: Solution) -> tuple[Pairs, Pairs]:
    """The feeds and the products, each as the flowsheet has it and as the model had it."""
    flowsheet, block = solution.flowsheet, solution.flowsheet.blocks[name]
    joined = (block.inlets | block.outlets).values()
    streams = {k: v for k in joined if isinstance(v := solution.streams.get(k), Stream)}
    own = None if block.package is None else flowsheet.package(block.package)
    names = [each for each in block.inlets.values() if each in streams]
    feeds = {each: _converted(streams[each], own) for each in names}
    products = []
    for stream, origins in origins_in(block):
        if stream in streams:
            product, packages = streams[stream], [feeds[s].thermo for s in origins if s in feeds]
            is_converted = packages and product.thermo not in packages
            is_fixed = is_converted and stream in flowsheet.stream_packages
            products.append((product, _converted(product, packages[0] if is_fixed else None)))
    return [(streams[each], feeds[each]) for each in names], products


def _converted(stream: Stream, package: Thermo | None) -> Stream:
    with suppress(InputError, ThermoError):
        return convert(stream, package) if package else stream
    return stream


def _duty(inlets: list[Stream], outlets: list[Stream]) -> float:
    """Each package has a balance of its own. What moves between two counts from the elements."""
    packages = dict.fromkeys(each.thermo for each in (*inlets, *outlets))
    return sum(
        duty_between(*([each for each in side if each.thermo is own] for side in (inlets, outlets)))
        for own in packages
    )


def closure(name: str, solution: Solution) -> Closure:
    added = energy_added(name, solution)
    inlets, outlets = ([inside for _, inside in side] for side in _sides(name, solution))
    if not (inlets or outlets):  # A controller's energy stream only stands for a utility.
        return Closure(0.0, 0.0, added, math.nan)
    mass_in = mass_error = energy_error = math.nan
    with suppress(ThermoError):
        mass_in, mass_out = (sum(each.mass_flow for each in side) for side in (inlets, outlets))
        mass_error = (mass_out - mass_in) / (max(mass_in, mass_out) or 1)
    with suppress(ThermoError):
        streams = [*inlets, *outlets]
        needed = _duty(inlets, outlets)
        # Enthalpies may happen to be near zero, so RT sets the least size of a stream's energy.
        sizes = (
            max(abs(each.enthalpy_flow), each.flow * GAS_CONSTANT * each.T) for each in streams
        )
        energy_error = (needed - added) / (max(abs(added), *sizes, 0) or 1)
    return Closure(mass_in, mass_error, added, energy_error)
