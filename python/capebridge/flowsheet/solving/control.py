"""Finds the steady state of a loop with a controller in it, by following it through time."""

import math

from capebridge.flowsheet.model import Flowsheet, Solution
from capebridge.flowsheet.solving.graph import Group
from capebridge.flowsheet.solving.plant import Plant, driving
from capebridge.properties.databank import ranges
from capebridge.standard.errors import ConvergenceError
from capebridge.unit import log
from capebridge.unit.dynamics.dynamic_unit import UNSTABLE, DynamicUnit
from capebridge.unit.dynamics.steady import steady_state
from capebridge.unit.ports import Carries


def controlled_units(group: Group, flowsheet: Flowsheet) -> list[str]:
    """The dynamic units of a loop with a signal in it, whose steady states depend on each other.

    A controller that integrates has no steady state of its own, so passes could not converge.
    """
    blocks = {name: flowsheet.blocks[name] for name in group.units}
    own = {stream for block in blocks.values() for stream in block.outlets.values()}
    has_signal = any(
        socket.port.carries is Carries.INFORMATION and stream in own
        for block in blocks.values()
        for socket, stream in block.inlets.items()
    )
    return [
        name
        for name, block in blocks.items()
        if has_signal
        and isinstance(block.unit, DynamicUnit)
        and not (block.unit._driven or math.isfinite(block.unit.duration))
    ]


def settle(group: Group, names: list[str], solution: Solution) -> None:
    """Lets a control loop run to its steady state."""
    with driving(solution.flowsheet, names) as driver:
        plant = Plant(solution, [group], driver)
        try:
            with log.holding(), ranges.on_trial():
                start = plant.restart(0.0)
                x, is_stable = steady_state(plant.system, start)
        except (ConvergenceError, ArithmeticError, ValueError) as error:
            raise ConvergenceError(
                f"The control loop through {', '.join(group.units)} did not settle. {error}"
            ) from error
        plant.move_to(math.inf, x)
    if not is_stable:
        log.LOG.warning("The control loop through %s: %s", ", ".join(group.units), UNSTABLE)
