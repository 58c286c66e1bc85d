"""Each unit's mass and energy balance."""

import math
from contextlib import suppress
from typing import NamedTuple

from capebridge.flowsheet.model import Solution
from capebridge.properties import Stream, duty_between
from capebridge.properties.state import GAS_CONSTANT
from capebridge.standard.errors import ThermoError
from capebridge.unit.layout import layout_of
from capebridge.unit.ports import Carries
from capebridge.unit.signal_links import WORK


class Closure(NamedTuple):
    """Errors are (out - in) over the larger of the two. NaN where data are lacking."""

    mass_in: float
    mass_error: float
    energy_added: float
    energy_error: float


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


def closure(name: str, solution: Solution) -> Closure:
    block, added = solution.flowsheet.blocks[name], energy_added(name, solution)
    inlets, outlets = (
        [s for stream in side.values() if isinstance(s := solution.streams.get(stream), Stream)]
        for side in (block.inlets, block.outlets)
    )
    mass_in = mass_error = energy_error = math.nan
    with suppress(ThermoError):
        mass_in, mass_out = (sum(each.mass_flow for each in side) for side in (inlets, outlets))
        mass_error = (mass_out - mass_in) / (max(mass_in, mass_out) or 1)
    with suppress(ThermoError):
        streams = [*inlets, *outlets]
        needed = duty_between(inlets, outlets) if streams else 0.0
        # Enthalpies may happen to be near zero, so RT sets the least size of a stream's energy.
        sizes = (
            max(abs(each.enthalpy_flow), each.flow * GAS_CONSTANT * each.T) for each in streams
        )
        energy_error = (needed - added) / (max(abs(added), *sizes, 0) or 1)
    return Closure(mass_in, mass_error, added, energy_error)
