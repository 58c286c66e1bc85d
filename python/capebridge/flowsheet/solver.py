"""Solves a flowsheet, unit by unit."""

from capebridge.flowsheet.model import Block, Flowsheet, Solution, StreamValue
from capebridge.properties import Stream, Thermo
from capebridge.unit.failures import describe
from capebridge.unit.log import speaking_as
from capebridge.unit.run import Run


def solve(flowsheet: Flowsheet) -> Solution:
    """Stops at the first unit that fails, and keeps what was solved before it."""
    solution = Solution(dict(flowsheet.feeds))
    for name, block in flowsheet.blocks.items():
        try:
            with speaking_as(name):
                solution.streams.update(_solve_block(block, flowsheet.thermo, solution.streams))
        except (Exception, SystemExit) as error:
            solution.failure = f"The unit {name} failed. {describe(error)}"
            break
        solution.units[name] = block.unit
    return solution


def _solve_block(
    block: Block, thermo: Thermo, streams: dict[str, StreamValue]
) -> dict[str, StreamValue]:
    run = Run(block.unit, thermo)
    for socket, name in block.inlets.items():
        run.connect(socket, lambda value=streams[name]: value)
    for socket in block.outlets:
        run.connect(socket)
    run.calculate()
    links = {name: run.links[socket.name] for socket, name in block.outlets.items()}
    return {
        name: link if isinstance(link, Stream) else link.signals for name, link in links.items()
    }
