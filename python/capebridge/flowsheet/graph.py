"""Checks how streams join units, and puts the units in order."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter

from capebridge.flowsheet.model import Block
from capebridge.standard.errors import InputError
from capebridge.text import suggest
from capebridge.unit.ports import Carries


def in_solving_order(blocks: dict[str, Block], feeds: Mapping[str, Carries]) -> dict[str, Block]:
    kinds, sources = dict(feeds), dict[str, str]()
    for name, block in blocks.items():
        for socket, stream in block.outlets.items():
            if stream in sources:
                raise InputError(
                    f"units.{name}.ports: The stream {stream!r} already leaves "
                    f"{sources[stream]}. Give each outlet a stream of its own."
                )
            kinds[stream], sources[stream] = socket.port.carries, name

    sinks: dict[str, str] = {}
    order = TopologicalSorter[str]()
    for name, block in blocks.items():
        order.add(name)
        for socket, stream in block.inlets.items():
            key, carries = f"units.{name}.ports.{socket.port.name}", socket.port.carries
            if stream not in kinds:
                raise InputError(
                    f"{key}: The stream {stream!r} is neither a feed under [streams] nor a "
                    f"unit's outlet. {suggest(stream, kinds)}"
                )
            if kinds[stream] is not carries:
                raise InputError(
                    f"{key}: The port takes {carries}, but {stream!r} carries {kinds[stream]}."
                )
            # A signal can be read twice; matter and energy would be counted twice.
            if stream in sinks and carries is not Carries.INFORMATION:
                raise InputError(
                    f"{key}: The stream {stream!r} already enters {sinks[stream]}. Split it first."
                )
            sinks[stream] = name
            if stream in sources:
                order.add(name, sources[stream])
    try:
        ordered = {name: blocks[name] for name in order.static_order()}
    except CycleError as error:
        raise InputError(
            f"The units {' -> '.join(error.args[1])} form a recycle, which capebridge run "
            "cannot solve. Open the loop with a feed, or use a simulator."
        ) from None
    for stream in feeds:
        if stream in sources:
            raise InputError(
                f"streams.{stream}: This is an outlet of {sources[stream]}, so it cannot be a "
                "feed too. Remove it here, or rename one of them."
            )
    return ordered
