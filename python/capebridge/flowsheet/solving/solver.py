"""Solves a flowsheet, unit by unit and loop by loop."""

from capebridge.flowsheet.model import Flowsheet, Solution
from capebridge.flowsheet.solving.control import controlled_units, settle
from capebridge.flowsheet.solving.graph import groups_in_order
from capebridge.flowsheet.solving.monitors import observe
from capebridge.flowsheet.solving.passes import calculate
from capebridge.flowsheet.solving.raw_warnings import as_messages
from capebridge.flowsheet.solving.recycle import converge
from capebridge.flowsheet.solving.specs import meet_specs
from capebridge.standard.errors import CapeBridgeError
from capebridge.unit import log


def solve(flowsheet: Flowsheet) -> Solution:
    """Stops at the first failure, and keeps what was solved up to it."""
    with log.holding() as messages, as_messages():
        solution = meet_specs(flowsheet, _solve_once) if flowsheet.specs else _solve_once(flowsheet)
    solution.messages = messages
    log.release(messages)
    return solution


def _solve_once(flowsheet: Flowsheet) -> Solution:
    solution = Solution(flowsheet)
    try:
        for name in flowsheet.feeds:
            solution.streams[name] = flowsheet.feed(name)
        for group in groups_in_order(flowsheet):
            if not group.tears:
                calculate(group.units, solution, {})
            elif controlled := controlled_units(group, flowsheet):
                settle(group, controlled, solution)
            else:
                converge(group, solution)
        observe(solution)
    except CapeBridgeError as error:
        solution.failure = str(error)
    return solution
